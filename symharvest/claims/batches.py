"""Verdicts under a budget. The work runs in child processes, so that no claim can harm the others."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from itertools import chain

from symharvest.claims.claim import Claim
from symharvest.claims.prover.for_all import Prover
from symharvest.claims.prover.global_words.connection_claims import ConnectionSearch
from symharvest.claims.prover.repairs import repairs
from symharvest.claims.prover.there_is import ExampleSearch
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.claims.words import CONNECTIONS
from symharvest.derivation.blocks import text
from symharvest.errors import InputError
from symharvest.runtime import progress
from symharvest.runtime.budget import checked_budget, stop_when, stream_within, tasks_in_turn, usable_cores

Place = tuple[int, int]  # the number of a claim, and how many corrections on from it


def check_claims(
    claims: Sequence[Claim], budget: float, jobs: int | None, executor: Executor | None, proofs: bool = True
) -> Verdicts:
    """Without an executor, `jobs` local processes work at once. Without `proofs`, none is written out."""
    checked_budget(budget)
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs is {jobs}. Give 1 or more.")
    if executor is not None:
        return _on_an_executor(claims, budget, executor, proofs)
    jobs = max(1, min(jobs or usable_cores(), len(claims)))
    # Each thread only waits for one child process. On Ctrl-C, the event makes it kill that child.
    stop, found = threading.Event(), dict[int, Verdict]()
    shares = _Shares(len(claims), jobs, stop)
    with ThreadPoolExecutor(jobs, initializer=stop_when, initargs=(stop,)) as threads:
        try:
            futures = [threads.submit(_checked, claims, shares.of(job), budget, proofs) for job in range(jobs)]
            for future in as_completed(futures):
                found |= future.result()
        finally:
            stop.set()
    return Verdicts(tuple(found[number] for number in range(len(claims))))


class _Shares:
    """Neighbouring claims share much of their algebra, so each process works through a stretch of them. One that has
    finished takes over the later half of the longest stretch."""

    def __init__(self, count: int, jobs: int, stop: threading.Event) -> None:
        self._left = [range(count * job // jobs, count * (job + 1) // jobs) for job in range(jobs)]
        self._count, self._done, self._stop = count, 0, stop
        self._lock, self._context = threading.Lock(), copy_context()  # it holds the listener for progress

    def of(self, job: int) -> Iterator[int]:
        while (number := self._take(job)) is not None:
            yield number
            with self._lock:
                self._done += 1
                self._context.run(progress.report, f"Checked {self._done} of {self._count} claims")

    def _take(self, job: int) -> int | None:
        with self._lock:
            left = self._left
            if not left[job]:
                longest = left.index(max(left, key=len))
                half = len(left[longest]) // 2
                left[longest], left[job] = left[longest][:half], left[longest][half:]
            own, left[job] = left[job], left[job][1:]
            return own[0] if own and not self._stop.is_set() else None


def _on_an_executor(claims: Sequence[Claim], budget: float, executor: Executor, proofs: bool) -> Verdicts:
    futures: dict[Future[Verdict], int] = {}
    found: dict[int, Verdict] = {}
    try:
        with suppress(BrokenExecutor):
            for number, claim in enumerate(claims):
                futures[executor.submit(_checked_alone, claim, budget, proofs)] = number
        for future in as_completed(futures):
            try:
                found[futures[future]] = future.result()
            except InputError:
                raise
            except BrokenExecutor:
                continue
            except Exception as error:
                found[futures[future]] = _lost(claims[futures[future]], f"its worker failed ({type(error).__name__})")
            progress.report(f"Checked {len(found)} of {len(claims)} claims")
    finally:
        for future in futures:
            future.cancel()
    # One dead worker fails every claim that its pool still held, so those are checked here.
    if missing := [number for number in range(len(claims)) if number not in found]:
        found |= _checked(claims, missing, budget, proofs)
    return Verdicts(tuple(found[number] for number in range(len(claims))))


def _checked_alone(claim: Claim, budget: float, proofs: bool) -> Verdict:
    return _checked([claim], [0], budget, proofs)[0]


def _checked(claims: Sequence[Claim], numbers: Iterable[int], budget: float, proofs: bool) -> dict[int, Verdict]:
    """The best verdict that each of these claims, and each correction, reaches within a budget of its own.

    One child works through them until it is stopped, and then a new one goes on after the claim that it was at.
    """
    found: dict[Place, Verdict | None] = {}

    def places() -> Iterator[Place]:
        for number in numbers:
            for depth, _ in enumerate(_with_corrections(claims[number])):
                found[number, depth] = None
                yield number, depth

    waiting = places()
    for first in waiting:
        outcome = stream_within(budget, _in_turn, claims, proofs, tasks=chain([first], waiting))
        found.update(outcome.items)
        if outcome.stopped:
            number, depth = last = next(reversed(found))
            found[last] = _stopped(_with_corrections(claims[number])[depth], found[last], outcome.stopped)

    def linked(claim: Claim, number: int, depth: int) -> Verdict:
        verdict, correction = found[number, depth], claim.correction
        assert verdict is not None
        return replace(verdict, claim=claim, correction=linked(correction, number, depth + 1) if correction else None)

    return {number: linked(claims[number], number, 0) for number, depth in found if not depth}


def _with_corrections(claim: Claim) -> list[Claim]:
    return [claim, *(_with_corrections(claim.correction) if claim.correction else ())]


def _lost(claim: Claim, reason: str) -> Verdict:
    return Verdict(
        claim, "undecided", text("No proof and no counterexample were found before the work stopped: {}.", reason)
    )


def _stopped(claim: Claim, best: Verdict | None, reason: str) -> Verdict:
    if best is None:
        return _lost(claim, reason)
    is_open = best.verdict in ("supported", "undecided")
    return replace(best, explanation=text("{} The work stopped: {}.", best.explanation, reason)) if is_open else best


def _in_turn(claims: Sequence[Claim], proofs: bool) -> Iterator[tuple[Place, Verdict]]:
    """Each later verdict on a claim improves on the last. It travels without the claim, which the caller has."""
    for number, depth in tasks_in_turn():
        claim, best = _with_corrections(claims[number])[depth], None
        try:
            for verdict in _improving_verdicts(claim, proofs):
                yield (number, depth), (best := replace(verdict, claim=None))  # type: ignore[arg-type]
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a fault of ours must not cost the batch
            reason = f"an internal error occurred ({type(error).__name__}: {error})"
            yield (number, depth), _stopped(claim, best, reason)


def _improving_verdicts(claim: Claim, proofs: bool) -> Iterator[Verdict]:
    if claim.missing:
        yield Verdict(claim, "uncheckable", text("{}", claim.missing))
        return
    is_connection = getattr(claim.conclusion, "word", "") in CONNECTIONS
    search = ConnectionSearch(claim) if is_connection else ExampleSearch(claim) if claim.exists else Prover(claim)
    verdict = None
    for verdict in search.verdicts():
        yield verdict
    if verdict is not None and proofs and (search.proofs or not is_connection):
        from symharvest.claims.writing.explaining import explained

        with suppress(InputError):  # a formula that the writer cannot read must not cost the verdict
            yield (verdict := explained(search, verdict))
    if verdict is not None and claim.correction is None and isinstance(search, Prover):
        for repair in repairs(search):
            yield replace(verdict, repairs=(repair,))
