"""Certificates of global statements. A search proposes them, and only `verification` accepts them."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Dulac:
    """div(function · f) has this sign in the region, except on a set of measure zero."""

    function: sp.Expr
    sign: int
    region: sp.Basic = sp.true


@dataclass(frozen=True)
class NoCycles:
    """A closed orbit in the region surrounds an equilibrium that is no saddle. Wherever there is one, a Dulac
    function from this list applies."""

    functions: tuple[Dulac, ...]
    region: sp.Basic = sp.true


@dataclass(frozen=True)
class Cells:
    """No orbit crosses these axes, and each cell into which they cut the region has its own certificate."""

    axes: tuple[sp.Symbol, ...]
    parts: tuple[Dulac | NoCycles, ...]
    region: sp.Basic = sp.true


@dataclass(frozen=True)
class Invariant:
    """No orbit leaves the region, since the field points inward along its boundary."""

    region: sp.Basic


@dataclass(frozen=True)
class Bound:
    """function' + decay · function <= ceiling, for every value of the `caps` on states that earlier bounds cover.

    A `majorant`, which is a sum of polynomials in one state each, may stand between the two sides.
    """

    function: sp.Expr
    decay: sp.Expr
    ceiling: sp.Expr
    caps: tuple[tuple[sp.Symbol, sp.Symbol], ...] = ()
    majorant: sp.Expr | None = None


@dataclass(frozen=True)
class Trapping:
    """Bounds that together cover every state."""

    bounds: tuple[Bound, ...]


@dataclass(frozen=True)
class Permanence:
    """Orbits are bounded, and every boundary equilibrium can be invaded."""

    trapping: Trapping


@dataclass(frozen=True)
class Floors:
    """In the trapping region each state grows when it is rare, given that the states before it are not.

    A state with a minorant comes first. That is a polynomial in it alone, which is at most its growth rate x'/x.
    """

    trapping: Trapping
    minorants: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()


@dataclass(frozen=True)
class Cycle:
    """Orbits stay in a compact part of the interior, in which every equilibrium repels."""

    permanence: Permanence | Floors
    is_stable: bool = False  # whether it is claimed that some closed orbit attracts


@dataclass(frozen=True)
class InteriorAttractor:
    """Orbits stay in a compact part of the interior, which has one equilibrium and no closed orbit or loop."""

    permanence: Permanence | Floors
    dulac: Dulac


@dataclass(frozen=True)
class BoundaryAttractor:
    """Orbits are bounded, there is no interior equilibrium, and every other boundary equilibrium can be invaded."""

    trapping: Trapping


@dataclass(frozen=True)
class Volterra:
    """A sum with the slopes weight·(x - x*)/x^power does not increase; in the real domain, weight·(x - x*).

    A state with weight zero only follows the others.
    """

    weights: tuple[sp.Expr, ...]
    powers: tuple[int, ...] = ()  # each 1 by default


@dataclass(frozen=True)
class Escape:
    """In an invariant region, the least of the functions grows at this speed wherever it is at least `level`."""

    functions: tuple[sp.Expr, ...]
    level: sp.Expr
    speed: sp.Expr
    start: tuple[sp.Expr, ...]
    region: sp.Basic = sp.true


Certificate = (
    Dulac
    | NoCycles
    | Cells
    | Invariant
    | Trapping
    | Permanence
    | Floors
    | Cycle
    | InteriorAttractor
    | BoundaryAttractor
    | Volterra
    | Escape
)
