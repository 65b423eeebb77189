"""Bifurcation points by continuation. Each is refined to fifty digits and then named by its normal form.

Branches are found from seeds, so the list is never proved to be complete.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from flint import arb

from symharvest.algebra.exact.evaluation import Number, Point
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.intervals.enclosure import rational_in
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.bifurcation.bifurcation_results import Bifurcation, Ranges
from symharvest.bifurcation.continuation.arclength import Vector
from symharvest.bifurcation.continuation.refinement import refine
from symharvest.bifurcation.continuation.seeding import closed_ranges
from symharvest.bifurcation.continuation.survey import Event, Survey
from symharvest.bifurcation.exact.elimination import scope
from symharvest.bifurcation.exact.point_kinds import border_point, describe_point
from symharvest.derivation.blocks import Equation, Step, listed, step
from symharvest.model.model import Model
from symharvest.runtime import progress

_CODIMENSION_ONE = ("saddle-node", "transcritical", "hopf")


def searched_scope(model: Model, ranges: Ranges) -> Formula:
    """A range that was chosen, unlike one that was given, leaves the sign of its parameter in force."""
    freed = model.without_values(*ranges)
    return scope(freed, ranges) & scope(freed, {**closed_ranges(model, ranges)})


def continued_points(model: Model, ranges: Ranges) -> Iterator[Bifurcation | Step]:
    """Each point as soon as it is found, and steps that say what may be missing. Other parameters have numbers."""
    for parameter, ends in closed_ranges(model, ranges).items():
        if ranges[parameter] is None:
            sentence = "Continuation needs a range, so {} was varied from {} to {}. Give a range to look elsewhere."
            yield step(sentence, parameter, *ends, basis="numerical")
    context, notes = searched_scope(model, ranges), set()
    found: list[Vector] = []
    for piece in model.without_values(*ranges).pieces:
        progress.report("Continuing the equilibria")
        for item in _in_piece(Survey(model, piece, ranges), context, found):
            if isinstance(item, Bifurcation) or item not in notes:
                yield item
            if isinstance(item, Step):
                notes.add(item)


def _in_piece(survey: Survey, context: Formula, found: list[Vector]) -> Iterator[Bifurcation | Step]:
    defining = survey.defining
    is_plane = len(defining.parameters) == 2
    failed: list[Event] = []
    for path in survey.curves() if is_plane else survey.branches(defining.parameters[0]):
        for event in survey.special_points(path) if is_plane else survey.events(path):
            if event.kind == "pair" and not defining.is_hopf(event.point):
                continue
            if _is_among(survey, event.point, found, 1e-8):
                continue
            if (point := _refined(survey, event)) is None:
                failed += [event] if event.changes_sign else []
                continue
            position = np.array([float(value) for value in point.values()])
            if not _is_among(survey, position, found, 1e-12) and (named := _named(survey, event, point, context)):
                found.append(position)
                yield named
        if not path.is_finished:
            sentence = "A curve could not be followed to its end. It may reach a point where the field is not smooth."
            yield step(sentence, basis="numerical")
    for event in failed:
        if not _is_among(survey, event.point, found, 1e-3) and may_hold(survey, context, event.point):
            near = [Equation(s, sp.Float(value, 6)) for s, value in zip(defining.symbols, event.point, strict=True)]
            yield step(
                "A point near {} may be a bifurcation, but could not be refined.", listed(near), basis="numerical"
            )
    if survey.has_continuum:
        yield step("Equilibria that are not isolated were not continued.", basis="numerical")


def may_hold(survey: Survey, context: Formula, position: Vector) -> bool:
    """Whether a point in floats lies in the scope and in the piece, up to rounding."""
    radii = (1e-11 * survey.frame.scale(position)).tolist()
    point = dict(zip(survey.defining.symbols, map(arb, position.tolist(), radii), strict=True))
    piece = survey.defining.piece
    exact = {symbol: Algebraic.of(0) for symbol, value in zip(point, position, strict=True) if value == 0}
    return (context & piece.defined & piece.closure).at(point | exact) is not FALSE


def _is_among(survey: Survey, position: Vector, found: list[Vector], tolerance: float) -> bool:
    return any(survey.frame.distance(position, other) < tolerance for other in found)


def _refined(survey: Survey, event: Event) -> Point | None:
    tracer, fixed = event.path.tracer, event.path.sheet.fixed
    terms = [*tracer.equations.terms, *event.terms]
    balls = refine(terms, event.point, tracer.free.tolist(), survey.frame.scale(event.point), fixed)
    if balls is None:
        return None
    return {s: Algebraic.of(fixed[i]) if i in fixed else balls[i] for i, s in enumerate(survey.defining.symbols)}


def _named(survey: Survey, event: Event, point: Point, context: Formula) -> Bifurcation | None:
    """None for a point that is out of scope, virtual, or of too low a codimension."""
    piece = survey.defining.piece
    parameters = survey.defining.symbols[survey.defining.size :]
    rounded = {s: _rounded(value) for s, value in point.items()}  # so that a strict inequality can fail on its edge
    if (context & piece.defined & piece.closure).at(rounded) is FALSE:
        return None
    if piece.interior.at(point) is not TRUE:
        pieces = survey.model.without_values(*parameters).pieces
        return border_point(piece, pieces, point, parameters[0]) if len(parameters) == 1 else None
    if event.kind == "border":
        return None
    described = describe_point(piece, point, parameters)
    return None if len(parameters) == 2 and described.kind in _CODIMENSION_ONE else described


def _rounded(value: Number) -> Number:
    simple = rational_in(value) if isinstance(value, arb) else None
    return value if simple is None else Algebraic.of(simple)
