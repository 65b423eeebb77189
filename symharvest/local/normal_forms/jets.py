"""The derivatives of a vector field at a point.

The normal-form code is written once against a Jet. Its scalars may be ratios in free parameters, exact algebraic
numbers or balls.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import product
from math import prod

import sympy as sp

from symharvest.algebra.exact.evaluation import Point, evaluate
from symharvest.algebra.exact.matrices import Matrix, Resolvent, Scalar, Vector, add, scaled
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.conversion import derivative, restrict


@lru_cache(maxsize=4096)
def _derivatives(field: tuple[Ratio, ...], symbols: tuple[sp.Symbol, ...]) -> tuple[Ratio, ...]:
    return tuple(derivative(rate, symbols[-1]) for rate in _derivatives(field, symbols[:-1])) if symbols else field


def is_exactly_zero(value: Scalar) -> bool:
    """A cheap test, only for skipping work."""
    return getattr(value, "is_zero", None) is True


class Jet:
    def __init__(
        self, variables: Sequence[sp.Symbol], differentiate: Callable[[tuple[sp.Symbol, ...]], Vector]
    ) -> None:
        self.variables, self.size = tuple(variables), len(variables)
        self._differentiate = differentiate
        self._known: dict[tuple[sp.Symbol, ...], Vector] = {}

    @staticmethod
    def at(field: Sequence[Ratio], variables: Sequence[sp.Symbol], point: Point) -> Jet:
        """With numbers for every state and parameter."""
        return Jet(variables, lambda by: [evaluate(entry, point) for entry in _derivatives(tuple(field), by)])

    @staticmethod
    def on(field: Sequence[Ratio], variables: Sequence[sp.Symbol], solved: Mapping[sp.Expr, Ratio]) -> Jet:
        """With formulas for some states and parameters; the others stay free."""
        return Jet(variables, lambda by: [restrict(entry, solved) for entry in _derivatives(tuple(field), by)])

    def derivative(self, *symbols: sp.Symbol) -> Vector:
        """By these states and parameters."""
        key = ordered(symbols)
        if key not in self._known:
            self._known[key] = self._differentiate(key)
        return self._known[key]

    def matrix(self, *symbols: sp.Symbol) -> Matrix:
        """The Jacobian, differentiated by these symbols."""
        return list(zip(*(self.derivative(variable, *symbols) for variable in self.variables), strict=True))

    @cached_property
    def jacobian(self) -> Matrix:
        return self.matrix()

    @cached_property
    def resolvent(self) -> Resolvent:
        return Resolvent(self.jacobian)

    @cached_property
    def nought(self) -> Scalar:
        return self.jacobian[0][0] * 0

    def form(self, *vectors: Vector, by: Sequence[sp.Symbol] = ()) -> Vector:
        """The multilinear form Dᵏf(v₁, …, vₖ), of f differentiated by the parameters `by`."""
        weights: dict[tuple[sp.Symbol, ...], Scalar] = {}
        for indices in product(range(self.size), repeat=len(vectors)):
            entries = [vector[i] for vector, i in zip(vectors, indices, strict=True)]
            if not any(map(is_exactly_zero, entries)):
                key, weight = tuple(self.variables[i] for i in sorted(indices)), prod(entries[1:], start=entries[0])
                weights[key] = weights[key] + weight if key in weights else weight
        return add([self.nought] * self.size, *(scaled(self.derivative(*key, *by), w) for key, w in weights.items()))
