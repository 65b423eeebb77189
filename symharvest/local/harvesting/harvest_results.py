"""The results of a harvesting analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.abbreviations import abbreviated
from symharvest.derivation.blocks import (
    BREAK,
    Block,
    Compound,
    Equation,
    Label,
    Step,
    Text,
    heading,
    listed,
    step,
    text,
)
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.result import ByName, Result
from symharvest.local.equilibrium_results import type_phrase
from symharvest.model.model import Model

YIELD, PROFIT, HAMILTONIAN = Label("Y", "Y"), Label("Pi", r"\Pi"), Label("H", r"\mathcal{H}")


def costate(state: sp.Symbol) -> Label:
    return Compound("lambda_#1", r"\lambda_{#1}", state)


@dataclass(frozen=True, repr=False)
class HarvestPoint(Result):
    """Efforts, with an equilibrium that they hold, and the catch or the profit there as `value`.

    `type` and `stable` are those under constant effort. `type` is None where it depends on parameters, and `stable`
    where it is not known. A coordinate with no closed form stands for itself, and is a root of `defined_by`.
    A point that the catch only approaches says what ends the growth as `limit`, and which states or efforts are zero
    there as `lost`. Only a solution of Pontryagin's conditions has `costates` and `legendre_clebsch`.
    """

    effort: ByName[sp.Symbol, sp.Expr]
    state: ByName[sp.Symbol, sp.Expr]
    value: sp.Expr
    exists: sp.Basic = sp.true
    defined_by: tuple[sp.Expr, ...] = ()
    type: str | None = None
    stable: sp.Basic | None = None
    limit: Literal["extinction", "fold", "threshold", "bound"] | None = None
    lost: tuple[sp.Symbol, ...] = ()
    costates: ByName[sp.Symbol, sp.Expr] = ByName()  # noqa: RUF009 - it is read-only
    legendre_clebsch: sp.Basic | None = None

    def place(self, opening: str | Text, name: Label) -> list[Step]:
        solved = [Equation(v, value) for v, value in {**self.effort, **self.state}.items() if v != value]
        shown = [*solved, *(Equation(costate(v), own) for v, own in self.costates.items()), Equation(name, self.value)]
        steps = [step("{}", opening, show=shown)]
        if self.defined_by:
            steps.append(step("where", show=[Equation(p, sp.S.Zero) for p in self.defined_by]))
        if self.exists is not sp.true:
            steps.append(step("This holds when", show=[self.exists]))
        return steps

    def behaviour(self) -> list[Step]:
        """Under constant effort."""
        opening = "Under constant effort this equilibrium is"
        if self.type:
            warning = ", so that effort does not sustain it" * (self.stable is sp.false)
            return [step("{} {}{}.", opening, type_phrase(self.type), warning)]
        if self.stable in (sp.true, sp.false):
            return [step("{} {}.", opening, "stable" if self.stable is sp.true else "never stable by linearisation")]
        return [] if self.stable is None else [step("{} stable when", opening, show=[self.stable])]

    def second_order(self) -> list[Step]:
        if self.legendre_clebsch is sp.false:
            return [step("The Legendre–Clebsch condition fails, so resting here is not optimal.")]
        if self.legendre_clebsch is sp.true:
            return [step("The Legendre–Clebsch condition holds.")]
        needed = [self.legendre_clebsch] if self.legendre_clebsch is not None else []
        return [step("The Legendre–Clebsch condition holds when", show=needed)] if needed else []

    def ending(self) -> Text:
        zeros = listed(Equation(v, sp.S.Zero) for v in self.lost)
        return {
            "extinction": text("{} {} lost", listed(self.lost), "is" if len(self.lost) == 1 else "are"),
            "fold": text("a fold, where the branch that can be stable ends"),
            "threshold": text("the equilibrium meets a switching line"),
            "bound": zeros if self.lost else text("a bound on the states or efforts is reached"),
        }[self.limit or "bound"]

    def summary(self) -> Sequence[Block]:
        opening = text("The catch grows until {}, at", self.ending()) if self.limit else "The point is"
        found = [*self.place(opening, PROFIT if self.costates else YIELD), *self.behaviour(), *self.second_order()]
        return abbreviated(found)


@dataclass(frozen=True, repr=False)
class Harvest(Result):
    """What harvesting can achieve at an equilibrium at which every state is positive.

    `maxima` are the local maxima of the catch, and `limits` the ends of branches towards which it grows. `optimal`
    holds the stationary solutions of Pontryagin's necessary conditions, which are candidates only. `undiscounted` and
    `myopic` solve the limits of those conditions for no discount and for an infinite one. `complete` is true only with
    a proof that `maxima` and `optimal` miss nothing.
    """

    model: Model
    efforts: tuple[sp.Symbol, ...]
    catch: sp.Expr | None
    profit: sp.Expr | None
    discount: sp.Expr | None
    maxima: tuple[HarvestPoint, ...]
    limits: tuple[HarvestPoint, ...]
    optimal: tuple[HarvestPoint, ...]
    undiscounted: tuple[HarvestPoint, ...]
    myopic: tuple[HarvestPoint, ...]
    complete: bool
    notes: tuple[Step, ...] = ()
    steps: tuple[tuple[str, Step], ...] = ()  # each with the part that it precedes

    def summary(self) -> Sequence[Block]:
        return self._blocks(("rule",))

    def derivation(self) -> Sequence[Block]:
        return self._blocks(("yield", "control", "rule", "undiscounted", "myopic"))

    def closing(self) -> list[Step]:
        return [*self.notes, step("The list is complete." if self.complete else "The list is not proved complete.")]

    def _blocks(self, shown: Sequence[str]) -> Sequence[Block]:
        def steps(*parts: str) -> list[Step]:
            return [own for part, own in self.steps if part in parts and part in shown]

        blocks: list[Block] = []
        if self.catch is not None:
            blocks += [heading("Sustainable yield", level=2), *steps("yield"), BREAK, *self._yield()]
        if self.profit is not None:
            blocks += [heading("Discounted profit", level=2), *steps("control"), BREAK, *steps("rule"), BREAK]
            blocks += self._candidates()
            blocks += [*steps("undiscounted"), *_each("With no discount, the solution is", self.undiscounted), BREAK]
            blocks += [*steps("myopic"), *_each("With an infinite discount, the solution is", self.myopic), BREAK]
        return kept_apart(abbreviated([*blocks, *self.closing()]), self.model.vocabulary.names)

    def _yield(self) -> list[Block]:
        blocks: list[Block] = []
        if not self.maxima:
            known = "The catch has no local maximum" if self.complete else "No local maximum of the catch was found"
            blocks += [step("{} while every state is positive.", known), BREAK]
        for point in self.maxima:
            blocks += [*point.place("The sustainable yield has a local maximum at", YIELD), *point.behaviour(), BREAK]
        for point in self.limits:
            blocks += [*point.place(text("The yield grows until {}, at", point.ending()), YIELD)]
            if self.maxima and _exceeds(point, self.maxima):
                blocks.append(step("That is more than at any maximum above."))
            blocks.append(BREAK)
        return blocks

    def _candidates(self) -> list[Block]:
        if not self.optimal:
            known = "has" if self.complete else "was found to have"
            return [step("The problem {} no stationary solution with positive states and efforts.", known), BREAK]
        blocks: list[Block] = []
        for point in self.optimal:
            blocks += point.place("Pontryagin's conditions have the stationary solution", PROFIT)
            if point.value.is_number and as_float(point.value) < 0:
                blocks.append(step("The profit there is negative."))
            blocks += [*point.behaviour(), *point.second_order(), BREAK]
        return [*blocks, step("These conditions are necessary only, so optimality is not proved."), BREAK]


def _each(opening: str, points: Sequence[HarvestPoint]) -> list[Step]:
    opening = opening.replace("the solution", "one solution") if len(points) > 1 else opening
    return [own for point in points for own in point.place(opening, PROFIT)]


def _exceeds(point: HarvestPoint, others: Sequence[HarvestPoint]) -> bool:
    values = [own.value for own in (point, *others)]
    return all(v.is_number for v in values) and as_float(values[0]) > max(map(as_float, values[1:])) * (1 + 1e-12)


@dataclass(frozen=True)
class Progress:
    """One message of an analysis that may be stopped at any time. A later one with the same `key` refines it."""

    kind: str  # a list of Harvest, "gap", "remark", "step", or "done" once `maxima` or `optimal` is finished
    content: Any = None
    key: Any = None
