"""Inputs built against the rules. Each comment gives the truth, found without the engine."""

import pickle

import numpy as np
import pytest
import sympy as sp

import symharvest as sh
from symharvest.numeric.compiling import compiled

NOT_PROVED, NOT_REFUTED = {"refuted", "undecided", "supported"}, {"proved", "undecided", "supported"}
HARVESTED = "x' = x*(1 - x - y) + s - h; y' = y*(x - d)"  # x reaches 0 when h > s
AROUND_A_POLE = (  # V = x - log x + y - log y has V' = 1/4 - r2, so this is permanent, with no interior equilibrium
    "x' = x*(1 - y + (x - 1)*g); y' = y*(x - 1 + (y - 1)*g); r2 = (x - 1)^2 + (y - 1)^2; g = (1/4 - r2)/r2"
)
CIRCLE = "x' = -y + x*(1 - x^2 - y^2); y' = x + y*(1 - x^2 - y^2)"
COMPETITION = "x' = x*(1 - x - y); y' = y*(a - c*x - y)"  # a line of equilibria at a = c = 1
REAL, SIGNED = {"domain": "real"}, {"real": ["p"]}


def verdict(equations, options, budget=60, **claim):
    found = sh.check(sh.Claim(sh.Model(equations, **options), **claim), budget=budget)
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


def quick_verdict(equations, options, **claim):
    """For a search that would use up any budget. A wrong answer here would come with the first sample."""
    return verdict(equations, options, budget=6, **claim)


@pytest.mark.parametrize(
    ("equations", "options", "claim", "expected"),
    [
        # The divergence is -6x^2, which is negative at x = -1 too.
        ("x' = -n*x", REAL, {"set": {"n": 2}, "given": "divergence(x^n) < 0", "then": "x > 0"}, "refuted"),
        ("x' = -n*x", {}, {"exists": True, "given": "n == 2", "then": "rate_of(x^n) == 0"}, "proved"),  # x = 0
        ("x' = -x; y' = -y", {}, {"given": "divergence(x^(3/2)*y) >= 0", "then": "y == 0"}, "refuted"),  # (0, 1)
        ("x' = -x", {}, {"exists": True, "then": "divergence(x^(3/2)) == 0"}, "proved"),
        ("x' = 1", {}, {"given": "x == 1", "then": "rate_of(max(x, 1)) > 2"}, "undecided"),  # a kink
        ("x' = a - x; y' = -y", {}, {"at": "all", "then": "l1 - l1 == 0"}, "undecided"),  # no Hopf point
        ("x' = a - x; y' = -y", {}, {"at": "all", "where": {"L": "l1"}, "then": "L - l1 == 0"}, "undecided"),
        ("x' = a - x; y' = -y", {}, {"at": "all", "where": {"L": "0*l1"}, "then": "L == 0"}, "undecided"),
        ("x' = -x", {}, {"at": "all", "then": "center_flow(2)*0 == 0"}, "undecided"),
        ("x' = -x", {}, {"at": "all", "then": "trace - trace == 0"}, "proved"),
        ("x' = -x; y' = -y", {}, {"at": "all", "given": "if(x > 1, l1, 0) == 0", "then": "x > 0"}, "undecided"),
    ],
)
def test_a_quantity_has_a_value_where_its_definition_gives_one(equations, options, claim, expected):
    assert verdict(equations, options, **claim) == expected


# Each rate with whether 0 is an equilibrium at h = 0. If it is not, the rate has no value there.
SWITCHES = [
    ("if(x > 0 and min(1/x, 2) > 1, 1, -x) + h", True),
    ("if(x <= 0 or abs(1/x) > 1, -x, 1) + h", True),
    ("if(x > 0 and h/x > 1, 1, -x)", True),
    ("if(x > 0 and -x^2/x < h, 1, -x)", True),
    ("if(not (x > 0 and x/x > h), -x, 1)", True),
    ("if(x <= 0, -x, if(x^2/x > h, 1, 2))", True),
    ("if(1/x > 1, 1 + h, 1)*(-x)", False),
    ("if(1/x > 1, -x, if(x <= h, -x, 1))", False),
    ("if(1/x > h or 2/x <= 2*h, -x, 1)", False),
    ("if(x >= 0 and h/x > 1, 1, -x)", False),
    ("if(if(1/x > 1, 1, 2) > 3 + h, 1, -x)", False),
    ("if(F > 0, -x, -x) + h; F = 1/x", False),
    ("if(x > 0 and F > 0, -x, -x) + h; F = 1/x", True),
]


