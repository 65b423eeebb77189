"""Verdicts on claims."""

from __future__ import annotations

import os
import re
import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symharvest.claims import phrasing
from symharvest.claims.claim import Claim
from symharvest.claims.words import is_global
from symharvest.derivation import plain
from symharvest.derivation.blocks import (
    Block,
    Code,
    Step,
    Table,
    Text,
    Theorem,
    equations,
    heading,
    joined,
    listed,
    step,
    table,
    text,
)
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.result import ByName, Listing, Result

LONGEST_WITH_REASONS = 20
VERDICTS = ("proved", "refuted", "vacuous", "supported", "undecided", "uncheckable")
_OPENINGS = {"proved": "Proof", "refuted": "Disproof", "vacuous": "Reason"}


@dataclass(frozen=True)
class Repair:
    """A change under which a claim is proved, and not vacuously."""

    change: Text
    claim: Claim

    def __str__(self) -> str:
        return plain.sentence(self.change)


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """`verdict` is "proved", "refuted", "vacuous", "supported", "undecided" or "uncheckable".

    `witness` holds the parameters and the state of a counterexample, or of the example for an `exists` claim.
    `basis` is "numerical" when the verdict rests on a computed orbit. `samples` counts the points that met the
    hypotheses and did not fail. `correction` is the verdict on the claim's own correction.
    """

    claim: Claim
    verdict: str
    explanation: Text
    basis: str = "exact"
    witness: ByName[sp.Symbol, sp.Expr] | None = None
    samples: int = 0
    steps: tuple[Step, ...] = ()
    repairs: tuple[Repair, ...] = ()
    correction: Verdict | None = None
    origin: str = ""  # the file or built-in name of the claim's model
    obligations: tuple[str, ...] = ()  # in SMT-LIB, the formulas that z3 alone shows to have no solution

    @property
    def solver(self) -> bool:
        """Whether some step rests on z3's word alone."""
        return any(item.basis == "solver" for item in self.steps)

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def reason(self) -> str:
        return plain.sentence(*kept_apart([self.explanation], self.claim.names))

    @property
    def fails(self) -> bool:
        return self.verdict in ("refuted", "vacuous")

    @property
    def caveat(self) -> str:
        """Why its failure may be unfair to the source."""
        return self.claim.caveat if self.fails else ""

    @property
    def chain(self) -> list[Verdict]:
        """This verdict, that on its correction, and so on."""
        return [self, *(self.correction.chain if self.correction is not None else ())]

    @property
    def command(self) -> str | None:
        """The command that shows the equilibria at the witness."""
        if self.witness is None:
            return None
        model, witness = self.claim.model, self.witness
        typed = "; ".join(f"{v}' = {plain.model_language(rate)}" for v, rate in model.guarded.items())
        used = model.parameters if self.origin else model.without_values().free_parameters
        values = ",".join(f"{p}={_typed(witness[p])}" for p in used)
        walls = self.claim.region if self.origin else model.region
        is_real = (model.domain == "real" and not self.origin) or (
            model.domain == "positive" and any(witness[v].is_negative for v in model.variables)
        )
        source = (
            _quoted(self.origin)
            if self.origin
            else f'"{typed}"'
            if re.fullmatch(r"[\w\s'=;+\-*/^(),.<>]*", typed)
            else _quoted(typed)
        )
        return " ".join(
            [
                "symharvest analyze",
                source,
                *(["--set", _quoted(values)] if values else []),
                *["--domain real"] * is_real,
                *(f"--region {_quoted(plain.model_language(wall))}" for wall in walls),
            ]
        )

    def __bool__(self) -> bool:
        """True only for a proved claim, so that `assert check(claim)` means what it says."""
        return self.verdict == "proved"

    def _outcome(self) -> list[Step]:
        label = self.verdict.capitalize() + (
            " (numerical)" if self.basis == "numerical" and self.verdict == "refuted" else ""
        )
        found = [step("{}. {}", label, self.explanation)]
        found += [step("This may be unfair: {}.", self.caveat)] if self.caveat else []
        if self.witness is not None:
            found.append(
                step(
                    "The {} is {}.",
                    "example" if self.claim.exists else "counterexample",
                    listed(equations(self.witness), ", "),
                )
            )
        return found

    def _repairs(self) -> list[Step]:
        return [step("It is proved {}.", repair.change) for repair in self.repairs]

    def _remarks(self) -> Text:
        said = kept_apart([*self._outcome(), *self._repairs()], self.claim.names)
        return joined((item.sentence for item in said), " ")

    def _remedies(self) -> list[Block]:
        blocks: list[Block] = [*self._repairs()]
        if self.correction is not None:
            opening = (
                "What holds instead"
                if self.correction.verdict == "proved"
                else f"A correction, which is {self.correction.verdict}"
            )
            blocks += [step("{}: {}", opening, self.correction.claim.text), *self.correction.claim.statement()]
        return blocks

    def summary(self) -> Sequence[Block]:
        return kept_apart([*self.claim.summary(), *self._outcome(), *self._remedies()], self.claim.names)

    def theorems(self) -> list[Theorem]:
        """One for each verdict of the chain, with its argument. The definitions of their names are left out."""
        found = [self._theorem(self._as_cited()), *(link._theorem(link._as_correction()) for link in self.chain[1:])]
        return kept_apart(found, (name for link in self.chain for name in link.claim.names))

    def _as_cited(self) -> list[Step]:
        claim = self.claim
        place = claim.source if claim.own else claim.source and f"Source, {claim.source}"
        cited = f"{place}: {claim.text}" if place and claim.text else claim.text or (place and f"{place}.")
        remark = [step("{}", said) for said in (cited, claim.note) if said]
        return [*remark, step("† The verdict may be unfair: {}.", self.caveat)] if self.caveat else remark

    def _as_correction(self) -> list[Step]:
        opening = "This holds instead" if self else "This is proposed instead"
        said = step("{}: {}", opening, self.claim.text) if self.claim.text else step("{} of the claim above.", opening)
        return [said, *([step("{}", self.claim.note)] if self.claim.note else [])]

    def _theorem(self, remark: list[Step]) -> Theorem:
        claim = self.claim
        label = self.verdict + " numerically" * (self.basis == "numerical" and self.verdict == "refuted")
        title = listed([*([Code(self.id)] if self.id else []), *([] if self else [label])], ", ")
        if claim.missing:
            return Theorem("Claim", title, tuple(remark), (Step(self.explanation),), "Not checked", is_settled=False)
        is_argued = any(item.sentence and _ends_with(self.explanation, item.sentence) for item in self.steps)
        has_state = claim.speaks_of_states or (is_global(*claim.hypotheses, claim.conclusion) and not is_argued)
        idle = (*claim.set, *(() if has_state else claim.model.variables))
        values = {name: value for name, value in (self.witness or {}).items() if name not in idle}
        argument = [step("Take {}.", listed(equations(values)))] if values else []
        if not (is_argued or (self and self.steps and self.witness is None)):  # otherwise it only sums up the steps
            argument.append(Step(self.explanation))
        argument += [*self.steps, *(step("The claim is proved {}.", repair.change) for repair in self.repairs)]
        opening = (
            "Counterexample" if self.verdict == "refuted" and self.witness else _OPENINGS.get(self.verdict, "Status")
        )
        statement = tuple(phrasing.statement(claim))
        return Theorem(
            "Theorem" if self else "Claim",
            title,
            statement,
            tuple(argument),
            opening,
            bool(self) or self.fails,
            tuple(remark),
        )

    def derivation(self) -> Sequence[Block]:
        is_variant = self.claim.model.name and not self.origin
        blocks: list[Block] = [step("The model is “{}”.", self.claim.model.name)] if is_variant else []
        known: dict[sp.Symbol, sp.Expr] = {}
        for link, theorem in zip(self.chain, self.theorems(), strict=True):
            where = {} if link.claim.missing else link.claim.where
            is_consistent = all(known.get(name, meaning) == meaning for name, meaning in where.items())
            blocks += [
                *phrasing.notation({n: m for n, m in where.items() if not (is_consistent and n in known)}),
                theorem,
            ]
            known = {**known, **where} if is_consistent else dict(where)
            if link is self and self.command:
                blocks.append(step("To reproduce it: {}", Code(self.command)))
        return blocks


