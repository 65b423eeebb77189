"""The words max_yield and pontryagin, written out as relations in the states and parameters of an equilibrium."""

from functools import lru_cache

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula, all_of, any_of, nonpositive, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.words import HARVEST_WORDS, Predicate, words_in
from symharvest.errors import InputError
from symharvest.local.harvesting.fishery import Fishery, fisheries
from symharvest.local.harvesting.lagrange import maximum_tests
from symharvest.local.harvesting.pontryagin import Control
from symharvest.local.harvesting.yields import search_on
from symharvest.model import definedness, limits
from symharvest.model.assumptions import allowed_parameters
from symharvest.model.model import Model
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within


def harvest_words_in(*expressions: sp.Basic) -> list[Predicate]:
    return [used for used in words_in(*expressions) if used.word in HARVEST_WORDS]


def without_harvest_words(model: Model, condition: sp.Basic) -> sp.Basic:
    """For a model with a claim's values, and a condition whose definitions are written out."""
    return limits.substitute(condition, {used: _meaning(model, used) for used in harvest_words_in(condition)})


@lru_cache(maxsize=64)
def _meaning(model: Model, used: Predicate) -> sp.Basic:
    try:
        return call_within(DEFAULT_BUDGET, _written_out, model, used)
    except OutOfBudget as stop:
        raise InputError(f"{used.word} was not written out: {stop}. Give more parameters values with `set`.") from None


def _written_out(model: Model, used: Predicate) -> sp.Basic:
    gain, *efforts = used.arguments
    discount = efforts.pop(0) if used.word == "pontryagin" else None
    if discount is not None and discount.has(*model.variables, *efforts):
        raise InputError(f"the discount in {used} holds a state or an effort. Give a constant rate.")
    model = model.without_values(*efforts)
    pieces = list(fisheries(model, tuple(efforts), gain))
    signs = allowed_parameters(model).conjuncts  # every claim assumes these, unless it sets an effort
    known = Known(all_of(part for part in signs if not any(p.symbols & {*efforts} for p in part.polynomials)))
    holds, is_told = zip(*(_conditions(fishery, discount) for fishery in pieces), strict=True)
    meaning = readable.condition(simplify(any_of(holds), known))
    resting = any_of(fishery.bounds & all_of(map(zero, fishery.balances)) for fishery in pieces)
    if is_impossible(untold := resting & ~any_of(is_told), NORMAL):
        return meaning
    return definedness.guarded_condition(meaning, [definedness.needing(readable.condition(simplify(~untold, known)))])


def _conditions(fishery: Fishery, discount: sp.Expr | None) -> tuple[Formula, Formula]:
    """Where the word holds, and where derivatives can tell: off the walls and switching lines, at a regular point."""
    if discount is not None:
        control = Control(fishery, fishery.constant(discount))
        is_told = control.inside & any_of(nonzero(pivot.minor) for pivot in control.options)
        is_idle = any_of(nonpositive(Ratio.generator(effort)) for effort in fishery.efforts)
        return is_told & all_of(map(zero, control.conditions)), is_told | is_idle
    search = search_on(fishery, ())
    concave = (nonzero(p.minor) & next(maximum_tests(search.gain, p, search.unknowns))[0] for p in search.options)
    is_told = search.inside & any_of(nonzero(pivot.minor) for pivot in search.options)
    return search.inside & all_of(map(zero, search.stationary)) & any_of(concave), is_told
