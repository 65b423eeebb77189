"""Reading what a caller passes for a model, as text or as SymPy, into checked SymPy."""

from __future__ import annotations

import re
import reprlib
import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import nullcontext
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.evaluation import TRANSCENDENTAL, as_branches
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import ordered
from symharvest.algebra.signs.conversion import to_formula
from symharvest.derivation.blocks import Label
from symharvest.errors import InputError, InputWarning, about
from symharvest.model import definedness, limits
from symharvest.model.relations import plain_condition
from symharvest.model.text import pi_reading
from symharvest.model.text.grammar import (
    RESERVED,
    Vocabulary,
    exact_decimals,
    parse_guarded,
    parse_number,
)
from symharvest.model.text.spelling import GREEK, canonical_name, suggestion
from symharvest.model.text.typed import refuse_map


def parse_range(ends: Any) -> tuple[sp.Expr, sp.Expr]:
    """From a pair, or from text such as "0:1.2"."""
    pair = ends.split(":") if isinstance(ends, str) else ends
    if isinstance(pair, Iterable) and not isinstance(pair, Mapping | Set | bytes):
        pair = list(islice(pair, 3))
    if not isinstance(pair, list) or len(pair) != 2:
        shown = f"[{', '.join(map(str, ends))}]"[:80] if isinstance(ends, list) else reprlib.repr(ends)
        raise InputError(f"{shown} is not a range. Give its two ends, as in 0:1.2 or [0, 1.2].")
    low, high = map(parse_number, pair)
    if not (high - low).evalf(20) > 0:
        raise InputError(f"the range from {low} to {high} is empty. Put the smaller end first.")
    return low, high


def in_vocabulary(given: Any, vocabulary: Vocabulary, parse: Any) -> sp.Basic:
    """Text is parsed; in a SymPy object, each symbol becomes the vocabulary's symbol of that name."""
    if isinstance(given, str):
        return parse(given, vocabulary)
    if isinstance(given, bool):
        return sp.true if given else sp.false
    if not isinstance(given, sp.Basic):
        return parse_number(given)
    renamed = {}
    nodes = sp.preorder_traversal(limits.checked_size(given))
    for node in nodes:
        if isinstance(node, sp.CRootOf):
            nodes.skip()
        if not _is_supported(node):
            raise InputError(
                f"'{type(node).__name__}' is not supported. Use plain symbols and the elementary functions."
            )
        if node.is_Symbol and not isinstance(node, Label):
            name = canonical_name(node.name)
            if name not in vocabulary.names and not vocabulary.is_open:
                raise InputError(f"unknown name '{node}'. {suggestion(name, vocabulary.names)}")
            renamed[node] = vocabulary.names.get(name, node)
    changes = {old: new for old, new in renamed.items() if old != new}
    return exact_decimals(limits.substitute(given, changes) if changes or given.has(sp.Piecewise) else given)


def _is_supported(node: sp.Basic) -> bool:
    if isinstance(node, Str) or getattr(node, "is_word", False):  # of the claim language
        return True
    if node.is_Symbol:
        return bool(node.is_commutative) and isinstance(node, sp.Symbol)
    if isinstance(node, sp.Expr):
        is_number = node.is_Number or node in (sp.pi, sp.E, sp.I, sp.zoo) or isinstance(node, sp.CRootOf)
        is_arithmetic = type(node) in (sp.Add, sp.Mul, sp.Pow, Guard)
        return is_number or is_arithmetic or isinstance(node, TRANSCENDENTAL) or as_branches(node) is not None
    return isinstance(node, Boolean | sp.Tuple) and not isinstance(node, sp.Contains)


def _in_plain_form(formula: sp.Expr) -> sp.Expr:
    """A caller's expression as the grammar would have built it, so that it can be saved and read back."""
    formula = limits.real_valued(formula).replace(
        lambda node: isinstance(node, sp.Heaviside | sp.sign | sp.Piecewise), _exhaustive
    )
    return definedness.substitute(formula, {}, afresh=True)


def _exhaustive(switch: sp.Expr) -> sp.Expr:
    cases = [(value, plain_condition(test).to_nnf(simplify=False)) for value, test in as_branches(switch) or []]
    if cases[-1][1] is not sp.true:
        if not is_impossible(~to_formula(sp.Or(*(test for _, test in cases))).surely()):
            raise InputError("the cases of a Piecewise leave a gap. End it with (value, True).")
        cases[-1] = cases[-1][0], sp.true
    return limits.switch(*cases)


def several(items: Any) -> Iterable[Any]:
    return [items] if isinstance(items, str) or not isinstance(items, Iterable) else items


def several_names(names: Any) -> Iterable[Any]:
    """Text may list several, as in "E,I"."""
    return names.replace(",", " ").split() if isinstance(names, str) else several(names)


def as_table(entries: Any, title: str) -> Mapping[Any, Any]:
    if entries is not None and not isinstance(entries, Mapping):
        raise InputError(f"`{title}` is {reprlib.repr(entries)}. Give a dict whose keys are names.")
    return entries or {}


