"""Exact sample points of a formula, on surfaces and in thin regions too, with no rejected draws.

A walk starts from a point that the solver or the guided search found, and tries to move one free variable at a time.
A move that would leave the set is shortened, and then dropped.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from flint import fmpq

from symharvest.algebra.charts import charts
from symharvest.algebra.decision import NORMAL, decide_chart
from symharvest.algebra.evaluation import Point
from symharvest.algebra.facts import with_facts
from symharvest.algebra.formula import Formula
from symharvest.algebra.sampling import Sampler, rounded

LARGEST_DIGIT, DECADES = 9, 3
Move = (
    tuple[int, int, int, bool] | None
)  # (e, q, p, sign): to 10^e · p/q, negative if that is allowed and asked for; or stay


@dataclass(frozen=True)
class Walk:
    sampler: Sampler
    start: Point

    @property
    def length(self) -> int:
        """The number of moves that `point` takes."""
        return len(self.sampler.free)

    def point(self, moves: Sequence[Move]) -> Point:
        point = self.start
        if not all(point[variable].is_rational for variable in self.sampler.free):
            return point
        values = {variable: point[variable].rational for variable in self.sampler.free}
        for variable, move in zip(cycle(self.sampler.free), moves):
            if move is None:
                continue
            decade, below, above, is_negative = move
            signs = self.sampler.signs[variable]
            target = (
                fmpq(above, below) * fmpq(10) ** decade * (-1 if -1 in signs and (is_negative or 1 not in signs) else 1)
            )
            for value in _toward(values[variable], target):
                if (moved := self.sampler.point_at({**values, variable: value}, above)) is not None:
                    point, values[variable] = moved, value
                    break
        return point

    def random_point(self, generator: random.Random) -> Point:
        def move() -> Move:
            digits = generator.randint(1, LARGEST_DIGIT), generator.randint(1, LARGEST_DIGIT)
            return max(-DECADES, min(DECADES, round(generator.gauss(0, 0.9)))), *digits, generator.random() < 0.5

        return self.point([move() for _ in range(self.length * (1 + (generator.random() < 0.5)))])


def _toward(current: fmpq, target: fmpq) -> Iterable[fmpq]:
    yield target
    here, there = float(current), float(target)
    for digits, share in ((2, 0.25), (4, 0.02)):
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


def sample_points(formula: Formula, count: int) -> list[Point]:
    """Seeded, so that the same formula gives the same points."""
    generator, every = random.Random(0), walks(formula)
    return [walk.random_point(generator) for walk in islice(cycle(every), count)]
