"""A claim as a finite list of cases, each a hypothesis and a conclusion about the signs of polynomials."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import sympy as sp

from symharvest.algebra.signs.charts import charts, under_applications
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNDEFINED,
    UNKNOWN,
    Formula,
    all_of,
    any_of,
    where,
    zero,
)
from symharvest.algebra.signs.inspection import simplify
from symharvest.claims.meaning.formula_reader import FormulaReader
from symharvest.claims.meaning.reader import needs_derivatives, needs_normal_form
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import GLOBAL_WORDS, Predicate, words_in
from symharvest.local.finding.faces import split
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.definedness import requirements
from symharvest.model.pieces import Piece
from symharvest.model.relations import conjuncts
from symharvest.model.sliding import Seam, resting, unclassified


@dataclass
class Case:
    """Under `solved`, which gives some states and parameters. A border case lies on a switching line."""

    reader: FormulaReader
    place: Formula  # the allowed parameters and the selected states
    is_equilibrium: Formula = TRUE  # for a point that the claim names
    is_border: bool = False
    has_no_point: bool = False
    certified: set[sp.Basic] = field(default_factory=set)  # conjuncts of the conclusion that have a certificate
    _readings: dict[sp.Basic, Formula] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def given(self) -> Formula:
        read = all_of(map(self.reader.read, self.reader.subject.claim.hypotheses))
        return self.place & read & self.reader.definitions

    @property
    def conclusion(self) -> Formula:
        if self.has_no_point:
            return self.is_equilibrium
        parts = [part for part in conjuncts(self.reader.subject.claim.conclusion) if part not in self.certified]
        return self.is_equilibrium & all_of(map(self._read, parts))

    @property
    def linear_conclusion(self) -> Formula:
        """Without what looks beyond the Jacobian, which is costly and mostly asks that something be non-zero."""
        parts = (part for part in conjuncts(self.reader.subject.claim.conclusion) if not needs_normal_form(part))
        return self.is_equilibrium & (TRUE if self.has_no_point else all_of(map(self._read, parts)))

    def _read(self, part: sp.Basic) -> Formula:
        if part not in self._readings:
            self._readings[part] = self.reader.read(part)
        return self._readings[part]

    def formula(self, outcome: Formula) -> Formula:
        """Where the hypotheses may hold, with this two-valued outcome."""
        return self.given.possibly() & outcome & self.reader.definitions


def cases_of(subject: Subject) -> list[Case]:
    """Together they cover every choice of parameters and state that the claim is about."""
    claim = subject.claim
    is_smooth = needs_derivatives(*claim.hypotheses, claim.conclusion)
    found: list[Case] = []
    for piece in (*(() if claim.at == "sliding" else subject.pieces), *subject.seams):
        for reader, place, is_equilibrium in _places(subject, piece, piece.interior if is_smooth else piece.region):
            found += _specialised(Case(reader, place, is_equilibrium))
        if is_smooth and piece.switches:
            found += _border_cases(subject, piece)
    return [*found, *_without_a_point(subject), *_unmodelled(subject), *_unclassified(subject)]


def _places(subject: Subject, piece: Piece, region: Formula) -> Iterator[tuple[FormulaReader, Formula, Formula]]:
    claim, model = subject.claim, subject.model
    if claim.point:
        reader = FormulaReader(subject, piece, subject.point)
        place = subject.allowed & subject.point_is_defined & reader.put(region)
        is_pseudo = {seam: reader.put(seam.pseudo_equilibria) for seam in subject.seams}
        if isinstance(piece, Seam):
            place, is_equilibrium = place & is_pseudo[piece], TRUE
        else:
            place &= ~any_of(is_pseudo.values())
            is_equilibrium = _vanishes(reader, piece) | reader.put(resting(subject.unfolded))
        if simplify(place) is not FALSE:
            yield reader, place, is_equilibrium
    elif claim.at:
        context = subject.allowed & selected_states(model, str(claim.at))
        rates = [restrict(rate, subject.late_values) for rate in piece.field]
        for face in split(rates, context & restrict_formula(piece.defined & region, subject.late_values)):
            reader = FormulaReader(
                subject, piece, {v: value for v, value in face.absent.items() if v in model.variables}
            )
            yield reader, reader.put(face.formula), TRUE
    elif subject.uses_field or piece is subject.pieces[0]:
        place = subject.allowed & state_domain(model) & (piece.defined & region if subject.uses_field else TRUE)
        yield FormulaReader(subject, piece, {}), place, TRUE


def _without_a_point(subject: Subject) -> Iterator[Case]:
    """Where a named point is not real, or is in no piece, the claim is undefined. A zero denominator names none."""
    if subject.claim.point:
        readers = [FormulaReader(subject, piece, subject.point) for piece in subject.pieces]
        is_placed = subject.point_is_defined & any_of(reader.put(reader.piece.region) for reader in readers)
        readers[0].smooth = FALSE
        if (place := simplify(subject.allowed & subject.point_divisors & ~is_placed)) is not FALSE:
            yield Case(readers[0], place, UNDEFINED, has_no_point=True)


def _unmodelled(subject: Subject) -> Iterator[Case]:
    """Where the formulas do not give the field, as for xⁿ at x < 0, the claim is neither covered nor ruled out."""
    claim, model = subject.claim, subject.model
    if not subject.uses_field:
        return
    place = restrict_formula(any_of(piece.unmodelled for piece in subject.pieces), subject.late_values)
    if claim.point:
        place = restrict_formula(place, subject.point) | subject.point_is_unmodelled
    else:
        place &= selected_states(model, claim.at) if isinstance(claim.at, str) else state_domain(model)
    yield from _left_open(subject, place)


def _unclassified(subject: Subject) -> Iterator[Case]:
    """A point of rest where switching surfaces meet may count as a pseudo-equilibrium, and has no type here."""
    if subject.claim.at == "sliding":
        yield from _left_open(subject, state_domain(subject.model) & unclassified(subject.model))


def _left_open(subject: Subject, place: Formula) -> Iterator[Case]:
    if place is not FALSE:
        reader = FormulaReader(subject, subject.pieces[0], subject.point)
        case = Case(reader, subject.allowed & place, UNKNOWN, has_no_point=True)
        case.given = case.place & all_of(reader.read(part) for part in subject.claim.hypotheses if not words_in(part))
        yield case


def _vanishes(reader: FormulaReader, piece: Piece) -> Formula:
    return where(reader.put(piece.defined), reader.put(all_of(map(zero, piece.field))))


def _border_cases(subject: Subject, piece: Piece) -> Iterator[Case]:
    """On a switching line there is no Jacobian. For a continuous planar field, a linear property counts as holding
    there when it holds from every side; it never counts as failing."""
    claim, size = subject.claim, len(piece.variables)
    is_linear = not needs_normal_form(claim.conclusion) and (size == 1 or (size == 2 and subject.is_continuous))
    for own, place, is_equilibrium in _places(subject, piece, piece.region & ~piece.interior):
        own.smooth = FALSE
        given = all_of(map(own.read, claim.hypotheses)) & own.definitions
        for side in subject.pieces if given.possibly() is not FALSE else ():
            reader = FormulaReader(subject, side, own.solved)
            reader.smooth = (_vanishes(reader, side).surely() if claim.at else TRUE) if is_linear else FALSE
            if simplify(touching := place & reader.put(side.closure)) is not FALSE:
                case = Case(reader, touching, is_equilibrium, is_border=True)
                case.given = touching & given
                yield case


def _specialised(case: Case) -> Iterator[Case]:
    """Normal forms are far shorter once the linear equations of the hypotheses are solved, so do that first."""
    reader, subject = case.reader, case.reader.subject
    claim = subject.claim
    if not needs_normal_form(*claim.hypotheses, claim.conclusion):
        yield case
        return
    assumed = [*claim.hypotheses, *(conjuncts(claim.conclusion) if claim.exists else ())]
    formula = case.place
    for part in assumed:
        if not needs_normal_form(part):
            formula &= (
                TRUE
                if any(used.word == "count" or used.word in GLOBAL_WORDS for used in words_in(part))
                else reader.read(part).possibly()
            )
        elif isinstance(part, Predicate) or part.is_Relational:
            needed = [used for used in words_in(part) if used == part or used in requirements(part)]
            formula &= all_of(reader.where_smooth(partial(reader.prerequisite, used)).possibly() for used in needed)
    nested = (
        *reader.piece.applications,
        *formula.generators,
        *(g for value in reader.solved.values() for g in value.degrees),
    )
    for chart in charts(formula, keep=under_applications(nested)):
        solved = {name: restrict(value, chart.solved) for name, value in reader.solved.items()} | chart.solved
        yield Case(
            FormulaReader(subject, reader.piece, solved),
            chart.formula,
            restrict_formula(case.is_equilibrium, chart.solved),
        )
