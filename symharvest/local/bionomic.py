"""Bionomic equilibria: the populations are at rest, and harvesting makes no profit."""

from dataclasses import replace
from typing import Any

from symharvest.errors import about
from symharvest.local.equilibria import equilibria
from symharvest.local.equilibrium_results import Equilibria, Equilibrium
from symharvest.model.arguments import in_vocabulary
from symharvest.model.model import Model, require_model
from symharvest.model.text.grammar import parse_expression
from symharvest.runtime.budget import DEFAULT_BUDGET


def with_effort(model: Model, profit: Any, effort: Any) -> Model:
    """The open-access model, in which the effort is one more variable and its rate is the profit."""
    require_model(model)
    variable = model.parameter(effort)
    with about("profit"):
        rate = in_vocabulary(profit, replace(model.vocabulary, is_open=True), parse_expression)
    return model.replace(
        equations={**model.written, variable: rate},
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
    found = equilibria(with_effort(model, profit, effort).with_values(values), budget=budget)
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
            )
            for p in points
            if p.state[variable] != 0
        )

    return replace(
        found, equilibria=positions(found.equilibria), virtual=positions(found.virtual), poles=positions(found.poles)
    )
