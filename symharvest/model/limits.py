"""Limits on the size of input, far above real use, and arithmetic that checks them before it computes.

SymPy evaluates as it builds, so every reader builds through these functions.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from symharvest.algebra.exact.evaluation import RELATION_SIGNS, as_branches, as_whole
from symharvest.algebra.exact.guard import Guard
from symharvest.errors import InputError

LONGEST_EXPRESSION = 50_000  # characters
DEEPEST_NESTING = 60
DEEPEST_CALLS = 8  # of functions such as tanh inside one another; SymPy's time grows exponentially with it
LARGEST_EXPONENT = 200
MOST_DIGITS = 1000
MOST_NODES = 100_000  # of an expression, once its definitions are written out
MOST_PIECES = 64
MOST_FORMULAS = 2000  # equations and definitions
TOO_DEEP = f"the nesting is deeper than the limit of {DEEPEST_NESTING} levels. Flatten it."
TOO_MANY_PIECES = f"the model has more than the limit of {MOST_PIECES} smooth pieces. Use fewer switches."

_MOST_BITS = MOST_DIGITS * 3.33
_UNDEFINED = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I, sp.AccumBounds)
_LONG_NUMBER = f"a number has more than the limit of {MOST_DIGITS} digits. Rescale the model."
_LARGE_EXPONENT = f"an exponent is larger than the limit of {LARGEST_EXPONENT}. Rescale the model."
_NO_VALUE = (
    "a value is undefined: there is a division by zero, or a root or logarithm of a negative number. Correct it."
)


_operations: ContextVar[list[sp.Expr] | None] = ContextVar("operations", default=None)


@contextmanager
def recording() -> Iterator[list[sp.Expr]]:
    """Gather the powers, functions and switches that are built inside, each before SymPy evaluates it."""
    operations: list[sp.Expr] = []
    token = _operations.set(operations)
    try:
        yield operations
    finally:
        _operations.reset(token)


def record(*terms: sp.Expr) -> None:
    if (operations := _operations.get()) is not None:
        operations += terms


@contextmanager
def building() -> Iterator[None]:
    """SymPy raises errors of its own where it compares numbers that it cannot show to be real."""
    try:
        yield
    except InputError:
        raise
    except RecursionError:
        raise InputError("the nesting is deeper than the limit. Flatten the formulas.") from None
    except (TypeError, ValueError, ArithmeticError, NotImplementedError):
        raise InputError("a part of the formula has no real value that can be computed. Simplify it.") from None


def _bits(number: sp.Rational) -> int:
    return max(abs(int(number.p)), int(number.q)).bit_length()


def _exceeds(number: sp.Expr, bound: float) -> bool:
    size = abs(number if number.is_Rational else number.evalf(5))
    return not size.is_Number or size is sp.nan or bool(size > bound)


def product(*factors: sp.Expr) -> sp.Expr:
    if sum(_bits(factor.as_coeff_Mul(rational=True)[0]) - 1 for factor in factors) > 10 * _MOST_BITS:
        raise InputError(_LONG_NUMBER)
    return sp.Mul(*factors)


def total(*terms: sp.Expr) -> sp.Expr:
    denominators = {term.as_coeff_Mul(rational=True)[0].q for term in terms}
    if sum(int(q).bit_length() for q in denominators) > 30 * _MOST_BITS:
        raise InputError(_LONG_NUMBER)
    return sp.Add(*terms)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_number and not _exceeds(exponent, LARGEST_EXPONENT):
        exponent = as_whole(exponent)
    record(sp.Pow(base, exponent, evaluate=False))
    if base == 0 and not exponent.is_number and exponent.is_positive:  # by a declared sign, which may fail at zero
        return switch((sp.S.One, relation(exponent, "==", sp.S.Zero)), (sp.S.Zero, sp.true))
    if base is sp.E or isinstance(base, sp.exp):
        return apply(sp.exp, base.as_base_exp()[1] * exponent)
    if base.is_Mul and not exponent.is_Integer and (rates := [f for f in base.args if isinstance(f, sp.exp)]):
        return power(rates[0], exponent) * power(base / rates[0], exponent)  # exp(u) > 0, since u is real
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    if _exceeds(constant, LARGEST_EXPONENT):
        raise InputError(_LARGE_EXPONENT)
    if base.is_number and exponent.is_number and not exponent.is_Integer and base.is_negative:
        raise InputError(_NO_VALUE)
    numbers = [factor for factor in sp.Mul.make_args(base) if factor.is_number]
    bits = max((_bits(r) for number in numbers for r in number.atoms(sp.Rational)), default=0)
    if _exceeds(bits * constant, _MOST_BITS):
        raise InputError(_LONG_NUMBER)
    is_costly = exponent.is_Rational and exponent.q > 2 and (exponent.q > 12 or bits > 64)
    return _checked_exponents(real_valued(_by_primes(base, exponent) if is_costly else base**exponent))


def _by_primes(base: sp.Expr, exponent: sp.Rational) -> sp.Expr:
    """For 12^(p/q), SymPy computes a number of about q digits. It leaves a power of a prime alone."""
    powers, rest = [], []
    for factor in sp.Mul.make_args(base):
        number, inner = factor.as_base_exp() if factor.is_Pow else (factor, 1)
        if number.is_Rational and number != 0 and sp.S(inner).is_Rational:
            primes = sp.factorrat(abs(number), limit=2**15, use_rho=False, use_pm1=False)
            powers += [sp.Integer(prime) ** (count * inner * exponent) for prime, count in primes.items()]
            rest.append(sp.sign(number) ** inner)
        else:
            rest.append(factor)
    return sp.Mul(*powers, sp.Mul(*rest) ** exponent)


def _checked_exponents(value: sp.Expr) -> sp.Expr:
    if any(f.is_Pow and f.exp.is_Rational and abs(f.exp) > LARGEST_EXPONENT for f in sp.Mul.make_args(value)):
        raise InputError(_LARGE_EXPONENT)
    return value


def apply(function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
    if function in (sp.Min, sp.Max):
        return _extreme(function, arguments)
    for argument in arguments:
        if _sizes(argument)[2] >= DEEPEST_CALLS:
            raise InputError(f"functions are nested deeper than the limit of {DEEPEST_CALLS} levels. Simplify them.")
    grows = function in (sp.exp, sp.sinh, sp.cosh, sp.sech, sp.csch, sp.erf)
    # erfc(u) is about exp(-u²), so at 100 it has over 4,000 zeros after the point.
    largest = 100 if function is sp.erfc else MOST_DIGITS * 2.3 if grows else 10**MOST_DIGITS
    if arguments[0].is_number and _exceeds(arguments[0], largest):
        raise InputError(_LONG_NUMBER)
    record(function(*arguments, evaluate=False))
    if function is sp.exp:
        return real_valued(_exponential(arguments[0]))
    if function is sp.Abs:
        return _absolute(arguments[0])
    return real_valued(_without_complex_tests(function(*arguments)))


def _without_complex_tests(value: sp.Expr) -> sp.Expr:
    """To learn whether tanh(u) is real, SymPy expands u in real and imaginary parts, which can take hours.

    For symbols that are not declared real the answer is "unknown", so that is put in its cache beforehand.
    """
    for node in value.atoms(HyperbolicFunction):
        if not node.is_number and not node.args[0].is_real:
            node._assumptions = node._assumptions.copy()
            for fact in ("real", "extended_real", "finite", "positive", "nonnegative"):
                node._assumptions.setdefault(fact, None)
    return value


def _exponential(argument: sp.Expr) -> sp.Expr:
    """SymPy turns exp(n*log(u)) into u^n at once, and tries the same on sums of logarithms inside a product."""
    powers, rest = [], []
    for term in sp.Add.make_args(argument):
        logarithms = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        if len(logarithms) == 1 and (term / logarithms[0]).is_number:
            powers.append(power(logarithms[0].args[0], term / logarithms[0]))
            continue
        rest.append(term)
        for inner in term.atoms(sp.Mul) - {term}:
            multiple = inner.as_coeff_Mul()[0]
            is_costly = abs(multiple) > 10**4 or multiple.q > 10**4
            if is_costly and any(isinstance(factor, sp.log) and factor.is_number for factor in inner.args):
                raise InputError("a multiple of a logarithm inside exp is beyond the limit. Write it as a power.")
    return sp.Mul(*powers, sp.exp(sp.Add(*rest)))


def _absolute(value: sp.Expr) -> sp.Expr:
    """SymPy takes a symbol to be complex, and would write |exp(x)| as exp(re(x))."""
    result = None if value.has(HyperbolicFunction) and not value.is_number else real_valued(sp.Abs(value))
    if result is None or result.has(sp.re, sp.im, sp.arg, sp.conjugate):
        return switch((-value, sp.Lt(value, 0, evaluate=False)), (value, sp.true))
    return result


def _extreme(function: Callable[..., sp.Expr], arguments: Sequence[sp.Expr]) -> sp.Expr:
    if sum(1 + sum(len(inner.args) - 1 for inner in a.atoms(sp.Min, sp.Max)) for a in arguments) > MOST_PIECES // 4:
        raise InputError(f"min and max have more than the limit of {MOST_PIECES // 4} arguments. Use fewer.")
    return function(*arguments)


def relation(left: sp.Expr, operator: str, right: sp.Expr) -> sp.Basic:
    """Decided only when both sides are numbers, since a state that is declared positive may still be zero."""
    return sp.Rel(left, right, operator, evaluate=left.is_number and right.is_number)


def switch(*cases: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
    """The value of the first case whose condition holds, as one flat Piecewise."""
    *earlier, (last, condition) = cases
    if condition is sp.true and isinstance(last, sp.Piecewise):
        cases = (*earlier, *(tuple(pair.args) for pair in last.args))
    if len(cases) > MOST_PIECES:
        raise InputError(TOO_MANY_PIECES)
    result = sp.Piecewise(*((value, _kept_from_signs(without_switches(condition))) for value, condition in cases))
    record(result)
    is_flat = not isinstance(result, sp.Piecewise) or not isinstance(result.args[-1].expr, sp.Piecewise)
    return result if is_flat or result.args[-1].cond is not sp.true else switch(*(pair.args for pair in result.args))


def _kept_from_signs(condition: sp.Basic) -> sp.Basic:
    """SymPy would decide p > 0 from a declared sign, though p may be set to 0. It cannot see through a guard."""
    if isinstance(condition, sp.And | sp.Or):
        return joined(condition.func, map(_kept_from_signs, condition.args))
    signed = [symbol for symbol in sp.ordered(condition.free_symbols) if symbol.is_nonzero]
    if not signed or not condition.is_Relational or isinstance(sp.Piecewise((1, condition), (0, True)), sp.Piecewise):
        return condition
    return relation(condition.lhs + Guard(signed[0]), condition.rel_op, condition.rhs)


def may_lack_value(formula: sp.Basic) -> bool:
    """False only for what is built from sums, products, whole powers and switches."""
    return any(
        not (node.exp.is_Integer and node.exp > 0)
        if node.is_Pow
        else isinstance(node, Guard) or (isinstance(node, sp.Expr) and node.is_Function and not as_branches(node))
        for node in sp.preorder_traversal(formula)
        if node.free_symbols
    )


def without_switches(
    condition: sp.Basic,
    put: Callable[[sp.Basic, Mapping[sp.Basic, sp.Basic]], sp.Basic] | None = None,
    is_chosen: Callable[[sp.Basic], bool] = lambda node: isinstance(node, sp.Piecewise),
) -> sp.Basic:
    """With no `not`, and with each chosen switch taken case by case, for which SymPy would solve inequalities."""

    def rewritten(part: sp.Basic) -> sp.Basic:
        return without_switches(part, put, is_chosen)

    if isinstance(condition, sp.Not) and not condition.args[0].is_Atom:
        return opposite(rewritten(condition.args[0]))
    if not condition.is_Relational:
        is_junction = isinstance(condition, sp.And | sp.Or)
        return joined(condition.func, map(rewritten, condition.args)) if is_junction else condition
    inner = list(dict.fromkeys(filter(is_chosen, sp.preorder_traversal(condition))))
    if not inner:
        return relation(condition.lhs, condition.rel_op, condition.rhs)
    if sum(len(node.args) - 1 or 1 for node in inner) > 5 or sp.count_ops(condition) > 500:
        raise InputError("the switches inside one condition are beyond the limit. Use fewer.")
    options: list[sp.Basic] = []
    passed: list[sp.Basic] = []
    for value, test in as_branches(inner[0]) or []:
        applies = rewritten(test)
        options.append(joined(sp.And, [*passed, applies, rewritten((put or substitute)(condition, {inner[0]: value}))]))
        passed.append(opposite(applies))
        if may_lack_value(applies):  # never true, and undefined where no branch can be chosen
            options.append(joined(sp.And, [*passed, applies]))
    return joined(sp.Or, options)


def joined(junction: Any, parts: Iterable[sp.Basic]) -> sp.Basic:
    """SymPy takes "u < 0 or u >= 0" for true, even where u has no value. It leaves "u < 0 or u == 0 or u > 0" alone."""
    flat = [own for part in parts for own in (part.args if isinstance(part, junction) else [part])]
    keys = {part: _sign_test(part) for part in flat if part.is_Relational}
    for part, (value, signs) in keys.items():
        if len(signs) == 2 and (value, frozenset({-1, 0, 1}) - signs) in keys.values():
            operators = [name for name, own in RELATION_SIGNS.items() if own < RELATION_SIGNS[part.rel_op]]
            halves = sp.Or(*(sp.Rel(*part.args, name, evaluate=False) for name in operators))
            return joined(junction, [halves if other == part else other for other in flat])
    return junction(*flat)


def _sign_test(test: sp.Basic) -> tuple[sp.Expr, frozenset[int]]:
    """A value, up to a constant factor, and the signs that the relation allows it."""
    value = (test.lhs - test.rhs).primitive()[1]
    side = 1 if next(sp.ordered([value, -value])) == value else -1
    return value if side == 1 else -value, frozenset(side * sign for sign in RELATION_SIGNS[test.rel_op])


def opposite(condition: sp.Basic) -> sp.Basic:
    """The negation, carried down to the relations and not evaluated: a state declared positive may still be zero."""
    if condition.is_Relational:
        return condition.negated
    if isinstance(condition, sp.And | sp.Or):
        return joined(sp.Or if isinstance(condition, sp.And) else sp.And, map(opposite, condition.args))
    return sp.Not(condition)


def real_valued(value: sp.Expr) -> sp.Expr:
    if value.has(*_UNDEFINED) or (value.is_number and value.is_extended_real is False):
        raise InputError(_NO_VALUE)
    return value


@lru_cache(maxsize=2 * MOST_NODES)
def _sizes(node: sp.Basic) -> tuple[int, int, int]:
    """The number of nodes, the depth, and the depth in function calls.

    Shared subexpressions are measured once, so a short file cannot hide an enormous formula.
    """
    if node.is_Rational and _bits(node) > _MOST_BITS:
        raise InputError(_LONG_NUMBER)
    if node.is_Pow:
        _checked_exponents(node)
    size, depth, calls = _sizes_around(node.args)
    return size, depth, calls + (node.is_Function and isinstance(node, sp.Expr) and not isinstance(node, sp.Piecewise))


def _sizes_around(parts: Sequence[sp.Basic]) -> tuple[int, int, int]:
    sizes, depths, calls = zip((0, 0, 0), *map(_sizes, parts), strict=True)
    if sum(sizes) >= MOST_NODES or max(depths) >= 2 * DEEPEST_NESTING:
        raise InputError(
            f"written out, the expression passes the limit of {MOST_NODES} operations or {2 * DEEPEST_NESTING} "
            "levels. Simplify its definitions."
        )
    return 1 + sum(sizes), 1 + max(depths), max(calls)


def checked_size(expression: sp.Basic) -> sp.Basic:
    with building():
        _sizes(expression)
    return expression


def substitute(expression: sp.Basic, values: Mapping[sp.Basic, sp.Basic], *, afresh: bool = False) -> sp.Basic:
    """Like `xreplace`, within the limits. `afresh` also rebuilds the parts that do not change."""
    seen: dict[sp.Basic, sp.Basic] = {}

    def rebuild(node: sp.Basic) -> sp.Basic:
        if node in values:
            return values[node]
        if node not in seen:
            parts = live_cases(node) if isinstance(node, sp.Piecewise) else [rebuild(part) for part in node.args]
            if node.is_Atom or (not afresh and tuple(parts) == node.args):
                seen[node] = node
            else:
                _sizes_around(parts)
                seen[node] = built_like(node, parts)
        return seen[node]

    def live_cases(node: sp.Piecewise) -> list[sp.Basic]:
        """A branch that never applies may be undefined, as in if(a > 0, x/a, 0) with a = 0."""
        cases = []
        for value, condition in (pair.args for pair in node.args):
            if (holds := rebuild(condition)) is not sp.false:
                cases.append(sp.Tuple(rebuild(value), holds))
            if holds is sp.true:
                break
        if not cases:
            raise InputError(_NO_VALUE)
        return cases

    with building():
        result = rebuild(expression)
        _sizes(result)
    return result


def built_like(node: sp.Basic, parts: Sequence[sp.Basic]) -> sp.Basic:
    if node.is_Pow:
        return power(*parts)
    if node.is_Add or node.is_Mul:
        return total(*parts) if node.is_Add else product(*parts)
    if node.is_Relational:
        return relation(parts[0], node.rel_op, parts[1])
    if isinstance(node, sp.Piecewise):
        return switch(*(pair.args for pair in parts))
    if isinstance(node, sp.And | sp.Or):
        return joined(node.func, parts)
    if isinstance(node, sp.Not):
        return sp.Not(*parts, evaluate=not parts[0].is_Relational)
    return apply(node.func, *parts) if isinstance(node, sp.Function | sp.Min | sp.Max) else node.func(*parts)
