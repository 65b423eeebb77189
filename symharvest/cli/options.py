"""The arguments and options that the commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from symharvest.runtime.workers import start_early

ModelSource = Annotated[
    str,
    Argument(
        metavar="MODEL", help='A .toml, .tex, .ode or SBML file, a built-in name, or equations such as "x\' = x*(1-x)".'
    ),
]
Set = Annotated[list[str] | None, Option("--set", metavar="a=1,b=3/2", help="Parameter values. Repeatable.")]
Symbolic = Annotated[bool, Option("--symbolic", help="Ignore the file's values.")]
Domain = Annotated[
    str | None, Option("--domain", metavar="positive|real", help="Which signs states and parameters have.")
]
Window = Annotated[
    list[str] | None, Option("--window", metavar="x=-2:2", help="Where searches and plots look. Repeatable.")
]
Region = Annotated[
    list[str] | None, Option("--region", metavar="CONDITION", help="The state space, such as 'S + I <= 1'. Repeatable.")
]
Infected = Annotated[str | None, Option("--infected", metavar="E,I", help="The infected compartments, for R0.")]
Totals = Annotated[bool, Option("--totals", help="Replace a variable by each conserved total. Not for claims.")]
Equation = Annotated[
    str | None, Option("--equation", metavar="N|LABEL", help="Which system of a LaTeX manuscript to read.")
]
Budget = Annotated[float, Option("--budget", metavar="SECONDS", help="Time for each claim or step.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Vary = Annotated[
    list[str] | None, Option("--vary", metavar="b[=1:2]", help="A parameter to vary, and its range. Up to twice.")
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="The file to write; its suffix gives the format.")
]

Effort = Annotated[
    list[str] | None, Option("--effort", metavar="E", help="A parameter that the harvester chooses. Repeatable.")
]
Catch = Annotated[str | None, Option("--catch", metavar="EXPRESSION", help="The catch, such as 'q*E*x'.")]
Profit = Annotated[str | None, Option("--profit", metavar="EXPRESSION", help="The profit, such as '(p*q*x - c)*E'.")]
Discount = Annotated[str | None, Option("--discount", metavar="DELTA", help="The rate that discounts the profit.")]
FORMULA_OPTIONS = ("--catch", "--profit", "--discount", "--function")


def _changes(
    *,
    values: Set = None,
    symbolic: Symbolic = False,
    domain: Domain = None,
    window: Window = None,
    region: Region = None,
    infected: Infected = None,
    totals: Totals = False,
    equation: Equation = None,
) -> Any:
    from symharvest.cli.inputs import Changes

    return Changes(values, symbolic, domain, window, region, infected, totals, equation)


def with_changes(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the options that change a model in place of the argument `changes`. Typer has no groups of options."""
    shared = inspect.signature(_changes).parameters

    def run(**given: Any) -> None:
        if "budget" in given:
            start_early("symharvest.cli.inputs", "symharvest.local.equilibria")
        changes = _changes(**{name: given.pop(name) for name in shared})
        efforts = given.get("effort") or []
        with changes.declaring([*(given.get("vary") or []), *([efforts] if isinstance(efforts, str) else efforts)]):
            command(changes=changes, **given)

    own = inspect.signature(command).parameters.values()
    offered = [option for item in own for option in (shared.values() if item.name == "changes" else [item])]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {option.name: option.annotation for option in offered}
    run.__signature__ = inspect.Signature(offered)  # type: ignore[attr-defined]
    return run
