"""Pseudo-arclength continuation of periodic orbits in one parameter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate

import numpy as np

from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System
from symharvest.numeric.periodic.collocation import Change, condensed, corrected, resolved
from symharvest.numeric.periodic.meshes import (
    FEWEST_INTERVALS,
    Loop,
    Segment,
    follows_its_pieces,
    laid_out,
    remeshed,
    saltations,
)
from symharvest.numeric.periodic.recurrence import laps

TOLERANCE = 1e-7
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.01, 0.25, 1e-6
_SMALLEST_SIZE = 4e-3


@dataclass(frozen=True)
class Station:
    """A loop on a branch, with the unit tangent there."""

    loop: Loop
    tangent: Change
    iterations: int = 0
    length: float = 0.0  # of the step that led here


class Continuation:
    """Follows a branch with the parameter between `low` and `high`. Afterwards, `ending` says why it stopped."""

    def __init__(self, low: float, high: float, most_steps: int = 600) -> None:
        self.low, self.high, self.most_steps = low, high, most_steps
        self.ending = "step limit"
        self.keeps_segments = False  # if set, each regime is extended past its switching lines

    def from_hopf(self, system: System, state: np.ndarray, parameter: float, omega: float) -> Station:
        """The equilibrium as a loop, with the critical oscillation as its tangent."""
        point = system.coordinates(state)
        regime = system.piece_at(point, parameter)
        values, vectors = np.linalg.eig(regime.linearised(point, parameter)[1][:, :-1])
        mode = vectors[:, np.abs(values - 1j * omega).argmin()]
        mesh = np.linspace(0, math.tau / omega, FEWEST_INTERVALS + 1)
        loop, times = laid_out(
            system, [Segment(regime, None)], [mesh], lambda t: np.tile(point, (*t.shape, 1)), parameter
        )
        return self._station(loop, Change((np.exp(1j * omega * times)[..., None] * mode).real, 0.0, 0.0))

    def from_loop(self, loop: Loop, heading: float) -> Station | None:
        """`heading` has the sign in which the parameter is to move."""
        found = resolved(loop, TOLERANCE)
        return self._station(found.loop, found.tangent, math.copysign(1, heading)) if found else None

    def from_doubling(self, loop: Loop) -> Station:
        """Twice round, with the solution of the variational equation that one turn reverses as its tangent."""
        n, (inner, ends), jumps = loop.nodes.shape[-1], condensed(loop), saltations(loop)
        maps = [jumps.get(i, np.eye(n)) @ own[:, :n] for i, own in enumerate(ends)]
        values, vectors = np.linalg.eig(reduce(lambda whole, own: own @ whole, maps))
        starts = np.array(
            [*accumulate(maps[:-1], lambda v, own: own @ v, initial=vectors[:, abs(values + 1).argmin()].real)]
        )
        mode = np.concatenate([starts[:, None], (inner[..., :n] @ starts[..., None]).reshape(len(maps), -1, n)], axis=1)
        is_cut = loop.segments[0].exit is not None
        doubled = replace(
            loop,
            segments=loop.segments * (1 + is_cut),
            owner=np.concatenate([loop.owner, loop.owner + len(loop.segments) * is_cut]),
            steps=np.tile(loop.steps, 2),
            nodes=np.concatenate([loop.nodes] * 2),
        )
        return self._station(doubled, Change(np.concatenate([mode, -mode]), 0.0, 0.0))

    def _weights(self, loop: Loop) -> tuple[np.ndarray, float]:
        return np.maximum(loop.system.scale, loop.ranges / 2) ** -2, (self.high - self.low) ** -2

    def _station(self, loop: Loop, tangent: Change, sign: float = 1) -> Station:
        of_states, of_parameter = self._weights(loop)
        square = loop.mean(tangent.nodes**2) @ of_states + tangent.period**2 + tangent.parameter**2 * of_parameter
        factor = sign / math.sqrt(square)
        unit = Change(tangent.nodes * factor, tangent.period * factor, tangent.parameter * factor)
        return Station(loop, unit)

    def _predicted(self, station: Station, length: float) -> tuple[Loop, np.ndarray]:
        old, tangent = station.loop, station.tangent
        moved = replace(
            old,
            nodes=old.nodes + length * tangent.nodes,
            steps=old.steps * math.exp(length * tangent.period),
            parameter=old.parameter + length * tangent.parameter,
        )
        guess, times = remeshed(
            moved, (old if old.size else moved).errors(), TOLERANCE, find_crossings=not self.keeps_segments
        )
        return guess, moved.at(times, tangent.nodes)

    def step(self, station: Station, length: float, accuracy: float = 1e-5) -> Station | None:
        guess, direction = self._predicted(station, length)
        for _ in range(3):
            of_states, of_parameter = self._weights(guess)
            form = direction[:, 1:] * guess.quadrature * of_states
            constraint = Change(form, station.tangent.period, station.tangent.parameter * of_parameter)
            found = corrected(guess, constraint, accuracy=accuracy)
            if found is None or not found.loop.size:
                return None
            loop, errors = found.loop, found.loop.errors()
            if (is_in_place := self.keeps_segments or follows_its_pieces(loop)) and errors.max() < 30 * TOLERANCE:
                return replace(self._station(loop, found.tangent), iterations=found.iterations, length=length)
            guess, times = remeshed(loop, errors, TOLERANCE, find_crossings=not is_in_place)
            direction = loop.at(times, direction)
        return None

    def follow(self, station: Station) -> Iterator[Station]:
        """The stations after this one. At an end of the range, the last one lies exactly on it."""
        length, first, shortest = _FIRST_STEP, station.loop, station.loop.period
        for _ in range(self.most_steps):
            length = min(length, self._longest(station))
            following = self.step(station, length)
            if following and self._is_jump(station, following):
                following = None
            if following and not self.low <= following.loop.parameter <= self.high:
                if not station.loop.size and length < 1e-4:  # the cycles are born outside the range
                    self.ending = "range end"
                    return
                if station.loop.size and (last := self._at_end(station, following)):
                    self.ending = "range end"
                    yield last
                    return
                following = None
            if following is None:
                if (length := length / 3) > _SHORTEST_STEP:
                    continue
                if (following := self._hop(station)) is None:
                    self.ending = self._why_stuck(station.loop, shortest)
                    return
                length = _FIRST_STEP
            length *= 2 if following.iterations <= 3 else 1.3 if following.iterations == 4 else 0.8
            station, shortest = following, min(shortest, following.loop.period)
            if ending := self._why_finished(station, first, shortest):
                self.ending = ending
                return
            yield station

    def _hop(self, station: Station) -> Station | None:
        """Past a point where a sliding segment is born or dies, by following an orbit a little further on."""
        loop, heading = station.loop, station.tangent.parameter
        parameter = loop.parameter + math.copysign(2e-3 * (self.high - self.low), heading)
        if len(loop.system.pieces) == 1 or not loop.size or not self.low <= parameter <= self.high:
            return None
        start = loop.nodes[loop.starts[1] // 2, 1]
        for guess in laps(Trajectory(loop.system, start, parameter=parameter), 2000):
            found = self.from_loop(guess, heading)
            if found and np.abs((found.loop.extent() - loop.extent()) / loop.units).max() < 0.1:
                return found
        return None

    def _longest(self, station: Station) -> float:
        """Short enough to draw the branch, and not to step through an equilibrium or a doubled cycle."""
        by_parameter = (self.high - self.low) / 12 / max(abs(station.tangent.parameter), 1e-300)
        spreads = [self._spread(station), self._spread(station, of_halves=True)]
        return min(_LONGEST_STEP, by_parameter, *(0.6 * spread / -growth for spread, growth in spreads if growth < 0))

    def _spread(self, station: Station, of_halves: bool = False) -> tuple[float, float]:
        """The root mean square distance from the mean, or else between the two halves of the period; and its
        derivative along the branch."""
        loop, weights = station.loop, self._weights(station.loop)[0]
        if not loop.size or (of_halves and len(weights) == 2):
            return 0.0, 1.0
        offsets = (
            (loop.nodes - loop.at(loop.times + loop.period / 2)) / 2
            if of_halves
            else loop.nodes - loop.mean(loop.nodes)
        )
        spread = math.sqrt(loop.mean(offsets**2) @ weights)
        return (
            (spread, float(loop.mean(offsets * station.tangent.nodes) @ weights) / spread) if spread > 1e-12 else (0, 1)
        )

    def _is_jump(self, old: Station, new: Station) -> bool:
        """Whether the corrector went so far from the prediction that it may have changed branch or missed a fold."""
        by_parameter = new.loop.parameter - old.loop.parameter - new.length * old.tangent.parameter
        by_period = math.log(new.loop.period / old.loop.period) - new.length * old.tangent.period
        return math.hypot(by_parameter / (self.high - self.low), by_period) > 0.25 * new.length + 2e-4

    def _at_end(self, inside: Station, outside: Station) -> Station | None:
        end = self.low if outside.loop.parameter < self.low else self.high
        near = self.locate(inside, outside, lambda station: station.loop.parameter - end, 1e-3)
        last = near and self.from_loop(replace(near.loop, parameter=end), near.tangent.parameter)
        return replace(last, length=near.length) if near and last else None

    def locate(
        self, first: Station, last: Station, test: Callable[[Station], float], accuracy: float = 1e-7
    ) -> Station | None:
        """Where the test vanishes between two stations a step apart, by the Illinois method."""
        (a, at_a), (b, at_b) = (0.0, test(first)), (last.length, test(last))
        small, found = accuracy * min(abs(at_a - at_b), 1.0), None
        for _ in range(30):
            c = b - at_b * (b - a) / (at_b - at_a)
            if (
                (found := self.step(first, c, min(1e-5, accuracy / 10))) is None
                or abs(at_c := test(found)) <= small
                or abs(b - a) < 1e-10
            ):
                break
            a, at_a = (b, at_b) if at_c * at_b < 0 else (a, at_a / 2)
            b, at_b = c, at_c
        return found

    def solve(self, station: Station, test: Callable[[Station], float]) -> Station | None:
        """Where the test vanishes near a station, on either side, by the secant method."""
        (a, at_a), b = (0.0, test(station)), 1e-4
        for _ in range(12):
            if (found := self.step(station, b, 1e-7)) is None or not np.isfinite(at_b := test(found)) or at_b == at_a:
                return None
            change = float(np.clip(-at_b * (b - a) / (at_b - at_a), -_LONGEST_STEP, _LONGEST_STEP))
            if abs(change) < 1e-9 or abs(change * found.tangent.parameter) < 1e-11 * (self.high - self.low) * (a != 0):
                return found
            a, at_a, b = b, at_b, b + change
        return None

    def _why_finished(self, station: Station, first: Loop, shortest: float) -> str | None:
        loop, system = station.loop, station.loop.system
        is_still = abs(station.tangent.parameter) < 1e-7 * (self.high - self.low)
        growth = loop.period / shortest
        if growth > (20 if is_still else 1000) or (growth > 2 and _least_speed(loop) < (1e-2 if is_still else 1e-5)):
            return "unbounded period"
        between_halves, parting = self._spread(station, of_halves=True)
        if parting < 0 and between_halves < 1e-3 * self._spread(station)[0]:
            return "period doubling"
        if loop.size < _SMALLEST_SIZE and self._spread(station)[1] < 0:
            return "equilibrium"
        if loop.size > 1e6:
            return "unbounded size"
        if (system.logged & (loop.nodes.max(axis=(0, 1)) < first.nodes.max(axis=(0, 1)) - 12)).any():
            return "boundary"
        if not system.holds(loop.nodes, loop.parameter):
            return "boundary"
        if is_still and loop.size > 0.3 and abs(loop.parameter - first.parameter) < 1e-9 * (self.high - self.low):
            return "center" if not first.size else None
        return None

    def _why_stuck(self, loop: Loop, shortest: float) -> str:
        if loop.period > 2 * shortest and _least_speed(loop) < 1e-2:
            return "unbounded period"
        return "no convergence" if len(loop.system.pieces) == 1 else "switching line"


def _least_speed(loop: Loop) -> float:
    """In sizes of the loop per period. It is small beside an equilibrium."""
    return float(np.abs(loop.linearised()[0] / loop.units).max(axis=-1).min() * loop.period)
