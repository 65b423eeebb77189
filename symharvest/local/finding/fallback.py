"""What is returned when the equations as a whole are too hard: each invariant face on its own, and verified roots."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import Equation, Step, Text, listed, text
from symharvest.local.equilibrium_results import Finding
from symharvest.local.finding.faces import Part, parts
from symharvest.local.finding.families import equilibrium_families
from symharvest.local.finding.isolated import described_points, isolated_equilibria
from symharvest.local.finding.poles import with_poles_examined
from symharvest.model.model import Model
from symharvest.runtime.budget import Outcome, in_reserve, stream_within

HEAD_START = 1 / 10  # of the budget, in which the whole search runs alone
POINTS = ("equilibrium", "virtual", "pole")


def with_fallback(whole: Callable[[Model], Iterator[Finding]], model: Model, budget: float) -> Outcome[Finding]:
    """The whole search keeps its budget, and the fallback runs beside it. That stops it only by finishing every
    face."""
    deadline, is_beaten = time.monotonic() + budget, threading.Event()

    def beside(is_needless: threading.Event) -> tuple[list[Finding], bool]:
        found, is_whole = _rescued(model, deadline, is_needless)
        if is_whole:
            is_beaten.set()
        return found, is_whole

    with in_reserve(HEAD_START * budget, beside) as rescue:
        outcome = stream_within(budget, whole, model, until=is_beaten)
        if not outcome.stopped and not any(finding.kind == "unresolved" for finding in outcome.items):
            return outcome
        found, is_whole = rescue()
    general = [finding for finding in outcome.items if finding.kind not in POINTS]
    if is_whole:
        return Outcome([*(finding for finding in general if finding.kind != "gap"), *found], None)
    own = [finding for finding in outcome.items if finding.kind in POINTS]
    if model.free_parameters:  # two descriptions of one family need not look alike
        return Outcome([*general, *found] if _count(found) >= _count(own) else outcome.items, outcome.stopped)
    return Outcome([*general, *_distinct([*own, *found])], outcome.stopped)


def _count(findings: list[Finding]) -> int:
    return sum(finding.kind == "equilibrium" for finding in findings)


def _rescued(model: Model, deadline: float, is_needless: threading.Event) -> tuple[list[Finding], bool]:
    """What was found, and whether every part was finished."""

    def within(share: float, work: Callable[..., Any], *arguments: Any) -> Outcome[Any]:
        seconds = share * (deadline - time.monotonic())
        is_late = seconds <= 0 or is_needless.is_set()
        return Outcome([], "no time was left") if is_late else stream_within(seconds, work, *arguments)

    numerical = [] if model.free_parameters else within(0.5, _numerical, model).items
    every, found, unfinished = within(0.2, _parts, model).items, list[Finding](), list[Part]()
    for index, part in enumerate(every):
        outcome = within(min(1, 2 / (len(every) - index + 1)), on_part, model, part)
        found += outcome.items
        unfinished += [part] * bool(outcome.stopped)
    if every and not unfinished:
        return _without_repeats(found), True
    if every and len(unfinished) < len(every):
        places = listed(map(_place, unfinished[:6]), " or ")
        sentence = text("Equilibria may be missing only {}{}.", places, ", or on further faces" * (len(unfinished) > 6))
        found.append(Finding("remark", Step(sentence)))
    return [*_without_repeats(found), *numerical], False


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    return list(dict.fromkeys(findings))


def _place(part: Part) -> Text:
    zeros = listed(Equation(v, sp.S.Zero) for v in part.absent)
    return text("where {}", zeros) if part.absent else ("off the invariant faces",)


def _parts(model: Model) -> Iterator[Part]:
    """None if there is just one, or if the search is by boxes, which splits the faces itself."""
    if model.free_parameters or all(piece.is_algebraic for piece in model.pieces):
        found = parts(model.pieces[0])
        yield from found if len(found) > 1 else ()


def on_part(model: Model, part: Part) -> Iterator[Finding]:
    search = equilibrium_families if model.free_parameters else isolated_equilibria
    return with_poles_examined(model, search(model, part))


def _numerical(model: Model) -> Iterator[Finding]:
    from symharvest.local.finding.approximate import verified_zeros  # SciPy is slow to import

    for piece in model.pieces:
        for finding in described_points(model, piece, verified_zeros(model, piece), []):
            yield from [finding] if finding.kind == "equilibrium" else ()


def _distinct(findings: list[Finding]) -> Iterator[Finding]:
    """Of points that agree to nine digits, the first. The list is incomplete, so it may lose a true neighbour."""
    seen: list[list[float]] = []
    for finding in _without_repeats(findings):
        if finding.kind in POINTS and not finding.content.point.free_symbols:
            place = [as_float(value) for value in finding.content.point]
            if any(all(math.isclose(a, b, abs_tol=1e-20) for a, b in zip(place, own, strict=True)) for own in seen):
                continue
            seen.append(place)
        yield finding
