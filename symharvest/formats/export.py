"""A model as the text of a TOML file or of an XPPAUT .ode file. Either reads back as an equal model."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.derivation.plain import model_language
from symharvest.errors import InputError
from symharvest.formats.foreign import plain_names
from symharvest.formats.xpp.xpp_lines import NOTE
from symharvest.formats.xpp.xpp_printer import LONGEST_LINE, FormulaWriter
from symharvest.formats.xpp.xpp_reader import PLACEHOLDER, nearest_decimal
from symharvest.model import limits
from symharvest.model.assumptions import declared_signs
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.pi_reading import PI


def to_toml(model: Model) -> str:
    model = _portable(model)
    lines = [f"{key} = {_toml(value)}" for key, value in _header(model).items()]
    if PI in model.parameters and PI not in (*model.values, *model.real):
        lines.append('symbols = ["pi"]')
    tables = {
        "equations": {s: model_language(formula) for s, formula in model.written.items()},
        "definitions": {s: model_language(formula) for s, formula in model.definitions.items()},
        **{"values": model.values, "window": model.window, "initial": model.initial},
        "new_infections": _new_infections(model),
    }
    for title, table in tables.items():
        if table:
            lines += ["", f"[{title}]", *(f"{_key(s.name)} = {_toml(entry)}" for s, entry in table.items())]
    return "\n".join(lines) + "\n"


def to_ode(model: Model) -> str:
    """What XPPAUT has no words for goes into comment lines, which it skips and our reader does not."""
    model = _portable(model)
    writer = FormulaWriter((*model.variables, *model.parameters, *model.definitions))
    fixed = [line for s, formula in model.definitions.items() for line in writer.lines(writer.names[s], formula)]
    rates = [line for s, formula in model.written.items() for line in writer.lines(f"{writer.names[s]}'", formula)]
    values = {p: _decimal(p, model.values[p]) if p in model.values else PLACEHOLDER for p in model.parameters}
    blocks = [
        [f"par {writer.names[p]}={value}" for p, value in values.items()],
        [f"init {writer.names[v]}={_decimal(v, value)}" for v, value in model.initial.items()],
        writer.functions,
        fixed + rates,
        _plot_options(model, writer.names),
        list(_notes(model, writer.names)),
        ["done"],
    ]
    if any(len(line) > LONGEST_LINE for block in blocks for line in block):
        raise InputError("a name, an assumption or a number is too long for a line of XPPAUT. Shorten it, or use TOML.")
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _header(model: Model) -> dict[str, Any]:
    entries = {
        **{"name": model.name, "domain": model.domain, "real": [p.name for p in model.real]},
        "assume": [model_language(condition) for condition in model.assume],
        "region": [model_language(condition) for condition in model.region],
        "infected": [variable.name for variable in model.infected],
    }
    return {key: value for key, value in entries.items() if value}


def _new_infections(model: Model) -> dict[sp.Symbol, str]:
    return {variable: model_language(rate) for variable, rate in model.new_infections.items()}


def _notes(model: Model, names: dict[sp.Symbol, str]) -> Iterator[str]:
    numbers = {**model.values, **model.initial}
    entries = {
        "name": "",
        **_header(model),
        "free": [p.name for p in model.parameters if p not in model.values],
        "names": {written: s.name for s, written in names.items() if written != s.name},
        "exact": {s.name: value for s, value in numbers.items() if parse_number(nearest_decimal(value)) != value},
        "window": {s.name: ends for s, ends in model.window.items()},
        "new_infections": {s.name: rate for s, rate in _new_infections(model).items()},
    }
    for key, value in entries.items():
        if isinstance(value, dict):
            yield from (f"{NOTE}{key}.{_key(name)} = {_toml(entry)}" for name, entry in value.items())
        elif isinstance(value, list):
            size = 1 if key in ("assume", "region") else 8
            yield from (f"{NOTE}{key} = {_toml(value[i : i + size])}" for i in range(0, len(value), size))
        elif value:
            yield f"{NOTE}{key} = {_toml(value)}"


def _plot_options(model: Model, names: dict[sp.Symbol, str]) -> list[str]:
    """The phase plane of the first two variables, where the model has a window for it."""
    axes = dict(zip("xy", model.variables, strict=False))
    if len(axes) < 2 or not all(v in model.window for v in axes.values()):
        return []
    ends = {axis: [_decimal(v, end) for end in model.window[v]] for axis, v in axes.items()}
    return [f"@ {a}p={names[v]}, {a}lo={ends[a][0]}, {a}hi={ends[a][1]}" for a, v in axes.items()]


def _decimal(symbol: sp.Symbol, value: sp.Expr) -> str:
    if "inf" in (text := nearest_decimal(value)):
        raise InputError(f"the value of '{symbol}' is too large for XPPAUT. Rescale the model.")
    return text


def _key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_]+", name) else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str):  # JSON's escapes are TOML's too
        quoted = json.dumps(value.encode(errors="replace").decode(), ensure_ascii=False)
        return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)
    decimal = nearest_decimal(value)
    is_decimal = "inf" not in decimal and len(decimal) < 16 and parse_number(decimal) == value
    return decimal if is_decimal else _toml(model_language(value))


def _portable(model: Model) -> Model:
    """With plain symbols and names that the grammar reads. A sign that a symbol carries becomes an assumption."""
    symbols = (*model.variables, *model.parameters, *model.definitions)
    has_constant = sp.Tuple(*model.written.values(), *model.definitions.values(), *model.assume).has(sp.pi)
    names = plain_names((symbol.name for symbol in symbols), keep_pi=not has_constant)
    plain = {symbol: sp.Symbol(names[symbol.name]) for symbol in symbols}
    if all(old == new for old, new in plain.items()):
        return model
    real, assume = list(model.real), list(model.assume)
    for p in model.parameters:
        operator = next((own for own, signs in RELATION_SIGNS.items() if signs == declared_signs(p)), None)
        is_default = operator == ">" and model.domain == "positive" and p not in real
        if operator and not is_default and p not in model.values:
            real += [p] * (model.domain == "positive")
            assume.append(sp.Rel(p, 0, operator, evaluate=False))

    def renamed(table: Iterable[tuple[sp.Symbol, Any]]) -> dict[sp.Symbol, Any]:
        return {plain[s]: limits.substitute(e, plain) if isinstance(e, sp.Basic) else e for s, e in table}

    return model.replace(
        equations=renamed(model.written.items()),
        real=[plain[p] for p in real],
        assume=[limits.substitute(condition, plain) for condition in assume],
        region=[limits.substitute(condition, plain) for condition in model.region],
        infected=[plain[variable] for variable in model.infected],
        new_infections=renamed(model.new_infections.items()),
        **{key: renamed(getattr(model, key).items()) for key in ("definitions", "values", "window", "initial")},
    )
