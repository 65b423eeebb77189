"""The curves of one smooth piece: branches of equilibria, and in two parameters the curves of their bifurcations.

A curve is followed through the piece's virtual equilibria too, since it may come back into the region.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.intervals.circuits import Term
from symharvest.bifurcation.bifurcation_results import Ranges
from symharvest.bifurcation.continuation.arclength import Equations, Node, Tracer, Vector
from symharvest.bifurcation.continuation.crossings import Crossing, crossings
from symharvest.bifurcation.continuation.defining import Defining, Sheet
from symharvest.bifurcation.continuation.seeding import closed_ranges, equilibria_at, frame_for, slice_values
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.runtime import progress

_SWITCHING_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Path:
    """`kind` is "equilibria", or what vanishes besides the field: "det", "branching", "pair" or "border"."""

    kind: str
    sheet: Sheet
    tracer: Tracer
    nodes: list[Node]
    is_finished: bool


@dataclass(frozen=True)
class Event:
    """A point of a path at which these further terms vanish."""

    kind: str
    path: Path
    point: Vector
    terms: tuple[Term, ...]
    changes_sign: bool = True


class Survey:
    def __init__(self, model: Model, piece: Piece, ranges: Ranges) -> None:
        """The model may have values for the varied parameters. The piece has none."""
        self.model, self.defining = model, Defining(piece, list(ranges))
        ends = [(as_float(low), as_float(high)) for low, high in closed_ranges(model, ranges).values()]
        own = [as_float(model.values[p]) if p in model.values else None for p in ranges]
        self._values = [slice_values(*pair, value) for pair, value in zip(ends, own, strict=True)]
        self.sheets = [sheet for sheet in self.defining.sheets if len(sheet.equations.terms) == len(sheet.states)]
        self.has_continuum = len(self.sheets) < len(self.defining.sheets)
        self._seeds = [
            (sheet, point)
            for sheet in self.sheets
            for values in self._grid()
            for point in equilibria_at(model, self.defining, sheet, values)
        ]
        self.frame = frame_for(model, ends, [point for _, point in self._seeds])
        self._tracers: dict[tuple[Sheet, tuple[Term, ...]], Tracer] = {}
        self._zeros: dict[tuple[Path, Term], list[Crossing]] = {}

    def _grid(self) -> list[tuple[float, ...]]:
        """In two parameters, every other point of the grid, so that each slice has several."""
        numbered = product(*map(enumerate, self._values))
        return [tuple(v for _, v in row) for row in numbered if len(row) == 1 or sum(i for i, _ in row) % 2 == 0]

    def zeros(self, path: Path, term: Term) -> list[Crossing]:
        if (path, term) not in self._zeros:
            self._zeros[path, term] = crossings(path.tracer, path.nodes, self.defining.program(term))
        return self._zeros[path, term]

    def _follow(
        self, kind: str, sheet: Sheet, tracer: Tracer, start: Node | None, known: Sequence[Path]
    ) -> Path | None:
        """The path through the start, unless it is known."""
        if start is None or not self.frame.holds(start.point):
            return None
        if any(path.tracer.passes(path.nodes, start.point) for path in known):
            return None
        nodes, is_finished = tracer.trace(start, self.frame.holds)
        return Path(kind, sheet, tracer, nodes, is_finished) if len(nodes) > 1 else None

    # One parameter

    def branches(self, parameter: int, seeds: Sequence[tuple[Sheet, Vector]] | None = None) -> Iterator[Path]:
        """The branches through the seeds as this coordinate varies, and those that cross them."""
        tracers = {sheet: Tracer(sheet.equations, [*sheet.states, parameter], self.frame) for sheet in self.sheets}
        waiting = deque(self._seeds if seeds is None else seeds)
        paths: list[Path] = []
        while waiting:
            sheet, guess = waiting.popleft()
            start = tracers[sheet].start(guess)
            if start is None and seeds is None and self._lies_in_continuum(tracers[sheet], guess):
                self.has_continuum = True
            if path := self._follow("equilibria", sheet, tracers[sheet], start, paths):
                paths.append(path)
                yield path
                for crossing in self.zeros(path, self.defining.det):
                    waiting += self._neighbours(tracers, path, crossing.node)

    def _lies_in_continuum(self, tracer: Tracer, point: Vector) -> bool:
        directions = tracer.directions(point, 1e-11)
        return len(directions) > 1 and len(tracer.directions(point + 1e-7 * sum(directions), 1e-11)) > 1

    def _neighbours(self, tracers: dict[Sheet, Tracer], path: Path, node: Node) -> Iterator[tuple[Sheet, Vector]]:
        """Points of other branches beside a point with a zero eigenvalue."""
        scale = self.frame.scale(node.point)
        for sheet, tracer in tracers.items():
            point = sheet.placed(node.point)
            directions = tracer.directions(point, 1e-4) if self.frame.distance(point, node.point) < 1e-4 else []
            if len(directions) == 2:  # the other branch is met by moving at a right angle to this one
                first, second = ((direction / scale) @ (node.tangent / scale) for direction in directions)
                directions = [(second * directions[0] - first * directions[1]) / (np.hypot(first, second) + 1e-300)]
            elif sheet is path.sheet:
                continue
            for direction, side in product(directions, (_SWITCHING_STEP, -_SWITCHING_STEP)):
                if beside := tracer.correct(point + side * direction, direction, 20):
                    yield sheet, beside.point

    def events(self, path: Path) -> Iterator[Event]:
        """On a branch of equilibria. A "pair" may be a neutral saddle."""
        defining = self.defining
        for crossing in self.zeros(path, defining.det):
            point = crossing.node.point
            if path.sheet.states and len(path.tracer.directions(point, 1e-3)) > 1:
                terms = defining.branching(path.sheet, int(path.tracer.free[-1]))
                yield Event("branching", path, point, tuple(terms), changes_sign=False)
            yield Event("det", path, point, (defining.det,), crossing.changes_sign)
        for kind, term in [("pair", defining.opposite_pair), *(("border", switch) for switch in defining.switches)]:
            yield from self._events_of(kind, path, term)

    def _events_of(self, kind: str, path: Path, term: Term) -> Iterator[Event]:
        return (Event(kind, path, c.node.point, (term,), c.changes_sign) for c in self.zeros(path, term))

    # Two parameters

    def curves(self) -> Iterator[Path]:
        """The curves through the events of slices in both directions, and those that meet them."""
        paths: list[Path] = []
        for varied, held, values in zip(
            self.defining.parameters, self.defining.parameters[::-1], self._values[::-1], strict=True
        ):
            for value in values:
                progress.report("Continuing bifurcation curves")
                seeds = [(sheet, point) for sheet, point in self._seeds if point[held] == value]
                waiting = deque(event for path in self.branches(varied, seeds) for event in self.events(path))
                while waiting:
                    if path := self._curve_through(waiting.popleft(), paths):
                        paths.append(path)
                        yield path
                        waiting += self._meetings(path)

    def _curve_through(self, event: Event, paths: Sequence[Path]) -> Path | None:
        sheet = event.path.sheet
        if (sheet, event.terms) not in self._tracers:
            equations = Equations([*sheet.equations.terms, *event.terms], sheet.equations.positions)
            self._tracers[sheet, event.terms] = Tracer(equations, equations.positions, self.frame)
        tracer, related = self._tracers[sheet, event.terms], ("det", "branching")
        known = [path for path in paths if path.kind == event.kind or (path.kind in related and event.kind in related)]
        if any(path.tracer.passes(path.nodes, event.point) for path in known):
            return None
        return self._follow(event.kind, sheet, tracer, tracer.start(event.point), known)

    def _meetings(self, path: Path) -> Iterator[Event]:
        """A fold curve and a Hopf curve meet where each one's test function vanishes on the other."""
        if path.kind == "pair":
            yield from self._events_of("det", path, self.defining.det)
        elif path.kind != "border":
            yield from self._events_of("pair", path, self.defining.opposite_pair)

    def special_points(self, path: Path) -> Iterator[Event]:
        """Candidates for the points of codimension two on a curve."""
        defining, spectrum = self.defining, self.defining.spectrum
        if path.kind in ("det", "branching"):
            if defining.size > 1:
                yield from self._events_of("double zero", path, spectrum.c[-2])
            if defining.size > 2:
                yield from self._events_of("pair", path, spectrum.without_zeros(1).opposite_pair)
            yield from self._events_of("no quadratic term", path, defining.quadratic)
        elif path.kind == "pair" and (hopf := [node.point for node in path.nodes if defining.is_hopf(node.point)]):
            events = self._events_of("l1", path, defining.lyapunov(hopf[len(hopf) // 2]))
            yield from (event for event in events if defining.is_hopf(event.point))
