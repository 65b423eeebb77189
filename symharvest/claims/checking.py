"""Verdicts under a budget, for one claim or a batch. Each claim gets its own process, so it cannot harm the others."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from dataclasses import replace

from symharvest.algebra import progress
from symharvest.algebra.budget import DEFAULT_BUDGET, checked_budget, stop_when, stream_within
from symharvest.claims.claim import Claim
from symharvest.claims.prover import Prover
from symharvest.claims.repairs import repairs
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.derivation.blocks import text
from symharvest.errors import InputError


def check_claim(claim: Claim, budget: float = DEFAULT_BUDGET) -> Verdict:
    """The best verdict reached within the budget. The claim's correction has a budget of its own."""
    if claim.missing:
        verdict = Verdict(claim, "uncheckable", text("{}", claim.missing))
    else:
        try:
            outcome = stream_within(budget, _improving_verdicts, claim)
        except InputError:
            raise
        except Exception as error:  # a fault of ours must not cost the batch
            return _lost(claim, f"an internal error occurred ({type(error).__name__}: {error})")
        verdict = replace(outcome.items[-1], claim=claim) if outcome.items else _lost(claim, outcome.stopped)
        if outcome.items and outcome.stopped and verdict.verdict in ("supported", "undecided"):
            verdict = replace(
                verdict, explanation=text("{} The work stopped because {}.", verdict.explanation, outcome.stopped)
            )
    return replace(verdict, correction=check_claim(claim.correction, budget)) if claim.correction else verdict


def _lost(claim: Claim, reason: str | None) -> Verdict:
    return Verdict(
        claim, "undecided", text("No proof and no counterexample were found before the work stopped: {}.", reason)
    )


def _improving_verdicts(claim: Claim) -> Iterator[Verdict]:
    prover, verdict = Prover(claim), None
    for verdict in prover.verdicts():
        yield verdict
    if verdict is not None and claim.correction is None:
        for repair in repairs(prover):
            yield replace(verdict, repairs=(repair,))


def check_claims(
    claims: Sequence[Claim], budget: float = DEFAULT_BUDGET, jobs: int | None = None, executor: Executor | None = None
) -> Verdicts:
    """Without an executor, `jobs` local processes work at once."""
    checked_budget(budget)
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs is {jobs}. Give 1 or more.")
    if executor is not None:
        return _gathered(claims, budget, executor)
    # Each thread only waits for one child process. On Ctrl-C, the event makes it kill that child.
    stop = threading.Event()
    with ThreadPoolExecutor(jobs or _cores(), initializer=stop_when, initargs=(stop,)) as threads:
        try:
            return _gathered(claims, budget, threads)
        finally:
            stop.set()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _gathered(claims: Sequence[Claim], budget: float, executor: Executor) -> Verdicts:
    futures: dict[Future[Verdict], int] = {}
    found: dict[int, Verdict] = {}
    try:
        for index, claim in enumerate(claims):
            try:
                futures[executor.submit(check_claim, claim, budget)] = index
            except BrokenExecutor:
                found[index] = check_claim(claim, budget)
        for future in as_completed(futures):
            index = futures[future]
            try:
                found[index] = future.result()
            except InputError:
                raise
            except BrokenExecutor:  # one dead worker fails every claim that its pool still held, so redo them here
                found[index] = check_claim(claims[index], budget)
            except Exception as error:
                found[index] = _lost(claims[index], f"its worker failed ({type(error).__name__})")
            progress.report(f"Checked {len(found)} of {len(claims)} claims")
    finally:
        for future in futures:
            future.cancel()
    return Verdicts(tuple(found[index] for index in range(len(claims))))
