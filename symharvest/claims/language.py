"""Reading the parts of a claim, from text or SymPy, into the model's own symbols."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean, BooleanAtom, BooleanFunction

from symharvest.claims.words import CONNECTIONS, CYCLE_SELECTORS, PREDICATES, QUANTITIES, word, words_in
from symharvest.derivation.result import ByName
from symharvest.errors import InputError, InputWarning, about, located
from symharvest.local.labels import star
from symharvest.model import limits
from symharvest.model.arguments import in_order, in_vocabulary
from symharvest.model.assumptions import PLACES, require_continuous
from symharvest.model.definedness import unguarded
from symharvest.model.model import Model
from symharvest.model.text.grammar import RESERVED, Vocabulary, parse_condition, parse_guarded
from symharvest.model.text.spelling import canonical_name

_USES = {**PREDICATES, **QUANTITIES}
HIGHEST_FLOW_ORDER = 9


def vocabulary_of(model: Model, extra: Sequence[sp.Symbol]) -> Vocabulary:
    """A model's own name wins over a word of the language."""
    own = model.vocabulary
    names = {**own.names, **{canonical_name(symbol.name): symbol for symbol in extra}}
    bare = {name: word(name) for name, uses in _USES.items() if () in uses and name not in names}
    calls = {name: word(name) for name, uses in _USES.items() if any(uses) and name not in names}
    return replace(own, names={**names, **bare}, words=calls, usage={name: _usage(name) for name in bare | calls})


def _usage(name: str) -> str:
    return " or ".join(name + (f"({', '.join(use).upper()})" if use else "") for use in _USES[name])


def read_definitions(
    model: Model, free: Iterable[Any], where: Mapping[Any, Any]
) -> tuple[tuple[sp.Symbol, ...], dict[sp.Symbol, sp.Expr]]:
    """The free symbols, and the definitions in an order in which each uses only earlier ones."""
    if not all(isinstance(item, Hashable) for item in (*free, *where.values())):
        raise InputError("an entry of `free` or `where` is a list or a table. Give a name or an expression.")
    return _definitions(model, model.definitions, tuple(free), ByName(where))


@lru_cache(maxsize=64)  # the claims of one paper share their notation
def _definitions(
    model: Model, _own: Hashable, free: tuple[Any, ...], where: Mapping[Any, Any]
) -> tuple[tuple[sp.Symbol, ...], dict[sp.Symbol, sp.Expr]]:
    taken = {*model.vocabulary.names, *RESERVED}

    def new_symbol(key: Any) -> sp.Symbol:
        name = canonical_name(str(key))
        if name in taken or not name.isidentifier():
            raise InputError(f"'{key}' is taken, or is not a name. Choose another.")
        taken.add(name)
        return key if isinstance(key, sp.Symbol) else sp.Symbol(name)

    with about("free"):
        symbols = tuple(map(new_symbol, free))
    with about("where"):
        keys = [new_symbol(key) for key in where]
        vocabulary = vocabulary_of(model, [*symbols, *keys])
        named = {
            key: _resolved(model, in_vocabulary(given, vocabulary, parse_guarded), vocabulary)
            for key, given in zip(keys, where.values(), strict=True)
        }
        if not all(isinstance(definition, sp.Expr) for definition in named.values()):
            raise InputError("a definition is a condition. Give an expression.")
        return symbols, in_order(named)


def read_condition(model: Model, given: Any, vocabulary: Vocabulary) -> sp.Basic:
    if isinstance(given, bool):
        raise InputError(
            f"Python has already turned a condition into {given}, as == and != do. Write sp.Eq(a, b), sp.Ne(a, "
            "b), or text."
        )
    condition = in_vocabulary(given, vocabulary, parse_condition)
    if not _is_condition(condition):
        raise InputError(f"'{given}' is not a condition. Write a relation such as m > 1, or a word such as stable.")
    return _resolved(model, condition, vocabulary)


def read_function(model: Model, given: Any, extra: Sequence[sp.Symbol]) -> sp.Expr:
    """A function of the states, which may name the equilibrium's coordinates."""
    stars = [star(v) for v in model.variables if star(v).name not in model.vocabulary.names]
    function = in_vocabulary(given, vocabulary_of(model, [*stars, *extra]), parse_guarded)
    if not isinstance(function, sp.Expr) or words_in(function):
        raise InputError(f"'{given}' is not a function of the states and parameters. Give one such as x - log(x) + y.")
    return function


