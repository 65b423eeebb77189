"""A written proof as data. Its one rule: a sum of products of quantities with known signs has the evident sign."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal, TypeAlias

import sympy as sp
from flint import fmpq

from symharvest.algebra.deciding.readable import grouped
from symharvest.algebra.exact.ratio import Ratio, product_expression
from symharvest.algebra.signs.formula import ANY_SIGN, NONZERO, ZERO, Signs
from symharvest.reasoning.notation import length
from symharvest.reasoning.statements import Sign, Statement

Source: TypeAlias = Literal["hypothesis", "convention", "equation", "case", "defined", "function", "switch", "shown"]


@dataclass(frozen=True, eq=False)
class Fact:
    """A quantity has one of these signs. This base class, with all three signs, says nothing: it is for squares."""

    value: Ratio
    signs: Signs = ANY_SIGN
    written: sp.Expr | None = None

    @cached_property
    def shown(self) -> sp.Expr:
        if self.written is not None:
            return self.written
        return grouped(self.value) if len(self.value) > 4 and self.value.denominator == 1 else self.value.expanded()

    @property
    def statement(self) -> Sign:
        return Sign(self.shown, self.signs)

    @property
    def grounds(self) -> tuple[Fact, ...]:
        return ()


@dataclass(frozen=True, eq=False)
class Given(Fact):
    source: Source = "hypothesis"
    stated: Sign | None = None

    @property
    def statement(self) -> Sign:
        return self.stated or Sign(self.shown, self.signs)


@dataclass(frozen=True, eq=False)
class Evident(Fact):
    """A polynomial whose terms all lean one way, by these signs of its variables."""

    variables: tuple[Fact, ...] = ()

    @cached_property
    def shown(self) -> sp.Expr:
        return self.value.expanded()

    @property
    def grounds(self) -> tuple[Fact, ...]:
        return self.variables


@dataclass(frozen=True, eq=False)
class Narrowed(Fact):
    """The signs left by `weaker`, about the same quantity, and by being a factor of the non-zero `multiple`."""

    weaker: Fact | None = None
    multiple: Fact | None = None
    using: tuple[Solved, ...] = ()

    @property
    def grounds(self) -> tuple[Fact, ...]:
        return tuple(fact for fact in (self.weaker, self.multiple) if fact)


@dataclass(frozen=True, eq=False)
class Lemma(Fact):
    """The quantity is the sum of the terms, once the equations that it is `using` are put in."""

    terms: tuple[Term, ...] = ()
    using: tuple[Solved, ...] = ()

    @property
    def grounds(self) -> tuple[Fact, ...]:
        return tuple(dict.fromkeys(fact for term in self.terms for fact, _ in term.factors))


@dataclass(frozen=True, eq=False)
class Solved:
    """A zero quantity is c·variable + rest. `nonzero` is c, or else the rest, which keeps c from zero too.

    With no equation, the variable is a square root, and `nonzero` is instead the fact that its value is not negative.
    """

    variable: sp.Expr
    value: Ratio
    equation: Fact | None
    nonzero: Fact
    using: tuple[Solved, ...]


def substitutions(using: Iterable[Solved]) -> list[tuple[sp.Expr, Ratio]]:
    return [(solved.variable, solved.value) for solved in using]


@dataclass(frozen=True)
class Term:
    coefficient: fmpq = field(default_factory=lambda: fmpq(1))
    factors: tuple[tuple[Fact, int], ...] = ()

    @staticmethod
    def of(fact: Fact, coefficient: int = 1) -> Term:
        return Term(fmpq(coefficient), ((fact, 1),))

    def __mul__(self, other: Term) -> Term:
        powers = dict(self.factors)
        for fact, power in other.factors:
            powers[fact] = powers.get(fact, 0) + power
        return Term(self.coefficient * other.coefficient, tuple(pair for pair in powers.items() if pair[1]))

    def __pow__(self, exponent: int) -> Term:
        if exponent == 1:
            return self
        return Term(self.coefficient**exponent, tuple((fact, power * exponent) for fact, power in self.factors))

    def __neg__(self) -> Term:
        return Term(-self.coefficient, self.factors)

    @cached_property
    def signs(self) -> Signs:
        """None at all if it may divide by zero."""
        signs = frozenset({int(self.coefficient.p > 0) - int(self.coefficient.p < 0)})
        for fact, power in self.factors:
            signs = _times_power(signs, fact.signs, power)
        return signs


@cache
def _times_power(signs: Signs, base: Signs, power: int) -> Signs:
    """Of a product with a power of the base."""
    return frozenset() if power < 0 and 0 in base else frozenset(a * b ** abs(power) for a in signs for b in base)


def cost(fact: Fact) -> int:
    """Roughly how many symbols its proof takes to print."""
    seen, left = {fact}, [fact]
    while left:
        fresh = [ground for ground in left.pop().grounds if ground not in seen]
        seen.update(fresh)
        left += fresh
    lemmas = [own for own in seen if isinstance(own, Lemma)]
    rights = (length(f.value) + 1 for lemma in lemmas for term in lemma.terms for f, _ in term.factors)
    return sum(8 + length(lemma.value) * (not lemma.written) + 6 * len(lemma.using) for lemma in lemmas) + sum(rights)


def signs_of_sum(terms: Iterable[Term]) -> Signs:
    every = [term.signs for term in terms]
    if not all(every):
        return frozenset()
    rest = [signs for signs in every if signs != ZERO]
    if len(rest) <= 1:
        return rest[0] if rest else ZERO
    seen = frozenset().union(*rest)
    return ANY_SIGN if seen >= NONZERO else seen - ZERO if any(0 not in signs for signs in rest) else seen


def sum_expression(terms: Iterable[Term], names: dict[Fact, sp.Expr] | None = None) -> sp.Expr:
    """With every factor in sight: no bracket is multiplied out, and no two terms are joined."""
    parts: list[sp.Expr] = []
    for term in terms:
        bases = [((names or {}).get(fact, fact.shown), power) for fact, power in term.factors]
        part = product_expression(term.coefficient, bases)
        is_plain = len(bases) == 1 and isinstance(term.factors[0][0], Evident)
        if part.is_Add and not is_plain and term.coefficient == -1:
            part = sp.Mul(-1, bases[0][0], evaluate=False)
        parts += part.args if part.is_Add and is_plain else [part]
    return sp.Add(*parts, evaluate=False) if len(parts) > 1 else parts[0] if parts else sp.S.Zero


# The shape of an argument


@dataclass(frozen=True)
class Shown:
    """`is_aside` marks what a reader takes for granted when it is evident, such as a denominator that is not zero."""

    goal: Sign
    fact: Fact
    is_aside: bool = False


@dataclass(frozen=True)
class Absurd:
    given: Fact
    derived: Fact


@dataclass(frozen=True)
class Cases:
    """Each case with what it assumes. If `otherwise` holds, there is nothing to show."""

    cases: tuple[tuple[Statement, tuple[Node, ...]], ...]
    otherwise: Statement | None = None


@dataclass(frozen=True)
class BySolver:
    goal: Statement


Node: TypeAlias = Shown | Absurd | Cases | BySolver
