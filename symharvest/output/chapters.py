"""The claims of a report as a paper has them: findings first, then theorems by group, and an appendix."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symharvest.claims.audit import Audit, Outcome, names_theorems
from symharvest.claims.claim import Claim
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.claims.words import l1, sigma
from symharvest.derivation import plain
from symharvest.derivation.blocks import BREAK, Block, Code, Figure, Heading, Step, Theorem, heading, step, text
from symharvest.derivation.collisions import formulas_in, with_names
from symharvest.derivation.prose import in_line
from symharvest.model.model import Model
from symharvest.output.glossary import Glossary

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
_LYAPUNOV_NUMBER = (
    "At a Hopf point, {} is Perko's Lyapunov number. It is a positive multiple of the first Lyapunov coefficient {}, "
    "so the cycles that are born there are stable when it is negative."
)


def findings(verdicts: Verdicts) -> list[Block]:
    """The standing of each theorem, or else a row for each claim."""
    if not names_theorems(verdicts):
        return [verdicts.table(), verdicts.tally()]
    audit = Audit.of(("", verdict) for verdict in verdicts)
    return [*audit.tally(), audit.table(briefly=True), *audit.legend(), BREAK, *audit.shared_causes()]


class Chapters:
    """Writes verdicts in the order of the document, and remembers which models and notes the reader has met.

    `models` are those that the document has stated. `pictures` go with the verdicts at those positions. With a
    `paper`, whose claims a command can show, the appendix leaves out long proofs.
    """

    def __init__(self, verdicts: Verdicts, models: Sequence[Model], pictures: Mapping[int, Figure], paper: str) -> None:
        self._paper = paper
        self._pictures = {id(verdicts[position]): figure for position, figure in pictures.items()}
        self._general = cache(Model.without_values)
        self._stated = set(map(self._general, models))
        self._claims = _claims_of(verdicts)
        self._is_one_model = len(self._stated | {self._general(claim.model) for claim in self._claims}) == 1
        self._usual = self._general(models[0]) if len(models) == 1 else None  # what a part is about, unless it says
        self._notes: dict[str, str] = {}
        self._refrain = _refrain(verdicts)
        self._is_grouped = names_theorems(verdicts)
        everything = Outcome("", "", False, tuple(verdicts))
        self._groups = list(Audit.of(("", v) for v in verdicts)) if self._is_grouped else [everything]
        self._parts = [*(group.results for group in self._groups), *(group.support for group in self._groups)]
        self._glossary = Glossary(list(map(_claims_of, self._parts)))

    def theorems(self) -> Iterator[Block]:
        yield heading("Theorems and proofs")
        yield step(_CONVENTIONS)
        yield from [step(_SOURCES)] if self._is_grouped else ()
        if self._usual is not None and not self._is_one_model:
            yield step("A statement is about the model that was analysed above, unless it or its part names another.")
        if self._refrain:
            yield step("For every exact counterexample: {}", self._refrain.sentence)
        if any(sp.Tuple(*claim.hypotheses, claim.conclusion).has(sigma) for claim in self._claims):
            yield step(_LYAPUNOV_NUMBER, sigma, l1)
        if shared := self._glossary.shared():
            yield heading("Notation", level=2) if self._is_grouped else BREAK
            yield from shared
        for index, group in enumerate(self._groups):
            yield from self._opening(group, text(" — {}", group.standing))
            yield from self._part(index, is_brief=False)

    def appendix(self) -> Iterator[Block]:
        groups = [(index, group) for index, group in enumerate(self._groups, len(self._groups)) if group.support]
        if groups:
            yield Heading(("Steps, misprints and examples",), opens="appendix")
            yield step("A mistake in one of these does not by itself decide the result that it belongs to.")
        if groups and self._paper:
            command = Code(f"symharvest check {self._paper} --claim ID")
            yield step("Only short proofs are printed here, and {} gives any of them.", command)
        for index, group in groups:
            yield from self._opening(group, ())
            yield from self._part(index, is_brief=True)

    def _opening(self, group: Outcome, standing: Any) -> Iterator[Block]:
        if self._is_grouped:
            is_numbered = group.theorem.startswith(("Theorem", "Lemma", "Proposition", "Corollary", "Remark"))
            name = "the source's " * is_numbered + group.theorem
            name = f"Our addition to {name}" if group.own and is_numbered else name
            yield heading("{}{}", "T" + name[1:] if name.startswith("the source's") else name, standing, level=2)

    def _part(self, index: int, is_brief: bool) -> Iterator[Block]:
        """A part names the model that most of its claims are about, and each other claim names its own."""
        models = Counter(self._general(claim.model) for claim in _claims_of(self._parts[index]))
        main = max(models, key=lambda model: (model == self._usual, models[model]), default=self._usual)
        yield from self._naming(main, "This part is about") if main is not None and main != self._usual else ()
        yield from self._glossary.of_part(index)
        for verdict in self._parts[index]:
            for link, theorem in zip(verdict.chain, verdict.theorems(), strict=True):
                if not link.claim.missing and (model := self._general(link.claim.model)) != main:
                    theorem = replace(theorem, statement=(*self._naming(model, "Consider"), *theorem.statement))
                theorem = self._without_repeated_note(theorem, link.claim)
                theorem = replace(theorem, argument=tuple(item for item in theorem.argument if item != self._refrain))
                marks = self._glossary.marks(link.claim)
                theorem = self._brief(theorem, link) if is_brief else theorem
                yield with_names(theorem, marks) if marks else theorem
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

    def _naming(self, model: Model, opening: str) -> list[Step]:
        """A model's equations are given where it first occurs, and again only if it has no name."""
        if model in self._stated and model.name:
            return [step("{} the model “{}”.", opening, model.name)]
        self._stated.add(model)
        first, *rest = (block for block in model.summary() if isinstance(block, Step))
        return [
            replace(first, sentence=text("{} the model{}", opening, model.name and text(" “{}”:", model.name))),
            *rest,
        ]


def _claims_of(verdicts: Iterable[Verdict]) -> list[Claim]:
    return [link.claim for verdict in verdicts for link in verdict.chain if not link.claim.missing]


def _refrain(verdicts: Verdicts) -> Step | None:
    """A sentence without formulas that closes every exact counterexample."""
    endings = [v.steps[-1:] for v in verdicts if v.verdict == "refuted" and v.witness and v.basis == "exact"]
    if len(endings) > 1 and len(set(endings)) == 1 and endings[0] and not any(True for _ in formulas_in(endings[0])):
        return endings[0][0]
    return None
