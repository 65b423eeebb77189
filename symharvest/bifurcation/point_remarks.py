"""Remarks that follow a list of bifurcations and leave it complete: what the domain leaves out, and rounding."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.signs.formula import TRUE
from symharvest.bifurcation.bifurcation_results import Bifurcation, Bifurcations, Ranges
from symharvest.bifurcation.exact.elimination import exact_points, scope, switching_lines
from symharvest.bifurcation.exact.surfaces import TESTS, surface_charts
from symharvest.derivation.blocks import Step, equations, listed, text
from symharvest.local import labels
from symharvest.local.domain_notes import Outside, has_point, left_out, signed_parameters
from symharvest.local.rounding_notes import Outline, rounding_notes
from symharvest.model.model import Model

Search = Callable[[Model, Ranges], Iterable[Bifurcation | Step]]


def with_remarks(
    found: Bifurcations, model: Model, search: Search | None, budget: float, deadline: float
) -> Bifurcations:
    """`search` is the method that gave all the points from `model`, if one did."""
    ranges, notes = dict(found.varied), list(found.notes)
    if search:
        own, again = partial(_outlines, found.points), partial(_analysis, search, ranges, model)
        notes += rounding_notes(found.model, own, again, "bifurcations", budget, deadline)
    signed = [p for p in signed_parameters(found.model) if p in ranges and not ranges[p]]
    ways = listed(["a negative state", *(sp.Le(p, 0, evaluate=False) for p in signed)], " or ")
    things = text("bifurcations with {}", ways)
    notes += left_out(model, things, budget, deadline, _outside, found.model, ranges, found.is_symbolic)
    return replace(found, notes=tuple(notes))


def _analysis(search: Search, ranges: Ranges, original: Model, moved: Model) -> list[Outline]:
    """Continuation takes its default ranges from the values of the varied parameters."""
    return _outlines(search(moved.with_values({p: v for p, v in original.values.items() if p in ranges}), ranges))


def _outlines(items: Iterable[Bifurcation | Step]) -> list[Outline]:
    found = []
    for point in dict.fromkeys(item for item in items if isinstance(item, Bifurcation)):
        watched = {name: as_float(value) for name, value in {**point.parameters, **point.state}.items()}
        position = tuple(watched.values())
        if "l1" in point.coefficients:
            watched[labels.COEFFICIENTS["l1"]] = as_float(point.coefficients["l1"])
        kind = point.title.replace(", ", " (", 1) + ")" * bool(point.detail)
        found.append(Outline(text("the point at {}", listed(equations(point.parameters))), kind, position, watched))
    return found


def _outside(model: Model, ranges: Ranges, is_symbolic: bool) -> Outside:
    context, varied = scope(model, ranges, signed=False) & ~scope(model, ranges), list(ranges)
    if not is_symbolic and all(piece.is_algebraic for piece in model.pieces):
        for item in exact_points(model, ranges, context):
            if isinstance(item, Bifurcation):
                place = listed(equations({**item.parameters, **item.state}), ", ")
                yield text(", such as the {} point at {}", item.title.partition(",")[0], place)
            else:
                yield None
        return
    pieces = [piece.varying(tuple(ranges)) for piece in model.pieces]
    cases = [(p, context & p.interior & p.smooth, test, TRUE) for test in TESTS[len(varied)].values() for p in pieces]
    cases += [(p, context, lambda _: TRUE, line) for p, line in switching_lines(pieces) if len(varied) == 1]
    for piece, within, test, line in cases:
        for chart in surface_charts(piece, within, test, varied, line):
            if (exists := has_point(chart.formula)) is not False:
                yield exists and text(", which some parameters give" if is_symbolic else "")
