"""Conditions as an author states them: parameters compared with thresholds, which are roots of polynomials."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from math import prod
from operator import and_
from typing import TypeAlias

import sympy as sp

from symharvest.algebra.cells.decomposition import Root, Stack
from symharvest.algebra.cells.describing import Clause, cells_of
from symharvest.algebra.cells.features import Feature
from symharvest.algebra.cells.projection import is_solvable
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.exact.ratio import Ratio, common_denominator
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import (
    POSITIVE,
    UNKNOWN,
    Formula,
    Signs,
    all_of,
    any_of,
    has_sign,
    negative,
    nonnegative,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.signs.radicals import square_part, without_root


@dataclass(frozen=True)
class Threshold:
    """A root of a polynomial in `variable`, numbered as a Feature's is."""

    polynomial: Ratio
    variable: sp.Expr
    number: int = 0
    counts_from_zero: bool = False

    @cached_property
    def coefficients(self) -> list[Ratio]:
        return self.polynomial.coefficients(self.variable)

    @cached_property
    def surd(self) -> tuple[Ratio, Ratio]:
        """(s, D), where the root of a quadratic is (s√D - b)/(2a)."""
        c, b, a = self.coefficients
        outside, radicand = square_part(b * b - 4 * a * c)
        return outside * (2 * self.number - 1), radicand

    def value(self) -> sp.Expr | None:
        """None if it has no closed form, and is no number."""
        if len(self.coefficients) == 2:
            return tidy(-self.coefficients[0] / self.coefficients[1])
        if len(self.coefficients) == 3:
            return self._by_radicals()
        if len(self.polynomial.degrees) > 1:
            return None
        roots = real_roots([Algebraic.of(coefficient.constant) for coefficient in self.coefficients])
        return [root for root in roots if root.sign() > 0 or not self.counts_from_zero][self.number].expression()

    def _by_radicals(self) -> sp.Expr:
        (_, b, a), (outside, radicand) = self.coefficients, self.surd
        root, middle, offset = sp.Pow(tidy(radicand), sp.S.Half, evaluate=False), -b / (2 * a), outside / (2 * a)
        below = common_denominator([middle, offset])
        scale = 1 if below.is_constant else (middle * below).factors()[0].q * below
        turn = 1 if (offset * scale).constant > 0 else -1
        surd = sp.Mul(turn, tidy(offset * scale * turn), root)
        return (tidy(middle * scale) + surd) / tidy(Ratio.number(1) * scale)

    def side(self, sign: int) -> Formula:
        """Where the variable minus the threshold has this sign."""
        polynomial, lead = self.polynomial, self.coefficients[-1]
        if len(self.coefficients) == 2:
            return has_sign(polynomial / lead, {sign}) & ~zero(lead)
        if len(self.coefficients) > 3:
            value = self.value()
            is_exact = value is not None and not value.has(sp.Float)
            return has_sign(Ratio.generator(self.variable) - to_ratio(value), {sign}) if is_exact else UNKNOWN
        # The slope is ±s√D at the two roots, and its square less s²D is 4·lead·polynomial.
        (outside, radicand), slope = self.surd, polynomial.partial(self.variable)
        toward, excess = slope * outside, polynomial * lead
        if not sign:
            return zero(polynomial) & nonnegative(toward) & ~zero(lead) & nonnegative(radicand)
        beyond, short = positive(toward) & positive(excess), negative(toward) | negative(excess)
        apart = (positive(lead * outside * sign) & beyond) | (negative(lead * outside * sign) & short)
        return nonnegative(radicand) & (apart | (zero(outside) & positive(slope * lead * sign)))


@dataclass(frozen=True)
class AtRoot:
    """A polynomial in the parameters and one more unknown, at a root of a quadratic in that unknown."""

    polynomial: Ratio
    root: Threshold

    def side(self, sign: int) -> Formula:
        _, b, a = self.root.coefficients
        surd, (outside, radicand) = sp.Dummy(), self.root.surd
        value = self.polynomial.substitute({self.root.variable: (Ratio.generator(surd) * outside - b) / (2 * a)})
        return nonnegative(radicand) & ~zero(a) & without_root(has_sign(value, {sign}), surd, radicand)


Subject: TypeAlias = Ratio | Threshold | AtRoot


