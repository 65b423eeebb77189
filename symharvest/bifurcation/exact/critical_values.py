"""A surface of bifurcations as "p = threshold": the varied parameter and the state, in the other parameters."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import Chart, charts
from symharvest.algebra.signs.conversion import restrict, to_formula, to_ratio
from symharvest.algebra.signs.formula import FALSE, Formula, all_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import Component
from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.derivation.blocks import Equation, Step, equations, step
from symharvest.derivation.plain import term_count
from symharvest.derivation.result import ByName
from symharvest.local.finding.existence_and_type import Family
from symharvest.local.finding.faces import faces
from symharvest.local.finding.families import closed_forms
from symharvest.local.normal_forms.jets import Jet
from symharvest.model.pieces import Piece

LONGEST_EQUATION, LONGEST_VALUE, LONGEST_CONDITION, LONGEST_TO_REDUCE = 30, 16, 30, 60  # terms


@dataclass(frozen=True)
class _Form:
    """`by_state` is the parameter in terms of the one state that solves an equation. Unless `is_whole`, the form
    leaves out where that equation's degree drops."""

    family: Family
    by_state: Ratio | None
    is_whole: bool


def depends_on(chart: Chart, piece: Piece, parameter: sp.Symbol) -> bool:
    """False if varying the parameter never crosses the surface."""
    moving = {parameter, *piece.variables}
    relations = [*(value for name, value in chart.solved.items() if name not in moving), *chart.equations]
    return all(value.symbols & moving for value in relations) and bool(relations or parameter in chart.solved)


def with_threshold(
    point: Bifurcation, chart: Chart, piece: Piece, context: Formula, test: Callable[[Jet], Formula], allowed: Formula
) -> Bifurcation:
    """In that form if one formula covers the surface. The other forms are its `alternatives`."""
    parameter = next(iter(point.parameters))
    is_solved = {*chart.solved} == {*piece.variables, parameter}
    if is_solved or piece.applications or not depends_on(chart, piece, parameter):
        return point
    found: list[tuple[_Form, Bifurcation]] = []
    is_whole = True
    for solution in _solutions(piece, context, test, parameter):
        options = _forms(solution, [parameter, *piece.variables])
        is_whole &= bool(options) or is_impossible(solution.formula & _on(chart, solution))
        own: list[tuple[_Form, Bifurcation]] = []
        for forms in options:  # a closed form gives way to its equation if its conditions are long
            stated = ((form, _stated(form, point, chart, allowed)) for form in forms if _lies_in(form.family, chart))
            own = [(form, bifurcation) for form, bifurcation in stated if bifurcation]
            if sum(term_count(bifurcation.exists) for _, bifurcation in own) <= LONGEST_CONDITION:
                break
        found += own
    if len(found) == 1 and is_whole and found[0][0].is_whole and not found[0][0].family.polynomials:
        return _in_form(point, found[0][1], found[0][0].family, allowed)
    return replace(point, alternatives=tuple(stated for _, stated in found))


def _solutions(piece: Piece, context: Formula, test: Callable[[Jet], Formula], parameter: sp.Symbol) -> Iterator[Chart]:
    """With the equations solved for the parameter and the states alone."""
    prefer = [[parameter], piece.variables]
    for face in faces(piece, context & piece.defined):
        keep = {*face.formula.generators, *(g for rate in piece.field for g in rate.degrees)} - {
            parameter,
            *piece.variables,
        }
        for chart in charts(face.formula, prefer, keep):
            with suppress(ZeroDivisionError):
                passes = test(Jet.on(piece.field, piece.variables, chart.solved)).possibly()
                for inner in charts(chart.formula & passes, prefer, keep):
                    solved = {name: restrict(value, inner.solved) for name, value in chart.solved.items()}
                    yield Chart(inner.formula, solved | inner.solved)


def _on(chart: Chart, solution: Chart) -> Formula:
    """Where a solution's points belong to the chart."""
    with suppress(ZeroDivisionError):
        meets = all_of(zero(Ratio.generator(name) - value) for name, value in chart.solved.items())
        return (chart.formula & meets).substitute(solution.solved)
    return FALSE


def _forms(solution: Chart, unknowns: list[sp.Symbol]) -> list[list[_Form]]:
    """Ways to state a solution, the most explicit first. A quadratic has a form for each root."""
    left, parameter = [unknown for unknown in unknowns if unknown not in solution.solved], unknowns[0]
    if not left and not solution.equations:
        return [[_Form(Family(solution.solved, solution.formula), None, is_whole=True)]]
    if not len(left) == len(solution.equations) == 1 or len(solution.equations[0]) > LONGEST_EQUATION:
        return []
    (unknown,), (equation,), options = left, solution.equations, []
    rest = all_of(part for part in solution.formula.conjuncts if part != zero(equation))
    if equation.degree(unknown) == 2:
        lead = equation.coefficients(unknown)[-1]
        chain = [(unknown, equation), *((n, (Ratio.generator(n) - v).numerator) for n, v in solution.solved.items())]
        families = closed_forms(Component(tuple(chain), (), rest & nonzero(lead)))
        is_whole = is_impossible(solution.formula & zero(lead))
        options.append([_Form(family, solution.solved.get(parameter), is_whole) for family in families])
    if equation.degree(unknown) > 1 and unknown != parameter:
        options.append([_Form(Family(solution.solved, rest, ((unknown, equation),)), None, is_whole=True)])
    return options


