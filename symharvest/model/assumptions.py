"""What a model assumes of its parameters and states, as formulas."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from operator import sub
from typing import Any

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    POSITIVE,
    TRUE,
    Formula,
    all_of,
    any_of,
    has_sign,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.derivation.plain import model_language
from symharvest.errors import InputError, about
from symharvest.model.model import Model, require_model
from symharvest.model.relations import plain_condition
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within

SELECTORS = ("interior", "boundary", "all")
PLACES = (*SELECTORS, "sliding")  # a claim may also speak of the pseudo-equilibria


def fixed_values(model: Model) -> dict[sp.Expr, Ratio]:
    return {parameter: to_ratio(value) for parameter, value in model.values.items()}


def declared_signs(symbol: sp.Symbol) -> frozenset[int]:
    """SymPy has already simplified with these, so they must hold."""
    excluded = {-1: symbol.is_negative, 0: symbol.is_zero, 1: symbol.is_positive}
    return frozenset(sign for sign, possible in excluded.items() if possible is not False)


def allowed_parameters(model: Model, unsigned: Collection[sp.Symbol] = ()) -> Formula:
    """The signs of the parameters that have no value, except `unsigned` ones, and the model's further assumptions."""
    signs = []
    for parameter in model.parameters:
        if parameter not in model.values:
            declared = declared_signs(parameter)
            by_default = (
                model.domain == "positive" and parameter not in (*model.real, *unsigned) and declared == ANY_SIGN
            )
            signs.append(has_sign(Ratio.generator(parameter), POSITIVE if by_default else declared))
    values = fixed_values(model)
    return all_of(signs) & all_of(to_formula(plain_condition(c), values).possibly() for c in model.assume)


def in_region(model: Model) -> Formula:
    values = fixed_values(model) if model.region else {}
    return all_of(to_formula(condition, values).surely() for condition in model.region)


def signed_states(model: Model) -> Formula:
    """The domain, whatever the region is."""
    return all_of(nonnegative(Ratio.generator(v)) for v in model.variables) if model.domain == "positive" else TRUE


def state_domain(model: Model) -> Formula:
    return signed_states(model) & in_region(model)


def domain_interior(model: Model) -> Formula:
    """Off the faces of the orthant. The walls of a region belong to it."""
    return signed_states(model).strict() & in_region(model)


def read_place(
    model: Model, at: Any, read: Any, selectors: Sequence[str] = SELECTORS
) -> str | tuple[sp.Expr, ...] | None:
    """One of the selectors, or a point whose coordinates `read` converts."""
    if at is None or (isinstance(at, str) and at in selectors):
        return at
    at = getattr(at, "state", at)  # of an Equilibrium
    if isinstance(at, Mapping):
        by_variable = {model.variable(name): value for name, value in at.items()}
        at = [by_variable[variable] for variable in model.variables if variable in by_variable]
    if isinstance(at, str) or not isinstance(at, Sequence | sp.Tuple) or len(at) != len(model.variables):
        names = ", ".join(f'"{name}"' for name in selectors)
        raise InputError(f"{at!r} selects nothing. Write {names}, or a point with {len(model.variables)} coordinates.")
    return tuple(map(read, at))


def selected_states(model: Model, selector: str) -> Formula:
    """The states that "interior", "boundary" or "all" mean. Any other selector means the whole domain."""
    states = [Ratio.generator(variable) for variable in model.variables]
    if selector == "interior":
        return all_of(map(positive, states)) & in_region(model)
    return state_domain(model) & (any_of(map(zero, states)) if selector == "boundary" else TRUE)


def gaps(model: Model) -> Formula:
    """Where a switch's own condition is undefined, so that no piece applies."""
    return ~any_of(piece.region for piece in model.pieces)


def jumps(model: Model, rates: slice = slice(None)) -> Formula:
    """Where two pieces meet and disagree, in these rates."""
    return any_of(
        first.closure & second.closure & any_of(map(nonzero, map(sub, first.field[rates], second.field[rates])))
        for first, second in combinations(model.pieces, 2)
    )


def irregular(model: Model) -> Formula:
    """Where the field is not locally Lipschitz: a pole, a root at zero, a jump or a gap."""
    return any_of(piece.closure & ~piece.smooth for piece in model.pieces) | jumps(model) | gaps(model)


def unmodelled(model: Model) -> Formula:
    """Where the field may have a value that its pieces do not give, as xⁿ has at x < 0."""
    return any_of(piece.unmodelled for piece in model.pieces)


def require_continuous(parameter: sp.Symbol) -> None:
    if parameter.is_rational is not None:
        raise InputError(
            f"'{parameter}' is declared {'an integer' if parameter.is_integer else 'with gaps in its values'}, "
            "so it cannot vary continuously. Create the symbol without that assumption, or vary another."
        )


def _is_contradictory(model: Model) -> bool:
    return is_impossible(allowed_parameters(model))


def require_consistent(model: Model) -> None:
    """Refuse a model whose assumptions no parameters meet."""
    require_model(model)
    if not model.assume:
        return
    with about("assume"), suppress(OutOfBudget):
        if call_within(DEFAULT_BUDGET / 6, _is_contradictory, model):
            raise InputError(
                "the assumptions are contradictory: no parameters satisfy "
                f"{' and '.join(map(model_language, model.assume))}"
                f"{' while positive' if model.domain == 'positive' else ''}. Correct them, "
                "or list a parameter under `real`."
            )
