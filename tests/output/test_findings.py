"""The summary of the four papers, from the verdicts that tests/papers expects."""

import json

import pytest

from symharvest.output.findings import Findings
from symharvest.output.terminal import show
from symharvest.papers.catalogue import PAPERS

FILE = """
[equations]
x = "x*(r - x)"

[[claims]]
id = "stable"
source = "Theorem 1(a)"
at = "interior"
then = "stable"

[[claims]]
id = "slope"
source = "Theorem 1, proof"
role = "step"
cause = "a lost sign"
caveat = "the scan is blurred"
at = "interior"
then = "trace == r"
correction = { then = "trace == -r" }
"""


@pytest.mark.parametrize("columns", [None, 80, 100, 200])
def test_the_four_papers_fit_a_screen(expected_verdicts, columns, monkeypatch, capsys):
    monkeypatch.delenv("COLUMNS", raising=False) if columns is None else monkeypatch.setenv("COLUMNS", str(columns))
    show(Findings(expected_verdicts, PAPERS).summary())
    out = capsys.readouterr().out
    lines = out.splitlines()
    assert out.count("P₉ and P₁₀ are swapped") == out.count("criteria for maps") == 1
    assert [line.split()[2] for line in lines if line.startswith("Theorem 3.3")] == ["stands"]
    assert sum(line.startswith("Hopf bifurcation  ") for line in lines) == 2
    if columns != 80:
        assert len(lines) < 100
    if columns:
        assert max(len(line) for line in lines if columns != 80 or "One cause" not in line) <= columns


def test_every_row_is_listed_on_request(expected_verdicts):
    shown = repr(Findings(expected_verdicts, PAPERS, every_row=True))
    rows = {line.split()[0]: line for line in shown.splitlines() if line}
    for verdict in expected_verdicts:
        assert ("†" in rows[verdict.id]) == (bool(verdict.claim.caveat) and verdict.verdict in ("refuted", "vacuous"))


def test_a_file_keeps_its_rows_and_gains_the_summary(run, tmp_path):
    (file := tmp_path / "model.toml").write_text(FILE)
    out = run("check", file, "--jobs", 1).out
    assert out.index("refuted†") < out.index("2 claims: 1 proved, 1 refuted.") < out.index("Of 1 result, 1 stands.")
    data = json.loads(run("check", file, "--jobs", 1, "--json").out)
    (result,) = data["results"]
    assert (result["source"], result["standing"], result["claims"]) == ("Theorem 1", "stands", ["stable", "slope"])
    slope = data["claims"][1]
    assert [slope[key] for key in ("role", "cause", "caveat", "own")] == [
        "step",
        "a lost sign",
        "the scan is blurred",
        False,
    ]
    assert slope["correction"]["caveat"] == ""
    assert json.loads(run("check", file, "--claim", "stable", "--json").out)["results"] == []