def _ends_with(whole: Text, end: Text) -> bool:
    return whole[-len(end) :] == end


def _row(verdict: Verdict) -> tuple[Code, str, Text]:
    marks = " [our own result]" * verdict.claim.own + (verdict.caveat and f" [† {verdict.caveat}]")
    return Code(verdict.id), verdict.verdict + "†" * bool(verdict.caveat), text("{}{}", verdict.claim.headline(), marks)


def _quoted(argument: str) -> str:
    """The shell of Windows knows only double quotes."""
    quoted = shlex.quote(argument)
    return f'"{argument}"' if os.name == "nt" and quoted != argument else quoted


def _typed(value: sp.Expr) -> str:
    """The language has no name for a root of high degree."""
    return str(value.evalf(30)) if value.has(sp.CRootOf, sp.Float) else plain.model_language(value).replace(" ", "")


@dataclass(frozen=True, repr=False)
class Verdicts(Listing[Verdict]):
    """The verdicts on several claims. Index it by position or by a claim's id."""

    verdicts: tuple[Verdict, ...]

    listed_field = "verdicts"

    def __bool__(self) -> bool:
        """True only when every claim is proved."""
        return all(self.verdicts)

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(verdict.verdict for verdict in self.verdicts)
        return {name: counted[name] for name in VERDICTS if counted[name]}

    def tally(self) -> Step:
        parts = ", ".join(f"{number} {name}" for name, number in self.counts.items())
        return step("{} claim{}{}.", len(self), "s" * (len(self) != 1), parts and f": {parts}")

    def summary(self) -> Sequence[Block]:
        """A short list also says why each claim is not proved."""
        details = [
            step("{}: {}", Code(v.id), v._remarks())
            for v in self.verdicts
            if not v and len(self) <= LONGEST_WITH_REASONS
        ]
        return [self.table(), *details, self.tally()]

    def table(self) -> Table:
        return table(["claim", "verdict", "statement"], map(_row, self.verdicts))

    def derivation(self) -> Sequence[Block]:
        return [
            block
            for v in self.verdicts
            for block in (heading("{}: {}", Code(v.id), v.verdict, level=2), *v.derivation())
        ]
