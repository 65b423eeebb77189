"""Rational functions over Q, computed in FLINT.

The generators are SymPy objects: the caller's own symbols, and applications such as exp(-x) or sqrt(x), which the
arithmetic treats as further unknowns. `signs.conversion` builds ratios and differentiates through applications.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cmp_to_key, lru_cache
from math import prod
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz
from sympy.core.add import _unevaluated_Add
from sympy.core.mul import _unevaluated_Mul

from symharvest.algebra.exact.factoring import factored

Factors: TypeAlias = "tuple[fmpq, tuple[tuple[Ratio, int], ...]]"


class Ring:
    """Q[generators]. Generators are sorted, so that a polynomial has the same leading term in every ring."""

    def __init__(self, generators: tuple[sp.Expr, ...]) -> None:
        self.generators = generators
        self.index = {generator: i for i, generator in enumerate(generators)}
        self.context = fmpq_mpoly_ctx.get(("v", max(len(generators), 1)), "lex")
        self.one = self.context.constant(1)
        self.units = [Ratio(self, unit) for unit in self.context.gens()]  # the generators as polynomials


@cache
def _name(generator: sp.Expr) -> tuple[str, int]:
    return (generator.name, getattr(generator, "dummy_index", 0)) if generator.is_Symbol else (str(generator), 0)


@cache
def _rank(generator: sp.Expr) -> tuple[Any, ...]:
    """Distinct generators may share a name, as a Label and a user's symbol can. Their order must not be left open."""
    return *_name(generator), cmp_to_key(sp.Basic.compare)(generator)


def ordered(generators: Iterable[sp.Expr]) -> tuple[sp.Expr, ...]:
    """The generators in the order that every ring gives them."""
    return tuple(sorted(generators, key=_rank))


@cache
def ring_of(generators: frozenset[sp.Expr]) -> Ring:
    return Ring(ordered(generators))


@cache
def _union(first: Ring, second: Ring) -> Ring:
    return ring_of(frozenset(first.generators + second.generators))


@cache
def _positions(source: Ring, target: Ring) -> dict[int, int]:
    return {i: target.index[g] for i, g in enumerate(source.generators) if g in target.index}


def to_fmpq(number: Any) -> fmpq:
    if isinstance(number, fmpq):
        return number
    return fmpq(int(number.p), int(number.q)) if isinstance(number, sp.Rational) else fmpq(number)


def to_rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


