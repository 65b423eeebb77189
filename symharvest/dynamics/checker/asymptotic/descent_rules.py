"""Functions that never increase along orbits: Lyapunov functions, first integrals, and ratios that fall to zero."""

from collections.abc import Generator, Iterator

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import determinant, dot
from symharvest.algebra.exact.ratio import NOUGHT, Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    continuous,
    derivative,
    differentiable,
    in_roots,
    restrict,
    restrict_formula,
)
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    ZERO,
    Formula,
    all_of,
    any_of,
    nonnegative,
    nonpositive,
    nonzero,
    positive,
    zero,
)
from symharvest.derivation.blocks import Equation, Label, equations, listed, step, text
from symharvest.dynamics.checker.asymptotic.knowledge import OMEGA, Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import Collapse, Decline, Descent, Sublevel
from symharvest.dynamics.checker.hypotheses import (
    W_RATE,
    Item,
    Rule,
    W,
    is_convex,
    kept_positive,
    piecewise_smooth,
    region_formula,
)
from symharvest.dynamics.checker.lyapunov_rule import V_RATE, Shifted, V
from symharvest.dynamics.checker.needed import AT_LEAST, AT_MOST, Needed
from symharvest.dynamics.checker.region_rules import trapping
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import domain_interior, fixed_values, signed_states
from symharvest.model.pieces import along


def gradient(function: sp.Expr, setting: Setting) -> tuple[Ratio, list[Ratio], Formula]:
    """The function, its slopes, and where it is smooth."""
    convert, variables = Converter(fixed_values(setting.model)), setting.model.variables
    value = convert(function)
    return value, [derivative(value, v) for v in variables], convert.defined & differentiable(value, variables)


def _barriers(slopes: list[Ratio], setting: Setting) -> Generator[Item, None, list[sp.Symbol]]:
    """The states at whose zero the function tends to +∞. It is a Lipschitz function plus a term in each of these."""
    model, found = setting.model, []
    domain = setting.domain if is_convex(setting, setting.domain) else signed_states(model)
    yield "that the function is continuous up to the boundary, or tends to +∞ there"
    for variable, slope in zip(model.variables, slopes, strict=True):
        state = Ratio.generator(variable)
        order = -min(0, dict(slope.factors()[1]).get(state, 0)) if model.domain == "positive" else 0
        for power in range(order, 0, -1):
            coefficient = restrict(slope * state**power, {variable: NOUGHT})
            yield TRUE if setting.has_state(coefficient) else ~continuous(coefficient)
            yield nonnegative(coefficient) if power == order else FALSE
            slope -= coefficient / state**power
        yield domain & ~continuous(slope)
        found += [variable] * bool(order)
    return found


def _proper(slopes: list[Ratio], setting: Setting) -> Rule:
    """It is a positive definite quadratic, or a sum of terms in one state each that grow at least as a logarithm."""
    variables = setting.model.variables
    yield "that orbits are bounded, by a trapping region or since the function grows in every direction"
    hessian = [[derivative(slope, v) for v in variables] for slope in slopes]
    if not any(setting.has_state(entry) for row in hessian for entry in row):
        minors = [determinant([row[:k] for row in hessian[:k]]) for k in range(1, len(variables) + 1)]
        if is_empty(setting.assumed & ~all_of(map(positive, minors))):
            return
    for variable, slope in zip(variables, slopes, strict=True):
        if any(g != variable and g.has(*variables) for g in slope.degrees):
            yield TRUE
        above, below = slope.numerator.coefficients(variable), slope.denominator.coefficients(variable)
        excess = len(above) - len(below)
        is_growing = excess >= -1 and (setting.model.domain == "positive" or excess % 2)
        yield nonpositive(above[-1] * below[-1]) if is_growing else TRUE


