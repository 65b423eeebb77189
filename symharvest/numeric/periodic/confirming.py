"""The tests that a computed loop must pass to be a limit cycle, and the result that it then gives."""

import numpy as np

from symharvest.derivation.result import ByName
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.periodic.collocation import resolved
from symharvest.numeric.periodic.floquet import multipliers
from symharvest.numeric.periodic.meshes import Loop, remeshed

NEUTRAL = 1e-7  # a multiplier closer to 1 cannot be told from that of a center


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
