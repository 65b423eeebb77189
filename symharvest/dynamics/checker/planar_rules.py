"""The checker's rules that rest on the topology of the plane. Each rejects a model with more than two variables."""

from collections.abc import Generator
from itertools import product

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    all_of,
    any_of,
    has_sign,
    negative,
    nonpositive,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Equation, Label, Rate, Step, listed, step, text
from symharvest.dynamics.checker.certificates import (
    BoundaryAttractor,
    Cells,
    Cycle,
    Dulac,
    Floors,
    InteriorAttractor,
    NoCycles,
    Permanence,
)
from symharvest.dynamics.checker.divergence import divergence
from symharvest.dynamics.checker.floor_rule import floors
from symharvest.dynamics.checker.flow_rules import Rule, is_linear, lipschitz, region_formula, trapping
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import fixed_values, selected_states

B, DIVERGENCE = Label("B", "B"), Label("div(B*f)", r"\operatorname{div}(Bf)")


def is_simply_connected(setting: Setting, region: Formula) -> bool:
    """Each component is convex when every conjunct is a half-plane or restricts a single state."""

    def is_convex(part: Formula) -> bool:
        states = {s for polynomial in part.polynomials for s in polynomial.symbols} & {*setting.model.variables}
        factors = [f for f in part.polynomials if setting.has_state(f)]
        return len(states) <= 1 or (isinstance(part, Atom) and len(factors) == 1 and is_linear(setting, factors[0]))

    return all(map(is_convex, simplify(region, Known(simplify(setting.assumed))).conjuncts))


def _planar_region(setting: Setting, region: sp.Basic) -> tuple[Formula, Formula]:
    """The region inside the domain, and a set that is empty when the planar theorems apply to it."""
    within = setting.inside & region_formula(setting, region).possibly()
    return within, FALSE if len(setting.model.variables) == 2 and is_simply_connected(setting, within) else TRUE


def dulac(certificate: Dulac, setting: Setting) -> Rule:
    """By Green's theorem, div(Bf) integrates to zero inside a closed orbit or a loop of orbits.

    The model is planar, each component of the region is convex, the field is Lipschitz and B is smooth in it, and
    the divergence has one sign there, except on a set of measure zero.
    """
    within, unfit = _planar_region(setting, certificate.region)
    yield unfit
    yield from lipschitz(setting, within)
    yield from divergence_sign(certificate, setting)
    yield step("By Dulac's criterion, the region holds no closed orbit.", basis="theorem")


def divergence_sign(certificate: Dulac, setting: Setting) -> Rule:
    within = _planar_region(setting, certificate.region)[0]
    yield FALSE if certificate.sign in (-1, 1) else TRUE
    yield step("Take the Dulac function {}.", Equation(B, certificate.function))
    for piece in setting.model.pieces:
        # A switch with a root in it, such as sqrt(x²) - x, can vanish on an open set.
        extent = within & (piece.region if piece.applications else piece.interior)
        if is_empty(setting.assumed & extent):
            continue
        found = divergence(piece, certificate.function, fixed_values(setting.model))
        yield within & piece.closure & ~found.valid
        yield extent & has_sign(found.core, {-certificate.sign})
        # A polynomial that is not identically zero vanishes on a set of measure zero.
        coefficients = by_monomial(found.core.numerator, piece.variables)
        is_polynomial = all(generator.is_Symbol for monomial in coefficients for generator, _ in monomial)
        yield (extent & (all_of(map(zero, coefficients.values())) if is_polynomial else zero(found.core)))
        place = "Then" if piece.region is TRUE else text("Where {},", piece.description)
        yield step("{}", place, show=[Equation(DIVERGENCE, found.weight * readable.tidy(found.core))])
    side = "positive" if certificate.sign > 0 else "negative"
    yield step("The divergence is {} almost everywhere in the region.", side, basis="solver")


def possible_centers(setting: Setting, region: sp.Basic) -> list[Setting]:
    """Settings that cover the parameters with an equilibrium in the region that a closed orbit could surround."""
    within = setting.inside & region_formula(setting, region).possibly()
    found = [
        formula & ~(piece.interior & negative(Spectrum.of_matrix(piece.jacobian).det))
        for piece, formula in setting.equilibria(within)
    ]
    return [setting.about(formula) for formula in found if not is_empty(formula)]


