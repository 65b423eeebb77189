"""Proposals for trapping regions: weighted sums in which predation cancels, and boxes, bounded term by term."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.monomials import Monomial, as_ratio, by_monomial, positive_terms
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import Formula, all_of, negative, nonnegative, nonpositive, positive
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.dynamics.checker.certificates import Bound, Trapping
from symharvest.dynamics.checker.hypotheses import region_limits
from symharvest.dynamics.checker.region_rules import peak
from symharvest.dynamics.checker.setting import Setting
from symharvest.local import labels
from symharvest.model.pieces import Piece

Terms = dict[tuple[Ratio, Monomial], Ratio]  # coefficient · monomial / denominator, by denominator and monomial
Power = tuple[sp.Expr, int] | None  # of one state, or None for the constant term
Majorant = dict[Power, Ratio]
Weights = dict[sp.Symbol, Ratio]
ZERO, ONE = Ratio.number(0), Ratio.number(1)


class _NoBound(Exception):
    """Some term is not dominated."""


def propose_trapping(setting: Setting, *, prefer_box: bool = False) -> Trapping | None:
    """One sum of all the states if there is one; otherwise bound some states, and then others in terms of those."""
    left, bounds = [v for v in setting.model.variables if v not in region_limits(setting)], []
    while left:
        caps = {v: labels.cap(v) for v in setting.model.variables if v not in left}
        search = _Search(setting, caps)
        sizes = sorted(range(1, len(left) + 1), reverse=not prefer_box)
        groups = [group for size in sizes for group in combinations(left, size)]
        groups += [(*group, bounded) for group in groups for bounded in search.caps]  # a loss of one may feed the other
        found = next(
            ((w, bound) for group in groups for w in search.weights(group) if (bound := search.bound(w))), None
        )
        if found is None:
            return None
        bounds.append(found[1])
        left = [v for v in left if v not in found[0]]
    return Trapping(tuple(bounds))


def propose_minorants(setting: Setting) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """For each state that grows when rare whatever the others do, a polynomial in it that is at most x'/x."""
    search, pieces = _Search(setting, {}), setting.model.pieces
    for variable in setting.model.variables if len(pieces) == search.degree == 1 else ():
        with suppress(_NoBound):
            losses = search.majorant(pieces[0], {variable: -ONE})
            if losses[None].is_zero and search.holds(negative(losses[variable, 1])):
                terms = (readable.tidy(-c) * variable ** (key[1] - 1) for key, c in losses.items() if key)
                yield variable, sp.Add(*terms)


