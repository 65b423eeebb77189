"""Expressions at a point: exactly where the value is algebraic, and as a rigorous ball where it is not."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp
from flint import arb, ctx, fmpq

from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.numbers import RATIONALS, Algebraic, ball_float, from_indexed_root
from symharvest.algebra.exact.ratio import Ratio, to_fmpq, to_rational

Number: TypeAlias = Any  # an Algebraic or an arb ball; the two mix in arithmetic
Point: TypeAlias = Mapping[sp.Expr, Number]

BALL_BITS = 192
_NOUGHT = fmpq(0)

TRANSCENDENTAL = (
    *(sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.atan),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.acosh, sp.atanh),
    *(sp.erf, sp.erfc),
)
RELATION_SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


class Undefined(ArithmeticError):
    """The expression has no real value at the point, or a ball is too wide to show that it has one."""


class Unclear(Undefined):
    """There may be a value: a ball cannot tell whether an exponent is whole, or which side of zero it is on."""


def sign(number: Number) -> int | None:
    """The exact sign, or None for a ball that cannot tell."""
    if not isinstance(number, arb):
        return number.sign()
    return 1 if number > 0 else -1 if number < 0 else 0 if number == 0 else None


def as_ball(number: Number) -> arb:
    return number.ball(max(ctx.prec, 64)) if isinstance(number, Algebraic) else arb(number)


def as_expression(number: Number) -> sp.Expr:
    """SymPy's exact form of an algebraic number; for a ball, a float with the digits that it supports."""
    if not isinstance(number, arb):
        return number.expression()
    if sign(number) is None:
        return sp.Float(0)
    return ball_float(number, max(2, min(30, int(number.rel_accuracy_bits() * 0.3))))


def as_float(expression: sp.Expr) -> float:
    """A constant SymPy expression as a float, accurate even where a surd cancels."""
    return float(expression) if expression.is_Number else float(expression.evalf(20))


def evaluate(expression: sp.Expr | Ratio, point: Point) -> Number:
    """The value at a point that gives every symbol. Raises Undefined where there is none."""
    if isinstance(expression, Ratio) and (rational := _at_rationals(expression, point)) is not None:
        return Algebraic.of(rational)
    with ctx.workprec(max(ctx.prec, BALL_BITS)):
        try:
            value = (
                _ratio(expression, point) if isinstance(expression, Ratio) else _tree(expression, point, dict(point))
            )
        except ZeroDivisionError:
            raise Undefined from None
    return _finite(value)


def sign_at(ratio: Ratio, point: Point) -> int | None:
    if (rational := _at_rationals(ratio, point)) is not None:
        return 1 if rational > _NOUGHT else -1 if rational else 0
    return sign(evaluate(ratio, point))


def _at_rationals(ratio: Ratio, point: Point) -> fmpq | None:
    """The common case, in one call to FLINT."""
    arguments = [_NOUGHT] * (len(ratio.ring.generators) or 1)
    for position, generator in ratio.places:
        value = point.get(generator)
        if not isinstance(value, Algebraic) or value.field is not RATIONALS:
            return None
        arguments[position] = value.polynomial[0]
    if ratio.bottom.is_one():
        if len(ratio.places) == 1 and ratio.top == ratio.ring.units[position].top:
            return arguments[position]
        return ratio.top(*arguments)
    if not (below := ratio.bottom(*arguments)):
        raise Undefined
    return ratio.top(*arguments) / below