def no_cycles(certificate: NoCycles, setting: Setting) -> Rule:
    """The indices of the equilibria inside a closed orbit add up to 1, and a saddle has index -1.

    The model is planar, each component of the region is convex, and the field is Lipschitz in it: no pole lies inside.
    """
    within, unfit = _planar_region(setting, certificate.region)
    yield unfit
    yield from lipschitz(setting, within)
    cases = possible_centers(setting, certificate.region)
    if len(cases) != len(certificate.functions) or any(f.region != certificate.region for f in certificate.functions):
        yield TRUE
    if not cases:
        yield step("The region holds no equilibrium other than saddles.", basis="solver")
        yield step("A closed orbit would surround an equilibrium of index 1, so there is none.", basis="theorem")
    for case, function in zip(cases, certificate.functions, strict=False):
        assert case.equilibrium is not None
        marks = [mark.expanded() for mark in case.equilibrium.values()]
        if function.function.has(*marks):
            yield step("A closed orbit would surround an equilibrium {}.", sp.Tuple(*marks), basis="theorem")
        for item in dulac(function, case):
            yield item if isinstance(item, Step) else case.assumed & item


def crossed_axis(setting: Setting, variable: sp.Symbol) -> Formula:
    """Where the state is zero and its rate is not."""
    index = setting.model.variables.index(variable)
    return zero(setting.states[index]) & any_of(p.closure & nonzero(p.field[index]) for p in setting.model.pieces)


def cells(region: sp.Basic, axes: tuple[sp.Symbol, ...]) -> list[sp.Basic]:
    sides = product(*([sp.Gt(v, 0, evaluate=False), sp.Lt(v, 0, evaluate=False)] for v in axes))
    return [sp.And(region, *side) for side in sides]


def cell_by_cell(certificate: Cells, setting: Setting) -> Rule:
    """An orbit that meets an invariant line stays on it, and a line holds no closed orbit.

    The field is Lipschitz in the region, each state named has a zero rate where it is zero, and every cell is covered.
    """
    yield FALSE if [part.region for part in certificate.parts] == cells(certificate.region, certificate.axes) else TRUE
    yield from lipschitz(setting, setting.inside & region_formula(setting, certificate.region).possibly())
    yield from (crossed_axis(setting, variable) for variable in certificate.axes)
    yield step("No orbit crosses a line on which {} is zero.", listed(certificate.axes, " or "), basis="solver")
    for part in certificate.parts:
        yield step("Consider the region {}.", part.region)
        yield from dulac(part, setting) if isinstance(part, Dulac) else no_cycles(part, setting)


def _axes(setting: Setting) -> Generator[Formula | Step, None, list[int]]:
    """Each axis is invariant, or the field crosses it inward everywhere. Returns the states that can be absent."""
    yield FALSE if len(setting.model.variables) <= 2 else TRUE
    yield from lipschitz(setting, setting.domain)
    if setting.model.domain == "real":
        return []
    absent = []
    for index, state in enumerate(setting.states):
        on_axis = [(setting.domain & piece.closure & zero(state), piece.field[index]) for piece in setting.model.pieces]
        if is_empty(setting.assumed & any_of(axis & nonzero(rate) for axis, rate in on_axis)):
            absent.append(index)
        else:
            # At a corner it is enough that the field carries the point on along this axis.
            passes = any_of(
                zero(other) & all_of(~p.closure | positive(p.field[j]) for p in setting.model.pieces)
                for j, other in enumerate(setting.states)
                if j != index
            )
            excused = passes | _repelling_origin(setting)
            yield any_of(axis & (negative(rate) | (zero(rate) & ~excused)) for axis, rate in on_axis)
    return absent


def _repelling_origin(setting: Setting) -> Formula:
    """Where each state feeds the other, as life stages do, the leading eigenvalue has a positive left eigenvector w.

    If that eigenvalue is positive, w·(x, y) grows everywhere near the origin.
    """
    if len(setting.model.variables) != 2:
        return FALSE
    return all_of(map(zero, setting.states)) & any_of(
        p.interior & positive(p.jacobian[0][1]) & positive(p.jacobian[1][0]) & Spectrum.of_matrix(p.jacobian).unstable
        for p in setting.model.pieces
    )


def _uninvaded(setting: Setting, absent: list[int]) -> Formula:
    """The boundary equilibria at which no absent species has a positive growth rate."""
    return any_of(
        formula & ~any_of(zero(setting.states[i]) & positive(piece.jacobian[i][i]) for i in absent)
        for piece, formula in (setting.equilibria(selected_states(setting.model, "boundary")) if absent else ())
    )


