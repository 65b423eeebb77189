"""The strips between the curves of a parameter plane, which may be far thinner than any grid.

Positions are in the unit square. A strip is a run of columns that have the same curve below it and above it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

COLUMNS, THINNEST = 400, 5e-5


@dataclass(frozen=True, eq=False)
class Strip:
    across: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @property
    def inner(self) -> int:
        """A column at which it is thick, and far from its ends."""
        room = np.minimum(self.across - self.across[0], self.across[-1] - self.across)
        return int(np.minimum(self.high - self.low, room / 5 + 1e-3 * (self.high - self.low)).argmax())

    @property
    def middle(self) -> np.ndarray:
        return np.array([self.across[self.inner], (self.low[self.inner] + self.high[self.inner]) / 2])

    @property
    def thickness(self) -> float:
        """At its middle, and at a right angle to its sides."""
        slope = np.gradient((self.low + self.high) / 2, self.across)[self.inner]
        return float(min((self.high - self.low)[self.inner] / np.hypot(1, slope), np.ptp(self.across)))


def smoothed(points: np.ndarray, guide: np.ndarray | None = None) -> np.ndarray:
    """With more points between these. The `guide` has further coordinates, in which a cusp of the curve is smooth."""
    whole = points if guide is None else np.hstack([points, guide / (np.ptp(guide, axis=0).max() or 1)])
    arcs = np.append(0, np.cumsum(np.linalg.norm(np.diff(whole, axis=0), axis=1)))
    kept = np.append(True, np.diff(arcs) > 1e-9)
    if kept.sum() < 3:
        return points
    finer = np.interp(np.linspace(0, kept.sum() - 1, 8 * kept.sum() - 7), np.arange(kept.sum()), arcs[kept])
    return CubicSpline(arcs[kept], points[kept])(finer)


def _monotone(curves: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
    for points in curves:
        turns = np.flatnonzero(np.diff(np.sign(np.diff(points[:, 0])))) + 1
        for first, last in zip([0, *turns], [*turns, len(points) - 1], strict=True):
            part = points[first : last + 1]
            yield part if part[0, 0] <= part[-1, 0] else part[::-1]


def _is_parted(parts: Sequence[np.ndarray], first: np.ndarray, second: np.ndarray) -> bool:
    """Whether a curve that is too steep to meet a column passes between two points."""
    height = (first[1] + second[1]) / 2
    return any(
        first[0] <= part[0, 0] and part[-1, 0] <= second[0] and part[:, 1].min() <= height <= part[:, 1].max()
        for part in parts
    )


def strips(curves: Sequence[np.ndarray]) -> Iterator[Strip]:
    columns = np.linspace(1.4142e-4, 1 - 1.7321e-4, COLUMNS)
    parts = [part for part in _monotone(curves) if len(part) > 1]
    heights = np.array(
        [0 * columns, 0 * columns + 1, *(np.interp(columns, part[:, 0], part[:, 1], np.nan, np.nan) for part in parts)]
    )
    running: dict[tuple[int, int], list[tuple[float, float, float]]] = {}
    for column, own in zip([*columns, np.inf], [*heights.T, np.empty(0)], strict=True):
        order = [int(i) for i in np.argsort(own) if 0 <= own[i] <= 1]
        cells = {(a, b): (column, own[a], own[b]) for a, b in pairwise(order)}
        for sides, run in list(running.items()):
            ends = [np.array([x, (low + high) / 2]) for x, low, high in (run[-1], cells.get(sides, run[-1]))]
            if sides not in cells or _is_parted(parts, *ends):
                strip = Strip(*np.array(running.pop(sides)).T)
                yield from [strip] if len(run) > 2 and strip.thickness > THINNEST else []
        for sides, cell in cells.items():
            running.setdefault(sides, []).append(cell)
