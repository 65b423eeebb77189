"""The remarks on the domain and on rounding. The budgets are long, so that a busy machine gives the same notes."""

import json
import time

import pytest

import symharvest as sh
from symharvest.derivation.plain import render
from symharvest.errors import InputWarning
from symharvest.local import remarks

THIRD = 0.3333333333333333
HOPF_AT_ZERO = "x' = y + mu*x; y' = -x + mu*y - x^2*y"


def notes(equations, *vary, **arguments):
    model = sh.Model(equations, **arguments)
    found = sh.bifurcations(model, *vary, budget=300) if vary else sh.equilibria(model, budget=300)
    assert found.complete or "exp" in equations
    return render(found.notes)


@pytest.mark.parametrize(
    ("equations", "vary", "words"),
    [
        ("x' = 1 - x^2", (), "such as (-1)"),
        ("x' = -1 - x", (), "such as (-1)"),
        ("x' = a - x^2", (), "which some parameters give"),
        ("x' = x + y + 1; y' = 0", (), "negative state"),
        ("x' = exp(x) - 1/2", (), "such as (-0.693"),
        ("x' = if(x < 0, x + 2, 2 - x)", (), "such as (-2)"),
        (HOPF_AT_ZERO, ("mu",), "mu <= 0, such as the Hopf point at mu = 0"),
        ("x' = m - 1 - (x + 2)^2", ("m=0:3",), "such as the saddle-node point at m = 1, x = -2"),
        ("x' = m + a - (x - 1)^2", ("m",), "which some parameters give"),
    ],
)
def test_what_the_domain_leaves_out_is_named(equations, vary, words):
    said = notes(equations, *vary)
    assert "leaves out" in said and words in said and '--domain real (domain="real"' in said


@pytest.mark.parametrize(
    ("equations", "vary"),
    [
        ("x' = x*(1 - x)", ()),
        ("x' = a - b*x", ()),
        ("x' = 1 - sqrt(x)", ()),
        ("x' = if(x < 0, 1, 1 - x^2)", ()),  # the root -1 is virtual
        ("x' = m - 1 - (x - 2)^2", ("m",)),
        ("x' = m - (x - 2)^2", ("m=-1:1",)),
    ],
)
def test_nothing_is_said_when_nothing_is_left_out(equations, vary):
    assert "--domain real" not in notes(equations, *vary)


def test_each_closing_statement_names_the_domain(run):
    positive = "in the positive domain (with non-negative states"
    assert f"There is no bifurcation for mu {positive} and mu > 0)." in repr(
        sh.bifurcations(sh.Model(HOPF_AT_ZERO), "mu")
    )
    assert f"is complete {positive})." in repr(sh.bifurcations(sh.Model(HOPF_AT_ZERO), "mu=-1:1"))
    assert repr(sh.equilibria(sh.Model("x' = 1 + x^2", domain="real"))) == "There is no equilibrium in the real domain."
    swept = repr(sh.sweep(sh.Model("x' = a - x"), {"a": [-1, 1]}))
    assert f"{positive})" in swept and "--domain real" in swept
    for command in (
        ("analyze", "x' = -1 - x"),
        ("bionomic", "x' = x*(1 - x - E)", "--profit", "x - 2", "--effort", "E"),
        ("bifurcations", HOPF_AT_ZERO, "--vary", "mu"),
        ("cycles", "x' = 1 - x; y' = 1 - y"),
        ("cycles", "x' = a - x; y' = 1 - y", "--vary", "a=1:2"),
    ):
        *_, outside, closing = json.loads(run(*command, "--json").out)["notes"]
        assert "--domain real" in outside and positive in closing


@pytest.mark.parametrize("failure", [lambda *_: time.sleep(60), lambda *_: 1 / 0])
def test_a_look_outside_that_fails_costs_nothing(monkeypatch, failure):
    monkeypatch.setattr(remarks, "_outside", failure)
    found = sh.equilibria(sh.Model("x' = 1 - x"), budget=10)
    assert found.complete and len(found) == 1 and "did not look for" in repr(found) and "--domain real" in repr(found)


@pytest.mark.parametrize(
    ("equations", "value", "words"),
    [
        ("x' = (3*a - 1)*x - y; y' = x", THIRD, "from stable focus to unstable focus"),
        ("x' = (3*a - 1)*x - y; y' = x", 0.333333, "(perhaps 1/3)"),
        ("x' = (a - 0.3)*x; y' = -y", 0.1 + 0.2, "(perhaps 3/10)"),
        ("x' = (3*a - 1)*x - y; y' = (b - 0.25)*y + x; b = 1/4", THIRD, "a = 0.3333333333333333 (perhaps 1/3)"),
        ("x' = y; y' = -3*a*x - 2*y", THIRD, "from stable node to stable focus"),
        ("x' = 1 - 3*a - (x - 1)^2", THIRD, "from 2 to 0"),
        ("x' = 3*a - 1 - (x - 1)^2", THIRD, "from 0 to 2"),
        ("x' = (x - a)*(3*x - 1)", THIRD, "the point"),
        ("x' = 1 - 3*a - x", THIRD, "own size"),
        ("x' = -(3*a - 1)^2*x", THIRD, "own size"),
        ("x' = -y + (3*a - 1)*x^3; y' = x", THIRD, "to unstable weak focus"),
        ("x' = a*x - 0.3333333333333333*y; y' = 3*x - a*y - 2.718281828*x*y^2", 1, "0.3333333333333333"),
        ("x' = (exp(a) - 2)*x - y; y' = x", 0.6931471805599453, "to unstable focus"),
    ],
)
def test_a_result_that_rests_on_rounding_says_so(equations, value, words):
    said = notes(equations, values={"a": value}, domain="real")
    assert "rests on rounding" in said and words in said and "bifurcations" in said


def test_a_criticality_that_rests_on_rounding_says_so():
    equations = "x' = m*x - y + (3*a - 1)*x^3; y' = x"
    assert "Hopf (supercritical) to Hopf (subcritical)" in notes(equations, "m", values={"a": THIRD}, domain="real")
    assert notes(equations, "m", values={"a": 0.1234567}, domain="real") == ""


@pytest.mark.parametrize(
    "equations",
    [
        "x' = -1e-20*x; y' = -1e12*y",
        "x' = -1.234567890123456e-20*x + y; y' = -987654.321987*y",
        "x' = x*(1.2345678e-18 - x); y' = 0.3333333333333333 - y",
        "x' = -1.000001*x + y; y' = x - y",
        "x' = x*(0.6666666666666666 - y); y' = y*(x - 0.3333333333333333)",
        "x' = 0.3333333333333333*x + y; y' = x - y/3",  # a saddle, whatever the sign of its trace
    ],
)
def test_stiffness_and_scale_are_no_rounding(equations):
    assert notes(equations, domain="real") == ""


def test_a_decimal_that_cancels_as_it_is_read_gets_a_warning():
    with pytest.warns(InputWarning, match="0.3333333333333333 cancels .* rounding"):
        sh.Model("x' = 0.3333333333333333*x - x/3 - y; y' = x")
