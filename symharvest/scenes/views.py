"""What a figure looks at when nobody says: the limits of states, and the ranges of parameters."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.analysis import bare_bifurcations
from symharvest.bifurcation.bifurcation_results import Ranges
from symharvest.bifurcation.continuation.seeding import chosen_range
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.fields import lambdify
from symharvest.numeric.integration.state_space import beyond_region

Ends = tuple[sp.Expr, sp.Expr]
_FAR = 30  # a bifurcation at so many times a parameter's own value would squeeze the rest out of sight


def state_limits(model: Model, centres: np.ndarray, extents: np.ndarray) -> np.ndarray:
    """A row (low, high) for each variable: its window, or else room around the `centres` and for the `extents`.

    Both have a row for each point. Centres are equilibria, and the flow goes round them.
    """
    points = np.vstack([centres, extents])
    points = points if len(points) else np.zeros((1, len(model.variables)))
    low, high = points.min(axis=0), points.max(axis=0)
    if model.domain == "positive":
        inside = centres[(centres > 0).all(axis=1)]
        high = np.maximum(1.15 * high, (1.7 if len(model.variables) > 1 else 1.3) * inside.max(axis=0, initial=0))
        high = np.array([top or _turning_size(model, index, high) for index, top in enumerate(high)])
        limits = np.column_stack([0 * high, high])
    else:
        is_flat = high - low <= 1e-6 * np.maximum(np.abs(low), np.abs(high))
        margin = np.where(is_flat, np.maximum(np.abs(high), 1), _margin(len(centres)) * (high - low))
        limits = np.column_stack([low - margin, high + margin])
    limits = _fitted_to_region(model, limits) if model.region and len(limits) <= 2 else limits
    for index, variable in enumerate(model.variables):
        if variable in model.window:
            limits[index] = [*map(as_float, model.window[variable])]
    return limits


def _fitted_to_region(model: Model, limits: np.ndarray) -> np.ndarray:
    """The whole region, in each direction in which it ends within a few times the view."""
    wide = limits + np.ptp(limits, axis=1, keepdims=True) * [-4 * (model.domain == "real"), 4]
    grid = np.stack(np.meshgrid(*(np.linspace(low, high, 401) for low, high in wide)), axis=-1)
    if not len(inside := grid[beyond_region(model, grid) <= 0]):
        return limits
    ends = np.column_stack([inside.min(axis=0), inside.max(axis=0) + np.ptp(wide, axis=1) / 400])
    return np.where((ends - wide) * [1, -1] > 0, ends, limits)


def _margin(centres: int) -> float:
    """A lone equilibrium needs the most room, since little else says how far the flow goes."""
    return {0: 0.05, 1: 0.4}.get(centres, 0.25)


def decades(paths: np.ndarray) -> np.ndarray | None:
    """Limits for logarithmic axes, if every coordinate of the paths is positive and spans several decades."""
    low, high = paths.min(axis=0), paths.max(axis=0)
    return np.column_stack([low / 2, high * 2]) if ((low > 0) & (high > 3e3 * low)).all() else None


def _turning_size(model: Model, index: int, sizes: np.ndarray) -> float:
    """For a population that is zero at every equilibrium: a little beyond the level at which some rate changes sign."""
    levels = np.geomspace(1e-8, 1e8, 321)
    states = np.repeat((0.1 * np.where(sizes > 0, sizes, 1.0))[:, None], len(levels), axis=1)
    states[index] = levels
    with np.errstate(all="ignore"):
        signs = np.sign(lambdify(model)(0, states))
    turns = levels[1:][(signs[:, 1:] * signs[:, :-1] < 0).any(axis=0)]
    return 1.5 * float(turns[0]) if len(turns) else float(sizes.max()) or 1.0


def zoomed(model: Model, limits: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Narrower where a positive coordinate of the state could not be told from zero."""
    is_lost = (model.domain == "positive") & (state > 0) & (state < 0.04 * limits[:, 1])
    return np.where(is_lost[:, None], np.outer(state, [0, 4]), limits)


