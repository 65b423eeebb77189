"""The child processes that do budgeted work, and the messages that they send.

`multiprocessing` is avoided, since it needs a `__main__` guard and refuses to start inside a daemonic worker. Linux
forks for each job. Other systems keep interpreters that wait for the next one, so a job must pickle.
"""

import atexit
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
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import IO, Any

from symharvest.errors import InputError
from symharvest.runtime import progress

USE_FORK = sys.platform == "linux" and "SYMHARVEST_NO_FORK" not in os.environ
MOST_IDLE = 8
Job = tuple[float, Callable[..., Iterable[Any]], tuple[Any, ...]]
timed_caches: list[Any] = []  # emptied when a budget starts, if the one before it was short
_lock = threading.Lock()


class OutOfBudget(Exception):
    """The work was stopped. The message says why."""


class Clock:
    """Set only in a child process."""

    deadline = math.inf
    next_task: Callable[[], Any]  # asks the parent for one, and starts the budget afresh
    was_short = False  # whether some work gave up for lack of time


@dataclass
class Channel:
    """The messages of one child, and a way to it. Its reader sets `is_idle` once the job has ended by itself."""

    requests: IO[bytes]
    messages: queue.SimpleQueue[tuple[float, str, Any]] = field(default_factory=queue.SimpleQueue)  # with their times
    is_idle: bool = False

    def listen(self, pipe: IO[bytes]) -> "Channel":
        threading.Thread(target=self._receive, args=(pipe,), daemon=True).start()
        return self

    def send(self, request: Any) -> None:
        with suppress(OSError):  # its messages say that it died
            self.requests.write(_dumps(request))
            self.requests.flush()

    def close(self) -> None:
        with suppress(OSError):
            self.requests.close()

    def _receive(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                kind, payload = pickle.load(pipe)
                self.messages.put((time.monotonic(), kind, payload))
        self.messages.put((time.monotonic(), "died", "the worker process died, perhaps for lack of memory"))


def working_on(job: Job) -> AbstractContextManager[Channel]:
    """On leaving, a child that is still at work is killed."""
    return _forked(job) if USE_FORK else _on_a_warm_worker(job)


@contextmanager
def _forked(job: Job) -> Iterator[Channel]:
    library, parent = ctypes.CDLL(None), os.getpid()
    # Under the lock, no other thread's child inherits our end of the pipe and keeps it open.
    with _lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads: a deadlocked child is killed in time
        (reader, writer), (incoming, outgoing) = os.pipe(), os.pipe()
        child = os.fork()
        if child:
            os.close(writer)
            os.close(incoming)
    if not child:
        try:
            library.prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: never outlive the parent
            if os.getppid() == parent:
                gc.freeze()  # collecting the parent's objects would copy all their pages
                os.close(reader)
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # FLINT reports exhausted memory on stdout
                _limit_memory()
                _keep_freed_memory(library)
                _serve(job, os.fdopen(writer, "wb"), partial(pickle.load, os.fdopen(incoming, "rb")))
        finally:
            os._exit(0)
    channel = Channel(os.fdopen(outgoing, "wb"))
    try:
        yield channel.listen(os.fdopen(reader, "rb"))
    finally:
        channel.close()
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _keep_freed_memory(library: ctypes.CDLL) -> None:
    """Each z3 context takes some megabytes. glibc would give them back, and the next context would fault them in."""
    if hasattr(library, "mallopt"):
        library.mallopt(-3, 32 << 20)  # M_MMAP_THRESHOLD
        library.mallopt(-1, 128 << 20)  # M_TRIM_THRESHOLD


def _limit_memory() -> None:
    """Let the child grow by half of the machine's memory, so that it fails before the machine does."""
    import resource

    with suppress(OSError, ValueError):
        pages = int(Path("/proc/self/statm").read_text("ascii").split()[0]) + os.sysconf("SC_PHYS_PAGES") // 2
        resource.setrlimit(resource.RLIMIT_AS, (pages * os.sysconf("SC_PAGE_SIZE"),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _search_path() -> list[str]:
    return [str(Path(entry).absolute()) for entry in sys.path if entry]


class _Worker:
    def __init__(self, modules: Iterable[str] = ()) -> None:
        """It imports the modules while it waits for its first job. Windows would lock its working folder."""
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(_search_path()), "SYMHARVEST_NO_FORK": "1"}
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and the cores go to processes
        command = [sys.executable, "-P", "-c", f"import {__name__} as workers; workers.serve_standard_streams()"]
        self.process = subprocess.Popen(
            [*command, *modules], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, cwd=sys.prefix
        )
        assert self.process.stdin and self.process.stdout
        self.channel, self.owner = Channel(self.process.stdin).listen(self.process.stdout), os.getpid()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.channel.close()


_idle: list[_Worker] = []
_used: dict[str, None] = {}  # the modules of the jobs so far


@atexit.register
def _dismiss() -> None:
    while worker := _idle_worker():
        worker.kill()


def _idle_worker() -> _Worker | None:
    """The one that worked last, since it is the warmest. Those of a process that has forked are not its child's."""
    with _lock:
        while _idle:
            if (worker := _idle.pop()).owner == os.getpid() and worker.process.poll() is None:
                return worker
    return None


def start_early(*modules: str) -> None:
    """Without fork, let a first worker import these while the caller does."""
    if not USE_FORK and not _idle:
        _idle.append(_Worker(modules))


def _dumps(item: Any) -> bytes:
    from symharvest.runtime.pickling import dumps  # with SymPy, for which `start_early` must not wait

    return dumps(item)


@contextmanager
def _on_a_warm_worker(job: Job) -> Iterator[Channel]:
    request, worker = (_search_path(), _dumps(job)), _idle_worker() or _Worker()
    _used.update((own.__module__, None) for own in (job[1], *job[2]) if isinstance(own, FunctionType))
    try:
        worker.channel.is_idle = False
        worker.channel.send(request)
        yield worker.channel
    finally:
        if is_killed := not worker.channel.is_idle or len(_idle) >= MOST_IDLE:
            worker.kill()
        with _lock:
            if not is_killed:
                _idle.append(worker)
            elif len(_idle) < 2 and sys.exc_info()[0] is not KeyboardInterrupt:
                _idle.insert(0, _Worker(name for name in list(_used) if name.startswith("symharvest.")))


def _serve(job: Job, pipe: IO[bytes], receive: Callable[[], Any]) -> None:
    seconds, work, arguments = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and kills us

    def send(kind: str, payload: Any = None) -> None:
        pipe.write(pickle.dumps((kind, payload)))
        pipe.flush()

    def start_clock() -> None:
        for cached in timed_caches if Clock.was_short else ():
            cached.cache_clear()
        Clock.deadline, Clock.was_short = time.monotonic() + seconds, False
        send("started")

    def next_task() -> Any:
        send("ready")
        task = receive()
        start_clock()
        return task

    warnings.showwarning = lambda message, *_, **__: send("warning", message)
    Clock.next_task = next_task
    start_clock()
    try:
        with progress.listening(lambda text: send("progress", text)):
            for item in work(*arguments):
                send("item", _dumps(item))
        send("end")
    except MemoryError:
        send("died", "the worker process ran out of memory")
    except OutOfBudget as stop:
        send("end", str(stop))
    except Exception as error:
        if not isinstance(error, InputError):
            error.add_note("In the worker process:\n" + traceback.format_exc())
        send("error", pickle.dumps(error))


def serve_standard_streams() -> None:
    """The whole life of a warm worker. It ends as soon as its parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows, loading a library waits for any read of the standard input, so both streams move elsewhere.
    requests, pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def read() -> None:
        with suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                waiting.put(pickle.load(requests))
        os._exit(0)

    threading.Thread(target=read, daemon=True).start()
    gc.set_threshold(300_000)
    for name in sys.argv[1:]:
        import_module(name)
    while True:
        sys.path[:], request = waiting.get()
        with warnings.catch_warnings():  # so that a warning of an earlier job is given again
            _serve(pickle.loads(request), pipe, waiting.get)
