"""The stable and unstable manifolds of saddles, as orbits that say where they end."""

from collections.abc import Iterator
from operator import sub, truediv
from typing import Any

import numpy as np
from scipy.linalg import schur

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import stopped_early
from symharvest.local.equilibrium_results import Equilibria
from symharvest.model.model import Model
from symharvest.numeric.cycles import equilibrium_states, quietly
from symharvest.numeric.fields import lambdify, require_values
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System, state_scale
from symharvest.numeric.orbit_results import Orbit
from symharvest.numeric.orbits import as_orbit
from symharvest.numeric.periodic.confirming import as_cycle, confirmed, is_isolated, is_simple
from symharvest.numeric.periodic.recurrence import closed_up, returns
from symharvest.numeric.separatrix_results import Separatrices, Separatrix
from symharvest.runtime.budget import DEFAULT_BUDGET, Outcome, stream_within

_OFFSET, _ARRIVAL = 1e-6, 1e-4  # from an equilibrium, relative to the scale of the variables
_RAYS = 8  # in a manifold of more than one dimension
_MOST_STEPS = 20_000


def separatrices(model: Model, *, budget: float = DEFAULT_BUDGET) -> Separatrices:
    """For each hyperbolic saddle, the orbits that leave it and those that reach it, inside the domain.

    A manifold of one dimension gives its two halves, and a larger one a fan of orbits. Each is followed until it
    reaches an equilibrium or a cycle, or leaves the model's window. A variable with no window gets a wide one.
    """
    require_values(model)
    return as_separatrices(model, stream_within(budget, find_separatrices, model))


def as_separatrices(model: Model, outcome: Outcome[Separatrix]) -> Separatrices:
    notes = (stopped_early("The search", outcome.stopped),) if outcome.stopped else ()
    return Separatrices(model, tuple(outcome.items), notes)


def find_separatrices(model: Model, known: Equilibria | None = None) -> Iterator[Separatrix]:
    return quietly(_search(model, np.array(sorted(equilibrium_states(model, known), key=tuple))))


def _search(model: Model, states: np.ndarray) -> Iterator[Separatrix]:
    if not len(states):
        return
    scale, field = state_scale(model, np.abs(states).max(axis=0)), lambdify(model)
    window = np.array(
        [
            [*map(as_float, model.window[v])] if v in model.window else [-100 * s, 100 * s]
            for v, s in zip(model.variables, scale, strict=True)
        ]
    )
    for saddle in states:
        jacobian = field.jacobian(0, saddle) * scale / scale[:, None]
        if not _is_saddle(jacobian) or _is_on_a_switch(model, saddle):
            continue
        for manifold, direction in (("unstable", 1), ("stable", -1)):
            for offset in _directions(direction * jacobian):
                start = saddle + _OFFSET * offset * scale
                if (model.domain == "real" or start.min() >= 0) and beyond_region(model, start) <= 0:
                    system = System(model, start)
                    system.scale = np.where(system.logged, 1.0, scale)
                    path = Trajectory(system, system.coordinates(start), direction, tolerance=1e-11)
                    yield Separatrix(tuple(saddle.tolist()), manifold, *_followed(path, states, scale, window))


def _is_saddle(jacobian: np.ndarray) -> bool:
    if not np.isfinite(jacobian).all():
        return False
    rates = np.linalg.eigvals(jacobian).real
    return bool(rates.min() < 0 < rates.max() and np.abs(rates).min() > 1e-11 * np.abs(jacobian).max())


def _is_on_a_switch(model: Model, state: np.ndarray) -> bool:
    system = System(model, state)
    point = system.coordinates(state)
    return any(abs(level) < 1e-13 for level in system.piece_at(point, 0.0).levels(point, 0.0))


def _directions(jacobian: np.ndarray) -> np.ndarray:
    """Unit vectors in the unstable eigenspace."""
    _, basis, dimension = schur(jacobian, sort="rhp")
    if dimension <= 2:
        angles = np.array([0, np.pi]) if dimension == 1 else (np.arange(_RAYS) + 0.5) * 2 * np.pi / _RAYS
        weights = np.array([np.cos(angles), np.sin(angles)])[:dimension]
    else:
        weights = np.random.default_rng(0).normal(size=(dimension, _RAYS * dimension))
    vectors = (basis[:, :dimension] @ (weights / np.linalg.norm(weights, axis=0))).T
    return np.where(np.abs(vectors) < 1e-12, 0.0, vectors)


def _followed(path: Trajectory, states: np.ndarray, scale: np.ndarray, window: np.ndarray) -> tuple[Orbit, Any]:
    system = path.system
    targets = states[[_can_reach(path, state) for state in states]].tolist()
    sizes, ranges = scale.tolist(), window.tolist()  # plain floats, since the tests run at every step
    left: set[int] = set()
    reached, was_inside = None, False

    def beyond(state: list[float]) -> float:
        triples = zip(state, ranges, sizes, strict=True)
        return max([max(low - value, value - high) / size for value, (low, high), size in triples]) - 1e-9

    def is_over() -> bool:
        nonlocal reached, was_inside
        state = system.states(path.points[-1]).tolist()
        for index, target in enumerate(targets):
            distance = max(map(truediv, map(abs, map(sub, state, target)), sizes))
            if distance > 10 * _ARRIVAL:
                left.add(index)
            elif distance < _ARRIVAL and index in left:
                reached = reached or tuple(target)
        is_inside = beyond(state) <= 0
        was_inside |= is_inside
        return bool(reached or (was_inside and not is_inside))

    while len(path.times) < _MOST_STEPS and not path.ending:
        if path.run(max(300, len(path.times) // 4), is_over):
            if reached:
                return as_orbit(path, "equilibrium"), reached
            path.cut(lambda point: beyond(system.states(point).tolist()))
            return as_orbit(path, "left the window"), None
        for since, _ in returns(path, closeness=1e-3):
            if (guess := closed_up(path, since)) and (loop := confirmed(guess)) and is_simple(loop):
                cycle = as_cycle(loop)
                if is_isolated(cycle) and all((abs(m) < 1) == (path.direction > 0) for m in cycle.multipliers):
                    return as_orbit(path, "cycle"), cycle
    return as_orbit(path), None


def _can_reach(path: Trajectory, state: np.ndarray) -> bool:
    """However close it comes, an orbit cannot end where one of its populations is absent and able to invade."""
    system = path.system
    absent = system.logged & (state == 0)
    point = system.coordinates(np.where(absent, 1e-100, state))
    rates = path.direction * np.array(system.piece_at(point, 0.0).rate(point, 0.0))
    return not (rates[absent] > 1e-12).any()
