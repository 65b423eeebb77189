"""Signs by inspection: of factors, of coefficients, and of what the rest of a formula already says."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    FALSE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    AllOf,
    AnyOf,
    Atom,
    Formula,
    Signs,
    all_of,
    atom_of,
    flipped,
)


def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


class Known:
    """The signs that irreducible polynomials can have, read from the top-level conjuncts of a formula."""

    def __init__(self, formula: Formula = TRUE, inherited: Mapping[Ratio, Signs] | None = None) -> None:
        self.stated = dict(inherited or {})
        for part in formula.conjuncts:
            if isinstance(part, Atom) and len(part.factors) == 1:
                self.stated[part.factors[0]] = self.stated.get(part.factors[0], ANY_SIGN) & part.signs
        self.variables = {g: signs for p, signs in self.stated.items() if len(p.top) == 1 for g in p.degrees}

    def and_also(self, formula: Formula) -> "Known":
        return Known(formula, self.stated)

    def of_factor(self, factor: Ratio) -> Signs:
        stated = self.stated.get(factor, ANY_SIGN)
        if len(stated) == 1 or len(factor) == 1:
            return stated
        return stated & by_coefficients(factor, tuple((g, self.variables.get(g, ANY_SIGN)) for g in factor.degrees))

    def of(self, value: Ratio) -> Signs:
        """The signs that a ratio can have where it is defined."""
        constant, factors = value.factors()
        signs = frozenset({int(constant > 0) - int(constant < 0)})
        for factor, power in factors:
            own = self.of_factor(factor) - (ZERO if power < 0 else frozenset())
            signs = _times(signs, own if power % 2 else frozenset(s * s for s in own))
        return signs

    def is_nonzero(self, value: Ratio) -> bool:
        return 0 not in self.of(value.numerator)


@lru_cache(maxsize=50_000)
def by_coefficients(polynomial: Ratio, variables: tuple[tuple[sp.Expr, Signs], ...]) -> Signs:
    """A sum of terms that all lean one way leans that way."""
    doubtful = [(polynomial.ring.index[g], signs) for g, signs in variables if signs != POSITIVE]
    seen: set[int] = set()
    can_vanish = True
    for monomial, coefficient in polynomial.top.terms():
        term = frozenset({1 if coefficient > 0 else -1})
        for position, signs in doubtful:
            if monomial[position]:
                term = _times(term, signs if monomial[position] % 2 else frozenset(s * s for s in signs))
        seen |= term
        can_vanish &= 0 in term
        if seen >= NONZERO:
            return ANY_SIGN
    return frozenset(seen if can_vanish else seen - ZERO)


def simplify(formula: Formula, known: Known | None = None) -> Formula:
    """An equivalent formula wherever `known` holds, without the factors and atoms whose signs are evident."""
    if known is None:
        return _on_its_own(formula)
    if isinstance(formula, Atom):
        return _simplify_atom(formula, known)
    if isinstance(formula, AnyOf):
        return ~simplify(~formula, known)
    if not isinstance(formula, AllOf):
        return formula
    while True:
        units = Known(formula).stated
        # Signs of variables come first; each further unit is read in their light alone, so none proves itself.
        variables = all_of(simplify(atom_of([p], s), known) for p, s in units.items() if len(p) == 1)
        inner = known.and_also(variables)
        others = all_of(simplify(atom_of([p], s), inner) for p, s in units.items() if len(p) > 1)
        inner = inner.and_also(others)
        rest = (part for part in formula.conjuncts if not (isinstance(part, Atom) and len(part.factors) == 1))
        simpler = variables & others
        if simpler is not FALSE:
            simpler &= _without_repeats(all_of(simplify(part, inner) for part in rest))
        if not isinstance(simpler, AllOf) or Known(simpler).stated == Known(variables & others).stated:
            return simpler
        formula = simpler


@lru_cache(maxsize=4096)
def _on_its_own(formula: Formula) -> Formula:
    return simplify(formula, Known())


def _without_repeats(formula: Formula) -> Formula:
    """A conjunct about the sign of a product settles that same product wherever else it occurs."""
    products = [part for part in formula.conjuncts if isinstance(part, Atom) and len(part.factors) > 1]
    stated: dict[tuple[Ratio, ...], Signs] = {}
    for atom in products:
        stated[atom.factors] = stated.get(atom.factors, ANY_SIGN) & atom.signs

    def settle(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom) or leaf.factors not in stated:
            return leaf
        return TRUE if stated[leaf.factors] <= leaf.signs else leaf if stated[leaf.factors] & leaf.signs else FALSE

    others = (part.map(settle) for part in formula.conjuncts if part not in products)
    return (
        all_of(atom_of(factors, signs) for factors, signs in stated.items()) & all_of(others) if products else formula
    )


def _simplify_atom(atom: Atom, known: Known) -> Formula:
    signs, unsettled, may_vanish, possible = atom.signs, [], [], POSITIVE
    for factor in atom.factors:
        own = known.of_factor(factor)
        if own == ZERO:
            return TRUE if 0 in signs else FALSE
        if own >= NONZERO:
            unsettled.append(factor)
            possible = _times(possible, own)
            continue
        if -1 in own:
            signs = flipped(signs)
        if 0 in own:
            may_vanish.append(factor)
    rest: Formula = TRUE if possible <= signs else atom_of(unsettled, signs & possible)
    vanishing = all_of(atom_of([factor], known.of_factor(factor) - ZERO) for factor in may_vanish)
    return rest | atom_of(may_vanish, ZERO) if 0 in signs else rest & vanishing
