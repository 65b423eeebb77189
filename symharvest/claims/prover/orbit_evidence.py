"""Computed orbits, as numerical evidence about a global claim."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.sampling.floats import holds_at
from symharvest.algebra.sampling.sampler import rounded
from symharvest.algebra.signs.conversion import to_formula
from symharvest.algebra.signs.formula import FALSE, UNKNOWN
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.obstructions import Finding, centers, shown
from symharvest.claims.words import Predicate
from symharvest.derivation.blocks import Step, step
from symharvest.errors import InputError
from symharvest.local.equilibria import find_equilibria
from symharvest.model.assumptions import domain_interior
from symharvest.model.model import Model

MARGIN = 1e-4  # a multiplier nearer to 1 could be a slow spiral's


def by_orbits(instance: Instance, predicate: Predicate) -> Finding:
    name, model = predicate.word, instance.model
    if name in ("no_cycles", "globally_stable") and (cycle := cycle_evidence(model, *predicate.arguments)):
        return Finding(FALSE, (cycle,), is_numerical=True)
    if name in ("no_cycles", "invariant"):
        return Finding(UNKNOWN, is_plausible=name == "no_cycles")
    center = [float(instance.point[variable]) for variable in model.variables]
    orbits = sample_orbits(model, center)
    scale = max((abs(float(value)) for _, point in instance.equilibria("all") for value in point.values()), default=1)
    for orbit in orbits:
        start = {
            v: Algebraic.of(rounded(value, 4)) for v, value in zip(model.variables, orbit.points[:, 0], strict=True)
        }
        if orbit.ending == "blow-up" and abs(orbit.points).max() > 1000 * scale:
            return Finding(
                FALSE,
                (step("The computed orbit from {} grows without bound.", shown(start), basis="numerical"),),
                start,
                True,
            )
        if name != "bounded" and (end := resting_place(model, orbit)) is not None:
            is_elsewhere = abs(end - center).max() > 0.05 * max(*map(abs, center), *map(abs, end))
            if not end.all() if name == "permanent" else is_elsewhere:
                place = ", ".join(f"{value:.6g}" for value in end)
                return Finding(
                    FALSE,
                    (step("The computed orbit from {} converges to ({}).", shown(start), place, basis="numerical"),),
                    start,
                    True,
                )
    is_conservative = name == "permanent" and len(center) == 2 and next(centers(instance), None) is not None
    return Finding(UNKNOWN, is_plausible=seems_to_hold(name, orbits, center) and not is_conservative)


def cycle_evidence(model: Model, region: sp.Basic = sp.true) -> Step | None:
    """A converged hyperbolic cycle that lies inside the region."""
    from symharvest.numeric.cycles import cycles_around

    within = domain_interior(model) & to_formula(region).surely().strict()
    for finding in find_equilibria(model):
        if finding.kind != "equilibrium" or finding.content.type == "non-isolated":
            continue
        state = [as_float(value) for value in finding.content.state.values()]
        is_planar_saddle = len(state) == 2 and finding.content.type == "saddle"
        if is_planar_saddle or not holds_at(within, dict(zip(model.variables, state, strict=True))):
            continue
        for cycle in cycles_around(model, state):
            is_hyperbolic = all(abs(abs(multiplier) - 1) > MARGIN for multiplier in cycle.multipliers)
            if is_hyperbolic and np.all(holds_at(within, dict(zip(model.variables, cycle.points, strict=True)))):
                return step(
                    "The computation converged to {} limit cycle of period {}.",
                    "a stable" if cycle.stable else "an unstable",
                    f"{cycle.period:.6g}",
                    basis="numerical",
                )
    return None


def sample_orbits(model: Model, center: Sequence[float]) -> list[Any]:
    """From a few starts around a point, for a limited number of steps."""
    from symharvest.numeric.orbits import orbit

    scale = np.where(np.abs(center) > 0, np.abs(center), 1.0)
    pattern = np.resize([5.0, 0.2], len(scale))
    starts = [scale * pattern**2, scale / pattern**2, scale * (-3 if model.domain == "real" else 3)]
    found = []
    for start in starts:
        with suppress(InputError):  # the field is undefined at this start
            found.append(orbit(model, start, 5000, tolerance=1e-7, most_steps=2000))
    return found


def resting_place(model: Model, orbit: Any) -> Any | None:
    """The state at which the orbit has settled: each species is at rest, or nearly gone and still dying out."""
    from symharvest.numeric.fields import lambdify

    sizes = np.abs(orbit.points)
    alive = np.flatnonzero(sizes.min(axis=0) > 1e-100)  # beyond that, growth rates per head lose their digits
    if orbit.ending not in ("time", "step limit", "undefined") or not len(alive):
        return None
    last = orbit.points[:, alive[-1]]
    is_tiny = (sizes[:, alive[-1]] < 1e-12 * sizes.max(axis=1)) & (model.domain == "positive")
    with np.errstate(all="ignore"):
        change = lambdify(model)(0, last) / np.abs(last) * orbit.times[alive[-1]]  # relative, over as long again
    return np.where(is_tiny, 0.0, last) if np.where(is_tiny, change < -1, np.abs(change) < 1e-3).all() else None


def seems_to_hold(word: str, orbits: list[Any], center: Sequence[float]) -> bool:
    """Whether every orbit behaves as "bounded", "permanent" or "globally_stable" demands."""

    def behaves(points: Any) -> bool:
        early, late = np.array_split(points, 2, axis=1)
        if word == "globally_stable":
            distance = np.abs(points.T - center).max(axis=1)
            return bool(distance[-1] < 0.01 * distance[0])
        is_bounded = late.size == 0 or np.abs(late).max() <= 1.5 * np.abs(early).max()
        return bool(
            is_bounded and (word == "bounded" or (late.size and np.all(late.min(axis=1) > 0.5 * early.min(axis=1))))
        )

    allowed = ("time", "step limit", *(["left the domain"] if word == "bounded" else []))
    return bool(orbits) and all(orbit.ending in allowed and behaves(orbit.points) for orbit in orbits)
