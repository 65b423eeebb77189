import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

ROSENZWEIG = "x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))"
FILE = """
[equations]
x = "x*(1 - x) - a*x*y/(1 + m*x)"
y = "y*(-d + b*x/(1 + m*x))"

[values]
a = 1
b = 2
d = 0.2
m = 5

[[claims]]
id = "no-saddle"
text = "[bold]Never[/bold] a saddle."
at = "interior"
then = "not saddle"

[[claims]]
id = "stable"
at = "interior"
then = "stable"
correction = { given = ["m <= 1"] }
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "my model.toml"
    path.write_text(FILE)
    return path


def data(result):
    assert (result.status, result.err) == (0, "")
    return json.loads(result.out)


def test_check_prints_a_table_and_a_count(run, file):
    result = run("check", file)
    assert result.status == 0 and "[bold]Never[/bold]" in result.out
    assert result.out.endswith("2 claims: 1 proved, 1 refuted.\n")
    assert (run("check", file, "--strict").status, run("check", file, "--strict", "--claim", "no-saddle").status) == (
        1,
        0,
    )


def test_a_witness_comes_with_the_command_that_reproduces_it(run, file):
    (claim,) = data(run("check", file, "--claim", "stable", "--json"))["claims"]
    assert claim["command"] in run("check", file, "--claim", "stable").out
    assert (claim["verdict"], claim["basis"], claim["correction"]["verdict"]) == ("refuted", "exact", "proved")
    found = data(run(*shlex.split(claim["command"])[1:], "--json"))["equilibria"]
    (point,) = (e for e in found if all(claim["witness"][name] == value for name, value in e["state"].items()))
    assert point["type"].startswith("unstable")


def test_set_narrows_the_claims(run, file):
    assert run("check", file, "--set", "m=1/2", "--strict").status == 0


def test_analyze_with_values_and_without(run, file):
    numeric = data(run("analyze", file, "--set", "b=3/2", "--json"))
    assert numeric["complete"] and numeric["parameters"] == ["a", "b", "d", "m"]
    assert numeric["equilibria"][1]["state"]["x"] == {"expr": "2/5", "value": 0.4}
    assert (numeric["equilibria"][1]["type"], numeric["equilibria"][1]["order"]) == ("stable weak focus", 1)
    interior = data(run("analyze", file, "--symbolic", "--json"))["equilibria"][-1]
    assert (interior["state"]["x"], interior["type"]) == ({"expr": "d/(b - d*m)", "value": None}, None)
    assert "b > d*(m + 1)" in run("analyze", ROSENZWEIG).out


def test_bifurcations_cycles_and_dulac(run, file):
    points = data(run("bifurcations", file, "--vary", "b=1.2:1.5", "--json"))["points"]
    assert [(p["kind"], p["parameters"]["b"]["value"]) for p in points] == [("transcritical", 1.2), ("hopf", 1.5)]
    (cycle,) = data(run("cycles", file, "--json"))["cycles"]
    assert cycle["stable"] and cycle["period"]["value"] == pytest.approx(37.172861)
    (branch,) = data(run("cycles", file, "--vary", "b=1.4:1.6", "--json"))["branches"]
    assert (branch["start"]["kind"], branch["ending"]) == ("hopf", "range end")
    assert data(run("dulac", ROSENZWEIG, "--function", "(1 + m*x)/(x*y)", "--json"))["no_cycles"] == "m <= 1"


def test_a_range_overrides_the_default_sign(run):
    points = data(run("bifurcations", "x' = x*(p + 1 - x)", "--vary", "p=-2:0", "--json"))["points"]
    assert [point["parameters"]["p"]["value"] for point in points] == [-1]


def test_bionomic_export_and_list(run, file, tmp_path):
    found = data(
        run("bionomic", "x' = x*(1 - x) - E*x", "--profit", "p*E*x - E", "--effort", "E", "--set", "p=4", "--json")
    )
    assert [{name: q["expr"] for name, q in e["state"].items()} for e in found["equilibria"]] == [
        {"x": "1/4", "E": "3/4"}
    ]
    assert run("export", file, "-o", tmp_path / "copy.ode").status == 0
    assert run("analyze", tmp_path / "copy.ode").out == run("analyze", file).out
    assert [paper["name"] for paper in data(run("list", "--json"))["papers"]] == [
        "mohdeb",
        "hu-cao",
        "bag",
        "bohn-rebaza",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "x' = x*(1 - x"], "brackets"),
        (["analyze", "x' = besselj(0, x)"], "besselj"),
        (["analyze", "x' = 9^9^9^9"], "limit"),
        (["analyze", "x' = " + "(" * 10_000 + "x" + ")" * 10_000], "limit"),
        (["analyze", "x' = __import__('os')"], "error"),
        (["analyze", "missing.toml"], "no such file"),
        (["analyze", "hucao"], "Did you mean 'hu-cao'"),
        (["analyze", "bag", "--set", "kappa=2"], "kappa"),
        (["analyze", "bag", "--set", "r=0,5"], "decimal comma"),
        (["analyze", "bag", "--set", "r"], "missing"),
        (["analyze", "bag", "--window", "x=2:1"], "empty"),
        (["analyze", "bag", "--domain", "complex"], "domain"),
        (["analyze", "bag", "--budget", "0"], "budget"),
        (["analyze", "bohn-rebaza-2", "--set", "T1=2,T2=1"], "T1 < T2"),
        (["analyze", "bohn-rebaza-2", "--set", "T2=0"], "contradictory"),
        (["analyze", "x' = 1/a - x", "--set", "a=0"], "undefined"),
        (["bifurcations", "bag"], "--vary"),
        (["bifurcations", "bag", "--vary", "x"], "not a parameter"),
        (["cycles", "bag"], "value"),
        (["dulac", "x' = y; y' = z; z' = x"], "only in the plane"),
        (["check", "bag", "--claim", "nothing"], "no such claim"),
        (["check", "hu-cao", "--jobs", "0"], "jobs"),
        (["report", "bag", "-o", "paper.docx"], "suffix"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    result = run(*arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err and result.err.startswith("error: ") and "Traceback" not in result.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('then = "stable"', 'then = "stabel"', "line 21"),
        ('then = "stable"', 'than = "stable"', "Did you mean 'then'"),
        ('id = "stable"', 'id = "no-saddle"', "two claims"),
        ("[equations]", 'assume = ["m > 1", "m < 1"]\n[equations]', "line 2"),
    ],
)
def test_an_error_in_a_file_names_its_place(run, file, old, new, message):
    file.write_text(FILE.replace(old, new))
    result = run("check", file)
    assert result.status == 2 and message in result.err and file.name in result.err


def test_the_input_file_is_never_overwritten(run, file):
    assert run("export", file, "-o", file).status == 2 and file.read_text() == FILE


def test_a_doubtful_name_warns_on_stderr(run):
    result = run("analyze", "x' = x - xy; y' = -y", "--json")
    assert result.err.startswith("warning: 'xy'") and json.loads(result.out)


@pytest.mark.parametrize("price", ["ρ", "p₁", r"\delta"])
def test_a_report_takes_a_price_in_any_spelling(run, tmp_path, price):
    policy = ["--effort", "E", "--catch", price.removeprefix("\\") + "*E*x", "--set", f"{price}=6"]
    assert run("report", "x' = x*(1 - x) - E*x", *policy, "--no-figures", "-o", tmp_path / "a.md").status == 0
    assert r"\frac{3}{2}" in (tmp_path / "a.md").read_text(encoding="utf-8")  # the maximum of 6 E (1 - E)


def test_windows_expands_wildcards_in_files_but_not_in_formulas(run, file, monkeypatch):
    monkeypatch.setattr("click.core.os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.chdir(file.parent)
    Path("Example.tex").touch()
    (best,) = data(run("harvest", "x' = x*(1 - x) - E*x", "--effort", "E", "--catch", "E*x", "--json"))["maxima"]
    assert best["value"]["expr"] == "1/4"
    assert data(run("analyze", "*.toml", "--json"))["parameters"] == ["a", "b", "d", "m"]


@pytest.mark.parametrize(("asked", "encoding"), [("", "utf-8"), ("cp1252", "cp1252")])
def test_a_pipe_gets_utf8_unless_another_encoding_is_asked_for(asked, encoding):
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": asked}
    shown = subprocess.check_output([sys.executable, "-m", "symharvest", "list"], env={**os.environ, **legacy})
    assert "Hu–Cao".encode(encoding) in shown


def test_help_does_not_import_sympy():
    code = "import atexit, sys; atexit.register(lambda: print('sympy' in sys.modules)); import symharvest.__main__"
    shown = subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, text=True, check=True).stdout
    assert "bifurcations" in shown and shown.endswith("False\n")


@pytest.mark.needs_fork
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])  # by name, since Windows has no SIGKILL
def test_an_interrupt_leaves_no_worker(tmp_path, name):
    how, path = signal.Signals[name], tmp_path / "slow.toml"
    path.write_text('[equations]\nx = "(x + a + b + c + d)^60 - 1"\n' + '[[claims]]\nat = "all"\nthen = "stable"\n' * 4)
    command = [sys.executable, "-m", "symharvest", "check", path]
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )

    def others():
        found = []
        for entry in Path("/proc").glob("[0-9]*/cmdline"):
            with suppress(OSError):
                found += [entry] * (os.fsencode(path) in entry.read_bytes() and entry.parent.name != str(process.pid))
        return found

    def wait_until(condition):
        assert any(condition() or time.sleep(0.05) for _ in range(1200))

    wait_until(others)
    process.send_signal(how)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (130 if how == signal.SIGINT else -how)
    wait_until(lambda: not others())


def test_the_domain_decides_how_cases_in_latex_are_read(run):
    # The rate vanishes at -1, by the last case. Were 0 <= x dropped, the first case would hide that.
    system = r"\[ \dot x = \begin{cases} 1 & 0 \le x < 1 \\ x + 1 & \text{otherwise} \end{cases} \]"
    (found,) = json.loads(run("analyze", system, "--domain", "real", "--json").out)["equilibria"]
    assert found["state"]["x"]["value"] == -1


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe in another way")
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_reader_that_stops_early_leaves_the_status_alone(options):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "symharvest", "list", *options], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
