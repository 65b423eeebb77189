"""The checker's rule for permanence by comparison, in any dimension."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter, restrict
from symharvest.algebra.signs.formula import (
    FALSE,
    POSITIVE,
    TRUE,
    Formula,
    all_of,
    positive,
    zero,
)
from symharvest.derivation.blocks import Label, Rate, listed, step, text
from symharvest.dynamics.checker.certificates import Floors
from symharvest.dynamics.checker.hypotheses import Rule, piecewise_smooth, reaches_zero, region_formula
from symharvest.dynamics.checker.needed import AT_LEAST, Needed
from symharvest.dynamics.checker.region_rules import trapping, trapping_inequalities
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import fixed_values
from symharvest.model.pieces import along


def floors(certificate: Floors, setting: Setting) -> Rule:
    """Comparison, one state after another. A rate may have a pole on the axis of an earlier state, as in y(1 - y/x).

    The part of the trapping region where x = 0, away from the earlier axes, is compact. If x' > 0 or dx'/dx > 0 all
    over it, then x' >= cx near it for some c > 0, so x ends up above a floor.
    """
    model = setting.model
    yield FALSE if model.domain == "positive" else TRUE
    yield from piecewise_smooth(setting, setting.inside)
    yield from trapping(certificate.trapping, setting)
    bounds = trapping_inequalities(certificate.trapping, setting)
    yield ~region_formula(setting, sp.And(*(sp.Gt(bound.rhs, 0, evaluate=False) for bound in bounds))).surely()
    trapped = all_of(region_formula(setting, bound).possibly() for bound in bounds)
    known, left = setting.domain, list(range(len(model.variables)))
    for variable, minorant in certificate.minorants:
        yield from _logistic_floor(setting, variable, minorant)
        known &= positive(Ratio.generator(variable))
        left.remove(model.variables.index(variable))

    def unfit(i: int) -> Formula:
        return reaches_zero(setting, model.variables[i], known)

    def growth_when_rare(i: int) -> Iterator[Needed]:
        label, state = Label("rho", r"\rho"), model.variables[i]
        for piece in model.pieces:
            where = known & trapped & piece.closure & zero(setting.states[i]) & zero(piece.field[i])
            opening = text("Let {} be the growth rate per head of {}, at a state with", label, state)
            yield replace(Needed.sign(where, label, piece.jacobian[i][i], POSITIVE), opening=opening)

    def grows(i: int) -> bool:
        sets = (unfit(i), *(needed.formula for needed in growth_when_rare(i)))
        return all(is_empty(setting.assumed & formula) for formula in sets)

    while left:
        index = next(filter(grows, left), left[0])
        yield unfit(index)
        yield from growth_when_rare(index)
        earlier = [v for i, v in enumerate(model.variables) if i not in left]
        scope = text(", with {} away from zero", listed(earlier)) if earlier else ""
        yield step("In that region{}, {} grows when it is rare.", scope, model.variables[index])
        known &= positive(setting.states[index])
        left.remove(index)
    yield step("By comparison, each state ends up above a floor that does not depend on the start.", basis="theorem")


def _logistic_floor(setting: Setting, variable: sp.Symbol, minorant: sp.Expr) -> Rule:
    """This needs no limit on the axis, so it serves a ratio-dependent term such as xy/(x + y)."""
    convert, state = Converter(fixed_values(setting.model)), Ratio.generator(variable)
    growth = convert(minorant)
    is_own = not setting.has_state(growth.denominator) and not any(
        generator != variable for monomial in by_monomial(growth, setting.model.variables) for generator, _ in monomial
    )
    yield ~(convert.defined & positive(restrict(growth, {variable: Ratio.number(0)}))) if is_own else TRUE
    for piece in setting.model.pieces:
        margin = along(piece, state) - state * growth
        shown = piece.rates[piece.variables.index(variable)] - variable * minorant
        yield Needed(setting.inside & piece.closure, ((shown, margin, AT_LEAST),))
    inequality, rare = sp.Ge(Rate(variable), variable * minorant, evaluate=False), minorant.xreplace({variable: 0})
    yield step("So {} everywhere, and {} grows when it is rare, as {} is positive.", inequality, variable, rare)
