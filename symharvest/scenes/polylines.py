"""Branches of equilibria and curves of bifurcations as polylines, for figures. They come from seeds and floats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from symharvest.algebra.intervals.circuits import Term
from symharvest.algebra.signs.conversion import to_condition
from symharvest.algebra.signs.formula import FALSE, Formula
from symharvest.bifurcation.bifurcation_results import Ranges
from symharvest.bifurcation.continuation.arclength import Node, Vector
from symharvest.bifurcation.continuation.special_points import may_hold, searched_scope
from symharvest.bifurcation.continuation.survey import Path, Survey
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.sliding import Seam, seams
from symharvest.numeric.fields import require_values


@dataclass(frozen=True, eq=False)
class Branch:
    """Equilibria as one parameter varies. `states` has a row for each node and a column for each variable.

    A node lies at each change of stability, and counts as stable. So a segment is stable when both its ends are.
    """

    parameter: np.ndarray
    states: np.ndarray
    stable: np.ndarray
    seam: Seam | None = None  # for pseudo-equilibria


@dataclass(frozen=True, eq=False)
class Curve:
    """`kind` is "saddle-node", "transcritical", "pitchfork", "hopf", "border" or a global one. Each row is a node."""

    kind: str
    parameters: np.ndarray
    states: np.ndarray


def equilibrium_branches(model: Model, ranges: Ranges) -> Iterator[Branch]:
    """The branches in the domain and the range of one parameter. A switching line ends a branch and starts another."""
    surveys: list[tuple[Survey, Formula, Seam | None]] = [(*own, None) for own in _surveys(model, ranges)]
    for own in (own for own in seams(model.without_values(*ranges)) if own.opposed is not FALSE):
        around = Piece(own.variables, own.rates, to_condition(own.extent & own.opposed))  # its zeros lie on the surface
        surveys.append((Survey(model, around, ranges), searched_scope(model, ranges), own))
    for survey, context, seam in surveys:
        defining = survey.defining
        for path in survey.branches(defining.parameters[0]):
            for points, middles in _stretches(survey, path, context, [defining.det, defining.opposite_pair]):
                segments = [bool((defining.eigenvalues(middle).real < 0).all()) for middle in middles]
                ends = np.array([*segments, False]) | np.array([False, *segments])
                # The middles become nodes too, so that one unstable segment cannot hide between two stable ends.
                places = np.arange(1, len(points))
                nodes = np.insert(points, places, middles, axis=0)
                yield Branch(nodes[:, -1], nodes[:, :-1], np.insert(ends, places, segments), seam)


def bifurcation_curves(model: Model, ranges: Ranges) -> Iterator[Curve]:
    """The curves of codimension one in the domain and the ranges of two parameters. Neutral saddles are left out."""
    borders: list[tuple[Survey, Path]] = []
    for survey, context in _surveys(model, ranges):
        for path in survey.curves():
            defining, is_pair = survey.defining, path.kind == "pair"
            for points, middles in _stretches(survey, path, context, [defining.det] if is_pair else []):
                if path.kind == "border" and _is_drawn(borders, survey, points[len(points) // 2]):
                    continue
                runs = groupby(range(len(middles)), lambda i: not is_pair or defining.is_hopf(middles[i]))  # noqa: B023
                for run in (list(indices) for is_kept, indices in runs if is_kept):
                    part = points[run[0] : run[-1] + 2]
                    yield Curve(_kind(survey, path, part), part[:, -2:], part[:, :-2])
            borders += [(survey, path)] if path.kind == "border" else []


def _is_drawn(borders: list[tuple[Survey, Path]], survey: Survey, point: Vector) -> bool:
    """The pieces on both sides of a switching line have the same border curve when the field is continuous."""
    return any(other is not survey and path.tracer.passes(path.nodes, point) for other, path in borders)


def _surveys(model: Model, ranges: Ranges) -> Iterator[tuple[Survey, Formula]]:
    require_values(model, but=list(ranges))
    context = searched_scope(model, ranges)
    return ((Survey(model, piece, ranges), context) for piece in model.without_values(*ranges).pieces)


def _stretches(survey: Survey, path: Path, context: Formula, tests: Sequence[Term]) -> Iterator[tuple[Vector, Vector]]:
    """The parts of a path that are in scope: their nodes, with one at each zero of the tests, and a point between
    each two."""
    defining = survey.defining
    limits = (context & defining.piece.region & defining.piece.defined).polynomials
    limits = [limit for limit in limits if limit.symbols and limit.symbols <= {*defining.symbols}]
    nodes, is_edge = _with_zeros(survey, path, [defining.term(limit.expanded()) for limit in limits], tests)
    middles = [
        (path.tracer.between(a, b, 0.5) or Node((a.point + b.point) / 2, a.tangent)).point for a, b in pairwise(nodes)
    ]
    cuts = sorted({0, len(nodes) - 1, *(i for i, flag in enumerate(is_edge) if flag)})
    kept = [False] * len(middles)
    for first, last in pairwise(cuts):
        longest = max(range(first, last), key=lambda i: survey.frame.distance(nodes[i].point, nodes[i + 1].point))
        kept[first:last] = [may_hold(survey, context, middles[longest])] * (last - first)
    for is_kept, indices in groupby(range(len(middles)), kept.__getitem__):
        if is_kept:
            run = list(indices)
            points = np.array([node.point for node in nodes[run[0] : run[-1] + 2]])
            if len(run) > 2 or survey.frame.distance(points[0], points[-1]) > 1e-6:
                yield points, np.array(middles[run[0] : run[-1] + 1])


def _with_zeros(
    survey: Survey, path: Path, limits: Sequence[Term], tests: Sequence[Term]
) -> tuple[list[Node], list[bool]]:
    """The nodes with those zeros put in, and which of them are zeros of limits."""
    entries = [(i, 0.0, node, False) for i, node in enumerate(path.nodes)]
    for term in (*limits, *tests):
        for zero in survey.zeros(path, term):
            along = survey.frame.distance(path.nodes[zero.index].point, zero.node.point)
            entries.append((zero.index, along, zero.node, term in limits))
    nodes: list[Node] = []
    is_edge: list[bool] = []
    for _, _, node, flag in sorted(entries, key=lambda entry: entry[:2]):
        if nodes and survey.frame.distance(nodes[-1].point, node.point) < 1e-9:
            is_edge[-1] |= flag
        else:
            nodes.append(node)
            is_edge.append(flag)
    return nodes, is_edge


def _kind(survey: Survey, path: Path, points: Vector) -> str:
    """With a zero eigenvalue, what holds at most of a few nodes."""
    if path.kind in ("pair", "border"):
        return "hopf" if path.kind == "pair" else "border"
    votes = [
        survey.defining.zero_kind(point, survey.frame.scale(point)) for point in points[1 :: max(1, len(points) // 5)]
    ]
    return max(votes, key=votes.count)
