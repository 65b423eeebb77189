"""Signs of a + b·sqrt(D), stated without the root."""

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio, to_rational
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    TRUE,
    Atom,
    Formula,
    any_of,
    atom_of,
    negative,
    nonnegative,
    nonpositive,
    positive,
    zero,
)


def square_part(polynomial: Ratio) -> tuple[Ratio, Ratio]:
    """(s, D) with polynomial = s²D."""
    constant, factors = polynomial.factors()
    whole = sp.sqrt(abs(to_rational(constant))).as_coeff_Mul()[0] if 0 < abs(constant) < 10**30 else 1
    outside, radicand = Ratio.number(whole), Ratio.number(constant) / whole**2
    for factor, power in factors:
        outside, radicand = outside * factor ** (power // 2), radicand * factor ** (power % 2)
    return (outside, radicand) if constant else (radicand, outside)


def without_root(formula: Formula, root: sp.Expr, radicand: Ratio) -> Formula:
    """Eliminate a generator that stands for the square root of a non-negative radicand."""
    relation_of_root = Ratio.generator(root) ** 2 - radicand

    def sign_cases(factor: Ratio) -> dict[int, Formula]:
        a, b, *_ = [*factor.modulo(relation_of_root, root).coefficients(root), Ratio.number(0)]
        norm = a * a - b * b * radicand  # its sign says which of a and b·root is the larger
        above, below = (
            (positive(s * a) & (positive(norm) | nonnegative(s * b))) | (positive(s * b) & negative(norm))
            for s in (1, -1)
        )
        return {1: above, -1: below, 0: zero(norm) & nonpositive(a * b)}

    def eliminate(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom):
            return leaf
        holder = next((factor for factor in leaf.factors if root in factor.degrees), None)
        if holder is None:
            return leaf
        others, cases = [factor for factor in leaf.factors if factor != holder], sign_cases(holder)
        if not others and len(leaf.signs) == 2:
            return ~cases[next(iter(ANY_SIGN - leaf.signs))]
        return any_of(
            case & (atom_of(others, frozenset(s * t for t in leaf.signs)).map(eliminate) if s else TRUE)
            for s, case in cases.items()
            if s or 0 in leaf.signs
        )

    return formula.map(eliminate)
