"""Whether a formula has a real solution: by inspection, then by z3 and a guided search with growing effort."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

import sympy as sp

from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.sampling.sampler import Sampler, size
from symharvest.algebra.signs.charts import Chart, charts
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.algebra.signs.inspection import simplify
from symharvest.algebra.solving.solver import ask
from symharvest.runtime.budget import note_shortage, remaining, timed

QUICK, NORMAL, THOROUGH = 1, 2, 4  # rounds; each one has four times the effort of the last
_SHORT = 100  # terms; the solver answers a shorter formula long before NumPy is imported


@dataclass(frozen=True)
class Decision:
    """`satisfiable` is None when the effort did not suffice.

    False is a proof. True comes with a point that was checked exactly; if the formula has transcendental
    generators, the point only meets their bounds.
    """

    satisfiable: bool | None
    method: str = ""  # of a proof: "inspection" or "solver"
    point: Point = field(default_factory=dict)


def decide(
    formula: Formula, rounds: int = NORMAL, states: Collection[sp.Expr] = (), *, simple: bool = False
) -> Decision:
    """Decide a two-valued formula. `states` hints at a good elimination order; `simple` asks for a small point."""
    quick = _decide(formula, QUICK, tuple(states), simple)
    return _decide(formula, rounds, tuple(states), simple) if quick.satisfiable is None else quick


@timed
@lru_cache(maxsize=2048)
def _decide(formula: Formula, rounds: int, states: tuple[sp.Expr, ...], simple: bool) -> Decision:
    full = with_facts(formula)
    reduced = simplify(full)
    if reduced is FALSE:
        return Decision(False, "inspection")
    covers = [charts(reduced)]
    if not covers[0]:
        return Decision(False, "inspection")
    for level in range(rounds):
        effort = 4**level
        if level == 1 or (level == 0 and rounds == 1):
            alternatives = [charts(reduced, [states]), charts(reduced, keep=states)] if states and level else []
            for cover in [*alternatives, [Chart(reduced, {})]]:
                if cover not in covers:
                    covers.append(cover)
        for cover in covers:
            for chart in list(cover):
                if remaining() < 0.3:
                    note_shortage()
                    return Decision(None)
                found = _try_chart(chart, effort, level, search=bool(chart.solved) or cover is covers[0], simple=simple)
                if found.satisfiable is False:
                    cover.remove(chart)
                elif found.satisfiable:
                    point = {**dict.fromkeys(full.generators, Algebraic.of(1)), **found.point}
                    if full.at(point) is TRUE:
                        return Decision(True, point=_simplest(point, chart, reduced, states) if simple else point)
            if not cover:
                return Decision(False, "solver")
    return Decision(None)


@timed
@lru_cache(maxsize=2048)
def _try_chart(chart: Chart, effort: int, level: int, *, search: bool, simple: bool) -> Decision:
    sampler = Sampler(chart)
    if level == 0 and not simple and (guess := sampler.guess()) is not None:
        return Decision(True, point=guess)
    # Where the search would follow the solver anyway, or the solver is slow, a point that it finds spares the solver.
    goes_first = search and not sampler.dependent and (simple or chart.formula.size > _SHORT)
    if goes_first and (first := next(sampler.search(1, level), None)) is not None:
        return Decision(True, point=first)
    answer = ask(chart.formula, effort)
    points: list[Point] = []
    if search and (answer.satisfiable is None or (answer.satisfiable and simple and not goes_first)):
        points += islice(sampler.search(1 if answer.satisfiable else 2 * effort, level), 3 if simple else 1)
    for variant in range(1, 2 * level + 2):
        if answer.satisfiable is None and not points:
            answer = ask(chart.formula, effort / 2, variant)
    if answer.satisfiable:
        # The solver's point comes last: it depends on the solver's version, and the search does not.
        points = points or [chart.extend({**dict.fromkeys(sampler.free, Algebraic.of(1)), **answer.point})]
    if not points:
        return Decision(answer.satisfiable)
    return Decision(True, point=min(points, key=size))


def _simplest(point: Point, chart: Chart, formula: Formula, states: Collection[sp.Expr]) -> Point:
    """Round in the point's own chart, and then in one whose free variables are the parameters."""
    point = {**point, **Sampler(chart).simplest(point, states)}
    for other in charts(formula, [states]) if chart.solved and not chart.solved.keys() <= {*states} else ():
        if not other.equations and other.formula.at(point) is TRUE:
            return min(point, {**point, **Sampler(other).simplest(point, states)}, key=lambda p: size(p, states))
    return point


def is_impossible(formula: Formula, rounds: int = QUICK) -> bool:
    """True only with a proof."""
    return decide(formula, rounds).satisfiable is False


def implies(hypothesis: Formula, conclusion: Formula, rounds: int = QUICK) -> bool:
    """True only with a proof."""
    return is_impossible(hypothesis & ~conclusion, rounds)


def decide_chart(chart: Chart, rounds: int = NORMAL) -> Decision:
    """For a chart whose formula already holds the facts about its generators."""
    attempts = (_try_chart(chart, 4**level, level, search=True, simple=False) for level in range(rounds))
    return next((found for found in attempts if found.satisfiable is not None), Decision(None))
