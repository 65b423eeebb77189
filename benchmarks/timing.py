"""Wall time and peak memory. Each job runs in a fresh process, so that none profits from another's caches."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
SYMHARVEST = [sys.executable, "-m", "symharvest"]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the largest resident size of the process or of one of its workers
    output: str


def whole_process(command: list[Any], repeats: int = 3) -> Run:
    """The fastest of a few runs."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=HERE)
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise SystemExit(f"{command} ended with status {process.returncode}")
            output.seek(0)
            runs.append(Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read()))
    return min(runs, key=lambda run: run.seconds)


def in_turns(command: list[Any], peer: list[Any], repeats: int = 5) -> tuple[Run, Run]:
    """A machine's speed drifts, so each run directly follows one of its peer. This is the pair of median ratio."""
    pairs = [(whole_process(peer, 1), whole_process(command, 1))[::-1] for _ in range(repeats)]
    return sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[repeats // 2]


def in_process(module: str, function: str, *arguments: Any, repeats: int = 1) -> dict[str, Any]:
    """What a function of this folder returns, with the peak memory of its process."""
    code = f"import json, {module}; print(json.dumps({module}.{function}(*{arguments!r})))"
    run = whole_process([sys.executable, "-c", code], repeats)
    return {**json.loads(run.output), "megabytes": run.megabytes}
