"""An orbit that shows what a model does, when nobody says where it starts or for how long it runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symharvest.algebra.exact.evaluation import as_float
from symharvest.model.model import Model
from symharvest.numeric.cycles import equilibrium_states
from symharvest.numeric.fields import lambdify
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System
from symharvest.numeric.orbit_results import Orbit
from symharvest.numeric.orbits import orbit, read_state

_MOST_STEPS = 40_000


def typical_orbit(model: Model, start: Any = None, time: Any = None, turns: int = 8) -> Orbit:
    """By default it runs until it has settled, or until the slowest variable has oscillated `turns` times."""
    state = typical_start(model) if start is None else read_state(model, start)
    given = state.tolist() if start is None else start
    return orbit(model, given, _duration(model, state, turns) if time is None else time)


def typical_start(model: Model, equilibria: Sequence[np.ndarray] | None = None) -> np.ndarray:
    """The model's initial state unless nothing moves there, or else a state beside the fullest equilibrium."""
    own = np.array([as_float(model.initial[v]) if v in model.initial else np.nan for v in model.variables])
    with np.errstate(all="ignore"):
        if np.isfinite(own).all() and np.abs(lambdify(model)(0, own)).max() > 1e-4 * np.abs(own).max():
            return read_state(model, own.tolist()) if model.region else own
    states = equilibrium_states(model) if equilibria is None else equilibria
    fullest = max(states, key=lambda state: (np.count_nonzero(state), state.sum()), default=np.zeros(len(own)))
    # Unequal shares, to stay off a line of symmetry
    start = np.where(fullest != 0, np.resize([0.7, 0.8, 0.6], len(own)) * fullest, 0.3 * np.abs(fullest).max() or 0.5)
    start = start if np.isfinite(own).all() else np.where(np.isnan(own), start, own)
    nearer = (fullest + (start - fullest) / 2**halvings for halvings in range(8))
    return next((state for state in nearer if beyond_region(model, state) <= 0), fullest)


def _duration(model: Model, start: np.ndarray, turns: int) -> float:
    system, field = System(model, start), lambdify(model)
    with np.errstate(all="ignore"):
        path = Trajectory(system, system.coordinates(start), duration=1e12, tolerance=1e-8)
        while True:
            path.run(max(200, len(path.times) // 3))
            times, states = np.array(path.times), system.states(np.array(path.points))
            if (end := _oscillated(times, states, turns)) is not None:
                return end
            spread = np.ptp(states, axis=0)
            is_away = (np.abs(states - states[-1]) > 0.01 * spread).any(axis=1)
            arrival = times[is_away].max(initial=0)
            growth = np.linalg.eigvals(np.nan_to_num(field.jacobian(0, states[-1]))).real.max()
            if times[-1] > 3 * arrival and (growth <= 0 or path.ending == "time"):  # and not just passing a saddle
                return 1.3 * arrival or 10.0
            if path.ending or len(times) > _MOST_STEPS:
                break
    sizes = np.abs(states).max(axis=1)
    if sizes[-1] > 1e8 * (sizes[0] or 1):
        return float(np.interp(np.log(100 * (sizes[0] or 1)), np.log(np.maximum.accumulate(sizes) + 1e-300), times))
    return float(times[-1]) * (1.01 if path.ending else 1) or 10.0


def _oscillated(times: np.ndarray, states: np.ndarray, turns: int) -> float | None:
    """When each variable that oscillates has risen through its recent middle level so many times."""
    recent = states[times >= times[-1] / 2]
    middle = (recent.min(axis=0) + recent.max(axis=0)) / 2
    rises = (states[:-1] < middle) & (states[1:] >= middle)
    moving = np.flatnonzero(np.ptp(recent, axis=0) > 0.01 * np.ptp(states, axis=0))
    ends = [times[1:][rises[:, i]] for i in moving if rises[:, i].sum() > 1]
    if ends and all(len(crossings) > turns for crossings in ends):
        return float(max(crossings[turns] for crossings in ends))
    return None