def _lies_in(family: Family, chart: Chart) -> bool:
    with suppress(ZeroDivisionError):
        rests = [family.value(Ratio.generator(name) - value).numerator for name, value in chart.solved.items()]
        for unknown, polynomial in family.polynomials:
            assert unknown is not None
            rests = [rest.pseudo_remainder(polynomial, unknown) for rest in rests]
        return all(rest.is_zero for rest in rests)
    return False


def _stated(form: _Form, point: Bifurcation, chart: Chart, allowed: Formula) -> Bifurcation | None:
    """None if the form never applies."""
    family, parameter = form.family, next(iter(point.parameters))
    on_family = all_of(zero(polynomial) for _, polynomial in family.polynomials)
    divisors = all_of(nonzero(value.denominator) for value in chart.solved.values())  # other charts have their zeros
    exists = readable.reduced(family.in_parameters(simplify(family.condition & divisors)), allowed & on_family)
    if exists is FALSE or is_impossible(allowed & on_family & exists):
        return None
    for part in sorted(exists.conjuncts, key=lambda own: -own.size) if exists.size <= LONGEST_TO_REDUCE else ():
        others = all_of(other for other in exists.conjuncts if other != part)
        exists = others if implies(allowed & on_family & others, part) else exists
    values = {name: readable.tidy(_rationalised(value, family, allowed)) for name, value in family.solved.items()}
    state = ByName({variable: values.get(variable, variable) for variable in point.state})
    roots = [Equation(readable.in_powers_of(p, unknown), sp.S.Zero) for unknown, p in family.polynomials if unknown]
    shown = values[parameter]
    if form.by_state is not None and term_count(shown) > LONGEST_VALUE:
        shown = min(shown, readable.tidy(form.by_state), key=term_count)
    place = [Equation(parameter, shown), *equations({v: value for v, value in state.items() if v != value}), *roots]
    return Bifurcation(
        point.kind,
        ByName({parameter: values[parameter]}),
        state,
        detail=point.detail,
        exists=readable.condition(exists & on_family, point.state),
        place=(step("at", show=place), *_provided(exists, point)),
    )


def _rationalised(value: Ratio, family: Family, allowed: Formula) -> Ratio:
    """With no root in the denominator, if that brings no new pole."""
    if family.root is None or not value.denominator.degree(root := family.root[0]):
        return value
    conjugate = value.denominator.substitute({root: -Ratio.generator(root)})
    other = family.value(value.numerator * conjugate) / family.value(value.denominator * conjugate)
    return other if Known(allowed).is_nonzero(other.denominator) else value


def _provided(exists: Formula, point: Bifurcation) -> list[Step]:
    condition = readable.condition(exists, point.state)
    return [] if condition is sp.true else [step("provided that", show=[condition])]


def _in_form(point: Bifurcation, stated: Bifurcation, family: Family, allowed: Formula) -> Bifurcation:
    """Every quantity of the point in the other parameters. The steps stay in the state, where they are shorter."""
    values = {**stated.parameters, **stated.state}
    context = allowed & to_formula(stated.exists).surely()

    def quantity(value: sp.Expr) -> sp.Expr:
        if not family.root and value.is_rational_function() and term_count(value) <= LONGEST_TO_REDUCE:
            return readable.tidy(family.value(to_ratio(value)))
        return value.xreplace(values)

    def condition(own: sp.Basic) -> sp.Basic:
        if term_count(own) <= LONGEST_TO_REDUCE / 3:
            formula = family.in_parameters(to_formula(own).surely())
            if formula.size <= LONGEST_TO_REDUCE:
                return readable.condition(readable.reduced(formula, context))
        with sp.evaluate(False):
            return own.xreplace(values)

    return replace(
        point,
        parameters=stated.parameters,
        state=stated.state,
        exists=stated.exists,
        coefficients=ByName({name: quantity(value) for name, value in point.coefficients.items()}),
        conditions=ByName({name: condition(own) for name, own in point.conditions.items()}),
        v=tuple(map(quantity, point.v)),
        w=tuple(map(quantity, point.w)),
        place=stated.place,
        alternatives=(replace(point, steps=()),),
    )
