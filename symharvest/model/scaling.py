"""Changes of variables, time and parameters, such as nondimensionalisation."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from symharvest.algebra.conversion import restrict, to_ratio
from symharvest.algebra.ratio import Ratio
from symharvest.algebra.readable import tidy
from symharvest.errors import InputError
from symharvest.model import limits
from symharvest.model.model import Model
from symharvest.model.spelling import canonical_name


def change_variables(
    model: Model,
    variables: Mapping[Any, Any],
    *,
    time: Any = 1,
    parameters: Mapping[Any, Any] | None = None,
    name: str = "",
) -> Model:
    """The model in new variables, time and parameters.

    `variables` and `parameters` map each new symbol to its expression in the old ones, as in {x: X/K}. The new time τ
    has dτ/dt = `time`. Each map must be invertible by solving linear equations, one after another. The result keeps
    the domain, but no values or assumptions: it is for the caller to check that the change respects their signs.
    """
    new_variables = {_symbol(key): model.own(value) for key, value in variables.items()}
    new_parameters = {_symbol(key): model.own(value) for key, value in (parameters or {}).items()}
    if len(new_variables) != len(model.variables):
        raise InputError(f"the model has {len(model.variables)} variables. Give as many new ones.")
    # A new symbol may reuse an old name, so the new ones go by stand-ins until the end.
    stand_ins = {symbol: sp.Dummy(symbol.name) for symbol in (*new_variables, *new_parameters)}
    old_variables = _invert({stand_ins[s]: value for s, value in new_variables.items()}, model.variables)
    old_parameters = _invert({stand_ins[s]: value for s, value in new_parameters.items()}, model.parameters)
    speed = model.own(time)
    if speed == 0:
        raise InputError("the time scale is zero. Give the factor dτ/dt.")
    equations = {}
    for symbol, value in new_variables.items():
        rate = sp.Add(*(value.diff(old) * old_rate for old, old_rate in model.equations.items())) / speed
        rate = limits.substitute(limits.substitute(rate, old_variables), old_parameters)
        rate = _cancelled(rate)
        if clash := {s.name for s in rate.free_symbols if not s.is_Dummy} & {s.name for s in stand_ins}:
            raise InputError(f"the old parameter '{min(clash)}' remains in the result. Give the new one another name.")
        equations[symbol] = rate.xreplace({stand_in: s for s, stand_in in stand_ins.items()})
    return Model(equations, name=name or model.name, domain=model.domain)


def _symbol(key: Any) -> sp.Symbol:
    return key if isinstance(key, sp.Symbol) else sp.Symbol(canonical_name(str(key)))


def _invert(definitions: Mapping[sp.Symbol, sp.Expr], old: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Solve new = definition for as many old symbols as there are definitions."""
    solved: dict[sp.Expr, Ratio] = {}
    for symbol, definition in definitions.items():
        equation = (to_ratio(definition, solved) - Ratio.generator(symbol)).numerator
        inside = {s for g in equation.degrees if not g.is_Symbol for s in g.free_symbols}
        linear = [s for s in old if equation.degree(s) == 1 and s not in inside]
        if not linear:
            raise InputError(
                f"{symbol.name} = {definition} cannot be inverted. Make it linear in one old symbol that no other definition fixes."
            )
        unknown = min(linear, key=lambda s: sum(s in other.free_symbols for other in definitions.values()))
        rest, coefficient = equation.coefficients(unknown)
        value = {unknown: -rest / coefficient}
        solved = {s: restrict(earlier, value) for s, earlier in solved.items()} | value
    return {symbol: value.factored() for symbol, value in solved.items()}


def _cancelled(expression: sp.Expr) -> sp.Expr:
    """With the scale factors cancelled term by term, so that each term keeps its meaning."""
    if expression.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs):
        return expression
    outer, sums = sp.S.One, []
    for factor in sp.Mul.make_args(expression):
        if factor.is_Add:
            sums.append(factor)
        else:
            outer *= factor
    terms = sp.Add.make_args(sums[0]) if len(sums) == 1 else [sp.Mul(*sums)]
    return sp.Add(*(tidy(to_ratio(outer * term)) for term in terms))
