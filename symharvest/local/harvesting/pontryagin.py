"""The stationary solutions of Pontryagin's conditions for a discounted profit, in current values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative
from symharvest.algebra.signs.formula import Formula, all_of, nonzero, positive, zero
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Step, step
from symharvest.derivation.result import ByName
from symharvest.local.finding.side_conditions import Solution, solutions
from symharvest.local.harvesting.fishery import Fishery
from symharvest.local.harvesting.harvest_results import HarvestPoint, Progress, costate
from symharvest.local.harvesting.lagrange import Pivot, dependence, gradient, is_semidefinite, pivots, usable
from symharvest.local.harvesting.yields import unsearched, walls_of, with_type

NOT_ISOLATED = step("Pontryagin's conditions hold along a whole curve of equilibria, which is not listed.")
ABNORMAL = step("A point at which the conditions do not determine the costates is not listed.")
ON_A_WALL = step("Solutions at a bound on the states or efforts, or on a switching line, are not listed.")


@dataclass(frozen=True)
class Control:
    """The problem of maximising the integral of exp(-discount t) times the gain."""

    fishery: Fishery
    discount: Ratio

    @cached_property
    def costates(self) -> list[sp.Symbol]:
        return list(map(costate, self.fishery.states))

    @cached_property
    def hamiltonian(self) -> Ratio:
        total: Ratio = self.fishery.gain + dot(
            list(map(Ratio.generator, self.costates)), list(self.fishery.piece.field)
        )
        return total

    @cached_property
    def adjoint(self) -> list[Ratio]:
        slopes = gradient(self.hamiltonian, self.fishery.states)
        return [self.discount * Ratio.generator(own) - slope for own, slope in zip(self.costates, slopes, strict=True)]

    @cached_property
    def switching(self) -> list[Ratio]:
        return gradient(self.hamiltonian, self.fishery.efforts)

    @cached_property
    def curvature(self) -> list[list[Ratio]]:
        return [gradient(own, self.fishery.efforts) for own in self.switching]

    @property
    def is_linear(self) -> bool:
        return all(entry.is_zero for row in self.curvature for entry in row)

    def _in_time(self, value: Ratio) -> Ratio:
        """The derivative of exp(-δt) times the value, in current terms."""
        slope = gradient(value, [*self.fishery.states, *self.costates])
        change: Ratio = dot(slope, [*self.fishery.piece.field, *self.adjoint]) - self.discount * value
        return change

    @cached_property
    def kelley(self) -> tuple[list[list[Ratio]], list[list[Ratio]]]:
        """How the first and the second time derivatives of the switching functions depend on the efforts."""
        first = list(map(self._in_time, self.switching))
        efforts = self.fishery.efforts
        return [gradient(own, efforts) for own in first], [gradient(self._in_time(own), efforts) for own in first]

    def legendre_clebsch(self, costates: list[Ratio]) -> Formula:
        """For a singular control, the generalised condition of Kelley, with that of Goh for several efforts."""
        values = dict(zip(self.costates, costates, strict=True))

        def there(matrix: list[list[Ratio]], sign: int = 1) -> list[list[Ratio]]:
            return [[sign * entry.substitute(values) for entry in row] for row in matrix]

        if not self.is_linear:
            return is_semidefinite(there(self.curvature, -1))
        first, second = map(there, self.kelley)
        symmetric = [[(entry + second[j][i]) / 2 for j, entry in enumerate(row)] for i, row in enumerate(second)]
        return all_of(zero(entry) for row in first for entry in row) & is_semidefinite(symmetric)

    @cached_property
    def inside(self) -> Formula:
        walls, rest = walls_of(self.fishery)
        working = all_of(positive(Ratio.generator(effort)) for effort in self.fishery.efforts)
        return rest & all_of(positive(wall.height) for wall in walls) & working & self.fishery.smooth

    @cached_property
    def options(self) -> list[Pivot]:
        """At rest the conditions are linear in the costates: ∇Π + λ(J - δI, f_E) = 0."""
        rows = [
            [entry - self.discount if i == j else entry for j, entry in enumerate(row)]
            for i, row in enumerate(self.fishery.slopes)
        ]
        return pivots(rows, self.inside & all_of(map(zero, self.fishery.balances)))

    @cached_property
    def slope(self) -> list[Ratio]:
        return gradient(self.fishery.gain, self.fishery.unknowns)

    @cached_property
    def conditions(self) -> list[Ratio]:
        """With the costates eliminated."""
        return dependence(self.options, self.slope)

    def solve(self, conditions: list[Ratio]) -> Iterator[Solution | Component | Step]:
        fishery, later = self.fishery, [self.fishery.gain, self.discount]
        return solutions(fishery.model, [*fishery.balances, *conditions], fishery.unknowns, self.inside, later)

    def point(self, found: Solution) -> HarvestPoint:
        fishery = self.fishery
        effort, state = found.values(fishery.efforts), found.values(fishery.states)
        return HarvestPoint(effort, state, found.value(fishery.gain), found.exists, found.defined_by)


def stationary_solutions(control: Control) -> Iterator[Progress]:
    fishery = control.fishery
    yield from unsearched(fishery)
    resting = fishery.bounds & all_of(map(zero, fishery.balances))
    if not all(is_impossible(resting & zero(wall.height)) for wall in walls_of(fishery)[0] if wall.is_allowed):
        yield Progress("gap", ON_A_WALL)
    for found in control.solve(control.conditions):
        if not isinstance(found, Solution):
            yield Progress("gap", NOT_ISOLATED if isinstance(found, Component) else found)
            continue
        left: Solution | None = found
        for pivot in usable(control.options, found):
            if left and (regular := left.where(nonzero(pivot.minor))):
                yield from _described(control, regular, pivot.multipliers(control.slope))
            left = left and left.where(zero(pivot.minor))
        if left:
            yield Progress("gap", ABNORMAL)


def _described(control: Control, found: Solution, costates: list[Ratio]) -> Iterator[Progress]:
    named = ByName(dict(zip(control.fishery.states, map(found.value, costates), strict=True)))
    yield Progress("optimal", key := replace(control.point(found), costates=named), key)
    yield Progress("optimal", typed := with_type(control.fishery, found, key), key)
    second_order = readable.condition(found.when(control.legendre_clebsch(costates)))
    yield Progress("optimal", replace(typed, legendre_clebsch=second_order), key)


def extreme_discounts(control: Control) -> Iterator[Progress]:
    """As δ grows, λ = ∇Π (δI - J)⁻¹ tends to zero, which leaves ∂Π/∂E = 0."""
    fishery = control.fishery
    patient = Control(fishery, Ratio.number(0))
    marginal = [derivative(fishery.gain, effort) for effort in fishery.efforts]
    for kind, conditions in (("myopic", marginal), ("undiscounted", patient.conditions)):
        yield from (
            Progress(kind, patient.point(own)) for own in patient.solve(conditions) if isinstance(own, Solution)
        )
