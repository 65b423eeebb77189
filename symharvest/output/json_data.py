"""Results as JSON data. A quantity is {"expr": text in the model language or null, "value": a float or null}."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.plain import model_language, render, sentence

if TYPE_CHECKING:
    from symharvest.bifurcation.bifurcation_results import Bifurcation, Bifurcations
    from symharvest.bifurcation.cycle_branches import CycleBranches
    from symharvest.bifurcation.regime_results import Regime, Regimes
    from symharvest.claims.audit import Outcome
    from symharvest.claims.verdict import Verdict
    from symharvest.dynamics.dulac import DulacCriterion
    from symharvest.local.equilibrium_results import Equilibria, Equilibrium, Ray
    from symharvest.local.harvesting.harvest_results import Harvest, HarvestPoint
    from symharvest.local.reproduction import Reproduction
    from symharvest.local.sliding_results import PseudoEquilibrium, Sliding, Tangency
    from symharvest.model.dimensionless import Scaled
    from symharvest.numeric.cycle_results import Cycle, Cycles
    from symharvest.output.contents import Contents
    from symharvest.output.findings import Findings

Json = dict[str, Any]


def quantity(value: sp.Expr | float | None) -> Json:
    if not isinstance(value, sp.Expr):
        return {"expr": None, "value": value}
    number = as_float(value) if value.is_number else math.nan
    has_text = not value.has(sp.CRootOf, sp.Float)
    return {"expr": model_language(value) if has_text else None, "value": number if math.isfinite(number) else None}


def quantities(values: Mapping[Any, Any]) -> Json:
    return {str(name): quantity(value) for name, value in values.items()}


def _conditions(conditions: Mapping[str, sp.Basic]) -> Json:
    return {name: model_language(condition) for name, condition in conditions.items()}


def _notes(notes: Any) -> list[str]:
    return [render([note]) for note in notes]


def _matrix(entries: sp.ImmutableMatrix) -> list[list[Json]]:
    return [list(map(quantity, row)) for row in entries.tolist()]


def _ray(ray: Ray) -> Json:
    return {
        "direction": list(map(quantity, ray.direction)),
        "defined_by": list(map(model_language, ray.defined_by)),
        "exists": model_language(ray.exists),
        "conditions": _conditions(ray.conditions),
    }


def _equilibrium(point: Equilibrium) -> Json:
    return {
        "state": quantities(point.state),
        "trace": quantity(point.trace),
        "det": quantity(point.det),
        "type": point.type,
        "order": point.order,
        "exists": model_language(point.exists),
        "defined_by": list(map(model_language, point.defined_by)),
        "region": model_language(point.region),
        "discriminant": quantity(point.discriminant),
        "jacobian": None if point.jacobian is None else _matrix(point.jacobian),
        "characteristic": list(map(quantity, point.characteristic)),
        "conditions": _conditions(point.conditions),
    }


def equilibria(found: Equilibria) -> Json:
    return {
        "variables": list(map(str, found.model.variables)),
        "parameters": list(map(str, found.model.parameters)),
        "values": quantities(found.model.values),
        "complete": found.complete,
        "equilibria": list(map(_equilibrium, found)),
        "virtual": [
            {"state": quantities(point.state), "region": model_language(point.region)} for point in found.virtual
        ],
        "poles": [{"state": quantities(p.state), "directions": list(map(_ray, p.directions))} for p in found.poles],
        "sliding": list(map(_sliding, found.sliding)),
        "pseudo_equilibria": list(map(_pseudo_equilibrium, found.pseudo_equilibria)),
        "conserved": list(map(quantity, found.conserved)),
        "window": found.window and {str(v): list(map(as_float, ends)) for v, ends in found.window.items()},
        "domain": found.model.domain,
        "notes": _notes(found.closing()),
    }


def _truth(condition: sp.Basic | None) -> bool | str | None:
    if condition is None or condition in (sp.true, sp.false):
        return None if condition is None else bool(condition)
    return model_language(condition)


def _located(point: Tangency | PseudoEquilibrium) -> Json:
    return {
        "state": quantities(point.state),
        "exists": model_language(point.exists),
        "defined_by": list(map(model_language, point.defined_by)),
    }


def _sliding(own: Sliding) -> Json:
    return {
        **{name: model_language(getattr(own, name)) for name in ("surface", "attracting", "repelling")},
        "field": quantities(own.field),
        "tangencies": [
            {**_located(point), "side": model_language(point.side), "visible": _truth(point.visible)}
            for point in own.tangencies
        ],
    }


def _pseudo_equilibrium(point: PseudoEquilibrium) -> Json:
    return {**_located(point), "attracting": _truth(point.attracting), "stable": _truth(point.stable)}


def _harvest_point(point: HarvestPoint) -> Json:
    own: Json = {"limit": point.limit, "lost": list(map(str, point.lost))} if point.limit else {}
    if point.costates:
        own = {"costates": quantities(point.costates), "legendre_clebsch": _truth(point.legendre_clebsch)}
    return {
        "effort": quantities(point.effort),
        "state": quantities(point.state),
        "value": quantity(point.value),
        "type": point.type,
        "stable": _truth(point.stable),
        "exists": model_language(point.exists),
        "defined_by": list(map(model_language, point.defined_by)),
        **own,
    }


def scaled(found: Scaled) -> Json:
    return {
        "equations": quantities(found.model.equations),
        "variables": quantities(found.variables),
        "time": quantity(found.time),
        "parameters": quantities(found.parameters),
        "values": quantities(found.model.values),
        "assume": list(map(model_language, found.model.assume)),
        "notes": _notes(found.notes),
    }


def harvest(found: Harvest) -> Json:
    lists = ["maxima", "limits"] * (found.catch is not None)
    lists += ["optimal", "undiscounted", "myopic"] * (found.profit is not None)
    return {
        **{name: list(map(_harvest_point, getattr(found, name))) for name in lists},
        "complete": found.complete,
        "notes": _notes(found.closing()),
    }


def reproduction(found: Reproduction) -> Json:
    return {
        **{name: quantity(getattr(found, name)) for name in ("r0", "formula")},
        "defined_by": list(map(model_language, found.defined_by)),
        **{name: quantities(getattr(found, name)) for name in ("state", "new_infections", "sensitivity")},
        "F": _matrix(found.F),
        "V": _matrix(found.V),
        "valid": model_language(found.valid),
        "varied": found.varied and str(found.varied),
        **{name: quantity(getattr(found, name)) for name in ("critical", "a", "b")},
        "backward": None if found.backward is None else model_language(found.backward),
        "notes": _notes(found.notes),
    }


def _bifurcation(point: Bifurcation) -> Json:
    return {
        "kind": point.kind,
        "parameters": quantities(point.parameters),
        "state": quantities(point.state),
        "coefficients": quantities(point.coefficients),
        "detail": point.detail,
        "basis": point.basis,
        "exists": model_language(point.exists),
        "conditions": _conditions(point.conditions),
        **({"v": list(map(quantity, point.v)), "w": list(map(quantity, point.w))} if point.v else {}),
        "alternatives": list(map(_bifurcation, point.alternatives)),
        "examples": {name: quantities(values) for name, values in point.examples.items()},
    }


def bifurcations(found: Bifurcations) -> Json:
    return {
        "complete": found.complete,
        "points": list(map(_bifurcation, found)),
        **({"curves": [vars(curve) for curve in found.curves]} if len(found.varied) == 2 else {}),
        "domain": found.model.domain,
        "notes": _notes(found.closing()),
    }


def _regime(regime: Regime) -> Json:
    return {
        "when": model_language(regime.when),
        **{name: getattr(regime, name) for name in ("interior", "stable", "stable_boundary")},
        "example": quantities(regime.example),
        "stable_states": list(map(sentence, regime.stable_states)),
        "exceptions": list(map(model_language, regime.exceptions)),
    }


def regimes(found: Regimes) -> Json:
    roots = {
        str(name): {**vars(root), "polynomial": model_language(root.polynomial), "variable": str(root.variable)}
        for name, root in found.roots.items()
    }
    return {
        "thresholds": quantities(found.thresholds),
        "roots": roots,
        "regimes": list(map(_regime, found)),
        "borders": [{**vars(border), "when": model_language(border.when)} for border in found.borders],
        "existence": {str(number): model_language(condition) for number, condition in found.existence.items()},
        "complete": found.complete,
        "domain": found.model.domain,
        "notes": _notes([*found.states, *found.closing()]),
    }


def _verdict(verdict: Verdict, is_correction: bool = False) -> Json:
    return {
        "id": verdict.id,
        "verdict": verdict.verdict,
        "basis": verdict.basis,
        "solver": verdict.solver,
        "reason": verdict.reason,
        "witness": None if verdict.witness is None else quantities(verdict.witness),
        "command": verdict.command,
        "samples": verdict.samples,
        "text": verdict.claim.text,
        "source": verdict.claim.source,
        "note": verdict.claim.note,
        "model": verdict.origin or verdict.claim.model.name,
        "role": verdict.claim.role,
        "caveat": "" if is_correction else verdict.claim.caveat,
        "cause": "" if is_correction else verdict.claim.cause,
        "own": verdict.claim.own,
        "steps": _notes(kept_apart(verdict.steps, verdict.claim.names)),
        "repairs": [
            {"change": str(r), "given": list(map(model_language, r.claim.given)), "then": model_language(r.claim.then)}
            for r in verdict.repairs
        ],
        "correction": None if verdict.correction is None else _verdict(verdict.correction, is_correction=True),
    }


def _outcome(outcome: Outcome) -> Json:
    return {
        "source": outcome.theorem,
        "paper": outcome.paper,
        "standing": outcome.standing,
        "why": sentence(outcome.why),
        "own": outcome.own,
        "claims": [verdict.id for verdict in outcome.verdicts],
        "failing": [verdict.id for verdict in outcome.verdicts if verdict.fails],
    }


def findings(found: Findings) -> Json:
    return {
        "claims": list(map(_verdict, found.verdicts)),
        "counts": found.verdicts.counts,
        "results": list(map(_outcome, found.audit)),
    }


def dulac(found: DulacCriterion) -> Json:
    return {
        "function": quantity(found.function),
        "divergence": quantity(found.divergence),
        **_conditions({name: getattr(found, name) for name in ("region", "negative", "positive", "no_cycles")}),
        "sharp": found.sharp,
        "notes": _notes(found.steps),
    }


def _cycle(cycle: Cycle) -> Json:
    return {
        "period": quantity(cycle.period),
        "multipliers": [{"re": m.real, "im": m.imag} for m in cycle.multipliers],
        "stable": cycle.stable,
        "proved": cycle.proved,
        "extent": {str(variable): list(ends) for variable, ends in cycle.extent.items()},
        **({"parameters": quantities(cycle.parameters)} if cycle.parameters else {}),
    }


def cycles(found: Cycles) -> Json:
    return {"cycles": list(map(_cycle, found)), "domain": found.model.domain, "notes": _notes(found.closing())}


def cycle_branches(found: CycleBranches) -> Json:
    """`cycles` holds those of all the branches, in order."""
    branches = [
        {
            "start": branch.start and _bifurcation(branch.start),
            "ending": branch.ending,
            "folds": list(map(_cycle, branch.folds)),
            "period_doublings": list(map(_cycle, branch.period_doublings)),
            "grazings": list(map(_cycle, branch.grazings)),
            "doubled": branch.is_doubled,
            "cycles": list(map(_cycle, branch)),
        }
        for branch in found
    ]
    every = [_cycle(cycle) for branch in found for cycle in branch]
    return {"cycles": every, "branches": branches, "domain": found.model.domain, "notes": _notes(found.closing())}


def contents(found: Contents) -> Json:
    return {"papers": found.papers, "models": found.models}
