"""The parameters for which a polynomial keeps one sign on a region, by eliminating the states.

Each interval of a box is mapped onto (0, ∞). There the condition is exact for polynomials that are linear or
quadratic; for others, non-negative coefficients are sufficient.
"""

from dataclasses import dataclass
from itertools import product

import sympy as sp

from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict
from symharvest.algebra.signs.formula import (
    FALSE,
    NONZERO,
    ZERO,
    Atom,
    Formula,
    all_of,
    any_of,
    has_sign,
    nonnegative,
    nonzero,
    positive,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.dynamics.checker.setting import Setting


@dataclass(frozen=True)
class SignCondition:
    formula: Formula
    is_necessary: bool


def keeps_sign(value: Ratio, sign: int, setting: Setting, within: Formula) -> SignCondition:
    """When sign · value >= 0 throughout the set, and is not identically zero."""
    constant, factors = (value * sign).factors()
    outer, inner = Ratio.number(constant), Ratio.number(1)
    for factor, power in factors:
        if not setting.has_state(factor):
            outer *= factor**power
        elif power % 2:
            side = next((s for s in (1, -1) if implies(setting.assumed & within, nonnegative(factor * s))), None)
            inner *= factor if side is None else side
    intervals, is_box = _box(setting, within)
    images = [_cleared(inner, dict(zip(intervals, choice, strict=True))) for choice in product(*intervals.values())]
    cases = [[_nonnegative(image * side, setting) for image in images] for side in (1, -1)]
    alive = any_of(map(nonzero, by_monomial(value.numerator, setting.model.variables).values()))
    alive &= any_of(map(nonzero, by_monomial(value.denominator, setting.model.variables).values()))
    formula = any_of(
        has_sign(outer, {s}) & all_of(c.formula for c in case) for s, case in zip((1, -1), cases, strict=True)
    )
    return SignCondition(formula & alive, is_box and all(c.is_necessary for case in cases for c in case))


def _cleared(polynomial: Ratio, maps: dict[sp.Symbol, Ratio]) -> Ratio:
    """After the substitution, times the powers of 1 + u that it divides by."""
    image = polynomial
    for state, formula in maps.items():
        image = restrict(image, {state: formula})
        image *= (1 + Ratio.generator(state)) ** image.denominator.degree(state)
    return image


def _box(setting: Setting, within: Formula) -> tuple[dict[sp.Symbol, list[Ratio]], bool]:
    """For each state, maps of (0, ∞) that cover its interval; and whether the set is that box."""
    known, variables = Known(simplify(setting.assumed)), setting.model.variables
    ends: dict[tuple[sp.Symbol, int], list[Ratio]] = {(v, side): [] for v in variables for side in (1, -1)}
    is_box = True
    for part in simplify(within, known).conjuncts:
        bound = _bound(part, setting, known)
        is_box &= bound is not None
        if bound:
            ends[bound[0], bound[1]].append(bound[2])
    maps = {}
    for variable, u in zip(variables, setting.states, strict=True):
        low, high = (_tightest(ends[variable, side], side, setting) for side in (1, -1))
        is_box &= all(end is not None or not ends[variable, side] for end, side in ((low, 1), (high, -1)))
        if low is not None and high is not None:
            is_box &= implies(setting.assumed, positive(high - low))
        both = [] if low is None or high is None else [(low + high * u) / (1 + u)]
        maps[variable] = both or ([low + u] if low is not None else [high - u] if high is not None else [u, -u])
    return maps, is_box


def _bound(part: Formula, setting: Setting, known: Known) -> tuple[sp.Symbol, int, Ratio] | None:
    """A state, 1 for a lower bound or -1 for an upper one, and the bound."""
    if not isinstance(part, Atom) or len(part.factors) > 1 or part.signs in (ZERO, NONZERO):
        return None
    states = [g for g in part.generators if g.has(*setting.model.variables)]
    if len(states) != 1 or not states[0].is_Symbol or part.factors[0].degree(states[0]) != 1:
        return None
    rest, slope = part.factors[0].coefficients(states[0])
    direction = known.of(slope * (1 if 1 in part.signs else -1))
    return (states[0], min(direction), -rest / slope) if direction in ({1}, {-1}) else None


def _tightest(bounds: list[Ratio], side: int, setting: Setting) -> Ratio | None:
    return next(
        (b for b in bounds if implies(setting.assumed, all_of(nonnegative((b - c) * side) for c in bounds))), None
    )


def _nonnegative(polynomial: Ratio, setting: Setting) -> SignCondition:
    """For all positive values of the states."""
    states = [g for g in polynomial.degrees if g.has(*setting.model.variables)]
    if not states:
        return SignCondition(nonnegative(polynomial), True)
    if not all(g.is_Symbol or g.is_Pow or isinstance(g, sp.exp) for g in states):  # such as a logarithm, of either sign
        return SignCondition(FALSE, False)
    state = min(states, key=polynomial.degree)
    coefficients = polynomial.coefficients(state)
    terms = [c for c in coefficients if not c.is_zero]
    powers = [k for k, c in enumerate(coefficients) if not c.is_zero]
    if len(states) == 1 and len(terms) == 3 and powers[0] + powers[2] == 2 * powers[1]:
        c, b, a = terms
        return SignCondition(
            nonnegative(a) & nonnegative(c) & (nonnegative(b) | nonnegative(4 * a * c - b * b)), state.is_Symbol
        )
    parts = [_nonnegative(term, setting) for term in terms]
    return SignCondition(
        all_of(p.formula for p in parts), len(terms) <= 2 and state.is_Symbol and all(p.is_necessary for p in parts)
    )
