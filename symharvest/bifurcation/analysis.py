"""The bifurcation analysis: exact where it can be, and by continuation where it cannot."""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.signs.formula import FALSE
from symharvest.bifurcation.bifurcation_results import Bifurcation, Bifurcations, Ranges
from symharvest.bifurcation.exact.elimination import exact_points
from symharvest.bifurcation.exact.surfaces import TESTS, surfaces
from symharvest.bifurcation.point_remarks import Search, with_remarks
from symharvest.derivation.blocks import Step, step, stopped_early
from symharvest.derivation.result import ByName
from symharvest.errors import InputError
from symharvest.model.arguments import parse_range
from symharvest.model.assumptions import require_consistent, require_continuous
from symharvest.model.model import Model, require_model
from symharvest.model.sliding import seams, unclassified
from symharvest.runtime.budget import Outcome, checked_budget, in_reserve, side_by_side, stream_within


def read_ranges(model: Model, vary: Sequence[Any]) -> Ranges:
    """From parameters, triples (parameter, low, high), or text such as "b=1:2"."""
    require_model(model)
    ranges: Ranges = {}
    for item in vary:
        if isinstance(item, tuple | list):
            name, ends = item[0] if item else "", item[1] if len(item) == 2 else item[1:]
        else:
            name, _, ends = str(item).partition("=")
        parameter = model.parameter(name)
        require_continuous(parameter)
        if parameter in ranges:
            raise InputError(f"'{parameter}' is varied twice. Name two different parameters.")
        ranges[parameter] = parse_range(ends) if ends else None
    if len(ranges) not in (1, 2):
        raise InputError("name one or two parameters to vary, as in b or b=1:2.")
    return ranges


def local_bifurcations(model: Model, *vary: Any, budget: float) -> Bifurcations:
    """For points, continuation runs beside an elimination that does not finish at once."""
    deadline = time.monotonic() + checked_budget(budget)
    found, search = _located(model, read_ranges(model, vary), budget)
    return with_remarks(found, model, search, budget, deadline)


def bare_bifurcations(model: Model, *vary: Any, budget: float) -> Bifurcations:
    """Without the remarks on the domain and on rounding, for a caller that would not show them."""
    return _located(model, read_ranges(model, vary), budget)[0]


def _located(model: Model, ranges: Ranges, budget: float) -> tuple[Bifurcations, Search | None]:
    """With the search that gave the points, if one did so alone and finished."""
    freed = model.without_values(*ranges)
    require_consistent(freed)
    is_symbolic = any(parameter not in ranges for parameter in freed.free_parameters)
    if is_symbolic:
        kinds = side_by_side(budget, *((_exactly, freed, ranges, name) for name in TESTS[len(ranges)]))
        stopped = next((own.stopped for own in kinds if own.stopped), None)
        outcome, continued = Outcome([item for own in kinds for item in own.items], stopped), None
    else:
        outcome, continued = _both_ways(model, freed, ranges, checked_budget(budget))
    points = [item for item in dict.fromkeys(outcome.items) if isinstance(item, Bifurcation)]
    notes = [item for item in dict.fromkeys(outcome.items) if isinstance(item, Step)]
    if outcome.stopped:
        notes.append(
            step("The exact analysis stopped early: {}. Kinds that it had not reached may be missing.", outcome.stopped)
        )
    search: Search | None = None if is_symbolic or outcome.stopped else _by_elimination
    if continued is not None:
        points += [
            replace(p, basis="numerical")
            for p in continued.items
            if isinstance(p, Bifurcation) and not any(_same(p, q) for q in points)
        ]
        notes += [note for note in continued.items if isinstance(note, Step)]
        notes += [stopped_early("Continuation", continued.stopped)] if continued.stopped else []
        search = None if outcome.stopped or continued.stopped else _by_continuation
    if not is_symbolic:
        points.sort(key=position)
    points.sort(key=lambda point: not point.is_crossed)
    return Bifurcations(freed, ByName(ranges), tuple(points), not notes, tuple(notes)), search


def _both_ways(model: Model, freed: Model, ranges: Ranges, budget: float) -> tuple[Outcome[Any], Outcome[Any] | None]:
    """An elimination mostly ends at once or never. So it is given up some time after continuation has finished."""
    is_beaten, start = threading.Event(), time.monotonic()

    def continued(_: threading.Event) -> Outcome[Any]:
        found = stream_within(max(start + budget - time.monotonic(), budget / 2), _by_continuation, model, ranges)
        patience = start + _PATIENCE[len(ranges)] * budget - time.monotonic()
        if not found.stopped:
            timer = threading.Timer(max(patience, 0), is_beaten.set)
            timer.daemon = True
            timer.start()
        return found

    with in_reserve(_HEAD_START * budget, continued) as numerical:
        outcome = stream_within(budget, _exactly, freed, ranges, None, until=is_beaten)
        if outcome.stopped and is_beaten.is_set():
            outcome = replace(outcome, stopped="elimination was too slow for this budget")
        return outcome, numerical() if outcome.stopped or _TRANSCENDENTAL in outcome.items else None


_HEAD_START, _PATIENCE = 1 / 40, {1: 1 / 2, 2: 1 / 7}  # parts of the budget; the latter by the number of parameters
_TRANSCENDENTAL = step(
    "The model has a transcendental term, so the points come from numerical continuation.", basis="numerical"
)


def _exactly(model: Model, ranges: Ranges, kind: str | None) -> Iterator[Bifurcation | Step]:
    """The surfaces of one kind, or else the points of all."""
    is_planar = len(model.variables) <= 2 and len(ranges) == 1 and unclassified(model) is FALSE
    if not is_planar and any(seam.opposed is not FALSE for seam in seams(model)):
        yield step(
            "Pseudo-equilibria may have further bifurcations. Only a simple zero eigenvalue in one parameter is sought."
        )
    if kind:
        yield from surfaces(model, ranges, kind)
    elif all(piece.is_algebraic for piece in model.pieces):
        yield from exact_points(model, ranges)
    else:
        yield _TRANSCENDENTAL


def _by_elimination(model: Model, ranges: Ranges) -> Iterator[Bifurcation | Step]:
    return exact_points(model.without_values(*ranges), ranges)


def _by_continuation(model: Model, ranges: Ranges) -> Iterator[Bifurcation | Step]:
    from symharvest.bifurcation.continuation.special_points import continued_points

    return continued_points(model, ranges)


def is_placed(point: Bifurcation) -> bool:
    """Whether it has a `position` in numbers."""
    return all(value.is_number for value in (*point.parameters.values(), *point.state.values()))


def position(point: Bifurcation) -> list[float]:
    return [as_float(value) for value in (*point.parameters.values(), *point.state.values())]


def _same(first: Bifurcation, second: Bifurcation) -> bool:
    pairs = zip(position(first), position(second), strict=True)
    return all(math.isclose(a, b, rel_tol=1e-8, abs_tol=1e-12) for a, b in pairs)
