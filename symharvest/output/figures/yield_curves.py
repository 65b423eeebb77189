"""The sustainable yield and the profit against the effort."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from scipy.integrate import trapezoid

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.sampling.floats import float_values
from symharvest.algebra.signs.conversion import derivative
from symharvest.bifurcation.analysis import read_ranges
from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.errors import InputError
from symharvest.local.harvesting.harvest_results import Harvest, HarvestPoint
from symharvest.model.definedness import unguarded
from symharvest.model.sliding import Seam, may_jump
from symharvest.numeric.fields import require_values
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.diagrams import mark_points, runs
from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.scenes.diagram_data import Diagram, diagram
from symharvest.scenes.polylines import Branch
from symharvest.scenes.portrait_data import values_on
from symharvest.scenes.views import branch_limits, parameter_ranges

_MARKS = {  # for each list of a result: the gain that it lies on, abbreviation, name, marker and fill
    "maxima": ("yield", "MSY", "local maximum of the yield", "*", style.YELLOW),
    "limits": ("yield", "L", "limit of the yield's growth", "o", style.ORANGE),
    "optimal": ("profit", "δ", "Pontryagin's solution", "*", style.GREEN),
    "undiscounted": ("profit", "0", "the same, with no discount", "^", "white"),
    "myopic": ("profit", "∞", "the same, with an infinite one", "v", "white"),
}
_LINES = {
    "stable": ("-", 2.0),
    "unstable": (style.DASHED, 1.0),
    "while sliding": (style.LONG_DASH, 2.0),
    "with a species lost": (style.DASH_DOT, 1.6),
    "mean over a stable cycle": (style.DOTTED, 1.6),
}


@dataclass(frozen=True)
class _Gain:
    name: str
    colour: str
    expression: sp.Expr
    symbols: tuple[sp.Symbol, ...]  # the effort, and then the states

    def at(self, effort: Any, states: Any) -> np.ndarray:
        """`states` has a row for each variable."""
        return values_on(self.expression, self.symbols, np.array(np.broadcast_arrays(effort, *states), dtype=float))

    def while_sliding(self, seam: Seam, effort: np.ndarray, states: np.ndarray) -> np.ndarray:
        """The two sides count with the weights that they have in Filippov's field."""
        point = dict(zip(self.symbols, (effort, *states), strict=True))
        plus, minus = (float_values(own, point) for own in seam.crossings)
        normal = np.array([float_values(derivative(seam.switch, v), point) + 0 * effort for v in seam.variables])
        shift = 1e-7 * normal * np.linalg.norm(states, axis=0) / np.linalg.norm(normal, axis=0)
        return (minus * self.at(effort, states + shift) - plus * self.at(effort, states - shift)) / (minus - plus)


