"""Bifurcation diagrams in one parameter, and parameter planes."""

from collections.abc import Iterator, Sequence
from itertools import cycle, groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle
from scipy.ndimage import distance_transform_edt, gaussian_filter

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.cycle_branches import CycleBranch
from symharvest.model.model import Model
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.figure_options import checked_model
from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.scenes.diagram_data import Census, Diagram, Plane, diagram, plane
from symharvest.scenes.views import branch_limits

Mark = tuple[str, float, float]  # the kind of a point, and where it is

_POINTS = {  # abbreviation, name, marker and fill
    "saddle-node": ("SN", "saddle-node", "o", style.SKY),
    "transcritical": ("TC", "transcritical", "s", style.YELLOW),
    "pitchfork": ("PF", "pitchfork", "v", style.PURPLE),
    "hopf": ("H", "Hopf", "D", style.VERMILION),
    "border": ("B", "border", "P", "white"),
    "cusp": ("CP", "cusp", "^", style.SKY),
    "bautin": ("GH", "Bautin", "D", style.YELLOW),
    "bogdanov-takens": ("BT", "Bogdanov–Takens", "o", style.BLACK),
    "fold of cycles": ("SNC", "fold of cycles", "^", style.GREEN),
    "period doubling": ("PD", "period doubling", "p", style.ORANGE),
    "unbounded period": ("∞", "unbounded period", "X", "white"),
}
_CURVES = {
    "saddle-node": (style.BLUE, "-"),
    "transcritical": (style.BLACK, style.DASHED),
    "pitchfork": (style.GREEN, style.LONG_DASH),
    "hopf": (style.VERMILION, style.DASH_DOT),
    "border": (style.BLACK, style.DOTTED),
}
_SHADES = (style.GREY, style.SKY, style.YELLOW, style.GREEN, style.PURPLE, style.ORANGE, style.BLUE, style.VERMILION)


