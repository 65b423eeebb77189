"""A relation on a number that is the position of the first coefficient that does not vanish."""

from collections.abc import Callable, Iterator

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, Formula, nonzero, where

HIGHEST = 6


def by_position(
    coefficients: Iterator[Scalar],
    first: int,
    holds_for: Callable[[int], Formula],
    beyond: Callable[[int], Formula | None],
) -> Formula:
    """`beyond` gives the truth for all numbers from one on, if they share it. No later coefficient is then computed."""
    if (settled := beyond(first)) is not None:
        return settled
    if first > HIGHEST:
        return UNKNOWN
    if (here := nonzero(next(coefficients))) is TRUE:
        return holds_for(first)
    return where(here, holds_for(first), by_position(coefficients, first + 1, holds_for, beyond))


def settled_from(number: int, gap: sp.Expr, quantity: sp.Expr, signs: set[int]) -> Formula | None:
    """Whether the gap has one of the signs once the quantity is at least the number, if it is linear in that."""
    unknown = sp.Dummy()
    line = gap.xreplace({quantity: unknown})
    value, slope = line.xreplace({unknown: sp.Integer(number)}), line.diff(unknown)
    if not (line.is_polynomial(unknown) and value.is_Rational and slope.is_Rational):
        return None
    taken = {int(sp.sign(value)), int(sp.sign(slope) or sp.sign(value))}
    return None if value * slope < 0 else TRUE if taken <= signs else None if taken & signs else FALSE