def descent(lemma: Descent, known: Knowledge) -> Rule:
    """LaSalle's principle. If V' <= 0 on a compact invariant set, then each orbit in it comes from and goes to whole
    orbits on which V' = 0. If V has one value on all of those, it is constant on the set.

    Either V is smooth on Ω and V' <= 0 there. Or V' <= 0 in the whole interior, and V tends to +∞ wherever it has no
    limit, so that orbits keep away from there. The field is piecewise smooth on what is left.
    """
    setting, model = known.setting, known.setting.model
    center, solved = dict(lemma.center), dict(lemma.solved)
    yield (
        TRUE
        if any(map(setting.has_state, (*center.values(), *solved.values()))) or solved.keys() & {*model.variables}
        else FALSE
    )
    yield FALSE if center.keys() <= {*model.variables} else TRUE
    yield ~all_of(map(continuous, (*center.values(), *solved.values())))
    yield from (nonzero(Ratio.generator(name) - value) for name, value in solved.items())
    value, slopes, smooth = gradient(lemma.function, setting)
    yield step("Consider the function", show=[Equation(V, lemma.function)])
    place = within = known.formula
    is_on_omega = known.is_bounded and is_empty(setting.assumed & place & ~smooth)
    if not is_on_omega:
        yield "that the function is smooth in the interior"
        yield setting.inside & ~smooth
        barriers = yield from _barriers(slopes, setting)
        yield from () if known.is_bounded else _proper(slopes, setting)
        is_kept = len(kept_positive(setting)) == len(model.variables) or model.domain == "real"
        yield (
            FALSE
            if is_kept and {*barriers} <= center.keys() and (known.is_bounded or len(center) == len(slopes))
            else TRUE
        )
        yield ~all_of(positive(center[v]) for v in barriers)
        place, within = setting.inside, within & all_of(positive(Ratio.generator(v)) for v in barriers)
        yield within & ~smooth
    yield "that the field is piecewise smooth wherever the function is finite"
    yield from piecewise_smooth(setting, within)
    fixed = known.solved if is_on_omega else {}
    if solved:
        yield step(
            "At the equilibrium we have {}.", listed(equations({p: readable.tidy(v) for p, v in solved.items()}))
        )
    yield "that the function never increases along orbits"
    flat = []
    for piece in model.pieces:
        change = restrict(restrict(dot(slopes, piece.field), fixed), solved)
        parts = yield from _falling(lemma, change, (place | within) & piece.closure, place & piece.closure, setting)
        flat.append(piece.closure & all_of(parts))
    if not is_on_omega and barriers:
        yield step(
            "So {}, and as {} is infinite where {} is zero, orbits keep away from there.",
            V_RATE <= 0,
            V,
            listed(barriers, " or "),
        )
    yield "that the function is constant along no other orbit"
    yield from _pinned(center, known, within & any_of(flat))
    yield TRUE if setting.has_state(restrict(restrict(value, center), known.after(lemma).solved)) else FALSE
    found = listed(equations({v: readable.tidy(c) for v, c in center.items()}))
    yield step("By LaSalle's principle, on {} we have {}.", OMEGA, found, basis="theorem")


def _falling(
    lemma: Descent, change: Ratio, widest: Formula, place: Formula, setting: Setting
) -> Generator[Item, None, list[Formula]]:
    """Each part of the rate is at most zero in the place, and so by continuity in the widest one. Returns what holds
    where the rate is zero."""
    if lemma.means:
        yield from _balanced(lemma, widest, setting)
    means = [weight * (1 - ratio) for weight, ratio in lemma.means]
    rest = change - sum((*means, *lemma.parts), NOUGHT)
    parts = [part for part in (*lemma.parts, rest) if not part.is_zero]
    names = (
        [Label(f"G{k}", f"G_{{{k}}}") for k in range(1, len(parts) + 1)] if len(parts) + len(means) > 1 else [V_RATE]
    )
    if names != [V_RATE]:
        terms = (sp.Mul(readable.tidy(a), 1 - readable.tidy(ratio), evaluate=False) for a, ratio in lemma.means)
        yield step("Along orbits,", show=[Equation(V_RATE, sp.Add(*terms, *names, evaluate=False))])
    if lemma.means:
        sentence = (
            "Each term a(1 - M) has a > 0 and M > 0, and the product of the powers M^a is 1. By the inequality of the "
            "weighted means their sum is at most zero, with equality only where each M is 1."
        )
        yield step(sentence, basis="theorem")
    for name, part in zip(names, parts, strict=False):
        yield widest & ~continuous(part)
        yield Shifted(place, ((name, part, AT_MOST),), {name: part}, setting=setting, center=dict(lemma.center))
    return [*(zero(ratio - 1) for _, ratio in lemma.means), *map(zero, parts)]


def _balanced(lemma: Descent, place: Formula, setting: Setting) -> Iterator[Formula]:
    """Σ a log M = 0, since each M is 1 at the center and the exponents of each factor cancel. And 1 - M <= -log M."""
    exponents: dict[Ratio, Ratio] = {}
    for weight, ratio in lemma.means:
        yield TRUE if setting.has_state(weight) else ~(continuous(weight) & positive(weight))
        yield place & ~(continuous(ratio) & positive(ratio))
        yield FALSE if restrict(ratio, dict(lemma.center)) == 1 else TRUE
        for factor, power in (pair for pair in ratio.factors()[1] if setting.has_state(pair[0])):
            at_center = restrict(factor, dict(lemma.center))
            yield TRUE if setting.has_state(at_center) else ~(continuous(at_center) & nonzero(at_center))
            exponents[factor] = exponents.get(factor, NOUGHT) + weight * power
    yield FALSE if all(exponent.is_zero for exponent in exponents.values()) else TRUE


def _pinned(center: dict[sp.Expr, Ratio], known: Knowledge, flat: Formula) -> Rule:
    """On a whole orbit with V' = 0, a state that must keep its value has the rate zero, which may pin another."""
    setting, left = known.setting, list(center)
    opening = text("On a whole orbit along which {} is constant, we have", V)

    def pin(variable: sp.Expr, place: Formula) -> Needed:
        offset = Ratio.generator(variable) - center[variable]
        return Shifted(place, ((readable.tidy(offset), offset, ZERO),), {}, opening, setting=setting, center=center)

    while left:
        options = ((v, pin(v, place)) for place in (flat, flat & known.tangency) for v in left)
        if (found := next((own for own in options if is_empty(setting.assumed & own[1].formula)), None)) is None:
            yield pin(left[0], flat & known.tangency)
            yield TRUE
            return
        yield found[1]
        left.remove(found[0])
        state = Ratio.generator(found[0])
        flat &= zero(state - center[found[0]]) & known.at_rest(state)


