"""What is known of Ω, the compact set that all orbits from the interior approach."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import (
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    Signs,
    all_of,
    has_sign,
    nonnegative,
    nonzero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Label
from symharvest.dynamics.checker.asymptotic.narrowings import Comparison, Extremum, Invasion, Narrowing
from symharvest.dynamics.checker.certificates import Trapping
from symharvest.dynamics.checker.hypotheses import is_linear
from symharvest.dynamics.checker.needed import AT_MOST
from symharvest.dynamics.checker.region_rules import trapping_inequalities
from symharvest.dynamics.checker.setting import Setting
from symharvest.model.assumptions import fixed_values
from symharvest.model.sliding import may_be_steady

OMEGA = Label("Omega", r"\Omega")


@dataclass(frozen=True)
class Knowledge:
    """`facts` hold on Ω. The `bounds`, each a function and a number, hold along every orbit from some time on."""

    setting: Setting
    facts: tuple[tuple[Ratio, Signs], ...] = ()
    bounds: tuple[tuple[Ratio, Ratio], ...] = ()
    is_bounded: bool = True

    @staticmethod
    def trapped(setting: Setting, trapping: Trapping | None) -> Knowledge:
        if trapping is None:
            return Knowledge(setting, is_bounded=False)
        values = fixed_values(setting.model)
        sides = [(to_ratio(b.lhs, values), to_ratio(b.rhs, values)) for b in trapping_inequalities(trapping, setting)]
        return Knowledge(setting, tuple((w - c, AT_MOST) for w, c in sides), tuple((w, c + 1) for w, c in sides))

    @cached_property
    def formula(self) -> Formula:
        return self.setting.domain & all_of(has_sign(value, signs) for value, signs in self.facts)

    @property
    def eventual(self) -> Formula:
        return self.setting.inside & all_of(nonnegative(bound - function) for function, bound in self.bounds)

    def also(self, *facts: tuple[Ratio, Signs]) -> Knowledge:
        return replace(self, facts=tuple(dict.fromkeys((*self.facts, *facts))))

    def on_face(self, absent: tuple[sp.Symbol, ...]) -> Knowledge:
        return self.also(*((Ratio.generator(v), ZERO) for v in absent))

    def after(self, lemma: Narrowing) -> Knowledge:
        """Once the lemma is checked."""
        if isinstance(lemma, Extremum):
            return self.also(*((function - lemma.level, lemma.signs) for function in lemma.functions))
        if isinstance(lemma, Comparison):
            limit = lemma.function.numerator - lemma.level * lemma.function.denominator
            return replace(self.also((limit, AT_MOST)), bounds=(*self.bounds, (lemma.function, lemma.level + 1)))
        if isinstance(lemma, Invasion):
            return self.also((to_ratio(sp.Add(*lemma.absent)), POSITIVE))
        return replace(self.also(*((Ratio.generator(v) - c, ZERO) for v, c in lemma.center)), is_bounded=True)

    @cached_property
    def solved(self) -> dict[sp.Expr, Ratio]:
        """The states that its linear equations give. Those with one state come first."""
        setting, found = self.setting, dict[sp.Expr, Ratio]()
        known = Known(simplify(setting.assumed))
        walls = [part.factors[0] for part in setting.domain.conjuncts if isinstance(part, Atom) and part.signs == ZERO]
        equations = [*(value for value, signs in self.facts if signs == ZERO), *walls]
        for equation in sorted(equations, key=lambda e: len(e.symbols & {*setting.model.variables})):
            equation = equation.substitute(found)
            usable = (
                v for v in setting.model.variables if equation.degree(v) and known.is_nonzero(equation.partial(v))
            )
            if is_linear(setting, equation.numerator) and (state := next(usable, None)) is not None:
                rest, slope = equation.coefficients(state)
                value = {state: -rest / slope}
                found = {v: earlier.substitute(value) for v, earlier in found.items()} | value
        return found

    def at_rest(self, function: Ratio) -> Formula:
        return may_be_steady(self.setting.model, function)

    @cached_property
    def tangency(self) -> Formula:
        """For a piecewise smooth field, Ω is a union of whole orbits. So g' = 0 where a bound g >= 0 is attained."""
        bounds = (part for part in self.formula.conjuncts if isinstance(part, Atom) and len(part.factors) == 1)
        walls = [b.factors[0] for b in bounds if 0 in b.signs and self.setting.has_state(b.factors[0])]
        return all_of(nonzero(g) | self.at_rest(g) if is_linear(self.setting, g) else TRUE for g in walls)
