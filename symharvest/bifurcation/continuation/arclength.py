"""Pseudo-arclength continuation of a curve G(u) = 0 in floats.

Lengths are relative to a scale that each coordinate takes at each point, so that a curve may span many decades.
There may be more equations than the curve needs, as long as they are consistent.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.linalg import LinAlgError, norm

from symharvest.algebra.intervals.circuits import FLOATS, Program, Term

Vector = np.ndarray
FAILURES = (ArithmeticError, ValueError, LinAlgError)  # of an evaluation outside the domain, or a singular matrix

LONGEST_STEP, SHORTEST_STEP = 0.08, 1e-9
LARGEST_TURN = 0.15  # radians a step
MOST_STEPS = 2500


@dataclass(frozen=True)
class Frame:
    """The box in which curves are followed. A coordinate's scale is its size plus `floor`, and at most `cap`."""

    low: Vector
    high: Vector
    floor: Vector
    cap: Vector

    def scale(self, point: Vector) -> Vector:
        return np.minimum(np.abs(point) + self.floor, self.cap)

    def holds(self, point: Vector) -> bool:
        return bool(((self.low <= point) & (point <= self.high)).all())

    def distance(self, first: Vector, second: Vector) -> float:
        return float(norm((second - first) / self.scale(first)))


@dataclass(frozen=True)
class Node:
    point: Vector
    tangent: Vector  # of unit length, relative to the scale at the point


class Equations:
    """Terms with their exact gradients."""

    def __init__(self, terms: Sequence[Term], positions: Sequence[int]) -> None:
        self.terms, self.positions = list(terms), list(positions)

    @cached_property
    def _program(self) -> Program:
        rows = self.terms[0].circuit.jacobian(self.terms, self.positions) if self.terms else []
        return Program([entry for term, row in zip(self.terms, rows, strict=True) for entry in (term, *row)], FLOATS)

    def __call__(self, point: Vector) -> Vector:
        """One row for each term: its value, then its gradient."""
        table = np.array(self._program(point.tolist())).reshape(len(self.terms), len(self.positions) + 1)
        if not np.isfinite(table).all():
            raise OverflowError
        return table


