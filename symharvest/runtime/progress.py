"""Progress messages from long computations, for whoever is listening: a terminal, a notebook or a parent process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symharvest.runtime.kernel_status import in_this_kernel

_kernel = in_this_kernel()
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report(text: str) -> None:
    if listener := _listener.get():
        listener(text)
    elif _kernel:
        _kernel.message = text


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
