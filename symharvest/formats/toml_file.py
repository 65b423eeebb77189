"""The TOML model file: its tables, and the line of each entry for error messages."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from symharvest.errors import InputError, about, located
from symharvest.model.arguments import several
from symharvest.model.assumptions import require_consistent
from symharvest.model.model import Model
from symharvest.model.text.pi_reading import declaring, has_pi
from symharvest.model.text.spelling import canonical_name, read_text, suggestion
from symharvest.model.text.syntax import decimal_comma
from symharvest.model.text.typed import derivative_of, refuse_map

FORMAT = 1
_TABLES = ("equations", "definitions", "values", "window", "initial", "new_infections")
_LISTS = ("real", "assume", "region", "infected")
_KEYS = {
    **{
        "format": int,
        "name": str,
        "extends": str,
        "domain": str,
        **dict.fromkeys(_LISTS, (list, str)),
        "symbols": list,
        "claims": list,
    },
    **dict.fromkeys(_TABLES, dict),
}
_USUAL_NAMES = {"parameters": "values", "params": "values", "init": "initial", "odes": "equations"}
_KINDS = {int: "a whole number", str: "text in quotes", list: "a list in [ ]", dict: "a table", bool: "true or false"}


def check_keys(table: Mapping[str, Any], kinds: Mapping[str, Any], *entry: Any) -> None:
    """Refuse a key that is unknown or whose value is of the wrong kind."""
    for key, value in table.items():
        with about(*entry, key):
            if key not in kinds:
                meant = _USUAL_NAMES.get(key.lower()) if not entry else None
                fix = f"Did you mean '{meant}'?" if meant in kinds else suggestion(key, kinds, "keys")
                raise InputError(f"unknown key '{key}'. {fix}")
            allowed = kinds[key] if isinstance(kinds[key], tuple) else (kinds[key],)
            if not isinstance(value, allowed) or (isinstance(value, bool) and bool not in allowed):
                raise InputError(
                    f"'{key}' has the wrong kind of value. Give {' or '.join(_KINDS[k] for k in allowed)}."
                )


class TomlFile:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path)
        self.data = self._parse()
        with self.locating():
            check_keys(self.data, _KEYS)
            with about("format"):
                if self.data.get("format", FORMAT) != FORMAT:
                    raise InputError(f"this release reads format {FORMAT}. Install a newer symharvest.")

    def _parse(self) -> dict[str, Any]:
        try:
            return _loads(self.text)
        except (ValueError, RecursionError, ArithmeticError):
            pass
        try:
            return _loads(_repaired(self.text))
        except tomllib.TOMLDecodeError as error:
            match = re.search(r"\(at line (\d+), column \d+\)", str(error))
            number = int(match[1]) if match else self.text.count("\n") + 1
            line = self.text.split("\n")[number - 1].strip()[:100]
            with located(f"{self.path}, line {number}"):
                refuse_map(line.partition("=")[0])
            fix = _fix_for(line, str(error))
            raise InputError(
                f"{self.path}, line {number}: this is not valid TOML: {str(error).split(' (at ')[0]}. {fix}\n    {line}"
            ) from None
        except (ValueError, RecursionError, ArithmeticError):
            raise InputError(
                f"{self.path}: a number or the nesting is beyond the limit of the TOML reader. Simplify it."
            ) from None

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and the line to any InputError raised inside."""
        try:
            yield
        except InputError as error:
            line = self._line_of(error.entry)
            error.args = (f"{self.path}{f', line {line}' if line else ''}: {error}",)
            raise

    def _line_of(self, entry: tuple[str, ...]) -> int | None:
        """The line of the entry, or of the nearest table around it."""
        lines: dict[tuple[str, ...], int] = {}
        table: tuple[str, ...] = ()
        claims = 0
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"""\s*\[(\[?)\s*["']?([^\W\d][\w.]*)["']?\s*\]+\s*(#|$)""", line):
                claims += bool(header[1])
                name, *inner = header[2].split(".")
                table = (name, str(claims), *inner) if header[1] or name == "claims" else (name, *inner)
                lines.setdefault(table, number)
            elif "=" in line and not line.lstrip().startswith("#"):
                key = re.sub(r"""^["“](.*)["”]$|^'(.*)'$""", r"\1\2", line.partition("=")[0].strip())
                with suppress(InputError):
                    key = derivative_of(key) or key
                lines.setdefault((*table, *map(canonical_name, key.split("."))), number)
        wanted = tuple(map(canonical_name, entry))
        return next((lines[wanted[:n]] for n in range(len(wanted), 0, -1) if wanted[:n] in lines), None)

    def model(self, built_in: Callable[[str], Model]) -> Model:
        """`built_in` finds the model that the file extends."""
        with self.locating():
            given = {key: self.data[key] for key in ("name", "domain", *_LISTS, *_TABLES) if key in self.data}
            equations = {derivative_of(key) or key: rate for key, rate in given.get("equations", {}).items()}
            if len(equations) < len(given.get("equations", {})):
                with about("equations"):
                    raise InputError("a variable has two equations. Remove one.")
            given["equations"] = equations
            if "extends" in self.data:
                with about("extends"):
                    base = built_in(self.data["extends"])
                given = _extended(base, given)
            elif not equations:
                raise InputError(
                    'the file has no equations. Add an [equations] table with lines such as x = "x*(1 - x)".'
                )
            with declaring(self._declared_names()):
                model = Model(**given)
            require_consistent(model)
            return model

    def _declared_names(self) -> list[Any]:
        """Those in `symbols`, and those to which a claim gives a value."""
        symbols = self.data.get("symbols", [])
        with about("symbols"):
            if not all(has_pi([name]) for name in symbols):
                raise InputError('only "pi" can be listed. Every other name in the equations is a symbol already.')
        claims = [claim for claim in self.data.get("claims", []) if isinstance(claim, dict)]
        claims += [claim["correction"] for claim in claims if isinstance(claim.get("correction"), dict)]
        return [*symbols, *(name for claim in claims if isinstance(claim.get("set"), dict) for name in claim["set"])]


