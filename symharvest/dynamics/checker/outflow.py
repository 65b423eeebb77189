"""Where orbits leave a region, which refutes its invariance."""

from itertools import product

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import differentiable
from symharvest.algebra.signs.formula import Atom, Formula, all_of, any_of, atom_of, negative, nonzero, zero
from symharvest.dynamics.checker.flow_rules import region_formula
from symharvest.dynamics.checker.setting import Setting
from symharvest.model.pieces import along


def outflow(setting: Setting, region: sp.Basic) -> Formula:
    """Points on one wall of the region, and on no other, at which the field crosses it strictly outward."""
    own = region_formula(setting, region).surely()
    widest = region_formula(setting, region).possibly()
    walls = [p for p in (own & widest & setting.inside).polynomials if setting.has_state(p)]

    def beside(formula: Formula, wall: Ratio, side: int) -> Formula:
        """Its truth next to the wall, on the side where that has this sign."""

        def settle(leaf: Formula) -> Formula:
            if not isinstance(leaf, Atom) or wall not in leaf.factors:
                return leaf
            return atom_of([f for f in leaf.factors if f != wall], frozenset(side * s for s in leaf.signs))

        return formula.map(settle)

    return any_of(
        zero(wall)
        & differentiable(wall, setting.model.variables)
        & all_of(nonzero(other) for other in walls if other != wall)
        & beside(own & setting.inside, wall, side)
        & ~beside(widest, wall, -side)
        & any_of(p.interior & p.analytic() & negative(along(p, wall) * side) for p in setting.model.pieces)
        for wall, side in product(walls, (1, -1))
    )
