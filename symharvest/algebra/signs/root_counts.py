"""How many real roots of a polynomial meet a condition, as formulas in its coefficients, in any degree.

Descartes' rule bounds the positive roots. Hermite's form gives the exact number: the Hankel matrix of the sums of
q(r)rᵏ over all complex roots r has as its signature the sum of sign q(r) over the distinct real ones.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from math import prod

import sympy as sp

from symharvest.algebra.exact.matrices import determinant, dot, power_sums
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Atom,
    Formula,
    all_of,
    any_of,
    atom_of,
    has_sign,
    positive,
)
from symharvest.algebra.signs.inspection import Known, simplify

MOST_TERMS, MOST_FACTORS, MOST_CONDITIONS = 250, 9, 3  # beyond these, only Descartes' rule is used


def signature(minors: Sequence[int]) -> int:
    """Of a Hankel matrix, from the signs of its leading minors (Frobenius)."""
    nonzero = [(order, sign) for order, sign in enumerate([1, *minors]) if sign]
    return sum(a * b * (-1) ** ((j - i) // 2) for (i, a), (j, b) in pairwise(nonzero) if (j - i) % 2)


class RootCount:
    """Of the distinct real roots at which the condition holds. The condition keeps the leading coefficient from
    zero."""

    def __init__(self, polynomial: Ratio, unknown: sp.Expr, condition: Formula, known: Known) -> None:
        self.polynomial, self.unknown, self.coefficients = polynomial, unknown, polynomial.coefficients(unknown)
        parts = simplify(condition, known).conjuncts
        self.on_root = [part for part in parts if unknown in part.generators]
        self.outside = all_of(part for part in parts if part not in self.on_root)
        self.known = known.and_also(self.outside)
        self.is_positive = positive(Ratio.generator(unknown)) in self.on_root

    @cached_property
    def changes(self) -> dict[int, Formula]:
        """Where the coefficients have each number of changes of sign."""
        states: dict[tuple[int, int], Formula] = {(0, 0): TRUE}  # by the last sign and the changes so far
        for coefficient in self.coefficients:
            following: dict[tuple[int, int], Formula] = {}
            for (last, number), before in states.items():
                for sign in self.known.of(coefficient):
                    key = sign or last, number + (sign * last < 0)
                    here = before & simplify(has_sign(coefficient, {sign}), self.known)
                    following[key] = following.get(key, FALSE) | here
            states = following
        return {n: any_of(f for (_, own), f in states.items() if own == n) for n in sorted({n for _, n in states})}

    @property
    def most(self) -> int:
        return max(self.changes) if self.is_positive else len(self.coefficients) - 1

    def at_least(self, number: int) -> Formula:
        if number > self.most:
            return FALSE
        if not self.is_positive or sum(len(self.known.of(c)) > 1 for c in self.coefficients) > 5:
            return self.outside & self._by_hermite(number)
        is_every = len(self.on_root) == 1  # then an odd number of changes gives a root
        sure = [n for n in self.changes if n % 2 and number == 1 and is_every]
        possible = [n for n in self.changes if n >= number and n not in sure]
        doubtful = self._where(possible) & self._by_hermite(number) if possible else FALSE
        return self.outside & (self._where(sure) | doubtful)

    def _where(self, numbers: list[int]) -> Formula:
        return TRUE if len(numbers) == len(self.changes) else any_of(self.changes[n] for n in numbers)

    @cached_property
    def _queries(self) -> list[tuple[Fraction, list[Ratio]]] | None:
        """The count is a weighted sum of signatures, since [sign q ∈ S] is a quadratic in sign q."""
        if len(self.on_root) > MOST_CONDITIONS or not all(isinstance(part, Atom) for part in self.on_root):
            return None
        weights = {Ratio.number(1): Fraction(1)}
        for atom in self.on_root:
            assert isinstance(atom, Atom)
            q, (below, at, above) = prod(atom.factors[1:], start=atom.factors[0]), (s in atom.signs for s in (-1, 0, 1))
            is_apart = len(q) * len(self.polynomial) < MOST_TERMS and self.known.is_nonzero(
                self.polynomial.resultant(q, self.unknown)
            )
            terms = [
                (q**0, Fraction(at)),
                (q, Fraction(above - below, 2)),
                (q ** (2 * (not is_apart)), Fraction(above + below, 2) - at),
            ]
            products = Counter[Ratio]()
            for earlier, weight in weights.items():
                for factor, share in terms:
                    products[earlier * factor] += weight * share  # type: ignore[assignment]
            weights = {own: Fraction(weight) for own, weight in products.items() if weight}
        minors = [_minors(self.polynomial, q, self.unknown) for q in weights]
        return None if None in minors else [(w, own or []) for w, own in zip(weights.values(), minors, strict=True)]

    def _by_hermite(self, number: int) -> Formula:
        if (queries := self._queries) is None:
            return UNKNOWN
        factored = [[minor.factors() for minor in minors] for _, minors in queries]
        factors = sorted({f for row in factored for _, own in row for f, _ in own}, key=lambda f: f.key)
        lead = self.coefficients[-1].irreducibles()
        options = [self.known.of_factor(f) - ({0} if f in lead else set()) for f in factors]
        if sum(len(signs) > 1 for signs in options) > MOST_FACTORS:
            return UNKNOWN

        def holds(chosen: tuple[int, ...]) -> bool:
            signs = dict(zip(factors, chosen, strict=True))
            rows = (
                [
                    int(c > 0) - int(c < 0)
                    if not own
                    else (1 if c > 0 else -1) * prod(signs[f] ** abs(n) for f, n in own)
                    for c, own in row
                ]
                for row in factored
            )
            return sum(weight * signature(row) for (weight, _), row in zip(queries, rows, strict=True)) >= number

        return _tree(factors, options, holds, ())


def _tree(
    factors: list[Ratio],
    options: list[frozenset[int]],
    holds: Callable[[tuple[int, ...]], bool],
    chosen: tuple[int, ...],
) -> Formula:
    """By cases on the sign of each factor in turn. Signs with one outcome share a case."""
    if len(chosen) == len(factors):
        return TRUE if holds(chosen) else FALSE
    outcomes: dict[Formula, frozenset[int]] = {}
    for sign in sorted(options[len(chosen)]):
        outcome = _tree(factors, options, holds, (*chosen, sign))
        outcomes[outcome] = outcomes.get(outcome, frozenset()) | {sign}
    if len(outcomes) == 1:
        return next(iter(outcomes))
    return any_of(atom_of([factors[len(chosen)]], signs) & outcome for outcome, signs in outcomes.items())


@lru_cache(maxsize=64)
def _minors(polynomial: Ratio, weight: Ratio, unknown: sp.Expr) -> list[Ratio] | None:
    """The leading minors of Hermite's form. None once they grow too long."""
    *lower, lead = polynomial.coefficients(unknown)
    degree, weights = len(lower), weight.coefficients(unknown)
    monic, found = [c / lead for c in (lead, *lower[::-1])], []
    for order in range(1, degree + 1):
        sums = power_sums(monic, 2 * order - 3 + len(weights))
        entries = [dot(weights, sums[k : k + len(weights)]) for k in range(2 * order - 1)]
        if len(entries[-1]) > 4 * MOST_TERMS:
            return None
        found.append(determinant([entries[i : i + order] for i in range(order)]))
        if len(found[-1]) > MOST_TERMS:
            return None
    return found
