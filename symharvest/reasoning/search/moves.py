"""Ways to write a polynomial as a sum of parts, each of which should have its sign and be simpler."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.reasoning.lemmas import Term
from symharvest.reasoning.search.sign_table import ONE

MOST_TERMS_TO_ALIGN = 40
Bound = tuple[Ratio, Term]  # a polynomial that is known to be at least zero


@dataclass(frozen=True)
class Part:
    """known · square² · rest. The sign of the rest is left for the search."""

    rest: Ratio
    known: Term | None = None
    square: Ratio = ONE


Split = list[Part]


def divided(dividend: Ratio, divisor: Ratio, variable: sp.Expr) -> tuple[Ratio, Ratio]:
    """Quotient and remainder as polynomials in the variable."""
    remainder = dividend.modulo(divisor, variable)
    return (dividend - remainder) / divisor, remainder


def by_bounds(value: Ratio, bounds: Sequence[Bound]) -> Iterator[Split]:
    """A multiple of a bound, and a remainder of lower degree in one variable: its value at that bound, if linear."""
    for bound, known in bounds:
        for variable, degree in bound.degrees.items():
            if value.degree(variable) >= degree:
                quotient, remainder = divided(value, bound, variable)
                yield [Part(quotient, known), Part(remainder)]


def between_bounds(value: Ratio, bounds: Sequence[Bound]) -> Iterator[Split]:
    """Between two linear bounds p, q >= 0 on a variable, the value is u·pq plus the line through its two ends."""
    for (p, known_p), (q, known_q) in combinations(bounds, 2):
        for variable in value.degrees if len(p) > 1 or len(q) > 1 else ():
            if p.degree(variable) == q.degree(variable) == 1:
                p_at_q, q_at_p = p.modulo(q, variable), q.modulo(p, variable)
                if not p_at_q.is_zero:
                    quotient, line = divided(value, p * q, variable)
                    ends = (
                        Part(line.modulo(q, variable) / p_at_q, known_p),
                        Part(line.modulo(p, variable) / q_at_p, known_q),
                    )
                    yield [Part(quotient, known_p * known_q), *ends]


def by_aligning(value: Ratio, side: int, bounds: Sequence[Bound], sides: dict[sp.Expr, int]) -> Iterator[Split]:
    """The multiple of a bound by a monomial that takes away one term of the wrong sign."""

    @cache
    def wrong(polynomial: Ratio, wanted: int) -> list[Ratio]:
        found = []
        for monomial, coefficient in polynomial.top.terms():
            term = Ratio(polynomial.ring, polynomial.ring.context.from_dict({monomial: coefficient}))
            sign = 1 if coefficient > 0 else -1
            for name, degree in term.degrees.items():
                sign *= sides.get(name, 0) if degree % 2 else 1
            found += [term] if sign != wanted else []
        return found

    for term in wrong(value, side)[:6] if len(value) <= MOST_TERMS_TO_ALIGN else ():
        for bound, known in bounds:
            for other in wrong(bound, 1)[:4] if len(bound) > 1 else ():
                yield [Part(multiple := term / other, known), Part(value - multiple * bound)]


def by_powers(value: Ratio) -> Iterator[Split]:
    for variable in value.degrees:
        parts = [
            c * Ratio.generator(variable) ** k for k, c in enumerate(value.coefficients(variable)) if not c.is_zero
        ]
        if len(parts) > 2:
            yield list(map(Part, parts))


def by_squares(value: Ratio) -> Iterator[Split]:
    """Complete the square in three neighbouring powers of a variable, from either end."""
    for variable, degree in value.degrees.items():
        x, coefficients = Ratio.generator(variable), value.coefficients(variable)
        for k in range(degree - 1):
            c, b, a = coefficients[k : k + 3]
            options = [] if b.is_zero else [(a, x, b), (c, ONE, b * x)]
            for lead, first, middle in (option for option in options if not option[0].is_zero):
                square = first + middle / (2 * lead)
                yield [Part(lead * x**k, None, square), Part(value - lead * x**k * square**2)]


def by_root(value: Ratio, root: sp.Expr, radicand: Ratio, is_steady: bool) -> Iterator[Split]:
    """A + B√D has the sign that both parts share, or else that of the one with the larger square.

    It `is_steady` if A and B each keep one sign. Otherwise the conjugate A - B√D may not.
    """
    a, b = value.coefficients(root)
    surd, norm = b * Ratio.generator(root), a * a - b * b * radicand
    yield [Part(a), Part(surd)]
    if not a.is_zero:
        yield [Part(norm / (a - surd))]
    if not a.is_zero and not is_steady:
        yield [Part(1 / (2 * a), None, value), Part(norm / (2 * a))]
        yield [Part(1 / (2 * surd), None, value), Part(-norm / (2 * surd))]
