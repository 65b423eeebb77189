"""Phase portraits: a plane, a projection of more variables, or a line."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.figure_options import checked_model, chosen_variables
from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.scenes.portrait_data import Portrait, mesh, nullclines, outside, rates_on, segments, thresholds
from symharvest.scenes.views import decades

_NULLCLINES = [
    {"color": style.SKY, "linestyle": style.LONG_DASH, "linewidth": 1.4},
    {"color": style.ORANGE, "linestyle": style.DASH_DOT, "linewidth": 1.4},
]
_MOST_TURNS = 4
_AT_REST = {"color": style.BLACK, "linestyle": "-", "linewidth": 2.5}
_THRESHOLD = {"color": style.BLACK, "linestyle": style.DOTTED, "linewidth": 1.1}
_SEGMENTS: dict[str, dict[str, Any]] = {
    "sliding segment": {"color": style.GREY, "linewidth": 5, "solid_capstyle": "butt"},
    "escaping segment": {"color": style.GREY, "linewidth": 5, "linestyle": (0, (0.5, 0.5))},
}
_MANIFOLDS: dict[str, dict[str, Any]] = {
    "stable": {"color": style.BLUE, "linestyle": (0, (2.5, 1)), "linewidth": 1.3},
    "unstable": {"color": style.VERMILION, "linestyle": "-", "linewidth": 1.0},
}
_CYCLES: dict[bool, dict[str, Any]] = {
    True: {"color": style.GREEN, "linestyle": "-", "label": "stable cycle"},
    False: {"color": style.PURPLE, "linestyle": (0, (2.5, 1.2)), "label": "unstable cycle"},
}


def phase_portrait(
    model: Model,
    *,
    variables: Any = None,
    starts: Iterable[Any] = (),
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The flow, nullclines, thresholds, equilibria by type, separatrices and cycles, and the orbits from `starts`.

    A field that jumps also gets its sliding and escaping segments, its tangencies and its pseudo-equilibria.

    One variable gives a phase line. Three or more are projected on two `variables`, by default the first. The model's
    window fixes the limits. The figure is saved if there is a `path`. Each search has `budget` seconds.
    """
    canvas.check_target(ax, path)
    shown = plane_of(checked_model(model), variables)
    if isinstance(starts, Mapping | str) or not isinstance(starts, Iterable):
        raise InputError("`starts` is a list of states. For one orbit, write starts=[(0.5, 0.2)].")
    from symharvest.scenes.portrait_search import portrait  # with SciPy, which drawing does not need

    found = portrait(model, budget, list(starts))
    canvas.warn_of_gaps(found.notes)
    return finished_portrait(found, shown, ax, path, legend)


def finished_portrait(found: Portrait, shown: Sequence[int], ax: Axes | None, path: Destination, legend: bool) -> Axes:
    ax = canvas.axes_for(ax, path)
    draw_portrait(ax, found, shown)
    return canvas.finished(ax, path, legend)


def load_fonts(ax: Axes, model: Model) -> None:
    """Measuring a first label takes as long as drawing the flow, and can be done before the searches end."""
    label = ax.text(0, 0, style.name(model.variables[0]))
    label.get_window_extent()
    label.remove()


def plane_of(model: Model, variables: Any) -> list[int]:
    """The positions of the variables on the axes."""
    count = min(2, len(model.variables))
    shown = list(range(count)) if variables is None else chosen_variables(model, variables)
    if len(shown) != count:
        example = ",".join(map(str, model.variables[:count]))
        raise InputError(
            f"this portrait has {count} variable{'s' * (count > 1)} on its axes. Name them, as in {example}."
        )
    return shown