def require_true_assumptions(
    model: Model,
    values: Mapping[sp.Symbol, sp.Expr],
    point: Any,
    conditions: Sequence[Any],
    where: Mapping[Any, Any],
    vocabulary: Vocabulary,
) -> None:
    """Refuse a text that SymPy has simplified with an assumption on a symbol that a value or the point may break."""
    broken = [p for p, v in values.items() if any(getattr(v, f"is_{k}") is not t for k, t in p.assumptions0.items())]
    if isinstance(point, tuple):
        broken += [
            v for v, at in zip(model.variables, point, strict=True) if v.is_nonnegative and not at.is_nonnegative
        ]
    texts = [*((c, parse_condition) for c in conditions), *((formula, parse_guarded) for formula in where.values())]
    for symbol in (symbol for symbol in broken if symbol != sp.Symbol(symbol.name)):
        bare = sp.Symbol(symbol.name)
        unassuming = replace(vocabulary, names={**vocabulary.names, canonical_name(symbol.name): bare})
        for text, parse in (pair for pair in texts if isinstance(pair[0], str)):
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                first, second = limits.substitute(parse(text, vocabulary), {symbol: bare}), parse(text, unassuming)
            if unguarded(first) != unguarded(second):
                raise InputError(
                    f"SymPy simplifies '{text[:80]}' with what the symbol '{symbol}' assumes, which may fail in this "
                    "claim. Create that symbol without assumptions."
                )


def _is_condition(node: sp.Basic) -> bool:
    if isinstance(node, BooleanFunction):
        return all(map(_is_condition, node.args))
    return isinstance(node, Boolean | BooleanAtom) and not isinstance(node, sp.Expr)


def _resolved(model: Model, expression: sp.Basic, vocabulary: Vocabulary) -> sp.Basic:
    """With the arguments of each word checked, and those given by name replaced by symbols."""
    checked = {}
    for used in words_in(expression):
        kinds = next((use for use in _USES[used.word] if len(use) == len(used.arguments)), None)
        if kinds is None:
            raise InputError(f"'{used}' has the wrong number of arguments. Write {_usage(used.word)}.")
        with located(f"in {_usage(used.word)}"):
            arguments = [
                _argument(model, kind, given, vocabulary) for kind, given in zip(kinds, used.arguments, strict=True)
            ]
        varied = [own for kind, own in zip(kinds, arguments, strict=True) if kind in ("parameter", "effort")]
        if len({*varied}) < len(varied):
            raise InputError(f"'{used}' names one parameter twice. Name different ones.")
        if used.word in CONNECTIONS and len(model.variables) != 2:
            raise InputError(f"'{used.word}' is decided only in the plane. Reduce the model to two variables.")
        if used.word == "sigma" and len(model.variables) != 2:
            raise InputError("Perko's number sigma is defined only in the plane. Use l1.")
        if tuple(arguments) != used.arguments:
            checked[used] = used(*arguments)
    return limits.substitute(expression, checked) if checked else expression


def _argument(model: Model, kind: str, given: sp.Basic, vocabulary: Vocabulary) -> sp.Basic:
    if kind in ("parameter", "effort", "variable"):
        symbol = (model.variable if kind == "variable" else model.parameter)(str(given))
        if kind != "variable":
            require_continuous(symbol)
        return symbol
    if kind == "selector":
        if str(given) not in (*PLACES, *CYCLE_SELECTORS):
            raise InputError(
                f"count({given}) counts nothing. Write count(interior), count(boundary), count(all), count(sliding), "
                "count(cycles) or count(stable_cycles)."
            )
        return Str(str(given))
    if kind == "order":
        if not given.is_Integer or not 2 <= given <= HIGHEST_FLOW_ORDER:
            raise InputError(f"the order is '{given}'. Give a whole number from 2 to {HIGHEST_FLOW_ORDER}.")
        return given
    read = (
        (parse_condition if kind == "region" else parse_guarded)(given.name, vocabulary)
        if isinstance(given, Str)
        else given
    )
    if words_in(read) or _is_condition(read) != (kind == "region"):
        example = "relations such as x <= 1" if kind == "region" else "an expression such as 1/(x*y)"
        raise InputError(f"'{read}' cannot stand here. Give {example}, in the states and parameters alone.")
    return read
