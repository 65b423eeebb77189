"""Stationary points of a function on a level set, and the test for a maximum, all by determinants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.matrices import determinant, dot
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, negative, nonnegative, positive, zero
from symharvest.local.finding.side_conditions import Solution

Rows = Sequence[Sequence[Ratio]]
HIGHEST_ORDER = 6  # of the derivatives along a curve that are tried


def gradient(function: Ratio, unknowns: Sequence[sp.Symbol]) -> list[Ratio]:
    return [derivative(function, unknown) for unknown in unknowns]


def _minor(rows: Rows, columns: Sequence[int]) -> Ratio:
    minor: Ratio = determinant([[row[j] for j in columns] for row in rows])
    return minor


@dataclass(frozen=True)
class Pivot:
    """As many columns of a matrix as it has rows. Where their determinant is not zero, Cramer's rule applies."""

    rows: Rows
    columns: tuple[int, ...]

    @cached_property
    def minor(self) -> Ratio:
        return _minor(self.rows, self.columns)

    @cached_property
    def kernel(self) -> list[list[Ratio]]:
        """A basis, with one vector for each other column."""
        size, vectors = len(self.rows[0]), []
        for free in (j for j in range(size) if j not in self.columns):
            entries = {j: -_minor(self.rows, [free if k == j else k for k in self.columns]) for j in self.columns}
            entries[free] = self.minor
            vectors.append([entries.get(j, Ratio.number(0)) for j in range(size)])
        return vectors

    def multipliers(self, slope: Sequence[Ratio]) -> list[Ratio]:
        """The m for which slope + Σ mᵢ rowᵢ = 0, if there is one."""
        return [
            -_minor([slope if k == i else row for k, row in enumerate(self.rows)], self.columns) / self.minor
            for i in range(len(self.rows))
        ]


def pivots(rows: Rows, context: Formula) -> list[Pivot]:
    """One that never fails in the context, or else all, shortest first."""
    every = (Pivot(rows, columns) for columns in combinations(range(len(rows[0])), len(rows)))
    found = sorted((pivot for pivot in every if not pivot.minor.is_zero), key=lambda pivot: len(pivot.minor))
    return next(([pivot] for pivot in found if is_impossible(context & zero(pivot.minor))), found)


def usable(options: Sequence[Pivot], found: Solution) -> Sequence[Pivot]:
    """One that never fails at the solution, or else all."""
    return next(([pivot] for pivot in options if not found.may(zero(pivot.minor))), options)


def dependence(options: Sequence[Pivot], slope: Sequence[Ratio]) -> list[Ratio]:
    """Equations that hold where the slope is a combination of the rows, and where the rows are dependent."""
    bordered = {(*sorted({*p.columns, j}),) for p in options for j in range(len(slope)) if j not in p.columns}
    found = (_minor([*options[0].rows, slope], columns) for columns in sorted(bordered))
    return [minor for minor in found if not minor.is_zero]


def is_definite(matrix: Rows) -> Formula:
    """Sylvester's test of a symmetric matrix for being positive definite."""
    return all_of(positive(_minor(matrix[:size], range(size))) for size in range(1, len(matrix) + 1))


def is_semidefinite(matrix: Rows) -> Formula:
    chosen = (c for size in range(1, len(matrix) + 1) for c in combinations(range(len(matrix)), size))
    return all_of(nonnegative(_minor([matrix[i] for i in own], own)) for own in chosen)


def maximum_tests(function: Ratio, pivot: Pivot, unknowns: Sequence[sp.Symbol]) -> Iterator[tuple[Formula, Formula]]:
    """At a stationary point: pairs (it is a strict maximum, this cannot tell), each for where the last could not.

    The pivot's rows are the gradients of the constraints, so its kernel is a set of vector fields along the level set.
    """

    def along(value: Ratio) -> list[Ratio]:
        slope = gradient(value, unknowns)
        return [dot(slope, direction) for direction in pivot.kernel]

    if len(pivot.kernel) != 1:
        fall = [along(-slope) for slope in along(function)]
        yield (TRUE, FALSE) if not fall else (is_definite(fall), is_semidefinite(fall) & ~is_definite(fall))
        return
    [value] = along(function)
    for order in range(2, HIGHEST_ORDER + 1):
        [value] = along(value)
        yield (FALSE if order % 2 else negative(value)), zero(value)
