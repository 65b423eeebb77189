"""From computed cycles and connections to certificates for ball arithmetic."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
import sympy as sp
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from symharvest.bifurcation.global_kinds.connections import FINE, OFFSET, End, Link, Shooting
from symharvest.dynamics.checker.cycles.counting_certificates import Branch, Connection, Enclosed, Passage
from symharvest.dynamics.checker.cycles.taylor_steps import is_logged
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof, verify
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle
from symharvest.numeric.cycles import equilibrium_states, find_cycles
from symharvest.runtime.budget import timed

_WIDTHS = (1e-6, 1e-8, 1e-4)


@timed
@lru_cache(maxsize=32)
def computed_cycles(model: Model) -> tuple[Cycle, ...]:
    return tuple(found for found in find_cycles(model) if isinstance(found, Cycle))


def _passages(model: Model, cycle: Cycle) -> Iterator[Passage]:
    """Level with an equilibrium inside and to its right, so that nested cycles share a line."""
    low, high = np.array(list(cycle.extent.values())).T
    inside = [state for state in equilibrium_states(model) if ((low < state) & (state < high)).all()]
    level = float(inside[0][1] if inside else (low[1] + high[1]) / 2)
    logged = np.array([all(own) for own in zip(*(is_logged(model, piece) for piece in model.pieces), strict=True)])
    curve = make_interp_spline(cycle.times, np.log(cycle.points.T, out=cycle.points.T.copy(), where=logged), k=7)
    height = np.log(level) if logged[1] else level
    crossings = np.flatnonzero(np.diff(np.sign(curve(cycle.times)[:, 1] - height)))
    with suppress(ValueError):  # no crossing
        place = max(
            curve(brentq(lambda t: curve(t)[1] - height, *cycle.times[i : i + 2], xtol=1e-14))[0] for i in crossings
        )
        point, size = (
            (float(np.exp(place) if logged[0] else place), level),
            min(1.0, np.ptp(curve(cycle.times)[:, 0])) if logged[0] else high[0] - low[0],
        )
        yield from (
            Passage(point, 1, float(width * size), cycle.period * (1 if cycle.stable else -1)) for width in _WIDTHS
        )


def enclose(setting: Setting, cycle: Cycle, region: sp.Basic = sp.true) -> Proof | None:
    """That a closed orbit with the stability of this one lies there."""
    if len(setting.model.variables) != 2:
        return None
    proofs = (verify(Enclosed((own,), cycle.stable, region), setting) for own in _passages(setting.model, cycle))
    return next(filter(None, proofs), None)


def prove_enclosed(setting: Setting, number: int, region: sp.Basic, *, are_stable: bool) -> Proof | None:
    cycles = [cycle for cycle in computed_cycles(setting.model) if cycle.stable or not are_stable]
    passages: tuple[Passage, ...] = ()
    for cycle in cycles if len(cycles) >= number else ():
        if (proof := enclose(setting, cycle, region)) and isinstance(proof.certificate, Enclosed):
            passages += proof.certificate.passages
        if len(passages) == number:
            return verify(Enclosed(passages, are_stable, region), setting)
    return None


def prove_connection(setting: Setting, shooting: Shooting, link: Link) -> Proof | None:
    """Between two values very near that of the link. The model has no other free parameter."""
    (parameter,), value = setting.model.free_parameters, float(link.values[0])
    link = shooting.at(link, link.values)
    if np.isnan(link.gap) or (path := shooting.shot(link, link.out, FINE)[0]) is None:
        return None
    meeting, system = path.points[-1], shooting.system
    speeds = system.piece_at(meeting, 0.0).rate(meeting, 0.0) * np.where(system.logged, system.states(meeting), 1)
    axis = int(np.abs(speeds / shooting.scale).argmax())
    level, size = float(system.states(meeting)[axis]), float(shooting.scale.max())

    def branch(end: End, farther: float) -> Branch | None:
        own, found = shooting.shot(link, end, FINE)[0], shooting.equilibrium(end.saddle, link.values)
        if own is None or found is None:
            return None
        rates, vectors = np.linalg.eig(end.direction * found[1])
        pair = tuple((end.vector * shooting.scale / size).tolist()), tuple(vectors[:, rates.argmin()].tolist())
        offset = farther * OFFSET * max(shooting.reach(link), 1e-2) * size
        time = end.direction * float(own.times[-1] - np.log(farther) / rates.max())
        return Branch(tuple((end if link.centre is None else link.out).saddle.tolist()), pair, offset, time)

    # The cone at a saddle has a width of about offset², which the interval must exceed while far below the offset.
    for width, farther in ((2e-9, 100), (2e-9, 10), (3e-8, 1000), (2e-9, 1)):
        low, high = (sp.Rational(f"{value + side * width * abs(value or 1):.12g}") for side in (-1, 1))
        if (out := branch(link.out, farther)) and (back := branch(link.back, farther)):
            certificate = Connection(parameter, (low, high), (out, back), axis, level, link.centre is not None)
            if proof := verify(certificate, setting):
                return proof
    return None
