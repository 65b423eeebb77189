"""Run each job beside its peer, check that the answers agree, and print the tables of docs/performance.md."""

import argparse
import compileall
import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any
from unittest import mock

from timing import HERE, SYMHARVEST, in_process, in_turns, whole_process

Row = tuple[object, ...]
MODELS = ("mohdeb", "hu-cao", "bag", "bohn-rebaza-1", "bohn-rebaza-2")
VALUES = "a=1,b=2,d=0.2,m=5,h=0.1,T1=0.1,T2=0.4"
# The extended Lorenz-84 model has a Bautin point at F = 2.376, T = 0.0502 (Kuznetsov, Meijer and van Veen, 2004).
LORENZ = """X' = -Y^2 - Z^2 - X/4 + F/4 - 0.987*U^2; Y' = X*Y - X*Z - Y + 1/4
    Z' = X*Y + X*Z - Z; U' = -1.04*U + 0.987*U*X + T"""


def row(job: str, ours: float, megabytes: float, peer: float | None, most: float | None, agree: bool) -> Row:
    """`most` is the target for our time over the peer's."""
    if not agree:
        raise SystemExit(f"{job}: the answers disagree")
    if peer is None:
        return job, f"{ours:.3g} s", "not installed", "", "", f"{megabytes:.0f} MB"
    target = "" if most is None else f"{most:g}: {'met' if ours / peer <= most else 'missed'}"
    return job, f"{ours:.3g} s", f"{peer:.3g} s", f"{ours / peer:.2g}", target, f"{megabytes:.0f} MB"


def plain_sympy(name: str, cutoff: float) -> tuple[str, float]:
    """The value at a Hopf point, and the seconds taken or allowed."""
    command = [sys.executable, HERE / "plain_sympy.py", name]
    try:
        value, seconds = subprocess.run(command, capture_output=True, timeout=cutoff, check=True).stdout.split()
    except subprocess.TimeoutExpired as stopped:
        return (stopped.stdout or b"").decode().strip(), cutoff
    return value.decode(), float(seconds)


def lyapunov_rows(cutoff: float) -> Iterator[Row]:
    measured = []
    for name in ("hu-cao", "bag", "bohn-rebaza-1"):
        ours, (value, peer) = in_process("derivations", "first_lyapunov", name, repeats=3), plain_sympy(name, cutoff)
        measured.append((ours["seconds"], ours["megabytes"], peer))
        yield row(f"Factored l1 of `{name}`", *measured[-1], None, value == ours["value"])
    ours_mean, megabytes, peer_mean = (math.prod(column) ** (1 / 3) for column in zip(*measured, strict=True))
    yield row("Their geometric mean", ours_mean, megabytes, peer_mean, 1 / 50, True)


def command_rows(baseline: Path | None) -> Iterator[Row]:
    plain = [sys.executable, *([baseline.resolve()] if baseline else [HERE / "plain_sympy.py", "bag"])]

    def beside(
        job: str,
        words: list[Any],
        most: float | None,
        agrees: Callable[[str], bool],
        repeats: int = 5,
        peer: Any = plain,
    ) -> Row:
        ours, other = in_turns([*SYMHARVEST, *words], peer, repeats)
        return row(job, ours.seconds, ours.megabytes, other.seconds, most, agrees(ours.output))

    def has(*parts: str) -> Callable[[str], bool]:
        return lambda output: all(part in output for part in parts)

    files = (HERE.parent / "tests" / "papers" / "expected").glob("*.toml")
    expected = {key: value for file in files for key, value in tomllib.loads(file.read_text("utf-8")).items()}

    def as_listed(output: str) -> bool:
        return {tuple(line.replace("†", "").split()[:2]) for line in output.splitlines()} >= expected.items()

    def as_json(output: str) -> bool:
        return {claim["id"]: claim["verdict"] for claim in json.loads(output)["claims"]} == expected

    yield beside("`list`", ["list"], 0.15, has("Mohdeb"))
    yield beside(
        "`bifurcations bag --vary r`", ["bifurcations", "bag", "--vary", "r"], 0.25, has("Hopf", "is complete")
    )
    with tempfile.TemporaryDirectory() as folder:
        plot = ["plot", "bohn-rebaza-2", "--set", VALUES, "-o", Path(folder, "plot.png")]
        yield beside("`plot bohn-rebaza-2`", plot, 0.5, has("Wrote"))
        report = ["report", "bohn-rebaza", "-o", Path(folder, "report.tex")]
        yield beside("`report bohn-rebaza`", report, 5, has("Wrote"), repeats=1)
    lorenz = ["bifurcations", LORENZ, "--domain", "real", "--vary", "F=1:3", "--vary", "T=0:0.1"]
    yield beside("`bifurcations` in two parameters and four variables", lorenz, 1.5, has("2.376"), repeats=3)
    check = ["check", "--jobs", "2"]
    yield beside(f"`check`, {len(expected)} claims and their corrections", [*check, "--all"], 3, as_listed, repeats=3)
    yield beside("`check --json`, with every proof written", [*check, "--json"], None, as_json, repeats=1)
    yield beside("`--help`", ["--help"], 1, has("check"), peer=[sys.executable, "-c", "import sympy"])


