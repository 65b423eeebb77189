"""Uniqueness and existence of a closed orbit, through the Liénard form u' = φ(v) - F(u), v' = -g(u), with f = F'."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.conversion import Converter, derivative, restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    has_sign,
    negative,
    nonnegative,
    nonzero,
    positive,
    zero,
)
from symharvest.derivation.blocks import Compound, Equation, Label, Rate, step
from symharvest.dynamics.checker.certificates import Dulac
from symharvest.dynamics.checker.cycles.counting_certificates import FewCycles, Lienard, Oscillator
from symharvest.dynamics.checker.hypotheses import Item, Rule, lipschitz, restricted
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.planar_rules import dulac, planar_region, possible_centers
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.local import labels
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import fixed_values
from symharvest.model.pieces import along

DAMPING, FORCE, DRAG, QUOTIENT, SLOPE = (Label(letter, letter) for letter in "fgqRD")
FORCE_SLOPE, QUOTIENT_SLOPE = (Compound("#1'", "#1'", label) for label in (FORCE, QUOTIENT))
_SPEED = sp.Symbol("the speed")
_TRACES = {
    NEGATIVE: "negative",
    ZERO: "zero",
    POSITIVE: "positive",
    NEGATIVE | ZERO: "not positive",
    POSITIVE | ZERO: "not negative",
}


@dataclass(frozen=True)
class Affine:
    """x' = a + by, where a and b are functions of x."""

    x: sp.Symbol
    y: sp.Symbol
    a: Ratio
    b: Ratio
    other: Ratio  # y'


def affine_form(setting: Setting, x: sp.Symbol) -> Affine | None:
    model = setting.model
    if len(model.variables) != 2 or len(model.pieces) != 1 or x not in model.variables:
        return None
    index = model.variables.index(x)
    y, rate = model.variables[1 - index], model.pieces[0].field[index]
    b = derivative(rate, y)
    a = rate - b * Ratio.generator(y)
    return None if b.is_zero or y in a.symbols | b.symbols else Affine(x, y, a, b, model.pieces[0].field[1 - index])


def second_order(form: Affine, setting: Setting) -> tuple[Ratio, Ratio, Ratio] | None:
    """g, f and q in x'' + qx'² + fx' + g = 0."""
    change = along(setting.model.pieces[0], form.a + form.b * Ratio.generator(form.y))
    if form.y in change.denominator.symbols or any(g != form.y and g.has(form.y) for g in change.degrees):
        return None
    terms = (-change).substitute({form.y: (Ratio.generator(_SPEED) - form.a) / form.b}).coefficients(_SPEED)
    g, f, q = (*terms, change * 0, change * 0)[:3]
    return (g, f, q) if len(terms) <= 3 else None


def _stating(form: Affine, g: Ratio, f: Ratio, q: Ratio) -> Rule:
    named = {DAMPING: f, FORCE: g} | ({} if q.is_zero else {DRAG: q})
    drag = " + #4*#1'^2" * (not q.is_zero), " + #4 {#1}'^2" * (not q.is_zero)
    left = Compound(
        f"#1''{drag[0]} + #2*#1' + #3", f"{{#1}}''{drag[1]} + #2 {{#1}}' + #3", form.x, DAMPING, FORCE, DRAG
    )
    shown = [Equation(name, readable.tidy(value)) for name, value in named.items()]
    yield step("Eliminating {} gives {}, with", form.y, Equation(left, sp.S.Zero), show=shown)


