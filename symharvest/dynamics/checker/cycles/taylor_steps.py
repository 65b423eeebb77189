"""Enclosures of planar orbits, by Taylor steps in ball arithmetic (Lohner's method).

A set is c + Cs + Br. The box s is where it started, and C carries that along. The box r gathers the errors, in a basis
B whose first column is along the flow. A step is valid when a box E holds the Taylor polynomial plus the next term on
E itself (Corliss and Rihm).
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import Any

import sympy as sp
from flint import arb, arb_mat, arb_series, ctx

from symharvest.algebra.exact.ratio import Ratio, horner
from symharvest.algebra.intervals.circuits import BALLS, Arithmetic, Circuit, Program
from symharvest.algebra.signs.formula import TRUE, Formula
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

ORDER, BITS, MOST_STEPS = 14, 128, 3000
Box = list[arb]


class NotEnclosed(Exception):
    """The balls grew too wide, or left the set where the field is known."""


@contextmanager
def working() -> Iterator[None]:
    cap, ctx.cap = ctx.cap, ORDER + 2
    try:
        with ctx.workprec(BITS):
            yield
    finally:
        ctx.cap = cap


def _unary(name: str, of_series: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda u: of_series(u) if isinstance(u, arb_series) else BALLS[name](u)


_SERIES: Arithmetic = {
    **BALLS,
    "whole": lambda u, n: reduce(mul, [u] * n),
    "pow": lambda u, v: (u.log() * v).exp(),
    "sinh": _unary("sinh", lambda u: (u.exp() - (-u).exp()) / 2),
    "cosh": _unary("cosh", lambda u: (u.exp() + (-u).exp()) / 2),
    "tanh": _unary("tanh", lambda u: 1 - 2 / ((2 * u).exp() + 1)),
    "asinh": _unary("asinh", lambda u: (u + (u * u + 1).sqrt()).log()),
    "acosh": _unary("acosh", lambda u: (u + (u * u - 1).sqrt()).log()),
    "atanh": _unary("atanh", lambda u: ((1 + u) / (1 - u)).log() / 2),
    **{name: lambda u, name=name: getattr(u, name)() for name in ("exp", "log", "sin", "cos", "asin", "atan")},
    **{name: lambda u, name=name: getattr(u, name)() for name in ("erf", "erfc")},
}


def around(middle: arb, radius: Any) -> arb:
    return middle + arb(0, arb(radius).abs_upper())


def _coefficients(series: arb_series, count: int) -> list[arb]:
    return [*series.coeffs(), *[arb(0)] * count][:count]


@dataclass(frozen=True)
class Doubleton:
    centre: arb_mat
    shape: arb_mat
    start: arb_mat
    basis: arb_mat
    error: arb_mat

    @staticmethod
    def of(box: Sequence[arb]) -> "Doubleton":
        middle, unit = arb_mat(2, 1, [side.mid() for side in box]), arb_mat([[1, 0], [0, 1]])
        return Doubleton(middle, unit, arb_mat(2, 1, list(box)) - middle, unit, arb_mat(2, 1))

    @property
    def hull(self) -> Box:
        whole = self.centre + self.shape * self.start + self.basis * self.error
        return [a.union(b) for a, b in zip(whole.entries(), self.centre.entries(), strict=True)]


@dataclass(frozen=True)
class Hit:
    """Each orbit of a set crosses the line once within the `window` of time: at `time`, and at this `place`."""

    place: arb
    time: arb
    window: arb
    tube: list[Box]  # in the states


def is_logged(model: Model, piece: Piece) -> list[bool]:
    """A state that is a factor of its rate is followed by its logarithm."""
    pairs = zip(piece.variables, piece.field, strict=True)
    return [model.domain == "positive" and Ratio.generator(v) in rate.irreducibles() for v, rate in pairs]


class Flow:
    """Of one piece, forward or backward, for as long as it stays `within` a set. Use it inside `working`."""

    def __init__(
        self, model: Model, piece: Piece, direction: int, within: Formula, values: Mapping[sp.Symbol, arb]
    ) -> None:
        self.variables, self.values, self.logged = piece.variables, dict(values), is_logged(model, piece)
        self.within = within & piece.interior & piece.analytic()
        names = {s: sp.Symbol(f"u{i}") for i, s in enumerate((*piece.variables, *values))}
        placed = names | {v: sp.exp(names[v]) for v, logged in zip(piece.variables, self.logged, strict=True) if logged}
        circuit, rates = Circuit(list(names.values())), []
        for variable, rate, logged in zip(piece.variables, piece.rates, self.logged, strict=True):
            own = sp.Add(*(term / variable for term in sp.Add.make_args(rate))) if logged else rate
            rates.append(circuit(own.xreplace(placed)) * direction)
        self._rates, self._at_box = Program(rates, _SERIES), Program(rates, BALLS)
        self._slopes = Program([entry for row in circuit.jacobian(rates, (0, 1)) for entry in row], _SERIES)

    def states(self, box: Sequence[arb]) -> Box:
        return [side.exp() if logged else side for side, logged in zip(box, self.logged, strict=True)]

    def coordinates(self, box: Sequence[arb]) -> Box:
        return [side.log() if logged else side for side, logged in zip(box, self.logged, strict=True)]

    def image(self, states: Doubleton) -> Doubleton:
        """The same set in these coordinates, by the mean value theorem."""
        x, y = (1 / side if logged else arb(1) for side, logged in zip(states.hull, self.logged, strict=True))
        centre, slopes = arb_mat(2, 1, self.coordinates(states.centre.entries())), arb_mat([[x, 0], [0, y]])
        return Doubleton(centre, slopes * states.shape, states.start, slopes * states.basis, states.error)

    def holds(self, box: Box) -> bool:
        point = dict(zip(self.variables, self.states(box), strict=True)) | self.values
        return all(side.is_finite() for side in box) and self.within.at(point) is TRUE

    def rate(self, box: Box) -> Box:
        return self._at_box([*box, *self.values.values()])

    def _series(self, box: Box, count: int) -> list[arb_series]:
        """The first coefficients of the solutions from a box. Each of Picard's iterations gives one more."""
        found = [arb_series([side], prec=1) for side in box]
        for known in range(1, count):
            rates = self._rates([*found, *self.values.values()])
            found = [
                (rate + arb_series([], prec=known)).integral() + side for rate, side in zip(rates, box, strict=True)
            ]
        if any(series.prec < count for series in found):
            raise ValueError("a series lost terms")
        return found

    def _variations(self, series: list[arb_series]) -> list[list[arb]]:
        """The coefficients of their derivatives by the start, row by row."""
        a, b, c, d = (slope + arb_series([], prec=ORDER) for slope in self._slopes([*series, *self.values.values()]))
        columns = []
        for start in ((1, 0), (0, 1)):
            u, v = (arb_series([entry], prec=1) for entry in start)
            for _ in range(1, ORDER):
                u, v = (a * u + b * v).integral() + start[0], (c * u + d * v).integral() + start[1]
            if min(u.prec, v.prec) < ORDER:
                raise ValueError("a series lost terms")
            columns.append((u, v))
        return [_coefficients(column[row], ORDER) for row in (0, 1) for column in columns]

    def _valid(self, wide: list[list[arb]], length: float, tolerance: float) -> tuple[Box, Box] | None:
        """The box E and the remainder, if they are good enough."""
        span = arb(length).union(arb(0))
        reach = [horner(own, span) for own in wide]
        tube = [around(side, side.rad() / 20 + 1000 * tolerance) for side in reach]
        if not self.holds(tube):
            return None
        try:
            last = [_coefficients(series, ORDER + 1)[-1] for series in self._series(tube, ORDER + 1)]
        except (ValueError, ZeroDivisionError):
            return None
        rest = [term * arb(length) ** ORDER for term in last]
        is_held = all(
            box.contains_interior(side + own.union(arb(0))) for box, side, own in zip(tube, reach, rest, strict=True)
        )
        return (tube, rest) if is_held and all(own.rad() < tolerance for own in rest) else None

    def step(self, start: Doubleton, longest: float, tolerance: float) -> tuple[Doubleton, float, Box]:
        hull = start.hull
        if not self.holds(hull):
            raise NotEnclosed
        try:
            series = self._series(hull, ORDER)
            slopes, middle = self._variations(series), self._series(start.centre.entries(), ORDER)
        except (ValueError, ZeroDivisionError):
            raise NotEnclosed from None
        wide, length = [_coefficients(own, ORDER) for own in series], longest
        while (valid := self._valid(wide, length, tolerance)) is None:
            if (length := length * 0.6) < 1e-6 * longest:
                raise NotEnclosed
        image = [
            horner(_coefficients(own, ORDER), arb(length)) + rest for own, rest in zip(middle, valid[1], strict=True)
        ]
        moved = arb_mat(2, 2, [horner(own, arb(length)) for own in slopes])
        own, shape = Doubleton.of(image), moved * start.shape
        x, y = map(float, self.rate(own.centre.entries()))
        if not 0 < (size := math.hypot(x, y)) < math.inf:
            raise NotEnclosed
        basis = arb_mat([[x / size, -y / size], [y / size, x / size]])
        inverse = basis.inv()
        error = (inverse * moved * start.basis) * start.error + (inverse * (shape - shape.mid())) * start.start
        return Doubleton(own.centre, shape.mid(), start.start, basis, error + inverse * own.start), length, valid[0]

    def to_line(self, start: Doubleton, time: float, axis: int, level: arb, tolerance: float) -> Hit:
        """Follow a set for about this time, to where the coordinate `axis` is at the level."""
        here, elapsed, length, tubes = start, arb(0), time / 20, list[Box]()
        while len(tubes) < MOST_STEPS:
            left = 0.995 * time - float(elapsed)
            if left < 1e-9 * time:  # Newton's method on the time
                centre = here.centre.entries()
                left = float((level - centre[axis]) / self.rate(centre)[axis])
                if not 1e-9 * time < left < 0.1 * time:
                    return self._crossing(here, elapsed, axis, level, tubes)
                left *= 0.9 if left > 1e-6 * time else 1  # so as to stop short of the line
            here, length, tube = self.step(here, min(left, 1.3 * length), tolerance)
            elapsed += length
            tubes.append(tube)
        raise NotEnclosed

    def _crossing(self, here: Doubleton, elapsed: arb, axis: int, level: arb, tubes: list[Box]) -> Hit:
        """Along an orbit, the other coordinate changes by a mean of the quotient of the two rates."""
        hull, other = here.hull, 1 - axis
        reach = 3 * ((level - hull[axis]) / self.rate(hull)[axis]).abs_upper() + arb(2) ** -100
        rates = self.rate(hull)
        for _ in range(3):
            box = [
                around(side, reach * (1.2 * rate.abs_upper() + 1e-6)) for side, rate in zip(hull, rates, strict=True)
            ]
            rates = self.rate(box)
        delay, slope = (level - hull[axis]) / rates[axis], rates[other] / rates[axis]
        stays = all(
            own.contains(side + around(arb(0), reach) * rate) for own, side, rate in zip(box, hull, rates, strict=True)
        )
        if not (self.holds(box) and stays and abs(delay) < reach < elapsed):
            raise NotEnclosed
        place = here.centre[other, 0] + (level - here.centre[axis, 0]) * slope
        for matrix, spread in ((here.shape, here.start), (here.basis, here.error)):
            place += sum((matrix[other, k] - slope * matrix[axis, k]) * spread[k, 0] for k in (0, 1))
        return Hit(place, elapsed + delay, around(elapsed, reach * 0.999), [self.states(own) for own in (*tubes, box)])
