"""Reading an XPPAUT .ode file."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import sympy as sp

from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError, about
from symharvest.formats.foreign import plain_names, refusal
from symharvest.formats.toml_file import check_keys
from symharvest.formats.xpp.xpp_formulas import SUPPLIED, Formula
from symharvest.formats.xpp.xpp_lines import NOTE, Declaration, Statements, key_of
from symharvest.model import definedness, limits
from symharvest.model.arguments import is_plain_name
from symharvest.model.assumptions import require_consistent
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.spelling import canonical_name, read_text, suggestion

PLACEHOLDER = "1"  # the value that an exported file gives to a free parameter
_MOST_CALLS = 5000
_NOTES = {
    **{"name": str, "domain": str},
    **dict.fromkeys(("real", "assume", "free", "region", "infected"), list),
    **dict.fromkeys(("names", "exact", "window", "new_infections"), dict),
}


def read_ode(path: Path) -> Model:
    text = read_text(path)
    lines: dict[str, int] = {}
    try:
        statements = Statements.read(text)
        reader = _Reader(statements)
        lines = {symbol.name: statements.declared[key].line for key, symbol in reader.symbols.items()}
        return reader.model(path.stem)
    except InputError as error:
        kind, name = (*error.entry, "", "")[:2]
        line = name if kind == "line" else lines.get(name)
        message = str(error).removeprefix(f"in line.{name}: ")
        raise InputError(f"{path}{f', line {line}' if line else ''}: {message}") from None


def nearest_decimal(value: sp.Expr) -> str:
    """The value as an exported file gives it to XPPAUT."""
    return repr(float(value.evalf(30))).removesuffix(".0")


class _Reader:
    def __init__(self, statements: Statements) -> None:
        self.statements, self.notes = statements, _read_notes(statements.notes)
        self.declared = {key: d for key, d in statements.declared.items() if SUPPLIED.get(key) != d.text}
        self.symbols = self._symbols()
        self.calls: dict[tuple[str, tuple[sp.Expr, ...]], sp.Expr] = {}
        self.active: list[str] = []

    def _symbols(self) -> dict[str, sp.Symbol]:
        spelling = {key: self.statements.spelling[key] for key, d in self.declared.items() if d.kind != "function"}
        plain = plain_names(spelling.values())
        names = {key: plain[name] for key, name in spelling.items()}
        for written, own in self.notes.get("names", {}).items():
            if not isinstance(own, str) or not is_plain_name(canonical_name(own)):
                raise InputError(f"the {NOTE}name for '{written}' is not a name. Correct or remove that line.")
            if key_of(written) in names:
                names[key_of(written)] = canonical_name(own)
        if len({*names.values()}) < len(names):
            raise InputError(f"the {NOTE}names give one name twice. Correct or remove those lines.")
        return {key: sp.Symbol(name) for key, name in names.items()}

    def _of_kind(self, kind: str) -> dict[sp.Symbol, Declaration]:
        return {self.symbols[key]: d for key, d in self.declared.items() if d.kind == kind}

    def model(self, name: str) -> Model:
        equations = {symbol: self._value(d, {}) for symbol, d in self._of_kind("equation").items()}
        if not equations:
            raise InputError("the file has no differential equation. Write one as x'=... or dx/dt=...")
        bare = Model(equations, definitions=self._definitions(equations), name=name, domain="real")
        kept = {key: note for key, note in self.notes.items() if key not in ("free", "names", "exact")}
        model = bare.replace(values=self._values(bare.parameters), initial=self._initial(equations), **kept)
        require_consistent(model)
        return model

    def _definitions(self, equations: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        """One that the equations do not need, such as a quantity to plot, may use anything: it is then left out."""
        fixed = self._of_kind("fixed")
        found = self._needed([*equations.values()], fixed, {})
        for symbol in [symbol for symbol in fixed if symbol not in found]:
            with suppress(InputError):
                found |= self._needed([symbol], fixed, found)
        return {symbol: found[symbol] for symbol in fixed if symbol in found}

    def _needed(
        self, formulas: list[sp.Expr], fixed: Mapping[sp.Symbol, Declaration], known: Mapping[sp.Symbol, sp.Expr]
    ) -> dict[sp.Symbol, sp.Expr]:
        found: dict[sp.Symbol, sp.Expr] = {}
        while formulas:
            for symbol in ordered(formulas.pop().free_symbols):
                if symbol in fixed and symbol not in known and symbol not in found:
                    found[symbol] = self._value(fixed[symbol], {})
                    formulas.append(found[symbol])
        return found

    def _value(self, declaration: Declaration, arguments: Mapping[str, sp.Expr]) -> sp.Expr:
        with about("line", declaration.line):
            return Formula(declaration.text, self._resolve, self._fix_for).value(arguments)

    def _resolve(self, key: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr | None:
        if key not in self.declared:
            return None
        declaration = self.declared[key]
        if len(arguments) != len(declaration.arguments):
            name, count = declaration.name, len(declaration.arguments)
            if declaration.arguments == ("t",) and not arguments:
                raise refusal("explicit time", f"{name}(t)")
            fix = (
                f"Write {name}({','.join(declaration.arguments)})." if count else f"For a product, write {name}*(...)."
            )
            raise InputError(f"'{name}' takes {count or 'no'} argument{'s' * (count != 1)}. {fix}")
        if not arguments:
            limits.record(*[self.symbols[key]] * (declaration.kind == "fixed"))
            return self.symbols[key]
        if (key, arguments) not in self.calls:
            self.calls[key, arguments] = self._called(key, arguments)
        return definedness.reused(self.calls[key, arguments])

    def _called(self, key: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
        if key in self.active:
            raise InputError(f"the functions are circular: {' -> '.join([*self.active, key])}. Break the circle.")
        if len(self.calls) > _MOST_CALLS or len(self.active) > limits.DEEPEST_NESTING // 3:
            raise InputError("the functions call one another more often or more deeply than the limit. Simplify them.")
        self.active.append(key)
        try:
            return self._value(self.declared[key], dict(zip(self.declared[key].arguments, arguments, strict=True)))
        finally:
            self.active.pop()

    def _fix_for(self, name: str) -> str:
        if key_of(name) in self.statements.outputs:
            return f"XPPAUT cannot use an aux quantity in a formula. Define it as {name}=... too."
        return f"Declare it, as in par {name}=1. " + suggestion(name, (d.name for d in self.declared.values()))

    def _number(self, symbol: sp.Symbol, text: str) -> sp.Expr:
        """The exact value from the notes, unless the decimal has been edited since."""
        value = parse_number(text)
        exact = parse_number(self.notes.get("exact", {}).get(symbol.name, value))
        return exact if exact == value or float(nearest_decimal(exact)) == float(text) else value

    def _values(self, parameters: tuple[sp.Symbol, ...]) -> dict[sp.Symbol, sp.Expr]:
        free = self.notes.get("free", [])
        return {
            symbol: self._number(symbol, d.text)
            for symbol, d in self._of_kind("parameter").items()
            if symbol in parameters and not (symbol.name in free and d.text == PLACEHOLDER)
        }

    def _initial(self, equations: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        initial = {}
        for key, (text, line) in self.statements.initial.items():
            with about("line", line):
                if self.symbols.get(key) in equations:
                    initial[self.symbols[key]] = self._number(self.symbols[key], text)
                elif key not in self.statements.outputs:
                    name = self.statements.spelling[key]
                    raise InputError(
                        f"'{name}' is not a variable. {suggestion(name, map(str, equations), 'variables')}"
                    )
        return initial


def _read_notes(lines: list[str]) -> dict[str, Any]:
    """Each line is TOML on its own. Lists and tables of one key add up, so that no line is long."""
    notes: dict[str, Any] = {}
    for number, line in enumerate(lines, 1):
        if not line:
            continue
        with about("line", number):
            try:
                entries = tomllib.loads(line)
                check_keys(entries, _NOTES)
            except (ValueError, RecursionError) as error:
                raise InputError(f"this {NOTE}line cannot be read ({error}). Correct or remove it.") from None
        for key, value in entries.items():
            if isinstance(value, list):
                notes.setdefault(key, []).extend(value)
            elif isinstance(value, dict):
                notes.setdefault(key, {}).update(value)
            else:
                notes[key] = value
    return notes
