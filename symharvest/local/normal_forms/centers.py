"""Proofs that a planar equilibrium with eigenvalues ±iω is a center."""

import sympy as sp

from symharvest.algebra.deciding.decision import decide
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.evaluation import Point, evaluate, sign
from symharvest.algebra.exact.matrices import add, determinant, scaled, times
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import all_of, zero
from symharvest.derivation.blocks import Step, step
from symharvest.model.pieces import Piece, along


def center_proof(piece: Piece, point: Point) -> Step | None:
    return _integrating_factor(piece, point) or _mirror_symmetry(piece, point)


def is_quadratic(piece: Piece) -> bool:
    """Bautin: a weak focus of a quadratic system has order at most three."""
    return not piece.applications and all(r.denominator.is_constant and r.top.total_degree() <= 2 for r in piece.field)


def _vanishing_choice(identities: list[Ratio], unknowns: list[sp.Expr]) -> Point | None:
    """Real values of the unknowns for which the ratios vanish identically."""
    equations = [
        c for r in identities for c in by_monomial(r.numerator, [g for g in r.degrees if g not in unknowns]).values()
    ]
    decision = decide(all_of(map(zero, equations)), simple=True)
    return {**dict.fromkeys(unknowns, Algebraic.of(0)), **decision.point} if decision.satisfiable else None


def _integrating_factor(piece: Piece, point: Point) -> Step | None:
    """A product R of powers of the field's own factors with div(Rf) = 0 gives a first integral."""
    candidates = dict.fromkeys(factor for rate in piece.field for factor, _ in rate.factors()[1])
    factors = [factor for factor in candidates if sign(evaluate(factor, point)) in (-1, 1)]
    powers = [sp.Dummy("p") for _ in factors]
    divergence = piece.jacobian[0][0] + piece.jacobian[1][1]
    for factor, power in zip(factors, powers, strict=True):
        divergence += Ratio.generator(power) * along(piece, factor) / factor
    choice = _vanishing_choice([divergence], powers)
    if choice is None:
        return None
    bases = [tidy(factor * (sign(evaluate(factor, point)) or 1)) for factor in factors]
    found = sp.Mul(*(base ** choice[power].expression() for base, power in zip(bases, powers, strict=True)))
    return step("The field times {} has no divergence, so there is a first integral and the point is a center.", found)


def _mirror_symmetry(piece: Piece, point: Point) -> Step | None:
    """A reflection R through the point with f(Rx) = -Rf(x) closes every orbit around it (Poincaré).

    It must also reverse the linear part, so it is determined by the direction e of its mirror: Re = e and RJe = -Je.
    """
    if piece.applications or not all(point[v].is_rational for v in piece.variables):
        return None
    center = [Ratio.number(point[v].rational) for v in piece.variables]
    jacobian = [[Ratio.number(evaluate(entry, point).rational) for entry in row] for row in piece.jacobian]
    slope, s, t = sp.Dummy("k"), Ratio.generator(sp.Dummy("s")), Ratio.generator(sp.Dummy("t"))
    for mirror in ([Ratio.number(0), Ratio.number(1)], [Ratio.number(1), Ratio.generator(slope)]):
        across = times(jacobian, mirror)
        here, there = (
            [
                rate.substitute(
                    dict(zip(piece.variables, add(center, scaled(mirror, s), scaled(across, t * side)), strict=True))
                )
                for rate in piece.field
            ]
            for side in (1, -1)
        )
        # f(x) + f(Rx) must lie along Je, and f(x) - f(Rx) along e.
        identities = [determinant([add(here, there), across]), determinant([add(here, scaled(there, -1)), mirror])]
        if (choice := _vanishing_choice(identities, [slope])) is not None:
            direction = sp.Tuple(*(evaluate(entry, choice).expression() for entry in mirror))
            return step(
                "The field is reversed by a reflection in the line through the point with direction {}, "
                "so the point is a center.",
                direction,
            )
    return None
