"""Integration one step at a time, with a restart at each switching surface. LSODA detects stiffness by itself."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import gt
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from symharvest.numeric.integration.explicit import Explicit
from symharvest.numeric.integration.system import Regime, System

HUGE = 1e30  # times a variable's scale
_MOST_STALLS = 60


def _signs(levels: Sequence[float]) -> list[float]:
    """One that has no value differs from every sign, and from itself."""
    return [1.0 if level > 0 else -1.0 if level < 0 else 0.0 * level for level in levels]


class Trajectory:
    """An orbit that grows by `advance`. `times` is the time elapsed, which is positive in either direction.

    `regimes[i]` led to `points[i]`, and `exits[i]` is the switch of that regime on which the point lies, or None.
    Callers silence NumPy's warnings. If only its end matters, it `is_coarse`: a smooth field then gets long steps of
    high order for as long as it is not stiff.
    """

    def __init__(
        self,
        system: System,
        start: np.ndarray,
        direction: int = 1,
        *,
        parameter: float = 0.0,
        duration: float = 1e15,
        tolerance: float = 1e-9,
        longest_step: float = math.inf,
        is_coarse: bool = False,
    ) -> None:
        self.system, self.direction, self.duration = system, direction, duration
        self.parameter, self.tolerance, self.longest_step = parameter, tolerance, longest_step
        self.ending: str | None = None
        self._stalls, self._stalled_at = 0.0, 0.0
        self._bounds = np.where(system.logged, math.log(HUGE), HUGE * system.scale).tolist()
        regime, point = system.piece_at(start, self.parameter), start
        for index, level in enumerate(regime.levels(start, self.parameter)):
            if abs(level) <= 1e-13 * np.linalg.norm(regime.gradient(index, start, self.parameter)[:-1] * system.scale):
                regime, point = system.onward(regime, regime.switches[index], start, self.parameter, direction)
                break
        self.times, self.points, self.regimes = [0.0], [start], [regime]
        self.exits: list[int | None] = [None]
        # A long step could pass a switch or a wall and come back unseen.
        self._restart(regime, point, is_coarse=is_coarse and not regime.switches and not system.model.region)

    def _restart(self, regime: Regime, point: np.ndarray, step: float | None = None, is_coarse: bool = False) -> None:
        self._regime, self._sides = regime, _signs(regime.levels(point, self.parameter))
        self._rate = regime.field(self.parameter, self.direction)
        left, rate = self.duration - self.times[-1], np.array(self._rate(0.0, point))
        if left <= 1e-14 * self.duration:
            self.ending = "time"
        elif not np.isfinite(rate).all():
            self.ending = "undefined"
        else:
            # An error in a logarithm is a relative error already.
            absolute = self.tolerance * np.where(self.system.logged, 1.0, 1e-3 * self.system.scale)
            speed = np.abs(rate / np.maximum(self.system.scale, np.abs(point))).max()
            if is_coarse:  # at the same tolerance, its error would be a hundredth of LSODA's
                rates, logged = regime.bound(self.parameter, self.direction), self.system.logged.tolist()
                tolerances = 10 * self.tolerance, (10 * absolute).tolist()
                with suppress(ArithmeticError, ValueError):
                    self._solver: Any = Explicit(*rates, logged, point, 0.02 / max(float(speed), 0.02), tolerances)
                    return
            first = min(step or 1e-6 / max(speed, 1e-3), left, self.longest_step)
            self._solver = LSODA(
                self._rate,
                self.times[-1],
                point,
                self.duration,
                first_step=first,
                max_step=self.longest_step,
                rtol=self.tolerance,
                atol=absolute,
            )

    def advance(self) -> bool:
        """Add one point, unless the orbit has ended."""
        while not self.ending:
            solver, before = self._solver, self.times[-1]
            solver.step()
            values = solver.y.tolist()
            if solver.status == "failed" or not math.isfinite(sum(values)) or solver.t <= before:
                if isinstance(solver, Explicit):
                    self._restart(self._regime, self.points[-1], 1e-4 * solver.size)
                    continue
                self._stall("undefined", 10)
                if not self.ending:
                    self._restart(self._regime, self.points[-1], 10.0 ** (-self._stalls / 5) * 1e-3 * (before or 1))
                continue
            self._last = solver
            self._record(solver.t, solver.y, values)
            return True
        return False

    def run(self, steps: int, until: Callable[[], bool] = lambda: False) -> bool:
        """Whether `until` came true within so many steps."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "lsoda")
            for _ in range(steps):
                if not self.advance():
                    break
                if until():
                    return True
        return False

    def last_step(self) -> Callable[[float], np.ndarray]:
        """The interpolant between the last two points."""
        return self._last.dense_output()

    def root(self, function: Callable[[np.ndarray], float], end: float | None = None) -> tuple[float, np.ndarray]:
        """The time and point in the last step at which the function has just taken the sign that it ends with."""
        curve = self.last_step()
        low, high = (self.times[-2], self.times[-1]) if end is None else (self.times[-1], end)
        final = function(curve(high))

        def defined(time: float) -> float:
            return value if math.isfinite(value := function(curve(time))) else np.nan_to_num(value, nan=final)

        time = brentq(defined, low, high, xtol=1e-300, disp=False) if function(curve(low)) * final < 0 else low
        margin = 1e-12 * (high - low)
        while time < high and not function(curve(time)) * final > 0:
            time, margin = min(high, time + margin), 4 * margin
        return time, curve(time)

    def cut(self, function: Callable[[np.ndarray], float]) -> None:
        """Move the last point back to the zero of the function."""
        self.times[-1], self.points[-1] = self.root(function)
        self.exits[-1] = None

    def _record(self, time: float, point: np.ndarray, values: list[float]) -> None:
        regime, switch = self._regime, None
        if regime.switches and (sides := _signs(regime.levels(point, self.parameter))) != self._sides:
            for index in np.flatnonzero(np.not_equal(sides, self._sides)).tolist():
                crossing = self.root(lambda u, index=index: regime.levels(u, self.parameter)[index], self._last.t)  # type: ignore[misc]
                if crossing[0] <= time:
                    (time, point), switch = crossing, index
        self.times.append(time)
        self.points.append(point)
        self.regimes.append(regime)
        self.exits.append(switch)
        for i in self.system.floored_places:
            if point[i] < -self.tolerance * self.system.scale[i] and self._leaves(i):
                return
        if self.system.model.region and self.system.beyond(point, self.parameter) > 0:
            self.cut(lambda own: self.system.beyond(own, self.parameter))
            self.ending = "left the region"
        elif min(values) < -HUGE or any(map(gt, values, self._bounds)):
            self.ending = "blow-up"
        elif switch is not None:
            self._switch(switch)
        elif time >= self.duration:
            self.ending = "time"
        elif time - self.times[-2] < 1e-14 * time:
            self._stall("undefined", 0.05)

    def _leaves(self, index: int) -> bool:
        """A negative value is rounding unless the field points outward on the boundary."""
        on_boundary = self.points[-1].copy()
        on_boundary[index] = 0
        if self._rate(0.0, on_boundary)[index] >= 0:
            return False
        self.cut(lambda point: point[index])
        self.points[-1][index], self.ending = 0, "left the domain"
        return True

    def _switch(self, index: int) -> None:
        regime, point = self._regime, self.points[-1]
        surface = regime.slides_on[2] if regime.slides_on and index < 2 else regime.switches[index]
        earlier = max(0, len(self.points) - 30)
        moved = np.abs(point - self.points[earlier]) / self.system.scale
        if moved.max() < 1e-4 and self.times[-1] - self.times[earlier] <= 1e-5 * self.times[-1]:
            self._stall("chattering", 1)
        if not self.ending:
            self._restart(*self.system.onward(regime, surface, point, self.parameter, self.direction))

    def _stall(self, ending: str, weight: float) -> None:
        """Time has all but stopped. After enough of that, the orbit ends."""
        if self.times[-1] > 1.001 * self._stalled_at:
            self._stalls, self._stalled_at = 0.0, self.times[-1]
        self._stalls += weight
        if self._stalls > _MOST_STALLS:
            first, last = (np.abs(self.system.states(self.points[i])).max() for i in (0, -1))
            self.ending = "blow-up" if last > 1e3 * max(first, 1e-3) and ending == "undefined" else ending
