"""The words of the claim language, as SymPy objects: predicates are conditions, and quantities are expressions."""

import re
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symharvest.errors import InputError
from symharvest.model.assumptions import SELECTORS
from symharvest.model.grammar import approximately

LINEAR_TYPES = ("stable", "unstable", "saddle", "node", "focus")
GLOBAL_WORDS = ("no_cycles", "bounded", "permanent", "globally_stable", "invariant")

# The kinds of argument in each way to use a word.
PREDICATES: dict[str, list[tuple[str, ...]]] = {
    **{
        name: [()]
        for name in (*LINEAR_TYPES, "supercritical", "subcritical", "bounded", "permanent", "globally_stable")
    },
    "hopf": [(), ("parameter",)],
    "saddle_node": [(), ("parameter",)],
    "transcritical": [("parameter",)],
    "pitchfork": [("parameter",)],
    "bogdanov_takens": [("parameter", "parameter")],
    "no_cycles": [(), ("region",)],
    "invariant": [("region",)],
}
QUANTITIES: dict[str, list[tuple[str, ...]]] = {
    **{name: [()] for name in ("trace", "det", "l1", "l2", "sigma")},
    "count": [("selector",)],
    "jacobian": [("variable", "variable")],
    "divergence": [("expression",)],
    "rate_of": [("expression",)],
    "center_flow": [("order",)],
}
_TYPESET = {"trace": r"\operatorname{tr} J", "det": r"\det J", "l1": r"\ell_1", "l2": r"\ell_2", "sigma": r"\sigma"}


class _Named(sp.Basic):
    is_word = True

    @property
    def word(self) -> str:
        return str(self.args[0].name)

    @property
    def arguments(self) -> tuple[sp.Basic, ...]:
        return self.args[1:]

    def __call__(self, *arguments: Any) -> Any:
        """A name may be given as a string."""
        given = [
            Str(a) if isinstance(a, str) else sp.true if a is True else sp.Integer(a) if isinstance(a, int) else a
            for a in arguments
        ]
        if not all(isinstance(argument, sp.Basic) for argument in given):
            raise InputError(f"{self.word} takes names or SymPy objects. Check its arguments.")
        return self.func(self.args[0], *given)

    def _sympystr(self, printer: Any) -> str:
        return self.word + (f"({', '.join(map(printer._print, self.arguments))})" if self.arguments else "")

    def _latex(self, printer: Any) -> str:
        name = _TYPESET.get(self.word) or r"\mathrm{" + self.word.replace("_", r"\_") + "}"
        shown = [
            rf"\mathrm{{{a.name}}}"
            if isinstance(a, Str) and a.name in SELECTORS
            else printer._print(sp.Symbol(a.name) if isinstance(a, Str) else a)
            for a in self.arguments
        ]
        return name + (rf"\left({', '.join(shown)}\right)" if shown else "")


class Predicate(_Named, Boolean):
    """Such as `stable` or `hopf(b)`. Join them with &, | and ~."""


class Quantity(_Named, sp.Expr):
    """Such as `trace` or `count("interior")`."""

    is_commutative = True
    is_extended_real = True


def word(name: str) -> Any:
    return (Predicate if name in PREDICATES else Quantity)(Str(name))


def words_in(*expressions: sp.Basic) -> list[Any]:
    nodes = (node for expression in expressions for node in sp.preorder_traversal(expression))
    return list(dict.fromkeys(node for node in nodes if isinstance(node, _Named)))


def approx(value: sp.Expr, digits: str) -> sp.Basic:
    """The condition `value ~= digits`: the value rounds to this decimal, which is given as text such as "0.160"."""
    if not re.fullmatch(r"[+-]?(\d{1,99}\.?\d{0,99}|\.\d{1,99})([eE][+-]?\d{1,3})?", str(digits)):
        raise InputError(f'{digits!r} is not a decimal. Write one such as "0.16".')
    return approximately(sp.S(value) if isinstance(value, int) else value, str(digits))


stable, unstable, saddle, node, focus = map(word, LINEAR_TYPES)
hopf, supercritical, subcritical = map(word, ("hopf", "supercritical", "subcritical"))
saddle_node, transcritical, pitchfork, bogdanov_takens = map(
    word, ("saddle_node", "transcritical", "pitchfork", "bogdanov_takens")
)
no_cycles, bounded, permanent, globally_stable, invariant = map(word, GLOBAL_WORDS)
trace, det, l1, l2, sigma, count, jacobian, divergence, rate_of, center_flow = map(word, QUANTITIES)
