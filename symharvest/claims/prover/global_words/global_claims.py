"""The global words in a conclusion: certificates for all parameters, and where to look for counterexamples."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import TRUE, AnyOf, Formula, all_of, any_of, nonzero, zero
from symharvest.algebra.signs.inspection import simplify
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.cases import Case
from symharvest.claims.prover.global_words.certifying import certify
from symharvest.claims.words import (
    AT_LEAST,
    GLOBAL_WORDS,
    Predicate,
    at_least,
    hopf,
    is_global,
    no_cycles,
    subcritical,
    supercritical,
    words_in,
)
from symharvest.derivation.blocks import Text, listed, text
from symharvest.dynamics.checker.hypotheses import region_formula
from symharvest.dynamics.checker.outflow import outflow
from symharvest.dynamics.checker.setting import Setting, copies, is_empty
from symharvest.dynamics.checker.verification import Proof
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import selected_states
from symharvest.model.relations import conjuncts, plain_condition


def _literal(condition: sp.Basic) -> tuple[Predicate, bool] | None:
    predicate = condition.args[0] if isinstance(condition, sp.Not) else condition
    is_word = isinstance(predicate, Predicate) and predicate.word in GLOBAL_WORDS
    return (predicate, predicate is condition) if is_word else None


def global_parts(claim: Claim) -> Iterator[tuple[sp.Basic, Predicate, bool]]:
    """Each conjunct of the conclusion that is a global word or its negation, with the word and which it is.

    So is one that offers, beside such a word, only conditions that are not global, as an implication does.
    """
    for part in conjuncts(claim.conclusion):
        options = [option for option in (part.args if isinstance(part, sp.Or) else [part]) if is_global(option)]
        if len(options) == 1 and (literal := _literal(options[0])):
            yield part, *literal


def settings_of(case: Case, part: sp.Basic) -> list[Setting]:
    """The case's own state gets marked symbols, so that the plain ones can range over the domain."""
    reader, subject = case.reader, case.reader.subject
    variables, marks = subject.model.variables, copies(subject.model, "*" if subject.claim.at else "***")
    solved = (
        zero(Ratio.generator(p) - value) for p, value in reader.solved.items() if p not in (*variables, *subject.values)
    )
    otherwise = any_of(reader.read(own) for own in part.args if isinstance(part, sp.Or) and not is_global(own))
    given = (case.given & case.is_equilibrium).possibly() & ~otherwise.surely()
    assumed = simplify(restrict_formula(given & reader.definitions & all_of(solved), marks))
    state = {v: restrict(reader.solved.get(v, Ratio.generator(v)), marks) for v in variables}
    choice = next((part.parts for part in assumed.conjuncts if isinstance(part, AnyOf) and len(part.parts) <= 3), ())
    whole = Setting(subject.model, assumed, state if subject.claim.at else None, subject.claim.hints)
    return [whole, *(replace(whole, assumed=simplify(assumed & option)) for option in choice)]


def _weaker(part: sp.Basic) -> list[sp.Basic]:
    """The counts of cycles that follow from this one, and so need no proof of their own."""
    if not (isinstance(part, Predicate) and part.word == AT_LEAST):
        return []
    selector, number = str(part.args[1]), int(part.args[2])
    counts = [at_least(own, n) for own in {selector, "cycles"} for n in range(1, number + 1)]
    return [~no_cycles, *(own for own in counts if own != part)]


def certify_case(case: Case, *, by_chains: bool = False) -> list[Proof]:
    """Mark the global conjuncts that have a certificate, and return their proofs."""
    found: list[Proof] = []
    for part, predicate, holds in sorted(
        global_parts(case.reader.subject.claim), key=lambda own: -len(_weaker(own[0]))
    ):
        if part in case.certified:
            continue
        whole, *alternatives = settings_of(case, part)
        if isinstance(part, sp.Or) and is_empty(whole.assumed):
            continue
        proofs = [certify(predicate, whole, holds=holds, by_chains=by_chains)]
        if not proofs[0] and alternatives:  # each side of an "or" may need its own certificate
            possible = (setting for setting in alternatives if not is_empty(setting.assumed))
            proofs = [certify(predicate, setting, holds=holds, by_chains=by_chains) for setting in possible]
        if all(proofs):
            case.certified |= {part, *_weaker(part)}
            found += [replace(proof, case=_difference(case, proof.setting, whole)) for proof in proofs if proof]
    return found


def disprove_case(case: Case) -> list[Proof]:
    """Certificates that some global conjunct fails throughout the case."""
    for part, predicate, holds in global_parts(case.reader.subject.claim):
        if not isinstance(part, sp.Or) and (proof := certify(predicate, settings_of(case, part)[0], holds=not holds)):
            return [proof]
    return []