@pytest.mark.parametrize(("rate", "rests"), SWITCHES)
def test_the_part_of_a_test_that_decides_is_all_that_needs_a_value(rate, rests, tmp_path):
    for fixing in ({"set": {"h": 0}}, {"given": "h == 0"}):
        found = verdict(f"x' = {rate}", REAL, at="all", exists=True, then="x == 0", **fixing)
        assert found == ("proved" if rests else "refuted")
    model = sh.Model(f"x' = {rate}", domain="real", values={"h": 0})
    copies = [model, pickle.loads(pickle.dumps(model))]
    for name in ("model.toml", "model.ode"):
        sh.save(model, tmp_path / name)
        copies.append(sh.load(tmp_path / name))
    for copy in copies:
        assert ((0,) in [equilibrium.point for equilibrium in sh.equilibria(copy)]) == rests
    for backend in ("numpy", "math", "mpmath"):
        function = compiled([*model.guarded.values()], [*model.variables, *model.parameters], backend)
        try:
            with np.errstate(all="ignore"):
                assert (function(0.0, 0.0)[0] == 0) == rests
        except ZeroDivisionError:
            assert not rests


def test_complementary_relations_do_not_hide_a_third():
    assert verdict("x' = -x", REAL, given="1/x > 0 or 1/x <= 0 or x == 0", then="x != 0") == "refuted"
    assert verdict("x' = -x", REAL, where={"R": "1/x"}, then="R > 0 or R <= 0") == "undecided"
    assert verdict("x' = -x", REAL, then="x > 0 or x <= 0") == "proved"
    assert verdict("x' = if(h > 0 and 1/h > 1, 1, -x)", REAL, set={"h": 0}, then="count(all) == 1") == "proved"


@pytest.mark.parametrize(
    ("equations", "claim", "allowed"),
    [
        ("x' = x^n - 1", {"set": {"n": 2}, "then": "x > 0 or saddle_node(n)"}, {"refuted", "undecided"}),
        ("x' = x^(p/(p + q) + q/(p + q)) + 1", {"then": "x > 0"}, {"refuted"}),
        ("x' = x^(n*m) + 1", {"set": {"n": "1 + sqrt(2)", "m": "sqrt(2) - 1"}, "then": "x > 0"}, {"refuted"}),
        ("x' = x^n + 1", {"set": {"n": "log(8)/log(2)"}, "then": "x > 0"}, {"refuted", "undecided"}),
    ],
)
def test_an_exponent_may_be_whole_however_it_is_written(equations, claim, allowed):
    assert verdict(equations, REAL, at="all", **claim) in allowed  # x = -1 is an equilibrium of each


def test_a_declared_sign_decides_nothing_where_it_fails():
    x, y, p = sp.symbols("x y p", positive=True)
    model = sh.Model({x: x * (p - x), y: -y})
    for claim in ({"set": {p: 0}, "then": "if(p > 0, 1, 0) == 1"}, {"at": "all", "then": "0^x == 0"}):
        assert sh.check(sh.Claim(model, **claim)).verdict == "refuted"
    assert sh.check(sh.Claim(model, set={p: 0}, at="all", then="x == p")).verdict == "proved"
    assert sh.check(sh.Claim(sh.Model({x: x + 1}), at=["-1"], then="x < 0")).verdict == "proved"
    with pytest.raises(sh.InputError, match="Create that symbol without assumptions"):
        sh.Claim(sh.Model({x: x + 1}), at=["-1"], then="abs(x) == x")


@pytest.mark.parametrize("region", ["x < 1", "x != 1/2", "x + y < 1.4142", "x^2 + y^2 != 1", "if(x == 1/2, 0, 1) > 0"])
def test_the_unit_circle_is_not_in_a_region_that_misses_a_point_of_it(region):
    assert quick_verdict(CIRCLE, REAL, then=f"no_cycles({region})") in NOT_REFUTED


