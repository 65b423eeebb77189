"""The work on one part of a parameter grid: floating point first, then the exact solver where that is in doubt."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import Point, Undefined, as_expression, as_float, evaluate
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.algebra.solving.triangular import Component
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.numeric.compiling import Compiled, compiled, jacobian, stacked
from symharvest.numeric.grids.grid_chains import Block, Chain, Found, chains
from symharvest.numeric.grids.grid_newton import newton_equilibria
from symharvest.runtime.budget import Outcome, stream_within

_BLOCK = 8192  # grid points; their arrays stay in the processor's cache
_LINE = 8  # so many doubtful points on one grid line are worth a decomposition of their own
_NEUTRAL = 1e-12  # a real part so small, relative to the Jacobian, counts as zero


@dataclass(frozen=True)
class Part:
    """The equilibria at consecutive grid points from `first` on. A later part overrides an earlier one."""

    first: int
    states: np.ndarray  # (points, most equilibria, n), filled up with nan
    is_stable: np.ndarray  # (points, most equilibria)
    uncertain: np.ndarray  # (points,)
    is_exact: bool = False


@dataclass(frozen=True)
class Job:
    model: Model
    parameters: tuple[sp.Symbol, ...]
    chains: list[Chain] | None  # None for Newton's method
    first: int
    grid: np.ndarray  # (parameters, points)
    budget: float


def run(job: Job) -> Outcome[Part]:
    return stream_within(job.budget, _quiet_parts, job)


def _quiet_parts(job: Job) -> Iterator[Part]:
    with np.errstate(all="ignore"):  # without fork, the process goes on to other work
        yield from _parts(job)


def _parts(job: Job) -> Iterator[Part]:
    doubtful: list[int] = []
    for first in range(0, job.grid.shape[1], _BLOCK):
        block = Block(job.parameters, job.grid[:, first : first + _BLOCK])
        if job.chains is None:
            found = list(newton_equilibria(job.model, job.parameters, block.grid))
        else:
            found = [some for chain in job.chains for some in block.solve(chain)]
        doubtful += (first + np.flatnonzero(block.doubtful & ~block.continuum)).tolist()
        yield Part(job.first + first, *_gathered(job, found, block.grid), block.doubtful | block.continuum)
    unsettled = set(doubtful)
    for axis, values in enumerate(job.grid[:, doubtful] if len(job.parameters) > 1 else ()):
        for value, count in zip(*np.unique(values, return_counts=True), strict=True):
            if count >= _LINE and (points := [p for p in sorted(unsettled) if job.grid[axis, p] == value]):
                for part in _along_line(job, axis, float(value), points):
                    unsettled.remove(part.first - job.first)
                    yield part
    for point in sorted(unsettled):
        yield from _exactly(job, point)


def _along_line(job: Job, axis: int, value: float, points: list[int]) -> Iterator[Part]:
    """A grid line may lie on a bifurcation. With that parameter put in exactly, its points are ordinary again."""
    others = tuple(p for p in job.parameters if p != job.parameters[axis])
    block = Block(others, np.delete(job.grid[:, points], axis, axis=0))
    try:
        line = replace(job, model=job.model.with_values({job.parameters[axis]: value}), parameters=others)
        found = [some for chain in chains(line.model, TRUE) for some in block.solve(chain)]
    except InputError:  # the field is undefined on the line
        return
    states, is_stable = _gathered(line, found, block.grid)
    for i in np.flatnonzero(~block.doubtful):
        yield Part(job.first + points[i], states[[i]], is_stable[[i]], block.continuum[[i]])


def _exactly(job: Job, index: int) -> Iterator[Part]:
    """The same chains in exact arithmetic. Nothing is settled when a term such as exp(a) has no exact value."""
    grid, found = job.grid[:, [index]], []
    values = {p: evaluate(sp.Rational(repr(v)), {}) for p, v in zip(job.parameters, grid[:, 0].tolist(), strict=True)}
    possible = [chain for chain in job.chains or () if chain.tests[0].at(values).possibly() is not FALSE]
    for chain in possible:
        if chain.component.free or (points := _lifted(chain.component, values)) is None:
            return
        for point in points:
            state = np.array([[as_float(as_expression(point[v]))] for v in chain.piece.variables])
            found.append(Found(chain.piece, np.array([0]), state, np.array([chain.piece.interior.at(point) is TRUE])))
    yield Part(job.first + index, *_gathered(job, found, grid), np.array([False]), is_exact=True)


def _lifted(component: Component, values: Point) -> list[Point] | None:
    points = [values]
    for unknown, polynomial in component.chain:
        below, points = points, []
        for point in below:
            with suppress(Undefined):
                coefficients = [evaluate(part, point) for part in polynomial.coefficients(unknown)]
                if not all(isinstance(number, Algebraic) for number in coefficients):
                    return None
                if not coefficients[-1].is_zero:
                    points += [{**point, unknown: root} for root in real_roots(coefficients)]
    verdicts = [component.condition.at(point) for point in points]
    if any(verdict is not TRUE and verdict.possibly() is not FALSE for verdict in verdicts):
        return None
    return [point for point, verdict in zip(points, verdicts, strict=True) if verdict is TRUE]


def _gathered(job: Job, found: Sequence[Found], grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    counts, places = np.zeros(grid.shape[1], dtype=int), []
    for some in found:
        places.append(counts[some.points])
        counts[some.points] += 1
    states = np.full((len(counts), counts.max(), len(job.model.variables)), np.nan)
    is_stable = np.zeros(states.shape[:2], dtype=bool)
    for some, place in zip(found, places, strict=True):
        n, slopes = len(some.states), _slopes(some.piece, job.parameters)
        jacobians = stacked(slopes(*some.states, *grid[:, some.points]), some.points.shape).reshape(n, n, len(place))
        states[some.points, place], is_stable[some.points, place] = (
            some.states.T,
            some.is_smooth & _is_stable(jacobians),
        )
    return states, is_stable


@lru_cache(maxsize=64)
def _slopes(piece: Piece, parameters: tuple[sp.Symbol, ...]) -> Compiled:
    return compiled(jacobian(piece.rates, piece.variables), [*piece.variables, *parameters])


def _is_stable(jacobians: np.ndarray) -> np.ndarray:
    if len(jacobians) == 2:
        (a, b), (c, d) = jacobians
        size = np.abs(a) + np.abs(d) + np.sqrt(np.abs(b * c))
        return (a + d < -_NEUTRAL * size) & (a * d - b * c > _NEUTRAL * size * size)
    is_finite = np.isfinite(jacobians).all(axis=(0, 1))
    eigenvalues = np.linalg.eigvals(np.where(is_finite, jacobians, 0).transpose(2, 0, 1))
    return eigenvalues.real.max(axis=1) < -_NEUTRAL * np.abs(eigenvalues).max(axis=1)
