"""Bifurcation surfaces in free parameters.

A surface is stated in the original parameters when that is short. Otherwise the equilibrium is taken as the
parameter: the equations are solved for parameters and the states stay free, so that no radical appears.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, QUICK, decide, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import Chart, charts, under_applications
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, any_of, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.solver import ask
from symharvest.bifurcation.bifurcation_results import Bifurcation, Ranges
from symharvest.bifurcation.exact.borders import named_border, while_sliding
from symharvest.bifurcation.exact.critical_values import depends_on, with_threshold
from symharvest.bifurcation.exact.criticality import SIGNS, criticality_steps, deciding_factor, examples
from symharvest.bifurcation.exact.elimination import parameter_scope, rough_equilibria, scope, switching_lines
from symharvest.derivation.blocks import Step, listed, step
from symharvest.derivation.prose import one_sentence
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.finding.faces import faces
from symharvest.local.normal_forms import coefficient_steps
from symharvest.local.normal_forms.coefficient_steps import NormalForm
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import null_vectors
from symharvest.local.normal_forms.sotomayor import KINDS
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import double_zeros
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.sliding import seams
from symharvest.runtime import progress

SHORT = 5  # terms of the formulas of a surface in the original parameters, for each entry of the Jacobian
_ADJECTIVES = {"saddle-node": "a saddle-node", "pitchfork": "a pitchfork", "regular": "regularly unfolded"}

Test = Callable[[Jet], Formula]


def surface_charts(
    piece: Piece,
    context: Formula,
    test: Test,
    varied: Sequence[sp.Symbol] = (),
    also: Formula = TRUE,
    most: int | None = None,
) -> Iterator[Chart]:
    """Charts, not known to be empty, that cover the equilibria in the context which pass the test and meet `also`.

    `most` limits the number for each face. The generic ones come first.
    """
    short = SHORT * len(piece.variables) ** 2
    for face in faces(piece, context & piece.defined):
        generators = face.formula.generators
        others = [g for g in generators if g not in (*piece.variables, *varied)]
        fixed = under_applications([*piece.applications, *generators])
        fixed -= face.absent.keys()
        tested = partial(_tested, piece, test, also, [varied, others], fixed)
        plain = charts(face.formula, keep=[*fixed, *others, *varied])
        if all(sum(map(len, chart.solved.values())) <= short and not chart.equations for chart in plain):
            found = list(islice(tested(plain), most))
            if all(sum(map(len, chart.solved.values())) <= 2 * short and not chart.equations for chart in found):
                yield from found
                continue
        yield from islice(tested(charts(face.formula, [_offsets(piece, others), others, piece.variables], fixed)), most)


def _offsets(piece: Piece, parameters: list[sp.Expr]) -> list[sp.Expr]:
    """Parameters such as death rates, which only shift a growth rate and so leave no trace in the derivatives."""
    growth = [rate / x for rate, x in zip(piece.field, map(Ratio.generator, piece.variables), strict=True)]
    return [p for p in parameters if not any(rate.partial(p).symbols & {*piece.variables} for rate in growth)]


def _tested(
    piece: Piece, test: Test, also: Formula, prefer: list[Sequence[sp.Expr]], keep: set[sp.Expr], first: list[Chart]
) -> Iterator[Chart]:
    for chart in first:
        try:
            passes = test(Jet.on(piece.field, piece.variables, chart.solved)).possibly()
        except ZeroDivisionError:  # the field is not differentiable here
            continue
        for inner in charts(chart.formula & passes & restrict_formula(also, chart.solved), prefer, keep):
            if not is_impossible(inner.formula):
                yield Chart(
                    inner.formula,
                    {v: restrict(value, inner.solved) for v, value in chart.solved.items()} | inner.solved,
                )


def _cusp_test(jet: Jet) -> Formula:
    flat = (null.valid & zero(null.quadratic(jet)) for null in null_vectors(jet))
    return Spectrum.of(jet).has_zeros(1) & any_of(flat)


def _bautin_test(jet: Jet) -> Formula:
    hopf = Spectrum.of(jet).hopf
    return hopf if hopf is FALSE else hopf & zero(HopfPoint(jet).first)


TESTS: dict[int, dict[str, Test]] = {
    1: {"zero": lambda jet: zero(Spectrum.of(jet).det), "hopf": lambda jet: Spectrum.of(jet).hopf},
    2: {"bogdanov-takens": lambda jet: Spectrum.of(jet).has_zeros(2), "cusp": _cusp_test, "bautin": _bautin_test},
}


def surfaces(model: Model, ranges: Ranges, name: str) -> Iterator[Bifurcation | Step]:
    """Of one of the `TESTS`. The first also notes where the field is rough, and Hopf's ends with the borders."""
    context, allowed, varied = scope(model, ranges), parameter_scope(model, ranges), list(ranges)
    pieces = [piece.varying(tuple(ranges)) for piece in model.pieces]
    test, first = TESTS[len(varied)][name], next(iter(TESTS[len(varied)]))
    if name == first:
        yield from rough_equilibria(pieces, context, varied)
    progress.report(f"Deriving the surfaces: {name}")
    for piece in (*pieces, *(seams(model) if name == "zero" else ())):
        within = context & piece.interior & piece.analytic(varied)
        for chart in surface_charts(piece, within, test, varied):
            if (occurs := _occurs(chart, piece, context, test)) is False:
                continue
            if occurs is None:
                yield step(
                    "One of these surfaces could be neither sampled nor ruled out: its conditions may never hold."
                )
            try:
                kind, form = _normal_form(name, Jet.on(piece.field, piece.variables, chart.solved), chart, varied)
            except ZeroDivisionError:
                kind, form = "degenerate", NormalForm(steps=[step("The field is not smooth enough here.")])
            point = while_sliding(_surface(kind, form, piece, chart, context, varied), piece)
            yield _solved(point, chart, piece, within, test, allowed, varied)
    for piece, line in switching_lines(pieces) if name == "hopf" else ():
        for chart in surface_charts(piece, context, lambda _: TRUE, varied, line):
            point = _surface("border", NormalForm(), piece, chart, context, varied)
            point = named_border(point, piece, pieces, varied[0], partial(_on_chart, chart))
            yield _solved(point, chart, piece, context & line, lambda _: TRUE, allowed, varied)


