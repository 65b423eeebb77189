"""The curves of global bifurcations in two parameters: from the points where they are born, and from slices."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.linalg import norm

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.analysis import bare_bifurcations
from symharvest.bifurcation.bifurcation_results import Bifurcation, GlobalCurve
from symharvest.bifurcation.cycle_branches import BranchSurvey, hopf_points
from symharvest.bifurcation.cycle_changes import solved_for
from symharvest.bifurcation.global_kinds.connections import Link, Shooting
from symharvest.bifurcation.global_kinds.on_a_line import CYCLE_KINDS, equilibria_on, found_in, spread
from symharvest.bifurcation.global_kinds.tracing import Mark, Solver, Vector, traced
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.integration.system import System
from symharvest.numeric.periodic.following import Continuation, Station
from symharvest.numeric.periodic.meshes import transferred
from symharvest.runtime import progress
from symharvest.runtime.budget import share

Ends = dict[sp.Symbol, tuple[float, float]]
_SLICES, _POINTS = (0.13, 0.52, 0.91), 15
_BORN_AT = {"homoclinic": "bogdanov-takens", "fold of cycles": "bautin"}


class Plane:
    """`local` are the points of codimension two. Positions are in the unit square of the two ranges."""

    def __init__(self, model: Model, ranges: Ends, local: Sequence[Bifurcation]) -> None:
        self.model, self.parameters = model, list(ranges)
        self.low, high = np.array(list(ranges.values())).T
        self.width = high - self.low
        self.local = [(point, self._position([as_float(point.parameters[p]) for p in ranges])) for point in local]
        self.known: list[tuple[str, Vector]] = []

    def _position(self, values: Any) -> Vector:
        return (np.asarray(values) - self.low) / self.width

    def _values(self, position: Vector) -> Vector:
        return self.low + position * self.width

    def _curve(self, kind: str, solve: Solver, start: Mark, source: Vector | None = None) -> Iterator[GlobalCurve]:
        """Unless it is known already."""
        if (np.abs(start.point - 0.5) > 0.5).any() or any(
            k == kind and _passes(own, start.point) for k, own in self.known
        ):
            return
        progress.report(f"Following a curve of the kind: {kind}")
        born_at = _BORN_AT.get(kind, "")
        births = {born_at: [place for point, place in self.local if point.kind == born_at]}
        halves: list[list[Vector]] = [[]]
        ends = [] if source is None else [born_at]
        for item in traced(solve, start, births, source):
            if isinstance(item, str):
                ends.insert(len(ends) if source is not None else 0, item)
                halves.append([])
            else:
                halves[-1].append(item)
        points = np.array([*(halves[1][::-1] if source is None else [source]), start.point, *halves[0]])
        self.known.append((kind, points))
        if len(points) > 1:
            yield GlobalCurve(kind, tuple(map(tuple, self._values(points).tolist())), (ends[0], ends[-1]))

    # Connections

    def connection_curves(self) -> Iterator[GlobalCurve]:
        fractions = np.union1d(spread(_POINTS), _SLICES)
        axes = {p: low + fractions * width for p, low, width in zip(self.parameters, self.low, self.width, strict=True)}
        states, shooting = equilibria_on(self.model, axes)
        if shooting is None:
            return
        solve = partial(self._on_line, shooting)
        for point, place in (pair for pair in self.local if "homoclinic_bend" in pair[0].coefficients):
            if link := next(self._beside_takens(shooting, point), None):
                yield from self._curve(link.kind, solve, Mark(self._position(link.values), (link, None)), place)
        grid = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)
        for index in np.searchsorted(fractions, _SLICES):
            for line in ((index,), (slice(None), index)):
                for link in shooting.along(list(grid[line]), found_in(states[line])):
                    yield from self._curve(link.kind, solve, Mark(self._position(link.values), (link, None)))

    def _on_line(
        self, shooting: Shooting, solution: Any, origin: Vector, direction: Vector
    ) -> tuple[float, Any] | None:
        """A solution is a link, with the gradient of its gap as far as the last line showed that."""
        link, gradient = solution
        slope = (
            float(gradient @ direction)
            if gradient is not None and abs(gradient @ direction) > 0.9 * norm(gradient)
            else 0.0
        )
        found = shooting.solve(link, self._values(origin), direction * self.width, slope)
        return found and (found[0], (found[1], found[2] * direction))

    def _beside_takens(self, shooting: Shooting, point: Bifurcation) -> Iterator[Link]:
        """Across the Hopf and homoclinic curves of the normal form, a short way from the point."""
        along = int("curve_side_2" in point.coefficients)
        side, slope, fold, hopf = (
            as_float(point.coefficients[name])
            for name in (f"curve_side_{along + 1}", "curve_slope", "fold_bend", "hopf_bend")
        )
        origin = np.array([as_float(point.parameters[p]) for p in self.parameters])
        state = np.array([as_float(value) for value in point.state.values()])
        offsets = [
            size * way * shooting.scale
            for size in (1e-4, 1e-3, 1e-2)
            for way in np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
        ]
        for fraction in (0.02, 0.005, 0.001):
            run = side * fraction / norm(np.array([1, slope]) / self.width[[along, 1 - along]])
            bends = fold + (hopf - fold) * np.array([0.6, 1.0, 1.5, 2.0, 2.6, 4.0])
            line = [origin + np.array([run, slope * run + bend * run**2])[[along, 1 - along]] for bend in bends]
            yield from (
                own
                for own in shooting.along(line, [[state + o for o in offsets]] * len(line))
                if own.centre is not None
            )

    # Special cycles

    def cycle_curves(self) -> Iterator[GlobalCurve]:
        beside = [
            (axis, place[axis] + side * 0.04, (place[1 - axis] - 0.25, place[1 - axis] + 0.25))
            for point, place in self.local
            if point.kind == "bautin"
            for axis in (0, 1)
            for side in (1, -1)
        ]
        for axis, position, span in [*beside, *((axis, own, (1e-6, 1.0)) for own in _SLICES for axis in (0, 1))]:
            if 0 < position < 1:
                with suppress(InputError):  # the values may break an assumption
                    yield from self._from_slice(axis, position, np.clip(span, 1e-6, 1))

    def _from_slice(self, axis: int, position: float, span: Vector) -> Iterator[GlobalCurve]:
        held, varied = self.parameters[axis], self.parameters[1 - axis]
        value = sp.Rational(f"{self.low[axis] + position * self.width[axis]:.5g}")
        ends = tuple(sp.Rational(f"{end:.6g}") for end in self.low[1 - axis] + span * self.width[1 - axis])
        model = self.model.with_values({held: value})
        hopfs = hopf_points(bare_bifurcations(model, (varied, *ends), budget=share(6)))
        survey = BranchSurvey(model, varied, (ends[0], ends[1]), hopfs)
        for _ in survey.events():
            while survey.special:
                kind, station = survey.special.pop()
                values = np.array([float(value), station.loop.parameter])[[axis, 1 - axis]]
                system = System(
                    self.model, station.loop.system.states(station.loop.nodes).max(axis=(0, 1)), plane=self.parameters
                )
                system.move(values, self.width * np.eye(2)[1 - axis])
                if loop := transferred(station.loop, system, 0.0):
                    tangent = replace(station.tangent, parameter=station.tangent.parameter / self.width[1 - axis])
                    start = Mark(self._position(values), Station(loop, tangent))
                    yield from self._curve(CYCLE_KINDS[kind], partial(self._cycle_on_line, kind), start)

    def _cycle_on_line(
        self, kind: str, station: Station, origin: Vector, direction: Vector
    ) -> tuple[float, Any] | None:
        """The way along the branch is measured in the states, since the direction of the parameter changes."""
        station.loop.system.move(self._values(origin), direction * self.width)
        tangent = replace(station.tangent, parameter=0.0)
        found = solved_for(kind, Continuation(0.0, 1.0), Station(replace(station.loop, parameter=0.0), tangent))
        is_fit = found and found.loop.size > 1e-3 and found.loop.system.holds(found.loop.nodes, found.loop.parameter)
        return (found.loop.parameter, found) if found and is_fit else None


def _passes(points: Vector, point: Vector) -> bool:
    """Whether the curve through some points may hold another, for all that its chords can tell."""
    chords = np.diff(points, axis=0)
    squares = (chords**2).sum(axis=1) + 1e-300
    fractions = np.clip(((point - points[:-1]) * chords).sum(axis=1) / squares, 0, 1)
    gaps = norm(points[:-1] + fractions[:, None] * chords - point, axis=1)
    return bool((gaps <= 0.03 * np.sqrt(squares) + 1e-7).any())


def curves_of(family: str, model: Model, ranges: Ends, local: Sequence[Bifurcation]) -> Iterator[GlobalCurve]:
    """Of "connections" or of "cycles"."""
    plane = Plane(model, ranges, local)
    with np.errstate(all="ignore"):
        yield from plane.connection_curves() if family == "connections" else plane.cycle_curves()
