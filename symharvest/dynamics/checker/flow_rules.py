"""The checker's rules that hold in any dimension. Each yields sets that must be empty, and steps.

Yielding TRUE rejects the certificate. All statements are about orbits for as long as they are inside the domain.
A string names the hypothesis that the next sets stand for.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import sub

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    continuous,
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
    AnyOf,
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
from symharvest.model.assumptions import (
    domain_interior,
    fixed_values,
    gaps,
    in_region,
    jumps,
    signed_states,
    unmodelled,
)
from symharvest.model.model import Model
from symharvest.model.pieces import Piece, along
from symharvest.model.relations import plain_condition
from symharvest.model.sliding import may_jump

Item = Formula | Needed | Step | str
Rule = Iterator[Item]
W, W_RATE = Label("W", "W"), Label("W'", "W'")
WALL, WALL_RATE = Label("g", "g"), Label("g'", "g'")
AT_LEAST_ZERO = POSITIVE | ZERO
_NO_CROSSING = (
    "Where {} is zero, {} is not negative, and beyond that the field has no value. So no orbit crosses there."
)


def restricted(rule: Rule, case: Formula) -> Rule:
    """With each of its sets cut down to one case."""
    for item in rule:
        if isinstance(item, Needed):
            yield replace(item, case=case & item.case)
        else:
            yield case & item if isinstance(item, Formula) else item


def piecewise_smooth(setting: Setting, within: Formula) -> Iterator[Formula]:
    """Each piece is smooth up to its border, where the field may jump.

    A solution in Filippov's sense then has a velocity that is a mean of the adjacent fields, so it obeys any linear
    inequality that they all do. It need not be unique. Through each point of a limit set runs a solution in that set.
    """
    for piece in setting.model.pieces:
        yield within & piece.closure & ~piece.smooth
    yield within & gaps(setting.model)


def lipschitz(setting: Setting, within: Formula) -> Iterator[Formula]:
    """Orbits are unique, and the field is continuous across switching lines."""
    yield from piecewise_smooth(setting, within)
    yield within & jumps(setting.model)
    # On a wall of the set, it is not enough that a jump vanishes at the points where the switching line touches it.
    for first, second in itertools.combinations(setting.model.pieces, 2):
        meet, gap = first.closure & second.closure, any_of(map(nonzero, map(sub, first.field, second.field)))
        if not is_empty(setting.assumed & setting.without_region.domain & meet & gap):
            yield within & ~within.strict() & meet


def reaches_zero(setting: Setting, variable: sp.Symbol, known: Formula) -> Formula:
    """If x' >= 0 at x = 0 and x' is Lipschitz, then x' >= -Lx, so x stays positive. Here that argument fails.

    Where x' jumps, a piece may come near a part of the axis that it does not hold. So one that touches the axis is
    asked about all of it.
    """
    model, index = setting.model, setting.model.variables.index(variable)
    axis, bad = zero(Ratio.generator(variable)), []
    is_continuous = is_empty(setting.assumed & known & jumps(model, slice(index, index + 1)))
    walls = {*in_region(model).closed().conjuncts}
    whole = signed_states(model) & all_of(part for part in known.conjuncts if part not in walls)
    for piece in model.pieces:
        fails = ~differentiable(piece.field[index], piece.variables) | negative(piece.field[index])
        if is_continuous:
            bad.append(known & piece.closure & fails)
        elif not is_empty(setting.assumed & known & piece.closure & axis):
            bad.append(whole & fails)
    return axis & (any_of(bad) | (known & unmodelled(model)))


def _has_continuous_rate_per_head(setting: Setting, variable: sp.Symbol, known: Formula) -> bool:
    """Then x'/x is bounded along an orbit for a finite time, even if it has no derivative, as with a root."""
    (piece, *others), index = setting.model.pieces, setting.model.variables.index(variable)
    per_head = piece.field[index] / Ratio.generator(variable)
    return not others and is_empty(setting.assumed & known & ~(piece.defined & continuous(per_head)))


