"""Bogdanov-Takens points: the normal form u' = v, v' = β₁ + β₂u + au² + buv, and how two parameters unfold it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar, Vector, add, column, determinant, dot, scaled, total
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, nonzero
from symharvest.local.normal_forms.jets import Jet


@dataclass(frozen=True)
class DoubleZero:
    """Jv₀ = 0 and Jv₁ = v₀, with the dual vectors w₀ and w₁. The formulas hold where `valid` does."""

    valid: Formula
    entry: tuple[int, int]
    v0: Vector
    v1: Vector
    w0: Vector
    w1: Vector
    a: Scalar
    b: Scalar


def double_zeros(jet: Jet) -> Iterator[DoubleZero]:
    """Disjoint cases that cover every Jordan block of size two at zero. The first non-zero entry of v₀ is 1.

    There (sI - J)⁻¹ = N/s² + P/s + …, with N = v₀w₁ and P = v₀w₀ + v₁w₁.
    """
    remaining = nonzero(jet.resolvent.coefficients[-3]).surely()
    # A nilpotent N of rank one has a non-zero entry off its diagonal.
    for i, j in permutations(range(jet.size), 2) if remaining is not FALSE else ():
        usable = nonzero(jet.resolvent.adjugates[-1][i][j]).surely()
        if (valid := remaining & usable) is not FALSE:
            yield double_zero(jet, (i, j), valid)
        remaining &= ~usable


def double_zero(jet: Jet, entry: tuple[int, int], valid: Formula = TRUE) -> DoubleZero:
    """Where this entry of N is not zero."""
    (i, j), c, adjugates = entry, jet.resolvent.coefficients, jet.resolvent.adjugates
    nilpotent = [scaled(row, 1 / c[-3]) for row in adjugates[-1]]
    shift = c[-4] if jet.size > 2 else jet.nought
    projection = [
        scaled(add(row, scaled(n, -shift)), 1 / c[-3]) for row, n in zip(adjugates[-2], nilpotent, strict=True)
    ]
    v0, v1 = (scaled(column(matrix, j), 1 / nilpotent[i][j]) for matrix in (nilpotent, projection))
    w1 = nilpotent[i]
    w0 = add(projection[i], scaled(w1, -v1[i]))
    square = jet.form(v0, v0)
    return DoubleZero(valid, entry, v0, v1, w0, w1, dot(w1, square) / 2, dot(w0, square) + dot(w1, jet.form(v0, v1)))


def regularity(jet: Jet, parameters: Sequence[sp.Symbol]) -> Scalar:
    """The Jacobian determinant of (state, parameters) ↦ (f, cₙ₋₁, cₙ): in the plane, of (f, -trace, det)."""
    return determinant(defining_columns(jet, parameters))


def defining_columns(jet: Jet, parameters: Sequence[sp.Symbol]) -> list[Vector]:
    """The derivatives of (f, cₙ₋₁, cₙ) by each state and parameter."""
    columns: list[Vector] = []
    for symbol in (*jet.variables, *parameters):
        change = jet.matrix(symbol)
        # Jacobi's formula: d det(sI - J) = -tr(adj(sI - J) dJ)
        slopes = [
            -total(dot(row, column(change, i)) for i, row in enumerate(adjugate))
            for adjugate in jet.resolvent.adjugates[-2:]
        ]
        columns.append([*jet.derivative(symbol), *slopes])
    return columns


@dataclass(frozen=True)
class Curves:
    """Near the point, with δ the offset of parameter number `along`, the other's offset is slope·δ + bend·δ².

    The Hopf and homoclinic curves exist where δ has the sign of `side`.
    """

    along: int
    slope: Scalar
    bends: dict[str, Scalar]
    side: Scalar


def unfolding_curves(defining: Jet, jet: Jet, point: DoubleZero, parameters: Sequence[sp.Symbol]) -> Curves | None:
    """At a generic point. `defining` is the jet of (f, cₙ₋₁, cₙ) in the states and the two parameters.

    Follow the fold curve by its small eigenvalue τ. In the normal form, the Hopf curve lies aτ²/b² below it in β₁, and
    the homoclinic curve 49/25 times as far, both where abτ > 0.
    """
    size, nought = jet.size, jet.nought
    target = [nought] * size + [-jet.resolvent.coefficients[-3], nought]
    velocity = defining.resolvent.solve(nought, scaled(target, -1))
    curvature = scaled(defining.resolvent.solve(nought, defining.form(velocity, velocity)), (nought + 1) / 2)
    along = next((k for k in (0, 1) if nonzero(velocity[size + k]) is TRUE), None)
    if along is None:
        return None
    first, second = size + along, size + 1 - along
    speed, slope = velocity[first], velocity[second] / velocity[first]
    fold = (curvature[second] - slope * curvature[first]) / (speed * speed)
    gap = point.a / (point.b * point.b * speed * speed * dot(point.w1, jet.derivative(parameters[1 - along])))
    bends = {"fold": fold, "hopf": fold - gap, "homoclinic": fold - gap * 49 / 25}
    return Curves(along, slope, bends, point.a * point.b * speed)
