"""A global word for one choice of parameters, and the exact obstructions to it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp

from symharvest.algebra.deciding.decision import decide, is_impossible
from symharvest.algebra.exact.evaluation import Point, Undefined, as_expression, sign
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, Formula
from symharvest.claims.witness.instance import Instance
from symharvest.claims.words import Predicate
from symharvest.derivation.blocks import Step, step
from symharvest.dynamics.checker.outflow import outflow
from symharvest.dynamics.checker.setting import Setting
from symharvest.local.normal_forms.classification import classify
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model import limits
from symharvest.model.assumptions import domain_interior, jumps, state_domain
from symharvest.model.pieces import Piece


@dataclass(frozen=True)
class Finding:
    truth: Formula
    steps: tuple[Step, ...] = ()
    state: Point = field(default_factory=dict)  # where the evidence lies
    is_numerical: bool = False
    is_plausible: bool = False  # the truth is unknown, but computed orbits agree with the word


Examiner = Callable[[Instance, Predicate], Finding]


def examine(instance: Instance, predicate: Predicate, further: Examiner | None) -> Finding:
    """By the equilibria and the walls. If those settle nothing, the caller may have a `further` way."""
    if not instance.is_exact:
        return Finding(UNKNOWN)
    predicate = limits.substitute(predicate, instance.numbers)
    if (found := next(_obstructions(instance, predicate), None)) is not None:
        return found
    return further(instance, predicate) if further else Finding(UNKNOWN)


def _spectrum(piece: Piece, point: Point) -> Spectrum | None:
    with suppress(Undefined):
        return Spectrum.of(Jet.at(piece.field, piece.variables, point)) if piece.interior.at(point) is TRUE else None
    return None


def shown(point: Point) -> sp.Tuple:
    return sp.Tuple(*map(as_expression, point.values()))


def _obstructions(instance: Instance, predicate: Predicate) -> Iterator[Finding]:
    name, model = predicate.word, instance.model
    if name == "invariant":
        yield from _outflow(instance, predicate.arguments[0], "The field points out of the region at {}.")
    if name in ("no_cycles", "globally_stable") and len(model.variables) == 2:
        yield from centers(instance, *predicate.arguments)
    if name not in ("permanent", "globally_stable"):
        return
    own = {v: instance.point[v] for v in model.variables} if name == "globally_stable" else {}

    def is_another(point: Point) -> bool:
        return not own or any(sign(point[v] - own[v]) in (-1, 1) for v in own)

    for piece in model.pieces if own else ():
        if (spectrum := _spectrum(piece, own)) and spectrum.unstable is TRUE:
            yield Finding(FALSE, (step("The equilibrium is not even locally stable."),))
    if own and state_domain(model).at(own) is FALSE:
        yield Finding(FALSE, (step("The equilibrium lies outside the domain."),))
    for piece, point in instance.equilibria("all"):
        spectrum = _spectrum(piece, point)
        is_inside = domain_interior(model).at(point) is TRUE
        if is_another(point) and (own or not is_inside) and spectrum and spectrum.stable is TRUE:
            yield Finding(
                FALSE, (step("The equilibrium {} is stable, and attracts the orbits near it.", shown(point)),), point
            )
    for _, point in instance.equilibria("all") if own else ():
        if is_another(point) and domain_interior(model).at(point) is TRUE:
            yield Finding(FALSE, (step("There is another equilibrium in the interior, at {}.", shown(point)),))
    if model.domain == "positive":
        if not own and instance.count_range("interior") == (0, 0) and _is_continuous(instance):
            yield Finding(
                FALSE, (step("There is no interior equilibrium, and a permanent system has one.", basis="theorem"),)
            )
        yield from _outflow(
            instance, sp.And(*(sp.Gt(v, 0, evaluate=False) for v in model.variables)), "Orbits leave the domain at {}."
        )


def centers(instance: Instance, region: sp.Basic = sp.true) -> Iterator[Finding]:
    within = domain_interior(instance.model) & to_formula(region).surely().strict()
    for piece, point in instance.equilibria("all"):
        spectrum = _spectrum(piece, point)
        if spectrum and spectrum.hopf is TRUE and within.at(point) is TRUE:
            kind = classify(piece, point, Jet.at(piece.field, piece.variables, point))
            if kind.type == "center":
                yield Finding(FALSE, (*kind.steps, step("Closed orbits surround the center {}.", shown(point))), point)


def _is_continuous(instance: Instance) -> bool:
    return is_impossible(domain_interior(instance.model) & jumps(instance.model))


def _outflow(instance: Instance, region: sp.Basic, sentence: str) -> Iterator[Finding]:
    variables = instance.model.variables
    leaving = outflow(Setting(instance.model, TRUE), region)
    found = decide(leaving, simple=True)
    point = {variable: found.point.get(variable, Algebraic.of(1)) for variable in variables}
    if found.satisfiable and leaving.at(point) is TRUE:  # with the true functions in place of their bounds
        yield Finding(FALSE, (step(sentence, shown(point)),), point)
