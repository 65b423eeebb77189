import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import symharvest as sh
from symharvest.claims import batches

MODEL = sh.Model("x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))")
CLAIMS = [sh.Claim(MODEL, id=word, at="interior", then=word) for word in ("not saddle", "stable", "x < 1")]
EXPECTED = ["proved", "refuted", "proved"]
ENDLESS = sh.Claim(sh.Model("x' = (x + a + b + c + d + e + f + g + h)^150 - 1"), id="endless", at="all", then="stable")


def names(verdicts):
    return [verdict.verdict for verdict in verdicts]


def test_a_process_pool_gives_the_serial_verdicts():
    with ProcessPoolExecutor(2) as pool:
        assert sh.check(CLAIMS, executor=pool) == sh.check(CLAIMS, jobs=1)
    assert names(sh.check(CLAIMS)) == EXPECTED


@pytest.mark.needs_fork
@pytest.mark.parametrize("fate", [lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: bytearray(10**15)])
def test_a_worker_that_dies_costs_one_claim(monkeypatch, fate):
    prover = batches.Prover
    monkeypatch.setattr(batches, "Prover", lambda claim: fate() if claim.id == "stable" else prover(claim))
    verdicts = sh.check(CLAIMS)
    assert names(verdicts) == ["proved", "undecided", "proved"] and "memory" in verdicts["stable"].reason


def test_processes_that_share_out_the_claims_lose_none_after_a_stop():
    bounds = [sh.Claim(MODEL, id=f"below-{n}", at="interior", then=f"x < {n}/4") for n in range(1, 9)]
    verdicts = sh.check([ENDLESS, *bounds], budget=2, jobs=3)
    assert [verdict.id for verdict in verdicts] == ["endless", *(claim.id for claim in bounds)]
    assert names(verdicts) == ["undecided", *["refuted"] * 3, *["proved"] * 5]  # x takes every value in (0, 1)


def test_a_broken_pool_does_not_cost_the_batch():
    with ProcessPoolExecutor(1) as pool:
        pool.submit(os._exit, 1)
        assert names(sh.check(CLAIMS, executor=pool)) == EXPECTED


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_verdicts_and_keeps_budgets(run):
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert sh.check(CLAIMS, executor=client.get_executor()) == sh.check(CLAIMS, jobs=1)
        (stopped,) = sh.check([ENDLESS], budget=0.3, executor=client.get_executor())
        assert stopped.verdict == "undecided" and "stopped" in stopped.reason
        grid = {"b": [0.1, 1.3, 2.0]}
        swept = sh.sweep(MODEL.with_values(a=1, d=0.2, m=5), grid, executor=client.get_executor())
        assert list(swept.interior) == [0, 1, 1]
        first = sh.load_claims("hu-cao")[0].id
        assert run("check", "hu-cao", "--claim", first, "--scheduler", cluster.scheduler_address).status == 0


def test_a_verdict_reads_the_same_in_every_process(tmp_path):
    file = tmp_path / "model.toml"
    file.write_text(
        'equations = {x = "x*(1 - x - a*y)", y = "y*(b*x - d)"}\n'
        '[[claims]]\nat = "interior"\nthen = ["saddle", "x > 2", "y < 0", "trace > 0", "a > b"]\n'
        '[[claims]]\nat = "interior"\nthen = "trace > 0 or det < 0 or jacobian(x, y) > 0 or jacobian(y, x) < 0"\n'
    )
    command = [sys.executable, "-m", "symharvest", "check", file, "--json"]
    assert len({subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "123"}) == 1
