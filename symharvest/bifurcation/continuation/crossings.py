"""The zeros of a test function along a curve, including pairs that lie within one step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite, nan
from statistics import median

from symharvest.algebra.intervals.circuits import Program
from symharvest.bifurcation.continuation.arclength import FAILURES, Node, Tracer

_DIFFERENCE = 1e-7  # for slopes, which only guide the search
_MOST_SPLITS = 60  # of one step
_RESOLUTION = 1e-7


@dataclass(frozen=True)
class Crossing:
    """A zero within step `index` of the curve. Without a change of sign, the function only comes close to zero."""

    index: int
    node: Node
    changes_sign: bool


@dataclass(frozen=True)
class _Sample:
    node: Node
    value: float
    slope: float


def crossings(tracer: Tracer, nodes: Sequence[Node], test: Program) -> list[Crossing]:
    """In order along the curve. There are none for a function that vanishes all along it."""
    samples = [_sample(test, node) for node in nodes]
    reaches = [s.value and abs(s.value) / (abs(s.slope) + 1e-300) for s in samples if isfinite(s.value)]
    lengths = [tracer.frame.distance(a.point, b.point) for a, b in pairwise(nodes)]
    if not reaches or not lengths or median(reaches) < 1e-3 * median(lengths):  # rounding noise
        return []
    return [
        Crossing(index, node, changes_sign)
        for index, (first, second) in enumerate(pairwise(samples))
        for node, changes_sign in _within(tracer, test, first, second)
    ]


def _sample(test: Program, node: Node) -> _Sample:
    try:
        (value,), (ahead,) = test(node.point.tolist()), test((node.point + _DIFFERENCE * node.tangent).tolist())
    except FAILURES:
        return _Sample(node, nan, nan)
    return _Sample(node, value, (ahead - value) / _DIFFERENCE)


def _within(tracer: Tracer, test: Program, first: _Sample, second: _Sample) -> Iterator[tuple[Node, bool]]:
    """Halve the step until the tangents at both ends of each part agree with the signs there."""
    waiting, splits, size = [(first, second)], 0, max(abs(first.value), abs(second.value))
    while waiting:
        a, b = waiting.pop()
        length, rise = tracer.frame.distance(a.node.point, b.node.point), b.value - a.value
        if not isfinite(rise):
            continue
        changes_sign = (a.value < 0) != (b.value < 0)
        if changes_sign:
            is_plain = all(0.5 < end.slope * length / rise < 2 for end in (a, b))
        else:
            is_plain = (a.value + length * a.slope) * a.value > 0 and (b.value - length * b.slope) * b.value > 0
        may_split = not is_plain and length > _RESOLUTION and splits < _MOST_SPLITS
        if may_split and (node := tracer.between(a.node, b.node, 0.5)):
            splits, middle = splits + 1, _sample(test, node)
            waiting += [(middle, b), (a, middle)]
        elif changes_sign:
            if abs((zero := _located(tracer, test, a, b)).value) < 0.1 * size:  # otherwise a pole
                yield zero.node, True
        elif not is_plain and abs((nearer := min(a, b, key=lambda s: abs(s.value))).value) < 1e-6 * size:
            yield nearer.node, False


def _located(tracer: Tracer, test: Program, a: _Sample, b: _Sample) -> _Sample:
    """By false position, with the Illinois rule. Where branches cross, the corrector may fail at the zero itself."""
    low, high, best = (0.0, a.value), (1.0, b.value), min(a, b, key=lambda s: abs(s.value))
    for _ in range(12):
        fraction = (low[0] * high[1] - high[0] * low[1]) / (high[1] - low[1])
        node = tracer.between(a.node, b.node, fraction) or tracer.between(a.node, b.node, fraction + 1e-6)
        if node is None or not isfinite((found := _sample(test, node)).value):
            break
        best = min(best, found, key=lambda s: abs(s.value))
        if abs(found.value) <= 1e-11 * abs(b.value - a.value):
            break
        low = high if (found.value < 0) != (high[1] < 0) else (low[0], low[1] / 2)
        high = (fraction, found.value)
    return best
