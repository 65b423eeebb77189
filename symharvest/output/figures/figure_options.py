"""Reading what a caller passes to a figure."""

from typing import Any

from symharvest.errors import InputError
from symharvest.model.arguments import several
from symharvest.model.model import Model


def checked_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"a {type(model).__name__} cannot be drawn. Give a Model, such as one from load(...).")
    return model


def chosen_variables(model: Model, names: Any) -> list[int]:
    """Their positions, from symbols, names, or text such as "x,z"."""
    listed = names.replace(",", " ").split() if isinstance(names, str) else several(names)
    chosen = [model.variables.index(model.variable(name)) for name in listed]
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError(f"the variables to draw are {names!r}. Name at least one, and each only once.")
    return chosen
