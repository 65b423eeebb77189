"""The built-in models and papers by name. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from symharvest.errors import InputError

if TYPE_CHECKING:
    from symharvest.model.model import Model
    from symharvest.papers.paper import Paper


class Entry(NamedTuple):
    """What can be said of a paper without building its claims, which takes a second."""

    package: str
    claims: int
    citation: str


class ModelEntry(NamedTuple):
    """The same for a model, which needs the engine."""

    package: str
    attribute: str
    title: str
    parameters: str


PAPERS = {
    "mohdeb": Entry(
        "mohdeb",
        136,
        "N. Mohdeb, Stability analysis of a prey-predator population model with nonlinear harvesting rate (preprint),"
        " and its journal version, A dynamic analysis of a prey–predator population model with a nonlinear harvesting"
        " rate (AJMS)",
    ),
    "hu-cao": Entry(
        "hu_cao",
        19,
        "D. Hu and H. Cao, Stability and bifurcation analysis in a predator-prey system with Michaelis–Menten type "
        "predator harvesting, Nonlinear Analysis: Real World Applications, doi:10.1016/j.nonrwa.2016.05.010",
    ),
    "bag": Entry(
        "bag",
        62,
        "A. Bag, “Qualitative analysis of a prey predator model with Holling type 1 and Holling type 2 functional "
        "response and non-linear prey and predator harvesting”, 2023.",
    ),
    "bohn-rebaza": Entry(
        "bohn_rebaza",
        193,
        "J. Bohn, J. Rebaza and K. Speer, “Continuous Threshold Prey Harvesting in Predator-Prey Models”.",
    ),
}
MODELS = {
    "mohdeb": ModelEntry("mohdeb", "model", "Mohdeb", "a alpha beta c d k r"),
    "hu-cao": ModelEntry("hu_cao", "model", "Hu–Cao", "alpha beta delta gamma"),
    "bag": ModelEntry("bag", "model", "Bag", "E a c1 c2 d d1 d2 k m q1 q2 r"),
    "bohn-rebaza-1": ModelEntry("bohn_rebaza", "model_one", "Bohn–Rebaza–Speer, model one", "T a b d h m"),
    "bohn-rebaza-2": ModelEntry("bohn_rebaza", "model_two", "Bohn–Rebaza–Speer, model two", "T1 T2 a b d h m"),
}


def built_in_model(name: str) -> Model:
    if name not in MODELS:
        from symharvest.model.text.spelling import suggestion

        raise InputError(f"'{name}' is not a built-in model. {suggestion(name, MODELS, 'built-in models')}")
    package, attribute, *_ = MODELS[name]
    return getattr(import_module(f"symharvest.papers.{package}.model"), attribute)


def built_in_paper(name: str) -> Paper:
    return import_module(f"symharvest.papers.{PAPERS[name].package}.paper").paper
