"""The open projection of McCallum and Strzeboński.

Over a connected set on which no leading coefficient, discriminant or resultant of some polynomials vanishes, their
real roots in one variable are continuous functions that never meet.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula, all_of, has_sign
from symharvest.algebra.signs.inspection import Known

LONGEST_QUADRATIC = 30  # terms of a polynomial whose roots are worth a closed form
FEW_TERMS = 400
Cause = frozenset[int]  # one polynomial of the next level, or two that meet. The empty set stands for any other cause.
BARRIER: Cause = frozenset()


class TooMany(Exception):
    """A level that would have to be projected has more terms than the limit."""


@dataclass
class Level:
    """The polynomials whose last variable is this one, each with the causes for which it is needed."""

    variable: sp.Expr
    causes: dict[Ratio, set[Cause]] = field(default_factory=dict)

    @property
    def polynomials(self) -> list[Ratio]:
        return list(self.causes)


def projected(
    polynomials: Collection[Ratio],
    variables: Sequence[sp.Expr],
    allowed: Formula,
    last: sp.Expr,
    limit: int | None = None,
) -> list[Level]:
    """From the first variable to `last`. The others are ordered for short thresholds, unless that gives many cells."""
    with suppress(TooMany):
        return _projected(polynomials, variables, allowed, last, min(limit or FEW_TERMS, FEW_TERMS), polynomials)
    return _projected(polynomials, variables, allowed, last, limit, [])


def _projected(
    polynomials: Collection[Ratio],
    variables: Sequence[sp.Expr],
    allowed: Formula,
    last: sp.Expr,
    limit: int | None,
    to_solve: Collection[Ratio],
) -> list[Level]:
    signs = Known(allowed.strict()).variables
    known = Known(all_of(has_sign(Ratio.generator(variable), own) for variable, own in signs.items()))
    waiting: dict[Ratio, set[Cause]] = {p: {BARRIER} for p in (*allowed.polynomials, *polynomials)}
    left, levels = list(variables), list[Level]()
    while left:
        unsolved = [p for p in to_solve if p in waiting and len(p.degrees) > 1]
        variable = (
            last
            if not levels
            else easiest(left, unsolved)
            if unsolved
            else min(left, key=lambda own: _difficulty(own, waiting))
        )
        left.remove(variable)
        levels.append(Level(variable, {p: causes for p, causes in waiting.items() if p.degree(variable)}))
        waiting = {p: {BARRIER} for p in waiting if not p.degree(variable)}
        if limit and left and sum(map(len, levels[-1].causes)) > limit:
            raise TooMany
        for value, cause in _critical(levels[-1]) if left else ():
            for factor in value.irreducibles():
                if 0 in known.of_factor(factor):
                    waiting.setdefault(factor, set()).add(cause)
    return levels[::-1]


def is_solvable(polynomial: Ratio, variable: sp.Expr) -> bool:
    """Whether its roots are numbers, or formulas that are fit to print."""
    degree = polynomial.degree(variable)
    return len(polynomial.degrees) == 1 or degree == 1 or (degree == 2 and len(polynomial) <= LONGEST_QUADRATIC)


def easiest(variables: Sequence[sp.Expr], polynomials: Collection[Ratio]) -> sp.Expr:
    """The variable in which they are best solved: most of them hold it, in low degrees and with short leading terms."""

    def difficulty(variable: sp.Expr) -> tuple[int, ...]:
        own = [p for p in polynomials if p.degree(variable)]
        leads = [p.coefficients(variable)[-1] for p in own]
        degree = sum(p.degree(variable) for p in own)
        trouble = len(polynomials) - len(own) + 3 * sum(not is_solvable(p, variable) for p in own)
        return not own, trouble, degree, sum(map(len, leads)), sum(len(lead.degrees) for lead in leads)

    return min(variables, key=difficulty)


def _difficulty(variable: sp.Expr, polynomials: Iterable[Ratio]) -> tuple[bool, int, int]:
    degrees = [p.degree(variable) for p in polynomials if len(p) > 1]
    return not any(degrees), max(degrees, default=0), sum(degrees)


def _critical(level: Level) -> Iterator[tuple[Ratio, Cause]]:
    variable, polynomials = level.variable, level.polynomials
    for index, polynomial in enumerate(polynomials):
        yield polynomial.coefficients(variable)[-1], frozenset({index})
        if polynomial.degree(variable) > 1:
            yield polynomial.resultant(polynomial.partial(variable), variable), frozenset({index})
    for (i, first), (j, second) in combinations(enumerate(polynomials), 2):
        yield first.resultant(second, variable), frozenset({i, j})
