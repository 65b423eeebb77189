"""From a global word to the search for its certificate, for all parameters or for one choice of them."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symharvest.algebra.exact.evaluation import as_expression
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.claims.prover.orbit_evidence import by_orbits
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.obstructions import Finding
from symharvest.claims.words import Predicate, domain_for
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof
from symharvest.dynamics.search import proofs


def certify(predicate: Predicate, setting: Setting, *, holds: bool) -> Proof | None:
    """A proof that the word holds throughout the setting, or that it fails throughout."""
    name, region = predicate.word, predicate.arguments
    if (domain := domain_for(name, setting.model.domain)) != setting.model.domain:
        setting = replace(setting, model=setting.model.replace(domain=domain))
    if not holds:
        return (
            proofs.prove_unbounded(setting)
            if name == "bounded"
            else proofs.prove_cycle(setting)
            if name == "no_cycles" and not region
            else None
        )
    provers: dict[str, Callable[..., Proof | None]] = {
        "no_cycles": proofs.prove_no_cycles,
        "bounded": proofs.prove_bounded,
        "permanent": proofs.prove_permanent,
        "globally_stable": proofs.prove_globally_stable,
        "invariant": proofs.prove_invariant,
    }
    return provers[name](setting, *region)


def by_certificate_or_orbits(instance: Instance, predicate: Predicate, starts: Formula) -> Finding:
    state = {v: as_expression(instance.point[v]) for v in instance.model.variables}
    is_exact = not sp.Tuple(*state.values()).has(sp.Float)
    setting = Setting(
        instance.model,
        TRUE,
        {v: to_ratio(value) for v, value in state.items()}
        if is_exact and predicate.word == "globally_stable"
        else None,
    )
    if predicate.word != "globally_stable" or is_exact:
        for holds in (True, False) if starts is TRUE else (True,):
            if proof := certify(predicate, setting, holds=holds):
                inner = next((point for _, point in instance.equilibria("interior")), {})
                place = inner if predicate.word == "no_cycles" else {}
                return Finding(TRUE if holds else FALSE, proof.steps, place, proof=proof)
    return by_orbits(instance, predicate, starts)
