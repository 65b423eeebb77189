"""All that a phase portrait shows, as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.sampling.floats import float_values, holds_at
from symharvest.derivation.blocks import Step, stopped_early
from symharvest.local.equilibria import bare_equilibria
from symharvest.local.equilibrium_results import Equilibria
from symharvest.local.filippov import with_sliding
from symharvest.model.model import Model
from symharvest.model.sliding import seams
from symharvest.numeric.compiling import compiled
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.cycles import cycles
from symharvest.numeric.fields import lambdify, require_values
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.numeric.orbits import Orbit, read_state
from symharvest.numeric.separatrices import Separatrix, separatrices
from symharvest.runtime.budget import ahead, stream_within
from symharvest.scenes.typical_orbits import typical_orbit, typical_start
from symharvest.scenes.views import state_limits

_CROWD = 12  # equilibria


@dataclass(frozen=True, eq=False)
class Portrait:
    """`limits` has a row (low, high) for each variable. `notes` are those of the searches."""

    model: Model
    equilibria: Equilibria
    limits: np.ndarray
    cycles: Sequence[Cycle] = ()
    separatrices: Sequence[Separatrix] = ()
    orbits: Sequence[Orbit] = ()
    notes: Sequence[Step] = ()

    @property
    def points(self) -> list[tuple[np.ndarray, str]]:
        """The isolated equilibria and the pseudo-equilibria, each with its type."""
        pseudo = self.equilibria.pseudo_equilibria
        return _placed(
            *((own.state, own.type or "degenerate") for own in self.equilibria),
            *((own.state, own.kind) for own in pseudo),
        )

    @property
    def tangencies(self) -> list[tuple[np.ndarray, str]]:
        names = {sp.true: "visible tangency", sp.false: "invisible tangency"}
        every = (own for surface in self.equilibria.sliding for own in surface.tangencies)
        return _placed(*((own.state, names.get(own.visible, "higher tangency")) for own in every))


def _placed(*points: tuple[Mapping[sp.Symbol, sp.Expr], str]) -> list[tuple[np.ndarray, str]]:
    known = ((state.values(), kind) for state, kind in points if all(value.is_number for value in state.values()))
    return [(np.array([*map(as_float, values)]), kind) for values, kind in known]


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
    with ahead(partial(separatrices, budget=budget), model) if has_saddle else nullcontext(lambda: None) as followed:
        loops, manifolds = cycles(model, budget=budget), followed()
    unstable = sorted((cycle for cycle in loops if not cycle.stable), key=lambda cycle: cycle.period)
    kept = [cycle for cycle in loops if size == 2 or cycle.stable or cycle in unstable[:2]]  # chaos has endless ones
    found = replace(found, cycles=kept, notes=[*found.notes, *loops.notes])
    if manifolds is not None:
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


def mesh(limits: np.ndarray, count: int) -> np.ndarray:
    """Of shape (n, count, ...), with the first variable along the last axis."""
    return np.array(np.meshgrid(*(np.linspace(low, high, count) for low, high in limits)))


def rates_on(model: Model, grid: np.ndarray) -> np.ndarray:
    """With nan where the field has no value, or outside the domain."""
    with np.errstate(all="ignore"):
        rates = np.array(lambdify(model)(0, grid), dtype=float)
    return np.where(np.isfinite(rates).all(axis=0) & _in_domain(model, grid), rates, np.nan)


def _in_domain(model: Model, grid: np.ndarray) -> Any:
    return ((grid >= 0).all(axis=0) | (model.domain == "real")) & (outside(model, grid) <= 0)


def outside(model: Model, grid: np.ndarray) -> np.ndarray:
    """Positive outside the model's region."""
    return beyond_region(model, np.moveaxis(grid, 0, -1))


def values_on(expression: sp.Basic, symbols: Sequence[sp.Symbol], grid: np.ndarray) -> np.ndarray:
    """Of an expression or a condition."""
    with np.errstate(all="ignore"):
        return np.broadcast_to(compiled([expression], symbols)(*grid)[0], grid.shape[1:])


def nullclines(model: Model, grid: np.ndarray) -> Iterator[tuple[tuple[sp.Symbol, ...], np.ndarray]]:
    """Arrays whose zero contours are the nullclines, each with the variables that are at rest there.

    There is one for each factor of a numerator in each piece. The sign of the rate itself would also change at poles
    and at jumps, and would not change at a double factor.
    """
    for piece in model.pieces:
        resting: dict[Any, list[sp.Symbol]] = {}
        for variable, rate in zip(model.variables, piece.field, strict=True):
            for factor in () if rate.is_constant else rate.irreducibles():
                resting.setdefault(factor, []).append(variable)
        holds = values_on(piece.condition, model.variables, grid) & _in_domain(model, grid)
        for factor, variables in resting.items():
            values = values_on(factor.expanded(), model.variables, grid)
            yield tuple(variables), np.where(holds & np.isfinite(values), values, np.nan)


def thresholds(model: Model, grid: np.ndarray) -> Iterator[np.ndarray]:
    """Arrays whose zero contours are the switching lines, where these really part two pieces."""
    if len(model.pieces) == 1:
        return
    numbers = np.argmax([values_on(piece.condition, model.variables, grid) for piece in model.pieces], axis=0)
    padded = np.pad(numbers, 2, mode="edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, (5,) * numbers.ndim).reshape(*numbers.shape, -1)
    is_border = (np.ptp(around, axis=-1) > 0) & _in_domain(model, grid)
    for switch in dict.fromkeys(switch for piece in model.pieces for switch in piece.switches):
        yield np.where(is_border, values_on(switch.expanded(), model.variables, grid), np.nan)


def segments(model: Model, grid: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Arrays whose zero contours are the sliding and the escaping segments."""
    point, inside = dict(zip(model.variables, grid, strict=True)), _in_domain(model, grid)
    for seam in seams(model):
        for name, formula in (("sliding", seam.attracting), ("escaping", seam.repelling)):
            with np.errstate(all="ignore"):
                is_so = inside & holds_at(seam.extent & formula, point)
                yield f"{name} segment", np.where(is_so, float_values(seam.switch, point), np.nan)