def yield_curve(
    result: Harvest,
    vary: Any = None,
    *,
    cycles: bool = True,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The yield and the profit of a result of `harvest`, at the equilibria, as its one effort varies.

    `vary` may give the range, as "E=0:2". The profit has its own scale on the right. With `cycles`, the means over
    stable cycles are drawn too, unless the field jumps.
    """
    canvas.check_target(ax, path)
    gains = _gains(result)
    found = diagram(result.model, _range(result, vary, budget), cycles and not may_jump(result.model), budget)
    canvas.warn_of_gaps(found.notes)
    marked = [*_marked_efforts(result), *(as_float(point.parameters[found.parameter]) for point in found.points)]
    if vary is None and max(marked, default=0) > 0:
        found = replace(found, ends=(found.ends[0], min(found.ends[1], 1.25 * max(marked))))
    ax = canvas.axes_for(ax, path)
    spans = [branch_limits([(p, own) for _, p, own in _stretches(found, gain)], found.ends) for gain in gains]
    tops = [high if high > 0 else abs(low) or 1.0 for low, high in spans]
    scales = [tops[0] / top * (0.8 if index else 1) for index, top in enumerate(tops)]  # the two zeros are level
    for gain, scale in zip(gains, scales, strict=True):
        for kind, efforts, heights in _stretches(found, gain):
            dashes, width = _LINES[kind]
            width *= 0.65 if gain is not gains[0] else 1
            ax.plot(efforts, heights * scale, color=gain.colour, ls=dashes, lw=width, label=f"{gain.name}, {kind}")
    low = max(min(0, *(span[0] * scale for span, scale in zip(spans, scales, strict=True))), -0.4 * tops[0])
    ax.set(xlim=found.ends, ylim=canvas.with_margin(low, tops[0] * 1.1, 0.05))
    ax.set(xlabel=style.name(found.parameter), ylabel=gains[0].name)
    ax.axhline(0, color=style.LIGHT_GREY, linewidth=0.8, zorder=1)
    if len(gains) > 1:
        both_ways: Any = (lambda own: own / scales[1], lambda own: own * scales[1])
        right = ax.secondary_yaxis("right", functions=both_ways)
        right.set_ylabel(gains[1].name, color=gains[1].colour)
        ax.yaxis.label.set_color(gains[0].colour)
    labels = []
    for name, (on, short, title, shape, fill) in _MARKS.items():
        for scale in (scale for gain, scale in zip(gains, scales, strict=True) if gain.name == on):
            for point in _at_numbers(getattr(result, name)):
                x, y = as_float(point.effort[found.parameter]), as_float(point.value)
                if canvas.is_visible(ax, (x, y * scale)):
                    look = style.marker(shape, fill, {"*": 12, "o": 11}.get(shape, 8))
                    ax.plot(x, y * scale, label=f"{short}: {title}", clip_on=False, **look)
                    labels.append((short, x, y * scale))
    mark_points(ax, [_mark(found, gains[0], p) for p in found.points if not p.kind.endswith("clinic")], labels)
    return canvas.finished(ax, path, legend)


def _gains(result: Harvest) -> list[_Gain]:
    if not isinstance(result, Harvest):
        raise InputError(f"a {type(result).__name__} has no yield curve. Give the result of harvest(...).")
    model = result.model
    if len(result.efforts) > 1:
        raise InputError("a yield curve has one effort. Name one, and give the others values.")
    require_values(model, but=list(result.efforts))
    given = (("yield", style.BLUE, result.catch), ("profit", style.VERMILION, result.profit))
    return [
        _Gain(name, colour, unguarded(model.expand(own)).xreplace(model.values), (*result.efforts, *model.variables))
        for name, colour, own in given
        if own is not None
    ]


def _at_numbers(points: tuple[HarvestPoint, ...]) -> list[HarvestPoint]:
    return [
        own
        for own in points
        if all(value.is_number for value in (*own.effort.values(), *own.state.values(), own.value))
    ]


def _marked_efforts(result: Harvest) -> list[float]:
    return [as_float(own.effort[result.efforts[0]]) for name in _MARKS for own in _at_numbers(getattr(result, name))]


def _range(result: Harvest, vary: Any, budget: float) -> tuple[Any, ...]:
    """By default from no effort to beyond the bifurcations and the points of the result."""
    model, (effort,) = result.model, result.efforts
    ranges = read_ranges(model, [effort if vary is None else vary])
    if effort not in ranges:
        raise InputError(f"a yield curve varies the effort. Give its range, as in {effort}=0:2.")
    if ends := ranges[effort]:
        return effort, *ends
    low, high = parameter_ranges(model, ranges, budget / 5)[effort]
    return effort, min(low, 0), max(high, sp.Rational(f"{1.25 * max(_marked_efforts(result), default=0):.2g}"))


def _nodes(branch: Branch) -> np.ndarray:
    """Rows of effort and state. The ends are moved a little inward, since the gain may jump at a threshold."""
    nodes = np.column_stack([branch.parameter, branch.states])
    nodes[[0, -1]] += 1e-4 * (nodes[[1, -2]] - nodes[[0, -1]])
    return nodes


def _mark(found: Diagram, gain: _Gain, point: Bifurcation) -> tuple[str, float, float]:
    place = np.array([*map(as_float, (point.parameters[found.parameter], *point.state.values()))])
    ends = [end for branch in found.branches if not branch.seam for end in _nodes(branch)[[0, -1]]]
    if point.kind == "border" and ends:
        place = min(ends, key=lambda end: float(np.linalg.norm(end - place)))
    return point.kind, place[0], float(gain.at(place[:1], place[1:])[0])


def _stretches(found: Diagram, gain: _Gain) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """An unstable equilibrium that lacks a species is left out, and so is an unstable pseudo-equilibrium."""
    for branch in found.branches:
        for is_stable, part in runs(branch.stable[:-1] & branch.stable[1:]):
            efforts, *rows = _nodes(branch)[part].T
            states = np.array(rows)
            if branch.seam:
                yield from [("while sliding", efforts, gain.while_sliding(branch.seam, efforts, states))] * is_stable
            elif np.abs(states).max(axis=1).min() > 1e-9 * np.abs(states).max():
                yield "stable" if is_stable else "unstable", efforts, gain.at(efforts, states)
            elif is_stable:
                yield "with a species lost", efforts, gain.at(efforts, states)
    for loops in found.cycles:
        for is_stable, part in runs([a.stable and b.stable for a, b in pairwise(loops)]):
            efforts = np.array([own.parameters[found.parameter] for own in loops[part]])
            pairs = zip(efforts, loops[part], strict=True)
            if is_stable:
                means = [trapezoid(gain.at(effort, own.points), own.times) / own.period for effort, own in pairs]
                yield "mean over a stable cycle", efforts, np.array(means)
