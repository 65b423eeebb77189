"""The first Lyapunov coefficient on a Hopf surface: the factor that decides its sign, and a point of each sign."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import prod

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, decide, is_impossible
from symharvest.algebra.exact.evaluation import Undefined, as_expression, evaluate, sign
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio, ordered, product_expression
from symharvest.algebra.signs.charts import Chart
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, has_sign, nonnegative, nonpositive
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Step, equations, listed, step
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.pieces import Piece

SIGNS = {"supercritical": -1, "subcritical": 1}
LARGEST_SEARCHED = 1500  # terms of a factor for which points are sought
Examples = dict[str, ByName[sp.Symbol, sp.Expr]]


def deciding_factor(first: Ratio, context: Formula) -> Ratio:
    """With the sign of `first` wherever the context holds: what is left once its factors of one sign are taken out."""
    known, (constant, factors) = Known(simplify(context)), first.factors()
    left = [Ratio.number(1 if constant > 0 else -1)]
    for factor, power in factors:
        signs = known.of_factor(factor)
        if len(signs) > 1 and len(factor) < max(len(own) for own, _ in factors):
            tests = ((1, nonpositive), (-1, nonnegative))
            signs = next((frozenset({s}) for s, test in tests if is_impossible(context & test(factor))), signs)
        if signs in ({1}, {-1}):
            left.append(Ratio.number(min(signs) ** abs(power)))
        elif power > 0 or power % 2:
            left.append(factor ** (2 - power % 2))
    return prod(left[1:], start=left[0])


def examples(piece: Piece, chart: Chart, factor: Ratio, conditions: Mapping[str, Formula]) -> Examples:
    """An exact point for each sign that is found, checked again from the model's own equations."""
    found: Examples = {}
    for name, side in SIGNS.items():
        if conditions[name] is not FALSE and len(factor) <= LARGEST_SEARCHED:
            decision = decide(chart.formula & has_sign(factor, {side}), NORMAL, simple=True)
            with suppress(Undefined, ZeroDivisionError):
                found |= _checked(piece, chart, decision.point, name) if decision.satisfiable else {}
    return found


def _checked(piece: Piece, chart: Chart, values: Mapping[sp.Expr, Algebraic], name: str) -> Examples:
    symbols = {symbol for rate in piece.field for symbol in rate.symbols} | {
        *piece.variables,
        *piece.condition.free_symbols,
    }
    free = {symbol: values.get(symbol, Algebraic.of(1)) for symbol in symbols | {*values} if symbol.is_Symbol}
    point = chart.extend(free)
    if chart.formula.at(free) is not TRUE or any(sign(evaluate(rate, point)) != 0 for rate in piece.rates):
        return {}
    jet = Jet.at(piece.field, piece.variables, point)
    if Spectrum.of(jet).hopf is not TRUE or sign(HopfPoint(jet).first) != SIGNS[name]:
        return {}
    order = [*ordered(symbols - {*piece.variables}), *piece.variables]
    return {name: ByName({symbol: as_expression(point[symbol]) for symbol in order})}


def criticality_steps(factor: Ratio, conditions: Mapping[str, Formula], found: Examples) -> Iterator[Step]:
    """For a surface on which neither sign is proved to hold throughout."""
    constant, parts = factor.factors()
    shown = product_expression(abs(constant), [(readable.grouped(own), power) for own, power in parts])
    shown = shown if constant > 0 else sp.Mul(-1, shown, evaluate=False)
    yield step("Every other factor keeps one sign, so {} has the sign of", labels.lyapunov(1), show=[shown])
    yield step("The bifurcation is supercritical where that is negative, and subcritical where it is positive.")
    yield from [step("Both signs occur.")] * (len(found) == 2)
    for name in SIGNS:
        if name in found:
            yield step("It is {} at {}.", name, listed(equations(found[name]), ", "))
        elif conditions[name] is FALSE:
            yield step("It is nowhere {}.", name)
        else:
            yield step("A {} point was neither found nor ruled out.", name)
