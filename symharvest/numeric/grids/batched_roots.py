"""Polynomials, their signs and their real roots at many points at once, each with an estimate of its error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, UNDEFINED, AllOf, Atom, Formula, Junction

ROUNDING = 4e-16
_SAFETY = 100  # a value counts as nonzero only at so many times its error

Values = Mapping[sp.Expr, tuple[Any, Any]]  # each generator's values, and their relative errors


@dataclass(frozen=True)
class Polynomial:
    terms: tuple[tuple[float, tuple[tuple[sp.Expr, int], ...]], ...]
    degrees: tuple[tuple[sp.Expr, int], ...]

    @staticmethod
    def of(ratio: Ratio) -> "Polynomial":
        terms = tuple(
            (float(c), tuple((g, int(k)) for g, k in zip(ratio.ring.generators, powers, strict=False) if k))
            for powers, c in ratio.top.terms()
        )
        return Polynomial(terms, tuple(ratio.degrees.items()))

    def __call__(self, values: Values) -> tuple[Any, Any]:
        """The value and its absolute error, to first order."""
        powers = {g: [1.0, values[g][0]] for g, _ in self.degrees}
        for generator, degree in self.degrees:
            for _ in range(degree - 1):
                powers[generator].append(powers[generator][-1] * values[generator][0])
        total = size = np.float64(0)
        for term, factors in self.terms:
            for generator, power in factors:
                term = term * powers[generator][power]
            total, size = total + term, size + abs(term)
        return total, size * sum((degree * values[g][1] for g, degree in self.degrees), ROUNDING)


def is_doubtful(value: Any, error: Any) -> Any:
    """Whether the sign is in doubt. A zero with no error is not."""
    return ~(np.abs(value) >= _SAFETY * error)


def truth(formula: Formula, polynomials: Mapping[Ratio, Polynomial], values: Values) -> tuple[Any, Any]:
    """Where the formula surely holds, and where it may."""
    if isinstance(formula, Junction):
        join = np.logical_and if isinstance(formula, AllOf) else np.logical_or
        surely, possibly = zip(*(truth(part, polynomials, values) for part in formula.parts), strict=True)
        return reduce(join, surely), reduce(join, possibly)
    if not isinstance(formula, Atom):
        return np.bool_(formula is TRUE), np.bool_(formula is not FALSE and formula is not UNDEFINED)
    found = [polynomials[factor](values) for factor in formula.factors]
    sign = reduce(np.multiply, (np.sign(value) for value, _ in found))
    holds = reduce(np.logical_or, (sign == allowed for allowed in formula.signs))
    doubt = reduce(np.logical_or, (is_doubtful(*pair) for pair in found))
    return holds & ~doubt, holds | doubt


def real_roots(coefficients: Sequence[tuple[Any, Any]], count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of `count` polynomials, from each coefficient with its error, constant term first.

    Returns the roots (degree, count), nan where one is not real; their errors; and which polynomials are in doubt.
    A disc of radius degree·|p(z)/p'(z)| about an approximation z holds a root. While the discs are far apart, each
    holds exactly one, and it is real if the disc meets the real axis.
    """
    values, errors = (
        np.array([np.broadcast_to(part, count) for part in parts]) for parts in zip(*coefficients, strict=True)
    )
    if len(values) == 2:
        root = -values[0] / values[1]
        error = (errors[0] + errors[1] * np.abs(root)) / np.abs(values[1])
        return root[None], error[None], is_doubtful(values[1], errors[1]) | ~np.isfinite(root)
    roots = _by_radicals(values) if len(values) <= 4 else _by_eigenvalues(values)
    radii, doubt = _discs(values, errors, roots)
    if len(values) == 4 and (poor := ~(radii <= 1e-9 * np.abs(roots)).all(axis=0)).any():  # Cardano's formula cancelled
        roots[:, poor] = _by_eigenvalues(values[:, poor])
        radii[:, poor], doubt[poor] = _discs(values[:, poor], errors[:, poor], roots[:, poor])
    return np.where(np.abs(roots.imag) <= radii, roots.real, np.nan), radii, doubt


def _discs(values: np.ndarray, errors: np.ndarray, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    degree, size = len(roots), np.abs(roots)
    value, slope, error = values[-1], 0, errors[-1]
    for coefficient, its_error in zip(values[-2::-1], errors[-2::-1], strict=True):
        value, slope, error = value * roots + coefficient, slope * roots + value, error * size + its_error
    radii = degree * (np.abs(value) + error) / np.abs(slope)
    doubt = is_doubtful(values[-1], errors[-1])
    for i in range(degree):
        for j in range(i):
            doubt |= is_doubtful(roots[i] - roots[j], radii[i] + radii[j])
    return radii, doubt


def _by_radicals(values: np.ndarray) -> np.ndarray:
    monic = values[:-1] / values[-1]
    if len(monic) == 2:
        c, b = monic
        large = -(b + np.copysign(1, b) * np.sqrt(b * b - 4 * c + 0j)) / 2
        return np.array([large, c / large])
    c, b, a = monic
    p, q = (a * a - 3 * b) / 9, (a * (2 * a * a - 9 * b) + 27 * c) / 54
    excess = q * q - p * p * p
    radical = -np.copysign(np.cbrt(np.abs(q) + np.sqrt(excess)), q)
    trigonometric = -np.copysign(2 * np.sqrt(p), q) * np.cos(np.arccos(np.minimum(np.abs(q) / (p * np.sqrt(p)), 1)) / 3)
    root = np.where(excess > 0, radical + p / radical, trigonometric) - a / 3
    root -= (((root + a) * root + b) * root + c) / ((3 * root + 2 * a) * root + b)
    return np.array([root, *_by_radicals(np.array([-c / root, a + root, np.ones_like(a)]))])


def _by_eigenvalues(values: np.ndarray) -> np.ndarray:
    degree, count = len(values) - 1, values.shape[1]
    companion = np.zeros((count, degree, degree))
    companion[:, 0] = np.nan_to_num(-values[-2::-1] / values[-1], posinf=0, neginf=0).T
    companion[:, np.arange(1, degree), np.arange(degree - 1)] = 1
    return np.linalg.eigvals(companion).T.astype(complex)
