"""Curves and surfaces of equilibria, and the conserved quantities that cause them."""

from collections.abc import Iterator

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import decide
from symharvest.algebra.exact.evaluation import Point, evaluate, sign
from symharvest.algebra.exact.matrices import determinant, dot
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import TRUE
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import listed, step
from symharvest.derivation.result import ByName
from symharvest.local.equilibrium_results import Equilibrium, Finding
from symharvest.model.assumptions import allowed_parameters, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


def solved_chain(component: Component) -> tuple[dict[sp.Expr, Ratio], list[tuple[sp.Expr, Ratio]]]:
    """The unknowns that the chain gives linearly, and the polynomials of higher degree that are left."""
    solved: dict[sp.Expr, Ratio] = {}
    left = []
    for unknown, polynomial in component.chain:
        polynomial = polynomial.substitute(solved).numerator
        if polynomial.degree(unknown) == 1 and unknown.is_Symbol and not _inside_application(unknown, component):
            rest, coefficient = polynomial.coefficients(unknown)
            solved[unknown] = -rest / coefficient
        else:
            left.append((unknown, polynomial))
    return solved, left


def _inside_application(unknown: sp.Expr, component: Component) -> bool:
    return any(not g.is_Symbol and g.has(unknown) for _, polynomial in component.chain for g in polynomial.degrees)


def continuum(model: Model, piece: Piece, component: Component) -> Iterator[Finding]:
    context = allowed_parameters(model) & state_domain(model)
    if not decide(component.formula & context).satisfiable:
        yield Finding("gap", step("A continuum of solutions could be neither found nor ruled out."))
        return
    solved, left = solved_chain(component)
    exists = readable.reduced((component.condition & context).substitute(solved), context)
    free = [v for v in piece.variables if v in component.free] or piece.variables[:1]
    steps = [step("These equilibria are not isolated: {} can vary.", listed(free))]
    if quantities := conserved_quantities(model):
        steps.append(
            step("The reason is that {} is conserved. Fix its value and remove one variable.", listed(quantities))
        )
    state = ByName({v: readable.tidy(solved[v]) if v in solved else v for v in piece.variables})
    polynomials = tuple(readable.tidy(polynomial) for unknown, polynomial in left if readable.tidy(polynomial) != 0)
    condition = readable.condition(exists, piece.variables)
    yield Finding(
        "equilibrium",
        Equilibrium(state, "non-isolated", None, condition, polynomials, piece.description, steps=tuple(steps)),
    )


def lies_on(component: Component, point: Point) -> bool:
    """Whether the point is a limit of the continuum: it solves the chain, which is smooth there."""
    gradients = [[evaluate(p.partial(g), point) for g in point] for _, p in component.chain]
    if any(sign(evaluate(polynomial, point)) != 0 for _, polynomial in component.chain):
        return False
    gram = [[dot(first, second) for second in gradients] for first in gradients]
    return component.condition.closed().at(point) is TRUE and (not gram or sign(determinant(gram)) != 0)


def conserved_quantities(model: Model) -> list[sp.Expr]:
    """A basis of the linear combinations of the states, with coefficients free of them, that never change."""
    weights = [sp.Dummy() for _ in model.variables]
    changes = (dot([Ratio.generator(w) for w in weights], piece.field).numerator for piece in model.pieces)
    equations = [part for change in changes for part in by_monomial(change, model.variables).values()]
    solved: dict[sp.Expr, Ratio] = {}
    for equation in equations:
        equation = equation.substitute(solved).numerator
        if (weight := next((w for w in reversed(weights) if w in equation.degrees), None)) is not None:
            rest, coefficient = equation.coefficients(weight)
            value = {weight: -rest / coefficient}
            solved = {w: earlier.substitute(value) for w, earlier in solved.items()} | value
    general = dot(
        [Ratio.generator(w).substitute(solved) for w in weights], [Ratio.generator(v) for v in model.variables]
    )
    return [general.partial(w).numerator.expanded() for w in weights if w not in solved]
