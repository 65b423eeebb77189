"""A display as statements, and what the left side of each says."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from symharvest.errors import InputError
from symharvest.model.text.tex.tex_cases import BRANCHING, without_system_braces
from symharvest.model.text.tex.tex_formulas import CLOSING, OPENING, RELATIONS, split_at
from symharvest.model.text.tex.tex_names import HIGHER_DERIVATIVE, read_symbol, starts_a_symbol, unwrap
from symharvest.model.text.tex.tex_nesting import GAP, ROW, TEXT, cleaned, contents, nested
from symharvest.model.text.tex.tex_tokens import Cursor, Token, spelled

_JOINING = ("+", "-", "/", "*", r"\cdot", *RELATIONS)
LABEL = re.compile(r"[(\[]([\d.]+[a-z]?|[A-Za-z](_?\{?\w+\}?)?|<(word|text)>[^()]*)[)\]]:?")
_ONLY_ODES = "Only autonomous ODEs can be analysed."
_OTHER_KINDS = {  # by the left side
    r".*(\\partial|\\pdv|∂)": f"this is a partial derivative. {_ONLY_ODES}",
    r"\\frac\{d\^\{?\d": HIGHER_DERIVATIVE,
    r"\\frac\{d\^|[^=]{0,20}D(_[^^]{1,8})?\^\{?\\": f"this is a fractional derivative. {_ONLY_ODES}",
    r"[^=]{1,12}[_(\[]\{?[a-z]\+1[\]})]$": f"the model is a map. {_ONLY_ODES}",
    r"\\Delta[A-Za-z]|[^=]{1,12}\([^()]*\^\{?\+\}?\)$": f"this is an impulse. {_ONLY_ODES}",
}


@dataclass(frozen=True)
class Statement:
    """The parts between its equals signs."""

    start: Token
    sides: list[list[Token]]

    @property
    def written(self) -> str:
        return "=".join(map(spelled, self.sides))

    @property
    def has_a_rate(self) -> bool:
        """Whether its left side holds a derivative by time, in a form that can be read or not."""
        left = re.sub("[{}]", "", spelled(self.sides[0])[:200])
        return len(self.sides) > 1 and re.search(r"\\dot|'|\\fracd.*d(t|\\tau)|D_t", left) is not None

    def other_kind(self) -> str:
        """Why it is an equation of evolution that cannot be read, if it is."""
        left, right = spelled(self.sides[0])[:200], self.written[:2000].partition("=")[2]
        if re.fullmatch(r"d[^=]{1,12}", left) and re.search(r"d\{?[WB]", right) and "dt" in right:
            return f"this is a stochastic equation. {_ONLY_ODES}"
        return next((why for pattern, why in _OTHER_KINDS.items() if right and re.match(pattern, left)), "")


@dataclass(frozen=True)
class Derivative:
    state: str
    time: str
    is_raised: bool  # whether the state has a superscript
    coefficient: list[Token]


def statements_of(tokens: Sequence[Token]) -> list[Statement]:
    """A break, a gap or a column ends a statement only if the next part is one of its own."""
    parts = list(_parts(without_system_braces(cleaned(nested(tokens)))))
    found: list[list[Token]] = []
    is_closed = True
    filled = [index for index, (part, _) in enumerate(parts) if part]
    following = {index: parts[other][0][0].text for index, other in pairwise(filled)}
    for index, (part, mark) in enumerate(parts):
        if part:
            is_own = part[0].text not in RELATIONS and (
                any(own.text in (*RELATIONS, r"\in") for own in part) or following.get(index) in RELATIONS
            )
            is_needed = bool(found) and found[-1][-1].text in _JOINING
            is_joined = part[0].text in _JOINING and not (is_own and is_closed)
            is_factor = part[0].text == r"\frac" or (part[0].text in OPENING and any(t.text in _JOINING for t in part))
            if found and (is_needed or is_joined or (is_factor and not (is_own or is_closed))):
                found[-1] += part
            else:
                found.append(part)
        is_closed = mark in (",", ";", ".", TEXT) or (is_closed and not part)
    return [Statement(own[0], split_at(own, ["="])) for own in found]


def _is_a_factor(token: Token) -> bool:
    """After a full stop, which then stands for a product."""
    return (
        not token.is_spaced and (token.text in (*OPENING, r"\frac") or starts_a_symbol(token)) and token.text != r"\dot"
    )


def _parts(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], str]]:
    """Each with the mark that ends it. An environment is opened, unless it is a formula by cases."""
    cursor, part, depth, last = Cursor(tokens), list[Token](), 0, ""
    while cursor:
        token = cursor.take()
        is_value = last in _JOINING or depth > 0 or any(own.text == "=" for own in part)
        if (
            token.text.startswith(r"\begin")
            and "matrix}" not in token.text[8:]
            and not (token.text in BRANCHING and is_value)
        ):
            cursor.put_back([*token.inner, token._replace(text=ROW, inner=())])
            part = part if is_value else []
            continue
        depth += (token.text in OPENING) - (token.text in CLOSING)
        is_decimal = token.text == "." and cursor.peek().text.isdecimal() and not cursor.peek().is_spaced
        if token.text == "." and not is_decimal and part and _is_a_factor(cursor.peek()):
            token = token._replace(text=r"\cdot")
        if depth <= 0 and token.text in (",", ";", ".", "&", GAP, ROW, TEXT) and not is_decimal:
            yield part, token.text
            part, depth = [], 0
        elif token.text != "{" or token.inner or part:
            part.append(token)
            last = token.text
    yield part, ""


def derivative_in(left: Sequence[Token]) -> Derivative | None:
    """For a left side such as ẋ, x'(t), dx/dt or ε d/dt x."""
    if [own.text for own in left] == [r"\frac", "{", "{"] and (found_above := _derivative(Cursor(left[1].inner))):
        return Derivative(*found_above, [left[0], Token("1"), left[2]])
    cursor, before = Cursor(left), list[Token]()
    while cursor and len(before) < 20:
        unwrap(cursor)
        rest = cursor.rest()
        if found := _derivative(Cursor(rest)):
            before = [] if LABEL.fullmatch(spelled(before)) else before
            return Derivative(*found, before) if all(own.text not in ("+", "-") for own in before[1:]) else None
        before += rest[:1]
        cursor.put_back(rest[1:])
    return None


