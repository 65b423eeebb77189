"""Where a field jumps: the switching surfaces, with Filippov's sliding motion on each as one more smooth piece."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, permutations
from operator import sub

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.matrices import dot, total
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, differentiable, restrict
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Atom,
    Formula,
    all_of,
    any_of,
    atom_of,
    negative,
    nonnegative,
    nonpositive,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.model.assumptions import allowed_parameters, gaps, jumps, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece, along
from symharvest.runtime.budget import timed


@dataclass(frozen=True, kw_only=True)
class Seam(Piece):
    """The part of the surface H = 0 on which the field f₊ of the side H > 0 and the field f₋ of the other are opposed.

    With σ± = ∇H·f±, the sliding field is f = (σ₋f₊ - σ₊f₋)/(σ₋ - σ₊). The rates here are f + H(f₊ - f₋). Their zeros
    are the pseudo-equilibria. There the Jacobian has the eigenvalues of the sliding flow, and σ₊ - σ₋, which is
    negative exactly when the surface attracts. So the usual tests of stability apply.
    """

    switch: Ratio
    above: Piece
    below: Piece
    extent: Formula  # where these two pieces, and no other, lie on the two sides of a regular point of the surface
    solved: Mapping[sp.Expr, Ratio] = dataclasses.field(compare=False)  # one state by the others, if that is easy
    never: tuple[Formula, ...] = ()  # `attracting` or `repelling`, if it holds nowhere on the surface in the domain

    def varying(self, parameters: tuple[sp.Symbol, ...]) -> Piece:
        return self

    @cached_property
    def crossings(self) -> tuple[Ratio, Ratio]:
        """σ₊ and σ₋."""
        return along(self.above, self.switch), along(self.below, self.switch)

    @cached_property
    def sliding_field(self) -> list[Ratio]:
        plus, minus = self.crossings
        return [
            (minus * f - plus * g) / (minus - plus) for f, g in zip(self.above.field, self.below.field, strict=True)
        ]

    @cached_property
    def reduced(self) -> dict[sp.Symbol, Ratio]:
        """The sliding field, in the states that are not solved for."""
        pairs = zip(self.variables, self.sliding_field, strict=True)
        return {v: restrict(rate, self.solved) for v, rate in pairs if v not in self.solved}

    @cached_property
    def linearised(self) -> list[list[Ratio]]:
        """At a pseudo-equilibrium, a matrix with the eigenvalues of the sliding flow, and perhaps σ₊ - σ₋ too."""
        if len(self.variables) == 2:  # the field is tangent to each level of H, so its other eigenvalue is zero
            return [[total(derivative(rate, v) for v, rate in self.reduced.items())]]
        if self.solved and self.reduced:
            return [[derivative(rate, v) for v in self.reduced] for rate in self.reduced.values()]
        return self.jacobian

    @property
    def surface(self) -> Formula:
        return self.extent & zero(self.switch)

    @property
    def attracting(self) -> Formula:
        return negative(self.crossings[0]) & positive(self.crossings[1])

    @property
    def repelling(self) -> Formula:
        return positive(self.crossings[0]) & negative(self.crossings[1])

    @property
    def opposed(self) -> Formula:
        return any_of(own for own in (self.attracting, self.repelling) if own not in self.never)

    @cached_property
    def region(self) -> Formula:
        return self.surface & self.opposed

    @cached_property
    def interior(self) -> Formula:
        return self.region

    @cached_property
    def closure(self) -> Formula:
        return self.region

    @cached_property
    def switches(self) -> list[Ratio]:
        return []

    @cached_property
    def are_parallel(self) -> Formula:
        pairs = combinations(zip(self.above.field, self.below.field, strict=True), 2)
        return all_of(zero(a * d - b * c) for (a, b), (c, d) in pairs)

    @property
    def pseudo_equilibria(self) -> Formula:
        return self.region & self.are_parallel

    @property
    def alignment(self) -> Ratio:
        return dot(self.above.field, self.below.field)


def beside(formula: Formula, wall: Ratio, side: int) -> Formula:
    """Its truth next to the wall, on the side where that has this sign."""

    def settle(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom) or wall not in leaf.factors:
            return leaf
        return atom_of([f for f in leaf.factors if f != wall], frozenset(side * s for s in leaf.signs))

    return formula.map(settle)


@timed
@lru_cache(maxsize=64)
def may_jump(model: Model) -> bool:
    return len(model.pieces) > 1 and not is_impossible(allowed_parameters(model) & state_domain(model) & jumps(model))


@timed
@lru_cache(maxsize=64)
def seams(model: Model) -> tuple[Seam, ...]:
    """All across which the field may jump in the domain."""
    if not may_jump(model):
        return ()
    context, found = allowed_parameters(model) & state_domain(model), []
    for above, below in permutations(model.pieces, 2):
        differs = any_of(map(nonzero, map(sub, above.field, below.field)))
        for switch in (own for own in above.switches if own in below.switches):
            is_regular = differentiable(switch, model.variables) & any_of(
                nonzero(derivative(switch, v)) for v in model.variables
            )
            sides = beside(above.interior, switch, 1) & beside(below.interior, switch, -1)
            extent = sides & above.smooth & below.smooth & is_regular
            extent &= TRUE if is_impossible(context & gaps(model)) else ~gaps(model)
            if not is_impossible(context & extent & zero(switch) & differs):
                seam = _seam(switch, above, below, extent, Known(simplify(allowed_parameters(model))))
                never = (
                    own for own in (seam.attracting, seam.repelling) if is_impossible(context & seam.surface & own)
                )
                found.append(dataclasses.replace(seam, never=tuple(never)))
    return tuple(found)


def pieces_for(model: Model, selector: str) -> Sequence[Piece]:
    return seams(model) if selector == "sliding" else model.pieces


def _seam(switch: Ratio, above: Piece, below: Piece, extent: Formula, known: Known) -> Seam:
    if _points_down(switch, above.variables):
        switch, above, below = -switch, below, above
    height, variables = switch.expanded(), above.variables
    plus, minus = (
        sp.Add(*(height.diff(v) * rate for v, rate in zip(variables, own.rates, strict=True))) for own in (above, below)
    )
    divisor = sp.S.One if along(above, switch) == along(below, switch) else minus - plus  # never opposed, if equal
    rates = tuple(
        (minus * f - plus * g) / divisor + height * (f - g) for f, g in zip(above.rates, below.rates, strict=True)
    )
    surface = sp.Eq(height, 0, evaluate=False)
    solved = solved_for_a_state(switch, variables, known)
    return Seam(variables, rates, surface, switch=switch, above=above, below=below, extent=extent, solved=solved)


def solved_for_a_state(switch: Ratio, variables: Sequence[sp.Symbol], known: Known) -> dict[sp.Expr, Ratio]:
    """For a state that enters linearly, with a coefficient that is never zero."""
    for variable in reversed(variables):
        slope = derivative(switch, variable)
        if switch.degree(variable) == 1 and not slope.symbols & {*variables} and known.is_nonzero(slope):
            return {variable: Ratio.generator(variable) - switch / slope}
    return {}


def _points_down(switch: Ratio, variables: Sequence[sp.Symbol]) -> bool:
    """A reader expects y - T, and not T - y."""
    slopes = [own for v in variables if not (own := derivative(switch, v)).is_zero]
    return slopes[-1].expanded().could_extract_minus_sign() if slopes else False


def may_be_steady(model: Model, function: Ratio) -> Formula:
    """Where some mean of the adjacent fields may leave the function unchanged."""
    changes = [(piece.closure, along(piece, function)) for piece in model.pieces]
    if not may_jump(model):
        return any_of(place & zero(change) for place, change in changes)
    return all_of(any_of(place & sign(change) for place, change in changes) for sign in (nonnegative, nonpositive))


def _at_corners(model: Model) -> Formula:
    """Jumps that lie on no seam, at which the fields may balance."""

    def may_have(index: int, side: int) -> Formula:
        return any_of(p.closure & (~p.defined | nonnegative(p.field[index] * side)) for p in model.pieces)

    balances = all_of(may_have(index, side) for index in range(len(model.variables)) for side in (1, -1))
    return jumps(model) & ~any_of(seam.surface for seam in seams(model)) & balances


@timed
@lru_cache(maxsize=64)
def unclassified(model: Model) -> Formula:
    """Where orbits may rest on a jump though no seam says so: at a corner, or with both fields tangent."""
    if not may_jump(model):
        return FALSE
    double = (
        seam.surface & all_of(map(zero, seam.crossings)) & seam.are_parallel & negative(seam.alignment)
        for seam in seams(model)
    )
    context = allowed_parameters(model) & state_domain(model)
    return any_of(own for own in (*double, _at_corners(model)) if not is_impossible(context & own))


@timed
@lru_cache(maxsize=64)
def resting(model: Model) -> Formula:
    """Where the field jumps, and zero is a mean of its values on the sides. Three-valued."""
    outside = ~state_domain(model) & jumps(model)  # no seams are sought there
    outside = FALSE if len(model.pieces) == 1 or is_impossible(allowed_parameters(model) & outside) else outside
    opposed = any_of(seam.surface & seam.are_parallel & nonpositive(seam.alignment) for seam in seams(model))
    return opposed | ((unclassified(model) | outside) & UNKNOWN)
