"""Two conditions that SymPy lacks."""

from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean, BooleanFunction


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


def conjuncts(condition: sp.Basic) -> tuple[sp.Basic, ...]:
    """In a fixed order. `And.make_args` gives a set, whose order changes from run to run."""
    return tuple(condition.args) if isinstance(condition, sp.And) else (condition,)


def plain_condition(condition: sp.Basic) -> sp.Basic:
    """In SymPy's own relations. A guard becomes the relation u = u, which is true wherever it is defined."""
    if isinstance(condition, Approx):
        return condition.as_bounds()
    if isinstance(condition, Guarded):
        inner, *terms = condition.args
        held = plain_condition(inner)
        same = [sp.Eq(term, term, evaluate=False) for term in terms]
        differs = [sp.Ne(term, term, evaluate=False) for term in terms]
        return sp.Or(sp.And(held, *same), *differs)
    if isinstance(condition, BooleanFunction):
        parts = map(plain_condition, condition.args)
        return sp.Not(*parts, evaluate=False) if isinstance(condition, sp.Not) else condition.func(*parts)
    return condition
