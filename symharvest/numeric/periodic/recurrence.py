"""Guesses for cycles, from orbits that come back close to where they were."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.periodic.meshes import FEWEST_INTERVALS, Loop, Segment, laid_out

_STEPS_PER_INTERVAL = 7


def closed_up(path: Trajectory, since: float = 0.0) -> Loop | None:
    """The path from that time on as a loop in forward time. The gap between its ends is spread along it."""
    times, points = np.array(path.times), np.array(path.points)
    first = int(np.searchsorted(times, since, side="right"))
    if len(times) - first < 4:
        return None
    start = np.array([np.interp(since, times, column) for column in points.T])
    times, points = np.append(since, times[first:]) - since, np.vstack([start, points[first:]])
    period = times[-1]
    points = points - np.outer(times / period, points[-1] - start)
    regimes = path.regimes[first:]
    # A step at which the regime changes, with the surface between the two, or the tangency that ends a slide.
    ends = [list(group)[-1] for _, group in groupby(range(len(regimes)), key=regimes.__getitem__)]
    if regimes[0] is regimes[-1]:
        ends.pop()
    exits = [path.exits[first + end] for end in ends]
    if None in exits:
        return None
    twice = np.concatenate([times, period + times[1:]])
    breaks = [end + 1 for end in ends] or [0]
    meshes = []
    for low, high in zip(breaks, [*breaks[1:], breaks[0] + len(regimes)], strict=True):
        count = max((high - low) // _STEPS_PER_INTERVAL, FEWEST_INTERVALS // len(breaks), 2)
        meshes.append(np.interp(np.linspace(low, high, count + 1), np.arange(len(twice)), twice))
    following = [*range(1, len(ends)), 0] if ends else []
    segments = [Segment(regimes[ends[i]], exits[i]) for i in following] or [Segment(regimes[0], None)]
    if path.direction < 0:
        if (segments := _reversed(segments)) == []:
            return None
        meshes = [-mesh[::-1] for mesh in meshes[::-1]]

    def curve(at: np.ndarray) -> np.ndarray:
        return np.stack([np.interp((path.direction * at) % period, times, column) for column in points.T], axis=-1)

    loop = laid_out(path.system, segments, meshes, curve, path.parameter)[0]
    return loop if loop.steps.min() > 0 and loop.size > 0 else None


def _reversed(segments: list[Segment]) -> list[Segment]:
    """Each now ends where it began. What slides in backward time is no orbit in forward time."""
    if segments[0].exit is None:
        return segments
    turned = []
    for previous, segment in zip([segments[-1], *segments], segments, strict=False):
        surface = previous.regime.switches[previous.exit or 0]
        if segment.regime.slides_on or surface not in segment.regime.switches:
            return []
        turned.append(Segment(segment.regime, segment.regime.switches.index(surface)))
    return turned[::-1]


def returns(path: Trajectory, closeness: float = 0.03) -> Iterator[tuple[float, float]]:
    """Times at which the path was near its last point, with the gap relative to the size of the lap since then.

    The latest comes first. An earlier one follows only if it closes much better, as after a period doubling.
    """
    points, times = np.array(path.points[-6000:]), np.array(path.times[-6000:])
    recent = np.ptp(points[len(points) // 2 :], axis=0) / path.system.scale
    if len(points) < 10 or recent.max() < 1e-6:
        return
    offsets = (points - points[-1]) / (path.system.scale * np.maximum(recent, 1e-3 * recent.max()))
    heights = offsets @ -offsets[-2]
    for i in np.flatnonzero((heights[:-2] < 0) & (heights[1:-1] >= 0))[:-9:-1]:
        fraction = heights[i] / (heights[i] - heights[i + 1])
        size = np.ptp(offsets[i:], axis=0).max()
        gap = np.abs(offsets[i] + fraction * (offsets[i + 1] - offsets[i])).max() / size
        if gap < closeness and size * recent.max() > 1e-6:
            yield times[i] + fraction * (times[i + 1] - times[i]), gap
            closeness = gap / 5 if gap > 1e-3 else 0


def has_escaped(path: Trajectory) -> bool:
    """Whether the path is so far out, or a population so rare, that no cycle is near."""
    system, point = path.system, path.points[-1]
    return bool((np.abs(point - path.points[0]) > np.where(system.logged, 5e3, 1e6 * system.scale)).any())


def laps(path: Trajectory, most_steps: int) -> Iterator[Loop]:
    """Follow the path, and offer its last lap whenever that nearly closes."""
    while len(path.times) < most_steps and not path.ending and not has_escaped(path):
        path.run(max(300, len(path.times) // 2))
        for since, _ in returns(path):
            if loop := closed_up(path, since):
                yield loop
