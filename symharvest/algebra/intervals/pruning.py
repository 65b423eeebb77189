"""Branch and prune: every part of a window is excluded, proved to hold one zero, or reported as unresolved."""

import heapq
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

from flint import arb

from symharvest.algebra.intervals.contraction import System, lies_in
from symharvest.algebra.intervals.outward import Box, Empty, Interval, meet, middle
from symharvest.runtime.budget import remaining

_MOST_TO_MERGE = 400
_MOST_SMALL_BOXES = 300  # around a singular zero, rounding lets them multiply without end


@dataclass
class Search:
    """`zeros` pairs tight balls with a box in which that zero is the only one. It may lie just outside the window."""

    system: System
    window: Box
    zeros: list[tuple[list[arb], Box]] = field(default_factory=list)
    unresolved: list[Box] = field(default_factory=list)
    _small_boxes: int = 0

    def run(self, limit: int, reserve: float) -> int:
        """Examine at most `limit` boxes, until `reserve` seconds of the budget are left. Returns how many it did.

        Large boxes come first, so that a curve of zeros cannot keep the search from the isolated ones.
        """
        waiting, examined = [(0, self.window)], 0
        while waiting and examined < limit and remaining() > reserve:
            depth, box = heapq.heappop(waiting)
            examined += 1
            with suppress(Empty):
                for part in self._examine(box):
                    heapq.heappush(waiting, (depth + 1, part))
        self.unresolved = merged([*self.unresolved, *(box for _, box in waiting)])
        return examined

    def _examine(self, box: Box) -> list[Box]:
        """What remains to be examined of the box."""
        for _ in range(6):
            before, box = box, self.system.propagate(box)
            if not _has_shrunk(box, before, 0.7):
                break
        if any(all(a <= c and d <= b for (a, b), (c, d) in zip(own, box, strict=True)) for _, own in self.zeros):
            return []
        jacobian = self.system.jacobian(box)
        if jacobian is not None and (image := self.system.krawczyk(box, jacobian)) is not None:
            before, box = box, tuple(map(meet, box, image))
            is_contracting = all(d - c < b - a for (a, b), (c, d) in zip(before, image, strict=True))
            if (is_contracting or self._is_small(box, 1e-6)) and self._certify(box):
                return []
            if _has_shrunk(box, before, 0.5):
                return [box]
        if self._is_small(box, 1e-7):
            self._small_boxes += 1
            if self._small_boxes > _MOST_SMALL_BOXES or self._is_small(box, 1e-13) or self._is_noise(box):
                self.unresolved.append(box)
                return []
        return self._halves(box, jacobian)

    def _certify(self, box: Box) -> bool:
        if (own := self.system.isolate(box)) is None or (balls := self.system.tighten(own)) is None:
            return False
        if not any(lies_in(balls, other) or lies_in(known, own) for known, other in self.zeros):
            self.zeros.append((balls, own))
        return True

    def _relative_widths(self, box: Box) -> list[float]:
        return [
            (high - low) / max(abs(low), abs(high), min(1.0, last - first), 1e-300)
            for (low, high), (first, last) in zip(box, self.window, strict=True)
        ]

    def _is_small(self, box: Box, tolerance: float) -> bool:
        return max(self._relative_widths(box)) <= tolerance

    def _is_noise(self, box: Box) -> bool:
        """Whether rounding hides the value at the centre, so that halving cannot help."""
        try:
            return all(low <= 0 <= high for low, high in self.system.at_centre(box))
        except Empty:
            return False

    def _halves(self, box: Box, jacobian: Sequence[Interval] | None) -> list[Box]:
        """Split the side with the largest share in the variation of the equations, off centre to miss round numbers."""
        n, widths = len(box), self._relative_widths(box)
        scores = [1e-3 * width for width in widths]
        for start in range(0, len(jacobian or ()), n):
            row = (jacobian or ())[start : start + n]
            smears = [max(-a, b) * (high - low) for (a, b), (low, high) in zip(row, box, strict=True)]
            if 0 < (total := sum(smears)) < inf:
                scores = [score + smear / total for score, smear in zip(scores, smears, strict=True)]
        i = max(range(n), key=lambda i: (widths[i] > 1e-13, scores[i]))
        low, high = box[i]
        cut = middle((low, 0.04 * low + 0.96 * high))
        return [(*box[:i], side, *box[i + 1 :]) for side in ((low, cut), (cut, high))]


def _has_shrunk(box: Box, before: Box, factor: float) -> bool:
    """By this factor, on some side that is not yet negligible."""
    return any(
        d - c < factor * (b - a) and b - a > 1e-13 * max(abs(a), abs(b), 1e-3)
        for (a, b), (c, d) in zip(before, box, strict=True)
    )


def merged(boxes: list[Box]) -> list[Box]:
    """Boxes that nearly touch are replaced by their hull."""
    hulls: list[Box] = []
    for index, box in enumerate(sorted(boxes)):
        while near := [hull for hull in hulls if all(map(_nearly_touch, hull, box))]:
            hulls = [hull for hull in hulls if hull not in near]
            box = tuple((min(sides)[0], max(high for _, high in sides)) for sides in zip(box, *near, strict=True))
        hulls.append(box)
        if len(hulls) > _MOST_TO_MERGE:
            return [*hulls, *sorted(boxes)[index + 1 :]]
    return hulls


def _nearly_touch(a: Interval, b: Interval) -> bool:
    return max(a[0], b[0]) - min(a[1], b[1]) <= 1e-7 * max(1.0, abs(a[0]))
