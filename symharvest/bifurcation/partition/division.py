"""The cells that the events cut, gathered by what the equilibria do on them, with a condition for each group."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from statistics import mean
from typing import NamedTuple, TypeVar

import sympy as sp
from flint import fmpq

from symharvest.algebra.cells.comparisons import (
    AtRoot,
    Condition,
    Reading,
    Threshold,
    condition_of,
    cost,
    preferred,
)
from symharvest.algebra.cells.decomposition import Cell, Decomposition, Stack
from symharvest.algebra.cells.describing import clauses, separating
from symharvest.algebra.cells.features import Feature, features_of
from symharvest.algebra.cells.projection import easiest, projected
from symharvest.algebra.cells.slices import Sample
from symharvest.algebra.exact.evaluation import evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula
from symharvest.algebra.signs.inspection import Known
from symharvest.bifurcation.partition.branches import Branch, Event
from symharvest.bifurcation.partition.standings import Gauge, Inspector, Standing

LONGEST_UNGAUGED = 12  # terms
K = TypeVar("K", bound=Hashable)
Outcome = tuple[tuple[Standing, ...], ...]  # by branch


class Case(NamedTuple):
    """Along a varied parameter an outcome may return, and each `occurrence` is a case of its own."""

    outcome: Outcome
    occurrence: int = 0

    @property
    def counts(self) -> tuple[int, int, int]:
        """Of the interior equilibria, the stable ones among them, and the stable ones on the boundary."""
        found = Counter(standing for own in self.outcome for standing in own)
        stable = found[Standing(True, True)]
        return stable + found[Standing(True, False)], stable, found[Standing(False, True)]

    @property
    def rank(self) -> tuple[int, ...]:
        """From extinction to coexistence, and from stable to unstable."""
        interior, stable, on_boundary = self.counts
        return interior, -stable, -on_boundary, *map(len, self.outcome)


@dataclass(frozen=True)
class Crossing:
    """A place where a feature parts two cases: the root after the sector `position` of a stack."""

    cases: tuple[Case, Case]
    stack: Stack
    position: int
    sample: Sample  # of a cell beside it


class Division:
    def __init__(
        self,
        branches: Sequence[Branch],
        events: Sequence[Event],
        parameters: Sequence[sp.Expr],
        allowed: Formula,
        varied: sp.Expr | None,
        limit: int | None = None,
    ) -> None:
        self.varied = varied
        self.borders = list(dict.fromkeys(p for event in events if not event.is_silent for p in event.borders))
        last = varied or easiest(parameters, self.borders)
        gauged = dict(_gauged(events, last))
        self._splits = varied is not None and not gauged  # only thresholds can tell the returns of an outcome apart
        needed = [p for own in gauged.values() for p in own if 0 in Known(allowed).of_factor(p)]
        levels = projected([*self.borders, *needed], parameters, allowed, last, limit)
        names = [level.variable for level in levels]
        inspectors, gauges = [Inspector(own, names) for own in branches], [Gauge(own, names) for own in gauged]

        def label(sample: Sample) -> tuple[Outcome, tuple[int, ...]]:
            return tuple(own.standings(sample) for own in inspectors), tuple(own.sign(sample) for own in gauges)

        self.cells = Decomposition(levels, allowed, label)
        self._rows = {stack: self._row(stack) for stack in self.cells.stacks[-1]}
        self.features = list(features_of(self.cells))
        for position, (quantity, (border, *_)) in enumerate(gauged.items()):
            index = levels[-1].polynomials.index(border)
            self.features.append(Reading(self.cells, len(levels) - 1, index, quantity=quantity, position=position))

    def _row(self, stack: Stack) -> list[Case | None]:
        """The case of each sector of a last stack."""
        seen, row = Counter[Hashable](), []
        for outcome, run in groupby(stack.above, lambda cell: cell and cell.label[0]):
            row += [None if outcome is None else Case(outcome, seen[outcome])] * len(list(run))
            seen[outcome] += self._splits
        return row

    @cached_property
    def sequences(self) -> dict[Stack, tuple[Case, ...]]:
        return {stack: tuple(case for case, _ in groupby(row) if case) for stack, row in self._rows.items()}

    @cached_property
    def cases(self) -> dict[Case, int]:
        """With their cells, in the order in which they come along the varied parameter, or else by their counts."""
        found: dict[Case, int] = self.cells.labelled(self._rows.__getitem__)
        order = sorted(found, key=lambda case: case.rank)
        if self.varied is not None:
            orders = {*self.sequences.values()}
            places = {case: [(own.index(case) + 0.5) / len(own) for own in orders if case in own] for case in order}
            order.sort(key=lambda case: round(mean(places[case]), 9))
            with suppress(CycleError):
                order = _consistent(order, {pair for own in orders for pair in pairwise(own)})
        return {case: found[case] for case in order}

    def described(self, sets: Mapping[K, int], depth: int | None = None) -> tuple[dict[K, Condition], list[Feature]]:
        """Conditions for some sets that cover the cells, and their features. Those stay below any level given."""
        usable = [feature for feature in self.features if depth is None or feature.depth < depth]
        first = preferred(usable, self.borders, self.varied)
        chosen = separating(list(sets.values()), first, (own for own in usable if own not in first), cost)
        everything = self.cells.everything

        def condition(cells: int) -> Condition:
            return condition_of(clauses(cells, everything & ~cells, chosen, cost), chosen, everything)

        return {key: condition(cells) for key, cells in sets.items()}, chosen

    def gathered(self, key: Callable[[Case], K]) -> dict[K, int]:
        found: dict[K, int] = {}
        for case, cells in self.cases.items():
            found[key(case)] = found.get(key(case), 0) | cells
        return found

    def by_sequence(self) -> dict[tuple[Case, ...], int]:
        return self.cells.labelled(lambda stack: [self.sequences[stack]] * len(stack.above))

    def samples(self, case: Case) -> list[Sample]:
        """Those of its cells, the simplest first."""
        found = (
            (*stack.base, value)
            for stack, row in self._rows.items()
            for own, value in zip(row, stack.samples, strict=True)
            if own == case
        )
        return sorted(found, key=lambda sample: sum(int(abs(value.p) * value.q + 1).bit_length() for value in sample))

    def nudged(self, sample: Sample) -> Iterator[Sample]:
        """Points of the same cell, in case the sample lies on a border at which nothing changes."""
        polynomials = [p for level in self.cells.levels for p in level.causes]

        def signs(own: Sample) -> list[int]:
            point = dict(zip(self.cells.variables, map(Algebraic.of, own), strict=True))
            return [evaluate(polynomial, point).sign() for polynomial in polynomials]

        for digits in range(12):
            moved = tuple(value + fmpq(index + 1, 10**digits) for index, value in enumerate(sample))
            if signs(moved) == signs(sample):
                yield moved

    def crossings(self, feature: Feature) -> Iterator[Crossing]:
        for stack in self.cells.stacks[feature.depth]:
            for position, (root, below, above) in enumerate(
                zip(stack.roots, stack.above, stack.above[1:], strict=False)
            ):
                if below and above and feature.is_at(stack, root):
                    is_last = isinstance(below, Cell)
                    pairs = [(stack, position, stack, position + 1)] if is_last else self.cells.neighbours(below, above)
                    for first, i, second, j in pairs:
                        own, other = self._rows[first][i], self._rows[second][j]
                        if own and other and own.outcome != other.outcome:
                            yield Crossing((own, other), stack, position, (*first.base, first.samples[i]))


def _gauged(events: Sequence[Event], last: sp.Expr) -> Iterator[tuple[AtRoot, list[Ratio]]]:
    """Where a border is long and the equilibrium has a closed form, the test at the equilibrium reads better.

    With each come the polynomials that keep its sign fixed on a cell, and the border is the first of them.
    """
    for event in (event for event in events if not event.is_silent):
        hard = [border for border in event.borders if border.degree(last) > 1 and len(border) > LONGEST_UNGAUGED]
        match event.branch.polynomials if event.branch and hard else []:
            case [(unknown, quadratic)] if quadratic.degree(unknown) == 2 and event.value.degree(unknown):
                roots = [Threshold(quadratic, unknown, number) for number in (0, 1)]
                values = [quadratic.resultant(event.value, unknown), *roots[0].surd, roots[0].coefficients[-1]]
                fixing = [*hard, *(factor for value in values for factor in value.irreducibles())]
                yield from ((AtRoot(event.value, root), fixing) for root in roots if event.kind != "fold")


def _consistent(order: list[Case], pairs: set[tuple[Case, Case]]) -> list[Case]:
    """The nearest order in which the first of each pair comes before the second."""
    sorter = TopologicalSorter({case: [first for first, second in pairs if second == case] for case in order})
    sorter.prepare()
    ready: list[Case] = []
    found = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=order.index)
        found.append(ready.pop(0))
        sorter.done(found[-1])
    return found
