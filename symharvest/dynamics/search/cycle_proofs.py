"""Bounds on the number of closed orbits: for all parameters by theorems, and at numbers by enclosures."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import QUICK
from symharvest.algebra.signs.formula import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Signs
from symharvest.dynamics.checker.certificates import Cycle, Dulac
from symharvest.dynamics.checker.cycles.counting_certificates import FewCycles, Lienard, Oscillator
from symharvest.dynamics.checker.cycles.lienard_rules import affine_form, trace_sign, zhang
from symharvest.dynamics.checker.planar_rules import possible_centers
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import Proof, follows, verify
from symharvest.dynamics.search.dulac_search import find_dulac
from symharvest.dynamics.search.proofs import first_proof, permanences, prove_no_cycles


def prove_cycles(
    setting: Setting, number: int = 1, region: sp.Basic = sp.true, *, are_stable: bool = False
) -> Proof | None:
    """That there are at least so many."""
    model = setting.model
    if len(model.variables) != 2:
        return None
    if number == 1 and region is sp.true:
        oscillators = (Oscillator(state, are_stable) for state in model.variables)
        if proof := first_proof(oscillators, setting) or prove_oscillating(setting, is_stable=are_stable):
            return proof
    if model.free_parameters or region.free_symbols - {*model.variables, *model.values}:
        return None
    from symharvest.dynamics.search.enclosure_search import prove_enclosed

    return prove_enclosed(setting, number, region, are_stable=are_stable)


def prove_oscillating(setting: Setting, *, is_stable: bool = False) -> Proof | None:
    return first_proof((Cycle(own, is_stable) for own in permanences(setting)), setting)


def prove_few_cycles(setting: Setting, number: int, *, are_stable: bool) -> Proof | None:
    """That there are fewer than so many."""
    if len(setting.model.variables) != 2:
        return None
    none_stable = are_stable and number == 1
    if setting.equilibrium and (options := _options(setting, none_stable)):
        return verify(FewCycles((options,), none_stable, is_own=True), setting)
    if proof := prove_no_cycles(setting):
        return proof
    cases = [_options(case, none_stable) for case in possible_centers(setting, sp.true)]
    return verify(FewCycles(tuple(filter(None, cases)), none_stable), setting) if cases and all(cases) else None


def _options(case: Setting, none_stable: bool) -> tuple[tuple[Signs, Dulac | Lienard], ...] | None:
    """One certificate for each run of signs of the trace."""

    def part(signs: Signs) -> Setting:
        return replace(case, assumed=case.assumed & trace_sign(case, signs))

    found: list[tuple[Signs, Dulac | Lienard]] = []
    with suppress(ZeroDivisionError):
        left = frozenset(sign for sign in ANY_SIGN if not is_empty(part(frozenset({sign})).assumed))
        for side in (side for side in (1, -1) if side in left and (side == -1 or not none_stable)):
            signs: Signs = frozenset({side})
            own = part(signs)
            if form := next((f for f in _forms(case, side) if follows(zhang(f, own), own, QUICK) is not None), None):
                found.append((signs, form))
                left -= signs
        for signs in dict.fromkeys([left, NEGATIVE, ZERO, POSITIVE]):
            if signs and signs <= left and (function := find_dulac(part(signs))):
                found.append((signs, function))
                left -= signs
        return None if left else tuple(found)
    return None


def _forms(setting: Setting, side: int) -> Iterator[Lienard]:
    """A limit is a zero of the rate without the other state, such as a carrying capacity."""
    for form in filter(None, (affine_form(setting, state) for state in setting.model.variables)):
        factors = (f.coefficients(form.x) for f in form.a.irreducibles() if f.degree(form.x) == 1 and len(f) > 1)
        roots = [readable.tidy(-rest / slope) for rest, slope in factors] * (setting.model.domain == "positive")
        limits = [None, *(root for root in roots if not root.has(form.x))]
        yield from (
            Lienard(form.x, side, is_separable, limit) for is_separable, limit in product((True, False), limits)
        )
