"""Real algebraic numbers, as elements of number fields Q(t) with a chosen real root t.

Zero is decided by polynomial arithmetic and every other sign by ball arithmetic, so each sign is exact.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import sympy as sp
from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from symharvest.algebra.exact.ratio import horner, to_fmpq, to_rational

LARGEST_SYMBOLIC_DEGREE = 12  # numbers of a larger field leave as 30-digit floats


@lru_cache(maxsize=4096)
def _real_roots(coefficients: tuple[int, ...], bits: int) -> list[arb]:
    """Disjoint balls around the real roots of a squarefree polynomial, in ascending order."""
    with ctx.workprec(bits):
        roots = [root.real for root, _ in fmpz_poly(list(coefficients)).complex_roots() if root.imag.is_zero()]
    return sorted(roots, key=lambda root: root.mid())


def _integers(polynomial: fmpq_poly) -> tuple[int, ...]:
    whole = polynomial.numer()
    divisor = whole.content() * (1 if whole.leading_coefficient() > 0 else -1)
    return tuple(int(c // divisor) for c in whole.coeffs())


class NumberField:
    """Q(t), where t is the `index`-th real root of an irreducible polynomial."""

    def __init__(self, coefficients: tuple[int, ...], index: int) -> None:
        self.coefficients, self.index = coefficients, index
        self.modulus = fmpq_poly(list(coefficients))
        self.degree = len(coefficients) - 1
        self.subfields: dict[NumberField, fmpq_poly] = {}  # the generator of each, as a polynomial in t
        self.composita: dict[NumberField, NumberField] = {}

    def ball(self, bits: int) -> arb:
        return _real_roots(self.coefficients, bits)[self.index]

    def contain(self, subfield: NumberField, image: fmpq_poly) -> None:
        self.subfields[subfield] = image
        for smaller, inner in subfield.subfields.items():
            self.subfields[smaller] = inner(image) % self.modulus


RATIONALS = NumberField((0, 1), 0)


class Algebraic:
    """An exact real number. Arithmetic with a ball gives a ball."""

    __slots__ = ("field", "polynomial")

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.polynomial = polynomial % field.modulus if polynomial.degree() >= field.degree else polynomial
        self.field = field if self.polynomial.degree() > 0 else RATIONALS

    @staticmethod
    def of(value: Any) -> Algebraic:
        """From an integer, a FLINT or SymPy rational, or an algebraic number."""
        return value if isinstance(value, Algebraic) else _rational(fmpq_poly([to_fmpq(value)]))

    def __reduce__(self) -> tuple[Any, ...]:
        terms = [(int(c.p), int(c.q)) for c in self.polynomial.coeffs()]
        return _unpickle, (self.field.coefficients, self.field.index, terms)

    def inside(self, field: NumberField) -> fmpq_poly:
        """This number as a polynomial in the generator of a field that contains it."""
        if self.field is field or self.is_rational:
            return self.polynomial
        return self.polynomial(field.subfields[self.field]) % field.modulus

    def _combine(self, other: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Algebraic) and self.field is other.field is RATIONALS:
            return _rational(operation(self.polynomial, other.polynomial))
        if isinstance(other, arb):
            return operation(self.ball(max(ctx.prec, 64)), other)
        if not isinstance(other, Algebraic | int | fmpz | fmpq | sp.Rational):
            return NotImplemented
        other = Algebraic.of(other)
        field = compositum(self.field, other.field)
        return Algebraic(field, operation(self.inside(field), other.inside(field)))

    def __add__(self, other: Any) -> Any:
        return self._combine(other, operator.add)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, arb) and self.is_zero and other.is_finite():
            return self
        return self._combine(other, operator.mul)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, operator.sub)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Algebraic) and other.field is self.field and self._is_long and other._is_long:
            # Such numbers come from pseudo-remainders. Their quotient is short, and so far cheaper than an inverse.
            column = fmpq_mat([[self.polynomial[i]] for i in range(self.field.degree)])
            quotient = other._multiplication().solve(column, algorithm="dixon")
            return Algebraic(self.field, fmpq_poly(quotient.entries()))
        return self * (1 / other if isinstance(other, arb) else Algebraic.of(other) ** -1)

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Algebraic:
        if exponent >= 0:
            return Algebraic(self.field, self.polynomial**exponent)
        if self.is_zero:
            raise ZeroDivisionError("division by zero")
        _, inverse, _ = self.polynomial.xgcd(self.field.modulus)
        return Algebraic(self.field, inverse) ** -exponent

    __radd__ = __add__
    __rmul__ = __mul__

    def __float__(self) -> float:
        return float(self.ball(64))

    def __repr__(self) -> str:
        return str(self.rational) if self.is_rational else f"≈{float(self)}"

    @property
    def is_zero(self) -> bool:
        return bool(self.polynomial.is_zero())

    @property
    def is_rational(self) -> bool:
        return self.field is RATIONALS

    @property
    def rational(self) -> fmpq:
        """The value of a rational number."""
        return self.polynomial[0]

    def ball(self, bits: int) -> arb:
        """An enclosure with at least this many correct bits."""
        working = 64
        while True:
            if working > bits:
                with ctx.workprec(working):
                    if self.is_rational and working > bits + 8:
                        return arb(self.rational)
                    ball = arb_poly([arb(c) for c in self.polynomial.coeffs()])(self.field.ball(working))
                if ball.is_exact() or ball.rel_accuracy_bits() >= bits:
                    return ball
            working *= 2

    def sign(self) -> int:
        value = self.polynomial[0] if self.field is RATIONALS else self.ball(8)
        return int(value > 0) - int(value < 0)

    def root(self, degree: int) -> Algebraic:
        """The non-negative root of a non-negative number."""
        return real_roots([-self, *[Algebraic.of(0)] * (degree - 1), Algebraic.of(1)])[-1]

    @property
    def _is_long(self) -> bool:
        """Whether it has far more digits than its field accounts for."""
        usual = self.field.degree * self.field.modulus.numer().height_bits()
        return not self.is_rational and self.polynomial.numer().height_bits() > max(1000, 2 * usual)

    def _multiplication(self) -> fmpq_mat:
        """The matrix of multiplication by this number, in the powers of its field's generator."""
        size, columns, power = self.field.degree, [], self.polynomial
        for _ in range(size):
            columns.append([power[i] for i in range(size)])
            power = power.left_shift(1) % self.field.modulus
        return fmpq_mat(columns).transpose()

    def minimal_polynomial(self) -> tuple[tuple[int, ...], int]:
        """Its integer coefficients, constant term first, and which real root this number is."""
        characteristic = self._multiplication().charpoly()
        coefficients = _integers(characteristic // characteristic.gcd(characteristic.derivative()))
        return coefficients, _only_overlap(self.ball, lambda bits: _real_roots(coefficients, bits))

    def expression(self) -> sp.Expr:
        """As SymPy: a rational, a quadratic surd, or a root of its minimal polynomial."""
        if self.is_rational:
            return to_rational(self.rational)
        if self.field.degree > LARGEST_SYMBOLIC_DEGREE:
            return ball_float(self.ball(128))
        coefficients, index = self.minimal_polynomial()
        if len(coefficients) == 3 and max(map(abs, coefficients)) < 10**30:  # SymPy factors what is under a root
            c, b, a = coefficients
            return sp.Rational(-b, 2 * a) + (2 * index - 1) * sp.sqrt(b * b - 4 * a * c) / (2 * a)
        return RealRoot(sp.PurePoly(coefficients[::-1], sp.Symbol("ζ")), index)


def _rational(constant: fmpq_poly) -> Algebraic:
    """Without the constructor's reduction, which is half the cost of rational arithmetic."""
    number = object.__new__(Algebraic)
    number.field, number.polynomial = RATIONALS, constant
    return number


class RealRoot(sp.CRootOf):
    """SymPy's indexed real root of an irreducible polynomial, built and evaluated without SymPy's slow isolation."""

    def __new__(cls, polynomial: sp.Expr, index: int) -> RealRoot:
        root = sp.Expr.__new__(cls)
        root.poly, root.index = sp.PurePoly(polynomial, expand=False), int(index)
        return root

    def _eval_evalf(self, prec: int, **_: Any) -> sp.Float:
        return ball_float(from_indexed_root(self).ball(prec + 8), prec // 3 + 2)

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_imaginary(self) -> bool:
        return False


def from_indexed_root(root: sp.CRootOf) -> Algebraic:
    return _generator(tuple(int(c) for c in reversed(root.poly.all_coeffs())), root.index)


def ball_float(ball: arb, digits: int = 30) -> sp.Float:
    mantissa, exponent = ball.mid().man_exp()
    return sp.Float(sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent), digits)


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The simplest rational in a closed interval, by continued fractions."""
    if high < 0:
        return -simplest_between(-high, -low)
    wholes = []
    while low.ceil() > high:
        wholes.append(low.floor())
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    value = fmpq(max(low.ceil(), 0))
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


@lru_cache(maxsize=4096)
def _generator(coefficients: tuple[int, ...], index: int) -> Algebraic:
    return Algebraic(NumberField(coefficients, index), fmpq_poly([0, 1]))


def _unpickle(coefficients: tuple[int, ...], index: int, terms: list[tuple[int, int]]) -> Algebraic:
    return Algebraic(_generator(coefficients, index).field, fmpq_poly([fmpq(p, q) for p, q in terms]))


def _only_overlap(target: Callable[[int], arb], candidates: Callable[[int], Sequence[arb]]) -> int:
    """Which of several distinct numbers the target is, given that it is one of them."""
    bits = 64
    while len(hits := [i for i, ball in enumerate(candidates(bits)) if ball.overlaps(target(bits))]) != 1:
        bits *= 2
    return hits[0]


def compositum(first: NumberField, second: NumberField) -> NumberField:
    """A field that contains both."""
    if first is second or second is RATIONALS or second in first.subfields:
        return first
    if first is RATIONALS or first in second.subfields:
        return second
    if second not in first.composita:
        roots = _roots_over(first, [fmpq_poly([c]) for c in second.coefficients])
        image = roots[_only_overlap(second.ball, lambda bits: [root.ball(bits) for root in roots])]
        image.field.contain(second, image.polynomial)
        first.composita[second] = second.composita[first] = image.field
    return first.composita[second]


def polynomial_gcd(first: Sequence[Algebraic], second: Sequence[Algebraic]) -> list[Algebraic]:
    """A greatest common divisor, by Euclid. Coefficients come constant term first, and zero is the empty list."""
    a, b = trimmed(first), trimmed(second)
    while len(b) > 1:
        a, b = b, _pseudo_remainder(a, b) if len(b) <= 4 else _divide(a, b)[1]
    return b or a


def _pseudo_remainder(dividend: Sequence[Algebraic], divisor: Sequence[Algebraic]) -> list[Algebraic]:
    """Needs no inverse, which is slow in a large field, but makes the numbers grow."""
    rest = list(dividend)
    while len(rest) >= len(divisor):
        top, shift = rest.pop(), len(rest) - len(divisor) + 1
        rest = [term * divisor[-1] - (top * divisor[i - shift] if i >= shift else 0) for i, term in enumerate(rest)]
    return trimmed(rest)


def trimmed(coefficients: Sequence[Algebraic]) -> list[Algebraic]:
    kept = list(coefficients)
    while kept and kept[-1].is_zero:
        kept.pop()
    return kept


def _divide(dividend: Sequence[Algebraic], divisor: Sequence[Algebraic]) -> tuple[list[Algebraic], list[Algebraic]]:
    rest, quotient, inverse = list(dividend), [], divisor[-1] ** -1
    while len(rest) >= len(divisor):
        quotient.append(rest.pop() * inverse)
        for i, coefficient in enumerate(divisor[:-1], len(rest) - len(divisor) + 1):
            rest[i] = rest[i] - quotient[-1] * coefficient
    return quotient[::-1], trimmed(rest)


def real_roots(coefficients: Sequence[Algebraic]) -> list[Algebraic]:
    """The distinct real roots of a non-zero polynomial, in ascending order."""
    terms = trimmed(coefficients)
    if len(terms) <= 2:
        return [-terms[0] / terms[1]] if len(terms) == 2 else []
    field = RATIONALS
    for term in terms:
        field = compositum(field, term.field)
    if field is RATIONALS:
        factors = [_integers(factor) for factor, _ in fmpq_poly([term.rational for term in terms]).factor()[1]]
        roots = [_generator(factor, i) for factor in factors for i in range(len(_real_roots(factor, 64)))]
    else:
        repeated = polynomial_gcd(terms, [term * i for i, term in enumerate(terms)][1:])
        if len(repeated) > 1:
            return real_roots(_divide(terms, repeated)[0])
        roots = _roots_over(field, [term.inside(field) for term in terms])
    bits = 64
    while True:
        roots.sort(key=lambda root: root.ball(bits).mid())
        if all(roots[i].ball(bits) < roots[i + 1].ball(bits) for i in range(len(roots) - 1)):
            return roots
        bits *= 2


def _roots_over(field: NumberField, coefficients: Sequence[fmpq_poly]) -> list[Algebraic]:
    """The real roots v of a squarefree g(t, v), each in a field Q(s) that contains t (Trager).

    For all but finitely many k, the numbers s = v + kt are distinct over all conjugates, and each determines its t.
    """
    plane = fmpq_mpoly_ctx.get(("t", "s"), "lex")
    t, s = plane.gens()
    modulus = horner([plane.constant(c) for c in field.coefficients], t)
    lifted = [horner([plane.constant(c) for c in term.coeffs() or [0]], t) for term in coefficients]
    for shift in count():
        shifted = horner(lifted, s - shift * t)
        norm = _in_second(modulus.resultant(shifted, "t"), 0)
        if norm.gcd(norm.derivative()).degree() == 0:
            break
    roots = []
    for factor, _ in norm.factor()[1]:
        whole, image = _integers(factor), None
        for index in range(len(_real_roots(whole, 64))):
            larger = NumberField(whole, index)
            if image is None:
                rows = [Algebraic(larger, _in_second(shifted, i)) for i in range(int(shifted.degrees()[0]) + 1)]
                low, high = polynomial_gcd([Algebraic.of(c) for c in field.coefficients], rows)
                image = (-low / high).polynomial
            conjugate = Algebraic(larger, image)
            if _only_overlap(conjugate.ball, lambda bits: _real_roots(field.coefficients, bits)) == field.index:
                larger.contain(field, image)
                roots.append(Algebraic(larger, fmpq_poly([0, 1]) - shift * image))
    return roots


def _in_second(polynomial: Any, power: int) -> fmpq_poly:
    """The coefficient of t^power, as a polynomial in s."""
    terms = {int(j): c for (i, j), c in polynomial.terms() if i == power}
    return fmpq_poly([terms.get(j, 0) for j in range(max(terms, default=0) + 1)])
