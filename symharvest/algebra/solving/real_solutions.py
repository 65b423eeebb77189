"""Every real solution of a polynomial system over Q, exactly: eliminate by resultants, isolate roots, and lift."""

from collections.abc import Iterator, Sequence
from functools import reduce

import sympy as sp
from flint import ctx

from symharvest.algebra.exact.evaluation import BALL_BITS, Point, as_ball, evaluate
from symharvest.algebra.exact.numbers import Algebraic, polynomial_gcd, real_roots, trimmed
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, nonzero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.solver import ask
from symharvest.algebra.solving.triangular import Component, decompose


class _Underdetermined(Exception):
    """Resultants left an unknown free: there is a continuum of complex solutions, or a spurious one."""


def real_solutions(
    equations: Sequence[Ratio], unknowns: Sequence[sp.Expr], condition: Formula = TRUE
) -> tuple[list[Point], list[Component]]:
    """The real solutions under a condition: single points, and the continua that may not be empty.

    Every generator of the equations is an unknown. One that is an application needs its own equation.
    """
    points, continua = _solutions(equations, unknowns, condition)
    return points, [c for c in continua if ask(c.formula, 20, want_point=False).satisfiable is not False]


def some_solutions(equations: Sequence[Ratio], unknowns: Sequence[sp.Expr]) -> list[Point]:
    """The single points alone, which spares the questions about the continua."""
    return _solutions(equations, unknowns, TRUE)[0]


def _solutions(
    equations: Sequence[Ratio], unknowns: Sequence[sp.Expr], condition: Formula
) -> tuple[list[Point], list[Component]]:
    condition = simplify(condition)
    if condition is FALSE:
        return [], []
    try:
        found = list(_solve([e.numerator for e in equations], tuple(unknowns), condition))
        continua = []
    except _Underdetermined:
        components = decompose(equations, unknowns, condition)
        found = [point for component in components if not component.free for point in chain_points(component)]
        continua = [c for c in components if c.free]
    return [point for point in found if condition.at(point) is TRUE], continua


def chain_points(component: Component) -> list[Point]:
    """The real points of a component without parameters or free unknowns."""
    points: list[Point] = [{}]
    for unknown, polynomial in component.chain:
        usable = [p for p in points if not evaluate(polynomial.coefficients(unknown)[-1], p).is_zero]
        points = [larger for point in usable for larger in _lift(point, [polynomial], unknown)]
    return [point for point in points if component.condition.at(point) is TRUE]


def _solve(equations: list[Ratio], unknowns: tuple[sp.Expr, ...], condition: Formula) -> Iterator[Point]:
    """Each solution once. Those that the condition excludes may be left out."""
    known = Known(condition)
    options = [[f for f in e.irreducibles() if 0 in known.of_factor(f)] for e in equations if not e.is_zero]
    if not all(options):
        return
    if not unknowns:
        yield {}
        return
    irreducible = list(dict.fromkeys(factors[0] for factors in options if len(factors) == 1))
    products = [factors for factors in options if not any(factor in irreducible for factor in factors)]
    if products:
        first = min(products, key=lambda factors: sum(map(len, factors)))
        others = [product(factors) for factors in products if factors is not first]
        for i, factor in enumerate(first):
            inner = condition & all_of(map(nonzero, first[:i]))
            for point in _solve([*irreducible, factor, *others], unknowns, inner):
                if not any(evaluate(earlier, point).is_zero for earlier in first[:i]):
                    yield point
        return
    if not irreducible:
        raise _Underdetermined

    def difficulty(pair: tuple[Ratio, sp.Expr]) -> tuple[int, ...]:
        equation, unknown = pair
        growth = sum(other.degree(unknown) for other in irreducible)
        return equation.degree(unknown), len(equation.coefficients(unknown)[-1].degrees), growth, len(equation)

    pivot, unknown = min(((e, u) for e in irreducible for u in e.degrees), key=difficulty)
    involved = [pivot, *(e for e in irreducible if e != pivot and unknown in e.degrees)]
    projected = [e for e in irreducible if e not in involved] + [pivot.resultant(e, unknown) for e in involved[1:]]
    relevant = all_of(
        part for part in condition.conjuncts if unknown in part.generators and {*part.generators} <= {*unknowns}
    )
    for point in _solve(projected, tuple(u for u in unknowns if u != unknown), condition):
        yield from (larger for larger in _lift(point, involved, unknown, relevant) if relevant.at(larger) is not FALSE)


def _lift(point: Point, equations: list[Ratio], unknown: sp.Expr, wanted: Formula = TRUE) -> list[Point]:
    """The common real roots of the equations above a point. The first one's resultants with the others vanish there."""

    def specialised(equation: Ratio) -> list[Algebraic]:
        return trimmed([evaluate(coefficient, point) for coefficient in equation.coefficients(unknown)])

    common = specialised(equations[0])
    if not len(common) == equations[0].degree(unknown) + 1 == 2:  # a linear pivot's root solves the others already
        common = reduce(polynomial_gcd, map(specialised, equations[1:]), common)
    if not common:
        raise _Underdetermined
    if len(common) == 2 and common[1].field.degree > 8:  # an exact quotient is slow here, so look at a ball first
        with ctx.workprec(BALL_BITS):
            balls = {name: as_ball(value) for name, value in point.items()}
            if wanted.at({**balls, unknown: -as_ball(common[0]) / as_ball(common[1])}) is FALSE:
                return []
    return [{**point, unknown: root} for root in real_roots(common)]
