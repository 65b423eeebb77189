"""Reading an XPPAUT .ode file."""

import tomllib
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import sympy as sp

from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError, InputWarning, about
from symharvest.formats.foreign import MAP_SUFFIXES, in_file, plain_names, refusal, suffix_of, warn_at
from symharvest.formats.placeholders import Placeholders
from symharvest.formats.settling import Formulas, settled
from symharvest.formats.toml_file import check_keys
from symharvest.formats.xpp.xpp_formulas import SUPPLIED, Formula
from symharvest.formats.xpp.xpp_lines import NOTE, Declaration, Statements, key_of
from symharvest.model import definedness, limits
from symharvest.model.arguments import in_order, is_plain_name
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
        if suffix_of(path) in MAP_SUFFIXES:
            raise refusal("a map", f"XPPAUT iterates a {suffix_of(path)} file in discrete time")
        statements = Statements.read(text)
        reader = _Reader(statements)
        lines = {symbol.name: statements.declared[key].line for key, symbol in reader.symbols.items()}
        return reader.model(path.stem)
    except InputError as error:
        raise in_file(path, error, lines) from None


def nearest_decimal(value: sp.Expr) -> str:
    """The value as an exported file gives it to XPPAUT."""
    return repr(float(value.evalf(30))).removesuffix(".0")


def _is_supplied(declaration: Declaration) -> bool:
    """Whether it is the line by which an exported file gives XPPAUT a function such as cot."""
    return declaration.arguments == ("x",) and SUPPLIED.get(key_of(declaration.name)) == declaration.text


