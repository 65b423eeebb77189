"""Dormand and Prince's method of order 8, written out in plain floats, for searches that shoot thousands of orbits.

It has SciPy's coefficients and the part of its solvers' interface that a trajectory uses. SciPy's own solver spends
most of a step on arrays of two numbers.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from symharvest.numeric.compiling import Compiled
from symharvest.numeric.integration.system import LEAST_LOGARITHM

_MOST_REJECTED = 12
_STIFF, _MOST_STIFF = 3.0, 6  # Hairer's test: the step times the largest eigenvalue, and for how many steps in a row


class Explicit:
    """Its `status` is "failed" once the field is stiff or has no value, and an implicit method should go on."""

    def __init__(
        self,
        rates: Compiled,
        rest: Sequence[float],
        logged: Sequence[bool],
        start: np.ndarray,
        first_step: float,
        tolerances: tuple[float, Sequence[float]],
    ) -> None:
        """`rates` takes the states and then the `rest`. The tolerances are relative, and absolute by coordinate."""
        self._slope, self._attempt = _written(tuple(logged), len(rest))(rates, *rest, tolerances[0], *tolerances[1])
        self.t, self.y, self.status = 0.0, start, "running"
        self.size, self._stiff_steps = first_step, 0
        self._now = (*start.tolist(), *self._slope(*start.tolist()))  # the point and the field there

    def step(self) -> None:
        for rejected in range(_MOST_REJECTED if self._stiff_steps < _MOST_STIFF else 0):
            size = self.size
            try:
                following, error, stiffness = self._attempt(size, *self._now)
            except (ArithmeticError, ValueError):
                error = math.nan
            factor = 0.85 * (error + 1e-30) ** -0.125
            if error < 1:
                self.size *= min(factor, 1 if rejected else 6)
                self._stiff_steps = self._stiff_steps + 1 if stiffness > _STIFF else 0
                self._before, self._now = (self.t, self._now), following
                self.t, self.y = self.t + size, np.array(following[: len(self.y)])
                return
            self.size *= factor if factor > 0.2 else 0.2
        self.status = "failed"

    def dense_output(self) -> Callable[[float], np.ndarray]:
        """Within the last step, a shorter one is at least as accurate."""
        (start, origin), count = self._before, len(self.y)
        known = {start: origin, self.t: self._now}

        def curve(time: float) -> np.ndarray:
            if time not in known:
                try:
                    known[time] = self._attempt(time - start, *origin)[0]
                except (ArithmeticError, ValueError):
                    known[time] = (math.nan,) * count
            return np.array(known[time][:count])

        return curve


@cache
def _written(logged: tuple[bool, ...], others: int) -> Callable[..., Any]:
    """From the rates, their other arguments and the tolerances: the field, and one attempt at a step of size h.

    Coordinate i is y{i} at the start, u{i} at a stage and z{i} at the end. Its rate at stage s is k{s}_{i}.
    """
    places, rest, last = range(len(logged)), "".join(f"p{j}, " for j in range(others)), len(DOP853.B)

    def each(pattern: str, between: str = ", ") -> str:
        return between.join(pattern.format(i=i) for i in places)

    def field(point: str) -> str:
        least = f"exp({{0}} if {{0}} > {LEAST_LOGARITHM} else {LEAST_LOGARITHM})"
        return f"rates({''.join((least if logged[i] else '{0}').format(f'{point}{i}') + ', ' for i in places)}{rest})"

    def mixed(weights: np.ndarray) -> str:
        return " + ".join(f"{weight!r} * k{s}_{{i}}" for s, weight in enumerate(weights.tolist()) if weight)

    lines = []
    for stage, (point, weights) in enumerate([*(("u", row) for row in DOP853.A[1:]), ("z", DOP853.B)], 1):
        lines += [each(f"{point}{{i}} = y{{i}} + h * ({mixed(weights)})", "; ")]
        lines += [f"{each(f'k{stage}_{{i}}')}, = {field(point)}"]
    lines += [
        each("w{i} = absolute{i} + relative * abs(z{i})", "; "),
        f"fifth = hypot({each(f'({mixed(DOP853.E5)}) / w{{i}}')})",
        f"third = hypot({each(f'({mixed(DOP853.E3)}) / w{{i}}')})",
        "error = h * fifth * fifth / (hypot(fifth, 0.1 * third) + 1e-300)",
        f"change = hypot({each(f'(k{last}_{{i}} - k{last - 1}_{{i}}) / w{{i}}')})",
        f"stiffness = h * change / (hypot({each('(z{i} - u{i}) / w{i}')}) + 1e-300)",
        f"return ({each('z{i}')}, {each(f'k{last}_{{i}}')}), error, stiffness",
    ]
    body = "".join(f"        {line}\n" for line in lines)
    names: dict[str, Any] = {"exp": math.exp, "hypot": math.hypot}
    exec(
        f"def bound(rates, {rest}relative, {each('absolute{i}')}):\n"
        f"    def attempt(h, {each('y{i}')}, {each('k0_{i}')}):\n{body}"
        f"    return lambda {each('y{i}')}: {field('y')}, attempt",
        names,
    )
    return names["bound"]
