"""A global word for one choice of parameters, and the exact obstructions to it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, product
from math import inf, prod

import sympy as sp

from symharvest.algebra.deciding.decision import decide, is_impossible
from symharvest.algebra.exact.evaluation import Point, Undefined, as_expression, evaluate, sign
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import applications_in, differentiable, to_formula, to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, UNDEFINED, UNKNOWN, Atom, Formula, all_of
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.witness.instance import Instance
from symharvest.claims.words import AT_LEAST, Predicate
from symharvest.derivation.blocks import Step, step
from symharvest.dynamics.checker.certificates import Invariant
from symharvest.dynamics.checker.hypotheses import is_convex
from symharvest.dynamics.checker.outflow import outflow
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof, verify
from symharvest.errors import InputError
from symharvest.local.normal_forms.classification import classify
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import domain_interior, in_region, irregular
from symharvest.model.definedness import substitute_in_condition
from symharvest.model.pieces import Piece
from symharvest.model.relations import plain_condition
from symharvest.model.sliding import seams

MOST_CURVES = 125


@dataclass(frozen=True)
class Finding:
    truth: Formula
    steps: tuple[Step, ...] = ()
    state: Point = field(default_factory=dict)  # where the evidence lies
    is_numerical: bool = False
    is_plausible: bool = False  # the truth is unknown, but computed orbits agree with the word
    is_unlikely: bool = False  # or they agree with its denial
    proof: Proof | None = None  # whose steps these are


Examiner = Callable[[Instance, Predicate, Formula], Finding]


def examine(instance: Instance, predicate: Predicate, further: Examiner | None) -> Finding:
    """By the equilibria and the walls. If those settle nothing, the caller may have a `further` way."""
    instance = instance.for_word(predicate.word)
    if not instance.is_exact:
        return Finding(UNKNOWN)
    starts = _starts(instance, predicate)
    try:
        predicate = substitute_in_condition(predicate, instance.numbers)
    except InputError:  # its region divides by zero
        return Finding(UNDEFINED)
    if (found := next(_obstructions(instance, predicate, starts), None)) is not None:
        return found
    return further(instance, predicate, starts) if further else Finding(UNKNOWN)


def _starts(instance: Instance, predicate: Predicate) -> Formula:
    """Where an orbit that refutes the word must start. With `at`, a word that has a region of its own keeps to that."""
    claim = instance.subject.claim
    if not _is_asserted(predicate, claim.conclusion) or (claim.at and predicate.word in ("no_cycles", "invariant")):
        return TRUE
    values = {name: to_ratio(number) for name, number in instance.numbers.items()}
    starts = to_formula(plain_condition(claim.starts), values).surely()
    return simplify(starts, Known(domain_interior(instance.model)))


def _is_asserted(predicate: Predicate, condition: sp.Basic, *, is_negated: bool = False) -> bool:
    """Whether the condition can fail because the word does."""
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        flipped = is_negated != isinstance(condition, sp.Not)
        return any(_is_asserted(predicate, part, is_negated=flipped) for part in condition.args)
    return not is_negated if condition == predicate else bool(condition.has(predicate))


def _accumulates(formula: Formula, point: Point) -> bool:
    """True if it holds along one of a few curves that end at the point. Its weak inequalities there would not do."""
    t = Ratio.generator(time := sp.Dummy())

    def sign_along(polynomial: Ratio, curve: dict[sp.Expr, Ratio]) -> int | None:
        if applications_in([polynomial]):
            is_continuous = differentiable(polynomial, tuple(point)).at(point) is TRUE
            return (sign(evaluate(polynomial, point)) or None) if is_continuous else None
        signs = (sign(evaluate(c, point)) for c in polynomial.substitute(curve).coefficients(time))
        return next((found for found in signs if found != 0), 0)

    def truth(curve: dict[sp.Expr, Ratio], leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom):
            return leaf
        signs = [sign_along(factor, curve) for factor in leaf.factors]
        return TRUE if None not in signs and prod(s or 0 for s in signs) in leaf.signs else FALSE

    offsets = islice(product((t, t**3, -t, -(t**3), t * 0), repeat=len(point)), MOST_CURVES)
    curves = ({v: Ratio.generator(v) + offset for v, offset in zip(point, own, strict=True)} for own in offsets)
    return any(formula.map(partial(truth, curve)) is TRUE for curve in curves)


def spectrum_at(piece: Piece, point: Point) -> Spectrum | None:
    """None unless the field is differentiable all around the point."""
    with suppress(Undefined):
        if (piece.interior & piece.smooth).at(point) is TRUE:
            return Spectrum.of(Jet.at(piece.field, piece.variables, point))
    return None


def shown(point: Point) -> sp.Tuple:
    return sp.Tuple(*map(as_expression, point.values()))


def rival_attractors(instance: Instance, word: str) -> Iterator[Point]:
    """The stable equilibria that would keep an orbit from doing what the word says."""
    for piece, point in instance.points_of_rest():
        is_rival = _is_another(instance, point) if word == "globally_stable" else not _is_inside(instance, point)
        if is_rival and (spectrum := spectrum_at(piece, point)) and spectrum.stable is TRUE:
            yield point


def _is_another(instance: Instance, point: Point) -> bool:
    return any(sign(point[v] - instance.point[v]) in (-1, 1) for v in instance.model.variables)


def _is_inside(instance: Instance, point: Point) -> bool:
    return domain_interior(instance.model).at(point) is not FALSE


def _obstructions(instance: Instance, predicate: Predicate, starts: Formula) -> Iterator[Finding]:
    name, model = predicate.word, instance.model
    if name == "invariant":
        yield from _outflow(instance, predicate.arguments[0], starts, "The field points out of the region at {}.")
    if name in ("no_cycles", "globally_stable") and len(model.variables) == 2:
        yield from centers(instance, starts & region_of(predicate))
    if name == AT_LEAST and str(predicate.arguments[0]) == "cycles" and len(model.variables) == 2:
        yield from (replace(found, truth=TRUE) for found in centers(instance))
    if name == "oscillates":
        stable = (p for piece, p in instance.points_of_rest() if (own := spectrum_at(piece, p)) and own.stable is TRUE)
        for point in (point for point in stable if _accumulates(starts & domain_interior(model), point)):
            yield _because("The equilibrium {} is stable, and attracts the orbits near it.", point)
    if name == "eventually":
        yield from _other_limits(instance, predicate, starts)
    if name not in ("permanent", "globally_stable"):
        return
    if name == "globally_stable":
        yield from _local_failures(instance)
    for point in rival_attractors(instance, name):
        if _accumulates(starts & domain_interior(model), point):
            yield _because("The equilibrium {} is stable, and attracts the orbits near it.", point)
    if name == "globally_stable":
        yield from _other_equilibria(instance, starts)
    if name == "permanent" and starts is TRUE and instance.count_range("interior") == (0, 0) and _is_regular(instance):
        yield Finding(
            FALSE, (step("There is no interior equilibrium, and a permanent system has one.", basis="theorem"),)
        )
    if model.domain == "positive":
        orthant = sp.And(*(sp.Gt(v, 0, evaluate=False) for v in model.variables))
        yield from _outflow(instance, orthant, starts, "A state becomes negative along the orbit through {}.")


def region_of(predicate: Predicate) -> Formula:
    return all_of(
        to_formula(plain_condition(region)).surely()
        for region in predicate.arguments
        if predicate.word in ("no_cycles", "invariant")
    )


def beyond(predicate: Predicate) -> Formula:
    """A set outside the closure of its region."""
    return ~to_formula(plain_condition(predicate.arguments[0])).possibly().closed()


def _other_limits(instance: Instance, predicate: Predicate, starts: Formula) -> Iterator[Finding]:
    within = starts & domain_interior(instance.model)
    outside = beyond(predicate) & all_of(
        differentiable(p, instance.model.variables) for p in beyond(predicate).polynomials
    )
    for piece, point in instance.points_of_rest():
        if outside.at(point) is not TRUE:
            continue
        if within.at(point) is TRUE:
            yield _because("The equilibrium {} lies in the interior, and outside that set.", point)
        elif (spectrum := spectrum_at(piece, point)) and spectrum.stable is TRUE and _accumulates(within, point):
            yield _because("The equilibrium {} is stable, and lies outside that set.", point)


def _because(sentence: str, point: Point) -> Finding:
    return Finding(FALSE, (step(sentence, shown(point)),), point)


def _local_failures(instance: Instance) -> Iterator[Finding]:
    own = {v: instance.point[v] for v in instance.model.variables}
    is_off_walls = in_region(instance.model).strict().at(own) is TRUE  # on one, orbits may leave only outward
    rests_on = (seam for seam in seams(instance.model) if seam.are_parallel.at(own) is TRUE)
    for piece in (*instance.model.pieces, *rests_on):
        if is_off_walls and (spectrum := spectrum_at(piece, own)) and spectrum.unstable is TRUE:
            yield Finding(FALSE, (step("The equilibrium is not even locally stable."),))
    if Setting(instance.model, TRUE).domain.at(own) is FALSE:
        yield Finding(FALSE, (step("The equilibrium lies outside the domain."),))


def _other_equilibria(instance: Instance, starts: Formula) -> Iterator[Finding]:
    within = starts & domain_interior(instance.model)
    for _, point in instance.points_of_rest():
        if _is_another(instance, point) and within.at(point) is TRUE:
            yield _because("There is another equilibrium in the interior, at {}.", point)
    selector = "interior" if instance.model.domain == "positive" else "all"
    if starts is TRUE and instance.count_range(selector)[0] == inf:
        yield Finding(FALSE, (step("The interior holds a continuum of equilibria."),))


def centers(instance: Instance, region: Formula = TRUE) -> Iterator[Finding]:
    within = (domain_interior(instance.model) & region).strict()
    within &= all_of(differentiable(p, instance.model.variables) for p in region.polynomials)  # so that it is open
    for piece, point in instance.equilibria("all"):
        spectrum = spectrum_at(piece, point)
        if spectrum and spectrum.hopf is TRUE and within.at(point) is TRUE:
            kind = classify(piece, point, Jet.at(piece.field, piece.variables, point))
            if kind.type == "center":
                yield Finding(FALSE, (*kind.steps, step("Closed orbits surround the center {}.", shown(point))), point)


def _is_regular(instance: Instance) -> bool:
    """Brouwer's theorem gives the equilibrium only for a flow on the whole interior: a cycle may surround a pole.

    A region must be closed and convex, and invariant too.
    """
    model, setting = instance.model, Setting(instance.model, TRUE)
    is_fit = in_region(model) == in_region(model).closed() and is_convex(setting, setting.domain)
    is_fit = not model.region or (is_fit and bool(verify(Invariant(sp.And(*model.region)), setting.without_region)))
    return is_fit and is_impossible(domain_interior(model) & irregular(model))


def _outflow(instance: Instance, region: sp.Basic, starts: Formula, sentence: str) -> Iterator[Finding]:
    leaving = outflow(Setting(instance.model, TRUE), region) & starts.strict()
    found = decide(leaving, simple=True)
    point = {variable: found.point.get(variable, Algebraic.of(1)) for variable in instance.model.variables}
    if found.satisfiable and leaving.at(point) is TRUE:  # with the true functions in place of their bounds
        yield _because(sentence, point)
