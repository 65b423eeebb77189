"""The harvesting analysis, under a budget."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import step, stopped_early
from symharvest.errors import InputError, about
from symharvest.local.harvesting import golden_rule, pontryagin, yields
from symharvest.local.harvesting.fishery import fisheries, read_gain, with_gains
from symharvest.local.harvesting.harvest_results import Harvest, HarvestPoint, Progress
from symharvest.model.arguments import as_table, several
from symharvest.model.assumptions import require_consistent, require_continuous
from symharvest.model.model import Model, require_model
from symharvest.model.sliding import may_jump
from symharvest.model.text import pi_reading
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, checked_budget, side_by_side

Efforts = tuple[sp.Symbol, ...]
_LISTS = ("maxima", "limits", "optimal", "undiscounted", "myopic")


def harvest(
    model: Model,
    effort: Any,
    *,
    catch: Any = None,
    profit: Any = None,
    discount: Any = None,
    values: Any = None,
    budget: float = DEFAULT_BUDGET,
) -> Harvest:
    """The maximum sustainable yield of `catch`, and the stationary solutions for `profit` under a `discount` rate.

    `effort` names one parameter or several, and any value that they have is set aside. New names in the formulas,
    such as a price and a cost, are parameters, and `values` may fix them.
    """
    require_model(model)
    if catch is None and profit is None:
        raise InputError("there is nothing to maximise. Give a catch, or a profit with a discount.")
    if (profit is None) != (discount is None):
        raise InputError("a profit and a discount go together. Give both, or give the profit as the catch.")
    names = [*several(effort), *as_table(values, "values")]
    with pi_reading.declaring(names):
        model = model.naming(names)
        given = {"catch": catch, "profit": profit, "discount": discount}
        read = {title: read_gain(model, own, title) for title, own in given.items() if own is not None}
        model = with_gains(model, read).with_values(values)
    efforts = _read_efforts(model, effort, read)
    model = model.without_values(*efforts)
    catch, profit, discount = map(read.get, given)
    if discount is not None:
        _check_discount(model, efforts, discount)
    require_consistent(model)
    jobs: list[tuple[Any, ...]] = [(_sustainable, model, efforts, catch)] * (catch is not None)
    jobs += [(_discounted, model, efforts, profit, discount)] * (profit is not None)
    outcomes = side_by_side(checked_budget(budget), *jobs)
    messages = [message for outcome in outcomes for message in outcome.items]

    def of_kind(kind: str) -> list[Any]:
        latest = {own.key or own.content: own.content for own in messages if own.kind == kind}
        return list(latest.values())

    complete = not of_kind("gap") and sum(own.kind == "done" for own in messages) == len(jobs)
    advice = "A larger budget, or values for more parameters, may help."
    stops = dict.fromkeys(stopped_early("The analysis", own.stopped, advice) for own in outcomes if own.stopped)
    lists: dict[str, Any] = {kind: tuple(sorted(of_kind(kind), key=_by_effort)) for kind in _LISTS}
    notes, steps = (
        (*of_kind("gap"), *of_kind("remark"), *stops),
        [own.content for own in messages if own.kind == "step"],
    )
    return Harvest(model, efforts, catch, profit, discount, **lists, complete=complete, notes=notes, steps=tuple(steps))


def _read_efforts(model: Model, given: Any, gains: dict[str, sp.Expr]) -> Efforts:
    with about("effort"):
        efforts = tuple(dict.fromkeys(map(model.parameter, several(given))))
        if not efforts:
            raise InputError("no effort is named. Give the parameter that the harvester chooses.")
        for effort in efforts:
            require_continuous(effort)
            if not any(rate.has(effort) for rate in model.equations.values()):
                raise InputError(
                    f"'{effort}' is in no equation, so it harvests nothing. Name a parameter of the rates."
                )
    for title, gain in gains.items():
        if title != "discount" and not model.expand(gain).has(*model.variables, *efforts):
            raise InputError(f"the {title} depends on no state and no effort. Write it in those, as in q*E*x.")
    return efforts


def _check_discount(model: Model, efforts: Efforts, discount: sp.Expr) -> None:
    rate = model.expand(discount).subs(model.values)
    if rate.has(*model.variables, *efforts, sp.Piecewise, sp.Min, sp.Max, sp.Abs) or rate.is_negative:
        raise InputError(
            "the discount must be a constant rate of zero or more. Give a number, or a name such as delta."
        )


def _by_effort(point: HarvestPoint) -> list[float]:
    return [as_float(value) if value.is_number else 0 for value in (*point.effort.values(), *point.state.values())]


def _sliding_remark(model: Model) -> Iterator[Progress]:
    if may_jump(model):
        yield Progress("remark", step("The field jumps, and its pseudo-equilibria are not taken into account."))


def _sustainable(model: Model, efforts: Efforts, catch: sp.Expr) -> Iterator[Progress]:
    progress.report("Maximising the sustainable yield")
    pieces = list(fisheries(model, efforts, catch))
    yield from _sliding_remark(model)
    for fishery in pieces:
        yield from (Progress("step", ("yield", own)) for own in golden_rule.yield_steps(fishery))
        yield from yields.maxima(fishery, [other for other in pieces if other is not fishery])
    yield Progress("done")
    for fishery in pieces:
        yield from yields.limits(fishery)


def _discounted(model: Model, efforts: Efforts, profit: sp.Expr, discount: sp.Expr) -> Iterator[Progress]:
    progress.report("Solving Pontryagin's conditions")
    controls = [pontryagin.Control(own, own.constant(discount)) for own in fisheries(model, efforts, profit)]
    yield from _sliding_remark(model)
    for control in controls:
        yield from (Progress("step", ("control", own)) for own in golden_rule.control_steps(control))
        yield from (Progress("step", ("rule", own)) for own in golden_rule.golden_rule(control))
        yield from (Progress("step", own) for own in golden_rule.limit_steps(control))
        yield from pontryagin.stationary_solutions(control)
    yield Progress("done")
    for control in controls:
        yield from pontryagin.extreme_discounts(control)
