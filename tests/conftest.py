import io
import os
import sys
import tomllib
import warnings
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from symharvest.cli.main import main
from symharvest.runtime import workers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("needs_fork") and not workers.USE_FORK:
        pytest.skip("it needs a forked child")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def run():
    """The command line, in this process."""

    def command(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            mock.patch.object(sys, "argv", ["symharvest", *map(str, arguments)]),
            redirect_stdout(out),
            redirect_stderr(err),
            warnings.catch_warnings(),
            pytest.raises(SystemExit) as exited,
        ):
            warnings.simplefilter("always")
            main()
        return Run(exited.value.code or 0, out.getvalue(), err.getvalue())

    return command


@pytest.fixture(scope="session")
def expected_verdicts():
    """The verdicts that tests/papers expects, where each correction is proved. Nothing is computed."""
    import symharvest as sh
    from symharvest.claims.verdict import Verdict, Verdicts
    from symharvest.papers.catalogue import PAPERS

    found = []
    for paper in PAPERS:
        expected = tomllib.loads((Path(__file__).parent / "papers" / "expected" / f"{paper}.toml").read_text("utf-8"))
        for claim in sh.load_claims(paper):
            correction = None if claim.correction is None else Verdict(claim.correction, "proved", ())
            found.append(Verdict(claim, expected[claim.id], (), correction=correction))
    return Verdicts(tuple(found))
