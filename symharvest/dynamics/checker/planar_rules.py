"""The checker's rules that rest on the topology of the plane. Each rejects a model with more than two variables."""

from collections.abc import Generator, Iterator
from itertools import product

import sympy as sp

from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    Formula,
    Signs,
    all_of,
    any_of,
    negative,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import simplify
from symharvest.derivation.blocks import Equation, Label, Rate, Step, listed, step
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
from symharvest.dynamics.checker.hypotheses import (
    Item,
    Rule,
    has_convex_components,
    lipschitz,
    polyhedral,
    region_formula,
    restricted,
)
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.region_rules import trapping
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.local import labels
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import fixed_values, state_domain
from symharvest.model.pieces import Piece

CORE = Label("G", "G")
AT_REST = "Take an equilibrium with"


def planar_region(setting: Setting, region: sp.Basic) -> tuple[Formula, Formula]:
    """The region inside the domain, and a set that is empty when the planar theorems apply to it."""
    within = setting.inside & region_formula(setting, region).possibly()
    return within, FALSE if len(setting.model.variables) == 2 and has_convex_components(setting, within) else TRUE


def dulac(certificate: Dulac, setting: Setting) -> Rule:
    """By Green's theorem, div(Bf) integrates to zero inside a closed orbit or a loop of orbits.

    The model is planar, each component of the region is convex, the field is Lipschitz and B is smooth in it, and
    the divergence has one sign there, except on a set of measure zero.
    """
    within, unfit = planar_region(setting, certificate.region)
    yield "that the model is planar, and that each component of the region is convex"
    yield unfit
    yield "that the field is Lipschitz in the region"
    yield from lipschitz(setting, within)
    yield from divergence_sign(certificate, setting)
    place = "the interior of the domain" if certificate.region is sp.true else "the region"
    yield step("By Dulac's criterion, {} holds no closed orbit.", place, basis="theorem")


def divergence_sign(certificate: Dulac, setting: Setting) -> Rule:
    within = planar_region(setting, certificate.region)[0]
    yield FALSE if certificate.sign in (-1, 1) else TRUE
    yield step("Take the Dulac function {}.", Equation(labels.DULAC, certificate.function))
    for piece in setting.model.pieces:
        # A switch with a root in it, such as sqrt(x²) - x, can vanish on an open set.
        extent = within & (piece.region if piece.applications else piece.interior)
        if is_empty(setting.assumed & extent):
            continue
        found = divergence(piece, certificate.function, fixed_values(setting.model))
        yield "that the function is smooth in the region"
        yield within & piece.closure & ~found.valid
        yield "that the divergence keeps one sign"
        signs = frozenset({0, certificate.sign})
        if found.weight == 1:
            yield Needed.sign(extent, labels.DIVERGENCE, found.core, signs)
        else:
            yield step("Then", show=[Equation(labels.DIVERGENCE, found.weight * CORE)])
            yield Needed.sign(extent, CORE, found.core, signs)
        yield "that the divergence is not zero throughout"
        # A polynomial that is not identically zero vanishes on a set of measure zero.
        coefficients = by_monomial(found.core.numerator, piece.variables)
        is_polynomial = all(generator.is_Symbol for monomial in coefficients for generator, _ in monomial)
        yield (extent & (all_of(map(zero, coefficients.values())) if is_polynomial else zero(found.core)))
    side = "positive" if certificate.sign > 0 else "negative"
    yield step("It vanishes on curves at most, so the divergence is {} almost everywhere.", side)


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
    within, unfit = planar_region(setting, certificate.region)
    yield unfit
    yield from lipschitz(setting, within)
    cases = possible_centers(setting, certificate.region)
    if len(cases) != len(certificate.functions) or any(f.region != certificate.region for f in certificate.functions):
        yield TRUE
    if not cases:
        for piece, formula in setting.equilibria(within):
            yield Needed.sign(formula, labels.DET, Spectrum.of_matrix(piece.jacobian).det, NEGATIVE, AT_REST)
        yield step("The region holds no equilibrium other than saddles.")
        yield step("A closed orbit would surround an equilibrium of index 1, so there is none.", basis="theorem")
    for case, function in zip(cases, certificate.functions, strict=False):
        assert case.equilibrium is not None
        marks = [mark.expanded() for mark in case.equilibrium.values()]
        yield step(
            "A closed orbit would surround an equilibrium {} that is no saddle.", sp.Tuple(*marks), basis="theorem"
        )
        yield from restricted(dulac(function, case), case.assumed)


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
    yield step("No orbit crosses a line on which {} is zero.", listed(certificate.axes, " or "))
    for part in certificate.parts:
        yield step("Consider the region {}.", part.region)
        yield from dulac(part, setting) if isinstance(part, Dulac) else no_cycles(part, setting)


def _axes(setting: Setting) -> Generator[Item, None, list[int]]:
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


def _invasions(setting: Setting, absent: list[int], among: Formula = TRUE) -> Iterator[Needed]:
    """At each boundary equilibrium, some absent species has a positive growth rate per head."""
    variables, nought = setting.model.variables, Ratio.number(0)
    for piece, formula in setting.equilibria(setting.domain & any_of(map(zero, setting.states))) if absent else ():
        for zeros in product((True, False), repeat=len(absent)):
            gone = [i for i, is_zero in zip(absent, zeros, strict=True) if is_zero]
            where = formula & among & all_of((zero if i in gone else nonzero)(setting.states[i]) for i in absent)
            if simplify(where) is not FALSE:
                rates = {_invasion_label(i): restrict(piece.jacobian[i][i], {variables[i]: nought}) for i in gone}
                options = tuple((label, rate, POSITIVE) for label, rate in rates.items())
                yield Needed(where, options, rates, ("Take a boundary equilibrium with",))


