"""Homoclinic and heteroclinic orbits in the plane, by shooting from both ends to a line between them.

A loop goes round an equilibrium, so it crosses the ray from there that points away from its saddle. An orbit between
two saddles crosses their bisector. The gap between the two hits changes sign at a connection.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations, product

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from symharvest.model.model import Model
from symharvest.numeric.compiling import compiled, jacobian
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System, state_scale

Vector = np.ndarray
ROUGH, FINE = 1e-7, 1e-12  # tolerances, for looking and for locating
OFFSET = 1e-6  # from a saddle, relative to the distance of the line
_NOISE, _HALVINGS = 1e-6, 7


@dataclass(frozen=True, eq=False)
class End:
    """Half of a saddle's unstable manifold, or with direction -1 of its stable one."""

    saddle: Vector
    vector: Vector
    direction: int
    rates: tuple[float, float] = (0.0, 0.0)  # the negative and the positive eigenvalue


@dataclass(frozen=True, eq=False)
class Link:
    """A candidate for a connection at these values of the parameters. A loop has the `centre` that it goes round."""

    values: Vector
    out: End
    back: End
    centre: Vector | None
    gap: float = math.nan

    @property
    def kind(self) -> str:
        return "heteroclinic" if self.centre is None else "homoclinic"


class _Lost(Exception):
    """An equilibrium or a hit is gone."""


