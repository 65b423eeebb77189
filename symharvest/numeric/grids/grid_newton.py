"""Equilibria inside a window at many parameter values, by Newton's method from many starts. Some may be missed."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.local.finding.locating import search_window
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.numeric.compiling import compiled, jacobian, stacked
from symharvest.numeric.grids.grid_chains import Found
from symharvest.numeric.integration.system import keeps_zero, per_capita

_STARTS = 12  # for each variable
_ITERATIONS = 40


def newton_equilibria(model: Model, parameters: Sequence[sp.Symbol], grid: np.ndarray) -> Iterator[Found]:
    """Each face of the domain is searched apart, with per-capita rates, so that its boundary attracts no start."""
    optional = [model.domain == "positive" and keeps_zero(model.pieces, v) for v in model.variables]
    for piece in model.pieces:
        for absent in product(*((False, True) if may else (False,) for may in optional)):
            face = _Face(model, piece, parameters, np.array(absent), np.array(optional))
            if face.is_possible:
                yield from face.solve(grid)


class _Face:
    def __init__(
        self, model: Model, piece: Piece, parameters: Sequence[sp.Symbol], absent: np.ndarray, optional: np.ndarray
    ) -> None:
        self.piece, self.absent, self.positive = piece, absent, optional & ~absent
        triples = list(zip(piece.variables, piece.rates, absent, strict=True))
        self.is_possible = all(rate.xreplace({v: sp.S.Zero}) == 0 for v, rate, is_absent in triples if is_absent)
        equations = [
            v if is_absent else per_capita(rate, v) if is_positive else rate
            for (v, rate, is_absent), is_positive in zip(triples, self.positive, strict=True)
        ]
        symbols = [*piece.variables, *parameters]
        self.linearised = compiled([*equations, *jacobian(equations, piece.variables)], symbols)
        self.applies = compiled([piece.condition], symbols)
        self.low, self.high = np.array([[*map(as_float, ends)] for ends in search_window(model).values()]).T
        self.floor = np.maximum(self.low, 0) if model.domain == "positive" else self.low
        self.decades = np.array([1.5 if v in model.window else 4 for v in model.variables])

    def solve(self, grid: np.ndarray) -> Iterator[Found]:
        known: list[np.ndarray] = []  # arrays (n, points); nan where a point has no further equilibrium
        for start in self._starts():
            self._add(known, self._newton(np.repeat(start[:, None], grid.shape[1], axis=1), grid))
        for shift in (1, -1, 4, -4, 16, -16):  # a neighbour's equilibria are the best starts
            for states in [states.copy() for states in known]:
                self._add(known, self._newton(np.roll(states, shift, axis=1), grid))
        for states in known:
            points = np.flatnonzero(~np.isnan(states[0]))
            yield Found(self.piece, points, states[:, points], np.ones(len(points), dtype=bool))

    def _starts(self) -> np.ndarray:
        """A Latin hypercube, with half of its points drawn towards zero."""
        random, count = np.random.default_rng(0), max(1, _STARTS * int((~self.absent).sum()))
        fractions = (np.array([random.permutation(count) for _ in self.low]).T + 0.5) / count
        starts = self.floor + fractions * (self.high - self.floor)
        shrunk = starts * 10 ** -(self.decades * random.uniform(size=starts.shape))
        starts[::2] = np.where((self.floor <= shrunk) & (shrunk <= self.high), shrunk, starts)[::2]
        return starts * ~self.absent

    def _newton(self, states: np.ndarray, grid: np.ndarray) -> np.ndarray:
        n, width = len(states), (self.high - self.low)[:, None]
        found, points = np.full_like(states, np.nan), np.flatnonzero(~np.isnan(states[0]))
        states = states[:, points]
        for _ in range(_ITERATIONS):
            if not len(points):
                break
            values = stacked(self.linearised(*states, *grid[:, points]), points.shape)
            steps = _solved(values[n:].reshape(n, n, -1), values[:n]) * ~self.absent[:, None]
            is_done = (np.abs(steps) <= 1e-11 * np.abs(states) + 1e-15 * width).all(axis=0)
            length = np.maximum(3 * np.abs(steps) / width, self.positive[:, None] * steps / (0.9 * states + 1e-300))
            states = states - steps / np.maximum(length.max(axis=0), 1)
            found[:, points[is_done]] = states[:, is_done]
            goes_on = ~is_done & (np.abs(states - self.low[:, None] - width / 2) < width).all(axis=0)
            goes_on &= (states > 1e-12 * width)[self.positive].all(axis=0)
            points, states = points[goes_on], states[:, goes_on]
        found[np.abs(found) < 1e-14 * width] = 0
        is_inside = (found >= self.floor[:, None] - 1e-12 * width) & (found <= self.high[:, None] + 1e-12 * width)
        is_inside[self.positive] &= (found > 1e-12 * width)[self.positive]
        return np.where(is_inside.all(axis=0) & self.applies(*found, *grid)[0], found, np.nan)

    def _add(self, known: list[np.ndarray], new: np.ndarray) -> None:
        tolerance = 1e-7 * np.abs(new) + 1e-11 * (self.high - self.low)[:, None]
        is_new = ~np.isnan(new[0])
        for states in known:
            is_new &= ~(np.abs(states - new) <= tolerance).all(axis=0)
        for states in known:
            fits = is_new & np.isnan(states[0])
            states[:, fits], is_new = new[:, fits], is_new & ~fits
        if is_new.any():
            known.append(np.where(is_new, new, np.nan))


def _solved(matrices: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """For matrices (n, n, count). Not finite where one is singular."""
    if len(sides) == 2:
        (a, b), (c, d) = matrices
        return np.array([d * sides[0] - b * sides[1], a * sides[1] - c * sides[0]]) / (a * d - b * c)
    stack = matrices.transpose(2, 0, 1).copy()
    is_regular = np.abs(np.linalg.det(stack)) > 0
    stack[~is_regular] = np.eye(len(sides))
    return np.where(is_regular, np.linalg.solve(stack, sides.T[..., None])[..., 0].T, np.nan)
