"""From a global word to the search for its certificate, for all parameters or for one choice of them."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding.decision import decide
from symharvest.algebra.exact.evaluation import Point, as_expression
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, Formula
from symharvest.claims.prover.global_words.orbit_evidence import by_orbits
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.obstructions import Finding
from symharvest.claims.words import AT_LEAST, Predicate, domain_for
from symharvest.dynamics.checker.outflow import outflow
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof
from symharvest.dynamics.search import proofs
from symharvest.dynamics.search.cycle_proofs import prove_cycles, prove_few_cycles, prove_oscillating
from symharvest.model.relations import conjuncts

BY_CHAINS = ("eventually", "permanent", "globally_stable")
_PROVERS: dict[str, Callable[..., Proof | None]] = {
    "no_cycles": proofs.prove_no_cycles,
    "bounded": proofs.prove_bounded,
    "permanent": proofs.prove_permanent,
    "globally_stable": proofs.prove_globally_stable,
    "invariant": proofs.prove_invariant,
    "oscillates": prove_oscillating,
}
_DISPROVERS: dict[str, Callable[..., Proof | None]] = {
    "bounded": proofs.prove_unbounded,
    "no_cycles": lambda setting, *region: prove_cycles(setting, 1, *region),
    "permanent": proofs.prove_impermanent,
    "invariant": proofs.prove_left,
}


def certify(predicate: Predicate, setting: Setting, *, holds: bool, by_chains: bool = False) -> Proof | None:
    """A proof that the word holds throughout the setting, or that it fails throughout.

    With `by_chains` it is sought by a chain of lemmas, which reaches further and takes longer.
    """
    name, region = predicate.word, predicate.arguments
    if (domain := domain_for(name, setting.model.domain)) != setting.model.domain:
        setting = replace(setting, model=setting.model.replace(domain=domain))
    if by_chains:
        return proofs.prove_attracted(name, setting, *region) if holds and name in BY_CHAINS else None
    if name == AT_LEAST:
        number, are_stable = int(region[1]), str(region[0]) != "cycles"
        return (prove_cycles if holds else prove_few_cycles)(setting, number, are_stable=are_stable)
    prover = (_PROVERS if holds else _DISPROVERS).get(name)
    return None if prover is None else prover(setting, *region)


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
    if predicate.word in ("bounded", "oscillates", *BY_CHAINS) and leaks(setting) is not None:
        return Finding(UNKNOWN)
    found = by_orbits(instance, predicate, starts)
    claim = instance.subject.claim  # only a claim that needs the word to be true here is worth the longer search
    is_asked = claim.exists or not any(
        getattr(part, "word", "") == predicate.word for part in conjuncts(claim.conclusion)
    )
    if (
        found.is_plausible
        and is_asked
        and is_exact
        and (proof := certify(predicate, setting, holds=True, by_chains=True))
    ):
        return Finding(TRUE, proof.steps, proof=proof)
    return found


def leaks(setting: Setting) -> Point | None:
    """A point at which orbits cross a wall of the model's region outward."""
    if not setting.model.region:
        return None
    found = decide(setting.assumed & outflow(setting.without_region, sp.And(*setting.model.region)), simple=True)
    return found.point if found.satisfiable else None
