"""A line of progress under a notebook's cell, shown only while the package keeps the cell waiting.

Many long steps report nothing, and a few never return to Python. So a thread watches the cell's stack instead.
"""

import sys
import threading
import time
import traceback
from contextvars import copy_context
from typing import Any

QUIET_SECONDS = 2.0
_PACKAGE = __name__.partition(".")[0] + "."


class KernelStatus:
    """`message` is the latest report. It is shown as plain text."""

    def __init__(self, shell: Any) -> None:
        self.message = ""
        self._is_over, self._watcher = threading.Event(), threading.Thread()
        shell.events.register("pre_run_cell", self._begin)
        shell.events.register("post_run_cell", self._end)
        if threading.current_thread() is threading.main_thread():  # the cell that imports the package has begun
            self._begin()

    def _begin(self, *_: Any) -> None:
        self._end()
        self.message, self._is_over = "", threading.Event()
        # The context tells the kernel which cell an output belongs to.
        arguments = self._watch, threading.get_ident(), self._is_over
        self._watcher = threading.Thread(target=copy_context().run, args=arguments, daemon=True)
        self._watcher.start()

    def _end(self, *_: Any) -> None:
        self._is_over.set()
        if self._watcher.is_alive():
            self._watcher.join(1)

    def _watch(self, thread: int, is_over: threading.Event) -> None:
        from IPython.display import DisplayHandle

        handle, shown, since = DisplayHandle(), None, time.monotonic()
        while not is_over.wait(0.25):
            if not _is_in_package(thread):
                since, self.message = time.monotonic(), ""
            seconds = time.monotonic() - since
            line = f"{self.message or 'Working'}… {seconds:.0f} s" if seconds > QUIET_SECONDS else ""
            if line != (shown or ""):
                (handle.display if shown is None else handle.update)({"text/plain": line}, raw=True)
                shown = line
        if shown is not None:  # an output cannot be withdrawn, but it can be emptied
            handle.update({"text/plain": ""}, raw=True)


def _is_in_package(thread: int) -> bool:
    frame = sys._current_frames().get(thread)
    frames = traceback.walk_stack(frame) if frame else ()
    return any(str(caller.f_globals.get("__name__")).startswith(_PACKAGE) for caller, _ in frames)


def in_this_kernel() -> KernelStatus | None:
    """None outside a Jupyter kernel."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return KernelStatus(shell) if hasattr(shell, "kernel") else None
