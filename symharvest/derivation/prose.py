"""Steps that run together into paragraphs, as they do in a paper."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import sympy as sp

from symharvest.derivation import plain
from symharvest.derivation.blocks import (
    BREAK,
    Block,
    Equation,
    Label,
    Prose,
    Rate,
    Step,
    Text,
    continues_sentence,
    listed,
    text,
)

LONGEST_IN_LINE, LONGEST_IN_A_LIST = 60, 40  # characters: of all the formulas together, or else of each


def running(blocks: Iterable[Block]) -> list[Block]:
    """Each run of steps as prose, with its short formulas in line. A BREAK ends a paragraph."""
    joined: list[Block] = []
    for are_steps, run in groupby(blocks, lambda block: isinstance(block, Step) and block != BREAK):
        items: list[Any] = list(run)
        joined += [Prose(in_line(items))] if are_steps else [item for item in items if item != BREAK]
    return joined


def one_sentence(opening: str | Text, clauses: Sequence[Step]) -> list[Step]:
    """The clauses, which start in lower case and have no stop, as a list after some opening words."""
    steps = []
    for number, clause in enumerate(clauses, 1):
        is_last = number == len(clauses)
        lead = text("{} ", opening) if number == 1 else "and " * is_last
        stop = "" if clause.displays else "." if is_last else ","
        steps.append(replace(clause, sentence=text("{}{}{}", lead, clause.sentence, stop)))
    return steps


def in_line(steps: Sequence[Step]) -> tuple[Step, ...]:
    """With short displays moved into their sentences."""
    return tuple(
        replace(
            item,
            sentence=text("{} {}{}", item.sentence, _joined(item.displays), "," if continues_sentence(after) else "."),
            displays=(),
        )
        if item.sentence and item.displays and fits_in_line(item.displays)
        else item
        for item, after in zip(steps, [*steps[1:], None], strict=False)
    )


def fits_in_line(items: Sequence[Equation | sp.Basic]) -> bool:
    sides = [side for item in items for side in ((item.left, item.right) if isinstance(item, Equation) else (item,))]
    if any(isinstance(side, Rate | sp.MatrixBase) or side.has(sp.Piecewise) for side in sides):
        return False
    sizes = [len(plain.mathematics(item)) for item in items]
    return sum(sizes) <= LONGEST_IN_LINE or (max(sizes) <= LONGEST_IN_A_LIST and sum(sizes) <= 3 * LONGEST_IN_LINE)


def as_printed(values: Mapping[sp.Symbol, sp.Expr]) -> list[Equation]:
    """The values of an example. Where some are tenths or finer, each that is a short decimal is written as one."""
    digits = {
        name: f"{float(value):.8g}"
        for name, value in values.items()
        if value.is_Rational and value.q < 10**8 > abs(value.p)
    }
    exact = {name: own for name, own in digits.items() if "e" not in own and sp.Rational(own) == values[name]}
    is_decimal = any(values[name].q % 5 == 0 for name in exact)
    return [
        Equation(name, Label(exact[name], exact[name]) if is_decimal and name in exact else value)
        for name, value in values.items()
    ]


def _joined(items: Sequence[Equation | sp.Basic]) -> Any:
    return listed(text("({})", item) if isinstance(item, sp.Or) and len(items) > 1 else item for item in items)
