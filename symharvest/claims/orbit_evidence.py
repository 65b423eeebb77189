"""A computed limit cycle, as numerical evidence against a global claim."""

import numpy as np
import sympy as sp

from symharvest.algebra.conversion import to_formula
from symharvest.algebra.evaluation import as_float
from symharvest.algebra.floats import holds_at
from symharvest.derivation.blocks import Step, step
from symharvest.local.equilibria import find_equilibria
from symharvest.model.assumptions import domain_interior
from symharvest.model.model import Model

MARGIN = 1e-4  # a multiplier nearer to 1 could be a slow spiral's


def cycle_evidence(model: Model, region: sp.Basic = sp.true) -> Step | None:
    """A converged hyperbolic cycle that lies inside the region."""
    from symharvest.numeric.cycles import cycles_around

    within = domain_interior(model) & to_formula(region).surely().strict()
    for finding in find_equilibria(model):
        if finding.kind != "equilibrium" or finding.content.type == "non-isolated":
            continue
        state = [as_float(value) for value in finding.content.state.values()]
        is_planar_saddle = len(state) == 2 and finding.content.type == "saddle"
        if is_planar_saddle or not holds_at(within, dict(zip(model.variables, state, strict=True))):
            continue
        for cycle in cycles_around(model, state):
            is_hyperbolic = all(abs(abs(multiplier) - 1) > MARGIN for multiplier in cycle.multipliers)
            if is_hyperbolic and np.all(holds_at(within, dict(zip(model.variables, cycle.points, strict=True)))):
                return step(
                    "A computed orbit converged to {} limit cycle of period {}.",
                    "a stable" if cycle.stable else "an unstable",
                    f"{cycle.period:.6g}",
                    basis="numerical",
                )
    return None
