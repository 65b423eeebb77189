"""A polynomial at rational values of all its variables but one, and the real roots of what is left."""

from collections.abc import Sequence
from itertools import pairwise

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly

from symharvest.algebra.exact.numbers import simplest_between
from symharvest.algebra.exact.ratio import Ratio, ring_of

Sample = tuple[fmpq, ...]


class Slices:
    """A polynomial in `unknown`, whose coefficients hold only the `others`. A sample gives those, in their order."""

    def __init__(self, polynomial: Ratio, unknown: sp.Expr, others: Sequence[sp.Expr]) -> None:
        ring = ring_of(frozenset(others))
        self._order = [others.index(generator) for generator in ring.generators]
        self._coefficients = [coefficient.in_ring(ring).top for coefficient in polynomial.coefficients(unknown)]

    def at(self, sample: Sample) -> fmpq_poly:
        values = [sample[index] for index in self._order] or [fmpq(0)]
        return fmpq_poly([coefficient(*values) for coefficient in self._coefficients])


def root_balls(polynomial: fmpq_poly) -> list[arb]:
    """Around its distinct real roots, in ascending order, at the working precision."""
    if polynomial.degree() < 2:
        return [arb(-polynomial[0] / polynomial[1])] if polynomial.degree() == 1 else []
    if polynomial.degree() == 2:
        c, b, a = polynomial.coeffs()
        middle, square = -b / (2 * a), (b * b - 4 * a * c) / (4 * a * a)
        sides = (-1, 1) if square > 0 else (0,) * (square == 0)
        return [arb(middle) + side * arb(square).sqrt() for side in sides]
    roots = (root.real for root, _ in polynomial.numer().complex_roots() if root.imag.is_zero())
    return sorted(roots, key=arb.mid)


def ordered_roots(polynomials: Sequence[fmpq_poly]) -> list[tuple[arb, int]]:
    """Disjoint balls in ascending order, each with the index of its polynomial. No two may share a root."""
    bits = 64
    while True:
        with ctx.workprec(bits):
            roots = [(ball, index) for index, polynomial in enumerate(polynomials) for ball in root_balls(polynomial)]
            roots.sort(key=lambda root: root[0].mid())
            if all(low < high for (low, _), (high, _) in pairwise(roots)):
                return roots
        bits *= 2


def ends(ball: arb) -> tuple[fmpq, fmpq]:
    middle, radius = (fmpq(m) * fmpq(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp()))
    return middle - radius, middle + radius


def well_between(low: fmpq | None, high: fmpq | None) -> fmpq:
    """A simple rational that keeps clear of both ends. None is infinite."""
    if low is None:
        return fmpq(1) if high is None else -well_between(-high, None)
    if high is None:
        return fmpq(max((low + abs(low) / 4).floor() + 1, 1))
    return simplest_between((3 * low + high) / 4, (low + 3 * high) / 4)
