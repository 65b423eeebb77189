"""The checker's rule for Lyapunov functions of Volterra's type, in any dimension."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.matrices import dot
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter, derivative, restrict_formula
from symharvest.algebra.signs.formula import (
    NEGATIVE,
    TRUE,
    ZERO,
    Formula,
    all_of,
    negative,
    positive,
    zero,
)
from symharvest.derivation.blocks import Equation, Label, listed, step, text
from symharvest.dynamics.checker.certificates import Volterra
from symharvest.dynamics.checker.hypotheses import Rule, lipschitz, piecewise_smooth, polyhedral, positivity
from symharvest.dynamics.checker.needed import AT_MOST, Needed
from symharvest.dynamics.checker.setting import Setting, copies, is_empty
from symharvest.model.assumptions import fixed_values
from symharvest.model.sliding import may_be_steady

V, V_RATE = Label("V", "V"), Label("V'", "V'")


@dataclass(frozen=True, kw_only=True)
class Shifted(Needed):
    """Measured from the center, which is by default the equilibrium, a sum of squares is one by inspection."""

    setting: Setting
    center: Mapping[sp.Expr, Ratio] | None = None

    @property
    def formula(self) -> Formula:
        plain, center = super().formula, self.center or self.setting.equilibrium or {}
        offsets = copies(self.setting.model, "offset")  # a state itself may be declared positive
        shifted = restrict_formula(plain, {v: offsets[v] + c for v, c in center.items() if v in offsets})
        return shifted if is_impossible(self.setting.assumed & shifted) else plain


def volterra(certificate: Volterra, setting: Setting) -> Rule:
    """Lyapunov's theorem with LaSalle's principle. V is proper on the orthant, with the axes of absent species.

    The weights are positive, the field is piecewise smooth wherever V is finite, V' <= 0 there in each piece, and V is
    constant along no other orbit. A state with no weight decays linearly and acts on no other, and then the field may
    not jump.
    """
    model, convert = setting.model, Converter(fixed_values(setting.model))
    assert setting.equilibrium is not None
    yield from polyhedral(setting, setting.inside)
    weights, powers = [convert(w) for w in certificate.weights], certificate.powers or (1,) * len(model.variables)
    centers = [setting.equilibrium[v] for v in model.variables]
    if (
        not len(weights) == len(powers) == len(centers)
        or any(map(setting.has_state, weights))
        or not {*powers} <= {1, 2}
    ):
        yield TRUE
    used = [not weight.is_zero for weight in weights]
    present = [model.domain == "positive" and not center.is_zero for center in centers]
    yield ~(convert.defined & all_of(map(positive, [*compress(weights, used), *compress(centers, present)])))
    within = setting.domain & all_of(
        positive(x) for x, u, p in zip(setting.states, used, present, strict=True) if u and p
    )
    yield from (piecewise_smooth if all(used) else lipschitz)(setting, within)
    if model.domain == "positive" and not all(present + used):
        yield from positivity(setting, model.variables)
    yield from (_not_a_follower(setting, index) for index, is_used in enumerate(used) if not is_used)
    slopes = [
        weight * ((x - c) / x**power if is_present else 1 if model.domain == "positive" else x - c)
        for weight, x, c, power, is_present in zip(weights, setting.states, centers, powers, present, strict=True)
    ]
    terms = map(_term, model.variables, map(readable.tidy, centers), powers, present, [model.domain] * len(used))
    yield step(
        "With the equilibrium at {}, consider the Lyapunov function",
        sp.Tuple(*map(readable.tidy, centers)),
        show=[
            Equation(
                V,
                sp.Add(
                    *(weighted(w, term) for w, term in zip(certificate.weights, terms, strict=True) if w != 0),
                    evaluate=False,
                ),
            )
        ],
    )
    changes = [(within & piece.closure, dot(slopes, piece.field)) for piece in model.pieces]
    for place, change in changes:
        yield Shifted(place, ((V_RATE, change, AT_MOST),), {V_RATE: change}, setting=setting)
    yield from _only_the_equilibrium(setting, changes, list(compress(range(len(used)), used)))
    yield step("So it never increases along an orbit, and is constant along none but the equilibrium.")
    if followers := [v for v, is_used in zip(model.variables, used, strict=True) if not is_used]:
        yield step(
            "No other rate depends on {}, which decays linearly and so follows the other states.",
            listed(followers, " or "),
        )
    yield step("By LaSalle's principle, the equilibrium is stable and attracts every orbit.", basis="theorem")


def weighted(weight: sp.Expr, term: sp.Expr) -> sp.Expr:
    """SymPy would multiply a number into a sum."""
    return sp.Mul(weight, term, evaluate=False) if weight.is_Rational and weight != 1 and term.is_Add else weight * term


def _term(state: sp.Symbol, center: sp.Expr, power: int, is_present: bool, domain: str) -> sp.Expr:
    if not is_present:
        return state if domain == "positive" else (state - center) ** 2 / 2
    return (
        state - center - center * sp.log(state / center) if power == 1 else sp.log(state / center) + center / state - 1
    )


def _not_a_follower(setting: Setting, index: int) -> Formula:
    """A follower z has z' = u - kz with k > 0, where u holds no other follower, and no other rate holds z."""
    variable, pieces = setting.model.variables[index], setting.model.pieces
    is_felt = any(variable in rate.symbols for piece in pieces for i, rate in enumerate(piece.field) if i != index)
    slopes = [derivative(piece.field[index], variable) for piece in pieces]
    if is_felt or any(piece.condition.has(variable) for piece in pieces) or any(map(setting.has_state, slopes)):
        return TRUE
    return ~all_of(map(negative, slopes))


def _only_the_equilibrium(setting: Setting, changes: list[tuple[Formula, Ratio]], left: list[int]) -> Rule:
    """On an orbit along which V is constant, a state that must equal x* has a rate of zero, which may pin another."""
    assert setting.equilibrium is not None
    offsets = [x - setting.equilibrium[v] for v, x in zip(setting.model.variables, setting.states, strict=True)]
    pinned = TRUE

    def pins(index: int) -> list[Needed]:
        at_rest = (readable.tidy(offsets[index]), offsets[index], ZERO)
        sentence = "On an orbit along which {} is constant, each state that keeps its value has the rate zero{}"
        opening = text(sentence, V, ", so" if len(changes) == 1 else ". Take a point of it with")
        return [
            Shifted(place & pinned, ((V_RATE, change, NEGATIVE), at_rest), {V_RATE: change}, opening, setting=setting)
            for place, change in changes
        ]

    left.sort(key=lambda i: -max(change.degree(setting.model.variables[i]) for _, change in changes))
    while left:
        index = next((i for i in left if all(is_empty(setting.assumed & pin.formula) for pin in pins(i))), left[0])
        yield from pins(index)
        state = setting.model.variables[index]
        yield step("So {} is constant only where {}.", V, Equation(state, readable.tidy(setting.equilibrium[state])))
        pinned &= zero(offsets[index]) & may_be_steady(setting.model, setting.states[index])
        left.remove(index)
