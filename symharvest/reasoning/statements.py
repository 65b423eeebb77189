"""What a proof assumes and shows: signs of quantities as they are written, joined by "and" and "or".

A Formula holds only irreducible factors. A statement keeps the quantity itself, such as tr J or a user's Δ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.algebra.signs.conversion import relation
from symharvest.algebra.signs.formula import ANY_SIGN, TRUE, AllOf, Atom, Formula, Junction, Open, Signs, flipped
from symharvest.model.relations import Approx, Guarded


class Unsupported(Exception):
    """No written proof is attempted for this."""


@dataclass(frozen=True)
class Sign:
    """left - right has one of the signs."""

    left: sp.Expr
    signs: Signs
    right: sp.Expr = sp.S.Zero

    @property
    def condition(self) -> sp.Basic:
        return relation(self.left, self.signs, self.right)

    @property
    def quantity(self) -> tuple[sp.Expr, Signs]:
        """The larger side minus the smaller, and its signs."""
        if self.right == 0:
            return self.left, self.signs
        if 1 in self.signs or -1 not in self.signs:
            return _difference(self.left, self.right), self.signs
        return _difference(self.right, self.left), flipped(self.signs)


@dataclass(frozen=True)
class Every:
    parts: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Some:
    parts: tuple[Statement, ...] = ()


Statement: TypeAlias = Sign | Every | Some
ALWAYS, NEVER = Every(), Some()


def _difference(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Terms that cancel stay in sight, so that the reader finds both sides in it."""
    if first == 0:
        return -second
    terms = [*sp.Add.make_args(first), *(-term for term in sp.Add.make_args(second))]
    joined = sp.Add(*terms)
    return joined if len(sp.Add.make_args(joined)) == len(terms) else sp.Add(*terms, evaluate=False)


def _implies(first: Statement, second: Statement) -> bool:
    """At sight, and strictly, as u > 0 implies u != 0."""
    if not (isinstance(first, Sign) and isinstance(second, Sign)):
        return False
    return first.signs < second.signs and (first.left, first.right) == (second.left, second.right)


def _joined(kind: type[Every | Some], parts: Iterable[Statement], absorbing: Statement) -> Statement:
    flat = tuple(dict.fromkeys(p for part in parts for p in (part.parts if isinstance(part, kind) else [part])))
    flat = tuple(p for p in flat if not any(_implies(*((q, p) if kind is Every else (p, q))) for q in flat))
    return absorbing if absorbing in flat else flat[0] if len(flat) == 1 else kind(flat)


def every(parts: Iterable[Statement]) -> Statement:
    return _joined(Every, parts, NEVER)


def some(parts: Iterable[Statement]) -> Statement:
    return _joined(Some, parts, ALWAYS)


def negated(statement: Statement) -> Statement:
    if isinstance(statement, Sign):
        return Sign(statement.left, ANY_SIGN - statement.signs, statement.right)
    return (some if isinstance(statement, Every) else every)(map(negated, statement.parts))


def conjuncts_of(statement: Statement) -> tuple[Statement, ...]:
    return statement.parts if isinstance(statement, Every) else (statement,)


def signs_in(statement: Statement) -> Iterator[Sign]:
    if isinstance(statement, Sign):
        yield statement
    else:
        for part in statement.parts:
            yield from signs_in(part)


def as_condition(statement: Statement) -> sp.Basic:
    if isinstance(statement, Sign):
        return statement.condition
    return (sp.And if isinstance(statement, Every) else sp.Or)(*map(as_condition, statement.parts))


def of_relation(stated: sp.Basic) -> Sign:
    signs = frozenset(RELATION_SIGNS[stated.rel_op])
    return Sign(stated.rhs, flipped(signs)) if stated.lhs == 0 else Sign(stated.lhs, signs, stated.rhs)


def of_condition(condition: sp.Basic, leaf: Callable[[sp.Basic], Statement] | None = None) -> Statement:
    """`leaf` translates the parts that hold a word of the claim language."""
    if condition in (sp.true, sp.false):
        return ALWAYS if condition else NEVER
    if isinstance(condition, sp.And | sp.Or):
        return (every if isinstance(condition, sp.And) else some)(of_condition(part, leaf) for part in condition.args)
    if isinstance(condition, sp.Not):
        return negated(of_condition(condition.args[0], leaf))
    if isinstance(condition, BooleanFunction):
        return of_condition(condition.to_nnf(simplify=False), leaf)
    if isinstance(condition, Approx | Guarded):
        return of_condition(condition.as_bounds() if isinstance(condition, Approx) else condition.args[0], leaf)
    if any(getattr(node, "is_word", False) for node in sp.preorder_traversal(condition)):
        if leaf is None:
            raise Unsupported
        return leaf(condition)
    if condition.lhs.is_Rational and condition.rhs.is_Rational:
        return of_condition(condition.func(*condition.args))
    return of_relation(condition)


def of_formula(formula: Formula, first: Iterable[sp.Expr] = ()) -> Statement:
    """For a two-valued formula. A side that holds one of `first` stands on the left."""
    if isinstance(formula, Junction):
        return (every if isinstance(formula, AllOf) else some)(of_formula(part, first) for part in formula.parts)
    if isinstance(formula, Open):
        raise Unsupported
    if isinstance(formula, Atom):
        return of_relation(readable.condition(formula, tuple(first)))
    return ALWAYS if formula is TRUE else NEVER