def _on_chart(chart: Chart, formula: Formula) -> Formula:
    return _settled(restrict_formula(formula, chart.solved), chart.formula)


def _solved(
    point: Bifurcation,
    chart: Chart,
    piece: Piece,
    context: Formula,
    test: Test,
    allowed: Formula,
    varied: list[sp.Symbol],
) -> Bifurcation:
    """For the varied parameter, if there is only one."""
    if len(varied) > 1:
        return point
    if not depends_on(chart, piece, varied[0]):
        remark = step("This does not depend on {}, so varying it never crosses the surface.", varied[0])
        return replace(point, is_crossed=False, steps=(remark,))
    return with_threshold(point, chart, piece, context, test, allowed)


def _occurs(chart: Chart, piece: Piece, context: Formula, test: Test) -> bool | None:
    """Whether the chart has a point. The same question in the unsolved equations is sometimes easier."""
    for rounds in (QUICK, NORMAL):
        if (found := decide(chart.formula, rounds).satisfiable) is not None:
            return found
    unsolved = (
        context
        & piece.defined
        & all_of(map(zero, piece.field))
        & test(Jet.on(piece.field, piece.variables, {})).possibly()
    )
    return False if decide(unsolved, NORMAL, piece.variables).satisfiable is False else None


def _normal_form(name: str, jet: Jet, chart: Chart, varied: list[sp.Symbol]) -> tuple[str, NormalForm]:
    if name == "hopf":
        return name, coefficient_steps.hopf(jet, varied[0], readable.tidy)
    if name == "bautin":
        omega = sp.sqrt(readable.tidy(HopfPoint(jet).square))
        return name, NormalForm(
            {"omega": omega}, steps=[step("Two eigenvalues are imaginary, and {} vanishes.", labels.lyapunov(1))]
        )
    cases = double_zeros(jet) if name == "bogdanov-takens" else null_vectors(jet)
    case: Any = next((case for case in cases if not is_impossible(chart.formula & case.valid)), None)
    if case is None:
        return "degenerate", NormalForm(steps=[step("Zero is a multiple eigenvalue.")])
    if name == "bogdanov-takens":
        form = coefficient_steps.bogdanov_takens(jet, case, varied, readable.tidy)
        if case.a.is_zero:
            return "degenerate", form
        form.steps.append(
            step(
                "Where the point is nondegenerate and regularly unfolded, three curves leave it:",
                show=labels.TAKENS_CURVES,
                basis="theorem",
            )
        )
        return name, form
    if name == "cusp":
        form = coefficient_steps.cusp(jet, case, varied, readable.tidy)
        if form.conditions["regular"] is not FALSE:
            return name, form
    form = coefficient_steps.one_zero(jet, case, varied[0], readable.tidy)
    # The generic kind is the one that needs no further equation.
    generic = (
        kind for kind, condition in form.conditions.items() if not is_impossible(chart.formula & condition.strict())
    )
    return next(generic, "degenerate"), form