def bifurcation_diagram(
    model: Model,
    vary: Any,
    *,
    variable: Any = None,
    cycles: bool = True,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """One `variable`, by default the first, at the equilibria and at the extremes of the cycles as a parameter varies.

    `vary` is a parameter, a triple (parameter, low, high), or text such as "b=1:2". Stable branches are solid and
    unstable ones dashed. The figure is saved if there is a `path`. Each search has `budget` seconds.
    """
    canvas.check_target(ax, path)
    shown = checked_model(model).variables[0] if variable is None else model.variable(variable)
    found, index = diagram(model, vary, cycles, budget), model.variables.index(shown)
    canvas.warn_of_gaps(found.notes)
    ax = canvas.axes_for(ax, path)
    lines = [*_equilibria(ax, found, index), *(line for b in found.cycles for line in _cycles(ax, b, found, shown))]
    marks = [(p.kind, as_float(p.parameters[found.parameter]), as_float(p.state[shown])) for p in found.points]
    marks += [mark for branch in found.cycles for mark in _cycle_marks(branch, found, shown)]
    low, high = map(as_float, model.window[shown]) if shown in model.window else branch_limits(lines, found.ends)
    ax.set(xlim=found.ends, ylim=canvas.with_margin(low, high, 0.05))
    ax.set(xlabel=style.name(found.parameter), ylabel=style.name(shown))
    _mark(ax, marks)
    if not lines:
        ax.text(
            0.5, 0.5, f"No equilibrium was found in the {model.domain} domain.", transform=ax.transAxes, ha="center"
        )
    return canvas.finished(ax, path, legend)


def _runs(is_stable: Sequence[bool]) -> Iterator[tuple[bool, slice]]:
    """From the stability of each segment, the nodes of each stretch."""
    for stable, indices in groupby(range(len(is_stable)), is_stable.__getitem__):
        run = list(indices)
        yield bool(stable), slice(run[0], run[-1] + 2)


def _equilibria(ax: Axes, found: Diagram, index: int) -> list[tuple[np.ndarray, np.ndarray]]:
    stretches = [
        (stable, branch.parameter[part], branch.states[part, index])
        for branch in found.branches
        for stable, part in _runs(branch.stable[:-1] & branch.stable[1:])
    ]
    for stable, values, heights in sorted(stretches, key=lambda stretch: not stretch[0]):
        if stable:
            ax.plot(values, heights, color=style.BLACK, linewidth=1.9, zorder=4, label="stable equilibrium")
        else:
            # Equilibria that share this variable overlap. The white under each keeps their dashes from filling in.
            ax.plot(values, heights, color="white", linewidth=1.3, zorder=3)
            ax.plot(values, heights, color=style.BLACK, ls=style.DASHED, lw=1, zorder=3, label="unstable equilibrium")
    return [stretch[1:] for stretch in stretches]


def _cycles(ax: Axes, branch: CycleBranch, found: Diagram, shown: Any) -> list[tuple[np.ndarray, np.ndarray]]:
    critical = branch.folds + branch.period_doublings  # at these, and at a Hopf point, the neighbour decides
    rows = [(c.parameters[found.parameter], *c.extent[shown], np.nan if c in critical else c.stable) for c in branch]
    first, last = (
        [(as_float(hopf.parameters[found.parameter]), *[as_float(hopf.state[shown])] * 2, np.nan)] if hopf else []
        for hopf in (branch.start, branch.end)
    )
    values, lows, highs, flags = np.array([*first, *rows, *last], dtype=float).T
    for stable, part in _runs(np.fmin(flags[:-1], flags[1:]) == 1):
        colour, dashes, label = (style.GREEN, "-", "stable") if stable else (style.PURPLE, style.DASH_DOT, "unstable")
        if stable:
            ax.fill_between(values[part], lows[part], highs[part], color=_tint(colour, 0.12), linewidth=0)
        for heights in (lows, highs):
            ax.plot(values[part], heights[part], color=colour, ls=dashes, lw=1.5, zorder=3.5, label=f"{label} cycle")
    return [(values, lows), (values, highs)]


def _cycle_marks(branch: CycleBranch, found: Diagram, shown: Any) -> Iterator[Mark]:
    ends = branch[-1:] if branch.ending == "unbounded period" else ()
    kinds = {"fold of cycles": branch.folds, "period doubling": branch.period_doublings, "unbounded period": ends}
    for kind, loops in kinds.items():
        yield from ((kind, loop.parameters[found.parameter], loop.extent[shown][1]) for loop in loops)


def _mark(ax: Axes, marks: Sequence[Mark]) -> None:
    labels = []
    for kind, x, y in marks:
        short, title, shape, fill = _POINTS.get(kind, ("D", kind, "h", "white"))
        if canvas.is_visible(ax, (x, y)):
            size = 5 if shape in "Ds" else 6.5
            ax.plot(x, y, label=f"{short}: {title}", clip_on=False, **style.marker(shape, fill, size))
            labels.append((short, x, y))
    canvas.label_points(ax, labels)


def parameter_plane(
    model: Model,
    vary1: Any,
    vary2: Any,
    *,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The curves of local bifurcations, their points of codimension two, and regions shaded by their equilibria.

    Each parameter is given as in `bifurcation_diagram`. The figure is saved if there is a `path`.
    """
    canvas.check_target(ax, path)
    found = plane(checked_model(model), [vary1, vary2], budget)
    canvas.warn_of_gaps(found.notes)
    ax = canvas.axes_for(ax, path)
    first, second = found.axes
    ax.set(xlim=found.limits[0], ylim=found.limits[1], xlabel=style.name(first), ylabel=style.name(second))
    for curve in sorted(found.curves, key=lambda curve: list(_CURVES).index(curve.kind)):
        if (np.abs(canvas.in_frame(ax, curve.parameters) - 0.5) > 0.499).any(axis=1).all():  # hidden by the frame
            continue
        colour, dashes = _CURVES[curve.kind]
        ax.plot(*curve.parameters.T, color=colour, linestyle=dashes, linewidth=1.6, label=_POINTS[curve.kind][1])
    _mark(ax, [(p.kind, as_float(p.parameters[first]), as_float(p.parameters[second])) for p in found.points])
    _regions(ax, found, model.domain)
    return canvas.finished(ax, path, legend)


def _regions(ax: Axes, found: Plane, domain: str) -> None:
    """Each has a number as well as a shade, at its point farthest from its edge."""
    xs, ys = found.axes.values()
    for number, ((census, is_inside), colour) in enumerate(zip(found.regions.items(), cycle(_SHADES)), 1):
        shade = _tint(colour, 0.28)
        ax.contourf(xs, ys, gaussian_filter(1.0 * is_inside, 0.6), [0.45, 2], colors=[shade], zorder=0)
        label = f"{_roman(number)}: {_described(census, domain)}"
        ax.add_patch(Rectangle((xs[0], ys[0]), 0, 0, facecolor=shade, edgecolor=style.GREY, lw=0.4, label=label))
        depth = distance_transform_edt(np.pad(is_inside, 1))[1:-1, 1:-1]
        row, column = np.unravel_index(depth.argmax(), depth.shape)
        if depth.max() > 0.02 * len(xs):
            ax.text(xs[column], ys[row], _roman(number), ha="center", va="center", family="serif", color="#333333")


def _tint(colour: str, strength: float) -> tuple[float, ...]:
    return tuple(1 - strength * (1 - part) for part in to_rgb(colour))


def _roman(number: int) -> str:
    return "X" * (number // 10) + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]


def _described(census: Census, domain: str) -> str:
    count, stable, on_boundary = census
    noun = "interior" if domain == "positive" else "equilibria" if count > 1 else "equilibrium"
    stability = ("stable" if stable else "unstable") if count == 1 else f"{stable or 'none'} stable"
    boundary = f";\n{on_boundary} stable on the boundary" if on_boundary else ""
    return (
        f"{count} {noun}, {stability}"
        if count
        else "no interior equilibrium"
        if domain == "positive"
        else "no equilibrium"
    ) + boundary
