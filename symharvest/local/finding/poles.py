"""What orbits do at a pole. It may only concern absent species, or it may be the origin of the plane.

The origin is blown up. Times its denominator, which has one sign there, the field is polynomial. Let (P, Q) be its
terms of lowest degree. In polar coordinates r' has the sign of xP + yQ, and θ' that of G = xQ - yP. So orbits approach
only along the zeros of G. Where such a zero is simple, it is a node of the blown-up field if r' and dG/dθ have one
sign, and otherwise a saddle.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.monomials import as_ratio, by_monomial
from symharvest.algebra.exact.ratio import Ratio, common_denominator, product
from symharvest.algebra.signs.conversion import restrict_formula, to_ratio
from symharvest.algebra.signs.formula import FALSE, NEGATIVE, POSITIVE, TRUE, Formula, all_of, negative, positive, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import decompose
from symharvest.derivation.blocks import Equation, Label, Step, Text, listed, step, text
from symharvest.derivation.result import ByName
from symharvest.local.equilibrium_results import Equilibrium, Finding, Ray
from symharvest.local.finding.families import at_numbers, closed_forms
from symharvest.model.assumptions import allowed_parameters
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

SLOPE = Label("u", "u")
_P, _Q = Label("P", "P"), Label("Q", "Q")
_BY_CONTINUITY = step(
    "The rates of the absent species read 0/0 here, and tend to zero from inside the domain. So this is an equilibrium "
    "of the species that are present. It has no Jacobian, and a claim does not count it."
)
_FATES = {
    "sector arrives": "a sector of orbits arrives",
    "sector leaves": "a sector of orbits leaves",
    "one arrives": "just one orbit arrives",
    "one leaves": "just one orbit leaves",
}


def with_poles_examined(model: Model, findings: Iterable[Finding]) -> Iterator[Finding]:
    for finding in findings:
        if finding.kind != "pole":
            yield finding
        elif _concerns_only_the_absent(model, finding.content):
            yield Finding("equilibrium", replace(finding.content, type="degenerate", steps=(_BY_CONTINUITY,)))
        else:
            yield Finding("pole", _blown_up(model, finding.content))


def _concerns_only_the_absent(model: Model, pole: Equilibrium) -> bool:
    """Whether some species are present and at rest, while the rates of the others tend to zero inside the orthant."""
    absent = tuple(v for v, value in pole.state.items() if value == 0)
    if model.domain != "positive" or len(model.pieces) > 1 or not 1 < len(absent) < len(pole.state):
        return False
    piece, known = model.pieces[0], Known(simplify(allowed_parameters(model)))
    if piece.applications or piece.needs or pole.point.has(sp.Float):
        return False
    point = {v: to_ratio(value) for v, value in pole.state.items()}

    def is_continuous(variable: sp.Symbol, rate: Ratio) -> bool:
        vanishing = [(f, -n) for f, n in rate.factors()[1] if n < 0 and not known.is_nonzero(f.substitute(point))]
        if not vanishing or variable not in absent:
            return not vanishing
        divisor = product([factor**n for factor, n in vanishing])
        small = tuple(v for v in absent if divisor.degree(v))
        if not small:
            return False
        # The divisor is at least a multiple of |u|ᵐ if its lowest terms have one sign and hold each uᵢᵐ.
        order, lowest = min(_by_degree(divisor, small).items(), key=lambda item: item[0])
        signs = {monomial: known.of(c.substitute(point)) for monomial, c in by_monomial(lowest, small).items()}
        is_definite = {*signs.values()} in ({POSITIVE}, {NEGATIVE}) and all(((v, order),) in signs for v in small)
        return is_definite and min(_by_degree(rate.numerator, small)) >= order < min(_by_degree(rate.numerator, absent))

    return all(map(is_continuous, piece.variables, piece.field))


def _blown_up(model: Model, pole: Equilibrium) -> Equilibrium:
    """With its rays, if it is the origin and the field around it is one rational piece."""
    origin = dict.fromkeys(model.variables, Ratio.number(0))
    if len(origin) != 2 or any(value != 0 for value in pole.state.values()):
        return pole
    allowed = allowed_parameters(model)
    for piece in model.pieces:
        is_rational = not any(application.has(*origin) for application in piece.applications)
        is_around = is_rational and implies(allowed, restrict_formula(piece.interior, origin))
        if is_around and (lowest := _lowest_terms(piece, allowed)):
            steps, rays = _rays(piece, *lowest, allowed)
            return replace(pole, steps=tuple(steps), directions=tuple(rays))
    return pole


def _by_degree(polynomial: Ratio, variables: tuple[sp.Symbol, ...]) -> dict[int, Ratio]:
    found: dict[int, Ratio] = {}
    for monomial, coefficient in by_monomial(polynomial, variables).items():
        degree, term = sum(n for _, n in monomial), as_ratio(monomial)
        found[degree] = found.get(degree, 0) + coefficient * term
    return found


def _lowest_terms(piece: Piece, allowed: Formula) -> tuple[Ratio, Ratio] | None:
    """Up to a positive factor. None unless each divisor is shown to keep one sign near the origin."""
    variables = piece.variables
    known = Known(simplify(allowed & all_of(positive(Ratio.generator(v)) for v in variables)))
    common = common_denominator(piece.field)
    scale = Ratio.number(1)
    for factor, power in common.factors()[1]:
        at_origin = factor.substitute(dict.fromkeys(variables, 0))
        value = factor if at_origin.is_zero else at_origin
        if (signs := known.of(value)) not in ({1}, {-1}):
            return None
        scale *= (factor * min(signs) if at_origin.is_zero else factor / at_origin) ** power
    if any(
        0 in known.of(p) and 0 in known.of(p.substitute(dict.fromkeys(variables, 0))) for p in piece.defined.polynomials
    ):
        return None
    first, second = (_by_degree(rate * scale, variables) for rate in piece.field)
    if (degree := min([*first, *second], default=0)) == 0:
        return None
    return first.get(degree, Ratio.number(0)), second.get(degree, Ratio.number(0))


def _rays(piece: Piece, p: Ratio, q: Ratio, allowed: Formula) -> tuple[list[Step], list[Ray]]:
    x, y = piece.variables
    turning = Ratio.generator(x) * q - Ratio.generator(y) * p
    opening = "Near it, in the first quadrant, the field is a positive multiple of one with the lowest terms"
    steps = [step(opening, show=[Equation(_P, readable.tidy(p)), Equation(_Q, readable.tidy(q))])]
    on_ray = {x: Ratio.number(1), y: Ratio.generator(SLOPE)}
    outward, slopes = p.substitute(on_ray), turning.substitute(on_ray)
    line = Equation(y, SLOPE * x)
    if turning.is_zero:
        context = allowed & positive(Ratio.generator(SLOPE))
        fates = {"one arrives": negative(outward), "one leaves": positive(outward)}
        ray = _ray((sp.S.One, SLOPE), TRUE, fates, context)
        return [
            *steps,
            step("Since {}, no direction is preferred.", Equation(x * _Q, y * _P)),
            *_said(text("each ray {}", line), ray),
        ], [ray]
    shown = [Equation(x * _Q - y * _P, readable.tidy(turning))]
    steps.append(step("So orbits can arrive or leave only along the zeros of", show=shown))
    rays = []
    for ray, name in [
        *_axis(piece, 0, p, turning, allowed),
        *_inner(outward, slopes, allowed, x, y),
        *_axis(piece, 1, q, -turning, allowed),
    ]:
        rays.append(ray)
        steps += _said(name, ray)
    if not rays:
        steps.append(step("There is no such ray in the quadrant, for typical parameters, so orbits pass the pole by."))
    return steps, rays


def _fates(outward: Ratio, spreading: Ratio) -> dict[str, Formula]:
    tests = ((negative, negative), (positive, positive), (negative, positive), (positive, negative))
    return {name: radial(outward) & angular(spreading) for name, (radial, angular) in zip(_FATES, tests, strict=True)}


def _ray(
    direction: tuple[sp.Expr, ...],
    exists: Formula,
    fates: dict[str, Formula],
    context: Formula,
    defined_by: tuple[sp.Expr, ...] = (),
) -> Ray:
    reduced = {name: readable.reduced(fate, context & exists) for name, fate in fates.items()}
    conditions = {name: readable.condition(fate) for name, fate in reduced.items() if fate is not FALSE}
    return Ray(direction, readable.condition(exists), ByName(conditions), defined_by)


def _axis(piece: Piece, index: int, outward: Ratio, turning: Ratio, allowed: Formula) -> Iterator[tuple[Ray, Text]]:
    """A single orbit along an invariant axis is the axis itself. Of any other axis, only its being a ray is known."""
    along, across = piece.variables[index], piece.variables[1 - index]
    on_axis = {along: 1, across: 0}
    if turning.substitute(on_axis).is_zero:
        is_invariant = piece.field[1 - index].numerator.substitute({across: 0}).is_zero
        fates = _fates(outward.substitute(on_axis), turning.partial(across).substitute(on_axis))
        direction = sp.Integer(1 - index), sp.Integer(index)
        yield _ray(direction, TRUE, fates if is_invariant else {}, allowed), text("the {}-axis", along)


def _inner(outward: Ratio, slopes: Ratio, allowed: Formula, x: sp.Symbol, y: sp.Symbol) -> Iterator[tuple[Ray, Text]]:
    context = allowed & positive(Ratio.generator(SLOPE))
    isolated = (c for c in decompose([slopes], [SLOPE], context) if not c.free)
    for family in (own for c in isolated for f in closed_forms(c) for own in at_numbers(f, (SLOPE,))):
        on_it = allowed & all_of(zero(polynomial) for _, polynomial in family.polynomials)
        if (exists := readable.reduced(family.in_parameters(family.condition), on_it)) is FALSE:
            continue
        fates = {name: family.in_parameters(fate) for name, fate in _fates(outward, slopes.partial(SLOPE)).items()}
        slope = readable.tidy(family.solved[SLOPE]) if SLOPE in family.solved else SLOPE
        polynomials = tuple(readable.in_powers_of(polynomial, SLOPE) for _, polynomial in family.polynomials)
        roots = text(" with {}", Equation(polynomials[0], sp.S.Zero)) if polynomials else ()
        line = Equation(y, sp.Mul(slope, x, evaluate=not slope.is_Add and not slope.has(sp.CRootOf)))
        yield _ray((sp.S.One, slope), exists, fates, on_it, polynomials), text("the ray {}{}", line, roots)


def _said(name: Text, ray: Ray) -> list[Step]:
    exists = text(", which exists when {}", ray.exists) if ray.exists is not sp.true else ""
    is_axis = 0 in ray.direction
    clauses = []
    for fate, condition in ray.conditions.items():
        words = _FATES[fate]
        if is_axis and fate.startswith("one"):
            words = f"no interior orbit {fate.removeprefix('one ')}"
        clauses.append(text("{}{}", words, "" if condition is sp.true else text(" when {}", condition)))
    outcome = listed(clauses, ", and ") or ("these terms do not say what orbits do",)
    return [step("Along {}{}, {}.", name, exists, outcome)]
