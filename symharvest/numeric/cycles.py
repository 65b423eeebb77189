"""The search for limit cycles. Orbits and return maps propose them, and collocation confirms each one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import Step, step, stopped_early
from symharvest.local.equilibrium_results import Equilibria
from symharvest.local.finding.faces import WHOLE
from symharvest.local.finding.fallback import on_part
from symharvest.local.finding.isolated import quick_points
from symharvest.model.model import Model
from symharvest.model.sliding import may_jump
from symharvest.numeric.cycle_results import Cycle, Cycles
from symharvest.numeric.fields import require_values, state_rows
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System, state_scale
from symharvest.numeric.periodic.confirming import as_cycle, confirmed, is_isolated, is_same, is_simple
from symharvest.numeric.periodic.following import Continuation
from symharvest.numeric.periodic.meshes import Loop, transferred
from symharvest.numeric.periodic.recurrence import laps
from symharvest.numeric.periodic.return_map import Ray
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, Outcome, share, stream_within

_MOST_UNSTABLE = 6  # from orbits; a chaotic attractor has no end of them
_CENTER = step("Some orbits close up but are not isolated, as around a center. They are not limit cycles.")
_IRREGULAR = step("Some orbits keep passing near unstable cycles, as in chaos. Only a few of those cycles are listed.")


def cycles(model: Model, *, budget: float = DEFAULT_BUDGET) -> Cycles:
    """The limit cycles that a numerical search finds, stable or not, when every parameter has a value.

    Periods and multipliers are good to six digits. The list is never known to be complete.
    """
    require_values(model)
    return as_cycles(model, stream_within(budget, find_cycles, model))


def as_cycles(model: Model, outcome: Outcome[Cycle | Step]) -> Cycles:
    found = sorted((item for item in outcome.items if isinstance(item, Cycle)), key=_size)
    notes = [item for item in outcome.items if isinstance(item, Step)]
    if outcome.stopped:
        notes.append(stopped_early("The search", outcome.stopped, "A larger budget may find more."))
    return Cycles(model, tuple(found), tuple(notes))


def find_cycles(model: Model, known: Equilibria | None = None) -> Iterator[Cycle | Step]:
    """The same search, for a caller that already runs under a budget."""
    require_values(model)
    search = Search(model)
    yield from (cycle for _, cycle in quietly(search.everywhere(known)))
    yield from search.notes


def cycles_around(model: Model, state: Any) -> Iterator[Cycle]:
    """A quick search from one equilibrium, in this process. In the plane, each cycle found encloses it."""
    require_values(model)
    centre = np.array([float(value) for value in state_rows(model, state)])
    for _, cycle in quietly(Search(model).around(centre, is_quick=True)):
        angles = np.unwrap(np.arctan2(*(cycle.points.T - centre).T[:2]))
        if len(centre) > 2 or abs(angles[-1] - angles[0]) > np.pi:
            yield cycle


def cycles_from(model: Model, state: np.ndarray) -> Iterator[Cycle]:
    """The cycle that the orbit through a state tends to, forward or backward in time, if there is one."""
    system, search = System(model, state), Search(model)
    for direction in (1, -1):
        yield from (cycle for _, cycle in quietly(search.follow(system, system.coordinates(state), direction)))


def quietly(items: Iterator[Any]) -> Iterator[Any]:
    """Overflow is routine in a search. NumPy is silenced inside it, and not in the caller between items."""
    while True:
        with np.errstate(all="ignore"):
            item = next(items, None)
        if item is None:
            return
        yield item


def _size(cycle: Cycle) -> float:
    return sum(high - low for low, high in cycle.extent.values())


def equilibrium_states(model: Model, known: Equilibria | None = None, with_virtual: bool = False) -> list[np.ndarray]:
    """The isolated ones that are known, or else that are found in a third of the time left."""
    if known is None and (quick := quick_points(model)) is not None:
        return [np.array([float(point[v]) for v in model.variables]) for point in quick]
    if known is None:
        findings, kinds = stream_within(share(3), on_part, model, WHOLE).items, ["virtual"] * with_virtual
        points = [finding.content for finding in findings if finding.kind in ("equilibrium", *kinds)]
    else:
        points = [*known, *known.virtual * with_virtual]
    states = [point.state.values() for point in points]
    return [np.array([*map(as_float, state)]) for state in states if all(value.is_number for value in state)]


class Search:
    """Yields each cycle once, with its loop."""

    def __init__(self, model: Model) -> None:
        self.model, self.is_planar = model, len(model.variables) == 2
        self.found: list[Cycle] = []
        self.notes: dict[Step, None] = {}

    def everywhere(self, known: Equilibria | None = None) -> Iterator[tuple[Loop, Cycle]]:
        if len(self.model.variables) == 1:
            self.notes[step("A model with one variable has no cycles.")] = None
            return
        states = equilibrium_states(self.model, known, with_virtual=may_jump(self.model))
        progress.report("Searching for cycles")
        for state in sorted(states, key=lambda state: (-np.count_nonzero(state), np.abs(state).sum())):
            yield from self.around(state)
        for state in self._scattered(states):
            system = System(self.model, state)
            yield from self.follow(system, system.coordinates(state), 1)

    def around(self, state: np.ndarray, is_quick: bool = False) -> Iterator[tuple[Loop, Cycle]]:
        system = System(self.model, state)
        if (~system.absent).sum() < 2 or (self.model.domain == "positive" and state.min() < 0):
            return
        centre = system.coordinates(state)
        jacobian = system.piece_at(centre, 0.0).linearised(centre, 0.0)[1][:, :-1]
        values, vectors = np.linalg.eig(np.nan_to_num(jacobian))
        is_saddle = self.is_planar and values.prod().real < -1e-12 * np.abs(values).max() ** 2
        if self.is_planar and (not is_saddle or len(system.pieces) > 1):
            ray = Ray(system, centre)
            for guess in ray.guesses(stride=2 if is_quick else 1):
                yield from self._new(guess)
            if ray.saw_closed_orbits:
                self.notes[_CENTER] = None
            if is_quick or ray.saw_closed_orbits:
                return
        for value, vector in zip(values, vectors.T, strict=True):
            if value.imag < 0 or np.abs(vector[system.absent]).max(initial=0) > 1e-9:
                continue
            offset = (vector.real + vector.imag) * ~system.absent
            offset *= 1e-2 / np.abs(offset / system.scale).max()
            if value.real > 0 or (self.is_planar and (is_saddle or value.imag)):
                for sign in (1,) if value.imag else (1, -1):
                    yield from self.follow(system, centre + sign * offset, 1 if value.real > 0 else -1)
            if value.imag and not self.is_planar:
                yield from self._unfolded(system, state, value)

    def _scattered(self, states: list[np.ndarray]) -> Iterator[np.ndarray]:
        """Starts for cycles that no equilibrium leads to: the model's own, and some across the window."""
        model = self.model
        if len(model.initial) == len(model.variables):
            yield np.array([as_float(model.initial[v]) for v in model.variables])
        typical = np.abs(states).max(axis=0) if states else np.zeros(len(model.variables))
        high = 2 * state_scale(model, typical)
        low = -high if model.domain == "real" else 0 * high
        for i, variable in enumerate(model.variables):
            if variable in model.window:
                low[i], high[i] = map(as_float, model.window[variable])
        starts = np.random.default_rng(0).uniform(low, high, (4 if self.is_planar else 8, len(high)))
        yield from np.abs(starts) if model.domain == "positive" else starts

    def follow(self, system: System, start: np.ndarray, direction: int) -> Iterator[tuple[Loop, Cycle]]:
        path = Trajectory(system, start, direction, tolerance=1e-8)
        for attempt, guess in enumerate(laps(path, 4000 if self.is_planar else 20_000)):
            attractors = [cycle for cycle in self.found if cycle.stable == (direction > 0)]
            if attempt > 10 or any(is_same(cycle, guess, 3e-3) for cycle in attractors):
                return
            if (result := self._checked(guess)) is None:
                continue
            attracts = result[1].stable == (direction > 0)
            if not attracts and sum(not cycle.stable for cycle in self.found) >= _MOST_UNSTABLE:
                self.notes[_IRREGULAR] = None
            elif self._is_new(*result):
                yield result
            if attracts:
                return

    def _unfolded(self, system: System, state: np.ndarray, value: complex) -> Iterator[tuple[Loop, Cycle]]:
        """Saddle cycles attract in neither direction of time. A pull of strength Re λ towards the focus gives it a
        Hopf point, and where that branch of cycles reaches strength 0, it is a cycle of the model."""
        pulled, reach = System(self.model, state, pull=True), abs(value.real) * 3 + abs(value.imag) / 10
        branch = Continuation(0.0, reach, 40) if value.real > 0 else Continuation(-reach, 0.0, 40)
        stations = list(branch.follow(branch.from_hopf(pulled, state, value.real, value.imag)))
        if stations and stations[-1].loop.parameter == 0:
            yield from self._new(transferred(stations[-1].loop, system, 0.0))

    def _new(self, guess: Loop | None) -> Iterator[tuple[Loop, Cycle]]:
        if guess and (result := self._checked(guess)) and self._is_new(*result):
            yield result

    def _checked(self, guess: Loop) -> tuple[Loop, Cycle] | None:
        loop = confirmed(guess)
        if loop is None or not is_simple(loop):
            return None
        cycle = as_cycle(loop)
        return (loop, cycle) if is_isolated(cycle) else None

    def _is_new(self, loop: Loop, cycle: Cycle) -> bool:
        if is_new := not any(is_same(known, loop) for known in self.found):
            self.found.append(cycle)
        return is_new
