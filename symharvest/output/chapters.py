"""The claims of a report as a paper has them: findings first, then theorems by group, and an appendix."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symharvest.claims import phrasing
from symharvest.claims.audit import Audit, Outcome, names_theorems
from symharvest.claims.claim import Claim
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.derivation import plain
from symharvest.derivation.blocks import BREAK, Block, Code, Figure, Heading, Step, Theorem, heading, step, text
from symharvest.derivation.collisions import formulas_in
from symharvest.derivation.prose import in_line
from symharvest.model.model import Model

LONGEST_PROOF_OF_A_STEP = 400  # characters; the appendix of a built-in paper leaves out a longer one
LONGEST_REPEATED_NOTE = 80

_CONVENTIONS = (
    "A statement holds for all parameter values that its model allows, unless it says otherwise, and it is silent "
    "where one of its hypotheses or its point is undefined. A point that it gives by formulas is called an equilibrium "
    "if the rates vanish there, even outside the domain. Orbits are followed for as long as they stay in the domain. "
    "An entry of the Jacobian is indexed by the state of its rate, then the state by which it is differentiated. "
    "What is proved is a Theorem, and anything else is a Claim."
)
_SOURCES = "The numbers are our own. The source's place and a paraphrase of its words follow each statement."


def findings(verdicts: Verdicts) -> list[Block]:
    """The standing of each theorem, or else a row for each claim."""
    if not names_theorems(verdicts):
        return [verdicts.table(), verdicts.tally()]
    audit = Audit.of(("", verdict) for verdict in verdicts)
    return [*audit.tally(), audit.table(briefly=True), *audit.legend(), BREAK, *audit.shared_causes()]


class Chapters:
    """Writes verdicts in the order of the document, and remembers which names and models the reader has met.

    `models` are those that the document has stated. `pictures` go with the verdicts at those positions. With a
    `paper`, whose claims a command can show, the appendix leaves out long proofs.
    """

    def __init__(self, verdicts: Verdicts, models: Sequence[Model], pictures: Mapping[int, Figure], paper: str) -> None:
        self._verdicts, self._paper = verdicts, paper
        self._pictures = {id(verdicts[position]): figure for position, figure in pictures.items()}
        self._general = cache(Model.without_values)
        self._stated = set(map(self._general, models))
        self._claims = [link.claim for verdict in verdicts for link in verdict.chain]
        self._is_one_model = len(self._stated | {self._general(claim.model) for claim in self._claims}) == 1
        self._usual = self._general(models[0]) if len(models) == 1 else None  # what a group is about, unless it says
        self._model = self._usual
        self._meanings: dict[sp.Symbol, Any] = {}
        self._notes: dict[str, str] = {}
        self._refrain = _refrain(verdicts)
        self._is_grouped = names_theorems(verdicts)
        everything = Outcome("", "", False, tuple(verdicts))
        self._groups = list(Audit.of(("", v) for v in verdicts)) if self._is_grouped else [everything]

    def theorems(self) -> Iterator[Block]:
        yield heading("Theorems and proofs")
        yield step(_CONVENTIONS)
        yield from [step(_SOURCES)] if self._is_grouped else ()
        if self._usual is not None and not self._is_one_model:
            yield step("Each part is about the model that was analysed above, until it names another.")
        if self._refrain:
            yield step("For every exact counterexample: {}", self._refrain.sentence)
        if shared := self._shared_notation():
            yield BREAK
            yield from phrasing.notation(shared, "Throughout, write")
        for group in self._groups:
            yield from self._opening(group, text(" — {}", group.standing))
            for verdict in group.results:
                yield from self._written(verdict, is_brief=False)

    def appendix(self) -> Iterator[Block]:
        groups = [group for group in self._groups if group.support]
        if groups:
            yield Heading(("Steps, misprints and examples",), opens="appendix")
            yield step("A mistake in one of these does not by itself decide the result that it belongs to.")
        if groups and self._paper:
            command = Code(f"symharvest check {self._paper} --claim ID")
            yield step("Only short proofs are printed here, and {} gives any of them.", command)
        for group in groups:
            yield from self._opening(group, ())
            for verdict in group.support:
                yield from self._written(verdict, is_brief=True)

    def _opening(self, group: Outcome, standing: Any) -> Iterator[Block]:
        self._model = self._usual
        if self._is_grouped:
            is_numbered = group.theorem.startswith(("Theorem", "Lemma", "Proposition", "Corollary", "Remark"))
            name = "the source's " * is_numbered + group.theorem
            name = f"Our addition to {name}" if group.own and is_numbered else name
            yield heading("{}{}", "T" + name[1:] if name.startswith("the source's") else name, standing, level=2)

    def _written(self, verdict: Verdict, is_brief: bool) -> Iterator[Block]:
        for link, theorem in zip(verdict.chain, verdict.theorems(), strict=True):
            if not link.claim.missing:
                yield from self._setting(self._general(link.claim.model))
                yield from self._notation(link.claim)
            theorem = self._without_repeated_note(theorem, link.claim)
            theorem = replace(theorem, argument=tuple(item for item in theorem.argument if item != self._refrain))
            yield self._brief(theorem, link) if is_brief else theorem
        if id(verdict) in self._pictures:
            yield self._pictures[id(verdict)]

    def _brief(self, theorem: Theorem, verdict: Verdict) -> Theorem:
        is_long = len(plain.render(verdict.steps)) > LONGEST_PROOF_OF_A_STEP
        if self._paper and is_long:
            theorem = replace(theorem, argument=tuple(item for item in theorem.argument if item not in verdict.steps))
        return replace(theorem, argument=in_line(theorem.argument))

    def _without_repeated_note(self, theorem: Theorem, claim: Claim) -> Theorem:
        first = self._notes.setdefault(claim.note, claim.id)
        if first == claim.id or len(claim.note) <= LONGEST_REPEATED_NOTE:
            return theorem
        pointer = step("It is read as {} is.", Code(first))
        return replace(theorem, remark=tuple(pointer if s.sentence == (claim.note,) else s for s in theorem.remark))

    def _setting(self, model: Model) -> Iterator[Block]:
        """Which model the next statements are about, if that is in doubt."""
        if model == self._model:
            return
        self._model = model
        if model == self._usual:
            yield step("We return to the model that was analysed above.")
        elif model in self._stated and model.name:
            yield step("The model here is “{}”.", model.name)
        else:
            self._stated.add(model)
            first, *rest = model.summary()
            assert isinstance(first, Step)
            yield replace(first, sentence=text("The model here is{}", model.name and text(" “{}”:", model.name)))
            yield from rest

    def _notation(self, claim: Claim) -> list[Step]:
        """The names that are new, or that have another meaning now."""
        changed = {name: meaning for name, meaning in _meanings(claim).items() if self._meanings.get(name) != meaning}
        is_reused = any(name in self._meanings for name in changed)
        self._meanings |= changed
        return phrasing.notation({name: claim.where[name] for name in changed}, "Now write" if is_reused else "Write")

    def _shared_notation(self) -> dict[sp.Symbol, sp.Expr]:
        """The names that have one meaning in the whole document, and that several groups or claims use."""
        every = [(claim, _meanings(claim)) for claim in self._claims if not claim.missing]
        senses = Counter(name for name, _ in {pair for _, meanings in every for pair in meanings.items()})
        users = Counter(name for name, _ in {(n, claim.theorem) for claim, meanings in every for n in meanings})
        shared: dict[sp.Symbol, sp.Expr] = {}
        for claim, meanings in every:
            for name, definition in claim.where.items():
                needs = definition.free_symbols & claim.where.keys()
                if senses[name] == 1 and users[name] > 1 and needs <= shared.keys():
                    shared[name], self._meanings[name] = definition, meanings[name]
        return shared


def _refrain(verdicts: Verdicts) -> Step | None:
    """A sentence without formulas that closes every exact counterexample."""
    endings = [v.steps[-1:] for v in verdicts if v.verdict == "refuted" and v.witness and v.basis == "exact"]
    if len(endings) > 1 and len(set(endings)) == 1 and endings[0] and not any(True for _ in formulas_in(endings[0])):
        return endings[0][0]
    return None


def _meanings(claim: Claim) -> dict[sp.Symbol, Any]:
    """A name also changes its meaning when a name in its definition does."""
    found: dict[sp.Symbol, Any] = {}
    for name, definition in claim.where.items():
        found[name] = (definition, frozenset((used, found[used]) for used in definition.free_symbols if used in found))
    return found
