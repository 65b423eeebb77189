"""A solution of a consistent system to many digits, by the Gauss–Newton method in mpmath."""

from collections.abc import Mapping, Sequence

import mpmath
import sympy as sp
from flint import arb, ctx

from symharvest.algebra.intervals.circuits import MPMATH, Program, Term
from symharvest.bifurcation.continuation.arclength import FAILURES, Vector

RADIUS = 1e-35  # of the balls, relative to the scale
_DIGITS = 220  # at a multiple solution, only a fraction of the working digits is correct
_TOLERANCE = 1e-52
_MOST_ITERATIONS = 60


def refine(
    terms: Sequence[Term], guess: Vector, free: Sequence[int], scale: Vector, fixed: Mapping[int, sp.Rational]
) -> dict[int, arb] | None:
    """Balls for the free coordinates of the solution next to the guess. They are estimates and prove nothing."""
    with mpmath.workdps(_DIGITS):
        start = [MPMATH["const"](fixed[i]) if i in fixed else mpmath.mpf(x) for i, x in enumerate(guess.tolist())]
        try:
            point = _solution(Program(terms, MPMATH), start, free, scale.tolist())
        except FAILURES:
            return None
    if point is None:
        return None
    with ctx.workprec(256):
        return {i: arb(arb(mpmath.nstr(point[i], 70)), RADIUS * float(scale[i])) for i in free}


def _solution(program: Program, point: list, free: Sequence[int], scale: list[float]) -> list | None:
    start, previous, previous_ratio = point.copy(), mpmath.inf, 0
    for _ in range(_MOST_ITERATIONS):
        residual, jacobian = _linearised(program, point, free, scale)
        normal = jacobian.T * jacobian
        damping = mpmath.eye(len(free)) * (mpmath.mnorm(normal, 1) + 1) * mpmath.mpf(10) ** (20 - _DIGITS)
        change = mpmath.lu_solve(normal + damping, jacobian.T * residual)
        size = mpmath.norm(change, mpmath.inf)
        ratio, previous = size / previous, size
        # At a multiple solution the steps shrink geometrically, and their sum can be taken at once.
        is_geometric = 0.3 < ratio < 0.95 and abs(ratio - previous_ratio) < 0.01
        factor, previous_ratio = (mpmath.nint(1 / (1 - ratio)), 0) if is_geometric else (1, ratio)
        for i, entry in zip(free, change, strict=True):
            point[i] -= factor * entry * scale[i]
        if any(abs(point[i] - start[i]) > 0.05 * scale[i] for i in free):
            return None
        if size < _TOLERANCE:
            return point if mpmath.norm(residual) < 1e-45 * (mpmath.mnorm(jacobian, 1) + 1e-20) else None
    return None


def _linearised(
    program: Program, point: list, free: Sequence[int], scale: list[float]
) -> tuple[mpmath.matrix, mpmath.matrix]:
    """Differences are correct to half of the working digits, which is more than the iteration can use."""
    residual, step = mpmath.matrix(program(point)), mpmath.mpf(10) ** (-_DIGITS // 2)
    jacobian = mpmath.matrix(len(residual), len(free))
    for column, i in enumerate(free):
        moved = [*point[:i], point[i] + step * scale[i], *point[i + 1 :]]
        jacobian[:, column] = (mpmath.matrix(program(moved)) - residual) / step
    return residual, jacobian