@dataclass(frozen=True)
class Reading(Feature):
    """The sign of a `quantity`, which each cell has at this `position` of its label's last entry. It is zero only
    where the feature's own polynomial is, or its quadratic has no root."""

    quantity: AtRoot = field(kw_only=True)
    position: int = field(kw_only=True)

    def sides(self, stack: Stack) -> list[int]:
        return [cell.label[-1][self.position] if cell else 0 for cell in stack.above]

    def is_at(self, stack: Stack, root: Root) -> bool:
        position = stack.roots.index(root)
        return root[0] == self.index and prod(self.sides(stack)[position : position + 2]) < 0


@dataclass(frozen=True)
class Comparison:
    """The signs of a quantity, or of a variable minus its threshold."""

    subject: Subject
    signs: Signs

    @property
    def polynomial(self) -> Ratio:
        return self.subject if isinstance(self.subject, Ratio) else self.subject.polynomial

    @property
    def formula(self) -> Formula:
        if isinstance(self.subject, Ratio):
            return has_sign(self.subject, self.signs)
        return any_of(map(self.subject.side, sorted(self.signs)))

    def closed(self) -> Comparison:
        return replace(self, signs=self.signs | {0})


Condition = tuple[tuple[Comparison, ...], ...]  # an "or" of "and"s


def formula_of(condition: Condition, known: Known) -> Formula:
    """UNKNOWN where it turns on a threshold with no closed form."""
    return any_of(simplify(all_of(part.formula for part in clause), known) for clause in condition)


def with_part(condition: Condition, clause: int, position: int, part: Comparison) -> Condition:
    changed = (*condition[clause][:position], part, *condition[clause][position + 1 :])
    return (*condition[:clause], changed, *condition[clause + 1 :])


def subject_of(feature: Feature) -> Subject:
    if isinstance(feature, Reading):
        return feature.quantity
    if feature.root is None:
        return feature.polynomial
    return Threshold(feature.polynomial, feature.variable, feature.root, feature.counts_from_zero)


def condition_of(clauses: Sequence[Clause], features: Sequence[Feature], everything: int) -> Condition:
    """Before the root of a quadratic comes the sign of its discriminant, unless the rest makes the root real."""

    def real_on(feature: Feature) -> int:
        return feature.cells[1] | feature.cells[-1]

    def compared(clause: Clause) -> tuple[Comparison, ...]:
        certain = cells_of(tuple(literal for literal in clause if real_on(literal[0]) == everything), everything)
        unreal, cells = (
            everything & ~reduce(and_, (real_on(own) for own, _ in clause), everything),
            cells_of(clause, everything),
        )
        implied = [
            (own, s) for own in features for s in (1, -1) if real_on(own) == everything and not cells & ~own.cells[s]
        ]
        if certain & unreal and not cells_of(tuple(implied), certain) & unreal:  # other thresholds make the roots real
            clause, certain = (
                (*(own for own in implied if own not in clause and certain & ~own[0].cells[own[1]]), *clause),
                cells,
            )
        parts = []
        for feature, side in sorted(clause, key=lambda literal: (literal[0].depth, cost(literal[0]))):
            subject = subject_of(feature)
            root = subject.root if isinstance(subject, AtRoot) else subject
            if isinstance(root, Threshold) and len(root.coefficients) == 3 and certain & ~real_on(feature):
                parts.append(Comparison(root.surd[1], POSITIVE))
            parts.append(Comparison(subject, frozenset({side})))
        return tuple(dict.fromkeys(parts))

    return tuple(map(compared, clauses))


def cost(feature: Feature) -> float:
    """Roughly the terms that it adds to a statement."""
    size = len(feature.quantity.polynomial if isinstance(feature, Reading) else feature.polynomial)
    if feature.root is None:
        return size
    if len(feature.polynomial.degrees) == 1:
        return 2.5 + min(feature.degree, 20) / 4
    return size + 3 * feature.degree if is_solvable(feature.polynomial, feature.variable) else 40 + 2 * size


def preferred(features: Sequence[Feature], borders: Collection[Ratio], along: sp.Expr | None = None) -> list[Feature]:
    """For a border with no Reading: its thresholds, if they can be printed or are `along` p. Else its sign."""
    read = {feature.polynomial for feature in features if isinstance(feature, Reading)}

    def serves(feature: Feature) -> bool:
        if feature.polynomial in read:
            return isinstance(feature, Reading)
        return (feature.root is not None) == (
            is_solvable(feature.polynomial, feature.variable) or feature.variable == along
        )

    return [feature for feature in features if feature.polynomial in borders and serves(feature)]
