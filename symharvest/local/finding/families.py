"""The equilibria of a model with free parameters: closed forms up to degree two, defining polynomials above."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies, is_impossible
from symharvest.algebra.exact.evaluation import as_expression
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula, to_ratio
from symharvest.algebra.signs.formula import (
    TRUE,
    ZERO,
    Atom,
    Formula,
    all_of,
    negative,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known
from symharvest.algebra.signs.radicals import square_part
from symharvest.algebra.solving.real_solutions import real_solutions
from symharvest.algebra.solving.triangular import Component, decompose
from symharvest.derivation.blocks import step
from symharvest.derivation.result import ByName
from symharvest.local.equilibrium_results import Equilibrium, Finding
from symharvest.local.finding.continua import continuum, solved_chain
from symharvest.local.finding.eliminating import components
from symharvest.local.finding.existence_and_type import Family, describe_family
from symharvest.local.finding.faces import WHOLE, Face, Part, split
from symharvest.local.shorthand import Shorthand
from symharvest.model.assumptions import allowed_parameters, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


def equilibrium_families(model: Model, part: Part = WHOLE) -> Iterator[Finding]:
    allowed, domain, names = allowed_parameters(model), state_domain(model), Shorthand(model)
    for piece in model.pieces:
        context = allowed & domain & piece.defined & part.elsewhere
        if not is_impossible(allowed & domain & piece.unmodelled):
            yield Finding(
                "gap", step("A power with a free exponent is taken only at a positive base, or as 0 at zero.")
            )
        if any(g.free_symbols & {*piece.variables} for g in piece.applications):
            places = split(part.equations(piece), context & piece.region)
            families = [f for face in places for f in _implicit(face, piece.variables, {})]
        else:
            families = []
            equations = [p.factors[0] for p in piece.region.conjuncts if isinstance(p, Atom) and p.signs == ZERO]
            walls = [equation for equation in equations if equation in piece.switches]  # as in if(x == a, 0, 1)
            if walls or part.absent:
                found = decompose([*part.equations(piece), *walls], piece.variables, context)
            else:
                found = components(model, piece, context)
            for component in found:
                inside = replace(component, condition=component.condition & piece.region)
                if is_impossible(inside.formula):
                    continue
                if component.free:
                    yield from continuum(model, piece, inside)
                else:
                    families += closed_forms(inside)
            yield from _poles(piece, part, allowed & domain & piece.region & part.elsewhere)
        for family in sorted(families, key=Family.size):
            if (described := describe_family(piece, family, allowed, domain, names)) is not None:
                yield Finding("equilibrium", described)


def solution_sets(
    equations: Sequence[Ratio], unknowns: tuple[sp.Symbol, ...], context: Formula
) -> Iterator[Family | Component]:
    """The isolated solutions as families, and each continuum of a rational system as a component."""
    if any(not g.is_Symbol and g.has(*unknowns) for equation in equations for g in equation.degrees):
        yield from (family for face in split(equations, context) for family in _implicit(face, unknowns, {}))
        return
    for component in decompose(equations, unknowns, context):
        yield from [component] if component.free else closed_forms(component)


def at_numbers(family: Family, variables: tuple[sp.Symbol, ...]) -> list[Family]:
    """With each root of its polynomials, if those hold no parameter."""
    polynomials = [polynomial for _, polynomial in family.polynomials]
    unknowns = [v for v in variables if v not in family.solved]
    if not polynomials or any(g not in unknowns for polynomial in polynomials for g in polynomial.degrees):
        return [family]
    points, continua = real_solutions(polynomials, unknowns)
    roots = [{v: as_expression(point[v]) for v in unknowns} for point in points]
    if continua or any(value.has(sp.Float) for root in roots for value in root.values()):
        return [family]
    exact = ({v: to_ratio(value) for v, value in root.items()} for root in roots)
    return [Family(with_solved(family.solved, root), family.condition) for root in exact]


def with_solved(solved: dict[sp.Expr, Ratio], values: Mapping[sp.Expr, Ratio]) -> dict[sp.Expr, Ratio]:
    return {**{v: restrict(earlier, values) for v, earlier in solved.items()}, **values}


def _poles(piece: Piece, part: Part, context: Formula) -> Iterator[Finding]:
    """Those that have a closed form and occur for all parameters."""
    for component in decompose(part.equations(piece), piece.variables, context & ~piece.defined):
        solved, left = solved_chain(component)
        if (
            not left
            and not component.free
            and implies(context.substitute(solved), component.condition.substitute(solved))
        ) and not is_impossible(component.formula):
            state = ByName({v: readable.tidy(solved[v]) for v in piece.variables})
            yield Finding("pole", Equilibrium(state, "pole", region=piece.description))


def closed_forms(component: Component) -> Iterator[Family]:
    solved, left = solved_chain(component)
    if len(left) != 1 or left[0][1].degree(left[0][0]) != 2:
        yield Family(solved, component.condition, tuple(left))
        return
    unknown, polynomial = left[0]
    c, b, a = polynomial.coefficients(unknown)
    outside, radicand = square_part(b * b - 4 * a * c)
    written = readable.tidy(radicand) if len(radicand.irreducibles()) > 1 else readable.grouped(radicand)
    root = None if radicand == 1 else (sp.Pow(written, sp.S.Half, evaluate=False), radicand)
    offset = outside * (Ratio.generator(root[0]) if root else 1)
    # A double root belongs to the first branch, unless the radicand is negative there.
    for numerator, real, own_root in (
        (offset - b, nonnegative(radicand), root),
        (-offset - b, positive(radicand * outside * outside), root),
        (-b, zero(outside) & negative(radicand), None),
    ):
        branch = Family({unknown: numerator / (2 * a)}, component.condition & real, root=own_root)
        with suppress(ZeroDivisionError):  # a leading coefficient vanishes on this branch, so it is empty
            yield replace(branch, solved={v: branch.value(formula) for v, formula in solved.items()} | branch.solved)


def _implicit(face: Face, variables: tuple[sp.Symbol, ...], solved: dict[sp.Expr, Ratio]) -> Iterator[Family]:
    """With a state under a root or an exponential: solve for what can be, and keep the other equations."""
    if is_impossible(restrict_formula(face.formula, solved)):
        return
    value, needed = _solved_state(face.equations, variables, Known(face.condition))
    if not value:
        condition = restrict_formula(face.condition, {v: known for v, known in solved.items() if known.is_constant})
        yield Family(solved, condition, tuple((None, equation) for equation in face.equations))
        return
    with suppress(ZeroDivisionError):  # the face lies where the field is undefined
        solved = with_solved(solved, value)
        for smaller in split([restrict(equation, value) for equation in face.equations], face.condition & needed):
            yield from _implicit(smaller, variables, solved)


def _solved_state(
    equations: list[Ratio], variables: tuple[sp.Symbol, ...], known: Known
) -> tuple[dict[sp.Expr, Ratio], Formula]:
    """A state that one equation holds linearly, or under one invertible function; and when that solution exists."""
    for equation in sorted(equations, key=len):
        for generator in sorted(
            (g for g, degree in equation.degrees.items() if degree == 1), key=lambda g: not g.is_Symbol
        ):
            states = generator.free_symbols & {*variables}
            others = [g for g in equation.degrees if g != generator]
            if len(states) != 1 or any(g.has(*(states if generator.is_Symbol else variables)) for g in others):
                continue
            rest, coefficient = equation.coefficients(generator)
            if (known.is_nonzero(coefficient) or known.is_nonzero(rest)) and (
                found := _inverted(generator, -rest / coefficient, min(states), known)
            ):
                return found[0], found[1] & nonzero(coefficient)
    return {}, TRUE


def _inverted(
    generator: sp.Expr, value: Ratio, state: sp.Symbol, known: Known
) -> tuple[dict[sp.Expr, Ratio], Formula] | None:
    """Solve generator = value, for the state itself or for exp, log or a power of a fraction that is linear in it."""
    if generator.is_Symbol:
        return {state: value}, TRUE
    argument, shown = to_ratio(generator.args[0]), readable.tidy(value)
    if isinstance(generator, sp.exp):
        inverse, needed = sp.log(shown), positive(value)
    elif isinstance(generator, sp.log):
        inverse, needed = sp.exp(shown), TRUE
    elif generator.is_Pow and not generator.exp.has(state) and known.of(to_ratio(generator.exp)) == {1}:
        inverse, needed = shown ** (1 / generator.exp), nonnegative(value)
    else:
        return None
    equation = (argument - to_ratio(inverse)).numerator
    if equation.degree(state) != 1 or any(g.has(state) for g in equation.degrees if g != state):
        return None
    rest, slope = equation.coefficients(state)
    known = known.and_also(
        all_of(positive(Ratio.generator(g)) for g in slope.degrees if isinstance(g, sp.exp) or g is sp.E)
    )
    return ({generator: value, state: -rest / slope}, needed) if known.is_nonzero(slope) else None
