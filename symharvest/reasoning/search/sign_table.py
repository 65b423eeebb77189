"""What the assumptions say of irreducible polynomials, in one choice of coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

from symharvest.algebra.exact.ratio import ONE, Ratio
from symharvest.algebra.signs.formula import ANY_SIGN, NONZERO, ZERO, Signs
from symharvest.algebra.signs.inspection import by_coefficients
from symharvest.reasoning.lemma_check import Checker
from symharvest.reasoning.lemmas import Absurd, Evident, Fact, Lemma, Narrowed, Solved, Term, signs_of_sum
from symharvest.reasoning.notation import Notation, length

AT_A_GLANCE = -1  # the depth at which nothing is sought


def is_one_sided(signs: Signs, strictly: bool) -> bool:
    return bool(signs) and not signs >= NONZERO and not (strictly and 0 in signs)


def _is_lone(value: Ratio) -> bool:
    return len(value.degrees) == 1 and value == Ratio.generator(*value.degrees)


class SignTable:
    """Each Term here equals its polynomial, once names are written out and the equations in `using` are put in."""

    def __init__(self, notation: Notation, facts: Sequence[Fact], using: tuple[Solved, ...] = ()) -> None:
        self.notation, self.facts, self.using = notation, facts, using
        self.known: dict[Ratio, Term] = {}
        self.products: list[tuple[Ratio, Term]] = []  # with a sign, though their factors have none
        self.equations: list[tuple[Ratio, Fact]] = []
        self.clash: Absurd | None = None
        self._free: dict[Ratio, Fact] = {}
        self._evident: dict[Ratio, Term] = {}
        self.images = [(fact, self.image(fact.value)) for fact in facts]
        self._waiting = sorted(self.images, key=lambda pair: len(pair[1]))
        self.absorb(AT_A_GLANCE)

    def image(self, value: Ratio) -> Ratio:
        return value

    def deeper(self, polynomial: Ratio, strictly: bool, depth: int) -> Term | None:
        return None

    def lemma(self, value: Ratio, *terms: Term) -> Lemma:
        return Lemma(value, signs_of_sum(terms), None, terms, self.using)

    def upright(self, polynomial: Ratio, *terms: Term) -> Term:
        """By a lemma on whichever of the polynomial and its negative is positive."""
        if 1 in signs_of_sum(terms) or len(polynomial) == 1:
            return Term.of(self.lemma(polynomial, *terms))
        return -Term.of(self.lemma(-polynomial, *(-term for term in terms)))

    def free(self, value: Ratio) -> Term:
        """With no sign, for a square or for a multiple of zero."""
        constant, factors = value.factors()
        powers = ((self.known.get(f) or Term.of(self._free.setdefault(f, Fact(f)))) ** n for f, n in factors)
        return prod(powers, start=Term(constant))

    def term(self, value: Ratio, strictly: bool, depth: int, *, any_side: bool = False) -> Term | None:
        """The value as a product whose sign is evident. With `any_side`, one that is evidently not zero."""
        constant, factors = value.factors()
        found, left = Term(constant), []
        for factor, power in factors:
            is_nonzero = strictly or power < 0
            if power % 2 and not any_side:
                part = self.signed(factor, is_nonzero, depth)
            else:
                part = self.nonzero(factor, depth) if is_nonzero else self.free(factor)
            if part is not None:
                found *= part**power
            elif power % 2 and not any_side and self.products:
                left.append((factor, power))
            else:
                return None
        if not left:
            return found
        rest = prod((factor**power for factor, power in left), start=ONE)
        for product, whole in self.products:
            others = rest / product
            if all(power % 2 == 0 for _, power in others.factors()[1]) and (
                square := self.term(others, strictly, depth)
            ):
                return found * whole * square if is_one_sided(whole.signs, strictly) else None
        return None

    def nonzero(self, polynomial: Ratio, depth: int) -> Term | None:
        if (known := self.known.get(polynomial)) and 0 not in known.signs:
            return known
        return self.signed(polynomial, True, depth)

    def signed(self, polynomial: Ratio, strictly: bool, depth: int) -> Term | None:
        options = [t for t in (self.evident(polynomial), self.known.get(polynomial)) if t]
        if fitting := [term for term in options if is_one_sided(term.signs, strictly)]:
            return min(fitting, key=lambda term: 0 in term.signs)
        return None if depth == AT_A_GLANCE else self.deeper(polynomial, strictly, depth)

    def evident(self, polynomial: Ratio) -> Term | None:
        if len(polynomial) == 1 or polynomial in self._evident:
            return self._evident.get(polynomial)
        variables = {g: self.known.get(Ratio.generator(g)) for g in polynomial.degrees}
        signs = by_coefficients(polynomial, tuple([t.signs if t else ANY_SIGN for t in variables.values()]))
        if not is_one_sided(signs, False):
            return None
        facts = tuple(self._as_fact(Ratio.generator(g), term) for g, term in variables.items() if term)
        found = Term.of(Evident(polynomial, signs, None, facts))
        if 0 not in signs:
            self._evident[polynomial] = found
        return found

    def _as_fact(self, value: Ratio, term: Term) -> Fact:
        if (
            term.coefficient != 1
            or len(term.factors) != 1
            or term.factors[0][1] != 1
            or term.factors[0][0].value != value
        ):
            self.known[value] = term = Term.of(self.lemma(value, term))
        return term.factors[0][0]

    def absorb(self, depth: int) -> None:
        """Give each assumption's sign to its one factor that has none, until no more can be given."""
        before = None
        while before != (before := len(self._waiting)) and self._waiting and not self.clash:
            self._waiting = [pair for pair in self._waiting if not self._absorbed(*pair, depth)]
        self.products, self.equations = [], []
        for fact, image in self._waiting:
            self._keep_whole(fact, image)
        for fact, image in self.images:
            self._look_for_clash(fact, image)

    def _absorbed(self, fact: Fact, image: Ratio, depth: int) -> bool:
        if (
            image == fact.value
            and image not in self.known
            and is_one_sided(fact.signs - ZERO, True)
            and _is_lone(image)
        ):
            self.known[image] = Term.of(fact)
            return True
        if fact.signs == ZERO or image.is_constant:
            return image.is_constant
        factors = image.factors()[1]
        for factor, power in factors if 0 not in fact.signs else ():
            if power > 0 and (len(factors) > 1 or power != 1 or fact.signs == NONZERO):
                self._narrow(factor, fact)
        if fact.signs == NONZERO:
            return all(0 not in self.known[f].signs for f, n in factors if n > 0 and f in self.known) and depth > 0
        open_factors = [(f, n) for f, n in factors if n % 2 and self.signed(f, True, AT_A_GLANCE) is None]
        if depth > 0 and len(open_factors) > 1:
            open_factors = [(f, n) for f, n in open_factors if self.signed(f, True, depth) is None]
        if len(open_factors) != 1:
            return not open_factors
        factor, power = open_factors[0]
        side = 1 if power > 0 else -1
        if (rest := self.term(image / factor**side, True, depth)) is None or (side < 0 and 0 in fact.signs):
            return False
        found = (Term.of(fact) * rest**-1) ** side
        if rest.factors and length(factor) < length(fact.value) + sum(length(f.value) for f, _ in rest.factors):
            found = self.upright(factor, found)
        if (earlier := self.known.get(factor)) and earlier.signs & found.signs == ZERO:
            return True
        self.known[factor] = found
        if earlier and 0 in found.signs and 0 not in earlier.signs:
            self._narrow(factor, self._as_fact(factor, earlier), found)
        return True

    def _narrow(self, factor: Ratio, multiple: Fact, weaker: Term | None = None) -> None:
        """A factor of a quantity that is not zero is not zero."""
        weaker = weaker or self.evident(factor) or self.known.get(factor)
        if weaker is None or 0 in weaker.signs:
            own = self._as_fact(factor, weaker) if weaker else None
            found = Narrowed(
                factor, (own.signs if own else ANY_SIGN) - ZERO, own and own.shown, own, multiple, self.using
            )
            if found.signs and Checker(self.notation).follows(found):
                self.known[factor] = Term.of(multiple if multiple.value == factor and not own else found)

    def _keep_whole(self, fact: Fact, image: Ratio) -> None:
        if fact.signs == NONZERO:
            return
        whole, value = Term.of(fact), image
        for factor, power in image.factors()[1]:
            if (
                part := self.nonzero(factor, AT_A_GLANCE)
                if fact.signs == ZERO
                else self.signed(factor, True, AT_A_GLANCE)
            ):
                whole, value = whole * part**-power, value / factor**power
            elif power < 0:  # times an even power of the denominator, which is not zero where the quantity has a value
                lift = -power if fact.signs == ZERO else -power + power % 2
                whole, value = whole * self.free(factor) ** lift, value * factor**lift
        if fact.signs == ZERO:
            self.equations.append((value, fact if value == image else self.lemma(value, whole)))
        elif is_one_sided(whole.signs, False):
            self.products.append((value, whole))

    def _look_for_clash(self, fact: Fact, image: Ratio) -> None:
        if self.clash or (self.known.get(image) == Term.of(fact) and len(image) == 1):
            return
        constant, factors = image.factors()
        found = Term(constant)
        for factor, power in factors:
            found *= (self.evident(factor) or self.free(factor)) ** power
        if found.signs and not found.signs & fact.signs:
            self.clash = Absurd(fact, replace(self.lemma(fact.value, found), written=fact.shown))
