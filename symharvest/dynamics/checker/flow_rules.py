"""The checker's rules that hold in any dimension. Each yields sets that must be empty, and steps.

Yielding TRUE rejects the certificate. All statements are about orbits for as long as they are inside the domain.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter, derivative, differentiable, to_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    NONZERO,
    TRUE,
    ZERO,
    Atom,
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
from symharvest.algebra.solving.triangular import product
from symharvest.derivation.blocks import Equation, Label, Rate, Step, listed, step, text
from symharvest.dynamics.checker.certificates import Escape, Invariant, Trapping
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import fixed_values, gaps, jumps
from symharvest.model.pieces import along

Rule = Iterator[Formula | Step]
W = Label("W", "W")


def lipschitz(setting: Setting, within: Formula) -> Iterator[Formula]:
    """Orbits are unique, and the field is continuous across switching lines."""
    for piece in setting.model.pieces:
        yield within & piece.closure & ~piece.smooth
    yield within & (jumps(setting.model) | gaps(setting.model))


def positivity(setting: Setting, wanted: Sequence[sp.Symbol]) -> Rule:
    """If x' >= 0 at x = 0 and x' is Lipschitz, then x' >= -Lx, so x stays positive.

    A state that is already known to stay positive may have a pole on its own axis.
    """
    known, left = setting.domain, list(wanted)
    yield known & jumps(setting.model)
    yield setting.inside & gaps(setting.model)

    def escapes(variable: sp.Symbol) -> Formula:
        index = setting.model.variables.index(variable)
        rates = [(piece, piece.field[index]) for piece in setting.model.pieces]
        bad = (piece.closure & (~differentiable(rate, piece.variables) | negative(rate)) for piece, rate in rates)
        return known & zero(Ratio.generator(variable)) & any_of(bad)

    while left:
        variable = next((v for v in left if is_empty(setting.assumed & escapes(v))), left[0])
        yield escapes(variable)
        known &= positive(Ratio.generator(variable))
        left.remove(variable)
    if wanted:
        yield step(
            "No rate is negative where its own state is zero, so {} stay{} positive.",
            listed(wanted),
            "s" * (len(wanted) == 1),
        )


def region_formula(setting: Setting, region: sp.Basic) -> Formula:
    """Still three-valued."""
    return to_formula(region, fixed_values(setting.model))


def walls(setting: Setting, region: sp.Basic) -> list[Ratio] | None:
    """Polynomials p such that the region is where each is positive or non-negative, if it has that form."""
    found = []
    for part in simplify(region_formula(setting, region).surely(), Known(simplify(setting.assumed))).conjuncts:
        if not any(map(setting.has_state, part.polynomials)) and part is not FALSE:
            continue
        if not isinstance(part, Atom) or part.signs in (ZERO, NONZERO):
            return None
        found.append(product(part.factors) * (1 if 1 in part.signs else -1))
    return found


def is_linear(setting: Setting, polynomial: Ratio) -> bool:
    monomials = by_monomial(polynomial, setting.model.variables)
    return all(not m or (len(m) == 1 and m[0][1] == 1 and m[0][0].is_Symbol) for m in monomials)


def invariant(certificate: Invariant, setting: Setting) -> Rule:
    """Nagumo's theorem, for walls that are all linear or whose gradients are independent where they meet."""
    region, every = region_formula(setting, certificate.region), walls(setting, certificate.region)
    if every is None:
        yield TRUE
        return
    yield setting.inside & ~(region | ~region).surely()
    axes = [
        v
        for v, state in zip(setting.model.variables, setting.states, strict=True)
        if state in every and setting.model.domain == "positive"
    ]
    yield from positivity(setting, axes) if axes else ()
    others = [wall for wall in every if not any(wall == Ratio.generator(v) for v in axes)]
    within = setting.inside & all_of(map(nonnegative, others))
    yield from lipschitz(setting, within) if others else ()
    gradients = [[derivative(wall, v) for v in setting.model.variables] for wall in others]
    if all(is_linear(setting, wall) for wall in others):
        yield any_of(zero(wall) & all_of(map(zero, gradient)) for wall, gradient in zip(others, gradients, strict=True))
    else:
        yield within & ~all_of(differentiable(wall, setting.model.variables) for wall in others)
        multipliers = [Ratio.generator(sp.Symbol(f"multiplier {i}")) for i in range(len(others))]
        active = all_of(zero(m * wall) for m, wall in zip(multipliers, others, strict=True))
        dependent = all_of(zero(dot(multipliers, column)) for column in zip(*gradients, strict=True))
        yield within & active & dependent & any_of(map(nonzero, multipliers))
    for wall in others:
        for piece in setting.model.pieces:
            yield within & piece.closure & zero(wall) & negative(along(piece, wall))
        yield step(
            "Where {} on the region's boundary, the field points inward or along it.",
            readable.condition(zero(wall), setting.model.variables),
            basis="solver",
        )
    yield step("So no orbit leaves the region while it is in the domain (Nagumo's theorem).", basis="theorem")


