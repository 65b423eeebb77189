"""The results of a search for limit cycles."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from symharvest.derivation.blocks import Block, Step, Table, Text, listed, step, table, text
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local.domain_notes import in_domain, not_looked_for
from symharvest.model.model import Model
from symharvest.numeric.orbit_results import shown


@dataclass(frozen=True, repr=False, eq=False)
class Cycle(Result):
    """A periodic orbit, in floating point. `multipliers` leaves out the trivial one, and has the largest first.

    `extent` holds the least and greatest value of each variable. `points[i]` holds the i-th variable at the `times`,
    once round. On a branch, `parameters` holds the value of the varied parameter.
    """

    period: float
    extent: ByName[sp.Symbol, tuple[float, float]]
    multipliers: tuple[complex, ...]
    times: np.ndarray
    points: np.ndarray
    parameters: ByName[sp.Symbol, float] = field(default_factory=ByName)
    proved: bool = False  # ball arithmetic has shown a closed orbit here, with this stability

    @property
    def stable(self) -> bool:
        return all(abs(multiplier) < 1 for multiplier in self.multipliers)

    def summary(self) -> Sequence[Block]:
        return [cycle_table([self])]


@dataclass(frozen=True, repr=False, eq=False)
class Cycles(Listing[Cycle]):
    """The limit cycles that a numerical search found, smallest first. There may be others."""

    model: Model
    cycles: tuple[Cycle, ...]
    notes: tuple[Step, ...] = ()

    listed_field = "cycles"

    def summary(self) -> Sequence[Block]:
        return [*([cycle_table(self.cycles)] if self.cycles else []), *self.closing()]

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        sentence = "The search {} is numerical, so there may be other cycles."
        if not self.cycles:
            sentence = "No limit cycle was found {}. The search is numerical, so there may still be one."
        return [*self.notes, *cycles_outside(self.model), step(sentence, in_domain(self.model), basis="numerical")]


def cycles_outside(model: Model) -> list[Step]:
    return not_looked_for(model, "Cycles that reach a negative state") if len(model.variables) > 1 else []


def cycle_table(cycles: Sequence[Cycle]) -> Table:
    rows = [
        (
            *map(shown, cycle.parameters.values()),
            ("stable" if cycle.stable else "unstable") + ", proved" * cycle.proved,
            shown(cycle.period),
            listed(map(_complex, cycle.multipliers), ", "),
            *(text("{} to {}", *map(shown, ends)) for ends in cycle.extent.values()),
        )
        for cycle in cycles
    ]
    return table([*cycles[0].parameters, "cycle", "period", "multipliers", *cycles[0].extent], rows)


def _complex(number: complex) -> Text:
    if not number.imag:
        return (shown(number.real),)
    return text("{} {} {}i", shown(number.real), "+" if number.imag > 0 else "-", shown(abs(number.imag)))
