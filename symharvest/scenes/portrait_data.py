"""All that a phase portrait shows, as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.lib.stride_tricks import sliding_window_view

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.sampling.floats import float_values, holds_at
from symharvest.derivation.blocks import Step
from symharvest.local.equilibrium_results import Equilibria
from symharvest.model.model import Model
from symharvest.model.sliding import seams
from symharvest.numeric.compiling import compiled
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.fields import lambdify
from symharvest.numeric.integration.state_space import beyond_region
from symharvest.numeric.orbit_results import Orbit
from symharvest.numeric.separatrix_results import Separatrix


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
    low = high = np.pad(numbers, 2, mode="edge")
    for axis in range(numbers.ndim):  # the least and the greatest within two nodes, one axis at a time
        low, high = (
            reduce(extreme, np.moveaxis(sliding_window_view(own, 5, axis), -1, 0))
            for extreme, own in ((np.minimum, low), (np.maximum, high))
        )
    is_border = (low < high) & _in_domain(model, grid)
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
