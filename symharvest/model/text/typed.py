"""Equations typed in place, such as "x' = x*(1 - x) - H; y' = -y; H = h*x"."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from symharvest.errors import InputError, about
from symharvest.model.text.spelling import canonical_name, plain_signs

_NAME = r"[^\W\d]\w*"
_OF_TIME = r"(?:\s*\(\s*t\s*\))?"
_DERIVATIVE = re.compile(
    rf"({_NAME})\s*'(\w*){_OF_TIME}|[d∂]\s*({_NAME}){_OF_TIME}\s*/\s*[d∂]\s*t|d\s*/\s*dt\s*\(?\s*({_NAME})\s*\)?"
)
_NEXT_STEP = re.compile(rf"{_NAME}\s*[(\[{{]\s*[a-z]\s*\+\s*1\s*[)\]}}]|{_NAME}_?[ₙₜₖ]₊₁")
_NEXT_EQUATION = re.compile(rf";|,(?=\s*(?:{_NAME}\s*['’′]|d{_NAME}/dt|[ẋẏż]|\w\u0307)\s*=)")


def derivative_of(left_side: str) -> str | None:
    """The variable in x', dx/dt or ẋ."""
    dotted = unicodedata.normalize("NFD", left_side[:200]).replace("\u0307", "'")
    match = _DERIVATIVE.fullmatch(plain_signs(dotted).strip())
    return match and (match[1] + match[2] if match[1] else match[3] or match[4])


def refuse_map(left_side: str) -> None:
    """For x(n+1), x[t+1] or x_{k+1}."""
    if not left_side.strip().isidentifier() and _NEXT_STEP.fullmatch(left_side[:200].strip()):
        raise InputError(
            f"the model is a map ({left_side.strip()[:40]} = ...), but only autonomous ODEs can be analysed. "
            "Stability in discrete time follows other rules, so no result here would apply to it."
        )


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its line. A line goes on where it ends with an operator or the next one starts with a sign."""
    lines: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.replace("\ufeff", "").splitlines(), 1):
        code = line.partition("#")[0].strip().strip('"“”')
        if code and lines and (code[0] in "+-−*/" or lines[-1][1][-1][-1] in "+-−*/(=\\"):
            lines[-1][1][-1] = lines[-1][1][-1].removesuffix("\\")
            lines[-1][1].append(code)
        elif code:
            lines.append((number, [code]))
    for number, parts in lines:
        for statement in _NEXT_EQUATION.split(" ".join(parts)):
            if statement := re.sub(r",$|(?<!\d)\.$", "", statement.strip()):  # the punctuation of a displayed system
                yield number, statement


def _left_name(left: str) -> tuple[str, bool]:
    variable = derivative_of(left)
    return canonical_name(variable or left), variable is not None


def statement_lines(text: str) -> dict[str, int]:
    """The line that gives each name that can be read."""
    lines = {}
    for number, statement in _statements(text):
        with suppress(InputError):
            lines[_left_name(statement.partition("=")[0])[0]] = number
    return lines


def split_equations(text: str) -> tuple[dict[str, str], dict[str, str]]:
    """The right-hand sides and the definitions. Statements end at a semicolon or a line's end."""
    equations: dict[str, str] = {}
    definitions: dict[str, str] = {}
    timed = []
    for number, statement in _statements(text):
        left, equals, right = statement.replace("＝", "=").partition("=")
        with about("line", number):
            refuse_map(left)
            name, is_variable = _left_name(left)
        if not equals or not name.isidentifier():
            fix = "Write it as x' = ..., with ; between equations."
            raise _error(number, f"'{statement[:80]}' is not an equation. {fix}")
        if name in equations or name in definitions:
            raise _error(number, f"'{name}' is defined twice. Remove or rename one.")
        if is_variable and re.search(r"[/(]", left):
            timed.append(name)
        (equations if is_variable else definitions)[name] = right
    if not equations:
        raise InputError("there is no differential equation. Write one as x' = ... or dx/dt = ...")
    if timed and "t" not in equations | definitions:
        _refuse_time(text, [*equations])
    return equations, definitions


def _refuse_time(text: str, variables: list[str]) -> None:
    """Once an equation says dx/dt, t is time. In x(t) it is harmless, and the grammar names the delay in x(t - 1)."""

    def without_time(call: re.Match[str]) -> str:
        return "" if canonical_name(call[1]) in variables else call[0]

    for number, statement in _statements(text):
        right = re.sub(rf"(?<![^\W\d])({_NAME})\(\s*t\s*[-+)]", without_time, plain_signs(statement).partition("=")[2])
        if "t" in re.findall(_NAME, right):
            fix = "Only autonomous models can be analysed."
            raise _error(number, f"'{statement[:80]}' depends on explicit time t. {fix}")


def _error(line: int, message: str) -> InputError:
    error = InputError(message)
    error.entry = ("line", str(line))
    return error