class Shooting:
    """For a planar model in which just these parameters are free. `sizes` are typical of the states."""

    def __init__(self, model: Model, parameters: Sequence[sp.Symbol], sizes: Vector) -> None:
        self.model, self.scale = model, state_scale(model, sizes)
        self.system = System(model, self.scale, plane=parameters)
        rates = [rate.xreplace(model.values) for rate in model.equations.values()]
        entries = [*rates, *jacobian(rates, model.variables)]
        self._linearised = compiled(entries, [*model.variables, *parameters], "math")
        self._hits: dict[tuple[float, ...], tuple[float, int]] = {}

    def equilibrium(self, guess: Vector, values: Vector) -> tuple[Vector, Vector] | None:
        """By Newton's method, with its Jacobian."""
        (x, y), (width, height), rest = guess.tolist(), self.scale.tolist(), values.tolist()
        try:
            for _ in range(25):
                f, g, a, b, c, d = self._linearised(x, y, *rest)
                dx, dy = (d * f - b * g) / (a * d - b * c), (a * g - c * f) / (a * d - b * c)
                x, y = x - dx, y - dy
                if max(abs(dx) / width, abs(dy) / height) < 1e-12:
                    state = [0.0 if abs(x) < 1e-14 * width else x, 0.0 if abs(y) < 1e-14 * height else y]
                    return np.array(state), np.array([[a, b], [c, d]], float)
        except (ArithmeticError, ValueError):
            pass
        return None

    def _end(self, guess: End, values: Vector) -> End:
        found = self.equilibrium(guess.saddle, values)
        if found is None or not _determinant(found[1]) < 0:
            raise _Lost
        ((a, b), (c, d)), aspect = found[1].tolist(), float(self.scale[1] / self.scale[0])
        large = (a + d + math.copysign(math.sqrt((a + d) ** 2 - 4 * (a * d - b * c)), a + d)) / 2
        low, high = sorted((large, (a * d - b * c) / large))
        rate = high if guess.direction > 0 else low
        way = max(complex(b * aspect, rate - a), complex(rate - d, c / aspect), key=abs)  # normal to a row of J - rate
        vector = np.array([0.0 if abs(part) < 1e-13 * abs(way) else part / abs(way) for part in (way.real, way.imag)])
        return End(found[0], vector if vector @ guess.vector >= 0 else -vector, guess.direction, (low, high))

    def links(self, states: Sequence[Vector], values: Vector) -> Iterator[Link]:
        """All that these equilibria allow, with their gaps."""
        found = filter(None, (self.equilibrium(state, values) for state in states))
        distinct = {tuple(np.round(state / self.scale, 8)): (state, _determinant(matrix)) for state, matrix in found}
        saddles, centres = ([state for state, det in distinct.values() if side * det > 0] for side in (-1, 1))

        def halves(saddle: Vector, direction: int) -> list[End]:
            own = self._end(End(saddle, self.scale, direction), values)
            return [own, replace(own, vector=-own.vector)]

        ends = [{direction: halves(saddle, direction) for direction in (1, -1)} for saddle in saddles]
        pairs = [(own, own, centre) for own in ends for centre in centres]
        for first, second, centre in [*pairs, *((a, b, None) for a, b in permutations(ends, 2))]:
            for out, back in product(first[1], second[-1]):
                yield self.at(Link(values, out, back, centre), values, ROUGH)

    def at(self, link: Link, values: Vector, tolerance: float = FINE) -> Link:
        """Carried over to other values. The gap is nan where there is none."""
        self.system.move(values, 0 * values)
        try:
            out, back, centre = self._end(link.out, values), self._end(link.back, values), link.centre
            if centre is not None:
                if (found := self.equilibrium(centre, values)) is None or not _determinant(found[1]) > 0:
                    raise _Lost
                centre = found[0]
            moved = Link(values, out, back, centre)
            (first, turn), (second, other) = (self._hit(moved, end, tolerance) for end in (out, back))
        except _Lost:
            return replace(link, gap=math.nan)
        return replace(moved, gap=first - second if centre is None or turn != other else math.nan)

    def _hit(self, link: Link, end: End, tolerance: float) -> tuple[float, int]:
        other = link.out.saddle + link.back.saddle if link.centre is None else link.centre
        places = np.concatenate([end.saddle, end.vector, other]).round(9)
        key = (tolerance, end.direction, *link.values.tolist(), *places.tolist())
        if key not in self._hits:
            self._hits[key] = self.shot(link, end, tolerance)[1]
        if math.isnan(self._hits[key][0]):
            raise _Lost
        return self._hits[key]

    def reach(self, link: Link) -> float:
        """The distance from the first saddle to the centre or the other saddle."""
        other = link.back.saddle if link.centre is None else link.centre
        return float(np.linalg.norm((other - link.out.saddle) / self.scale))

    def shot(self, link: Link, end: End, tolerance: float) -> tuple[Trajectory | None, tuple[float, int]]:
        """The orbit of one end up to the line; where on the line it arrives, and round which side of the centre."""
        system, reach, missed = self.system, self.reach(link), (math.nan, 0)
        start = end.saddle + OFFSET * max(reach, 1e-2) * end.vector * self.scale
        is_loop = link.centre is not None
        first, second = sorted((link.out.saddle, link.back.saddle), key=tuple)
        origin = (first + second) / 2 if link.centre is None else link.centre
        is_inside = (start > 0).all() and (origin > 0).all() if is_loop else (start > 0).all()
        if reach < 1e-7 or (self.model.domain == "positive" and not is_inside):
            return None, missed
        axis = complex(*(((end.saddle if is_loop else second) - origin) / self.scale))
        (x0, y0), (width, height), logged = origin.tolist(), self.scale.tolist(), system.logged_places

        def place(point: Vector) -> complex:
            states = point.tolist()  # `system.states` in plain floats, since this runs at every step
            for i in logged:
                states[i] = math.exp(min(states[i], 700.0))
            return complex((states[0] - x0) / width, (states[1] - y0) / height) / axis

        path = Trajectory(system, system.coordinates(start), end.direction, tolerance=tolerance, is_coarse=True)
        side, angle = math.copysign(1, place(path.points[0]).real), 0.0

        def has_arrived() -> bool:
            nonlocal angle
            z = place(path.points[-1])
            angle += math.remainder(math.atan2(z.imag, z.real) - angle, math.tau)
            return (abs(angle) > math.pi if is_loop else z.real * side < 0) or not abs(z) < 1e4

        if not path.run(800 if tolerance == ROUGH else 8000, has_arrived) or not abs(place(path.points[-1])) < 1e4:
            return None, missed
        path.cut(lambda point: place(point).imag if is_loop else place(point).real)
        if (z := place(path.points[-1])) == 0 and is_loop:  # it has run into the equilibrium that it should go round
            return None, missed
        return path, (math.log(abs(z)) if is_loop else z.imag, int(math.copysign(1, angle)))

    def along(self, points: Sequence[Vector], states: Sequence[Sequence[Vector]]) -> Iterator[Link]:
        """The connections between some points of a line of parameters, from the equilibria at each point."""
        found: list[Link] = []
        stations = [
            [own for own in self.links(*pair) if abs(own.gap) > _NOISE] for pair in zip(states, points, strict=True)
        ]
        for (a, first), (b, second) in pairwise(zip(points, stations, strict=True)):
            for link, other in [*((own, b) for own in first), *((own, a) for own in second)]:
                is_known = any(_is_between(known, link, other, self.scale) for known in found)
                if not is_known and (root := self._root(link, other)):
                    found.append(root)
                    yield root

    def _root(self, link: Link, far: Vector) -> Link | None:
        """Where the gap is lost on the way, the search closes in on that place."""
        other = self.at(link, far, ROUGH)
        for _ in range(_HALVINGS):
            if not math.isnan(other.gap):
                break
            middle = self.at(link, (link.values + far) / 2, ROUGH)
            if math.isnan(middle.gap):
                far = (link.values + far) / 2
            elif middle.gap * link.gap > 0:
                link = middle
            else:
                other = middle
        if not other.gap * link.gap < 0:
            return None
        step = other.values - link.values

        def gap(fraction: float) -> float:
            if math.isnan(found := self.at(link, link.values + fraction * step, ROUGH).gap):
                raise _Lost
            return found

        try:
            origin = link.values + brentq(gap, 0, 1, xtol=1e-3) * step
        except _Lost:
            return None
        found = self.solve(link, origin, step)
        return found[1] if found and abs(found[0]) < 0.1 else None

    def solve(
        self, link: Link, origin: Vector, direction: Vector, slope: float = 0.0
    ) -> tuple[float, Link, float] | None:
        """By the secant method on a line: the position of the connection, it, and the slope of the gap."""
        a, link = 0.0, self.at(link, origin)
        b = -link.gap / slope if slope else 1e-6
        for _ in range(10):
            if not abs(b) < 1 or math.isnan((moved := self.at(link, origin + b * direction)).gap):
                return None
            slope = (moved.gap - link.gap) / (b - a) if abs(moved.gap - link.gap) > 1e-9 or not slope else slope
            if not slope:
                return None
            a, link, b = b, moved, b - moved.gap / slope
            if abs(link.gap) < 1e-7 or (abs(b - a) < 1e-11 and abs(link.gap) < 1e-4):
                return b, replace(link, values=origin + b * direction), slope
        return None


def _determinant(matrix: Vector) -> float:
    (a, b), (c, d) = matrix.tolist()
    return float(a * d - b * c)


def _is_between(known: Link, link: Link, other: Vector, scale: Vector) -> bool:
    """Whether a connection that is known already is the one that this link would find on its way."""
    pairs = ((known.out, link.out), (known.back, link.back))
    is_alike = all(a.vector @ b.vector > 0.5 and np.abs((a.saddle - b.saddle) / scale).max() < 0.3 for a, b in pairs)
    return is_alike and known.kind == link.kind and (known.values - link.values) @ (known.values - other) <= 0
