"""Removing the stand-ins from a file's formulas, by fixing as few of its parameters as that takes."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress

import sympy as sp

from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError, InputWarning, about
from symharvest.formats.infinities import at_infinity
from symharvest.formats.placeholders import Placeholders
from symharvest.model import definedness, limits
from symharvest.model.arguments import in_order

Formulas = dict[sp.Symbol, sp.Expr]


def settled(
    equations: Formulas, definitions: Formulas, values: Formulas, placeholders: Placeholders
) -> tuple[Formulas, Formulas]:
    """The equations and the definitions. A fixed parameter leaves them all, so that nothing can set it later."""
    if not placeholders.made:
        return equations, definitions
    settler = _Settler(in_order(definitions, "definitions"), placeholders)
    for variable, rate in equations.items():
        with about("equations", variable):
            settler.fix_for(rate, values)
    kept = settler.definitions()
    rates = {}
    for variable, rate in equations.items():
        with about("equations", variable):
            rates[variable] = settler.rewritten(rate)
    return rates, {symbol: kept[symbol] for symbol in definitions if symbol in kept}


class _Settler:
    def __init__(self, definitions: Formulas, placeholders: Placeholders) -> None:
        self.written, self.placeholders = definitions, placeholders
        self.fixed: Formulas = {}
        self.dropped: Formulas = {}  # the definitions that still hold a stand-in
        self.full: Formulas = {}
        for symbol, formula in definitions.items():
            with about("definitions", symbol):
                self.full[symbol] = definedness.substitute(formula, self.full)

    def _put(self, formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        formula = self.placeholders.computed(definedness.substitute(formula, values))
        # A guard that is a whole branch marks a gap in a piecewise, which must not become a rate of zero.
        guards = formula.atoms(Guard) - {pair.expr for node in formula.atoms(sp.Piecewise) for pair in node.args}
        idle = {guard: sp.S.Zero for guard in guards if self.placeholders.left_in(guard)}
        return at_infinity(limits.substitute(formula, idle), self.placeholders.infinite)

    def fix_for(self, rate: sp.Expr, values: Formulas) -> None:
        """Fix the parameters that this rate needs, or refuse it."""
        rate = self._put(definedness.substitute(rate, self.full), self.fixed)
        if not (left := self.placeholders.left_in(rate)):
            return

        def suffice(chosen: list[sp.Symbol]) -> bool:
            with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
                return not self.placeholders.left_in(self._put(rate, {p: values[p] for p in chosen}))
            return False

        used = sorted(ordered(rate.free_symbols & values.keys()), key=lambda p: values[p] != 0)
        zeros = [p for p in used if values[p] == 0]
        enough = zeros if zeros and suffice(zeros) else used
        if still := self.placeholders.left_in(self._put(rate, {p: values[p] for p in enough})):
            raise still[0][1]
        for parameter in _fewest([], enough, suffice):
            self.fixed[parameter] = values[parameter]
            others = {p: value for p, value in self.fixed.items() if p != parameter}
            feature = (self.placeholders.left_in(self._put(rate, others)) or left)[0][0]
            message = (
                f"{parameter} is replaced by its value {values[parameter]}, since as a parameter it would leave "
                f"{feature} in the model. To change it, edit the file."
            )
            warnings.warn(message, InputWarning, stacklevel=2)

    def rewritten(self, formula: sp.Expr) -> sp.Expr:
        """In terms of the definitions, unless one hides a zero, or cancels and would take its poles with it."""
        formula = definedness.substitute(formula, self.dropped)
        short = self._put(formula, self.fixed)
        if self.placeholders.left_in(short) or (formula.free_symbols - short.free_symbols) & self.full.keys():
            return self._put(definedness.substitute(formula, self.full), self.fixed)
        return short

    def definitions(self) -> Formulas:
        kept = {}
        for symbol, formula in self.written.items():
            with suppress(InputError):  # such as 1/amp, which only a quantity to plot may need
                if not self.placeholders.left_in(own := self.rewritten(formula)):
                    self._put(self.full[symbol], self.fixed)
                    kept[symbol] = own
                    continue
            self.dropped[symbol] = definedness.substitute(formula, self.dropped)
        return kept


def _fewest(
    taken: list[sp.Symbol], offered: list[sp.Symbol], suffice: Callable[[list[sp.Symbol]], bool]
) -> list[sp.Symbol]:
    """A part of `offered` that suffices beside `taken`, with none to spare. Early ones are preferred."""
    if suffice(taken):
        return []
    if len(offered) <= 1:
        return offered
    early, late = offered[: len(offered) // 2], offered[len(offered) // 2 :]
    late = _fewest(taken + early, late, suffice)
    return _fewest(taken + late, early, suffice) + late
