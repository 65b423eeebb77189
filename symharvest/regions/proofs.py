"""Global statements, proved by a search for a certificate that the checker then verifies. None means no proof."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symharvest.algebra import readable
from symharvest.algebra.conversion import derivative, restrict, restrict_formula
from symharvest.algebra.decision import implies
from symharvest.algebra.formula import Formula, all_of, any_of, negative, positive, zero
from symharvest.algebra.inspection import Known, simplify
from symharvest.algebra.ratio import Ratio
from symharvest.regions import certificates as kinds
from symharvest.regions.checker import Proof, verify
from symharvest.regions.dulac_search import DulacSearch
from symharvest.regions.flow_rules import region_formula, walls
from symharvest.regions.planar_rules import possible_centers
from symharvest.regions.setting import Setting, along, smooth
from symharvest.regions.trapping_search import propose_trapping


def _first(certificates: Iterable[kinds.Certificate], setting: Setting) -> Proof | None:
    return next(filter(None, (verify(certificate, setting) for certificate in certificates)), None)


def _trappings(setting: Setting) -> Iterator[kinds.Trapping]:
    """The hypotheses about an equilibrium seldom help a bound and slow its search, so they come in only second."""
    plain = replace(
        setting, assumed=all_of(part for part in setting.assumed.conjuncts if sum(map(len, part.polynomials)) == 1)
    )
    if trapping := propose_trapping(plain) or (plain != setting and propose_trapping(setting)):
        yield trapping


def prove_invariant(setting: Setting, region: sp.Basic) -> Proof | None:
    return verify(kinds.Invariant(region), setting)


def outflow(setting: Setting, region: sp.Basic) -> Formula:
    """Points of one wall of the region, and of no other, at which the field points strictly outward."""
    every = walls(setting, region) or []
    sides = setting.states if setting.model.domain == "positive" else []
    conditions = all_of(
        p for p in region_formula(setting, region).surely().conjuncts if not any(map(setting.has_state, p.polynomials))
    )
    return conditions & any_of(
        zero(wall)
        & all_of(positive(other) for other in [*every, *sides] if other != wall)
        & piece.interior
        & smooth(piece)
        & negative(along(piece, wall))
        for wall in every
        for piece in setting.model.pieces
    )


def prove_bounded(setting: Setting) -> Proof | None:
    return _first(_trappings(setting), setting)


def prove_unbounded(setting: Setting) -> Proof | None:
    variables = setting.model.variables
    functions = dict.fromkeys([*variables, sp.Add(*variables)])
    tries = (kinds.Escape(f, sp.Integer(level), sp.Rational(1, 10**6)) for f in functions for level in (1, 10**6))
    return _first(tries, setting)


def prove_permanent(setting: Setting) -> Proof | None:
    return _first(map(kinds.Permanence, _trappings(setting)), setting)


def prove_cycle(setting: Setting) -> Proof | None:
    return _first((kinds.Cycle(kinds.Permanence(trapping)) for trapping in _trappings(setting)), setting)


def find_dulac(setting: Setting, region: sp.Basic = sp.true) -> kinds.Dulac | None:
    if len(setting.model.variables) != 2:
        return None
    return next((found for found in DulacSearch(setting, region).promising() if verify(found, setting)), None)


def prove_no_cycles(setting: Setting, region: sp.Basic = sp.true) -> Proof | None:
    if len(setting.model.variables) != 2:
        return None
    if function := find_dulac(replace(setting, equilibrium=None), region):
        return verify(function, setting)
    functions = []
    for case in possible_centers(setting, region):
        if (function := find_dulac(case, region)) is None:
            return None
        functions.append(function)
    return verify(kinds.NoCycles(tuple(functions), region), setting)


def prove_globally_stable(setting: Setting) -> Proof | None:
    """Of the setting's equilibrium."""
    assert setting.equilibrium is not None
    is_interior = implies(setting.assumed, restrict_formula(setting.inside, setting.equilibrium))
    size = len(setting.model.variables)
    if size == 2 and is_interior:
        if (permanent := prove_permanent(setting)) and (function := find_dulac(setting)):
            assert isinstance(permanent.certificate, kinds.Permanence)
            if proof := verify(kinds.InteriorAttractor(permanent.certificate, function), setting):
                return proof
    elif size <= 2 and (proof := _first(map(kinds.BoundaryAttractor, _trappings(setting)), setting)):
        return proof
    return _first(_volterra_functions(setting), setting)


def _volterra_functions(setting: Setting) -> Iterator[kinds.Volterra]:
    """Weights that cancel the cross terms between linked species at the equilibrium, or match them; then all ones."""
    assert setting.equilibrium is not None
    variables, known, one = setting.model.variables, Known(simplify(setting.assumed)), Ratio.number(1)
    found = []
    for piece in setting.model.pieces:
        rates = [
            rate / x if setting.model.domain == "positive" else rate
            for rate, x in zip(piece.field, setting.states, strict=True)
        ]
        with suppress(ZeroDivisionError):
            effects = [[restrict(derivative(rate, v), setting.equilibrium) for v in variables] for rate in rates]
            weights = [one]
            for j in range(1, len(variables)):
                ratios = (weights[i] * effects[i][j] / effects[j][i] for i in range(j) if not effects[j][i].is_zero)
                weights.append(next((s * r for r in ratios for s in (-1, 1) if known.of(s * r) == {1}), one))
            found.append(tuple(map(readable.tidy, weights)))
    return map(kinds.Volterra, dict.fromkeys([*found, (sp.S.One,) * len(variables)]))
