"""The equilibria of a model whose parameters are all numbers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.evaluation import Number, Point, Undefined, as_expression, evaluate, sign
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, nonzero
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Equation, step
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.equilibrium_results import ON_SWITCHING_LINE, Equilibrium, Finding, invariants
from symharvest.local.finding.continua import continuum, lies_on
from symharvest.local.finding.faces import WHOLE, Part
from symharvest.local.finding.locating import exact_solutions, solve_piece
from symharvest.local.normal_forms.classification import classify
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

_QUICK_DEGREE, _QUICK_BITS = 4, 1000  # two dense quartics of this size take half a second


def isolated_equilibria(model: Model, part: Part = WHOLE) -> Iterator[Finding]:
    domain = state_domain(model) & part.elsewhere
    for piece in model.pieces:
        equations = part.equations(piece) if part.absent else piece.field
        solutions = solve_piece(model, piece, domain, equations)
        context = domain & piece.defined & piece.region
        points = list(solutions.points)
        lines = list(dict.fromkeys(_true_continua(piece, equations, solutions.continua, context, points)))
        if not is_impossible(domain & piece.unmodelled):
            yield Finding("gap", step("A power whose exponent may be whole is taken only at a positive base."))
        for component in lines:
            yield from continuum(model, piece, replace(component, condition=component.condition & context))
        if solutions.unresolved:
            yield Finding(
                "unresolved",
                step(
                    "In {} of the window, a pole or a degenerate equilibrium could not be ruled out.",
                    "one box" if solutions.unresolved == 1 else f"{solutions.unresolved} boxes",
                ),
            )
        yield from described_points(model, piece, points, lines)


def quick_points(model: Model) -> list[Point] | None:
    """The equilibria without their types, for a field so small that elimination ends at once. None for any other."""
    piece, *others = model.pieces
    if others or len(piece.variables) > 2 or piece.applications or model.region:
        return None
    bits = sum(c.p.bit_length() + c.q.bit_length() for rate in piece.field for c in rate.top.coeffs())
    if bits > _QUICK_BITS or any(rate.top.total_degree() > _QUICK_DEGREE for rate in piece.field):
        return None
    solutions = solve_piece(model, piece, state_domain(model) & piece.defined)
    return None if solutions.continua else solutions.points


def described_points(model: Model, piece: Piece, points: Iterable[Point], lines: list[Component]) -> Iterator[Finding]:
    """Zeros of the piece's numerators, beside its continua."""
    domain = state_domain(model)
    for point in (point for point in points if domain.at(point) is not FALSE):
        bare = Equilibrium(ByName({v: as_expression(point[v]) for v in piece.variables}), region=piece.description)
        if piece.region.at(point) is FALSE:
            if piece.defined.at(point) is TRUE and piece.closure.at(point) is FALSE:
                yield Finding("virtual", replace(bare, type="virtual"))
        elif piece.defined.at(point) is FALSE:
            yield Finding("pole", replace(bare, type="pole"))
        elif piece.defined.at(point) is not TRUE:
            yield Finding("gap", step("Whether {} is an equilibrium or a pole could not be told.", bare.point))
        elif any(lies_on(component, point) for component in lines):
            yield Finding("equilibrium", replace(bare, type="non-isolated"))
        else:
            if domain.at(point) is not TRUE:
                yield Finding("gap", step("Whether {} lies in the domain could not be told.", bare.point))
            yield Finding("equilibrium", described(piece, point, bare))


def _true_continua(
    piece: Piece, equations: Sequence[Ratio], continua: list[Component], context: Formula, points: list[Point]
) -> Iterator[Component]:
    """One that meets the context only on its walls is solved again on each wall. What is isolated joins `points`."""
    for component in continua:
        if is_impossible(inside := component.formula & context, NORMAL):
            continue
        walls = [p for p in context.polynomials if not is_impossible(component.formula & nonzero(p), NORMAL)]
        if {*walls} & {*equations} or not is_impossible(inside & all_of(map(nonzero, walls)), NORMAL):
            yield component
            continue
        for wall in walls:
            found = exact_solutions([*equations, wall], piece.variables, inside)
            for point in found.points:
                if all(any(sign(point[v] - other[v]) for v in piece.variables) for other in points):
                    points.append(point)
            yield from _true_continua(piece, [*equations, wall], found.continua, context, points)


def _jet(piece: Piece, point: Point) -> Jet:
    """A ratio keeps x·x^(p - 1) as a product, which has no value at 0. SymPy joins the powers."""
    usual = Jet.at(piece.field, piece.variables, point)

    def differentiate(by: tuple[sp.Symbol, ...]) -> Sequence[Number]:
        try:
            return usual.derivative(*by)
        except Undefined:
            return [evaluate(rate.diff(*by), point) for rate in piece.rates]

    return Jet(piece.variables, differentiate)


def described(piece: Piece, point: Point, bare: Equilibrium) -> Equilibrium:
    if piece.interior.at(point) is not TRUE:
        return replace(bare, type="border", steps=(ON_SWITCHING_LINE,))
    jet = _jet(piece, point)
    try:
        spectrum = Spectrum.of(jet)
        kind = classify(piece, point, jet)
    except Undefined:
        return replace(bare, type="degenerate", steps=(step("The field is not smooth enough here to be classified."),))
    jacobian = sp.ImmutableMatrix([[as_expression(entry) for entry in row] for row in jet.jacobian])
    return replace(
        bare,
        type=kind.type,
        order=kind.order,
        jacobian=jacobian,
        **invariants(spectrum, as_expression),
        steps=(step("The Jacobian is", show=[Equation(labels.JACOBIAN, jacobian)]), *kind.steps),
    )
