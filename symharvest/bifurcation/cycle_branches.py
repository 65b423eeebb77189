"""Branches of limit cycles as one parameter varies."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.analysis import bare_bifurcations, read_ranges
from symharvest.bifurcation.bifurcation_results import Bifurcation
from symharvest.bifurcation.cycle_changes import special_stations, unlocated_changes
from symharvest.derivation.blocks import Block, Equation, Step, Text, heading, listed, step, stopped_early, text
from symharvest.derivation.result import Listing
from symharvest.errors import InputError
from symharvest.local.domain_notes import in_domain
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle, cycle_table, cycles_outside
from symharvest.numeric.cycles import Search, quietly
from symharvest.numeric.fields import require_values
from symharvest.numeric.integration.system import System
from symharvest.numeric.orbit_results import shown
from symharvest.numeric.periodic.confirming import as_cycle, is_same
from symharvest.numeric.periodic.following import Continuation, Station
from symharvest.numeric.periodic.meshes import Loop, transferred
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, started_within, stream_within, tasks_in_turn

MOST_DOUBLED = 3  # a cascade has no end of them
_ENDINGS = {
    "range end": "It ends at an end of the range.",
    "hopf": "It ends at a Hopf point.",
    "period doubling": "It ends at a period doubling of a cycle with half its period.",
    "equilibrium": "It shrinks to an equilibrium.",
    "unbounded period": "Its period grows without bound, as when a cycle meets an equilibrium.",
    "unbounded size": "Its size grows without bound.",
    "boundary": "It reaches the boundary of the domain.",
    "center": "The closed orbits all lie at one value of the parameter, as around a center. They are not limit cycles.",
    "switching line": "It could not be followed further, probably since the way it meets a switching line changes.",
    "no convergence": "It could not be followed further.",
    "step limit": "It was stopped at the limit on the number of steps.",
    "budget": "It was stopped when the budget ran out.",
}


@dataclass(frozen=True, repr=False, eq=False)
class CycleBranch(Listing[Cycle]):
    """Cycles in their order along a branch. The `folds` and `period_doublings` are among them.

    So are the `grazings`, which touch a switching line. `start` is the Hopf point at which the branch is born. It is
    None when the branch enters at an end of the range, or `is_doubled` and leaves a period doubling. `ending` is
    "range end", "hopf" (then `end` is that point), "equilibrium", "period doubling", "unbounded period",
    "unbounded size", "boundary", "center", "switching line", "no convergence", "step limit" or "budget".
    """

    cycles: tuple[Cycle, ...]
    start: Bifurcation | None
    ending: str
    end: Bifurcation | None = None
    folds: tuple[Cycle, ...] = ()
    period_doublings: tuple[Cycle, ...] = ()
    grazings: tuple[Cycle, ...] = ()
    is_doubled: bool = False

    listed_field = "cycles"

    def summary(self) -> Sequence[Block]:
        origin = text("the Hopf point {}", _place(self.start)) if self.start else text("{}", _place(self[0]))
        origin = text("a period doubling, near {}", origin) if self.is_doubled else origin
        blocks: list[Block] = [step("The branch starts at {}.", origin, basis="numerical")]
        special = {"Fold of cycles": self.folds, "Period doubling": self.period_doublings, "Grazing": self.grazings}
        for name, points in special.items():
            blocks += [step("{} at {}, with period {}.", name, _place(c), shown(c.period)) for c in points]
        ordinary = [cycle for cycle in self.cycles if cycle not in self.folds + self.period_doublings]
        if ordinary:
            chosen = np.unique(np.linspace(0, len(ordinary) - 1, 8).round().astype(int))
            blocks.append(cycle_table([ordinary[i] for i in chosen]))
        closing = step("It ends at the Hopf point {}.", _place(self.end)) if self.end else step(_ENDINGS[self.ending])
        return [*blocks, closing]


def _place(point: Cycle | Bifurcation) -> Text:
    return listed(Equation(p, shown(v) if isinstance(v, float) else v) for p, v in point.parameters.items())


@dataclass(frozen=True, repr=False, eq=False)
class CycleBranches(Listing[CycleBranch]):
    """The branches that were found while `parameter` lies in `range`. There may be others."""

    model: Model
    parameter: sp.Symbol
    range: tuple[float, float]
    branches: tuple[CycleBranch, ...]
    notes: tuple[Step, ...] = ()

    listed_field = "branches"

    def summary(self) -> Sequence[Block]:
        blocks: list[Block] = []
        for number, branch in enumerate(self.branches, 1):
            blocks += [heading("Branch {}", number, level=2), *branch.summary()]
        return [*blocks, *self.closing()]

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        domain = in_domain(self.model, [self.parameter])
        scope = text("{} from {} to {} {}", self.parameter, *map(shown, self.range), domain)
        closing = "The search for {} is numerical, so there may be other cycles."
        if not self.branches:
            closing = "No cycle was found for {}. The search is numerical, so this does not prove that there is none."
        return [*self.notes, *cycles_outside(self.model), step(closing, scope, basis="numerical")]


def cycle_branches(
    model: Model, vary: Any, *, budget: float = DEFAULT_BUDGET, search_ends: bool = True
) -> CycleBranches:
    """The branches of cycles from each Hopf point in a range, and from the cycles found at the range's ends.

    `vary` is a triple (parameter, low, high), or text such as "b=1:2". For a bare parameter, a range around the Hopf
    points is chosen. Each search has `budget` seconds: for the Hopf points, at each end, and along the branches from
    each of these.
    """
    ((parameter, ends),) = read_ranges(model, [vary]).items()
    require_values(model, but=[parameter])
    located = cache(lambda: bare_bifurcations(model, vary, budget=budget))
    ends = ends or _default_range(model, parameter, hopf_points(located()))
    with ExitStack() as jobs:
        searches = [
            cache(jobs.enter_context(started_within(budget, _loops_at, model, parameter, end)))
            for end in (ends if search_ends else ())
        ]
        hopfs = hopf_points(local := located())
        loops = (search().items for search in searches)
        outcome = stream_within(budget, _events, local.model, parameter, ends, hopfs, tasks=loops)
        stopped = outcome.stopped or next(filter(None, (search().stopped for search in searches)), None)
    branches = [_assembled([*events], hopfs) for _, events in groupby(outcome.items, key=lambda event: event[0])]
    notes = [] if local.complete else [step("The list of Hopf points is not proved to be complete.")]
    if stopped:
        notes.append(stopped_early("The continuation", stopped, "A larger budget may find more."))
    kept = [branch for branch in branches if branch.cycles or (branch.start and branch.ending != "range end")]
    for number, branch in enumerate(kept, 1):
        changes = unlocated_changes(branch.cycles, branch.folds, branch.period_doublings, branch.start, branch.end)
        notes += [step("On branch {}, {}.", number, change, basis="numerical") for change in dict.fromkeys(changes)]
    return CycleBranches(local.model, parameter, (as_float(ends[0]), as_float(ends[1])), tuple(kept), tuple(notes))


def hopf_points(local: Iterable[Bifurcation]) -> list[Bifurcation]:
    return [point for point in local if point.kind == "hopf" and "omega" in point.coefficients]


def _default_range(model: Model, parameter: sp.Symbol, hopfs: list[Bifurcation]) -> tuple[sp.Expr, sp.Expr]:
    values = [as_float(point.parameters[parameter]) for point in hopfs]
    values += [as_float(model.values[parameter])] if parameter in model.values else []
    if not values:
        other = ", or look at every sign with --domain real" * (model.domain == "positive")
        raise InputError(
            f"no Hopf point in the {model.domain} domain suggests a range for '{parameter}'. "
            f"Give one, as in {parameter}=1:2{other}."
        )
    margin = max(map(abs, values)) or 1.0
    is_positive = model.domain == "positive" and parameter not in model.real and min(values) > 0
    low, high = min(values) / 4 if is_positive else min(values) - margin, max(values) + margin
    return sp.Rational(f"{low:.2g}"), sp.Rational(f"{high:.2g}")


Event = tuple[int, str, Any]  # the number of the branch, what happened on it, and the cycle, Hopf point or reason


def _assembled(events: list[Event], hopfs: list[Bifurcation]) -> CycleBranch:
    def all_of(*kinds: str) -> tuple[Any, ...]:
        return tuple(content for _, kind, content in events if kind in kinds)

    start, end = (next((hopfs[i] for i in all_of(kind)), None) for kind in ("start", "end"))
    if (ending := next(iter(all_of("ending")), "budget")) == "center":
        return CycleBranch((), start, ending)
    special = all_of("fold"), all_of("doubling"), all_of("grazing")
    return CycleBranch(
        all_of("cycle", "fold", "doubling", "grazing"), start, ending, end, *special, bool(all_of("doubled"))
    )


def _events(
    model: Model, parameter: sp.Symbol, ends: tuple[sp.Expr, sp.Expr], hopfs: list[Bifurcation]
) -> Iterator[Event]:
    """The tasks are what `_loops_at` has found at each end."""
    return quietly(BranchSurvey(model, parameter, ends, hopfs).events(tasks_in_turn()))


def _loops_at(model: Model, parameter: sp.Symbol, value: sp.Expr) -> Iterator[tuple[Loop, Cycle]]:
    try:
        fixed = model.with_values({parameter: value})
        fixed.pieces  # noqa: B018  (the model may be undefined at an end, such as 0)
    except InputError:
        return
    yield from quietly(Search(fixed).everywhere())


class BranchSurvey:
    """Follows each branch once, from whichever of its ends comes first. `special` gathers the special stations."""

    def __init__(self, model: Model, parameter: sp.Symbol, ends: tuple[Any, Any], hopfs: list[Bifurcation]) -> None:
        self.model, self.parameter = model, parameter
        self.low, self.high = map(as_float, ends)
        self.hopfs = {
            i: (
                np.array([*map(as_float, p.state.values())]),
                as_float(p.parameters[parameter]),
                as_float(p.coefficients["omega"]),
            )
            for i, p in enumerate(hopfs)
        }
        self.last_cycles: list[Cycle] = []
        self._doublings: list[Loop] = []
        self._halved: list[float] = []  # where a doubled branch has ended
        self._switches_left = MOST_DOUBLED
        self.special: list[tuple[str, Station]] = []
        self.count = 0

    def events(self, at_ends: Iterable[list[tuple[Loop, Cycle]]] = ()) -> Iterator[Event]:
        while self.hopfs:
            state, value, omega = self.hopfs.pop(index := min(self.hopfs))
            branch = Continuation(self.low, self.high)
            start = branch.from_hopf(System(self.model, state, self.parameter), state, value, omega)
            yield from self._branch(branch, start, ("start", index))
        yield from self._doubled()
        for end, inward, found in zip((self.low, self.high), (1, -1), at_ends, strict=False):
            yield from self._from_end(found, end, inward)

    def _doubled(self) -> Iterator[Event]:
        """The branches that leave the period doublings so far, and those that leave theirs."""
        while self._doublings and self._switches_left:
            loop, branch = self._doublings.pop(0), Continuation(self.low, self.high)
            size = 1e-4 * (self.high - self.low)
            if all(abs(loop.parameter - value) > size for value in self._halved):
                self._switches_left -= 1
                yield from self._branch(branch, branch.from_doubling(loop), ("doubled", True))

    def _from_end(self, found: Iterable[tuple[Loop, Cycle]], end: float, inward: int) -> Iterator[Event]:
        for loop, cycle in found:
            if not any(is_same(last, loop, 1e-4) for last in self.last_cycles):
                system = System(self.model, cycle.points.max(axis=1), self.parameter)
                branch, moved = Continuation(self.low, self.high), transferred(loop, system, end)
                if start := moved and branch.from_loop(moved, inward):
                    yield from self._branch(branch, start, ("cycle", as_cycle(start.loop)))
        yield from self._doubled()

    def _branch(self, branch: Continuation, previous: Station, opening: tuple[str, Any]) -> Iterator[Event]:
        self.count += 1
        progress.report(f"Following branch {self.count} of cycles")
        yield self.count, *opening
        before = opening[1] if opening[0] == "cycle" else None
        for station in branch.follow(previous):
            cycle = as_cycle(station.loop)
            stations = special_stations(branch, previous, station, before, cycle) if before else []
            self.special += stations
            self._doublings += [own.loop for kind, own in stations if kind == "doubling"]
            special = [(kind, as_cycle(own.loop)) for kind, own in stations]
            yield from ((self.count, *event) for event in special)
            if not any(found.period == cycle.period and found.extent == cycle.extent for _, found in special):
                yield self.count, "cycle", cycle
            previous, before = station, cycle
        ending = branch.ending
        self._halved += [previous.loop.parameter] * (ending == "period doubling")
        if before and ending == "range end":
            self.last_cycles.append(before)
        if before and ending == "equilibrium" and (index := self._hopf_inside(before)) is not None:
            del self.hopfs[index]
            ending = "hopf"
            yield self.count, "end", index
        yield self.count, "ending", ending

    def _hopf_inside(self, cycle: Cycle) -> int | None:
        low, high = np.array([*cycle.extent.values()]).T
        distances = {
            i: abs(value - cycle.parameters[self.parameter]) / (self.high - self.low)
            for i, (state, value, _) in self.hopfs.items()
            if (np.abs(2 * state - low - high) <= 4 * (high - low).max()).all()
        }
        return min((i for i in distances if distances[i] < 0.02), key=distances.__getitem__, default=None)
