"""The connections as one parameter varies, and each global bifurcation as a result."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy as sp

from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.bifurcation.cycle_branches import CycleBranch
from symharvest.bifurcation.global_kinds.connections import Link, Shooting
from symharvest.derivation.blocks import Equation, Step, step
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.sweeps import sweep
from symharvest.runtime import progress
from symharvest.runtime.budget import share

CYCLE_KINDS = {"fold": "fold of cycles", "doubling": "period doubling", "grazing": "grazing"}


def digits(value: float) -> sp.Float:
    return sp.Float(f"{value:.10g}", 15)


def spread(count: int) -> np.ndarray:
    """Fractions of a range, off its ends and off round values."""
    return np.linspace(1.4142e-6, 1 - 1.7321e-6, count)


def equilibria_on(model: Model, grid: Mapping[sp.Symbol, np.ndarray]) -> tuple[np.ndarray, Shooting | None]:
    """Their states on a grid, with nan where there are fewer; and a way to shoot, if there is any."""
    states = sweep(model, grid, budget=share(3)).states
    if not (is_found := np.isfinite(states).all(axis=-1)).any():
        return states, None
    return states, Shooting(model, list(grid), np.quantile(np.abs(states[is_found]), 0.8, axis=0))


def found_in(states: np.ndarray) -> list[list[np.ndarray]]:
    return [[state for state in own if np.isfinite(state).all()] for own in states]


def links_along(
    model: Model, parameter: sp.Symbol, ends: tuple[float, float], count: int = 25
) -> Iterator[tuple[Shooting, Link]]:
    """The model is planar, and has no other free parameter."""
    progress.report("Shooting for connections")
    values = ends[0] + spread(count) * (ends[1] - ends[0])
    if ends[0] >= 0 and 30 * ends[0] < ends[1]:
        values = np.union1d(values, np.geomspace(max(values[0], 1e-3 * ends[1]), values[3], 10)[:-1])
    states, shooting = equilibria_on(model, {parameter: values})
    if shooting is not None:
        for link in shooting.along(list(values[:, None]), found_in(states)):
            yield shooting, link


@np.errstate(all="ignore")
def is_free_of_links(model: Model, parameter: sp.Symbol, ends: tuple[float, float], kind: str) -> bool:
    """Whether each gap keeps away from zero in a narrow range. It may touch zero without a change of sign."""
    values = np.linspace(*ends, 5)
    states, shooting = equilibria_on(model, {parameter: values})
    if shooting is None:
        return False
    for own, value in list(zip(found_in(states), values[:, None], strict=True))[::2]:
        for link in (link for link in shooting.links(own, value) if link.kind == kind and np.isfinite(link.gap)):
            gaps = np.array([shooting.at(link, other).gap for other in values[:, None]])
            sizes = gaps * np.sign(gaps[0])
            is_monotone = abs(np.sign(np.diff(gaps)).sum()) == len(gaps) - 1
            if not sizes.min() > 1e-9 + (0 if is_monotone else 10 * np.ptp(gaps)):
                return False
    return True


def connections(model: Model, parameter: sp.Symbol, ends: tuple[float, float]) -> Iterator[Bifurcation]:
    with np.errstate(all="ignore"):
        for _, link in links_along(model, parameter, ends):
            yield _connection(link, model, parameter)


def _connection(link: Link, model: Model, parameter: sp.Symbol) -> Bifurcation:
    """A loop attracts from inside when the saddle quantity, which is the trace at the saddle, is negative."""
    quantity, target = digits(sum(link.out.rates)), sp.Tuple(*map(digits, link.back.saddle))
    coefficients, detail = {"saddle_quantity": quantity}, ""
    said = step("The orbit leaves the saddle and returns to it.", basis="numerical")
    if link.centre is None:
        coefficients["target_quantity"] = digits(sum(link.back.rates))
        detail = f"to ({', '.join(f'{value:.6g}' for value in link.back.saddle)})"
        said = step("The orbit leaves this saddle and tends to the saddle {}.", target, basis="numerical")
    elif abs(quantity) > 1e-7:
        detail = f"with {'a stable' if quantity < 0 else 'an unstable'} cycle"
    shown = [Equation(labels.COEFFICIENTS[name], value) for name, value in coefficients.items()]
    steps = (said, step("The trace at a saddle is its saddle quantity:", show=shown, basis="numerical"))
    return _result(link.kind, model, {parameter: link.values[0]}, link.out.saddle, coefficients, detail, steps)


def special_cycles(model: Model, branches: Sequence[CycleBranch]) -> Iterator[Bifurcation]:
    """The state is a point of the cycle: that at which the first variable is greatest."""
    for branch in branches:
        for kind, cycles in zip(
            CYCLE_KINDS.values(), (branch.folds, branch.period_doublings, branch.grazings), strict=True
        ):
            for cycle in cycles:
                period = {"period": digits(cycle.period)}
                said = step("The cycle through this state has the period {}.", period["period"], basis="numerical")
                state, detail = (
                    cycle.points[:, cycle.points[0].argmax()],
                    _doubled(cycle, branches) * (kind == CYCLE_KINDS["doubling"]),
                )
                yield _result(kind, model, cycle.parameters, state, period, detail, (said,))


def _doubled(cycle: Cycle, branches: Sequence[CycleBranch]) -> str:
    ((parameter, value),) = cycle.parameters.items()
    near = [b for b in branches if b.is_doubled and len(b) and abs(b[0].period / cycle.period - 2) < 0.05]
    if (branch := min(near, key=lambda b: abs(b[0].parameters[parameter] - value), default=None)) is None:
        return ""
    first = branch[min(1, len(branch) - 1)]
    side = "larger" if first.parameters[parameter] > value else "smaller"
    return f"with {'a stable' if first.stable else 'an unstable'} doubled cycle for {side} values"


def _result(
    kind: str,
    model: Model,
    values: Mapping[sp.Symbol, float],
    state: np.ndarray,
    coefficients: dict[str, sp.Expr],
    detail: str,
    steps: tuple[Step, ...],
) -> Bifurcation:
    place = (
        ByName({p: digits(value) for p, value in values.items()}),
        ByName(zip(model.variables, map(digits, state), strict=True)),
    )
    return Bifurcation(kind, *place, ByName(coefficients), detail, steps=steps, basis="numerical")
