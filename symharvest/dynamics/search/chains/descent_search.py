"""Proposals for Lyapunov functions: sums of states, logarithms and squares, with weights that cancel unwanted terms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice

import numpy as np
import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import Resolvent, dot, total
from symharvest.algebra.exact.monomials import as_ratio, by_monomial, cleared, coefficient_rows, kernel
from symharvest.algebra.exact.ratio import NOUGHT, Ratio, product
from symharvest.algebra.signs.charts import charts, under_applications
from symharvest.algebra.signs.conversion import derivative, restrict
from symharvest.dynamics.checker.asymptotic.descent_rules import gradient
from symharvest.dynamics.checker.asymptotic.knowledge import Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import Descent
from symharvest.dynamics.checker.hypotheses import region_limits
from symharvest.dynamics.checker.lyapunov_rule import weighted
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.search.chains.cloud import NOISE, Cloud
from symharvest.model.pieces import terms_of

MOST_CHOICES, MOST_PROPOSALS, ONE = 1500, 2, Ratio.number(1)
Center = Mapping[sp.Expr, Ratio]
Atoms = dict[Ratio, Ratio]  # a monomial over a divisor, both in the states, with its coefficient


def atoms_of(terms: Sequence[Ratio], setting: Setting) -> Atoms:
    found: Atoms = defaultdict(lambda: NOUGHT)
    for term in terms:
        below = product([f**n for f, n in term.denominator.factors()[1] if setting.has_state(f)])
        for monomial, coefficient in by_monomial(term * below, setting.model.variables).items():
            found[as_ratio(monomial) / below] += coefficient
    return {atom: coefficient for atom, coefficient in found.items() if not coefficient.is_zero}


@dataclass(frozen=True)
class _Term:
    """One term of a function. An optional one may get the weight zero."""

    shown: sp.Expr
    is_optional: bool = False


class DescentSearch:
    """About a center that gives every state. With `on_omega`, the function need only fall on what is known of Ω."""

    def __init__(self, known: Knowledge, center: Center, *, on_omega: bool) -> None:
        self.known, self.setting, self.center = known, known.setting, center
        self.variables, self.piece = self.setting.model.variables, self.setting.model.pieces[0]
        self.fixed = known.solved if on_omega else {}
        self.place = known.formula if on_omega else self.setting.inside
        self.moving = [v for v in self.variables if v not in self.fixed]
        self.is_signed = self.setting.model.domain == "positive"

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud(self.setting, self.place, self.center, self.fixed)

    @cached_property
    def solved(self) -> dict[sp.Expr, Ratio]:
        """Parameters by the equilibrium's coordinates, so that its equations hold identically."""
        assumed, parameters = self.setting.assumed, self.setting.model.parameters
        kept = {g for g in assumed.generators if g not in parameters} | under_applications(
            [*assumed.generators, *self.piece.applications]
        )
        found = (
            charts(assumed, keep=kept)
            if any(s not in parameters for c in self.center.values() for s in c.symbols)
            else []
        )
        return found[0].solved if len(found) == 1 else {}

    def _here(self, value: Ratio) -> Ratio:
        return restrict(restrict(value, self.fixed), self.solved)

    def _contributions(self, function: sp.Expr) -> list[Ratio]:
        """To its rate, by each term of each rate."""
        slopes = gradient(function, self.setting)[1]
        pairs = (
            (slope, term) for i, slope in enumerate(slopes) if not slope.is_zero for term in terms_of(self.piece, i)
        )
        return [self._here(slope * term) for slope, term in pairs]

    def proposals(self) -> Iterator[Descent]:
        for basis in self._bases() if self.cloud.shape[0] else ():
            with suppress(ZeroDivisionError):
                for weights in islice(self._weights(basis), MOST_PROPOSALS):
                    terms = (
                        weighted(readable.tidy(w), term.shown)
                        for w, term in zip(weights, basis, strict=True)
                        if not w.is_zero
                    )
                    yield from self.for_function(sp.Add(*terms, evaluate=False))

    def _bases(self) -> Iterator[list[_Term]]:
        """Volterra's terms; then with those that a saturating rate integrates to; then with squares, one of a total."""
        used = self._felt()
        at = {v: readable.tidy(self.center[v]) for v in self.variables}
        if not self.is_signed:
            yield [_Term((v - at[v]) ** 2) for v in used]
            return
        present = [v for v in used if at[v] != 0]
        usual = {v: _Term(v - at[v] - at[v] * sp.log(v / at[v]) if v in present else v) for v in used}
        yield list(usual.values())
        divisors = [f for rate in self.piece.field for f in rate.denominator.irreducibles()]
        if curved := [v for v in present if any(v in f.symbols for f in divisors)]:
            reciprocal = [_Term(sp.log(v / at[v]) + at[v] / v - 1, True) for v in curved]
            yield [*(_Term(term.shown, v in curved) for v, term in usual.items()), *reciprocal]
        fed = [v for v in present if Ratio.generator(v) not in self.piece.field[self.variables.index(v)].irreducibles()]
        linear = [
            v
            for v in fed
            if not self.setting.has_state(
                self._here(self.piece.jacobian[self.variables.index(v)][self.variables.index(v)])
            )
        ]
        squares = usual | {v: _Term((v - at[v]) ** 2) for v in linear}
        yield from [list(squares.values())] * bool(linear)
        whole = sp.Add(*self.moving)
        for replaced in (v for v in fed if v not in linear and not self.fixed):
            yield list((squares | {replaced: _Term((whole - whole.xreplace(at)) ** 2)}).values())

    def _felt(self) -> list[sp.Symbol]:
        """Without the states that only follow the others."""
        used = list(self.moving)
        rates = {v: restrict(rate, self.fixed) for v, rate in zip(self.variables, self.piece.field, strict=True)}
        while len(used) > 1 and (
            idle := next((v for v in reversed(used) if all(v not in rates[u].symbols for u in used if u != v)), None)
        ):
            used.remove(idle)
        return used

    def _weights(self, basis: list[_Term]) -> Iterator[Sequence[Ratio]]:
        """Each choice of terms to cancel fixes the weights. Floats tell which choices make the function fall."""
        contributions, size, cloud = [self._contributions(term.shown) for term in basis], len(basis), self.cloud
        rates = [total([NOUGHT, *own]) for own in contributions]
        values = np.nan_to_num([cloud.values(rate) * cloud.inside for rate in rates], posinf=0, neginf=0)
        rows = self._rows(basis, contributions, rates)
        numbers = np.nan_to_num([[cloud.values(entry)[:, 0] for entry in row] for row in rows]).reshape(
            -1, size, cloud.shape[0]
        )
        numbers /= np.abs(numbers).max(axis=1, keepdims=True, initial=1e-300)
        seen: list[Sequence[Ratio]] = []

        def falls(weights: np.ndarray) -> bool:
            parts = weights.T[:, :, None] * values
            return bool((weights >= -NOISE).all() and (parts.sum(axis=0) <= 1e-7 * np.abs(parts).sum(axis=0)).all())

        for chosen in islice(combinations(range(len(rows)), size - 1), MOST_CHOICES) if size > 1 else ():
            _, sizes, vectors = np.linalg.svd(numbers[list(chosen)].transpose(2, 0, 1))
            weights = vectors[:, -1] * np.sign(vectors[:, -1].sum(axis=1, keepdims=True))
            weights[np.abs(weights) < 1e-12] = 0
            if (
                (sizes[:, -1] > 1e-10).any()
                and falls(weights)
                and len(line := kernel([rows[k] for k in chosen], size)) == 1
            ):
                first = next(weight for weight in line[0] if not weight.is_zero)
                if (exact := [weight / first for weight in line[0]]) not in seen:
                    seen.append(exact)
                    yield exact
        if falls(np.ones((cloud.shape[0], size))) and [ONE] * size not in seen:
            yield [ONE] * size

    def _rows(self, basis: list[_Term], contributions: list[list[Ratio]], rates: list[Ratio]) -> list[list[Ratio]]:
        """Equations for the weights: a term as written cancels, or one over a common divisor, or a term is left out."""
        atoms = [atoms_of(own, self.setting) for own in contributions]
        keys = sorted({atom for own in atoms for atom in own}, key=lambda atom: (-len(atom.symbols), atom.key))
        rows = [[own.get(key, NOUGHT) for own in atoms] for key in keys if key != 1]
        curved = {s for rate in rates for f in rate.denominator.irreducibles() if len(f) > 1 for s in f.symbols}
        plain = [v for v in self.moving if v not in curved]
        scale = product([Ratio.generator(v) ** 2 for v in plain])
        groups = [by_monomial(rate * scale, plain) for rate in rates] if curved & {*self.moving} and plain else []
        for key in dict.fromkeys(monomial for own in groups for monomial in own if as_ratio(monomial) != scale):
            rows += coefficient_rows(cleared([own.get(key, NOUGHT) for own in groups]), self.variables)
        rows += [
            [sign * entry for sign, entry in zip(signs, row, strict=True)]
            for row in rows[:6]
            for signs in self._mirror(row)
        ]
        rows = [
            row
            for row in rows
            if {self.cloud.sign(e) for e in row if not e.is_zero} not in ({1}, {-1}, set())
            and sum(not e.is_zero for e in row) > 1
        ]
        rows += [
            [Ratio.number(int(i == k)) for i in range(len(basis))] for k, term in enumerate(basis) if term.is_optional
        ]
        return list(
            map(list, dict.fromkeys(tuple(e / next(f for f in row if not f.is_zero) for e in row) for row in rows))
        )

    def _mirror(self, row: list[Ratio]) -> Iterator[list[int]]:
        """A cross term to which two species add with one sign, as competitors do, is least when they add alike."""
        used = [k for k, entry in enumerate(row) if not entry.is_zero]
        if len(used) == 2 and self.cloud.sign(row[used[0]] * row[used[1]]) == 1:
            yield [-1 if k == used[1] else 1 for k in range(len(row))]

    def for_function(self, function: sp.Expr) -> Iterator[Descent]:
        """With its rate taken apart, so that each part has an evident sign, or else whole."""
        whole = self.whole(function)
        change = self._here(dot(gradient(function, self.setting)[1], self.piece.field))
        for means in self._means(function) if len(self.setting.model.pieces) == 1 else ():
            parts = self._parts(change - total([NOUGHT, *(a * (1 - ratio) for a, ratio in means)]))
            if all(map(self.cloud.never_positive, parts)) and (means or len(parts) > 1):
                yield replace(whole, means=tuple(means), parts=tuple(parts[:-1]))
                return
        yield whole

    def whole(self, function: sp.Expr) -> Descent:
        slopes = zip(self.variables, gradient(function, self.setting)[1], strict=True)
        center = tuple((v, self.center[v]) for v, slope in slopes if not slope.is_zero)
        return Descent(function, center, tuple(self.solved.items()))

    def _parts(self, change: Ratio) -> list[Ratio]:
        """By monomials in the absent states, and then by single states if what is left is a sum of such terms."""
        center = {v: restrict(self.center[v], self.solved) for v in self.moving}
        absent = [
            v for v in self.moving if center[v].is_zero and v not in change.denominator.symbols and self.is_signed
        ]
        groups = by_monomial(change, absent) if absent else {(): change}
        rest = groups.pop((), NOUGHT)
        singles = [restrict(rest, {u: c for u, c in center.items() if u != v}) for v in self.moving]
        parts = singles if (rest - total(singles)).is_zero else [rest]
        return [part for part in (*parts, *(as_ratio(m) * c for m, c in groups.items())) if not part.is_zero]

    def _means(self, function: sp.Expr) -> Iterator[list[tuple[Ratio, Ratio]]]:
        """None. Then the negative terms in several states, with those in single factors that balance their
        exponents."""
        center = {v: restrict(self.center[v], self.solved) for v in self.moving}
        means, exponents = [], defaultdict[Ratio, Ratio](lambda: NOUGHT)
        for atom, coefficient in (
            atoms_of(self._contributions(function), self.setting).items() if self.is_signed else ()
        ):
            states = atom.symbols & {*self.moving}
            if len(states) > 1 and not any(center[v].is_zero for v in states):
                at_center = restrict(atom, center)
                means.append((-coefficient * at_center, atom / at_center))
                for factor, power in (pair for pair in atom.factors()[1] if self.setting.has_state(pair[0])):
                    exponents[factor] += means[-1][0] * power
        for factor, excess in exponents.items():
            side = self.cloud.sign(excess)
            means += [] if excess.is_zero else [(excess * side, (restrict(factor, center) / factor) ** side)]
        if means and all(self.cloud.sign(weight) == 1 for weight, _ in means):
            yield means
        yield []


