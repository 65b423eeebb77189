"""The mathematics of a manuscript, with its printed numbers, its labels and the prose between."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from string import ascii_lowercase, ascii_uppercase

from symharvest.errors import InputError
from symharvest.model.text.tex.tex_nesting import ROW
from symharvest.model.text.tex.tex_tokens import PARAGRAPH, Cursor, Token, spelled

_BY_ROWS = ("align", "eqnarray", "gather", "flalign", "alignat", "numcases", "subnumcases", "IEEEeqnarray", "empheq")
_AS_A_WHOLE = ("equation", "multline", "dmath", "displaymath")
_BREAKS = re.compile(r"\\((sub)*section|chapter|begin\{(theorem|thm|lem|prop|cor|proof|remark|example|figure|table).*)")
_UNPRINTED = (r"\cite", r"\citep", r"\citet", r"\ref", r"\eqref", r"\footnote")


@dataclass
class Display:
    """`before` is the prose since the last one, and `part` counts the sections and theorems so far."""

    start: Token
    tokens: list[Token]
    is_inline: bool
    before: str
    part: int
    numbers: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)


def displays_of(tokens: list[Token]) -> list[Display]:
    """The last one is empty, and holds the closing prose. Text that marks no mathematics is one display."""
    found = list(_Walk(tokens).displays())
    is_marked = len(found) > 1 and not (all(own.is_inline for own in found) and "=" in found[0].before)
    if is_marked or not tokens or any(own.text == r"\begin{document}" for own in tokens):
        return found
    has_rows, rows = any(own.text == ROW for own in tokens), list[Token]()
    for previous, token in zip([tokens[0], *tokens], tokens, strict=False):
        rows += [token._replace(text=ROW)] * (token.place != previous.place and not has_rows) + [token]
    return [Display(tokens[0], rows, False, "", 0), found[-1]]


class _Walk:
    def __init__(self, tokens: list[Token]) -> None:
        self.cursor = Cursor(tokens)
        self.part = self.section = self.number = 0
        self.is_by_section = self.is_appendix = False
        self.parent: tuple[list[str], Iterator[str]] | None = None  # the labels and the letters of subequations

    def displays(self) -> Iterator[Display]:
        cursor, prose = self.cursor, list[str]()
        while cursor:
            token = cursor.take()
            if (display := self._display(token)) is not None:
                display.before, prose = "".join(prose), []
                yield display
            else:
                prose.append(" " * token.is_spaced + self._printed(token))
        yield Display(cursor.last, [], True, "".join(prose), self.part)

    def _display(self, token: Token) -> Display | None:
        cursor, name = self.cursor, token.text[7:-1] if token.text.startswith(r"\begin{") else ""
        is_double = token.text == "$" and cursor.peek().text == "$" and not cursor.peek().is_spaced and cursor.take()
        closers = {"$": "$", r"\(": r"\)", r"\[": r"\]", r"\begin{math}": r"\end{math}"}
        if token.text not in closers and name.rstrip("*") not in (*_BY_ROWS, *_AS_A_WHOLE):
            return None
        inner, depth = list[Token](), 0
        while cursor and (cursor.peek().text != closers.get(token.text, rf"\end{{{name}}}") or depth > 0):
            if cursor.peek().text == PARAGRAPH and token.text == "$" and not is_double:
                return None  # a stray dollar
            inner.append(cursor.take())
            depth += (inner[-1].text == "{") - (inner[-1].text == "}")
        if not cursor:
            raise token.error(f"'{token.text}' is never closed. Check the braces and environments.")
        end = cursor.take()
        if is_double:
            cursor.skips("$")
        is_inline = token.text in ("$", r"\(", r"\begin{math}") and not is_double
        display = Display(token, [token, *inner, end] if name else inner, is_inline, "", self.part)
        if not is_inline:
            self._number(display, inner, name)
        return display

    def _number(self, display: Display, inner: list[Token], name: str) -> None:
        cursor, depth, rows = Cursor(inner), 0, [""]  # for each row its tag, or "-" if it has no number
        while cursor:
            text = cursor.take().text
            depth += text.startswith((r"\begin{", "{")) - text.startswith((r"\end{", "}"))
            if text == r"\label":
                display.labels.append(cursor.word())
            elif text in (r"\tag", r"\eqno"):
                cursor.skips("*")
                rows[-1] = (cursor.word() if text == r"\tag" else spelled(cursor.rest())).strip("()")
            elif text in (r"\nonumber", r"\notag"):
                rows[-1] = rows[-1] or "-"
            elif text == ROW and not depth and name.rstrip("*") in _BY_ROWS:
                rows.append("")
        is_numbered = name in (*_BY_ROWS, *_AS_A_WHOLE) and name != "displaymath"
        display.numbers = [own or self._next() for own in rows if own != "-" and (own or is_numbered)]
        if self.parent:
            display.numbers.insert(0, self._shown())
            display.labels[:0] = self.parent[0]

    def _shown(self) -> str:
        section = ascii_uppercase[(self.section - 1) % 26] if self.is_appendix else self.section
        return f"{section}.{self.number}" if self.is_by_section else str(self.number)

    def _next(self) -> str:
        self.number += self.parent is None
        return self._shown() + (next(self.parent[1], "") if self.parent else "")

    def _printed(self, token: Token) -> str:
        """Of a token of prose. The counters follow it."""
        cursor, text = self.cursor, token.text
        if len(text) == 1:
            return text
        self.part += bool(_BREAKS.fullmatch(text))
        try:
            if text == r"\section" and not cursor.skips("*"):
                self.section, self.number = self.section + 1, self.number * (not self.is_by_section)
            elif text == r"\appendix":
                self.section, self.is_appendix = 0, True
            elif text in (r"\numberwithin", r"\counterwithin"):
                self.is_by_section |= (cursor.word(), cursor.word()) == ("equation", "section")
            elif text == r"\setcounter" and cursor.word() == "equation" and (value := cursor.word()).isdecimal():
                self.number = int(value[:6])
            elif text == r"\begin{subequations}":
                self.number, self.parent = self.number + 1, ([], iter(ascii_lowercase))
            elif text == r"\end{subequations}":
                self.parent = None
            elif text == r"\label" or text in _UNPRINTED:
                label = cursor.word()
                if self.parent and text == r"\label":
                    self.parent[0].append(label)
        except InputError:  # prose need not be valid
            pass
        return " "