def numeric_rows() -> Iterator[Row]:
    for module, most in (("cycle_branch", 3), ("loop_curve", 5), ("grid", 1 / 50)):
        found = in_process(module, "measure")
        yield row(found["job"], found["ours_seconds"], found["megabytes"], found["peer_seconds"], most, found["agree"])
        print(f"{found['job']}: {found['note']}", file=sys.stderr)
    forked = in_process("waiting", "second_call")
    with mock.patch.dict(os.environ, SYMHARVEST_NO_FORK="1"):
        warm = in_process("waiting", "second_call")
    agree = warm["count"] == forked["count"]
    yield row("A second call without fork", warm["seconds"], warm["megabytes"], forked["seconds"], 1.5, agree)


def model_rows() -> Iterator[Row]:
    for name in MODELS:
        run = whole_process([*SYMHARVEST, "analyze", name])
        pieces = range({"mohdeb": 0, "bohn-rebaza-1": 2, "bohn-rebaza-2": 3}.get(name, 1))
        seconds = [in_process("derivations", "first_lyapunov", name, piece)["seconds"] for piece in pieces]
        yield (
            f"`{name}`",
            f"{run.seconds:.2g} s",
            f"{run.megabytes:.0f} MB",
            f"{sum(seconds):.2g} s" if seconds else "no Hopf point",
        )


def growth_rows() -> Iterator[Row]:
    for title, function, sizes in (
        ("Parameters: factored l1", "more_parameters", (4, 8, 12, 16)),
        ("Degree: all equilibria of a dense planar system", "higher_degree", (2, 3, 4, 5)),
        ("Order: l1 up to lk of the general quadratic system", "higher_order", (1, 2, 3, 4)),
        ("Claims", "more_claims", (50, 500)),
        ("Grid points", "more_points", (90_000, 900_000)),
        ("Kilobytes of manuscript", "waiting.longer_manuscript", (50, 500)),
    ):
        runs = [in_process(*f"derivations.{function}".split(".")[-2:], size) for size in sizes]
        yield (
            title,
            *(
                " / ".join(cells)
                for cells in (
                    map(str, sizes),
                    (f"{r['seconds']:.2g}" for r in runs),
                    (f"{r['megabytes']:.0f}" for r in runs),
                )
            ),
        )


def print_table(headers: Row, rows: Iterator[Row]) -> None:
    print()
    for cells in chain([headers, ("---",) * len(headers)], rows):
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cutoff", type=float, default=100, help="seconds for plain SymPy on one model")
    parser.add_argument("--baseline", type=Path, help="another plain SymPy script to time the commands against")
    options = parser.parse_args()
    compileall.compile_dir(HERE.parent / "symharvest", quiet=1)  # as an installation does
    jobs = chain(lyapunov_rows(options.cutoff), command_rows(options.baseline), numeric_rows())
    print_table(("Job", "symharvest", "Peer", "Ratio", "Target ratio", "Peak memory"), jobs)
    print_table(
        ("Model", "`analyze`, whole process", "Peak memory", "Factored l1 of all pieces, in process"), model_rows()
    )
    print_table(("What grows", "Sizes", "Seconds", "Peak MB"), growth_rows())


if __name__ == "__main__":
    main()
