"""Easier questions that settle a claim: one about any matrix, and one about where a polynomial changes its sign."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula, all_of, negative, positive
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.reader import needs_normal_form
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import LINEAR_TYPES, Predicate, words_in
from symharvest.errors import InputError
from symharvest.model.assumptions import SELECTORS
from symharvest.model.definedness import requirements
from symharvest.model.model import Model

_OF_THE_MATRIX = (*LINEAR_TYPES, "trace", "det", "jacobian", "hopf", "zero_hopf")


def about_any_matrix(subject: Subject) -> Claim | None:
    """The claim for a linear system whose entries are free, with those hypotheses that speak of the Jacobian alone.

    It implies the claim, since one of them needs the Jacobian to exist. A rational planar model gains nothing by it.
    """
    claim, model = subject.claim, subject.model
    states = model.variables

    def is_kept(condition: sp.Basic) -> bool:
        words = words_in(condition)
        is_linear = all(used.word in _OF_THE_MATRIX for used in words) and not needs_normal_form(condition)
        return (
            bool(words)
            and is_linear
            and not condition.xreplace(dict.fromkeys(words, sp.Dummy())).free_symbols & {*claim.names}
        )

    kept = list(filter(is_kept, claim.hypotheses))
    exists = any(isinstance(h, Predicate) or (h.is_Relational and {*words_in(h)} & requirements(h)) for h in kept)
    is_hard = len(states) > 2 or any(piece.applications for piece in model.pieces)
    if not (claim.at in SELECTORS and is_hard and exists and is_kept(claim.conclusion)) or len(states) > 9:
        return None

    def entry(i: int, j: int) -> sp.Expr:
        is_zero = all(piece.jacobian[i][j].is_zero for piece in model.pieces)
        return sp.S.Zero if is_zero else sp.Symbol(f"J{i + 1}{j + 1}")

    rates = {v: sp.Add(*(entry(i, j) * own for j, own in enumerate(states))) for i, v in enumerate(states)}
    with suppress(InputError):  # a state is called J11, or is declared with a sign
        linear = Model(rates, domain="real")
        if len(linear.parameters) == sum(entry(i, j) != 0 for i in range(len(states)) for j in range(len(states))):
            named = {name: meaning for name, meaning in claim.where.items() if is_kept(claim.expand(name))}
            given = [
                part for part in claim.given if is_kept(claim.expand(part)) and part.free_symbols <= {*named, *states}
            ]
            is_named = len(given) == len(kept) and claim.then.free_symbols <= {*named, *states}
            conditions = (
                {"where": named, "given": given, "then": claim.then}
                if is_named
                else {"given": kept, "then": claim.conclusion}
            )
            return Claim(linear, at=[0] * len(states), **conditions)
    return None


def several_equilibria(subject: Subject) -> Iterator[Formula]:
    """For each counted polynomial, most first: that it changes its sign so many times between points that would count.

    These are strict inequalities with no root in them, so a search in floating point can meet them.
    """
    for used in (used for used in subject.words if used.word == "count"):
        for roots in subject.census(str(used.arguments[0])).polynomials:
            for number in range(min(roots.most, 7), 1, -1):
                points = [{roots.unknown: Ratio.generator(sp.Symbol(f"point {k}"))} for k in range(number + 1)]
                values = [roots.polynomial.substitute(point) for point in points]
                rising = all_of(positive(b[roots.unknown] - a[roots.unknown]) for a, b in pairwise(points))
                counted = all_of(part.substitute(point) for point in points for part in roots.on_root)
                for side in (1, -1):
                    yield (
                        roots.outside
                        & rising
                        & counted
                        & all_of(negative(v * side * (-1) ** k) for k, v in enumerate(values))
                    )
