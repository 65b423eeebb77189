"""Exact points of a chart: drawn at random, found by a guided search, and rounded to simple rationals."""

import math
import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy as sp
from flint import fmpq

from symharvest.algebra.exact.evaluation import Point, Undefined, evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import ordered
from symharvest.algebra.signs.charts import Chart
from symharvest.algebra.signs.formula import ANY_SIGN, TRUE, ZERO, Formula, all_of
from symharvest.algebra.signs.inspection import Known
from symharvest.algebra.solving.real_solutions import some_solutions

SIMPLE = [fmpq(p, q) for p in (1, 2, 3, 4, 5, 10) for q in (1, 2, 3, 4, 5, 10) if math.gcd(p, q) == 1]
_TIE = 1e-9  # between two counts of digits


class Sampler:
    """Rational values of the `free` variables determine finitely many points of the chart."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.equations = chart.equations
        self._parts: dict[sp.Expr, Formula] = {}
        self.dependent: list[sp.Expr] = []
        for equation in sorted(self.equations, key=lambda e: len(e.degrees)):
            unused = [g for g in equation.degrees if g not in self.dependent]
            self.dependent += sorted(unused, key=lambda g: (g.is_Symbol, equation.degree(g)))[:1]
        variables = {*chart.formula.generators, *(g for value in chart.solved.values() for g in value.degrees)}
        self.free = [variable for variable in ordered(variables) if variable not in self.dependent]
        stated = Known(chart.formula).variables
        self.signs = {variable: stated.get(variable, ANY_SIGN) for variable in self.free}

    def point_at(self, values: Mapping[sp.Expr, fmpq], choice: int = 0) -> Point | None:
        """A point of the chart with these free values, checked exactly. `choice` picks among several."""
        point = {variable: Algebraic.of(value) for variable, value in values.items()}
        if self.dependent:
            equations = [equation.substitute(values) for equation in self.equations]
            candidates = [{**point, **rest} for rest in some_solutions(equations, self.dependent)]
        else:
            candidates = [point]
        valid = [candidate for candidate in candidates if self._shortest_first.at(candidate) is TRUE]
        try:
            return self.chart.extend(valid[choice % len(valid)]) if valid else None
        except Undefined:
            return None

    def moved(self, point: Point, variable: sp.Expr, value: fmpq, choice: int = 0) -> Point | None:
        """From a point of the chart with rational free values. Only what the one variable affects is checked again."""
        if self.dependent:
            return self.point_at({own: point[own].rational for own in self.free} | {variable: value}, choice)
        point = {**point, variable: Algebraic.of(value)}
        try:
            return self.chart.extend(point) if self._affected(variable).at(point) is TRUE else None
        except Undefined:
            return None

    @cached_property
    def _shortest_first(self) -> Formula:
        """Since a point that fails mostly fails a short part too. Signs of variables come last, as draws have them."""
        parts = self.chart.formula.conjuncts
        return all_of(sorted(parts, key=lambda part: part.size if part.size > 1 else math.inf))

    def _affected(self, variable: sp.Expr) -> Formula:
        if variable not in self._parts:
            parts = self._shortest_first.conjuncts
            self._parts[variable] = all_of(p for p in parts if any(variable in own.degrees for own in p.polynomials))
        return self._parts[variable]

    def draw(self, generator: random.Random, spread: float = 1.0) -> Point | None:
        """One try, with magnitudes over about `spread` decades either way."""
        values = {}
        for variable, signs in self.signs.items():
            magnitude = rounded(10 ** generator.gauss(0, spread), generator.choice((1, 1, 2)))
            values[variable] = magnitude * generator.choice(sorted(signs - ZERO) or [0])
        return self.point_at(values, generator.randrange(12))

    def guess(self) -> Point | None:
        """A few tries at simple rationals, which cost less than starting the solver."""
        generator = random.Random(0)
        draws = (self.draw(generator, 0.7) for _ in range(0 if self.dependent else 12 if self.free else 1))
        return next((point for point in draws if point is not None), None)

    def search(self, restarts: int, seed: int) -> Iterator[Point]:
        """Points from a seeded search."""
        if not self.free or self.dependent:
            generator = random.Random(seed)
            draws = (self.draw(generator) for _ in range(15 * restarts if self.free else 1))
            yield from (point for point in draws if point is not None)
            return
        # NumPy is slow to import, and many runs never get here.
        from symharvest.algebra.sampling.cross_entropy import proposals

        for batch in proposals(self.chart.formula, self.free, restarts, seed):
            tries = (
                dict(zip(self.free, (rounded(x, digits) for x in row), strict=True))
                for digits in (2, 4, 12)
                for row in batch[:4]
            )
            point = next((point for point in map(self.point_at, tries) if point is not None), None)
            if point is not None:
                yield point

    def simplest(self, point: Point, minor: Collection[sp.Expr] = ()) -> Point:
        """Move one free variable at a time to a simpler rational, while the point stays on the chart.

        The digits of `minor` variables count less.
        """
        values = {v: point[v].rational if point[v].is_rational else rounded(float(point[v]), 15) for v in self.free}
        best = self.point_at(values)
        if best is None:
            return point
        for _ in range(3):
            before = best
            for variable in self.free:
                best = next(self._shorter(best, variable, minor), best)
            if best is before:
                break
        return best

    def _shorter(self, point: Point, variable: sp.Expr, minor: Collection[sp.Expr]) -> Iterator[Point]:
        """With a simpler value of one free variable. The digits are counted first, since a formula can be long."""
        candidates = _simpler(point[variable].rational, 0 in self.signs[variable])
        if self.dependent:
            moves, least = (self.moved(point, variable, value) for value in candidates), size(point, minor)
            yield from (moved for moved in moves if moved is not None and size(moved, minor) < least - _TIE)
            return
        following = {name: value for name, value in self.chart.solved.items() if variable in value.degrees}
        least = size({name: point[name] for name in (variable, *following)}, minor) - _TIE
        for value in candidates:
            moved = {**point, variable: Algebraic.of(value)}
            left = least - size({variable: moved[variable]}, minor)
            with suppress(Undefined):
                for name, formula in following.items():
                    if left > 0:
                        moved[name] = evaluate(formula, moved)
                        left -= size({name: moved[name]}, minor)
                if left > 0 and self._affected(variable).at(moved) is TRUE:
                    yield moved


def rounded(value: float, digits: int) -> fmpq:
    """To this many significant decimal digits."""
    return fmpq(*Decimal(f"{value:.{digits - 1}e}").as_integer_ratio())


def _height(number: fmpq) -> float:
    return math.log(abs(int(number.p)) + 1) + math.log(int(number.q))


def size(point: Point, minor: Collection[sp.Expr] = ()) -> float:
    """Roughly the number of digits that the point takes to write. Applications are not written."""
    return sum(_digits(value) * (0.4 if name in minor else 1) for name, value in point.items() if name.is_Symbol)


def _digits(value: Algebraic) -> float:
    return sum(map(_height, value.polynomial.coeffs())) + 15 * (value.field.degree - 1)


@lru_cache(maxsize=4096)
def _simpler(value: fmpq, may_vanish: bool) -> Sequence[fmpq]:
    exact = Fraction(int(value.p), int(value.q))
    near = {exact.limit_denominator(10**k) for k in range(15)} | {
        Fraction(round(exact * 10**k), 10**k) for k in range(15)
    }
    candidates = {fmpq(*number.as_integer_ratio()) for number in near if number} | {
        -s if value < 0 else s for s in SIMPLE
    }
    if value and abs(_height(value)) < 600:
        candidates |= {rounded(float(exact), 1), 1 / rounded(float(1 / exact), 1), 1 / rounded(float(1 / exact), 2)}
    found = sorted(
        (c for c in candidates if _height(c) < _height(value) + 1 and c != value), key=lambda c: (_height(c), c)
    )
    return [*found[:30], *([fmpq(0)] if may_vanish and value else [])]
