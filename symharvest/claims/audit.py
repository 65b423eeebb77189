"""What the verdicts say of each theorem of a paper or a file: it stands, stands with a correction, or falls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.derivation.blocks import BREAK, Block, Step, Table, Text, joined, listed, step, table, text
from symharvest.derivation.result import Listing

STANDS, CORRECTED, FALLS, OPEN = STANDINGS = ("stands", "stands with a correction", "falls", "open")
_VERBS = {
    STANDS: ("stands", "stand"),
    CORRECTED: ("stands with a correction", "stand with a correction"),
    FALLS: ("falls", "fall"),
    OPEN: ("is open", "are open"),
}


@dataclass(frozen=True)
class Outcome:
    """The claims of one theorem or main result. `paper` is the built-in paper or the file that holds them."""

    paper: str
    theorem: str
    own: bool
    verdicts: tuple[Verdict, ...]

    @property
    def results(self) -> list[Verdict]:
        """The claims that decide the standing. Steps and examples do so only where there is nothing else."""
        return [v for v in self.verdicts if v.claim.role == "result"] or list(self.verdicts)

    @property
    def support(self) -> list[Verdict]:
        """Its steps and examples."""
        has_results = any(v.claim.role == "result" for v in self.verdicts)
        return [v for v in self.verdicts if v.claim.role != "result" and has_results]

    @property
    def standing(self) -> str:
        return self._decided[0]

    @property
    def deciding(self) -> Verdict:
        """The first result that gives the theorem its standing."""
        return self._decided[1]

    @property
    def _decided(self) -> tuple[str, Verdict]:
        failing = [v for v in self.results if v.fails]
        candidates = (
            (FALLS, [v for v in failing if v.claim.fatal]),
            (FALLS, [v for v in failing if not (v.correction or v.repairs)]),
            (OPEN, [v for v in self.results if not v and not v.fails]),
            (CORRECTED, failing),
            (STANDS, self.results),
        )
        return next((standing, found[0]) for standing, found in candidates if found)

    @property
    def why(self) -> Text:
        """The statement itself if it stands. Otherwise what holds "Instead", or the verdict on the statement."""
        verdict = self.deciding
        if verdict:
            return verdict.claim.headline()
        if verdict.fails and verdict.correction:
            return text("Instead: {}", verdict.correction.claim.headline())
        if verdict.fails and verdict.repairs:
            return text("It holds {}: {}", verdict.repairs[0].change, verdict.claim.headline())
        return text("{}: {}", verdict.verdict.capitalize(), verdict.claim.headline())

    def row(self, briefly: bool) -> tuple[Text | str, ...]:
        word = "corrected" if briefly and self.standing == CORRECTED else self.standing
        standing = "ours, " * self.own + word + "†" * any(v.caveat for v in self.results)
        steps = _failing(self.support) + "†" * any(v.caveat for v in self.support)
        return self.theorem, standing, _failing(self.results), steps, self.why


def _failing(verdicts: Sequence[Verdict]) -> str:
    return f"{sum(v.fails for v in verdicts)}/{len(verdicts)}" if verdicts else "–"


@dataclass(frozen=True, repr=False)
class Audit(Listing[Outcome]):
    """One outcome for each theorem, in the order in which the claims first name them."""

    outcomes: tuple[Outcome, ...]

    listed_field = "outcomes"

    @classmethod
    def of(cls, verdicts: Iterable[tuple[str, Verdict]]) -> Audit:
        """From each verdict with the name of its paper or file."""
        groups: dict[tuple[str, str, bool], list[Verdict]] = {}
        for paper, verdict in verdicts:
            groups.setdefault((paper, verdict.claim.theorem, verdict.claim.own), []).append(verdict)
        return cls(tuple(Outcome(*key, tuple(found)) for key, found in groups.items()))

    @property
    def papers(self) -> dict[str, Audit]:
        names = dict.fromkeys(outcome.paper for outcome in self)
        return {name: Audit(tuple(outcome for outcome in self if outcome.paper == name)) for name in names}

    def verdicts(self, own: bool | None = None) -> Verdicts:
        return Verdicts(tuple(v for outcome in self if own in (None, outcome.own) for v in outcome.verdicts))

    @property
    def counts(self) -> dict[str, int]:
        """Of the source's theorems by standing. Our own results are left out."""
        counted = Counter(outcome.standing for outcome in self if not outcome.own)
        return {name: counted[name] for name in STANDINGS if counted[name]}

    @property
    def causes(self) -> dict[str, int]:
        """Each named mistake with the number of claims that fail by it, the most frequent first."""
        return dict(Counter(v.claim.cause for v in self.verdicts() if v.fails and v.claim.cause).most_common())

    def table(self, corner: str = "result", *, briefly: bool = False) -> Table:
        """Our own results come last. Put `briefly`, what stands with a correction is "corrected"."""
        rows = [outcome.row(briefly) for outcome in sorted(self, key=lambda outcome: outcome.own)]
        return table([corner, "standing", "parts", "steps", "why"], rows, terse=True)

    def shared_causes(self) -> list[Step]:
        """As one sentence."""
        counted = [text("{} ({})", cause, number) for cause, number in self.causes.items()]
        sentence = "These mistakes each lie behind several failures, whose number is in brackets: {}."
        return [step(sentence, joined(counted, "; "))] if counted else []

    def legend(self) -> list[Step]:
        steps = [
            step("“Parts” are a result's claims, “steps” its proof steps and examples: failed/all."),
            step("“Why” is the result, or after “Instead” what holds in place of a failed part."),
        ]
        if caveats := dict.fromkeys(v.caveat for v in self.verdicts() if v.caveat):
            steps.append(step("† Possibly unfair: {}.", listed(caveats, ", or ")))
        return steps

    def tally(self) -> Iterator[Step]:
        if total := sum(self.counts.values()):
            parts = listed(f"{number} {_VERBS[name][number > 1]}" for name, number in self.counts.items())
            yield step("Of {} result{}, {}.", total, "s" * (total > 1), parts)
            yield step("They comprise {}", self.verdicts(own=False).tally().sentence)
        if len(own := self.verdicts(own=True)):
            yield step("Our own results are counted apart, with {}", own.tally().sentence)

    def summary(self) -> Sequence[Block]:
        blocks: list[Block] = []
        for name, part in self.papers.items():
            blocks.append(part.table(name or "result"))
            blocks += [step("  One cause, {}: {}", _claims(number), cause) for cause, number in part.causes.items()]
            blocks.append(BREAK)
        return [*blocks, *self.legend(), *self.tally()]


def _claims(number: int) -> str:
    return f"{number} claim{'s' * (number != 1)}"


def names_theorems(verdicts: Iterable[Verdict]) -> bool:
    """Whether an audit would say more than the rows do."""
    return any(verdict.claim.part_of or verdict.claim.source for verdict in verdicts)
