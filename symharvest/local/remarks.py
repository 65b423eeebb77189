"""Remarks that follow a list of equilibria and leave it complete: what the domain leaves out, and rounding."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import sympy as sp

from symharvest.algebra.exact.evaluation import as_expression, as_float
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, nonzero
from symharvest.derivation.blocks import text
from symharvest.local import labels
from symharvest.local.domain_notes import Outside, has_point, left_out
from symharvest.local.equilibrium_results import Equilibria, Equilibrium
from symharvest.local.finding.faces import faces
from symharvest.local.finding.isolated import isolated_equilibria
from symharvest.local.finding.locating import Solutions, exact_solutions, search_window
from symharvest.local.rounding_notes import Outline, rounding_notes
from symharvest.model.assumptions import allowed_parameters, in_region, signed_states
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

_MOST_BOXES = 200


def with_remarks(found: Equilibria, budget: float, deadline: float, effort: sp.Symbol | None = None) -> Equilibria:
    """With an `effort`, the points are bionomic: they have no type, and the effort is not zero."""
    model, notes = found.model, list(found.notes)
    if not model.free_parameters and not any(note.marks_gap for note in notes):
        own = partial(_outlines, found.equilibria, effort)
        notes += rounding_notes(model, own, partial(_analysis, effort), "equilibria", budget, deadline)
    things = text("equilibria with a negative state{}", " or effort" if effort else "")
    notes += left_out(model, things, budget, deadline, _outside, model, effort)
    return replace(found, notes=tuple(notes))


def _analysis(effort: sp.Symbol | None, model: Model) -> list[Outline]:
    return _outlines((found.content for found in isolated_equilibria(model) if found.kind == "equilibrium"), effort)


def _outlines(points: Iterable[Equilibrium], effort: sp.Symbol | None) -> list[Outline]:
    found = []
    for point in points:
        if point.point.free_symbols or (effort and point.state[effort] == 0):
            continue
        watched = {variable: as_float(value) for variable, value in point.state.items()}
        position = tuple(watched.values())
        if point.det is not None and not effort:
            watched[labels.DET] = as_float(point.det)
        found.append(Outline(text("the point {}", point.point), "" if effort else point.description, position, watched))
    return found


def _outside(model: Model, effort: sp.Symbol | None) -> Outside:
    outside = allowed_parameters(model) & ~signed_states(model) & in_region(model)
    outside &= nonzero(Ratio.generator(effort)) if effort else TRUE
    for piece in model.pieces:
        context = outside & piece.defined & piece.region
        if model.free_parameters:
            cases = [face.formula for face in faces(piece, context)]
        else:
            solutions = _solutions(model, piece, context)
            for point in solutions.points:
                if (holds := context.at(point)) is not FALSE:
                    state = sp.Tuple(*(as_expression(point[v]) for v in piece.variables))
                    yield text(", such as {}", state) if holds is TRUE else None
            cases = [component.formula & context for component in solutions.continua]
            cases += [] if piece.is_algebraic else [face.formula for face in faces(piece, context)]
        for case in cases:
            if (exists := has_point(case)) is not False:
                yield exists and text(", which some parameters give" if model.free_parameters else "")


def _solutions(model: Model, piece: Piece, context: Formula) -> Solutions:
    """All of them; or with a transcendental term, those that a short search of the mirrored window finds."""
    if piece.is_algebraic:
        return exact_solutions(piece.field, piece.variables, context)
    from symharvest.algebra.intervals.enclosure import enclose

    reaches = [max(map(abs, ends)) for ends in search_window(model).values()]
    return Solutions(list(enclose(piece.rates, piece.variables, [(-r, r) for r in reaches], _MOST_BOXES).points))
