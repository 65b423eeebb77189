"""Computed orbits, as numerical evidence about a global claim.

An orbit refutes only by reaching something that is confirmed on its own: a stable equilibrium, a hyperbolic cycle, or
a region of proved escape. However it looks otherwise, it may be a slow transient. It must get there with a margin,
and so must its neighbours. It supports a word only if it was followed until it had settled.
"""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.deciding.walk import sample_points
from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import product
from symharvest.algebra.sampling.floats import float_values
from symharvest.algebra.sampling.sampler import rounded
from symharvest.algebra.signs.conversion import to_condition
from symharvest.algebra.signs.formula import FALSE, TRUE, UNKNOWN, AllOf, Atom, Formula, Junction, any_of
from symharvest.claims.prover.global_words.margins import holds, holds_firmly, holds_on_cycle, keeps_off_invariant_sets
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.obstructions import (
    Finding,
    beyond,
    centers,
    region_of,
    rival_attractors,
    shown,
    spectrum_at,
)
from symharvest.claims.words import AT_LEAST, CONNECTIONS, Predicate
from symharvest.derivation.blocks import listed, step
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.search.proofs import prove_unbounded
from symharvest.errors import InputError
from symharvest.model.assumptions import domain_interior
from symharvest.model.model import Model

MARGIN = 1e-4  # a multiplier nearer to 1 could be a slow spiral's
STARTS, DURATION = 3, 5000


def by_orbits(instance: Instance, predicate: Predicate, starts: Formula) -> Finding:
    """For orbits from the interior that start where `starts` holds."""
    name, model = predicate.word, instance.model
    if name in ("invariant", "oscillates", *CONNECTIONS):
        return Finding(UNKNOWN)
    if name == AT_LEAST:
        return _counted(model, str(predicate.arguments[0]), int(predicate.arguments[1]))
    region = domain_interior(model) & region_of(predicate) & (starts if name == "no_cycles" else TRUE)
    if name in ("no_cycles", "globally_stable") and (found := _cycle(_around(instance), model, region, starts)):
        return found
    if name == "eventually" and (found := _cycle(_around(instance), model, region, starts, beyond(predicate))):
        return found
    center = [float(instance.point[variable]) for variable in model.variables]
    orbits = _sample_orbits(model, center, domain_interior(model) & region_of(predicate).strict() & starts)
    if name == "no_cycles":
        return _about_cycles(model, orbits, region, starts)
    if name == "eventually":
        return Finding(
            UNKNOWN, is_plausible=bool(orbits) and all(_ends_in(predicate, model, orbit) for orbit in orbits)
        )
    rivals = [] if name == "bounded" else list(rival_attractors(instance, name))

    def reached(orbit: Any) -> Finding | None:
        return _escape(model, orbit, starts) or _arrival(instance, orbit, rivals)

    for orbit in orbits:
        if (found := reached(orbit)) and (not found.is_numerical or _is_robust(model, orbit, starts, reached)):
            return found
    is_conservative = name == "permanent" and len(center) == 2 and next(centers(instance), None) is not None
    agrees = bool(orbits) and all(_behaves(name, orbit, center) for orbit in orbits)
    return Finding(UNKNOWN, is_plausible=agrees and not is_conservative)


def _counted(model: Model, selector: str, number: int) -> Finding:
    """A search that finds fewer cycles refutes nothing."""
    from symharvest.dynamics.search.enclosure_search import computed_cycles

    within = domain_interior(model) & _defined(model)
    found = [c for c in computed_cycles(model) if c.stable or selector == "cycles"]
    found = [c for c in found if _is_hyperbolic(c) and holds_on_cycle(within, model, c)]
    if len(found) < number:
        return Finding(UNKNOWN, is_unlikely=True)
    periods = listed(f"{cycle.period:.6g}" for cycle in found)
    return Finding(
        TRUE, (step("The computation converged to cycles with the periods {}.", periods, basis="numerical"),), {}, True
    )


def _defined(model: Model) -> Formula:
    return any_of(piece.region & piece.defined for piece in model.pieces)


def _is_hyperbolic(cycle: Any) -> bool:
    return all(abs(abs(multiplier) - 1) > MARGIN for multiplier in cycle.multipliers)


def _exact(model: Model, state: Any) -> Point:
    return {v: Algebraic.of(rounded(value, 4)) for v, value in zip(model.variables, state, strict=True)}


