"""Bionomic equilibria: the populations are at rest, and harvesting makes no profit."""

import time
from dataclasses import replace
from typing import Any

from symharvest.local.equilibria import bare_equilibria
from symharvest.local.equilibrium_results import Equilibria, Equilibrium
from symharvest.local.harvesting.fishery import read_gain
from symharvest.local.remarks import with_remarks
from symharvest.model.arguments import as_table
from symharvest.model.model import Model, require_model
from symharvest.model.text import pi_reading
from symharvest.runtime.budget import DEFAULT_BUDGET, checked_budget


def with_effort(model: Model, profit: Any, effort: Any) -> Model:
    """The open-access model, in which the effort is one more variable and its rate is the profit."""
    variable = model.parameter(effort)
    return model.replace(
        equations={**model.written, variable: read_gain(model, profit, "profit")},
        real=[p for p in model.real if p != variable],
        assume=[condition for condition in model.assume if not condition.has(variable)],
        values={p: value for p, value in model.values.items() if p != variable},
    )


def bionomic_equilibria(
    model: Model, profit: Any, effort: Any, *, values: Any = None, budget: float = DEFAULT_BUDGET
) -> Equilibria:
    """The states and values of the parameter `effort` at which the rates and the profit all vanish.

    New names in the profit, such as a price and a cost, are parameters, and `values` may fix them. Points with no
    effort are left out. The points have no type, since no dynamics of the effort is assumed.
    """
    require_model(model)
    deadline, names = time.monotonic() + checked_budget(budget), [effort, *as_table(values, "values")]
    with pi_reading.declaring(names):
        model = model.naming(names)
        open_access = with_effort(model, profit, effort).with_values(values)
    found = bare_equilibria(open_access, budget)
    variable = model.parameter(effort)

    def positions(points: tuple[Equilibrium, ...]) -> tuple[Equilibrium, ...]:
        return tuple(
            Equilibrium(
                p.state,
                p.type if p.type in ("non-isolated", "virtual", "pole") else "bionomic",
                None,
                p.exists,
                p.defined_by,
                p.region,
                existence=p.existence,
                thresholds=p.thresholds,
            )
            for p in points
            if p.state[variable] != 0
        )

    bionomic = replace(
        found, equilibria=positions(found.equilibria), virtual=positions(found.virtual), poles=positions(found.poles)
    )
    return with_remarks(bionomic, budget, deadline, variable)
