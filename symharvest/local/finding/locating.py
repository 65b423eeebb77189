"""Every solution of a piece's equations when all parameters are numbers: exactly, or in balls inside a window."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.ratio import Ratio, horner
from symharvest.algebra.signs.conversion import applications_in, to_ratio
from symharvest.algebra.signs.facts import facts
from symharvest.algebra.signs.formula import FALSE, ZERO, Atom, Formula, all_of
from symharvest.algebra.solving.real_solutions import real_solutions
from symharvest.algebra.solving.triangular import Component
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

DEFAULT_REACH = 100


@dataclass(frozen=True)
class Solutions:
    points: list[Point]
    continua: list[Component] = field(default_factory=list)
    unresolved: int = 0  # small boxes of the window that may hold further solutions


def search_window(model: Model) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
    """The model's window, with a wide default for each variable that has none."""
    reach = {
        v: max(
            sp.Integer(DEFAULT_REACH),
            *(10 * sp.ceiling(abs(n)) for n in (model.initial.get(v, 0), *model.values.values())),
        )
        for v in model.variables
    }
    return {v: model.window.get(v, (sp.S.Zero if model.domain == "positive" else -r, r)) for v, r in reach.items()}


def exact_solutions(equations: Sequence[Ratio], unknowns: Sequence[sp.Symbol], condition: Formula) -> Solutions:
    """Each root in the equations becomes one more unknown, with its own equation."""
    roots = applications_in(equations)
    own, signs = root_conditions(roots)
    return Solutions(*real_solutions([*equations, *own], [*unknowns, *roots], condition & signs))


def root_conditions(roots: Sequence[sp.Expr]) -> tuple[list[Ratio], Formula]:
    """The equation of each root, and the inequalities that pick its branch."""
    parts = all_of(map(facts, roots)).conjuncts
    return list(map(_root_equation, roots)), all_of(p for p in parts if isinstance(p, Atom) and p.signs != ZERO)


def _root_equation(root: sp.Expr) -> Ratio:
    value = Ratio.generator(root)
    if isinstance(root, sp.CRootOf):
        return horner([Ratio.number(c) for c in reversed(root.poly.all_coeffs())], value)
    return value**root.exp.q - to_ratio(root.base)


def solve_piece(model: Model, piece: Piece, condition: Formula, equations: Sequence[Ratio] = ()) -> Solutions:
    """The zeros of the piece's numerators at which the condition is not known to fail.

    For an algebraic piece, `equations` may give a part of them.
    """
    if piece.is_algebraic:
        return exact_solutions(equations or piece.field, piece.variables, condition)
    from symharvest.algebra.intervals.enclosure import enclose

    window = search_window(model)
    found = enclose(piece.rates, piece.variables, [window[v] for v in piece.variables])
    points = [point for point in (*found.points, *found.poles) if condition.at(point) is not FALSE]
    return Solutions(points, unresolved=len(found.unresolved))
