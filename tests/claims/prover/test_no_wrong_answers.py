"""Inputs built against the rules. Each comment gives the truth, found without the engine."""

import pickle

import numpy as np
import pytest
import sympy as sp

import symharvest as sh

NOT_PROVED, NOT_REFUTED = {"refuted", "undecided", "supported"}, {"proved", "undecided", "supported"}
HARVESTED = "x' = x*(1 - x - y) + s - h; y' = y*(x - d)"  # x reaches 0 when h > s
AROUND_A_POLE = (  # V = x - log x + y - log y has V' = 1/4 - r2, so this is permanent, with no interior equilibrium
    "x' = x*(1 - y + (x - 1)*g); y' = y*(x - 1 + (y - 1)*g); r2 = (x - 1)^2 + (y - 1)^2; g = (1/4 - r2)/r2"
)
CIRCLE = "x' = -y + x*(1 - x^2 - y^2); y' = x + y*(1 - x^2 - y^2)"
COMPETITION = "x' = x*(1 - x - y); y' = y*(a - c*x - y)"  # a line of equilibria at a = c = 1
REAL, SIGNED = {"domain": "real"}, {"real": ["p"]}


def verdict(equations, options, **claim):
    found = sh.check(sh.Claim(sh.Model(equations, **options), **claim), budget=60)
    assert "internal error" not in found.reason
    return found.verdict


@pytest.mark.parametrize(
    ("equations", "options", "claim", "allowed"),
    [
        (HARVESTED, {}, {"then": "invariant(x*y > 0)"}, {"refuted"}),
        (HARVESTED, {}, {"then": "invariant(x^3 + x*y > 0)"}, {"refuted"}),
        (HARVESTED, {}, {"given": "s >= h", "then": "invariant(x*y > 0)"}, {"proved"}),
        ("x' = -sqrt(x); y' = 0", {}, {"then": "invariant(x*y > 0)"}, NOT_PROVED),  # x is 0 at time 2 sqrt(x0)
        ("x' = -sqrt(x); y' = if(x > 0, -y, 1)", {}, {"then": "bounded"}, NOT_PROVED),  # and then y grows
        ("x' = -sqrt(x); y' = if(x > 0, -y, 1)", {}, {"then": "invariant(y <= 1)"}, NOT_PROVED),
        (AROUND_A_POLE, {}, {"then": "not permanent"}, NOT_PROVED),
        (AROUND_A_POLE, {}, {"then": "permanent"}, NOT_REFUTED),
        # One branch only: the field ends at x = 1, or at p = 0.
        ("x' = p - (x - 1)^(3/2)", SIGNED, {"at": "interior", "given": "p == 0", "then": "saddle_node"}, NOT_PROVED),
        ("x' = p - (x - 1)^2 - (x - 1)^(5/2)", SIGNED, {"at": "all", "given": "p == 0", "then": "saddle_node(p)"},
         NOT_PROVED),
        ("x' = sqrt(p) - (x - 1)^2", SIGNED, {"at": "all", "given": "p == 0", "then": "saddle_node(p)"}, NOT_PROVED),
        ("x' = sqrt(p) - 1 - (x - 1)^2", {}, {"at": "all", "given": "p == 1", "then": "saddle_node(p)"}, {"proved"}),
    ],
)  # fmt: skip
def test_hypotheses_are_checked_wherever_they_matter(equations, options, claim, allowed):
    assert verdict(equations, options, **claim) in allowed


def test_a_divergence_that_can_vanish_identically_is_negative_only_otherwise():
    model = sh.Model("x' = y - a^2*x^3/3 - a*b*x^2*y - b^2*x*y^2; y' = -x", domain="real")  # div = -(ax + by)^2
    negative = sh.dulac(model, 1).negative
    a, b = model.parameters
    assert [bool(negative.subs({a: i, b: j})) for i, j in ((0, 0), (1, 0), (0, -1))] == [False, True, True]


def test_an_integer_is_not_varied_through_a_hopf_point():
    x, y = sp.symbols("x y")
    n = sp.Symbol("n", integer=True)
    model = sh.Model({x: (n - 1) * x - y - x**3, y: x}, domain="real")  # cycles exactly for n > 1
    assert sh.check(sh.Claim(model, given=n < sp.Rational(3, 2), then=sh.no_cycles)).verdict != "refuted"
    for vary in (lambda: sh.Claim(model, at="all", then=sh.hopf(n)), lambda: sh.bifurcations(model, n)):
        with pytest.raises(sh.InputError, match="declared an integer"):
            vary()


@pytest.mark.parametrize(
    "rate",
    ["x*(1 - x) - 2*x^2/(x + p)", "x*(1 - x) + p/x", "x*(1 - x) + p*log(x)", "x*(1 - x)*H; H = x/(x + p)"],
)
@pytest.mark.parametrize("fixing", [{"set": {"p": 0}}, {"given": "p == 0"}])
def test_a_pole_stays_however_a_parameter_is_fixed(rate, fixing):
    assert verdict(f"x' = {rate}", SIGNED, at="boundary", then="unstable", **fixing) == "vacuous"


