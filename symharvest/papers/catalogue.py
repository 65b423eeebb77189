"""The built-in models and papers by name. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.model.text.spelling import suggestion

if TYPE_CHECKING:
    from symharvest.papers.paper import Paper

PAPERS = {"mohdeb": "mohdeb", "hu-cao": "hu_cao", "bag": "bag", "bohn-rebaza": "bohn_rebaza"}
MODELS = {
    "mohdeb": ("mohdeb", "model"),
    "hu-cao": ("hu_cao", "model"),
    "bag": ("bag", "model"),
    "bohn-rebaza-1": ("bohn_rebaza", "model_one"),
    "bohn-rebaza-2": ("bohn_rebaza", "model_two"),
}


def built_in_model(name: str) -> Model:
    if name not in MODELS:
        raise InputError(f"'{name}' is not a built-in model. {suggestion(name, MODELS, 'built-in models')}")
    package, attribute = MODELS[name]
    return getattr(import_module(f"symharvest.papers.{package}.model"), attribute)


def built_in_paper(name: str) -> Paper:
    return import_module(f"symharvest.papers.{PAPERS[name]}.paper").paper
