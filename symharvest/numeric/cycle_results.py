"""The results of a search for limit cycles, and the test that a computed loop must pass to be one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from symharvest.derivation.blocks import Block, Step, Table, Text, listed, step, table, text
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local.domain_notes import in_domain, not_looked_for
from symharvest.model.model import Model
from symharvest.numeric.orbits import shown
from symharvest.numeric.periodic.collocation import resolved
from symharvest.numeric.periodic.floquet import multipliers
from symharvest.numeric.periodic.meshes import Loop, remeshed

NEUTRAL = 1e-7  # a multiplier closer to 1 cannot be told from that of a center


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


def as_cycle(loop: Loop) -> Cycle:
    system = loop.system
    times = np.append(loop.edges[:-1, None] + loop.steps[:, None] * np.arange(12) / 12, loop.period)
    low, high = system.states(loop.extent()).tolist()
    return Cycle(
        loop.period,
        ByName(zip(system.variables, zip(low, high, strict=True), strict=True)),
        tuple(map(complex, multipliers(loop))),
        times,
        system.states(loop.at(times)).T,
        ByName({system.parameter: float(loop.parameter)} if system.parameter else {}),
    )


def confirmed(guess: Loop) -> Loop | None:
    """The periodic orbit near a guess, once two meshes agree on its period and on its largest multiplier."""
    before = None
    for tolerance in (1e-6, 1e-8, 1e-10):
        if before is not None:
            guess = remeshed(guess, guess.errors(), tolerance)[0]
        if (found := resolved(guess, tolerance)) is None:
            return None
        guess = found.loop
        now = np.array([guess.period, abs(multipliers(guess)[0])])
        if before is not None and NEUTRAL < abs(now[1] - 1) < min(1e-2, 5 * abs(now[1] - before[1])):
            return None  # Newton's method only halves the distance to a double cycle, or to one that has just vanished
        if before is not None and np.allclose(now, before, rtol=1e-6, atol=1e-30):
            return guess
        is_steady, before = before is not None and np.isclose(now[0], before[0], rtol=1e-7, atol=0), now
    return guess if is_steady else None


def is_isolated(cycle: Cycle) -> bool:
    return all(abs(multiplier - 1) > NEUTRAL for multiplier in cycle.multipliers)


def is_simple(loop: Loop) -> bool:
    """Whether it is more than a point, lies in the domain, and goes round only once."""
    if loop.size < 1e-7 or not loop.system.holds(loop.nodes, loop.parameter):
        return False
    shifted = loop.at(loop.period / np.arange(2, 14)[:, None] + loop.edges[:-1])
    return bool((np.abs(shifted - loop.nodes[:, 0]) / loop.units).max(axis=(1, 2)).min() > 1e-5)


def is_same(first: Cycle, second: Loop, tolerance: float = 1e-5) -> bool:
    a, b = np.array([*first.extent.values()]), second.system.states(second.extent()).T
    is_close = np.abs(a - b) <= tolerance * (np.ptp(a, axis=1, keepdims=True) + 1e-4 * np.abs(a).max())
    return bool(is_close.all()) and abs(first.period - second.period) <= tolerance * first.period
