"""Every zero of a system with transcendental terms inside a window. None is lost silently."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import isfinite

import sympy as sp
from flint import arb, ctx, fmpq

from symharvest.algebra.exact.evaluation import Number, Point, Undefined, as_ball, evaluate, sign
from symharvest.algebra.exact.numbers import Algebraic, real_roots, simplest_between
from symharvest.algebra.exact.ratio import to_rational
from symharvest.algebra.intervals.contraction import PROOF_BITS, System, constant_interval
from symharvest.algebra.intervals.outward import Box, Empty, from_ball
from symharvest.algebra.intervals.pruning import Search
from symharvest.algebra.intervals.splitting import Case, cases, vanishes
from symharvest.algebra.signs.conversion import Converter, to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.errors import InputError
from symharvest.runtime.budget import remaining

DEFAULT_LIMIT = 8000
_MOST_GUESSES = 20
_CONTINUUM_LIMIT = 200  # with too few equations, a search can only hope to exclude the whole window


@dataclass(frozen=True)
class Enclosure:
    """Each zero in the window is one of `points`, or lies in one of the `unresolved` boxes.

    The points are distinct true zeros. A coordinate is exact where that is proved, and otherwise a ball. A ball that
    straddles the edge of the window counts as inside. `poles` are zeros of numerators where an equation has no value.
    """

    points: list[Point] = field(default_factory=list)
    unresolved: list[Box] = field(default_factory=list)
    poles: list[Point] = field(default_factory=list)


def enclose(
    equations: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    window: Sequence[tuple[sp.Expr, sp.Expr]],
    limit: int = DEFAULT_LIMIT,
) -> Enclosure:
    """The zeros in a closed window, from at most `limit` boxes. It returns before an enclosing budget ends."""
    plain = [sp.Symbol(f"u{i}") for i in range(len(variables))]  # SymPy must not use a declared sign
    names = dict(zip(variables, plain, strict=True))
    own = [sp.S(e).xreplace({**names, **{f: sp.Rational(f) for f in sp.S(e).atoms(sp.Float)}}) for e in equations]
    ends = [(sp.S(low), sp.S(high)) for low, high in window]
    sides = {
        v: (constant_interval(low)[0], constant_interval(high)[1]) for v, (low, high) in zip(plain, ends, strict=True)
    }
    if not all(isfinite(high - low) for low, high in sides.values()):
        raise InputError("the window is too wide to be searched. Keep its ends below 1e300.")
    convert, found, reserve = Converter(), Enclosure(), min(0.2 * remaining(), 2.0)
    for equation in own:
        convert(equation)
    parts = cases(own, plain) if convert.defined is not FALSE else []
    for index, case in enumerate(parts):
        fixed = {v: Algebraic.of(value) for v, value in case.fixed}
        if any(_is_outside(fixed[v], pair) for v, pair in zip(plain, ends, strict=True) if v in fixed):
            continue
        free = [v for v in plain if v not in fixed]
        share = limit // min(2, len(parts) - index)
        points, boxes, examined = _solve(case, free, tuple(sides[v] for v in free), share, reserve)
        limit -= examined
        for box in boxes:
            known = dict(zip(free, box, strict=True)) | {v: constant_interval(value) for v, value in case.fixed}
            found.unresolved.append(tuple(known[v] for v in plain))
        for point in ({**fixed, **point} for point in points):
            if not any(_is_outside(point[v], pair) for v, pair in zip(plain, ends, strict=True)):
                _record(found, {v: point[names[v]] for v in variables}, convert.defined.at(point))
    found.points.sort(key=lambda point: [float(value) for value in point.values()])
    return found


def _is_outside(value: Number, ends: tuple[sp.Expr, sp.Expr]) -> bool:
    low, high = (evaluate(end, {}) for end in ends)
    with ctx.workprec(PROOF_BITS):
        return sign(value - low) == -1 or sign(value - high) == 1


def _record(found: Enclosure, point: Point, defined: object) -> None:
    """Two cases may share a zero. Balls that overlap cannot show that it is the same one."""
    with ctx.workprec(PROOF_BITS):
        known = found.poles if defined is FALSE else found.points
        gaps = [{sign(point[v] - other[v]) for v in point} for other in known]
        twins = [signs for signs in gaps if signs <= {0, None}]
        if defined is not FALSE and (defined is not TRUE or any(None in signs for signs in twins)):
            found.unresolved.append(tuple(from_ball(as_ball(value)) for value in point.values()))
        elif not twins:
            known.append(point)


def _solve(
    case: Case, free: list[sp.Symbol], window: Box, limit: int, reserve: float
) -> tuple[list[Point], list[Box], int]:
    """The zeros of one case, its unresolved boxes, and the work done."""
    equations = case.equations
    if not equations:
        return ([], [window], 0) if free else ([{}], [], 0)
    if len(free) == len(equations) == 1 and (ratio := to_ratio(equations[0])).degrees.keys() == {free[0]}:
        roots = real_roots([Algebraic.of(c.constant) for c in ratio.numerator.coefficients(free[0])])
        return [{free[0]: root} for root in roots], [], 0
    try:
        if any(sign(evaluate(e, {})) for e in equations if e.is_number):
            return [], [], 0
        if not free:
            return [], [window], 0
        search = Search(System(equations, free), window)
    except Undefined:  # a constant that a ball cannot evaluate
        return [], [window], 0
    examined = search.run(min(limit, _CONTINUUM_LIMIT) if len(equations) < len(free) else limit, reserve)
    points = [_with_exact_coordinates(equations, free, balls, box) for balls, box in search.zeros]
    unresolved = search.unresolved[_MOST_GUESSES:]
    for box in search.unresolved[:_MOST_GUESSES]:
        if point := _simple_zero(equations, free, box):
            points.append(point)
        if not (point and search.system.is_injective(box)):
            unresolved.append(box)
    return points, unresolved, examined


def zero_near(
    system: System, equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol], guess: Sequence[float]
) -> Point | None:
    """A true zero, if a small box around the guess is proved to hold one, or if its simplest point is one."""
    radii = [1e-8 * abs(value) + 1e-12 for value in guess]
    box = tuple((value - radius, value + radius) for value, radius in zip(guess, radii, strict=True))
    with suppress(Empty, Undefined):
        if (tight := system.isolate(box)) is not None and (balls := system.tighten(tight)) is not None:
            return _with_exact_coordinates(equations, list(variables), balls, tight)
    return _simple_zero(equations, list(variables), box)


def _with_exact_coordinates(equations: Sequence[sp.Expr], free: list[sp.Symbol], balls: list[arb], box: Box) -> Point:
    """The box holds one zero only. So if it holds one with some rational coordinates, that is the same zero."""
    point = dict(zip(free, balls, strict=True))
    guesses = {v: guess for v, ball in point.items() if (guess := rational_in(ball)) is not None}
    zeros = {v: guess for v, guess in guesses.items() if guess == 0}
    for fixed in filter(None, [guesses, zeros]):
        rest = [e for e in (equation.xreplace(fixed) for equation in equations) if not vanishes(e)]
        others = [v for v in free if v not in fixed]
        if len(rest) == len(others):
            smaller = tuple(side for v, side in zip(free, box, strict=True) if v in others)
            if (tight := System(rest, others).tighten(smaller) if others else []) is not None:
                return {v: Algebraic.of(value) for v, value in fixed.items()} | dict(zip(others, tight, strict=True))
    return point


def _simple_zero(equations: Sequence[sp.Expr], free: list[sp.Symbol], box: Box) -> Point | None:
    """The simplest point of a small box, if substitution shows it to be a zero."""
    if any(high - low > 1e-2 * max(1, abs(low)) for low, high in box):
        return None
    sides = ([fmpq(*end.as_integer_ratio()) for end in side] for side in box)
    guess = {v: to_rational(simplest_between(*side)) for v, side in zip(free, sides, strict=True)}
    if all(value.q < 10**6 for value in guess.values()) and all(vanishes(e.xreplace(guess)) for e in equations):
        return {v: Algebraic.of(value) for v, value in guess.items()}
    return None


def rational_in(ball: arb) -> sp.Rational | None:
    """A rational inside a tight ball, if one is too simple to be there by chance."""
    if not 2.0**-1000 < abs(ball).upper() < 2.0**1000:
        return sp.S.Zero if ball.contains(0) else None
    centre, radius = (int(m) * Fraction(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp()))
    guess = centre.limit_denominator(10**12)
    return sp.Rational(guess) if abs(guess - centre) <= radius else None
