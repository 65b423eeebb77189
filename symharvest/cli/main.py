"""The entry point: exit statuses, and one plain message for whatever goes wrong."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Any

from symharvest.cli.commands import app
from symharvest.cli.options import FORMULA_OPTIONS
from symharvest.errors import InputError, InputWarning


def _say(kind: str, message: Any) -> None:
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(message))
    print(f"{kind}: {shown}", file=sys.stderr)


def _set_encodings() -> None:
    """A file or a pipe gets UTF-8, since the code pages of Windows lack ≈ and P₉. A terminal shows what it can."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keeps_its_own else "utf-8", errors="replace")


def _with_formulas_attached(arguments: list[str]) -> list[str]:
    """On Windows, Click expands wildcards: a lone E*x would become example.tex, while --catch=E*x matches no file."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in FORMULA_OPTIONS:
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main() -> None:
    _set_encodings()
    sys.argv[1:] = _with_formulas_attached(sys.argv[1:])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and the cores go to processes
    gc.set_threshold(300_000)  # importing SymPy otherwise triggers hundreds of idle collections
    atexit.register(gc.freeze)  # and tearing it down takes as long as a small analysis
    said: set[str] = set()

    def show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, InputWarning) and str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    warnings.showwarning = show_warning
    try:
        app(prog_name="symharvest")
    except InputError as error:
        _say("error", error)
        sys.exit(2)
    except Exception as error:
        if "SYMHARVEST_DEBUG" in os.environ:
            raise
        _say("internal error", f"{type(error).__name__}: {error}. Set SYMHARVEST_DEBUG=1 for the traceback.")
        sys.exit(3)
