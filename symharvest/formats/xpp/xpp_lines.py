"""The statements of an XPPAUT .ode file, before any formula is read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from symharvest.errors import InputError, about
from symharvest.formats.foreign import refusal, warn_at
from symharvest.formats.xpp.xpp_arrays import RANGE, written_out
from symharvest.model import limits
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.spelling import canonical_name, plain_signs
from symharvest.model.text.syntax import decimal_comma

NOTE = "#symharvest "  # starts a line of TOML, for what the format cannot say
INTEGRAL = re.compile(r"\bint\s*[\[{]", re.IGNORECASE)

_NAME = r"[^\W\d]\w*"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_BOUNDS = r"\[[^\[\]]*,[^\[\]]*\]"  # a=1[0,2] gives the range of a slider
_SIDES = {
    "equation": re.compile(rf"({_NAME})\s*'|d({_NAME})\s*/\s*dt", re.IGNORECASE),
    "initial": re.compile(rf"({_NAME})\s*\(\s*0\s*\)"),
    "function": re.compile(rf"({_NAME})\s*\((\s*{_NAME}\s*(?:,\s*{_NAME}\s*)*)\)"),
    "fixed": re.compile(f"({_NAME})"),
    "derived": re.compile(rf"!\s*({_NAME})"),
}
_REFUSED_SIDES = {
    "a map": re.compile(rf"{_NAME}\s*\(\s*t\s*\+\s*1\s*\)", re.IGNORECASE),
    "an algebraic equation (DAE)": re.compile("0"),
}
# XPPAUT tells a keyword by its first letters.
_IGNORED = ("b", "se", "on", "op")  # boundary conditions, named sets, output columns, option files
_REFUSED = {
    **{"gl": "an event", "v": "a Volterra integral"},
    **{"so": "an algebraic equation (DAE)", "e": "external C code"},
}
_REFUSED_IF_USED = {"w": "noise", "t": "a table", "m": "a Markov chain", "sp": "a special network function"}


@dataclass(frozen=True)
class Declaration:
    kind: str  # equation, fixed, derived, function or parameter
    name: str
    text: str
    line: int
    arguments: tuple[str, ...] = ()


def key_of(name: str) -> str:
    return canonical_name(name).lower()


@dataclass
class Statements:
    declared: dict[str, Declaration] = field(default_factory=dict)  # by `key_of`
    initial: dict[str, tuple[str, int]] = field(default_factory=dict)  # the text and its line
    initial_formulas: dict[str, tuple[str, int]] = field(default_factory=dict)  # from x[1..3](0)=...
    unread: dict[str, str] = field(default_factory=dict)  # what each such name is, such as "noise"
    outputs: set[str] = field(default_factory=set)
    spelling: dict[str, str] = field(default_factory=dict)  # as first written
    notes: list[str] = field(default_factory=list)  # one for each line of the file, so that line numbers agree

    @classmethod
    def read(cls, text: str) -> "Statements":
        lines = text.split("\n")
        found = cls(notes=[line.strip()[len(NOTE) :] if line.strip().startswith(NOTE) else "" for line in lines])
        for number, statement, is_array in written_out(_until_done(_joined(lines))):
            with about("line", number):
                found._add(statement, number, is_array)
        return found

    def _add(self, statement: str, line: int, is_array: bool) -> None:
        if statement.startswith("@"):
            if method := re.search(r"\bmeth\w*\s*=\s*d\w*", statement, re.IGNORECASE):
                raise refusal("a map", f"discrete time, {method[0]}")
        elif keyword := re.fullmatch(r"([A-Za-z]+)\s+([^\s='(/].*)", statement):
            self._add_list(keyword[1].lower(), keyword[2], line)
        elif not (statement.startswith("{") and "a Markov chain" in self.unread.values()):  # a row of its rates
            self._add_formula(statement, line, is_array)
        if len(self.declared) > limits.MOST_FORMULAS:
            raise InputError(f"the file has more than the limit of {limits.MOST_FORMULAS} names. Use a smaller model.")

    def _add_list(self, keyword: str, rest: str, line: int) -> None:
        for start, feature in _REFUSED.items():
            if keyword.startswith(start) and _is_keyword(keyword):
                raise refusal(feature, f"{keyword} {rest}")
        for start, feature in _REFUSED_IF_USED.items():
            if keyword.startswith(start) and _is_keyword(keyword):
                for name in re.findall(rf"(?<![\w.]){_NAME}", rest)[: None if start == "w" else 1]:
                    self.unread[key_of(name)] = feature
                return
        if keyword[0] in "pni":
            for name, value in _assignments(rest):
                self._note_spelling(name)
                if keyword[0] == "i":
                    self.initial[key_of(name)] = value, line
                else:
                    self._declare(Declaration("parameter", name, value, line))
        elif keyword[0] == "a":
            self.outputs.add(key_of(rest.partition("=")[0]))
        elif not keyword.startswith(_IGNORED):
            raise InputError(
                f"unknown keyword '{keyword[:40]}'. Use par, init, number or aux, or start a comment with #."
            )

    def _add_formula(self, statement: str, line: int, is_array: bool) -> None:
        left, equals, right = (part.strip() for part in statement.partition("="))
        for feature, side in _REFUSED_SIDES.items():
            if equals and side.fullmatch(left):
                raise refusal(feature, statement)
        kind, match = next(((k, m) for k, side in _SIDES.items() if (m := side.fullmatch(left))), ("", None))
        if not equals or not match:
            raise InputError(f"'{statement[:80]}' is not a statement. Write x'=..., par a=1, or a comment after #.")
        name = match[1] or match[2]
        self._note_spelling(f"{name} {right}")
        if kind == "initial":
            self._add_initial(name, re.sub(_BOUNDS, "", right).strip(), line, is_array)
        else:
            arguments = tuple(map(key_of, match[2].split(","))) if kind == "function" else ()
            self._declare(Declaration(kind, name, right, line, arguments))

    def _add_initial(self, name: str, value: str, line: int, is_array: bool) -> None:
        if re.fullmatch(r"-?\d+,\d+", value):
            raise InputError(decimal_comma(value))
        if is_array:
            self.initial_formulas[key_of(name)] = value, line
            return
        if not re.fullmatch(_NUMBER, value):  # the formula is the history of a delay equation
            leading = re.match(rf"(?=-){_NUMBER}|(?!\+){_NUMBER}(?=[-+*/^,)|&<>=]|$)", value.replace(" ", ""))
            written, value = f"{name}(0)={value[:40]}", leading[0] if leading else "0"
            warn_at(line, f"XPPAUT does not compute {written}, and starts from {value}. Write a decimal.")
        self.initial[key_of(name)] = value, line

    def _note_spelling(self, text: str) -> None:
        for name in re.findall(rf"(?<![\w.]){_NAME}", text):
            self.spelling.setdefault(key_of(name), canonical_name(name))

    def _declare(self, declaration: Declaration) -> None:
        key = key_of(declaration.name)
        if key in ("t", "pi", "if", "then", "else"):
            raise InputError(f"'{declaration.name}' is reserved in an .ode file. Rename it.")
        if key in self.declared:
            raise InputError(
                f"'{declaration.name}' is defined twice, first on line {self.declared[key].line}; names ignore case. "
                "Remove or rename one."
            )
        self.declared[key] = declaration


def _is_keyword(word: str) -> bool:
    """So that a line of prose is not taken for a table."""
    full = ("global", "wiener", "table", "tabular", "markov", "volterra", "solve", "special", "export")
    return any(keyword.startswith(word) for keyword in full)


def _assignments(text: str) -> Iterator[tuple[str, str]]:
    """From "a=1, b = 2 c". A name alone has the value 0."""
    text = re.sub(_BOUNDS, "", text)
    if comma := re.search(r"=\s*[-+]?(\d+,\d+)", text):
        raise InputError(decimal_comma(comma[1]))
    for item in re.findall(r"[^,;\s]+", "=".join(part.strip() for part in text.split("="))):
        match = re.fullmatch(rf"({_NAME})(?:=({_NUMBER}))?", item)
        if not match:
            raise InputError(
                f"'{item[:40]}' is not name=number. Write a decimal, or a formula as !name=... on its own line."
            )
        parse_number(match[2] or "0")
        yield match[1], match[2] or "0"


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Statements with their first lines' numbers: without comments, and with continuations joined."""
    pending, first, is_swallowed = "", 0, False
    for number, line in enumerate(lines, 1):
        with about("line", number):
            code = _code(line)
            if is_swallowed and code:
                warn_at(number, "XPPAUT skips this line, since the comment above ends in \\. Remove that sign.")
                code = ""
            is_swallowed = (is_swallowed or line.startswith("#")) and line.endswith("\\")
            pending, first = pending + code.removesuffix("\\"), first or number
            if len(pending) > limits.LONGEST_EXPRESSION:
                raise InputError(f"the line passes the limit of {limits.LONGEST_EXPRESSION} characters. Shorten it.")
        if code.endswith("\\") and number < len(lines):
            continue
        if statement := pending.strip().rstrip(";"):
            yield first, statement
        pending, first = "", 0