def zhang(certificate: Lienard, setting: Setting) -> Rule:
    """Zhang's theorem. If ug > 0, φ increases, f(0) < 0, and f/g never decreases on either side of 0, then there is at
    most one closed orbit, and it attracts. The field is analytic, and no closed orbit reaches the limit."""
    form, whole, center = affine_form(setting, certificate.state), setting.without_region, setting.equilibrium
    if form is None or center is None or certificate.side not in (1, -1):
        yield TRUE
        return
    x, piece, side = Ratio.generator(form.x), setting.model.pieces[0], certificate.side
    strip = positive(x) if setting.model.domain == "positive" else TRUE
    yield whole.inside & ~piece.analytic()
    if certificate.limit is not None:
        limit = (convert := Converter(fixed_values(setting.model)))(certificate.limit)
        yield TRUE if setting.has_state(limit) else ~convert.defined
        rate = form.a + form.b * Ratio.generator(form.y)
        yield Needed.sign(whole.inside & nonnegative(x - limit), Compound("#1'", "{#1}'", form.x), rate, NEGATIVE)
        yield step("So a closed orbit has {} throughout.", sp.Lt(form.x, certificate.limit, evaluate=False))
        strip &= negative(x - limit)
    yield ~restrict_formula(strip & whole.inside, center)
    yield from (nonzero(restrict(rate, center)) for rate in piece.field)
    yield strip & zero(form.b)
    parts = yield from (_separable if certificate.is_separable else _eliminated)(form, strip, setting)
    if parts is None:
        yield TRUE
        return
    force, label, slope = parts
    offset, trace = x - center[form.x], restrict(Spectrum.of_matrix(piece.jacobian).trace, center)
    yield step("Consider the trace at the equilibrium.")
    yield Needed.sign(TRUE, labels.TRACE, trace, frozenset({side}))
    for sign in (1, -1):
        yield Needed.sign(strip & positive(offset * sign), FORCE, force, frozenset({sign}))
    yield Needed.sign(strip & nonzero(offset), label, slope, frozenset({0, side}))
    sentence = "By Zhang's theorem{}, there is at most one closed orbit, and it {}."
    yield step(sentence, *(("", "attracts") if side == 1 else (" in reversed time", "repels")), basis="theorem")


Parts = Generator[Item, None, tuple[Ratio, Label, Ratio] | None]  # with the signs of g and of the slope of f/g


def _separable(form: Affine, strip: Formula, setting: Setting) -> Parts:
    """With y' = Q(x)S(y), S > 0 and H = -a/b, take the time ∫|b|dt and v = ±∫dy/S. Then f = ±H' and g = -Q/b."""
    assert setting.equilibrium is not None
    factors = [(factor, power) for factor, power in form.other.factors()[1] if form.y in factor.symbols]
    if any(form.x in factor.symbols for factor, _ in factors):
        return None
    at_rest, share = {form.y: setting.equilibrium[form.y]}, product([factor**power for factor, power in factors])
    yield setting.without_region.inside & ~nonzero(share)
    sign = next((s for s in (1, -1) if is_empty(setting.assumed & strip & ~positive(form.b * s))), None)
    if sign is None:
        return None
    growth, height = restrict(form.other, at_rest), -form.a / form.b
    force, quotient = -growth / form.b, -form.b * sign * derivative(height, form.x) / growth
    sentence = (
        "The nullcline of {} is {}, and {} is a product of a function of each state. So a change of time and of {} "
        "gives Liénard's form. Up to positive constants, its restoring force {} and its damping over that force are"
    )
    shown = [Equation(FORCE, readable.tidy(force)), Equation(QUOTIENT, readable.tidy(quotient))]
    yield step(sentence, form.x, Equation(form.y, readable.tidy(height)), Rate(form.y), form.y, FORCE, show=shown)
    return force, QUOTIENT_SLOPE, derivative(quotient, form.x)


def _eliminated(form: Affine, _: Formula, setting: Setting) -> Parts:
    """With w = exp ∫q, the speed wx' and the time ∫dt/w give the damping fw and the force gw²."""
    if (terms := second_order(form, setting)) is None:
        return None
    g, f, q = terms
    yield from _stating(form, g, f, q)
    slope = Compound("(#1/#2)' - #3*#1/#2", "(#1/#2)' - #3 #1/#2", DAMPING, FORCE, DRAG)
    label = Compound("(#1/#2)'", "(#1/#2)'", DAMPING, FORCE) if q.is_zero else slope
    yield from [
        step("Once the term in {} is removed, the slope of the damping over the force has the sign of {}.", DRAG, slope)
    ] * (not q.is_zero)
    return g, label, derivative(f / g, form.x) - q * f / g


