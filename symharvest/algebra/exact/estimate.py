"""Numbers at a point that is only known numerically, for describing it. They never take part in a proof."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import ctx

from symharvest.algebra.exact.evaluation import BALL_BITS, Number, as_ball, as_expression, sign


def _lifted(operation: Callable[[Any, Any], Any]) -> Callable[[Estimate, Any], Any]:
    def method(self: Estimate, other: Any) -> Any:
        if not isinstance(other, Estimate | int):
            return NotImplemented
        with ctx.workprec(BALL_BITS):
            return Estimate(operation(self.ball, other.ball if isinstance(other, Estimate) else other))

    return method


class Estimate:
    """A ball that counts as zero when it contains zero."""

    def __init__(self, number: Number) -> None:
        with ctx.workprec(BALL_BITS):
            self.ball = as_ball(number)

    __add__ = __radd__ = _lifted(operator.add)
    __mul__ = __rmul__ = _lifted(operator.mul)
    __sub__, __rsub__ = _lifted(operator.sub), _lifted(lambda a, b: b - a)
    __truediv__, __rtruediv__ = _lifted(operator.truediv), _lifted(lambda a, b: b / a)
    __pow__ = _lifted(operator.pow)

    def __neg__(self) -> Estimate:
        return self * -1

    def sign(self) -> int:
        return sign(self.ball) or 0

    def expression(self) -> sp.Expr:
        return as_expression(self.ball)
