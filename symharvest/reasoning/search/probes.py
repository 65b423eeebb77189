"""Floating-point points of a set. They tell which signs are worth trying to prove, and never prove one."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.formula import NONZERO, Signs

DRAWS, KEPT, ROUNDS, NOISE = 500, 160, 14, 1e-9
_SPREADS, _STEPS = (0.5, 1.5, 3), (0.02, 0.2, 1, 3)  # of the logarithms: in the first draws, and from a parent


@lru_cache(maxsize=4096)
def _table(polynomial: Ratio) -> tuple[np.ndarray, np.ndarray]:
    """The exponents of its generators in each term, and the coefficients."""
    exponents = [[int(monomial[i]) for i, _ in polynomial.places] for monomial in polynomial.top.monoms()]
    shape = len(polynomial.top), len(polynomial.places)
    return np.array(exponents, dtype=float).reshape(shape), np.array([float(c) for c in polynomial.top.coeffs()])


class _Polynomials:
    """Several at once. Their terms are the exponentials of one matrix times the logarithms of a point."""

    def __init__(self, polynomials: Sequence[Ratio], rows: Mapping[sp.Expr, int]) -> None:
        ends = np.cumsum([0, *(len(polynomial.top) for polynomial in polynomials)]).tolist()
        self._exponents, self._weights = np.zeros((ends[-1], len(rows))), np.zeros((len(polynomials), ends[-1]))
        for index, (polynomial, (first, last)) in enumerate(zip(polynomials, pairwise(ends), strict=True)):
            columns = [rows[name] for name in polynomial.degrees]
            self._exponents[first:last, columns], self._weights[index, first:last] = _table(polynomial)

    def at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each, its values, and the sums of the sizes of its terms. A point is a column."""
        sizes = np.exp(np.minimum(self._exponents @ np.log(np.abs(points) + 1e-300), 700))
        is_negative = points < 0
        signed = sizes * (1 - 2 * ((self._exponents @ is_negative).astype(int) & 1)) if is_negative.any() else sizes
        return self._weights @ signed, np.abs(self._weights) @ sizes


class _Leanings:
    """Of several ratios: from -1 to 1, and near 0 where the terms cancel."""

    def __init__(self, values: Sequence[Ratio], rows: Mapping[sp.Expr, int]) -> None:
        self._count, self._fractions = len(values), [i for i, value in enumerate(values) if not value.bottom.is_one()]
        parts = [*(value.numerator for value in values), *(values[i].denominator for i in self._fractions)]
        self._parts = _Polynomials(parts, rows)

    def at(self, points: np.ndarray) -> np.ndarray:
        values, sizes = self._parts.at(points)
        leanings = values[: self._count] / sizes[: self._count]
        if self._fractions:
            leanings[self._fractions] *= np.sign(values[self._count :])
        leanings[np.isnan(leanings)] = 0
        return leanings


@lru_cache(maxsize=512)
def _points(
    conditions: tuple[tuple[Ratio, int], ...], roots: tuple[tuple[sp.Expr, Ratio], ...]
) -> tuple[dict[sp.Expr, int], np.ndarray]:
    """The row of each name, and the points. Draws evolve towards the set, and then spread within it, so that some
    come near its walls."""
    free = ordered({name for value, _ in conditions for name in value.degrees} - {root for root, _ in roots})
    rows = {name: row for row, name in enumerate((*free, *(root for root, _ in roots)))}
    radicands = [_Polynomials([radicand.numerator, radicand.denominator], rows) for _, radicand in roots]
    sides = {name: s for v, s in conditions for name in v.degrees if v.is_scaled_generator and v.constant == 1}
    # A draw keeps the sign that its variable is given.
    tested = [
        (v, s) for v, s in conditions if not any(v == Ratio.generator(n) and s == sides.get(n) for n in v.degrees)
    ]
    tested += [(Ratio.generator(root), -1) for root, _ in roots if sides.get(root) == -1]
    leanings, wanted = _Leanings([value for value, _ in tested], rows), np.array([side for _, side in tested])[:, None]

    def judged(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = np.vstack([draws, np.ones((len(roots), DRAWS))])
        for row, radicand in enumerate(radicands, len(free)):
            above, below = radicand.at(points)[0]
            points[row] = np.sqrt(np.abs(above / below))
        return points, np.maximum(1e-7 - wanted * leanings.at(points), 0).sum(axis=0)

    draw, shape, rich = np.random.default_rng(0), (len(free), DRAWS), 0
    signs = np.array([np.full(DRAWS, sides[n]) if n in sides else draw.choice((-1, 1), DRAWS) for n in free])
    points, shortfall = judged(signs.reshape(shape) * np.exp(draw.normal(0, 1, shape) * draw.choice(_SPREADS, DRAWS)))
    for turn in range(ROUNDS):
        ties, parents, factors = _chances(len(free), turn)
        best = np.argsort(shortfall + ties[: len(shortfall)])[:KEPT]
        points, shortfall = points[:, best], shortfall[best]
        rich += not shortfall.any()
        if rich == 2 or turn == ROUNDS - 1:
            break
        children, own = judged(points[: len(free), parents] * factors)
        points, shortfall = np.hstack([points, children]), np.append(shortfall, own)
    return rows, points[:, shortfall == 0]


@lru_cache(maxsize=256)
def _chances(size: int, turn: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For one round: what breaks ties, the parent of each draw, and the factors by which it differs."""
    draw, shape = np.random.default_rng(turn + 1), (size, DRAWS)
    steps = draw.normal(0, 1, shape) * draw.choice(_STEPS, DRAWS) * (draw.random(shape) < 0.6)
    return 1e-13 * draw.random(KEPT + DRAWS), draw.integers(KEPT, size=DRAWS), np.exp(steps)


class Probes:
    def __init__(self, conditions: Sequence[tuple[Ratio, Signs]], roots: dict[sp.Expr, Ratio]) -> None:
        sided = [(v, min(s & NONZERO)) for v, s in conditions if len(s & NONZERO) == 1 and not v.is_constant]
        sided += [(radicand, 1) for radicand in roots.values() if not radicand.is_constant]
        with np.errstate(all="ignore"):
            self._rows, self._points = _points(tuple(sided), tuple(roots.items()))
        self.count = self._points.shape[1]
        self._seen: dict[Ratio, Signs] = {}

    def signs(self, value: Ratio) -> Signs:
        """The non-zero signs that it is seen to take."""
        if value not in self._seen:
            for name in ordered(value.degrees.keys() - self._rows.keys()):
                values = np.random.default_rng(len(self._rows)).normal(0, 2, self.count)
                self._rows, self._points = self._rows | {name: len(self._rows)}, np.vstack([self._points, values])
            with np.errstate(all="ignore"):
                leaning = _Leanings([value], self._rows).at(self._points)
            extremes = ((-1, -leaning.min(initial=0)), (1, leaning.max(initial=0)))
            self._seen[value] = frozenset(sign for sign, extreme in extremes if extreme > NOISE)
        return self._seen[value]
