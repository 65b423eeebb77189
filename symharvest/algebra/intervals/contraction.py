"""Shrinking a box without losing a zero of a system, and proving that a box holds exactly one."""

from collections.abc import Sequence
from functools import cached_property
from math import inf, isfinite

import sympy as sp
from flint import arb, arb_mat, ctx

from symharvest.algebra.exact.evaluation import as_ball, evaluate
from symharvest.algebra.intervals import outward
from symharvest.algebra.intervals.circuits import BALLS, Arithmetic, Circuit, Program
from symharvest.algebra.intervals.outward import DOMAINS, Box, Interval, from_ball, meet, middle, to_ball

PROOF_BITS = 256


def constant_interval(number: sp.Expr) -> Interval:
    if number.is_Rational and abs(number.p) < 2**53 and number.q in (1, 2, 4, 8):
        return number.p / number.q, number.p / number.q
    return from_ball(as_ball(evaluate(number, {})))


INTERVALS: Arithmetic = {
    **outward.FUNCTIONS,
    "const": constant_interval,
    "add": outward.add,
    "mul": outward.multiply,
    "inv": outward.reciprocal,
    "whole": outward.whole_power,
    "pow": outward.power,
}


class System:
    """Equations f = 0. Methods that take a box raise Empty once they show that it holds no zero."""

    def __init__(self, equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        circuit = Circuit(variables)
        self.size, self.is_square = len(variables), len(equations) == len(variables)
        self._terms = [circuit(equation) for equation in equations]
        self._slopes = [entry for row in circuit.jacobian(self._terms, range(self.size)) for entry in row]
        self.values = Program(self._terms, INTERVALS)
        self._first_order = Program([*self._terms, *self._slopes], INTERVALS)

    def propagate(self, box: Box) -> Box:
        """Evaluate forward, set each result to zero, and narrow the operands of each step backward (HC4)."""
        program = self.values
        forward = program.run(box)
        values = forward.copy()
        for slot in program.outputs:
            values[slot] = meet(values[slot], (0.0, 0.0))
        for operation, _, slot, i, j in reversed(program.code):
            result = values[slot]
            if result == forward[slot] and operation != "pow" and operation not in DOMAINS:
                continue
            if operation == "add":
                values[i] = meet(values[i], outward.add(result, outward.negated(values[j])))
                values[j] = meet(values[j], outward.add(result, outward.negated(values[i])))
            elif operation == "mul":
                values[i] = outward.narrow_factor(values[i], values[j], result)
                values[j] = outward.narrow_factor(values[j], values[i], result)
            elif operation == "inv":
                values[i] = outward.narrow_divisor(values[i], result)
            elif operation == "whole":
                values[i] = outward.narrow_whole_base(values[i], values[j], result)
            elif operation == "pow":
                values[i] = outward.narrow_base(values[i], values[j], result)
            else:
                values[i] = outward.narrow_argument(values[i], operation, result)
        narrowed = program.inputs(values)
        return tuple(narrowed.get(position, side) for position, side in enumerate(box))

    def jacobian(self, box: Box, *, extended: bool = False) -> list[Interval] | None:
        """Row by row. None unless f is shown to be smooth in the whole box, with bounded derivatives.

        With `extended`, uᵖ counts as 0 for u < 0, which is continuously differentiable for p > 1.
        """
        program = self._first_order
        try:
            values = program.run(box)
        except outward.Empty:  # of a derivative, which excludes nothing
            return None
        for operation, _, _, i, j in program.code:
            low, high = values[i]
            if extended and operation == "pow" and values[j][0] > 0:
                continue
            if operation == "inv" and low <= 0 <= high:
                return None
            domain = DOMAINS.get("log" if operation == "pow" else operation)
            if domain and (low <= domain[0] or high >= domain[1] != inf):
                return None
        entries = [values[slot] for slot in program.outputs[len(self._terms) :]]
        return entries if all(isfinite(high - low) for low, high in entries) else None

    def is_injective(self, box: Box) -> bool:
        """By the mean value theorem, when no matrix in the interval Jacobian is singular."""
        jacobian = self.jacobian(box, extended=True) if self.is_square else None
        return jacobian is not None and abs(arb_mat(self.size, self.size, list(map(to_ball, jacobian))).det()) > 0

    def at_centre(self, box: Box) -> list[Interval]:
        return self.values([(middle(side),) * 2 for side in box])

    def krawczyk(self, box: Box, jacobian: Sequence[Interval]) -> Box | None:
        """K = m - Cf(m) + (I - CJ)(X - m) holds each zero in X. If K is in the interior of X, there is just one."""
        n, residual = self.size, self.at_centre(box)
        if not self.is_square or not all(isfinite(high - low) for low, high in residual):
            return None
        slopes, identity = arb_mat(n, n, list(map(to_ball, jacobian))), arb_mat(n, n, 1)
        try:
            inverse = slopes.mid().solve(identity, algorithm="approx").mid()
        except ZeroDivisionError:
            return None
        centre = _column([arb(middle(side)) for side in box])
        offsets = _column([arb(0, to_ball(side).rad()) for side in box])
        image = centre - inverse * _column(list(map(to_ball, residual))) + (identity - inverse * slopes) * offsets
        return tuple(map(from_ball, image.entries()))

    def isolate(self, box: Box) -> Box | None:
        """A box with exactly one zero, which holds every zero of this one. Inflation admits a zero on an edge."""
        for _ in range(4):
            box = tuple(map(_inflated, box))
            if not all(isfinite(high - low) for low, high in box) or (jacobian := self.jacobian(box)) is None:
                return None
            if (image := self.krawczyk(box, jacobian)) is None:
                return None
            if all(outer[0] < inner[0] and inner[1] < outer[1] for outer, inner in zip(box, image, strict=True)):
                return box
            box = image
        return None

    @cached_property
    def _in_balls(self) -> tuple[Program, Program]:
        return Program(self._terms, BALLS), Program(self._slopes, BALLS)

    def tighten(self, box: Box) -> list[arb] | None:
        """Tight balls inside a box where f is smooth, proved by the interval Newton test to hold one zero."""
        with ctx.workprec(PROOF_BITS):
            radii = [arb(high - low) * 1e-35 for low, high in box]
            point = [arb(middle(side)) for side in box]
            for _ in range(30):
                if (moved := self._newton(point, point)) is None:
                    return None
                settled = all(abs(a - b) < r * 1e-3 for a, b, r in zip(moved, point, radii, strict=True))
                point = [ball.mid() for ball in moved]
                if settled:
                    break
            around = [arb(centre, radius.upper()) for centre, radius in zip(point, radii, strict=True)]
            image = self._newton(point, around)
            if image and lies_in(around, box) and all(map(arb.contains_interior, around, image)):
                return image
        return None

    def _newton(self, point: list[arb], around: list[arb]) -> list[arb] | None:
        values, slopes = self._in_balls
        try:
            change = arb_mat(self.size, self.size, slopes(around)).solve(_column(values(point))).entries()
        except ZeroDivisionError:
            return None
        return [a - b for a, b in zip(point, change, strict=True)] if all(map(arb.is_finite, change)) else None


def lies_in(balls: Sequence[arb], box: Box) -> bool:
    return all(ball >= low and ball <= high for ball, (low, high) in zip(balls, box, strict=True))


def _column(entries: list[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def _inflated(side: Interval) -> Interval:
    margin = 0.2 * (side[1] - side[0]) + 1e-14 * abs(side[0]) + 1e-150
    return side[0] - margin, side[1] + margin
