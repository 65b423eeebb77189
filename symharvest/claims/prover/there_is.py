"""The search for a verdict on a "there is" claim: a checked example, or a proof that there is none."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from symharvest.algebra.deciding.decision import NORMAL, QUICK, THOROUGH
from symharvest.algebra.deciding.walk import walks
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.claims.meaning.cases import Case
from symharvest.claims.meaning.reader import needs_normal_form
from symharvest.claims.prover import proof_steps
from symharvest.claims.prover.case_search import GLOBAL_SAMPLES, Search
from symharvest.claims.prover.checked_points import Source, random_readers
from symharvest.claims.prover.enumeration import every_point
from symharvest.claims.prover.global_words.global_claims import disprove_case, suspects
from symharvest.claims.verdict import Verdict
from symharvest.claims.witness.point_reader import PointReader
from symharvest.derivation.blocks import listed, text


class ExampleSearch(Search):
    def verdicts(self) -> Iterator[Verdict]:
        """Each improves on the last."""
        yield Verdict(self.claim, "undecided", text("Neither an example nor a proof that there is none was found."))
        for case in list(self.open) if self.is_global else ():
            if proofs := disprove_case(case):
                self.proofs += proofs
                self.open.remove(case)
        if self.proofs and not self.open:
            steps = tuple(dict.fromkeys(item for proof in self.proofs for item in proof.steps))
            yield Verdict(self.claim, "refuted", self.summary(Verdict(self.claim, "refuted", ())), steps=steps)
            return
        easy = self.easy_readers(self.cases, lambda case: case.linear_conclusion.possibly())
        is_large = len(self.subject.model.variables) > 2 and needs_normal_form(self.claim.conclusion)
        typical = (
            r for c in self.cases * is_large for r in self.readers(c, c.formula(c.linear_conclusion.possibly()), NORMAL)
        )
        if reader := next((reader for reader in chain(easy, typical) if reader.conclusion() is TRUE), None):
            yield self._found(reader)
            return
        for rounds in (NORMAL, THOROUGH):
            special = (r for r in self.special_readers(self.open if rounds == NORMAL else []) if r.conclusion() is TRUE)
            if reader := self.example(rounds) or next(special, None):
                yield self._found(reader)
                return
            if not self.open:
                yield self._none()
                return

    def example(self, rounds: int) -> PointReader | None:
        """A case that is proved to have none is closed."""
        for case in list(self.open):
            points = every_point(case, thorough=self.is_global) or []
            if reader := next((reader for reader in points if reader.conclusion() is TRUE), None):
                return reader
            target = case.formula(case.conclusion.possibly())
            all_fail = points and all(reader.conclusion() is FALSE and not reader.is_numerical for reader in points)
            if all_fail or (found := self.decide(target, rounds, simple=True)).satisfiable is False:
                self.open.remove(case)
                continue
            readers = (
                chain(self.readers(case, target, rounds), self._sampled(case, target)) if found.satisfiable else ()
            )
            if reader := next((reader for reader in readers if reader.conclusion() is TRUE), None):
                return reader
        return None

    def _sampled(self, case: Case, target: Formula) -> Iterator[PointReader]:
        suspected = (case.formula(own) for own in suspects(case, to_hold=True)) if self.is_global else ()
        yield from (reader for formula in suspected for reader in self.readers(case, formula, QUICK))
        yield from random_readers(
            [Source(case, walk) for walk in walks(target)], GLOBAL_SAMPLES, thorough=self.is_global
        )

    def _found(self, reader: PointReader) -> Verdict:
        if reader.is_numerical:
            reason = text("One example rests on a computed orbit. {}", reader.evidence[-1].sentence)
            return replace(self.witnessed("supported", reason, reader), samples=1)
        facts = proof_steps.conclusion_values(reader)
        return self.witnessed(
            "proved", text("There is an exact example{}.", text(", where {}", listed(facts)) if facts else ""), reader
        )

    def _none(self) -> Verdict:
        meaningful = (case.formula((case.conclusion | ~case.conclusion).possibly()) for case in self.cases)
        if self.cases and all(self.is_empty(formula, QUICK) for formula in meaningful):
            return Verdict(self.claim, "undecided", text("The conclusion is undefined wherever the hypotheses hold."))
        targets = [case.formula(case.conclusion.possibly()) for case in self.cases]
        steps = self.by_solver([*targets, *(case.given.possibly() for case in self.dropped)])
        steps = (*(item for proof in self.proofs for item in proof.steps), *steps)
        refuted = Verdict(self.claim, "refuted", (), steps=steps)
        return replace(refuted, explanation=self.summary(refuted))