class Ratio:
    """An immutable quotient of coprime polynomials with a monic denominator. A polynomial has denominator 1."""

    __slots__ = ("_degrees", "_factors", "_hash", "_key", "_moved", "_places", "bottom", "ring", "top")

    def __init__(self, ring: Ring, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        self.ring, self.top = ring, top
        self.bottom = ring.one if bottom is None else bottom
        self._degrees: dict[sp.Expr, int] | None = None
        self._places: list[tuple[int, sp.Expr]] | None = None
        self._hash: int | None = None
        self._key: tuple[Any, ...] | None = None
        self._factors: Factors | None = None
        self._moved: Ratio | None = None  # itself in the ring that it was last asked for

    @staticmethod
    def number(value: Any) -> Ratio:
        return Ratio(_NUMBERS, _NUMBERS.context.constant(to_fmpq(value)))

    @staticmethod
    def generator(generator: sp.Expr, ring: Ring | None = None) -> Ratio:
        if ring is None or generator not in ring.index:
            return _lone(generator)
        return ring.units[ring.index[generator]]

    def __reduce__(self) -> tuple[Any, ...]:
        terms = [[(tuple(map(int, m)), int(c.p), int(c.q)) for m, c in p.terms()] for p in (self.top, self.bottom)]
        return _unpickle, (self.ring.generators, terms)

    # Arithmetic

    def in_ring(self, ring: Ring) -> Ratio:
        """For a ring that has every generator which occurs."""
        if ring is self.ring:
            return self
        if self._moved is not None and self._moved.ring is ring:
            return self._moved
        if len(self.top) == 1 and self.bottom.is_one():  # FLINT's mapping takes ten times as long
            term = ring.context.constant(self.top.leading_coefficient())
            for generator, degree in self.degrees.items():
                unit = ring.units[ring.index[generator]].top
                term *= unit if degree == 1 else unit**degree
            return Ratio(ring, term)
        positions = _positions(self.ring, ring)

        def move(polynomial: fmpq_mpoly) -> fmpq_mpoly:
            if polynomial.is_constant():
                return ring.context.constant(0 if polynomial.is_zero() else polynomial.leading_coefficient())
            if ring.context is polynomial.context():  # FLINT would skip the mapping
                images = [ring.context.gen(positions.get(i, 0)) for i in range(len(self.ring.generators))]
                return polynomial.compose(*images)
            return polynomial.project_to_context(ring.context, mapping=positions)

        moved = self._moved = Ratio(ring, move(self.top), None if self.bottom.is_one() else move(self.bottom))
        moved._degrees, moved._hash, moved._key, moved._factors = self._degrees, self._hash, self._key, self._factors
        return moved

    def _beside(self, other: Any) -> tuple[Ratio, Ratio]:
        if not isinstance(other, Ratio):
            return self, Ratio(self.ring, self.ring.context.constant(to_fmpq(other)))
        if other.ring is self.ring:
            return self, other
        ring = _union(self.ring, other.ring)
        return self.in_ring(ring), other.in_ring(ring)

    def __add__(self, other: Any) -> Ratio:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        a, b = self._beside(other)
        if a.bottom == b.bottom:
            return _reduced(a.ring, a.top + b.top, a.bottom)
        if a.bottom.is_one() or b.bottom.is_one():
            return Ratio(a.ring, a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom)
        common = a.bottom.gcd(b.bottom)
        left, right = a.bottom / common, b.bottom / common
        # Only the shared part of the two denominators can cancel.
        part = _reduced(a.ring, a.top * right + b.top * left, common)
        return Ratio(a.ring, part.top, part.bottom * left * right)

    def __mul__(self, other: Any) -> Ratio:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        if not isinstance(other, Ratio):
            return self._scaled(to_fmpq(other))
        if other.ring is _NUMBERS:
            return self._scaled(other.constant)
        if self.ring is _NUMBERS:
            return other._scaled(self.constant)
        a, b = self._beside(other)
        if a.bottom.is_one() and b.bottom.is_one():
            return Ratio(a.ring, a.top * b.top)
        first, second = _reduced(a.ring, a.top, b.bottom), _reduced(a.ring, b.top, a.bottom)
        return Ratio(a.ring, first.top * second.top, first.bottom * second.bottom)

    def _scaled(self, factor: fmpq) -> Ratio:
        return self if factor == _UNITY else Ratio(self.ring, self.top * factor, self.bottom if factor else None)

    def __neg__(self) -> Ratio:
        return Ratio(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Any) -> Ratio:
        return self + -other

    def __rsub__(self, other: Any) -> Ratio:
        return -self + other

    def __truediv__(self, other: Any) -> Ratio:
        return self * (other if isinstance(other, Ratio) else Ratio.number(other)) ** -1

    def __rtruediv__(self, other: Any) -> Ratio:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Ratio:
        if exponent == 1:
            return self
        if exponent >= 0:
            return Ratio(self.ring, self.top**exponent, self.bottom**exponent)
        if self.is_zero:
            raise ZeroDivisionError("division by the zero function")
        lead = self.top.leading_coefficient()
        inverse = Ratio(self.ring, self.bottom / lead, self.top / lead)
        return inverse if exponent == -1 else inverse**-exponent

    __radd__ = __add__
    __rmul__ = __mul__

    # Structure

    @property
    def key(self) -> tuple[Any, ...]:
        """Identifies the function whatever its ring, and sorts short ones first."""
        if self._key is None:
            own = self.in_ring(ring_of(frozenset(self.degrees)))
            names = tuple(_name(g) for g in own.ring.generators)
            self._key = (len(self), names, str(own.top), str(own.bottom), _Unordered(own.ring))
        return self._key

    def __hash__(self) -> int:
        if self._hash is None:
            # Python gives -1 and -2 one hash, so the coefficients are doubled.
            leading = [int(self.top.coefficient(i).p) * 2 for i in range(min(len(self.top), 8))]
            self._hash = hash((len(self.top), len(self.bottom), *self.degrees.items(), *leading))
        return self._hash

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int):
            return self.bottom.is_one() and self.top == other
        if not isinstance(other, Ratio):
            return False
        if other.ring is not self.ring:
            if self._key is not None and other._key is not None:
                return self._key == other._key
            if self.degrees != other.degrees:
                return False
            other = other.in_ring(self.ring)
        return bool(self.top == other.top and self.bottom == other.bottom)

    def __len__(self) -> int:
        """The number of terms, above and below."""
        return len(self.top) + (0 if self.bottom.is_one() else len(self.bottom))

    def __repr__(self) -> str:
        return str(self.expanded())

    @property
    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    @property
    def is_constant(self) -> bool:
        return bool(len(self.top) < 2 and self.bottom.is_one() and self.top.is_constant())

    @property
    def is_scaled_generator(self) -> bool:
        """Whether it is a number times one generator."""
        return len(self) == 1 and [*self.degrees.values()] == [1]

    @property
    def constant(self) -> fmpq:
        """The value of a constant; the leading coefficient of anything else."""
        return fmpq(0) if self.is_zero else self.top.leading_coefficient()

    @property
    def numerator(self) -> Ratio:
        return self if self.bottom.is_one() else Ratio(self.ring, self.top)

    @property
    def denominator(self) -> Ratio:
        return Ratio(self.ring, self.bottom)

    @property
    def degrees(self) -> dict[sp.Expr, int]:
        """Each generator that occurs, with the larger of its degrees above and below."""
        if self._degrees is None:
            found = self.top.degrees()
            if not self.bottom.is_one():
                found = map(max, found, self.bottom.degrees())
            pairs = zip(self.ring.generators, found, strict=False)
            self._degrees = {} if self.top.is_zero() else {g: int(n) for g, n in pairs if n}
        return self._degrees

    @property
    def places(self) -> list[tuple[int, sp.Expr]]:
        """Each generator that occurs, after its position in the ring."""
        if self._places is None:
            self._places = [(self.ring.index[generator], generator) for generator in self.degrees]
        return self._places

    def degree(self, generator: sp.Expr) -> int:
        return self.degrees.get(generator, 0)

    def holds_any(self, generators: Mapping[sp.Expr, Any]) -> bool:
        return not self.degrees.keys().isdisjoint(generators.keys())

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The symbols that occur, inside applications too."""
        return {symbol for generator in self.degrees for symbol in generator.free_symbols}

    def coefficients(self, generator: sp.Expr) -> list[Ratio]:
        """The coefficients of the powers of a generator that the denominator lacks, constant term first."""
        if generator not in self.degrees:
            return [self]
        position, rest, found = self.ring.index[generator], self.top, []
        unknown = self.ring.context.gen(position)
        while not rest.is_zero():
            rest, term = divmod(rest, unknown)
            found.append(_reduced(self.ring, term, self.bottom))
        return found

    def partial(self, generator: sp.Expr) -> Ratio:
        """The derivative with every other generator held fixed."""
        if generator not in self.degrees:
            return self * 0
        i = self.ring.index[generator]
        slope = self.bottom.derivative(i)
        if slope.is_zero():
            return _reduced(self.ring, self.top.derivative(i), self.bottom)
        common = self.bottom.gcd(slope)
        radical = self.bottom / common
        return _reduced(
            self.ring, self.top.derivative(i) * radical - self.top * (slope / common), self.bottom * radical
        )

    def substitute(self, values: Mapping[sp.Expr, Any]) -> Ratio:
        """Replace generators by ratios or rationals, one after another. Applications are not entered.

        Raises ZeroDivisionError when the denominator vanishes.
        """
        held = [(generator, values[generator]) for generator in self.degrees if generator in values]
        if not held:
            return self
        result, numbers = self, {}
        for generator, value in held:
            if not isinstance(value, Ratio) or value.is_constant:
                numbers[self.ring.index[generator]] = value.constant if isinstance(value, Ratio) else to_fmpq(value)
        if numbers:
            result = Ratio(self.ring, self.top.subs(numbers))
            if not self.bottom.is_one():
                result /= Ratio(self.ring, self.bottom.subs(numbers))
        for generator, value in values.items() if len(numbers) < len(held) else ():
            if generator in result.degrees:  # a number too, where an earlier value brought its generator back
                result = _substituted(result, generator, value if isinstance(value, Ratio) else Ratio.number(value))
        return result

    def factors(self) -> Factors:
        """The constant, and the primitive irreducible factors with multiplicities, negative in the denominator."""
        if self._factors is None:
            self._factors = (self.constant, ()) if self.is_constant else _factors(self)
        return self._factors

    def irreducibles(self) -> list[Ratio]:
        """The distinct irreducible factors of the numerator."""
        return [factor for factor, _ in self.numerator.factors()[1]]

    def gcd(self, other: Ratio) -> Ratio:
        """Of the numerators."""
        a, b = self._beside(other)
        return Ratio(a.ring, a.top.gcd(b.top))

    def resultant(self, other: Ratio, generator: sp.Expr) -> Ratio:
        """Of the numerators."""
        a, b = self._beside(other)
        return Ratio(a.ring, a.top.resultant(b.top, a.ring.index[generator]))

    def pseudo_remainder(self, divisor: Ratio, generator: sp.Expr) -> Ratio:
        """Of polynomials: self times a power of the divisor's leading coefficient, modulo the divisor."""
        degree, lead = divisor.degree(generator), divisor.coefficients(generator)[-1]
        rest, unknown = self, Ratio.generator(generator, self.ring)
        while (excess := rest.degree(generator) - degree) >= 0 and not rest.is_zero:
            rest = rest * lead - divisor * rest.coefficients(generator)[-1] * unknown**excess
        return rest

    def modulo(self, divisor: Ratio, generator: sp.Expr) -> Ratio:
        """The same value wherever the divisor vanishes, with lower degrees in the generator above and below."""
        *lower, lead = divisor.coefficients(generator)

        def reduce(polynomial: Ratio) -> Ratio:
            terms = polynomial.coefficients(generator)
            while len(terms) > len(lower):
                multiple = terms.pop() / lead
                terms[-len(lower) :] = [t - multiple * c for t, c in zip(terms[-len(lower) :], lower, strict=True)]
            return horner(terms, Ratio.generator(generator, self.ring))

        return reduce(self.numerator) / reduce(self.denominator)

    # SymPy

    def expanded(self) -> sp.Expr:
        above = _expression(self.ring, self.top)
        return above if self.bottom.is_one() else above / _expression(self.ring, self.bottom)

    def factored(self) -> sp.Expr:
        """As a SymPy product of irreducible factors."""
        constant, factors = self.factors()
        return product_expression(constant, [(factor.expanded(), power) for factor, power in factors])


