"""Small vectors and matrices over any exact or ball arithmetic. Nothing here pivots, so nothing tests for zero."""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from typing import Any, TypeAlias

from symharvest.algebra.exact.ratio import horner

Scalar: TypeAlias = Any  # a Ratio, an Algebraic, an arb ball, or a complex number over one of those
Vector: TypeAlias = Sequence[Scalar]
Matrix: TypeAlias = Sequence[Vector]


def total(terms: Iterable[Scalar]) -> Scalar:
    """Of at least one term."""
    return reduce(operator.add, terms)


def dot(first: Vector, second: Vector) -> Scalar:
    return total(a * b for a, b in zip(first, second, strict=True))


def add(*vectors: Vector) -> Vector:
    return [total(entries) for entries in zip(*vectors, strict=True)]


def scaled(vector: Vector, factor: Scalar) -> Vector:
    return [entry * factor for entry in vector]


def times(matrix: Matrix, vector: Vector) -> Vector:
    return [dot(row, vector) for row in matrix]


def column(matrix: Matrix, index: int) -> Vector:
    return [row[index] for row in matrix]


def product(first: Matrix, second: Matrix) -> Matrix:
    columns = list(zip(*second, strict=True))
    return [times(columns, row) for row in first]


def trace(matrix: Matrix) -> Scalar:
    return total(row[i] for i, row in enumerate(matrix))


def determinant(matrix: Matrix) -> Scalar:
    """By expansion along rows, with each minor computed once."""
    size = len(matrix)
    minors: dict[tuple[int, ...], Scalar] = {(j,): entry for j, entry in enumerate(matrix[-1])}
    for row in reversed(matrix[:-1]):
        count = len(next(iter(minors))) + 1
        minors = {
            kept: total(row[j] * minors[kept[:i] + kept[i + 1 :]] * (-1) ** i for i, j in enumerate(kept))
            for kept in combinations(range(size), count)
        }
    return minors[tuple(range(size))]


def power_sums(monic: Vector, count: int) -> list[Scalar]:
    """Of the roots, up to this power, by Newton's identities. The coefficients descend."""
    degree, sums = len(monic) - 1, [monic[0] * (len(monic) - 1)]
    for k in range(1, count + 1):
        own = monic[k] * k if k <= degree else monic[0] * 0
        sums.append(-total([own, *(monic[i] * sums[k - i] for i in range(1, min(k, degree + 1)))]))
    return sums


class Resolvent:
    """det(sI - A) = Σ coefficients[k] s^(n-k) and adj(sI - A) = Σ adjugates[k] s^(n-1-k), by Faddeev and LeVerrier."""

    def __init__(self, matrix: Matrix) -> None:
        self.size = len(matrix)
        nought = matrix[0][0] * 0
        self.coefficients: list[Scalar] = [nought + 1]
        self.adjugates: list[Matrix] = []
        step: Matrix = [[nought] * self.size] * self.size
        for k in range(1, self.size + 1):
            shift = self.coefficients[-1]
            adjugate = [
                [entry + shift if i == j else entry for j, entry in enumerate(row)] for i, row in enumerate(step)
            ]
            self.adjugates.append(adjugate)
            if k < self.size:
                step = product(matrix, adjugate) if k > 1 else matrix
                self.coefficients.append(-trace(step) / k)
            else:  # here A·adjugate is a multiple of I
                self.coefficients.append(-dot(matrix[0], column(adjugate, 0)))

    def polynomial(self, s: Scalar, *, differentiated: bool = False) -> Scalar:
        return _at(self.coefficients, s, differentiated)

    def adjugate_times(self, s: Scalar, vector: Vector, *, differentiated: bool = False) -> Vector:
        images = [times(adjugate, vector) for adjugate in self.adjugates]
        return [_at(column(images, i), s, differentiated) for i in range(self.size)]

    def solve(self, s: Scalar, vector: Vector) -> Vector:
        """(sI - A)⁻¹ vector, where s is no eigenvalue."""
        return scaled(self.adjugate_times(s, vector), 1 / self.polynomial(s))

    def project(self, s: Scalar, vector: Vector) -> Vector:
        """The part of the vector along the eigenvector of a simple eigenvalue s."""
        return scaled(self.adjugate_times(s, vector), 1 / self.polynomial(s, differentiated=True))

    def solve_singular(self, s: Scalar, vector: Vector) -> Vector:
        """(sI - A)⁻¹ on the invariant complement of a simple eigenvalue s, by l'Hôpital's rule."""
        return scaled(self.adjugate_times(s, vector, differentiated=True), 1 / self.polynomial(s, differentiated=True))


def _at(descending: Sequence[Scalar], s: Scalar, differentiated: bool) -> Scalar:
    ascending = list(reversed(descending))
    if differentiated:
        ascending = [term * power for power, term in enumerate(ascending)][1:] or [ascending[0] * 0]
    return horner(ascending, s)
