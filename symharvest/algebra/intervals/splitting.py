"""A system of equations with transcendental terms, split into simpler ones by factoring.

Each zero of the system is a zero of some case. Each zero of a case at which the system is defined is a zero of the
system. Factors keep the form in which they were written where they can, since expanding ruins interval bounds.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter
from symharvest.algebra.signs.formula import FALSE

_SHORT_NUMERATOR = 30  # terms


@dataclass(frozen=True)
class Case:
    fixed: tuple[tuple[sp.Symbol, sp.Rational], ...]
    equations: tuple[sp.Expr, ...]  # without the fixed variables


def cases(equations: Sequence[sp.Expr], variables: Collection[sp.Symbol]) -> list[Case]:
    """Those with more fixed variables come first. Other symbols are generic: a factor in them alone is not zero."""
    found = {(frozenset(case.fixed), frozenset(case.equations)): case for case in _split(equations, (), {*variables})}
    return sorted(found.values(), key=lambda case: -len(case.fixed))


def _split(
    equations: Sequence[sp.Expr], fixed: tuple[tuple[sp.Symbol, sp.Rational], ...], variables: set[sp.Symbol]
) -> Iterator[Case]:
    options = [found for equation in dict.fromkeys(equations) if (found := _factors(equation)) is not None]
    options = [tuple(f for f in found if f.is_number or f.free_symbols & variables) for found in options]
    if not all(options):
        return
    chosen = [found[0] for found in options if len(found) == 1]
    for factor in chosen:
        if (root := _rational_root(factor)) is not None:
            rest = [sp.Mul(*found, evaluate=False) for found in options if factor not in found]
            rest = [equation.xreplace(dict([root])) for equation in rest]
            # SymPy makes 0^(-y) a power of infinity, though it is 0 for y < 0.
            if not any(power.base is sp.zoo for equation in rest for power in equation.atoms(sp.Pow)):
                yield from _split(rest, (*fixed, root), variables)
                return
    open_ = [found for found in options if not {*found} & {*chosen}]
    if not open_:
        yield Case(fixed, tuple(dict.fromkeys(chosen)))
        return
    rest = [sp.Mul(*found, evaluate=False) for found in open_[1:]]
    for factor in open_[0]:
        yield from _split([*chosen, factor, *rest], fixed, variables)


def _rational_root(factor: sp.Expr) -> tuple[sp.Symbol, sp.Rational] | None:
    constant, rest = factor.as_coeff_Add()
    slope, symbol = rest.as_coeff_Mul()
    return (symbol, -constant / slope) if symbol.is_Symbol else None


def vanishes(expression: sp.Expr) -> bool:
    """Whether it is seen to be zero wherever it is defined, and not seen to be undefined everywhere."""
    convert = Converter()
    return convert(expression).is_zero and convert.defined is not FALSE


@lru_cache(maxsize=2048)
def _factors(expression: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """Expressions of which one vanishes wherever this one does. None if it vanishes identically."""
    convert = Converter()
    ratio = convert(expression)
    if convert.defined is FALSE or ratio.is_zero:
        return () if convert.defined is FALSE else None
    if ratio.numerator.is_constant:
        return ()
    parts = _written_parts(expression)
    if parts is None:
        parts = _polynomial_parts(ratio)
    if parts is None or parts == [expression]:
        return (expression,)
    found = [_factors(part) for part in parts]
    return (expression,) if None in found else tuple(dict.fromkeys(f for own in found for f in own or ()))


def _written_parts(node: sp.Expr) -> list[sp.Expr] | None:
    if node.is_Mul:
        return list(node.args)
    if isinstance(node, sp.exp | sp.cosh | sp.sech | sp.erfc) or (
        node.is_Pow and node.base.is_Rational and node.base > 0
    ):
        return []
    if node.is_Pow and node.exp.is_number and (node.exp.is_positive or node.exp.is_negative):
        return [node.base] if node.exp.is_positive else []
    if isinstance(node, sp.log):
        return [node.args[0] - 1]
    if isinstance(node, sp.sinh | sp.tanh | sp.asin | sp.atan | sp.asinh | sp.atanh | sp.erf):
        return [node.args[0]]
    if node.is_Add:
        for symbol in sorted(node.free_symbols, key=str):
            powers = [_power_of(symbol, term) for term in node.args]
            if all(power.is_Rational and power > 0 for power in powers):
                return [symbol, sp.Add(*(term / symbol ** min(powers) for term in node.args))]
    return None


def _power_of(symbol: sp.Symbol, term: sp.Expr) -> sp.Expr:
    return sum(
        (exponent for base, exponent in (f.as_base_exp() for f in sp.Mul.make_args(term)) if base == symbol), sp.S.Zero
    )


def _polynomial_parts(ratio: Ratio) -> list[sp.Expr] | None:
    """None when the written form is as good. A divisor such as x + y is cleared, since 0/0 has no useful bounds."""
    factors = ratio.factors()[1]
    above = [(f, n) for f, n in factors if n > 0 and not (len(f) == 1 and isinstance(next(iter(f.degrees)), sp.exp))]
    mixed_divisor = any(n < 0 and len(f.symbols) > 1 and all(g.is_Symbol for g in f.degrees) for f, n in factors)
    if len(above) == 1 and above[0][1] == 1:
        factor = above[0][0]
        is_linear = list(factor.degrees.values()) == [1] and next(iter(factor.degrees)).is_Symbol
        if not is_linear and not (mixed_divisor and len(factor) <= _SHORT_NUMERATOR):
            return None
    return [factor.expanded() for factor, _ in above]
