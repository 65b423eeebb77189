"""The variables against time."""

import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from symharvest.errors import InputError, InputWarning
from symharvest.model.model import Model
from symharvest.numeric.fields import require_values
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.figure_options import checked_model, chosen_variables
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within
from symharvest.scenes.typical_orbits import typical_orbit

_APART = 15  # sizes in this ratio cannot be read from one axis


def time_series(
    model: Model,
    start: Any = None,
    time: Any = None,
    *,
    variables: Any = None,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The orbit from `start` until `time`. Variables that are much smaller than the others get a second axis.

    By default it starts at the model's initial state, or else beside an equilibrium, and runs until it has settled or
    has oscillated several times. The figure is saved if there is a `path`.
    """
    canvas.check_target(ax, path)
    require_values(checked_model(model))
    shown = list(range(len(model.variables))) if variables is None else chosen_variables(model, variables)
    try:
        orbit = call_within(budget, typical_orbit, model, start, time)
    except OutOfBudget as stop:
        raise InputError(f"the orbit was not finished: {stop}. Give a shorter time or a larger budget.") from None
    if orbit.ending != "time":
        warnings.warn(f"the orbit ends at time {orbit.times[-1]:.6g}: {orbit.ending}.", InputWarning, stacklevel=2)
    ax = canvas.axes_for(ax, path)
    groups = _by_size(shown, np.abs(orbit.points).max(axis=1))
    sides: list[Any] = [ax, *(ax.twinx() for _ in groups[1:])]
    for side, group in zip(sides, groups, strict=True):
        names = [style.name(model.variables[index]) for index in group]
        for index, name in zip(group, names, strict=True):
            line = style.SERIES[shown.index(index) % len(style.SERIES)]
            side.plot(orbit.times, orbit.points[index], label=name + " (right)" * (side is not ax), lw=1.3, **line)
        side.set_ylabel(", ".join(names) if len(names) <= 5 else "state")
        if model.domain == "positive":
            side.set_ylim(canvas.with_margin(0, orbit.points[group].max() or 1))
    ax.set(xlabel="time", xlim=sorted([orbit.times[0], orbit.times[-1] or 1]))
    if legend and len(shown) > 1:
        entries = canvas.legend_entries(*sides)
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1, "ncols": 5}
        ax.legend(entries.values(), entries.keys(), frameon=False, fontsize="small", handlelength=2.4, **place)
    return canvas.finished(ax, path, legend=False)


def _by_size(shown: list[int], sizes: np.ndarray) -> list[list[int]]:
    """One group, or the large and the small, parted at the widest gap."""
    present = np.sort([sizes[index] for index in shown if sizes[index] > 0])
    if len(present) < 2 or present[-1] < _APART * present[0]:
        return [shown]
    cut = present[np.argmax(present[1:] / present[:-1])]
    return [[index for index in shown if sizes[index] > cut], [index for index in shown if sizes[index] <= cut]]
