"""Conserved totals: the linear combinations of the states, with coefficients free of them, that never change."""

from collections.abc import Iterator
from itertools import chain, combinations, count, islice

import sympy as sp

from symharvest.algebra.exact.matrices import Vector, dot, scaled
from symharvest.algebra.exact.monomials import by_monomial, kernel
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.model.assumptions import allowed_parameters, fixed_values
from symharvest.model.model import Model

MOST_SUPPORTS = 500


def conserved_quantities(model: Model) -> list[sp.Expr]:
    """A basis of them. As far as possible each has non-negative numbers as coefficients, and few terms."""
    weights = [Ratio.generator(sp.Dummy()) for _ in model.variables]
    changes = [dot(weights, piece.field).numerator for piece in model.pieces]
    unknowns = [next(iter(weight.degrees)) for weight in weights]
    known, chosen = Known(simplify(allowed_parameters(model))), list[Vector]()

    def solutions(symbols: tuple[sp.Symbol, ...]) -> list[Vector]:
        terms = (c for change in changes for c in by_monomial(change, symbols).values())
        return kernel([[c.partial(u) for u in unknowns] for c in terms], len(weights))

    def sums(space: list[Vector]) -> list[Vector]:
        found = (s for own in _extreme(space) for s in (own, scaled(own, -1)) if all(-1 not in known.of(c) for c in s))
        return sorted(found, key=lambda own: [c.is_zero for c in own])

    basis = solutions(model.variables)
    plain = solutions((*model.variables, *model.parameters)) if basis else []
    for vector in chain(sums(plain), sums(basis), basis):
        if len(kernel([*chosen, vector], len(weights))) < len(weights) - len(chosen):
            chosen.append(vector)
    totals = (dot(vector, [Ratio.generator(v) for v in model.variables]) for vector in chosen)
    return [_plain(total, known, model) for total in totals]


def _plain(total: Ratio, known: Known, model: Model) -> sp.Expr:
    """Without a denominator or a common factor."""
    factors = total.factors()[1]
    core = next(factor for factor, power in factors if power > 0 and factor.symbols & {*model.variables})
    is_falling = all(1 not in known.of(core.partial(v)) for v in model.variables)
    return (-core if is_falling else core).expanded()


def _extreme(basis: list[Vector]) -> Iterator[Vector]:
    """In a space of dimension k, a vector of least support has k - 1 independent zeros."""
    columns = list(zip(*basis, strict=True))
    for zeros in islice(combinations(columns, len(basis) - 1), MOST_SUPPORTS) if basis else ():
        if len(line := kernel(list(zeros), len(basis))) == 1:
            yield [dot(line[0], own) for own in columns]


def named_totals(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """By the model's own name for a total, or else as N, or N1, N2 and so on."""
    totals, values = conserved_quantities(model), fixed_values(model)
    own = {to_ratio(model.expand(name), values): name for name in model.definitions}
    numbered = (f"N{number}" for number in count(1))
    fresh = (sp.Symbol(n) for n in chain(["N"] * (len(totals) == 1), numbered) if n not in model.vocabulary.names)
    return {own.get(to_ratio(total)) or next(fresh): total for total in totals}
