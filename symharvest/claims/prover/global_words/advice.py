"""What a user can do about a verdict: state a region, mend a proposed function, or know the limit of a method."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from symharvest.algebra.deciding.decision import decide
from symharvest.algebra.exact.evaluation import Point, as_expression
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, zero
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.cases import Case
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.prover.global_words.certifying import leaks
from symharvest.claims.prover.global_words.global_claims import global_parts, settings_of
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import AT_LEAST, GLOBAL_WORDS
from symharvest.derivation.blocks import Code, Equation, Text, equations, listed, text
from symharvest.derivation.plain import model_language
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof
from symharvest.dynamics.search.diagnosis import hint_failures, uses_hint
from symharvest.dynamics.search.feasible import feasible_region

_SERVES = {
    "lyapunov": ("Lyapunov", ("bounded", "globally_stable", "permanent", "eventually")),
    "dulac": ("Dulac", ("no_cycles", "globally_stable", "eventually")),
}


def on_region(reader: PointReader) -> Text:
    """If a counterexample rests on a state outside an invariant region that the model suggests."""
    subject, model = reader.subject, reader.subject.model
    if model.region or (subject.claim.point and not any(used.word in GLOBAL_WORDS for used in subject.words)):
        return ()
    if not (walls := feasible_region(Setting(model, subject.parameter_context))):
        return ()
    region = to_formula(sp.And(*walls), subject.values)
    states = [*([reader.state] if subject.claim.speaks_of_states else []), *reader.places]
    if any(used.word == "count" for used in subject.words):
        states += [point for _, point in reader.instance.equilibria("all")]
    if all(region.at({**reader.point, **state}) is not FALSE for state in states):
        return ()
    key = ", ".join(f'"{model_language(wall)}"' for wall in walls)
    sentence = " It rests on a state outside the invariant region where {}. If that is the state space, add {}."
    return text(sentence, listed(walls), Code(f"region = [{key}]"))


def on_hints(claim: Claim, cases: Iterable[Case], proofs: list[Proof]) -> Text:
    """On each proposed function that no proof uses."""
    said: Text = ()
    for kind in (kind for kind in claim.hints if not any(uses_hint(kind, proof) for proof in proofs)):
        with suppress(ZeroDivisionError):
            reason = next(_faults(kind, claim, cases), None)
            said += text(" The proposed {} function {}.", _SERVES[kind][0], reason or "is not used")
    return said


def _faults(kind: str, claim: Claim, cases: Iterable[Case]) -> Iterator[Text]:
    parts = [(part, word) for part, word, holds in global_parts(claim) if holds and word.word in _SERVES[kind][1]]
    if not parts:
        yield text("serves only {}", listed(_SERVES[kind][1], " or "))
    for case, (part, word) in ((case, pair) for case in cases for pair in parts):
        setting = settings_of(case, part)[0]
        if failures := hint_failures(kind, word.word, next(iter(word.arguments), sp.true), setting):
            places = [place for _, formula in failures if (place := _place(formula, setting))]
            where = text(", as the check fails at {}", listed(places, "; and for the other sign at ")) if places else ""
            yield text("does not serve. It was not shown {}{}", failures[0][0], where)
    yield text("meets its own hypotheses, but does not settle the claim alone")


def _place(formula: Formula, setting: Setting) -> Text:
    """A point of a set in the states, checked with the true functions."""
    model = setting.model
    if not any(map(setting.has_state, formula.polynomials)) or not (found := decide(formula, simple=True)).satisfiable:
        return ()
    point: Point = {s: found.point.get(s, Algebraic.of(1)) for p in formula.polynomials for s in p.symbols}
    shown = {name: as_expression(point[name]) for name in (*model.free_parameters, *model.variables) if name in point}
    return listed(equations(shown), ", ") if formula.at(point) is TRUE else ()


def _leak(claim: Claim) -> Text:
    """Which wall of the region orbits cross."""
    subject = Subject(claim)
    point = leaks(Setting(subject.model, subject.parameter_context))
    if point is None:
        return ()
    values = {
        name: point.get(name, Algebraic.of(1)) for name in (*subject.model.free_parameters, *subject.model.variables)
    }
    walls = (r for wall in subject.model.region for r in sp.ordered(wall.atoms(sp.Rel)))
    crossed = (
        Equation(*wall.args) for wall in walls if zero(to_ratio(wall.lhs - wall.rhs, subject.values)).at(values) is TRUE
    )
    place = listed(equations({name: as_expression(value) for name, value in values.items()}), ", ")
    return text(" The region is not invariant: orbits cross its wall {}, as at {}.", next(crossed, "there"), place)


def limitation(claim: Claim) -> Text:
    """Why the search for a certificate had little to work with."""
    used = {predicate.word for _, predicate, _ in global_parts(claim)}
    size = len(claim.model.variables)
    if used - {"no_cycles", "invariant", AT_LEAST} and (leak := _leak(claim)):
        return leak
    if size > 2 and used & {"no_cycles", "oscillates", AT_LEAST}:
        return text(
            " Dulac's criterion and the Poincaré–Bendixson theorem hold only in the plane, "
            "and this model has {} variables.",
            size,
        )
    if "no_cycles" in used and not claim.at and claim.starts is not sp.true:
        return text(" The word no_cycles speaks of the whole interior; for a part of it, write no_cycles(REGION).")
    if claim.starts is not sp.true and used - {"no_cycles", "invariant"}:
        return text(" No certificate was found. Only an orbit that starts where {} counts against it.", claim.starts)
    return text(" No certificate was found.") if used else ()
