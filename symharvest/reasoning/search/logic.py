"""From signs to statements: "and", "or", cases and contradiction."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import ANY_SIGN, NEGATIVE, NONZERO, POSITIVE, ZERO, atom_of
from symharvest.reasoning.lemma_check import Checker
from symharvest.reasoning.lemmas import Absurd, Cases, Fact, Given, Node, Shown, Source
from symharvest.reasoning.notation import Notation, TooLarge, is_root
from symharvest.reasoning.search.desk import Desk
from symharvest.reasoning.search.frames import Effort
from symharvest.reasoning.statements import (
    NEVER,
    Every,
    Sign,
    Some,
    Statement,
    conjuncts_of,
    negated,
    of_formula,
    signs_in,
    some,
)

SHALLOW, DEEP = range(3), range(3, 5)
Nodes = tuple[Node, ...]


@dataclass(frozen=True)
class Context:
    """What is assumed: signs, and choices among which a proof may have to take cases."""

    notation: Notation
    states: Collection[sp.Expr]
    facts: tuple[Fact, ...] = ()
    choices: tuple[Some, ...] = ()
    short_proofs: dict[tuple[Statement, int], Sequence[Node] | None] = field(default_factory=dict, init=False)

    def assuming(self, statement: Statement, source: Source) -> Context:
        parts = conjuncts_of(statement)
        stated = {fact.statement for fact in self.facts}
        facts = (self._given(part, source) for part in parts if isinstance(part, Sign) and part not in stated)
        choices = (part for part in parts if isinstance(part, Some))
        added = Context(self.notation, self.states, (*self.facts, *facts), (*self.choices, *choices))
        return self if (added.facts, added.choices) == (self.facts, self.choices) else added

    def in_notation(self, notation: Notation) -> Context:
        """For one with more names or more fixed values."""
        facts = (replace(fact, value=notation.ratio(fact.shown)) for fact in self.facts)
        return Context(notation, self.states, tuple(facts), self.choices)

    def _given(self, sign: Sign, source: Source) -> Given:
        quantity, signs = sign.quantity
        return Given(self.notation.ratio(quantity), signs, quantity, source, sign)


class Reasoner:
    """Every node that it returns has passed the checker."""

    def __init__(self, context: Context, goal: Statement, effort: Effort, checker: Checker | None = None) -> None:
        self.context, self.goal, self.effort = context, goal, effort
        self.checker = checker or Checker(context.notation)

    @cached_property
    def desk(self) -> Desk:
        hints = [self.context.notation.ratio(sign.quantity[0]) for sign in signs_in(self.goal)]
        return Desk(self.context.notation, self.context.facts, self.context.states, hints, self.effort)

    def _under(self, context: Context, goal: Statement) -> Reasoner:
        return Reasoner(context, goal, self.effort, self.checker)

    def directly(self, goal: Statement, depths: Iterable[int]) -> Nodes | None:
        """With no cases."""
        if isinstance(goal, Every):
            found: list[Node] = []
            for part in goal.parts:
                if (nodes := self.directly(part, depths)) is None:
                    return None
                found += nodes
            return tuple(found)
        for depth in depths:
            if isinstance(goal, Some):
                options = (self.directly(part, [depth]) for part in goal.parts if depth < 1 or self.seems(part))
                if (nodes := next((option for option in options if option is not None), None)) is not None:
                    return nodes
                continue
            fact = self.desk.fact(*goal.quantity, depth) if depth < 1 or self.seems(goal) else None
            if fact and self.checker.accepts(node := Shown(goal, fact), self.context.facts):
                return (node,)
        return None

    def seems(self, statement: Statement) -> bool:
        """False if the probes show that it does not follow from the signs and the solved equations."""
        if not isinstance(statement, Sign):
            return (all if isinstance(statement, Every) else any)(map(self.seems, statement.parts))
        quantity, signs = statement.quantity
        with suppress(ZeroDivisionError, TooLarge):
            if (frame := self.desk.fullest) and not frame.equations:
                seen = frame.probes.signs(frame.image(self.context.notation.ratio(quantity)))
                return seen <= signs and (seen != NONZERO or signs == NONZERO)
        return True

    @property
    def seems_empty(self) -> bool:
        return (frame := self.desk.fullest) is None or not frame.probes.count

    def show(self, goal: Statement, splits: int = 3) -> Nodes | None:
        if NEVER in self.context.choices:
            return ()
        if goal != NEVER and not self.desk.clash and (nodes := self.directly(goal, [0])) is not None:
            return nodes
        is_suspect = goal == NEVER or self.desk.clash or self.seems_empty or self.desk.solvings != [()]
        if is_suspect and (nodes := self.refuted_at_once()):
            return nodes
        attempts = (
            lambda: self._refuted(SHALLOW) if self.seems_empty or goal == NEVER else None,
            lambda: self._part_by_part(goal, splits) if isinstance(goal, Every) else self._whole(goal, splits),
            lambda: self._refuted(DEEP) if self.seems_empty else None,
        )
        return self._first(attempts)

    def _first(self, attempts: Iterable[Callable[[], Nodes | None]]) -> Nodes | None:
        results = (attempt() for attempt in attempts if self.effort.left > 0)
        return next((nodes for nodes in results if nodes is not None), None)

    def _part_by_part(self, goal: Every, splits: int) -> Nodes | None:
        if self.context.choices and not self.seems(goal):
            return self._by_choice(goal, splits)
        found: list[Node] = []
        for part in goal.parts:
            if (nodes := self._whole(part, splits)) is None:
                return None
            found += nodes
        return tuple(found)

    def _whole(self, goal: Statement, splits: int) -> Nodes | None:
        attempts = (
            lambda: self.directly(goal, SHALLOW),
            lambda: self._by_choice(goal, splits),
            lambda: self._otherwise(goal, splits) if isinstance(goal, Some) else None,
            lambda: self._by_signs(goal, splits),
            lambda: self.directly(goal, DEEP),
            lambda: self._by_contradiction(goal) if isinstance(goal, Sign) else None,
            lambda: self._by_edges(goal, splits),
        )
        return self._first(attempts)

    def _cases(self, context: Context, options: Sequence[Statement], goal: Statement, splits: int) -> Nodes | None:
        cases = []
        for option in options:
            if (nodes := self._under(context.assuming(option, "case"), goal).show(goal, splits)) is None:
                return None
            cases.append((option, nodes))
        return (Cases(tuple(cases)),)

    def _by_choice(self, goal: Statement, splits: int) -> Nodes | None:
        context = self.context
        if not context.choices:
            return None
        choice = min(context.choices, key=lambda some: len(list(signs_in(some))))
        rest = Context(
            context.notation, context.states, context.facts, tuple(c for c in context.choices if c != choice)
        )
        return self._cases(rest, choice.parts, goal, splits)

    def _otherwise(self, goal: Some, splits: int) -> Nodes | None:
        """A or B: if A fails, then B. The part that is shown is the most involved one, or else the next."""
        notation = self.context.notation

        def size(part: Statement) -> int:
            return sum(len(notation.written_out(notation.ratio(sign.quantity[0]))) for sign in signs_in(part))

        for part in sorted(goal.parts, key=size, reverse=True)[:2]:
            others = some(other for other in goal.parts if other != part)
            if (
                nodes := self._under(self.context.assuming(negated(others), "case"), part).show(part, min(splits, 1))
            ) is not None:
                return (Cases(((negated(others), nodes),), others),)
        return None

    def _by_signs(self, goal: Statement, splits: int) -> Nodes | None:
        if splits and (options := next(self._divisions(goal), None)):
            return self._cases(self.context, options, goal, splits - 1)
        return None

    def _by_edges(self, goal: Statement, splits: int) -> Nodes | None:
        """A hypothesis such as u >= 0 holds strictly, or as an equation."""
        for fact in self.context.facts if splits else ():
            if isinstance(fact, Given) and fact.source == "hypothesis" and len(fact.signs) == 2 and 0 in fact.signs:
                options = [replace(fact.statement, signs=signs) for signs in (fact.statement.signs - ZERO, ZERO)]
                rest = replace(self.context, facts=tuple(other for other in self.context.facts if other is not fact))
                return self._cases(rest, options, goal, splits - 1)
        return None

    def _divisions(self, goal: Statement) -> Iterator[list[Statement]]:
        """Which factor of an equation vanishes, or the sign of a factor that takes both."""
        if (frame := self.desk.fullest) is None:
            return

        def stated(factor: Ratio, signs: frozenset[int]) -> Statement:
            return of_formula(atom_of([factor], signs), self.context.states)

        for equation, _ in frame.equations:
            if sum(power for _, power in equation.factors()[1]) > 1 and (factors := equation.irreducibles()):
                options = [stated(factor, ZERO) for factor in factors]
                yield from [options] * all(fact.statement not in options for fact in self.context.facts)
        varying = [f for product, _ in frame.products for f in frame.varying_factors(product)]
        for sign in signs_in(goal):
            with suppress(ZeroDivisionError, TooLarge):
                image = frame.image(self.context.notation.ratio(sign.quantity[0]))
                parts = [c for f in image.irreducibles() for g in filter(is_root, f.degrees) for c in f.coefficients(g)]
                several = frame.varying_factors(image)
                varying += [*several * (len(several) > 1), *(f for part in parts for f in frame.varying_factors(part))]
        for factor in sorted(varying, key=len):
            possible = frame.known[factor].signs if factor in frame.known else ANY_SIGN
            yield [stated(factor, signs) for signs in (POSITIVE, NEGATIVE, ZERO) if signs <= possible]

    def _by_contradiction(self, goal: Sign) -> Nodes | None:
        other = self._under(self.context.assuming(negated(goal), "case"), goal)
        nodes = other.refuted_at_once() or other._refuted(SHALLOW)
        return nodes and (Cases(((negated(goal), nodes),), goal),)

    def refuted_at_once(self) -> Nodes | None:
        clash = self.desk.evident_clash()
        return (clash,) if clash and self.checker.accepts(clash, self.context.facts) else None

    def _refuted(self, depths: range) -> Nodes | None:
        """One assumption fails by the others."""
        facts, context = self.context.facts, self.context
        suspects = [f for f in facts[::-1] if getattr(f, "source", "") in ("case", "hypothesis", "equation")]
        suspects += [f for f in facts if f not in suspects and f.shown in context.states]
        others = []
        for fact in suspects[:8]:
            rest = Context(context.notation, context.states, tuple(f for f in facts if f is not fact))
            opposite = Sign(fact.shown, ANY_SIGN - fact.signs)
            others.append((fact, opposite, self._under(rest, opposite)))
        for depth in depths:
            for fact, opposite, other in others:
                if self.effort.left > 0 and (nodes := other.directly(opposite, [depth])):
                    assert isinstance(nodes[0], Shown)
                    if self.checker.accepts(clash := Absurd(fact, nodes[0].fact), facts):
                        return (clash,)
        return None
