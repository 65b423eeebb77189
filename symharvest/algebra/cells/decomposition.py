"""An open cylindrical decomposition: cells that cover the allowed points off some hypersurfaces, with a label each.

Every polynomial keeps its sign on a cell, and a cell is connected. So a label that can change only where one of them
vanishes is known from one rational sample. A set of cells is an integer, with one bit for each.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import Any

from flint import fmpq

from symharvest.algebra.cells.projection import BARRIER, Level
from symharvest.algebra.cells.slices import Sample, Slices, ends, ordered_roots, well_between
from symharvest.algebra.exact.evaluation import evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula, all_of, positive

Root = tuple[int, int]  # a polynomial of a level, and a rank among its real roots
Bounds = tuple[Root | None, Root | None]


@dataclass(eq=False)
class Cell:
    label: Any
    size = 1


@dataclass(eq=False)
class Stack:
    """The line of one variable over a sample of those before it, cut into sectors by `roots`.

    `leads` are the signs of the leading coefficients. `above` holds what stands on each sector, or None outside the
    allowed set.
    """

    base: Sample
    roots: list[Root]
    brackets: list[tuple[fmpq, fmpq]]
    leads: list[int]
    samples: list[fmpq]
    above: list[Any] = field(default_factory=list)

    @cached_property
    def size(self) -> int:
        return sum(part.size for part in self.above if part)

    @cached_property
    def bounds(self) -> list[Bounds]:
        return list(pairwise([None, *self.roots, None]))

    def passed(self, polynomial: int) -> list[int]:
        """For each sector, how many roots of this polynomial lie below it."""
        return list(accumulate((index == polynomial for index, _ in self.roots), initial=0))

    def signs(self, polynomial: int) -> list[int]:
        """On each sector. Every root is simple."""
        passed = self.passed(polynomial)
        return [self.leads[polynomial] * (-1) ** (passed[-1] - own) for own in passed]


class Decomposition:
    """`label` is called with a rational value for each of `variables`."""

    def __init__(self, levels: Sequence[Level], allowed: Formula, label: Callable[[Sample], Hashable]) -> None:
        self.levels, self._label = levels, label
        self.variables = names = [level.variable for level in levels]
        self._slices = [[Slices(p, own.variable, names[:k]) for p in own.causes] for k, own in enumerate(levels)]
        self._causes = [list(level.causes.values()) for level in levels]
        self._walls = [
            all_of(part for part in allowed.conjuncts if max(map(names.index, part.generators)) == k)
            for k in range(len(levels))
        ]
        self.stacks: list[list[Stack]] = [[] for _ in levels]
        self.whole = self._stack((), {})

    def _stack(self, base: Sample, known: dict[Bounds, Any]) -> Stack:
        """`known` has what stands on the sectors that go on from the neighbouring stack."""
        depth = len(base)
        polynomials = [own.at(base) for own in self._slices[depth]]
        balls, ranks, roots = ordered_roots(polynomials), [0] * len(polynomials), []
        for _, index in balls:
            roots.append((index, ranks[index]))
            ranks[index] += 1
        brackets = [ends(ball) for ball, _ in balls]
        leads = [1 if polynomial.leading_coefficient() > 0 else -1 for polynomial in polynomials]
        stack = Stack(base, roots, brackets, leads, [])
        gaps = zip([None, *(high for _, high in brackets)], [*(low for low, _ in brackets), None], strict=True)
        for bounds, gap, is_allowed in zip(stack.bounds, gaps, self._allowed(stack), strict=True):
            stack.samples.append(well_between(*gap) if is_allowed else fmpq(0))
            sample = (*base, stack.samples[-1])
            if not is_allowed:
                stack.above.append(None)
            elif bounds in known:
                stack.above.append(known[bounds])
            elif len(sample) == len(self.levels):
                stack.above.append(Cell(self._label(sample)))
            else:
                previous = stack.above[-1] if stack.above else None
                stack.above.append(self._stack(sample, self._going_on(previous, depth, bounds[0])))
        self.stacks[depth].append(stack)
        return stack

    def _allowed(self, stack: Stack) -> list[bool]:
        """A wall of this level may also hold polynomials of the earlier ones."""
        depth, sectors = len(stack.base), len(stack.bounds)
        point = dict(zip(self.variables, map(Algebraic.of, stack.base), strict=False))
        signs = {
            p: [evaluate(p, point).sign()] * sectors if index is None else stack.signs(index)
            for p, index in self._wall_polynomials[depth].items()
        }
        rows = ({p: own[sector] for p, own in signs.items()} for sector in range(sectors))
        return [self._walls[depth].holds(row.__getitem__) for row in rows]

    @cached_property
    def _wall_polynomials(self) -> list[dict[Ratio, int | None]]:
        return [
            {p: level.polynomials.index(p) if p in level.causes else None for p in walls.polynomials}
            for level, walls in zip(self.levels, self._walls, strict=True)
        ]

    @cached_property
    def wall_at_zero(self) -> list[int | None]:
        """For each level whose variable is positive, the index of that variable among its polynomials."""
        return [
            level.polynomials.index(Ratio.generator(level.variable))
            if positive(Ratio.generator(level.variable)) in walls.strict().conjuncts
            else None
            for level, walls in zip(self.levels, self._walls, strict=True)
        ]

    def _going_on(self, previous: Stack | None, depth: int, crossed: Root | None) -> dict[Bounds, Any]:
        """A sector goes on across a root of the level below, unless its own two bounds end or meet there."""
        if previous is None or crossed is None or BARRIER in (causes := self._causes[depth][crossed[0]]):
            return {}
        return {
            bounds: part
            for bounds, part in zip(previous.bounds, previous.above, strict=True)
            if part and _are_untouched(bounds, causes)
        }

    @property
    def everything(self) -> int:
        return (1 << self.whole.size) - 1

    def cells(self, depth: int, chosen: Callable[[Stack], Sequence[Any]]) -> int:
        """Those over the sectors that are `chosen` in each stack of one level."""

        @cache
        def of(stack: Stack) -> int:
            bits = shift = 0
            flags = chosen(stack) if len(stack.base) == depth else stack.above
            for part, is_chosen in zip(stack.above, flags, strict=True):
                if part:
                    own = of(part) if len(stack.base) < depth else (1 << part.size) - 1 if is_chosen else 0
                    bits, shift = bits | own << shift, shift + part.size
            return bits

        return of(self.whole)

    def labelled(self, labels: Callable[[Stack], Sequence[Any]]) -> dict[Any, int]:
        """The cells by a label that is given for each sector of a last stack."""
        every = {stack: labels(stack) for stack in self.stacks[-1]}
        kinds = dict.fromkeys(
            k for stack, own in every.items() for k, part in zip(own, stack.above, strict=True) if part
        )

        def cells_of(kind: Hashable) -> int:
            return self.cells(len(self.levels) - 1, lambda stack: [own == kind for own in every[stack]])

        return {kind: cells_of(kind) for kind in kinds}

    def neighbours(self, first: Any, second: Any) -> Iterator[tuple[Stack, int, Stack, int]]:
        """Of two stacks side by side: the sectors of their last stacks that have the same bounds all the way up."""
        for index, bounds in enumerate(first.bounds):
            if bounds in second.bounds:
                own, other = first.above[index], second.above[position := second.bounds.index(bounds)]
                if isinstance(own, Cell) and other:
                    yield first, index, second, position
                elif own and other:
                    yield from self.neighbours(own, other)


def _are_untouched(bounds: Bounds, causes: set[frozenset[int]]) -> bool:
    own = {root[0] for root in bounds if root}
    return not any(cause <= own for cause in causes)