def linear_descents(known: Knowledge, absent: tuple[sp.Symbol, ...], others: Center) -> Iterator[Descent]:
    """Where the rates of some states are at most Mx on Ω, weights w with wM = (0, …, 0, δ) give (w·x)' <= δxₙ.

    M is their block of the Jacobian where the `others` have these values. If a gain is convex, it has the secants
    instead.
    """
    setting, piece = known.setting, known.setting.model.pieces[0]
    center = {**others, **dict.fromkeys(absent, NOUGHT)}
    rates = [piece.field[piece.variables.index(v)] for v in absent]
    cloud, states = Cloud(setting, known.formula, center, known.solved), [Ratio.generator(v) for v in absent]
    limits = region_limits(setting)

    def rows(index: int) -> Iterator[list[Ratio]]:
        tangent = [restrict(derivative(rates[index], v), center) for v in absent]
        yield tangent
        if limits.keys() >= {*absent}:
            secant = [restrict(rates[index], {**center, v: limits[v]}) / limits[v] for v in absent]
            yield [
                a if k == index or cloud.sign(b - a) < 1 else b
                for k, (a, b) in enumerate(zip(tangent, secant, strict=True))
            ]

    with suppress(ZeroDivisionError, StopIteration):
        fitting = (
            (row for row in rows(i) if cloud.never_positive(rate - dot(row, states))) for i, rate in enumerate(rates)
        )
        matrix = [next(own) for own in fitting] if cloud.shape[0] else []
        if not matrix or any(setting.has_state(entry) for row in matrix for entry in row):
            return
        resolvent = Resolvent(matrix)
        for row in reversed(resolvent.adjugates[-1]) if cloud.never_positive(-resolvent.coefficients[-1]) else ():
            if all(cloud.sign(entry) == 1 for entry in row):
                weights = [entry / row[0] for entry in row]
                function = sp.Add(*(readable.tidy(w) * v for w, v in zip(weights, absent, strict=True)))
                parts = (
                    restrict(w * (f - dot(own, states)), known.solved)
                    for w, f, own in zip(weights, rates, matrix, strict=True)
                )
                yield Descent(
                    function, tuple((v, NOUGHT) for v in absent), parts=tuple(p for p in parts if not p.is_zero)
                )
                return


def first_integrals(setting: Setting) -> Iterator[sp.Expr]:
    """Sums of the states and their logarithms, or in the real domain of their squares, that never change."""
    piece, variables = setting.model.pieces[0], setting.model.variables
    is_signed = setting.model.domain == "positive"
    basis = [*variables, *(map(sp.log, variables) if is_signed else (v**n for n in (2, 3, 4) for v in variables))]
    rates = [dot(gradient(term, setting)[1], piece.field) for term in basis]
    found = kernel(coefficient_rows(cleared(rates), variables), len(basis))
    for weights in [*found, *([[total(own) for own in zip(*found, strict=True)]] if len(found) > 1 else [])]:
        common = product(dict.fromkeys(weight.denominator for weight in weights))
        for side in (1, -1):
            yield sp.Add(*(readable.tidy(w * common * side) * term for w, term in zip(weights, basis, strict=True)))
