"""The rules on regions that hold in any dimension: orbits stay in one, end up in one, or escape through one."""

import itertools
from collections.abc import Sequence

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    derivative,
    differentiable,
    restrict_formula,
)
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    AnyOf,
    Formula,
    all_of,
    any_of,
    negative,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Equation, Label, Rate, listed, step, text
from symharvest.dynamics.checker.certificates import Escape, Invariant, Trapping
from symharvest.dynamics.checker.hypotheses import (
    NO_CROSSING,
    W_RATE,
    Rule,
    W,
    is_convex,
    is_linear,
    kept_positive,
    lipschitz,
    piecewise_smooth,
    positivity,
    reachable,
    region_formula,
    region_limits,
    stopped_at_zero,
    walls,
)
from symharvest.dynamics.checker.needed import AT_LEAST, Needed
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import (
    domain_interior,
    fixed_values,
    gaps,
    unmodelled,
)
from symharvest.model.pieces import along
from symharvest.model.sliding import may_jump

WALL, WALL_RATE = Label("g", "g"), Label("g'", "g'")


def invariant(certificate: Invariant, setting: Setting, *, across_jumps: bool = False) -> Rule:
    """Nagumo's theorem. An orbit from the interior may reach an axis, so all of this is asked there too.

    The region is where some functions are all positive or non-negative, or is a union of closed sets of that kind. It
    is defined wherever an orbit can be, and on its closure the field is Lipschitz. In each part the walls are all
    linear, or their gradients and those of the axes are independent where they meet. On each wall the field points
    inward or along it, except strictly inside another part. One polyhedron may also be invariant `across_jumps`.
    """
    region = region_formula(setting, certificate.region)
    if not is_convex(setting, setting.domain & region.surely()):
        setting = setting.without_region
    kept, states = kept_positive(setting), setting.model.variables
    reach, signs = reachable(setting, kept), all_of(positive(Ratio.generator(v)) for v in kept)
    parts = _union(simplify(region.surely(), Known(simplify(setting.assumed & signs))), setting)
    every = [walls(setting, part, signs) for part in parts]
    if None in every or (len(parts) > 1 and any(part != part.closed() for part in parts)):
        yield TRUE
        return
    yield reach & ~(region | ~region).surely()
    if every != [walls(setting, region.surely(), TRUE)] and (
        used := [v for v in states if v in kept and certificate.region.has(v)]
    ):
        yield from positivity(setting, used)
    for part, own in zip(parts, every, strict=True):
        own = own or []
        for variable in (v for v in states if v not in kept and Ratio.generator(v) in own and len(parts) == 1):
            is_closed = not is_empty(setting.assumed & part & zero(Ratio.generator(variable))) and part == part.closed()
            if is_closed and is_empty(setting.assumed & stopped_at_zero(setting, variable, reach)):
                own.remove(Ratio.generator(variable))
                yield step(NO_CROSSING, variable, Rate(variable))
        elsewhere = any_of(other.strict() for other in parts if other is not part)
        is_polyhedron = len(parts) == 1 and all(is_linear(setting, wall) for wall in own)
        within = reach & (part if len(parts) > 1 else TRUE) & all_of(map(nonnegative, own))
        if across_jumps and is_polyhedron and own and may_jump(setting.model):
            yield from _inward_at_jumps(setting, own, within)
        elif own:
            yield from lipschitz(setting, within)
        yield from _inward(setting, own, kept, within, elsewhere)
    yield step("So no orbit leaves the region while it is in the domain (Nagumo's theorem).", basis="theorem")


def _union(region: Formula, setting: Setting) -> list[Formula]:
    """As a union of intersections, if that takes one choice among states."""
    choices = [p for p in region.conjuncts if isinstance(p, AnyOf) and any(map(setting.has_state, p.polynomials))]
    common = all_of(part for part in region.conjuncts if part not in choices)
    return [common & option for option in choices[0].parts] if len(choices) == 1 else [region]


def _inward_at_jumps(setting: Setting, own: list[Ratio], within: Formula) -> Rule:
    """Near a point of a wall on a switching line, each adjacent field must keep the region on its own. So it points
    strictly inward at that point, or else outward nowhere on that wall."""
    yield from piecewise_smooth(setting, within)
    for wall, piece in itertools.product(own, setting.model.pieces):
        change, face = along(piece, wall), within & zero(wall)
        if not is_empty(setting.assumed & face & (~piece.smooth | negative(change))):
            others = any_of(other.closure for other in setting.model.pieces if other is not piece)
            yield face & piece.closure & others & ~positive(change)
    sentence = "Where a switching line meets a wall, each side points strictly inward, or outward nowhere on that wall."
    yield step(sentence)


