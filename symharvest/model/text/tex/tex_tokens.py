"""TeX's tokens, and a cursor over them."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable
from typing import NamedTuple

from symharvest.errors import InputError, InputWarning

PARAGRAPH = r"\par"


class Token(NamedTuple):
    """A character or a command. Once nested, a group "{" or an environment holds its contents as `inner`."""

    text: str
    place: str = ""  # such as "line 3"
    is_spaced: bool = False  # whether white space comes before it
    inner: tuple[Token, ...] = ()

    def error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.place}: {message}" if self.place else message)

    def warn(self, message: str) -> None:
        warnings.warn(str(self.error(message)), InputWarning, stacklevel=2)


END = Token("")


def tokens_of(source: str, file: str | None = "") -> list[Token]:
    """Without comments. With no `file`, the tokens have no place."""
    from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
    from pylatexenc.macrospec import LatexContextDb

    found, is_spaced = [], False
    walker = LatexWalker("", LatexContextDb())
    state = walker.make_parsing_state()
    for number, line in enumerate(source.split("\n"), 1):
        place = "" if file is None else f"{file}{', ' * bool(file)}line {number}"
        if not line.strip():
            found.append(Token(PARAGRAPH, place))
            continue
        walker.s, position = line + " ", 0
        while True:
            try:
                token = walker.get_token(position, environments=False, parsing_state=state)
            except LatexWalkerEndOfStream:
                is_spaced = True
                break
            if token.tok == "comment":
                break
            text = "\\" + token.arg if token.tok == "macro" else token.arg
            parts = ["$", "$"] if text == "$$" else [text]
            found += [
                Token(part, place, (is_spaced or bool(token.pre_space)) and not k) for k, part in enumerate(parts)
            ]
            position, is_spaced = token.pos + token.len, bool(token.post_space)
    return found


def spelled(tokens: Iterable[Token]) -> str:
    return "".join(own.text + spelled(own.inner) + "}" * (own.text == "{" and bool(own.inner)) for own in tokens)


class Cursor:
    """Over tokens that are not nested yet, or that are."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._left = list(tokens)[::-1]
        self.last = END

    def __bool__(self) -> bool:
        return bool(self._left)

    def peek(self, ahead: int = 0) -> Token:
        return self._left[-1 - ahead] if ahead < len(self._left) else END

    def take(self) -> Token:
        if not self._left:
            raise self.last.error("the LaTeX ends too early. Complete it.")
        self.last = self._left.pop()
        return self.last

    def rest(self) -> list[Token]:
        found, self._left = self._left[::-1], []
        return found

    def put_back(self, tokens: Iterable[Token]) -> None:
        self._left += list(tokens)[::-1]

    def skips(self, *texts: str) -> bool:
        """Take the next token if it is one of these."""
        return self.peek().text in texts and bool(self) and bool(self.take())

    def until(self, closers: Collection[str], openers: Collection[str] = ()) -> list[Token]:
        """Up to the closer that matches the last token taken. That is taken too."""
        start, depth, found = self.last, 0, list[Token]()
        while self._left:
            token = self.take()
            if token.text in closers and not depth:
                return found
            depth += (token.text in openers) - (token.text in closers)
            found.append(token)
        raise start.error(f"'{start.text}' is never closed. Check the brackets and braces.")

    def argument(self) -> list[Token]:
        """One token, or the contents of a group, before nesting."""
        token = self.take()
        return self.until(["}"], ["{"]) if token.text == "{" else [token]

    def option(self) -> list[Token] | None:
        return self.until(["]"], ["["]) if self.skips("[") else None

    def word(self) -> str:
        return spelled(self.argument())