def _loses_in_proportion(setting: Setting, variable: sp.Symbol, known: Formula) -> bool:
    """Whether x' >= -Lx on each bounded part of the interior, as for a loss such as xy/(x + y).

    A divisor with positive terms is at least each of them, so it bounds any monomial that one of those divides.
    """
    index, variables = setting.model.variables.index(variable), setting.model.variables
    signs = Known(simplify(setting.assumed))
    for piece in setting.model.pieces:
        rate, where = piece.field[index], setting.assumed & known & piece.closure
        if piece.applications or piece.needs or len(setting.model.pieces) > 1:
            return False
        inflow = rate.numerator.substitute({variable: 0})
        vanishing = (f**n for f, n in rate.denominator.factors()[1] if not is_empty(where & zero(f)))
        terms = by_monomial(product(list(vanishing)), variables)
        if not all(signs.of(coefficient) == POSITIVE for coefficient in terms.values()):
            return False
        for monomial in map(dict, by_monomial((rate.numerator - inflow) / Ratio.generator(variable), variables)):
            if not any(all(monomial.get(g, 0) >= power for g, power in term) for term in terms):
                return False
        if not is_empty(where & setting.inside & (~piece.defined | negative(inflow * rate.denominator))):
            return False
    return True


def kept_positive(setting: Setting) -> list[sp.Symbol]:
    """The states that are proved never to reach zero. Each may have a pole on the axis of an earlier one."""
    return list(_kept_positive(setting.model, setting.assumed))


@lru_cache(maxsize=64)
def _kept_positive(model: Model, assumed: Formula) -> tuple[sp.Symbol, ...]:
    setting = Setting(model, assumed)
    known, left, kept = setting.domain, list(model.variables) * (model.domain == "positive"), []

    def stays(variable: sp.Symbol) -> bool:
        return (
            is_empty(assumed & reaches_zero(setting, variable, known))
            or _has_continuous_rate_per_head(setting, variable, known)
            or _loses_in_proportion(setting, variable, known)
        )

    while variable := next(filter(stays, left), None):
        known &= positive(Ratio.generator(variable))
        kept.append(variable)
        left.remove(variable)
    return tuple(kept)


def _stopped_at_zero(setting: Setting, variable: sp.Symbol, reach: Formula) -> Formula:
    """Empty if the field is continuous on the state's axis, does not point out there, and has no value beyond it.

    An orbit may then reach the axis, as under a square root, but goes on in the domain.
    """
    model, state = setting.model, Ratio.generator(variable)
    if len(model.pieces) > 1:
        return TRUE
    piece = model.pieces[0]
    beyond = negative(state) & (piece.defined | piece.unmodelled)
    return beyond | (reach & zero(state) & (~piece.defined | negative(piece.field[model.variables.index(variable)])))


def confined(setting: Setting) -> Rule:
    """No orbit from the interior leaves the domain."""
    if setting.model.domain == "real":
        return
    kept = kept_positive(setting)
    yield from positivity(setting, kept) if kept else ()
    for variable in (v for v in setting.model.variables if v not in kept):
        yield _stopped_at_zero(setting, variable, _reachable(setting, kept))
        yield step(_NO_CROSSING, variable, Rate(variable))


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
    sentence = (
        "No such rate is negative, and near there each loss is at most a multiple of its state, so {} {} positive."
    )
    yield step(sentence, listed(wanted), stay)


def _on_its_axis(setting: Setting, piece: Piece, variable: sp.Symbol) -> sp.Expr | None:
    """The rate of a state where it is zero, if the piece reaches there."""
    if is_empty(setting.assumed & setting.domain & piece.closure & zero(Ratio.generator(variable))):
        return None
    rate, absent = piece.field[piece.variables.index(variable)], {variable: Ratio.number(0)}
    return readable.tidy(restrict(rate, absent))


def region_formula(setting: Setting, region: sp.Basic) -> Formula:
    """Still three-valued."""
    return to_formula(plain_condition(region), fixed_values(setting.model))


def walls(setting: Setting, region: Formula, known: Formula) -> list[Ratio] | None:
    """Polynomials p such that the region is where each is positive or non-negative, if it has that form.

    A linear equation gives two.
    """
    found = []
    for part in simplify(region, Known(simplify(setting.assumed & known))).conjuncts:
        if not any(map(setting.has_state, part.polynomials)) and part is not FALSE:
            continue
        if not isinstance(part, Atom) or part.signs == NONZERO:
            return None
        wall = product(part.factors)
        if part.signs == ZERO and not is_linear(setting, wall):
            return None
        found += [wall, -wall] if part.signs == ZERO else [wall * (1 if 1 in part.signs else -1)]
    return found


def _is_half_space(setting: Setting, part: Formula) -> bool:
    factors = [f for f in part.polynomials if setting.has_state(f)]
    return not factors or (isinstance(part, Atom) and len(factors) == 1 and is_linear(setting, factors[0]))