_OPERANDS = (Ratio, int, fmpq, fmpz, sp.Rational)
_NUMBERS, _UNITY = ring_of(frozenset()), fmpq(1)
NOUGHT, ONE = Ratio.number(0), Ratio.number(1)


@cache
def _lone(generator: sp.Expr) -> Ratio:
    return Ratio.generator(generator, ring_of(frozenset([generator])))


class _Unordered:
    """Takes part in a key's equality and leaves its order alone."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring

    def __hash__(self) -> int:
        return id(self.ring)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unordered) and self.ring is other.ring

    def __lt__(self, other: object) -> bool:
        return False


def product(factors: Iterable[Ratio]) -> Ratio:
    return prod(factors, start=Ratio.number(1))


def common_denominator(values: Iterable[Ratio]) -> Ratio:
    """The least one."""
    common = Ratio.number(1)
    for value in values:
        common *= value.denominator / value.denominator.gcd(common)
    return common


def product_expression(constant: fmpq, factors: Sequence[tuple[sp.Expr, int]]) -> sp.Expr:
    """A SymPy product in which the constant is not multiplied into a lone sum, unless it is ±1."""
    product, number = sp.Mul(*(base**power for base, power in factors)), to_rational(constant)
    return sp.Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product


def horner(coefficients: Sequence[Any], value: Any) -> Any:
    """The polynomial with these coefficients, constant term first, at the value."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * value + coefficient
    return total


