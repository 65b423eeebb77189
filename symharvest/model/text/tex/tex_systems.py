"""The systems of a manuscript, and the one that is chosen as a model's text."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from symharvest.errors import InputError
from symharvest.model.text.tex.tex_definitions import Definition, Math, definitions_for, maths_of, right_side
from symharvest.model.text.tex.tex_displays import Display, displays_of
from symharvest.model.text.tex.tex_formulas import Scope, translated
from symharvest.model.text.tex.tex_macros import expanded
from symharvest.model.text.tex.tex_prose import is_our_own, own_sentences
from symharvest.model.text.tex.tex_statements import LABEL, Statement

_NUMBER = re.compile(r"[-\d.()/*^ ]+")


@dataclass
class Reading:
    """The arguments of a model, as text."""

    equations: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    positive: list[str] = field(default_factory=list)  # names that are said to be parameters


@dataclass
class _System:
    first: int
    last: int
    parts: list[Math]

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


def read_system(source: str, builtins: Collection[str], folder: Path | None, equation: Any, is_real: bool) -> Reading:
    """`equation` is a printed number or a label."""
    return _Manuscript(displays_of(expanded(source, folder)), builtins).read(equation, is_real)


class _Manuscript:
    def __init__(self, displays: list[Display], builtins: Collection[str]) -> None:
        self.maths, self.builtins = maths_of(displays), builtins

    @cached_property
    def systems(self) -> list[_System]:
        """A display goes on a system if it directly follows it, or gives the rate of a name that the system uses."""
        has_displayed = any((own.rates or own.error) and not own.display.is_inline for own in self.maths)
        found: list[_System] = []
        for index, own in enumerate(self.maths):
            if not own.rates or (own.display.is_inline and has_displayed):
                continue
            if found and self._goes_on(found[-1], index):
                found[-1] = _System(found[-1].first, index, [*found[-1].parts, own])
            else:
                found.append(_System(index, index, [own]))
        return found

    def _goes_on(self, system: _System, index: int) -> bool:
        own = self.maths[index]
        if {*own.states} & {*system.states} or own.display.part != system.parts[0].display.part:
            return False
        if any(
            name in own.states and "0" not in (args or ())
            for math in self.maths[system.first : index][:50]
            for name, args, _ in math.heads()
        ):
            return False  # the rate of a quantity that is defined, such as a total
        is_next = system.last + 1 == index and re.fullmatch(r"\W*(and)?\W*", own.display.before)
        return bool(is_next) or (len(system.parts) < 50 and bool(self._names_in(system, True) & {*own.states}))

    def _names_in(self, system: _System, with_definitions: bool = False) -> set[str]:
        scope = Scope(self.builtins, system.states, known=["t"])
        for _, statement in (pair for part in system.parts for pair in part.rates):
            with suppress(InputError):
                translated(statement.sides[1], scope)
        for own in self.maths[max(system.first - 10, 0) : system.last + 10] if with_definitions else ():
            for statement in (statement for name, _, statement in own.heads() if name in scope.used):
                with suppress(InputError):
                    translated(statement.sides[-1], scope)
        return {*scope.used}

    def _chosen(self, equation: Any) -> _System:
        """A rate that needs the states of an earlier system, as that of a Lyapunov function does, is not offered."""
        offered: list[_System] = []
        earlier: set[str] = set()
        for system in self.systems:
            names = {*self._names_in(system), system.parts[0].rates[0][0].time} - {*system.states}
            if len(system.states) > 1 or not names & earlier:
                offered.append(system)
                earlier |= {*system.states}
        listing = "\n".join([*(own.described() for own in offered[:40]), *["    ..."] * (len(offered) > 40)])
        if equation is not None:
            key = str(equation).strip().removeprefix("(").removesuffix(")")
            if found := next((own for own in self.systems if key in own.keys), None):
                return found
            for own in self.maths:
                if own.error and key in (*own.display.numbers, *own.display.labels):
                    raise own.error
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

    def read(self, equation: Any, is_real: bool) -> Reading:
        system = self._chosen(equation)
        for error in filter(None, (own.error for own in system.parts)):
            raise error
        rates, reading = [pair for part in system.parts for pair in part.rates], Reading()
        raised = [rate.state for rate, _ in rates if rate.is_raised]
        scope = Scope(self.builtins, system.states, rates[0][0].time, raised=raised, is_real=is_real)
        candidates = definitions_for(self.maths, system.first, system.last, scope)
        scope.functions = {name: own.function for name, own in candidates.items()}
        for rate, statement in rates:
            if rate.state in reading.equations:
                raise statement.start.error(f"{rate.state} has two equations. Keep one, or write its rate by cases.")
            if rate.time != scope.time:
                raise statement.start.error(f"the derivatives are by {scope.time} and by {rate.time}. Use one time.")
            reading.equations[rate.state] = _divided(right_side(statement, scope), translated(rate.coefficient, scope))
        self._define(system, candidates, scope, reading)
        _other_statements(system, scope, reading)
        following = self.maths[system.last + 1 :]
        for own in (own for math in (*system.parts, *following[:3]) for own in math.statements):
            index = re.match(r"([a-z])(,[a-z])?(=1$|\\in)", own.written) or re.fullmatch("([ijk])", own.written)
            if index and any(re.search(rf"_[a-z]?{index[1]}$", state) for state in system.states) and index[1] in "ijk":
                raise own.start.error(f"the system is indexed by {index[1]}. Write out each equation.")
        own_sentences(
            [own.display for own in following], scope.afresh(), reading.equations, reading.options, reading.positive
        )
        if "e" in scope.calls and "e" in scope.used:
            scope.doubts.append((scope.used["e"].token, "e is a parameter here, and a power of e is read as exp(...)."))
        for name, symbol in scope.used.items():
            if symbol.stem in system.states and symbol.subscript == "_tau":
                scope.doubts.append((symbol.token, f"{name} is read as a parameter. A delay cannot be analysed."))
        for doubt, token in {doubt: token for token, doubt in reversed(scope.doubts)}.items():
            token.warn(doubt)
        return reading

    def _define(self, system: _System, candidates: dict[str, Definition], scope: Scope, reading: Reading) -> None:
        """Those that the equations need. A number is a value. A formula in the parameters of an earlier system tells
        how that was scaled, so its name stays a parameter."""
        earlier = {name for own in self.systems if own.first < system.first for name in self._names_in(own)}
        done: set[str] = set()
        is_ours = is_our_own([own.display for own in self.maths[system.last + 1 :]])

        def is_due(name: str) -> bool:
            return name in candidates and name not in done and (candidates[name].is_near or name in scope.applied)

        while name := next(filter(is_due, scope.used), ""):
            done.add(name)
            own, trial = candidates[name], scope.afresh()
            if {*(own.arguments or ())} - {*system.states, scope.time}:
                continue  # beside the function, there is a parameter of that name
            text, start = right_side(own.statement, trial), own.statement.start
            is_scaling = {*trial.used} <= earlier - {*system.states} and not {*trial.used} <= {*scope.used}
            if _NUMBER.fullmatch(text) and not is_ours:
                reading.options.setdefault("values", {})[name] = text
            elif is_scaling:
                scope.doubts.append((start, f"{name} stays a parameter, as {name} = {text[:60]} is read as a scaling."))
            else:
                reading.definitions[name] = right_side(own.statement, scope)
        for name, own in candidates.items():
            if name in scope.applied and not own.is_near and not {*(own.arguments or ())} <= {*scope.states}:
                said = f"'{own.statement.written[:60]}' is taken as the function {name} of the system."
                scope.doubts.append((own.statement.start, said))
            if own.rival and (name in done or name in scope.applied):
                said = f"'{own.rival.written[:60]}' is left out, as {name} has another formula. Write cases as one."
                scope.doubts.append((own.rival.start, said))


def _divided(text: str, coefficient: str) -> str:
    """A rate per head leaves no pole behind."""
    if per_head := re.fullmatch(r"\(?1/(\w+)\)?", coefficient):
        return f"{per_head[1]}*({text})"
    return f"({text})/({coefficient})" if coefficient else text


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
            elif statement.has_a_rate and "(0)" not in statement.written:
                raise statement.start.error("the left side is no plain derivative. Solve the equation for one.")
            elif name in system.states and arguments in (None, (scope.time,)):
                raise statement.start.error(f"{name} has a rate and also a formula. Keep one.")
            elif not name and not _is_aside(statement, scope.time):
                scope.doubts.append((statement.start, f"'{statement.written[:60]}' is no part of the model as read."))


def _is_aside(statement: Statement, time: str) -> bool:
    """A remark on the start or on time, or a label."""
    if LABEL.fullmatch(statement.written) or re.fullmatch(r"<word>\w+", statement.written):
        return True
    return re.search(rf"\((0|t_\{{?0\}}?)\)|^(\\forall)?\\?{time}[<>\\]", statement.written) is not None
