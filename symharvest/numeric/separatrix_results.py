"""The separatrices of saddles as results."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symharvest.derivation.blocks import Block, Step, Text, step, table, text
from symharvest.derivation.result import Listing, Result
from symharvest.local.domain_notes import in_domain
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.orbit_results import Orbit, shown


@dataclass(frozen=True, repr=False, eq=False)
class Separatrix(Result):
    """An orbit in the "stable" or "unstable" `manifold` of a saddle, followed away from it.

    `orbit.ending` is "equilibrium" or "cycle", and then `end` is that state or Cycle; or "left the window"; or else one
    of the endings of any orbit.
    """

    saddle: tuple[float, ...]
    manifold: str
    orbit: Orbit
    end: tuple[float, ...] | Cycle | None = None

    def summary(self) -> Sequence[Block]:
        return [_table([self])]


@dataclass(frozen=True, repr=False, eq=False)
class Separatrices(Listing[Separatrix]):
    model: Model
    separatrices: tuple[Separatrix, ...]
    notes: tuple[Step, ...] = ()

    listed_field = "separatrices"

    def summary(self) -> Sequence[Block]:
        if not self.separatrices:
            return [step("No separatrix was found {}.", in_domain(self.model)), *self.notes]
        return [_table(self.separatrices), *self.notes, step("The ends are found numerically.", basis="numerical")]


def _table(rows: Sequence[Separatrix]) -> Block:
    def end(one: Separatrix) -> Text:
        if isinstance(one.end, Cycle):
            return text("the cycle of period {}", shown(one.end.period))
        return text("the equilibrium {}", sp.Tuple(*map(shown, one.end))) if one.end else (one.orbit.ending,)

    return table(
        ["saddle", "manifold", "other end"], [(sp.Tuple(*map(shown, s.saddle)), s.manifold, end(s)) for s in rows]
    )
