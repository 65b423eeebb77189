"""A built-in paper: its citation, its models and its claims."""

from dataclasses import dataclass

from symharvest.claims.claim import Claim
from symharvest.model.model import Model


@dataclass(frozen=True)
class Illustration:
    """A figure for which the paper gives values: a phase portrait, or a diagram in the parameters that are varied."""

    place: str  # such as "Figure 3"
    caption: str
    model: Model  # with the values, and a window if the default one does not suit
    vary: tuple[str, ...] = ()  # such as "h=0:0.3"


@dataclass(frozen=True)
class Paper:
    authors: str
    citation: str
    remark: str  # what a reader of the verdicts should know about the source
    models: tuple[tuple[str, tuple[str, ...]], ...]  # each built-in model, with the parameters that the paper varies
    claims: tuple[Claim, ...]
    illustrations: tuple[Illustration, ...] = ()
