"""The divergence of B·f, with the powers in B that are not whole kept outside."""

from dataclasses import dataclass

import sympy as sp

from symharvest.algebra.exact.matrices import total
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter, derivative, differentiable
from symharvest.algebra.signs.formula import TRUE, Formula, positive
from symharvest.model.pieces import Piece, along


@dataclass(frozen=True)
class Divergence:
    """div(Bf) = weight · core. Where `valid` holds, B is smooth and the weight is positive."""

    weight: sp.Expr
    core: Ratio
    valid: Formula


def _is_whole(exponent: Ratio) -> bool:
    return exponent.is_constant and exponent.constant.q == 1


def divergence(piece: Piece, function: sp.Expr, values: dict[sp.Expr, Ratio] | None = None) -> Divergence:
    convert, valid = Converter(values), TRUE
    weight, rational, growth = sp.S.One, Ratio.number(1), Ratio.number(0)
    for factor in sp.Mul.make_args(function):
        base, exponent = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            part = convert(exponent)
            weight, growth = weight * factor, growth + along(piece, part)
        elif exponent.has(*piece.variables) or _is_whole(convert(exponent)):
            part = convert(factor)
            rational *= part
        else:
            part = convert(base)
            weight, valid = weight * factor, valid & positive(part)
            growth += convert(exponent) * along(piece, part) / part
        valid &= differentiable(part, piece.variables)
    plain = total(derivative(rational * rate, v) for v, rate in zip(piece.variables, piece.field, strict=True))
    return Divergence(weight, plain + rational * growth, valid & convert.defined)