def _around(instance: Instance) -> Iterator[Any]:
    """The cycles around each equilibrium, wherever it lies: a region may be a ring."""
    from symharvest.numeric.cycles import cycles_around

    model = instance.model
    for piece, point in instance.equilibria("interior" if model.domain == "positive" else "all"):
        spectrum = spectrum_at(piece, point)
        if not (spectrum and len(point) == 2 and spectrum.saddle is TRUE):
            yield from cycles_around(model, [float(value) for value in point.values()])


def _cycle(
    cycles: Iterator[Any], model: Model, region: Formula, starts: Formula, meets: Formula = TRUE
) -> Finding | None:
    """One that lies in the region, passes through the starts, and `meets` a further set."""
    from symharvest.dynamics.search.enclosure_search import enclose

    within = region & _defined(model)
    for cycle in cycles:
        is_met = all(
            holds_firmly(own, model, cycle.points, np.ptp(cycle.points, axis=1)).any() for own in (starts, meets)
        )
        if _is_hyperbolic(cycle) and is_met and holds_on_cycle(within, model, cycle):
            if proof := enclose(Setting(model, TRUE), cycle, to_condition(region)) if starts is TRUE is meets else None:
                return Finding(FALSE, proof.steps, proof=proof)
            kind, period = "a stable" if cycle.stable else "an unstable", f"{cycle.period:.6g}"
            said = step("The computation converged to {} limit cycle of period {}.", kind, period, basis="numerical")
            return Finding(FALSE, (said,), is_numerical=True)
    return None


def _about_cycles(model: Model, orbits: list[Any], region: Formula, starts: Formula) -> Finding:
    """An orbit that keeps turning inside the region may be on a cycle, so it never counts as agreeing."""
    from symharvest.numeric.cycles import cycles_from

    found = _cycle(chain.from_iterable(cycles_from(model, o.points[:, 0]) for o in orbits), model, region, starts)
    doubtful = (o for o in orbits if _keeps_turning(o.points) and holds(region, model, _halves(o.points)[1]).all())
    return found or Finding(UNKNOWN, is_plausible=bool(orbits) and next(doubtful, None) is None)


def _ends_in(predicate: Predicate, model: Model, orbit: Any) -> bool:
    """Whether the last part of an orbit misses each wall of the region by no more than a thousandth of its own
    range."""
    if orbit.ending not in ("time", "step limit"):
        return False
    states = dict(zip(model.variables, orbit.points, strict=True))
    late = orbit.times > 0.8 * orbit.times[-1]

    def is_near(part: Formula) -> Any:
        if isinstance(part, Junction):
            return (np.all if isinstance(part, AllOf) else np.any)([is_near(own) for own in part.parts], axis=0)
        if not isinstance(part, Atom):
            return np.full(len(late), part is TRUE)
        values = np.broadcast_to(float_values(product(part.factors), states), late.shape)
        return np.isin(np.sign(values), list(part.signs)) | (np.abs(values) <= 1e-3 * np.abs(values).max())

    return bool(is_near(~beyond(predicate))[late].all())


def _halves(points: Any) -> list[Any]:
    return np.array_split(points, 2, axis=1)


def _keeps_turning(points: Any) -> bool:
    late = _halves(points)[1]
    if late.shape[1] < 8:
        return False
    turns = (np.diff(np.sign(np.diff(late)), axis=1) != 0).sum(axis=1)
    before, after = (np.ptp(part, axis=1) for part in _halves(late))
    return bool(((turns >= 4) & (after > 0.9 * before) & (after > 1e-4 * np.abs(late).max(axis=1))).any())


def _sample_orbits(model: Model, center: list[float], within: Formula) -> list[Any]:
    """From a few starts in a set."""
    scale = np.where(np.abs(center) > 0, np.abs(center), 1.0)
    pattern = np.resize([5.0, 0.2], len(scale))
    usual = [scale * pattern**2, scale / pattern**2, scale * (-3 if model.domain == "real" else 3)]

    def drawn() -> Iterator[Any]:
        for point in sample_points(within, 2 * STARTS):
            yield np.array([float(point.get(variable, 1)) for variable in model.variables])

    chosen = islice(chain((start for start in usual if holds(within, model, start)), drawn()), STARTS)
    return [found for start in chosen if (found := _followed(model, start, 1e-7, 2000)) is not None]


