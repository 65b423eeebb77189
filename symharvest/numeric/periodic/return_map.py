"""Planar cycles from the return map on a ray out of an equilibrium.

Every cycle round the equilibrium crosses the ray, and there the displacement after one turn changes sign. That finds
unstable and nested cycles as well as stable ones.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System
from symharvest.numeric.periodic.meshes import Loop
from symharvest.numeric.periodic.recurrence import closed_up

_RADII = np.concatenate([np.geomspace(3e-4, 0.02, 4), np.geomspace(0.04, 8, 26), np.geomspace(12, 1000, 7)])
_MOST_STEPS = 4000  # in one turn
_NOISE = 3e-8


@dataclass(frozen=True)
class _Turn:
    radius: float
    shift: float  # outward; -inf into the equilibrium, and +inf when the orbit goes elsewhere
    path: Trajectory

    @property
    def sign(self) -> int:
        return 0 if abs(self.shift) < _NOISE * max(self.radius, 0.1) else 1 if self.shift > 0 else -1

    @property
    def gap(self) -> float:
        return abs(self.shift) / self.radius


class Ray:
    """Along the first coordinate. `saw_closed_orbits` tells, after `guesses`, that there seems to be a center."""

    def __init__(self, system: System, centre: np.ndarray) -> None:
        self.system, self.centre = system, centre
        self.saw_closed_orbits = False

    def guesses(self, stride: int = 1) -> Iterator[Loop]:
        """From the inside outward. No cycle passes between the two ends of one turn, so no start there is tried."""
        turns: list[_Turn] = []
        signed, radii = None, _RADII[(9 if self.system.logged[0] else math.inf) > _RADII][::stride]
        farthest = cache(lambda: self._turn(radii[-1]))
        for radius in radii:
            if turns and math.isfinite(turns[-1].shift):
                if radius < turns[-1].radius + turns[-1].shift:
                    continue
                if turns[-1].shift < -0.1 * turns[-1].radius and radii[-1] + farthest().shift < turns[-1].radius:
                    break
            turn = self._turn(radius)
            for new in [*(self._towards_edge(turns[-1], turn) if turns else []), turn]:
                turns.append(new)
                if signed and new.sign == -signed.sign:
                    yield from self._between(signed, new)
                elif len(turns) > 2:
                    yield from self._in_dip(*turns[-3:])
                signed = new if new.sign else signed
            if len(turns) > 5 and all(t.shift == math.inf for t in turns[-5:]) and radius > 2:
                break
        self.saw_closed_orbits = sum(t.sign == 0 and t.radius > 0.1 for t in turns) > 3

    def _turn(self, radius: float, direction: int = 1, is_coarse: bool = True) -> _Turn:
        (x0, y0), (width, height) = self.centre.tolist(), self.system.scale.tolist()
        start = np.array([x0 + radius * width, y0])
        path = Trajectory(self.system, start, direction, tolerance=1e-10, is_coarse=is_coarse)
        reach, angle, distance = 5e3 if self.system.logged.any() else 1e6, 0.0, radius
        last, heading = path.points[-1].tolist(), 0.0

        def is_over() -> bool:
            nonlocal angle, distance, last, heading
            x, y = path.points[-1].tolist()
            heading += math.remainder(math.atan2((y - last[1]) / height, (x - last[0]) / width) - heading, math.tau)
            if abs(heading) > 3 * math.tau:  # it circles something else
                return True
            last = [x, y]
            x, y = (x - x0) / width, (y - y0) / height
            angle += math.remainder(math.atan2(y, x) - angle, math.tau)
            distance = math.hypot(x, y)
            return abs(angle) >= math.tau or not min(1e-3 * radius, 1e-5) < distance < reach

        path.run(_MOST_STEPS, is_over)
        if abs(angle) < math.tau:
            return _Turn(radius, -math.inf if distance < 1e-2 * radius else math.inf, path)
        path.cut(lambda point: point[1] - y0)
        return _Turn(radius, (path.points[-1][0] - x0) / width - radius, path)

    def _towards_edge(self, inner: _Turn, outer: _Turn) -> list[_Turn]:
        """More samples up to the last orbit that returns, since a cycle may lie just inside a saddle's loop."""
        found = []
        for _ in range(7 if math.isfinite(inner.shift) and outer.shift == math.inf else 0):
            middle = self._turn((inner.radius + outer.radius) / 2)
            if middle.shift == math.inf:
                outer = middle
            else:
                found.append(inner := middle)
        return found

    def _between(self, inner: _Turn, outer: _Turn) -> Iterator[Loop]:
        """Close in on the sign change, in the direction of time in which a cycle there attracts."""
        direction, low, high = inner.sign, inner.radius, outer.radius
        radius, previous, best = (low + high) / 2, None, min(inner, outer, key=lambda turn: turn.gap)
        for _ in range(14):
            turn = self._turn(radius, direction)
            best = min(best, turn, key=lambda turn: turn.gap)
            low, high = (radius, high) if turn.shift > 0 else (low, radius)
            if (turn.gap < 1e-4 and high - low < 0.05 * radius) or turn.sign == 0:
                break
            radius += turn.shift
            if previous and previous.shift != turn.shift:
                radius = turn.radius - turn.shift * (turn.radius - previous.radius) / (turn.shift - previous.shift)
            radius, previous = radius if low < radius < high else (low + high) / 2, turn
        if best.gap < 0.05 and (loop := closed_up(self._turn(best.radius, best.path.direction, is_coarse=False).path)):
            yield loop

    def _in_dip(self, inner: _Turn, middle: _Turn, outer: _Turn) -> Iterator[Loop]:
        """Near a fold, two cycles lie between neighbouring samples, where the displacement dips towards zero."""
        if not (inner.sign == middle.sign == outer.sign != 0 and middle.gap < 0.99 * min(inner.gap, outer.gap)):
            return
        for _ in range(12):
            if max(inner.gap, outer.gap) < 1.2 * middle.gap:
                return
            is_outward = outer.radius - middle.radius > middle.radius - inner.radius
            probe = self._turn(middle.radius + 0.382 * ((outer if is_outward else inner).radius - middle.radius))
            if probe.sign == -middle.sign:
                yield from self._between(inner, probe)
                yield from self._between(probe, outer)
                return
            a, b = (middle, probe) if is_outward else (probe, middle)
            inner, middle, outer = (inner, a, b) if a.gap < b.gap else (a, b, outer)
