"""The one error that bad input raises, and the one warning that doubtful input gives."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Bad input. The message gives the place, the cause and the fix."""

    entry: tuple[str, ...] = ()  # such as ("equations", "x"); a file reader turns it into a line number


class InputWarning(UserWarning):
    """Input that can be read, but may not mean what its author intended."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place`, such as "model.toml, line 3", before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def about(*entry: Any) -> Iterator[None]:
    """Name the entry that an InputError raised inside is about, unless an inner block already has."""
    try:
        yield
    except InputError as error:
        if not error.entry:
            error.entry = tuple(map(str, entry))
            error.args = (f"in {'.'.join(error.entry)}: {error}",)
        raise
