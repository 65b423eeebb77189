"""Dulac's criterion for a user's function, or for the best one that a search finds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.signs.conversion import applications_in
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, any_of, has_sign
from symharvest.algebra.signs.inspection import simplify
from symharvest.derivation.blocks import Block, Equation, Step, Text, step, stopped_early, text
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.prose import one_sentence
from symharvest.derivation.result import ByName, Result
from symharvest.dynamics.checker.certificates import Dulac
from symharvest.dynamics.checker.divergence import Divergence, divergence
from symharvest.dynamics.checker.hypotheses import has_convex_components, region_formula
from symharvest.dynamics.checker.planar_rules import divergence_sign
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import follows, verify
from symharvest.dynamics.exposition import write_out
from symharvest.dynamics.search.dulac_search import DulacSearch
from symharvest.dynamics.search.one_sign import keeps_sign
from symharvest.dynamics.search.proofs import prove_no_cycles
from symharvest.errors import InputError, about
from symharvest.local import labels
from symharvest.model.arguments import in_vocabulary
from symharvest.model.assumptions import allowed_parameters, fixed_values, jumps, require_consistent
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.relations import plain_condition
from symharvest.model.text.grammar import parse_condition
from symharvest.reasoning.proving import Written
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within

CANDIDATES = 5  # of the simplest, and of those that suit most samples
COST_OF_A_TERM = 0.03  # in a condition, as a share of the parameters that it covers


@dataclass(frozen=True, repr=False)
class DulacCriterion(Result):
    """`divergences` holds div(function · f) for the region of each smooth piece.

    `negative` and `positive` are conditions under which it has that sign almost everywhere in the region; they are
    also necessary if `sharp`. `no_cycles` is a condition under which the checker has proved that the region holds no
    closed orbit.
    """

    model: Model
    function: sp.Expr | None
    region: sp.Basic
    divergences: ByName[sp.Basic, sp.Expr]
    negative: sp.Basic = sp.false
    positive: sp.Basic = sp.false
    sharp: bool = False
    no_cycles: sp.Basic = sp.false
    steps: tuple[Step, ...] = ()

    @property
    def divergence(self) -> sp.Expr | None:
        """As one expression, which is piecewise if the model is."""
        return (
            sp.Piecewise(*((value, place) for place, value in self.divergences.items())) if self.divergences else None
        )

    def summary(self) -> Sequence[Block]:
        blocks = []
        if self.function is not None:
            function = Equation(labels.DULAC, self.function)
            blocks.append(step("Take the Dulac function {}, and write {} for the field.", function, labels.FIELD))
        pieces = [
            step("{}", () if place is sp.true else text("for {},", place), show=[Equation(labels.DIVERGENCE, value)])
            for place, value in self.divergences.items()
        ]
        blocks += [replace(p, sentence=text("Then")) for p in pieces if not p.sentence] or one_sentence("Then,", pieces)
        when = "exactly when" if self.sharp else "when"
        signs = [
            step("{} almost everywhere in the region", side)
            if condition is sp.true
            else step("{} almost everywhere in the region {}", side, when, show=[condition])
            for side, condition in (("negative", self.negative), ("positive", self.positive))
            if condition is not sp.false
        ]
        blocks += [*one_sentence("This divergence is", signs), *self.steps]
        region: str | Text = "the interior of the domain"
        if self.region is not sp.true:
            region = text("the part of the region {} inside the domain", self.region)
        if self.no_cycles is sp.false:
            blocks.append(step("This does not rule out closed orbits in {}.", region))
        else:
            case = "" if self.no_cycles is sp.true else "in that case "
            blocks.append(step("So {}there is no closed orbit in {}.", case, region, basis="theorem"))
        return kept_apart(blocks, self.model.vocabulary.names)


def dulac(model: Model, function: Any = None, *, region: Any = True, budget: float = DEFAULT_BUDGET) -> DulacCriterion:
    """Dulac's criterion in the interior of the domain, or in a region of it. Without a function, search for one."""
    require_consistent(model)
    if len(model.variables) != 2:
        raise InputError(
            f"Dulac's criterion holds only in the plane, and this model has {len(model.variables)} variables: "
            "it rests on Green's theorem for the inside of a closed curve. Use `cycles` for a numerical search."
        )
    with about("region"):
        condition = plain_condition(model.expand_condition(in_vocabulary(region, model.vocabulary, parse_condition)))
        if isinstance(condition, sp.Expr):
            raise InputError(f"'{region}' is not a condition. Write one such as x > 1.")
    with about("function"):
        chosen = None if function is None else model.own(function)
    outcome = stream_within(budget, _improving, model, chosen, condition)
    found = outcome.items[-1] if outcome.items else DulacCriterion(model, chosen, condition, ByName())
    stop = [stopped_early("The work", outcome.stopped)] if outcome.stopped else []
    return replace(found, steps=(*found.steps, *stop))


