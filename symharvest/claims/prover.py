"""The search for a verdict, with growing effort. It yields each verdict that improves on the last.

A proof needs every case closed by an exact argument, and a checked point at which the hypotheses hold. A witness is
accepted only from `claims.witness`, which substitutes it into the original equations.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from symharvest.algebra.decision import NORMAL, QUICK, THOROUGH, Decision, decide
from symharvest.algebra.formula import FALSE, TRUE, UNKNOWN, Formula
from symharvest.algebra.walk import walks
from symharvest.claims import argument
from symharvest.claims.cases import Case, cases_of
from symharvest.claims.claim import Claim
from symharvest.claims.enumeration import every_point
from symharvest.claims.formulas import Subject
from symharvest.claims.global_claims import certify_case, hopf_claims, limitation, suspects
from symharvest.claims.samples import Source, random_readers, readers_at, readers_near, sources
from symharvest.claims.verdict import Verdict
from symharvest.claims.witness import PointReader
from symharvest.claims.words import GLOBAL_WORDS, l1
from symharvest.derivation.blocks import Equation, Step, Text, equations, listed, step, text
from symharvest.derivation.result import ByName

SAMPLES, GLOBAL_SAMPLES, FEWEST_SAMPLES = 200, 24, 10


class Prover:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.subject = claim, Subject(claim)
        self._decisions: dict[tuple[Formula, bool], Decision] = {}
        self.is_global = any(used.word in GLOBAL_WORDS for used in self.subject.words)
        self.cases = [
            case
            for case in cases_of(self.subject)
            if self._decide(case.given.possibly(), QUICK).satisfiable is not False
        ]
        self.open = list(self.cases)
        self.blocked: list[Case] = []  # neither provable nor refutable through their formulas
        self.steps: list[Step] = []
        self.counterexample: PointReader | None = None
        self.samples = 0

    def _decide(self, formula: Formula, rounds: int, *, simple: bool = False) -> Decision:
        known = self._decisions.get((formula, simple))
        if known is None or known.satisfiable is None:
            known = self._decisions[formula, simple] = decide(
                formula, rounds, self.subject.model.variables, simple=simple
            )
        return known

    def _readers(self, case: Case, formula: Formula, rounds: int) -> Iterator[PointReader]:
        return self._near(case, formula, self._decide(formula, rounds, simple=True))

    def _near(self, case: Case, formula: Formula, found: Decision) -> Iterator[PointReader]:
        if found.satisfiable is not False:
            yield from readers_near(case, formula, thorough=self.is_global)
        if found.satisfiable:
            yield from readers_at(case, found.point, thorough=self.is_global)

    def _verdict(self, name: str, explanation: Text, reader: PointReader | None = None) -> Verdict:
        if reader is None:
            return Verdict(
                self.claim, name, explanation, steps=tuple(dict.fromkeys(self.steps)) if name == "proved" else ()
            )
        basis, evidence = "numerical" if reader.is_numerical else "exact", list(dict.fromkeys(reader.evidence))
        checked = step("The witness was checked again by substitution into the original equations.")
        return Verdict(
            self.claim,
            name,
            explanation,
            basis,
            ByName(reader.witness()),
            steps=(*evidence * (len(evidence) > 1), checked),
        )

    def verdicts(self) -> Iterator[Verdict]:
        yield from self._existential() if self.claim.exists else self._universal()

    def proves(self) -> bool:
        """With little effort, and no search for a witness."""
        for case in self.cases:
            certify_case(case)
            if self._decide(_doubt(case), NORMAL).satisfiable is not False:
                return False
        return self._nonvacuous(NORMAL).verdict == "proved"

    # For all

    def _universal(self) -> Iterator[Verdict]:
        for case in self.cases:
            self.steps += certify_case(case)
        for rounds in (NORMAL, THOROUGH):
            for case in list(self.open):
                if (refuted := self._work_on(case, rounds)) is not None:
                    yield refuted
                    return
            if not self.open and not self.blocked:
                yield self._nonvacuous(THOROUGH)
                return
            if rounds == NORMAL:
                for verdict in self._without_proof():
                    yield verdict
                    if verdict.verdict == "refuted":
                        return

    def _work_on(self, case: Case, rounds: int) -> Verdict | None:
        if (
            rounds == NORMAL
            and not case.certified
            and (points := every_point(case, thorough=self.is_global)) is not None
        ):
            if reader := _failing(points):
                return self._refuted(reader)
            if all(reader.conclusion() is TRUE and not reader.is_numerical for reader in points):
                self.open.remove(case)
                self.steps += argument.enumeration_steps(points)
                return None
        doubt = self._decide(_doubt(case), rounds)
        if doubt.satisfiable is False:
            self.open.remove(case)
            self.steps += argument.case_steps(case, doubt.method)
            return None
        failure = FALSE if case.is_border else (~case.conclusion).surely()
        strict, weak = (case.formula(case.given.possibly(), part) for part in (failure.strict(), failure))
        clear = self._decide(strict, rounds, simple=True)
        if reader := _failing(self._near(case, strict, clear)):
            return self._refuted(reader)
        if weak != strict and (reader := _failing(self._readers(case, weak, rounds))):
            return self._refuted(reader, on_boundary=clear.satisfiable is False)
        if doubt.satisfiable and (clear.satisfiable is not None or failure is FALSE):
            self.open.remove(case)
            self.blocked.append(case)
        return None

    def _refuted(self, reader: PointReader, *, on_boundary: bool = False) -> Verdict:
        """A witness that fails strictly in another case is better than one on a boundary."""
        for case in (case for case in self.open if on_boundary and not case.is_border):
            found = self._decide(
                case.formula(case.given.possibly(), (~case.conclusion).possibly().strict()), NORMAL, simple=True
            )
            on_boundary &= found.satisfiable is False
            if found.satisfiable and (better := _failing(readers_at(case, found.point))):
                return self._refuted(better)
        self.counterexample = reader
        remark = " It fails only on a boundary, where an equality holds." if on_boundary else ""
        return self._verdict("refuted", text("{}{}", argument.failure(reader), remark), reader)

    def _example(self, rounds: int) -> PointReader | None:
        """A checked point at which the hypotheses hold."""
        found = chain.from_iterable(
            readers_at(case, decision.point, thorough=self.is_global)
            for case in self.cases
            if (decision := self._decide(case.given.possibly(), rounds)).satisfiable
        )
        return next(found, None) or next(
            random_readers(sources(self.cases), GLOBAL_SAMPLES, thorough=self.is_global), None
        )

    def _nonvacuous(self, rounds: int) -> Verdict:
        """Once no case has a counterexample."""
        if all(self._decide(case.given.possibly(), rounds).satisfiable is False for case in self.cases):
            reason = (
                "No equilibrium meets the hypotheses."
                if isinstance(self.claim.at, str)
                else "The hypotheses can never hold."
            )
            return self._verdict("vacuous", text(reason))
        example = self._example(rounds)
        if example is None:
            return self._verdict(
                "undecided", text("There is no counterexample, but no point was found at which the hypotheses hold.")
            )
        example.thorough = False
        if example.conclusion() is FALSE:
            raise AssertionError(f"a proof contradicts substitution at {example.witness()}")
        return self._verdict(
            "proved", text("It follows by {}.", argument.method(self.steps, any(case.certified for case in self.cases)))
        )

    def _without_proof(self) -> Iterator[Verdict]:
        """Look for a counterexample where the formulas could not, and otherwise say how far the claim got."""
        left = [case for case in self.open + self.blocked if not case.is_border]
        suspected = (
            (case, case.formula(case.given.possibly(), suspect)) for case in left for suspect in suspects(case)
        )
        reader = _failing(r for case, formula in suspected for r in self._readers(case, formula, NORMAL))
        if (reader is None or reader.is_numerical) and (refuted := self._by_hopf_point()) is not None:
            yield refuted
            return
        if reader is not None:
            yield self._refuted(reader)
            return
        if not self.open and (gap := self._gap()):
            yield self._verdict("undecided", gap)
            return
        yield self._sampled()
        for reader in random_readers(
            sources(left), GLOBAL_SAMPLES if self.is_global else SAMPLES, thorough=self.is_global
        ):
            if reader.conclusion() is FALSE:
                yield self._refuted(reader)
                return
            self.samples += reader.supports()
            if self.samples % FEWEST_SAMPLES == 0:
                yield self._sampled()
        yield self._sampled()

    def _sampled(self) -> Verdict:
        tried = text(
            "Inspection, elimination and the solver gave neither a proof nor a counterexample.{}",
            limitation(self.claim),
        )
        if self.samples < (FEWEST_SAMPLES if self.subject.model.free_parameters else 1):
            return self._verdict(
                "undecided", text("{} Only {} samples met the hypotheses and could be tested.", tried, self.samples)
            )
        explanation = text("{} samples met the hypotheses, and none failed. {}", self.samples, tried)
        return Verdict(
            self.claim, "supported", explanation, "numerical" if self.is_global else "exact", samples=self.samples
        )

    def _gap(self) -> Text | None:
        """When all that stands in the way of a proof is a set on which the conclusion has no meaning."""
        for case in self.blocked:
            if not case.is_border and (
                UNKNOWN in case.conclusion.leaves()
                or self._decide(case.formula(case.given.possibly(), (~case.conclusion).surely()), NORMAL).satisfiable
                is not False
            ):
                return None
        case = min(self.blocked, key=lambda case: case.is_border)
        self.counterexample = next(self._readers(case, _doubt(case), NORMAL), None)
        place = (
            text(", as at {}", listed(equations(self.counterexample.witness()), ", ")) if self.counterexample else ""
        )
        if case.is_border:
            return text(
                "It holds off the switching line. On the line{}, there is no Jacobian. Exclude the line in `given`.",
                place,
            )
        return text(
            "It never fails, but the hypotheses allow points where the conclusion is undefined{}. "
            "Exclude them in `given`.",
            place,
        )

    def _by_hopf_point(self) -> Verdict | None:
        for claim in islice(hopf_claims(self.claim), 3):
            prover = Prover(claim)
            if reader := prover._witness(NORMAL):
                parameter = next(used.arguments[0] for used in prover.subject.words if used.word == "hopf")
                reason = text(
                    "The witness is a Hopf point with {}, which {} crosses transversally. "
                    "So small limit cycles exist for nearby values of {} that still meet the hypotheses.",
                    Equation(l1, reader.value_of(l1)),
                    parameter,
                    parameter,
                )
                self.counterexample = reader
                return self._verdict("refuted", reason, reader)
            if not prover.open:
                break
        return None

    # There is

    def _witness(self, rounds: int) -> PointReader | None:
        for case in list(self.open):
            points = every_point(case, thorough=self.is_global) or []
            if reader := next((reader for reader in points if reader.conclusion() is TRUE), None):
                return reader
            if points and all(reader.conclusion() is FALSE and not reader.is_numerical for reader in points):
                self.open.remove(case)
                continue
            target = case.formula(case.given.possibly(), case.conclusion.possibly())
            found = self._decide(target, rounds, simple=True)
            if found.satisfiable is False:
                self.open.remove(case)
            elif found.satisfiable:
                readers = chain(self._near(case, target, found), self._sampled_on(case, target))
                if reader := next((reader for reader in readers if reader.conclusion() is TRUE), None):
                    return reader
        return None

    def _sampled_on(self, case: Case, target: Formula) -> Iterator[PointReader]:
        yield from random_readers(
            [Source(case, walk) for walk in walks(target)], GLOBAL_SAMPLES, thorough=self.is_global
        )

    def _existential(self) -> Iterator[Verdict]:
        yield self._verdict("undecided", text("Neither an example nor a proof that there is none was found."))
        for rounds in (NORMAL, THOROUGH):
            if reader := self._witness(rounds):
                facts = argument.conclusion_values(reader)
                verdict = self._verdict(
                    "proved",
                    text("There is an exact example{}.", text(", where {}", listed(facts)) if facts else ""),
                    reader,
                )
                yield (
                    replace(verdict, verdict="supported", samples=1, explanation=argument.failure(reader))
                    if reader.is_numerical
                    else verdict
                )
                return
            if not self.open:
                meaningful = (
                    c.formula(c.given.possibly(), (c.conclusion | ~c.conclusion).possibly()) for c in self.cases
                )
                if self.cases and all(self._decide(formula, QUICK).satisfiable is False for formula in meaningful):
                    yield self._verdict("undecided", text("The conclusion is undefined wherever the hypotheses hold."))
                else:
                    yield self._verdict(
                        "refuted",
                        text(
                            "There is no example: elimination and the solver z3 prove that the conditions never "
                            "hold together."
                        ),
                    )
                return


def _failing(readers: Iterable[PointReader]) -> PointReader | None:
    return next((reader for reader in readers if reader.conclusion() is FALSE), None)


def _doubt(case: Case) -> Formula:
    """Where the hypotheses may hold and the conclusion is not sure to."""
    conclusion = case.conclusion.surely()
    return case.formula(case.given.possibly(), ~conclusion)
