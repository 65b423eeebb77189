"""All that a bifurcation diagram and a parameter plane show, as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.all_kinds import connection_points, global_curves
from symharvest.bifurcation.analysis import bare_bifurcations, is_placed, read_ranges
from symharvest.bifurcation.bifurcation_results import Bifurcation, Ranges
from symharvest.bifurcation.cycle_branches import CycleBranch, cycle_branches
from symharvest.derivation.blocks import Step, stopped_early
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.cycles import equilibrium_states, find_cycles
from symharvest.numeric.fields import lambdify, require_values
from symharvest.numeric.grids.grid_chains import is_eliminable
from symharvest.numeric.sweeps import sweep
from symharvest.runtime.budget import Outcome, side_by_side, stream_within, usable_cores
from symharvest.scenes.polylines import Branch, Curve, bifurcation_curves, equilibrium_branches
from symharvest.scenes.portrait_data import values_on
from symharvest.scenes.strips import Strip, smoothed, strips
from symharvest.scenes.views import Ends, parameter_ranges

_GRID, _NEWTON_GRID = 220, 80  # points along each side


@dataclass(frozen=True, eq=False)
class Diagram:
    parameter: sp.Symbol
    ends: tuple[float, float]
    branches: Sequence[Branch]
    points: Sequence[Bifurcation]
    cycles: Sequence[CycleBranch]
    notes: Sequence[Step]


class Census(NamedTuple):
    """In the positive domain the first two count interior equilibria, and in the real domain all."""

    equilibria: int
    stable: int
    stable_on_boundary: int
    stable_cycles: int = 0
    unstable_cycles: int = 0

    @property
    def has_cycles(self) -> bool:
        return bool(self.stable_cycles or self.unstable_cycles)


@dataclass(frozen=True, eq=False)
class Plane:
    """`regions` marks, for each census, the points of the grid that have it. The first parameter runs along rows.

    `strips` are the parts between its curves, in the unit square. Those with cycles lie on top of the regions.
    """

    axes: dict[sp.Symbol, np.ndarray]
    limits: list[tuple[float, float]]
    curves: Sequence[Curve]
    points: Sequence[Bifurcation]
    regions: dict[Census, np.ndarray]
    notes: Sequence[Step]
    strips: Sequence[tuple[Census, Strip]] = ()

    def values(self, position: np.ndarray) -> np.ndarray:
        """Of the parameters, at points of the unit square."""
        low, high = np.array(self.limits).T
        return low + position * (high - low)


def diagram(model: Model, vary: Any, with_cycles: bool, budget: float) -> Diagram:
    ranges = _ranges(model, [vary], budget)
    ((parameter, (low, high)),) = ranges.items()
    points = bare_bifurcations(model, *ranges.items(), budget=budget)
    branches = stream_within(budget, equilibrium_branches, model, ranges)
    notes, loops, placed = [*points.notes, *_stopped(branches)], [], _placed(points)
    if with_cycles and len(model.variables) > 1:
        found = cycle_branches(model, (parameter, low, high), budget=budget)
        notes, loops = [*notes, *found.notes], [branch for branch in found if _is_worth_drawing(model, branch)]
        links, gaps = connection_points(points.model, {**ranges}, budget)
        placed, notes = [*placed, *links], [*notes, *gaps]
    return Diagram(parameter, (as_float(low), as_float(high)), branches.items, placed, loops, notes)


def _is_worth_drawing(model: Model, branch: CycleBranch) -> bool:
    """A chaotic attractor holds endless unstable cycles, and a chance few of them would say nothing."""
    return bool(len(branch)) and (len(model.variables) == 2 or bool(branch.start) or any(c.stable for c in branch))


def plane(model: Model, vary: Sequence[Any], with_cycles: bool, budget: float) -> Plane:
    ranges = _ranges(model, vary, budget)
    points = bare_bifurcations(model, *ranges.items(), budget=budget / 3)  # so that continuation soon takes over
    curves = stream_within(budget, bifurcation_curves, model, ranges)
    count = _GRID if is_eliminable(model.without_values(*ranges)) else _NEWTON_GRID
    # The grid keeps off the ends and off round values, where a model is often degenerate.
    fractions = [np.linspace(offset, 1 - 1.3 * offset, count) for offset in (1.4142e-4, 1.7321e-4)]
    axes = {
        parameter: as_float(low) + part * as_float(high - low)
        for (parameter, (low, high)), part in zip(ranges.items(), fractions, strict=True)
    }
    swept = sweep(model if count == _GRID else _widened(model), axes, budget=budget)
    is_counted = (swept.states > 0).all(axis=-1) if model.domain == "positive" else ~np.isnan(swept.states[..., 0])
    counts = np.stack([is_counted, is_counted & swept.is_stable, ~is_counted & swept.is_stable], axis=-1).sum(axis=-2)
    is_known = ~swept.uncertain & _is_allowed(model, axes)
    kinds, sizes = np.unique(counts[is_known], axis=0, return_counts=True)
    regions = {Census(*kind.tolist()): ((counts == kind).all(axis=-1) & is_known).T for kind in kinds[sizes > 8]}
    limits = [(as_float(low), as_float(high)) for low, high in ranges.values()]
    found = Plane(
        axes, limits, curves.items, _placed(points), regions, [*points.notes, *_stopped(curves), *swept.notes]
    )
    return _with_cycles(found, points.model, {**ranges}, budget) if with_cycles and len(model.variables) > 1 else found


def _with_cycles(found: Plane, model: Model, ranges: Ranges, budget: float) -> Plane:
    further, notes = global_curves(model, ranges, found.points, budget)
    low, high = np.array(found.limits).T
    own = [Curve(curve.kind, np.array(curve.points), np.empty((len(curve.points), 0))) for curve in further]
    lines = [
        smoothed((c.parameters - low) / (high - low), c.states if c.states.size else None)
        for c in (*found.curves, *own)
    ]
    curves = [replace(c, parameters=found.values(line)) for c, line in zip((*found.curves, *own), lines, strict=True)]
    parts = sorted(strips(lines), key=lambda strip: strip.thickness)
    places = [(k, dict(zip(ranges, found.values(strip.middle).tolist(), strict=True))) for k, strip in enumerate(parts)]
    outcomes = side_by_side(budget, *((_censuses, model, places[k :: usable_cores()]) for k in range(usable_cores())))
    counted = [(census, parts[k]) for k, census in sorted(item for outcome in outcomes for item in outcome.items)]
    notes += [stopped_early("The count of cycles", why) for why in dict.fromkeys(o.stopped for o in outcomes) if why]
    regions = {census: mask & ~_covered(counted, found) for census, mask in found.regions.items()}
    regions = {
        census: mask for census, mask in regions.items() if mask.sum() > max(8, 0.03 * found.regions[census].sum())
    }
    return replace(found, curves=curves, regions=regions, notes=[*found.notes, *notes], strips=counted)


def _covered(counted: Sequence[tuple[Census, Strip]], found: Plane) -> np.ndarray:
    across, up = (
        (axis - low) / (high - low) for axis, (low, high) in zip(found.axes.values(), found.limits, strict=True)
    )
    mask = np.zeros((len(up), len(across)), dtype=bool)
    for strip in (strip for census, strip in counted if census.has_cycles):
        low, high = (np.interp(across, strip.across, side, np.nan, np.nan) for side in (strip.low, strip.high))
        mask |= (low <= up[:, None]) & (up[:, None] <= high)
    return mask


def at_place(model: Model, values: Mapping[sp.Symbol, float]) -> Model:
    return model.with_values({parameter: f"{value:.9g}" for parameter, value in values.items()})


def _censuses(model: Model, places: Sequence[tuple[int, dict[sp.Symbol, float]]]) -> Iterator[tuple[int, Census]]:
    """Cycles are sought only where there is an interior equilibrium."""
    for index, values in places:
        with suppress(InputError):  # the values may break an assumption
            fixed = at_place(model, values)
            states, field = equilibrium_states(fixed), lambdify(fixed)
            inside = np.array([model.domain == "real" or state.min() > 0 for state in states], dtype=bool)
            stable = np.array(
                [np.linalg.eigvals(np.nan_to_num(field.jacobian(0, s))).real.max() < 0 for s in states], dtype=bool
            )
            loops = [c.stable for c in find_cycles(fixed) if isinstance(c, Cycle)] if inside.any() else []
            loops = loops if len(model.variables) == 2 else [*filter(None, loops)]  # chaos has endless unstable ones
            counts = (inside, inside & stable, ~inside & stable, loops, np.logical_not(loops))
            yield index, Census(*(int(np.sum(own)) for own in counts))


def _widened(model: Model) -> Model:
    """Continuation leaves the window, so the count must too, or a region would end where no curve is."""
    floor = 0 if model.domain == "positive" else -sp.oo
    return model.replace(window={v: (max(floor, 3 * a - 2 * b), 3 * b - 2 * a) for v, (a, b) in model.window.items()})


def _ranges(model: Model, vary: Sequence[Any], budget: float) -> dict[sp.Symbol, Ends]:
    ranges = read_ranges(model, vary)
    require_values(model, but=list(ranges))
    return parameter_ranges(model, ranges, budget / 5)


def _is_allowed(model: Model, axes: dict[sp.Symbol, np.ndarray]) -> np.ndarray:
    fixed = model.without_values(*axes).values
    conditions = [condition.xreplace(fixed) for condition in model.assume]
    relevant = sp.And(*(c for c in conditions if c.free_symbols and c.free_symbols <= axes.keys()))
    return values_on(relevant, list(axes), np.array(np.meshgrid(*axes.values(), indexing="ij")))


def _placed(points: Sequence[Bifurcation]) -> list[Bifurcation]:
    return list(filter(is_placed, points))


def _stopped(outcome: Outcome[Any]) -> list[Step]:
    return [stopped_early("Continuation", outcome.stopped)] if outcome.stopped else []
