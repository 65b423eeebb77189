"""Exact sample points of a formula, on surfaces and in thin regions too, with no rejected draws.

A walk starts from a point that the solver or the guided search found, and tries to move one free variable at a time.
A move that would leave the set is shortened, and then dropped.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle, islice
from typing import NamedTuple

from flint import fmpq

from symharvest.algebra.deciding.decision import NORMAL, decide_chart
from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.sampling.sampler import Sampler, rounded
from symharvest.algebra.signs.charts import charts
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import Formula, Signs
from symharvest.runtime.budget import timed

# Both lists start simple, and the sizes ascend, so that shrinking a counterexample is a binary search.
SIZES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 50, 100, 1000)
FACTORS = [fmpq(p, q) for p, q in ((1, 1), (1, 1), (3, 2), (2, 3), (4, 3), (3, 4), (5, 4), (4, 5), (7, 5), (5, 7))]


class Move(NamedTuple):
    size: int  # 0 stays, and k goes to SIZES[k - 1]
    factor: int
    is_inverted: bool
    is_negative: bool  # where both signs are allowed

    def target(self, signs: Signs) -> fmpq:
        magnitude = (SIZES[self.size - 1] * FACTORS[self.factor]) ** (-1 if self.is_inverted else 1)
        return -magnitude if -1 in signs and (self.is_negative or 1 not in signs) else magnitude


@dataclass(frozen=True)
class Walk:
    sampler: Sampler
    start: Point

    @property
    def length(self) -> int:
        """The number of moves that `point` takes."""
        return len(self.sampler.free)

    def point(self, moves: Sequence[Move]) -> Point:
        """One move for each free variable in turn."""
        point = self.start
        if not all(point[variable].is_rational for variable in self.sampler.free):
            return point
        for variable, move in zip(cycle(self.sampler.free), moves):
            signs = self.sampler.signs[variable]
            for value in _toward(point[variable].rational, move.target(signs)) if move.size else ():
                if (moved := self.sampler.moved(point, variable, value, move.factor)) is not None:
                    point = moved
                    break
        return point

    def random_point(self, generator: random.Random) -> Point:
        def move() -> Move:
            indices = generator.randint(1, len(SIZES)), generator.randrange(len(FACTORS))
            return Move(*indices, generator.random() < 0.5, generator.random() < 0.5)

        return self.point([move() for _ in range(self.length * generator.choice((1, 2)))])


def _toward(current: fmpq, target: fmpq) -> Iterable[fmpq]:
    yield target
    here, there = float(current), float(target)
    for digits, share in ((1, 0.4), (2, 0.1), (4, 0.01)):
        yield rounded(here * (there / here) ** share if here * there > 0 else here + share * (there - here), digits)


def walks(formula: Formula, rounds: int = NORMAL) -> list[Walk]:
    """From a few simple points of each chart of a two-valued formula in which one can be found."""
    found = []
    for chart in charts(with_facts(formula)):
        sampler = Sampler(chart)
        starts = list(islice(sampler.search(3, 0), 2))
        if not starts and (answer := decide_chart(chart, rounds)).satisfiable:
            starts = [answer.point]
        found += [Walk(sampler, sampler.simplest(start)) for start in starts]
    return found


@timed
@lru_cache(maxsize=64)
def sample_points(formula: Formula, count: int) -> list[Point]:
    """Seeded, so that the same formula gives the same points. The list is shared, so do not change it."""
    generator, every = random.Random(0), walks(formula)
    return [walk.random_point(generator) for walk in islice(cycle(every), count)]
