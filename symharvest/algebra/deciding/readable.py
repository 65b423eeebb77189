"""Formulas and expressions as a person would write them: b > d(m + 1), with nothing that the assumptions settle."""

import math
from collections.abc import Collection, Iterator
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symharvest.algebra.exact.monomials import positive_terms
from symharvest.algebra.exact.ratio import Ratio, product_expression, to_rational
from symharvest.algebra.sampling.sampler import Sampler
from symharvest.algebra.signs.charts import Chart
from symharvest.algebra.signs.conversion import condition_tree, relation
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import (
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
    flipped,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.solver import ask
from symharvest.runtime.budget import timed

LARGEST_TO_REDUCE = 150  # terms; the solver rarely settles more at the effort spent on looks
LARGEST_TO_GROUP = 40
LARGEST_TO_NEGATE = 16


@timed
@lru_cache(maxsize=4096)
def _is_empty(context: Formula, part: Formula) -> bool:
    """Long conjuncts of the context are left out: that can only miss a simplification."""
    formula = simplify(with_facts(all_of(c for c in context.conjuncts if c.size <= LARGEST_TO_REDUCE / 3) & part))
    if formula is FALSE or formula.size * max(1, len(formula.generators) - 7) > LARGEST_TO_REDUCE:
        return formula is FALSE
    return Sampler(Chart(formula, {})).guess() is None and ask(formula, 0.3, want_point=False).satisfiable is False


def reduced(formula: Formula, context: Formula) -> Formula:
    """An equivalent formula wherever the context holds, without the parts that the context and the others imply."""
    formula = simplify(formula, Known(simplify(context)))
    if isinstance(formula, AnyOf):
        return ~reduced(~formula, context)
    if isinstance(formula, AllOf):
        parts = sorted(formula.parts, key=lambda part: part.size)
        for i in reversed(range(len(parts))):  # long parts go first
            parts[i] = reduced(parts[i], context & all_of(parts[:i] + parts[i + 1 :]))
            if parts[i] is FALSE:
                return FALSE
        return simplify(all_of(parts))
    if not isinstance(formula, Atom):
        return formula
    if _is_empty(context, formula):
        return FALSE
    if _is_empty(context, ~formula):
        return TRUE
    if len(formula.signs) == 2 and 0 in formula.signs and _is_empty(context, formula.strict()):
        return reduced(atom_of(formula.factors, ZERO), context)
    for factor in formula.factors if len(formula.factors) > 1 else ():
        for signs in (POSITIVE, NEGATIVE):
            if _is_empty(context, ~atom_of([factor], signs)):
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
    options = []
    for parts in [_terms(polynomial), *_groupings(polynomial)]:
        left = sum((part for part in parts if part.constant > 0), Ratio.number(0))
        options.append((left, left - polynomial))
    if len(polynomial) <= LARGEST_TO_GROUP:
        options.sort(key=lambda sides: sum(_factored_length(side) for side in sides))
    left, right = options[0]

    def rank(side: Ratio) -> tuple[int, ...]:
        return side.is_constant, not any(g in first for g in side.degrees), len(side), len(side.degrees)

    if rank(right) < rank(left):
        left, right, signs = right, left, flipped(signs)
    if len(left) == len(left.degrees) == 1 and (right.is_constant or signs == ZERO):
        left, right = left / left.constant, right / left.constant
    return relation(tidy(left), signs, tidy(right))


def _terms(polynomial: Ratio) -> list[Ratio]:
    """The positive terms together, and the negative ones."""
    positive_part = positive_terms(polynomial)
    return [positive_part, polynomial - positive_part]


def _groupings(polynomial: Ratio) -> Iterator[list[Ratio]]:
    """For each variable of a short polynomial, its terms gathered by the power of that variable."""
    for generator in polynomial.degrees if 3 <= len(polynomial) <= LARGEST_TO_GROUP else ():
        unknown = Ratio.generator(generator, polynomial.ring)
        yield [c * unknown**power for power, c in enumerate(polynomial.coefficients(generator)) if not c.is_zero]


@lru_cache(maxsize=4096)
def tidy(value: Ratio) -> sp.Expr:
    """Factored, with common factors drawn out inside each short factor, and few minus signs."""
    constant, factors = value.factors()
    turned = [(f, n) for f, n in factors if (n < 0 or n % 2 == 0) and 2 * len(positive_terms(f)) < len(f)]
    constant *= (-1) ** sum(abs(power) for _, power in turned)  # 1/(h + x - T), and not -1/(T - h - x)
    factors = tuple((-factor if (factor, power) in turned else factor, power) for factor, power in factors)
    mixed = [(factor, power) for factor, power in factors if power % 2 and min(factor.top.coeffs()) < 0]
    # A minus sign goes into a factor such as x - 1, or else into the numerator. A long factor keeps one spelling.
    homes = [f for f, _ in mixed if len(f) == 2 and len(f.degrees) == 1]
    homes += [f for f, power in mixed if power > 0 and len(f) <= LARGEST_TO_NEGATE]
    negated = homes[0] if homes and constant < 0 else None
    parts = [(grouped(-factor if factor is negated else factor), power) for factor, power in factors]
    return product_expression(constant if negated is None else -constant, parts)


@lru_cache(maxsize=4096)
def grouped(polynomial: Ratio) -> sp.Expr:
    """A sum with its terms gathered by the powers of one variable and factored, if that is much shorter."""
    groups = _best_grouping(polynomial)
    return sp.Add(*(_product(*group.factors()) for group in groups)) if groups else polynomial.expanded()


def _best_grouping(polynomial: Ratio) -> list[Ratio]:
    """No groups means the plain sum."""
    options = [(sum(map(_factored_length, groups)), groups) for groups in _groupings(polynomial)]
    best: tuple[float, list[Ratio]] = min(options, key=lambda option: option[0], default=(math.inf, []))
    return best[1] if best[0] < 0.8 * _letters(polynomial) else []


def _factored_length(value: Ratio) -> float:
    return sum(_letters(factor) + (power > 1) for factor, power in value.factors()[1])


@lru_cache(maxsize=4096)
def _letters(polynomial: Ratio) -> int:
    """Roughly how many symbols and numbers it takes to write."""
    return sum(max(1, sum(1 + (n > 1) for n in m if n) + (abs(c) != 1)) for m, c in polynomial.top.terms())


def _product(constant: fmpq, factors: tuple[tuple[Ratio, int], ...]) -> sp.Expr:
    return sp.Mul(to_rational(constant), *(f.expanded() ** n for f, n in factors))


def in_powers_of(polynomial: Ratio, generator: sp.Expr) -> sp.Expr:
    """A polynomial in one generator, with tidy coefficients."""
    return sp.Add(*(tidy(c) * generator**power for power, c in enumerate(polynomial.coefficients(generator))))
