"""Reading what a caller passes for a model, as text or as SymPy, into checked SymPy."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from symharvest.algebra.evaluation import TRANSCENDENTAL, as_branches, as_float
from symharvest.algebra.ratio import ordered
from symharvest.derivation.blocks import Label
from symharvest.errors import InputError, InputWarning, about
from symharvest.model import limits
from symharvest.model.grammar import (
    RESERVED,
    Vocabulary,
    exact_decimals,
    parse_expression,
    parse_number,
)
from symharvest.model.spelling import GREEK, canonical_name, suggestion


def parse_range(ends: Any) -> tuple[sp.Expr, sp.Expr]:
    """From a pair, or from text such as "0:1.2"."""
    pair = ends.split(":") if isinstance(ends, str) else ends
    if not isinstance(pair, Sequence | sp.Tuple) or len(pair) != 2:
        raise InputError(f"{ends!r} is not a range. Give its two ends, as in 0:1.2 or [0, 1.2].")
    low, high = map(parse_number, pair)
    if not as_float(high - low) > 0:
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
    for node in sp.preorder_traversal(given):
        if isinstance(node, sp.Function | sp.Derivative | sp.Integral | sp.Sum) and not _is_supported(node):
            raise InputError(
                f"'{node.func.__name__}' is not supported. Use plain symbols and the elementary functions."
            )
        if node.is_Symbol and not isinstance(node, Label):
            name = canonical_name(node.name)
            if name not in vocabulary.names and not vocabulary.is_open:
                raise InputError(f"unknown name '{node}'. {suggestion(name, vocabulary.names)}")
            renamed[node] = vocabulary.names.get(name, node)
    return exact_decimals(limits.substitute(given, {old: new for old, new in renamed.items() if old != new}))


def _is_supported(node: sp.Basic) -> bool:
    return isinstance(node, TRANSCENDENTAL) or as_branches(node) is not None


def several(items: Any) -> Iterable[Any]:
    return [items] if isinstance(items, str | sp.Basic | bool) else items


def find_symbol(name: sp.Symbol | str, symbols: Sequence[sp.Symbol], kind: str) -> sp.Symbol:
    names = {canonical_name(symbol.name): symbol for symbol in symbols}
    if canonical_name(str(name)) not in names:
        raise InputError(f"'{name}' is not a {kind} of the model. {suggestion(str(name), names, kind + 's')}")
    return names[canonical_name(str(name))]


def read_formulas(
    equations: Mapping[Any, Any], definitions: Mapping[Any, Any]
) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The equations, and the definitions in an order in which each uses only earlier ones."""
    names: dict[str, sp.Symbol] = {}
    for item in (*equations, *definitions, *equations.values(), *definitions.values()):
        for symbol in ordered(item.free_symbols) if isinstance(item, sp.Basic) else ():
            if names.setdefault(canonical_name(symbol.name), symbol) != symbol:
                raise InputError(
                    f"two different symbols are called '{symbol}'. Create it once, with one set of assumptions."
                )
    declared: dict[str, str] = {}
    for title, table in (("equations", equations), ("definitions", definitions)):
        for key in table:
            name = canonical_name(str(key))
            with about(title, key):
                if not isinstance(key, sp.Symbol) and (not name.isidentifier() or name in RESERVED):
                    raise InputError(f"'{key}' cannot be a name. Use a plain one, such as x, that is not a function's.")
                if name in declared:
                    raise InputError(f"'{key}' is defined twice. Remove or rename one.")
            declared[name] = title
            names.setdefault(name, sp.Symbol(name))
    groups = [[name for name, own in declared.items() if own == title] for title in ("equations", "definitions")]
    vocabulary = Vocabulary(names, True, *groups)
    read: dict[str, dict[sp.Symbol, sp.Expr]] = {"equations": {}, "definitions": {}}
    for title, table in (("equations", equations), ("definitions", definitions)):
        for key, given in table.items():
            with about(title, key):
                formula = in_vocabulary(given, vocabulary, parse_expression)
                if not isinstance(formula, sp.Expr):
                    raise InputError(f"'{given}' is a condition. Give an expression.")
            read[title][names[canonical_name(str(key))]] = formula
    if any(isinstance(given, str) for given in (*equations.values(), *definitions.values())):
        _warn_of_joined_names([f for table in read.values() for f in table.values()], groups[0])
    named = read["definitions"]
    try:
        order = list(
            TopologicalSorter({s: ordered(f.free_symbols & named.keys()) for s, f in named.items()}).static_order()
        )
    except CycleError as cycle:
        with about("definitions", cycle.args[1][0]):
            raise InputError(
                f"the definitions are circular: {' -> '.join(map(str, cycle.args[1]))}. Break the circle."
            ) from None
    return read["equations"], {symbol: named[symbol] for symbol in order}


def _warn_of_joined_names(formulas: list[sp.Expr], variables: list[str]) -> None:
    """Such as xy beside x and y, or ax beside x."""
    names = {symbol.name for formula in formulas for symbol in formula.free_symbols} | {*variables}
    for name in sorted(names - {*variables}):
        if (
            len(name) > 1
            and name.isalpha()
            and (all(c in names for c in name) or all(c in variables for c in name[1:]))
        ) and name not in GREEK.values():
            warnings.warn(
                f"'{name}' is read as one name. For a product, write {'*'.join(name)}.", InputWarning, stacklevel=4
            )
    if "t" in names - {*variables}:
        warnings.warn("'t' is read as a parameter, not as time. Models must be autonomous.", InputWarning, stacklevel=4)
