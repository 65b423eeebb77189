"""Quantifier-free formulas about signs, in Kleene's three-valued logic.

`positive(value)` and its kin take a Ratio, and give a formula in its generators, or a number, and give a constant.
So one piece of code states a criterion for free parameters and tests it at a point.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import Point, Unclear, Undefined, sign, sign_at
from symharvest.algebra.exact.ratio import Ratio, ordered

Signs = frozenset[int]
ANY_SIGN, POSITIVE, NEGATIVE, ZERO = frozenset({-1, 0, 1}), frozenset({1}), frozenset({-1}), frozenset({0})
NONZERO = ANY_SIGN - ZERO


def flipped(signs: Signs) -> Signs:
    return frozenset(-s for s in signs)


class Formula:
    """Always in negation normal form. Compare with `is TRUE` and `is FALSE`."""

    def __and__(self, other: Formula) -> Formula:
        return self if other is TRUE else other if self is TRUE else _join(AllOf, (self, other), TRUE, FALSE)

    def __or__(self, other: Formula) -> Formula:
        return self if other is FALSE else other if self is FALSE else _join(AnyOf, (self, other), FALSE, TRUE)

    def __invert__(self) -> Formula:
        return FALSE if self is TRUE else TRUE if self is FALSE else self

    def __bool__(self) -> bool:
        raise TypeError("a formula has three truth values: compare it with `is TRUE` or `is FALSE`")

    def leaves(self) -> Iterator[Formula]:
        yield self

    def map(self, change: Callable[[Formula], Formula]) -> Formula:
        """With each leaf changed."""
        return change(self)

    @property
    def conjuncts(self) -> tuple[Formula, ...]:
        return self.parts if isinstance(self, AllOf) else () if self is TRUE else (self,)

    @property
    def polynomials(self) -> list[Ratio]:
        return []

    @property
    def size(self) -> int:
        """The number of terms in its polynomials."""
        return sum(map(len, self.polynomials))

    @property
    def generators(self) -> tuple[sp.Expr, ...]:
        return ordered({generator for polynomial in self.polynomials for generator in polynomial.degrees})

    def substitute(self, values: Mapping[sp.Expr, Any]) -> Formula:
        """Replace generators by ratios whose denominators are known not to vanish."""

        def change(leaf: Formula) -> Formula:
            if isinstance(leaf, Atom):
                for factor in leaf.factors:
                    if factor.holds_any(values):
                        return product_has_sign([f.substitute(values) for f in leaf.factors], leaf.signs)
            return leaf

        return self.map(change)

    def at(self, point: Point) -> Formula:
        """TRUE, FALSE, or an open leaf where a value is missing or a ball cannot tell."""
        return self

    def holds(self, sign_of: Callable[[Ratio], int]) -> bool:
        """For a two-valued formula. Only the signs that it needs are asked for."""
        if isinstance(self, Junction):
            return (all if isinstance(self, AllOf) else any)(part.holds(sign_of) for part in self.parts)
        return prod(map(sign_of, self.factors)) in self.signs if isinstance(self, Atom) else self is TRUE

    def surely(self) -> Formula:
        """Where the formula is true, whatever its open leaves are."""
        return self.map(lambda leaf: FALSE if isinstance(leaf, Open) else leaf)

    def possibly(self) -> Formula:
        """Where the formula is defined and may be true."""
        return self.map(lambda leaf: TRUE if leaf is UNKNOWN else FALSE if leaf is UNDEFINED else leaf)

    def strict(self) -> Formula:
        """With ≤ as <, ≥ as >, and equations as false: a subset that is open."""
        return self.map(lambda leaf: atom_of(leaf.factors, leaf.signs - ZERO) if isinstance(leaf, Atom) else leaf)

    def closed(self) -> Formula:
        """With < as ≤ and > as ≥: a superset that is closed."""
        return self.map(lambda leaf: atom_of(leaf.factors, leaf.signs | ZERO) if isinstance(leaf, Atom) else leaf)


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Formula):
    name: str

    def __reduce__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return self.name


class Open(Constant):
    """Neither true nor false."""


TRUE: Formula = Constant("TRUE")
FALSE: Formula = Constant("FALSE")
UNDEFINED: Formula = Open("UNDEFINED")  # the statement has no meaning here, as after a division by zero
UNKNOWN: Formula = Open("UNKNOWN")  # it is true or false, and we cannot tell which


class _Compound(Formula):
    """Immutable, so its hash and its negation are kept. A pickle holds neither."""

    _hash: int | None = None
    _negation: Formula | None = None

    def _contents(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _negated(self) -> Formula:
        raise NotImplementedError

    def __hash__(self) -> int:
        if (found := self._hash) is None:
            found = self._hash = hash(self._contents())
        return found

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and self._contents() == other._contents()

    def __invert__(self) -> Formula:
        if (found := self._negation) is None:
            found = self._negation = self._negated()
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._contents()

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._contents()}"


class Atom(_Compound):
    """The sign of a product of distinct irreducible polynomials is one of `signs`."""

    def __init__(self, factors: tuple[Ratio, ...], signs: Signs) -> None:
        self.factors, self.signs = factors, signs

    def _contents(self) -> tuple[Any, ...]:
        return self.factors, self.signs

    def _negated(self) -> Formula:
        return Atom(self.factors, ANY_SIGN - self.signs)

    @property
    def polynomials(self) -> list[Ratio]:
        return list(self.factors)

    def at(self, point: Point) -> Formula:
        try:
            signs = [sign_at(factor, point) for factor in self.factors]
        except Undefined as error:
            return without_truth(error)
        if None in signs and 0 not in signs:
            return UNKNOWN
        return TRUE if (0 if 0 in signs else (-1) ** signs.count(-1)) in self.signs else FALSE


class Junction(_Compound):
    _polynomials: tuple[Ratio, ...] | None = None

    def __init__(self, parts: tuple[Formula, ...]) -> None:
        self.parts = parts

    def _contents(self) -> tuple[Any, ...]:
        return (self.parts,)

    def _negated(self) -> Formula:
        return (any_of if isinstance(self, AllOf) else all_of)([~part for part in self.parts])

    def leaves(self) -> Iterator[Formula]:
        for part in self.parts:
            yield from part.leaves()

    def map(self, change: Callable[[Formula], Formula]) -> Formula:
        join, absorbing = (all_of, FALSE) if isinstance(self, AllOf) else (any_of, TRUE)
        changed, is_same = [], True
        for part in self.parts:
            if (image := part.map(change)) is absorbing:
                return absorbing
            changed.append(image)
            is_same &= image is part
        return self if is_same else join(changed)

    @property
    def polynomials(self) -> list[Ratio]:
        if self._polynomials is None:
            self._polynomials = tuple(dict.fromkeys([p for part in self.parts for p in part.polynomials]))
        return list(self._polynomials)

    def at(self, point: Point) -> Formula:
        return (all_of if isinstance(self, AllOf) else any_of)(part.at(point) for part in self.parts)


class AllOf(Junction):
    """A conjunction; build it with `all_of` or `&`."""


class AnyOf(Junction):
    """A disjunction; build it with `any_of` or `|`."""


def _join(kind: type[Junction], parts: Iterable[Formula], neutral: Formula, absorbing: Formula) -> Formula:
    kept: dict[Formula, None] = {}
    for part in parts:
        if part is absorbing:
            return absorbing
        if isinstance(part, kind):
            kept.update(dict.fromkeys(part.parts))
        elif part is not neutral:
            kept[part] = None
    return kind(tuple(kept)) if len(kept) > 1 else next(iter(kept), neutral)


def all_of(parts: Iterable[Formula]) -> Formula:
    return _join(AllOf, parts, TRUE, FALSE)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _join(AnyOf, parts, FALSE, TRUE)


def where(defined: Formula, formula: Formula, otherwise: Formula = UNDEFINED) -> Formula:
    return (defined & formula) | (~defined & otherwise)


def without_truth(error: Undefined) -> Formula:
    return UNKNOWN if isinstance(error, Unclear) else UNDEFINED


def atom_of(factors: Collection[Ratio], signs: Signs) -> Formula:
    """The product of these irreducible polynomials has one of the signs."""
    if not factors or not signs or signs == ANY_SIGN:
        return TRUE if 1 in signs else FALSE
    if len(factors) == 1:
        return Atom(tuple(factors), signs)
    if signs in (ZERO, NONZERO):
        return (any_of if signs == ZERO else all_of)(Atom((factor,), signs) for factor in factors)
    return Atom(tuple(sorted(factors, key=lambda factor: factor.key)), signs)


def product_has_sign(values: Iterable[Ratio], signs: Signs) -> Formula:
    """The product of these ratios has one of the signs, wherever their denominators do not vanish."""
    odd: dict[Ratio, None] = {}
    above: dict[Ratio, None] = {}
    for value in values:
        if value.is_zero:
            return TRUE if 0 in signs else FALSE
        constant, factors = (value.numerator if signs in (ZERO, NONZERO) else value).factors()
        if constant < 0:
            signs = flipped(signs)
        for factor, power in factors:
            if power > 0:
                above[factor] = None
            if power % 2 and odd.pop(factor, True):
                odd[factor] = None
    if signs in (ZERO, NONZERO):
        return atom_of(above, signs)
    squared = [factor for factor in above if factor not in odd]
    return (
        atom_of(odd, signs) | atom_of(squared, ZERO) if 0 in signs else atom_of(odd, signs) & atom_of(squared, NONZERO)
    )


def has_sign(value: Any, signs: Iterable[int]) -> Formula:
    allowed = frozenset(signs)
    if isinstance(value, Ratio):
        return product_has_sign([value], allowed)
    found = sign(value)
    return UNKNOWN if found is None else TRUE if found in allowed else FALSE


def positive(value: Any) -> Formula:
    return has_sign(value, POSITIVE)


def negative(value: Any) -> Formula:
    return has_sign(value, NEGATIVE)


def zero(value: Any) -> Formula:
    return has_sign(value, ZERO)


def nonzero(value: Any) -> Formula:
    return has_sign(value, NONZERO)


def nonnegative(value: Any) -> Formula:
    return has_sign(value, POSITIVE | ZERO)


def nonpositive(value: Any) -> Formula:
    return has_sign(value, NEGATIVE | ZERO)