def trace_sign(case: Setting, signs: frozenset[int]) -> Formula:
    """Of a polynomial with the sign of the trace, so that the three signs cover every case."""
    trace = restrict(Spectrum.of_matrix(case.model.pieces[0].jacobian).trace, case.equilibrium or {})
    return TRUE if signs == ANY_SIGN else has_sign(trace.numerator * trace.denominator, signs)


def few_cycles(certificate: FewCycles, setting: Setting) -> Rule:
    """A closed orbit surrounds an equilibrium that is no saddle, and each certificate speaks of the whole interior."""
    within, unfit = planar_region(setting, sp.true)
    yield unfit
    yield from lipschitz(setting, within)
    cases = [setting] if certificate.is_own else possible_centers(setting, sp.true)
    if len(cases) != len(certificate.cases) or any(case.equilibrium is None for case in cases):
        yield TRUE
        return
    for case, options in zip(cases, certificate.cases, strict=True):
        if not certificate.is_own:
            point = sp.Tuple(*(mark.expanded() for mark in (case.equilibrium or {}).values()))
            yield step("A closed orbit surrounds an equilibrium {} that is no saddle.", point, basis="theorem")
        left = case.assumed
        for number, (signs, own) in enumerate(options, 1):
            part = replace(case, assumed=case.assumed & trace_sign(case, signs))
            left &= ~trace_sign(case, signs)
            is_fit = own.region is sp.true if isinstance(own, Dulac) else own.side == -1 or not certificate.none_stable
            yield FALSE if is_fit else TRUE
            yield from [step("Case {}: its trace is {}.", number, _TRACES.get(signs, "not zero"))] * (len(options) > 1)
            yield from restricted(dulac(own, part) if isinstance(own, Dulac) else zhang(own, part), part.assumed)
        yield left


def oscillator(certificate: Oscillator, setting: Setting) -> Rule:
    """Dragilev's theorem. If ug > 0, ∫g grows without bound, f(0) < 0, and F tends to ±∞ with u, then orbits end up in
    an annulus with no equilibrium. It holds a closed orbit, and in an analytic field one that attracts."""
    model, form = setting.model, affine_form(setting, certificate.state)
    terms = form and second_order(form, setting)
    if not form or not terms or model.domain != "real" or model.region or setting.has_state(form.b):
        yield TRUE
        return
    g, f, q = terms
    is_polynomial = all(
        not setting.has_state(p.denominator) and all(s.is_Symbol or not s.has(form.x) for s in p.degrees) for p in terms
    )
    yield FALSE if is_polynomial and q.is_zero and g.degree(form.x) % 2 and not f.degree(form.x) % 2 else TRUE
    yield ~model.pieces[0].analytic() | zero(form.b)
    yield from _stating(form, g, f, q)
    force, damping = (p.coefficients(form.x)[-1] for p in (g, f))
    leads = Label("g_m", "g_m"), Label("f_n", "f_n")
    yield step("Write {} and {} for their leading coefficients, of an odd and an even power.", *leads)
    yield Needed.sign(TRUE, leads[0], force, POSITIVE)
    yield from [Needed.sign(TRUE, leads[1], damping, POSITIVE)] * certificate.is_stable
    yield Needed.sign(zero(g), FORCE_SLOPE, derivative(g, form.x), POSITIVE, "At rest,")
    yield Needed(
        zero(g), ((DAMPING * leads[1], f * damping, NEGATIVE),), {DAMPING: f, leads[1]: damping}, ("At rest,",)
    )
    sentence = (
        "So there is one equilibrium, and the damping has opposite signs there and far away. By Dragilev's form of "
        "Liénard's theorem, there is a closed orbit{}."
    )
    yield step(sentence, " that attracts" * certificate.is_stable, basis="theorem")
