"""The systems of a manuscript, and the one that is chosen as a model's text."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from symharvest.errors import InputError
from symharvest.model.text.tex.tex_displays import Display, displays_of
from symharvest.model.text.tex.tex_formulas import RELATIONS, Function, Scope, translated
from symharvest.model.text.tex.tex_macros import expanded
from symharvest.model.text.tex.tex_prose import own_sentences
from symharvest.model.text.tex.tex_statements import Derivative, Statement, derivative_in, head_of, statements_of
from symharvest.model.text.tex.tex_tokens import Token

_CUE = re.compile(r"\b(where|with|here|in which|given by|defin\w*|denot\w*)\b|^\W*(and)?\W*$", re.IGNORECASE)
_NUMBER = re.compile(r"[-\d.()/*^ ]+")


@dataclass
class Reading:
    """The arguments of a model, as text."""

    equations: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    positive: list[str] = field(default_factory=list)  # names that are said to be parameters


class _Math:
    """A display, read as far as it can be. Most of a manuscript's are no part of a model, and may be anything."""

    def __init__(self, display: Display) -> None:
        self.display, self.error = display, None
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
            if len(own.sides) > 1 and all(own.sides) and (head := head_of(own.sides[0])):
                yield *head, own


@dataclass
class _System:
    first: int
    parts: list[_Math]

    @property
    def states(self) -> list[str]:
        return [state for part in self.parts for state in part.states]

    @property
    def keys(self) -> list[str]:
        own = [part.display for part in self.parts]
        line = re.sub(r"(\.tex)?,? ", "", own[0].start.place.replace(", line", ":line"))
        return [*(n for d in own for n in d.numbers), *(label for d in own for label in d.labels), line]

    def described(self) -> str:
        first = self.parts[0].display
        keys = " or ".join(dict.fromkeys([*first.numbers[:1], *first.labels[:1]])) or self.keys[-1]
        return f"    {keys[:60]}: {', '.join(self.states)[:60] or 'not readable'} ({first.start.place})"


def read_system(source: str, builtins: Collection[str], folder: Path | None = None, equation: Any = None) -> Reading:
    """`equation` is a printed number or a label."""
    return _Manuscript(displays_of(expanded(source, folder)), builtins).read(equation)


class _Manuscript:
    def __init__(self, displays: list[Display], builtins: Collection[str]) -> None:
        self.maths, self.builtins = [_Math(own) for own in displays], builtins

    @cached_property
    def systems(self) -> list[_System]:
        """Displays that follow one another and have different states are one system."""
        has_displayed = any((own.rates or own.error) and not own.display.is_inline for own in self.maths)
        found: list[_System] = []
        for index, own in enumerate(self.maths):
            if not own.rates or (own.display.is_inline and has_displayed):
                continue
            is_next = bool(found) and found[-1].first + len(found[-1].parts) == index
            if (
                is_next
                and re.fullmatch(r"\W*(and)?\W*", own.display.before)
                and not {*own.states} & {*found[-1].states}
            ):
                found[-1].parts.append(own)
            else:
                found.append(_System(index, [own]))
        return found

    def _names_in(self, system: _System) -> set[str]:
        scope = Scope(self.builtins, system.states)
        for _, statement in (pair for part in system.parts for pair in part.rates):
            with suppress(InputError):
                translated(statement.sides[1], scope)
        return {*scope.used}

    def _chosen(self, equation: Any) -> _System:
        """A rate that needs the states of an earlier system, as that of a Lyapunov function does, is not offered."""
        offered: list[_System] = []
        earlier: set[str] = set()
        for system in self.systems:
            if len(system.states) > 1 or not (self._names_in(system) - {*system.states}) & earlier:
                offered.append(system)
                earlier |= {*system.states}
        listing = "\n".join([*(own.described() for own in offered[:40]), *["    ..."] * (len(offered) > 40)])
        if equation is not None:
            key = str(equation).strip().removeprefix("(").removesuffix(")")
            if found := next((own for own in self.systems if key in own.keys), None):
                return found
            for own in (own for own in self.maths if key in (*own.display.numbers, *own.display.labels) and own.error):
                raise own.error or InputError()
            if offered:
                raise InputError(f"no system has the number or label '{key[:60]}'. Choose one of these:\n{listing}")
        if len(offered) > 1:
            raise InputError(
                f"there are {len(offered)} systems. Choose one with --equation (equation= in Python):\n{listing}"
            )
        if not offered:
            errors = (own.error for own in sorted(self.maths, key=lambda own: own.display.is_inline) if own.error)
            raise next(errors, None) or InputError(r"there is no differential equation. Write one as \dot{x} = ....")
        return offered[0]

    def read(self, equation: Any) -> Reading:
        system = self._chosen(equation)
        for error in filter(None, (own.error for own in system.parts)):
            raise error
        rates, reading = [pair for part in system.parts for pair in part.rates], Reading()
        candidates = self._definitions(system)
        functions = {name: Function(own or (), tuple(s.sides[-1])) for name, (own, s) in candidates.items()}
        scope = Scope(self.builtins, system.states, rates[0][0].time, functions)
        for rate, statement in rates:
            if rate.state in reading.equations:
                raise statement.start.error(f"{rate.state} has two equations. Keep one, or write its rate by cases.")
            if rate.time != scope.time:
                raise statement.start.error(f"the derivatives are by {scope.time} and by {rate.time}. Use one time.")
            text = _right_side(statement, scope)
            reading.equations[rate.state] = (
                f"({text})/({translated(rate.coefficient, scope)})" if rate.coefficient else text
            )
        self._define(system, candidates, scope, reading)
        _other_statements(system, scope, reading)
        following = self.maths[system.first + len(system.parts) :]
        own_sentences(
            [own.display for own in following], scope.afresh(), reading.equations, reading.options, reading.positive
        )
        if "e" in scope.calls and "e" in scope.used:
            scope.doubts.append((scope.used["e"].token, "e is a parameter here, and a power of e is read as exp(...)."))
        for name, symbol in scope.used.items():
            if symbol.stem in system.states and symbol.subscript == "_tau":
                scope.doubts.append((symbol.token, f"{name} is read as a parameter. A delay cannot be analysed."))
        for token, doubt in dict.fromkeys(scope.doubts):
            token.warn(doubt)
        return reading

    def _definitions(self, system: _System) -> dict[str, tuple[tuple[str, ...] | None, Statement]]:
        """A function may be defined anywhere, nearest first. Any other name must be defined with the system, or after
        a word such as "where" in what follows it."""
        end, part = system.first + len(system.parts), system.parts[0].display.part
        near, sentence = list(system.parts), ""
        for own in self.maths[end:]:
            sentence = re.split(r"\.\s", f"{sentence} {own.display.before}"[-2000:])[-1]
            is_cued = bool(_CUE.search(sentence))
            if own.display.part != part or (not own.display.is_inline and (own.rates or not is_cued)):
                break
            near += [own] * is_cued
            sentence = sentence if own.display.is_inline else ""
        found: dict[str, tuple[tuple[str, ...] | None, Statement]] = {}
        for own in (*near, *self.maths[end:], *reversed(self.maths[: system.first])):
            for name, arguments, statement in own.heads():
                is_function = arguments is not None and "0" not in arguments
                is_plain = (
                    arguments is None
                    and own in near
                    and (not own.display.is_inline or self._has_state(statement, system))
                )
                if (is_function or is_plain) and name not in system.states:
                    found.setdefault(name, (arguments, statement))
        return found

    def _has_state(self, statement: Statement, system: _System) -> bool:
        scope = Scope(self.builtins, system.states)
        with suppress(InputError):
            translated(statement.sides[-1], scope)
        return bool(scope.used.keys() & {*system.states})

    def _define(self, system: _System, candidates: dict[str, Any], scope: Scope, reading: Reading) -> None:
        """Those that the equations need. A number is a value. A formula in the parameters of an earlier system tells
        how that was scaled, so its name stays a parameter."""
        earlier = {name for own in self.systems if own.first < system.first for name in self._names_in(own)}
        done: set[str] = set()
        while name := next((own for own in scope.used if own in candidates and own not in done), ""):
            done.add(name)
            arguments, statement = candidates[name]
            if {*(arguments or ())} - {*system.states, scope.time}:
                continue  # beside the function, there is a parameter of that name
            trial = scope.afresh()
            text = _right_side(statement, trial)
            if _NUMBER.fullmatch(text):
                reading.options.setdefault("values", {})[name] = text
            elif (
                trial.used
                and trial.used.keys() <= earlier - {*system.states}
                and not trial.used.keys() <= scope.used.keys()
            ):
                scope.doubts.append(
                    (statement.start, f"{name} stays a parameter, as {name} = {text[:60]} is read as a scaling.")
                )
            else:
                reading.definitions[name] = _right_side(statement, scope)