class Tracer:
    """Follows the zeros of the equations as the `free` coordinates move. The others keep their values."""

    def __init__(self, equations: Equations, free: Sequence[int], frame: Frame) -> None:
        self.equations, self.free, self.frame = equations, np.array(free, dtype=int), frame
        self._columns = np.array([1 + equations.positions.index(i) for i in free], dtype=int)

    def _linearised(self, point: Vector, scale: Vector) -> tuple[Vector, Vector]:
        table = self.equations(point)
        return table[:, 0], table[:, self._columns] * scale

    def directions(self, point: Vector, tolerance: float = 1e-7) -> list[Vector]:
        """A basis of the null space: one vector at a regular point of the curve, and two where branches cross."""
        scale = self.frame.scale(point)[self.free]
        try:
            matrix = self._linearised(point, scale)[1]
            nearby = self._linearised(point + 1e-3 * self._embedded(scale * generic(len(scale)), point), scale)[1]
        except FAILURES:
            return []
        sizes = np.maximum(norm(matrix, axis=1), norm(nearby, axis=1))  # a gradient may vanish at the point itself
        _, values, rows = np.linalg.svd(np.vstack([matrix / (sizes[:, None] + 1e-300), np.zeros((len(scale),) * 2)]))
        count = max(1, int((values < tolerance).sum()))
        return [self._embedded(row * scale, point) for row in rows[-count:]]

    def _embedded(self, part: Vector, like: Vector) -> Vector:
        whole = np.zeros_like(like)
        whole[self.free] = part
        return whole

    def correct(self, guess: Vector, direction: Vector, iterations: int = 8) -> Node | None:
        """Newton's method in the hyperplane through the guess that is normal to the direction."""
        point, scale = guess.copy(), self.frame.scale(guess)[self.free]
        rows = len(self.equations.terms)
        matrix, sides = np.empty((rows + 1, len(scale))), np.zeros((rows + 1, 2))
        matrix[-1], sides[-1, 1] = direction[self.free] / scale, 1.0
        try:
            for _ in range(iterations):
                sides[:-1, 0], matrix[:-1] = self._linearised(point, scale)
                change, tangent = _solved(matrix, sides).T
                if not (size := np.abs(change).max()) < 10:
                    return None
                point[self.free] -= change * scale
                if size < 1e-9:
                    if rows >= len(scale) and not _is_consistent(matrix, sides[:, 0]):
                        return None
                    return Node(point, self._embedded(tangent * scale / norm(tangent), point))
        except FAILURES:
            pass
        return None

    def start(self, guess: Vector) -> Node | None:
        """A regular point of the curve near the guess."""
        directions = self.directions(guess)
        node = self.correct(guess, directions[-1], 20) if directions else None
        return node if node and len(self.directions(node.point, 1e-11)) == 1 else None

    def between(self, first: Node, second: Node, fraction: float) -> Node | None:
        """The point of the curve near the cubic through two neighbouring nodes."""
        s, chord, length = fraction, second.point - first.point, self.frame.distance(first.point, second.point)
        bend = (1 - s) * (length * first.tangent - chord) - s * (length * second.tangent - chord)
        direction = (1 - s) * first.tangent + s * second.tangent
        return self.correct(first.point + s * chord + s * (1 - s) * bend, direction)

    def passes(self, nodes: Sequence[Node], point: Vector) -> bool:
        """Whether the curve through these nodes holds the point."""
        offsets = (np.array([node.point for node in nodes]) - point) / self.frame.scale(point)
        chords = np.diff(offsets, axis=0)
        squares = (chords**2).sum(axis=1) + 1e-300
        fractions = np.clip(-(offsets[:-1] * chords).sum(axis=1) / squares, 0, 1)
        gaps = norm(offsets[:-1] + fractions[:, None] * chords, axis=1)
        for i in np.flatnonzero(gaps <= 0.1 * np.sqrt(squares) + 1e-7).tolist():
            node = self.between(nodes[i], nodes[i + 1], fractions[i])
            if gaps[i] < 1e-7 or (node and self._distance_across(node, point) < 1e-7):
                return True
        return False

    def _distance_across(self, node: Node, point: Vector) -> float:
        scale = self.frame.scale(node.point)
        along = ((point - node.point) / scale) @ (node.tangent / scale)
        level = self.correct(node.point + along * node.tangent, node.tangent)
        return self.frame.distance(point, level.point) if level else np.inf

    def trace(self, start: Node, is_wanted: Callable[[Vector], bool]) -> tuple[list[Node], bool]:
        """The curve in both directions, to one node beyond what is wanted, and whether it was followed that far."""
        ahead, finished = self._march(start, is_wanted)
        if len(ahead) > 1 and ahead[-1] is start:
            return ahead, True
        behind, also_finished = self._march(Node(start.point, -start.tangent), is_wanted)
        return [*(Node(node.point, -node.tangent) for node in behind[:0:-1]), *ahead], finished and also_finished

    def _march(self, start: Node, is_wanted: Callable[[Vector], bool]) -> tuple[list[Node], bool]:
        nodes, length = [start], LONGEST_STEP / 4
        while length > SHORTEST_STEP and len(nodes) < MOST_STEPS:
            last = nodes[-1]
            guess = last.point + length * last.tangent
            node = self.correct(guess, last.tangent, 6)
            strain = self._strain(last, guess, node, length) if node else np.inf
            if node is None or strain > 1:
                length /= 2
                continue
            is_near_start = len(nodes) > 3 and self.frame.distance(last.point, start.point) < 1.5 * length
            if is_near_start and self.passes([last, node], start.point):
                return [*nodes, start], True
            nodes.append(node)
            if not is_wanted(node.point):
                return nodes, True
            length = min(LONGEST_STEP, length * min(2.0, 0.7 / max(strain, 0.1)))
        return nodes, False

    def _strain(self, last: Node, guess: Vector, node: Node, length: float) -> float:
        """Above 1 when the step turned too far, or the corrector moved so far that it may have changed branches."""
        scale = self.frame.scale(last.point)
        before, after = last.tangent / scale, node.tangent / scale
        turn = norm(after / norm(after) - before / norm(before))
        return float(max(turn, 1.5 * norm((node.point - guess) / scale) / length) / LARGEST_TURN)


def generic(size: int) -> Vector:
    """Positive weights with no simple relation among them."""
    return 0.5 + np.sqrt(np.arange(size) * 7 + 3) % 0.5


def _solved(matrix: Vector, sides: Vector) -> Vector:
    if matrix.shape[0] == matrix.shape[1]:
        return np.linalg.solve(matrix, sides)
    return np.linalg.lstsq(matrix, sides, rcond=1e-15)[0]


def _is_consistent(matrix: Vector, residual: Vector) -> bool:
    return bool((np.abs(residual) <= 1e-7 * norm(matrix, axis=1) + 1e-13).all())
