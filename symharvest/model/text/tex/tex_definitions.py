"""What a manuscript defines for one of its systems. The same letters often mean something else further on."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from symharvest.errors import InputError
from symharvest.model.text.tex.tex_displays import Display
from symharvest.model.text.tex.tex_formulas import RELATIONS, Function, Scope, UndefinedFunction, translated
from symharvest.model.text.tex.tex_statements import Derivative, Statement, derivative_in, head_of, statements_of
from symharvest.model.text.tex.tex_tokens import Token, spelled

_CUE = re.compile(r"\b(where|with|here|in which|given by|defin\w*|denot\w*|let)\b|^\W*(and)?\W*$", re.IGNORECASE)
_ANALYSIS = re.compile(
    r"equilibri|bifurcat|jacobian|steady|stab(le|ility)|eigenvalue|characteristic|nullcline|isocline|lyapunov"
    r"|scal(e|ing)|dimension|transform|the states are non-negative|states and parameters may",
    re.IGNORECASE,
)
_FARTHEST = 300  # formulas from the system


class Math:
    """A display, read as far as it can be. Most of a manuscript's are no part of a model, and may be anything."""

    def __init__(self, display: Display) -> None:
        self.display, self.error = display, None
        self.sentence = ""  # the prose of its sentence, up to it
        self.statements: list[Statement] = []
        self.rates: list[tuple[Derivative, Statement]] = []
        try:
            self.statements = statements_of(display.tokens)
            for own in (own for own in self.statements if len(own.sides) > 1):
                if why := own.other_kind():
                    raise own.start.error(why)
                self.rates += [(found, own)] if (found := derivative_in(own.sides[0])) else []
        except InputError as error:
            self.error = error

    @property
    def states(self) -> list[str]:
        return [rate.state for rate, _ in self.rates]

    def heads(self) -> Iterator[tuple[str, tuple[str, ...] | None, Statement]]:
        for own in self.statements:
            if len(own.sides) < 2 or not all(own.sides):
                continue
            if head := head_of(own.sides[0]):
                yield *head, own
            elif len(own.sides) == 2 and not own.has_a_rate and (head := head_of(own.sides[1])):
                yield *head, Statement(own.start, own.sides[::-1])


def maths_of(displays: Sequence[Display]) -> list[Math]:
    found, sentence = list(map(Math, displays)), ""
    for own in found:
        own.sentence = re.split(r"(?<!i\.e)(?<!e\.g)\.(?:\s|$)", f"{sentence} {own.display.before}"[-2000:])[-1]
        sentence = own.sentence if own.display.is_inline else ""
    return found


@dataclass(frozen=True)
class Definition:
    arguments: tuple[str, ...] | None
    statement: Statement
    is_near: bool
    rival: Statement | None = None  # another formula for it nearby

    @property
    def function(self) -> Function:
        return Function(self.arguments or (), tuple(self.statement.sides[-1]), self.is_near)


def _nearby(maths: Sequence[Math], first: int, last: int) -> Iterator[tuple[Math, bool]]:
    """Those of the system's section, up to another system or to its analysis. With each, whether it follows a cue."""
    part = maths[first].display.part
    yield from ((own, True) for own in maths[first : last + 1])
    after, before = maths[last + 1 : last + _FARTHEST], maths[max(first - _FARTHEST, 0) : first][::-1]
    for side, is_before in ((after, False), (before, True)):
        for own in side:
            is_analysis = _ANALYSIS.search(own.sentence if is_before else own.display.before)
            if own.display.part != part or is_analysis or (own.rates and not own.display.is_inline):
                break
            yield own, not is_before and bool(_CUE.search(own.sentence))


def definitions_for(maths: Sequence[Math], first: int, last: int, scope: Scope) -> dict[str, Definition]:
    """Nearby: a function, a formula in the states, or anything that follows a word such as "where". From elsewhere,
    nearest first: a function, and an earlier sum of states."""
    found: dict[str, Definition] = {}
    for own, is_cued in _nearby(maths, first, last):
        for name, arguments, statement in own.heads():
            if name in scope.states or "0" in (arguments or ()):
                continue
            if arguments is None and not is_cued and not _text(statement, scope)[1]:
                continue
            known = found.setdefault(name, Definition(arguments, statement, True))
            if (
                known.statement.written != statement.written
                and (arguments or _text(statement, scope)[1])
                and known.rival is None
            ):
                found[name] = Definition(known.arguments, known.statement, True, statement)
    for index in sorted(range(len(maths)), key=lambda k: abs(k - first)):
        for name, arguments, statement in () if _ANALYSIS.search(maths[index].sentence) else maths[index].heads():
            if name in found or name in scope.states or "0" in (arguments or ()):
                continue
            is_total = (
                index < first
                and "+" in statement.written
                and {*_text(statement, scope)[0].split(" + ")} <= {*scope.states}
            )
            if arguments or is_total:
                found[name] = Definition(arguments, statement, is_near=is_total)
    return found


def _text(statement: Statement, scope: Scope) -> tuple[str, bool]:
    """Of its right side, and whether that has a state."""
    trial, text = scope.afresh(), ""
    with suppress(InputError):
        text = translated(statement.sides[-1], trial)
    return text, any(state in re.findall(r"\w+", text) or (not text and state in trial.used) for state in scope.states)


def right_side(statement: Statement, scope: Scope) -> str:
    """In a chain, the first side that is a formula, and not only a name for it such as f(x, y)."""
    sides = sorted(filter(None, statement.sides[1:]), key=lambda own: head_of(own) is not None)
    if not sides:
        raise statement.start.error("the equation has no right side. Complete it.")
    for side in sides[:-1]:
        trial = scope.afresh()
        try:
            translated(side, trial)
        except UndefinedFunction:
            continue
        if head_of(sides[-1]) or not trial.undefined:
            return _formula(side, scope)
    return _formula(sides[-1], scope)


def _formula(side: Sequence[Token], scope: Scope) -> str:
    if relation := next((own for own in side if own.text in RELATIONS), None):
        raise relation.error("an inequality stands in the equation. Separate it by a comma.")
    if re.search(r"[^\d(]\([1-9]\d*(\.\d+)?\)$", spelled(side)):
        scope.doubts.append((side[-1], "the number in brackets at the end is read as a factor. Use \\tag for a label."))
    return translated(side, scope)
