"""A curve in the unit square of two parameters, from any way to find its point on a line."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.linalg import norm

Vector = np.ndarray
Solver = Callable[[Any, Vector, Vector], tuple[float, Any] | None]  # from a solution nearby, an origin and a direction
FIRST_STEP, LONGEST_STEP, SHORTEST_STEP, MOST_STEPS = 0.01, 0.07, 2e-5, 300
_ARRIVED, _NEARBY = 0.004, 0.03  # at a point where the curve ends
RANGE_END, STUCK = "range end", "no convergence"


@dataclass(frozen=True, eq=False)
class Mark:
    point: Vector
    solution: Any


def traced(solve: Solver, start: Mark, ends: Mapping[str, list[Vector]], source: Vector | None = None) -> Iterator[Any]:
    """Each point, and last why it ends: first away from the `source`, or both ways if there is none.

    `ends` has the points, by their kind, at which such a curve may end.
    """
    heading = _tangent(solve, start) if source is None else start.point - source
    for side in (1, -1) if source is None else (1,):
        if heading is None:
            yield STUCK
            continue
        behind = [] if source is None else [Mark(source, None)]
        for item in _march(solve, [*behind, start], side * heading / norm(heading), ends):
            yield item
        if isinstance(item, str) and item == "closed":
            return


def _tangent(solve: Solver, start: Mark) -> Vector | None:
    chords = []
    for along, across in (np.eye(2), np.eye(2)[::-1]):
        if found := solve(start.solution, start.point + 2e-4 * along, across):
            chords.append(2e-4 * along + found[0] * across)
    return min(chords, key=norm, default=None)


def _predicted(marks: list[Mark], heading: Vector, length: float) -> tuple[Vector, Vector]:
    """By the polynomial through the last points, with its direction there."""
    if len(marks) == 1:
        return marks[0].point + length * heading, heading
    points = np.array([mark.point for mark in marks[-4:]])
    arcs = np.append(0, np.cumsum(norm(np.diff(points, axis=0), axis=1)))
    fit = np.polynomial.polynomial.polyfit((arcs - arcs[-1]) / length, points, len(points) - 1)
    slope = np.arange(len(fit)) @ fit
    return fit.sum(axis=0), slope / norm(slope)


def _march(solve: Solver, marks: list[Mark], heading: Vector, ends: Mapping[str, list[Vector]]) -> Iterator[Any]:
    start, length = marks[-1].point, FIRST_STEP
    length = min(length, float(norm(start - marks[0].point))) if len(marks) > 1 else length
    while len(marks) < MOST_STEPS:
        here = marks[-1].point
        ahead = [
            (float(norm(p - here)), kind, p) for kind, own in ends.items() for p in own if (p - here) @ heading > 0
        ]
        distance, kind, target = min(ahead, key=lambda entry: entry[0], default=(np.inf, "", here))
        is_stuck = length < SHORTEST_STEP
        if distance < (_NEARBY if is_stuck else _ARRIVED):
            yield from (target, kind)
            return
        if is_stuck:
            yield STUCK
            return
        length = min(length, 0.7 * distance)
        origin, tangent = _predicted(marks, heading, length)
        across, is_last = np.array([-tangent[1], tangent[0]]), not (np.abs(origin - 0.5) <= 0.5).all()
        if is_last:
            shares = (np.clip(origin, 0, 1) - here) / (origin - here)
            wall = int(np.where(np.abs(origin - 0.5) > 0.5, shares, np.inf).argmin())
            origin, across = _predicted(marks, heading, max(length * shares[wall], 1e-9))[0], np.eye(2)[1 - wall]
            origin[wall] = round(origin[wall])
        found = solve(marks[-1].solution, origin, across)
        if found is None or abs(found[0]) > 0.1 * length:
            if is_last and length < 1e-3:
                break
            length /= 3
            continue
        marks.append(Mark(origin + found[0] * across, found[1]))
        yield marks[-1].point
        if is_last:
            break
        if len(marks) > 8 and norm(marks[-1].point - start) < length:
            yield from (start, "closed")
            return
        heading = marks[-1].point - here
        length = min(LONGEST_STEP, length * (2 if abs(found[0]) < 0.01 * length else 1))
    yield RANGE_END if len(marks) < MOST_STEPS else STUCK