def _code(raw: str) -> str:
    line = raw.strip()
    if re.match(r"#include\s+\S+$", line):
        raise InputError("#include is not followed. Paste that file in.")
    if line.startswith("%"):  # it opens or closes a block, unless it is an indented remark
        span = RANGE.search(line)
        return f"%{span[0] if span else ''}" if raw.startswith("%") or re.match(r"%\s*(\[|$)", line) else ""
    if re.match("""["“”]""", line):
        return ""
    code = plain_signs(line.partition("#")[0]).strip()
    # A named quantity is refused only where an equation needs it.
    if INTEGRAL.search(code) and not re.match(r"(au\w*\s+)?\w+\s*=", code, re.IGNORECASE):
        raise refusal("a Volterra integral", line)
    return code


def _until_done(statements: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """XPPAUT stops at any keyword that starts with d, and reads on past `end`."""
    ended = 0
    for number, statement in statements:
        if re.fullmatch(r"d|do|don|done\b[^=']*", statement, re.IGNORECASE):
            return
        if re.fullmatch(r"d[a-z]*(\s+[^\s='(/][^=]*)?", statement, re.IGNORECASE):
            warn_at(number, f"XPPAUT takes '{statement[:40]}' for done, and reads no further. Start a comment with #.")
            return
        if re.fullmatch(r"end\b[^=']*", statement, re.IGNORECASE):
            ended = number
            continue
        if ended:
            warn_at(ended, "XPPAUT reads on after 'end'. To stop there, write done.")
            ended = 0
        yield number, statement
