"""Floating-point points of a set. They tell which signs are worth trying to prove, and never prove one."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.formula import NONZERO, Signs

DRAWS, KEPT, ROUNDS, NOISE = 500, 160, 14, 1e-9
Points = dict[sp.Expr, np.ndarray]


@lru_cache(maxsize=4096)
def _table(polynomial: Ratio) -> tuple[tuple[sp.Expr, ...], np.ndarray, np.ndarray]:
    names = tuple(polynomial.degrees)
    columns = [polynomial.ring.index[name] for name in names]
    exponents = np.array(polynomial.top.monoms(), dtype=float)[:, columns]
    return names, exponents, np.array([float(c) for c in polynomial.top.coeffs()])


def _evaluated(polynomial: Ratio, points: Points) -> tuple[np.ndarray, np.ndarray]:
    """The value, and the sum of the sizes of its terms."""
    if polynomial.is_constant:
        return np.array(float(polynomial.constant)), np.array(abs(float(polynomial.constant)) or 1.0)
    names, exponents, coefficients = _table(polynomial)
    values = np.array([points[name] for name in names])
    sizes = np.exp(exponents @ np.log(np.abs(values) + 1e-300))
    signed = sizes * (1 - 2 * ((exponents @ (values < 0)) % 2)) if (values < 0).any() else sizes
    return coefficients @ signed, np.abs(coefficients) @ sizes


def _leaning(value: Ratio, points: Points) -> np.ndarray:
    """From -1 to 1, and near 0 where the terms cancel."""
    if value.is_scaled_generator:  # most conditions are on one symbol
        return np.where(points[next(iter(value.degrees))] < 0, -1.0, 1.0) * (1 if value.constant > 0 else -1)
    top, size = _evaluated(value.numerator, points)
    leaning = top / size if value.bottom.is_one() else top / size * np.sign(_evaluated(value.denominator, points)[0])
    return np.where(np.isnan(leaning), 0.0, leaning)


class Probes:
    def __init__(self, conditions: Sequence[tuple[Ratio, Signs]], roots: dict[sp.Expr, Ratio]) -> None:
        self._generator, self._roots = np.random.default_rng(0), roots
        self._conditions = [(v, min(s & NONZERO)) for v, s in conditions if len(s & NONZERO) == 1 and not v.is_constant]
        self._conditions += [(radicand, 1) for radicand in roots.values() if not radicand.is_constant]
        self._free = ordered({name for value, _ in self._conditions for name in value.degrees} - roots.keys())
        with np.errstate(all="ignore"):
            self.points, self.count = self._found()

    def _with_roots(self, draws: np.ndarray) -> Points:
        points = dict(zip(self._free, draws, strict=True))
        for root, radicand in self._roots.items():
            square = _evaluated(radicand.numerator, points)[0] / _evaluated(radicand.denominator, points)[0]
            points[root] = np.broadcast_to(np.sqrt(np.abs(square)), draws.shape[1:])
        return points

    def _found(self) -> tuple[Points, int]:
        """Draws evolve towards the set, and then spread within it, so that some come near its walls."""
        draw, shape = self._generator, (len(self._free), DRAWS)
        sides = {next(iter(v.degrees)): s for v, s in self._conditions if v == Ratio.generator(next(iter(v.degrees)))}
        signs = np.array([np.full(DRAWS, sides[n]) if n in sides else draw.choice((-1, 1), DRAWS) for n in self._free])
        draws = signs.reshape(shape) * np.exp(draw.normal(0, 1, shape) * draw.choice((0.5, 1.5, 3), DRAWS))
        rich = 0
        for _ in range(ROUNDS):
            points = self._with_roots(draws)
            margins = (side * _leaning(value, points) - 1e-7 for value, side in self._conditions)
            shortfall = sum((np.maximum(-margin, 0) for margin in margins), np.zeros(draws.shape[1]))
            best = np.argsort(shortfall + 1e-13 * draw.random(len(shortfall)))[:KEPT]
            valid = draws[:, best[shortfall[best] == 0]]
            rich += valid.shape[1] == KEPT
            if rich == 2:
                break
            steps = draw.normal(0, 1, shape) * draw.choice((0.02, 0.2, 1, 3), DRAWS) * (draw.random(shape) < 0.6)
            draws = np.hstack([draws[:, best], draws[:, draw.choice(best, DRAWS)] * np.exp(steps)])
        return self._with_roots(valid), valid.shape[1]

    def signs(self, value: Ratio) -> Signs:
        """The non-zero signs that it is seen to take."""
        for name in ordered(value.degrees.keys() - self.points.keys()):
            self.points[name] = self._generator.normal(0, 2, self.count)
        with np.errstate(all="ignore"):
            leaning = _leaning(value, self.points)
        return frozenset(s for s in (-1, 1) if (s * leaning > NOISE).any())
