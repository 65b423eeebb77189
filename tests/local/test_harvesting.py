"""Against the closed forms in Clark, Mathematical Bioeconomics, and against direct maximisation."""

import json

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize_scalar

import symharvest as sh
from symharvest.output.figures.canvas import detached_axes

SCHAEFER = sh.Model("x' = r*x*(1 - x/K) - q*E*x")
r, K, q, p, c, delta = sp.symbols("r K q p c delta")
NUMBERS = {r: 1, K: 10, q: sp.Rational(1, 2), p: 4, c: 3, delta: sp.Rational(1, 5)}


def at_numbers(expression):
    return float(expression.subs({s: NUMBERS[sp.Symbol(s.name)] for s in expression.free_symbols}))


def test_schaefer_s_model_in_free_parameters():
    found = sh.harvest(SCHAEFER, "E", catch="q*E*x", profit="(p*q*x - c)*E", discount="delta")
    open_access = c / (p * q)
    middle = open_access / K + 1 - delta / r
    clark = K / 4 * (middle + sp.sqrt(middle**2 + 8 * open_access * delta / (K * r)))
    lists = (found.maxima, found.optimal, found.undiscounted, found.myopic)
    stocks = [at_numbers(point.state["x"]) for (point,) in lists]
    assert stocks == pytest.approx([at_numbers(own) for own in (K / 2, clark, (K + open_access) / 2, open_access)])
    assert found.complete
    assert found.optimal[0].legendre_clebsch is sp.true
    assert "golden rule" in str(found)
    assert "optimality is not proved" in str(found)


def test_a_saturating_catch_with_an_allee_effect():
    model = sh.Model("x' = x*(1 - x)*(x - 1/5) - E*x/(1 + E + x)")
    (point,) = sh.harvest(model, "E", catch="E*x/(1 + E + x)").maxima
    best = minimize_scalar(lambda x: -x * (1 - x) * (x - 0.2), bounds=(0.2, 1))
    assert (float(point.state["x"]), float(point.value)) == pytest.approx((best.x, -best.fun), rel=1e-4)


def test_the_yield_grows_until_the_predator_is_lost(run):
    equations = "x' = x*(1 - x) - x*y - E*x; y' = y*(x - 0.7)"
    found = json.loads(run("harvest", equations, "--effort", "E", "--catch", "E*x", "--json").out)
    (limit,) = found["limits"]
    assert (found["maxima"], limit["limit"], limit["lost"]) == ([], "extinction", ["y"])
    assert limit["effort"]["E"]["value"] == pytest.approx(0.3)


def test_two_efforts_on_competitors():
    model = sh.Model("x' = x*(1 - x - y/2) - E*x; y' = y*(1 - y - x/2) - F*y")
    (point,) = sh.harvest(model, ["E", "F"], catch="E*x + F*y").maxima
    assert [*point.state.values(), point.value] == [sp.Rational(1, 3)] * 3  # of x + y - x² - y² - xy


@pytest.mark.parametrize(
    ("given", "then", "verdict"),
    [
        ([], "max_yield(q*E*x, E) iff E == r/(2*q)", "proved"),
        ("E == r/(3*q)", "max_yield(q*E*x, E)", "refuted"),
        ("max_yield(-q*E*x, E)", "stable", "vacuous"),  # a minimum
        ("pontryagin(q*E*x, r/2, E)", "x == K/4", "proved"),  # with no cost, F'(x) is the discount
    ],
)
def test_claims(given, then, verdict):
    assert sh.check(sh.Claim(SCHAEFER, at="interior", given=given, then=then)).verdict == verdict


@pytest.mark.parametrize(
    ("equations", "given", "wrong"),
    [
        ("x' = x*(1 - x - E) + x*max(0, b - a*x)", "a == 2*b", "proved"),  # the yield is larger below x = 1/2
        ("x' = if(x > 1/2 or E > 5, x*(1 - x - E), x*(2 - 3*x - E))", "x > 0", "proved"),
        ("x' = x*(1 - x - E)^3", "x > 0", "refuted"),  # the yield is E(1 - E) all the same
    ],
)
def test_where_derivatives_do_not_tell(equations, given, wrong):
    claim = sh.Claim(sh.Model(equations), at="interior", given=["E == 1/2", given], then="max_yield(E*x, E)")
    assert sh.check(claim, proofs=False).verdict != wrong


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--catch", "q*E*x"], "no effort"),
        (["--effort", "E"], "nothing to maximise"),
        (["--effort", "E", "--profit", "E*x"], "go together"),
        (["--effort", "E", "--profit", "E*x", "--discount", "x"], "constant rate"),
        (["--effort", "E", "--catch", "q", "--profit", "q", "--discount", "0"], "the catch depends on no state"),
        (["--effort", "z", "--catch", "z*x"], "in no equation"),
    ],
)
def test_bad_input(run, options, message):
    result = run("harvest", "x' = x*(1 - x) - q*E*x", *options)
    assert (result.status, message in result.err) == (2, True)


def test_the_curve_of_a_threshold_policy_levels_off_while_sliding():
    model = sh.Model("x' = x*(1 - x) - if(x > 0.3, E*x, 0)")
    ax = sh.yield_curve(sh.harvest(model, "E", catch="if(x > 0.3, E*x, 0)"), "E=0:1", ax=detached_axes())
    lines = {line.get_label(): line.get_xydata().T for line in ax.lines}
    effort, catch = lines["yield, stable"]
    np.testing.assert_allclose(catch, effort * (1 - effort), atol=1e-6)
    np.testing.assert_allclose(lines["yield, while sliding"][1], 0.3 * 0.7, atol=1e-5)


def test_a_report_takes_prices(run, tmp_path):
    policy = ["--effort", "E", "--profit", "(p*x - 1)*E", "--discount", "0", "--set", "p=5"]
    assert run("report", "x' = x*(1 - x) - E*x", *policy, "--no-figures", "-o", tmp_path / "a.md").status == 0
    assert r"x = \frac{3}{5}" in (tmp_path / "a.md").read_text(encoding="utf-8")
