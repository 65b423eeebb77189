"""Formulas and expressions as a person would write them: b > d(m + 1), with nothing that the assumptions settle."""

from collections.abc import Collection
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symharvest.algebra.conversion import condition_tree, relation
from symharvest.algebra.facts import with_facts
from symharvest.algebra.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    AllOf,
    AnyOf,
    Atom,
    Formula,
    all_of,
    atom_of,
)
from symharvest.algebra.inspection import Known, simplify
from symharvest.algebra.ratio import Ratio, product_expression
from symharvest.algebra.solver import ask

LARGEST_TO_REDUCE = 150  # terms; the solver rarely settles more at the effort spent on looks
LARGEST_TO_GROUP = 40


@lru_cache(maxsize=4096)
def _is_empty(formula: Formula) -> bool:
    formula = simplify(with_facts(formula))
    if formula is FALSE or sum(map(len, formula.polynomials)) > LARGEST_TO_REDUCE:
        return formula is FALSE
    return ask(formula, 0.3, want_point=False).satisfiable is False


def reduced(formula: Formula, context: Formula) -> Formula:
    """An equivalent formula wherever the context holds, without the parts that the context and the others imply."""
    formula = simplify(formula, Known(simplify(context)))
    if isinstance(formula, AnyOf):
        return ~reduced(~formula, context)
    if isinstance(formula, AllOf):
        parts = sorted(formula.parts, key=lambda part: sum(map(len, part.polynomials)))
        for i in reversed(range(len(parts))):  # long parts go first
            parts[i] = reduced(parts[i], context & all_of(parts[:i] + parts[i + 1 :]))
            if parts[i] is FALSE:
                return FALSE
        return all_of(parts)
    if not isinstance(formula, Atom):
        return formula
    if _is_empty(context & formula):
        return FALSE
    if _is_empty(context & ~formula):
        return TRUE
    for factor in formula.factors if len(formula.factors) > 1 else ():
        for signs in (POSITIVE, NEGATIVE):
            if _is_empty(context & ~atom_of([factor], signs)):
                return reduced(formula, context & atom_of([factor], signs))
    return formula


def condition(formula: Formula, first: Collection[sp.Expr] = ()) -> sp.Basic:
    """A SymPy condition with the positive terms on one side and the negative ones on the other.

    A side that holds one of `first` stands on the left.
    """
    return condition_tree(formula, lambda atom: _sides(atom, first))


def _sides(atom: Atom, first: Collection[sp.Expr]) -> sp.Basic:
    if len(atom.factors) > 1:
        return relation(sp.Mul(*map(grouped, atom.factors)), atom.signs, 0)
    polynomial, signs = atom.factors[0], atom.signs
    context = polynomial.ring.context
    left = Ratio(polynomial.ring, context.from_dict({m: c for m, c in polynomial.top.terms() if c > 0}))
    right = left - polynomial

    def rank(side: Ratio) -> tuple[int, ...]:
        return side.is_constant, not any(g in first for g in side.degrees), len(side), len(side.degrees)

    if rank(right) < rank(left):
        left, right, signs = right, left, frozenset(-s for s in signs)
    if len(left) == 1 and (right.is_constant or signs == ZERO) and len(left.degrees) == 1:
        left, right = left / left.constant, right / left.constant
    return relation(tidy(left), signs, tidy(right))


def tidy(value: Ratio) -> sp.Expr:
    """Factored, with common factors drawn out inside each short factor, and few minus signs."""
    constant, factors = value.factors()
    parts = []
    for factor, power in factors:
        coefficients = factor.top.coeffs()
        mostly_negative = 2 * sum(c < 0 for c in coefficients) > len(coefficients)
        if power % 2 and constant < 0 and power > 0 and min(coefficients) < 0 and (mostly_negative or len(factor) == 2):
            constant, factor = -constant, -factor
        parts.append((grouped(factor), power))
    return product_expression(constant, parts)


def grouped(polynomial: Ratio) -> sp.Expr:
    """A sum with its most frequent variable drawn out of the terms that hold it, if that is much shorter."""
    plain = polynomial.expanded()
    if not 3 <= len(polynomial) <= LARGEST_TO_GROUP:
        return plain
    best, shortest = plain, 0.8 * _length(plain)
    for generator in polynomial.degrees:
        unknown = Ratio.generator(generator, polynomial.ring)
        groups = [c * unknown**power for power, c in enumerate(polynomial.coefficients(generator)) if not c.is_zero]
        candidate = sp.Add(*(_product(*group.factors()) for group in groups))
        if _length(candidate) < shortest:
            best, shortest = candidate, _length(candidate)
    return best


def _product(constant: fmpq, factors: tuple[tuple[Ratio, int], ...]) -> sp.Expr:
    return sp.Mul(sp.Rational(int(constant.p), int(constant.q)), *(f.expanded() ** n for f, n in factors))


def _length(expression: sp.Expr) -> int:
    return sum(1 for node in sp.preorder_traversal(expression) if node.is_Atom and node != -1)


def in_powers_of(polynomial: Ratio, generator: sp.Expr) -> sp.Expr:
    """A polynomial in one generator, with tidy coefficients."""
    return sp.Add(*(tidy(c) * generator**power for power, c in enumerate(polynomial.coefficients(generator))))