@pytest.mark.parametrize(
    "rate",
    ["1 + sqrt(x)^2", "1 + exp(log(x))", "(x + 1)^2/(x + 1)", "(x + 1) + H - H; H = sqrt(x)",
     "(x + 1)*if(x < 0, (x + 1)/(x + 1), 1)"],
)  # fmt: skip
def test_what_cancels_is_kept_by_copies_pickles_and_files(rate, tmp_path):
    model = sh.Model(f"x' = {rate}", domain="real")  # x = -1 is no equilibrium
    copies = [model.replace(name="copy"), pickle.loads(pickle.dumps(model))]
    for name in ("model.toml", "model.ode"):
        sh.save(model, tmp_path / name)
        copies.append(sh.load(tmp_path / name))
    assert all(copy == model for copy in copies) and model != sh.Model("x' = x + 1", domain="real")
    assert not sh.equilibria(copies[-1])
    with np.errstate(all="ignore"):
        assert np.isnan(sh.lambdify(model)(0, [-1.0])).all()


@pytest.mark.parametrize(
    ("equations", "claim", "allowed"),
    [
        ("x' = 1 - x^p", {"exists": True, "at": "all", "then": "x < 0"}, {"proved"}),  # p = 2, x = -1
        ("x' = 1 - x^p", {"given": ["p > 1", "x^p > 1"], "then": "x > 1"}, {"refuted"}),
        ("x' = 1 - x^p", {"given": ["p > 40", "x^p > 1"], "then": "x > 1"}, NOT_PROVED),
        ("x' = 1 - x^p", {"given": ["0 < p < 1", "x^p > 1"], "then": "x > 1"}, {"proved"}),
        ("x' = 1 - x^p", {"given": ["x >= 0", "x^p > 0"], "then": "x > 0"}, {"refuted"}),  # 0^0 = 1
        ("x' = p - x", {"where": {"R": "1/p"}, "then": "R*p > 0"}, {"undecided"}),
        ("x' = p - x", {"where": {"R": "sqrt(p)"}, "given": "R^2 < 1", "then": "p >= 0"}, {"proved"}),
    ],
)
def test_a_power_and_a_definition_have_one_meaning(equations, claim, allowed):
    assert verdict(equations, REAL, **claim) in allowed


@pytest.mark.parametrize(
    ("equations", "options", "claim", "allowed"),
    [
        ("x' = 2*exp(-2*x) - exp(-x)", {}, {"at": "interior", "then": "globally_stable"}, NOT_REFUTED),  # slow
        ("x' = x*(y - 1); y' = -y/1000", {}, {"then": "bounded"}, NOT_REFUTED),  # x <= x0 exp(1000 y0)
        ("x' = x*(1 - x - y); y' = y*(1/2 - y)/10^6 + 0*z; z' = 1 - z", {}, {"then": "permanent"}, NOT_REFUTED),
        ("x' = x*(1 - x + 2*y); y' = y*(1 - y + 2*x)", {}, {"then": "bounded"}, {"refuted"}),  # x = y blows up
        ("x' = x*(y - 1); y' = y*(2 - y)", {}, {"then": "bounded"}, {"refuted"}),
        ("x' = 1/10^9", {}, {"then": "bounded"}, {"refuted"}),
        (CIRCLE, REAL, {"then": "no_cycles(x^2 + y^2 > 1/4)"}, {"refuted"}),
        (CIRCLE, REAL, {"then": "no_cycles(x^2 + y^2 > 4)"}, NOT_REFUTED),
    ],
)
def test_an_orbit_refutes_only_by_what_it_reaches(equations, options, claim, allowed):
    assert verdict(equations, options, **claim) in allowed


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({"then": "count(interior) <= 1"}, "refuted"),
        ({"exists": True, "then": "count(interior) > 7"}, "proved"),
        ({"at": "interior", "given": "c <= 1", "then": "globally_stable"}, "refuted"),
    ],
)
def test_thin_sets_are_searched(claim, expected):
    assert verdict(COMPETITION, {}, **claim) == expected


def test_permanence_speaks_of_positive_states_in_the_real_domain():
    assert verdict("x' = -x; y' = -y", REAL, then="permanent") == "refuted"
    assert verdict("x' = x*(1 - x); y' = y*(x - y)", REAL, then="permanent") == "proved"


def test_only_an_orbit_that_starts_as_given_refutes():
    allee = "x' = x*(x - 1)*(2 - x)"  # orbits above 1 tend to 2, and those below it to 0
    for claim in ({"then": "permanent"}, {"at": ["2"], "then": "globally_stable"}):
        assert verdict(allee, {}, given="x > 1", **claim) == "supported"
    assert verdict(allee, {}, given="x < 1", then="permanent") == "refuted"
