"""The search in one choice of coordinates: some equations solved, and some of the user's names taken as variables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations
from math import prod

import sympy as sp

from symharvest.algebra.exact.ratio import NOUGHT, ONE, Ratio, to_rational
from symharvest.algebra.signs.formula import NONZERO, ZERO
from symharvest.reasoning.lemmas import Fact, Lemma, Solved, Term, cost, signs_of_sum, substitutions
from symharvest.reasoning.notation import Notation, Substitutions, folds, length, partial_fractions
from symharvest.reasoning.search import moves
from symharvest.reasoning.search.moves import Bound, Part, Split
from symharvest.reasoning.search.probes import Probes
from symharvest.reasoning.search.sign_table import AT_A_GLANCE, SignTable, is_one_sided

LARGEST = 250  # terms of a polynomial that is worked on
WIDEST = 5  # ways to split one polynomial that are followed
MOST_TO_GATHER = 6  # terms


@dataclass
class Effort:
    """Counted in steps and not in seconds, so that a proof does not depend on the machine."""

    left: float

    def spend(self, amount: float) -> bool:
        self.left -= amount
        return self.left > 0


def flattened(terms: Sequence[Term], using: tuple[Solved, ...]) -> tuple[Term, ...]:
    """With a lemma's own sum put in its place, where that saves a line and repeats little."""
    found: list[Term] = []
    for term in terms:
        inner = [f for f, n in term.factors if isinstance(f, Lemma) and n == 1 and len(f.value) > 1 and not f.written]
        inner = [f for f in inner if f.using in ((), using)]
        inner = [] if any(n < 0 and not all(g.is_Symbol for g in f.value.degrees) for f, n in term.factors) else inner
        inner = [max(inner, key=lambda f: len(f.value))] if inner else []
        rest = term * Term.of(inner[0]) ** -1 if len(inner) == 1 else None
        weight = sum(length(fact.value) for fact, _ in rest.factors) if rest else 0
        is_light = (
            rest is not None
            and weight * (len(inner[0].terms) - 1) <= 2 * length(inner[0].value)
            and len(rest.signs & NONZERO) == 1
        )
        found += [rest * own for own in inner[0].terms] if rest and is_light else [term]
    return tuple(found) if signs_of_sum(found) == signs_of_sum(terms) else tuple(terms)


