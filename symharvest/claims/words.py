"""The words of the claim language, as SymPy objects: predicates are conditions, and quantities are expressions."""

import re
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symharvest.derivation.blocks import Compound, Label
from symharvest.errors import InputError
from symharvest.local import labels
from symharvest.model.text.grammar import approximately
from symharvest.runtime.budget import DEFAULT_BUDGET

LINEAR_TYPES = ("stable", "unstable", "saddle", "node", "focus")
CONNECTIONS = ("homoclinic", "heteroclinic")
CYCLE_SELECTORS = ("cycles", "stable_cycles")
AT_LEAST = "at_least"  # at_least(selector, n) is what a count of cycles is written out as. No user types it.
GLOBAL_WORDS = (
    *("no_cycles", "bounded", "permanent", "globally_stable", "invariant", "eventually", "oscillates"),
    *(*CONNECTIONS, AT_LEAST),
)
WHILE_SLIDING = (*LINEAR_TYPES, *GLOBAL_WORDS, "count", "r0")  # the words that have a meaning at a pseudo-equilibrium
HARVEST_WORDS = ("max_yield", "pontryagin")
_EFFORT_COUNTS = (1, 2, 3)
ONE_PARAMETER = ("transcritical", "pitchfork", "forward", "backward")
TWO_PARAMETERS = {"bogdanov_takens": "Bogdanov-Takens", "cusp": "cusp", "bautin": "Bautin"}

# The kinds of argument in each way to use a word.
PREDICATES: dict[str, list[tuple[str, ...]]] = {
    **{
        name: [()]
        for name in (*LINEAR_TYPES, "supercritical", "subcritical", "bounded", "permanent", "globally_stable")
    },
    "hopf": [(), ("parameter",)],
    "saddle_node": [(), ("parameter",)],
    **{name: [("parameter",)] for name in ONE_PARAMETER},
    **{name: [("parameter", "parameter")] for name in ("cusp", "bautin")},
    "bogdanov_takens": [("parameter",) * 2, ("parameter",) * 3],
    "zero_hopf": [()],
    "max_yield": [("catch", *("effort",) * count) for count in _EFFORT_COUNTS],
    "pontryagin": [("profit", "discount", *("effort",) * count) for count in _EFFORT_COUNTS],
    "oscillates": [()],
    **{name: [("parameter",)] for name in CONNECTIONS},
    "no_cycles": [(), ("region",)],
    "invariant": [("region",)],
    "eventually": [("region",)],
}
QUANTITIES: dict[str, list[tuple[str, ...]]] = {
    **{name: [()] for name in ("trace", "det", "l1", "l2", "sigma", "r0")},
    "count": [("selector",)],
    "jacobian": [("variable", "variable")],
    "divergence": [("expression",)],
    "rate_of": [("expression",)],
    "center_flow": [("order",)],
    "codimension": [()],
}
# How each word reads in a document; #1 and #2 are its arguments.
_TYPESET = {
    "trace": r"\operatorname{tr} J",
    "det": r"\det J",
    "l1": r"\ell_1",
    "l2": r"\ell_2",
    "sigma": r"\sigma",
    "r0": r"\mathcal{R}_0",
    "count(interior)": r"n_{\text{interior equilibria}}",
    "count(boundary)": r"n_{\text{boundary equilibria}}",
    "count(all)": r"n_{\text{equilibria}}",
    "count(sliding)": r"n_{\text{pseudo-equilibria}}",
    "count(cycles)": r"n_{\text{cycles}}",
    "count(stable_cycles)": r"n_{\text{stable cycles}}",
    "codimension": r"\operatorname{codim}",
    "bogdanov_takens(3)": r"\text{it is a cusp of codimension three, unfolded by } #1, #2 \text{ and } #3",
    "oscillates": r"\text{every moving orbit is drawn to a cycle}",
    "homoclinic(1)": r"\text{a saddle is joined to itself for some } #1",
    "heteroclinic(1)": r"\text{two saddles are joined for some } #1",
    "jacobian(2)": r"J_{#1, #2}",
    "divergence(1)": r"\operatorname{div}\left(\left(#1\right) f\right)",
    "rate_of(1)": r"\frac{\mathrm{d}}{\mathrm{d}t}\left(#1\right)",
    "center_flow(1)": r"a_{\text{center}, #1}",
    **{name: rf"\text{{it is {name}}}" for name in ("stable", "unstable")},
    **{name: rf"\text{{it is a {name}}}" for name in ("saddle", "node", "focus")},
    **{name: rf"\text{{it is a {name} Hopf point}}" for name in ("supercritical", "subcritical")},
    "hopf": r"\text{it is a Hopf point}",
    "hopf(1)": r"\text{it is a Hopf point, transversal in } #1",
    "saddle_node": r"\text{it is a saddle-node}",
    "saddle_node(1)": r"\text{it is a saddle-node bifurcation in } #1",
    **{f"{name}(1)": rf"\text{{it is a {name} bifurcation in }} #1" for name in ONE_PARAMETER},
    **{
        f"{word}(2)": rf"\text{{it is a {name} bifurcation in }} #1 \text{{ and }} #2"
        for word, name in TWO_PARAMETERS.items()
    },
    **{
        f"max_yield({count})": rf"\text{{it is a maximum of the yield }} #1 \text{{ in }} {efforts}"
        for count, efforts in enumerate(("#2", "#2, #3", "#2, #3, #4"), 2)
    },
    **{
        f"pontryagin({count})": rf"\text{{it is a Pontryagin point of }} #1 \text{{ in }} {own} \text{{ at rate }} #2"
        for count, own in enumerate(("#3", "#3, #4", "#3, #4, #5"), 3)
    },
    "zero_hopf": r"\text{it is a zero-Hopf point}",
    "no_cycles": r"\text{no orbit is closed}",
    "no_cycles(1)": r"\text{no closed orbit lies in } \left\{#1\right\}",
    "bounded": r"\text{orbits are bounded}",
    "permanent": r"\text{the system is permanent}",
    "globally_stable": r"\text{it is globally stable}",
    "invariant(1)": r"\left\{#1\right\} \text{ is invariant}",
    "eventually(1)": r"\left\{#1\right\} \text{ is approached by every orbit}",
}
_LABELS = {
    "trace": labels.TRACE,
    "det": labels.DET,
    "sigma": labels.SIGMA,
    "r0": labels.R0,
    "l1": labels.lyapunov(1),
    "l2": labels.lyapunov(2),
}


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
        template = _TYPESET.get(str(self)) or _TYPESET.get(f"{self.word}({len(self.arguments)})")
        if template is None:
            return r"\mathrm{" + self.word.replace("_", r"\_") + "}"
        shown = [printer._print(sp.Symbol(a.name) if isinstance(a, Str) else a) for a in self.arguments]
        return re.sub(r"#(\d)", lambda match: shown[int(match[1]) - 1], template)


