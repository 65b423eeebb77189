"""Closed orbits and connections at numbers. A function that is continuous on an interval changes its sign there."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import sympy as sp
from flint import arb, arb_mat

from symharvest.algebra.exact.evaluation import Undefined, as_ball, evaluate
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.derivation.blocks import Equation, step
from symharvest.dynamics.checker.cycles.counting_certificates import Branch, Connection, Enclosed, Passage
from symharvest.dynamics.checker.cycles.taylor_steps import Box, Doubleton, Flow, Hit, NotEnclosed, around, working
from symharvest.dynamics.checker.hypotheses import Rule, region_formula
from symharvest.dynamics.checker.setting import Setting
from symharvest.model.assumptions import domain_interior
from symharvest.model.model import Model
from symharvest.model.pieces import Piece

Values = Mapping[sp.Symbol, arb]


def _piece_at(model: Model, point: tuple[float, float], values: Values) -> Piece:
    place = dict(zip(model.variables, map(arb, point), strict=True)) | dict(values)
    if (piece := next((own for own in model.pieces if own.interior.at(place) is TRUE), None)) is None:
        raise NotEnclosed
    return piece


def _ends_of(whole: Hit, first: Hit, last: Hit) -> tuple[arb, arb]:
    """The places of two orbits of a set, once their crossings are known to be those of the set."""
    if not all(whole.window.contains(own.time) for own in (first, last)):
        raise NotEnclosed
    return first.place, last.place


@dataclass(frozen=True)
class _Cycle:
    flow: Flow
    passage: Passage
    segment: Box  # in the flow's coordinates
    tube: list[Box]
    attracts: bool


@lru_cache(maxsize=16)
def _enclosed(model: Model, passage: Passage, within: Formula) -> _Cycle | None:
    """The return map is continuous on the segment, and moves its two ends in opposite directions."""
    axis, width = passage.axis, abs(passage.width)
    if axis not in (0, 1) or not 0 < width * abs(passage.time) < math.inf:
        return None
    try:
        flow = Flow(model, _piece_at(model, passage.point, {}), 1 if passage.time > 0 else -1, within, {})
        point = [side.mid() for side in flow.coordinates(list(map(arb, passage.point)))]
        low, high = ((point[1 - axis] + side * width).mid() for side in (-1, 1))

        def box(place: arb) -> Box:
            return [point[0], place] if axis == 0 else [place, point[1]]

        def returned(place: arb, tolerance: float) -> Hit:
            return flow.to_line(Doubleton.of(box(place)), abs(passage.time), axis, point[axis], tolerance)

        whole = returned(low.union(high), width * 1e-2)
        first, last = _ends_of(whole, *(returned(own, width * 1e-6) for own in (low, high)))
    except NotEnclosed:
        return None
    if not (first - low) * (last - high) < 0:
        return None
    return _Cycle(flow, passage, box(low.union(high)), whole.tube, (first > low) == (passage.time > 0))


def _are_distinct(first: _Cycle, second: _Cycle) -> bool:
    """One misses the tube of the other. Or both cross one transversal, which a closed orbit does only once."""
    for one, other in ((first, second), (second, first)):
        place = one.flow.states(one.segment)
        if not any(all(a.overlaps(b) for a, b in zip(place, box, strict=True)) for box in other.tube):
            return True
    axis, flow = first.passage.axis, first.flow
    is_level = axis == second.passage.axis and first.segment[axis] == second.segment[axis]
    a, b = first.segment[1 - axis], second.segment[1 - axis]
    if not is_level or flow.logged != second.flow.logged or a.overlaps(b):
        return False

    def is_crossed(span: arb, depth: int) -> bool:
        box = [first.segment[0], span] if axis == 0 else [span, first.segment[1]]
        if flow.holds(box) and not flow.rate(box)[axis].contains(0):
            return True
        return depth > 0 and all(is_crossed(span.mid().union(end), depth - 1) for end in (span.lower(), span.upper()))

    return is_crossed(a.union(b), 10)


def enclosed(certificate: Enclosed, setting: Setting) -> Rule:
    """A fixed point of the return map is a closed orbit. The map is analytic, so where it moves both ends of a segment
    inward, one of its fixed points attracts from both sides."""
    model = setting.model
    if len(model.variables) != 2 or model.free_parameters or not certificate.passages:
        yield TRUE
        return
    within = domain_interior(model) & region_formula(setting, certificate.region).surely()
    with working():
        found = [own for passage in certificate.passages if (own := _enclosed(model, passage, within))]
        is_fit = len(found) == len(certificate.passages) and all(
            _are_distinct(*pair) for pair in combinations(found, 2)
        )
    yield FALSE if is_fit and all(own.attracts or not certificate.are_stable for own in found) else TRUE
    yield FALSE if all(own.attracts == (own.passage.time > 0) for own in found) else TRUE
    for own in found:
        sentence = (
            "On the line {}, take a segment of relative length {} about {}. Taylor steps in ball arithmetic show that "
            "it comes back to that line after about {} units of time, with its two ends moved {}. So it holds a closed "
            "orbit that {}."
        )
        passage = own.passage
        shown = [Equation(v, sp.Float(f"{x:.9g}", 15)) for v, x in zip(model.variables, passage.point, strict=True)]
        way = "inward" + " in reversed time" * (passage.time < 0)
        size = (
            2 * passage.width / (1 if own.flow.logged[1 - passage.axis] else abs(passage.point[1 - passage.axis]) or 1)
        )
        parts = shown[passage.axis], f"{size:.0e}", shown[1 - passage.axis], f"{abs(passage.time):.6g}", way
        yield step(sentence, *parts, "attracts" if own.attracts else "repels", basis="theorem")
    if len(found) > 1:
        yield step("The enclosures hold {} distinct closed orbits.", len(found))


def _at(piece: Piece, values: Values) -> Callable[[list[list[Ratio]], Box], arb_mat]:
    def matrix(entries: list[list[Ratio]], box: Box) -> arb_mat:
        point = dict(zip(piece.variables, box, strict=True)) | dict(values)
        if (piece.interior & piece.smooth).at(point) is not TRUE:
            raise NotEnclosed
        return arb_mat([[as_ball(evaluate(entry, point)) for entry in row] for row in entries])

    return matrix


def _saddle(piece: Piece, guess: tuple[float, float], radius: float, values: Values) -> Box:
    """The only equilibrium within the radius, by the interval Newton method."""
    matrix, middle = _at(piece, values), list(map(arb, guess))
    box = [around(side, radius) for side in middle]
    residual = matrix([[rate] for rate in piece.field], middle)
    found = (arb_mat(2, 1, middle) - matrix(piece.jacobian, box).inv() * residual).entries()
    if not all(outer.contains_interior(inner) for outer, inner in zip(box, found, strict=True)):
        raise NotEnclosed
    middle = [side.mid() for side in found]
    residual = matrix([[rate] for rate in piece.field], middle)
    return (arb_mat(2, 1, middle) - matrix(piece.jacobian, found).inv() * residual).entries()


def _shot(model: Model, branch: Branch, certificate: Connection, value: arb, tolerance: float) -> tuple[Box, Hit]:
    """In the coordinates (ξ, η) along the two vectors, orbits enter the cone |η| <= Lξ through its sides and leave it
    at ξ = offset. So the branch passes through that end of it."""
    values, direction, offset = {certificate.parameter: value}, 1 if branch.time > 0 else -1, arb(branch.offset)
    piece, basis = _piece_at(model, branch.saddle, values), arb_mat(list(branch.vectors)).transpose()
    saddle = _saddle(piece, branch.saddle, branch.offset, values)
    near = (arb_mat(2, 1, saddle) + basis * arb_mat(2, 1, [around(arb(0), offset)] * 2)).entries()
    slopes = basis.inv() * _at(piece, values)(piece.jacobian, near) * basis * direction
    a, b, c, d = slopes.entries()
    opening = (2 * abs(c) / (a - d)).abs_upper() + arb(2) ** -90
    is_cone = a - abs(b) * opening > 0 and abs(c) + opening * (d - a) + opening**2 * abs(b) < 0 and opening < 1
    flow = Flow(model, piece, direction, domain_interior(model), values)
    # A population that is followed by its logarithm never changes its sign, so it may be zero at the saddle.
    inner = [arb(1) if logged else side for side, logged in zip(near, flow.logged, strict=True)]
    is_inside = domain_interior(model).at(
        dict(zip(model.variables, near if model.region else inner, strict=True)) | values
    )
    if not (offset > 0 and is_cone and a * d - b * c < 0 and is_inside is TRUE):
        raise NotEnclosed
    rest = Doubleton.of(saddle)
    spread = basis.inv() * rest.start + arb_mat(2, 1, [0, around(arb(0), offset * opening)])
    start = flow.image(
        replace(rest, centre=rest.centre + basis * arb_mat(2, 1, [offset, 0]), shape=basis, start=spread)
    )
    level = flow.coordinates([arb(certificate.level)] * 2)[certificate.axis].mid()
    return saddle, flow.to_line(start, abs(branch.time), certificate.axis, level, tolerance)


def connection(certificate: Connection, setting: Setting) -> Rule:
    """For every value between the ends, an unstable and a stable branch cross one line transversally, at places that
    depend continuously on it. Their order differs at the two ends, so somewhere between they are one orbit."""
    model, (out, back) = setting.model, certificate.branches
    is_fit = (
        len(model.variables) == 2 and model.free_parameters == (certificate.parameter,) and out.time > 0 > back.time
    )
    is_fit &= certificate.axis in (0, 1)
    is_fit &= not certificate.is_loop or (out.saddle, out.offset) == (back.saddle, back.offset)
    try:
        with working():
            is_fit = is_fit and _swap(model, certificate)
    except (NotEnclosed, Undefined, ZeroDivisionError):
        is_fit = False
    yield FALSE if is_fit else TRUE
    points = [sp.Tuple(*(sp.Float(f"{x:.7g}", 15) for x in own.saddle)) for own in certificate.branches]
    low, high = (sp.Float(f"{float(end):.12g}", 15) for end in certificate.ends)
    line = Equation(model.variables[certificate.axis], sp.Float(f"{certificate.level:.7g}", 15))
    sentence = (
        "For every {} from {} to {}, ball arithmetic encloses the saddle near {} and a branch of its unstable "
        "manifold, and a branch of the stable manifold of {}. Both cross the line {} transversally."
    )
    yield step(
        sentence,
        certificate.parameter,
        low,
        high,
        points[0],
        "the same saddle" if certificate.is_loop else points[1],
        line,
    )
    sentence = "They cross it in opposite orders at the two ends. So for some {} from {} to {} they are one orbit."
    yield step(sentence, certificate.parameter, low, high, basis="theorem")


def _swap(model: Model, certificate: Connection) -> bool:
    low, high = (as_ball(evaluate(end, {})) for end in certificate.ends)
    width, saddles, places = float(abs(high - low)), [], []
    if len({_piece_at(model, own.saddle, {certificate.parameter: low}) for own in certificate.branches}) > 1:
        return False
    for branch in certificate.branches:
        tolerance = width * 1e-6
        saddle, whole = _shot(model, branch, certificate, low.union(high), width * 1e-2)
        places.append(_ends_of(whole, *(_shot(model, branch, certificate, end, tolerance)[1] for end in (low, high))))
        saddles.append(saddle)
    are_apart = not all(a.overlaps(b) for a, b in zip(*saddles, strict=True))
    (a, b), (c, d) = places
    return (certificate.is_loop or are_apart) and bool((a - c) * (b - d) < 0)
