"""Curves and surfaces of equilibria, and the eigenvalues across them."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import decide, implies
from symharvest.algebra.exact.evaluation import Point, evaluate, sign
from symharvest.algebra.exact.matrices import Matrix, determinant, dot
from symharvest.algebra.exact.ratio import Ratio, horner
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula, all_of, zero
from symharvest.algebra.solving.triangular import Component
from symharvest.derivation.blocks import Code, Equation, listed, step
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.equilibrium_results import Equilibrium, Finding
from symharvest.local.finding.conservation import conserved_quantities
from symharvest.local.normal_forms.spectrum import Spectrum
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
        verb = "are" if len(quantities) > 1 else "is"
        sentence = "The reason is that {} {} conserved. Use {} to remove one variable for each total."
        steps.append(step(sentence, listed(quantities), verb, Code("--totals")))
    state = ByName({v: readable.tidy(solved[v]) if v in solved else v for v in piece.variables})
    polynomials = tuple(readable.tidy(polynomial) for unknown, polynomial in left if readable.tidy(polynomial) != 0)
    condition = readable.condition(exists, piece.variables)
    found = Equilibrium(state, "non-isolated", None, condition, polynomials, piece.description, steps=tuple(steps))
    on_it = (context & all_of(zero(polynomial) for _, polynomial in left)).substitute(solved) & exists
    if component.free and implies(on_it, restrict_formula(piece.interior & piece.smooth, solved)):
        found = _with_transverse(
            found, [[restrict(e, solved) for e in row] for row in piece.jacobian], len(free), on_it
        )
    yield Finding("equilibrium", found)


def _with_transverse(family: Equilibrium, jacobian: Matrix, dimension: int, context: Formula) -> Equilibrium:
    """Each direction along the family has the eigenvalue zero. The others say whether orbits approach it."""
    if dimension == len(jacobian):
        return family
    spectrum = Spectrum.of_matrix(jacobian).without_zeros(dimension)
    polynomial = horner(spectrum.c[::-1], Ratio.generator(labels.EIGENVALUE))
    factors = [f.coefficients(labels.EIGENVALUE)[::-1] for f, n in polynomial.factors()[1] for _ in range(n)]
    blocks = [Spectrum([c / f[0] for c in f]) for f in factors if len(f) > 1]
    singles = [readable.tidy(block.trace) for block in blocks if block.size == 1]
    shown = [Equation(labels.eigenvalue(k), value) for k, value in enumerate(singles, 1)]
    for block in (block for block in blocks if block.size > 1):
        terms = (readable.tidy(c) * labels.EIGENVALUE**k for k, c in enumerate(block.c[::-1]))
        shown.append(Equation(sp.Add(*terms), sp.S.Zero))
    stable = readable.reduced(all_of(block.stable for block in blocks), context)
    condition = readable.condition(stable, family.state)
    steps = [step("Across the family, the eigenvalue{} given by", "s are" if spectrum.size > 1 else " is", show=shown)]
    if stable in (TRUE, FALSE):
        steps.append(step("So it is {} transversally stable.", "everywhere" if stable is TRUE else "nowhere"))
    else:
        steps.append(step("So it is transversally stable, and attracts nearby orbits, where", show=[condition]))
    return replace(
        family,
        characteristic=(*map(readable.tidy, spectrum.c[1:]), *[sp.S.Zero] * dimension),
        conditions=ByName({"transversally stable": condition}),
        steps=(*family.steps, *steps),
    )


def lies_on(component: Component, point: Point) -> bool:
    """Whether the point is a limit of the continuum: it solves the chain, which is smooth there."""
    gradients = [[evaluate(p.partial(g), point) for g in point] for _, p in component.chain]
    if any(sign(evaluate(polynomial, point)) != 0 for _, polynomial in component.chain):
        return False
    gram = [[dot(first, second) for second in gradients] for first in gradients]
    return component.condition.closed().at(point) is TRUE and (not gram or sign(determinant(gram)) != 0)
