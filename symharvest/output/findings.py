"""What `check` prints: a line for each theorem of a built-in paper, and a row for each claim of a file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from symharvest.claims.audit import Audit, names_theorems
from symharvest.claims.verdict import Verdicts
from symharvest.derivation.blocks import BREAK, Block, Code, step
from symharvest.derivation.result import Result
from symharvest.papers.catalogue import MODELS, PAPERS, built_in_paper


@dataclass(frozen=True, repr=False)
class Findings(Result):
    """The verdicts on some `sources`. If they are only a `selection` of the claims, no theorem has a standing."""

    verdicts: Verdicts
    sources: Collection[str]
    every_row: bool = False
    selection: bool = False

    @property
    def audit(self) -> Audit:
        """A claim from a file has that file as its origin. The ids of the built-in papers are all different."""
        papers = {claim.id: name for name in self.sources if name in PAPERS for claim in built_in_paper(name).claims}
        return Audit.of(
            (papers.get(v.id, "") if v.origin in ("", *MODELS) else v.origin, v)
            for v in self.verdicts
            if not self.selection
        )

    def summary(self) -> Sequence[Block]:
        if self.selection:
            return self.verdicts.derivation()
        parts = self.audit.papers
        in_papers = {id(v) for name, part in parts.items() if name in PAPERS for v in part.verdicts()}
        rows = Verdicts(tuple(v for v in self.verdicts if self.every_row or id(v) not in in_papers))
        audit = Audit(tuple(o for part in parts.values() if names_theorems(part.verdicts()) for o in part))
        blocks: list[Block] = [*(rows.summary() if len(rows) else ())]
        if len(audit):
            blocks += [*[BREAK] * bool(blocks), *audit.summary()]
        if len(rows) < len(self.verdicts):
            hint = "The claims are model-labelled. {} lists them, and {} shows one."
            blocks.append(step(hint, Code("--all"), Code("--claim ID")))
        return blocks
