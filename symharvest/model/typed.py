"""Equations typed in place, such as "x' = x*(1 - x) - H; y' = -y; H = h*x"."""

import re
import unicodedata

from symharvest.errors import InputError
from symharvest.model.spelling import canonical_name, plain_signs

_NAME = r"[^\W\d]\w*"
_DERIVATIVE = re.compile(rf"({_NAME})\s*'(?:\s*\(\s*t\s*\))?|d\s*({_NAME})\s*/\s*d\s*t")


def derivative_of(left_side: str) -> str | None:
    """The variable in x', dx/dt or ẋ."""
    dotted = unicodedata.normalize("NFD", left_side).replace("\u0307", "'")
    match = _DERIVATIVE.fullmatch(plain_signs(dotted).strip())
    return match and (match[1] or match[2])


def split_equations(text: str) -> tuple[dict[str, str], dict[str, str]]:
    """The right-hand sides and the definitions. Statements end at a semicolon or a line's end."""
    equations: dict[str, str] = {}
    definitions: dict[str, str] = {}
    uncommented = re.sub("#.*", "", text).strip().strip('"“”')
    statements = re.split(rf"[;\n\r]|,(?=\s*(?:{_NAME}\s*['’′]|d{_NAME}/dt)\s*=)", uncommented)
    for statement in filter(None, map(str.strip, statements)):
        left, equals, right = statement.partition("=")
        variable = derivative_of(left)
        name = canonical_name(variable or left)
        if not equals or not name.isidentifier():
            raise InputError(f"'{statement[:80]}' is not an equation. Write it as x' = ..., with ; between equations.")
        if name in equations or name in definitions:
            raise InputError(f"'{name}' is defined twice. Remove or rename one.")
        if "/" in left and re.search(r"(?<![\w.])t(?!\w)", right):
            raise InputError(f"'{statement[:80]}' depends on explicit time t. Only autonomous models can be analysed.")
        (equations if variable else definitions)[name] = right
    if not equations:
        raise InputError(f"'{text[:80]}' has no differential equation. Write one as x' = ... or dx/dt = ...")
    return equations, definitions