class Predicate(_Named, Boolean):
    """Such as `stable` or `hopf(b)`. Join them with &, | and ~."""

    @staticmethod
    def negated_latex(phrase: str) -> str:
        """Each phrase has one "is" or "are", or else begins with "no"."""
        if phrase.startswith(r"\text{no "):
            return phrase.replace("no ", "some ", 1)
        return re.sub(r" (is|are) ", r" \1 not ", phrase, count=1)

    def __bool__(self) -> bool:
        raise InputError(
            f"Python's not, and, or cannot be used on `{self}`. Write ~, & and |, or give the claim as text."
        )


class Quantity(_Named, sp.Expr):
    """Such as `trace` or `count("interior")`."""

    is_commutative = True
    is_extended_real = True

    @property
    def label(self) -> Label | None:
        """Its notation, if that holds a letter that a model may use too."""
        parts = [sp.Symbol(a.name) if isinstance(a, Str) else a for a in self.arguments]
        if self.word == "jacobian" and len(parts) == 2:
            return Compound("jacobian(#2, #3)", "#1_{#2, #3}", labels.JACOBIAN, *parts)
        if self.word == "divergence" and parts == [1]:
            return Compound("divergence(1)", r"\operatorname{div} #1", labels.FIELD)
        if self.word == "divergence" and parts:
            return Compound(
                "divergence(#2)", r"\operatorname{div}\left(\left(#2\right) #1\right)", labels.FIELD, *parts
            )
        return _LABELS.get(self.word)


class ReproductionNumber(Quantity):
    """The word `r0`. Called on a model, it is also the function that computes R0."""

    def __call__(  # type: ignore[override]
        self, model: Any, infected: Any = None, *, vary: Any = None, budget: float = DEFAULT_BUDGET
    ) -> Any:
        """R0 by the next-generation matrix, with its sensitivity indices and the direction of its bifurcation."""
        from symharvest.local.reproduction import reproduction_number

        return reproduction_number(model, infected, vary=vary, budget=budget)


@cache
def word(name: str) -> Any:
    return (Predicate if name in (*PREDICATES, AT_LEAST) else ReproductionNumber if name == "r0" else Quantity)(
        Str(name)
    )


def words_in(*expressions: sp.Basic) -> list[Any]:
    """In a fixed order, which `preorder_traversal` does not keep inside And and Or."""
    return list(dict.fromkeys(found for expression in expressions for found in _words_in(expression)))


@lru_cache(maxsize=8192)
def _words_in(node: sp.Basic) -> tuple[Any, ...]:
    return (*[node] * isinstance(node, _Named), *words_in(*node.args))


def is_global(*conditions: sp.Basic) -> bool:
    return any(used.word in GLOBAL_WORDS for used in words_in(*conditions))


def domain_for(name: str, domain: str) -> str:
    """Permanence is about species that do not die out, so it speaks of positive states in any domain."""
    return "positive" if name == "permanent" else domain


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
no_cycles, bounded, permanent, globally_stable, invariant, eventually, oscillates = map(word, GLOBAL_WORDS[:7])
max_yield, pontryagin = map(word, HARVEST_WORDS)
homoclinic, heteroclinic, at_least = map(word, (*CONNECTIONS, AT_LEAST))
forward, backward, cusp, bautin, zero_hopf = map(word, ("forward", "backward", "cusp", "bautin", "zero_hopf"))
trace, det, l1, l2, sigma, r0, count, jacobian, divergence, rate_of, center_flow, codimension = map(word, QUANTITIES)
