"""The sign of one quantity under fixed assumptions: as it is written if possible, and else in other coordinates."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import NONZERO, ZERO, Signs
from symharvest.reasoning.lemmas import Absurd, Fact, Given, Lemma, Solved, Term, cost, signs_of_sum, substitutions
from symharvest.reasoning.notation import Notation, Substitutions, TooLarge, length
from symharvest.reasoning.search.frames import Effort, Frame, best_folds, flattened
from symharvest.reasoning.search.sign_table import AT_A_GLANCE, SignTable, is_one_sided

SHORT = 45  # symbols of a proof that is not worth improving on
LARGEST_TO_FACTOR = 3000  # terms
REWRITING = 0  # the depth at which names are written out and equations put in, but no sum is split


class Desk(SignTable):
    """`states` are solved for first, and `hints` are the quantities that coordinates should keep short."""

    def __init__(
        self, notation: Notation, facts: Sequence[Fact], states: Collection[sp.Expr], hints: list[Ratio], effort: Effort
    ) -> None:
        self.states, self.hints, self.effort = states, hints, effort
        self._frames: dict[tuple[tuple[Solved, ...], bool], Frame | None] = {}
        self._failed: dict[tuple[Ratio, bool], int] = {}
        self._known_chains: dict[object, tuple[Solved, ...]] = {}
        effort.spend(2)
        super().__init__(notation, facts)

    def with_facts(self, facts: Sequence[Fact]) -> Desk:
        return Desk(self.notation, facts, self.states, self.hints, self.effort)

    def frame(self, using: tuple[Solved, ...], is_named: bool = False) -> Frame | None:
        if (using, is_named) not in self._frames:
            self._frames[using, is_named] = None
            with suppress(ZeroDivisionError, TooLarge):  # these equations make something undefined or huge
                values = [*self.hints, *(fact.value for fact in self.facts)]
                folded: Substitutions = best_folds(self.notation, values, substitutions(using)) if is_named else ()
                if folded or not is_named:
                    self.effort.spend(4)
                    facts = [*self.facts, *self._signs_of(folded)]
                    self._frames[using, is_named] = Frame(self.notation, facts, using, folded, self.effort)
        return self._frames[using, is_named]

    def _signs_of(self, folded: Substitutions) -> Iterator[Fact]:
        """Of the names that become variables, as far as their definitions show them at little cost."""
        plain = self.frame(())
        for name in self.notation.foldable() if plain else ():
            own = Ratio.generator(name)
            if plain and any(value.degree(name) for _, value in folded):
                if not self.signed(own, True, AT_A_GLANCE):
                    found = self._summands(self.notation.definitions[name], True, AT_A_GLANCE)
                    term = None if found else plain.term(plain.image(own), True, 1)
                    if found := plain.lemma(own, term) if term else found:
                        self.known[own] = Term.of(replace(found, value=own, written=name))
                fact = self.known[own].factors[0][0] if own in self.known else None
                yield from [fact] if fact and fact.value == own and fact not in self.facts else ()

    def _solving(self, rank: Callable[[Solved], tuple[object, ...]]) -> tuple[Solved, ...]:
        using: tuple[Solved, ...] = ()
        while (frame := self.frame(using)) and (options := sorted(frame.solutions(), key=rank)):
            if (longer := next(filter(None, (self._chain(frame, option) for option in options)), None)) is None:
                break
            using = longer
        return using

    def _chain(self, frame: Frame, option: Solved) -> tuple[Solved, ...]:
        """Empty if this equation cannot be solved so."""
        if (key := (frame.using, option.variable, option.value)) not in self._known_chains:
            solved = frame.justified(option)
            self._known_chains[key] = chain if solved and self.frame(chain := (*frame.using, solved)) else ()
        return self._known_chains[key]

    @cached_property
    def solvings(self) -> list[tuple[Solved, ...]]:
        """With the equations solved for states if they can be, or else for parameters."""
        hints = [self.notation.written_out(value) for value in self.hints]

        def growth(solved: Solved) -> int:
            return sum(len(value) * len(solved.value) ** value.degree(solved.variable) for value in hints)

        def for_states(solved: Solved) -> tuple[object, ...]:
            return (
                solved.variable.is_Symbol,
                not solved.value.is_constant,
                solved.variable not in self.states,
                len(solved.value),
            )

        def for_parameters(solved: Solved) -> tuple[object, ...]:
            return *for_states(solved)[:2], solved.variable in self.states, growth(solved), len(solved.value)

        return list(dict.fromkeys(map(self._solving, (for_states, for_parameters))))

    def frames(self) -> Iterator[Frame]:
        """Those that ask less of the reader come first."""

        def chains() -> Iterator[tuple[Solved, ...]]:
            yield ()
            yield from dict.fromkeys(c[:n] for c in self.solvings for n in (1, len(c)) if c)

        for using in chains():
            yield from filter(None, (self.frame(using, is_named) for is_named in (True, False)))

    @property
    def fullest(self) -> Frame | None:
        """The frame whose probes meet the most equations."""
        return self.frame(max(self.solvings, key=len))

    def evident_clash(self) -> Absurd | None:
        return self.clash or next((frame.clash for frame in self.frames() if frame.clash), None)

    def deeper(self, polynomial: Ratio, strictly: bool, depth: int) -> Term | None:
        if depth <= self._failed.get((polynomial, strictly), AT_A_GLANCE):
            return None
        self._failed[polynomial, strictly] = depth
        found = self._as_written(polynomial, strictly, depth)
        if found is None or _cost(found) > SHORT:
            found = min(filter(None, [found, self._in_a_frame(polynomial, strictly, depth)]), key=_cost, default=None)
        if found:
            self.known[polynomial] = found
        return found

    def _as_written(self, polynomial: Ratio, strictly: bool, depth: int) -> Term | None:
        """By the signs of its names, or by writing out the last of them."""
        names = [name for name in self.notation.definitions if name in polynomial.degrees]
        if len(polynomial) == 1:
            lemma = self._summands(self.notation.definitions[names[0]], strictly, depth) if names else None
            return Term.of(replace(lemma, value=polynomial, written=names[0])) if lemma else None
        for generator in polynomial.degrees if len(polynomial) <= 8 else ():
            if generator in names or not generator.is_Symbol:
                own = Ratio.generator(generator)
                _ = self.signed(own, True, depth) or self.signed(own, False, depth)
        if (found := self.evident(polynomial)) and is_one_sided(found.signs, strictly):
            return found
        for name in names[::-1][:1]:
            unfolded = polynomial.substitute({name: self.notation.meaning(name)})
            if len(unfolded) <= 60 and (term := self.term(unfolded, strictly, REWRITING)):
                return Term.of(self.lemma(polynomial, *flattened([term], ())))
        return None

    def _summands(self, expression: sp.Expr, strictly: bool, depth: int) -> Lemma | None:
        """Term by term as it is written, or else factor by factor."""
        value = self.notation.ratio(expression)
        parts = [self.notation.ratio(part) for part in expression.args] if expression.is_Add else []
        if parts and (value.denominator != 1 or len(parts) < len(value)):
            glance = min(depth, REWRITING)
            terms = [self.term(part, True, glance) or self.term(part, False, glance) for part in parts]
            if all(terms) and is_one_sided(signs_of_sum(filter(None, terms)), strictly):
                return self.lemma(value, *filter(None, terms))
        is_sum_of_fractions = len(parts) > 2 and len(value.denominator) > 1 and depth > 0
        term = (is_sum_of_fractions and self._in_a_frame(value, strictly, depth)) or self.term(value, strictly, depth)
        return self.lemma(value, *flattened([term], ())) if term else None

    def _in_a_frame(self, value: Ratio, strictly: bool, depth: int, *, any_side: bool = False) -> Term | None:
        for frame in self.frames():
            if not self.effort.spend(0.5 + len(value) / 20):
                return None
            if found := self._in(frame, value, strictly, depth, any_side):
                unnamed = self.frame(frame.using) if _cost(found) > 2 * SHORT else None  # names can make it longer
                other = self._in(unnamed, value, strictly, depth, any_side) if unnamed and unnamed != frame else None
                return min(filter(None, [found, other]), key=_cost)
        return None

    def _in(self, frame: Frame, value: Ratio, strictly: bool, depth: int, any_side: bool) -> Term | None:
        if depth > 1:
            frame.deepen()
        with suppress(ZeroDivisionError, TooLarge):
            if len(image := frame.image(value)) > LARGEST_TO_FACTOR:
                return None
            terms = frame.by_fractions(image, strictly, depth) if depth > 0 and not any_side else None
            if terms or (terms := list(filter(None, [frame.term(image, strictly, depth, any_side=any_side)]))):
                lemma = frame.lemma(value, *frame.gathered(flattened(terms, frame.using)))
                return Term.of(replace(lemma, written=value.expanded()) if len(value) == 1 else lemma)
        return None

    def fact(self, quantity: sp.Expr, signs: Signs, depth: int) -> Fact | None:
        """That the quantity has one of these signs."""
        value, strictly = self.notation.ratio(quantity), 0 not in signs
        stated = [f for f in self.facts if isinstance(f, Given) and f.value == value and f.signs <= signs]
        if stated:
            return min(stated, key=lambda fact: fact.source == "defined")
        if signs == ZERO:
            found = self._zero(value, depth)
        elif signs == NONZERO:
            term = self.term(value, True, depth, any_side=True) or self._in_a_frame(value, True, depth, any_side=True)
            found = self.lemma(value, term) if term else None
        else:
            found = self._summands(quantity, strictly, depth)
            if (found is None or cost(_restated(found, quantity)) > SHORT) and (
                term := self._in_a_frame(value, strictly, depth)
            ):
                options = filter(None, [found, self.lemma(value, term)])
                found = min(options, key=lambda option: cost(_restated(option, quantity)))
        return _restated(found, quantity) if found and found.signs and found.signs <= signs else None

    def _zero(self, value: Ratio, depth: int) -> Lemma | None:
        for frame in self.frames():
            with suppress(ZeroDivisionError, TooLarge):
                if (image := frame.image(value)).is_zero:
                    return frame.lemma(value)
                for equation, fact in frame.equations:
                    if multiple := frame.multiplier(image / equation, depth):
                        return frame.lemma(value, multiple * Term.of(fact))
        return None


def _cost(term: Term) -> int:
    return sum(cost(fact) for fact, _ in term.factors)


def _restated(lemma: Lemma, quantity: sp.Expr) -> Fact:
    """A lemma that only names or scales another takes that one's place."""
    factors = lemma.terms[0].factors if len(lemma.terms) == 1 else ()
    if (
        len(factors) == 1
        and factors[0][1] == 1
        and factors[0][0].value == lemma.value
        and factors[0][0].shown == quantity
    ):
        return factors[0][0]
    inner = [fact for fact, power in factors if isinstance(fact, Lemma) and power == 1 and not fact.written]
    using = inner[0].using if len(inner) == 1 and not lemma.using else lemma.using
    is_alone = len(inner) == 1 and (
        sum(length(fact.value) for fact, _ in factors if fact is not inner[0]) <= 2 or len(inner[0].value) > 6
    )
    terms = flattened(lemma.terms, using) if is_alone else lemma.terms
    return replace(lemma, written=quantity, terms=terms, using=using if terms != lemma.terms else lemma.using)
