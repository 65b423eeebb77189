"""A floating-point search for points of a thin region, by the cross-entropy method. It only proposes points."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.sampling.floats import Array, float_values
from symharvest.algebra.signs.formula import ANY_SIGN, NONZERO, TRUE, ZERO, AllOf, Atom, Formula, Junction
from symharvest.algebra.signs.inspection import Known

POPULATION, ELITE, GENERATIONS = 300, 30, 14
LARGEST_LOGARITHM = 16


def proposals(
    formula: Formula, variables: Sequence[sp.Expr], restarts: int, seed: int, *, true_functions: bool = False
) -> Iterator[list[list[float]]]:
    """For each restart that succeeds, points that seem to satisfy a formula without equations, moderate ones first.

    With `true_functions`, a variable that is an application takes the value of its function.
    """
    random = np.random.default_rng(seed)
    known = Known(formula)
    allowed = [sorted(known.variables.get(v, ANY_SIGN) - ZERO) or [1] for v in variables]
    margins = {polynomial: _margin(polynomial, variables) for polynomial in formula.polynomials}
    for restart in range(restarts):
        logarithms = random.normal(0, 1.5 + restart % 3, (POPULATION, len(variables)))
        signs = np.column_stack([random.choice(choices, POPULATION) for choices in allowed]).astype(float)
        for _ in range(GENERATIONS):
            if true_functions:
                _evaluate_applications(variables, logarithms, signs)
            values = {polynomial: margin(logarithms, signs) for polynomial, margin in margins.items()}
            score = _score(formula, values) + np.zeros(POPULATION)
            inside = np.flatnonzero(score > 1e-9)
            if len(inside):
                inside = inside[np.argsort(np.abs(logarithms[inside]).sum(axis=1), kind="stable")]
                yield (signs * np.exp(logarithms))[inside].tolist()
                break
            best = np.argsort(-score.round(12), kind="stable")[:ELITE]
            # Differences of good points are steps along the region, however it is tilted.
            parent, first, second = best[random.integers(ELITE, size=(3, POPULATION))]
            steps = 0.7 * (logarithms[first] - logarithms[second]) + random.normal(0, 0.05, logarithms.shape)
            logarithms = np.clip(logarithms[parent] + steps, -LARGEST_LOGARITHM, LARGEST_LOGARITHM)
            signs = signs[parent]


def _evaluate_applications(variables: Sequence[sp.Expr], logarithms: Array, signs: Array) -> None:
    point = dict(zip(variables, (signs * np.exp(logarithms)).T, strict=True))
    for index, variable in enumerate(variables):
        if not variable.is_Symbol:
            value = np.nan_to_num(float_values(Ratio.generator(variable), point), nan=1)
            logarithms[:, index], signs[:, index] = np.log(np.abs(value) + 1e-300), np.where(value < 0, -1, 1)


def _margin(polynomial: Ratio, variables: Sequence[sp.Expr]) -> Callable[[Array, Array], Array]:
    """log(sum of positive terms / sum of negative terms): it has the polynomial's sign, and no scale."""
    if polynomial.is_scaled_generator:  # most conditions are on one symbol
        column = variables.index(*polynomial.degrees)
        return lambda _, signs: signs[:, column] * math.log(1e12)
    monomials, coefficients = np.array(polynomial.top.monoms(), dtype=float), polynomial.top.coeffs()
    exponents = np.zeros((len(variables), len(coefficients)))
    for row, variable in enumerate(variables):
        if variable in polynomial.degrees:
            exponents[row] = monomials[:, polynomial.ring.index[variable]]
    sizes = np.array([math.log(abs(int(c.p))) - math.log(int(c.q)) for c in coefficients])
    flips = np.array([c < 0 for c in coefficients], dtype=float)

    def margin(logarithms: Array, signs: Array) -> Array:
        terms = logarithms @ exponents + sizes
        terms = np.exp(terms - terms.max(axis=1, keepdims=True))
        is_negative = (np.maximum(-signs, 0) @ exponents + flips) % 2 if signs.min() < 0 else flips
        below = (terms * is_negative).sum(axis=1)
        above = (terms * (1 - is_negative)).sum(axis=1)
        return np.log((above + 1e-12) / (below + 1e-12))

    return margin


def _score(formula: Formula, values: dict[Ratio, Array]) -> Array:
    """Positive where the formula holds; otherwise minus the distance from holding."""
    if isinstance(formula, Junction):
        scores = np.array([_score(part, values) for part in formula.parts])
        if not isinstance(formula, AllOf):
            return scores.max(axis=0)
        shortfall = np.sqrt(np.maximum(-scores, 0)).sum(axis=0)
        return np.where(shortfall > 0, -shortfall, scores.min(axis=0))
    if not isinstance(formula, Atom):
        return np.array(1.0 if formula is TRUE else -1.0)
    if len(formula.factors) == 1 and formula.signs not in (ZERO, NONZERO):
        return values[formula.factors[0]] if 1 in formula.signs else -values[formula.factors[0]]
    factors = np.array([values[factor] for factor in formula.factors])
    distance = np.abs(factors).min(axis=0)
    if formula.signs in (ZERO, NONZERO):
        return distance if formula.signs == NONZERO else -1 - distance
    return distance * np.sign(factors).prod(axis=0) * (1 if 1 in formula.signs else -1)