def draw_portrait(
    ax: Axes, found: Portrait, shown: Sequence[int], *, is_quick: bool = False, is_small: bool = False
) -> None:
    """A quick one has arrows in place of streamlines, and a small one has no nullclines."""
    model = found.model
    ax.set(xlim=canvas.with_margin(*found.limits[shown[0]]), xlabel=style.name(model.variables[shown[0]]))
    if len(shown) == 1:
        _phase_line(ax, found)
        return
    ax.set(ylim=canvas.with_margin(*found.limits[shown[1]]), ylabel=style.name(model.variables[shown[1]]))
    if len(model.variables) == 2:
        (_arrows if is_quick else _streamlines)(ax, found, shown)
        if not is_small:
            _zero_sets(ax, found, shown, 121 if is_quick else 301)
        _sliding(ax, found, shown, is_small)
    elif found.orbits and (limits := decades(np.hstack([o.points[shown] for o in found.orbits]).T)) is not None:
        ax.set(xscale="log", yscale="log", xlim=limits[0], ylim=limits[1])
    for separatrix in sorted(found.separatrices, key=lambda s: s.manifold):
        points = _first_turns(ax, separatrix.orbit.points[shown].T)[:: 1 if separatrix.manifold == "unstable" else -1]
        _path(ax, points, label=f"{separatrix.manifold} manifold", zorder=3, **_MANIFOLDS[separatrix.manifold])
    for orbit in found.orbits:
        colour = style.BLACK if len(model.variables) == 2 else style.BLUE
        _path(ax, orbit.points[shown].T, color=colour, linewidth=0.7, label="orbit", zorder=3.5)
        ax.plot(*orbit.points[shown, 0], label="start", **style.marker("s", style.YELLOW, 4.5))
    for cycle in found.cycles:
        _path(
            ax,
            cycle.points[shown].T,
            linewidth=2.2 if cycle.stable or len(model.variables) == 2 else 1.3,
            zorder=4,
            **_CYCLES[cycle.stable],
        )
    for state, kind in sorted(found.points, key=lambda point: point[1].startswith("stable")):  # stable ones on top
        if canvas.is_visible(ax, state[shown]):
            ax.plot(
                *state[shown], label="on a threshold" if kind == "border" else kind, **style.equilibrium_marker(kind)
            )


def _first_turns(ax: Axes, points: np.ndarray) -> np.ndarray:
    """A slow spiral would paint over what it tends to."""
    steps = np.diff(canvas.in_frame(ax, points), axis=0)
    moves = np.flatnonzero(np.hypot(*steps.T) > 1e-6)
    headings = np.unwrap(np.arctan2(*steps[moves].T))
    beyond = moves[np.abs(headings - headings[:1]) > 2 * np.pi * _MOST_TURNS]
    return points[: beyond[0]] if len(beyond) else points


def _path(ax: Axes, points: np.ndarray, **line: Any) -> None:
    if len(points) > 1 and (is_seen := canvas.is_visible(ax, points)).any():
        first, last = np.flatnonzero(is_seen)[[0, -1]]
        points = points[max(first - 1, 0) : last + 2]
        ax.plot(*points.T, **line)
        canvas.arrow_on(ax, points, line["color"], 7 + 4 * line["linewidth"], line["zorder"])


