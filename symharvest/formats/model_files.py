"""Reading and saving a model, in the format that the file's name shows."""

import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from symharvest.errors import InputError
from symharvest.formats.foreign import MAP_SUFFIXES, in_file, suffix_of
from symharvest.formats.toml_file import TomlFile
from symharvest.model.model import Model
from symharvest.model.text.spelling import read_text
from symharvest.model.text.typed import statement_lines
from symharvest.runtime.atomic import write_atomically


def read_model(path: Path, built_in: Callable[[str], Model]) -> Model:
    """From .toml, .ode, .xml or .sbml. Any other file is told by its content, and may hold typed equations."""
    kind = format_of(path)
    if kind == "toml":
        return TomlFile(path).model(built_in)
    if kind == "ode":
        from symharvest.formats.xpp.xpp_reader import read_ode

        return read_ode(path)
    if kind == "sbml":
        if find_spec("libsbml") is None:
            raise InputError(
                f'{path}: reading SBML needs python-libsbml. In the project\'s folder, run: pip install ".[sbml]"'
            )
        from symharvest.formats.sbml.sbml_reader import read_sbml

        return read_sbml(path)
    return _read_typed(path)


def format_of(path: Path) -> str:
    """One of "toml", "ode", "sbml" and "typed"."""
    suffix = suffix_of(path)
    if suffix in MAP_SUFFIXES:
        return "ode"
    if suffix in (".toml", ".ode", ".sbml", ".xml"):
        return suffix[1:].replace("xml", "sbml")
    if path.is_fifo():
        raise InputError(f"{path}: this is a pipe, which can be read only once. Save its text as a file.")
    text = read_text(path)
    if text.lstrip().startswith("<"):
        return "sbml"
    if re.search(r"^[ \t]*(\[equations\]|extends[ \t]*=)", text, re.MULTILINE):
        return "toml"
    is_ode = re.search(r"^[ \t]*((p|par\w*|init)[ \t]+\w+[ \t]*=|done[ \t]*$|@)", text, re.MULTILINE | re.IGNORECASE)
    return "ode" if is_ode else "typed"


def _read_typed(path: Path) -> Model:
    text = read_text(path)
    try:
        return Model(text, name=path.stem)
    except InputError as error:
        raise in_file(path, error, statement_lines(text)) from None


def save(model: Model, path: Path | str) -> None:
    """Write the model as .toml or as XPPAUT's .ode. An existing file is replaced only once the new one is complete."""
    from symharvest.formats.export import to_ode, to_toml

    if not isinstance(model, Model) or not isinstance(path, str | Path):
        raise InputError('give a model and then a path, as in save(model, "model.toml").')
    path = Path(path)
    writers = {".toml": to_toml, ".ode": to_ode}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a model cannot be saved in this format. End the name with .toml or .ode.")
    write_atomically(path, writers[path.suffix.lower()](model))
