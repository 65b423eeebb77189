"""The isolated solutions of equations other than a model's own, alike at numbers and in free parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.evaluation import Point, Undefined, as_expression, evaluate
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import applications_in
from symharvest.algebra.signs.facts import is_algebraic
from symharvest.algebra.signs.formula import FALSE, TRUE, ZERO, Atom, Formula, all_of, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Step, listed, step, text
from symharvest.derivation.result import ByName
from symharvest.local.equilibrium_results import Equilibrium
from symharvest.local.finding.existence_and_type import Family, describe_family
from symharvest.local.finding.families import solution_sets
from symharvest.local.finding.isolated import described
from symharvest.local.finding.locating import DEFAULT_REACH, exact_solutions, search_window
from symharvest.local.shorthand import Shorthand
from symharvest.model.assumptions import allowed_parameters, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

LONGEST_EXPLICIT, LONGEST_IMPLICIT = 1000, 250  # terms of a formula on which the solver is worth its time


@dataclass(frozen=True)
class Solution:
    """A family of solutions, and the point that it is if it holds no parameter."""

    family: Family
    allowed: Formula  # of the parameters
    point: Point | None = None

    def value(self, ratio: Ratio) -> sp.Expr:
        if self.point is not None and (self.family.polynomials or not self.family.solved):
            return as_expression(evaluate(ratio, self.point))
        return readable.tidy(self.family.value(ratio))

    def values(self, symbols: Sequence[sp.Symbol]) -> ByName[sp.Symbol, sp.Expr]:
        return ByName({symbol: self.value(Ratio.generator(symbol)) for symbol in symbols})

    @property
    def _context(self) -> Formula:
        return self.allowed & all_of(zero(polynomial) for _, polynomial in self.family.polynomials)

    def _is_long(self, formula: Formula) -> bool:
        return formula.size > (LONGEST_IMPLICIT if self.family.polynomials else LONGEST_EXPLICIT)

    def _reduced(self, formula: Formula, context: Formula) -> Formula:
        is_long = self._is_long(formula & context)
        return simplify(formula, Known(simplify(context))) if is_long else readable.reduced(formula, context)

    def when(self, formula: Formula) -> Formula:
        """The condition for the formula to hold here, given that the solution exists."""
        own = self.family.in_parameters(formula)
        if self.point is not None:
            return found if (found := own.at(self.point)) in (TRUE, FALSE) else own
        return self._reduced(own, self._context & self.family.in_parameters(self.family.condition))

    def may(self, formula: Formula) -> bool:
        """False only with a proof that the formula never holds here."""
        if self.point is not None:
            return self.when(formula) is not FALSE
        whole = self._context & self.family.in_parameters(self.family.condition & formula)
        return simplify(whole) is not FALSE if self._is_long(whole) else not is_impossible(whole, NORMAL)

    def where(self, formula: Formula) -> "Solution | None":
        """The part on which the formula holds. None if there is none."""
        if not self.may(formula):
            return None
        is_given = not self.may(~formula)
        return (
            self if is_given else replace(self, family=replace(self.family, condition=self.family.condition & formula))
        )

    @property
    def is_long(self) -> bool:
        """Whether its own conditions are beyond the solver."""
        return self.point is None and self._is_long(self._context & self.family.in_parameters(self.family.condition))

    @property
    def exists(self) -> sp.Basic:
        own = self.family.in_parameters(self.family.condition)
        if self.point is not None:
            return readable.condition(self.when(own))
        return readable.condition(self._reduced(own, self._context))

    @property
    def defined_by(self) -> tuple[sp.Expr, ...]:
        own = self.family.polynomials if self.point is None else ()
        return tuple(readable.in_powers_of(p, u) if u else readable.tidy(p) for u, p in own)

    def bare(self, variables: Sequence[sp.Symbol]) -> Equilibrium:
        return Equilibrium(self.values(variables), exists=self.exists, defined_by=self.defined_by)

    def as_equilibrium(self, model: Model, piece: Piece) -> Equilibrium:
        """With its type, for a solution at which the piece's rates vanish."""
        if self.point is not None:
            return described(piece, self.point, self.bare(piece.variables))
        if self.is_long:
            return self.bare(piece.variables)
        found = describe_family(piece, self.family, self.allowed, state_domain(model), Shorthand(model))
        return found or self.bare(piece.variables)


