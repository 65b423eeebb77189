"""Conditions that SymPy lacks, or would simplify where they are undefined."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean, BooleanFunction

from symharvest.algebra.exact.guard import Guard
from symharvest.model.limits import joined, opposite


class Approx(Boolean):
    """Approx(value, target, tolerance): the value equals the target to the digits written."""

    def as_bounds(self) -> sp.Basic:
        value, target, tolerance = self.args
        return sp.And(
            sp.Ge(value, target - tolerance, evaluate=False), sp.Le(value, target + tolerance, evaluate=False)
        )

    @property
    def digits(self) -> str:
        _, target, tolerance = self.args
        unit = 2 * tolerance
        exponent = len(str(unit.p)) - len(str(unit.q))
        return str(Decimal(f"{target / unit}e{exponent}")).lower()

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])} ~= {self.digits}"

    def _latex(self, printer: Any) -> str:
        mantissa, _, exponent = self.digits.partition("e")
        scale = rf" \cdot 10^{{{int(exponent)}}}" if exponent else ""
        return rf"{printer._print(self.args[0])} \approx {mantissa}{scale}"


class Guarded(Boolean):
    """Guarded(condition, *terms): a condition that is undefined wherever one of the terms is."""

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.args[0])

    _latex = _sympystr


class Arrow(Boolean):
    """A connective as it is written. Writing a condition out replaces it by its `meaning`."""

    keyword: str

    @property
    def directions(self) -> list[tuple[sp.Basic, sp.Basic]]:
        """Each premise with what it implies."""
        first, second = self.args
        return [(first, second), (second, first)][: 1 + (self.keyword == "iff")]

    @property
    def meaning(self) -> sp.Basic:
        return joined(sp.And, (joined(sp.Or, [opposite(premise), result]) for premise, result in self.directions))

    def _latex(self, printer: Any) -> str:
        return printer._joined(self, self.keyword)


class Iff(Arrow):
    keyword = "iff"


class Entails(Arrow):
    keyword = "implies"


def without_arrows(condition: sp.Basic) -> sp.Basic:
    if not condition.has(Arrow):
        return condition
    parts = list(map(without_arrows, condition.args))
    return condition.func(*parts).meaning if isinstance(condition, Arrow) else _rebuilt(condition, parts)


def conjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    """In a fixed order. `And.make_args` gives a set, whose order changes from run to run."""
    return tuple(condition.args) if isinstance(condition, sp.And) else (condition,)


def plain_condition(condition: sp.Basic) -> sp.Basic:
    """In SymPy's own relations. A guard becomes a term of each relation that it covers."""
    if isinstance(condition, Approx):
        return condition.as_bounds()
    if isinstance(condition, Arrow):
        return plain_condition(condition.meaning)
    if isinstance(condition, Guarded):
        inner, *terms = condition.args
        return _with_term(plain_condition(inner), sp.Add(*map(Guard, terms)))
    if isinstance(condition, BooleanFunction):
        return _rebuilt(condition, map(plain_condition, condition.args))
    return condition


def _with_term(condition: sp.Basic, guards: sp.Expr) -> sp.Basic:
    if condition in (sp.true, sp.false):
        return sp.Rel(guards, 1, "<" if condition else ">", evaluate=False)
    if not condition.is_Relational:
        return _rebuilt(condition, (_with_term(part, guards) for part in condition.args))
    if condition.lhs.is_number and condition.rhs.is_number:
        return sp.Rel(guards, condition.rhs - condition.lhs, condition.rel_op, evaluate=False)
    return sp.Rel(condition.lhs + guards, condition.rhs, condition.rel_op, evaluate=False)


def _rebuilt(condition: sp.Basic, parts: Iterable[sp.Basic]) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return joined(condition.func, parts)
    return sp.Not(*parts, evaluate=False) if isinstance(condition, sp.Not) else condition.func(*parts)
