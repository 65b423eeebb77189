"""Invariant manifolds as power series x = x₀ + H(u), found one coefficient at a time from DH(u) u' = f(x₀ + H(u))."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, count, product
from math import factorial, prod

from symharvest.algebra.exact.matrices import Scalar, Vector, add, column, dot, scaled, total
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, nonzero
from symharvest.local.normal_forms.jets import Jet, is_exactly_zero

Monomial = tuple[int, ...]


class Series:
    """The coefficients of H that are known so far, and those of the nonlinear part of f along it."""

    def __init__(self, jet: Jet, linear: dict[Monomial, Vector]) -> None:
        self.jet, self.terms = jet, dict(linear)
        self._products: dict[tuple[tuple[int, ...], Monomial], Scalar] = {}

    def nonlinear(self, monomial: Monomial) -> Vector:
        """This coefficient of f(x₀ + H) - JH. It needs only the terms of H of lower degree."""
        jet, parts = self.jet, []
        for degree in range(2, sum(monomial) + 1):
            for indices in combinations_with_replacement(range(jet.size), degree):
                taylor = jet.derivative(*(jet.variables[i] for i in indices))
                if not all(map(is_exactly_zero, taylor)):
                    repeats = prod(factorial(indices.count(i)) for i in set(indices))
                    parts.append(scaled(taylor, self._product(indices, monomial) / repeats))
        return add([jet.nought] * jet.size, *parts)

    def _product(self, indices: tuple[int, ...], monomial: Monomial) -> Scalar:
        """This coefficient of the product of the components H[i]."""
        if len(indices) == 1:
            return self.terms[monomial][indices[0]]
        if (indices, monomial) not in self._products:
            self._products[indices, monomial] = total(
                self.terms[part][indices[0]]
                * self._product(indices[1:], tuple(m - p for m, p in zip(monomial, part, strict=True)))
                for part in product(*(range(power + 1) for power in monomial))
                if 1 <= sum(part) <= sum(monomial) - len(indices) + 1
            )
        return self._products[indices, monomial]


@dataclass(frozen=True)
class NullVectors:
    """Jv = 0 and wJ = 0 with v[index] = 1 and w·v = 1, for a simple zero eigenvalue. They hold where `valid` does."""

    valid: Formula
    index: int
    v: Vector
    w: Vector

    def quadratic(self, jet: Jet) -> Scalar:
        """w·D²f(v, v)"""
        return dot(self.w, jet.form(self.v, self.v))


def null_vectors(jet: Jet, *, disjoint: bool = True) -> Iterator[NullVectors]:
    """Disjoint cases that cover every simple zero eigenvalue: adj J is then a multiple of vw with non-zero trace."""
    adjugate, scale = jet.resolvent.adjugates[-1], jet.resolvent.coefficients[-2]
    remaining = nonzero(scale).surely()
    for index in range(jet.size):
        pivot = adjugate[index][index]
        usable = nonzero(pivot).surely()
        if (valid := remaining & usable) is not FALSE:
            yield NullVectors(
                valid, index, scaled(column(adjugate, index), 1 / pivot), scaled(adjugate[index], 1 / scale)
            )
        remaining &= ~usable if disjoint else TRUE


def center_manifold_terms(jet: Jet, null: NullVectors) -> Iterator[tuple[Scalar, Vector]]:
    """For k = 2, 3, …, the coefficients of uᵏ in u' and in H, where u is the offset of the state `null.index`."""
    series = Series(jet, {(1,): null.v})
    flow: dict[int, Scalar] = {}
    for k in count(2):
        # J hₖ = aₖ v - r, where r holds all that lower orders contribute.
        r = add(series.nonlinear((k,)), *(scaled(series.terms[(j,)], -flow[k - j + 1] * j) for j in range(2, k)))
        flow[k] = dot(null.w, r)
        h = jet.resolvent.solve_singular(jet.nought, add(r, scaled(null.v, -flow[k])))
        series.terms[(k,)] = add(h, scaled(null.v, -h[null.index]))
        yield flow[k], series.terms[(k,)]