def solutions(
    model: Model,
    equations: Sequence[Ratio],
    unknowns: Sequence[sp.Symbol],
    condition: Formula,
    later: Sequence[Ratio] = (),
) -> Iterator[Solution | Component | Step]:
    """Each isolated solution, each continuum, and a note on what may be missing. Parameters may be unknowns too.

    `later` is what will be evaluated at the solutions, apart from the model's rates.
    """
    signs = allowed_parameters(model)
    allowed = all_of(part for part in signs.conjuncts if not _symbols(part.polynomials) & {*unknowns})
    condition = all_of(part for part in condition.conjuncts if part not in allowed.conjuncts)
    parameters = (_symbols([*equations, *condition.polynomials, *later]) | {*model.free_parameters}) - {*unknowns}
    if not parameters and all(map(is_algebraic, applications_in([*equations, *condition.polynomials]))):
        found = exact_solutions(equations, unknowns, condition)
        yield from (Solution(Family({}, TRUE), TRUE, point) for point in found.points)
        yield from (c for c in found.continua if not is_impossible(c.formula & condition, NORMAL))
        return
    every = solution_sets(equations, tuple(unknowns), allowed & condition if parameters else condition)
    is_hard = False
    for family in sorted(every, key=lambda own: _is_special(own.condition, unknowns)):
        if is_hard and _is_special(family.condition, unknowns):
            yield step("Parameters that meet a special equation are left out. Give values to cover them.")
            return
        if isinstance(family, Component):
            yield from () if is_impossible(family.formula, NORMAL) else [family]
            continue
        left = tuple(u for u in unknowns if u not in family.solved)
        if not (solution := Solution(family, allowed)).may(TRUE):
            continue
        if len(left) > len(family.polynomials):
            yield Component((), left, family.condition)
        elif parameters:
            is_hard |= solution.is_long
            yield solution
        else:
            yield from _at_numbers(model, family, left)


def _is_special(condition: Formula, unknowns: Sequence[sp.Symbol]) -> bool:
    tied = (part for part in condition.conjuncts if isinstance(part, Atom) and part.signs == ZERO)
    return any(not _symbols(part.polynomials) & {*unknowns} for part in tied)


def _symbols(ratios: Sequence[Ratio]) -> set[sp.Symbol]:
    return {symbol for ratio in ratios for symbol in ratio.symbols}


def _at_numbers(model: Model, family: Family, left: tuple[sp.Symbol, ...]) -> Iterator[Solution | Step]:
    """What has no closed form is enclosed in a window."""
    from symharvest.algebra.intervals.enclosure import enclose

    points: Sequence[Point] = [{}]
    if len(family.polynomials) > len(left):
        yield step("Some equations with transcendental terms could not be solved.")
        return
    if left:
        window, start = search_window(model), sp.Integer(0 if model.domain == "positive" else -DEFAULT_REACH)
        ends = {u: window.get(u, (start, sp.Integer(DEFAULT_REACH))) for u in left}
        points = enclose([p.expanded() for _, p in family.polynomials], left, list(ends.values())).points
        yield step("Only {} was searched.", listed(text("{} from {} to {}", u, *own) for u, own in ends.items()))
    for point in points:
        try:
            whole = {**point, **{v: evaluate(own, point) for v, own in family.solved.items() if v.is_Symbol}}
        except Undefined:
            continue
        if (solution := Solution(family, TRUE, whole)).when(family.condition) is not FALSE:
            yield solution
