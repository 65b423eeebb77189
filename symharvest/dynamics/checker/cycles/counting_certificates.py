"""Certificates on the number of closed orbits, and on connections between saddles."""

from dataclasses import dataclass

import sympy as sp

from symharvest.algebra.signs.formula import Signs
from symharvest.dynamics.checker.certificates import Dulac

Pair = tuple[float, float]


@dataclass(frozen=True)
class Lienard:
    """Zhang's conditions hold for the Liénard form in this state, below the limit. With `side` -1, in reversed time.

    A `separable` form keeps the other state, whose rate is a product of a function of each. Otherwise it is eliminated.
    """

    state: sp.Symbol
    side: int
    is_separable: bool
    limit: sp.Expr | None = None


@dataclass(frozen=True)
class FewCycles:
    """There is at most one closed orbit, or with `none_stable` none that attracts.

    Each equilibrium that one could surround has a certificate for each of some signs of its trace. With `is_own`, that
    is just the setting's equilibrium.
    """

    cases: tuple[tuple[tuple[Signs, Dulac | Lienard], ...], ...]
    none_stable: bool = False
    is_own: bool = False


@dataclass(frozen=True)
class Oscillator:
    """A polynomial Liénard equation in this state, whose damping has opposite signs at rest and far away."""

    state: sp.Symbol
    is_stable: bool = False


@dataclass(frozen=True)
class Passage:
    """The line through the point on which the coordinate `axis` is constant has a segment of this half-width, which
    comes back after about this time. It is negative for a repelling cycle."""

    point: Pair
    axis: int
    width: float
    time: float


@dataclass(frozen=True)
class Enclosed:
    """Each passage holds a closed orbit of its own, inside the region."""

    passages: tuple[Passage, ...]
    are_stable: bool = False
    region: sp.Basic = sp.true


@dataclass(frozen=True)
class Branch:
    """From near this saddle, along the first vector, an orbit reaches the line in about this time. It is negative for a
    stable manifold. The second vector is near the other eigenvector."""

    saddle: Pair
    vectors: tuple[Pair, Pair]
    offset: float
    time: float


@dataclass(frozen=True)
class Connection:
    """Both branches hit the line on which the coordinate `axis` is at the level, and swap places between the ends."""

    parameter: sp.Symbol
    ends: tuple[sp.Rational, sp.Rational]
    branches: tuple[Branch, Branch]
    axis: int
    level: float
    is_loop: bool


Certificate = FewCycles | Oscillator | Enclosed | Connection
