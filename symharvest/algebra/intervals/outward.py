"""Closed intervals with float ends, rounded outward. Unlike balls, they stay useful when wide or unbounded.

An operation encloses its values at those points of its arguments where it is defined, and raises Empty if there are
none. Only +, *, / and the square root are taken from the hardware; every other function comes from arb.
"""

import sys
from collections.abc import Callable
from functools import lru_cache, partial
from math import ceil, floor, inf, nextafter, sqrt

from flint import arb

Interval = tuple[float, float]
Box = tuple[Interval, ...]

REALS, NONNEGATIVE, UNIT = (-inf, inf), (0.0, inf), (-1.0, 1.0)
_LARGEST = sys.float_info.max


class Empty(Exception):
    """No point is left."""


def from_ball(ball: arb) -> Interval:
    if not ball.is_finite():
        return REALS
    if ball.is_zero():
        return 0.0, 0.0
    return nextafter(float(ball.lower()), -inf), nextafter(float(ball.upper()), inf)


def to_ball(a: Interval) -> arb:
    centre = middle(a)
    return arb(centre, nextafter(max(centre - a[0], a[1] - centre), inf))


def middle(a: Interval) -> float:
    return min(max(a[0] / 2 + a[1] / 2, a[0]), a[1])


def meet(a: Interval, b: Interval) -> Interval:
    low, high = a[0] if a[0] > b[0] else b[0], a[1] if a[1] < b[1] else b[1]
    if low > high:
        raise Empty
    return low, high


def _meet_either(a: Interval, *options: Interval) -> Interval:
    """The hull of what `a` shares with the options."""
    shared = [meet(a, b) for b in options if b[0] <= a[1] and a[0] <= b[1]]
    if not shared:
        raise Empty
    return min(shared)[0], max(high for _, high in shared)


def negated(a: Interval) -> Interval:
    return -a[1], -a[0]


def add(a: Interval, b: Interval) -> Interval:
    low, high = a[0] + b[0], a[1] + b[1]  # a sum that rounds to zero is zero
    return low and nextafter(low, -inf), high and nextafter(high, inf)


def multiply(a: Interval, b: Interval) -> Interval:
    (p, q), (r, s) = a, b
    if p >= 0 and r >= 0:
        return p * r and nextafter(p * r, -inf), q and s and nextafter(q * s, inf)
    corners = (p and r and p * r, p and s and p * s, q and r and q * r, q and s and q * s)  # 0·∞ counts as 0
    return nextafter(min(corners), -inf), nextafter(max(corners), inf)


def _reciprocals(a: Interval) -> list[Interval]:
    """One interval for each sign that `a` takes."""
    low, high = a
    parts = []
    if high > 0:
        parts.append((max(nextafter(1 / high, -inf), 0.0), nextafter(1 / low, inf) if low > 0 else inf))
    if low < 0:
        parts.append((nextafter(1 / high, -inf) if high < 0 else -inf, min(nextafter(1 / low, inf), 0.0)))
    return parts


def reciprocal(a: Interval) -> Interval:
    parts = _reciprocals(a)
    if not parts:
        raise Empty
    return parts[0] if len(parts) == 1 else REALS


