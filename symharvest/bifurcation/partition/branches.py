"""The equilibria as roots of polynomials in the parameters, and the events at which a root's standing can change.

A real root keeps its standing while it stays simple and finite and no polynomial of its conditions vanishes at it.
Even then nothing changes, unless the root lies in the closure of the set in which it counts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import equations_of
from symharvest.algebra.signs.conversion import derivative
from symharvest.algebra.signs.formula import (
    FALSE,
    NONZERO,
    TRUE,
    ZERO,
    Atom,
    Formula,
    all_of,
    any_of,
    positive,
    product_has_sign,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import Component, decompose
from symharvest.local.finding.existence_and_type import diagonal_blocks
from symharvest.local.finding.locating import root_conditions
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


class Unsettled(Exception):
    """The equilibria cannot be counted by this method. The message says why."""


@dataclass(eq=False)
class Event:
    """`place` holds wherever it happens, and there `value` is zero at a root of the branch.

    `kind` is "fold", "infinity", "edge", "switch", "zero" for an eigenvalue, or "pair" for imaginary ones. One that
    `is_silent` changes nothing from one side of it to the other.
    """

    kind: str
    place: Formula
    value: Ratio
    allowed: Formula
    branch: Branch | None = None
    is_silent: bool = False

    @property
    def weight(self) -> int:
        """Roughly the terms that go into its borders."""
        polynomials = self.branch.polynomials if self.branch else []
        return len(self.value) + sum(len(p) for unknown, p in polynomials if self.value.degree(unknown))

    @cached_property
    def borders(self) -> list[Ratio]:
        """Polynomials in the parameters, one of which is zero wherever it happens."""
        known, factors = Known(self.allowed), self.branch.norm(self.value) if self.branch else self.value.irreducibles()
        if len(borders := [factor for factor in factors if 0 in known.of_factor(factor)]) == 1:
            return borders
        return [border for border in borders if not is_impossible(self.allowed & self.place & zero(border))]


class Branch:
    """The solutions of one component of one piece: roots of `polynomials`, from which `solved` gives the others."""

    def __init__(self, piece: Piece, component: Component, within: Formula, allowed: Formula) -> None:
        self.piece, self.allowed = piece, allowed
        self.solved: dict[sp.Expr, Ratio] = {}
        self.polynomials: list[tuple[sp.Expr, Ratio]] = []
        for unknown, polynomial in component.chain:
            polynomial = polynomial.substitute(self.solved).numerator
            if polynomial.degree(unknown) == 1:
                rest, coefficient = polynomial.coefficients(unknown)
                self.solved[unknown] = -rest / coefficient
            else:
                self.polynomials.append((unknown, polynomial))
        self._condition = simplify(component.condition & within, Known(allowed))
        self._known = Known(self._condition & allowed)
        self.absent = tuple(v for v in piece.variables if self._vanishes(Ratio.generator(v)))

    def _vanishes(self, value: Ratio) -> bool:
        """At every root."""
        rest = value.substitute(self.solved).numerator
        for unknown, polynomial in reversed(self.polynomials):
            rest = rest.pseudo_remainder(polynomial, unknown)
        return rest.is_zero

    def _put(self, formula: Formula) -> Formula:
        def change(leaf: Formula) -> Formula:
            if isinstance(leaf, Atom) and any(map(self._vanishes, leaf.factors)):
                return TRUE if 0 in leaf.signs else FALSE
            return leaf.substitute(self.solved)

        return simplify(formula.map(change), Known(self.allowed))

    @cached_property
    def present(self) -> Formula:
        """Where a root is an equilibrium of the model."""
        return self._put(self._condition)

    @cached_property
    def interior(self) -> Formula:
        """Where such a root has every state positive."""
        inside = all_of(positive(Ratio.generator(v)) for v in self.piece.variables)
        return self._put(simplify(inside, self._known))

    @cached_property
    def _blocks(self) -> list[Spectrum]:
        """At a zero of one factor p of a rate pq, the gradient is q∇p, whose signs are plainer."""
        rows, zeros = [], {name: value for name, value in self.solved.items() if value.is_zero}
        for rate, row in zip(self.piece.field, self.piece.jacobian, strict=True):
            if (factor := next(filter(self._vanishes, rate.irreducibles()), None)) is not None:
                share = factor / rate.denominator
                shorter = [rate / share * derivative(share, v) for v in self.piece.variables]
                row = [min(pair, key=len) for pair in zip(shorter, row, strict=True)]
            rows.append([entry.substitute(zeros) for entry in row])
        return diagonal_blocks(rows)

    @cached_property
    def smooth(self) -> Formula:
        """Where such a root has a Jacobian."""
        return self._put(simplify(self.piece.interior & self.piece.smooth, self._known))

    @cached_property
    def _tests(self) -> list[Formula]:
        return (
            [] if self.smooth is FALSE else [self._put(simplify(block.stable, self._known)) for block in self._blocks]
        )

    @property
    def stable(self) -> Formula:
        """Where such a root is linearly stable."""
        return self.smooth & all_of(self._tests)

    def norm(self, value: Ratio) -> list[Ratio]:
        """Polynomials in the parameters, one of which is zero wherever the value is zero at some root."""
        factors = value.irreducibles()
        for unknown, polynomial in reversed(self.polynomials):
            norms = [polynomial.resultant(f, unknown) if f.degree(unknown) else f for f in factors]
            if any(norm.is_zero for norm in norms):
                raise Unsettled(
                    "The roots of two nested polynomials could not be told apart. Give values to more parameters."
                )
            factors = list(dict.fromkeys(factor for norm in norms for factor in norm.irreducibles()))
        return factors

    @cached_property
    def counted(self) -> Formula:
        """Where a root adds to some count: a boundary equilibrium does so only while it is stable."""
        return simplify(self.present & (self.interior | self.stable), Known(self.allowed))

    def events(self) -> Iterator[Event]:
        on_roots = all_of(zero(polynomial) for _, polynomial in self.polynomials)
        thin = [p for p in equations_of(self.counted) if not any(p.degree(u) for u, _ in self.polynomials)]
        if thin:  # the branch exists only where the parameters meet an equation
            yield Event("edge", on_roots & self.counted, thin[0], self.allowed, self, is_silent=True)
            return
        for kind, value, near, is_silent in self._suspects():
            yield Event(kind, on_roots & near.closed() & zero(value), value, self.allowed, self, is_silent)
        for index, (unknown, polynomial) in enumerate(self.polynomials):
            lead, below = polynomial.coefficients(unknown)[-1], all_of(zero(p) for _, p in self.polynomials[:index])
            far = (_at_infinity(self.counted, unknown, side) for side in (1, -1))
            place = below & zero(lead) & (any_of(far) if len(self.polynomials) == 1 else TRUE)
            yield Event("infinity", place, lead, self.allowed, self)

    def _suspects(self) -> Iterator[tuple[str, Ratio, Formula, bool]]:
        """Each polynomial that matters, the set in whose closure it does, and whether only its zeros matter."""
        counted, stable = self.counted, simplify(self.present & self.stable, Known(self.allowed))
        switches = {f for p in self.piece.region.polynomials for f in p.substitute(self.solved).irreducibles()}
        escapes = {f for value in self.solved.values() for f in value.denominator.irreducibles()}
        kinds = dict.fromkeys(escapes, "infinity") | dict.fromkeys(switches, "switch")
        for formula, near in ((self.present, counted), (self.interior, counted), (self.smooth, stable)):
            for polynomial in formula.polynomials:
                is_silent = polynomial not in generic(formula).polynomials
                yield kinds.get(polynomial, "edge"), polynomial, near, is_silent
        yield from (("fold", polynomial.partial(unknown), counted, False) for unknown, polynomial in self.polynomials)
        for block, test in zip(self._blocks, self._tests, strict=True) if stable is not FALSE else ():
            singular = block.det.substitute(self.solved).irreducibles()
            poles = [f for c in block.c for f in c.substitute(self.solved).denominator.irreducibles()]
            watched, loud = test.polynomials, generic(test).polynomials
            if block.size > 2 and watched:  # an eigenvalue crosses the axis at zero, in a pair, or through infinity
                unsigned = (own for own in (block.det, block.opposite_pair) if 0 in self._known.of(own))
                watched = loud = [*poles, *(f for own in unsigned for f in own.substitute(self.solved).irreducibles())]
            for factor in dict.fromkeys(watched):
                yield (
                    "edge" if factor in poles else "zero" if factor in singular else "pair",
                    factor,
                    stable,
                    factor not in loud,
                )


def generic(formula: Formula) -> Formula:
    """The same off the zeros of its polynomials: equations fail, and inequations hold."""
    return formula.map(
        lambda leaf: (
            (TRUE if leaf.signs == NONZERO else FALSE)
            if isinstance(leaf, Atom) and leaf.signs in (ZERO, NONZERO)
            else leaf
        )
    )


def _at_infinity(formula: Formula, unknown: sp.Expr, side: int) -> Formula:
    """With the leading terms in the unknown alone."""

    def leading(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom):
            return leaf
        return product_has_sign(
            [f.coefficients(unknown)[-1] * side ** f.degree(unknown) for f in leaf.factors], leaf.signs
        )

    return formula.closed().map(leading)


def branches_and_events(model: Model, allowed: Formula) -> tuple[list[Branch], list[Event]]:
    """The branches that count on some open set, and the events that are not proved to be impossible."""
    every, events = [], list(_on_thin_assumptions(allowed))
    for piece in model.pieces:
        equations, signs = root_conditions(piece.applications)
        context = allowed & state_domain(model) & piece.defined & signs
        walls = [p for p in equations_of(piece.region) if p in piece.switches]
        for component in decompose(
            [*piece.field, *equations, *walls], [*piece.variables, *piece.applications], context
        ):
            if component.free:
                events += _of_continuum(
                    component.formula & piece.region & selected_states(model, "interior"), model, allowed
                )
            elif not is_impossible(component.formula & piece.region):
                branch = Branch(piece, component, piece.region, allowed)
                every.append(branch)
                events += branch.events() if branch.counted is not FALSE else ()
    if any(branch.smooth is FALSE for branch in every):
        events += [Event("edge", zero(p), p, allowed, is_silent=True) for p in _weights_of_kinks(model)]
    for event in events:
        event.place = simplify(event.place, Known(allowed))
    branches = [own for own in every if generic(own.counted) is not FALSE or own.smooth is FALSE]
    return branches, [event for event in events if not is_impossible(allowed & event.place)]


def _weights_of_kinks(model: Model) -> list[Ratio]:
    """Where one of these is zero, a root or a switch may drop out of the model, and leave a Jacobian."""
    terms = [rate.partial(root) for own in model.pieces for rate in own.field for root in own.applications]
    terms += [
        a - b for pair in combinations(model.pieces, 2) for a, b in zip(*(own.field for own in pair), strict=True)
    ]
    factors = (factor for term in terms if not term.is_zero for factor in term.irreducibles())
    return list(dict.fromkeys(factor for factor in factors if factor.degrees.keys() <= {*model.parameters}))


def _of_continuum(place: Formula, model: Model, allowed: Formula) -> Iterator[Event]:
    """Its points are never stable, so it matters only in the interior."""
    if is_impossible(place, NORMAL):
        return
    thin = [p for p in equations_of(simplify(place)) if p.degrees.keys() <= {*model.parameters}]
    if not thin:
        raise Unsettled(
            "The interior may hold a continuum of equilibria. If a total is conserved, remove one variable."
        )
    yield Event("edge", place, thin[0], allowed, is_silent=True)


def _on_thin_assumptions(allowed: Formula) -> Iterator[Event]:
    """A convex set is the closure of its interior. Any other may have points that no cell comes near."""
    is_convex = all(isinstance(part, Atom) and len(part.factors) == 1 for part in allowed.conjuncts)
    if not (is_convex and all(polynomial.top.total_degree() == 1 for polynomial in allowed.polynomials)):
        weak = (leaf for leaf in allowed.leaves() if isinstance(leaf, Atom) and 0 in leaf.signs)
        yield from (Event("edge", zero(p), p, allowed, is_silent=True) for leaf in weak for p in leaf.factors)
