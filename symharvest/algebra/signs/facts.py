"""What is known about a generator that is an application.

Roots and switches are determined exactly. A transcendental function only gets sound bounds, so a formula that is
unsatisfiable with these facts is false of the true functions, while a solution may be spurious.
"""

from functools import cache
from itertools import combinations, permutations, starmap

import sympy as sp
from flint import ctx

from symharvest.algebra.exact.evaluation import BALL_BITS, Undefined, as_ball, as_branches, evaluate
from symharvest.algebra.exact.ratio import Ratio, horner, ordered
from symharvest.algebra.signs.conversion import LARGEST_ROOT, Converter, domain_of, to_formula
from symharvest.algebra.signs.formula import (
    TRUE,
    Formula,
    all_of,
    any_of,
    negative,
    nonnegative,
    nonzero,
    positive,
    where,
    zero,
)


def is_algebraic(generator: sp.Expr) -> bool:
    """Whether `facts` determines this generator exactly."""
    if generator.is_Pow:
        return bool(generator.exp.is_Rational and generator.exp.q <= LARGEST_ROOT)
    return bool(generator.is_Symbol or isinstance(generator, sp.Piecewise | sp.CRootOf))


def with_facts(formula: Formula) -> Formula:
    """The formula, and what is known of each application in it or nested inside those."""
    known: set[sp.Expr] = set()
    while fresh := [g for g in formula.generators if not g.is_Symbol and g not in known]:
        known.update(fresh)
        formula &= all_of(map(facts, fresh))
    powers = [g for g in ordered(known) if g.is_Pow and g.exp.free_symbols]
    return formula & all_of(starmap(_between_powers, combinations(powers, 2)))


@cache
def _between_powers(first: sp.Pow, second: sp.Pow) -> Formula:
    """Powers with one exponent are ordered as their bases are. Of one base, uᵐ = uᵏ(uⁿ)ʲ if m = k + jn."""
    convert = Converter()
    (u, m), (v, n) = ((convert(power.base), convert(power.exp)) for power in (first, second))
    a, b, has_no_value = Ratio.generator(first), Ratio.generator(second), ~(convert.defined & positive(u) & positive(v))
    if m == n:
        return has_no_value | _same_sign(a - b, (u - v) * n)
    for j in (1, -1, 2, -2) if u == v else ():
        for (x, p), (y, q) in permutations([(a, m), (b, n)]):
            if (k := p - q * j).is_constant and k.constant.q == 1 and abs(k.constant) <= 8:
                return has_no_value | zero(x - y**j * u ** int(k.constant))
    return has_no_value | _same_sign(a - b, (u - 1) * (m - n)) if u == v else TRUE


@cache
def facts(generator: sp.Expr) -> Formula:
    """True of the generator wherever it is defined, and satisfiable wherever it is not."""
    value = Ratio.generator(generator)
    if isinstance(generator, sp.CRootOf):
        polynomial = horner([Ratio.number(c) for c in reversed(generator.poly.all_coeffs())], value)
        return zero(polynomial) & _bracket(generator, 10**30)
    if isinstance(generator, sp.Piecewise):
        cases, remaining = [], TRUE
        for branch, condition in as_branches(generator) or []:
            test, convert = to_formula(condition).surely(), Converter()
            equal = zero(value - convert(branch))
            cases.append(remaining & test & (equal | ~convert.defined))
            remaining &= ~test
        return any_of(cases)
    if not generator.free_symbols and not is_algebraic(generator):
        return _bracket(generator, 10**20)
    convert = Converter()
    arguments = [convert(argument) for argument in generator.args]
    defined, u = convert.defined & domain_of(generator, arguments), arguments[0]
    if is_algebraic(generator):
        return nonnegative(value) & (zero(value**generator.exp.q - u) | ~defined)
    if generator.is_Pow:
        return nonnegative(value) & (~defined | (_same_sign(value, u) & _same_sign(value - 1, (u - 1) * arguments[1])))
    return _range(generator, value) & (~defined | _bounds(generator, value, u))


def _bracket(constant: sp.Expr, scale: int) -> Formula:
    try:
        with ctx.workprec(BALL_BITS):
            ball = as_ball(evaluate(constant, {})) * scale
            low, high = ball.lower().floor().unique_fmpz(), ball.upper().ceil().unique_fmpz()
    except Undefined:
        return TRUE
    if low is None or high is None:
        return TRUE
    scaled = Ratio.generator(constant) * scale
    return positive(scaled - (low - 1)) & positive(high + 1 - scaled)


def _same_sign(first: Ratio, second: Ratio) -> Formula:
    return any_of(test(first) & test(second) for test in (positive, negative, zero))


def _range(generator: sp.Expr, value: Ratio) -> Formula:
    if isinstance(generator, sp.exp):
        return positive(value)
    if isinstance(generator, sp.tanh | sp.erf):
        return positive(1 - value) & positive(1 + value)
    if isinstance(generator, sp.erfc):
        return positive(value) & positive(2 - value)
    if isinstance(generator, sp.sin | sp.cos):
        return nonnegative(1 - value) & nonnegative(1 + value)
    if isinstance(generator, sp.cosh):
        return nonnegative(value - 1)
    return positive(value) & nonnegative(1 - value) if isinstance(generator, sp.sech) else TRUE


def _bounds(generator: sp.Expr, value: Ratio, u: Ratio) -> Formula:
    """Tangent-line bounds, strict away from the point of tangency."""
    if isinstance(generator, sp.exp):  # 1 + u < e^u, and the same for -u
        return where(nonzero(u), positive(value - 1 - u) & positive(1 - value * (1 - u)), zero(value - 1))
    if isinstance(generator, sp.log):  # 1 - 1/u < log u < u - 1
        return where(nonzero(u - 1), positive(u - 1 - value) & positive(u * value - u + 1), zero(value))
    if isinstance(generator, sp.tanh | sp.atan | sp.asinh):
        return _same_sign(value, u) & _same_sign(u - value, u)
    if isinstance(generator, sp.sinh | sp.asin | sp.atanh):
        return _same_sign(value - u, u)
    if isinstance(generator, sp.erf | sp.erfc):  # erf is steepest at 0, with the slope 2/√π = 1.128… < 8/7
        odd = value if isinstance(generator, sp.erf) else 1 - value
        return _same_sign(odd, u) & _same_sign(u * 8 - odd * 7, u)
    if isinstance(generator, sp.sin):
        return _same_sign(u - value, u) & _same_sign(u + value, u)
    return TRUE
