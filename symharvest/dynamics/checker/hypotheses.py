"""The hypotheses that rules share: a smooth field, states that stay positive, and a region of a simple shape.

A rule yields sets that must be empty, and steps. Yielding TRUE rejects the certificate. A string names the hypothesis
that the next sets stand for. All statements are about orbits for as long as they are inside the domain.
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
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.conversion import (
    continuous,
    differentiable,
    restrict,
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
from symharvest.derivation.blocks import Equation, Label, Rate, Step, listed, step
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import (
    fixed_values,
    gaps,
    in_region,
    jumps,
    signed_states,
    unmodelled,
)
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.relations import plain_condition
from symharvest.runtime.budget import timed

Item = Formula | Needed | Step | str
Rule = Iterator[Item]
W, W_RATE = Label("W", "W"), Label("W'", "W'")
NO_CROSSING = "Where {} is zero, {} is not negative, and beyond that the field has no value. So no orbit crosses there."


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
        terms = by_monomial(product(vanishing), variables)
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


@timed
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


def stopped_at_zero(setting: Setting, variable: sp.Symbol, reach: Formula) -> Formula:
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
        yield stopped_at_zero(setting, variable, reachable(setting, kept))
        yield step(NO_CROSSING, variable, Rate(variable))


def reachable(setting: Setting, kept: Sequence[sp.Symbol]) -> Formula:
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


def region_limits(setting: Setting) -> dict[sp.Expr, Ratio]:
    """Upper bounds on states, from those walls of the region that bound a sum with positive weights."""
    known, found = Known(simplify(setting.assumed)), dict[sp.Expr, Ratio]()
    for part in setting.domain.conjuncts if setting.model.domain == "positive" else ():
        for wall in walls(setting, part, TRUE) or () if _is_half_space(setting, part) else ():
            weights = {m[0][0]: -c for m, c in by_monomial(wall, setting.model.variables).items() if m}
            if all(known.of(weight) == POSITIVE for weight in weights.values()):
                found = {v: wall.substitute(dict.fromkeys(weights, 0)) / w for v, w in weights.items()} | found
    return found
