"""The derivations of the sustainable yield and of Pontryagin's conditions, as a paper gives them."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, restrict
from symharvest.algebra.signs.formula import all_of, zero
from symharvest.algebra.signs.inspection import Known
from symharvest.derivation.blocks import Compound, Equation, Label, Rate, Step, listed, step
from symharvest.local.harvesting.fishery import Fishery, may_vanish
from symharvest.local.harvesting.harvest_results import HAMILTONIAN, PROFIT, YIELD
from symharvest.local.harvesting.lagrange import dependence, gradient, pivots
from symharvest.local.harvesting.pontryagin import Control

_GROWTH, _COST, _PRICE, _TAKEN = Label("F", "F"), Label("C", "C"), Label("P", "P"), Label("h", "h")
_SWITCHING = Label("sigma", r"\sigma")


def _partial(function: sp.Basic, by: sp.Symbol) -> Label:
    return Compound("d#1/d#2", r"\partial #1 / \partial #2", function, by)


def _of(function: Label, state: sp.Symbol, primes: str = "") -> Label:
    return Compound(f"#1{primes}(#2)", f"#1{primes}(#2)", function, state)


def _zeros(fishery: Fishery, values: Sequence[Ratio]) -> list[Equation]:
    known = Known(fishery.bounds & fishery.smooth)
    return [Equation(tidy(may_vanish(value.numerator, known)), sp.S.Zero) for value in values]


def _place(fishery: Fishery) -> list[Step]:
    region = fishery.piece.description
    return [] if region is sp.true else [step("Case {}.", region)]


def _at_rest(fishery: Fishery) -> Step:
    return step("With every state positive, an equilibrium solves", show=_zeros(fishery, fishery.balances))


def yield_steps(fishery: Fishery) -> Iterator[Step]:
    yield from _place(fishery)
    yield step("The sustainable yield is the catch at an equilibrium,", show=[Equation(YIELD, tidy(fishery.gain))])
    yield _at_rest(fishery)
    rows = [gradient(balance, fishery.unknowns) for balance in fishery.balances]
    options = pivots(rows, fishery.bounds & fishery.smooth & all_of(map(zero, fishery.balances)))
    if conditions := dependence(options, gradient(fishery.gain, fishery.unknowns)):
        yield step(
            "By Lagrange's rule, the yield is stationary where its gradient in {} depends on those of these equations:",
            listed(fishery.unknowns),
            show=_zeros(fishery, conditions),
            basis="theorem",
        )
    yield step("Such a point is a maximum if the yield is concave there along the equilibria.")


def control_steps(control: Control) -> Iterator[Step]:
    fishery = control.fishery
    efforts, is_single = fishery.efforts, len(fishery.efforts) == 1
    yield from _place(fishery)
    yield step(
        "The aim is to choose {} over time so as to maximise the integral of the profit, discounted at the rate {}. "
        "The profit is",
        listed(efforts),
        tidy(control.discount),
        show=[Equation(PROFIT, tidy(fishery.gain))],
    )
    terms = [own * rate for own, rate in zip(control.costates, fishery.piece.rates, strict=True)]
    yield step("The current-value Hamiltonian is", show=[Equation(HAMILTONIAN, sp.Add(PROFIT, *terms, evaluate=False))])
    yield step(
        "By Pontryagin's maximum principle, the costates obey the adjoint equations",
        show=[
            Equation(Rate(own), _linear(control, rate))
            for own, rate in zip(control.costates, control.adjoint, strict=True)
        ],
        basis="theorem",
    )
    slopes = [_linear(control, own) for own in control.switching]
    if control.is_linear:
        names = [_SWITCHING if is_single else Compound("#1_#2", "#1_{#2}", _SWITCHING, effort) for effort in efforts]
        yield step(
            "The Hamiltonian is linear in the effort{0}, with the switching function{0}".format("s" * (not is_single)),
            show=map(Equation, names, slopes),
        )
        yield step(
            "An effort is greatest where its switching function is positive, and least where it is negative. "
            "Between its bounds the control is singular, with {}.",
            listed(Equation(name, sp.S.Zero) for name in names),
        )
    else:
        names = [_partial(HAMILTONIAN, effort) for effort in efforts]
        yield step(
            "An effort between its bounds maximises the Hamiltonian, so this vanishes:",
            show=map(Equation, names, slopes),
        )
    yield _at_rest(fishery)
    if control.conditions:
        yield step(
            "With the costates at rest too, the conditions are linear in them. Eliminating them leaves",
            show=_zeros(fishery, control.conditions),
        )
    yield _second_order(control)


def _linear(control: Control, value: Ratio) -> sp.Expr:
    """Gathered by the costates."""
    free = value.substitute(dict.fromkeys(control.costates, 0))
    return sp.Add(tidy(free), *(own * tidy(value.partial(own)) for own in control.costates))


def _second_order(control: Control) -> Step:
    efforts = control.fishery.efforts
    if len(efforts) > 1 and control.is_linear:
        return step(
            "The generalised Legendre–Clebsch condition asks that the first derivatives of the switching functions "
            "in time be free of the efforts, and that the second ones have a positive semi-definite Jacobian in them.",
            basis="theorem",
        )
    if len(efforts) > 1:
        return step(
            "The Legendre–Clebsch condition asks that the Hamiltonian be concave in the efforts there.", basis="theorem"
        )
    if control.is_linear:
        name = Compound("d(#1'')/d#2", r"\partial \ddot{#1} / \partial #2", _SWITCHING, efforts[0])
        return step("The generalised Legendre–Clebsch condition for a maximum is {}.", sp.Ge(name, 0), basis="theorem")
    name = Compound("d2#1/d#2^2", r"\partial^2 #1 / \partial {#2}^2", HAMILTONIAN, efforts[0])
    return step("The Legendre–Clebsch condition for a maximum is {}.", sp.Le(name, 0), basis="theorem")


def golden_rule(control: Control) -> Iterator[Step]:
    """For one stock and one effort, with x' = F(x) - h. The costate is ∂Π/∂h, and its equation is the rule."""
    fishery = control.fishery
    if len(fishery.unknowns) != 2:
        return
    (state, effort), rate, idle = fishery.unknowns, fishery.piece.field[0], {fishery.efforts[0]: Ratio.number(0)}
    try:
        growth, fixed = restrict(rate, idle), restrict(fishery.gain, idle)
        taken = growth - rate
        margin = derivative(fishery.gain, effort) / derivative(taken, effort)
    except ZeroDivisionError:
        return
    yield from _place(fishery)
    shown, slope = [Equation(_of(_GROWTH, state), tidy(growth))], _of(_GROWTH, state, "'")
    if control.is_linear and fixed.is_zero:
        price, loss = sp.expand(margin.expanded()).as_independent(state, as_Add=True)
        shown += [Equation(_PRICE, sp.factor(price)), Equation(_of(_COST, state), sp.factor(-loss))]
        parts = (slope, _of(_COST, state, "'"), _of(_GROWTH, state), _PRICE, _of(_COST, state))
        rule = Compound("#1 - #2*#3/(#4 - #5)", r"#1 - \frac{#2 #3}{#4 - #5}", *parts)
        meaning = "where the natural growth, the price and the cost of a unit of catch are"
    else:
        by_stock = derivative(fishery.gain, state) - margin * derivative(taken, state)
        names = [Compound("#1_#2", "#1_{#2}", PROFIT, by) for by in (state, _TAKEN)]
        shown += [Equation(_TAKEN, tidy(taken)), *map(Equation, names, map(tidy, (by_stock, margin)))]
        rule = Compound("#1 + #2/#3", r"#1 + \frac{#2}{#3}", slope, *names)
        meaning = "where the natural growth, the catch, and the slopes of the profit in the stock and the catch are"
    yield step("The stationary solution obeys Clark's golden rule,", show=[Equation(rule, tidy(control.discount))])
    yield step(meaning, show=shown)


def limit_steps(control: Control) -> Iterator[tuple[str, Step]]:
    fishery = control.fishery
    patient = Control(fishery, Ratio.number(0)).conditions
    marginal = [own for own in gradient(fishery.gain, fishery.efforts) if not own.is_zero]
    if patient:
        sentence = "As the discount tends to zero, the conditions become those for a stationary sustainable profit:"
        yield "undiscounted", step(sentence, show=_zeros(fishery, patient))
    if marginal:
        is_open_access = control.is_linear and fishery.gain.substitute(dict.fromkeys(fishery.efforts, 0)).is_zero
        yield (
            "myopic",
            step(
                "As the discount grows without bound, the costates tend to zero, and more effort earns nothing{}:",
                ". That is the bionomic equilibrium of open access" * is_open_access,
                show=_zeros(fishery, marginal),
            ),
        )