def branch_limits(lines: Sequence[tuple[np.ndarray, np.ndarray]], ends: tuple[float, float]) -> tuple[float, float]:
    """The least and greatest height of polylines (parameter, height), but for a tail that runs off to infinity."""
    if not lines:
        return 0.0, 1.0
    samples = np.linspace(*ends, 101)
    heights = np.concatenate([height for _, height in lines])
    table = np.full((2, len(samples)), np.nan)
    for line in lines:
        for (p, u), (q, v) in pairwise(zip(*line, strict=True)):
            covered = (min(p, q) <= samples) & (samples <= max(p, q))
            values = np.interp(samples[covered], *((((p, q), (u, v))) if p <= q else ((q, p), (v, u))))
            table[:, covered] = np.fmin(table[0, covered], values), np.fmax(table[1, covered], values)
    low, high = float(heights.min()), float(heights.max())
    if np.isfinite(table).any():
        usual_low, usual_high = np.nanquantile(table[0], 0.1), np.nanquantile(table[1], 0.9)
        if (spread := usual_high - usual_low) > 0:
            low = low if low > usual_low - 4 * spread else usual_low - spread
            high = high if high < usual_high + 4 * spread else usual_high + spread
    if high - low <= 1e-9 * abs(high):
        return low - (abs(low) or 1.0) / 2, high + (abs(high) or 1.0) / 2
    return low, high


def parameter_ranges(model: Model, ranges: Ranges, budget: float) -> dict[sp.Symbol, Ends]:
    """A range that is not given holds the parameter's value and the bifurcations near it."""
    if all(ranges.values()):
        return {parameter: ends for parameter, ends in ranges.items() if ends}
    points = [point.parameters for point in bare_bifurcations(model, *ranges.items(), budget=budget)]
    found = {}
    for parameter, ends in ranges.items():
        values = [as_float(point[parameter]) for point in points if point[parameter].is_number]
        if not ends and len(ranges) == 2:
            values += _on_a_slice(model, parameter, ranges, points, budget)
        found[parameter] = ends or _around(model, parameter, values, is_alone=len(ranges) == 1)
    return found


def _on_a_slice(model: Model, parameter: sp.Symbol, ranges: Ranges, points: list[Any], budget: float) -> list[float]:
    """The bifurcations in one parameter while the other has a typical value."""
    ((other, ends),) = (item for item in ranges.items() if item[0] != parameter)
    known = [as_float(point[other]) for point in points if point[other].is_number]
    guesses = [f"{0.9 * np.median(known):.3g}"] if known else ["0.9", "3.1"]
    given = [(ends[0] + ends[1]) / 2] if ends else [model.values[other]] if other in model.values else []
    values: list[sp.Expr] = []
    for typical in given or guesses:
        with suppress(InputError):  # the value may break an assumption
            found = bare_bifurcations(model.with_values({other: typical}), parameter, budget=budget)
            values += [point.parameters[parameter] for point in found]
    return [as_float(value) for value in values if value.is_number]


def _around(model: Model, parameter: sp.Symbol, values: list[float], is_alone: bool) -> Ends:
    own = [as_float(model.values[parameter])] if parameter in model.values else []
    typical = abs(own[0]) if own and own[0] else float(np.median(np.abs(values or [1.0])))
    values = [value for value in values if abs(value) <= _FAR * typical] or sorted(values, key=abs)[:1]
    low, high = min([*values, *own] or [0.0]), max([*values, *own] or [0.0])
    margin = max((high - low) / 3, abs(high) / 4) if high > low else abs(high) or 2.0
    if is_alone and len(values) > 2 and 1e-6 * margin < np.ptp(values) < margin / 5:  # a cluster needs a close look
        low, high, margin = min(values), max(values), float(np.ptp(values))
    low, high = low - margin, high + margin
    if chosen_range(model, parameter)[0] == 0 and low < high / 6:
        low = 0.0
    unit = sp.Integer(10) ** int(np.floor(np.log10(high - low)) - 1)
    return unit * int(np.floor(low / float(unit) + 1e-9)), unit * int(np.ceil(high / float(unit) - 1e-9))
