"""Time budgets that really stop a computation, even inside C code.

The work runs in a child process that streams its results and is killed at the deadline.
"""

import math
import os
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from symharvest.errors import InputError
from symharvest.runtime import progress, workers
from symharvest.runtime.workers import Channel, Clock, OutOfBudget, working_on

T = TypeVar("T")

DEFAULT_BUDGET = 30.0
_thread = threading.local()


@dataclass(frozen=True)
class Outcome(Generic[T]):
    items: list[T]
    stopped: str | None  # why the work did not finish


def remaining() -> float:
    """Seconds until the enclosing budget ends."""
    return Clock.deadline - time.monotonic()


def share(parts: int) -> float:
    """Seconds for a step inside budgeted work: one of so many parts of what is left, or of the default budget."""
    return max(min(remaining(), DEFAULT_BUDGET) / parts, 1e-3)


def tasks_in_turn() -> Iterator[Any]:
    """From inside budgeted work: the `tasks` of its caller, each fetched when due and with a budget of its own."""
    return iter(Clock.next_task, None)


def note_shortage() -> None:
    """Say that some work gave up for lack of time, so that the next budget tries it again."""
    Clock.was_short = True


def timed(cached: T) -> T:
    """For an `lru_cache` whose values may be worse when time is short. A process outlives one budget."""
    workers.timed_caches.append(cached)
    return cached


def stop_when(*events: threading.Event) -> None:
    """Make all budgeted work that this thread waits for end as soon as one of the events is set."""
    _thread.stops = events


def _stops() -> tuple[threading.Event, ...]:
    return getattr(_thread, "stops", ())


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_budget(seconds: float) -> float:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"The budget is {seconds!r}. Give a positive number of seconds.")
    return float(seconds)


def stream_within(
    seconds: float,
    work: Callable[..., Iterable[T]],
    *arguments: Any,
    until: threading.Event | None = None,
    tasks: Iterable[Any] = (),
) -> Outcome[T]:
    """All that `work(*arguments)` yields within the budget, or `until` an event. An exception in the work is raised
    here."""
    with started_within(seconds, work, *arguments, until=until, tasks=tasks) as outcome:
        return outcome()


@contextmanager
def started_within(
    seconds: float,
    work: Callable[..., Iterable[T]],
    *arguments: Any,
    until: threading.Event | None = None,
    tasks: Iterable[Any] = (),
) -> Iterator[Callable[[], Outcome[T]]]:
    """Start `stream_within` beside the block, and give a way to wait for its outcome, once."""
    allowed = min(checked_budget(seconds), remaining())
    with working_on((allowed, work, arguments)) as channel:
        yield partial(_collected, channel, allowed, until, seconds, iter(tasks))


@contextmanager
def in_background(work: Callable[..., T], *arguments: Any) -> Iterator[Callable[[], T]]:
    """Start work that keeps to budgets of its own, and give a way to wait for its value."""
    with working_on((remaining(), _once, (work, *arguments))) as channel:

        def value() -> T:
            items = _collected(channel, math.inf, None, math.inf, iter(())).items
            return items[0] if items else work(*arguments)  # the child may have died

        yield value


def ahead(work: Callable[..., T], *arguments: Any) -> AbstractContextManager[Callable[[], T]]:
    """`in_background` for short work. Without fork it would have to start workers of its own, so it waits its turn."""
    return in_background(work, *arguments) if workers.USE_FORK else nullcontext(partial(work, *arguments))


def _collected(
    channel: Channel, allowed: float, until: threading.Event | None, seconds: float, tasks: Iterator[Any]
) -> Outcome[Any]:
    """A message counts if it came in time, however late it is read."""
    items: list[Any] = []
    deadline = time.monotonic() + 60  # a fresh interpreter may take a while to import
    while (left := deadline - time.monotonic()) > 0 or not channel.messages.empty():
        if any(event and event.is_set() for event in (until, *_stops())):
            return Outcome(items, "it was interrupted")
        try:  # short waits let Ctrl-C through everywhere
            arrival, kind, payload = channel.messages.get(timeout=max(0, min(left, 0.25)))
        except queue.Empty:
            continue
        if arrival > deadline:
            break
        channel.is_idle = kind in ("end", "error")
        if kind == "started":
            deadline = arrival + allowed
        elif kind == "ready":
            channel.send(next(tasks, None))
            deadline = time.monotonic() + allowed
        elif kind == "item":
            items.append(pickle.loads(payload))
        elif kind == "progress":
            progress.report(payload)
        elif kind == "warning":
            warnings.warn(payload, stacklevel=2)
        elif kind == "error":
            raise pickle.loads(payload)
        else:
            return Outcome(items, payload)
    note_shortage()
    return Outcome(items, f"the budget of {seconds:g} s ran out")


def side_by_side(seconds: float, *jobs: tuple[Any, ...]) -> list[Outcome[Any]]:
    """`stream_within` for each job, which is some work and its arguments, all at once."""
    stop = threading.Event()
    with ThreadPoolExecutor(max(len(jobs), 1), initializer=stop_when, initargs=(stop, *_stops())) as threads:
        try:
            # The context holds the listener for progress.
            futures = [threads.submit(copy_context().run, partial(stream_within, seconds, *job)) for job in jobs]
            return [future.result() for future in futures]
        finally:
            stop.set()


@contextmanager
def in_reserve(head_start: float, work: Callable[[threading.Event], T]) -> Iterator[Callable[[], T]]:
    """Run the work beside the block, from `head_start` seconds on, or from when its value is asked for.

    On leaving the block, the work's event is set, and all budgeted work that it waits for ends.
    """
    is_due, is_needless = threading.Event(), threading.Event()

    def when_due() -> T:
        is_due.wait(head_start)
        if is_needless.is_set():
            raise OutOfBudget("it was not needed")
        return work(is_needless)

    def value() -> T:
        is_due.set()
        return future.result()

    with ThreadPoolExecutor(1, initializer=stop_when, initargs=(is_needless, *_stops())) as thread:
        try:
            future = thread.submit(when_due)
            yield value
        finally:
            is_needless.set()
            is_due.set()


def call_within(seconds: float, work: Callable[..., T], *arguments: Any) -> T:
    """The value of `work(*arguments)`. Raises OutOfBudget when there is none in time."""
    outcome = stream_within(seconds, _once, work, *arguments)
    if not outcome.items:
        raise OutOfBudget(outcome.stopped)
    return outcome.items[0]


def _once(work: Callable[..., T], *arguments: Any) -> Iterator[T]:
    yield work(*arguments)