def is_true(condition: sp.Basic, point: Point) -> bool:
    """The truth of a SymPy condition at a point. Raises Undefined when it cannot be told."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if condition.is_Relational:
        found = sign(evaluate(condition.lhs, point) - evaluate(condition.rhs, point))
        if found is None:
            raise Unclear
        return found in RELATION_SIGNS[condition.rel_op]
    if isinstance(condition, sp.And | sp.Or):
        decisive, errors = isinstance(condition, sp.Or), []
        for part in condition.args:
            try:
                if is_true(part, point) == decisive:
                    return decisive
            except Undefined as error:
                errors.append(error)
        if errors:
            raise max(errors, key=lambda error: isinstance(error, Unclear))
        return not decisive
    if isinstance(condition, sp.Not):
        return not is_true(condition.args[0], point)
    return is_true(condition.to_nnf(simplify=False), point)


def _finite(value: Number) -> Number:
    if isinstance(value, arb) and not value.is_finite():
        raise Undefined
    return value


def _ratio(ratio: Ratio, point: Point) -> Number:
    values = {g: point[g] if g in point else _tree(g, point, {}) for g in ratio.degrees}
    if ratio.is_scaled_generator and ratio.constant == 1:
        return next(iter(values.values()))
    rest = ratio.substitute({g: v.rational for g, v in values.items() if isinstance(v, Algebraic) and v.is_rational})

    def polynomial(part: Ratio) -> Number:
        if part.is_constant:
            return Algebraic.of(part.constant)
        generator = next(iter(part.degrees))
        total = Algebraic.of(0)
        for coefficient in reversed(part.coefficients(generator)):
            total = total * values[generator] + polynomial(coefficient)
        return total

    return polynomial(rest.numerator) / polynomial(rest.denominator)


def _tree(node: sp.Expr, point: Point, seen: dict[sp.Expr, Number]) -> Number:
    if node not in seen:
        seen[node] = _finite(_node(node, point, lambda part: _tree(part, point, seen)))
    return seen[node]


def _node(node: sp.Expr, point: Point, value: Callable[[sp.Expr], Number]) -> Number:
    if node.is_Symbol:
        return point[node]
    if node.is_Rational or node.is_Float:
        return Algebraic.of(to_fmpq(sp.Rational(node)))
    if isinstance(node, Guard):
        value(node.args[0])
        return Algebraic.of(0)
    if node.is_Add:
        return reduce(add, map(value, node.args))
    if node.is_Mul:
        return reduce(mul, map(value, node.args))
    if node.is_Pow:
        return _power(value(node.base), value(node.exp))
    if isinstance(node, TRANSCENDENTAL):
        argument = value(node.args[0])
        if isinstance(argument, Algebraic) and argument.is_rational and argument.rational in (0, 1):
            exact = node.func(to_rational(argument.rational))
            if exact.is_Rational:
                return Algebraic.of(exact)
        return getattr(as_ball(argument), node.func.__name__)()
    if node in (sp.pi, sp.E):
        return arb.pi() if node == sp.pi else arb.const_e()
    if isinstance(node, sp.CRootOf):
        return from_indexed_root(node)
    if (branches := as_branches(node)) is not None:
        for branch, condition in branches:
            if is_true(condition, point):
                return value(branch)
    raise Undefined


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, Algebraic) and exponent.is_rational:
        above, below = int(exponent.rational.p), int(exponent.rational.q)
        if below == 1:
            # A ball around zero has powers, though arb's general power would take its logarithm.
            return (
                reduce(lambda a, _: a * base, range(1, above), base)
                if isinstance(base, arb) and above > 0
                else base**above
            )
        if isinstance(base, Algebraic) and base.sign() >= 0 and below <= 12:
            return base.root(below) ** above
    if sign(base) == 0 and sign(exponent) == 1:
        return Algebraic.of(0)
    if sign(base) != 1:
        is_near_whole = isinstance(exponent, arb) and exponent.contains_integer()
        raise Unclear if is_near_whole or sign(base) is None else Undefined
    return as_ball(base) ** as_ball(exponent)


def may_be_whole(constant: sp.Expr) -> bool:
    """False once a ball shows that it is no integer. SymPy leaves log(8)/log(2) as it is."""
    if constant.is_Rational:
        return bool(constant.is_Integer)
    try:
        with ctx.workprec(BALL_BITS):
            return bool(_ball_of(constant).contains_integer())
    except (Undefined, ZeroDivisionError):
        return True


def _ball_of(constant: sp.Expr) -> arb:
    """Term by term, since the exact sum of many surds is costly."""
    if constant.is_Add or constant.is_Mul:
        return reduce(add if constant.is_Add else mul, map(_ball_of, constant.args))
    return as_ball(evaluate(constant, {}))


def as_whole(constant: sp.Expr) -> sp.Expr:
    """The integer that it is proved to be, as for (1 + √2)(√2 - 1), or else itself."""
    if not constant.is_Rational and may_be_whole(constant):
        with suppress(Undefined):
            if isinstance(value := evaluate(constant, {}), Algebraic) and value.is_rational:
                return to_rational(value.rational)
    return constant


def as_branches(node: sp.Basic) -> list[tuple[sp.Expr, sp.Basic]] | None:
    """A switching function as (value, condition) pairs of which the first true one applies; otherwise None."""
    if isinstance(node, sp.Piecewise):
        return [(pair.expr, pair.cond) for pair in node.args]
    if isinstance(node, sp.Min | sp.Max):
        wins = sp.Le if isinstance(node, sp.Min) else sp.Ge
        return [
            (own, sp.And(*(wins(own, other, evaluate=False) for other in node.args[i + 1 :])))
            for i, own in enumerate(node.args)
        ]
    if isinstance(node, sp.Abs | sp.Heaviside | sp.sign):
        inner = node.args[0]
        above, below = sp.Gt(inner, 0, evaluate=False), sp.Lt(inner, 0, evaluate=False)
        if isinstance(node, sp.Abs):
            return [(-inner, below), (inner, sp.true)]
        low, middle = (sp.S.NegativeOne, sp.S.Zero) if isinstance(node, sp.sign) else (sp.S.Zero, node.args[1])
        return [(low, below), (sp.S.One, above), (middle, sp.true)]
    return None
