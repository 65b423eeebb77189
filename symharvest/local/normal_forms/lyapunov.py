"""Hopf points: transversality, and Lyapunov coefficients from the normal form z' = iωz + c₁z²z̄ + c₂z³z̄² + …

With a unit eigenvector, lₖ = Re(cₖ)/ω. Re(cₖ) is rational in the Taylor coefficients, so no root is taken here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import factorial
from typing import Any

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar, Vector, add, scaled, total
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, nonzero
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.manifolds import Series
from symharvest.local.normal_forms.spectrum import Spectrum


@dataclass(frozen=True, slots=True)
class _Complex:
    """real + imaginary·iω, where `square` is ω²."""

    real: Scalar
    imaginary: Scalar
    square: Scalar

    def __add__(self, other: Any) -> _Complex:
        if isinstance(other, _Complex):
            return _Complex(self.real + other.real, self.imaginary + other.imaginary, self.square)
        return _Complex(self.real + other, self.imaginary, self.square)

    def __mul__(self, other: Any) -> _Complex:
        if not isinstance(other, _Complex):
            return _Complex(self.real * other, self.imaginary * other, self.square)
        real = self.real * other.real - self.imaginary * other.imaginary * self.square
        return _Complex(real, self.real * other.imaginary + self.imaginary * other.real, self.square)

    def __truediv__(self, other: Any) -> _Complex:
        return (
            self * (1 / other)
            if isinstance(other, _Complex)
            else _Complex(self.real / other, self.imaginary / other, self.square)
        )

    def __rtruediv__(self, other: Any) -> _Complex:
        return self.conjugate() * other / self.norm()

    __radd__ = __add__
    __rmul__ = __mul__

    def conjugate(self) -> _Complex:
        return _Complex(self.real, -self.imaginary, self.square)

    def norm(self) -> Scalar:
        return self.real * self.real + self.imaginary * self.imaginary * self.square


class HopfPoint:
    """An equilibrium with a simple pair of eigenvalues ±iω. The formulas hold where `valid` does."""

    def __init__(self, jet: Jet, index: int | None = None) -> None:
        """`index` is that of a state in which the eigenvector is known not to vanish."""
        self.jet, self._index = jet, index
        self.square = Spectrum.of(jet).frequency_squared
        self._eigenvalue = _Complex(jet.nought, jet.nought + 1, self.square)

    def _complex(self, vector: Vector) -> Vector:
        return [self._eigenvalue * 0 + entry for entry in vector]

    def _unit(self, index: int) -> Vector:
        return self._complex([self.jet.nought + int(i == index) for i in range(self.jet.size)])

    @cached_property
    def _eigenvector(self) -> tuple[Vector, Scalar, int]:
        """A column q of adj(iωI - J), a bound |q[i]|² > 0 that shows it is not zero, and that i."""
        for index in range(self.jet.size) if self._index is None else [self._index]:
            q = self.jet.resolvent.adjugate_times(self._eigenvalue, self._unit(index))
            if index == self._index or nonzero(q[index].norm()).surely() is not FALSE:
                return q, q[index].norm(), index
        raise ZeroDivisionError("the eigenvalue is not simple")

    @property
    def index(self) -> int:
        return self._eigenvector[2]

    @property
    def valid(self) -> Formula:
        return TRUE if self.jet.size == 2 else nonzero(self._eigenvector[1])

    def crossing_speed(self, parameter: sp.Symbol) -> Scalar:
        """d Re λ/dμ along the branch of equilibria: the real part of tr(P dJ/dμ), for the projection P of iω."""
        jet = self.jet
        drift = jet.resolvent.solve(jet.nought, jet.derivative(parameter))
        columns = [add(jet.derivative(v, parameter), jet.form(drift, by=[v])) for v in jet.variables]
        if jet.size == 2:
            return (columns[0][0] + columns[1][1]) / 2
        return total(jet.resolvent.project(self._eigenvalue, self._complex(c))[i] for i, c in enumerate(columns)).real

    @cached_property
    def first(self) -> Scalar:
        """Re(c₁)"""
        return self._planar_first() if self.jet.size == 2 else next(self.real_parts())

    def _planar_first(self) -> Scalar:
        """Andronov's formula (Perko, section 4.4), which is many times faster than the normal form."""
        x, y = self.jet.variables
        taylor = {
            (i, j): [entry / (factorial(i) * factorial(j)) for entry in self.jet.derivative(*[x] * i, *[y] * j)]
            for i in range(4)
            for j in range(4 - i)
            if i + j
        }
        (a, c), (b, _) = taylor[1, 0], taylor[0, 1]
        (a20, b20), (a11, b11), (a02, b02) = taylor[2, 0], taylor[1, 1], taylor[0, 2]
        (a30, _), (a21, b21), (a12, b12), (_, b03) = taylor[3, 0], taylor[2, 1], taylor[1, 2], taylor[0, 3]
        bracket = (
            a * c * (a11 * a11 + a11 * b02 + a02 * b11 - 2 * b02 * b02 + 2 * a20 * a02)
            + a * b * (b11 * b11 + a20 * b11 + a11 * b20 - 2 * a20 * a20 + 2 * b20 * b02)
            + c * c * (a11 * a02 + 2 * a02 * b02)
            - b * b * (2 * a20 * b20 + b11 * b20)
            + (b * c - 2 * a * a) * (b11 * b02 - a11 * a20)
            - (a * a + b * c) * (3 * (c * b03 - b * a30) + 2 * a * (a21 + b12) + c * a12 - b * b21)
        )
        return bracket / (2 * (b - c) * (a * a + b * c))

    @property
    def perko_factor(self) -> Scalar:
        """σ/(π l₁), in the plane."""
        (_, b), (c, _) = self.jet.jacobian
        return 3 * (b - c) / b

    def real_parts(self) -> Iterator[Scalar]:
        """Re(c₁), Re(c₂), … The sign of each is independent of the coordinates once those before vanish."""
        resolvent, eigenvalue = self.jet.resolvent, self._eigenvalue
        q, _, index = self._eigenvector
        q = scaled(q, 1 / q[index])
        length = total(entry.norm() for entry in q)
        series = Series(self.jet, {(1, 0): q, (0, 1): [entry.conjugate() for entry in q]})
        c: dict[int, _Complex] = {}
        for degree in count(2):
            for k in range(degree // 2, -1, -1):  # the resonant term first: the others may never be needed
                j = degree - k
                # (i(j - k)ω - J) h = r - c q, with c = 0 unless the term is resonant
                lower = [
                    scaled(series.terms[j - m, k - m], (c[m] * (j - m) + c[m].conjugate() * (k - m)) * -1)
                    for m in c
                    if m <= k and degree > 2 * m + 1
                ]
                r = self._complex(add(series.nonlinear((j, k)), *lower))
                if j == k + 1:
                    along = resolvent.project(eigenvalue, r)
                    c[k] = along[index]
                    yield c[k].real / length**k
                    h = resolvent.solve_singular(eigenvalue, add(r, scaled(along, -1)))
                else:
                    h = resolvent.solve(eigenvalue * (j - k), r)
                series.terms[j, k], series.terms[k, j] = h, [entry.conjugate() for entry in h]