def has_convex_components(setting: Setting, region: Formula) -> bool:
    """So it is when every conjunct is a half-space or restricts a single state."""

    def is_fit(part: Formula) -> bool:
        states = {s for polynomial in part.polynomials for s in polynomial.symbols} & {*setting.model.variables}
        return len(states) <= 1 or _is_half_space(setting, part)

    return all(map(is_fit, simplify(region, Known(simplify(setting.assumed))).conjuncts))


def is_convex(setting: Setting, closed: Formula) -> bool:
    return all(_is_half_space(setting, part) for part in closed.conjuncts)


def void(setting: Setting, atoms: Sequence[Formula]) -> Formula:
    """The parameters for which some half-spaces have no common point, by Farkas' lemma. True for any other set."""
    if not all(isinstance(a, Atom) and a.signs != NONZERO and is_linear(setting, product(a.factors)) for a in atoms):
        return TRUE
    walls = [(product(a.factors) * (-1 if -1 in a.signs else 1), a.signs) for a in atoms if isinstance(a, Atom)]
    weights = [Ratio.generator(sp.Symbol(f"multiplier {k}")) for k in range(len(walls))]
    combined, variables = dot(weights, [wall for wall, _ in walls]), setting.model.variables
    constant = combined.substitute(dict.fromkeys(variables, 0))
    is_strict = any_of(positive(w) for w, (_, signs) in zip(weights, walls, strict=True) if 0 not in signs)
    are_signed = all_of(nonnegative(w) for w, (_, signs) in zip(weights, walls, strict=True) if signs != ZERO)
    cancels = all_of(zero(combined.partial(v)) for v in variables)
    return are_signed & cancels & (negative(constant) | (zero(constant) & is_strict))


def polyhedral(setting: Setting, part: Formula) -> Rule:
    """A region has no hole, and is the closure of this part of it, if it is a polyhedron and the part is not empty."""
    if setting.model.region:
        yield "that the region is a polyhedron with points in the interior"
        part = simplify(part, Known(simplify(setting.assumed)))
        atoms = [own for own in part.conjuncts if any(map(setting.has_state, own.polynomials))]
        yield ~all_of(own for own in part.conjuncts if own not in atoms)
        yield (void(setting, atoms) if atoms else FALSE) if is_convex(setting, setting.domain) else TRUE


def is_linear(setting: Setting, polynomial: Ratio) -> bool:
    monomials = by_monomial(polynomial, setting.model.variables)
    return all(not m or (len(m) == 1 and m[0][1] == 1 and m[0][0].is_Symbol) for m in monomials)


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
    reach, signs = _reachable(setting, kept), all_of(positive(Ratio.generator(v)) for v in kept)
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
            if is_closed and is_empty(setting.assumed & _stopped_at_zero(setting, variable, reach)):
                own.remove(Ratio.generator(variable))
                yield step(_NO_CROSSING, variable, Rate(variable))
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
            yield Needed.sign(on_it, WALL_RATE, along(piece, wall), AT_LEAST_ZERO, "Take a point on it, so that")
    if own:
        yield step("On each wall the field points inward or along it.")


def region_limits(setting: Setting) -> dict[sp.Expr, Ratio]:
    """Upper bounds on states, from those walls of the region that bound a sum with positive weights."""
    known, found = Known(simplify(setting.assumed)), dict[sp.Expr, Ratio]()
    for part in setting.domain.conjuncts if setting.model.domain == "positive" else ():
        for wall in walls(setting, part, TRUE) or () if _is_half_space(setting, part) else ():
            weights = {m[0][0]: -c for m, c in by_monomial(wall, setting.model.variables).items() if m}
            if all(known.of(weight) == POSITIVE for weight in weights.values()):
                found = {v: wall.substitute(dict.fromkeys(weights, 0)) / w for v, w in weights.items()} | found
    return found


def trapping(certificate: Trapping, setting: Setting) -> Rule:
    """W' + cW <= A with c > 0 keeps W below max(W(0), A/c), and gives lim sup W <= A/c.

    W is a sum of states, or of their squares in the real domain, with positive weights. The sums cover every state.
    The field has a value throughout the interior. The inequality holds there, and so by continuity on the axes,
    except in a piece that holds only on an axis: there it is asked for apart, if an orbit can get there.
    """
    model = setting.model
    reach = _reachable(setting, kept_positive(setting)) if len(model.pieces) > 1 else setting.inside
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
                AT_LEAST_ZERO,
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