def _right_side(statement: Statement, scope: Scope) -> str:
    """In a chain, the first side that is a formula, and not only a name for it such as f(x, y)."""
    sides = sorted(filter(None, statement.sides[1:]), key=lambda own: head_of(own) is not None)
    if not sides:
        raise statement.start.error("the equation has no right side. Complete it.")
    for side in sides[:-1]:
        trial = scope.afresh()
        try:
            translated(side, trial)
        except InputError as error:
            if "is not defined" not in str(error):
                raise
        else:
            if head_of(sides[-1]) or not any("no display defines" in doubt for _, doubt in trial.doubts):
                return _formula(side, scope)
    return _formula(sides[-1], scope)


def _formula(side: Sequence[Token], scope: Scope) -> str:
    if relation := next((own for own in side if own.text in RELATIONS), None):
        raise relation.error("an inequality stands in the equation. Separate it by a comma.")
    return translated(side, scope)


def _other_statements(system: _System, scope: Scope, reading: Reading) -> None:
    """Initial values are kept. Whatever else stands with the system is named, unless it is about time."""
    for part in system.parts:
        heads = {id(statement): (name, arguments) for name, arguments, statement in part.heads()}
        for statement in (own for own in part.statements if all(own is not rate for _, rate in part.rates)):
            name, arguments = heads.get(id(statement), ("", None))
            if name in system.states and arguments == ("0",):
                with suppress(InputError):
                    if _NUMBER.fullmatch(value := translated(statement.sides[-1], scope.afresh())):
                        reading.options.setdefault("initial", {})[name] = value
            elif name and any(state.endswith(f"_{name}") for state in system.states):
                raise statement.start.error(f"the system is indexed by {name}. Write out each equation.")
            elif name in system.states and arguments in (None, (scope.time,)):
                raise statement.start.error(f"{name} has a rate and also a formula. Keep one.")
            elif not name and not _is_aside(statement, scope.time):
                scope.doubts.append((statement.start, f"'{statement.written[:60]}' is no part of the model as read."))


def _is_aside(statement: Statement, time: str) -> bool:
    """A remark on the start or on time, or a name for the system."""
    is_name = len(statement.written) < 8 and not re.search("[<=>]", statement.written)
    return is_name or re.search(rf"\((0|t_\{{?0\}}?)\)|^(\\forall)?\\?{time}[<>\\]", statement.written) is not None
