"""The sliding motion of a field that jumps, exactly and in free parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, any_of, nonzero, positive, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Step, step, stopped_early
from symharvest.derivation.result import ByName
from symharvest.local.equilibrium_results import Equilibria
from symharvest.local.finding.side_conditions import Solution, solutions
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.sliding_results import PseudoEquilibrium, Sliding, Tangency
from symharvest.model.assumptions import allowed_parameters, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import along
from symharvest.model.sliding import Seam, may_jump, seams, solved_for_a_state, unclassified
from symharvest.runtime import progress
from symharvest.runtime.budget import stream_within

_CORNERS = step(
    "Orbits may also rest where switching surfaces meet, or where both sides are tangent. Such points are not listed."
)


def with_sliding(found: Equilibria, budget: float) -> Equilibria:
    if len(found.model.pieces) == 1:
        return found
    # Whether the field jumps at all is a question for the solver, so it too is asked under the budget.
    outcome = stream_within(budget, sliding_motion, found.model)
    surfaces = tuple(own for own in outcome.items if isinstance(own, Sliding))
    points = tuple(own for own in outcome.items if isinstance(own, PseudoEquilibrium))
    notes = [*dict.fromkeys(own for own in outcome.items if isinstance(own, Step))]
    notes += [stopped_early("The analysis of sliding", outcome.stopped)] if outcome.stopped else []
    if surfaces and not notes:
        notes.append(step("There is no {}pseudo-equilibrium.", "other " * bool(points)))
    return replace(found, sliding=surfaces, pseudo_equilibria=points, notes=(*found.notes, *notes))


def sliding_motion(model: Model) -> Iterator[Sliding | PseudoEquilibrium | Step]:
    """The steps say what may be missing."""
    if not may_jump(model):
        return
    progress.report("Following the sliding motion")
    for seam in seams(model):
        surface = _Surface(model, seam)
        tangencies = list(surface.tangencies())
        yield surface.described(tuple(own for own in tangencies if isinstance(own, Tangency)))
        yield from (own for own in tangencies if isinstance(own, Step))
        yield from surface.pseudo_equilibria()
    yield from [_CORNERS] * (unclassified(model) is not FALSE)


class _Surface:
    def __init__(self, model: Model, seam: Seam) -> None:
        self.model, self.seam = model, seam
        self.solved, self.known = seam.solved, Known(simplify(allowed_parameters(model)))
        self.context = self._on_it(allowed_parameters(model) & state_domain(model) & zero(seam.switch))
        self.within = state_domain(model) & seam.extent

    def _on_it(self, formula: Formula) -> Formula:
        return restrict_formula(formula, self.solved)

    def _condition(self, formula: Formula, given: Formula = TRUE) -> sp.Basic:
        own, context = self._on_it(formula), self.context & self._on_it(given)
        if is_impossible(own & context, NORMAL):
            return sp.false
        return readable.condition(readable.reduced(own, context), self.model.variables)

    def described(self, tangencies: tuple[Tangency, ...]) -> Sliding:
        seam, variables = self.seam, self.model.variables
        attracting, repelling = (self._condition(own, seam.extent) for own in (seam.attracting, seam.repelling))
        rates = seam.sliding_field if (attracting, repelling) != (sp.false, sp.false) else []
        field = {v: readable.tidy(restrict(rate, self.solved)) for v, rate in zip(variables, rates, strict=False)}
        surface = sp.And(readable.condition(zero(seam.switch), variables), self._condition(seam.extent))
        return Sliding(surface, attracting, repelling, ByName(field), tangencies)

    def tangencies(self) -> Iterator[Tangency | Step]:
        """Points in the plane, and curves or more in space. A zero of the field is no tangency."""
        seam, variables = self.seam, self.model.variables
        for piece, crossing, sign in zip((seam.above, seam.below), seam.crossings, (1, -1), strict=True):
            side = readable.condition(positive(seam.switch * sign), variables)
            bend, place = along(piece, crossing) * sign, self.within & any_of(map(nonzero, piece.field))
            if len(variables) > 2:
                yield from self._tangent_set(side, crossing, bend, place)
            for own in self._solutions([crossing], place, [bend]) if len(variables) == 2 else ():
                if isinstance(own, Solution):
                    visible = readable.condition(own.when(positive(bend))) if own.may(nonzero(bend)) else None
                    yield Tangency(own.values(variables), side, visible, own.exists, own.defined_by)
                elif isinstance(own, Step):
                    yield own
                else:
                    yield from self._tangent_set(side, crossing, bend, place & own.formula)

    def _tangent_set(self, side: sp.Basic, crossing: Ratio, bend: Ratio, place: Formula) -> Iterator[Tangency]:
        """One for each factor of the rate at which the side crosses."""
        variables, on_it = self.model.variables, restrict(crossing, self.solved).numerator
        for factor in on_it.irreducibles() if not on_it.is_zero else [on_it]:
            if (touching := self._condition(zero(factor), place)) is sp.false:
                continue
            further = solved_for_a_state(factor, variables, self.known)
            solved = {v: restrict(value, further) for v, value in self.solved.items()} | further
            state = ByName({v: readable.tidy(solved.get(v, Ratio.generator(v))) for v in variables})
            there = restrict_formula(self._on_it(place), further) & zero(restrict(factor, further))
            context = restrict_formula(self.context, further) & there
            visible = readable.condition(readable.reduced(positive(restrict(bend, solved)), context), variables)
            left = (restrict(own, solved) for own in (self.seam.switch, factor))
            equations = tuple(readable.tidy(own) for own in left if own.symbols & {*variables})
            yield Tangency(state, side, visible, sp.true if touching.has(*variables) else touching, equations)

    def _solutions(
        self, equations: Sequence[Ratio], place: Formula, later: Sequence[Ratio]
    ) -> Iterator[Solution | Component | Step]:
        reduced = [own for equation in equations if not (own := restrict(equation, self.solved)).is_zero]
        return solutions(self.model, [self.seam.switch, *reduced], self.model.variables, place, later)

    def pseudo_equilibria(self) -> Iterator[PseudoEquilibrium | Step]:
        seam, variables = self.seam, self.model.variables
        place = self.within & seam.opposed
        if is_impossible(self.context & self._on_it(place), NORMAL):
            return
        along_it = Spectrum.of_matrix(seam.linearised)
        for own in self._solutions([*seam.reduced.values()], place, [*seam.crossings, along_it.trace]):
            if isinstance(own, Solution):
                formulas = (seam.attracting, seam.attracting & along_it.stable, seam.repelling | along_it.unstable)
                attracts, stable, unstable = (readable.condition(own.when(formula)) for formula in formulas)
                slope = own.value(along_it.trace) if len(variables) == 2 else None
                yield PseudoEquilibrium(
                    own.values(variables), own.exists, attracts, stable, unstable, slope, own.defined_by
                )
            elif isinstance(own, Step):
                yield own
            else:
                where = readable.condition(simplify(own.formula & place, Known(simplify(self.context))), variables)
                yield step("There is a continuum of pseudo-equilibria where {}.", where)