def _naming_invasions(setting: Setting, absent: list[int]) -> Iterator[Step]:
    if absent:
        rates = (
            Equation(_invasion_label(i), Rate(v) / v) for i, v in enumerate(setting.model.variables) if i in absent
        )
        yield step("An absent species invades where its growth rate per head is positive. Write {}.", listed(rates))


def _invasion_label(index: int) -> Label:
    return Label(f"rho{index + 1}", rf"\rho_{{{index + 1}}}")


def _linear_type(equilibria: Formula, piece: Piece, trace: Signs) -> Iterator[Needed]:
    """A sink, or with a positive trace a source."""
    spectrum = Spectrum.of_matrix(piece.jacobian)
    yield Needed.sign(equilibria, labels.TRACE, spectrum.trace, trace, AT_REST)
    if spectrum.size == 2:
        yield Needed.sign(equilibria, labels.DET, spectrum.det, POSITIVE, AT_REST)


def permanence(certificate: Permanence, setting: Setting) -> Rule:
    """Hutson's theorem, with a product of powers of the states as the average Lyapunov function.

    In the plane every orbit on an axis tends to an equilibrium, and one invading species at each gives the powers.
    The field is Lipschitz on the closed domain, orbits end up in a bounded set, and each axis is invariant or is
    crossed inward.
    """
    absent = yield from _axes(setting)
    invasions = list(_invasions(setting, absent))
    yield from (invasion.formula for invasion in invasions)  # first, as this is what usually fails
    yield from trapping(certificate.trapping, setting)
    if absent:
        yield from _naming_invasions(setting, absent)
        yield from invasions
        yield step("At every boundary equilibrium, then, some absent species grows when it is rare.")
    elif setting.model.domain == "positive":
        yield step("The field points inward on the boundary, except perhaps at an origin that orbits leave.")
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
    Then there is one equilibrium, and the closed orbits are nested. In an analytic field they are finitely many, and
    since orbits move outward inside them and inward outside, one attracts from both sides.
    """
    yield FALSE if len(setting.model.variables) == 2 else TRUE
    yield from polyhedral(setting, setting.inside.strict())
    for piece, formula in setting.equilibria(setting.inside):
        yield formula & ~piece.interior
        yield from _linear_type(formula, piece, POSITIVE)
    yield step("So every equilibrium in the interior repels.")
    yield from _kept_inside(certificate.permanence, setting)
    if certificate.is_stable:
        piece, *others = setting.model.pieces
        yield TRUE if others else setting.inside & ~piece.analytic()
    sentence = (
        "Orbits from the interior end up in a compact set whose equilibria all repel. So by the Poincaré–Bendixson "
        "theorem, each one that moves tends to a closed orbit.{}"
    )
    remark = " As the field is analytic, these are finitely many, and one attracts." * certificate.is_stable
    yield step(sentence, remark, basis="theorem")


def interior_attractor(certificate: InteriorAttractor, setting: Setting) -> Rule:
    """With det > 0 the equilibrium attracts, repels or is a center, and only the first is left.

    It is the only one in the interior, orbits end up in a compact part of that, and Dulac's criterion holds there.
    """
    assert setting.equilibrium is not None
    yield ~restrict_formula(setting.inside & state_domain(setting.model), setting.equilibrium)
    yield from polyhedral(setting, setting.inside)
    yield step("First, {} is positive at every interior equilibrium.", labels.DET)
    for piece, formula in setting.equilibria(setting.inside):
        yield Needed(formula & ~setting.at_equilibrium(), is_implied=True)
        yield Needed.sign(formula, labels.DET, Spectrum.of_matrix(piece.jacobian).det, POSITIVE, AT_REST)
    yield from _kept_inside(certificate.permanence, setting)
    yield step(
        "The indices of the interior equilibria then add up to 1. Each has the index 1, as its determinant is "
        "positive, so there is exactly one.",
        basis="theorem",
    )
    yield FALSE if certificate.dulac.region is sp.true else TRUE
    yield from dulac(certificate.dulac, setting)
    yield step(
        "Green's theorem rules out a loop of orbits in the same way. So by the Poincaré–Bendixson theorem every orbit "
        "tends to the equilibrium.",
        basis="theorem",
    )


def boundary_attractor(certificate: BoundaryAttractor, setting: Setting) -> Rule:
    """An orbit that came back near a regular point would surround an interior equilibrium. So each limit set is made
    of boundary equilibria, and one that can be invaded is no limit. In one dimension the equilibrium may be
    interior."""
    yield from polyhedral(setting, setting.inside)
    for piece, formula in setting.equilibria(setting.domain):
        yield formula & setting.at_equilibrium() & ~piece.interior
        yield from _linear_type(formula & setting.at_equilibrium(), piece, NEGATIVE)
        others = ~setting.at_equilibrium() if len(piece.variables) == 1 else TRUE
        yield Needed(formula & setting.inside & others, opening=("Suppose that an interior equilibrium has",))
    absent = yield from _axes(setting)
    yield from _naming_invasions(setting, absent)
    yield from _invasions(setting, absent, ~setting.at_equilibrium())
    yield ~restrict_formula(setting.domain, setting.equilibrium or {})
    yield from trapping(certificate.trapping, setting)
    yield step(
        "The equilibrium is stable, there is no other in the interior, "
        "and each other one on the boundary can be invaded.",
    )
    yield step(
        "So there is no closed orbit or loop, and by the Poincaré–Bendixson theorem every orbit tends to the "
        "equilibrium.",
        basis="theorem",
    )