def test_a_cycle_may_cross_a_switching_line_but_not_a_pole():
    assert quick_verdict(f"{CIRCLE} + 0/(x - 1/2)", REAL, then="no_cycles") in NOT_REFUTED
    switched = "x' = -y + x*g; y' = x + y*g; g = (1 - x^2 - y^2)*if(x > 1/2, 2, 1)"
    assert verdict(switched, REAL, then="no_cycles(abs(x) < 1.2)") == "refuted"


ALLEE = "x' = x*(x - 1/2)*(2 - x); y' = x - y"  # orbits with x > 1/2 tend to (2, 2), and those with less to (0, 0)


@pytest.mark.parametrize(
    ("equations", "options", "claim"),
    [
        ("x' = 1e7 - x; y' = y*(y - 1/4)*(1 - y)", {}, {"given": "y > 1/2", "then": "permanent"}),  # y tends to 1
        # The lines x = 0, x = 1 and x = 3y are invariant.
        ("x' = x*(y - x); y' = (1 - y)/100", REAL, {"given": ["x > 0", "y < -10"], "then": "bounded"}),
        ("x' = (x - 1)*(y - 2 - (x - 1)^2); y' = (3 - y)/100", {},
         {"at": [2, 3], "given": "x > 1", "then": "globally_stable"}),
        ("x' = x - 6*y; y' = -y", REAL, {"given": "x == 3*y", "then": "bounded"}),
        # A positive y below x(x - 1) needs x > 1.
        (ALLEE, {}, {"given": "y < x*(x - 1)", "then": "permanent"}),
        (ALLEE, {}, {"at": [2, 2], "given": "y <= x*(x - 1)", "then": "globally_stable"}),
        (ALLEE, {}, {"given": "x > 1", "free": ["a"], "then": "not (a > 1 and not permanent)"}),
        ("x' = 1 + (x - 1)^(3/2)", {}, {"then": "invariant(x < 1)"}),  # no orbit lies in the region
    ],
)  # fmt: skip
def test_no_orbit_that_the_claim_allows_refutes_these(equations, options, claim):
    assert quick_verdict(equations, options, **claim) in NOT_REFUTED


@pytest.mark.parametrize(
    ("equations", "options", "claim"),
    [
        (ALLEE, {}, {"given": "y < x^2", "then": "permanent"}),
        (ALLEE, {}, {"given": "1/4 < x < 1/3", "then": "permanent"}),
        ("x' = x*(y - x); y' = 1 - y", REAL, {"given": ["x < -1", "y > 0"], "then": "bounded"}),  # x' < -x^2
    ],
)
def test_an_orbit_that_the_claim_allows_refutes_these(equations, options, claim):
    assert verdict(equations, options, **claim) == "refuted"


def test_a_dulac_function_needs_a_value_throughout_the_region():
    model = sh.Model("x' = 1 - x; y' = -a*y")
    found = sh.dulac(model, "(x - 1)^a")
    assert (found.negative, found.sharp) == (sp.false, False)
    inside = sh.dulac(model, "(x - 1)^a", region="x > 1")  # the divergence is -(2a + 1)(x - 1)^a
    assert inside.negative is sp.true and "inside the domain" in str(inside)


@pytest.mark.parametrize(
    "rate", ["x*(1 - x) - x^2/x/2", "x*(1 - x) - if(x > 1, x, x^2/x)/2", "x^2*(1 - 2*x)/(x + x^2)"]
)
def test_a_change_of_variables_keeps_a_pole(rate):
    changed = sh.change_variables(sh.Model(f"x' = {rate}"), {"u": "2*x"})
    assert [equilibrium.point for equilibrium in sh.equilibria(changed)] == [(1,)]


def test_the_equilibria_say_what_could_not_be_told():
    found = sh.equilibria(sh.Model("x' = (exp(x) - 2)^2/(exp(x) - 2)"))
    assert not found and "an equilibrium or a pole" in str(found)
    found = sh.equilibria(sh.Model("x' = x^(log(8)/log(2)) + 1", domain="real"))
    assert not found.complete and "no other equilibrium" not in str(found)


@pytest.mark.parametrize("test", ["x == 1", "1 <= x and x <= 1", "x == a"])
def test_a_piece_that_is_one_point_holds_no_continuum(test):
    (found,) = sh.equilibria(sh.Model(f"x' = if({test}, 0, 1)"))
    assert found.type == "border"
