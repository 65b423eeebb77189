"""Split f = 0 by which factor of each rate vanishes: for a population model, by which species are absent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.model.pieces import Piece

MOST_STATES = 12  # with more, not every subset is tried


@dataclass(frozen=True)
class Face:
    equations: list[Ratio]  # irreducible
    condition: Formula  # the context, and that no earlier factor vanishes

    @property
    def formula(self) -> Formula:
        return self.condition & all_of(map(zero, self.equations))

    @property
    def absent(self) -> dict[sp.Expr, Ratio]:
        """The generators that are zero."""
        return {next(iter(e.degrees)): Ratio.number(0) for e in self.equations if len(e) == 1}


@dataclass(frozen=True)
class Part:
    """The states at which the `absent` species are zero, and which lie `elsewhere` than in the parts before."""

    absent: tuple[sp.Symbol, ...] = ()
    elsewhere: Formula = TRUE

    def equations(self, piece: Piece) -> list[Ratio]:
        zeros: dict[sp.Expr, Ratio] = dict.fromkeys(self.absent, Ratio.number(0))
        return [*(rate.numerator.substitute(zeros) for rate in piece.field), *map(Ratio.generator, self.absent)]


WHOLE = Part()


def invariant_faces(piece: Piece, among: Sequence[sp.Symbol]) -> list[tuple[sp.Symbol, ...]]:
    """The sets of these states whose rates all vanish while they are all zero, the largest first."""
    rates = dict(zip(piece.variables, piece.field, strict=True))

    def is_invariant(absent: tuple[sp.Symbol, ...]) -> bool:
        try:
            return all(restrict(rates[v].numerator, dict.fromkeys(absent, Ratio.number(0))).is_zero for v in absent)
        except ZeroDivisionError:
            return False

    sizes = range(len(among), 0, -1) if len(among) <= MOST_STATES else (len(among), 2, 1)
    return [absent for size in sizes for absent in combinations(among, size) if is_invariant(absent)]


def parts(piece: Piece) -> list[Part]:
    """They partition the states. Those with more species absent, which are easier, come first."""
    found: list[Part] = []
    elsewhere = TRUE
    for absent in [*invariant_faces(piece, piece.variables), ()]:
        zeros = dict.fromkeys(absent, 0)
        found.append(Part(absent, simplify(elsewhere.substitute(zeros))))
        elsewhere &= ~all_of(zero(Ratio.generator(v)) for v in absent)
    return found


def faces(piece: Piece, context: Formula) -> Iterator[Face]:
    """Disjoint faces that cover the equilibria in the context. Some may be empty."""
    return split(piece.field, context)


def split(rates: Sequence[Ratio], context: Formula) -> Iterator[Face]:
    known = Known(simplify(context))
    options = [[f for f in rate.irreducibles() if 0 in known.of_factor(f)] for rate in rates if not rate.is_zero]
    for indices in product(*(range(len(factors)) for factors in options)):
        pairs = list(zip(options, indices, strict=True))
        condition = simplify(context & all_of(nonzero(f) for factors, i in pairs for f in factors[:i]))
        face = Face(list(dict.fromkeys(factors[i] for factors, i in pairs)), condition)
        if simplify(face.formula.substitute(face.absent)) is not FALSE:
            yield face
