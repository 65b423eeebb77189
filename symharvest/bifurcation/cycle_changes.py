"""Where a branch of cycles turns or changes its stability. Each such place is located, or else named in a note."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.derivation.blocks import Equation, Text, text
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.orbit_results import shown
from symharvest.numeric.periodic.floquet import multipliers
from symharvest.numeric.periodic.following import Continuation, Station

_NEUTRAL = 1e-6  # a multiplier this close to the unit circle may lie on either side
_NOISE = 1e-6  # of the parameter, relative to its size or to the part of the range that the branch covers
_VERTICAL = 1e-5  # a slope of the parameter, relative to its range


def _past(values: Any, mark: int) -> float:
    """Changes its sign where a real multiplier passes the mark, which is 1 or -1."""
    return float(np.prod((np.array(values) - mark) / (np.abs(values) + 1)).real)


def _doubling_test(station: Station) -> float:
    return _past(multipliers(station.loop), -1)


def _fold_test(station: Station) -> float:
    return station.tangent.parameter


def _grazing_test(station: Station) -> float:
    """The least clearance from a switching line, among the turns towards one that a loop makes inside a segment."""
    loop, gaps = station.loop, [np.inf]
    for segment, (start, end) in zip(loop.segments, pairwise(loop.edges[loop.starts]), strict=True):
        width = (end - start) / 200
        times = start + width * (np.arange(-1, 202) if segment.exit is None else np.arange(201))
        table = np.array([segment.regime.levels(point, loop.parameter) for point in loop.at(times)])
        for index, levels in enumerate(table.T):
            side = np.sign(np.median(levels)) / np.ptp(levels)

            def gap(time: float) -> float:
                return side * segment.regime.levels(loop.at(np.array(time)), loop.parameter)[index]  # noqa: B023

            slopes = np.diff(side * levels)
            for time in times[1:-1][(slopes[:-1] < 0) & (slopes[1:] >= 0)]:
                gaps.append(
                    minimize_scalar(gap, bounds=(time - width, time + width), options={"xatol": 1e-7 * width}).fun
                )
    return float(min(gaps))


TESTS = {"fold": _fold_test, "doubling": _doubling_test, "grazing": _grazing_test}


def solved_for(kind: str, branch: Continuation, station: Station) -> Station | None:
    """The special cycle of this kind near a station."""
    own = copy(branch)
    own.keeps_segments = kind == "grazing"
    start = own.step(station, 0.0)
    return start and own.solve(start, TESTS[kind])


def special_stations(branch: Continuation, first: Station, last: Station, *cycles: Cycle) -> list[tuple[str, Station]]:
    """The fold, the period doubling and the grazing between two stations, in their order.

    The multipliers tell where to look. On a nearly vertical branch the direction of the parameter is rounding noise,
    and may turn a step earlier or later than they do.
    """
    found = []
    for kind, mark, locate in (("fold", 1, _fold), ("doubling", -1, _doubling)):
        before, after = (_past(cycle.multipliers, mark) for cycle in cycles)
        if last.length and before * after < 0:
            found += [(kind, station)] if (station := locate(branch, first, last, abs(before - after))) else []
    if len(first.loop.segments) != len(last.loop.segments):
        clear = min(first, last, key=lambda station: len(station.loop.segments))
        if (station := solved_for("grazing", branch, clear)) and abs(station.length) <= 2 * (last.length or 0.1):
            found.append(("grazing", replace(station, length=station.length + last.length * (clear is last))))
    return sorted(found, key=lambda pair: pair[1].length)


def _crossing(branch: Continuation, first: Station, last: Station, mark: int, tolerance: float) -> Station | None:
    def test(station: Station) -> float:
        return _past(multipliers(station.loop), mark)

    found = branch.locate(first, last, test) if test(first) * test(last) < 0 else None
    return found if found and np.abs(multipliers(found.loop) - mark).min() < tolerance else None


def _doubling(branch: Continuation, first: Station, last: Station, _change: float) -> Station | None:
    return _crossing(branch, first, last, -1, 1e-3)


def _fold(branch: Continuation, first: Station, last: Station, change: float) -> Station | None:
    """A multiplier also passes 1 where two branches cross, but there the parameter moves on."""
    width = branch.high - branch.low

    def is_vertical(station: Station) -> bool:
        return abs(station.tangent.parameter) < _VERTICAL * width

    turns = first.tangent.parameter * last.tangent.parameter < 0
    if change > _NEUTRAL and (found := _crossing(branch, first, last, 1, 1e-2)) and is_vertical(found):
        return found
    if turns and (found := branch.locate(first, last, _fold_test)):
        return found
    if change > _NEUTRAL and len(first.loop.system.variables) == 2 and is_vertical(first) and is_vertical(last):
        # The parameter is known even if the cycle is not. Only in the plane is the multiplier sure on such a branch.
        is_level = abs(first.loop.parameter - last.loop.parameter) < 1e-7 * min(width, abs(last.loop.parameter))
        return last if is_level else None
    return None


def unlocated_changes(
    cycles: Sequence[Cycle],
    folds: Sequence[Cycle],
    doublings: Sequence[Cycle],
    start: Bifurcation | None = None,
    end: Bifurcation | None = None,
) -> Iterator[Text]:
    """A clause for each change of stability and each turn that the folds and period doublings do not account for."""
    clear = [
        i
        for i, cycle in enumerate(cycles)
        if cycle not in (*folds, *doublings) and all(abs(abs(m) - 1) > _NEUTRAL for m in cycle.multipliers)
    ]
    named: set[int] = set()
    for i, j in pairwise(clear):
        between = cycles[i + 1 : j]
        listed_here = {1: sum(c in folds for c in between), -1: sum(c in doublings for c in between)}
        if cause := _cause(cycles[i], cycles[j], listed_here):
            named.update(range(i, j + 1))
            yield text(
                "the multipliers cross the unit circle between {} and {}, {}",
                *map(_place, (cycles[i], cycles[j])),
                cause,
            )
    for hopf, cycle in ((start, cycles[0]), (end, cycles[-1])) if cycles else ():
        weakest = min(cycle.multipliers, key=lambda m: abs(m - 1))
        is_clear = hopf and hopf.detail.endswith("critical") and _NEUTRAL < abs(weakest - 1) < 0.5
        if hopf and is_clear and (abs(weakest) < 1) != (hopf.detail == "supercritical"):
            yield text(
                "the stability changes between the Hopf point and {}, at a fold that was not located", _place(cycle)
            )
    values = np.array([_value(cycle) for cycle in cycles])
    for plateau in _turns(values) if cycles else ():
        if not any(cycles[i] in folds or i in named for i in plateau):
            yield text("the parameter turns near {}, but no fold was located there", _place(cycles[plateau[0]]))


def _cause(first: Cycle, last: Cycle, listed_here: dict[int, int]) -> str:
    causes = {1: "a fold or a crossing with another branch", -1: "a period doubling"}
    missing = [
        cause
        for mark, cause in causes.items()
        if _past(first.multipliers, mark) * _past(last.multipliers, mark) < 0 and not listed_here[mark]
    ]
    outside = [sum(abs(m) > 1 for m in cycle.multipliers) for cycle in (first, last)]
    if abs(outside[0] - outside[1]) > len(missing) + sum(listed_here.values()):
        is_complex = any(m.imag for cycle in (first, last) for m in cycle.multipliers)
        missing.append("a torus bifurcation" if is_complex else "a bifurcation")
    return f"at {' and at '.join(missing)} that was not located" if missing else ""


def _turns(values: np.ndarray) -> Iterator[range]:
    """For each turn that is more than noise, the positions at which the values are within noise of the extreme."""
    noise = _NOISE * max(np.ptp(values), np.abs(values).max())
    extreme, heading = 0, 0.0
    for i, value in enumerate(values):
        change = value - values[extreme]
        if change * heading > 0:
            extreme = i
        elif abs(change) > noise:
            if heading:
                low = extreme
                while low and abs(values[low - 1] - values[extreme]) <= noise:
                    low -= 1
                yield range(low, i)
            extreme, heading = i, np.sign(change)


def _value(cycle: Cycle) -> float:
    return next(iter(cycle.parameters.values()))


def _place(cycle: Cycle) -> Equation:
    return Equation(next(iter(cycle.parameters)), shown(_value(cycle)))
