"""Bifurcations with one zero eigenvalue, from the reduced equation g(u, μ) = 0 on the center manifold.

The textbook test for a transcritical point, w·(Df_μ v) ≠ 0, assumes that the equilibrium stays put. When it moves with
velocity z, where Jz = -f_μ, the mixed derivative of g is w·(Df_μ v + D²f(v, z)), and g has a term in μ² too.
"""

from functools import cached_property

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar, Vector, add, dot, scaled
from symharvest.algebra.signs.formula import FALSE, Formula, nonzero, positive, zero
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.manifolds import NullVectors, center_manifold_terms


class Sotomayor:
    def __init__(self, jet: Jet, null: NullVectors, parameter: sp.Symbol) -> None:
        self.jet, self.null, self.parameter = jet, null, parameter

    @cached_property
    def unfolding(self) -> Scalar:
        """g_μ = w·f_μ"""
        return dot(self.null.w, self.jet.derivative(self.parameter))

    @cached_property
    def quadratic(self) -> Scalar:
        """g_uu = w·D²f(v, v)"""
        return self.null.quadratic(self.jet)

    @cached_property
    def textbook_mixed(self) -> Scalar:
        """w·(Df_μ v)"""
        return dot(self.null.w, self.jet.form(self.null.v, by=[self.parameter]))

    @cached_property
    def textbook_cubic(self) -> Scalar:
        """w·D³f(v, v, v)"""
        return dot(self.null.w, self.jet.form(self.null.v, self.null.v, self.null.v))

    @cached_property
    def drift(self) -> Vector:
        """z, with Jz = -f_μ off the direction of v."""
        push = add(self.jet.derivative(self.parameter), scaled(self.null.v, -self.unfolding))
        return self.jet.resolvent.solve_singular(self.jet.nought, push)

    @cached_property
    def mixed(self) -> Scalar:
        """g_uμ, where w·f_μ = 0"""
        return self.textbook_mixed + dot(self.null.w, self.jet.form(self.null.v, self.drift))

    @cached_property
    def branching(self) -> Scalar:
        """g_uμ² - g_uu g_μμ: positive when two branches cross."""
        jet, mu, z = self.jet, self.parameter, self.drift
        second = add(jet.derivative(mu, mu), scaled(jet.form(z, by=[mu]), 2), jet.form(z, z))
        return self.mixed * self.mixed - self.quadratic * dot(self.null.w, second)

    @cached_property
    def cubic(self) -> Scalar:
        """g_uuu, which holds the curvature of the center manifold as well as w·D³f(v, v, v)."""
        terms = center_manifold_terms(self.jet, self.null)
        next(terms)
        return next(terms)[0] * 6

    def condition(self, kind: str) -> Formula:
        """For a "saddle-node", "transcritical" or "pitchfork" bifurcation, given a simple zero eigenvalue."""
        if kind == "saddle-node":
            return nonzero(self.unfolding) & nonzero(self.quadratic)
        first = zero(self.unfolding) & (nonzero if kind == "transcritical" else zero)(self.quadratic)
        if first is FALSE:
            return first
        return first & (
            positive(self.branching) if kind == "transcritical" else nonzero(self.mixed) & nonzero(self.cubic)
        )


KINDS = ("saddle-node", "transcritical", "pitchfork")
