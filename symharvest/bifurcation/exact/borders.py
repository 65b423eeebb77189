"""What happens when an equilibrium meets a switching surface: it persists, or it vanishes in a non-smooth fold.

Let the equilibrium belong to the field f, with the Jacobian A, on the side H > 0, and let g be the field of the other.
As the parameter moves by δ, H at the equilibrium moves by τδ. Across a jump, f + μg = 0 on the surface has μ = τδ/k,
with k = ∇H·A⁻¹g. A pseudo-equilibrium needs μ > 0, so it coexists with the equilibrium exactly when k > 0. For a
continuous field, the equilibria of the two sides coexist exactly when their determinants have opposite signs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import determinant
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, negative, nonzero, positive, zero
from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.derivation.blocks import step
from symharvest.derivation.result import ByName
from symharvest.model.pieces import Piece, along
from symharvest.model.sliding import Seam, beside

_NOUNS = {"persistence": "a case of persistence", "non-smooth fold": "a non-smooth fold"}
_MEANINGS = {
    "persistence": "the equilibrium goes on as a pseudo-equilibrium or in the other piece",
    "non-smooth fold": "the equilibrium meets a pseudo-equilibrium or that of the other piece, and both vanish",
}


def _bordered(piece: Piece, switch: Ratio, column: Sequence[Ratio], corner: Ratio) -> Ratio:
    """det A times (corner - ∇H·A⁻¹column)."""
    rows = [[*row, entry] for row, entry in zip(piece.jacobian, column, strict=True)]
    return determinant([*rows, [*(derivative(switch, v) for v in piece.variables), corner]])


def _kinds(piece: Piece, pieces: Sequence[Piece], parameter: sp.Symbol) -> dict[str, Formula]:
    persists = folds = FALSE
    det = determinant(piece.jacobian)
    for other, switch, side in product(pieces, piece.switches, (1, -1)):
        place = zero(switch) & beside(piece.interior, switch, side) & beside(other.interior, switch, -side)
        if other.condition == piece.condition or place is FALSE or not switch.symbols & {*piece.variables}:
            continue
        speed = _bordered(piece, switch, [derivative(f, parameter) for f in piece.field], derivative(switch, parameter))
        place &= piece.smooth & other.smooth & nonzero(speed)
        gaps = [f - g for f, g in zip(piece.field, other.field, strict=True)]
        if all(gap.is_zero or switch in gap.numerator.irreducibles() for gap in gaps):
            test = det * determinant(other.jacobian)
        else:
            test = det * side * _bordered(piece, switch, other.field, Ratio.number(0))
            place &= nonzero(along(other, switch))
        persists, folds = persists | (place & positive(test)), folds | (place & negative(test))
    return dict(zip(_MEANINGS, (persists, folds), strict=True))


def while_sliding(point: Bifurcation, piece: Piece) -> Bifurcation:
    """A bifurcation of a seam's zeros is one of the sliding flow."""
    if not isinstance(piece, Seam):
        return point
    said = step("The point is a pseudo-equilibrium, and this is a bifurcation of the sliding flow.")
    return replace(point, detail="of pseudo-equilibria", coefficients=ByName(), v=(), w=(), steps=(said,))


def named_border(
    point: Bifurcation, piece: Piece, pieces: Sequence[Piece], parameter: sp.Symbol, there: Callable[[Formula], Formula]
) -> Bifurcation:
    """`there` gives the truth of a formula at the point, or its condition on the surface."""
    conditions = {name: there(formula) for name, formula in _kinds(piece, pieces, parameter).items()}
    if name := next((name for name, own in conditions.items() if own is TRUE), ""):
        return replace(point, detail=name, steps=(step("Here {}.", _MEANINGS[name]),))
    shown = {name: readable.condition(own) for name, own in conditions.items() if own.surely() is not FALSE}
    steps = (step("It is {} when", _NOUNS[name], show=[own]) for name, own in shown.items())
    return replace(point, conditions=ByName(shown), steps=tuple(steps))