class _Search:
    def __init__(self, setting: Setting, caps: dict[sp.Symbol, sp.Symbol]) -> None:
        self.setting, self.variables = setting, setting.model.variables
        self.degree = 1 if setting.model.domain == "positive" else 2
        self.names = caps if self.degree == 1 else {}
        self.caps = {v: Ratio.generator(cap) for v, cap in self.names.items()}
        self.assumed = simplify(setting.assumed & all_of(map(positive, self.caps.values())))
        self.known = Known(self.assumed)

    def holds(self, formula: Formula, where: Formula | None = None) -> bool:
        return implies(self.assumed if where is None else self.assumed & where, formula)

    def terms(self, piece: Piece, variable: sp.Symbol) -> Terms:
        """Of the rate of x, or of x² in the real domain."""
        found: Terms = defaultdict(lambda: ZERO)
        rate = self._without_losses(piece, variable) * (variable**self.degree).diff(variable)
        for term in map(to_ratio, sp.Add.make_args(sp.expand_mul(rate))):
            below = ONE
            for factor, power in term.denominator.factors()[1]:
                if self.setting.has_state(factor):
                    below *= factor**power
            for monomial, coefficient in by_monomial(term * below, self.variables).items():
                found[below, monomial] += coefficient
        return found

    def _without_losses(self, piece: Piece, variable: sp.Symbol) -> sp.Expr:
        """Drop a piece's own negative terms, such as a threshold harvest, so that one bound serves every piece."""
        index, where = self.variables.index(variable), self.setting.inside & piece.closure
        shared = set.intersection(*({*sp.Add.make_args(other.rates[index])} for other in self.setting.model.pieces))
        own = sp.Add(*(term for term in sp.Add.make_args(piece.rates[index]) if term not in shared))
        return (
            sp.Add(*shared)
            if self.degree == 1 and shared and self.holds(nonpositive(to_ratio(own)), where)
            else piece.rates[index]
        )

    def weights(self, group: tuple[sp.Symbol, ...]) -> Iterator[Weights]:
        """Each next weight cancels a term that its state shares with an earlier one, or is 1, or balances a gain."""
        terms = {v: self.terms(self.setting.model.pieces[0], v) for v in group}

        def extend(chosen: Weights) -> Iterator[Weights]:
            if len(chosen) == len(group):
                yield chosen
                return
            variable = group[len(chosen)]
            ratios = [
                -weight * terms[earlier][key] / own
                for earlier, weight in chosen.items()
                for key, own in terms[variable].items()
                if key in terms[earlier] and not own.is_zero
            ]
            options = [*ratios, ONE, *(-ratio for ratio in ratios)]
            for weight in dict.fromkeys(r for r in options if self.known.of(r) == {1}):
                yield from extend({**chosen, variable: weight})

        return islice(extend({group[0]: ONE}), 8)

    def bound(self, weights: Weights) -> Bound | None:
        try:
            majorants = [self.majorant(piece, weights) for piece in self.setting.model.pieces]
            decay = self._decay(majorants, weights)
            ceilings = dict.fromkeys(self._ceiling(majorant, weights, decay) for majorant in majorants)
        except _NoBound:
            return None
        function = sp.Add(*(readable.tidy(weight) * v**self.degree for v, weight in weights.items()))
        parts = dict.fromkeys(part for ceiling in ceilings for part in ceiling)
        ceiling = sp.Add(*(readable.tidy(part) for _, part in parts))
        is_steep = self.degree == len(majorants) == 1 and not weights.keys() & self.caps.keys()
        is_steep = is_steep and any(self._damping(majorants[0], v)[0] > 2 for v in weights)
        between = self._polynomials(majorants[0], weights, decay) if is_steep else None
        return Bound(function, readable.tidy(decay), ceiling, tuple(self.names.items()), between)

    def _above(self, coefficient: Ratio) -> Ratio:
        """A non-negative upper bound."""
        if self.holds(nonnegative(coefficient)):
            return coefficient
        if self.holds(nonpositive(coefficient)):
            return ZERO
        part = positive_terms(coefficient) / coefficient.denominator
        return part if self.holds(nonnegative(part) & nonnegative(part - coefficient)) else (1 + coefficient**2) / 2

    def majorant(self, piece: Piece, weights: Weights) -> Majorant:
        """A constant and pure powers of single states whose sum is at least W'. Powers count in steps of the degree."""
        combined: Terms = defaultdict(lambda: ZERO)
        for variable, weight in weights.items():
            for key, coefficient in self.terms(piece, variable).items():
                combined[key] += weight * coefficient
        majorant: Majorant = defaultdict(lambda: ZERO)
        where = self.setting.inside & piece.closure
        for (below, monomial), coefficient in combined.items():
            if coefficient.is_zero:
                continue
            if any(power % self.degree for _, power in monomial):
                raise _NoBound
            is_pure = len(monomial) == 1 and monomial[0][0] in weights
            if below == 1 and is_pure:
                majorant[monomial[0][0], monomial[0][1] // self.degree] += coefficient
            elif self.holds(nonpositive(coefficient / below), where):
                if is_pure and below.symbols & {*self.variables} <= self.caps.keys():  # such as -y²/x
                    majorant[monomial[0][0], monomial[0][1]] += coefficient / below.substitute(self.caps)
            elif below == 1 and [power for g, power in monomial if g in weights] == [1, 1] and len(monomial) == 2:
                self._share_gain(majorant, combined, monomial)
            else:
                group = sum((c * as_ratio(m) for (d, m), c in combined.items() if d == below), ZERO)
                if below == 1 or not self.holds(nonpositive(group / below), where):
                    power, factor = self._reduced(monomial, below, weights, where)
                    majorant[power] += self._above(coefficient) * factor
        return majorant

    def _share_gain(self, majorant: Majorant, terms: Terms, monomial: Monomial) -> None:
        """cxy <= (c/2)(tx² + y²/t). Self-limitation -px² - qy² absorbs it when c/2q < t < 2p/c, so take the middle."""
        (x, _), (y, _) = monomial
        gain, p, q = terms[ONE, monomial], *(-terms.get((ONE, ((v, 2),)), ZERO) for v in (x, y))
        if not self.holds(all_of(map(positive, (gain, p, q, 4 * p * q - gain**2)))):
            raise _NoBound
        share = gain / (4 * q) + p / gain
        majorant[x, 2] += gain * share / 2
        majorant[y, 2] += gain / (2 * share)

    def _reduced(self, monomial: Monomial, below: Ratio, weights: Weights, where: Formula) -> tuple[Power, Ratio]:
        """Bound monomial/denominator by dividing by one term of the denominator, and using the caps."""
        options = []
        for divisor, coefficient in by_monomial(below, self.variables).items():
            quotient = as_ratio(monomial) / as_ratio(divisor)
            if quotient.denominator == 1 and self.holds(
                positive(coefficient) & nonnegative(below - coefficient * as_ratio(divisor)), where
            ):
                bounded = {
                    g: ONE
                    for g in quotient.degrees
                    if not g.is_Symbol and self.holds(nonpositive(Ratio.generator(g) - 1), where)
                }
                bounded |= {  # uᵖ <= 1 + u for p <= 1
                    g: 1 + self.caps[g.base]
                    for g in quotient.degrees
                    if g.is_Pow and g.base in self.caps and g not in bounded and self._is_fraction(g.exp)
                }
                rest = quotient.substitute({**self.caps, **bounded})
                free = [(g, power // self.degree) for g, power in rest.degrees.items() if g.has(*self.variables)]
                if not free or (len(free) == 1 and free[0][0] in weights):
                    options.append(
                        (free[0] if free else None, rest.substitute({g: ONE for g, _ in free}) / coefficient)
                    )
        if not options:
            raise _NoBound
        return min(options, key=lambda option: option[0][1] if option[0] else 0)

    def _is_fraction(self, exponent: sp.Expr) -> bool:
        return self.holds(positive(to_ratio(exponent)) & nonpositive(to_ratio(exponent) - 1))

    def _damping(self, majorant: Majorant, variable: sp.Symbol) -> tuple[int, Ratio]:
        """The lowest power with a negative coefficient, above which none is positive, and minus that coefficient."""
        powers = sorted((key[1] for key in majorant if key and key[0] == variable), reverse=True)
        found = None
        for power in powers:
            if self.holds(negative(majorant[variable, power])):
                found = power, -majorant[variable, power]
            elif not self.holds(nonpositive(majorant[variable, power])):
                break
        if found is None:
            raise _NoBound
        return found

    def _decay(self, majorants: list[Majorant], weights: Weights) -> Ratio:
        """At most each linear death rate. With none, a growth rate, which makes the logistic bound exact."""
        weights = {v: weight for v, weight in weights.items() if v not in self.caps}
        dampings = [(self._damping(majorant, v), weight) for majorant in majorants for v, weight in weights.items()]
        rates = list(dict.fromkeys(rate / weight for (power, rate), weight in dampings if power == 1))
        for rate in rates:
            if self.holds(all_of(nonnegative(other - rate) for other in rates)):
                return rate
        if rates:
            return 1 / sum((1 / rate for rate in rates), ZERO)
        variable, weight = next(iter(weights.items()))
        growth = self._above(majorants[0][variable, 1] / weight)
        return growth if self.known.of(growth) == {1} and not growth.symbols & {*self.names.values()} else ONE

    def _gains(self, majorant: Majorant, variable: sp.Symbol, decay: Ratio) -> list[Ratio]:
        """The coefficients below the damping in W' + decay, from the first power on."""
        powers = range(1, self._damping(majorant, variable)[0])
        return [self._above(majorant[variable, k] + (decay if k == 1 else 0)) for k in powers]

    def _ceiling(self, majorant: Majorant, weights: Weights, decay: Ratio) -> tuple[tuple[sp.Expr | None, Ratio], ...]:
        parts: list[tuple[sp.Expr | None, Ratio]] = [(None, majorant[None])]
        for variable, weight in weights.items():
            if (cap := self.caps.get(variable)) is not None:
                own = (self._above(c) * cap ** key[1] for key, c in majorant.items() if key and key[0] == variable)
                parts.append((variable, sum(own, decay * weight * cap)))
                continue
            power, damping = self._damping(majorant, variable)
            parts.append((variable, peak(sum(self._gains(majorant, variable, decay * weight), ZERO), damping, power)))
        return tuple(parts)

    def _polynomials(self, majorant: Majorant, weights: Weights, decay: Ratio) -> sp.Expr:
        """Above degree two, the ceiling is far from evident without this step."""
        terms = [readable.tidy(majorant[None])]
        for variable, weight in weights.items():
            if gains := self._gains(majorant, variable, decay * weight):
                coefficients = [*gains, -self._damping(majorant, variable)[1]]
                terms += [readable.tidy(c) * variable**k for k, c in enumerate(coefficients, 1)]
        return sp.Add(*terms)
