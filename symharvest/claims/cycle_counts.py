"""A relation on a number of cycles, written out in statements that there are at least so many."""

import sympy as sp

from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.claims.words import CYCLE_SELECTORS, at_least, no_cycles, words_in
from symharvest.errors import InputError
from symharvest.model import limits
from symharvest.model.relations import Guarded


def cycle_counts(*expressions: sp.Basic) -> list[sp.Basic]:
    return [
        used for used in words_in(*expressions) if used.word == "count" and str(used.arguments[0]) in CYCLE_SELECTORS
    ]


def without_cycle_counts(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.Expr) or not (counts := cycle_counts(condition)):
        return condition
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        return limits.built_like(condition, list(map(without_cycle_counts, condition.args)))
    if isinstance(condition, Guarded) and not cycle_counts(
        *(term for term in condition.args[1:] if term not in counts)
    ):
        inner, terms = without_cycle_counts(condition.args[0]), [t for t in condition.args[1:] if t not in counts]
        return Guarded(inner, *terms) if terms else inner
    number = sp.Dummy()
    gap = (
        sp.expand((condition.lhs - condition.rhs).xreplace({counts[0]: number}))
        if condition.is_Relational
        else number**2
    )
    rest, slope = gap.xreplace({number: sp.S.Zero}), gap.diff(number)
    if not (gap.is_polynomial(number) and rest.is_Rational and slope.is_Rational and slope):
        raise InputError(f"{counts[0]} can only be compared with a number. Write, for example, {counts[0]} <= 1.")
    selector, level = str(counts[0].args[1]), -rest / slope
    reached, exceeded = _at_least(selector, int(sp.ceiling(level))), _at_least(selector, int(sp.floor(level)) + 1)
    signs = {sign * int(sp.sign(slope)) for sign in RELATION_SIGNS[condition.rel_op]}
    below, not_above = limits.opposite(reached), limits.opposite(exceeded)
    meanings = {(1,): exceeded, (0, 1): reached, (-1,): below, (-1, 0): not_above}
    meanings |= {(0,): sp.And(reached, not_above), (-1, 1): sp.Or(below, exceeded)}
    return meanings[tuple(sorted(signs))]


def _at_least(selector: str, number: int) -> sp.Basic:
    return sp.true if number <= 0 else ~no_cycles if (selector, number) == ("cycles", 1) else at_least(selector, number)
