"""Bifurcation diagrams in one parameter."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.cycle_branches import CycleBranch
from symharvest.model.model import Model
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.figure_options import checked_model
from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.scenes.diagram_data import Diagram, diagram
from symharvest.scenes.views import branch_limits

Mark = tuple[str, float, float]  # the kind of a point, and where it is

POINTS = {  # abbreviation, name, marker and fill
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
    "grazing": ("GR", "grazing", "<", style.GREY),
    "homoclinic": ("HL", "homoclinic", "*", style.GREEN),
    "heteroclinic": ("HE", "heteroclinic", "*", style.PURPLE),
    "unbounded period": ("∞", "unbounded period", "X", "white"),
}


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
    mark_points(ax, marks)
    if not lines:
        ax.text(
            0.5, 0.5, f"No equilibrium was found in the {model.domain} domain.", transform=ax.transAxes, ha="center"
        )
    return canvas.finished(ax, path, legend)


def runs(is_stable: Sequence[bool]) -> Iterator[tuple[bool, slice]]:
    """From the stability of each segment, the nodes of each stretch."""
    for stable, indices in groupby(range(len(is_stable)), is_stable.__getitem__):
        run = list(indices)
        yield bool(stable), slice(run[0], run[-1] + 2)


def _equilibria(ax: Axes, found: Diagram, index: int) -> list[tuple[np.ndarray, np.ndarray]]:
    stretches = [
        (stable, branch.seam is not None, branch.parameter[part], branch.states[part, index])
        for branch in found.branches
        for stable, part in runs(branch.stable[:-1] & branch.stable[1:])
    ]
    for stable, slides, values, heights in sorted(stretches, key=lambda stretch: not stretch[0]):
        colour, name = (style.BLUE, "pseudo-equilibrium") if slides else (style.BLACK, "equilibrium")
        if stable:
            ax.plot(values, heights, color=colour, linewidth=1.9, zorder=4, label=f"stable {name}")
        else:
            # Equilibria that share this variable overlap. The white under each keeps their dashes from filling in.
            ax.plot(values, heights, color="white", linewidth=1.3, zorder=3)
            ax.plot(values, heights, color=colour, ls=style.DASHED, lw=1, zorder=3, label=f"unstable {name}")
    return [stretch[2:] for stretch in stretches]


def _cycles(ax: Axes, branch: CycleBranch, found: Diagram, shown: Any) -> list[tuple[np.ndarray, np.ndarray]]:
    critical = branch.folds + branch.period_doublings  # at these, and at a Hopf point, the neighbour decides
    rows = [(c.parameters[found.parameter], *c.extent[shown], np.nan if c in critical else c.stable) for c in branch]
    first, last = (
        [(as_float(hopf.parameters[found.parameter]), *[as_float(hopf.state[shown])] * 2, np.nan)] if hopf else []
        for hopf in (branch.start, branch.end)
    )
    values, lows, highs, flags = np.array([*first, *rows, *last], dtype=float).T
    for stable, part in runs(np.fmin(flags[:-1], flags[1:]) == 1):
        colour, dashes, label = (style.GREEN, "-", "stable") if stable else (style.PURPLE, style.DASH_DOT, "unstable")
        if stable:
            ax.fill_between(values[part], lows[part], highs[part], color=style.tint(colour, 0.12), linewidth=0)
        for heights in (lows, highs):
            ax.plot(values[part], heights[part], color=colour, ls=dashes, lw=1.5, zorder=3.5, label=f"{label} cycle")
    return [(values, lows), (values, highs)]


def _cycle_marks(branch: CycleBranch, found: Diagram, shown: Any) -> Iterator[Mark]:
    ends = [*branch[-1:]] if branch.ending == "unbounded period" else []
    near = [as_float(p.parameters[found.parameter]) for p in found.points if p.kind.endswith("clinic")]
    ends = [
        c for c in ends if all(abs(c.parameters[found.parameter] - own) > 1e-3 * np.ptp(found.ends) for own in near)
    ]
    kinds = {"fold of cycles": branch.folds, "period doubling": branch.period_doublings, "grazing": branch.grazings}
    kinds["unbounded period"] = tuple(ends)
    for kind, loops in kinds.items():
        yield from ((kind, loop.parameters[found.parameter], loop.extent[shown][1]) for loop in loops)


def mark_points(ax: Axes, marks: Sequence[Mark], others: Sequence[Mark] = ()) -> None:
    """The `others` are labels of points that are drawn already."""
    labels = [*others]
    for kind, x, y in marks:
        short, title, shape, fill = POINTS.get(kind, ("D", kind, "h", "white"))
        if canvas.is_visible(ax, (x, y)):
            size = {"D": 5, "s": 5, "*": 10}.get(shape, 6.5)
            ax.plot(x, y, label=f"{short}: {title}", clip_on=False, **style.marker(shape, fill, size))
            labels.append((short, x, y))
    canvas.label_points(ax, labels)