def magnitude(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def whole_power(a: Interval, n: int) -> Interval:
    if n == 1:
        return a
    if n % 2 == 0:
        half = whole_power(magnitude(a), n // 2)
        return multiply(half, half)
    low, high = (multiply((end, end), whole_power((end, end), n - 1)) for end in map(_finite, a))
    return -inf if a[0] == -inf else low[0], inf if a[1] == inf else high[1]


def _finite(end: float) -> float:
    return min(max(end, -_LARGEST), _LARGEST)


def power(base: Interval, exponent: Interval) -> Interval:
    """For a base that is not negative."""
    return FUNCTIONS["exp"](multiply(exponent, FUNCTIONS["log"](base)))


@lru_cache(maxsize=4096)
def _at(name: str, x: float) -> Interval:
    return from_ball(getattr(arb(x), name)())


def _increasing(name: str, domain: Interval, image: Interval, reach: float, a: Interval) -> Interval:
    """Beyond `reach`, floats cannot tell the function from its limit."""
    low, high = meet(a, domain)
    inner = max(nextafter(domain[0], inf), -reach), min(nextafter(domain[1], -inf), reach)
    below = image[0] if low < inner[0] else _at(name, min(low, inner[1]))[0]
    above = image[1] if high > inner[1] else _at(name, max(high, inner[0]))[1]
    return max(below, image[0]), min(above, image[1])


def _complementary_error(a: Interval) -> Interval:
    """It falls from 2 to 0. As 1 - erf, it would lose its digits in the tail."""
    below = 0.0 if a[1] > 30 else _at("erfc", max(a[1], -30.0))[0]
    above = 2.0 if a[0] < -30 else _at("erfc", min(a[0], 30.0))[1]
    return max(below, 0.0), min(above, 2.0)


def _wave(name: str, phase: float, a: Interval) -> Interval:
    """The extremes lie where x/π + phase is an integer: 1 at even ones, and -1 at odd ones."""
    if not a[1] - a[0] < 7 or abs(a[0]) > 1e15:
        return UNIT
    first, last = add(multiply(a, _OVER_PI), (phase, phase))
    ends = [*_at(name, a[0]), *_at(name, a[1]), *(-1.0 if k % 2 else 1.0 for k in range(ceil(first), floor(last) + 1))]
    return meet((min(ends), max(ends)), UNIT)


_OVER_PI = from_ball(1 / arb.pi())
_RIGHT_ANGLES = (-1.5707963267948970, 1.5707963267948970)  # just beyond π/2
DOMAINS = {"log": NONNEGATIVE, "asin": UNIT, "acosh": (1.0, inf), "atanh": UNIT}
FUNCTIONS: dict[str, Callable[[Interval], Interval]] = {
    "exp": partial(_increasing, "exp", REALS, NONNEGATIVE, 750.0),
    "log": partial(_increasing, "log", NONNEGATIVE, REALS, inf),
    "sin": partial(_wave, "sin", -0.5),
    "cos": partial(_wave, "cos", 0.0),
    "asin": partial(_increasing, "asin", UNIT, _RIGHT_ANGLES, inf),
    "atan": partial(_increasing, "atan", REALS, _RIGHT_ANGLES, 1e20),
    "sinh": partial(_increasing, "sinh", REALS, REALS, 750.0),
    "cosh": lambda a: _increasing("cosh", NONNEGATIVE, (1.0, inf), 750.0, magnitude(a)),
    "tanh": partial(_increasing, "tanh", REALS, UNIT, 50.0),
    "asinh": partial(_increasing, "asinh", REALS, REALS, inf),
    "acosh": partial(_increasing, "acosh", DOMAINS["acosh"], NONNEGATIVE, inf),
    "atanh": partial(_increasing, "atanh", UNIT, REALS, inf),
    "erf": partial(_increasing, "erf", REALS, UNIT, 30.0),
    "erfc": _complementary_error,
}
_INVERSES = {"exp": "log", "log": "exp", "sinh": "asinh", "tanh": "atanh"}
_INVERSES |= {"asin": "sin", "asinh": "sinh", "acosh": "cosh", "atanh": "tanh"}

# What is left of an argument `a`, once the result of the operation is known to lie in `result`.


def narrow_factor(a: Interval, other: Interval, result: Interval) -> Interval:
    if other[0] <= 0 <= other[1] and result[0] <= 0 <= result[1]:
        return a
    parts = _reciprocals(other)
    if len(parts) == 1:
        return meet(a, multiply(result, parts[0]))
    return _meet_either(a, *(multiply(result, part) for part in parts))


def narrow_divisor(a: Interval, result: Interval) -> Interval:
    return _meet_either(a, *_reciprocals(result))


def narrow_whole_base(a: Interval, n: int, result: Interval) -> Interval:
    def root(b: Interval) -> Interval:
        if n == 2:
            return max(nextafter(sqrt(b[0]), -inf), 0.0), nextafter(sqrt(b[1]), inf)
        return power(b, reciprocal((float(n), float(n))))

    sides = ((1, result), (-1, negated(result) if n % 2 else result))
    roots = [(side, root(meet(b, NONNEGATIVE))) for side, b in sides if b[1] >= 0]
    return _meet_either(a, *(b if side > 0 else negated(b) for side, b in roots))


def narrow_base(a: Interval, exponent: Interval, result: Interval) -> Interval:
    return meet(a, NONNEGATIVE if exponent[0] <= 0 <= exponent[1] else power(result, reciprocal(exponent)))


def narrow_argument(a: Interval, name: str, result: Interval) -> Interval:
    if name == "cosh":
        right = FUNCTIONS["acosh"](result)
        return _meet_either(a, right, negated(right))
    return meet(a, FUNCTIONS[_INVERSES[name]](result)) if name in _INVERSES else a
