"""The number of equilibria as a function of free parameters, with no quantifier.

The sign conditions at a quadratic's roots need no square root. A cubic has a real root, which becomes a further
unknown, with `definitions` that can always be met. Any other polynomial is counted by Descartes' rule and Hermite's
form.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, count, groupby

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.ratio import Ratio, horner
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Formula,
    all_of,
    any_of,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.signs.radicals import without_root
from symharvest.algebra.signs.root_counts import RootCount
from symharvest.algebra.solving.triangular import Component
from symharvest.local.finding.continua import solved_chain
from symharvest.local.finding.eliminating import components
from symharvest.local.finding.faces import faces
from symharvest.model.assumptions import state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.sliding import pieces_for, unclassified

HIGHEST_FACTORED = 3


class Census:
    """`members` holds one formula for each possible equilibrium, true where it is one of those counted.

    For a polynomial that is counted as a whole, the k-th formula says that it gives k or more. `unknown` is where there
    may be more than these.
    """

    def __init__(self, model: Model, context: Formula, counted: Callable[[Piece], Formula], name: str) -> None:
        self.members: list[Formula] = []
        self.polynomials: list[RootCount] = []  # those of degree three or more
        self._wholes: list[RootCount] = []
        self.definitions: Formula = TRUE
        self.unknown: Formula = FALSE
        self._fresh = (Ratio.generator(sp.Symbol(f"{name} {i}")) for i in count())
        self._variables, self._known = {*model.variables}, Known(simplify(context))
        self._context = context
        if name == "sliding" and not is_impossible(context & state_domain(model) & unclassified(model)):
            self.unknown = TRUE
        for piece in pieces_for(model, name):
            if not is_impossible(context & counted(piece) & piece.unmodelled):
                self.unknown = TRUE
            if any(g.free_symbols & self._variables for g in piece.applications):
                possible = (
                    face.formula for face in faces(piece, context & piece.defined & piece.region & counted(piece))
                )
                self.unknown |= FALSE if all(map(is_impossible, possible)) else TRUE
                continue
            for component in components(model, piece, context & piece.defined & piece.region & counted(piece)):
                if not is_impossible(component.formula):
                    self._add(component)

    def satisfying(self, holds_for: Callable[[int], Formula]) -> Formula:
        """Where the number of equilibria has a property."""
        most = len(self.members) + sum(whole.most for whole in self._wholes)
        if len(self.members) > 8:
            return UNKNOWN
        cases = []
        for truth, run in groupby(range(most + 1), holds_for):
            numbers = list(run)
            above = ~self._at_least(numbers[-1] + 1)
            cases.append(truth & self._at_least(numbers[0]) & above)
        return (~self.unknown & any_of(cases)) | (self.unknown & UNKNOWN)

    def _at_least(self, number: int, first: int = 0) -> Formula:
        """From the members, and the polynomials from the `first` on."""
        if first == len(self._wholes):
            return any_of(map(all_of, combinations(self.members, number)))
        whole = self._wholes[first]
        shares = ((k, self._at_least(number - k, first + 1)) for k in range(min(number, whole.most) + 1))
        return any_of(rest & (whole.at_least(k) if k else TRUE) for k, rest in shares if rest is not FALSE)

    def _add(self, component: Component) -> None:
        solved, left = solved_chain(component)
        if component.free or len(left) > 1:
            in_parameters = (part for part in component.condition.conjuncts if not self._variables & {*part.generators})
            self.unknown |= simplify(all_of(in_parameters), self._known)
            return
        condition = component.condition.substitute(solved)
        if left and (degree := left[0][1].degree(left[0][0])) > 2:
            unknown, polynomial = left[0]
            at_root = readable.reduced(condition, self._context & zero(polynomial) & _signs_of(unknown, condition))
            lead = nonzero(polynomial.coefficients(unknown)[-1])
            whole = RootCount(polynomial, unknown, at_root & _signs_of(unknown, condition) & lead, self._known)
            self.polynomials.append(whole)
            if degree > HIGHEST_FACTORED or (whole.most <= 1 and len(whole.on_root) == 1):
                self._wholes.append(whole)
                return
        roots = self._roots(*left[0], condition) if left else [condition]
        self.members += [member for root in roots if (member := simplify(root, self._known)) is not FALSE]

    def _roots(self, unknown: sp.Expr, polynomial: Ratio, condition: Formula) -> Iterator[Formula]:
        """The condition at each distinct real root."""
        x, coefficients = Ratio.generator(unknown), polynomial.coefficients(unknown)
        lead = coefficients[-1]
        condition &= nonzero(lead)
        if len(coefficients) > 3:
            factor = [next(self._fresh), Ratio.number(1)]
            coefficients, remainder = _divided(coefficients, factor)
            self.definitions &= zero(lead) | all_of(map(zero, remainder))
            yield from self._low_roots(unknown, factor, condition)
            condition &= nonzero(horner(factor, x))
        yield from self._low_roots(unknown, coefficients, condition)

    def _low_roots(self, unknown: sp.Expr, coefficients: list[Ratio], condition: Formula) -> Iterator[Formula]:
        if len(coefficients) == 2:
            yield condition.substitute({unknown: -coefficients[0] / coefficients[1]}) & nonzero(coefficients[1])
            return
        c, b, a = coefficients
        root, radicand = next(self._fresh), b * b - 4 * a * c
        for side, real in ((1, nonnegative(radicand)), (-1, positive(radicand))):
            at_root = condition.substitute({unknown: (side * root - b) / (2 * a)})
            yield nonzero(a) & real & without_root(at_root, next(iter(root.degrees)), radicand)


def _signs_of(unknown: sp.Expr, condition: Formula) -> Formula:
    return all_of(part for part in simplify(condition).conjuncts if part.generators == (unknown,) and part.size == 1)


def _divided(dividend: list[Ratio], monic: list[Ratio]) -> tuple[list[Ratio], list[Ratio]]:
    rest, quotient = list(dividend), []
    while len(rest) >= len(monic):
        quotient.append(rest.pop())
        for i, coefficient in enumerate(monic[:-1], len(rest) - len(monic) + 1):
            rest[i] -= quotient[-1] * coefficient
    return quotient[::-1], rest
