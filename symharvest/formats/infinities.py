"""Formulas in which a constant is infinite, such as x/K or min(x, K) with no ceiling K."""

from collections.abc import Set

import sympy as sp

from symharvest.errors import InputError
from symharvest.model import limits


class _NoValue(Exception):
    """Such as ∞ - ∞, or a sign that depends on the state."""


def at_infinity(formula: sp.Expr, infinite: Set[sp.Symbol]) -> sp.Expr:
    """With these symbols at +∞, as floating-point arithmetic has it; or unchanged, if the value is not finite."""
    try:
        with limits.building():
            value = _value(formula, infinite)
    except (_NoValue, InputError):
        return formula
    return formula if _is_infinite(value) else value


def _is_infinite(node: sp.Basic) -> bool:
    return node in (sp.oo, -sp.oo)


def _value(node: sp.Basic, infinite: Set[sp.Symbol]) -> sp.Basic:
    if node in infinite:
        return sp.oo
    if not node.free_symbols & infinite:
        return node
    if isinstance(node, sp.Piecewise):
        cases = []
        for branch, condition in (pair.args for pair in node.args):
            if (holds := _value(condition, infinite)) is not sp.false:
                cases.append((_value(branch, infinite), holds))
            if holds is sp.true:
                break
        if not cases or any(_is_infinite(value) for value, _ in cases):
            raise _NoValue
        return limits.switch(*cases)
    parts = [_value(part, infinite) for part in node.args]
    if not any(map(_is_infinite, parts)):
        return limits.built_like(node, parts)
    if isinstance(node, sp.Min | sp.Max):
        beaten = sp.oo if isinstance(node, sp.Min) else -sp.oo
        rest = [part for part in parts if part != beaten] or [beaten]
        return next(filter(_is_infinite, rest), None) or limits.apply(node.func, *rest)
    if node.is_Add or node.is_Relational:  # the size of a finite part does not matter
        parts = [part if _is_infinite(part) else sp.S.Zero for part in parts]
    value = node.func(*parts)
    if value.free_symbols or (value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds) and not _is_infinite(value)):
        raise _NoValue
    return value
