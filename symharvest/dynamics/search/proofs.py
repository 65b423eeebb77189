"""Global statements, proved by a search for a certificate that the checker then verifies. None means no proof."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.signs.conversion import restrict_formula
from symharvest.algebra.signs.formula import all_of, any_of
from symharvest.dynamics.checker import certificates as kinds
from symharvest.dynamics.checker.asymptotic.narrowings import Attractor, ByCases, Collapse, Sublevel
from symharvest.dynamics.checker.hypotheses import lipschitz
from symharvest.dynamics.checker.planar_rules import cells, crossed_axis, possible_centers
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import Certificate, Proof, verify
from symharvest.dynamics.search.chains.attractor_search import propose_attractor, shortened
from symharvest.dynamics.search.chains.descent_search import first_integrals
from symharvest.dynamics.search.chains.majorants import declines
from symharvest.dynamics.search.dulac_search import find_dulac
from symharvest.dynamics.search.escape_search import propose_escapes
from symharvest.dynamics.search.hints import hinted
from symharvest.dynamics.search.lyapunov_search import propose_volterra
from symharvest.dynamics.search.trapping_search import propose_minorants, propose_trapping


def first_proof(certificates: Iterable[Certificate], setting: Setting) -> Proof | None:
    return next(filter(None, (verify(certificate, setting) for certificate in certificates)), None)


def _trappings(setting: Setting, *, prefer_box: bool = False) -> Iterator[kinds.Trapping]:
    """The hypotheses about an equilibrium seldom help a bound and slow its search, so they come in only second."""
    plain = replace(setting, assumed=all_of(part for part in setting.assumed.conjuncts if part.size == 1))
    proposals = (
        propose_trapping(own, prefer_box=prefer_box) for own in ([plain, setting] if plain != setting else [plain])
    )
    yield from islice(filter(None, proposals), 1)


def prove_invariant(setting: Setting, region: sp.Basic) -> Proof | None:
    return verify(kinds.Invariant(region), setting)


def prove_trapped(setting: Setting) -> Proof | None:
    return first_proof(_trappings(setting), setting)


def prove_bounded(setting: Setting) -> Proof | None:
    own = [function] if (function := hinted(setting, "lyapunov", {})) is not None else []
    return (
        first_proof(map(Sublevel, own), setting)
        or prove_trapped(setting)
        or first_proof(map(Sublevel, first_integrals(setting)), setting)
    )


def prove_attracted(word: str, setting: Setting, region: sp.Basic = sp.true) -> Proof | None:
    """That the word holds, by a chain of lemmas about where orbits end up."""
    if setting.model.region and prove_invariant(setting.without_region, sp.And(*setting.model.region)) is None:
        return None
    certificate = propose_attractor(word, region, setting, next(_trappings(setting), None))
    return None if certificate is None else verify(certificate, setting)


def prove_impermanent(setting: Setting) -> Proof | None:
    return first_proof((decline for decline, _ in declines(setting)), setting)


def prove_left(setting: Setting, region: sp.Basic) -> Proof | None:
    """That some orbit leaves the region by losing a species."""
    pairs = ((decline, speed) for decline, speed in declines(setting) if speed is not None)
    return first_proof(
        (Collapse(*pair, trapping, region) for pair in pairs for trapping in _trappings(setting)), setting
    )


def for_reading(proof: Proof) -> Proof:
    """Without the lemmas that turned out to be needless."""
    certificate, setting = proof.certificate, proof.setting
    if isinstance(certificate, ByCases):
        cases = ((c, shortened(own, replace(setting, assumed=setting.assumed & c))) for c, own in certificate.cases)
        certificate = ByCases(tuple(cases))
    elif isinstance(certificate, Attractor):
        certificate = shortened(certificate, setting)
    shorter = verify(certificate, setting) if certificate != proof.certificate else None
    return proof if shorter is None else replace(shorter, case=proof.case)


def prove_unbounded(setting: Setting, far: Sequence[float] | None = None) -> Proof | None:
    """`far` is a state that a growing orbit has reached."""
    return first_proof(propose_escapes(setting.model, far), setting)


def permanences(setting: Setting) -> Iterator[kinds.Permanence | kinds.Floors]:
    """Hutson's test is sharp where it applies: in the plane, with no pole on an axis."""
    if len(setting.states) <= 2 and is_empty(setting.assumed & any_of(lipschitz(setting, setting.domain))):
        return map(kinds.Permanence, _trappings(setting))
    return (kinds.Floors(box, tuple(propose_minorants(setting))) for box in _trappings(setting, prefer_box=True))


def prove_permanent(setting: Setting) -> Proof | None:
    return first_proof(permanences(setting), setting)


def prove_no_cycles(setting: Setting, region: sp.Basic = sp.true) -> Proof | None:
    if len(setting.model.variables) != 2:
        return None
    if certificate := _no_cycles(setting, region):
        return verify(certificate, setting)
    if setting.model.domain == "positive":
        return None
    axes = tuple(v for v in setting.model.variables if is_empty(setting.assumed & crossed_axis(setting, v)))
    parts = [_no_cycles(setting, cell) for cell in cells(region, axes)] if axes else [None]
    return verify(kinds.Cells(axes, tuple(filter(None, parts)), region), setting) if all(parts) else None


def _no_cycles(setting: Setting, region: sp.Basic) -> kinds.Dulac | kinds.NoCycles | None:
    if function := find_dulac(replace(setting, equilibrium=None), region):
        return function
    functions = []
    for case in possible_centers(setting, region):
        if (function := find_dulac(case, region)) is None:
            return None
        functions.append(function)
    return kinds.NoCycles(tuple(functions), region)


def prove_globally_stable(setting: Setting) -> Proof | None:
    """Of the setting's equilibrium."""
    assert setting.equilibrium is not None
    is_interior = implies(setting.assumed, restrict_formula(setting.inside, setting.equilibrium))
    size = len(setting.model.variables)
    if size == 2 and is_interior:
        if (permanent := prove_permanent(setting)) and (function := find_dulac(setting)):
            assert isinstance(permanent.certificate, kinds.Permanence | kinds.Floors)
            if proof := verify(kinds.InteriorAttractor(permanent.certificate, function), setting):
                return proof
    elif size <= 2 and (proof := first_proof(map(kinds.BoundaryAttractor, _trappings(setting)), setting)):
        return proof
    return first_proof(propose_volterra(setting), setting)
