"""What the readers and writers of other programs' files share."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from pathlib import Path

import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.model import limits
from symharvest.model.arguments import is_plain_name
from symharvest.model.text.spelling import canonical_name

MAP_SUFFIXES = (".dif", ".dis")  # XPPAUT iterates such a file as a map, whatever it says
_FIXES = {
    "explicit time": "Replace the forcing by a constant parameter.",
    "a delay": "Remove it, or replace it by a chain of ordinary equations.",
    "an event": "Remove it.",
    "noise": "Remove the random term.",
    "a map": "If it is an ODE, write x'=... in an .ode file with no meth=discrete.",
    "a table": "Replace it by a formula.",
}


def suffix_of(path: Path) -> str:
    """Some editors save model.ode as model.ode.txt."""
    return Path(path.name.lower().removesuffix(".txt")).suffix


def refusal(feature: str, written: str) -> InputError:
    """For a feature that takes the model outside autonomous ODEs."""
    fix = _FIXES.get(feature, "Rewrite the model without it.")
    return InputError(f"the model has {feature} ({written[:60]}), but only autonomous ODEs can be analysed. {fix}")


def in_file(path: Path, error: InputError, lines: Mapping[str, int]) -> InputError:
    """With the file and the line in front. `lines` has the line that gives each name."""
    kind, name = (*error.entry, "", "")[:2]
    line = name if kind == "line" else lines.get(name)
    message = str(error).removeprefix(f"in line.{name}: ")
    return InputError(f"{path}{f', line {line}' if line else ''}: {message}")


def warn_at(line: int, message: str) -> None:
    warnings.warn(f"line {line}: {message}", InputWarning, stacklevel=2)


def as_number(value: sp.Basic) -> sp.Expr:
    """A condition counts as 1 where it holds and 0 elsewhere."""
    return value if isinstance(value, sp.Expr) else limits.switch((sp.S.One, value), (sp.S.Zero, sp.true))


def as_condition(value: sp.Basic) -> sp.Basic:
    """A number counts as true where it is not zero."""
    return limits.relation(value, "!=", sp.S.Zero) if isinstance(value, sp.Expr) else value


def unused_name(stem: str, is_free: Callable[[str], bool]) -> str:
    return next(name for n in count() if is_free(name := f"{stem}_{n}" if n else stem))


def plain_names(names: Iterable[str], *, keep_pi: bool = False) -> dict[str, str]:
    """For each name, one that the grammar reads: itself if possible, else such as max_1 for max and x_1 for x_{1}."""
    chosen = {name: canonical_name(name) for name in names}
    taken = set(chosen.values())
    for name, own in chosen.items():
        if not is_plain_name(own) or (own == "pi" and not keep_pi):
            stem = re.sub(r"^(?=\d|$)", "p", re.sub(r"\W", "", own))
            chosen[name] = unused_name(stem, lambda new: is_plain_name(new) and new not in taken)
            taken.add(chosen[name])
    return chosen