def _followed(model: Model, start: Any, tolerance: float, most_steps: int) -> Any:
    """For long on the scale of the slowest rate. None where the orbit hardly begins."""
    from symharvest.numeric.fields import lambdify
    from symharvest.numeric.orbits import orbit

    try:
        with np.errstate(all="ignore"):
            rates = np.abs(lambdify(model)(0, start) / start)
            slowest = np.clip(rates[rates > 0].min(initial=1), 1e-12, 1)
            found = orbit(model, start, float(DURATION / slowest), tolerance=tolerance, most_steps=most_steps)
    except InputError:  # the field is undefined at this start
        return None
    return found if len(found.times) > 4 else None


def _is_robust(model: Model, orbit: Any, starts: Formula, reached: Callable[[Any], Finding | None]) -> bool:
    """Whether orbits from starts all around its own are allowed, and refute too when computed more accurately."""
    start = orbit.points[:, 0]
    scale = np.where(start == 0, 1.0, np.abs(start))
    if not holds_firmly(starts, model, start, scale):
        return False
    shift = 1e-4 * scale * np.resize([1.0, -0.7], len(start))
    repeats = (_followed(model, start + side * shift, 1e-10, 8000) for side in (1, -1))
    return all(repeat is not None and reached(repeat) for repeat in repeats)


def _arrival(instance: Instance, orbit: Any, attractors: list[Point]) -> Finding | None:
    """Each state must have arrived on its own scale, which is set by its way there and by the other equilibria."""
    model = instance.model
    for attractor in attractors:
        place = _floats(attractor)
        gaps = np.abs([_floats(point) - place for _, point in instance.equilibria("all")])
        nearest = np.where(gaps > 1e-12 * np.abs(place), gaps, np.inf).min(axis=0)
        distances = np.abs(orbit.points.T - place)
        allowed = np.minimum(1e-6 * distances.max(axis=0) + 1e-9 * np.abs(place), 1e-3 * nearest)
        if (distances[-1] <= allowed).all() and keeps_off_invariant_sets(model, orbit.points, place):
            start = _exact(model, orbit.points[:, 0])
            sentence = "The computed orbit from {} converges to the stable equilibrium {}."
            return Finding(FALSE, (step(sentence, shown(start), shown(attractor), basis="numerical"),), start, True)
    return None


def _floats(point: Point) -> Any:
    return np.array([float(value) for value in point.values()])


def _escape(model: Model, orbit: Any, starts: Formula) -> Finding | None:
    """A state far out on a growing orbit suggests a region, and the checker decides whether orbits escape from it."""
    sizes = np.abs(orbit.points).max(axis=0)
    if not sizes[-1] > 100 * sizes[0]:
        return None
    for index in dict.fromkeys(
        np.argmax(sizes > size * sizes[0]) for size in (100, min(1e6, sizes[-1] / sizes[0] / 2))
    ):
        if proof := prove_unbounded(Setting(model, TRUE), orbit.points[:, index]):
            far, start = proof.certificate.start, _exact(model, orbit.points[:, 0])  # type: ignore[union-attr]
            if starts is TRUE:
                return Finding(FALSE, proof.steps, _exact(model, map(float, far)), proof=proof)
            if not keeps_off_invariant_sets(model, orbit.points[:, : index + 1]):
                return None
            sentence = "The computed orbit from {} reaches {}, from where it is proved to grow without bound."
            arrival = step(sentence, shown(start), sp.Tuple(*far), basis="numerical")
            return Finding(FALSE, (*proof.steps, arrival), start, True)
    return None


def _behaves(word: str, orbit: Any, center: list[float]) -> bool:
    """Whether an orbit does as "bounded", "permanent" or "globally_stable" demands."""
    if orbit.ending not in ("time", "step limit"):
        return word == "bounded" and orbit.ending == "left the domain"
    if word == "globally_stable":
        distance = np.abs(orbit.points.T - center).max(axis=1)
        return bool(distance[-1] < 0.01 * distance[0])
    early, late = (
        orbit.points[:, side] for side in (orbit.times <= orbit.times[-1] / 2, orbit.times > orbit.times[-1] / 2)
    )
    is_bounded = (np.abs(late).max(axis=1) <= 1.05 * np.abs(early).max(axis=1)).all()
    return bool(is_bounded and (word == "bounded" or (late.min(axis=1) > 0.9 * early.min(axis=1)).all()))
