"""Stand-ins for what a file may say and a model cannot hold. They are refused only if the equations need them."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp
from sympy.core.function import AppliedUndef

from symharvest.errors import InputError, about
from symharvest.formats.constant_functions import OF_CONSTANTS
from symharvest.formats.foreign import refusal
from symharvest.model import definedness, limits


class Placeholders:
    """Each use has a stand-in of its own, so that two random numbers do not cancel."""

    def __init__(self) -> None:
        self.made: dict[sp.Basic, tuple[str, InputError]] = {}  # a symbol or a function: what it is, and its refusal
        self.infinite: set[sp.Symbol] = set()
        self._times: list[sp.Symbol] = []
        self._functions: dict[sp.Basic, str] = {}
        self._line = 0

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Errors inside, and the refusals of what is made inside, name this line."""
        outer, self._line = self._line, line
        try:
            with about("line", line):
                yield
        finally:
            self._line = outer

    def _add(self, stand_in: sp.Basic, feature: str, error: InputError) -> None:
        error.entry = ("line", str(self._line))
        self.made[stand_in] = feature, error

    def new(self, feature: str, written: str) -> sp.Symbol:
        self._add(symbol := sp.Dummy(f"unread{len(self.made)}"), feature, refusal(feature, written))
        return symbol

    def time(self, written: str) -> sp.Symbol:
        self._times.append(self.new("explicit time", written))
        return self._times[-1]

    def delayed(self, value: sp.Expr, lag: sp.Expr, written: str) -> sp.Expr:
        is_prompt = limits.relation(lag, "==", sp.S.Zero)
        return limits.switch((value, is_prompt), (self.new("a delay", written), sp.true))

    def infinity(self, written: str) -> sp.Symbol:
        error = InputError(f"{written} is infinite, and leaves a rate with no finite value. Give it a finite one.")
        self._add(symbol := sp.Dummy(f"unread{len(self.made)}"), "an infinite term", error)
        self.infinite.add(symbol)
        return symbol

    def call(self, name: str, arguments: tuple[sp.Expr, ...], written: str) -> sp.Expr:
        """Of one of `OF_CONSTANTS`."""
        error = InputError(
            f"'{written}' is read only where its arguments are numbers or parameters with values. "
            "Write this term with if and the elementary functions."
        )
        self._add(function := sp.Function(f"{name}_{len(self.made)}"), f"'{written}'", error)
        self._functions[function] = name
        return self.computed(function(*arguments))

    def computed(self, formula: sp.Expr) -> sp.Expr:
        """With the value of each call whose arguments are numbers."""
        while ready := [c for c in formula.atoms(AppliedUndef) if all(a.is_number for a in c.args)]:
            with limits.building():
                values = {call: OF_CONSTANTS[self._functions[call.func]][1](*call.args) for call in ready}
            formula = definedness.substitute(formula, values)
        return formula

    def at_start(self, formula: sp.Expr) -> sp.Expr:
        return self.computed(definedness.substitute(formula, dict.fromkeys(self._times, sp.S.Zero)))

    def left_in(self, formula: sp.Basic) -> list[tuple[str, InputError]]:
        """Symbols come first, since in floor(t) the trouble is the time."""
        groups = formula.free_symbols, {call.func for call in formula.atoms(AppliedUndef)}
        return [entry for group in groups for own, entry in self.made.items() if own in group]
