"""One orbit of a model whose parameters are all numbers."""

import math
import reprlib
from itertools import groupby
from typing import Any

import numpy as np

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.plain import model_language
from symharvest.errors import InputError, about
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_number
from symharvest.numeric.fields import require_values, state_rows
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System
from symharvest.numeric.orbit_results import Orbit


def orbit(model: Model, start: Any, time: Any, *, tolerance: float = 1e-10, most_steps: int = 500_000) -> Orbit:
    """The orbit from `start`, a sequence or a mapping by name, at time 0.

    `time` is the final time, negative to go backward, or else the times at which the orbit is wanted. The orbit may end
    earlier, and then says why. On a surface that attracts from both sides it follows Filippov's sliding field.
    """
    require_values(model)
    state, wanted = read_state(model, start), _read_times(time)
    if not (isinstance(tolerance, float) and 1e-13 <= tolerance <= 1e-2):
        raise InputError(f"the tolerance is {tolerance!r}. Give a number from 1e-13 to 1e-2.")
    if not (isinstance(most_steps, int) and most_steps > 0):
        raise InputError(f"most_steps is {most_steps!r}. Give a positive integer.")
    system, elapsed = System(model, state), np.abs(wanted)
    with np.errstate(all="ignore"):
        path = Trajectory(
            system,
            system.coordinates(state),
            1 if wanted[-1] > 0 else -1,
            duration=elapsed[-1],
            tolerance=tolerance,
            longest_step=elapsed[-1] / 200,
        )
        if len(wanted) == 1:
            path.run(most_steps)
            return as_orbit(path)
        samples = [path.points[0]] if elapsed[0] == 0 else []

        def sample() -> bool:
            if len(due := elapsed[len(samples) : np.searchsorted(elapsed, path.times[-1], side="right")]):
                samples.extend(path.last_step()(due).T)
            return False

        path.run(most_steps, sample)
        times = list(elapsed[: len(samples)])
        if len(samples) < len(wanted) and times[-1:] != path.times[-1:]:
            times, samples = [*times, path.times[-1]], [*samples, path.points[-1]]
        return as_orbit(path, samples=(times, samples))


def as_orbit(
    path: Trajectory, ending: str | None = None, samples: tuple[list[float], list[Any]] | None = None
) -> Orbit:
    changes: list[float] = []
    sliding: list[tuple[float, float]] = []
    for regime, group in groupby(range(1, len(path.times)), key=path.regimes.__getitem__):
        indices = list(group)
        span = path.direction * path.times[indices[0] - 1] + 0.0, path.direction * path.times[indices[-1]]
        changes.append(span[0])
        if regime.slides_on and sliding and sliding[-1][1] == span[0]:
            sliding[-1] = sliding[-1][0], span[1]
        elif regime.slides_on:
            sliding.append(span)
    times, points = samples or (path.times, path.points)
    states = path.system.states(np.array(points)).T
    return Orbit(
        path.system.variables,
        path.direction * np.array(times) + 0.0,
        np.maximum(states, 0) if path.system.model.domain == "positive" else states,
        ending or path.ending or "step limit",
        tuple(changes[1:]),
        tuple(sliding),
    )


def read_state(model: Model, given: Any) -> np.ndarray:
    with about("start"):
        state = np.array([as_float(parse_number(value)) for value in state_rows(model, given)])
        if model.domain == "positive" and (state < 0).any():
            raise InputError('a state is negative. Start inside the domain, or use the domain "real".')
        if beyond_region(model, state) > 0:
            walls = " and ".join(map(model_language, model.region))
            raise InputError(f"the state lies outside the model's region. Start where {walls}.")
    return state


def _read_times(time: Any) -> np.ndarray:
    try:
        times = np.atleast_1d(np.asarray(time, dtype=float))
    except (TypeError, ValueError):
        times = np.array([math.nan])
    if times.ndim == 1 and len(times) and np.isfinite(times).all() and times[-1] != 0:
        onward = times * np.sign(times[-1])
        if onward[0] >= 0 and (np.diff(onward) > 0).all():
            return times
    raise InputError(
        f"the time is {reprlib.repr(time)}. Give a final time other than 0, or times that move away from 0."
    )
