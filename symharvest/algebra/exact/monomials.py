"""A polynomial as one in some of its symbols, with coefficients in the others."""

from collections.abc import Collection, Iterable, Sequence

import sympy as sp

from symharvest.algebra.exact.matrices import add, dot, scaled
from symharvest.algebra.exact.ratio import Ratio, common_denominator, product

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


def as_ratio(monomial: Monomial) -> Ratio:
    return product(Ratio.generator(generator) ** power for generator, power in monomial)


def coefficient_rows(polynomials: list[Ratio], variables: tuple[sp.Symbol, ...]) -> list[list[Ratio]]:
    """For each monomial in the variables, its coefficient in each polynomial."""
    coefficients = [by_monomial(polynomial, variables) for polynomial in polynomials]
    monomials = dict.fromkeys(monomial for own in coefficients for monomial in own)
    return [[own.get(monomial, Ratio.number(0)) for own in coefficients] for monomial in monomials]


def cleared(terms: list[Ratio]) -> list[Ratio]:
    """Times their least common denominator."""
    common = common_denominator(terms)
    return [term * common for term in terms]


def kernel(rows: Iterable[Sequence[Ratio]], size: int) -> list[Sequence[Ratio]]:
    """A basis of the weights under which each row of coefficients cancels, by Gaussian elimination."""
    basis: list[Sequence[Ratio]] = [[Ratio.number(int(i == j)) for j in range(size)] for i in range(size)]
    for row in rows:
        values = [dot(row, vector) for vector in basis]
        if used := [k for k, value in enumerate(values) if not value.is_zero]:
            pivot, value = basis.pop(used[-1]), values.pop(used[-1])
            basis = [add(vector, scaled(pivot, -own / value)) for vector, own in zip(basis, values, strict=True)]
    return basis


def positive_terms(value: Ratio) -> Ratio:
    """The terms of the numerator that have a positive coefficient."""
    return Ratio(value.ring, value.ring.context.from_dict({m: c for m, c in value.top.terms() if c > 0}))
