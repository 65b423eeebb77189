"""Which bifurcation takes place at one point, from the signs of its normal-form coefficients."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symharvest.algebra.exact.estimate import Estimate
from symharvest.algebra.exact.evaluation import Point, Undefined, as_expression, sign
from symharvest.algebra.exact.matrices import Resolvent
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, ZERO, Formula
from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.bifurcation.exact.borders import named_border
from symharvest.derivation.blocks import Equation, Label, step
from symharvest.derivation.plain import for_reading
from symharvest.derivation.result import ByName
from symharvest.local.normal_forms import coefficient_steps
from symharvest.local.normal_forms.coefficient_steps import NormalForm
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.manifolds import null_vectors
from symharvest.local.normal_forms.nilpotent import codimension, nilpotent_type
from symharvest.local.normal_forms.sotomayor import Sotomayor
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import DoubleZero, double_zeros, unfolding_curves
from symharvest.model.pieces import Piece


def bare_point(kind: str, piece: Piece, point: Point, parameters: Sequence[sp.Symbol]) -> Bifurcation:
    values, state = (
        ByName({name: as_expression(point[name]) for name in names}) for names in (parameters, piece.variables)
    )
    return Bifurcation(kind, values, state)


def border_point(piece: Piece, pieces: Sequence[Piece], point: Point, parameter: sp.Symbol) -> Bifurcation:
    """For a point of balls, a switch whose ball holds zero counts as zero."""

    def there(formula: Formula) -> Formula:
        def truth(leaf: Formula) -> Formula:
            found = leaf.at(point)
            return TRUE if found is UNKNOWN and getattr(leaf, "signs", None) == ZERO else found

        return formula.map(truth).surely()

    return named_border(bare_point("border", piece, point, [parameter]), piece, pieces, parameter, there)


def describe_point(piece: Piece, point: Point, parameters: Sequence[sp.Symbol]) -> Bifurcation:
    """At a non-hyperbolic equilibrium of a piece in which only these one or two parameters are free.

    The point is exact, or it is made of balls that hold the true one. Then a quantity whose ball holds zero counts
    as zero, so the kind is a numerical finding.
    """
    try:
        kind, detail, form = _kind(piece, point, parameters)
    except (Undefined, ZeroDivisionError):
        kind, detail, form = "degenerate", "the field is not smooth enough", NormalForm()
    return replace(
        bare_point(kind, piece, point, parameters),
        coefficients=ByName(form.coefficients),
        detail=detail,
        v=form.v,
        w=form.w,
        steps=tuple(form.steps),
    )


def _jet(field: Sequence[Ratio], variables: Sequence[sp.Symbol], piece: Piece, point: Point) -> Jet:
    jet = Jet.at(field, variables, point)
    if piece.is_algebraic and all(isinstance(value, Algebraic) for value in point.values()):
        return jet
    return Jet(variables, lambda by: list(map(Estimate, jet.derivative(*by))))


def _holding(form: NormalForm, *names: str) -> str:
    return next((name for name in names if form.conditions.get(name) is TRUE), "")


def _kind(piece: Piece, point: Point, parameters: Sequence[sp.Symbol]) -> tuple[str, str, NormalForm]:
    jet = _jet(piece.field, piece.variables, piece, point)
    spectrum = Spectrum.of(jet)
    if spectrum.has_zeros(1) is TRUE:
        return _one_zero(jet, parameters)
    if spectrum.hopf is TRUE:
        return _imaginary_pair(jet, parameters)
    if spectrum.has_zeros(2) is TRUE and (block := next(double_zeros(jet), None)):
        form = coefficient_steps.bogdanov_takens(jet, block, parameters, as_expression)
        if sign(block.a) == 0:
            if jet.size == 2 and (named := nilpotent_type(jet, block)):
                form.steps.append(step("The equilibrium's type is {}.", named[0]))
            return "degenerate", "a double zero eigenvalue with a = 0", form
        if sign(block.b) == 0 and (found := codimension(jet, block)):
            form.coefficients |= {"codimension": sp.Integer(found[0]), f"k{found[1]}": as_expression(found[2])}
            form.steps.append(coefficient_steps.cusp_step(found[0], found[1], as_expression(found[2])))
        if sign(block.b) == 0 or form.conditions.get("regular") is FALSE:
            return (
                "bogdanov-takens",
                "degenerate, since b = 0" if sign(block.b) == 0 else "not regularly unfolded",
                form,
            )
        if len(parameters) == 2:
            _add_curves(form, piece, point, jet, block, parameters)
        return "bogdanov-takens", f"with a {_holding(form, 'supercritical', 'subcritical')} Hopf curve", form
    return "degenerate", "further eigenvalues that are zero or add up to zero", NormalForm()


def _one_zero(jet: Jet, parameters: Sequence[sp.Symbol]) -> tuple[str, str, NormalForm]:
    null = next(null_vectors(jet))
    if len(parameters) == 2:
        form = coefficient_steps.cusp(jet, null, parameters, as_expression)
        if form.conditions["regular"] is TRUE and sign(Sotomayor(jet, null, parameters[0]).quadratic) == 0:
            return "cusp", "" if form.conditions["nondegenerate"] is TRUE else "degenerate, since c = 0", form
    for parameter in parameters:
        form = coefficient_steps.one_zero(jet, null, parameter, as_expression)
        if kind := _holding(form, *form.conditions):
            return kind, "", form
    return "degenerate", "a zero eigenvalue", form


def _imaginary_pair(jet: Jet, parameters: Sequence[sp.Symbol]) -> tuple[str, str, NormalForm]:
    form = coefficient_steps.hopf(jet, parameters[0], as_expression)
    if not (criticality := _holding(form, "supercritical", "subcritical")):
        coefficient_steps.add_second_lyapunov(form, jet, as_expression)
        criticality = "with l1 = 0" if form.conditions["nondegenerate"] is TRUE else "with l1 = l2 = 0"
        if len(parameters) == 2:
            return "bautin", "" if form.conditions["nondegenerate"] is TRUE else "degenerate, since l2 = 0", form
    if len(parameters) == 1 and form.conditions["transversal"] is not TRUE:
        return "degenerate", "imaginary eigenvalues that do not cross transversally", form
    return "hopf", criticality, form


def _add_curves(
    form: NormalForm, piece: Piece, point: Point, jet: Jet, block: DoubleZero, parameters: Sequence[sp.Symbol]
) -> None:
    equations = [*piece.field, *Resolvent(piece.jacobian).coefficients[-2:]]
    curves = unfolding_curves(_jet(equations, [*piece.variables, *parameters], piece, point), jet, block, parameters)
    if curves is None:
        return
    along, other = parameters[curves.along], parameters[1 - curves.along]
    offset, slope = Label("s", "s"), as_expression(curves.slope)
    form.coefficients["curve_slope"] = slope
    form.coefficients[f"curve_side_{curves.along + 1}"] = sp.Integer(sign(curves.side) or 0)
    for name, bend in curves.bends.items():
        form.coefficients[f"{name}_bend"] = as_expression(bend)
    start = for_reading(as_expression(point[other]))
    shown = [
        Equation(other, start + for_reading(slope) * offset + for_reading(as_expression(bend)) * offset**2)
        for bend in curves.bends.values()
    ]
    side = offset > 0 if sign(curves.side) == 1 else offset < 0
    form.steps.append(
        step(
            "Let {} be the offset of {}. To second order, the fold curve, "
            "and for {} the Hopf and homoclinic curves, are in turn",
            offset,
            along,
            side,
            show=shown,
        )
    )
