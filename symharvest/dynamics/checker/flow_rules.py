"""The checker's rules that hold in any dimension. Each yields sets that must be empty, and steps.

Yielding TRUE rejects the certificate. All statements are about orbits for as long as they are inside the domain.
"""

import itertools
from collections.abc import Iterator, Sequence

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    derivative,
    differentiable,
    restrict,
    restrict_formula,
    to_formula,
)
from symharvest.algebra.signs.formula import (
    FALSE,
    NONZERO,
    POSITIVE,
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
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import fixed_values, gaps, jumps, unmodelled
from symharvest.model.pieces import Piece, along
from symharvest.model.relations import plain_condition

Rule = Iterator[Formula | Needed | Step]
W, W_RATE = Label("W", "W"), Label("W'", "W'")
WALL, WALL_RATE = Label("g", "g"), Label("g'", "g'")
AT_LEAST_ZERO = POSITIVE | ZERO


def lipschitz(setting: Setting, within: Formula) -> Iterator[Formula]:
    """Orbits are unique, and the field is continuous across switching lines."""
    for piece in setting.model.pieces:
        yield within & piece.closure & ~piece.smooth
    yield within & (jumps(setting.model) | gaps(setting.model))


def _reaches_zero(setting: Setting, variable: sp.Symbol, known: Formula) -> Formula:
    """If x' >= 0 at x = 0 and x' is Lipschitz, then x' >= -Lx, so x stays positive. Here that argument fails."""
    index = setting.model.variables.index(variable)
    rates = [(piece, piece.field[index]) for piece in setting.model.pieces]
    bad = (piece.closure & (~differentiable(rate, piece.variables) | negative(rate)) for piece, rate in rates)
    rough = jumps(setting.model, slice(index, index + 1)) | unmodelled(setting.model)
    return known & zero(Ratio.generator(variable)) & (any_of(bad) | rough)


def kept_positive(setting: Setting) -> list[sp.Symbol]:
    """The states that are proved never to reach zero. Each may have a pole on the axis of an earlier one."""
    known, left, kept = setting.domain, list(setting.model.variables) * (setting.model.domain == "positive"), []
    while variable := next((v for v in left if is_empty(setting.assumed & _reaches_zero(setting, v, known))), None):
        known &= positive(Ratio.generator(variable))
        kept.append(variable)
        left.remove(variable)
    return kept


def _reachable(setting: Setting, kept: Sequence[sp.Symbol]) -> Formula:
    """Where an orbit from the interior can get to while it is in the domain."""
    return setting.domain & all_of(positive(Ratio.generator(variable)) for variable in kept)


def positivity(setting: Setting, wanted: Sequence[sp.Symbol]) -> Rule:
    yield setting.inside & gaps(setting.model)
    yield FALSE if {*wanted} <= {*kept_positive(setting)} else TRUE
    for variable in wanted:
        rates = dict.fromkeys(_on_its_axis(setting, piece, variable) for piece in setting.model.pieces)
        shown = [Equation(Rate(variable), rate) for rate in rates if rate is not None]
        yield step("Where {}, we have {}.", sp.Eq(variable, 0, evaluate=False), listed(shown, " or "))
    stay = "stays" if len(wanted) == 1 else "stay"
    yield step("No such rate is negative, and each is Lipschitz there, so {} {} positive.", listed(wanted), stay)


def _on_its_axis(setting: Setting, piece: Piece, variable: sp.Symbol) -> sp.Expr | None:
    """The rate of a state where it is zero, if the piece reaches there."""
    if is_empty(setting.assumed & setting.domain & piece.closure & zero(Ratio.generator(variable))):
        return None
    return readable.tidy(restrict(piece.field[piece.variables.index(variable)], {variable: Ratio.number(0)}))


def region_formula(setting: Setting, region: sp.Basic) -> Formula:
    """Still three-valued."""
    return to_formula(plain_condition(region), fixed_values(setting.model))


def walls(setting: Setting, region: sp.Basic, known: Formula) -> list[Ratio] | None:
    """Polynomials p such that the region is where each is positive or non-negative, if it has that form."""
    found = []
    for part in simplify(region_formula(setting, region).surely(), Known(simplify(setting.assumed & known))).conjuncts:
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
    """Nagumo's theorem. An orbit from the interior may reach an axis, so all of this is asked there too.

    The region is where some functions are all positive or non-negative, and is defined wherever an orbit can be. On
    its closure the field is Lipschitz. The walls are all linear, or their gradients and those of the axes are
    independent where they meet. On each wall the field points inward or along it.
    """
    kept = kept_positive(setting)
    region, reach = region_formula(setting, certificate.region), _reachable(setting, kept)
    others = walls(setting, certificate.region, all_of(positive(Ratio.generator(v)) for v in kept))
    if others is None:
        yield TRUE
        return
    yield reach & ~(region | ~region).surely()
    if others != walls(setting, certificate.region, TRUE):
        yield from positivity(setting, [v for v in setting.model.variables if v in kept and certificate.region.has(v)])
    within = reach & all_of(map(nonnegative, others))
    yield from lipschitz(setting, within) if others else ()
    gradients = [[derivative(wall, v) for v in setting.model.variables] for wall in others]
    if all(is_linear(setting, wall) for wall in others):
        yield any_of(zero(wall) & all_of(map(zero, gradient)) for wall, gradient in zip(others, gradients, strict=True))
    else:
        yield within & ~all_of(differentiable(wall, setting.model.variables) for wall in others)
        is_open = setting.model.domain == "positive"
        faces = [*others, *(Ratio.generator(v) for v in setting.model.variables if is_open and v not in kept)]
        multipliers = [Ratio.generator(sp.Symbol(f"multiplier {i}")) for i in range(len(faces))]
        active = all_of(zero(m * face) for m, face in zip(multipliers, faces, strict=True))
        dependent = all_of(zero(dot(multipliers, [derivative(f, v) for f in faces])) for v in setting.model.variables)
        yield within & active & dependent & any_of(map(nonzero, multipliers))
    for wall in others:
        yield step("The region has the wall {}, with {}.", sp.Ge(WALL, 0), Equation(WALL, readable.tidy(wall)))
        for piece in setting.model.pieces:
            on_it = within & piece.closure & zero(wall)
            yield Needed.sign(on_it, WALL_RATE, along(piece, wall), AT_LEAST_ZERO, "Take a point on it, so that")
    if others:
        yield step("On each wall the field points inward or along it.")
    yield step("So no orbit leaves the region while it is in the domain (Nagumo's theorem).", basis="theorem")


def trapping(certificate: Trapping, setting: Setting) -> Rule:
    """W' + cW <= A with c > 0 keeps W below max(W(0), A/c), and gives lim sup W <= A/c.

    W is a sum of states, or of their squares in the real domain, with positive weights. The sums cover every state.
    The field has a value throughout the interior. The inequality holds there, and so by continuity on the axes,
    except in a piece that holds only on an axis: there it is asked for apart, if an orbit can get there.
    """
    model = setting.model
    reach = _reachable(setting, kept_positive(setting)) if len(model.pieces) > 1 else setting.inside
    covered: set[sp.Expr] = set()
    introduced: set[sp.Expr] = set()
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
        below = capped & all_of(nonnegative(cap - Ratio.generator(v) ** degree) for v, cap in caps.items())
        for variable, cap in (pair for pair in bound.caps if pair[1] not in introduced):
            introduced.add(cap)
            yield step(
                "Take any {} above the bound that this gives for {}, which then ends up below it.",
                cap,
                variable**degree,
            )
        yield step("Let {}.", Equation(W, bound.function))
        for piece in model.pieces:
            yield setting.inside & piece.closure & ~piece.defined
            change = along(piece, function)
            margin = (
                bound.ceiling - bound.decay * bound.function - W_RATE,
                ceiling - decay * function - change,
                AT_LEAST_ZERO,
            )
            on_axes = reach & ~setting.inside & piece.region & piece.defined if reach != setting.inside else FALSE
            yield Needed(below & setting.inside & piece.closure, (margin,), {W_RATE: change})
            yield Needed(below & on_axes, (margin,)).formula
        covered |= {monomial[0][0] for monomial in weights}
        limits = [sp.Le(v**degree, cap, evaluate=False) for v, cap in bound.caps]
        inequality = sp.Le(W_RATE, bound.ceiling - bound.decay * W, evaluate=False)
        yield step("{}", text("So wherever {},", listed(limits)) if limits else "Hence", show=[inequality])
    yield (setting.inside & gaps(model)) | (setting.domain & unmodelled(model))
    yield FALSE if covered == {*model.variables} else TRUE
    yield step(
        "By comparison, every orbit is bounded and approaches the region",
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
    yield ~(convert.defined & positive(speed) & restrict_formula(above & region.surely(), start))
    within = above & region.possibly()
    yield from lipschitz(setting, within)
    for function, piece in itertools.product(functions, model.pieces):
        is_least = all_of(nonnegative(other - function) for other in functions)
        change, label = along(piece, function), Label("F'", "F'")
        yield step("Let {}.", Equation(Label("F", "F"), function.expanded()))
        margin = (label - certificate.speed, change - speed, AT_LEAST_ZERO)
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
