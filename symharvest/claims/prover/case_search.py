"""What the searches for both kinds of verdict share: the cases, and checked points of their formulas."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from symharvest.algebra.deciding.decision import NORMAL, QUICK, THOROUGH, Decision, decide
from symharvest.algebra.sampling.sampler import Sampler
from symharvest.algebra.signs.charts import charts
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.cases import Case, cases_of
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.prover.checked_points import readers_at, readers_near
from symharvest.claims.prover.shortcuts import several_equilibria
from symharvest.claims.prover.thin_sets import simple_exponents, thin_sets
from symharvest.claims.verdict import Verdict
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import is_global, r0
from symharvest.derivation.blocks import Step, Text, listed, step, text
from symharvest.derivation.result import ByName
from symharvest.dynamics.checker.verification import Proof
from symharvest.errors import InputError

MOST_THIN_SETS = 16
GLOBAL_SAMPLES = 24  # each takes a search for a certificate, and some orbits


class Search:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.subject = claim, Subject(claim)
        self.is_global = is_global(*self.subject.words)
        self.cases: list[Case] = []
        self.dropped: list[Case] = []  # their hypotheses cannot hold
        for case in cases_of(self.subject):
            (self.dropped if self.is_empty(case.given.possibly(), QUICK) else self.cases).append(case)
        self.open = list(self.cases)
        self.witness: PointReader | None = None
        self.advice: Text = ()
        self.proofs: list[Proof] = []

    def summary(self, verdict: Verdict) -> Text:
        """The reason in one sentence, for a verdict with no witness."""
        if verdict.verdict == "vacuous":
            return verdict.explanation
        if verdict.verdict == "refuted":
            return text("There is no example: the conditions never hold together.")
        how = (
            "with a step that rests on the solver z3 alone" if verdict.solver else "and no step rests on a solver alone"
        )
        scope = ", wherever the point's denominators are not zero" if self.subject.point_may_divide_by_zero else ""
        return text("The proof is exact{}, {}.{}{}", scope, how, self._on_r0(), self.advice)

    def _on_r0(self) -> Text:
        """A hypothesis on R0 also assumes what R0 needs."""
        claim = self.claim
        if not any(part.has(r0) for part in (*claim.given, *claim.where.values())) or not claim.reproduction.valid:
            return ()
        sentence = " It takes {} at the disease-free equilibrium {}, and so assumes that {}."
        return text(sentence, r0, claim.reproduction.state, listed(claim.reproduction.valid))

    def by_solver(self, formulas: Iterable[Formula]) -> tuple[Step, ...]:
        """The step that says so, if z3 was needed to show that one of these sets is empty."""
        is_needed = any(map(self.needs_solver, formulas))
        return (step("The solver z3 proves that no other case occurs.", basis="solver"),) * is_needed

    def needs_solver(self, formula: Formula) -> bool:
        return self.decide(formula, THOROUGH).method == "solver"

    def decide(self, formula: Formula, rounds: int, *, simple: bool = False) -> Decision:
        return decide(formula, rounds, self.subject.model.variables, simple=simple)

    def is_empty(self, formula: Formula, rounds: int) -> bool:
        """True only with a proof."""
        return self.decide(formula, rounds).satisfiable is False

    def readers(self, case: Case, formula: Formula, rounds: int) -> Iterator[PointReader]:
        """At simple solutions of the formula at which the hypotheses pass their second check."""
        found = self.decide(formula, rounds, simple=True)
        if found.satisfiable is not False:
            yield from readers_near(case, formula, thorough=self.is_global)
        if found.satisfiable:
            yield from readers_at(case, found.point, thorough=self.is_global)

    def special_readers(self, cases: list[Case]) -> Iterator[PointReader]:
        """Where random samples never fall: on thin sets."""
        for case in cases:
            for place in islice(thin_sets(case), MOST_THIN_SETS):
                if (found := self.decide(case.formula(place), QUICK, simple=True)).satisfiable:
                    yield from readers_at(case, found.point, thorough=self.is_global)

    def easy_readers(self, cases: list[Case], wanted: Callable[[Case], Formula]) -> Iterator[PointReader]:
        """Where a point of the `wanted` set is far easier to find: at simple exponents, and with many equilibria."""
        for values in simple_exponents(self.subject) if cases else ():
            with suppress(InputError):  # the model has no value at this exponent
                fixed = Search(self.claim.replace(set={**self.claim.set, **values}))
                for case in fixed.cases:
                    for found_at in fixed.readers(case, case.formula(wanted(case)), NORMAL):
                        reader = PointReader(self.subject, found_at.point, found_at.further)
                        yield from [reader] if reader.hypotheses() is TRUE else ()
        for case in (case for case in cases if not case.is_border and not case.has_no_point):
            for signs in several_equilibria(self.subject) if wanted(case) is not FALSE else ():
                for chart in charts(with_facts(case.place & self.subject.parameter_context & case.reader.put(signs))):
                    for point in islice((sampler := Sampler(chart)).search(2, 0), 2):
                        yield from readers_at(case, sampler.simplest(point), thorough=self.is_global)

    def witnessed(self, verdict: str, explanation: Text, reader: PointReader) -> Verdict:
        self.witness = reader
        evidence = list(dict.fromkeys(reader.evidence))
        checked = step("The witness was checked again by substitution into the original equations.")
        steps = (*evidence * (len(evidence) > 1), checked)  # a single step is already in the explanation
        basis = "numerical" if reader.is_numerical else "exact"
        return Verdict(self.claim, verdict, explanation, basis, ByName(reader.witness()), steps=steps)
