"""Proposals that bound the rate of a ratio, such as y/x or 1/x, by a function of that ratio alone."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product

import sympy as sp

from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.monomials import as_ratio, by_monomial, positive_terms
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, in_roots, to_ratio
from symharvest.algebra.signs.formula import negative, nonpositive
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.dynamics.checker.asymptotic.descent_rules import NOUGHT
from symharvest.dynamics.checker.asymptotic.knowledge import Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import Comparison, Decline
from symharvest.dynamics.checker.hypotheses import W, region_limits
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.search.chains.descent_search import ONE, first_integrals
from symharvest.model.pieces import terms_of

VALUE = Ratio.generator(W)


class _Majorant:
    """Of W'/W, for a ratio W in which one state occurs to the power 1 or -1."""

    def __init__(self, known: Knowledge, function: Ratio, state: sp.Symbol) -> None:
        self.known, self.setting, self.function = known, known.setting, function
        self.variables, self.signs = self.setting.model.variables, Known(simplify(self.setting.assumed))
        x = Ratio.generator(state)
        self.inverse = {state: function * x / VALUE if function.denominator.degree(state) else VALUE * x / function}

    def _in_value(self, term: Ratio) -> Ratio | None:
        found = in_roots(term.substitute(self.inverse))
        return None if self.setting.has_state(found) else found

    def _limits(self, state: sp.Expr, side: int) -> list[Ratio]:
        """What the state ends up below, or above."""
        x, found = Ratio.generator(state), []
        for function, bound in self.known.bounds:
            if side == 1 and not function.denominator.degree(state) and function.degree(state):
                found.append(bound / function.partial(state))
            if side == -1 and not self.setting.has_state(function * x):
                found.append(function * x / bound)
        return [
            *found,
            *([limit] if side == 1 and (limit := region_limits(self.setting).get(state)) is not None else []),
        ]

    def _above(self, monomial: Ratio, below: Ratio) -> Ratio | None:
        """The bound that grows least with W, by keeping one term of the divisor and using the earlier bounds."""
        options = []
        for divisor, coefficient in by_monomial(below, self.variables).items():
            if self.signs.of(coefficient) != {1}:
                return None
            term = monomial / (coefficient * as_ratio(divisor))
            states = [v for v in self.variables if term.degree(v)]
            choices = ([Ratio.generator(v), *self._limits(v, 1 if term.numerator.degree(v) else -1)] for v in states)
            for choice in product(*choices):
                capped = term.substitute(dict(zip(states, choice, strict=True)))
                options += [found] if (found := self._in_value(capped)) is not None else []
        return min(options, key=lambda own: own.numerator.degree(W) - own.denominator.degree(W), default=None)

    def growth(self) -> Ratio | None:
        setting, found = self.setting, NOUGHT
        for index, variable in enumerate(self.variables):
            slope = derivative(self.function, variable) / self.function
            for term in (slope * own for own in terms_of(setting.model.pieces[0], index) if not slope.is_zero):
                if (exact := self._in_value(term)) is not None:
                    found += exact
                elif not implies(setting.assumed & setting.inside, nonpositive(term)):
                    gains = by_monomial(positive_terms(term), self.variables).items()
                    parts = [self._above(c * as_ratio(m), term.denominator) for m, c in gains]
                    if None in parts:
                        return None
                    found = sum((part for part in parts if part is not None), found)
        return found

    def gain(self, coefficient: Ratio) -> Ratio:
        """A non-negative upper bound."""
        is_loss = implies(self.setting.assumed, nonpositive(coefficient))
        return NOUGHT if is_loss else positive_terms(coefficient) / coefficient.denominator


def comparisons(known: Knowledge) -> Iterator[Comparison]:
    """For the reciprocal of each state, and then for the quotients of two."""
    variables = known.setting.model.variables
    ratios = [(1 / Ratio.generator(v), v) for v in variables]
    ratios += [(Ratio.generator(a) / Ratio.generator(b), a) for a, b in permutations(variables, 2)]
    for function, state in ratios if len(known.setting.model.pieces) == 1 else ():
        search = _Majorant(known, function, state)
        if (
            all(function != own for own, _ in known.bounds)
            and (growth := search.growth()) is not None
            and not growth.is_zero
        ):
            *lower, lead = growth.numerator.coefficients(W)
            if implies(known.setting.assumed, negative(lead)):
                level = sum(map(search.gain, lower), NOUGHT) / -lead
                yield Comparison(function, growth * VALUE, level if len(lower) < 2 or level.is_zero else level + 1)


def declines(setting: Setting) -> Iterator[tuple[Decline, Ratio | None]]:
    """Each with a speed at which its function may fall: first integrals, the product of the shares, and quotients."""
    variables, piece = setting.model.variables, setting.model.pieces[0]
    shares = sp.Add(*map(sp.log, variables)) - len(variables) * sp.log(sp.Add(*variables))
    for function in (*first_integrals(setting), *[shares] * (len(variables) > 1)):
        yield from ((Decline(to_ratio(function), v), None) for v in variables if function.has(sp.log(v)))
    for falling, other in permutations(variables, 2):
        roots = [Ratio.generator(g) for g in piece.applications if g.is_Pow and g.base == falling]
        for function in (
            in_roots(Ratio.generator(falling) / (root * Ratio.generator(other))) for root in (*roots, ONE)
        ):
            with suppress(ZeroDivisionError):
                search = _Majorant(Knowledge(setting), function, other)
                if (growth := search.growth()) is not None and not growth.is_zero:
                    lowest, *higher = growth.numerator.coefficients(W)
                    if implies(setting.assumed, negative(lowest)):
                        level = -lowest / (2 * sum(map(search.gain, higher), NOUGHT) - lowest)
                        speed = -(growth * VALUE).substitute({W: level}) if growth.denominator.degree(W) else None
                        yield Decline(function, falling, level), speed
