"""A model with conserved totals, reduced by one variable for each."""

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import nonnegative
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.errors import InputError
from symharvest.local.finding.conservation import named_totals
from symharvest.model import limits
from symharvest.model.assumptions import allowed_parameters, require_consistent
from symharvest.model.model import Model
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within


def with_totals(model: Model, *, budget: float = DEFAULT_BUDGET) -> Model:
    """The model in which each conserved total is a parameter, and one of its terms is a definition.

    In the positive domain, the region keeps that term from being negative. A total takes its value from the initial
    state, if that gives one.
    """
    require_consistent(model)
    try:
        totals = call_within(budget, named_totals, model)
    except OutOfBudget as stop:
        raise InputError(f"the conserved totals were not found: {stop}. Raise the budget.") from None
    if not totals or len(totals) == len(model.variables):
        cause = "every state is constant" if totals else "no linear combination of the states is conserved"
        raise InputError(f"the model cannot be reduced: {cause}. Analyse it as it is.")
    known = Known(simplify(allowed_parameters(model)))
    solved = _solved(model, totals, known)
    formulas = {v: readable.tidy(value) for v, value in solved.items()}
    is_positive = model.domain == "positive"
    walls = [readable.condition(nonnegative(value), model.variables) for value in solved.values() if is_positive]
    signed = [n for n, total in totals.items() if any(-1 in known.of(to_ratio(total.diff(v))) for v in model.variables)]
    starts = {name: limits.substitute(total, {**model.initial, **model.values}) for name, total in totals.items()}
    kept = {key: {v: own for v, own in getattr(model, key).items() if v not in solved} for key in ("window", "initial")}
    return model.replace(
        equations={v: rate for v, rate in model.written.items() if v not in solved},
        definitions=formulas | {name: own for name, own in model.definitions.items() if name not in totals},
        region=[*model.region, *(wall for wall in walls if wall.has(*model.variables))],
        real=[*model.real, *signed * is_positive],
        values={**model.values, **{name: start for name, start in starts.items() if start.is_number}},
        infected=[v for v in model.infected if v not in solved],
        new_infections={v: rate for v, rate in model.new_infections.items() if v not in solved},
        **kept,
    )


def _solved(model: Model, totals: dict[sp.Symbol, sp.Expr], known: Known) -> dict[sp.Expr, Ratio]:
    """Each total gives its last state that is not infected and is in no other total, as far as there is one."""
    solved: dict[sp.Expr, Ratio] = {}
    for name, total in totals.items():
        equation = (to_ratio(total) - Ratio.generator(name)).substitute(solved)
        usable = [v for v in reversed(model.variables) if equation.degree(v) and known.is_nonzero(equation.partial(v))]
        if not usable:
            raise InputError(f"the total {total} has no coefficient that is sure not to vanish. Assume that of one.")
        variable = min(usable, key=lambda v: (v in model.infected, sum(own.has(v) for own in totals.values())))
        rest, coefficient = equation.coefficients(variable)
        value = {variable: -rest / coefficient}
        solved = {v: earlier.substitute(value) for v, earlier in solved.items()} | value
    return solved
