"""From a Hopf point, which has no cycle itself, to nearby parameters that have one."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.model.model import Model
from symharvest.numeric.cycles import cycles_around, equilibrium_states
from symharvest.scenes.portrait_data import values_on

_FACTORS = (0.9, 1.1, 0.98, 1.02, 0.997, 1.003)


def nudged_to_a_cycle(
    model: Model, state: np.ndarray, parameters: Sequence[sp.Symbol], condition: sp.Basic
) -> Iterator[Model]:
    """Models with one of the parameters moved a little, and a cycle near the state along which the condition holds."""
    for factor, parameter in product(_FACTORS, parameters):
        moved = model.with_values({parameter: f"{factor * as_float(model.values[parameter]):.4g}"})
        region = condition.xreplace(moved.values)
        if region is sp.false or not (states := equilibrium_states(moved)):
            continue
        for cycle in cycles_around(moved, min(states, key=lambda other: float(np.abs(other - state).max()))):
            if values_on(region, model.variables, cycle.points).all():
                yield moved
                return
