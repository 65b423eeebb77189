"""Proposals for Dulac functions: products of powers of the states and of the field's own factors.

For B = Π bᵢ^eᵢ, div(Bf)/B = div f + Σ eᵢ bᵢ'/bᵢ is linear in the exponents. Small whole exponents are tried first, then
exponents that depend on the parameters. Floating-point samples only sort out the hopeless ones.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain, combinations, islice, product
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.deciding.walk import sample_points
from symharvest.algebra.exact.matrices import Scalar, Vector, determinant, dot
from symharvest.algebra.exact.monomials import cleared, coefficient_rows
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.sampling.floats import Array, float_values, holds_at
from symharvest.algebra.sampling.sampler import SIMPLE
from symharvest.algebra.signs.conversion import derivative, restrict
from symharvest.algebra.signs.formula import nonpositive
from symharvest.dynamics.checker.certificates import Dulac
from symharvest.dynamics.checker.hypotheses import region_formula
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import verify
from symharvest.dynamics.search.hints import hinted
from symharvest.model.pieces import along

PARAMETER_SAMPLES, STATE_SAMPLES, MOST_BASES = 24, 150, 5
Exponents = list[Ratio]
Row = tuple[Ratio, ...]
_HUGE = fmpq(10**100)


class DulacSearch:
    def __init__(self, setting: Setting, region: sp.Basic = sp.true) -> None:
        self.setting, self.region = setting, region
        self.within = setting.inside & region_formula(setting, region).surely()
        self.pieces = [p for p in setting.model.pieces if not is_empty(setting.assumed & self.within & p.interior)]
        self.bases = list(islice(self._bases(), MOST_BASES))
        self.terms = [
            [p.jacobian[0][0] + p.jacobian[1][1], *(along(p, b) / b for b in self.bases)] for p in self.pieces
        ]
        symbols = ordered(self._symbols())
        draw = random.Random(0)
        self.samples = [
            {**{s: Algebraic.of(draw.choice(SIMPLE) * draw.choice((-1, 1))) for s in symbols}, **point}
            for point in sample_points(setting.assumed, PARAMETER_SAMPLES)
        ]
        self.values = self._sample_terms()
        self._rows: dict[tuple[Row, int], list[fmpq]] = {}

    def _bases(self) -> Iterator[Ratio]:
        """The states, and the factors of the rates and of their cross derivatives, each made positive."""
        factors = [pair for piece in self.pieces for rate in piece.field for pair in rate.factors()[1]]
        candidates = [*self.setting.states, *(factor for factor, _ in sorted(factors, key=lambda pair: pair[1] > 0))]
        slopes = (piece.jacobian[i][1 - i] for piece in self.pieces for i in (0, 1))
        candidates += [factor for slope in slopes for factor in slope.irreducibles()]
        for factor in filter(self.setting.has_state, dict.fromkeys(candidates)):
            for base in (factor, -factor):
                if is_impossible(self.setting.assumed & self.within & nonpositive(base)):
                    yield base
                    break

    def _sample_terms(self) -> Array:
        """Indexed by term, parameter sample and state sample; zero where a state is outside the region."""
        generator = np.random.default_rng(0)
        self.point = {
            s: np.array([[float(p[s])] for p in self.samples]) for p in self.samples[:1] for s in self._symbols()
        }
        shape = (len(self.samples), STATE_SAMPLES)
        for variable in self.setting.model.variables:
            signs = generator.choice((1,) if self.setting.model.domain == "positive" else (-1, 1), shape)
            near = (
                float_values(self.setting.equilibrium[variable], self.point)
                if self.setting.equilibrium and self.samples
                else 1
            )
            spread = np.where(
                np.arange(STATE_SAMPLES) % 2,
                near * np.exp(generator.normal(0, 0.7, shape)),
                np.exp(generator.normal(0, 4, shape)),
            )
            self.point[variable] = signs * spread
        values = np.zeros((len(self.bases) + 1, *shape))
        for piece, terms in zip(self.pieces, self.terms, strict=True) if self.samples else ():
            inside = holds_at(self.within & piece.interior, self.point)
            for row, term in zip(values, terms, strict=True):
                row += np.where(inside, np.nan_to_num(float_values(term, self.point), posinf=0, neginf=0), 0)
        return values

    def _symbols(self) -> set[sp.Symbol]:
        ratios = [
            *self.setting.assumed.polynomials,
            *self.within.polynomials,
            *(self.setting.equilibrium or {}).values(),
        ]
        return {*self.setting.model.parameters, *(s for ratio in ratios for s in ratio.symbols)} - {
            *self.setting.model.variables
        }

    def shares(self, exponents: Exponents) -> dict[int, float]:
        """For each sign, the share of the parameter samples at which the divergence seems to have it."""
        weights = [1, *(float(e.constant) if e.is_constant else float_values(e, self.point) for e in exponents)]
        with np.errstate(all="ignore"):
            parts = [weight * row for weight, row in zip(weights, self.values, strict=True)]
            value, noise = sum(parts), 1e-9 * sum(map(np.abs, parts))
            return {
                s: float(np.mean(np.all(s * value >= -noise, axis=1) & np.any(s * value >= noise, axis=1)))
                for s in (-1, 1)
            }

    def certificate(self, exponents: Exponents, sign: int) -> Dulac:
        powers = (readable.tidy(base) ** readable.tidy(e) for base, e in zip(self.bases, exponents, strict=True))
        return Dulac(sp.Mul(*powers), sign, self.region)

    def ranked(self) -> Iterator[tuple[float, Exponents, int]]:
        """(Share of the samples that it suits, exponents, sign) for each useful candidate, simple ones first."""
        for exponents in chain(self._whole(), self._fitted()) if self.samples else ():
            yield from ((share, exponents, sign) for sign, share in self.shares(exponents).items() if share)

    def promising(self) -> Iterator[Dulac]:
        """A few that suit every sample, with the simplest first."""
        candidates = chain(self._hopeful(self._choices), self._fitted(screened=True)) if self.samples else ()
        fitting = ((e, sign) for e in candidates for sign, share in self.shares(e).items() if share == 1)
        first = self._hopeful(self._choices[:30])
        usual = ((e, sign) for e in first for sign, share in self.shares(e).items() if share == 1)
        simplest = sorted(usual if self.samples else (), key=lambda pair: self.length(pair[0]))[:2]
        return islice(
            (self.certificate(*pair) for pair in chain(simplest, (p for p in fitting if p not in simplest))), 6
        )

    def _hopeful(self, choices: list[tuple[int, ...]]) -> Iterator[Exponents]:
        """The whole exponents whose divergence does not plainly take both signs. Most fail at the first sample."""
        weights = np.array([(1, *own) for own in choices])
        for values in self.values.swapaxes(0, 1)[:4]:
            weights = weights[~_is_mixed(weights, values)]
        return ([*map(Ratio.number, own[1:])] for own in weights.tolist())

    def _fails_at_a_sample(self, start: Exponents, chosen: tuple[int, ...], rows: tuple[Row, ...]) -> bool:
        """Whether the exponents that `_solved` would find plainly give both signs. At a sample, they are cheap."""
        numbers = [e.constant for e in start]
        for index in range(min(len(self.samples), 3)):
            at_sample = [self._at_sample(row, index) for row in rows]
            exponents = _solved(numbers, chosen, at_sample) if all(at_sample) else None
            if exponents and all(abs(e) < _HUGE for e in exponents):
                weights = np.array([[1, *map(float, exponents)]])
                if _is_mixed(weights, self.values[:, index])[0]:
                    return True
        return False

    def _at_sample(self, row: Row, index: int) -> list[fmpq]:
        """Empty where an entry has no rational value."""
        if (row, index) not in self._rows:
            self._rows[row, index] = []
            values = {s: v.rational for s, v in self.samples[index].items() if s.is_Symbol and v.is_rational}
            with suppress(ZeroDivisionError):
                entries = [entry.substitute(values) for entry in row]
                if all(entry.is_constant for entry in entries):
                    self._rows[row, index] = [entry.constant for entry in entries]
        return self._rows[row, index]

    def length(self, exponents: Exponents) -> int:
        """Of the function, which counts twice for each power, and of its divergences together, in terms."""
        divergences = (dot(terms, [1, *exponents]).numerator for terms in self.terms)
        own = sum(len(base) * abs(int(e.constant)) for base, e in zip(self.bases, exponents, strict=True))
        return 2 * own + sum(map(len, divergences))

    @cached_property
    def _choices(self) -> list[tuple[int, ...]]:
        choices = [(-1, 0, -2, 1) if base in self.setting.states else (0, 1, -1, 2) for base in self.bases]
        ranks = sorted(product(range(4), repeat=len(self.bases)), key=sum)
        return [tuple(own[rank] for own, rank in zip(choices, combination, strict=True)) for combination in ranks]

    def _whole(self) -> Iterator[Exponents]:
        return ([*map(Ratio.number, own)] for own in self._choices)

    def _fitted(self, screened: bool = False) -> Iterator[Exponents]:
        """Solve for the exponents of one or two states, so that the divergence is flat at the equilibrium, as in Hsu's
        function for the Rosenzweig-MacArthur model, or so that terms of its numerator cancel."""
        adjustable = [i for i, base in enumerate(self.bases) if base in self.setting.states]
        starts = list(islice((e for e in self._whole() if all(e[i] == -1 for i in adjustable)), 9))
        conditions = cache(lambda index: list(self._conditions(cleared(self.terms[index]))))
        for start, index in product(starts, range(len(self.terms))):
            for rows in conditions(index):
                for size in (1, 2):
                    for chosen, equations in product(combinations(adjustable, size), combinations(rows[:8], size)):
                        if screened and self._fails_at_a_sample(start, chosen, equations):
                            continue
                        if (exponents := _solved(start, chosen, equations)) is not None:
                            yield exponents

    def _conditions(self, terms: list[Ratio]) -> Iterator[list[Row]]:
        """Lists of rows r, each standing for the equation r[0] + Σ r[i] eᵢ = 0."""
        variables, center = self.setting.model.variables, self.setting.equilibrium
        if center:
            with suppress(ZeroDivisionError):
                yield [tuple(restrict(derivative(term, v), center) for term in terms) for v in variables]
        yield list(map(tuple, coefficient_rows(terms, variables)))


def _is_mixed(weights: Array, values: Array) -> Any:
    """For each row of weights, whether the weighted sum of the terms' values takes both signs beyond rounding."""
    with np.errstate(all="ignore"):
        sums, noise = weights @ values, 1e-6 * (np.abs(weights) @ np.abs(values))
        return (sums > noise).any(axis=1) & (sums < -noise).any(axis=1)


def _solved(start: Vector, chosen: tuple[int, ...], rows: Sequence[Vector]) -> list[Scalar] | None:
    """Change the chosen exponents so that the rows vanish, by Cramer's rule."""
    matrix = [[row[i + 1] for i in chosen] for row in rows]
    scale, residuals = determinant(matrix), [dot(row, [1, *start]) for row in rows]
    if scale == 0:
        return None
    exponents = list(start)
    for k, i in enumerate(chosen):
        exponents[i] -= (
            determinant([[*row[:k], r, *row[k + 1 :]] for row, r in zip(matrix, residuals, strict=True)]) / scale
        )
    return exponents


def find_dulac(setting: Setting, region: sp.Basic = sp.true) -> Dulac | None:
    """The user's own comes first."""
    if len(setting.model.variables) != 2:
        return None

    def proposals() -> Iterator[Dulac]:
        if (function := hinted(setting, "dulac", setting.equilibrium or {})) is not None:
            yield from (Dulac(function, sign, region) for sign in (-1, 1))
        yield from DulacSearch(setting, region).promising()

    return next((found for found in proposals() if verify(found, setting)), None)
