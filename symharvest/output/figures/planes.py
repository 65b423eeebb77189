"""Parameter planes: curves, points of codimension two, regions, and on request a portrait of each region."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from scipy.ndimage import distance_transform_edt, gaussian_filter

from symharvest.algebra.exact.evaluation import as_float
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.diagrams import POINTS, mark_points
from symharvest.output.figures.figure_options import checked_model
from symharvest.output.figures.portraits import draw_portrait
from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.scenes.diagram_data import Census, Plane, at_place, plane
from symharvest.scenes.portrait_search import portrait

IN_A_ROW, CROWDED = 5, 0.02  # a region that is thinner than this share of the frame has no room for its number
_CURVES = {
    "saddle-node": (style.BLUE, "-"),
    "transcritical": (style.BLACK, style.DASHED),
    "pitchfork": (style.GREEN, style.LONG_DASH),
    "hopf": (style.VERMILION, style.DASH_DOT),
    "border": (style.BLACK, style.DOTTED),
    "homoclinic": (style.GREEN, (0, (2, 1))),
    "heteroclinic": (style.PURPLE, (0, (2, 1))),
    "fold of cycles": (style.BLACK, "-"),
    "period doubling": (style.ORANGE, "-"),
    "grazing": (style.GREY, (0, (5, 1, 1, 1, 1, 1))),
}
_SHADES = (style.GREY, style.SKY, style.YELLOW, style.GREEN, style.PURPLE, style.ORANGE, style.BLUE, style.VERMILION)


@dataclass(frozen=True, eq=False)
class _Region:
    census: Census
    name: str
    shade: tuple[float, ...]
    middle: np.ndarray  # in the unit square
    room: float  # around there


def parameter_plane(
    model: Model,
    vary1: Any,
    vary2: Any,
    *,
    cycles: bool = True,
    portraits: bool = False,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The curves of bifurcations, their points of codimension two, and regions shaded by their equilibria and cycles.

    Each parameter is given as in `bifurcation_diagram`. Without `cycles`, only equilibria count, which is faster.
    `portraits` adds a small phase portrait of each region, and an inset where curves crowd together; it needs a figure
    of its own. The figure is saved if there is a `path`.
    """
    canvas.check_target(ax, path)
    if portraits and (ax is not None or len(checked_model(model).variables) < 2):
        raise InputError(
            "portraits need two variables or more, and a figure of their own. Leave out `portraits`, or `ax`."
        )
    found = plane(checked_model(model), [vary1, vary2], cycles, budget)
    canvas.warn_of_gaps(found.notes)
    regions, ax = _regions(found), canvas.axes_for(ax, path)
    first, second = found.axes
    ax.set(xlim=found.limits[0], ylim=found.limits[1], xlabel=style.name(first), ylabel=style.name(second))
    _draw(ax, found, regions, 1.0)
    for region in regions:
        label = f"{region.name}: {_described(region.census, model.domain)}"
        ax.add_patch(
            Rectangle(
                (found.limits[0][0], found.limits[1][0]),
                0,
                0,
                facecolor=region.shade,
                ec=style.GREY,
                lw=0.4,
                label=label,
            )
        )
    if portraits:
        _inset(ax, found, regions)
        _portraits(ax, model, found, regions, budget)
    return canvas.finished(ax, path, legend)


def _regions(found: Plane) -> list[_Region]:
    """Each with its point farthest from its edge. Of several strips, the thickest comes last."""
    places: dict[Census, tuple[np.ndarray, float]] = {}
    for census, is_inside in found.regions.items():
        depth = distance_transform_edt(np.pad(is_inside, 1))[1:-1, 1:-1]
        row, column = np.unravel_index(depth.argmax(), depth.shape)
        places[census] = np.array([column, row]) / (len(depth) - 1), depth.max() / len(depth)
    places |= {census: (strip.middle, strip.thickness / 2) for census, strip in found.strips if census.has_cycles}
    rows = enumerate(zip(sorted(places), cycle(_SHADES)), 1)
    return [
        _Region(census, _roman(number), style.tint(colour, 0.28), *places[census]) for number, (census, colour) in rows
    ]


def _draw(ax: Axes, found: Plane, regions: list[_Region], size: float) -> None:
    """`size` is the share of the plane that the frame shows."""
    for curve in sorted(found.curves, key=lambda curve: list(_CURVES).index(curve.kind)):
        if not (np.abs(canvas.in_frame(ax, curve.parameters) - 0.5) > 0.499).any(axis=1).all() or size < 1:
            colour, dashes = _CURVES[curve.kind]
            ax.plot(*curve.parameters.T, color=colour, linestyle=dashes, linewidth=1.4, label=POINTS[curve.kind][1])
    mark_points(ax, [(p.kind, *(as_float(p.parameters[name]) for name in found.axes)) for p in found.points])  # type: ignore[misc]
    shades = {region.census: region.shade for region in regions}
    for census, is_inside in found.regions.items() if size == 1 else ():
        ax.contourf(
            *found.axes.values(), gaussian_filter(1.0 * is_inside, 0.6), [0.3, 2], colors=[shades[census]], zorder=0
        )
    for census, strip in (pair for pair in found.strips if pair[0].has_cycles or (size < 1 and pair[0] in shades)):
        across = np.append(strip.across[:-1], min(1, 2 * strip.across[-1] - strip.across[-2]))  # up to the next strip
        low, high = (found.values(np.column_stack([across, side])) for side in (strip.low, strip.high))
        ax.fill_between(low[:, 0], low[:, 1], high[:, 1], color=shades[census], linewidth=0, zorder=0.5)
    for region in (region for region in regions if region.room > CROWDED and size == 1):
        _number(ax, found.values(region.middle), region.name, "medium")


