"""The local maxima of the catch over the equilibria, and the ends of branches towards which it grows.

Both are Karush–Kuhn–Tucker points of the catch on the closure of the equilibria. Some bounds hold with equality there.
If the point is still allowed it is a maximum, and otherwise it is a limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Literal

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.matrices import determinant
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, Atom, Formula, all_of, nonnegative, nonzero, positive, zero
from symharvest.algebra.signs.inspection import Known
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Step, step
from symharvest.derivation.result import ByName
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.finding.side_conditions import Solution, solutions
from symharvest.local.harvesting.fishery import Fishery, may_vanish
from symharvest.local.harvesting.harvest_results import HarvestPoint, Progress
from symharvest.local.harvesting.lagrange import Pivot, dependence, gradient, maximum_tests, pivots, usable

NOT_ISOLATED = step("The catch is stationary along a whole curve of equilibria, which is not listed.")
UNTOLD = step("At some stationary point, the derivatives do not tell whether the catch has a maximum.")
AT_THRESHOLD = step("Whether the catch has a maximum at some point of a switching line could not be told.")
ODD_BOUND = step("The edge of a region that is not a list of inequalities was not searched.")


@dataclass(frozen=True)
class Wall:
    """A function that is positive within the bounds. `is_allowed` says whether its zeros are within them too."""

    height: Ratio
    kind: Literal["extinction", "fold", "threshold", "bound"]
    is_allowed: bool = False


def walls_of(fishery: Fishery) -> tuple[list[Wall], Formula]:
    """With the part of the bounds that gives no wall, off its own edges."""
    walls, rest = [], TRUE
    for part in fishery.bounds.conjuncts:
        moves = any(p.symbols & {*fishery.unknowns} for p in part.polynomials)
        if not moves or not isinstance(part, Atom) or len(part.signs - {0}) != 1:
            rest &= part & all_of(nonzero(p) for p in part.polynomials if p.symbols & {*fishery.unknowns})
            continue
        height = product(part.factors) * sum(part.signs)
        if height in map(Ratio.generator, fishery.states):
            walls.append(Wall(height, "extinction"))
        else:
            is_switch = any(factor in fishery.piece.switches for factor in part.factors)
            walls.append(Wall(height, "threshold" if is_switch else "bound", 0 in part.signs))
    return [wall for wall in walls if not (wall.is_allowed and _has_strict_twin(wall, walls))], rest


def _has_strict_twin(wall: Wall, walls: Sequence[Wall]) -> bool:
    return any(other.height == wall.height and not other.is_allowed for other in walls)


@dataclass(frozen=True)
class Search:
    """For the maxima of the catch on some walls. `scaled` gives the states that new unknowns stand in for."""

    fishery: Fishery
    active: tuple[Wall, ...]
    context: Formula
    scaled: dict[sp.Expr, Ratio] = field(default_factory=dict)

    @cached_property
    def unknowns(self) -> list[sp.Symbol]:
        own = self.fishery.unknowns
        fresh = {symbol for value in self.scaled.values() for symbol in value.symbols} - {*own}
        return [*(u for u in own if u not in self.scaled), *sorted(fresh, key=str)]

    @cached_property
    def inside(self) -> Formula:
        ratios = (Ratio.generator(u) for u in self.unknowns if u not in self.fishery.unknowns)
        return restrict_formula(self.context, self.scaled) & all_of(map(positive, ratios))

    @cached_property
    def gain(self) -> Ratio:
        return restrict(self.fishery.gain, self.scaled)

    @cached_property
    def constraints(self) -> list[Ratio]:
        known = Known(self.fishery.bounds & self.inside)
        balances = (may_vanish(restrict(balance, self.scaled), known) for balance in self.fishery.balances)
        return [*balances, *(wall.height for wall in self.active)]

    @property
    def level(self) -> Formula:
        return self.inside & all_of(map(zero, self.constraints))

    @cached_property
    def options(self) -> list[Pivot]:
        return pivots([gradient(own, self.unknowns) for own in self.constraints], self.level)

    @cached_property
    def stationary(self) -> list[Ratio]:
        return dependence(self.options, gradient(self.gain, self.unknowns))

    def run(self) -> Iterator[Solution | Step]:
        if is_impossible(self.level):
            return
        equations = [*self.constraints, *self.stationary]
        for found in solutions(self.fishery.model, equations, self.unknowns, self.inside, [self.gain]):
            if not isinstance(found, Solution):
                yield NOT_ISOLATED if isinstance(found, Component) else found
                continue
            is_maximum, is_untold = self.verdict(found)
            if found.may(is_untold):
                yield UNTOLD
            if own := found.where(is_maximum):
                yield own

    def verdict(self, found: Solution) -> tuple[Formula, Formula]:
        """When a stationary point is a strict maximum, and when that is open."""
        is_maximum, is_untold = FALSE, TRUE
        for pivot in usable(self.options, found):
            passes, is_open = self._test(found, is_untold & nonzero(pivot.minor), pivot)
            is_maximum, is_untold = is_maximum | passes, (is_untold & zero(pivot.minor)) | is_open
        return is_maximum, is_untold

    def _test(self, found: Solution, here: Formula, pivot: Pivot) -> tuple[Formula, Formula]:
        """The catch must fall on leaving each wall, and be concave along them."""
        slope = gradient(self.gain, self.unknowns)
        pushes = pivot.multipliers(slope)[len(self.fishery.states) :] if self.active else []
        falls, does_not_rise = all_of(map(positive, pushes)), all_of(map(nonnegative, pushes))
        is_maximum, is_open = FALSE, here & falls
        for passes, is_silent in maximum_tests(self.gain, pivot, self.unknowns) if found.may(is_open) else ():
            is_maximum |= is_open & passes if found.may(is_open & passes) else FALSE
            is_open &= is_silent
            if not (left := found.where(is_open)) or left.is_long:
                break
        return is_maximum, is_open | (here & does_not_rise & ~falls)

    def point(self, found: Solution) -> HarvestPoint:
        def value(ratio: Ratio) -> sp.Expr:
            return found.value(restrict(ratio, self.scaled))

        fishery = self.fishery
        effort, state = (
            ByName({v: value(Ratio.generator(v)) for v in own}) for own in (fishery.efforts, fishery.states)
        )
        return HarvestPoint(effort, state, value(fishery.gain), found.exists, found.defined_by)

    def limit(self, found: Solution) -> HarvestPoint:
        point, wall = self.point(found), min(self.active, key=lambda own: (own.is_allowed, own.kind != "extinction"))
        among = point.state if wall.kind == "extinction" else point.effort
        return replace(point, limit=wall.kind, lost=tuple(v for v, value in among.items() if value == 0))


def search_on(fishery: Fishery, active: Sequence[Wall], scaled: dict[sp.Expr, Ratio] | None = None) -> Search:
    walls, rest = walls_of(fishery)
    zeros = [*(wall.height for wall in active), *map(Ratio.generator, scaled or ())]
    others = all_of(positive(wall.height) for wall in walls if wall.height not in zeros)
    return Search(fishery, tuple(active), rest & others & fishery.smooth, scaled or {})


def with_type(fishery: Fishery, found: Solution, point: HarvestPoint) -> HarvestPoint:
    rest = found.as_equilibrium(fishery.model, fishery.piece)
    always = (name for name, own in rest.conditions.items() if own is sp.true and name != "stable")
    return replace(point, type=rest.type or next(always, None), stable=rest.when_stable)


def unsearched(fishery: Fishery) -> Iterator[Progress]:
    """The equilibria at which derivatives say nothing."""
    resting = fishery.bounds & all_of(map(zero, fishery.balances))
    if not is_impossible(resting & fishery.piece.defined & ~fishery.smooth):
        yield Progress("gap", step("Equilibria at which the rates are not smooth were not searched."))
    if not is_impossible(fishery.bounds & fishery.piece.unmodelled):
        yield Progress("gap", step("A power whose exponent may be whole is taken only at a positive base."))
    edges = [p for p in walls_of(fishery)[1].polynomials if p.symbols & {*fishery.unknowns}]
    if not all(is_impossible(resting & zero(edge)) for edge in edges):
        yield Progress("gap", ODD_BOUND)


def maxima(fishery: Fishery, others: Sequence[Fishery]) -> Iterator[Progress]:
    """Inside the bounds, and on those walls that belong to them. `others` are the other pieces."""
    yield from unsearched(fishery)
    closed = [wall for wall in walls_of(fishery)[0] if wall.is_allowed]
    for active in (own for size in range(len(closed) + 1) for own in combinations(closed, size)):
        search = search_on(fishery, active)
        for found in search.run():
            if isinstance(found, Step):
                yield Progress("gap", found)
            elif any(wall.kind == "threshold" for wall in active):
                yield from _on_threshold(search, found, others)
            else:
                yield Progress("maxima", point := search.point(found), point)
                yield Progress("maxima", with_type(fishery, found, point), point)


def _on_threshold(search: Search, found: Solution, others: Sequence[Fishery]) -> Iterator[Progress]:
    """A maximum of one side. Where the branch goes on across the line, it must be one of the other side too."""
    heights = [sign * wall.height for wall in search.active for sign in (1, -1)]
    is_maximum, is_attained, is_untold = TRUE, search.fishery.piece.region, FALSE
    for other in others:
        if not found.may(goes_on := other.bounds & all_of(map(zero, other.balances))):
            continue
        across = search_on(other, [wall for wall in walls_of(other)[0] if wall.height in heights])
        is_alike = across.inside & zero(across.gain - search.gain)
        is_stationary = all_of(map(zero, across.stationary))
        passes, is_open = across.verdict(found)
        is_maximum &= ~goes_on | (is_alike & is_stationary & passes)
        is_untold |= goes_on & (~is_alike | (is_stationary & is_open))
        is_attained |= goes_on
    if found.may(is_untold):
        yield Progress("gap", AT_THRESHOLD)
    if own := found.where(is_maximum & is_attained):
        yield Progress("maxima", replace(search.point(own), type="border"))
    if own := found.where(~is_attained):
        yield Progress("limits", search.limit(own))


def limits(fishery: Fishery) -> Iterator[Progress]:
    """No claim is made that these are all: a branch may also end in a pole, or run off to infinity."""
    walls, searches = walls_of(fishery)[0], []
    for active in (own for size in range(1, len(fishery.efforts) + 1) for own in combinations(walls, size)):
        if not all(wall.is_allowed for wall in active):
            searches.append(search_on(fishery, active))
    faces = invariant_faces(fishery.piece, fishery.states)
    for first, *others in (f for f in faces if len(f) > 1 and not any({*smaller} < {*f} for smaller in faces)):
        # The stages of one species vanish together. In their ratios to the first, that is a simple wall.
        scaled = {v: Ratio.generator(first) * Ratio.generator(sp.Dummy(f"{v}_ratio")) for v in others}
        searches.append(search_on(fishery, [Wall(Ratio.generator(first), "extinction")], scaled))
    if len(fishery.efforts) == 1:
        size = len(fishery.states)
        steadiness = determinant([[-entry for entry in row[:size]] for row in fishery.slopes])  # > 0 where stable
        if all(steadiness != wall.height for wall in walls):
            searches.append(search_on(fishery, [Wall(steadiness, "fold")]))
    for search in searches:
        try:
            yield from (Progress("limits", search.limit(own)) for own in search.run() if isinstance(own, Solution))
        except ZeroDivisionError:  # the wall lies in a pole
            continue