def trapping(certificate: Trapping, setting: Setting) -> Rule:
    """W' + cW <= A with c > 0 keeps W below max(W(0), A/c), and gives lim sup W <= A/c."""
    model = setting.model
    covered: set[sp.Expr] = set()
    degree = 1 if model.domain == "positive" else 2
    for bound in certificate.bounds:
        convert = Converter(fixed_values(model))
        function, decay, ceiling = map(convert, (bound.function, bound.decay, bound.ceiling))
        caps = {variable: Ratio.generator(cap) for variable, cap in bound.caps}
        taken = {*model.variables, *model.parameters, *(s for p in setting.assumed.polynomials for s in p.symbols)}
        if (
            any(map(setting.has_state, (function.denominator, decay, ceiling)))
            or not caps.keys() <= covered
            or taken & {cap for _, cap in bound.caps}
            or function.symbols & {cap for _, cap in bound.caps}
        ):
            yield TRUE
        weights = by_monomial(function, model.variables)
        if not all(len(m) == 1 and m[0][0] in model.variables and m[0][1] == degree for m in weights):
            yield TRUE
        capped = all_of(map(positive, caps.values()))
        yield capped & ~(convert.defined & all_of(map(positive, [decay, *weights.values()])))
        below = (
            setting.inside & capped & all_of(nonnegative(cap - Ratio.generator(v) ** degree) for v, cap in caps.items())
        )
        for piece in model.pieces:
            yield setting.inside & piece.closure & ~piece.defined
            yield below & piece.closure & positive(along(piece, function) + decay * function - ceiling)
        covered |= {monomial[0][0] for monomial in weights}
        limits = [sp.Le(v**degree, cap, evaluate=False) for v, cap in bound.caps]
        inequality = sp.Le(Rate(W), bound.ceiling - bound.decay * W, evaluate=False)
        yield step(
            "Let {}. {}",
            Equation(W, bound.function),
            text("Wherever {},", listed(limits)) if limits else "Then",
            show=[inequality],
            basis="solver",
        )
    yield setting.inside & gaps(model)
    yield FALSE if covered == {*model.variables} else TRUE
    yield step(
        "So every orbit is bounded, and approaches the region",
        show=trapping_inequalities(certificate, setting),
        basis="theorem",
    )


def trapping_inequalities(certificate: Trapping, setting: Setting) -> list[sp.Basic]:
    limits: dict[sp.Expr, Ratio] = {}
    inequalities = []
    for bound in certificate.bounds:
        convert = Converter({**fixed_values(setting.model), **{cap: limits[v] for v, cap in bound.caps}})
        level = convert(bound.ceiling) / convert(bound.decay)
        inequalities.append(sp.Le(bound.function, readable.tidy(level), evaluate=False))
        for monomial, weight in by_monomial(convert(bound.function), setting.model.variables).items():
            limits.setdefault(monomial[0][0], level / weight)
    return inequalities


def escape(certificate: Escape, setting: Setting) -> Rule:
    convert = Converter(fixed_values(setting.model))
    function, level, speed = map(convert, (certificate.function, certificate.level, certificate.speed))
    weights = by_monomial(function, setting.model.variables)
    is_sum = all(m and m[0][0] in setting.model.variables for m in weights) and is_linear(setting, function)
    yield FALSE if weights and is_sum and not any(map(setting.has_state, (level, speed))) else TRUE
    yield ~(convert.defined & all_of(map(positive, [speed, *weights.values()])))
    yield from lipschitz(setting, setting.inside)
    yield from positivity(setting, setting.model.variables) if setting.model.domain == "positive" else ()
    for piece in setting.model.pieces:
        yield setting.inside & piece.closure & nonnegative(function - level) & negative(along(piece, function) - speed)
    yield step(
        "Once {} is at least {}, it grows at a rate of at least {}, without bound.",
        certificate.function,
        certificate.level,
        certificate.speed,
    )