def _inward(setting: Setting, own: list[Ratio], kept: Sequence[sp.Symbol], within: Formula, elsewhere: Formula) -> Rule:
    gradients = [[derivative(wall, v) for v in setting.model.variables] for wall in own]
    if all(is_linear(setting, wall) for wall in own):
        yield any_of(zero(wall) & all_of(map(zero, gradient)) for wall, gradient in zip(own, gradients, strict=True))
    else:
        yield within & ~all_of(differentiable(wall, setting.model.variables) for wall in own)
        is_open = setting.model.domain == "positive"
        faces = [*own, *(Ratio.generator(v) for v in setting.model.variables if is_open and v not in kept)]
        multipliers = [Ratio.generator(sp.Symbol(f"multiplier {i}")) for i in range(len(faces))]
        active = all_of(zero(m * face) for m, face in zip(multipliers, faces, strict=True))
        dependent = all_of(zero(dot(multipliers, [derivative(f, v) for f in faces])) for v in setting.model.variables)
        yield within & ~elsewhere & active & dependent & any_of(map(nonzero, multipliers))
    for wall in own:
        yield step("The region has the wall {}, with {}.", sp.Ge(WALL, 0), Equation(WALL, readable.tidy(wall)))
        for piece in setting.model.pieces:
            on_it = within & ~elsewhere & piece.closure & zero(wall)
            yield Needed.sign(on_it, WALL_RATE, along(piece, wall), AT_LEAST, "Take a point on it, so that")
    if own:
        yield step("On each wall the field points inward or along it.")


def trapping(certificate: Trapping, setting: Setting) -> Rule:
    """W' + cW <= A with c > 0 keeps W below max(W(0), A/c), and gives lim sup W <= A/c.

    W is a sum of states, or of their squares in the real domain, with positive weights. The sums cover every state.
    The field has a value throughout the interior. The inequality holds there, and so by continuity on the axes,
    except in a piece that holds only on an axis: there it is asked for apart, if an orbit can get there.
    """
    model = setting.model
    reach = reachable(setting, kept_positive(setting)) if len(model.pieces) > 1 else setting.inside
    covered = set(region_limits(setting))
    introduced: set[sp.Expr] = set()
    has_zero_limit = not is_empty(setting.assumed & ~all_of(map(positive, region_limits(setting).values())))
    degree = 1 if model.domain == "positive" else 2
    for bound in certificate.bounds:
        convert = Converter(fixed_values(model))
        function, decay, ceiling = map(convert, (bound.function, bound.decay, bound.ceiling))
        caps = {variable: Ratio.generator(cap) for variable, cap in bound.caps}
        taken = {*model.variables, *model.parameters, *(s for p in setting.assumed.polynomials for s in p.symbols)}
        if (
            any(map(setting.has_state, (function.denominator, decay, ceiling)))
            or not caps.keys() <= covered
            or len({cap for _, cap in bound.caps}) < len(bound.caps)
            or taken & {cap for _, cap in bound.caps}
            or function.symbols & {cap for _, cap in bound.caps}
        ):
            yield TRUE
        weights = by_monomial(function, model.variables)
        if not all(len(m) == 1 and m[0][0] in model.variables and m[0][1] == degree for m in weights):
            yield TRUE
        capped = all_of(map(positive, caps.values()))
        yield capped & ~(convert.defined & all_of(map(positive, [decay, *weights.values()])))
        below = capped & all_of(nonnegative(cap - Ratio.generator(v) ** degree) for v, cap in caps.items())
        for variable, cap in (pair for pair in bound.caps if pair[1] not in introduced):
            introduced.add(cap)
            yield step(
                "Take any {} above the bound that this gives for {}, which then ends up below it.",
                cap,
                variable**degree,
            )
        yield step("Let {}.", Equation(W, bound.function))
        top = bound.ceiling if bound.majorant is None else bound.majorant
        for piece in model.pieces:
            yield setting.inside & piece.closure & ~piece.defined
            change = along(piece, function)
            margin = (
                top - bound.decay * bound.function - W_RATE,
                convert(top) - decay * function - change,
                AT_LEAST,
            )
            on_axes = reach & ~setting.inside & piece.region & piece.defined if reach != setting.inside else FALSE
            yield Needed(below & setting.inside & piece.closure, (margin,), {W_RATE: change})
            yield Needed(below & on_axes, (margin,)).formula
        if bound.majorant is not None:
            yield capped & ~convert.defined
            yield from _below_ceiling(convert(top), ceiling, capped, setting)
        covered |= {monomial[0][0] for monomial in weights}
        at_zero = all_of(map(nonnegative, caps.values())) & ~capped  # the bound that a cap tends to may be zero
        yield at_zero & ~nonzero(decay.numerator * decay.denominator * ceiling.denominator) if has_zero_limit else FALSE
        has_zero_limit = has_zero_limit or not is_empty(setting.assumed & capped & ~positive(ceiling))
        limits = [sp.Le(v**degree, cap, evaluate=False) for v, cap in bound.caps]
        inequality = sp.Le(W_RATE, bound.ceiling - bound.decay * W, evaluate=False)
        yield step("{}", text("So wherever {},", listed(limits)) if limits else "Hence", show=[inequality])
    yield (setting.inside & gaps(model)) | (setting.domain & unmodelled(model))
    yield FALSE if covered == {*model.variables} else TRUE
    if not certificate.bounds:
        yield step("The region is bounded.")
        return
    yield step(
        "By comparison, every orbit is bounded and approaches the region",
        show=trapping_inequalities(certificate, setting),
        basis="theorem",
    )


