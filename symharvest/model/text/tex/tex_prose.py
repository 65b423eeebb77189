"""The sentences in which this package's own LaTeX states what a model assumes."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from symharvest.model.text.tex.tex_displays import Display
from symharvest.model.text.tex.tex_formulas import Scope, translated
from symharvest.model.text.tex.tex_nesting import cleaned, nested
from symharvest.model.text.tex.tex_statements import derivative_in

_MARKER = re.compile(r"The states are non-negative|States and parameters may take any sign")


def _prose(displays: Sequence[Display]) -> str:
    """Up to the end of the section, with @k for the k-th formula."""
    near = list(takewhile(lambda own: own.part == displays[0].part, displays[:2000]))
    prose = " ".join("".join(f"{own.before} @{k} " for k, own in enumerate(displays[: len(near) + 1])).split())
    return re.sub(r" (?=[.,])", "", prose)


def is_our_own(displays: Sequence[Display]) -> bool:
    return _MARKER.search(_prose(displays)) is not None


def own_sentences(
    displays: Sequence[Display], scope: Scope, equations: dict[str, str], options: dict[str, Any], positive: list[str]
) -> None:
    """Add what they say. A manuscript that is not ours has no such sentences."""
    if not _MARKER.search(prose := _prose(displays)):
        return

    def tokens(index: str) -> Any:
        return cleaned(nested(displays[int(index)].tokens))

    def formulas(pattern: str) -> list[list[str]]:
        """For each such sentence."""
        sentences = re.findall(pattern.replace("...", r"((?:@\d+,? ?(?:and )?)+)"), prose)
        return [[translated(tokens(k), scope) for k in re.findall(r"@(\d+)", own)] for own in sentences]

    def listed(pattern: str) -> list[str]:
        return [formula for sentence in formulas(pattern)[:1] for formula in sentence]

    def table(pattern: str) -> dict[str, str]:
        return dict(own.partition(" = ")[::2] for own in listed(pattern))

    for index, terms in re.findall(r"As written, @(\d+) needs a value of (.*?), which cancels", prose):
        if (rate := derivative_in(tokens(index))) and rate.state in equations:
            equations[rate.state] += "".join(
                f" + 0*({translated(tokens(k), scope)})" for k in re.findall(r"@(\d+)", terms)
            )
    positive += listed(r"non-negative, and ...(?:is|are) positive")
    stated = {
        "domain": "real" if "States and parameters may take any sign" in prose else "",
        "real": listed(r"Any sign is allowed for ..."),
        "region": listed(r"The state space is the region where ..."),
        "assume": listed(r"It is assumed that ..."),
        "values": table(r"The values are ..."),
        "infected": listed(r"The infected compartments? (?:is|are) ..."),
        "new_infections": dict(formulas(r"New infections enter (@\d+ at the rate @\d+)")),
    }
    options.update({key: value for key, value in stated.items() if value})
