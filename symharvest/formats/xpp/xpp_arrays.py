"""Arrays and blocks in an .ode file, which XPPAUT writes out as text before it reads any formula."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile

import sympy as sp

from symharvest.errors import InputError, about
from symharvest.formats.foreign import warn_at
from symharvest.model import limits
from symharvest.model.text.grammar import Vocabulary, parse_expression

RANGE = re.compile(r"\[\s*([-+]?\d{1,9})\s*\.\.\s*([-+]?\d{1,9})\s*\]")
_INDEX = re.compile(r"\[([^\[\],]*)\]")


def written_out(statements: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str, bool]]:
    """Each statement with its line, and whether it had a range of its own.

    x[1..3]'=-x[j-1] is three equations. A line %[1..3] repeats the lines up to the next that starts with %.
    """
    for number, statement in statements:
        span, is_block = RANGE.search(statement), statement.startswith("%")
        if not span:
            if not is_block:
                yield number, re.sub(r"\[\s*(\d+)\s*\]", r"\1", statement), False
            continue
        block = [(number, RANGE.sub("[j]", statement))]
        if is_block:
            block = list(takewhile(lambda line: not line[1].startswith("%"), statements))
        first, last = int(span[1]), int(span[2])
        indices = range(first, last + 1) if first <= last else range(first, last - 1, -1)
        with about("line", number):
            if len(indices) * max(len(block), 1) > limits.MOST_FORMULAS:
                raise InputError(f"an array passes the limit of {limits.MOST_FORMULAS} lines. Resize it.")
        for j in indices:
            for own, line in block:
                yield own, _at_index(line, j, own), not is_block


def _at_index(line: str, j: int, number: int) -> str:
    def pasted(match: re.Match[str]) -> str:
        value, written = _index(match[1], j), match[0][:40]
        before, after = line[: match.start()], line[match.end() :].lstrip()
        if value != _arithmetic(match[1], j):
            forms = "[j], [j+n], [j-n], [j*n] and [n]"
            warn_at(number, f"XPPAUT reads the index {written} as {value} at j = {j}. It knows only {forms}.")
        elif value < 0 and (re.search(r"\w$", before) or after.startswith(("^", "**"))):
            effect = f"so that {before[-10:]}{written}{after[:5]} is {before[-10:]}{value}{after[:5]}"
            warn_at(number, f"XPPAUT pastes an index as text, {effect} at j = {j}. Add brackets, or shift the range.")
        return str(value)

    return _INDEX.sub(pasted, line)


def _index(text: str, j: int) -> int:
    """After a leading j, XPPAUT notes the operators and joins all else into one number."""
    if not text.startswith("j"):
        return _leading_integer(text)
    number = _leading_integer(re.sub(r"[-+*]", "", text[1:]))
    return j * number if "*" in text else j - number if text.rfind("-") > text.rfind("+") else j + number


def _leading_integer(text: str) -> int:
    return int(match[0]) if (match := re.match(r"\s*[-+]?\d{1,9}", text)) else 0


def _arithmetic(text: str, j: int) -> sp.Expr | None:
    with suppress(InputError):
        return parse_expression(text.lower(), Vocabulary({"j": sp.Integer(j)}, False, ["j"]))
    return None
