"""Where orbits leave a region, which refutes its invariance."""

from itertools import product

import sympy as sp

from symharvest.algebra.signs.conversion import differentiable
from symharvest.algebra.signs.formula import Formula, all_of, any_of, negative, nonzero, zero
from symharvest.dynamics.checker.hypotheses import region_formula
from symharvest.dynamics.checker.setting import Setting
from symharvest.model.pieces import along
from symharvest.model.sliding import beside


def outflow(setting: Setting, region: sp.Basic) -> Formula:
    """Points on one wall of the region, and on no other, at which the field crosses it strictly outward."""
    own = region_formula(setting, region).surely()
    widest = region_formula(setting, region).possibly()
    walls = [p for p in (own & widest & setting.inside).polynomials if setting.has_state(p)]

    return any_of(
        zero(wall)
        & differentiable(wall, setting.model.variables)
        & all_of(nonzero(other) for other in walls if other != wall)
        & beside(own & setting.inside, wall, side)
        & ~beside(widest, wall, -side)
        & any_of(p.interior & p.analytic() & negative(along(p, wall) * side) for p in setting.model.pieces)
        for wall, side in product(walls, (1, -1))
    )
