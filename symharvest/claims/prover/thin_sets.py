"""Where a claim that holds almost everywhere may fail: sets of parameters that have no volume."""

from collections.abc import Iterator

import sympy as sp

from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.conversion import restrict_formula
from symharvest.algebra.signs.formula import FALSE, Atom, Formula, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import decompose
from symharvest.claims.meaning.cases import Case
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import is_global
from symharvest.dynamics.checker.setting import copies
from symharvest.model.assumptions import state_domain

LONGEST = 30  # terms of a polynomial whose zeros are tried


def thin_sets(case: Case) -> Iterator[Formula]:
    """Continua of equilibria, then the edges of the hypotheses, then the zeros of leading coefficients."""
    if case.has_no_point:
        return
    reader, subject = case.reader, case.reader.subject
    model, marks = subject.model, copies(subject.model, "**")
    is_about_all_equilibria = is_global(*subject.words) or any(used.word == "count" for used in subject.words)
    components = [
        component
        for piece in (model.pieces if is_about_all_equilibria else ())
        if not piece.applications
        for component in decompose(piece.field, model.variables, subject.parameter_context & state_domain(model))
    ]
    yield from (reader.put(restrict_formula(c.formula, marks)) for c in components if c.free)
    given = simplify(case.given.possibly())
    edges = (f for leaf in given.leaves() if isinstance(leaf, Atom) and len(leaf.signs) == 2 for f in leaf.factors)
    polynomials = [
        *(polynomial for component in components for _, polynomial in component.chain),
        *(rate.numerator for rate in reader.piece.field),
        *case.conclusion.polynomials,
    ]
    known = Known(given)
    for factor in dict.fromkeys([*edges, *_coefficient_factors(polynomials, model.variables)]):
        if len(factor) <= LONGEST and len(signs := known.of_factor(factor)) > 1 and 0 in signs:
            yield reader.put(zero(factor))


def _coefficient_factors(polynomials: list[Ratio], variables: tuple[sp.Symbol, ...]) -> Iterator[Ratio]:
    for polynomial in polynomials:
        for coefficient in by_monomial(polynomial, variables).values():
            yield from coefficient.irreducibles() if len(coefficient) <= 10 * LONGEST else ()


def simple_exponents(subject: Subject) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """At these the model is algebraic. And only at whole ones does a negative number have a power."""
    claim = subject.claim
    parts = sp.Tuple(*subject.model.guarded.values(), *claim.hypotheses, claim.conclusion)
    names = {name for power in parts.atoms(sp.Pow) for name in power.exp.free_symbols}
    free = ordered(names & {*subject.model.parameters} - claim.set.keys())
    for value in (*map(sp.Integer, (2, 3, 1, 0)), sp.S.Half, sp.Rational(3, 2)) if free else ():
        if restrict_formula(subject.parameter_context, dict.fromkeys(free, Ratio.number(value))) is not FALSE:
            yield dict.fromkeys(free, value)
