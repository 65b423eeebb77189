"""The state space that a model's own terms suggest, such as the simplex for a factor 1 - S - I."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import total
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import NEGATIVE, POSITIVE
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.dynamics.checker.certificates import Invariant
from symharvest.dynamics.checker.hypotheses import is_linear
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import verify

MOST_STATES = 8


def _pools(setting: Setting) -> Iterator[Ratio]:
    """Factors of the terms as they are written. That of logistic growth is left out, as a state may well exceed it."""
    piece = setting.model.pieces[0]
    for variable, rate, whole in zip(piece.variables, piece.rates, piece.field, strict=True):
        is_logistic = Ratio.generator(variable) in whole.irreducibles()
        for factor in (f for term in sp.Add.make_args(rate) for f in to_ratio(term).irreducibles()):
            if not is_logistic or len(factor.symbols & {*piece.variables}) > 1:
                yield factor


def _totals(setting: Setting) -> Iterator[Ratio]:
    """The rates of sums of states that depend on the sum alone."""
    piece, size = setting.model.pieces[0], len(setting.states)
    for group in (own for count in range(2, size + 1) for own in combinations(range(size), count)):
        change = total(piece.field[i] for i in group)
        slopes = {change.partial(piece.variables[i]) for i in group}
        if len(slopes) == 1 and len(change.symbols & {*piece.variables}) == len(group):
            yield change


def feasible_region(setting: Setting) -> list[sp.Basic]:
    """Upper bounds on sums of states, which together are proved to be invariant."""
    model, known, walls = setting.model, Known(simplify(setting.assumed)), dict[sp.Basic, None]()
    if model.domain != "positive" or len(model.variables) > MOST_STATES:
        return []
    for wall in (*_pools(setting), *_totals(setting)):
        level = by_monomial(wall, model.variables).get(())
        if level is None or not is_linear(setting, wall) or setting.has_state(wall.denominator):
            continue
        weights = [c for monomial, c in by_monomial(wall / level, model.variables).items() if monomial]
        if weights and all(known.of(weight) == NEGATIVE for weight in weights) and known.of(level**2) == POSITIVE:
            unit = level * weights[0]
            walls[sp.Le(((wall - level) / unit).expanded(), readable.tidy(-level / unit), evaluate=False)] = None
    options = [list(walls), *([wall] for wall in walls if len(walls) > 1)]
    return next((own for own in options if own and verify(Invariant(sp.And(*own)), setting)), [])
