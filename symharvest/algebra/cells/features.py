"""What a condition can ask about a cell: the sign of a polynomial, or the side of one of its roots."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symharvest.algebra.cells.decomposition import Decomposition, Root, Stack
from symharvest.algebra.exact.evaluation import evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.radicals import square_part


@dataclass(frozen=True)
class Feature:
    """Of a polynomial of one level. With no `root` it is the sign. Otherwise it is the side of that root.

    The roots 0 and 1 of a quadratic are those with -s√D and +s√D, where s²D is its discriminant. In higher degree,
    roots count upward, from the first positive one if the variable is positive. Where a root does not exist, a cell is
    on neither side of it.
    """

    decomposition: Decomposition
    depth: int
    index: int
    root: int | None = None

    @cached_property
    def polynomial(self) -> Ratio:
        return self.decomposition.levels[self.depth].polynomials[self.index]

    @property
    def variable(self) -> sp.Expr:
        return self.decomposition.variables[self.depth]

    @property
    def degree(self) -> int:
        return self.polynomial.degree(self.variable)

    @property
    def counts_from_zero(self) -> bool:
        return self.degree > 2 and self.decomposition.wall_at_zero[self.depth] is not None

    @cached_property
    def _outside(self) -> Ratio:
        c, b, a = self.polynomial.coefficients(self.variable)
        return square_part(b * b - 4 * a * c)[0]

    def rank(self, stack: Stack) -> int:
        """Of its root, among all the real ones."""
        assert self.root is not None
        if self.degree == 2:
            point = dict(zip(self.decomposition.variables, map(Algebraic.of, stack.base), strict=False))
            is_upright = stack.leads[self.index] * evaluate(self._outside, point).sign() > 0
            return self.root if is_upright else 1 - self.root
        zero = self.decomposition.wall_at_zero[self.depth]
        if zero is None or not self.counts_from_zero:
            return self.root
        return self.root + stack.passed(self.index)[stack.roots.index((zero, 0))]

    def sides(self, stack: Stack) -> list[int]:
        if self.root is None:
            return stack.signs(self.index)
        passed, rank = stack.passed(self.index), self.rank(stack)
        return [0 if rank >= passed[-1] else 1 if own > rank else -1 for own in passed]

    @cached_property
    def cells(self) -> dict[int, int]:
        """On the side 1, and on the side -1."""
        sides = {stack: self.sides(stack) for stack in self.decomposition.stacks[self.depth]}

        def on(side: int) -> int:
            return self.decomposition.cells(self.depth, lambda stack: [own == side for own in sides[stack]])

        return {side: on(side) for side in (1, -1)}

    def is_at(self, stack: Stack, root: Root) -> bool:
        return root[0] == self.index and (self.root is None or self.rank(stack) == root[1])


def features_of(decomposition: Decomposition) -> Iterator[Feature]:
    """Of each polynomial that has a root between two allowed sectors. Together they tell any two cells apart."""
    for depth, stacks in enumerate(decomposition.stacks):
        found: dict[Feature, None] = {}
        for stack in stacks:
            for (index, rank), below, above in zip(stack.roots, stack.above, stack.above[1:], strict=False):
                first = Feature(decomposition, depth, index, 0)
                if ((below or above) and len(first.polynomial) > 1) or (below and above):
                    root = abs(rank - first.rank(stack))
                    found |= dict.fromkeys(
                        [Feature(decomposition, depth, index), Feature(decomposition, depth, index, root)]
                    )
        yield from found