def _improving(model: Model, function: sp.Expr | None, region: sp.Basic) -> Iterator[DulacCriterion]:
    setting = Setting(model, allowed_parameters(model))
    if function is not None:
        yield _examined(setting, region, _signs(setting, function, region))[0]
        return
    progress.report("Searching for a Dulac function")
    search = DulacSearch(setting, region)
    ranked = list(search.ranked())
    candidates = [*sorted(ranked, key=lambda entry: -entry[0])[:CANDIDATES], *ranked[:CANDIDATES]]
    best = -math.inf

    def merit(condition: Formula) -> float:
        share = sum(condition.at(point) is TRUE for point in search.samples) / len(search.samples)
        return share - COST_OF_A_TERM * condition.size - (condition is FALSE) * 10

    for function in dict.fromkeys(search.certificate(exponents, sign).function for _, exponents, sign in candidates):
        signs = _signs(setting, function, region)
        if max(map(merit, [*signs.conditions.values(), any_of(signs.conditions.values()), FALSE])) <= best:
            continue  # whatever the checker would say, and it is slow on a long condition
        found, condition = _examined(setting, region, signs)
        if condition is TRUE:
            yield found
            return
        if (own := merit(condition)) > best:
            best = own
            yield found
    if proof := prove_no_cycles(setting, region):
        write_out(proof, written := Written())
        yield DulacCriterion(model, None, region, ByName(), no_cycles=sp.true, steps=tuple(written.steps))
    elif not candidates:
        reasons = _obstacles(setting, setting.inside & region_formula(setting, region).surely())
        yield DulacCriterion(model, None, region, ByName(), steps=(step("No Dulac function was found."), *reasons))


@dataclass(frozen=True)
class _Signs:
    """For each sign, when the divergence has it. The checker has not seen these conditions yet."""

    function: sp.Expr
    within: Formula
    divergences: list[tuple[Piece, Divergence]]
    conditions: dict[int, Formula]
    sharp: bool


def _signs(setting: Setting, function: sp.Expr, region: sp.Basic) -> _Signs:
    within = setting.inside & region_formula(setting, region).surely()
    pieces = [piece for piece in setting.model.pieces if not is_empty(setting.assumed & within & piece.interior)]
    found = [divergence(piece, function, fixed_values(setting.model)) for piece in pieces]
    rough = any_of(p.interior & (~d.valid | (~p.defined).strict()) for p, d in zip(pieces, found, strict=True))
    conditions, sharp = {}, True
    for sign in (-1, 1):
        parts = [keeps_sign(d.core, sign, setting, within & p.interior) for p, d in zip(pieces, found, strict=True)]
        conditions[sign] = readable.reduced(all_of(part.formula for part in parts), setting.assumed)
        sharp &= all(part.is_necessary for part in parts)
        certificate = Dulac(function, sign, region)
        # Coefficients tell when a polynomial vanishes identically, but not when a sum of roots does.
        if conditions[sign] is not FALSE and applications_in([d.core for d in found]):
            narrower = replace(setting, assumed=setting.assumed & conditions[sign])
            if follows(divergence_sign(certificate, narrower), narrower) is None:
                conditions[sign], sharp = FALSE, False
        if conditions[sign] is not TRUE and not all(part.is_necessary for part in parts):
            is_constant = all(
                is_empty(setting.assumed & within & p.interior & ~has_sign(d.core, {sign}))
                for p, d in zip(pieces, found, strict=True)
            )
            conditions[sign] = TRUE if is_constant or verify(certificate, setting) else conditions[sign]
        if not is_empty(setting.assumed & conditions[sign] & within & rough):
            conditions[sign], sharp = FALSE, False
    return _Signs(function, within, list(zip(pieces, found, strict=True)), conditions, sharp)


def _examined(setting: Setting, region: sp.Basic, signs: _Signs) -> tuple[DulacCriterion, Formula]:
    """With the condition under which the checker has proved that there is no closed orbit."""
    function, within, conditions, sharp, proved = signs.function, signs.within, signs.conditions, signs.sharp, FALSE
    for sign, condition in conditions.items():
        narrower = replace(setting, assumed=setting.assumed & condition)
        if condition is not FALSE and verify(Dulac(function, sign, region), narrower):
            proved |= condition
    steps = list(_obstacles(setting, within)) if proved is FALSE else []
    if proved is FALSE and any(d.core.is_zero for _, d in signs.divergences):
        steps.append(step("The divergence is identically zero, which Dulac's criterion excludes."))
    elif proved is FALSE and not all(
        is_empty(setting.assumed & within & p.closure & ~d.valid) for p, d in signs.divergences
    ):
        steps.append(step("The function is not shown to be smooth throughout the region."))
    elif all(condition is FALSE for condition in conditions.values()):
        steps.append(
            step(f"This divergence {'changes sign in the region' if sharp else 'was not shown to keep one sign'}.")
        )
    divergences = ByName({p.description: d.weight * readable.tidy(d.core) for p, d in signs.divergences})
    negative, positive, no_cycles = map(readable.condition, (conditions[-1], conditions[1], simplify(proved)))
    return DulacCriterion(
        setting.model, function, region, divergences, negative, positive, sharp, no_cycles, tuple(steps)
    ), proved


def _obstacles(setting: Setting, within: Formula) -> Iterator[Step]:
    if not has_convex_components(setting, within):
        yield step("The region is not shown to be simply connected, as the criterion needs. Use a convex one.")
    if not is_empty(setting.assumed & within & jumps(setting.model)):
        yield step("The field may jump across a switching line, so the criterion does not apply across it.")
    if not all(is_empty(setting.assumed & within & piece.closure & ~piece.smooth) for piece in setting.model.pieces):
        yield step("The field may have a pole in the region, so the criterion does not apply.")
