"""The results of a division of the parameters into regimes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from symharvest.derivation.blocks import BREAK, Block, Step, Table, Text, Theorem, equations, listed, step, table
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.plain import UNABRIDGED
from symharvest.derivation.prose import in_line, running
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local.domain_notes import in_domain
from symharvest.local.shorthand import PolynomialRoot
from symharvest.model.model import Model

_NAMES = {
    "hopf": "a Hopf point",
    "border": "a switch changes at an equilibrium",
    "edge": "an equilibrium meets the edge of the domain or a pole",
    "infinity": "an equilibrium escapes to infinity",
    "degenerate": "an equilibrium is degenerate",
}


@dataclass(frozen=True, repr=False)
class Regime(Result):
    """One open case, with the numbers of `interior` equilibria, `stable` ones among them, and stable boundary ones.

    `when` is in the parameters and the named thresholds. The counts are proved wherever it holds and none of the
    `exceptions` is zero.
    """

    when: sp.Basic
    interior: int
    stable: int
    stable_boundary: int
    example: ByName[sp.Symbol, sp.Expr]
    exceptions: tuple[sp.Expr, ...] = ()
    wording: Text = ()
    stable_states: tuple[Text, ...] = ()

    def summary(self) -> Sequence[Block]:
        return [_table([self])]


@dataclass(frozen=True)
class Border:
    """Where `when` holds, a bifurcation of this kind parts the pairs of regimes `between`, by their positions."""

    kind: str
    when: sp.Basic
    between: tuple[tuple[int, int], ...]


@dataclass(frozen=True, repr=False)
class Regimes(Listing[Regime]):
    """Disjoint open cases. `complete` is true only with a proof that they cover all parameters off their borders.

    `thresholds` gives the names that the cases use. One with no closed form is in `roots`, and is None unless it is a
    number. `existence` is the condition for each number of interior equilibria, if those are all known.
    It may fail on a thin set.
    """

    model: Model
    varied: sp.Symbol | None
    regimes: tuple[Regime, ...] = ()
    complete: bool = False
    thresholds: ByName[sp.Symbol, sp.Expr | None] = field(default_factory=ByName)
    roots: ByName[sp.Symbol, PolynomialRoot] = field(default_factory=ByName)
    borders: tuple[Border, ...] = ()
    existence: ByName[int, sp.Basic] = field(default_factory=ByName)
    definitions: tuple[Step, ...] = ()
    findings: tuple[Step, ...] = ()  # on existence, and on the order of the cases
    states: tuple[Step, ...] = ()  # what the names of the equilibria stand for
    proof: tuple[Step, ...] = ()
    notes: tuple[Step, ...] = ()
    scope: Text = ()  # the range of the varied parameter

    listed_field = "regimes"

    def summary(self) -> Sequence[Block]:
        blocks = [*self.definitions, *running(self.findings), *self._listing(), *self.closing()]
        return kept_apart(blocks, self.model.vocabulary.names)

    def derivation(self) -> Sequence[Block]:
        if not self.regimes:
            return self.summary()
        claim = step("In each case of the table below, the equilibria are as it says.")
        statement = in_line([*self.definitions, *self.findings, claim, *self.closing()])
        blocks = [Theorem("Theorem", ("regimes",), statement, self.proof), *self._listing()]
        return kept_apart(blocks, self.model.vocabulary.names)

    def _listing(self) -> list[Block]:
        rows = [(own.when, _NAMES.get(own.kind, f"a {own.kind} bifurcation"), _pairs(own)) for own in self.borders]
        borders = [table(["border", "what happens", "between the cases"], rows)] if rows else []
        return (
            [BREAK, _table(self.regimes), *self.states, BREAK, *borders, *[BREAK] * bool(borders)]
            if self.regimes
            else []
        )

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        steps = list(self.notes)
        if any(value is None for value in self.thresholds.values()):
            steps.append(step("A comparison with a root that does not exist counts as false."))
        if thin := [number for number, regime in enumerate(self.regimes, 1) if regime.exceptions]:
            sentence = "In case{} {}, the counts are not proved on a thin set, where an equilibrium may be degenerate."
            steps.append(step(sentence, "s" * (len(thin) > 1), listed(thin)))
            polynomials = dict.fromkeys(polynomial for regime in self.regimes for polynomial in regime.exceptions)
            steps += [step("That set lies among the zeros of", show=polynomials)] * UNABRIDGED.get()
        known = (
            "The cases are disjoint, and apart from their borders they cover all parameters{} {}."
            if self.complete
            else "The cases are not proved to cover all parameters{} {}."
            if self.regimes
            else "No case was settled{} {}."
        )
        return [*steps, step(known, self.scope, in_domain(self.model, [self.varied] * bool(self.scope)))]


def _pairs(border: Border) -> Text:
    return listed((f"{first + 1} and {second + 1}" for first, second in border.between), ", ") or ("several",)


def _table(regimes: Sequence[Regime]) -> Table:
    rows = (
        (n, own.wording, own.interior, listed(own.stable_states, ", ") or "none", listed(equations(own.example), ", "))
        for n, own in enumerate(regimes, 1)
    )
    return table(["case", "when", "interior equilibria", "stable", "example"], rows)
