"""Time budgets that really stop a computation, even inside C code.

The work runs in a child process that streams its results and is killed at the deadline. `multiprocessing` is avoided,
since it needs a `__main__` guard and refuses to start inside a daemonic worker. Linux forks; other systems start a
fresh interpreter, so the function and its arguments must pickle.
"""

import ctypes
import gc
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any, Generic, TypeVar

from symharvest.errors import InputError
from symharvest.runtime import progress
from symharvest.runtime.pickling import dumps

T = TypeVar("T")

DEFAULT_BUDGET = 30.0
USE_FORK = sys.platform == "linux"
_deadline = math.inf  # set only in a child process
_renewal: Callable[[], None]  # likewise
_thread = threading.local()
_fork_lock = threading.Lock()


class OutOfBudget(Exception):
    """The work was stopped. The message says why."""


@dataclass(frozen=True)
class Outcome(Generic[T]):
    items: list[T]
    stopped: str | None  # why the work did not finish


def remaining() -> float:
    """Seconds until the enclosing budget ends."""
    return _deadline - time.monotonic()


def renew() -> None:
    """From inside budgeted work: start the budget afresh, for the next of several tasks."""
    _renewal()


def stop_when(event: threading.Event) -> None:
    """Make all budgeted work that this thread waits for end as soon as the event is set."""
    _thread.stop = event


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_budget(seconds: float) -> float:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"The budget is {seconds!r}. Give a positive number of seconds.")
    return float(seconds)


def stream_within(
    seconds: float, work: Callable[..., Iterable[T]], *arguments: Any, until: threading.Event | None = None
) -> Outcome[T]:
    """All that `work(*arguments)` yields within the budget, or `until` an event. An exception in the work is raised
    here."""
    allowed = min(checked_budget(seconds), remaining())
    items: list[T] = []
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    with (_forked if USE_FORK else _spawned)((allowed, work, arguments)) as pipe:
        threading.Thread(target=_receive, args=(pipe, messages), daemon=True).start()
        deadline = time.monotonic() + 60  # a fresh interpreter may take a while to import
        while (left := deadline - time.monotonic()) > 0:
            if any(event and event.is_set() for event in (until, getattr(_thread, "stop", None))):
                return Outcome(items, "it was interrupted")
            try:
                kind, payload = messages.get(timeout=min(left, 0.25))  # short waits let Ctrl-C through everywhere
            except queue.Empty:
                continue
            if kind == "started":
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
    return Outcome(items, f"the budget of {seconds:g} s ran out")


def side_by_side(seconds: float, *jobs: tuple[Any, ...]) -> list[Outcome[Any]]:
    """`stream_within` for each job, which is some work and its arguments, all at once."""
    stop = threading.Event()
    with ThreadPoolExecutor(max(len(jobs), 1), initializer=stop_when, initargs=(stop,)) as threads:
        try:
            return list(threads.map(lambda job: stream_within(seconds, *job), jobs))
        finally:
            stop.set()


def call_within(seconds: float, work: Callable[..., T], *arguments: Any) -> T:
    """The value of `work(*arguments)`. Raises OutOfBudget when there is none in time."""
    outcome = stream_within(seconds, _once, work, *arguments)
    if not outcome.items:
        raise OutOfBudget(outcome.stopped)
    return outcome.items[0]


def _once(work: Callable[..., T], *arguments: Any) -> Iterator[T]:
    yield work(*arguments)


def _receive(pipe: IO[bytes], messages: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with pipe, suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("end", "the worker process died, perhaps for lack of memory"))


Job = tuple[float, Callable[..., Iterable[Any]], tuple[Any, ...]]


@contextmanager
def _forked(job: Job) -> Iterator[IO[bytes]]:
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()
    # Under the lock, no other thread's child inherits our end of the pipe and keeps it open.
    with _fork_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads: a deadlocked child is killed in time
        reader, writer = os.pipe()
        child = os.fork()
        if child:
            os.close(writer)
    if not child:
        try:
            prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: never outlive the parent
            if os.getppid() == parent:
                gc.freeze()  # collecting the parent's objects would copy all their pages
                os.close(reader)
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # FLINT reports exhausted memory on stdout
                _limit_memory()
                _serve(job, os.fdopen(writer, "wb"))
        finally:
            os._exit(0)
    try:
        yield os.fdopen(reader, "rb")
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _limit_memory() -> None:
    """Let the child grow by half of the machine's memory, so that it fails before the machine does."""
    import resource
    from pathlib import Path

    with suppress(OSError, ValueError):
        pages = int(Path("/proc/self/statm").read_text().split()[0]) + os.sysconf("SC_PHYS_PAGES") // 2
        resource.setrlimit(resource.RLIMIT_AS, (pages * os.sysconf("SC_PAGE_SIZE"),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


@contextmanager
def _spawned(job: Job) -> Iterator[IO[bytes]]:
    request = dumps(job)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-c", f"import {__name__} as budget; budget.serve_standard_streams()"]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    assert child.stdin and child.stdout
    try:
        child.stdin.write(request)
        child.stdin.flush()
        yield child.stdout
    finally:
        child.kill()
        child.wait()
        with suppress(OSError):
            child.stdin.close()


def _serve(job: Job, pipe: IO[bytes]) -> None:
    global _renewal
    seconds, work, arguments = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and kills us

    def send(kind: str, payload: Any = None) -> None:
        pipe.write(pickle.dumps((kind, payload)))
        pipe.flush()

    def start_clock() -> None:
        global _deadline
        _deadline = time.monotonic() + seconds
        send("started")

    warnings.showwarning = lambda message, *_, **__: send("warning", message)
    _renewal = start_clock
    start_clock()
    try:
        with progress.listening(lambda text: send("progress", text)):
            for item in work(*arguments):
                send("item", dumps(item))
        send("end")
    except MemoryError:
        send("end", "the worker process ran out of memory")
    except OutOfBudget as stop:
        send("end", str(stop))
    except Exception as error:
        if not isinstance(error, InputError):
            error.add_note("In the worker process:\n" + traceback.format_exc())
        send("error", pickle.dumps(error))


def serve_standard_streams() -> None:
    """The whole life of a spawned child."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    job = pickle.load(sys.stdin.buffer)

    def exit_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    _serve(job, pipe)
