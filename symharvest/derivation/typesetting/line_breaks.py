"""A formula as a string of LaTeX, with marks where it may break: its width, its pieces and its lines.

Widths are estimates in em for Computer Modern, and err on the wide side.
"""

import re
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import NamedTuple

# A mark stands before a piece that may start a line.
CLAUSE, RELATION, TERM, FACTOR = "\x01", "\x02", "\x03", "\x04"
_BREAK_COST = {CLAUSE: 0, RELATION: 8, TERM: 9, FACTOR: 30}
_COST_OF_A_BRACKET, _COST_OF_A_LINE = 10, 5
INDENT = 2.3  # of a continued line, with room for a multiplication sign

_LITERAL = re.compile(r"\\literal\{([0-9a-f]*)\}")
_TOKEN = re.compile(
    r"\\literal\{[0-9a-f]*\}|\\(?:begin|end)\{\w+\}|\\\\(?:\[\w+\])?|\\text\{[^{}]*\}|\\[a-zA-Z]+|\\.|.", re.DOTALL
)
_WIDTHS = {
    name: size
    for size, names in {
        0.0: r"\mathit \mathrm \mathbf \mathcal \mathsf \boldsymbol \bar \hat \tilde \dot \overline \displaystyle \!",
        0.2: r"\operatorname \,",
        0.35: r"\left \right \biggl \biggr ' | \lvert \rvert \; . i l",
        0.4: "( ) [ ] t",
        0.5: "0 1 2 3 4 5 6 7 8 9 / , a c e o r s",
        0.9: "m w",
        1.0: r"\quad \sqrt \infty \ln \nabla",
        1.1: "M W",
        1.25: r"+ - \times \pm \mp \cdot",
        1.35: r"= < > \le \ge \ne \leq \geq \neq \approx \in \ldots \dots",
        2.0: r"\qquad \det \exp \min \max \to \sin \cos \tan \cot \sec \csc",
        3.2: r"\iff \sinh \cosh \tanh \coth \arcsin \arccos \arctan",
    }.items()
    for name in names.split()
}


def literal(text: str) -> str:
    """Untrusted text inside a formula. It stays encoded until a renderer escapes it in its own way."""
    return rf"\literal{{{text.encode(errors='replace').hex()}}}"


def finished(formula: str, quote: Callable[[str], str]) -> str:
    """Plain LaTeX: without marks, and with `quote` applied to each literal."""
    unmarked = re.sub(f"[{''.join(_BREAK_COST)}]", "", formula)
    return _LITERAL.sub(lambda match: quote(bytes.fromhex(match[1]).decode()), unmarked)


def text_width(text: str) -> float:
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if not character.isascii():
        return 1.1 if ord(character) < 0x2300 else 5.0  # the latter is spelled as its code point
    if character in " fijlrt.,:;'!()-":
        return 0.36
    if character in "mwMW%@":
        return 1.0 if character.isupper() else 0.84
    return 0.53 if character.islower() or character.isdigit() else 0.78


def width(formula: str) -> float:
    return _group_width(iter(_TOKEN.findall(formula)))


def _group_width(tokens: Iterator[str]) -> float:
    """Up to the end of the current group. The cells of an array add up by columns."""
    rows = [[0.0]]
    for token in tokens:
        if token == "}" or token.startswith(r"\end{"):
            break
        if token == "&":
            rows[-1].append(1.0)
        elif token.startswith("\\\\"):
            rows.append([0.0])
        else:
            rows[-1][-1] += _token_width(token, tokens)
    return sum(max(column) for column in zip_longest(*rows, fillvalue=0.0))


def _token_width(token: str, rest: Iterator[str]) -> float:
    def argument() -> float:
        return _token_width(next(rest, ""), rest)

    if token == "{" or token.startswith(r"\begin{"):
        return _group_width(rest) + (0.0 if token == "{" else 1.8)
    if token in (r"\frac", r"\dfrac", r"\tfrac"):
        return max(argument(), argument()) + 0.25
    if token in ("^", "_"):
        return 0.8 * argument() + 0.05
    if token.startswith(r"\literal{"):
        return text_width(finished(token, str))
    if token.startswith(r"\text{"):
        return text_width(token[6:-1])
    if not token.strip() or token in _BREAK_COST:
        return 0.0
    return _WIDTHS.get(token, 0.86 if token.lstrip("\\")[:1].isupper() else 0.61)


class Piece(NamedTuple):
    """A part of a formula that cannot break, with the mark before it and the number of brackets open there."""

    mark: str
    depth: int
    latex: str


def pieces(formula: str) -> list[Piece]:
    found = [Piece(CLAUSE, 0, "")]
    groups = brackets = 0
    for token in _TOKEN.findall(formula):
        groups += token in ("{", r"\left") or token.startswith(r"\begin{")
        groups -= token in ("}", r"\right") or token.startswith(r"\end{")
        brackets += (token in ("(", r"\lvert")) - (token in (")", r"\rvert"))
        if token not in _BREAK_COST:
            found[-1] = found[-1]._replace(latex=found[-1].latex + token)
        elif not groups and found[-1].latex:
            found.append(Piece(token, brackets, ""))
    return found


def lines(formula: str, room: float) -> list[str]:
    """Few lines of similar length, broken outside brackets where possible. Only a single piece can exceed `room`."""
    parts = pieces(formula)
    sizes = [width(part.latex) for part in parts]
    best = {len(parts): (0.0, len(parts))}  # for a line that starts here: the cost of the rest, and where it ends
    for start in reversed(range(len(parts))):
        used = INDENT if start else 0.0
        options: list[tuple[float, int]] = []
        for end in range(start + 1, len(parts) + 1):
            used += sizes[end - 1]
            if options and used > room:
                break
            slack = max(0.0, 1 - used / room) ** 2 * (2 if end == len(parts) else 6)
            options.append((best[end][0] + slack, end))
        cost, end = min(options)
        here = _BREAK_COST[parts[start].mark] + _COST_OF_A_BRACKET * parts[start].depth
        best[start] = (cost + here + _COST_OF_A_LINE, end)
    found, start = [], 0
    while start < len(parts):
        end = best[start][1]
        found.append((_continuation(parts[start]) if start else "") + "".join(p.latex for p in parts[start:end]))
        start = end
    return found


def _continuation(first: Piece) -> str:
    explicit = first.latex.lstrip().startswith((r"\cdot", "/"))
    return r"\quad {}" + (r" \times " if first.mark == FACTOR and not explicit else "")
