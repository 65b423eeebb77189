"""Signs by inspection: of factors, of coefficients, and of what the rest of a formula already says."""

from collections.abc import Iterable
from functools import cache, lru_cache

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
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

Units = dict[Ratio, Signs]


@cache
def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _is_unit(formula: Formula) -> bool:
    return isinstance(formula, Atom) and len(formula.factors) == 1


def _units(parts: Iterable[Formula]) -> Units:
    """What a conjunction of these says outright of single polynomials."""
    units: Units = {}
    for part in parts:
        if isinstance(part, Atom) and len(part.factors) == 1:
            earlier = units.get(factor := part.factors[0])
            units[factor] = part.signs if earlier is None else earlier & part.signs
    return units


def _of_variables(units: Units) -> dict[sp.Expr, Signs]:
    return {g: signs for p, signs in units.items() if len(p.top) == 1 for g in p.degrees}


class Known:
    """The signs that irreducible polynomials can have, read from the top-level conjuncts of a formula."""

    def __init__(self, formula: Formula = TRUE) -> None:
        self.stated = _units(formula.conjuncts)
        self.variables = _of_variables(self.stated)
        self._by_coefficients: Units = {}

    def and_also(self, formula: Formula) -> "Known":
        return self._with(_units(formula.conjuncts))

    def _with(self, units: Units) -> "Known":
        if not units:
            return self
        more, narrower = Known(), {p: self.stated.get(p, ANY_SIGN) & signs for p, signs in units.items()}
        more.stated = self.stated | narrower
        if variables := _of_variables(narrower):
            more.variables = self.variables | variables
        else:
            more.variables, more._by_coefficients = self.variables, self._by_coefficients
        return more

    def of_factor(self, factor: Ratio) -> Signs:
        stated = self.stated.get(factor, ANY_SIGN)
        if len(stated) == 1 or len(factor.top) == 1:
            return stated
        if (signs := self._by_coefficients.get(factor)) is None:
            variables = tuple([self.variables.get(g, ANY_SIGN) for g in factor.degrees])
            signs = self._by_coefficients[factor] = by_coefficients(factor, variables)
        return stated & signs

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
def by_coefficients(polynomial: Ratio, variables: tuple[Signs, ...]) -> Signs:
    """A sum of terms that all lean one way leans that way. The signs of its variables come in their order."""
    pairs = zip(polynomial.degrees, variables, strict=True)
    doubtful = [(polynomial.ring.index[g], signs) for g, signs in pairs if signs != POSITIVE]
    seen: set[int] = set()
    can_vanish = True
    for index, coefficient in enumerate(polynomial.top.coeffs()):
        term, monomial = POSITIVE if coefficient.p > 0 else NEGATIVE, polynomial.top.monomial(index) if doubtful else ()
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
        units = _units(formula.conjuncts)
        # Signs of variables come first; each further unit is read in their light alone, so none proves itself.
        inner, kept = known, Units()
        for are_variables in (True, False):
            own = {p: signs for p, signs in units.items() if (len(p.top) == 1) == are_variables}
            own = {p: left for p, signs in own.items() if (left := _left(inner.of_factor(p), signs)) != ANY_SIGN}
            if not all(own.values()):
                return FALSE
            inner, kept = inner._with(own), kept | own
        rest = _without_repeats(all_of(simplify(part, inner) for part in formula.conjuncts if not _is_unit(part)))
        formula = all_of([*(_unit(p, signs) for p, signs in kept.items()), rest])
        news = _units(rest.conjuncts).items()
        if not isinstance(formula, AllOf) or all(kept.get(p, ANY_SIGN) <= signs for p, signs in news):
            return formula


@lru_cache(maxsize=20_000)
def _unit(polynomial: Ratio, signs: Signs) -> Atom:
    """One object for equal ones, which then compare by identity."""
    return Atom((polynomial,), signs)


@cache
def _left(possible: Signs, signs: Signs) -> Signs:
    """What is left to say of a polynomial with the possible signs: all signs for nothing, and none for falsehood."""
    return ANY_SIGN if possible <= signs else possible & signs


@lru_cache(maxsize=4096)
def _on_its_own(formula: Formula) -> Formula:
    return simplify(formula, Known())


def _without_repeats(formula: Formula) -> Formula:
    """A conjunct about the sign of a product settles that same product wherever else it occurs."""
    products = [part for part in formula.conjuncts if isinstance(part, Atom) and len(part.factors) > 1]
    if not products:
        return formula
    stated: dict[tuple[Ratio, ...], Signs] = {}
    for atom in products:
        stated[atom.factors] = stated.get(atom.factors, ANY_SIGN) & atom.signs

    def settle(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom) or leaf.factors not in stated:
            return leaf
        return TRUE if stated[leaf.factors] <= leaf.signs else leaf if stated[leaf.factors] & leaf.signs else FALSE

    others = (part.map(settle) for part in formula.conjuncts if part not in products)
    return all_of(atom_of(factors, signs) for factors, signs in stated.items()) & all_of(others)


def _simplify_atom(atom: Atom, known: Known) -> Formula:
    if len(atom.factors) == 1:
        left = _left(known.of_factor(atom.factors[0]), atom.signs)
        return atom if left == atom.signs else atom_of(atom.factors, left)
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