def _reduced(ring: Ring, top: fmpq_mpoly, monic: fmpq_mpoly) -> Ratio:
    if monic.is_one() or top.is_zero():
        return Ratio(ring, top)
    if top.is_constant():
        return Ratio(ring, top, monic)
    common = top.gcd(monic)
    return Ratio(ring, top, monic) if common.is_one() else Ratio(ring, top / common, monic / common)


@lru_cache(maxsize=8192)
def _substituted(ratio: Ratio, generator: sp.Expr, value: Ratio) -> Ratio:
    ratio, value = ratio._beside(value)
    above = _compose(ratio.numerator, generator, value)
    return above if ratio.bottom.is_one() else above / _compose(ratio.denominator, generator, value)


def _compose(polynomial: Ratio, generator: sp.Expr, value: Ratio) -> Ratio:
    """Horner's rule over a common denominator, so that only one gcd is needed."""
    *lower, total = (c.top for c in polynomial.coefficients(generator))
    scale = polynomial.ring.one
    for coefficient in reversed(lower):
        scale = scale * value.bottom
        total = total * value.top + coefficient * scale
    return _reduced(polynomial.ring, total, scale)


@lru_cache(maxsize=20_000)
def _factors(ratio: Ratio) -> Factors:
    (up, above), (down, below) = factored(ratio.top), factored(ratio.bottom)
    found = [*above, *((p, -n) for p, n in below)]
    pairs = ((_irreducible(Ratio(ratio.ring, p)), n) for p, n in found)
    return up / down, tuple(sorted(pairs, key=lambda pair: pair[0].key))


