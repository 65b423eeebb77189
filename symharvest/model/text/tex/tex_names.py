"""The name that a symbol has here, from its letter, accent, subscript and marks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from symharvest.model.text.spelling import GREEK, canonical_name
from symharvest.model.text.tex.tex_nesting import EULER, TEXT, WORD, contents, letters_of
from symharvest.model.text.tex.tex_tokens import Cursor, Token, spelled

_LETTERS = {rf"\{prefix}{name}": name for name in GREEK.values() for prefix in ("", "var", "up")}
_LETTERS |= {r"\ell": "l", r"\Re": "R", r"\imath": "i", r"\jmath": "j", EULER: "e"}
_LETTERS |= {rf"\cal{letter}": letter for letter in ascii_uppercase}
_LABELS = ("0", "in", "out", "max", "min", "opt", "crit", "eff", "tot", "init")  # as superscripts
_ACCENTS = (r"\bar", r"\hat", r"\tilde", r"\check", r"\breve", r"\underline")
_MARKS = {"*": "star", "**": "star2", "***": "star3", r"\dagger": "dagger", "+": "plus", "-": "minus", r"\max": "max"}
_MARKS |= {r"\min": "min", r"\infty": "inf"}
HIGHER_DERIVATIVE = "this is a higher derivative. Give each lower one a variable and an equation of its own."


@dataclass
class Symbol:
    """`power` is an exponent that stood among its marks, and `spelling` its letter as it was written."""

    token: Token
    stem: str
    spelling: str
    subscript: str = ""
    marks: str = ""
    primes: int = 0
    dots: int = 0
    power: Sequence[Token] = ()

    @property
    def name(self) -> str:
        return self.stem + self.subscript + self.marks

    @property
    def label(self) -> str:
        """Its exponent, if that could be a superscript of letters."""
        letters = [_letter(own) for own in self.power]
        return "".join(letters) if all(letters) else ""

    def require_first_order(self) -> None:
        if self.primes + self.dots > 1:
            raise self.token.error(HIGHER_DERIVATIVE)


def _letter(token: Token) -> str:
    if token.text == WORD:
        return canonical_name(letters_of(token))
    return _LETTERS.get(token.text) or (canonical_name(token.text) if token.text.isalpha() else "")


def starts_a_symbol(token: Token) -> bool:
    return bool(_letter(token)) or token.text in (*_ACCENTS, r"\dot", r"\ddot")


def unwrap(cursor: Cursor) -> None:
    """Braces that are no argument are invisible, so they group nothing."""
    while cursor.peek().text == "{" and all(own.text != r"\over" for own in cursor.peek().inner):
        group = cursor.take()
        cursor.put_back(own._replace(is_spaced=group.is_spaced or own.is_spaced) for own in group.inner)


def read_symbol(cursor: Cursor, depth: int = 0) -> Symbol:
    unwrap(cursor)
    token = cursor.take()
    if _letter(token):
        symbol = Symbol(token, _letter(token), token.text)
    elif starts_a_symbol(token) and depth < 4:
        under = Cursor(contents(cursor.take()))
        symbol = read_symbol(under, depth + 1)
        if under:
            raise token.error(f"{token.text} stands over more than one symbol. Give that quantity a name.")
        symbol.dots += {r"\dot": 1, r"\ddot": 2}.get(token.text, 0)
        symbol.marks += f"_{token.text[1:]}" * (token.text in _ACCENTS)
    else:
        raise token.error(f"a symbol is needed at '{spelled([token])[:20]}'. Check the formula.")
    while _reads_a_mark(cursor, symbol):
        pass
    return symbol


def _reads_a_mark(cursor: Cursor, symbol: Symbol) -> bool:
    if cursor.peek().text == "{" and not cursor.peek().inner:
        cursor.take()
    elif cursor.skips("'"):
        symbol.primes += 1
    elif cursor.skips("_"):
        symbol.subscript += _subscript(cursor.take())
    elif cursor.peek().text == "^" and not symbol.power:
        cursor.take()
        above = contents(cursor.take())
        written = re.sub("[{}]|<word>|<text>", "", spelled(above))
        if re.fullmatch("'+", written):
            symbol.primes += len(written)
        elif written in _MARKS:
            symbol.marks += f"_{_MARKS[written]}"
        elif written in _LABELS:
            symbol.marks += f"_{written}"
        elif re.fullmatch(r"\(([A-Z]\d*|\d+)\)", written):  # an index, as in R^{(S)}
            symbol.marks += f"_{written[1:-1]}"
        elif marked := re.fullmatch(r"\*\^?(\d+)", written):
            symbol.marks, symbol.power = symbol.marks + "_star", [Token(digit) for digit in marked[1]]
        else:
            symbol.power = above or [Token("1")]
    else:
        return False
    return True


def _subscript(token: Token) -> str:
    """Digits join the letter, as in c1, unless an empty group follows them. Anything else follows an underscore."""

    def part(own: Token) -> str:
        if own.text == "{":
            return "".join(map(part, own.inner))
        if own.text == TEXT or own.text.isdecimal() or own.text == ",":
            return re.sub(r"\W", "", letters_of(own) if own.inner else own.text)
        if found := _letter(own) or {"+": "plus", "-": "minus"}.get(spelled(contents(token))) or "":
            return found
        if own.text in _MARKS and own.text not in "+-":
            return _MARKS[own.text]
        is_shifted = own.text in "+-"
        cause = "a shifted index, as of a map or a delay. Only autonomous ODEs can be analysed" * is_shifted
        raise own.error(
            f"the subscript '{spelled(contents(token))[:20]}' is {cause or 'no name. Use letters and digits'}."
        )

    written, last = part(token), contents(token)[-1:]
    return written if (written.isdecimal() and spelled(last) != "{") or not written else f"_{written}"
