"""The arguments and options that the commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ModelSource = Annotated[
    str,
    Argument(
        metavar="MODEL", help='A .toml, .ode or SBML file, a built-in name, or equations such as "x\' = x*(1-x)".'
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
Budget = Annotated[float, Option("--budget", metavar="SECONDS", help="Time for each claim or step.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Vary = Annotated[
    list[str] | None, Option("--vary", metavar="b[=1:2]", help="A parameter to vary, and its range. Up to twice.")
]
Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="The file to write; its suffix gives the format.")
]

BUDGET = 30.0