class Frame(SignTable):
    def __init__(
        self,
        notation: Notation,
        facts: Sequence[Fact],
        using: tuple[Solved, ...],
        folded: Substitutions,
        effort: Effort,
    ) -> None:
        self.substitutions, self.effort = [*substitutions(using), *folded], effort
        self._failed: dict[tuple[Ratio, bool], int] = {}
        self._found: dict[Ratio, Term] = {}
        self._splits: dict[Ratio, list[Split]] = {}
        self._is_deepened = False
        super().__init__(notation, facts, using)

    def image(self, value: Ratio) -> Ratio:
        return self.notation.normal(value, self.substitutions)

    @cached_property
    def roots(self) -> dict[sp.Expr, Ratio]:
        solved = {name for name, _ in self.substitutions}
        return {root: self.image(radicand) for root, radicand in self.notation.roots.items() if root not in solved}

    @cached_property
    def probes(self) -> Probes:
        self.effort.spend(12 + sum(len(image) for _, image in self.images) / 15)
        return Probes([(image, fact.signs) for fact, image in self.images], self.roots)

    def varying_factors(self, value: Ratio) -> list[Ratio]:
        """Those that are seen to take both signs."""
        return [f for f, power in self.image(value).factors()[1] if power % 2 and self.probes.signs(f) == NONZERO]

    def deepen(self) -> None:
        """Look harder at assumptions whose other factors have signs that are not evident."""
        if not self._is_deepened and (self.products or self.equations):
            self._is_deepened = True
            self.absorb(1)
            self._failed.clear()
            self._splits.clear()

    def deeper(self, polynomial: Ratio, strictly: bool, depth: int) -> Term | None:
        if (found := self._found.get(polynomial)) and is_one_sided(found.signs, strictly):
            return found
        if depth <= self._failed.get((polynomial, strictly), 0) or len(polynomial) > LARGEST:
            return None
        self._failed[polynomial, strictly] = depth  # also keeps the search from going in a circle
        for split in self._ranked(polynomial)[: WIDEST if depth > 1 else 3 * WIDEST]:
            if not self.effort.spend(0.5):
                return None
            if terms := self._settled(split, strictly, depth - 1):
                self._found[polynomial] = self.upright(polynomial, *flattened(terms, self.using))
                return self._found[polynomial]
        return None

    def by_fractions(self, value: Ratio, strictly: bool, depth: int) -> list[Term] | None:
        """Fractions that evidently have the sign are set aside, so that no common denominator is needed for them."""
        for _, parts in partial_fractions(value) if len(value.denominator) > 1 and len(value) <= LARGEST else ():
            seen = self.probes.signs(value)
            signed = {part: term for part in parts if (term := self.term(part, False, AT_A_GLANCE))}
            aside = {part: term for part, term in signed.items() if term.signs - ZERO == seen}
            rest = value - sum(aside, NOUGHT)
            if aside and self.probes.signs(rest) <= seen:
                is_strict = strictly and 0 in signs_of_sum(aside.values())
                if rest.is_zero and not is_strict:
                    return list(aside.values())
                if not rest.is_zero and (term := self.term(rest, is_strict, depth)):
                    return [*aside.values(), term]
        return None

    def gathered(self, terms: Sequence[Term]) -> tuple[Term, ...]:
        """With each term, and each pair of terms, as one shorter product where that has the sign too."""

        def size(group: Iterable[Term]) -> int:
            return sum(1 + length(fact.value) for term in group for fact, _ in term.factors)

        groups = (g for n in (1, 2) for g in combinations(range(len(terms)), n) if len(terms) <= MOST_TO_GATHER)
        for group in groups:
            own = [terms[index] for index in group]
            if all(term.signs != ZERO for term in own):
                factors = ((term.coefficient, (self.image(f.value) ** n for f, n in term.factors)) for term in own)
                value = self._without_squares(sum((prod(parts, start=ONE * c) for c, parts in factors), NOUGHT))
                joined = self.term(value, 0 not in signs_of_sum(own), AT_A_GLANCE) if len(value) <= LARGEST else None
                if joined is None or size([joined]) >= size(own) or not joined.signs <= signs_of_sum(own):
                    continue
                if cost(self.lemma(value, joined)) < cost(self.lemma(value, *own)):
                    return self.gathered([joined, *(term for index, term in enumerate(terms) if index not in group)])
        return tuple(terms)

    def _settled(self, split: Split, strictly: bool, depth: int) -> list[Term] | None:
        def term_of(part: Part, is_strict: bool) -> Term | None:
            is_zero = part.known is not None and part.known.signs == ZERO
            rest = self.multiplier(part.rest, depth) if is_zero else self.term(part.rest, is_strict, depth)
            square = rest and self.multiplier(part.square, depth)
            return rest and square and rest * square**2 * (part.known or Term())

        terms = []
        for part in split:
            if (term := term_of(part, False)) is None:
                return None
            terms.append(term)
        for index, part in enumerate(split):
            if strictly and 0 in signs_of_sum(terms) and not (part.known and 0 in part.known.signs):
                terms[index] = term_of(part, True) or terms[index]
        return terms if is_one_sided(signs_of_sum(terms), strictly) else None

    def multiplier(self, value: Ratio, depth: int) -> Term | None:
        """Of any sign, and finite."""
        below = self.term(value.denominator, True, depth, any_side=True)
        return below and self.free(value.numerator) * below**-1

    def _bounds(self, polynomial: Ratio) -> list[Bound]:
        signed = [pair for pair in (*self.known.items(), *self.products) if is_one_sided(pair[1].signs, False)]
        related = ((p, term) for p, term in signed if p.degrees.keys() & polynomial.degrees.keys() and p != polynomial)
        return [(p, term) if 1 in term.signs else (-p, -term) for p, term in related]

    def _ranked(self, polynomial: Ratio) -> list[Split]:
        """The splits whose parts are all seen to lean the same way, with the least left to show first."""
        if polynomial not in self._splits:
            options: list[tuple[tuple[float, int], Split]] = []
            for stage in self._stages(polynomial):
                splits = (
                    [part for part in split if not part.rest.is_zero] for split in self._leaning(polynomial, stage)
                )
                options += [(self._cost(split), split) for split in splits]
                if (
                    any(difficulty == 0 for (difficulty, _), _ in options)
                    and not polynomial.degrees.keys() & self.roots.keys()
                ):
                    break
            self._splits[polynomial] = [split for _, split in sorted(options, key=lambda option: option[0])]
        return self._splits[polynomial]

    def _stages(self, polynomial: Ratio) -> Iterator[Iterable[Split]]:
        """A later kind of split is tried only if no earlier one finishes the work."""
        yield moves.by_bounds(polynomial, [(equation, Term.of(fact)) for equation, fact in self.equations])
        if len(seen := self.probes.signs(polynomial)) != 1:
            return
        bounds = self._bounds(polynomial)
        if roots := [root for root in self.roots if polynomial.degree(root) == 1]:
            for root in reversed(roots):
                is_steady = all(len(self.probes.signs(part)) < 2 for part in polynomial.coefficients(root))
                yield moves.by_root(polynomial, root, self.roots[root], is_steady)
            yield moves.by_bounds(
                polynomial, [pair for pair in bounds if pair[0].degrees.keys() & {*roots} and len(pair[0]) > 1]
            )
            return
        sides = {next(iter(p.degrees)): 1 if p.constant > 0 else -1 for p, _ in bounds if len(p) == 1}
        yield chain(moves.by_bounds(polynomial, bounds), moves.by_aligning(polynomial, min(seen), bounds, sides))
        yield chain(moves.by_powers(polynomial), moves.by_squares(polynomial))
        yield moves.between_bounds(polynomial, bounds)

    def _leaning(self, polynomial: Ratio, splits: Iterable[Split]) -> Iterator[Split]:
        seen = None
        for split in splits:
            if not self.effort.spend(0.3 + len(polynomial) / 60):
                return
            seen = self.probes.signs(polynomial) if seen is None else seen
            is_modulo = split[0].known is not None and split[0].known.signs == ZERO
            if (
                len(self.probes.signs(split[1].rest)) < 2
                if is_modulo
                else all(self.probes.signs(p.rest) <= seen for p in split)
            ):
                yield [replace(part, rest=self._without_squares(part.rest)) for part in split]

    def _without_squares(self, value: Ratio) -> Ratio:
        for root, radicand in reversed(self.roots.items()):
            if value.degree(root) > 1:
                value = value.modulo(Ratio.generator(root) ** 2 - radicand, root)
        return value

    def _cost(self, split: Split) -> tuple[float, int]:
        factors = [
            pair for part in split if not (part.known and part.known.signs == ZERO) for pair in part.rest.factors()[1]
        ]
        left = [f for f, power in factors if power % 2 and not self.signed(f, False, AT_A_GLANCE)]
        difficulty = sum(
            len(f) * (1 + len(f.degrees) / 4 + 2 * len(f.degrees.keys() & self.roots.keys())) for f in left
        )
        return difficulty, sum(length(part.rest) + length(part.square) + 2 for part in split)

    def solutions(self) -> Iterator[Solved]:
        """Each way to solve one more equation for a symbol that enters it linearly. It is yet to be `justified`."""
        yield from self._exact_roots()
        for equation, fact in self.equations:
            if len(equation.irreducibles()) != 1 or equation.denominator != 1:
                continue
            inside = {s for g in equation.degrees if not g.is_Symbol for s in self.notation.uses(g)}
            for variable in (
                g for g, degree in equation.degrees.items() if degree == 1 and g not in inside and not g.is_Pow
            ):
                rest, coefficient = equation.coefficients(variable)
                yield Solved(variable, -rest / coefficient, fact, Fact(coefficient), self.using)

    def justified(self, solved: Solved) -> Solved | None:
        """With a reason why the divisor is not zero."""
        if solved.equation is None:
            return solved
        for divisor in (solved.nonzero.value, -solved.value * solved.nonzero.value):
            if not divisor.is_zero and (term := self.term(divisor, True, 1, any_side=True)):
                return replace(solved, nonzero=self.lemma(divisor, term))
        return None

    def _exact_roots(self) -> Iterator[Solved]:
        """A radicand may be a square here, or a square times an earlier one."""
        earlier = [(ONE, ONE)]
        for root, radicand in self.roots.items():
            for other, below in earlier:
                constant, factors = (radicand / below).factors()
                if (
                    constant >= 0
                    and (size := sp.sqrt(to_rational(constant))).is_Rational
                    and all(n % 2 == 0 for _, n in factors)
                ):
                    value = prod((factor ** (n // 2) for factor, n in factors), start=other * size)
                    if term := self.term(value, False, 1):
                        value, term = (-value, -term) if -1 in term.signs else (value, term)
                        yield Solved(root, value, None, self.lemma(value, term), self.using)
            earlier += [] if radicand.is_zero else [(Ratio.generator(root), radicand)]


def best_folds(notation: Notation, values: list[Ratio], earlier: Substitutions) -> Substitutions:
    """The names that shorten these values, each in place of one symbol."""
    chosen, images = list(earlier), [notation.normal(value, earlier) for value in values]
    names = notation.foldable()
    for name in names:
        options = [
            ([image.substitute({symbol: value}) for image in images], symbol, value)
            for symbol, value in folds(name, notation.normal(Ratio.generator(name), chosen))
            if symbol not in names and len(value) <= 12
        ]
        best = min(options, key=lambda option: sum(map(len, option[0])), default=None)
        if best is not None and sum(map(len, best[0])) <= sum(map(len, images)) + 2:
            images = best[0]
            chosen.append(best[1:])
    return chosen[len(earlier) :]