def _extended(base: Model, given: dict[str, Any]) -> dict[str, Any]:
    merged = {"name": base.name, "domain": base.domain, **given}
    for key in _LISTS:
        merged[key] = [*getattr(base, key), *several(given.get(key, []))]
    for key in _TABLES:
        inherited = base.written if key == "equations" else getattr(base, key)
        merged[key] = {
            canonical_name(str(name)): entry for name, entry in [*inherited.items(), *given.get(key, {}).items()]
        }
    return merged


def _fix_for(line: str, cause: str) -> str:
    if comma := re.search(r"=\s*-?(\d+,\d+)", line):
        return decimal_comma(comma[1])
    if "overwrite" in cause or "twice" in cause:
        return "It is given twice: remove one."
    if re.search(r"(?<![\d.])\.\d|\d\.(?!\d)", line) and '"' not in line:
        return "TOML needs a digit on each side of the point, as in 0.5."
    if "\\" in line:
        return "A backslash needs single quotes around the text, and formulas are not LaTeX."
    return 'Write key = "text", with formulas and fractions in quotes.'


def _loads(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=Decimal)


def _repaired(text: str) -> str:
    """Undo what a word processor does to TOML, and quote the keys that TOML would refuse: α, x' and dx/dt."""
    text = re.sub("[“”„«»]", '"', re.sub("[\u00a0\u2009\u202f\u2007]", " ", text)).replace("\u200b", "")
    text = re.sub(r"(?<=[=\[,\s])‘([^‘’\n]*)’(?=\s*(?:[,\]}#]|$))", r'"\1"', text, flags=re.MULTILINE)

    def outside_strings(match: re.Match[str]) -> str:
        if match["key"]:
            return f'"{match["key"]}"'
        return "-" if match["minus"] else match[0]

    key = r"(?P<key>(?<![\w./])[^\W\d][\w/₀-₉\u0307]*+['’′]?)(?=\s*=)"
    return re.sub(
        rf"""\"\"\".*?\"\"\"|"(?:\\.|[^"\\\n])*"|{key}|'[^'\n]*'|#[^\n]*|(?P<minus>[−–])""",
        outside_strings,
        text,
        flags=re.DOTALL,
    )
