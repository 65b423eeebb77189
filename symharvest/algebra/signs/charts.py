"""Solve the equations of a formula for the variables that enter them linearly.

Most parameters of a population model do, so this takes the equilibrium as the parameter: what is left is a set of
inequalities in free variables, and any rational choice of those gives an exact point. Where the coefficient of the
solved variable may vanish, that case gets its own chart.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symharvest.algebra.exact.evaluation import Point, evaluate
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, ZERO, AnyOf, Atom, Formula, all_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify

MOST_SPLITS = 6
LARGEST_GROWTH = 300_000  # estimated terms after one substitution


@dataclass(frozen=True)
class Chart:
    """A part of a solution set: `formula` constrains the free variables, and `solved` gives the others from them."""

    formula: Formula
    solved: dict[sp.Expr, Ratio]

    def __hash__(self) -> int:
        return hash(self.formula)

    @property
    def equations(self) -> list[Ratio]:
        """Those that could not be solved linearly."""
        return equations_of(self.formula)

    def extend(self, point: Point) -> Point:
        return {**point, **{variable: evaluate(value, point) for variable, value in self.solved.items()}}


def equations_of(formula: Formula) -> list[Ratio]:
    return [part.factors[0] for part in formula.conjuncts if isinstance(part, Atom) and part.signs == ZERO]


def under_applications(generators: Iterable[sp.Expr]) -> set[sp.Expr]:
    """The applications among the generators, and the symbols inside them: what a chart in true functions must keep."""
    return {g for outer in generators if not outer.is_Symbol for g in (outer, *outer.free_symbols)}


def charts(formula: Formula, prefer: Sequence[Collection[sp.Expr]] = (), keep: Collection[sp.Expr] = ()) -> list[Chart]:
    """Disjoint charts that cover the solutions of a two-valued formula. Some of them may be empty.

    Variables in an earlier group of `prefer` are solved for first, and those in `keep` never.
    """
    return list(_charts(formula, {}, prefer, keep, MOST_SPLITS))


def _charts(
    formula: Formula,
    solved: dict[sp.Expr, Ratio],
    prefer: Sequence[Collection[sp.Expr]],
    keep: Collection[sp.Expr],
    splits: int,
) -> Iterator[Chart]:
    while (formula := simplify(formula)) is not FALSE:
        pivot = _best_pivot(formula, prefer, keep)
        cases = _equation_cases(formula) if splits and not (pivot and pivot.is_safe) else []
        if cases and (pivot is None or all(map(equations_of, cases))):
            for case in cases:
                yield from _charts(formula & case, solved, prefer, keep, splits - 1)
            return
        if pivot is None or not (pivot.is_safe or splits):
            yield Chart(formula, solved)
            return
        value = {pivot.variable: -pivot.rest / pivot.coefficient}
        generic = formula.substitute(value) & nonzero(pivot.coefficient)
        try:
            updated = {variable: old.substitute(value) for variable, old in solved.items()} | value
        except ZeroDivisionError:  # an earlier divisor, which the formula keeps from zero, vanishes here
            generic, updated = FALSE, solved
        if not pivot.is_safe:
            yield from _charts(generic, updated, prefer, keep, splits - 1)
            without = all_of(part for part in formula.conjuncts if part != Atom((pivot.equation,), ZERO))
            generic, updated, splits = without & zero(pivot.coefficient) & zero(pivot.rest), solved, splits - 1
        formula, solved = generic, updated


@dataclass(frozen=True)
class _Pivot:
    equation: Ratio  # coefficient * variable + rest
    variable: sp.Expr
    coefficient: Ratio
    rest: Ratio
    cost: tuple[int, int]
    is_safe: bool = False


def _best_pivot(formula: Formula, prefer: Sequence[Collection[sp.Expr]], keep: Collection[sp.Expr]) -> _Pivot | None:
    """Of the best rank, the cheapest that is safe, or else the cheapest. Only the test for safety has to factor."""
    polynomials, by_rank = formula.polynomials, dict[tuple[bool, int], list[_Pivot]]()
    for equation in equations_of(formula):
        for variable, degree in equation.degrees.items():
            if degree != 1 or variable in keep:
                continue
            others = (p for p in polynomials if variable in p.degrees and p != equation)
            growth = sum(len(p) * (len(equation) ** p.degree(variable) - 1) for p in others)
            if growth > LARGEST_GROWTH and len(equation) > 2:
                continue
            rest, coefficient = equation.coefficients(variable)
            group = next((i for i, group in enumerate(prefer) if variable in group), len(prefer))
            rank = not (coefficient.is_constant and rest.is_constant and not prefer), group
            pivot = _Pivot(equation, variable, coefficient, rest, cost=(growth, len(coefficient)))
            by_rank.setdefault(rank, []).append(pivot)
    if not by_rank:
        return None
    known, pivots = Known(formula), sorted(by_rank[min(by_rank)], key=lambda pivot: pivot.cost)
    # If only the coefficient or only the rest can vanish, then on the equation neither does.
    safe = (replace(p, is_safe=True) for p in pivots if known.is_nonzero(p.coefficient) or known.is_nonzero(p.rest))
    return next(safe, pivots[0])


def _equation_cases(formula: Formula) -> list[Formula]:
    """The disjoint cases of a short disjunction in which every case brings an equation, or all but one of two."""

    def without_equation(choice: AnyOf) -> int:
        return sum(not equations_of(case) for case in choice.parts)

    choices = [
        part
        for part in formula.conjuncts
        if isinstance(part, AnyOf) and len(part.parts) <= 6 and without_equation(part) <= (len(part.parts) == 2)
    ]
    if not choices:
        return []
    best = min(choices, key=lambda choice: (without_equation(choice), len(choice.parts)))
    cases: list[Formula] = []
    earlier: Formula = TRUE
    for case in sorted(best.parts, key=lambda case: bool(equations_of(case))):
        cases.append(case & earlier)
        earlier &= ~case
    return cases
