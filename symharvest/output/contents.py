"""The list of built-in papers and models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symharvest.derivation.blocks import Block, heading, table
from symharvest.derivation.result import Result
from symharvest.papers.catalogue import MODELS, PAPERS


@dataclass(frozen=True, repr=False)
class Contents(Result):
    papers: list[dict[str, Any]]
    models: list[dict[str, Any]]

    def summary(self) -> Sequence[Block]:
        return [
            heading("Papers"),
            table(["name", "claims", "source"], (paper.values() for paper in self.papers)),
            heading("Models"),
            table(
                ["name", "title", "parameters"],
                ((m["name"], m["title"], " ".join(m["parameters"])) for m in self.models),
            ),
        ]


def contents() -> Contents:
    return Contents(
        [{"name": name, "claims": paper.claims, "citation": paper.citation} for name, paper in PAPERS.items()],
        [{"name": name, "title": m.title, "parameters": m.parameters.split()} for name, m in MODELS.items()],
    )
