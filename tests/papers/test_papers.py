"""The expected verdicts are model-labelled. `test_attack.py` checks the proofs apart from them."""

import json
import tomllib
from functools import cache
from pathlib import Path

import pytest
import sympy as sp

import symharvest as sh

PAPERS = ["mohdeb", "hu-cao", "bag", "bohn-rebaza"]


@cache
def expected(paper):
    return tomllib.loads((Path(__file__).parent / "expected" / f"{paper}.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("paper", PAPERS)
def test_each_claim_gets_its_expected_verdict_and_each_correction_is_proved(paper):
    verdicts = sh.check(paper, budget=120, proofs=False)
    assert {verdict.id: verdict.verdict for verdict in verdicts} == expected(paper)
    assert [v.id for v in verdicts if v.correction is not None and not v.correction] == []
    assert all(verdict.claim.source and verdict.claim.text for verdict in verdicts)


def test_ids_are_unique_across_the_papers():
    ids = [claim.id for paper in PAPERS for claim in sh.load_claims(paper)]
    assert len(ids) == len(set(ids)) > 120


def test_the_scaled_hu_cao_system():
    x, y, alpha, beta, gamma, delta = sp.symbols("x y alpha beta gamma delta")
    rates = sh.load("hu-cao").equations
    assert sp.cancel(rates[x] - x * (1 - x - y)) == 0
    assert sp.cancel(rates[y] - y * (delta - beta * y / x - alpha / (gamma + y))) == 0


def test_the_list_counts_the_claims(run):
    listed = json.loads(run("list", "--json").out)["papers"]
    assert {paper["name"]: paper["claims"] for paper in listed} == {paper: len(expected(paper)) for paper in PAPERS}


def test_the_list_describes_the_models(run):
    for entry in json.loads(run("list", "--json").out)["models"]:
        model = sh.load(entry["name"])
        assert (entry["title"], entry["parameters"]) == (model.name, [p.name for p in model.parameters])
