"""Equilibria at numbers that elimination does not reach: proposed in floating point, and proved in ball arithmetic."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, cycle, islice
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import root

from symharvest.algebra.exact.evaluation import Point, as_float
from symharvest.algebra.intervals.contraction import System
from symharvest.algebra.intervals.enclosure import zero_near
from symharvest.algebra.sampling.floats import Array, compiled
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.finding.locating import search_window
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

ORBITS, STARTS, MOST_ZEROS, MOST_CALLS = 3, 300, 40, 4000
Field = Callable[[Array], Array]


def verified_zeros(model: Model, piece: Piece) -> Iterator[Point]:
    """Each once. With a transcendental term, those in the window."""
    variables, seen = piece.variables, list[Array]()
    symbols, function = compiled(sp.Tuple(*piece.rates))
    order, system = [variables.index(symbol) for symbol in symbols], System(piece.rates, variables)
    low, high = np.array([list(map(as_float, ends)) for ends in search_window(model).values()]).T
    if piece.is_algebraic:
        low, high = np.full(len(low), 0 if model.domain == "positive" else -np.inf), np.full(len(low), np.inf)

    def field(state: Array) -> Array:
        return np.array(function(*state[order]), dtype=float)

    for start, moving in _starts(model, piece, field):
        guess = _settled(field, start, moving, keeps_sign=model.domain == "positive")
        if guess is None or (guess < low - 1e-9).any() or (guess > high + 1e-9).any():
            continue
        if not any(np.allclose(guess, other, rtol=1e-5, atol=1e-9) for other in seen):
            seen.append(guess)
            if (point := zero_near(system, piece.rates, variables, guess.tolist())) is not None:
                yield point
        if len(seen) >= MOST_ZEROS:
            return


def _starts(model: Model, piece: Piece, field: Field) -> Iterator[tuple[Array, Any]]:
    """Each with the states that may move: the initial state, the origin, ends of orbits, and points of every face."""
    variables, generator = piece.variables, np.random.default_rng(0)
    size, everything = len(variables), np.ones(len(piece.variables), bool)
    initial = np.array([as_float(model.initial.get(v, sp.S.One)) for v in variables])
    yield from ((start, everything) for start in (initial, 0 * initial))
    masks = [np.array([v not in face for v in variables]) for face in [(), *invariant_faces(piece, variables)]]
    masks = [mask for mask in masks if mask.any()]
    scales = [1.0]
    for mask in islice(chain([everything] * ORBITS, masks[1:]), 20):
        end = _orbit_end(field, mask * np.abs(initial + (initial == 0)) * 10 ** generator.normal(0, 0.7, size))
        scales += [np.abs(end).max()] * bool(0 < np.abs(end).max() < 1e12)
        yield end, mask
    for mask in islice(cycle(chain.from_iterable((mask, everything) for mask in masks)), STARTS):
        signs = generator.choice((1,) if model.domain == "positive" else (-1, 1), size)
        yield mask * signs * generator.choice(scales) * 10 ** generator.normal(-0.5, 1, size), mask


class _Enough(Exception):
    """An orbit has been followed for as many steps as it is worth."""


def _orbit_end(field: Field, start: Array) -> Array:
    states = [start]

    def rate(_: float, state: Array) -> Array:
        if len(states) > MOST_CALLS or not np.isfinite(value := field(state)).all():
            raise _Enough
        states.append(state.copy())
        return value

    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"), suppress(_Enough, ValueError):
        solve_ivp(rate, (0, 1e7), start, method="BDF", rtol=1e-4, atol=1e-9)
    return states[-1]


def _settled(field: Field, start: Array, moving: Any, *, keeps_sign: bool) -> Array | None:
    """Where the rates of the moving states vanish. Positive states are sought by their logarithms."""
    is_logged = keeps_sign and (start[moving] > 0).all()

    def state(unknowns: Array) -> Array:
        full = np.zeros(len(start))
        full[moving] = np.exp(unknowns) if is_logged else unknowns
        return full

    def residual(unknowns: Array) -> Array:
        return field(state(unknowns))[moving] / (np.exp(unknowns) if is_logged else 1)

    with np.errstate(all="ignore"):
        if not field(start).any():
            return start
        found = root(residual, np.log(start[moving]) if is_logged else start[moving], tol=1e-13)
        is_zero = np.isfinite(state(found.x)).all() and np.abs(found.fun).max() < 1e-8
        return state(found.x) if is_zero else None
