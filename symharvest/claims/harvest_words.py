"""The words max_yield and pontryagin, written out as relations in the states and parameters of an equilibrium."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.signs.formula import Formula, all_of, any_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.words import HARVEST_WORDS, Predicate, words_in
from symharvest.errors import InputError
from symharvest.local.harvesting.fishery import Fishery, fisheries
from symharvest.local.harvesting.lagrange import maximum_tests
from symharvest.local.harvesting.pontryagin import Control
from symharvest.local.harvesting.yields import search_on
from symharvest.model import limits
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
    options = (own for fishery in fisheries(model, tuple(efforts), gain) for own in _conditions(fishery, discount))
    signs = allowed_parameters(model).conjuncts  # every claim assumes these, unless it sets an effort
    always = [part for part in signs if not any(p.symbols & {*efforts} for p in part.polynomials)]
    return readable.condition(simplify(any_of(options), Known(all_of(always))))


def _conditions(fishery: Fishery, discount: sp.Expr | None) -> Iterator[Formula]:
    if discount is not None:
        control = Control(fishery, fishery.constant(discount))
        is_regular = any_of(nonzero(pivot.minor) for pivot in control.options)
        yield control.inside & is_regular & all_of(map(zero, control.conditions))
        return
    search = search_on(fishery, ())
    concave = (nonzero(p.minor) & next(maximum_tests(search.gain, p, search.unknowns))[0] for p in search.options)
    yield search.inside & all_of(map(zero, search.stationary)) & any_of(concave)
