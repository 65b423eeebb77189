"""The search for a verdict on a "for all" claim, with growing effort.

A proof needs every case closed by an exact argument, and a checked point at which the hypotheses hold. A witness is
accepted only from `claims.witness`, which substitutes it into the original equations.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from symharvest.algebra.deciding.decision import NORMAL, QUICK, THOROUGH
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, Formula
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.cases import Case
from symharvest.claims.meaning.reader import needs_derivatives
from symharvest.claims.prover import proof_steps
from symharvest.claims.prover.case_search import GLOBAL_SAMPLES, Search
from symharvest.claims.prover.checked_points import random_readers, readers_at, sources
from symharvest.claims.prover.enumeration import every_point
from symharvest.claims.prover.global_words.advice import limitation, on_hints, on_region
from symharvest.claims.prover.global_words.certifying import BY_CHAINS
from symharvest.claims.prover.global_words.global_claims import certify_case, global_parts, hopf_claims, suspects
from symharvest.claims.prover.shortcuts import about_any_matrix
from symharvest.claims.prover.there_is import ExampleSearch
from symharvest.claims.prover.thin_sets import simple_exponents
from symharvest.claims.verdict import Verdict
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import l1
from symharvest.derivation.blocks import Equation, Text, equations, listed, text

SAMPLES, FEWEST_SAMPLES = 200, 10


class Prover(Search):
    def __init__(self, claim: Claim) -> None:
        super().__init__(claim)
        self.blocked: list[Case] = []  # neither provable nor refutable through their formulas
        self.enumerated: dict[int, list[PointReader]] = {}  # the cases that were settled point by point, by identity
        self.counterexample: PointReader | None = None
        self.general: Prover | None = None  # of the same claim for any matrix, if that proves it

    def verdicts(self) -> Iterator[Verdict]:
        """Each improves on the last. Advice comes at the end, so that it never costs a verdict."""
        verdict = None
        for verdict in self._verdicts():
            yield verdict
        if verdict is not None:
            is_refuted = verdict.verdict == "refuted"
            self.advice = on_region(self.counterexample) if is_refuted and self.counterexample else ()
            self.advice += on_hints(self.claim, self.cases, self.proofs) if verdict or is_refuted else ()
            yield from [replace(verdict, explanation=(*verdict.explanation, *self.advice))] if self.advice else ()

    def _verdicts(self) -> Iterator[Verdict]:
        if (claim := about_any_matrix(self.subject)) and (general := Prover(claim)).proves():
            self.general = general
            yield self._nonvacuous(THOROUGH)
            return
        for case in self.cases:
            self.proofs += certify_case(case, by_chains=True) if "lyapunov" in self.claim.hints else []
            self.proofs += certify_case(case)
        for rounds in (NORMAL, THOROUGH):
            for case in list(self.open):
                if (refuted := self._work_on(case, rounds)) is not None:
                    yield refuted
                    return
            if rounds == NORMAL and self.is_global and (refuted := self._by_chains()) is not None:
                yield refuted
                return
            if not self.open and not self.blocked:
                yield self._nonvacuous(THOROUGH)
                return
            for verdict in self._without_proof() if rounds == NORMAL else ():
                yield verdict
                if verdict.verdict == "refuted":
                    return

    def _by_chains(self) -> Verdict | None:
        """The longer search for certificates, unless an equilibrium refutes the claim first."""
        left = [case for case in self.open + self.blocked if not case.is_border]
        if any(holds and word.word in BY_CHAINS for _, word, holds in global_parts(self.claim)):
            suspected = (r for case in left for s in suspects(case) for r in self.readers(case, case.formula(s), QUICK))
            if (reader := _failing(map(_without_orbits, suspected))) is not None:
                return self._refuted(reader)
        for case in self.open + self.blocked:
            if found := certify_case(case, by_chains=True):
                self.proofs += found
                self.open, self.blocked = (
                    [*(c for c in self.open if c is not case), case],
                    [c for c in self.blocked if c is not case],
                )
                if (refuted := self._work_on(case, NORMAL)) is not None:
                    return refuted
        return None

    def proves(self) -> bool:
        """With little effort, and no search for a witness."""
        for case in self.cases:
            certify_case(case)
            if not self.is_empty(doubt_of(case), NORMAL):
                return False
        return self._nonvacuous(NORMAL).verdict == "proved"

    def _work_on(self, case: Case, rounds: int) -> Verdict | None:
        """Close the case, block it, leave it open, or refute the claim."""
        points = every_point(case, thorough=self.is_global) if rounds == NORMAL and not case.certified else None
        if points is not None:
            if reader := _failing(points):
                return self._refuted(reader)
            if all(reader.conclusion() is TRUE and not reader.is_numerical for reader in points):
                self.open.remove(case)
                self.enumerated[id(case)] = points
                return None
        doubt = self.decide(doubt_of(case), rounds)
        if doubt.satisfiable is False:
            self.open.remove(case)
            return None
        is_one_sided = case.is_border and needs_derivatives(self.claim.conclusion)
        failure = (~(case.is_equilibrium if is_one_sided else case.conclusion)).surely()
        strict, weak = case.formula(failure.strict()), case.formula(failure)
        if reader := _failing(self.readers(case, strict, rounds)):
            return self._refuted(reader)
        fails_strictly = self.decide(strict, rounds, simple=True).satisfiable
        if weak != strict and (reader := _failing(self.readers(case, weak, rounds))):
            return self._refuted(reader, on_boundary=fails_strictly is False)
        if doubt.satisfiable and fails_strictly is not None:
            self.open.remove(case)
            self.blocked.append(case)
        return None

    def _refuted(self, reader: PointReader, *, on_boundary: bool = False) -> Verdict:
        """A witness that fails strictly in another case is better than one on a boundary."""
        for case in [case for case in self.open if on_boundary and not case.is_border]:
            strict = case.formula((~case.conclusion).possibly().strict())
            if better := _failing(self.readers(case, strict, NORMAL)):
                return self._refuted(better)
            on_boundary &= self.decide(strict, NORMAL, simple=True).satisfiable is False
        self.counterexample = reader
        remark = " It fails only on a boundary, where an equality holds." if on_boundary else ""
        return self.witnessed("refuted", text("{}{}", proof_steps.failure(reader), remark), reader)

    def _example(self, rounds: int) -> Iterator[PointReader]:
        """Checked points at which the hypotheses hold."""
        if any(simple_exponents(self.subject)):
            yield from self.easy_readers(self.cases, lambda _: TRUE)
        for case in self.cases:
            if (found := self.decide(case.given.possibly(), rounds)).satisfiable:
                yield from readers_at(case, found.point, thorough=self.is_global)
        for case in self.cases:
            yield from self.readers(case, case.given.possibly(), rounds)
        yield from random_readers(sources(self.cases), GLOBAL_SAMPLES, thorough=self.is_global)

    def _nonvacuous(self, rounds: int) -> Verdict:
        """Once no case has a counterexample."""
        example = next(self._example(rounds), None) if self.general else None
        if example is None and all(self.is_empty(case.given.possibly(), rounds) for case in self.cases):
            subject = (
                f"No {'pseudo-' * (self.claim.at == 'sliding')}equilibrium meets the hypotheses."
                if isinstance(self.claim.at, str)
                else "The hypotheses can never hold."
            )
            steps = self.by_solver(case.given.possibly() for case in (*self.cases, *self.dropped))
            return Verdict(self.claim, "vacuous", text("{}{}", subject, self._on_r0()), steps=steps)
        if (example := example or next(self._example(rounds), None)) is None:
            reason = "There is no counterexample, but no point was found at which the hypotheses hold."
            return Verdict(self.claim, "undecided", text(reason))
        example.further = None
        if example.conclusion() is FALSE:
            raise AssertionError(f"a proof contradicts substitution at {example.witness()}")
        doubts = [doubt_of(case) for case in self.cases if id(case) not in self.enumerated]
        doubts += [case.given.possibly() for case in self.dropped]
        by_solver = (
            self.general.by_solver(map(doubt_of, self.general.cases)) if self.general else self.by_solver(doubts)
        )
        steps = (*(item for proof in self.proofs for item in proof.steps), *by_solver)
        proved = Verdict(self.claim, "proved", (), steps=tuple(dict.fromkeys(steps)))
        return replace(proved, explanation=self.summary(proved))

    def _without_proof(self) -> Iterator[Verdict]:
        """Look for a counterexample where the formulas could not, and otherwise say how far the claim got."""
        left = [case for case in self.open + self.blocked if not case.is_border]
        suspected = (r for case in left for s in suspects(case) for r in self.readers(case, case.formula(s), NORMAL))
        easy = self.easy_readers(left, lambda case: (~case.conclusion).possibly())
        reader = _failing(chain(suspected, self.special_readers(left), easy))
        if (reader is None or reader.is_numerical) and (refuted := self._by_hopf_point()) is not None:
            yield refuted
        elif reader is not None:
            yield self._refuted(reader)
        elif not self.open and (gap := self._gap()):
            yield Verdict(self.claim, "undecided", gap)
        else:
            yield from self._by_samples(left)

    def _by_samples(self, cases: list[Case]) -> Iterator[Verdict]:
        passed = unclear = 0
        yield self._sampled(passed, unclear)
        for reader in random_readers(
            sources(cases), GLOBAL_SAMPLES if self.is_global else SAMPLES, thorough=self.is_global
        ):
            if reader.conclusion() is FALSE:
                yield self._refuted(reader)
                return
            passed, unclear = (passed + 1, unclear) if reader.supports() else (passed, unclear + 1)
            if self.is_global or passed % FEWEST_SAMPLES == 0:
                yield self._sampled(passed, unclear)
        yield self._sampled(passed, unclear)

    def _sampled(self, passed: int, unclear: int) -> Verdict:
        """Samples support a claim only if there are enough of them, and few were inconclusive."""
        tried = text(
            "Inspection, elimination and the solver gave neither a proof nor a counterexample.{}",
            self._limitation,
        )
        if passed < (FEWEST_SAMPLES if self.subject.model.free_parameters else 1) or 4 * unclear > passed:
            explanation = text("{} Of the samples, {} agreed and {} were inconclusive.", tried, passed, unclear)
            return Verdict(self.claim, "undecided", explanation, samples=passed)
        others = f", with {unclear} more inconclusive" if unclear else ""
        explanation = text(
            "{} sample{} met the hypotheses and none failed{}. {}", passed, "s" * (passed > 1), others, tried
        )
        return Verdict(self.claim, "supported", explanation, "numerical" if self.is_global else "exact", samples=passed)

    @cached_property
    def _limitation(self) -> Text:
        return limitation(self.claim) + on_hints(self.claim, self.cases, self.proofs)

    def _gap(self) -> Text | None:
        """When all that stands in the way of a proof is a set on which the conclusion has no meaning."""
        for case in (case for case in self.blocked if not case.is_border):
            if UNKNOWN in case.conclusion.leaves() or not self.is_empty(
                case.formula((~case.conclusion).surely()), NORMAL
            ):
                return None
        case = min(self.blocked, key=lambda case: case.is_border)
        self.counterexample = next(self.readers(case, doubt_of(case), NORMAL), None)
        place = (
            text(", as at {}", listed(equations(self.counterexample.witness()), ", ")) if self.counterexample else ""
        )
        if case.is_border:
            return text(
                "It holds off the switching line. On the line{}, there is no Jacobian. Exclude the line in `given`.",
                place,
            )
        return text(
            "It never fails, but the hypotheses allow places where it is undefined{}. Exclude them in `given`.", place
        )

    def _by_hopf_point(self) -> Verdict | None:
        for claim in islice(hopf_claims(self.claim), 3):
            search = ExampleSearch(claim)
            if reader := search.example(NORMAL):
                parameter = next(used.arguments[0] for used in search.subject.words if used.word == "hopf")
                reason = text(
                    "The witness is a Hopf point with {}, which {} crosses transversally. "
                    "So small limit cycles exist for nearby values of {} that still meet the hypotheses.",
                    Equation(l1, reader.value_of(l1)),
                    parameter,
                    parameter,
                )
                return self.witnessed("refuted", reason, reader)
            if not search.open:
                break
        return None


def _failing(readers: Iterable[PointReader]) -> PointReader | None:
    return next((reader for reader in readers if reader.conclusion() is FALSE), None)


def _without_orbits(reader: PointReader) -> PointReader:
    reader.further = None
    return reader


def doubt_of(case: Case) -> Formula:
    """Where the hypotheses may hold and the conclusion is not sure to."""
    return case.formula(~case.conclusion.surely())