def _difference(case: Case, setting: Setting, whole: Setting) -> Text:
    """What sets this proof apart from the others of its claim."""
    parts = [readable.condition(p) for p in setting.assumed.conjuncts if p not in whole.assumed.conjuncts]
    piece = case.reader.piece
    inside = (
        [text("the equilibrium has {}", piece.description)] if case.reader.subject.claim.at and piece.switches else []
    )
    return listed([*inside, *parts])


def suspects(case: Case, *, to_hold: bool = False) -> Iterator[Formula]:
    """Conditions under which a global conjunct is likely to fail, or to hold. Their solutions are examined in turn."""
    reader, model = case.reader, case.reader.subject.model
    setting, marks = Setting(model, reader.subject.allowed), copies(model, "**")

    def another(selector: str, kind: str = "") -> Iterator[Formula]:
        for piece, formula in setting.equilibria(
            selected_states(model, selector) if model.domain == "positive" else TRUE
        ):
            spectrum = Spectrum.of_matrix(piece.jacobian)
            test = (
                {"sink": spectrum.stable, "source": spectrum.mirrored().stable, "weak": spectrum.hopf}[kind]
                if kind
                else TRUE
            )
            yield reader.put(restrict_formula(formula & piece.interior & test, marks))

    for part, predicate, holds in global_parts(reader.subject.claim):
        holds ^= to_hold
        if part in case.certified:
            continue
        if predicate.word in (AT_LEAST, "oscillates") or (predicate.word == "no_cycles" and not holds):
            is_lacking = holds != (predicate.word == "no_cycles")  # it fails by having too few
            kinds = ("sink", "source") if is_lacking else ("source", "weak")
            yield from (formula for kind in kinds for formula in another("interior", kind))
        elif not holds:
            continue
        elif predicate.word == "invariant":
            yield reader.put(restrict_formula(outflow(setting, predicate.arguments[0]), marks))
        elif predicate.word == "no_cycles" and not predicate.arguments:
            yield from another("interior", "source")
        elif predicate.word == "globally_stable":
            differs = any_of(nonzero(mark - reader.solved.get(v, Ratio.generator(v))) for v, mark in marks.items())
            yield from (formula & differs for formula in chain(another("interior"), another("boundary", "sink")))
        elif predicate.word == "eventually":
            outside = restrict_formula(~region_formula(setting, predicate.arguments[0]).possibly().closed(), marks)
            yield from (
                formula & reader.put(outside) for formula in chain(another("interior"), another("boundary", "sink"))
            )
        elif predicate.word == "permanent":
            yield from another("boundary", "sink")


def hopf_claims(claim: Claim) -> Iterator[Claim]:
    """Claims that there is a generic Hopf point near which the hypotheses of a `no_cycles` claim still hold.

    Small cycles then exist for parameters that meet the hypotheses. A Hopf point itself has none.
    """
    region = next((p.arguments for _, p, holds in global_parts(claim) if holds and p.word == "no_cycles"), None)
    conditions = [*claim.hypotheses, *claim.model.assume]
    if region is None or claim.at or words_in(*conditions) or sp.Tuple(*conditions).has(*claim.model.variables):
        return
    inside = [_strictly(condition) for condition in (*region, *claim.model.region)]
    for parameter in claim.model.without_values().free_parameters:
        if parameter not in claim.set and parameter.is_rational is None:
            given = [_strictly(c) if c.has(parameter) else c for c in conditions]
            if parameter.is_nonnegative or parameter.is_nonpositive:
                given.append(sp.Ne(parameter, 0, evaluate=False))
            then = [hopf(parameter), supercritical | subcritical]
            yield claim.replace(
                at="interior" if claim.model.domain == "positive" else "all",
                given=[*given, *inside],
                then=then,
                exists=True,
                lyapunov=None,
                dulac=None,
            )


def _strictly(condition: sp.Basic) -> sp.Basic:
    """An open subset of where the condition holds."""
    condition = plain_condition(condition)
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*map(_strictly, condition.args))
    nodes = [node for side in condition.args for node in sp.preorder_traversal(side)]
    if (
        not condition.is_Relational
        or condition.rel_op == "=="
        or any(
            isinstance(node, sp.Function | sp.Min | sp.Max) and not isinstance(node, sp.exp | sp.log) for node in nodes
        )
    ):
        return sp.false
    inside_roots = (sp.Gt(node.base, 0, evaluate=False) for node in nodes if node.is_Pow and not node.exp.is_Integer)
    return sp.And(
        sp.Rel(*condition.args, condition.rel_op.replace("<=", "<").replace(">=", ">"), evaluate=False), *inside_roots
    )
