"""The second check of a written proof, apart from its search. It reads each quantity again from its printed form."""

from collections.abc import Iterable

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import ANY_SIGN, NONZERO, ZERO, all_of, has_sign
from symharvest.algebra.signs.inspection import Known
from symharvest.reasoning.lemmas import (
    Absurd,
    Evident,
    Fact,
    Given,
    Lemma,
    Narrowed,
    Shown,
    Solved,
    signs_of_sum,
    substitutions,
    sum_expression,
)
from symharvest.reasoning.notation import Notation, TooLarge


class Checker:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self._accepted: set[Fact | Solved] = set()

    def accepts(self, node: Shown | Absurd, given: Iterable[Fact]) -> bool:
        assumed = set(given)
        if isinstance(node, Absurd):
            is_clash = not node.given.signs & node.derived.signs and self._is_same(node.given.shown, node.derived)
            return is_clash and self.holds(node.given, assumed) and self.holds(node.derived, assumed)
        quantity, signs = node.goal.quantity
        return node.fact.signs <= signs and self._is_same(quantity, node.fact) and self.holds(node.fact, assumed)

    def _is_same(self, quantity: object, fact: Fact) -> bool:
        return self.notation.ratio(quantity) == self._value(fact)

    def _value(self, fact: Fact) -> Ratio:
        return self.notation.ratio(fact.shown)

    def holds(self, fact: Fact, assumed: set[Fact]) -> bool:
        if isinstance(fact, Given):
            return fact in assumed
        using = getattr(fact, "using", ())
        if not all(self.holds(ground, assumed) for ground in fact.grounds):
            return False
        if not all(self.solves(solved, assumed) for solved in using):
            return False
        if fact not in self._accepted and self.follows(fact):
            self._accepted.add(fact)
        return fact in self._accepted

    def follows(self, fact: Fact) -> bool:
        """From its grounds."""
        if isinstance(fact, Lemma):
            signs = signs_of_sum(fact.terms)
            return bool(signs) and signs <= fact.signs and self.is_identity(fact, fact.using)
        if isinstance(fact, Evident):
            known = Known(all_of(has_sign(self._value(variable), variable.signs) for variable in fact.variables))
            value = self._value(fact)
            signs = ZERO if value.is_zero else known.of_factor(value)  # zero has no terms to lean either way
            return value.denominator == 1 and signs <= fact.signs
        if isinstance(fact, Narrowed):
            left = ANY_SIGN if fact.weaker is None else fact.weaker.signs
            is_same = fact.weaker is None or self._is_same(fact.shown, fact.weaker)
            return is_same and left & NONZERO <= fact.signs and self._divides(fact)
        return fact.signs == ANY_SIGN

    def is_identity(self, lemma: Lemma, using: Iterable[Solved]) -> bool:
        difference = self._value(lemma) - self.notation.ratio(sum_expression(lemma.terms))
        try:
            return self.notation.normal(difference, substitutions(using)).is_zero
        except (ZeroDivisionError, TooLarge):
            return False

    def _divides(self, fact: Narrowed) -> bool:
        """Where the quantity vanishes, so does a factor of its multiple, as written or written out."""
        if fact.multiple is None or 0 in fact.multiple.signs:
            return False
        own, whole = self._value(fact), self._value(fact.multiple)
        pairs = [(own, whole), tuple(self.notation.normal(value, substitutions(fact.using)) for value in (own, whole))]
        return any(not part.is_zero and {*part.irreducibles()} <= {*product.irreducibles()} for part, product in pairs)

    def solves(self, solved: Solved, assumed: set[Fact]) -> bool:
        facts = filter(None, (solved.equation, solved.nonzero))
        if not all(self.holds(fact, assumed) for fact in facts):
            return False
        if not all(self.solves(earlier, assumed) for earlier in solved.using):
            return False
        if solved not in self._accepted and self._is_solution(solved):
            self._accepted.add(solved)
        return solved in self._accepted

    def _is_solution(self, solved: Solved) -> bool:
        def normal(value: Ratio) -> Ratio:
            return self.notation.normal(value, substitutions(solved.using))

        known = normal(self._value(solved.nonzero))
        if solved.equation is None:
            is_root = normal(self.notation.roots[solved.variable] - solved.value**2).is_zero
            return is_root and known == solved.value and -1 not in solved.nonzero.signs
        equation = normal(self._value(solved.equation))
        parts = [] if equation.denominator.degree(solved.variable) else equation.coefficients(solved.variable)
        is_linear = len(parts) == 2 and known in parts and solved.value == -parts[0] / parts[1]
        return is_linear and solved.equation.signs == ZERO and 0 not in solved.nonzero.signs
