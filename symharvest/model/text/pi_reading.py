"""Whether a typed π is the constant or a name. Papers often call a recruitment rate or a probability π."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sympy as sp

from symharvest.errors import InputWarning
from symharvest.model.text.spelling import canonical_name, plain_signs

PI = sp.Symbol("pi")
_PERIODIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_ANGLES = (sp.asin, sp.acos, sp.atan)
_USUAL_MULTIPLE = re.compile(r"(?<![\w.])(?:2|4|4 ?/ ?3\)?)\s*\*?\s*(?:pi|π)(?!\w)|(?<!\w)(?:pi|π)\s*/\s*180(?![\d.])")
_is_named = ContextVar("is_named", default=False)


def has_pi(names: Iterable[Any]) -> bool:
    return any(canonical_name(str(name)) == PI.name for name in names)


@contextmanager
def declaring(names: Iterable[Any]) -> Iterator[None]:
    """Models that are read inside take π for a name if it is among these, which get their values only later."""
    token = _is_named.set(is_declared(names))
    try:
        yield
    finally:
        _is_named.reset(token)


def is_declared(names: Iterable[Any]) -> bool:
    return _is_named.get() or has_pi(names)


def typed_with_pi(formulas: Iterable[Any]) -> list[str]:
    texts = (plain_signs(formula) for formula in formulas if isinstance(formula, str))
    return [text for text in texts if has_pi(re.findall(r"[^\W\d]\w*", text))]


def warn_if_doubtful(texts: list[str], formulas: Iterable[sp.Expr]) -> None:
    """The formulas are what the texts mean with π as a name, since SymPy would drop the constant from min(π, 1)."""
    if typed_with_pi(_USUAL_MULTIPLE.sub(" ", text) for text in texts) and any(map(_is_doubtful, formulas)):
        warnings.warn(
            "'pi' is read as the constant 3.14159. To make it a parameter, give it a value, as in --set pi=2 or "
            'values={"pi": 2}. For the constant without this warning, write acos(-1).',
            InputWarning,
            stacklevel=4,
        )


def _is_doubtful(node: sp.Basic) -> bool:
    """It is plainly the constant in an angle, and where it scales or shifts one."""
    if isinstance(node, _PERIODIC):
        return False
    if node.is_Mul and (node.has(*_ANGLES) or any(isinstance(part, _PERIODIC) for part in node.args)):
        return any(_is_doubtful(part) for part in node.args if part.free_symbols != {PI})
    if node.is_Add and any(isinstance(part.as_coeff_Mul()[1], _ANGLES) for part in node.args):
        return any(_is_doubtful(part) for part in node.args if part.free_symbols != {PI})
    return node == PI or any(map(_is_doubtful, node.args))
