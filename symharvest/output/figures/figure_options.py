"""Reading what a caller passes to a figure. It needs no matplotlib, which is slow to import."""

import os
from pathlib import Path
from typing import Any

from symharvest.errors import InputError
from symharvest.model.arguments import several_names
from symharvest.model.model import Model

UNDATED_METADATA: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def check_path(path: Any) -> None:
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower()[1:] not in UNDATED_METADATA:
        raise InputError(f"{path}: the suffix names no kind of figure. Use .png, .pdf or .svg.")
    if not os.path.isdir(Path(path).parent):  # noqa: PTH112 - never raises
        raise InputError(f"{path}: there is no folder {Path(path).parent}. Create it, or choose another path.")


def checked_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"a {type(model).__name__} cannot be drawn. Give a Model, such as one from load(...).")
    return model


def chosen_variables(model: Model, names: Any) -> list[int]:
    """Their positions, from symbols, names, or text such as "x,z"."""
    chosen = [model.variables.index(model.variable(name)) for name in several_names(names)]
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError(f"the variables to draw are {names!r}. Name at least one, and each only once.")
    return chosen
