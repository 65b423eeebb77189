"""The regimes of a model, under a budget."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import sympy as sp

from symharvest.algebra.cells.projection import TooMany
from symharvest.algebra.exact.evaluation import Point, as_expression
from symharvest.algebra.exact.ratio import to_rational
from symharvest.algebra.signs.formula import Formula, all_of
from symharvest.bifurcation.analysis import read_ranges
from symharvest.bifurcation.bifurcation_results import Ranges
from symharvest.bifurcation.exact.elimination import parameter_scope
from symharvest.bifurcation.partition import thin_points
from symharvest.bifurcation.partition.branches import Branch, Event, Unsettled, branches_and_events
from symharvest.bifurcation.partition.division import Division
from symharvest.bifurcation.partition.tabulating import Statement
from symharvest.bifurcation.regime_results import Regimes
from symharvest.derivation.blocks import step, stopped_early, text
from symharvest.derivation.result import ByName
from symharvest.errors import InputError
from symharvest.local.finding.isolated import isolated_equilibria
from symharvest.model.assumptions import require_consistent, require_continuous
from symharvest.model.model import Model, require_model
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, checked_budget, stream_within

FULL_SHARE = 2 / 3  # of the budget; the rest is for the cases that can be settled without the longest borders
MOST_EXAMPLES_TRIED = 12
_ADVICE = "A larger budget, or values for more parameters, may help."


def regimes(model: Model, vary: Any = None, *, budget: float = DEFAULT_BUDGET) -> Regimes:
    """The open cases of the free parameters: in each, how many equilibria are interior, and which are stable.

    With `vary`, a parameter or a range such as "b=1:2", the thresholds are values of it and the cases are in order
    along it. When the budget, in seconds, runs out, the cases that are settled are returned as incomplete.
    """
    deadline = time.monotonic() + checked_budget(budget)
    blank, ranges = _blank(model, vary)
    outcome = stream_within(budget * FULL_SHARE, _in_full, blank, ranges, None)
    if outcome.items:
        return outcome.items[-1]
    found = stream_within(max(deadline - time.monotonic(), budget / 10), _in_part, blank, ranges).items
    reason = f"the budget of {budget:g} s ran out" if "budget" in str(outcome.stopped) else str(outcome.stopped)
    settled = found[-1] if found else blank
    return replace(settled, notes=(*settled.notes, stopped_early("The search", reason, _ADVICE)))


def small_regimes(model: Model, vary: Any, limit: int, budget: float) -> Regimes | None:
    """All of them, or None if that is out of reach or some level of the projection has more terms than the limit."""
    with suppress(InputError, TooMany):
        found = stream_within(budget, _in_full, *_blank(model, vary), limit).items
        return found[-1] if found and found[-1].complete else None
    return None


def _blank(model: Model, vary: Any) -> tuple[Regimes, Ranges]:
    require_model(model)
    ranges = {} if vary is None else read_ranges(model, [vary])
    model = model.without_values(*ranges) if ranges else model
    if not model.free_parameters and not ranges:
        raise InputError("no parameter is free, so there is only one case. Vary one, or free them all with --symbolic.")
    require_consistent(model)
    for parameter in model.free_parameters:
        require_continuous(parameter)
    applications = [a for piece in model.pieces for a in piece.applications if not (piece.is_algebraic and a.is_Pow)]
    if applications := [*applications, *(g for g in parameter_scope(model, ranges).generators if not g.is_Symbol)]:
        raise InputError(
            f"regimes are found for rational terms, roots and switches, and the model has {applications[-1]}. If that "
            "holds no state, make it a parameter of its own. Otherwise use bifurcations, or plot with --vary."
        )
    only = model.free_parameters[0] if len(model.free_parameters) == 1 else None
    varied, ends = next(iter(ranges.items()), (only, None))
    return Regimes(model, varied, scope=text(", with {} from {} to {},", varied, *ends) if ends else ()), ranges


def _allowed(model: Model, ranges: Ranges) -> Formula:
    """Without the parameters for which the model has no value at any state."""
    common = (
        part for part in model.pieces[0].defined.conjuncts if all(part in own.defined.conjuncts for own in model.pieces)
    )
    return parameter_scope(model, ranges) & all_of(part for part in common if {*part.generators} <= {*model.parameters})


def _in_full(blank: Regimes, ranges: Ranges, limit: int | None) -> Iterator[Regimes]:
    """Each result improves on the last: at first, every event counts as an exception in every case."""
    allowed = _allowed(blank.model, ranges)
    try:
        branches, events = branches_and_events(blank.model, allowed)
        if limit and max((event.weight for event in events), default=0) > limit:
            raise TooMany
        statement = _statement(blank, branches, events, allowed, limit)
    except Unsettled as obstacle:
        yield replace(blank, notes=(step("{}", str(obstacle)),))
        return
    _add_examples(statement)
    statement.doubts = {
        case: list(dict.fromkeys(p for e in events for p in e.borders)) for case in statement.conditions
    }
    yield statement.result(blank)
    progress.report("Checking the points between the cells")
    outcomes = [case.outcome for case in statement.conditions]
    for case, condition in statement.conditions.items():
        differs = partial(_differs, blank.model, case.counts)
        condition, statement.doubts[case] = thin_points.exceptions(condition, events, allowed, differs)
        if not statement.doubts[case] and outcomes.count(case.outcome) == 1:
            condition = thin_points.without_seams(condition, events, allowed)
        statement.conditions[case] = condition
        yield statement.result(blank)
    of_the_count = [event for event in events if event.kind not in ("zero", "pair")]
    checked = {
        number: thin_points.exceptions(condition, of_the_count, allowed, partial(_differs, blank.model, (number,)))
        for number, condition in statement.existence.items()
    }
    statement.existence = {number: condition for number, (condition, _) in checked.items()}
    statement.unproved_existence = {number for number, (_, doubts) in checked.items() if doubts}
    yield statement.result(blank)


def _in_part(blank: Regimes, ranges: Ranges) -> Iterator[Regimes]:
    """With only the lighter events as borders. A case is settled once no event at all can happen in it."""
    allowed = _allowed(blank.model, ranges)
    with suppress(Unsettled):
        branches, events = branches_and_events(blank.model, allowed)
        stages = [[e for e in events if e.weight <= most] for most in (4, 12)]
        stages += [[e for e in events if e.kind != "pair" or e.weight <= most] for most in (0, 12, 40)]
        best = (-1, False)
        for used in dict.fromkeys(tuple(stage) for stage in stages if stage != events):
            statement = _statement(blank, branches, list(used), allowed, None)
            statement.is_complete = False
            statement.knows_existence = all(e in used or e.is_silent or e.kind == "pair" for e in events)
            statement.conditions = {
                case: condition
                for case, condition in statement.conditions.items()
                if thin_points.is_exact(condition) and all(thin_points.avoids(condition, e, allowed) for e in events)
            }
            if (reach := (len(statement.conditions), statement.knows_existence)) > best:
                _add_examples(statement)
                best = reach
                yield statement.result(blank)


def _statement(
    blank: Regimes, branches: list[Branch], events: list[Event], allowed: Formula, limit: int | None
) -> Statement:
    progress.report("Dividing the parameters into cells")
    parameters = list(dict.fromkeys([*blank.model.free_parameters, *allowed.generators, *filter(None, [blank.varied])]))
    division = Division(branches, events, parameters, allowed, blank.varied, limit)
    if not division.cases:
        raise Unsettled("The assumptions leave no open set of parameters. Solve their equation for one parameter.")
    progress.report("Describing the cases")
    return Statement(blank.model, division, branches, events, allowed)


def _add_examples(statement: Statement) -> None:
    """The second check: the equilibria at each example are found again, by another method."""
    model, division = statement.model, statement.division
    for case in statement.conditions:
        samples = division.samples(case)[:MOST_EXAMPLES_TRIED]
        points = (
            dict(zip(division.cells.variables, map(to_rational, own), strict=True))
            for own in chain(samples, division.nudged(samples[0]))
        )
        values = next((own for own in points if _counts(model, own) == case.counts), None)
        assert values is not None, f"a case contradicts the equilibria at {samples[0]}"
        statement.examples[case] = ByName({p: values[p] for p in model.parameters if p in values})


def _counts(model: Model, values: Mapping[sp.Expr, sp.Expr]) -> tuple[int, int, int] | None:
    """None if the interior holds a continuum."""
    try:
        points = [own.content for own in isolated_equilibria(model.with_values(values)) if own.kind == "equilibrium"]
    except InputError:  # the model has no value here
        points = []
    inside = [point for point in points if all(value.free_symbols or value > 0 for value in point.state.values())]
    if any(point.type == "non-isolated" for point in inside):
        return None
    stable = [point for point in points if point.routh_hurwitz and all(test > 0 for test in point.routh_hurwitz)]
    return len(inside), (both := sum(point in inside for point in stable)), len(stable) - both


def _differs(model: Model, counts: tuple[int, ...], point: Point) -> bool:
    values = {p: as_expression(point[p]) if p in point else sp.S.One for p in model.free_parameters}
    return (
        all(value.is_Rational for value in values.values()) and (_counts(model, values) or ())[: len(counts)] != counts
    )
