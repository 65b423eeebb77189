"""The names that a document's claims define. Each is defined once, so a letter with several meanings gets a mark."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sympy as sp

from symharvest.claims import phrasing
from symharvest.claims.claim import Claim
from symharvest.derivation.blocks import Compound, Label, Step, step
from symharvest.derivation.collisions import with_names

_MARKS = (("#1_hat", r"\widehat{#1}"), ("#1_bar", r"\overline{#1}"))


class Glossary:
    """`parts` holds the claims of each part of the document, in order."""

    def __init__(self, parts: Sequence[Sequence[Claim]]) -> None:
        self._shown: dict[tuple[sp.Symbol, Any], sp.Symbol] = {}
        self._definitions: dict[sp.Symbol, sp.Expr] = {}
        self._users: dict[sp.Symbol, set[int]] = {}
        senses: Counter[sp.Symbol] = Counter()
        for index, claim in ((index, claim) for index, part in enumerate(parts) for claim in part):
            for name, meaning in _meanings(claim).items():
                if (name, meaning) not in self._shown:
                    self._shown[name, meaning] = _marked(name, senses[name])
                    senses[name] += 1
                self._users.setdefault(self._shown[name, meaning], set()).add(index)
            marks = self.marks(claim)
            for name in _meanings(claim):
                self._definitions.setdefault(marks.get(name, name), with_names(claim.where[name], marks))

    def marks(self, claim: Claim) -> dict[sp.Symbol, sp.Symbol]:
        """How the document writes those of the claim's names that it cannot write as they are."""
        return {
            name: shown for name, meaning in _meanings(claim).items() if (shown := self._shown[name, meaning]) != name
        }

    def shared(self) -> list[Step]:
        """The definitions that several parts need."""
        return self._defining([name for name, users in self._users.items() if len(users) > 1], "Throughout, write")

    def of_part(self, index: int) -> list[Step]:
        return self._defining([name for name, users in self._users.items() if users == {index}], "In this part, write")

    def _defining(self, names: list[sp.Symbol], opening: str) -> list[Step]:
        steps = phrasing.notation({name: self._definitions[name] for name in names}, opening)
        if marked := next((name for name in names if isinstance(name, Compound)), None):
            sentence = "A mark, as on {}, is our own: it tells apart the meanings that the claims give to one name."
            steps.append(step(sentence, marked))
        return steps


def _marked(name: sp.Symbol, earlier: int) -> sp.Symbol:
    if earlier > len(_MARKS):
        return Compound("#1_#2", "{{#1}^{[#2]}}", name, Label(str(earlier + 1), str(earlier + 1)))
    return Compound(*_MARKS[earlier - 1], name) if earlier else name


def _meanings(claim: Claim) -> dict[sp.Symbol, Any]:
    """A name also changes its meaning when a name in its definition does."""
    found: dict[sp.Symbol, Any] = {}
    for name, definition in () if claim.missing else claim.where.items():
        found[name] = (definition, frozenset((used, found[used]) for used in definition.free_symbols if used in found))
    return found
