"""A verdict with its proof written out. The verdict itself never changes here."""

from dataclasses import replace

from symharvest.algebra.deciding.decision import THOROUGH
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import Formula
from symharvest.algebra.solving.solver import as_smtlib
from symharvest.claims.meaning.cases import Case
from symharvest.claims.prover.case_search import Search
from symharvest.claims.prover.enumeration import every_point
from symharvest.claims.prover.for_all import Prover, doubt_of
from symharvest.claims.verdict import Verdict
from symharvest.claims.words import is_global, words_in
from symharvest.claims.writing.local_proof import LocalProof
from symharvest.claims.writing.premises import conventions, needs, relations_of
from symharvest.derivation.blocks import step, text
from symharvest.dynamics.exposition import write_out
from symharvest.model.relations import conjuncts
from symharvest.reasoning.proving import Written
from symharvest.reasoning.statements import Unsupported, every, of_condition


def explained(search: Search, verdict: Verdict) -> Verdict:
    claim, written = search.claim, Written()
    if verdict.witness is not None:
        if not search.witness_proofs:
            return verdict
        for proof in search.witness_proofs:
            write_out(proof, written)
        written.say(verdict.steps[-1])
    elif verdict.verdict == "proved":
        assert isinstance(search, Prover)
        written = _proof(search, verdict)
    elif verdict.verdict in ("vacuous", "refuted"):
        written = _local(search, [*claim.given, *([claim.then] if claim.exists else [])], None)
    else:
        return verdict
    verdict = replace(verdict, steps=tuple(written.steps), obligations=tuple(dict.fromkeys(written.obligations)))
    return replace(verdict, explanation=search.summary(verdict)) if verdict.witness is None else verdict


def _proof(prover: Prover, verdict: Verdict) -> Written:
    claim, subject, written = prover.claim, prover.subject, Written()
    if prover.enumerated and len(prover.enumerated) == len(prover.cases):
        written.say(*prover.steps)
        _by_solver(
            prover, written, [(c, c.given.possibly()) for c in prover.dropped if every_point(c, thorough=False) != []]
        )
        return written
    local = [part for part in conjuncts(claim.then) if not is_global(claim.expand(part))]
    is_covered = all(
        claim.expand(p) in case.certified for p in conjuncts(claim.then) if p not in local for case in prover.cases
    )
    if not is_covered:
        _by_solver(prover, written, _doubts(prover))
    elif local or claim.point:
        written = _local(prover, list(claim.given), local)
    plain = [
        h
        for given in claim.given
        for h in conjuncts(given)
        if not words_in(claim.expand(h)) and not claim.expand(h).has(*subject.model.variables)
    ]
    for number, proof in enumerate(prover.proofs, 1):
        if len(prover.proofs) > 1 and proof.case:
            written.say(step("Part {}: {}.", number, proof.case))
        context = conventions(subject).assuming(every(needs(subject, relations_of(plain))), "defined")
        write_out(
            proof, written, context.assuming(every(map(of_condition, plain)), "hypothesis"), subject.parameter_context
        )
    return written


def _doubts(search: Search) -> list[tuple[Case, Formula]]:
    def doubt(case: Case) -> Formula:
        return case.formula(case.conclusion.possibly()) if search.claim.exists else doubt_of(case)

    return [
        *((case, doubt(case)) for case in search.cases),
        *((case, case.given.possibly()) for case in search.dropped),
    ]


def _local(search: Search, hypotheses: list, conclusions: list | None) -> Written:
    try:
        return LocalProof(search.subject, hypotheses, conclusions).write()
    except (Unsupported, ZeroDivisionError):
        written = Written()
        _by_solver(search, written, _doubts(search))
        if not written.steps:
            written.say(
                step(
                    "The claim follows by substitution and the signs of the factors; no shorter proof was found.",
                    basis="inspection",
                )
            )
        return written


def _by_solver(search: Search, written: Written, doubts: list[tuple[Case, Formula]]) -> None:
    formulas = [formula for _, formula in doubts if search.decide(formula, THOROUGH).method == "solver"]
    written.obligations += [as_smtlib(with_facts(formula)) for formula in formulas]
    if formulas:
        what = text(
            "these conditions never hold together"
            if search.claim.exists
            else "no real values meet the hypotheses and violate the claim"
        )
        written.say(step("No readable proof was found. The solver z3 alone proves that {}.", what, basis="solver"))
