"""A polynomial as one in some of its symbols, with coefficients in the others."""

from collections.abc import Collection

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio

Monomial = tuple[tuple[sp.Expr, int], ...]  # generators with their positive powers


def by_monomial(polynomial: Ratio, symbols: Collection[sp.Expr]) -> dict[Monomial, Ratio]:
    """The non-zero coefficients, by monomial in the generators that hold one of the symbols."""
    parts: dict[Monomial, Ratio] = {} if polynomial.is_zero else {(): polynomial}
    for generator in (g for g in polynomial.degrees if g.has(*symbols)):
        parts = {
            (*monomial, *([(generator, power)] if power else [])): coefficient
            for monomial, part in parts.items()
            for power, coefficient in enumerate(part.coefficients(generator))
            if not coefficient.is_zero
        }
    return parts


def positive_terms(value: Ratio) -> Ratio:
    """The terms of the numerator that have a positive coefficient."""
    return Ratio(value.ring, value.ring.context.from_dict({m: c for m, c in value.top.terms() if c > 0}))