def _invasion_rates(setting: Setting, absent: list[int]) -> list[Equation]:
    rates = (
        (setting.model.variables[i], restrict(piece.jacobian[i][i], {setting.model.variables[i]: Ratio.number(0)}))
        for i in absent
        for piece in setting.model.pieces
        if not is_empty(setting.assumed & piece.closure & zero(setting.states[i]))
    )
    return [Equation(Rate(variable) / variable, readable.tidy(rate)) for variable, rate in dict.fromkeys(rates)]


def permanence(certificate: Permanence, setting: Setting) -> Rule:
    """Hutson's theorem, with a product of powers of the states as the average Lyapunov function.

    In the plane every orbit on an axis tends to an equilibrium, and one invading species at each gives the powers.
    The field is Lipschitz on the closed domain, orbits end up in a bounded set, and each axis is invariant or is
    crossed inward.
    """
    absent = yield from _axes(setting)
    yield _uninvaded(setting, absent)
    yield from trapping(certificate.trapping, setting)
    if absent:
        yield step("A species that is absent has the growth rate", show=_invasion_rates(setting, absent))
        yield step("At every boundary equilibrium, one of these rates is positive.", basis="solver")
    elif setting.model.domain == "positive":
        yield step(
            "The field points inward on the boundary, except perhaps at an origin that orbits leave.", basis="solver"
        )
    if setting.model.domain == "positive":
        yield step(
            "So orbits end up at a distance from the boundary that does not depend on their start (Hutson's theorem).",
            basis="theorem",
        )


def _kept_inside(certificate: Permanence | Floors, setting: Setting) -> Rule:
    return floors(certificate, setting) if isinstance(certificate, Floors) else permanence(certificate, setting)


def cycle(certificate: Cycle, setting: Setting) -> Rule:
    """Poincaré and Bendixson: in the plane, a compact limit set with no equilibrium in it is a closed orbit.

    Orbits end up in a compact part of the interior, where the field is Lipschitz and every equilibrium is a source.
    """
    yield FALSE if len(setting.model.variables) == 2 else TRUE
    for piece, formula in setting.equilibria(setting.inside):
        yield formula & ~(piece.interior & Spectrum.of_matrix(piece.jacobian).mirrored().stable)
    yield from _kept_inside(certificate.permanence, setting)
    yield step("Every equilibrium in the interior repels.", basis="solver")
    yield step("By the Poincaré–Bendixson theorem, there is a closed orbit.", basis="theorem")


def interior_attractor(certificate: InteriorAttractor, setting: Setting) -> Rule:
    """With det > 0 the equilibrium attracts, repels or is a center, and only the first is left.

    It is the only one in the interior, orbits end up in a compact part of that, and Dulac's criterion holds there.
    """
    assert setting.equilibrium is not None
    yield ~restrict_formula(setting.inside, setting.equilibrium)
    for piece, formula in setting.equilibria(setting.inside):
        yield formula & ~setting.at_equilibrium()
        yield formula & nonpositive(Spectrum.of_matrix(piece.jacobian).det)
    yield from _kept_inside(certificate.permanence, setting)
    yield step("The equilibrium is the only one in the interior, and has a positive determinant.", basis="solver")
    yield FALSE if certificate.dulac.region is sp.true else TRUE
    yield from dulac(certificate.dulac, setting)
    yield step(
        "The same integral rules out a loop, so by the Poincaré–Bendixson theorem every orbit tends to the "
        "equilibrium.",
        basis="theorem",
    )


def boundary_attractor(certificate: BoundaryAttractor, setting: Setting) -> Rule:
    """An orbit that came back near a regular point would surround an interior equilibrium. So each limit set is made
    of boundary equilibria, and one that can be invaded is no limit. In one dimension the equilibrium may be
    interior."""
    for piece, formula in setting.equilibria(setting.domain):
        yield formula & setting.at_equilibrium() & ~(piece.interior & Spectrum.of_matrix(piece.jacobian).stable)
        yield formula & setting.inside & (~setting.at_equilibrium() if len(piece.variables) == 1 else TRUE)
    absent = yield from _axes(setting)
    yield _uninvaded(setting, absent) & ~setting.at_equilibrium()
    yield ~restrict_formula(setting.domain, setting.equilibrium or {})
    yield from trapping(certificate.trapping, setting)
    yield step(
        "The equilibrium is stable, there is no other in the interior, "
        "and each other one on the boundary can be invaded.",
        basis="solver",
    )
    yield step(
        "So there is no closed orbit or loop, and by the Poincaré–Bendixson theorem every orbit tends to the "
        "equilibrium.",
        basis="theorem",
    )
