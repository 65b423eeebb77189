"""The number and stability of the equilibria on a grid of one or two parameters."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import all_of, positive
from symharvest.derivation.blocks import Block, Step, listed, step, stopped_early, table, text
from symharvest.derivation.result import ByName, Result
from symharvest.errors import InputError
from symharvest.local.domain_notes import in_domain, not_looked_for
from symharvest.local.finding.locating import search_window
from symharvest.model.model import Model, require_model
from symharvest.numeric.fields import require_values
from symharvest.numeric.grids.grid_chains import Chain, chains, is_eliminable
from symharvest.numeric.grids.grid_jobs import Job, Part, run
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.runtime.budget import DEFAULT_BUDGET, Outcome, OutOfBudget, call_within, checked_budget, usable_cores

_POINTS_PER_JOB = {"elimination": 49_152, "newton": 4096}
_MOST_POINTS = 50_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Result):
    """Equilibria on a grid, in floating point. Each array starts with one axis for each of the `parameters`, in order.

    `states[..., k, :]` is the k-th equilibrium, or nan where there are fewer, and `is_stable[..., k]` says whether all
    of its eigenvalues have negative real parts. `uncertain` marks grid points that were not settled, or that may have
    a continuum of equilibria. `method` is "elimination", or "newton", which searches a window and may miss some.
    """

    model: Model
    parameters: ByName[sp.Symbol, np.ndarray]
    states: np.ndarray
    is_stable: np.ndarray
    uncertain: np.ndarray
    method: str
    notes: tuple[Step, ...] = ()

    @property
    def count(self) -> np.ndarray:
        """The number of isolated equilibria in the domain."""
        return (~np.isnan(self.states[..., 0])).sum(axis=-1)

    @property
    def interior(self) -> np.ndarray:
        """The number of those at which every state is positive."""
        return (self.states > 0).all(axis=-1).sum(axis=-1)

    @property
    def stable(self) -> np.ndarray:
        """The number of stable ones."""
        return self.is_stable.sum(axis=-1)

    def summary(self) -> Sequence[Block]:
        shape = (self.states.shape[-2] + 1,) * 3
        codes = np.ravel_multi_index((self.count, self.interior, self.stable), shape)[~self.uncertain]
        rows = [
            (*np.unravel_index(code, shape), n) for code, n in zip(*np.unique(codes, return_counts=True), strict=True)
        ]
        axes = listed(text("{} values of {}", len(values), p) for p, values in self.parameters.items())
        domain = in_domain(self.model.replace(assume=()), self.parameters)
        opening = step("The equilibria {} for {}, in floating point:", domain, axes, basis="numerical")
        outside = not_looked_for(self.model, "Equilibria with a negative state")
        return [opening, table(["equilibria", "interior", "stable", "grid points"], rows), *self.notes, *outside]


def sweep(
    model: Model, grid: Mapping[Any, Any], *, executor: Executor | None = None, budget: float = DEFAULT_BUDGET
) -> Sweep:
    """The equilibria and their stability for every combination of the values in `grid`, such as {a: values, b: values}.

    The grid is cut into jobs, which go to the `concurrent.futures` executor, or else to local processes. The symbolic
    preparation has `budget` seconds, and so has each job.
    """
    require_model(model)
    axes, budget = _read_grid(model, grid), checked_budget(budget)
    require_values(model, but=list(axes))
    freed = model.without_values(*axes).replace(assume=())
    prepared, notes = _prepared(freed, axes, budget)
    method = "newton" if prepared is None else "elimination"
    points, size = np.array(np.meshgrid(*axes.values(), indexing="ij")).reshape(len(axes), -1), _POINTS_PER_JOB[method]
    jobs = [
        Job(freed, tuple(axes), prepared, i, points[:, i : i + size], budget) for i in range(0, points.shape[1], size)
    ]
    with ExitStack() as stack:
        if executor is None:  # each thread only waits for a process of its own
            executor = ThreadPoolExecutor(usable_cores())
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        outcomes = [_outcome(future) for future in [executor.submit(run, job) for job in jobs]]
    parts = [part for outcome in outcomes for part in outcome.items]
    states, is_stable, uncertain = _joined(parts, tuple(map(len, axes.values())), len(model.variables))
    if model.region:
        values = np.meshgrid(*axes.values(), indexing="ij")
        is_outside = ~(beyond_region(model, states, {p: v[..., None] for p, v in zip(axes, values, strict=True)}) <= 0)
        order = np.argsort(is_outside, axis=-1, kind="stable")
        states = np.take_along_axis(np.where(is_outside[..., None], np.nan, states), order[..., None], axis=-2)
        is_stable = np.take_along_axis(is_stable & ~is_outside, order, axis=-1)
    if exact := sum(part.is_exact for part in parts):
        notes.append(step("Grid points that were too close to call, and so were solved exactly: {}.", exact))
    notes += [stopped_early("A job", why) for why in dict.fromkeys(o.stopped for o in outcomes) if why]
    if uncertain.any():
        notes.append(
            step("Grid points that are unsettled, or may have a continuum of equilibria: {}.", uncertain.sum())
        )
    return Sweep(model.without_values(*axes), ByName(axes), states, is_stable, uncertain, method, tuple(notes))


def _read_grid(model: Model, grid: Any) -> dict[sp.Symbol, np.ndarray]:
    if not isinstance(grid, Mapping) or len(grid) not in (1, 2):
        raise InputError('give one or two parameters with their values, as in {"b": numpy.linspace(1, 2, 100)}.')
    axes = {}
    for name, given in grid.items():
        try:
            values = np.array(math.nan if np.iscomplexobj(given) else given, dtype=float)
        except (TypeError, ValueError):
            values = np.array(math.nan)
        if values.ndim != 1 or not len(values) or not np.isfinite(values).all():
            raise InputError(f"the values of '{name}' are {reprlib.repr(given)}. Give a list of finite numbers.")
        if (parameter := model.parameter(name)) in axes:
            raise InputError(f"'{parameter}' is given twice. Name two different parameters.")
        axes[parameter] = values
    if math.prod(map(len, axes.values())) > _MOST_POINTS:
        raise InputError(f"the grid has more than the limit of {_MOST_POINTS:,} points. Sweep it in parts.")
    return axes


def _prepared(model: Model, axes: dict[sp.Symbol, np.ndarray], budget: float) -> tuple[list[Chain] | None, list[Step]]:
    reason = "The model has a transcendental term"
    if is_eliminable(model):
        known = all_of(positive(Ratio.generator(p)) for p, values in axes.items() if values.min() > 0)
        try:
            return call_within(budget, chains, model, known), []
        except OutOfBudget as stop:
            reason = f"Elimination stopped early: {stop}"
    window = listed(text("{} from {} to {}", variable, *ends) for variable, ends in search_window(model).items())
    template = "{}, so Newton's method searched the window with {}. It may have missed equilibria."
    return None, [Step(text(template, reason, window), basis="numerical", marks_gap=is_eliminable(model))]


def _outcome(future: Future[Outcome[Part]]) -> Outcome[Part]:
    try:
        return future.result()
    except Exception as error:
        if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":  # Dask's name for it
            raise
        return Outcome([], "its worker died")


def _joined(parts: list[Part], shape: tuple[int, ...], n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, most = math.prod(shape), max((part.states.shape[1] for part in parts), default=0)
    states, is_stable = np.full((count, most, n), np.nan), np.zeros((count, most), dtype=bool)
    uncertain = np.ones(count, dtype=bool)
    for part in parts:
        rows, width = slice(part.first, part.first + len(part.states)), part.states.shape[1]
        states[rows, :width], is_stable[rows, :width], uncertain[rows] = part.states, part.is_stable, part.uncertain
        states[rows, width:], is_stable[rows, width:] = np.nan, False
    return states.reshape(*shape, most, n), is_stable.reshape(*shape, most), uncertain.reshape(shape)
