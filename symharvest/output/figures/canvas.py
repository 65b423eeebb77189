"""What all figures share: their axes, legend, labels of points, and files. No global setting is changed."""

import io
import logging
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from symharvest.derivation import plain
from symharvest.derivation.blocks import Step
from symharvest.errors import InputError, InputWarning
from symharvest.output.figures.figure_options import UNDATED_METADATA, check_path
from symharvest.runtime.atomic import write_atomically

Destination = str | os.PathLike[str] | None
SIZE = (6.6, 4.0)  # inches: the width of a page's text
HALO = [withStroke(linewidth=2.5, foreground="white")]


def check_target(ax: Any, path: Destination) -> None:
    """Refuse, before any long work, what could not be drawn on or written."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"`ax` is a {type(ax).__name__}. Give one matplotlib Axes, or leave it out.")
    if path is not None:
        check_path(path)


def gaps(notes: Iterable[Step]) -> list[str]:
    """The notes of searches that were cut short."""
    return list(dict.fromkeys(plain.sentence(note.sentence) for note in notes if note.marks_gap))


def warn_of_gaps(notes: Iterable[Step]) -> None:
    for sentence in gaps(notes):
        warnings.warn(f"the figure may lack something. {sentence}", InputWarning, stacklevel=3)


def detached_axes() -> Axes:
    """Unknown to pyplot, so that nothing is shown or left open."""
    return Figure(SIZE, layout="constrained").add_subplot()


def detached_row(room: int, count: int) -> list[Axes]:
    """Some small axes, centred in a row that has room for more."""
    figure = Figure((SIZE[0], 2.9), layout="constrained")
    grid = figure.add_gridspec(1, 2 * room)
    return [figure.add_subplot(grid[0, start : start + 2]) for start in range(room - count, room + count, 2)]


def legend_below(row: list[Axes]) -> None:
    entries = legend_entries(*row)
    style: dict[str, Any] = {"ncols": 5, "frameon": False, "fontsize": "small", "columnspacing": 1.2}
    row[0].figure.figure.legend(entries.values(), entries.keys(), loc="outside lower center", **style)


def axes_for(ax: Axes | None, path: Destination) -> Axes:
    if ax is not None:
        return ax
    if path is not None:
        return detached_axes()
    from matplotlib import pyplot

    return pyplot.subplots(figsize=SIZE, layout="constrained")[1]


def finished(ax: Axes, path: Destination, legend: bool = True) -> Axes:
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=6)
    if legend:
        _legend_beside(ax)
    if path is not None:
        write_atomically(Path(path), image(ax, Path(path).suffix.lower()[1:]))
    return ax


def image(ax: Axes, kind: str, dpi: int = 200) -> bytes:
    """The same bytes each time. A PDF embeds TrueType fonts, as journals ask."""
    file, figure = io.BytesIO(), ax.figure.figure
    assert isinstance(figure, Figure)
    with _vector_settings() if kind != "png" else nullcontext():
        figure.savefig(file, format=kind, dpi=dpi, metadata=UNDATED_METADATA[kind])
    return file.getvalue()


def report_images(ax: Axes) -> tuple[bytes, bytes]:
    """As PNG and as PDF, in one layout."""
    raster, figure = image(ax, "png", 130), ax.figure.figure
    assert isinstance(figure, Figure)
    figure.set_layout_engine(None)
    return raster, image(ax, "pdf")


@contextmanager
def _vector_settings() -> Iterator[None]:
    log = logging.getLogger("fontTools.ttLib.tables._h_e_a_d")  # it complains of the dates in matplotlib's own fonts
    was_disabled, log.disabled = log.disabled, True
    try:
        with mpl.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "symharvest"}):
            yield
    finally:
        log.disabled = was_disabled


def legend_entries(*axes: Axes) -> dict[str, Artist]:
    """One for each label: first the lines, then the markers, then the areas."""
    artists: list[Any] = [line for ax in axes for line in sorted(ax.lines, key=lambda a: a.get_linestyle() == "None")]
    entries: dict[str, Artist] = {}
    for artist in [*artists, *(patch for ax in axes for patch in ax.patches)]:
        if (label := str(artist.get_label())) and not label.startswith("_"):
            entries.setdefault(label, artist)
    return entries


def _legend_beside(ax: Axes) -> None:
    """Outside the frame, where it covers nothing."""
    if not (entries := legend_entries(ax)):
        return
    has_second_scale = any(hasattr(own, "set_functions") for own in ax.get_children())
    legend = ax.legend(
        entries.values(),
        entries.keys(),
        loc="upper left",
        bbox_to_anchor=(1.2 if has_second_scale else 1.02, 1),
        borderaxespad=0,
        frameon=False,
        fontsize="small" if len(entries) <= 16 else "x-small",
        handlelength=2.4,
    )
    figure = ax.figure.figure
    if isinstance(figure, Figure) and figure.get_layout_engine() is None:  # nobody else will make room
        box, needed = ax.get_position(), legend.get_window_extent().width / ax.figure.bbox.width
        ax.set_position((box.x0, box.y0, max(box.width - needed, box.width / 2), box.height))


def with_margin(low: float, high: float, part: float = 0.025) -> tuple[float, float]:
    """So that a marker on the boundary is whole."""
    return low - part * (high - low), high + part * (high - low)


def in_frame(ax: Axes, points: Any) -> np.ndarray:
    """Rows (x, y), as fractions of the frame."""
    return (ax.transScale + ax.transLimits).transform(np.asarray(points, dtype=float))


def is_visible(ax: Axes, points: Any) -> Any:
    return (np.abs(in_frame(ax, points) - 0.5) <= 0.5 + 1e-9).all(axis=-1)


def arrow_on(ax: Axes, points: np.ndarray, colour: str, size: float = 11, zorder: float = 5) -> None:
    """One head, halfway along the visible part of a path whose rows are in the order of time."""
    steps = np.arange(len(points))  # an integrator may cross the whole frame in one step
    points = np.column_stack([np.interp(np.arange(0, steps[-1], 0.05), steps, column) for column in points.T])
    placed, is_seen = in_frame(ax, points), is_visible(ax, points)
    lengths = np.cumsum(np.where(is_seen[1:] & is_seen[:-1], np.hypot(*np.diff(placed, axis=0).T), 0))
    if len(lengths) and lengths[-1] > 0.05:
        index = int(np.searchsorted(lengths, lengths[-1] / 2))
        direction = (points[index + 1] - points[index]) / np.hypot(*(placed[index + 1] - placed[index]))
        tip = points[index + 1] - direction * (lengths[index] - lengths[-1] / 2)
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": size, "lw": 0.6}
        ax.annotate("", tip, tip - 1e-3 * direction, arrowprops=style, zorder=zorder).set_in_layout(False)


def label_points(ax: Axes, labels: Iterable[tuple[str, float, float]]) -> None:
    """Each label goes on the side of its point that is farthest from the lines and from the labels before it."""
    taken = [_traced(ax, np.asarray(line.get_xydata())) for line in ax.lines]
    angles = np.radians([45, 135, 315, 225, 90, 270, 0, 180])
    sides = np.column_stack([np.cos(angles), np.sin(angles)])
    placed: list[tuple[str, np.ndarray]] = []
    for label, x, y in labels:
        point = in_frame(ax, (x, y))
        if not is_visible(ax, (x, y)) or any(label == old and np.hypot(*(point - p)) < 0.02 for old, p in placed):
            continue
        offsets = sides * (9 + 2.5 * len(label), 12)
        spots = point + offsets / 260  # the frame is about so many points wide
        room = np.nanmin(np.linalg.norm(spots[:, None] - np.vstack(taken), axis=-1), axis=1)
        best = int(np.argmax(np.minimum(room, 0.04) - (np.abs(spots - 0.5) > 0.475).any(axis=1)))
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": "small", "path_effects": HALO, "zorder": 7}
        ax.annotate(label, (x, y), tuple(offsets[best]), textcoords="offset points", **style)
        taken.append(spots[best] + np.array([[-0.02, 0], [0, 0], [0.02, 0]]))
        placed.append((label, point))


def _traced(ax: Axes, points: np.ndarray) -> np.ndarray:
    """Evenly spaced points along a polyline, in the frame."""
    placed = np.clip(in_frame(ax, points), -1, 2)
    if len(placed) < 2:
        return placed
    lengths = np.append(0, np.cumsum(np.hypot(*np.diff(placed, axis=0).T)))
    return np.column_stack([np.interp(np.linspace(0, lengths[-1], 200), lengths, column) for column in placed.T])