class _Reader:
    def __init__(self, statements: Statements) -> None:
        self.statements, self.notes = statements, _read_notes(statements.notes)
        self.declared = {key: d for key, d in statements.declared.items() if not _is_supplied(d)}
        self.symbols = self._symbols()
        self.named = {self.symbols[key]: d for key, d in self.declared.items() if d.kind in ("fixed", "derived")}
        self.place = {d: place for place, d in enumerate(self.named.values())}
        self.placeholders = Placeholders()
        self.calls: dict[tuple[str, tuple[sp.Expr, ...]], sp.Expr] = {}
        self.active: list[str] = []
        self.count = 0  # of the calls that were computed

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
        values = self._values()
        initial = self._initial(values)
        definitions = self._definitions(equations, initial)
        equations, definitions = settled(equations, definitions, values, self.placeholders)
        bare = Model(equations, definitions=definitions, name=name, domain="real")
        kept = {key: note for key, note in self.notes.items() if key not in ("free", "names", "exact")}
        model = bare.replace(values={p: v for p, v in values.items() if p in bare.parameters}, initial=initial, **kept)
        require_consistent(model)
        return model

    def _definitions(self, equations: Formulas, initial: Formulas) -> Formulas:
        """One that the equations do not need, such as a quantity to plot, may use anything: it is then left out."""
        found = self._needed([*equations.values()], {}, initial)
        for symbol, formula in found.items():
            own = self.named[symbol]
            for used in (self.named[s] for s in ordered(formula.free_symbols & found.keys())):
                if own.kind == used.kind == "fixed" and self.place[used] > self.place[own]:
                    warn_at(
                        own.line,
                        f"{own.name} uses {used.name} before its line. XPPAUT would take the value from the step "
                        f"before; here it is the present one. Move {used.name} up.",
                    )
        for symbol in self.named:
            if symbol not in found:
                with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
                    found |= self._needed([symbol], found, initial)
        return {symbol: found[symbol] for symbol in self.named if symbol in found}

    def _needed(self, formulas: list[sp.Expr], known: Formulas, initial: Formulas) -> Formulas:
        found: Formulas = {}
        while formulas:
            for symbol in ordered(formulas.pop().free_symbols):
                if symbol in self.named and symbol not in known and symbol not in found:
                    own = self.named[symbol]
                    found[symbol] = self._derived(own, initial) if own.kind == "derived" else self._value(own, {})
                    formulas.append(found[symbol])
        return found

    def _derived(self, declaration: Declaration, initial: Formulas) -> sp.Expr:
        """A ! quantity is computed once, before the run."""
        formula, name = self._value(declaration, {}), declaration.name
        with about("line", declaration.line):
            start = self._at_start(formula, initial, ("fixed",))
        if fixed := ordered(formula.free_symbols & self._of_kind("fixed").keys()):
            reason = f"XPPAUT computes !{name} once, before {fixed[0]} has a value; here {fixed[0]} is taken at time 0."
            warn_at(declaration.line, f"{reason} Remove the !, or give one to {fixed[0]}.")
        elif start != formula:
            reason = f"XPPAUT computes !{name} once, at time 0 and the initial state."
            warn_at(declaration.line, f"{reason} If it should follow the solution, remove the !.")
        return start

    def _at_start(self, formula: sp.Expr, state: Formulas, kinds: tuple[str, ...]) -> sp.Expr:
        """At time zero, with the quantities of these kinds written out. A variable with no value starts at 0."""
        inner: Formulas = {}
        waiting = [formula]
        while waiting:
            for symbol in ordered(waiting.pop().free_symbols - inner.keys()):
                if symbol in self.named and self.named[symbol].kind in kinds:
                    inner[symbol] = self._value(self.named[symbol], {})
                    waiting.append(inner[symbol])
        known = dict.fromkeys(self._of_kind("equation"), sp.S.Zero) | state
        for symbol, own in in_order(inner).items():
            known[symbol] = definedness.substitute(own, known)
        return self.placeholders.at_start(definedness.substitute(formula, known))

    def _value(self, declaration: Declaration, arguments: Mapping[str, sp.Expr]) -> sp.Expr:
        with self.placeholders.at(declaration.line):
            return Formula(declaration.text, self).value(arguments)

    def resolve(self, key: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr | None:
        if key not in self.declared:
            feature = self.statements.unread.get(key)
            return self.placeholders.new(feature, key) if feature else None
        declaration = self.declared[key]
        if len(arguments) != len(declaration.arguments):
            name, count = declaration.name, len(declaration.arguments)
            if declaration.arguments == ("t",) and not arguments:
                return self._called(key, (self.placeholders.time(f"{name}(t)"),))
            fix = (
                f"Write {name}({','.join(declaration.arguments)})." if count else f"For a product, write {name}*(...)."
            )
            raise InputError(f"'{name}' takes {count or 'no'} argument{'s' * (count != 1)}. {fix}")
        if not arguments:
            limits.record(*[self.symbols[key]] * (self.symbols[key] in self.named))
            return self.symbols[key]
        if (key, arguments) in self.calls:
            return definedness.reused(self.calls[key, arguments])
        return self._called(key, arguments)

    def _called(self, key: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
        if key in self.active:
            raise InputError(f"the functions are circular: {' -> '.join([*self.active, key])}. Break the circle.")
        if self.count > _MOST_CALLS or len(self.active) > limits.DEEPEST_NESTING // 3:
            raise InputError("the functions call one another more often or more deeply than the limit. Simplify them.")
        self.active.append(key)
        self.count, made = self.count + 1, len(self.placeholders.made)
        try:
            value = self._value(self.declared[key], dict(zip(self.declared[key].arguments, arguments, strict=True)))
        finally:
            self.active.pop()
        if len(self.placeholders.made) == made:  # a function with noise in it has a new value at each call
            self.calls[key, arguments] = value
        return definedness.reused(value)

    def shifted(self, key: str, places: int) -> sp.Expr:
        """XPPAUT keeps the variables and then the fixed quantities in one list, and the constants in another."""
        kinds = {own: d.kind for own, d in self.declared.items()}
        changing = [own for wanted in ("equation", "fixed") for own, kind in kinds.items() if kind == wanted]
        row = changing if key in changing else [own for own, kind in kinds.items() if kind in ("parameter", "derived")]
        if key not in row or not 0 <= row.index(key) + places < len(row):
            raise InputError(f"shift({key},{places}) leads to no name that the file declares. Correct the index.")
        found = self.resolve(row[row.index(key) + places], ())
        assert found is not None
        return found

    def fix_for(self, name: str) -> str:
        if key_of(name) in self.statements.outputs:
            return f"XPPAUT cannot use an aux quantity in a formula. Define it as {name}=... too."
        return f"Declare it, as in par {name}=1. " + suggestion(name, (d.name for d in self.declared.values()))

    def _number(self, symbol: sp.Symbol, text: str) -> sp.Expr:
        """The exact value from the notes, unless the decimal has been edited since."""
        value = parse_number(text)
        exact = parse_number(self.notes.get("exact", {}).get(symbol.name, value))
        return exact if exact == value or float(nearest_decimal(exact)) == float(text) else value

    def _values(self) -> Formulas:
        free = self.notes.get("free", [])
        return {
            symbol: self._number(symbol, d.text)
            for symbol, d in self._of_kind("parameter").items()
            if not (symbol.name in free and d.text == PLACEHOLDER)
        }

    def _initial(self, values: Formulas) -> Formulas:
        """XPPAUT computes the formulas of arrays last, so they win."""
        initial = {}
        for key, (text, line) in self.statements.initial.items():
            with about("line", line):
                if variable := self._variable(key):
                    initial[variable] = self._number(variable, text)
        known = values | initial
        for key, (text, line) in self.statements.initial_formulas.items():
            with about("line", line):
                if variable := self._variable(key):
                    formula = self._value(Declaration("initial", key, text, line), {})
                    start = definedness.unguarded(self._at_start(formula, known, ("fixed", "derived")))
                    if start.is_number:
                        initial[variable] = start
                    else:
                        warn_at(line, f"the initial value {text[:40]} is no fixed number, and is left out.")
        given = {*self.statements.initial, *self.statements.initial_formulas}
        if initial and not self.notes:  # in an exported file, a missing value is meant
            initial |= {v: sp.S.Zero for v, d in self._of_kind("equation").items() if key_of(d.name) not in given}
        return initial

    def _variable(self, key: str) -> sp.Symbol | None:
        """The one that an initial value is for. None for a column of output or a Markov chain."""
        if key in self.declared and self.declared[key].kind == "equation":
            return self.symbols[key]
        if key in self.statements.outputs or key in self.statements.unread:
            return None
        name, variables = self.statements.spelling[key], map(str, self._of_kind("equation"))
        raise InputError(f"'{name}' is not a variable. {suggestion(name, variables, 'variables')}")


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
