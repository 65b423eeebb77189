"""A verdict with its proof written out. The verdict itself never changes here."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import Formula
from symharvest.algebra.solving.solver import as_smtlib
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.phrasing import as_clause
from symharvest.claims.prover.case_search import Search
from symharvest.claims.prover.deciding_values import deciding_steps
from symharvest.claims.prover.enumeration import every_point
from symharvest.claims.prover.for_all import Prover, doubt_of
from symharvest.claims.prover.proof_steps import enumeration_steps, exact_values, linearisation_at, local_parts
from symharvest.claims.verdict import Verdict
from symharvest.claims.words import Predicate, globally_stable, permanent, unstable, words_in
from symharvest.claims.writing.local_proof import LocalProof, TooLong
from symharvest.claims.writing.premises import conventions, in_usable_names, needs, relations_of, word_steps
from symharvest.derivation.blocks import Step, step
from symharvest.dynamics.exposition import write_out
from symharvest.dynamics.search.proofs import for_reading
from symharvest.model.limits import opposite
from symharvest.model.relations import Arrow, conjuncts, without_arrows
from symharvest.reasoning.notation import TooLarge
from symharvest.reasoning.proving import Written
from symharvest.reasoning.statements import Unsupported, every, of_condition

NONE_FOUND = "No proof was found that is short enough to print."
_SETTING = (
    "At the point",
    "Each rate vanishes",
    "The Jacobian is",
    "With the equilibrium equations",
    "Its diagonal gives",
)


def explained(search: Search, verdict: Verdict) -> Verdict:
    claim, written = search.claim, Written()
    if verdict.witness is not None:
        assert search.witness is not None
        written.say(*word_steps(search.subject), *exact_values(search.witness), *linearisation_at(search.witness))
        written.say(*deciding_steps(search.witness))
        for proof in search.witness.proofs:
            write_out(for_reading(proof), written)
        written.say(*verdict.steps[-1:] if search.witness.proofs else verdict.steps)
    elif verdict.verdict == "proved":
        assert isinstance(search, Prover)
        written = _proof(search.general or search)
        opening = step(
            "No formula for the entries of the Jacobian is needed, so we take any matrix in its place, as "
            "that of a linear system at the origin."
        )
        written.steps[:0] = [opening] if search.general else word_steps(search.subject)
    elif verdict.verdict == "refuted" and search.proofs:
        _certified(search, written)
        written.say(
            *(
                item
                for item in verdict.steps
                if item.basis == "solver" and all(item not in p.steps for p in search.proofs)
            )
        )
    elif verdict.verdict in ("vacuous", "refuted"):
        if claim.exists and not claim.at and any(used.word == "count" for used in words_in(claim.then)):
            written = _local(search, list(claim.given), [opposite(without_arrows(claim.then))])
        else:
            written = _local(search, [*claim.given, *([claim.then] if claim.exists else [])], None)
        written.steps[:0] = word_steps(search.subject)
    else:
        return verdict
    verdict = replace(verdict, steps=tuple(written.steps), obligations=tuple(dict.fromkeys(written.obligations)))
    return replace(verdict, explanation=search.summary(verdict)) if verdict.witness is None else verdict


def _proof(prover: Prover) -> Written:
    claim, written = prover.claim, Written()
    local = local_parts(claim)
    others = [own for part in conjuncts(claim.then) if part not in local for own in conjuncts(claim.expand(part))]
    uncertified = [part for part in others if any(part not in case.certified for case in prover.cases)]
    if uncertified and len(prover.enumerated) < len(prover.cases):
        written = _by_a_necessary_condition(prover, local, uncertified)
    elif any(used.word == "count" or (isinstance(used, Predicate) and used.arguments) for used in words_in(*local)):
        written = _local(prover, list(claim.given), local)  # values at a point would not show these
        written = written if _is_whole(written) else _point_by_point(prover) or _by_absence(prover, local) or written
    elif local or claim.point or prover.enumerated:
        written = _point_by_point(prover) or _local(prover, list(claim.given), local)
    _certified(prover, written)
    return written


def _certified(search: Search, written: Written) -> None:
    claim, subject = search.claim, search.subject
    parts = in_usable_names(subject, claim.given)
    plain = [part for part in parts if not words_in(part) and not claim.expand(part).has(*subject.model.variables)]
    for number, proof in enumerate(search.proofs, 1):
        if len(search.proofs) > 1 and proof.case:
            written.say(step("Part {}: {}.", number, proof.case))
        context = conventions(subject).assuming(every(needs(subject, relations_of(plain))), "defined")
        context = context.assuming(every(map(of_condition, plain)), "hypothesis")
        write_out(for_reading(proof), written, context, subject.parameter_context)
    if search.advice:
        written.say(step("Remark.{}", search.advice))


def _is_whole(written: Written) -> bool:
    return all(item.basis not in ("solver", "inspection") for item in written.steps)


def _by_absence(prover: Prover, local: list[sp.Basic]) -> Written | None:
    """A count is zero because the equilibrium equations cannot hold."""
    claim, (count, *others) = prover.claim, words_in(*local)
    if others or count.word != "count" or claim.speaks_of_states or sp.And(*local).subs(count, 0) is not sp.true:
        return None
    selector = str(count.arguments[0])
    with suppress(Unsupported, ZeroDivisionError):
        written = LocalProof(Subject(claim.replace(at=selector)), claim.given, None).write()
        return replace(written, steps=[step("Suppose that there is such an equilibrium."), *written.steps])
    return None


def _by_a_necessary_condition(prover: Prover, local: list[sp.Basic], parts: list[sp.Basic]) -> Written:
    """A global property fails because something that it needs does."""
    claim, written = prover.claim, Written()
    with suppress(Unsupported, ZeroDivisionError):
        if parts == [~globally_stable]:
            written = LocalProof(prover.subject, claim.given, [*local, unstable]).write()
            written.say(step("An unstable equilibrium is not globally stable."))
            return written
        if parts == [~permanent] and not local and not claim.speaks_of_states and prover.subject.is_regular:
            written = LocalProof(Subject(claim.replace(at="interior")), claim.given, None).write()
            opening = step(
                "A permanent system has an interior equilibrium, so suppose that there is one.", basis="theorem"
            )
            return replace(written, steps=[opening, *written.steps])
    if any(part.has(permanent) for part in parts):
        written.say(step("A permanent system has an interior equilibrium, and no stable one on the boundary."))
    if any(part.has(globally_stable) for part in parts):
        written.say(step("An unstable equilibrium is not globally stable."))
    written.say(step(NONE_FOUND))
    return _unwritten(prover, written)


def _point_by_point(prover: Prover) -> Written | None:
    """Where the hypotheses hold at finitely many points, as in a numerical example."""
    if prover.subject.model.free_parameters and len(prover.enumerated) < len(prover.cases):
        return None
    points = [prover.enumerated.get(id(case)) or every_point(case, thorough=False) for case in prover.cases]
    if None in points:
        return None
    written = Written(enumeration_steps([reader for readers in points for reader in readers or ()]))
    _by_solver(
        prover, written, [case.given.possibly() for case in prover.dropped if every_point(case, thorough=False) != []]
    )
    return written


def _doubts(search: Search) -> list[Formula]:
    """The sets that the search showed to be empty."""
    found = [
        case.formula(case.conclusion.possibly()) if search.claim.exists else doubt_of(case) for case in search.cases
    ]
    return [*found, *(case.given.possibly() for case in search.dropped)]


def _by_directions(subject: Subject, hypotheses: list[sp.Basic], conclusions: list[sp.Basic]) -> Written:
    """Each implication on its own."""
    plain = [part for part in conclusions if not isinstance(part, Arrow)]
    written = LocalProof(subject, hypotheses, plain).write() if plain else Written()
    for arrow in (part for part in conclusions if isinstance(part, Arrow)):
        for opening, (premise, result) in zip(("Suppose", "Conversely, suppose"), arrow.directions, strict=False):
            own = LocalProof(subject, [*hypotheses, premise], list(conjuncts(result))).write()
            written.say(
                step("{} that {}.", opening, as_clause(premise)), *(s for s in own.steps if not _repeats(s, written))
            )
            written.obligations += own.obligations
    return written


def _repeats(item: Step, written: Written) -> bool:
    """Whether it only shows again the point or its linearisation, which no hypothesis changes."""
    opening = item.sentence[0] if item.sentence else None
    return isinstance(opening, str) and opening.startswith(_SETTING) and item in written.steps


def _local(search: Search, hypotheses: list[sp.Basic], conclusions: list[sp.Basic] | None) -> Written:
    with suppress(Unsupported, ZeroDivisionError):
        if any(isinstance(part, Arrow) for part in conclusions or ()):
            return _by_directions(search.subject, hypotheses, conclusions or [])
    try:
        return LocalProof(search.subject, hypotheses, conclusions).write()
    except TooLong as obstacle:
        sentence = "The proof is too long for a page: its Lyapunov coefficient has {} terms."
        return _unwritten(search, Written([step(sentence, *obstacle.args)]))
    except TooLarge:
        return _unwritten(search, Written([step("The proof is too long for a page, once the equations are put in.")]))
    except (Unsupported, ZeroDivisionError):
        return _unwritten(search, Written([step(NONE_FOUND)]))


def _unwritten(search: Search, written: Written) -> Written:
    """What the verdict rests on, where no proof can be printed."""
    _by_solver(search, written, _doubts(search))
    if not written.obligations:
        written.say(step("The verdict rests on exact elimination, with no solver.", basis="inspection"))
    return written


def _by_solver(search: Search, written: Written, doubts: list[Formula]) -> None:
    formulas = list(filter(search.needs_solver, doubts))
    written.obligations += [as_smtlib(with_facts(formula)) for formula in formulas]
    what = "the conditions never hold together" if search.claim.exists else "no case violates the claim"
    if formulas:
        written.say(step("The solver z3 alone proves that {}.", what, basis="solver"))
