"""Which roots of a branch count at a rational choice of the parameters, and which of those are stable."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from flint import arb_poly, ctx

from symharvest.algebra.cells.comparisons import AtRoot
from symharvest.algebra.cells.slices import Sample, Slices, root_balls
from symharvest.algebra.exact.evaluation import Point, Unclear, evaluate, sign
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.exact.ratio import Ratio
from symharvest.bifurcation.partition.branches import Branch, generic

SignOf = Callable[[Ratio], int]


class Standing(NamedTuple):
    is_interior: bool
    is_stable: bool


class Inspector:
    """Signs come from balls, and from exact arithmetic where a ball cannot tell."""

    def __init__(self, branch: Branch, variables: Sequence[sp.Expr]) -> None:
        self.branch, self.variables = branch, variables
        self._formulas = [generic(own) for own in (branch.present, branch.interior, branch.stable)]
        unknown = branch.polynomials[0][0] if branch.polynomials else sp.Dummy()
        used = [*(p for _, p in branch.polynomials), *(p for own in self._formulas for p in own.polynomials)]
        self._slices = {p: Slices(p, unknown, variables) for p in used} if len(branch.polynomials) < 2 else None

    def standings(self, sample: Sample) -> tuple[Standing, ...]:
        """Of the roots that count, in ascending order."""
        if self._slices is not None:
            with suppress(Unclear), ctx.workprec(128):
                return self._of(self._in_balls(sample))
        return self._of(self._exactly(sample))

    def _of(self, roots: Iterator[SignOf]) -> tuple[Standing, ...]:
        present, *others = self._formulas
        found = (Standing(*(own.holds(root) for own in others)) for root in roots if present.holds(root))
        return tuple(standing for standing in found if any(standing))

    def _in_balls(self, sample: Sample) -> Iterator[SignOf]:
        slices = self._slices or {}
        for ball in root_balls(slices[self.branch.polynomials[0][1]].at(sample)) if self.branch.polynomials else [None]:

            def sign_of(polynomial: Ratio, ball: object = ball) -> int:
                own = slices[polynomial].at(sample)
                if (found := sign(arb_poly(own)(ball) if own.degree() > 0 else Algebraic.of(own[0]))) is None:
                    raise Unclear
                return found

            yield sign_of

    def _exactly(self, sample: Sample) -> Iterator[SignOf]:
        points: list[Point] = [dict(zip(self.variables, map(Algebraic.of, sample), strict=True))]
        for unknown, polynomial in self.branch.polynomials:
            roots = (real_roots([evaluate(c, point) for c in polynomial.coefficients(unknown)]) for point in points)
            points = [{**point, unknown: root} for point, own in zip(points, roots, strict=True) for root in own]
        for point in points:

            def sign_of(polynomial: Ratio, point: Point = point) -> int:
                return int(evaluate(polynomial, point).sign())

            yield sign_of


class Gauge:
    """The sign of a quantity at the root of a quadratic, or 0 where that root is not real."""

    def __init__(self, quantity: AtRoot, variables: Sequence[sp.Expr]) -> None:
        root = quantity.root
        self._slices = [Slices(p, root.variable, variables) for p in (root.polynomial, quantity.polynomial, *root.surd)]

    def sign(self, sample: Sample) -> int:
        quadratic, value, outside, square = (own.at(sample) for own in self._slices)
        _, b, a = quadratic.coeffs()
        if (radicand := square[0]) < 0:
            return 0
        rest = value % quadratic
        plain, surd = rest[0] - rest[1] * b / (2 * a), rest[1] * outside[0] / (2 * a)
        larger = plain if plain * plain > surd * surd * radicand else surd
        return 1 if larger > 0 else -1
