"""A built-in paper: its citation, its models and its claims."""

from dataclasses import dataclass

from symharvest.claims.claim import Claim


@dataclass(frozen=True)
class Paper:
    authors: str
    citation: str
    remark: str  # what a reader of the verdicts should know about the source
    models: tuple[tuple[str, tuple[str, ...]], ...]  # each built-in model, with the parameters that the paper varies
    claims: tuple[Claim, ...]
