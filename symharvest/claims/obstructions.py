"""A global word for one choice of parameters: an exact obstruction, a certificate, or as a last resort an orbit."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp

from symharvest.algebra.conversion import to_formula, to_ratio
from symharvest.algebra.decision import decide, is_impossible
from symharvest.algebra.evaluation import Point, Undefined, as_expression, sign
from symharvest.algebra.formula import FALSE, TRUE, UNKNOWN, Formula
from symharvest.algebra.numbers import Algebraic
from symharvest.algebra.sampling import rounded
from symharvest.claims.instance import Instance
from symharvest.claims.orbit_evidence import cycle_evidence, resting_place, sample_orbits, seems_to_hold
from symharvest.claims.words import Predicate
from symharvest.derivation.blocks import Step, step
from symharvest.local.classification import classify
from symharvest.local.jets import Jet
from symharvest.local.spectrum import Spectrum
from symharvest.model import limits
from symharvest.model.assumptions import domain_interior, jumps, state_domain
from symharvest.model.pieces import Piece
from symharvest.regions import proofs
from symharvest.regions.checker import Proof
from symharvest.regions.setting import Setting


@dataclass(frozen=True)
class Finding:
    truth: Formula
    steps: tuple[Step, ...] = ()
    state: Point = field(default_factory=dict)  # where the evidence lies
    is_numerical: bool = False
    is_plausible: bool = False  # the truth is unknown, but computed orbits agree with the word


def certify(predicate: Predicate, setting: Setting, *, holds: bool) -> Proof | None:
    """A proof that the word holds throughout the setting, or that it fails throughout."""
    name, region = predicate.word, predicate.arguments
    if not holds:
        return (
            proofs.prove_unbounded(setting)
            if name == "bounded"
            else proofs.prove_cycle(setting)
            if name == "no_cycles" and not region
            else None
        )
    provers: dict[str, Callable[..., Proof | None]] = {
        "no_cycles": proofs.prove_no_cycles,
        "bounded": proofs.prove_bounded,
        "permanent": proofs.prove_permanent,
        "globally_stable": proofs.prove_globally_stable,
        "invariant": proofs.prove_invariant,
    }
    return provers[name](setting, *region)


def examine(instance: Instance, predicate: Predicate, *, thorough: bool) -> Finding:
    """Equilibria are always looked at; certificates and orbits only when `thorough`."""
    if not instance.is_exact:
        return Finding(UNKNOWN)
    predicate = limits.substitute(predicate, instance.numbers)
    if (found := next(_obstructions(instance, predicate), None)) is not None:
        return found
    if not thorough:
        return Finding(UNKNOWN)
    state = {v: as_expression(instance.point[v]) for v in instance.model.variables}
    is_exact = not sp.Tuple(*state.values()).has(sp.Float)
    setting = Setting(
        instance.model,
        TRUE,
        {v: to_ratio(value) for v, value in state.items()}
        if is_exact and predicate.word == "globally_stable"
        else None,
    )
    if predicate.word != "globally_stable" or is_exact:
        for holds in (True, False):
            if proof := certify(predicate, setting, holds=holds):
                inner = next((point for _, point in instance.equilibria("interior")), {})
                return Finding(TRUE if holds else FALSE, proof.steps, inner if predicate.word == "no_cycles" else {})
    return _by_orbits(instance, predicate)


def _by_orbits(instance: Instance, predicate: Predicate) -> Finding:
    name, model = predicate.word, instance.model
    if name in ("no_cycles", "globally_stable") and (cycle := cycle_evidence(model, *predicate.arguments)):
        return Finding(FALSE, (cycle,), is_numerical=True)
    if name in ("no_cycles", "invariant"):
        return Finding(UNKNOWN, is_plausible=name == "no_cycles")
    center = [float(instance.point[variable]) for variable in model.variables]
    orbits = sample_orbits(model, center)
    scale = max((abs(float(value)) for _, point in instance.equilibria("all") for value in point.values()), default=1)
    for orbit in orbits:
        start = {
            v: Algebraic.of(rounded(value, 4)) for v, value in zip(model.variables, orbit.points[:, 0], strict=True)
        }
        if orbit.ending == "blow-up" and abs(orbit.points).max() > 1000 * scale:
            return Finding(
                FALSE,
                (step("The computed orbit from {} grows without bound.", _shown(start), basis="numerical"),),
                start,
                True,
            )
        if name != "bounded" and (end := resting_place(model, orbit)) is not None:
            is_elsewhere = abs(end - center).max() > 0.05 * max(*map(abs, center), *map(abs, end))
            if not end.all() if name == "permanent" else is_elsewhere:
                place = ", ".join(f"{value:.6g}" for value in end)
                return Finding(
                    FALSE,
                    (step("The computed orbit from {} converges to ({}).", _shown(start), place, basis="numerical"),),
                    start,
                    True,
                )
    is_conservative = name == "permanent" and len(center) == 2 and next(_centers(instance), None) is not None
    return Finding(UNKNOWN, is_plausible=seems_to_hold(name, orbits, center) and not is_conservative)


def _spectrum(piece: Piece, point: Point) -> Spectrum | None:
    with suppress(Undefined):
        return Spectrum.of(Jet.at(piece.field, piece.variables, point)) if piece.interior.at(point) is TRUE else None
    return None


def _shown(point: Point) -> sp.Tuple:
    return sp.Tuple(*map(as_expression, point.values()))


def _obstructions(instance: Instance, predicate: Predicate) -> Iterator[Finding]:
    name, model = predicate.word, instance.model
    if name == "invariant":
        yield from _outflow(instance, predicate.arguments[0], "The field points out of the region at {}.")
    if name in ("no_cycles", "globally_stable") and len(model.variables) == 2:
        yield from _centers(instance, *predicate.arguments)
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
                FALSE, (step("The equilibrium {} is stable, and attracts the orbits near it.", _shown(point)),), point
            )
    for _, point in instance.equilibria("all") if own else ():
        if is_another(point) and domain_interior(model).at(point) is TRUE:
            yield Finding(FALSE, (step("There is another equilibrium in the interior, at {}.", _shown(point)),))
    if model.domain == "positive":
        if not own and instance.count_range("interior") == (0, 0) and _is_continuous(instance):
            yield Finding(
                FALSE, (step("There is no interior equilibrium, and a permanent system has one.", basis="theorem"),)
            )
        yield from _outflow(
            instance, sp.And(*(sp.Gt(v, 0, evaluate=False) for v in model.variables)), "Orbits leave the domain at {}."
        )


def _centers(instance: Instance, region: sp.Basic = sp.true) -> Iterator[Finding]:
    within = domain_interior(instance.model) & to_formula(region).surely().strict()
    for piece, point in instance.equilibria("all"):
        spectrum = _spectrum(piece, point)
        if spectrum and spectrum.hopf is TRUE and within.at(point) is TRUE:
            kind = classify(piece, point, Jet.at(piece.field, piece.variables, point))
            if kind.type == "center":
                yield Finding(FALSE, (*kind.steps, step("Closed orbits surround the center {}.", _shown(point))), point)


def _is_continuous(instance: Instance) -> bool:
    return is_impossible(domain_interior(instance.model) & jumps(instance.model))


def _outflow(instance: Instance, region: sp.Basic, sentence: str) -> Iterator[Finding]:
    variables = instance.model.variables
    leaving = proofs.outflow(Setting(instance.model, TRUE), region)
    found = decide(leaving, simple=True)
    point = {variable: found.point.get(variable, Algebraic.of(1)) for variable in variables}
    if found.satisfiable and leaving.at(point) is TRUE:  # with the true functions in place of their bounds
        yield Finding(FALSE, (step(sentence, _shown(point)),), point)
