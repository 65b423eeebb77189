"""Where continuation looks: the ranges, the scales, and the equilibria that it starts from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.intervals.enclosure import enclose
from symharvest.algebra.intervals.outward import middle
from symharvest.bifurcation.bifurcation_results import Ranges
from symharvest.bifurcation.continuation.arclength import FAILURES, Frame, Vector
from symharvest.bifurcation.continuation.defining import Defining, Sheet
from symharvest.local.finding.locating import search_window
from symharvest.model.model import Model

_FRACTIONS = (0.0013, 0.2719, 0.5231, 0.7649, 0.9987)  # of a range; round values are often degenerate
_SEARCHES = ((10**8, 120), (10**3, 120), (1, 400))  # multiples of the default window, each with a limit on boxes
_MARGIN = 1e-4  # curves go on beyond a range, so that a point at its end is inside a step


def chosen_range(model: Model, parameter: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """For a parameter without a range: up to ten times its value, on the sides of zero that it may take."""
    value = model.values.get(parameter, sp.S.Zero)
    is_positive = parameter.is_nonnegative or (
        model.domain == "positive" and parameter not in model.real and value >= 0
    )
    reach = 10 * (abs(value) if is_positive and value != 0 else max(abs(value), sp.S.One))
    return (sp.S.Zero if is_positive else -reach), reach


def closed_ranges(model: Model, ranges: Ranges) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
    return {parameter: ends or chosen_range(model, parameter) for parameter, ends in ranges.items()}


def slice_values(low: float, high: float, own: float | None) -> list[float]:
    """Spread over the range, over its decades when it has several, and with the model's own value."""
    values = [low + fraction * (high - low) for fraction in _FRACTIONS]
    if 0 < 30 * low < high:
        values += [low * (high / low) ** fraction for fraction in (0.01, 0.33, 0.66)]
    elif low <= 0 < high:
        values.append(0.0431 * high)
    return [*([own] if own is not None and low < own < high else []), *values]


def equilibria_at(model: Model, defining: Defining, sheet: Sheet, values: Sequence[float]) -> Iterator[Vector]:
    """The sheet's equilibria at these parameter values: all in a wide window, if a short search can enclose them."""
    symbols, window = defining.circuit.variables, search_window(model)
    numbers = {symbols[i]: sp.Rational(value) for i, value in zip(defining.parameters, values, strict=True)}
    equations, unknowns = [e.xreplace(numbers) for e in sheet.case.equations], [symbols[i] for i in sheet.states]
    names = [model.variables[i] for i in sheet.states]
    starts = []
    for widening, limit in _SEARCHES[-1:] if all(v in model.window for v in names) else _SEARCHES:
        sides = [window[v] if v in model.window else (widening * window[v][0], widening * window[v][1]) for v in names]
        found = enclose(equations, unknowns, sides, limit)
        starts += [[float(point[v]) for v in unknowns] for point in found.points]
        if not found.unresolved:
            break
    guesses = [[middle(side) for side in box] for box in found.unresolved[:10]]
    if guesses:
        random = np.random.default_rng(0)
        guesses += [[as_float(model.initial.get(v, sp.S.One)) for v in names]]
        guesses += (10 ** random.uniform(-2, 1, (12, len(names)))).tolist()
    for index, start in enumerate([*starts, *guesses]):
        point = sheet.placed(np.array([0.0] * defining.size + list(values)))
        point[sheet.states] = start
        if index < len(starts) or _converges(sheet, point):
            yield point


def _converges(sheet: Sheet, point: Vector) -> bool:
    """Newton's method on the states, in place."""
    with suppress(*FAILURES):
        for _ in range(40):
            table = sheet.equations(point)
            change = np.linalg.solve(table[:, 1 : 1 + len(sheet.states)], table[:, 0])
            point[sheet.states] -= change
            if np.abs(change).max() <= 1e-11 * np.abs(point).max():
                return True
    return False


def frame_for(model: Model, ends: Sequence[tuple[float, float]], seeds: Sequence[Vector]) -> Frame:
    """Each state is scaled by the sizes that it takes at the seeds, and each parameter by its range."""
    rows = []
    for i, (variable, window) in enumerate(search_window(model).items()):
        low, high = map(as_float, window)
        sizes = [abs(seed[i]) for seed in seeds if abs(seed[i]) > 1e-14]
        typical = float(np.median(sizes)) if sizes else min(1.0, high - low)
        floor = 0.3 * max(typical, 1e-3 * max(sizes, default=0), 1e-2 * (high - low) * (variable in model.window))
        reach = 1e4 * max(abs(low), abs(high), *sizes)
        rows.append((-1e-3 * floor if model.domain == "positive" else -reach, reach, floor, inf))
    for low, high in ends:
        width = high - low or max(abs(low), 1.0) * 1e-3
        floor = min(0.1 * width, low) if low > 0 else 0.1 * width
        rows.append((low - _MARGIN * floor, high + _MARGIN * width, floor, width))
    return Frame(*np.array(rows).T)