def _derivative(cursor: Cursor) -> tuple[str, str, bool] | None:
    token, halves = cursor.peek(), None
    if token.text in (r"\frac", r"\dv") and cursor.peek(2).text:
        halves = [list(contents(cursor.take())) for _ in range(3)][1:]
        halves = [[Token("d"), *own] for own in halves] if token.text == r"\dv" else halves
    elif token.text == "{":
        halves = split_at(cursor.take().inner, [r"\over"])
    elif token.text == "d":
        halves = split_at(cursor.rest(), ["/"])
    if halves is None or (token.text == "d" and len(halves) == 1):
        return _marked(Cursor(halves[0]) if halves else cursor, "", 1)
    above, below = Cursor(halves[0]), Cursor(halves[-1])
    if len(halves) != 2 or not (_skips_d(above) and _skips_d(below)):
        return None
    with suppress(InputError):
        time = read_symbol(below)
        rest = [*above.rest(), *below.rest(), *cursor.rest()]
        if rest[:1] and rest[0].text in OPENING and rest[-1].text in CLOSING:
            rest = rest[1:-1]
        return None if time.power else _marked(Cursor(rest), time.name, 0)
    return None


def _skips_d(cursor: Cursor) -> bool:
    unwrap(cursor)
    return cursor.skips("d")


def _marked(cursor: Cursor, time: str, order: int) -> tuple[str, str, bool] | None:
    """A symbol with so many primes or dots, and perhaps its time."""
    try:
        symbol = read_symbol(cursor)
    except InputError:
        return None
    argument = re.fullmatch(r"(?:\(\\?([a-zA-Z]+)\))?", re.sub("[{}]", "", spelled(cursor.rest())))
    if argument is None or (symbol.power and not symbol.label) or (symbol.primes + symbol.dots > 0) != bool(order):
        return None
    symbol.require_first_order()
    return symbol.name + f"_{symbol.label}" * bool(symbol.label), time or argument[1] or "t", bool(symbol.label)


def head_of(left: Sequence[Token]) -> tuple[str, tuple[str, ...] | None] | None:
    """For a left side such as H, H(x, y) or x(0): the name, and the arguments if it has any."""
    with suppress(InputError):
        cursor = Cursor(left)
        symbol = read_symbol(cursor)
        unwrap(cursor)
        arguments = None
        if cursor.skips("("):
            arguments = tuple(map(_argument, split_at(cursor.until(CLOSING, OPENING), [","])))
        if not (cursor or symbol.power or symbol.dots or symbol.primes):
            return symbol.name, arguments
    return None


def _argument(tokens: list[Token]) -> str:
    if spelled(tokens) == "0":
        return "0"
    cursor = Cursor(tokens)
    symbol = read_symbol(cursor)
    if cursor.skips("("):  # as in H(x(t))
        cursor.until(CLOSING, OPENING)
    if cursor or symbol.power:
        raise symbol.token.error("an argument is no symbol.")
    return symbol.name
