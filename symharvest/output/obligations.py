"""The formulas that rest on z3 alone, as SMT-LIB files that another solver can confirm."""

import re
from collections.abc import Iterable
from pathlib import Path

from symharvest.claims.verdict import Verdict
from symharvest.errors import InputError
from symharvest.runtime.atomic import write_atomically


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{folder}: this folder cannot be made ({cause}). Choose another path.") from None


def write_obligations(verdicts: Iterable[Verdict], folder: Path) -> int:
    """One file for each formula, named after its claim. Returns their number."""
    names: set[str] = set()
    for verdict in (link for own in verdicts for link in own.chain):
        stem = re.sub(r"[^a-z0-9.]+", "-", verdict.id.lower())[:80].strip(".-") or "claim"
        stem = re.sub(r"^(aux|con|nul|prn|com\d|lpt\d)\.", r"\1-", stem)  # on Windows, aux.1-1.smt2 is a device
        for script in verdict.obligations:
            name = next(name for n in range(1, len(names) + 2) if (name := f"{stem}-{n}.smt2") not in names)
            names.add(name)
            write_atomically(folder / name, f"; {verdict.id!a} needs the answer unsat.\n{script}")
    return len(names)
