"""Which terms of an infected compartment's rate are new infections. The equations alone do not say."""

from collections.abc import Iterator

import sympy as sp

from symharvest.algebra.signs.conversion import to_ratio
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

Split = tuple[sp.Expr, ...]  # the rate of new infections in each infected compartment


def splits(model: Model, piece: Piece) -> Iterator[Split]:
    """The model's own. Otherwise the usual one, and then others for where its hypotheses fail."""
    if model.new_infections:
        yield tuple(model.new_infections.get(v, sp.S.Zero).xreplace(model.values) for v in model.infected)
        return
    rates = dict(zip(piece.variables, piece.rates, strict=True))
    for keeps_pools, with_births in ((True, False), (False, False), (True, True)):
        terms = {v: _terms(rates[v], piece.variables, keeps_pools) for v in model.infected}
        yield tuple(sp.Add(*(t for t in terms[v] if _is_new(t, v, terms, model, with_births))) for v in model.infected)


def _is_new(
    term: sp.Expr, own: sp.Symbol, terms: dict[sp.Symbol, list[sp.Expr]], model: Model, with_births: bool
) -> bool:
    """A gain is new unless it comes from one other infected compartment, as in progression or shedding.

    `with_births` also counts such a gain if that compartment loses nothing by it, as in vertical transmission.
    """
    if _is_loss(term) or not term.has(*terms):
        return False
    if any(to_ratio(term + other).is_zero for v, others in terms.items() if v != own for other in others):
        return False
    sources = term.free_symbols & {*model.variables}
    if len(sources) > 1 or own in sources:
        return True
    return with_births and not term.free_symbols <= sp.Add(*terms[sources.pop()]).free_symbols


def _is_loss(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _terms(rate: sp.Expr, states: tuple[sp.Symbol, ...], keeps_pools: bool) -> list[sp.Expr]:
    """With brackets multiplied out, apart from shares such as 1 - p and pools of susceptibles such as N - I - R."""
    if rate.is_Add:
        return [term for part in rate.args for term in _terms(part, states, keeps_pools)]
    factors = sp.Mul.make_args(rate)
    for index, factor in enumerate(factors):
        if not factor.is_Add:
            continue
        constant, varying = factor.as_independent(*states, as_Add=True)
        if varying == 0:  # such as (b - d)*I, a birth rate and a death rate
            is_mixed = len({*map(_is_loss, factor.args)}) == 2 and factor.as_coeff_Add()[0] == 0
            is_opened = is_mixed and len(rate.free_symbols & {*states}) == 1
        else:
            is_pool = all(map(_is_loss, sp.Add.make_args(varying))) and not constant.is_Add and constant != 0
            is_opened = not (keeps_pools and is_pool and not _is_loss(constant))
        if is_opened:
            others = (*factors[:index], *factors[index + 1 :])
            return [term for part in factor.args for term in _terms(sp.Mul(part, *others), states, keeps_pools)]
    return [rate]
