"""LaTeX to PDF, through whichever TeX is installed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symharvest.errors import InputError

TIME_LIMIT = 120  # seconds for each pass
_MOST_PASSES = 3
_OPTIONS = ("-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error")
_ENGINES = {"pdflatex": _OPTIONS, "lualatex": _OPTIONS, "xelatex": _OPTIONS, "tectonic": ("--untrusted",)}
_OTHER_FORMS = "write .html or .md, which need no TeX, or .tex to compile elsewhere"


def compile_pdf(source: str, files: Mapping[str, bytes]) -> bytes:
    """`files` are put beside the source, in a temporary folder, which on Windows a stopped TeX may still hold."""
    command = tex_command()
    with tempfile.TemporaryDirectory(prefix="symharvest-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for relative, data in {**files, "document.tex": source.encode()}.items():
            (folder / relative).parent.mkdir(exist_ok=True)
            (folder / relative).write_bytes(data)
        for done in range(_MOST_PASSES):
            output = _run(command, folder).replace("\n", "")
            contents_are_new = (folder / "document.toc").exists() and done < 2  # the second pass moves the pages
            if not (contents_are_new or "Table widths have changed" in output):
                break
        try:
            return (folder / "document.pdf").read_bytes()
        except OSError:
            raise InputError(f"{command[0]} made no PDF. Repair the TeX installation, or {_OTHER_FORMS}.") from None


def tex_command() -> list[str]:
    for engine, options in _ENGINES.items():
        if program := shutil.which(engine):
            return [str(Path(program).absolute()), *options, "document.tex"]
    raise InputError(
        f"a PDF needs TeX, and none of {', '.join(_ENGINES)} is on the PATH. Install TeX Live "
        f"(on Debian: apt install texlive-latex-recommended lmodern), or {_OTHER_FORMS}."
    )


def _run(command: list[str], folder: Path) -> str:
    engine = Path(command[0]).name
    environment = {**os.environ, "SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}
    try:
        run = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIME_LIMIT
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{engine} did not finish in {TIME_LIMIT} seconds. Instead, {_OTHER_FORMS}.") from None
    except OSError as error:
        raise InputError(f"{engine} cannot be run ({error.strerror}). Repair it, or {_OTHER_FORMS}.") from None
    output = (run.stdout + run.stderr).decode(errors="replace")
    if run.returncode:
        errors = (line.lstrip("! ") for line in output.splitlines() if line.startswith(("!", "error")))
        cause = next(errors, f"exit status {run.returncode}").rstrip(".")
        raise InputError(f"{engine} failed ({cause}). Install what it lacks, or {_OTHER_FORMS}.")
    return output