def _number(ax: Axes, place: np.ndarray, name: str, size: str) -> None:
    ax.text(place[0], place[1], name, ha="center", va="center", family="serif", color="#333333", fontsize=size)


def _inset(ax: Axes, found: Plane, regions: list[_Region]) -> None:
    """Around the thinnest region, in the corner that is farthest from all curves."""
    thinnest = min(regions, key=lambda region: region.room, default=None)
    if thinnest is None or thinnest.room > CROWDED:
        return
    reach = 6 * thinnest.room
    lines = np.vstack([canvas.in_frame(ax, curve.parameters) for curve in found.curves])
    corners = np.array([(0.27, 0.76), (0.78, 0.27), (0.27, 0.27), (0.78, 0.76)])
    corner = max(corners, key=lambda own: np.abs(lines - own).max(axis=1).min())
    inset = ax.inset_axes((corner[0] - 0.19, corner[1] - 0.19, 0.38, 0.38), zorder=8)
    low, high = (found.values(thinnest.middle + side * reach) for side in (-1, 1))
    inset.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    inset.locator_params(nbins=3)
    inset.tick_params(labelsize="xx-small")
    inset.ticklabel_format(useOffset=False)
    _draw(inset, found, regions, 2 * reach)
    (across, up), names = thinnest.middle, {region.census: region.name for region in regions}
    for census, strip in (pair for pair in found.strips if pair[1].across[0] <= across <= pair[1].across[-1]):
        bottom, top = np.clip(
            [np.interp(across, strip.across, side) for side in (strip.low, strip.high)], up - reach, up + reach
        )
        if top - bottom > reach / 5 and census in names:
            _number(inset, found.values(np.array([across, (bottom + top) / 2])), names[census], "x-small")
    ax.indicate_inset_zoom(inset, edgecolor=style.BLACK, linewidth=0.6, label="_inset")
    for text in ax.texts:  # a number that the inset would hide moves out from under it
        if np.abs((place := canvas.in_frame(ax, text.get_position())) - corner).max() < 0.23 and not hasattr(
            text, "xy"
        ):
            x, y = found.values(np.array([corner[0] + np.copysign(0.33, 0.5 - corner[0]), place[1]]))
            text.set_position((x, y))


def _portraits(ax: Axes, model: Model, found: Plane, regions: list[_Region], budget: float) -> None:
    """Below the plane, which keeps its size."""
    figure, rows = ax.figure.figure, -(-len(regions) // IN_A_ROW)
    columns = max(3, -(-len(regions) // rows))
    figure.set_size_inches(canvas.SIZE[0] + 1.2, canvas.SIZE[1] + 1.75 * rows + 0.5)
    grid = figure.add_gridspec(2, 1, height_ratios=[canvas.SIZE[1], 1.75 * rows])
    ax.set_subplotspec(grid[0].subgridspec(1, 2, width_ratios=[1, 0.001])[0])
    below = figure.add_subfigure(grid[1])
    cells, small = below.add_gridspec(rows, columns), []
    for number, region in enumerate(regions):
        small.append(own := below.add_subplot(cells[number]))
        values = dict(zip(found.axes, found.values(region.middle).tolist(), strict=True))
        draw_portrait(own, portrait(at_place(model, values), budget), [0, 1], is_small=True)
        own.set(xlabel="", ylabel="", xticks=[], yticks=[])
        own.set_title(region.name, family="serif", fontsize="medium", bbox={"fc": region.shade, "lw": 0, "pad": 2})
    canvas.legend_below(small)


def _roman(number: int) -> str:
    return "X" * (number // 10) + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]


def _described(census: Census, domain: str) -> str:
    count, is_positive = census.equilibria, domain == "positive"
    noun = "interior" if is_positive else "equilibria" if count > 1 else "equilibrium"
    stability = ("stable" if census.stable else "unstable") if count == 1 else f"{census.stable or 'none'} stable"
    parts = [f"{count} {noun}, {stability}" if count else f"no {'interior ' * is_positive}equilibrium"]
    parts += [f"{census.stable_on_boundary} stable on the boundary"] * bool(census.stable_on_boundary)
    for number, kind in ((census.stable_cycles, "stable"), (census.unstable_cycles, "unstable")):
        parts += [f"{number} {kind} cycle{'s' * (number > 1)}"] * bool(number)
    return ";\n".join(parts)
