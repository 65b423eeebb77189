"""Symbolic results as an author states them. The expected thresholds are published ones, or solved with a pencil."""

import json
from functools import cache

import pytest
import sympy as sp

import symharvest as sh

INCIDENCE = sh.Model("I' = I*(1 + p*I)*(A - I - R) - A/R0*I; R' = q*I - R")  # Lu, Gao, Huang and Wang (2023)
SEIR = "S' = A - b*S*I - m*S; E' = b*S*I - (m + k)*E; I' = k*E - (m + g)*I; R0 = A*b*k/(m*(m + k)*(m + g))"


@cache
def surfaces(name, parameter):
    return sh.bifurcations(INCIDENCE if name == "incidence" else sh.load(name), parameter, budget=120)


def test_the_fold_is_stated_as_its_paper_states_it():
    fold = next(point for point in surfaces("incidence", "R0") if point.kind == "saddle-node")
    A, p, q = map(sp.Symbol, "Apq")
    assert list(map(str, fold.parameters)) == ["R0"]
    assert sp.simplify(fold.parameters["R0"] - 4 * A * p * (1 + q) / (1 + q + A * p) ** 2) == 0
    assert fold.exists == (A * p > q + 1)
    assert fold.alternatives[0].state["I"] == sp.Symbol("I")


@pytest.mark.parametrize(("name", "parameter"), [("incidence", "R0"), ("hu-cao", "alpha")])
def test_the_coefficients_of_a_threshold_are_those_of_the_point_at_numbers(name, parameter):
    found = surfaces(name, parameter)
    fold = next(point for point in found if point.kind == "saddle-node")
    values = dict(zip((p for p in found.model.parameters if p.name != parameter), (2, 5, 1), strict=True))
    assert fold.exists.subs(values)
    (point,) = (p for p in sh.bifurcations(found.model.with_values(values), parameter) if p.kind == "saddle-node")
    for table in ("parameters", "state", "coefficients"):
        for key, value in getattr(point, table).items():
            assert float(getattr(fold, table)[key].subs(values)) == pytest.approx(float(value))


def test_bags_invasion_threshold_is_a_value_of_the_varied_parameter():
    point = surfaces("bag", "r")[1]
    values = {p: sp.S.One for p in surfaces("bag", "r").model.parameters if p.name != "r"} | {sp.Symbol("k"): 10}
    # x + x/(1 + x) = 2 gives x = √2, and then r(1 - x/10) = x + 1.
    assert point.kind == "transcritical" and list(map(str, point.parameters)) == ["r"]
    assert float(point.parameters["r"].subs(values)) == pytest.approx((2**0.5 + 1) / (1 - 2**0.5 / 10))


def test_what_does_not_depend_on_the_parameter_comes_last():
    found = sh.bifurcations(sh.Model("x' = x*(r - 1 - x - y); y' = y*(c*x - 1)"), "c")
    assert [point.is_crossed for point in found] == [True, False] and "does not depend on c" in repr(found)


@pytest.mark.parametrize(("name", "parameter"), [("hu-cao", "alpha"), ("bag", "r")])
def test_both_signs_of_the_lyapunov_coefficient_come_with_a_point(name, parameter):
    found = surfaces(name, parameter)
    assert set(found[-1].examples) == {"supercritical", "subcritical"} and "Both signs occur" in repr(found)
    for kind, example in found[-1].examples.items():
        model = found.model.with_values({p: example[p] for p in found.model.parameters})
        (point,) = (p for p in sh.equilibria(model) if all(p.state[v] == example[v] for v in model.variables))
        assert point.type == ("stable weak focus" if kind == "supercritical" else "unstable weak focus")


def test_a_discriminant_and_a_threshold_are_named_once():
    text = repr(sh.equilibria(sh.load("hu-cao"), budget=120))
    assert text.count("Delta = alpha^2") == text.count("alpha_S = ") == 1 and text.count("sqrt(Delta)") == 4
    assert "exists when delta > beta*gamma and delta*gamma < alpha <= alpha_S." in text
    assert "saddle when\n    Delta > 0" in text


def test_a_saddles_branch_is_never_a_focus():
    lower = sh.equilibria(INCIDENCE)[1]
    assert {name for name, when in lower.conditions.items() if when is not sp.false} == {"saddle", "zero eigenvalue"}


def test_the_endemic_state_exists_when_the_models_own_r0_exceeds_one(run):
    assert "exists when\n    R0 > 1" in run("analyze", SEIR).out
    assert "R0" not in json.loads(run("analyze", SEIR, "--json").out)["equilibria"][-1]["exists"]


def test_a_terminal_wraps_formulas_and_full_prints_all_of_them(run, monkeypatch):
    long = "x' = " + " + ".join(f"immigration_from_patch_{n}" for n in range(30)) + " - x"
    assert "terms]" in (short := run("analyze", long).out) and "--full" in short
    monkeypatch.setenv("COLUMNS", "70")
    whole = run("analyze", long, "--full").out
    assert "terms]" not in whole and "patch_29" in whole and max(map(len, whole.splitlines())) <= 70
