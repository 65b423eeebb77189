"""The bifurcations of equilibria, and on request those of orbits as well."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.analysis import is_placed, local_bifurcations, position, read_ranges
from symharvest.bifurcation.bifurcation_results import Bifurcation, Bifurcations, GlobalCurve, Ranges
from symharvest.derivation.blocks import Step, step, stopped_early
from symharvest.model.model import Model
from symharvest.runtime.budget import DEFAULT_BUDGET, side_by_side

_PLANAR = step("Connections between saddles are sought only in the plane.")


def bifurcations(model: Model, *vary: Any, with_global: bool = False, budget: float = DEFAULT_BUDGET) -> Bifurcations:
    """The local bifurcations as one parameter varies, or those of codimension two as two do.

    Each of `vary` is a parameter, a triple (parameter, low, high), or text such as "b=1:2". With numbers for all the
    other parameters the result lists points, and otherwise surfaces. Points come from elimination, or from numerical
    continuation if that does not finish in `budget` seconds. The notes also say what the positive domain leaves out,
    and whether the result rests on a rounded decimal.

    `with_global` adds connections between saddles, folds of cycles, period doublings and grazings, in floating point:
    as points in one parameter, and as `curves` in two. They have a budget of their own.
    """
    if not with_global:
        return local_bifurcations(model, *vary, budget=budget)
    from symharvest.bifurcation.continuation.seeding import closed_ranges
    from symharvest.numeric.fields import require_values

    require_values(model, but=list(ranges := read_ranges(model, vary)))
    local, closed = local_bifurcations(model, *vary, budget=budget), closed_ranges(model, ranges)
    sentence = "Global bifurcations were sought for {} from {} to {}. Give a range to look elsewhere."
    notes = [step(sentence, p, *closed[p], basis="numerical") for p, ends in ranges.items() if ends is None]
    if len(ranges) == 2:
        curves, gaps = global_curves(local.model, {**closed}, local.points, budget)
        found = replace(local, curves=tuple(curves))
    else:
        points, gaps = global_points(local.model, {**closed}, budget)
        placed = all(map(is_placed, local))
        found = replace(local, points=tuple(sorted([*local, *points], key=position) if placed else [*local, *points]))
    notes += [*gaps, *[_PLANAR] * (len(model.variables) > 2)]
    notes += [step("No local bifurcation is missing.")] * local.complete
    notes.append(step("The search for global ones is numerical, so there may be others.", basis="numerical"))
    return replace(found, complete=False, notes=(*local.notes, *notes))


def _floats(ranges: Ranges) -> dict[Any, tuple[float, float]]:
    return {parameter: (as_float(ends[0]), as_float(ends[1])) for parameter, ends in ranges.items() if ends}


def global_points(model: Model, ranges: Ranges, budget: float) -> tuple[list[Bifurcation], list[Step]]:
    """The model has no value for the varied parameter."""
    from symharvest.bifurcation.cycle_branches import cycle_branches
    from symharvest.bifurcation.global_kinds.on_a_line import special_cycles

    if len(model.variables) == 1:
        return [], []
    points, notes = connection_points(model, ranges, budget)
    branches = cycle_branches(model, *ranges.items(), budget=budget)
    return [*points, *special_cycles(model, branches)], [*notes, *branches.notes]


def connection_points(model: Model, ranges: Ranges, budget: float) -> tuple[list[Bifurcation], list[Step]]:
    from symharvest.bifurcation.global_kinds.on_a_line import connections

    jobs = [(connections, model, *pair) for pair in _floats(ranges).items() if len(model.variables) == 2]
    return _gathered(budget, jobs)


def global_curves(
    model: Model, ranges: Ranges, local: Sequence[Bifurcation], budget: float
) -> tuple[list[GlobalCurve], list[Step]]:
    from symharvest.bifurcation.global_kinds.in_a_plane import curves_of

    placed = list(filter(is_placed, local))
    families = {1: [], 2: ["connections", "cycles"]}.get(len(model.variables), ["cycles"])
    return _gathered(budget, [(curves_of, family, model, _floats(ranges), placed) for family in families])


def _gathered(budget: float, jobs: list[Any]) -> tuple[list[Any], list[Step]]:
    outcomes = side_by_side(budget, *jobs)
    stops = dict.fromkeys(outcome.stopped for outcome in outcomes if outcome.stopped)
    notes = [
        stopped_early("The search for global bifurcations", why, "A larger budget may find more.") for why in stops
    ]
    return [item for outcome in outcomes for item in outcome.items], notes