@lru_cache(maxsize=20_000)
def _irreducible(factor: Ratio) -> Ratio:
    """One object for equal factors, so that they compare by identity. It is never factored again."""
    factor._factors = (fmpq(1), ((factor, 1),))
    return factor


def _expression(ring: Ring, polynomial: fmpq_mpoly) -> sp.Expr:
    """Powers of distinct symbols never combine, so SymPy need only sort them, which is several times faster."""
    is_plain = all(generator.is_Symbol for generator in ring.generators)
    times, plus = (_unevaluated_Mul, _unevaluated_Add) if is_plain and len(polynomial) > 1 else (sp.Mul, sp.Add)
    terms = []
    for monomial, c in polynomial.terms():
        powers = [_power(g, int(n)) for g, n in zip(ring.generators, monomial, strict=False) if n]
        terms.append(times(*powers, *([] if c == 1 and powers else [to_rational(c)])))
    return plus(*terms)


@cache
def _power(generator: sp.Expr, exponent: int) -> sp.Expr:
    return generator**exponent


def _unpickle(generators: tuple[sp.Expr, ...], terms: list[list[tuple[tuple[int, ...], int, int]]]) -> Ratio:
    ring = ring_of(frozenset(generators))
    top, bottom = (ring.context.from_dict({m: fmpq(fmpz(p), fmpz(q)) for m, p, q in part}) for part in terms)
    if ring.generators == generators:
        return Ratio(ring, top, bottom)
    written = Ring(generators)  # an older pickle has generators of one name in any order
    return Ratio(written, top).in_ring(ring) / Ratio(written, bottom).in_ring(ring)
