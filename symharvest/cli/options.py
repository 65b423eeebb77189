"""The arguments and options that the commands share."""

from collections.abc import Callable
from functools import reduce, wraps
from pathlib import Path
from typing import Any

import click

from symharvest.runtime.budget import DEFAULT_BUDGET
from symharvest.runtime.workers import start_early

Command = Callable[..., None]
Decorator = Callable[[Command], Command]
PATH = click.Path(path_type=Path)
FORMULA_OPTIONS = ("--catch", "--profit", "--discount", "--function")


def flag(*names: str, help: str) -> Decorator:
    return click.option(*names, is_flag=True, help=help)


def unless_refused(name: str, help: str) -> Decorator:
    return click.option(f"--{name}/--no-{name}", default=True, show_default=True, help=help)


def repeated(*names: str, metavar: str, help: str) -> Decorator:
    """The command gets a list."""
    return click.option(*names, multiple=True, callback=lambda _, __, given: list(given), metavar=metavar, help=help)


def together(*options: Decorator) -> Decorator:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


MODEL = click.argument(
    "model", help='A .toml, .tex, .ode or SBML file, a built-in name, or equations such as "x\' = x*(1-x)".'
)
JSON = flag("--json", "as_json", help="Print JSON.")
FULL = flag("--full", help="Abbreviate no formula.")
STEPS = flag("--steps", help="Show the whole derivation.")
VARY = repeated("--vary", metavar="b[=1:2]", help="A parameter to vary, and its range. Up to twice.")
OUTPUT = click.option(
    "--output", "-o", type=PATH, required=True, metavar="FILE", help="The file to write; its suffix gives the format."
)
POLICY = together(
    repeated("--effort", metavar="E", help="A parameter that the harvester chooses. Repeatable."),
    click.option("--catch", metavar="EXPRESSION", help="The catch, such as 'q*E*x'."),
    click.option("--profit", metavar="EXPRESSION", help="The profit, such as '(p*q*x - c)*E'."),
    click.option("--discount", metavar="DELTA", help="The rate that discounts the profit."),
)
_BUDGET = click.option(
    "--budget", default=DEFAULT_BUDGET, show_default=True, metavar="SECONDS", help="Time for each claim or step."
)
_CHANGES = {
    "values": repeated("--set", "values", metavar="a=1,b=3/2", help="Parameter values. Repeatable."),
    "symbolic": flag("--symbolic", help="Ignore the file's values."),
    "domain": click.option("--domain", metavar="positive|real", help="Which signs states and parameters have."),
    "window": repeated("--window", metavar="x=-2:2", help="Where searches and plots look. Repeatable."),
    "region": repeated("--region", metavar="CONDITION", help="The state space, such as 'S + I <= 1'. Repeatable."),
    "infected": click.option("--infected", metavar="E,I", help="The infected compartments, for R0."),
    "totals": flag("--totals", help="Replace a variable by each conserved total. Not for claims."),
    "equation": click.option("--equation", metavar="N|LABEL", help="Which system of a LaTeX manuscript to read."),
}


def with_changes(command: Command) -> Command:
    """Offer the options that change a model, which the command gets as its argument `changes`."""

    @wraps(command)
    def run(**given: Any) -> None:
        if "budget" in given:
            start_early("symharvest.cli.inputs", "symharvest.local.equilibria")
        from symharvest.cli.inputs import Changes

        changes, efforts = Changes(**{name: given.pop(name) for name in _CHANGES}), given.get("effort", [])
        with changes.declaring([*given.get("vary", []), *([efforts] if isinstance(efforts, str) else efforts)]):
            command(changes=changes, **given)

    return together(*_CHANGES.values())(run)


COMMON = together(with_changes, _BUDGET, JSON)
