"""The searches that fill a phase portrait."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import stopped_early
from symharvest.local.equilibria import bare_equilibria
from symharvest.local.filippov import with_sliding
from symharvest.model.model import Model
from symharvest.numeric.cycles import as_cycles, find_cycles
from symharvest.numeric.fields import require_values
from symharvest.numeric.orbit_results import Orbit
from symharvest.numeric.orbits import read_state
from symharvest.numeric.separatrices import as_separatrices, find_separatrices
from symharvest.runtime.budget import side_by_side, stream_within
from symharvest.scenes.portrait_data import Portrait
from symharvest.scenes.typical_orbits import typical_orbit, typical_start
from symharvest.scenes.views import state_limits

_CROWD = 12  # equilibria


def sketch(model: Model, budget: float) -> Portrait:
    """The quick part: only the equilibria."""
    require_values(model)
    found = with_sliding(bare_equilibria(model, budget), budget)
    whole = Portrait(model, found, np.empty(0), notes=found.notes)
    if len(whole.points) > _CROWD and found.window and not model.window:
        nearer = _around_the_origin(model, np.array([state for state, _ in whole.points]))
        if nearer.window:
            return sketch(nearer, budget)
    return _framed(whole)


def _around_the_origin(model: Model, states: np.ndarray) -> Model:
    """A periodic field fills the default window with equilibria. This window holds the five nearest."""
    nearest = states[np.argsort(np.linalg.norm(states, axis=1))[:5]]
    limits = zip(model.variables, state_limits(model, nearest[:0], nearest), np.ptp(nearest, axis=0), strict=True)
    return model.replace(window={v: [f"{end:.3g}" for end in ends] for v, ends, spread in limits if spread > 1e-9})


def portrait(model: Model, budget: float, starts: Sequence[Any] = (), also: Sequence[np.ndarray] = ()) -> Portrait:
    """With the orbits from `starts`, and room for the states in `also`. A projection gets an orbit in any case."""
    require_values(model)
    states = [read_state(model, start) for start in starts]
    found, size = sketch(model, budget), len(model.variables)
    model = found.model
    if size == 1:
        return _framed(found, [*states, *also])
    has_saddle = size == 2 and any(kind == "saddle" for _, kind in found.points)
    searches = [(search, model, found.equilibria) for search in (find_cycles, find_separatrices)[: 1 + has_saddle]]
    sought, *followed = side_by_side(budget, *searches)
    loops = as_cycles(model, sought)
    unstable = sorted((cycle for cycle in loops if not cycle.stable), key=lambda cycle: cycle.period)
    kept = [cycle for cycle in loops if size == 2 or cycle.stable or cycle in unstable[:2]]  # chaos has endless ones
    found = replace(found, cycles=kept, notes=[*found.notes, *loops.notes])
    for manifolds in (as_separatrices(model, outcome) for outcome in followed):
        found = replace(found, separatrices=manifolds, notes=[*found.notes, *manifolds.notes])
    if not states and (size > 2 or (model.initial and not found.points)):
        states = [typical_start(model, [state for state, _ in found.points])]
    if states:
        outcome = stream_within(budget, _orbits, model, states)
        stopped = [stopped_early("The orbits", outcome.stopped)] if outcome.stopped else []
        found = replace(found, orbits=outcome.items, notes=[*found.notes, *stopped])
    return _framed(found, also)


def _orbits(model: Model, starts: Sequence[np.ndarray]) -> Iterator[Orbit]:
    return (typical_orbit(model, start.tolist(), turns=8 if len(start) == 2 else 25) for start in starts)


def _framed(found: Portrait, also: Sequence[np.ndarray] = ()) -> Portrait:
    model, size = found.model, len(found.model.variables)
    centres = np.array([state for state, _ in found.points]).reshape(-1, size)
    paths = [cycle.points.T for cycle in found.cycles] + [orbit.points.T for orbit in found.orbits]
    if size > 2 and paths:
        centres = _near(centres, np.vstack(paths))
    extents = np.vstack([np.empty((0, size)), *paths, *also])
    if size == 2 and len(model.initial) == 2:
        extents = np.vstack([extents, [as_float(model.initial[v]) for v in model.variables]])
    limits = state_limits(model, centres, extents)
    reach = limits + np.ptp(limits, axis=1, keepdims=True) * [-3, 3]
    for connection in (s.orbit.points for s in found.separatrices if s.manifold == "unstable" and s.end):
        if ((reach[:, :1] <= connection) & (connection <= reach[:, 1:])).all():
            extents = np.vstack([extents, connection.T])
    if size > 2 and paths:  # no flow is drawn around the equilibria of a projection
        centres, extents = centres[:0], np.vstack([centres, extents])
    return replace(found, limits=state_limits(model, centres, extents))


def _near(states: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """The states that would not shrink the paths to a speck."""
    low, high = paths.min(axis=0), paths.max(axis=0)
    reach = 2 * np.maximum(np.abs(low), np.abs(high))
    return states[((low - reach <= states) & (states <= high + reach)).all(axis=1)]
