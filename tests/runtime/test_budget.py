import os
import subprocess
import sys
import time
import warnings
from itertools import count

import pytest
from flint import fmpz

from symharvest.errors import InputError
from symharvest.model.text.grammar import parse_number
from symharvest.runtime import progress, workers
from symharvest.runtime.budget import OutOfBudget, call_within, side_by_side, started_within, stream_within


def pid_then_factoring():
    yield os.getpid()
    yield (fmpz(2) ** 1277 - 1).factor()  # no factor of this number is known


@pytest.mark.needs_fork
def test_a_budget_stops_c_code_and_keeps_what_was_found():
    outcome = stream_within(0.5, pid_then_factoring)
    assert "ran out" in outcome.stopped
    with pytest.raises(ProcessLookupError):
        os.kill(*outcome.items, 0)


@pytest.mark.parametrize("forks", [True, False])
def test_values_errors_deaths_and_time_outs_come_back(monkeypatch, forks):
    monkeypatch.setattr(workers, "USE_FORK", forks and workers.USE_FORK)
    assert call_within(20, pow, 2, 10) == 1024
    with pytest.raises(InputError, match="not a number"):
        call_within(20, parse_number, "x")
    with pytest.raises(OutOfBudget, match="died"):
        call_within(20, os._exit, 1)
    with pytest.raises(OutOfBudget, match="ran out"):
        call_within(0.1, time.sleep, 60)


def test_an_endless_stream_is_cut_off():
    outcome = stream_within(0.3, count)
    assert outcome.stopped and outcome.items == list(range(len(outcome.items)))


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), "3"])
def test_a_senseless_budget_is_refused(seconds):
    with pytest.raises(InputError, match="positive number"):
        stream_within(seconds, count)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import symharvest as sh\nprint('start', len(sh.equilibria(sh.Model({'x': 'x*(1 - x)'}))))\n")
    assert subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "start 2\n"


def test_a_warm_worker_is_replaced_only_when_it_is_killed(monkeypatch):
    monkeypatch.setattr(workers, "USE_FORK", False)
    first = call_within(20, os.getpid)
    for _ in range(2):
        with pytest.warns(UserWarning, match="again"):
            call_within(20, warnings.warn, "again")
    assert call_within(20, os.getpid) == first != os.getpid()
    with pytest.raises(OutOfBudget):
        call_within(0.1, time.sleep, 60)
    assert call_within(20, os.getpid) != first


def test_progress_comes_back_from_work_side_by_side():
    heard = []
    with progress.listening(heard.append):
        side_by_side(20, (map, progress.report, ["one"]), (map, progress.report, ["two"]))
    assert sorted(heard) == ["one", "two"]


def test_work_that_was_started_earlier_keeps_to_its_budget_however_late_it_is_read():
    with (
        started_within(20, range, 3) as quick,
        started_within(0.2, map, time.sleep, [0, 1, 0]) as slow,
    ):
        assert quick().items == [0, 1, 2]
        time.sleep(1.5)
        late = slow()
    assert late.items == [None] and "ran out" in late.stopped
