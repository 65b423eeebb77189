"""Every bifurcation point in a range of one or two parameters, by elimination and root isolation."""

from collections.abc import Callable, Iterator

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import charts, equations_of, under_applications
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, nonnegative, nonzero, zero
from symharvest.bifurcation.bifurcation_results import Bifurcation, Ranges
from symharvest.bifurcation.exact.borders import while_sliding
from symharvest.bifurcation.exact.point_kinds import border_point, describe_point
from symharvest.derivation.blocks import Step, step
from symharvest.local.finding.faces import faces
from symharvest.local.finding.locating import exact_solutions
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import null_vectors
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import allowed_parameters, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.sliding import seams
from symharvest.runtime import progress

System = Iterator[tuple[list[Ratio], Formula]]  # cases, each with its equations and a further condition


def parameter_scope(model: Model, ranges: Ranges, *, signed: bool = True) -> Formula:
    """The allowed parameters. A range overrides the default sign of its own. Unless `signed`, no varied one has any."""
    limited = {p: ends for p, ends in ranges.items() if ends}
    bounds = all_of(
        nonnegative(Ratio.generator(p) - to_ratio(low)) & nonnegative(to_ratio(high) - Ratio.generator(p))
        for p, (low, high) in limited.items()
    )
    return allowed_parameters(model, unsigned=limited if signed else ranges) & bounds


def scope(model: Model, ranges: Ranges, *, signed: bool = True) -> Formula:
    """With the allowed states, which unless `signed` may take any sign too."""
    return parameter_scope(model, ranges, signed=signed) & (state_domain(model) if signed else TRUE)


def _zero_eigenvalue(jet: Jet) -> System:
    yield [Spectrum.of(jet).det], TRUE


def _imaginary_pair(jet: Jet) -> System:
    spectrum = Spectrum.of(jet)
    if (condition := (spectrum.imaginary_pair & nonzero(spectrum.det)).possibly()) is not FALSE:
        yield [spectrum.opposite_pair], condition


def _double_zero(jet: Jet) -> System:
    if jet.size > 1:
        yield jet.resolvent.coefficients[-2:], TRUE


def _no_quadratic_term(jet: Jet) -> System:
    for null in null_vectors(jet):
        yield [Spectrum.of(jet).det, null.quadratic(jet)], null.valid


def _no_first_lyapunov(jet: Jet) -> System:
    for equations, condition in _imaginary_pair(jet):
        try:
            point = HopfPoint(jet)
            first = point.first
        except ZeroDivisionError:  # no divisor of these formulas vanishes at a Hopf point, so there is none
            return
        yield [*equations, first], condition & point.valid
        yield equations, condition & ~point.valid  # where that formula fails; `describe_point` decides


def _zero_and_pair(jet: Jet) -> System:
    spectrum = Spectrum.of(jet)
    if jet.size > 2:
        yield [spectrum.det, spectrum.opposite_pair], spectrum.imaginary_pair.possibly()


ZERO_EIGENVALUE = "a zero eigenvalue"
SYSTEMS: dict[int, dict[str, Callable[[Jet], System]]] = {
    1: {ZERO_EIGENVALUE: _zero_eigenvalue, "imaginary eigenvalues": _imaginary_pair},
    2: {
        "a double zero eigenvalue": _double_zero,
        "a zero eigenvalue and no quadratic term": _no_quadratic_term,
        "a zero and two imaginary eigenvalues": _zero_and_pair,
        "imaginary eigenvalues and l1 = 0": _no_first_lyapunov,
    },
}
_ON_THE_LINE = "An equilibrium stays on a switching line."


def exact_points(model: Model, ranges: Ranges, within: Formula | None = None) -> Iterator[Bifurcation | Step]:
    """For an algebraic model in which only the varied parameters are free. A step says what the list cannot hold."""
    context, parameters = scope(model, ranges) if within is None else within, list(ranges)
    pieces = [piece.varying(tuple(ranges)) for piece in model.pieces]
    yield from rough_equilibria(pieces, context, parameters)
    for name, system in SYSTEMS[len(ranges)].items():
        progress.report(f"Locating equilibria with {name}")
        for piece in (*pieces, *(seams(model) if name == ZERO_EIGENVALUE else ())):
            for found in _solutions(piece, parameters, context & piece.interior & piece.analytic(parameters), system):
                if found is None:
                    yield step("There is a continuum of equilibria with {}, which cannot be listed as points.", name)
                elif (point := describe_point(piece, found, parameters)).kind != "hopf" or len(parameters) == 1:
                    yield while_sliding(point, piece)
    for piece, line in switching_lines(pieces) if len(parameters) == 1 else ():
        for found in _solutions(piece, parameters, context & line, lambda _: iter([([], TRUE)])):
            yield border_point(piece, pieces, found, *parameters) if found else step(_ON_THE_LINE)


def rough_equilibria(pieces: list[Piece], context: Formula, varied: list[sp.Symbol]) -> Iterator[Step]:
    """A note, if some equilibria may lie where no test for a bifurcation applies."""
    rough = ((p, context & p.region & p.defined & ~p.analytic(varied)) for p in pieces if p.applications or p.needs)
    places = [*(face.formula for pair in rough for face in faces(*pair)), *(context & p.unmodelled for p in pieces)]
    if not all(map(is_impossible, places)):
        yield step("The field may not be smooth at some equilibria. Their bifurcations are not listed.")


def switching_lines(pieces: list[Piece]) -> Iterator[tuple[Piece, Formula]]:
    """Each line, from each side."""
    for piece in pieces:
        for switch in piece.switches:
            yield piece, zero(switch) & piece.closure & ~piece.interior


def _solutions(
    piece: Piece, parameters: list[sp.Symbol], context: Formula, system: Callable[[Jet], System]
) -> Iterator[Point | None]:
    """None stands for a continuum. Linear equations are solved first, so the test functions have fewer variables."""
    unknowns = [*piece.variables, *parameters]
    for face in faces(piece, context & piece.defined):
        for chart in charts(face.formula, keep=under_applications([*piece.applications, *face.formula.generators])):
            if is_impossible(chart.formula):
                continue
            left = [unknown for unknown in unknowns if unknown not in chart.solved]
            for equations, condition in system(Jet.on(piece.field, piece.variables, chart.solved)):
                formula = chart.formula & condition
                found = exact_solutions([*chart.equations, *equations, *equations_of(condition)], left, formula)
                yield from map(chart.extend, found.points)
                if any(not is_impossible(continuum.formula, NORMAL) for continuum in found.continua):
                    yield None
