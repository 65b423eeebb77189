"""A polynomial as one in some of its symbols, with coefficients in the others."""

import math
from collections.abc import Collection, Iterable, Sequence

import sympy as sp

from symharvest.algebra.exact.matrices import add, dot, scaled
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


def as_ratio(monomial: Monomial) -> Ratio:
    return math.prod((Ratio.generator(generator) ** power for generator, power in monomial), start=Ratio.number(1))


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
