"""Whether some parameters unfold a degenerate point, and on which side a branch enters the positive orthant."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar, add, determinant, scaled
from symharvest.algebra.signs.formula import Formula, all_of, any_of, negative, nonzero, positive, zero
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import NullVectors
from symharvest.local.normal_forms.sotomayor import Sotomayor
from symharvest.local.normal_forms.takens import DoubleZero, defining_columns, double_zero


def cusp_regularity(jet: Jet, null: NullVectors, parameters: Sequence[sp.Symbol]) -> Scalar:
    """g_p g_uq - g_q g_up"""
    first, second = (Sotomayor(jet, null, parameter) for parameter in parameters)
    return first.unfolding * second.mixed - second.unfolding * first.mixed


def bautin_regularity(point: HopfPoint, parameters: Sequence[sp.Symbol]) -> Scalar:
    """The determinant of ∂(Re λ, Re c₁)/∂(p, q): the derivative of Re c₁ along the Hopf curve, by dual numbers."""
    jet, (p, q) = point.jet, parameters
    tangent = {p: point.crossing_speed(q) * -1, q: point.crossing_speed(p)}
    push = add(*(scaled(jet.derivative(parameter), speed) for parameter, speed in tangent.items()))
    tangent |= dict(zip(jet.variables, jet.resolvent.solve(jet.nought, push), strict=True))
    return HopfPoint(_moving(jet, tangent), point.index).first.slope


def takens_regularity(jet: Jet, block: DoubleZero, parameters: Sequence[sp.Symbol]) -> Scalar:
    """The Jacobian determinant of (state, p, q, r) ↦ (f, cₙ₋₁, cₙ, b). Expanded along its last row, it is the
    derivative of b along the curve of double zeros."""
    columns = defining_columns(jet, parameters)
    last = len(columns) - 1
    cofactors = (determinant(columns[:k] + columns[k + 1 :]) * (-1) ** (last + k) for k in range(last + 1))
    tangent = dict(zip((*jet.variables, *parameters), cofactors, strict=True))
    return double_zero(_moving(jet, tangent), block.entry).b.slope


def _moving(jet: Jet, tangent: Mapping[sp.Symbol, Scalar]) -> Jet:
    def differentiate(by: tuple[sp.Symbol, ...]) -> list[_Dual]:
        slopes = add(*(scaled(jet.derivative(*by, symbol), speed) for symbol, speed in tangent.items()))
        return list(map(_Dual, jet.derivative(*by), slopes))

    return Jet(jet.variables, differentiate)


@dataclass(frozen=True, slots=True)
class _Dual:
    """value + slope·ε, with ε² = 0."""

    value: Scalar
    slope: Scalar

    def __add__(self, other: Any) -> Any:
        if isinstance(other, _Dual):
            return _Dual(self.value + other.value, self.slope + other.slope)
        return _Dual(self.value + other, self.slope) if isinstance(other, int) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, _Dual):
            return _Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)
        return _Dual(self.value * other, self.slope * other) if isinstance(other, int) else NotImplemented

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __pow__(self, exponent: int) -> _Dual:
        return _Dual(self.value**exponent, self.value ** (exponent - 1) * self.slope * exponent)

    def __truediv__(self, other: Any) -> Any:
        return _Dual(self.value / other, self.slope / other) if isinstance(other, int) else self * (1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        inverse = 1 / self.value
        return _Dual(inverse, inverse * inverse * self.slope * -1) * other

    __radd__ = __add__
    __rmul__ = __mul__


def entering(
    state: Mapping[sp.Symbol, Scalar], v: Mapping[sp.Symbol, Scalar], faces: Sequence[tuple[sp.Symbol, ...]]
) -> tuple[dict[int, Formula], Formula]:
    """At a transcritical point with the null vector v: where a branch is shown to enter the orthant along v, or along
    -v, and where it is shown that none enters.

    On an invariant face that v leaves, the Jacobian is regular, so one branch stays in the face. The other one differs
    from it by a multiple of v. A state in which v is zero must stay zero, by lying in a smaller set of absent states.
    """
    sides: dict[int, list[Formula]] = {1: [], -1: []}
    none = [all_of(map(positive, state.values())), any_of(map(negative, state.values()))]
    for face in faces:
        on_face = all_of((zero if name in face else positive)(value) for name, value in state.items())
        inner = [own for own in faces if {*own} < {*face}]
        stays = {name: any_of(all_of(zero(v[k]) for k in own) for own in inner if name in own) for name in face}
        leaves = on_face & any_of(nonzero(v[name]) for name in face)
        for side, found in sides.items():
            found.append(leaves & all_of(positive(v[name] * side) | stays[name] for name in face))
        none.append(on_face & any_of(positive(v[name]) for name in face) & any_of(negative(v[name]) for name in face))
    return {side: any_of(found) for side, found in sides.items()}, any_of(none)