def peak(gain: Ratio, damping: Ratio, degree: int) -> Ratio:
    """A bound for a polynomial in u >= 0 with the leading term -qu^n and no constant, whose other coefficients are not
    negative and add up to p. For n = 2 it is p²/4q. Otherwise the leading term wins beyond u = 1 + p/q."""
    return gain**2 / (4 * damping) if degree == 2 else gain * (1 + gain / damping) ** (degree - 1)


def _below_ceiling(majorant: Ratio, ceiling: Ratio, where: Formula, setting: Setting) -> Rule:
    variables, nought = setting.model.variables, Ratio.number(0)
    terms = by_monomial(majorant, variables)
    is_separable = all(len(m) == 1 and m[0][0] in variables for m in terms if m)
    if setting.model.domain != "positive" or setting.has_state(majorant.denominator) or not is_separable:
        yield TRUE
        return
    top = terms.get((), nought)
    for variable in (v for v in variables if majorant.degree(v)):
        *lower, lead = majorant.coefficients(variable)[1:]
        yield where & ~(negative(lead) & all_of(map(nonnegative, lower)))
        top += (highest := peak(gain := sum(lower, nought), -lead, len(lower) + 1))
        if len(lower) > 1:
            sentence = "The terms in {} have a negative sum beyond {}, and up to there their sum is at most {}."
            yield step(sentence, variable, readable.tidy(1 - gain / lead), readable.tidy(highest))
        else:
            yield step("The terms in {} add up to at most {}.", variable, readable.tidy(highest))
    yield where & negative(ceiling - top)


def trapping_inequalities(certificate: Trapping, setting: Setting) -> list[sp.Basic]:
    limits = region_limits(setting)
    inequalities = []
    for bound in certificate.bounds:
        convert = Converter({**fixed_values(setting.model), **{cap: limits[v] for v, cap in bound.caps}})
        level = convert(bound.ceiling) / convert(bound.decay)
        inequalities.append(sp.Le(bound.function, readable.tidy(level), evaluate=False))
        for monomial, weight in by_monomial(convert(bound.function), setting.model.variables).items():
            limits.setdefault(monomial[0][0], level / weight)
    return inequalities


def escape(certificate: Escape, setting: Setting) -> Rule:
    """The least of some linear functions grows at a fixed rate once it is at a level, in an invariant region.

    The field is Lipschitz, the orbit stays in the domain, and its start is in the interior, the region and above
    the level. Then the orbit is unbounded, whether or not it lasts for all time.
    """
    model, convert = setting.model, Converter(fixed_values(setting.model))
    functions, level, speed = (
        list(map(convert, certificate.functions)),
        *map(convert, (certificate.level, certificate.speed)),
    )
    start = dict(zip(model.variables, map(convert, certificate.start), strict=True))
    is_fixed = not any(map(setting.has_state, (level, speed, *start.values(), *(f.denominator for f in functions))))
    yield FALSE if functions and is_fixed and all(is_linear(setting, f) for f in functions) else TRUE
    region = region_formula(setting, certificate.region)
    above = setting.inside & all_of(nonnegative(f - level) for f in functions)
    yield ~(
        convert.defined & positive(speed) & restrict_formula(above & domain_interior(model) & region.surely(), start)
    )
    within = above & region.possibly()
    yield from lipschitz(setting, within)
    for function, piece in itertools.product(functions, model.pieces):
        is_least = all_of(nonnegative(other - function) for other in functions)
        change, label = along(piece, function), Label("F'", "F'")
        yield step("Let {}.", Equation(Label("F", "F"), function.expanded()))
        margin = (label - certificate.speed, change - speed, AT_LEAST)
        yield Needed(within & piece.closure & is_least, (margin,), {label: change})
    yield from positivity(setting, model.variables) if model.domain == "positive" else ()
    if certificate.region is not sp.true:
        yield step("Consider the region {}.", certificate.region)
        yield from invariant(Invariant(certificate.region), setting)
    yield step(
        "Once {} is at least {}, as it is at {}, it grows at a rate of at least {}, without bound.",
        sp.Min(*certificate.functions),
        certificate.level,
        sp.Tuple(*certificate.start),
        certificate.speed,
    )
