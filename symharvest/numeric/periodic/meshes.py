"""A closed curve as a piecewise polynomial in time, and meshes that spread its error evenly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from symharvest.numeric.integration.system import Regime, System

DEGREE = 7
FEWEST_INTERVALS, MOST_INTERVALS = 10, 1500

_gauss, _weights = legendre.leggauss(DEGREE)
WEIGHTS = _weights / 2
NODES = np.concatenate([[0], (_gauss + 1) / 2])  # of each interval: its left end, then the Gauss points
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE))
_TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1))
DIFFERENTIATE = 2 * legendre.legvander(2 * NODES - 1, DEGREE - 1) @ legendre.legder(_TO_LEGENDRE)
INTEGRATE = np.linalg.inv(DIFFERENTIATE[1:, 1:])  # the Butcher matrix of the Gauss method


@dataclass(frozen=True)
class Segment:
    """A stretch of time in one regime, which ends on that regime's switch `exit`. A smooth loop has no exit."""

    regime: Regime
    exit: int | None


@dataclass(frozen=True, eq=False)
class Loop:
    system: System
    segments: tuple[Segment, ...]
    owner: np.ndarray  # (N,): the segment of each interval
    steps: np.ndarray  # (N,): the length of each interval
    nodes: np.ndarray  # (N, DEGREE + 1, n)
    parameter: float

    @cached_property
    def edges(self) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(self.steps)])

    @property
    def period(self) -> float:
        return float(self.edges[-1])

    @property
    def times(self) -> np.ndarray:
        return node_times(self.edges)

    @cached_property
    def starts(self) -> np.ndarray:
        """The first interval of each segment, and last the number of intervals."""
        return np.searchsorted(self.owner, np.arange(len(self.segments) + 1))

    @cached_property
    def ranges(self) -> np.ndarray:
        return np.ptp(self.nodes.reshape(-1, self.nodes.shape[-1]), axis=0)

    @property
    def size(self) -> float:
        """The largest range of a coordinate, relative to its scale."""
        return float((self.ranges / self.system.scale).max())

    @cached_property
    def units(self) -> np.ndarray:
        """What an error in each coordinate is compared with."""
        units = np.maximum(self.ranges, 1e-3 * self.size * self.system.scale)
        return np.where(self.system.logged, np.minimum(units, 3.0), units)

    @property
    def velocity(self) -> np.ndarray:
        return DIFFERENTIATE @ self.nodes / self.steps[:, None, None]

    @cached_property
    def quadrature(self) -> np.ndarray:
        """Weights (N, DEGREE, 1) for the mean over one period of values at the Gauss points."""
        return (self.steps[:, None] * WEIGHTS / self.period)[..., None]

    def mean(self, values: np.ndarray) -> np.ndarray:
        return (values[:, 1:] * self.quadrature).sum(axis=(0, 1))

    def at(self, times: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """The curve at any times, or else the interpolant of other values on its nodes."""
        flat = np.ravel(times) % self.period
        interval = np.minimum(np.searchsorted(self.edges, flat, side="right") - 1, len(self.steps) - 1)
        basis = np.vander(2 * (flat - self.edges[interval]) / self.steps[interval] - 1, DEGREE + 1) @ _TO_POWERS
        found = basis[:, None] @ (self.nodes if values is None else values)[interval]
        return found.reshape(*np.shape(times), -1)

    def linearised(self) -> tuple[np.ndarray, np.ndarray]:
        """The field and its derivatives at every node."""
        parts = [
            segment.regime.linearised(self.nodes[first:last], self.parameter)
            for segment, (first, last) in zip(self.segments, pairwise(self.starts), strict=True)
        ]
        return np.concatenate([rates for rates, _ in parts]), np.concatenate([slopes for _, slopes in parts])

    def errors(self) -> np.ndarray:
        """The last Legendre coefficient in each interval. The error itself is of higher order."""
        return (np.abs(_TO_LEGENDRE[-1] @ self.nodes) / self.units).max(axis=1)

    @property
    def slides(self) -> bool:
        return any(segment.regime.slides_on for segment in self.segments)

    def extent(self) -> np.ndarray:
        """The least and greatest value of each coordinate: (2, n)."""
        n, times = self.nodes.shape[-1], self.times.ravel()
        flat, padded = self.nodes.reshape(-1, n), np.concatenate([[times[-1] - self.period], times, [self.period]])
        best = np.array([flat.argmin(axis=0), flat.argmax(axis=0)])
        around = np.interp(best[..., None] + np.linspace(0, 2, 201), np.arange(len(padded)), padded)
        values = self.at(around)[:, np.arange(n), :, np.arange(n)]
        return np.array([values[:, 0].min(axis=1), values[:, 1].max(axis=1)])


def node_times(edges: np.ndarray) -> np.ndarray:
    return edges[:-1, None] + np.diff(edges)[:, None] * NODES


def laid_out(
    system: System,
    segments: Sequence[Segment],
    meshes: Sequence[np.ndarray],
    curve: Callable[[np.ndarray], np.ndarray],
    parameter: float,
) -> tuple[Loop, np.ndarray]:
    """A loop through a curve, from the edges of each segment's intervals; and the curve's times at its nodes."""
    edges = np.concatenate([meshes[0][:1], *(mesh[1:] for mesh in meshes)])
    owner = np.repeat(np.arange(len(meshes)), [len(mesh) - 1 for mesh in meshes])
    times = node_times(edges)
    return Loop(system, tuple(segments), owner, np.diff(edges), curve(times), parameter), times


def remeshed(
    loop: Loop, errors: np.ndarray, tolerance: float, *, find_crossings: bool = False
) -> tuple[Loop, np.ndarray]:
    """On a mesh that brings these errors to the tolerance; and the old times of the new nodes."""
    needed = (errors / tolerance) ** (1 / DEGREE)
    padded = np.concatenate([needed[-1:], needed, needed[:1]])
    needed = np.maximum(np.maximum(needed, (padded[:-2] + padded[2:]) / 2.5), 0.4)
    needed *= np.clip(needed.sum(), FEWEST_INTERVALS, MOST_INTERVALS) / needed.sum()
    segments, breaks = _crossings(loop) if find_crossings else (loop.segments, loop.edges[loop.starts])
    edges = np.concatenate([loop.edges, loop.period + loop.edges[1:]])  # twice round, since the start may move
    count = np.concatenate([[0], np.cumsum(np.tile(needed, 2))])
    meshes = [
        np.interp(np.linspace(low, high, max(2, int(np.ceil(high - low))) + 1), count, edges)
        for low, high in pairwise(np.interp(breaks, edges, count))
    ]
    return laid_out(loop.system, segments, meshes, loop.at, loop.parameter)


def subdivided(loop: Loop, parts: np.ndarray) -> Loop:
    """The same curve with each interval cut into so many parts."""
    steps = np.repeat(loop.steps / parts, parts)
    times = node_times(np.concatenate([[0], np.cumsum(steps)]))
    return replace(loop, owner=np.repeat(loop.owner, parts), steps=steps, nodes=loop.at(times))


def follows_its_pieces(loop: Loop) -> bool:
    """Whether each segment lies in the region of its regime."""
    if len(loop.system.pieces) == 1:
        return True
    numbers = loop.system.piece_numbers(loop.nodes[:, 1:], loop.parameter)
    for segment, (first, last) in zip(loop.segments, pairwise(loop.starts), strict=True):
        if segment.regime.slides_on:
            levels = np.array(
                [segment.regime.levels(u, loop.parameter)[:2] for u in loop.nodes[first:last, DEGREE // 2]]
            )
            if (levels[:, 0] * levels[:, 1] > 0).any():
                return False
        elif (numbers[first:last] != loop.system.pieces.index(segment.regime)).any():
            return False
    return loop.slides or all(np.linalg.det(jump) > 0 for jump in saltations(loop).values())


def saltations(loop: Loop) -> dict[int, np.ndarray]:
    """I + (f⁺ - f⁻) ∇hᵀ / (∇h·f⁻) after the last interval of each segment. A crossing has det > 0."""
    jumps = {}
    following = (*loop.segments[1:], loop.segments[0])
    for segment, successor, end in zip(loop.segments, following, loop.starts[1:], strict=True):
        if segment.exit is not None:
            point = loop.nodes[end % len(loop.steps), 0]
            before, after = (np.array(s.regime.rate(point, loop.parameter)) for s in (segment, successor))
            normal = segment.regime.gradient(segment.exit, point, loop.parameter)[:-1]
            jumps[end - 1] = np.eye(len(point)) + np.outer(after - before, normal) / (normal @ before)
    return jumps


def _crossings(loop: Loop) -> tuple[tuple[Segment, ...], np.ndarray]:
    """The segments into which the switching surfaces cut the curve, and the times between them."""
    system, parameter = loop.system, loop.parameter
    if len(system.pieces) == 1 or loop.slides:
        return loop.segments, loop.edges[loop.starts]
    times, points = loop.times[:, 1:].ravel(), loop.nodes[:, 1:].reshape(-1, loop.nodes.shape[-1])
    times = np.append(times, times[0] + loop.period)
    numbers = system.piece_numbers(points, parameter)
    segments, breaks = [], []
    for i in np.flatnonzero(numbers != np.roll(numbers, -1)):
        regime = system.pieces[numbers[i]]
        before, after = (np.array(regime.levels(points[j % len(points)], parameter)) for j in (i, i + 1))
        fractions = np.where(before * after <= 0, before / (before - after), 1.0)
        segments.append(Segment(regime, int(fractions.argmin())))
        breaks.append(times[i] + fractions.min() * (times[i + 1] - times[i]))
    if not segments:
        return (Segment(system.pieces[numbers[0]], None),), loop.edges[[0, -1]]
    return (*segments[1:], segments[0]), np.array([*breaks, breaks[0] + loop.period])


def transferred(loop: Loop, system: System, parameter: float) -> Loop | None:
    """The same curve in a system that differs only in what its parameter is."""
    nodes, segments = loop.nodes, []
    if (system.logged != loop.system.logged).any():
        nodes = system.coordinates(loop.system.states(nodes))
    for segment, (first, last) in zip(loop.segments, pairwise(loop.starts), strict=True):
        inside, end = nodes[(first + last) // 2, 1], nodes[last % len(nodes), 0]
        regime = system.piece_at(inside, parameter)
        if segment.exit is not None and not regime.switches:
            return None
        if segment.regime.slides_on:
            surface = regime.switches[np.abs(regime.levels(inside, parameter)).argmin()]
            regime = system.onward(regime, surface, inside, parameter, 1)[0]
        exit = None if segment.exit is None else int(np.abs(regime.levels(end, parameter)).argmin())
        segments.append(Segment(regime, exit))
    return replace(loop, system=system, segments=tuple(segments), nodes=nodes, parameter=parameter)