def _surface(
    kind: str, form: NormalForm, piece: Piece, chart: Chart, context: Formula, varied: list[sp.Symbol]
) -> Bifurcation:
    assumed = all_of(part for part in context.conjuncts if not {*part.generators} & {*chart.solved, *piece.variables})
    conditions = {name: _settled(formula.surely(), chart.formula) for name, formula in form.conditions.items()}
    if any(conditions.get(name) is TRUE for name in KINDS):  # they exclude each other
        conditions = {name: formula if formula is TRUE else FALSE for name, formula in conditions.items()}
    verdicts, found = _verdicts(conditions), {}
    if (
        kind == "hopf"
        and not any(conditions[name] is TRUE for name in SIGNS)
        and form.first is not None
        and not form.first.is_zero
    ):
        factor = deciding_factor(form.first, chart.formula)
        found = examples(piece, chart, factor, conditions)
        others = {name: formula for name, formula in conditions.items() if name not in SIGNS}
        verdicts = [*_verdicts(others), *criticality_steps(factor, conditions, found)]
    solved = {name: readable.tidy(value) for name, value in chart.solved.items()}
    parameters = {
        **{p: p for p in varied},
        **{name: value for name, value in solved.items() if name not in piece.variables},
    }
    return Bifurcation(
        kind,
        ByName(parameters),
        ByName({variable: solved.get(variable, variable) for variable in piece.variables}),
        ByName(form.coefficients),
        next((name for name in SIGNS if conditions.get(name) is TRUE and kind == "hopf"), ""),
        readable.condition(readable.reduced(chart.formula, assumed), piece.variables),
        ByName({name: readable.condition(formula) for name, formula in conditions.items()}),
        form.v,
        form.w,
        (*form.steps, *verdicts),
        examples=ByName(found),
    )


def _settled(condition: Formula, context: Formula) -> Formula:
    """Whether a kind always or never occurs is worth one call to the solver, however long the condition is."""
    condition = simplify(condition, Known(context))
    if condition is TRUE or condition is FALSE:
        return condition
    sample = decide(context, QUICK)
    known = sample.satisfiable and {*condition.generators} <= sample.point.keys()
    for answer in [condition.at(sample.point)] if known else [FALSE, TRUE]:
        otherwise = simplify(with_facts(context & (condition if answer is FALSE else ~condition)))
        if otherwise is FALSE or ask(otherwise, 0.3, want_point=False).satisfiable is False:
            return FALSE if answer is FALSE else TRUE
    return readable.reduced(condition, context)


def _verdicts(conditions: dict[str, Formula]) -> list[Step]:
    """One sentence on where the bifurcation is of each kind."""
    always = [_ADJECTIVES.get(name, name) for name, formula in conditions.items() if formula is TRUE]
    never = [name for name, formula in conditions.items() if formula is FALSE]
    clauses = [step("{} at all these points", listed(always))] if always else []
    clauses += [
        step("{} when", _ADJECTIVES.get(name, name), show=[readable.condition(own)])
        for name, own in conditions.items()
        if own is not TRUE and own is not FALSE
    ]
    # The kinds of a zero eigenvalue exclude each other, and so do the two signs of a coefficient.
    is_implied = any(own is TRUE and name.endswith("critical") for name, own in conditions.items())
    implied = {*KINDS} if clauses else set()
    if never := [name for name in never if name not in implied and not (is_implied and name.endswith("critical"))]:
        clauses.append(step("nowhere {}", listed((_ADJECTIVES.get(name, name) for name in never), " or ")))
    return one_sentence("The bifurcation is", clauses)