def sublevel(certificate: Sublevel, setting: Setting) -> Rule:
    """An orbit stays in the sublevel set of its start, and that is bounded. Orbits stay in the interior."""
    model = setting.model
    _, slopes, smooth = gradient(certificate.function, setting)
    yield FALSE if model.domain == "real" or len(kept_positive(setting)) == len(model.variables) else TRUE
    yield "that the function and the field are smooth in the interior"
    yield setting.inside & ~smooth
    yield from piecewise_smooth(setting, setting.inside)
    yield from _barriers(slopes, setting)
    yield from _proper(slopes, setting)
    yield step("Consider the function", show=[Equation(V, certificate.function)])
    yield "that the function never increases along orbits"
    for piece in model.pieces:
        yield Needed.sign(setting.inside & piece.closure, V_RATE, dot(slopes, piece.field), AT_MOST)
    yield step("It is bounded below, and grows without bound with each state. So every orbit is bounded.")


def decline(certificate: Decline, setting: Setting) -> Rule:
    """A compact set of positive states meets a bounded range of values, and an orbit that starts below it stays below.

    The function and the field are smooth in the interior. Along the segment on which the other states are 1, the
    elasticity in the one state has a positive limit at zero.
    """
    yield from _declining(certificate, setting)
    sentence = (
        "It tends to {} with {}, and is bounded away from that on a compact set of positive states. So no such set is "
        "reached by every orbit."
    )
    yield step(sentence, -sp.oo if certificate.level is None else sp.S.Zero, certificate.state)


def _declining(certificate: Decline, setting: Setting) -> Rule:
    model, function, level = setting.model, certificate.function, certificate.level
    state, others = Ratio.generator(certificate.state), _others_at_one(certificate, setting)
    yield FALSE if model.domain == "positive" else TRUE
    yield setting.inside & ~(
        differentiable(function, model.variables) & (TRUE if level is None else positive(function))
    )
    yield from piecewise_smooth(setting, setting.inside)
    yield positive(state) & nonnegative(1 - state) & ~restrict_formula(domain_interior(model), others)
    elasticity = derivative(function, certificate.state) * state / (1 if level is None else function)
    along_segment, at_zero = in_roots(restrict(elasticity, others)), {certificate.state: NOUGHT}
    limit = restrict(along_segment, at_zero)
    yield zero(restrict(along_segment.denominator, at_zero))  # it may have cancelled from the limit
    yield ~(continuous(limit) & positive(limit))
    yield FALSE if level is None else TRUE if setting.has_state(level) else ~(continuous(level) & positive(level))
    yield step("Let {}.", Equation(W, readable.tidy(function) if level is not None else function.expanded()))
    for piece in model.pieces:
        where = setting.inside & piece.closure & (TRUE if level is None else nonnegative(level - function))
        yield Needed.sign(where, W_RATE, along(piece, function), AT_MOST)
    yield step("So {} never increases{}.", W, "" if level is None else text(" below {}", readable.tidy(level)))


def _others_at_one(certificate: Decline, setting: Setting) -> dict[sp.Expr, Ratio]:
    return {v: Ratio.number(1) for v in setting.model.variables if v != certificate.state}


def collapse(certificate: Collapse, setting: Setting) -> Rule:
    """A positive function cannot fall at a fixed speed for ever, so the orbit leaves the interior in a finite time.

    It is bounded, and no other state reaches zero. It starts in the region, which has no point where this state is
    zero.
    """
    own, speed, model = certificate.decline, certificate.speed, setting.model
    state, region = Ratio.generator(own.state), region_formula(setting, certificate.region)
    is_fit = {*model.variables} - {own.state} <= {*kept_positive(setting)} and not model.region
    if own.level is None or setting.has_state(speed) or not is_fit:
        yield TRUE
        return
    yield setting.domain & zero(state) & (~(~region).surely() | ~all_of(piece.defined for piece in model.pieces))
    yield positive(state) & nonnegative(1 - state) & ~restrict_formula(region.surely(), _others_at_one(own, setting))
    yield ~(continuous(speed) & positive(speed))
    yield from trapping(certificate.trapping, setting)
    yield from _declining(own, setting)
    for piece in model.pieces:
        change, where = along(piece, own.function), setting.inside & nonnegative(own.level - own.function)
        margin = (-readable.tidy(speed) - W_RATE, -speed - change, AT_LEAST)
        yield Needed(where & piece.closure, (margin,), {W_RATE: change})
    sentence = "Once {} is below {}, it falls at least at the speed {}, so {} reaches zero in a finite time."
    yield step(sentence, *map(readable.tidy, (own.function, own.level, speed)), own.state)
