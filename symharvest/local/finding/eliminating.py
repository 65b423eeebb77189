"""The equilibria of a rational piece as triangular components, by way of a force of infection where there is one."""

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import ZERO, Formula, all_of, has_sign, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import Component, decompose
from symharvest.local.finding.continua import solved_chain
from symharvest.model import definedness
from symharvest.model.assumptions import fixed_values
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


def components(model: Model, piece: Piece, context: Formula) -> list[Component]:
    """As `decompose`. The context must keep the field defined. A chain may begin with a name that the model defines."""
    found = _by_definitions(model, context) if len(model.pieces) == 1 and not piece.applications else None
    return decompose(piece.field, piece.variables, context) if found is None else found


def _is_linear(value: Ratio, states: tuple[sp.Symbol, ...]) -> bool:
    degrees = (sum(power for _, power in monomial) for monomial in by_monomial(value.numerator, states))
    return not value.denominator.symbols & {*states} and max(degrees, default=0) <= 1


def _by_definitions(model: Model, context: Formula) -> list[Component] | None:
    """If the rates are linear in the states once some defined quantities are held fixed, then the states are rational
    in those, and only their own equations are left."""
    states, values = model.variables, fixed_values(model)
    meanings = {name: to_ratio(model.expand(name), values) for name in model.definitions}
    written = values | {name: meaning for name, meaning in meanings.items() if not meaning.symbols & {*states}}
    rates = [to_ratio(definedness.unguarded(rate), written) for rate in model.written.values()]
    held = [name for name in meanings if any(name in rate.degrees for rate in rates)]
    if not 0 < len(held) < len(states) or any(not g.is_Symbol for rate in rates for g in rate.degrees):
        return None
    if not all(_is_linear(rate, states) and not rate.denominator.symbols & {*held} for rate in rates):
        return None
    known, found = Known(simplify(context)), []
    signs = all_of(has_sign(Ratio.generator(name), known.of(meanings[name])) for name in held)
    for linear in decompose(rates, states, context & signs):
        solved, _ = solved_chain(linear)
        try:
            equations = [(meanings[name] - Ratio.generator(name)).substitute(solved) for name in held]
        except ZeroDivisionError:  # the definition has a pole on this component
            continue
        if linear.free and not is_impossible(linear.formula & all_of(map(zero, equations))):
            return None
        if linear.free:
            continue
        condition = simplify(linear.condition.substitute(solved))
        special = [part for part in condition.conjuncts if getattr(part, "signs", None) == ZERO]
        rest = all_of(part for part in condition.conjuncts if part not in special)
        for own in decompose([*equations, *(p for part in special for p in part.polynomials)], held, rest):
            if own.free:
                return None
            found.append(Component((*own.chain, *linear.chain), (), own.condition & linear.condition))
    return found