def _flow(found: Portrait, shown: Sequence[int], limits: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The grid and the directions on it, in the order of the axes. Each has unit length on the page."""
    grid = mesh(limits[shown], count)
    rates, sides = rates_on(found.model, grid[shown])[shown], np.ptp(limits[shown], axis=1)[:, None, None]
    with np.errstate(all="ignore"):
        return grid, rates / np.hypot(*(rates / sides))


def _streamlines(ax: Axes, found: Portrait, shown: Sequence[int]) -> None:
    grid, directions = _flow(found, shown, found.limits, 120)
    if np.isfinite(directions).any():
        line: dict[str, Any] = {"color": style.LIGHT_GREY, "linewidth": 0.6, "arrowsize": 0.8, "zorder": 1}
        ax.streamplot(grid[0, 0], grid[1, :, 0], directions[0], directions[1], density=0.75, **line)


def _arrows(ax: Axes, found: Portrait, shown: Sequence[int]) -> None:
    inner = np.array([canvas.with_margin(low, high, -0.03) for low, high in found.limits])
    grid, directions = _flow(found, shown, inner, 17)
    ax.quiver(*grid, *directions, angles="xy", scale_units="xy", scale=28, pivot="mid", color=style.LIGHT_GREY)


def _zero_sets(ax: Axes, found: Portrait, shown: Sequence[int], count: int) -> None:
    model, grid = found.model, mesh(found.limits, count)
    for resting, values in nullclines(model, grid):
        if len(resting) == 2:
            _contour(ax, grid[shown], values, "line of equilibria", _AT_REST)
        else:
            line = _NULLCLINES[model.variables.index(resting[0])]
            _contour(ax, grid[shown], values, f"{style.rate(resting[0])} = 0", line)
    for values in thresholds(model, grid):
        _contour(ax, grid[shown], values, "threshold", _THRESHOLD)
    if model.region and (beyond := outside(model, grid)).max() > 0:
        ax.contourf(*grid[shown], beyond, [0, np.inf], colors=["#EEEEEE"], zorder=0)
        _contour(ax, grid[shown], beyond, "wall of the region", {"color": style.GREY, "linewidth": 1.1})


def _sliding(ax: Axes, found: Portrait, shown: Sequence[int], is_small: bool) -> None:
    if not found.equilibria.sliding:
        return
    grid = mesh(found.limits, 401)
    for name, values in segments(found.model, grid):
        _contour(ax, grid[shown], values, name, _SEGMENTS[name])
    for state, kind in () if is_small else found.tangencies:
        if canvas.is_visible(ax, state[shown]):
            ax.plot(*state[shown], label=kind, **style.marker("^" if kind[0] == "v" else "v", style.YELLOW, 6.5))


def _contour(ax: Axes, grid: np.ndarray, values: np.ndarray, label: str, line: dict[str, Any]) -> None:
    """As ordinary lines, which a legend can show."""
    if not ((values > 0).any() and (values <= 0).any()):
        return
    lines: Any = contour_generator(grid[0], grid[1], values, name="mpl2014", corner_mask=True).lines(0)
    for points in lines[0]:
        if len(points) > 1:
            ax.plot(*points.T, label=label, zorder=2, **line)


def _phase_line(ax: Axes, found: Portrait) -> None:
    model, grid = found.model, mesh(found.limits, 801)
    (states,), (rates,) = grid, rates_on(model, grid)
    finite = rates[np.isfinite(rates)]
    reach = 4 * float(np.quantile(np.abs(finite), 0.75)) if finite.any() else 1.0  # a pole must not flatten the rest
    low, high = np.clip([finite.min(initial=0), finite.max(initial=0)], -reach, reach)
    ax.set(ylim=canvas.with_margin(low, high, 0.1) if high > low else (-1, 1), ylabel=style.rate(model.variables[0]))
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    is_jump = np.abs(np.diff(rates, append=rates[-1])) > 0.2 * (high - low)
    ax.plot(states, np.where(is_jump, np.nan, rates), color=style.BLUE, label="rate")
    for values in thresholds(model, grid):
        for state in states[:-1][np.diff(np.where(np.isnan(values), np.nan, values > 0)) ** 2 == 1]:
            ax.axvline(state, label="threshold", **_THRESHOLD)  # type: ignore[arg-type]
    signs = np.nan_to_num(np.sign(rates))
    for run in np.split(np.arange(len(states)), np.flatnonzero(np.diff(signs)) + 1):
        if (sign := int(signs[run[0]])) and len(run) > 1:
            canvas.arrow_on(ax, np.column_stack([states[run], 0 * run])[::sign], style.BLACK)
    for (state,), kind in found.points:
        kind = "semi-stable" if kind == "saddle-node" else kind.removesuffix(" node")
        if canvas.is_visible(ax, (state, 0)):
            ax.plot(state, 0, label=kind, **style.equilibrium_marker(kind))
