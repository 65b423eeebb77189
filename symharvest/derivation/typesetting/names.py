"""How the names of symbols are typeset, and the names that a document gives to long subexpressions."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from symharvest.derivation.blocks import Label
from symharvest.derivation.typesetting.escaping import GREEK
from symharvest.derivation.typesetting.line_breaks import literal

LONGEST_NAME = 60  # characters
_GREEK_WORDS = {command[1:]: command for command in GREEK.values() if command.startswith("\\")} | {"lamda": r"\lambda"}
_WORD = f"[A-Za-z{''.join(GREEK)}]+"
_NAME = re.compile(rf"(?P<stem>{_WORD})(?:_?(?P<number>[0-9]+)|_(?P<word>{_WORD})(?P<tail>[0-9]*))?")
_LETTERS = [*"PQRUVWGKZ", *(rf"\mathcal{{{letter}}}" for letter in "PQRUVWGKZ")]


def typeset_name(name: str) -> str:
    """Such as x_{1} for x1 and \\alpha for alpha. A name of any other shape is shown as it is written."""
    if marked := re.fullmatch(r"(.+)_(\*+)", name):
        return f"{{{typeset_name(marked[1])}}}^{{{marked[2]}}}"
    if len(name) > LONGEST_NAME:
        return literal(f"{name[: LONGEST_NAME // 2]}…{name[-LONGEST_NAME // 2 :]}")
    match = _NAME.fullmatch(unicodedata.normalize("NFKC", name))
    if not match and (threshold := re.fullmatch(r"(.+)_([A-Z]?[0-9]*)", name)) and _NAME.fullmatch(threshold[1]):
        return f"{{{typeset_name(threshold[1])}}}^{{({threshold[2]})}}" if threshold[2] else literal(name)  # R0_S
    if not match:
        return literal(name)
    subscript = _word(match["word"], "mathrm") + match["tail"] if match["word"] else match["number"]
    if subscript and match.start("number") > match.end("stem"):
        subscript += "{}"  # so that x_1 reads back apart from x1
    return _word(match["stem"], "mathit") + (f"_{{{subscript}}}" if subscript else "")


def _word(word: str, font: str) -> str:
    if known := _GREEK_WORDS.get(word) or GREEK.get(word):
        return known
    if not word.isascii():
        return literal(word)
    return word if len(word) == 1 else rf"\{font}{{{word}}}"


class Omitted(NamedTuple):
    """What is said of a formula that is too large to show."""

    description: str
    symbols: tuple[str, ...]


class Names:
    """The names in one document. A formula keeps its name throughout, and is defined again in each section."""

    def __init__(self, symbols: Iterable[sp.Symbol]) -> None:
        in_use = set(symbols)
        self._spellings: dict[str, str] = {}
        for name in sorted({symbol.name for symbol in in_use if not isinstance(symbol, Label)}):
            spelling = typeset_name(name)
            looks = {own.replace("{}", "") for own in self._spellings.values()}
            self._spellings[name] = literal(name) if spelling.replace("{}", "") in looks else spelling  # x1 and x_1
        taken = " ".join([*self._spellings.values(), *(s.latex for s in in_use if isinstance(s, Label))])
        self._letter = next((letter for letter in _LETTERS if letter not in taken), r"\mathsf{P}")
        self._names: dict[object, str] = {}
        self._defined: set[str] = set()
        self._pending: dict[str, str | Omitted] = {}

    def of_symbol(self, name: str) -> str:
        return self._spellings.get(name) or typeset_name(name)

    def is_name(self, formula: str) -> bool:
        return formula in self._defined

    def abbreviate(self, meaning: str | Omitted, identity: object = None) -> str:
        """A name for a formula. Its definition waits until `definitions` is called."""
        if isinstance(meaning, str) and self.is_name(meaning):
            return meaning
        key = meaning if identity is None else identity
        name = self._names.setdefault(key, f"{self._letter}_{{{len(self._names) + 1}}}")
        if name not in self._defined:
            self._defined.add(name)
            self._pending[name] = meaning
        return name

    def definitions(self) -> dict[str, str | Omitted]:
        pending, self._pending = self._pending, {}
        return pending

    def start_section(self) -> None:
        self._defined.clear()
