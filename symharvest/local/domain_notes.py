"""Which domain a result is about, and what the positive domain leaves out."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import Any

import sympy as sp

from symharvest.algebra.deciding.decision import QUICK, decide
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.formula import TRUE, Formula
from symharvest.derivation.blocks import Code, Step, Text, listed, step, text
from symharvest.model.model import Model
from symharvest.runtime import progress
from symharvest.runtime.budget import stream_within

OUTSIDE_SHARE = 1 / 30  # of the budget
USE_REAL = text("Use {} ({} in Python) to include them.", Code("--domain real"), Code('domain="real"'))

Outside = Iterator[Text | None]  # for each case that is not empty: words on a point of it, or None if it is open


def signed_parameters(model: Model, unsigned: Collection[sp.Symbol] = ()) -> list[sp.Symbol]:
    """The free parameters that are positive only because the domain is."""
    return [
        p
        for p in model.free_parameters
        if model.domain == "positive" and p not in (*model.real, *unsigned)
        if all(possible is not False for possible in (p.is_negative, p.is_zero, p.is_positive))
    ]


def in_domain(model: Model, unsigned: Collection[sp.Symbol] = ()) -> Text:
    """Such as "in the positive domain (with non-negative states and b > 0)". `unsigned` ones have a range."""
    free = {*model.free_parameters}
    limits: list[Any] = ["non-negative states"] if model.domain == "positive" else []
    limits += [text("({})", own) if isinstance(own, sp.Or) else own for own in model.region]
    signed = signed_parameters(model, unsigned)
    limits += (
        [sp.Gt(p, 0, evaluate=False) for p in signed]
        if len(signed) < 4
        else [text("positive {}", listed(signed, ", "))]
    )
    limits += [text("({})", own) if isinstance(own, sp.Or) else own for own in model.assume if own.free_symbols & free]
    return text("in the {} domain{}", model.domain, text(" (with {})", listed(limits)) if limits else "")


def not_looked_for(model: Model, things: str) -> list[Step]:
    """For a search that stays inside the positive domain."""
    return [step("{} were not looked for. {}", things, USE_REAL)] if model.domain == "positive" else []


def has_point(formula: Formula) -> bool | None:
    """None when a quick look cannot tell. A point counts only if it holds with the true exp, log and so on."""
    found = decide(formula, QUICK)
    if not found.satisfiable:
        return found.satisfiable
    symbols = {symbol for generator in formula.generators for symbol in generator.free_symbols}
    return formula.at({s: found.point.get(s, Algebraic.of(1)) for s in symbols}) is TRUE or None


def afterthought(seconds: float, deadline: float, work: Callable[..., Iterable[Any]], *arguments: Any) -> list[Any]:
    """What some optional work yields in a process of its own. It may fail, but never at the cost of the result."""
    if (allowed := min(seconds, deadline - time.monotonic())) > 0:
        with suppress(Exception), progress.listening(lambda _: None):
            return stream_within(allowed, work, *arguments).items
    return []


def left_out(
    model: Model, things: Text, budget: float, deadline: float, search: Callable[..., Outside], *arguments: Any
) -> list[Step]:
    """A remark on the `things` outside the positive domain, unless `search` proves that there are none."""
    if model.domain != "positive":
        return []
    match afterthought(min(budget * OUTSIDE_SHARE, 10), deadline, _first, search, *arguments):
        case [False]:
            return []
        case [tuple(example)]:
            return [step("The positive domain leaves out {}{}. {}", things, example, USE_REAL)]
    return [step("The search did not look for {}. {}", things, USE_REAL)]


def _first(search: Callable[..., Outside], *arguments: Any) -> Iterator[Text | bool | None]:
    is_open = False
    for example in search(*arguments):
        if example is not None:
            yield example
            return
        is_open = True
    yield None if is_open else False
