"""The lemmas of an `Attractor`. They are about Ω, the closure of the union of the limit sets of compact sets of
starts."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import Formula, Signs
from symharvest.dynamics.checker.certificates import Dulac, Trapping

Pairs = tuple[tuple[sp.Expr, Ratio], ...]


@dataclass(frozen=True)
class Extremum:
    """On Ω each function minus the level has one of the signs. `touches` uses that Ω is tangent to its own bounds."""

    functions: tuple[Ratio, ...]
    level: Ratio
    signs: Signs
    touches: bool = False


@dataclass(frozen=True)
class Comparison:
    """W' <= majorant, a function of W alone that is negative above the level. So lim sup W <= level."""

    function: Ratio
    majorant: Ratio
    level: Ratio


@dataclass(frozen=True)
class Invasion:
    """These states are never all zero on Ω. The `inner` lemmas narrow the part of Ω on which they would be."""

    absent: tuple[sp.Symbol, ...]
    inner: tuple[Narrowing, ...] = ()


@dataclass(frozen=True)
class Descent:
    """The function never increases, and so on Ω the states have the values of `center`.

    With `solved` put in, its rate is Σ a(1 - M) over the `means` (a, M), plus the `parts`, plus a rest.
    """

    function: sp.Expr
    center: Pairs
    solved: Pairs = ()
    means: tuple[tuple[Ratio, Ratio], ...] = ()
    parts: tuple[Ratio, ...] = ()


@dataclass(frozen=True)
class Bendixson:
    """In the plane Ω is this equilibrium. Closed orbits and loops have no equilibrium to surround, or a Dulac
    function."""

    center: Pairs
    dulac: Dulac | None = None


Narrowing = Extremum | Comparison | Invasion | Descent | Bendixson


@dataclass(frozen=True)
class Attractor:
    """Orbits are bounded, and the lemmas put Ω where the `word` asks: "eventually" in the region, "permanent" in the
    interior, or "globally_stable" at the setting's equilibrium. With no trapping region, the first lemma bounds
    them."""

    word: str
    trapping: Trapping | None
    lemmas: tuple[Narrowing, ...]
    region: sp.Basic = sp.true


@dataclass(frozen=True)
class ByCases:
    """Conditions on the parameters that cover the setting, each with its certificate."""

    cases: tuple[tuple[Formula, Attractor], ...]


@dataclass(frozen=True)
class Sublevel:
    """The function never increases, and its sublevel sets are bounded."""

    function: sp.Expr


@dataclass(frozen=True)
class Decline:
    """The function never increases, and falls without bound as this state alone tends to zero.

    With a `level` the function is a positive ratio, which falls to zero instead, and never increases below that level.
    """

    function: Ratio
    state: sp.Symbol
    level: Ratio | None = None


@dataclass(frozen=True)
class Collapse:
    """A ratio declines at this speed or faster, so that its state reaches zero and the orbit leaves the region."""

    decline: Decline
    speed: Ratio
    trapping: Trapping
    region: sp.Basic


Certificate = Attractor | ByCases | Sublevel | Decline | Collapse
