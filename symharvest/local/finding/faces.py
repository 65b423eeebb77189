"""Split f = 0 by which factor of each rate vanishes: for a population model, by which species are absent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, Formula, all_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.model.pieces import Piece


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
