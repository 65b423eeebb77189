"""Verdicts under a budget. The work runs in child processes, so that no claim can harm the others."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace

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
from symharvest.runtime.budget import checked_budget, renew, stop_when, stream_within, usable_cores

LONGEST_RUN = 32  # claims for one local process; neighbours share much of their algebra


def check_claims(
    claims: Sequence[Claim], budget: float, jobs: int | None, executor: Executor | None, proofs: bool = True
) -> Verdicts:
    """Without an executor, `jobs` local processes work at once. Without `proofs`, none is written out."""
    checked_budget(budget)
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs is {jobs}. Give 1 or more.")
    if executor is not None:
        return _gathered([[claim] for claim in claims], budget, executor, proofs)
    jobs = jobs or usable_cores()
    size = max(1, min(LONGEST_RUN, len(claims) // (4 * jobs)))
    # Each thread only waits for one child process. On Ctrl-C, the event makes it kill that child.
    stop = threading.Event()
    with ThreadPoolExecutor(jobs, initializer=stop_when, initargs=(stop,)) as threads:
        try:
            return _gathered([claims[i : i + size] for i in range(0, len(claims), size)], budget, threads, proofs)
        finally:
            stop.set()


def _gathered(runs: Sequence[Sequence[Claim]], budget: float, executor: Executor, proofs: bool) -> Verdicts:
    futures: dict[Future[list[Verdict]], int] = {}
    found: dict[int, list[Verdict]] = {}
    done, total = 0, sum(map(len, runs))
    try:
        with suppress(BrokenExecutor):
            for index, run in enumerate(runs):
                futures[executor.submit(check_in_turn, run, budget, proofs)] = index
        for future in as_completed(futures):
            run = runs[futures[future]]
            try:
                found[futures[future]] = future.result()
            except InputError:
                raise
            except BrokenExecutor:
                continue
            except Exception as error:
                found[futures[future]] = [_lost(claim, f"its worker failed ({type(error).__name__})") for claim in run]
            done += len(run)
            progress.report(f"Checked {done} of {total} claims")
    finally:
        for future in futures:
            future.cancel()
    # One dead worker fails every claim that its pool still held, so those are checked here.
    return Verdicts(
        tuple(v for index, run in enumerate(runs) for v in found.get(index) or check_in_turn(run, budget, proofs))
    )


def check_in_turn(claims: Sequence[Claim], budget: float, proofs: bool) -> list[Verdict]:
    """The best verdict that each claim, and each correction, reaches within a budget of its own.

    One child works through them until it is stopped, and then a new one goes on after the claim that it was at.
    """
    queue = [link for claim in claims for link in _with_corrections(claim)]
    found: list[Verdict | None] = []
    while len(found) < len(queue):
        outcome, before = stream_within(budget, _in_turn, queue[len(found) :], proofs), len(found)
        for verdict in outcome.items:
            found[len(found) - (verdict is not None) :] = [verdict]
        if outcome.stopped:
            found += [None] * (len(found) == before)
            found[-1] = _stopped(queue[len(found) - 1], found[-1], outcome.stopped)
    verdicts = iter(found)

    def linked(claim: Claim) -> Verdict:
        verdict = next(verdicts)
        assert verdict is not None
        return replace(verdict, claim=claim, correction=linked(claim.correction) if claim.correction else None)

    return list(map(linked, claims))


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


def _in_turn(claims: Sequence[Claim], proofs: bool) -> Iterator[Verdict | None]:
    """None marks the start of the next claim. Each later verdict on a claim improves on the last.

    The caller has the claim, so a verdict travels without it.
    """
    for claim in claims:
        renew()
        yield None
        best = None
        try:
            for verdict in _improving_verdicts(claim, proofs):
                yield (best := replace(verdict, claim=None))  # type: ignore[arg-type]
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a fault of ours must not cost the batch
            yield _stopped(claim, best, f"an internal error occurred ({type(error).__name__}: {error})")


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
