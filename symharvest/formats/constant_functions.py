"""Functions that a model cannot hold, but whose values at numbers it can."""

import warnings
from collections.abc import Callable

import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.model import limits
from symharvest.model.text.grammar import parse_number

_LARGEST_ARGUMENT = 400  # the factorial of this is within the limit on digits


def _floor(u: sp.Expr) -> sp.Expr:
    if not (whole := sp.floor(u)).is_Integer:
        raise InputError(f"the whole part of {str(u)[:40]} cannot be computed. Write it as a number.")
    return whole


def _truncated(u: sp.Expr) -> sp.Expr:
    return -_floor(-u) if u.is_negative else _floor(u)


def _quotient(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return _truncated(a * limits.power(b, sp.S.NegativeOne))


def _remainder(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return a - b * _quotient(a, b)


def _modulus(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """As XPPAUT has it, also where b is negative."""
    rest = _remainder(a, b)
    return rest + b if rest.is_negative else rest


def _moderate(u: sp.Expr) -> sp.Expr:
    if u != 0 and not 1e-300 < abs(u.evalf(20)) <= _LARGEST_ARGUMENT:
        raise InputError(
            f"the argument of a special function is outside the limits of 1e-300 and {_LARGEST_ARGUMENT}. Rescale it."
        )
    return u


def _exact_or_rounded(value: sp.Expr) -> sp.Expr:
    if not limits.real_valued(value).has(sp.gamma, sp.besselj, sp.bessely, sp.besseli):
        return value
    decimal = str(limits.real_valued(value.evalf(17)))
    message = f"{value} is read as the decimal {decimal}, and results hold for that number."
    warnings.warn(message, InputWarning, stacklevel=2)
    return parse_number(decimal)


def _bessel(function: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    """XPPAUT drops the fraction of the order."""
    return lambda order, u: _exact_or_rounded(function(_truncated(_moderate(order)), _moderate(u)))


# Each with its number of arguments.
OF_CONSTANTS: dict[str, tuple[int, Callable[..., sp.Expr]]] = {
    "floor": (1, _floor),
    "ceiling": (1, lambda u: -_floor(-u)),
    "quotient": (2, _quotient),
    "rem": (2, _remainder),
    "mod": (2, _modulus),
    "factorial": (1, lambda u: _exact_or_rounded(sp.gamma(_moderate(u) + 1))),
    "lgamma": (1, lambda u: _exact_or_rounded(sp.log(abs(sp.gamma(_moderate(u)))))),
    **{function.__name__: (2, _bessel(function)) for function in (sp.besselj, sp.bessely, sp.besseli)},
}
