"""The equations that define equilibria and their bifurcations in one smooth piece, as terms of a circuit.

A point lists the states, then the varied parameters. The formulas are those of the exact analysis.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symharvest.algebra.exact.matrices import Resolvent, dot, times
from symharvest.algebra.intervals.circuits import FLOATS, Circuit, Program, Term
from symharvest.algebra.intervals.splitting import Case, cases, vanishes
from symharvest.bifurcation.continuation.arclength import FAILURES, Equations, Vector, generic
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.pieces import Piece


@dataclass(frozen=True, eq=False)
class Sheet:
    """The equilibria at which one factor of each rate vanishes. Branches that cross in the model lie on separate
    sheets, and a state that is zero on a sheet is exactly zero."""

    case: Case
    fixed: dict[int, sp.Rational]
    states: list[int]  # those that are not fixed
    equations: Equations

    def placed(self, point: Vector) -> Vector:
        return np.array([float(self.fixed.get(i, value)) for i, value in enumerate(point)])


class Defining:
    def __init__(self, piece: Piece, parameters: Sequence[sp.Symbol]) -> None:
        self.piece, self.size = piece, len(piece.variables)
        self.symbols = (*piece.variables, *parameters)
        self.parameters = list(range(self.size, len(self.symbols)))
        self._plain = {symbol: sp.Symbol(f"u{i}") for i, symbol in enumerate(self.symbols)}  # with no declared signs
        self.circuit = Circuit(list(self._plain.values()))
        self._rates = [rate.xreplace(self._plain) for rate in piece.rates]
        self._jet = self._jet_in(range(self.size))
        self.spectrum = Spectrum.of(self._jet)
        self._programs: dict[Term, Program] = {}
        self._lyapunov: dict[int, Term] = {}

    def term(self, expression: sp.Expr) -> Term:
        return self.circuit(expression.xreplace(self._plain))

    def program(self, term: Term) -> Program:
        if term not in self._programs:
            self._programs[term] = Program([term], FLOATS)
        return self._programs[term]

    def _jet_in(self, order: Sequence[int]) -> Jet:
        def differentiate(symbols: tuple[sp.Symbol, ...]) -> list[Term]:
            terms = [self.circuit(self._rates[i]) for i in order]
            for symbol in symbols:
                terms = self.circuit.derivatives(terms, self.symbols.index(symbol))
            return terms

        return Jet([self.symbols[i] for i in order], differentiate)

    @cached_property
    def sheets(self) -> list[Sheet]:
        variables, sheets = self.circuit.variables[: self.size], []
        # x = 0 may solve x' = 0 although x is no factor, as in 1 - exp(-x). Stating it gives the face its own sheet.
        hidden = [
            rate * v if vanishes(rate.xreplace({v: 0})) else rate
            for v, rate in zip(variables, self._rates, strict=True)
        ]
        for case in cases(hidden, variables):
            fixed = {variables.index(v): value for v, value in case.fixed}
            states = [i for i in range(self.size) if i not in fixed]
            equations = Equations([self.circuit(e) for e in case.equations], [*states, *self.parameters])
            sheets.append(Sheet(case, fixed, states, equations))
        return sheets

    @cached_property
    def switches(self) -> list[Term]:
        return [self.term(switch.expanded()) for switch in self.piece.switches]

    @cached_property
    def det(self) -> Term:
        return self.spectrum.det

    @cached_property
    def opposite_pair(self) -> Term:
        """Vanishes at Hopf points and neutral saddles. It is 1 for a single equation."""
        return self.spectrum.opposite_pair

    def branching(self, sheet: Sheet, parameter: int) -> list[Term]:
        """The maximal minors of [G_x G_μ]. With G, they have a Jacobian of full rank where two branches cross."""
        rows = self.circuit.jacobian(sheet.equations.terms, [*sheet.states, parameter])
        resolvent = Resolvent([row[:-1] for row in rows])
        return [resolvent.coefficients[-1], *times(resolvent.adjugates[-1], [row[-1] for row in rows])]

    @cached_property
    def quadratic(self) -> Term:
        """A multiple of w·D²f(v, v) on a fold curve, where adj J is a multiple of vw."""
        v = times(self._jet.resolvent.adjugates[-1], [sp.Rational(weight) for weight in generic(self.size).tolist()])
        return dot(self.circuit.jacobian([self.det], range(self.size))[0], v)

    def lyapunov(self, point: Vector) -> Term:
        """Re(c₁) det J, which stays finite at the ends of a Hopf curve. It holds around this Hopf point."""
        values, vectors = np.linalg.eig(self.jacobian(point))
        pair = int(np.argmin(np.where(values.imag > 0, np.abs(values.real), np.inf)))
        # The eigenvector is scaled by its first entry, so the state that takes the largest part goes first.
        first = int(np.argmax(np.abs(vectors[:, pair] * np.linalg.pinv(vectors)[pair]))) if self.size > 2 else 0
        if first not in self._lyapunov:
            order = sorted(range(self.size), key=lambda i: i != first)
            self._lyapunov[first] = HopfPoint(self._jet_in(order)).first * self.det
        return self._lyapunov[first]

    @cached_property
    def _jacobian(self) -> Program:
        return Program([entry for row in self._jet.jacobian for entry in row], FLOATS)

    def jacobian(self, point: Vector) -> Vector:
        """One-sided where a state is zero and the field has no derivative. NaN where that fails too."""
        for nudged in (point, np.where(point == 0, 1e-30, point)):
            try:
                return np.array(self._jacobian(nudged.tolist())).reshape(self.size, self.size)
            except FAILURES:
                continue
        return np.full((self.size, self.size), np.nan)

    def eigenvalues(self, point: Vector) -> Vector:
        matrix = self.jacobian(point)
        return np.linalg.eigvals(matrix) if np.isfinite(matrix).all() else matrix[0]

    def is_hopf(self, point: Vector) -> bool:
        """Where two eigenvalues add up to zero: whether they are imaginary."""
        values = self.eigenvalues(point)
        return bool((np.abs(values.real) < 1e-4 * values.imag).any())

    @cached_property
    def _second_order(self) -> Program:
        slopes = [
            entry for row in self.circuit.jacobian(self._jet.derivative(), range(len(self.symbols))) for entry in row
        ]
        return Program([*slopes, *(e for row in self.circuit.jacobian(slopes, range(self.size)) for e in row)], FLOATS)

    def zero_kind(self, point: Vector, scale: Vector) -> str:
        """Sotomayor's test in floats, at a point with a simple zero eigenvalue."""
        n, m = self.size, len(point)
        try:
            values = np.array(self._second_order(np.where(point == 0, 1e-30, point).tolist()))
        except FAILURES:
            return "saddle-node"
        first, second = (
            values[: n * m].reshape(n, m) * scale,
            values[n * m :].reshape(n, m, n) * np.outer(scale, scale[:n]),
        )
        sizes = np.abs(first).max(axis=1) + np.abs(second).max(axis=(1, 2)) + 1e-300
        left, _, right = np.linalg.svd(first[:, :n] / sizes[:, None])
        w, v = left[:, -1] / sizes, right[-1]
        if np.abs(w @ first[:, n:]).max() > 1e-8:
            return "saddle-node"
        return "transcritical" if abs(np.einsum("i,ijk,j,k", w, second[:, :n], v, v)) > 1e-8 else "pitchfork"