def find_symbol(name: sp.Symbol | str, symbols: Sequence[sp.Symbol], kind: str) -> sp.Symbol:
    names = {canonical_name(symbol.name): symbol for symbol in symbols}
    in_latex = re.sub(r"\\(var)?|[${}]|_(?=\{?\d)", "", str(name))
    key = next((own for own in (canonical_name(str(name)), in_latex) if own in names), None)
    if key is None:
        fix = "Typed in a model, it is the constant until it is given a value. " * pi_reading.has_pi([name])
        raise InputError(f"'{name}' is not a {kind} of the model. {fix}{suggestion(str(name), names, kind + 's')}")
    return names[key]


def read_formulas(
    equations: Mapping[Any, Any], definitions: Mapping[Any, Any], valued: Iterable[Any]
) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The equations, and the definitions in an order in which each uses only earlier ones."""
    if len(equations) + len(definitions) > limits.MOST_FORMULAS:
        raise InputError(f"the model has more than the limit of {limits.MOST_FORMULAS} formulas. Use a smaller one.")
    names = _given_symbols([*equations, *definitions, *equations.values(), *definitions.values()])
    variables = _declared("equations", equations, [])
    defined = _declared("definitions", definitions, variables)
    names = {name: sp.Symbol(name) for name in (*variables, *defined)} | names
    if pi_reading.is_declared(valued):
        names.setdefault("pi", pi_reading.PI)
    vocabulary = Vocabulary(names, True, variables, defined)
    rates, named = _read("equations", equations, vocabulary), _read("definitions", definitions, vocabulary)
    typed = [given for given in (*equations.values(), *definitions.values()) if isinstance(given, str)]
    if typed:
        _warn_of_joined_names(
            [*rates.values(), *named.values()], variables, [*defined, *map(_name_of, valued)], " ".join(typed)
        )
    return rates, in_order(named, "definitions")


def _given_symbols(items: Iterable[Any]) -> dict[str, sp.Symbol]:
    names: dict[str, sp.Symbol] = {}
    for item in items:
        found = limits.checked_size(item).atoms(sp.Symbol) & item.free_symbols if isinstance(item, sp.Basic) else ()
        for symbol in ordered(found):
            if names.setdefault(canonical_name(symbol.name), symbol) != symbol:
                raise InputError(
                    f"two different symbols are called '{symbol}'. Create it once, with one set of assumptions."
                )
    return names


def _name_of(key: Any) -> str:
    return canonical_name(key.name if isinstance(key, sp.Symbol) else str(key))


def _declared(title: str, table: Mapping[Any, Any], taken: Sequence[str]) -> list[str]:
    names: list[str] = []
    for key in table:
        name = _name_of(key)
        with about(title, key):
            refuse_map(str(key))
            if not isinstance(key, sp.Symbol) and not (isinstance(key, str) and is_plain_name(name)):
                raise InputError(f"'{key}' cannot be a name. Use a plain one, such as x, that is not a function's.")
            if name in names or name in taken:
                raise InputError(f"'{key}' is defined twice. Remove or rename one.")
        names.append(name)
    return names


def is_plain_name(name: str) -> bool:
    """Whether the grammar reads this as a name."""
    return re.fullmatch(r"[^\W\d]\w*", name) is not None and name not in RESERVED - {"pi"}


def _read(title: str, table: Mapping[Any, Any], vocabulary: Vocabulary) -> dict[sp.Symbol, sp.Expr]:
    formulas = {}
    for key, given in table.items():
        with about(title, key), limits.building():
            formula = in_vocabulary(given, vocabulary, parse_guarded)
            if not isinstance(formula, sp.Expr):
                raise InputError(f"'{given}' is not an expression. Give one such as x*(1 - x).")
            formulas[vocabulary.names[_name_of(key)]] = formula if isinstance(given, str) else _in_plain_form(formula)
    return formulas


def in_order(named: Mapping[sp.Symbol, sp.Expr], table: str = "") -> dict[sp.Symbol, sp.Expr]:
    """Each definition after those that it uses. An error points into the `table`, if there is one."""
    uses = {symbol: ordered(formula.free_symbols & named.keys()) for symbol, formula in named.items()}
    try:
        return {symbol: named[symbol] for symbol in TopologicalSorter(uses).static_order()}
    except CycleError as cycle:
        with about(table, cycle.args[1][0]) if table else nullcontext():
            circle = " -> ".join(map(str, cycle.args[1]))
            raise InputError(f"the definitions are circular: {circle}. Break the circle.") from None


def _warn_of_joined_names(formulas: list[sp.Expr], variables: list[str], declared: list[str], text: str) -> None:
    """Such as xy beside x and y, or ax and βx beside x. A name with a value or a definition is surely meant."""
    names = {symbol.name for formula in formulas for symbol in formula.free_symbols} | {*variables}
    for written in sorted(set(re.findall(r"[^\W\d]\w*", text))):
        name, letters = canonical_name(written), [canonical_name(letter) for letter in written]
        if name not in names - {*variables, *declared} or name in GREEK.values() or not written.isalpha():
            continue
        if len(letters) > 1 and ({*letters} <= names | {"pi"} or {*letters[1:]} <= {*variables}):
            message = f"'{written}' is read as one name. For a product, write {'*'.join(written)}."
            warnings.warn(message, InputWarning, stacklevel=4)
    if "t" in names - {*variables, *declared}:
        warnings.warn("'t' is read as a parameter, not as time. Models must be autonomous.", InputWarning, stacklevel=4)
