"""Factoring in FLINT, after the factors that need no search have been taken out.

Most parameters of a population model enter linearly. If p = av + b with a and b free of v, then p/gcd(a, b) is
irreducible, so one gcd stands in for FLINT's contents, squarefree parts and lifting.
"""

from functools import reduce

from flint import fmpq, fmpq_mpoly


def factored(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """A non-zero polynomial as a constant and irreducible factors, each primitive with a positive leading term."""
    found, rest = [], polynomial
    if not rest.is_constant() and not (monomial := rest.term_content()).is_constant():
        found += [(rest.context().gen(i), int(n)) for i, n in enumerate(monomial.degrees()) if n]
        rest /= monomial
    while not rest.is_constant():
        slopes = [rest.derivative(i) for i, degree in enumerate(rest.degrees()) if degree == 1]
        if not slopes:
            found += [(factor, int(n)) for factor, n in rest.factor()[1]]
            break
        common = rest.gcd(min(slopes, key=len))
        found.append((_primitive(rest if common.is_one() else rest / common), 1))
        rest = common
    constant = polynomial.leading_coefficient()
    for factor, power in found:
        constant /= factor.leading_coefficient() ** power
    return constant, found


def _primitive(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    content = abs(reduce(fmpq.gcd, polynomial.coeffs()))
    return polynomial / (content if polynomial.leading_coefficient() > 0 else -content)
