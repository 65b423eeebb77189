"""Classical global theorems are proved, their wrong variants are not, and proofs agree with computed orbits."""

import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symharvest as sh

SIRS = "S' = A - b S I - m S + w R; I' = b S I - (m + g) I; R' = g I - (m + w) R"
VIRUS = "x' = l - d x - b x v; y' = b x v - a y; v' = k y - u v"
GROUPS = "x' = (1 - x)*(a x + b y) - g x; y' = (1 - y)*(c x + d y) - h y"
PREDATORS = "x' = x*(1 - x - y - z); y' = y*(a x - d); z' = z*(b x - e)"
HOLLING = "x' = x*(1 - x) - x y/(a + x); y' = y*(b x/(a + x) - d)"
SQUARE, STABLE = ["x <= 1", "y <= 1"], "globally_stable"
TRUE = [
    (SIRS, {"at": ["A/m", 0, 0], "given": "b A <= m (m + g)", "then": STABLE}),
    (SIRS, {"at": "interior", "then": STABLE}),
    (VIRUS, {"given": "b l k > d a u", "then": "permanent"}),
    (VIRUS, {"then": "eventually(x <= l/d)"}),
    (GROUPS, {"at": [0, 0], "given": ["a < g", "(g - a)*(h - d) >= b c"], "then": STABLE, "region": SQUARE}),
    (PREDATORS, {"given": "d/a < e/b", "then": ["eventually(z == 0)", "not permanent"]}),
    (HOLLING, {"then": "b <= d (1 + a) implies eventually(y == 0)"}),
    ("x' = x*(1 - x) - x y; y' = y*(d - b y/x)", {"then": "permanent"}),
    ("x' = x*(a - y); y' = y*(x - d)", {"then": ["bounded", "not permanent"]}),
    ("x' = x*(1 - x) - sqrt(x) y; y' = y*(c sqrt(x) - d)", {"given": "c < d", "then": "eventually(y == 0)"}),
    ("x' = x*(1 + p x)*(A - x - y) - x; y' = q x - y", {"then": "bounded"}),
]
FALSE = [
    (SIRS, {"at": ["A/m", 0, 0], "given": "b A <= 2 m (m + g)", "then": STABLE}),
    (VIRUS, {"given": "b l k >= d a u", "then": "permanent"}),
    (PREDATORS, {"given": "d < e", "then": "eventually(z == 0)"}),
    (HOLLING, {"set": {"a": "1/5", "b": 1, "d": "1/2"}, "then": "eventually(x == 1/5)"}),
]


def verdict(equations, **claim):
    return sh.check(sh.Claim(sh.Model(equations), **claim), proofs=False)


@pytest.mark.parametrize(("equations", "claim"), TRUE)
def test_a_classical_theorem_is_proved_and_written(equations, claim):
    found = sh.check(sh.Claim(sh.Model(equations), **claim))
    assert found.verdict == "proved"
    assert len(found.steps) > 3


@pytest.mark.parametrize(("equations", "claim"), FALSE)
def test_a_wrong_variant_is_refuted(equations, claim):
    assert verdict(equations, **claim).verdict == "refuted"


def test_a_witness_outside_the_simplex_suggests_the_region():
    equations, claim = "x' = a x (1 - x - y) - g x; y' = g x - h y", {"then": "rate_of(x) >= -g x"}
    assert 'region = ["x + y <= 1"]' in verdict(equations, **claim).reason
    assert verdict(equations, region=["x + y <= 1"], **claim)


def test_a_region_that_leaks_is_named():
    found = verdict("x' = 1 - x; y' = -y", region=["x <= 1/2"], then="bounded")
    assert found.verdict == "undecided"
    assert "cross its wall x = 1/2" in found.reason


@pytest.mark.parametrize(("weight", "fails"), [("a/k", False), ("1", True)])
def test_a_proposed_lyapunov_function_is_used_or_diagnosed(weight, fails):
    function = f"x - x_star*log(x) + y - y_star*log(y) + {weight}*(v - v_star*log(v))"
    found = verdict(VIRUS, at="interior", then=STABLE, lyapunov=function)
    assert found.verdict == "proved"
    assert ("It was not shown that the function never increases" in found.reason) == fails


@pytest.mark.parametrize(("function", "fails"), [("(a + x)/(x y)", False), ("1/x", True)])
def test_a_proposed_dulac_function_is_used_or_diagnosed(function, fails):
    found = verdict(HOLLING, given="a > 1", then="no_cycles", dulac=function)
    assert ("It was not shown that the divergence keeps one sign" in found.reason) == fails


@pytest.mark.parametrize("hint", [{"dulac": "1"}, {"lyapunov": "x^2 + y^2"}])
def test_a_proposed_function_does_not_stop_a_refutation_by_a_hopf_point(hint):
    """In polar coordinates r' = r(p + r²), so there is a cycle whenever p < 0."""
    model = sh.Model("x' = p x - y + x*(x^2 + y^2); y' = x + p y + y*(x^2 + y^2)", domain="real")
    found = sh.check(sh.Claim(model, then="no_cycles", **hint), proofs=False)
    assert found.verdict == "refuted" and "Hopf point" in found.reason


def test_numerical_work_keeps_to_the_region():
    model = sh.Model(HOLLING, values={"a": "1/5", "b": 1, "d": "1/2"})
    inner = model.replace(region=["x <= 1/2"])
    assert (len(sh.cycles(model)), len(sh.cycles(inner))) == (1, 0)
    leaving = sh.orbit(inner, [0.4, 0.01], 100)
    assert (leaving.ending, leaving["x"][-1]) == ("left the region", pytest.approx(0.5))
    with pytest.raises(sh.InputError, match="outside the model's region"):
        sh.orbit(inner, [0.6, 0.1], 1)
    smooth = sh.Model("x' = sin(x) - a x", window={"x": [0, 9]}, region=["x <= 4"])
    assert sh.sweep(smooth, {"a": [0.1]}).count.tolist() == [2]


def random_model(draw):
    def c():
        return draw.randint(1, 12) / 4

    return draw.choice(
        [
            f"x' = {c()} - {c()} x z - x; y' = {c()} x z - 3 y - {c()} y; z' = {c()} y - {c()} z",
            f"x' = x*(1 - x - {c()} y); y' = y*({c()} x - {c()} z - 1/2 - y/{c()}); z' = z*({c()} y - 1/4)",
            f"x' = x*(1 - x - {c()} y/2 - {c()} z/2); y' = y*(1 - y - {c()} z/2); z' = z*(1 - z - {c()} x/2)",
            f"x' = x*(1 - x) - {c()} x y/(x + y); y' = y*({c()} x/(x + y) - 1)",
            f"x' = x*(1 - x) - {c()} x y/(1 + {c()} x); y' = y*({c()} - y/x)",
            f"x' = {c()} y/(1 + y) - x; y' = {c()} z - y; z' = {c()} x/(1 + x) - {c()} z",
            f"x' = x*(1 - x) - {c()} sqrt(x) y; y' = y*({c()} sqrt(x) - 2)",
        ]
    )


def late_states(model, start):
    field = sh.lambdify(model)
    path = solve_ivp(lambda t, u: field(t, np.maximum(u, 1e-300)), (0, 3000), start, "LSODA", rtol=1e-9, atol=1e-13)
    return path.y[:, path.t > 2000]


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(s, marks=pytest.mark.whole_audit) for s in range(3, 30))])
def test_what_is_proved_of_a_random_model_agrees_with_its_orbits(seed):
    draw = random.Random(seed)
    model = sh.Model(random_model(draw))
    last = model.variables[-1]
    ends = np.hstack([late_states(model, [draw.uniform(0.05, 2) for _ in model.variables]) for _ in range(3)])
    rare_prey = [1e-4, *[2] * (len(model.variables) - 1)]  # extinction may have a small basin
    observed = {
        "bounded": ends.max() < 1e4,
        "permanent": ends.min() > 1e-9,
        "not permanent": min(ends.min(), late_states(model, rare_prey).min()) < 1e-2,
        f"eventually({last} == 0)": ends[-1].max() < 1e-2,
        f"eventually({last} <= 1/2)": ends[-1].max() < 0.51,
    }
    claims = [sh.Claim(model, then=word) for word in observed]
    claims.append(sh.Claim(model, at="interior", then=STABLE))
    observed[STABLE] = np.ptp(ends, axis=1).max() < 1e-2
    verdicts = sh.check(claims, budget=4, proofs=False, jobs=1)
    assert verdicts[0].verdict != "refuted"
    assert [word for word, found in zip(observed, verdicts, strict=True) if found and not observed[word]] == []


RING = "((x - 2)^2 + (y - 2)^2 - 1)"
X = sp.Symbol("x", positive=True)
TRAPS = [
    (sh.Model("S' = m - b S I - m S; I' = b S I - (m + g) I", region=["S + I < 1"]), {"then": "permanent"}),
    (sh.Model("x' = -x", region=["x > 0"]), {"then": "permanent"}),
    (
        sh.Model(
            f"x' = -x*{RING}*({RING} + 1/2) - x y (y - 2); y' = -y*{RING}*({RING} + 1/2) + x y (x - 2)",
            region=["x + y <= 10", f"({RING} <= 0 and {RING} >= -1/2) or x + y <= 1/2"],
        ),
        {"at": [0, 0], "then": STABLE},
    ),
    (
        sh.Model({X: -(X**2) * sp.expand((X - 1) ** 2 * ((X - 1) ** 2 + 1)) ** sp.Rational(3, 2)}),
        {"at": [1], "then": STABLE},
    ),
    (
        sh.Model("x' = x*(1 - x)^2; y' = -y", region=["x <= 1 or y <= 0"]),
        {"at": [1, 0], "then": STABLE, "lyapunov": "x - log(x) + y"},
    ),
    (sh.Model("x' = x*(x - 1); y' = y*(y - 1)", region=["x == 1", "y == 1"]), {"then": "not no_cycles"}),
    (sh.Model("x' = if(x >= y^2, 4 y, 0); y' = 1", domain="real"), {"then": "invariant(x <= 0)"}),
    (sh.Model("x' = x*(1 - x); y' = y*(1 - y)", region=["x < 1"]), {"at": [1, 1], "then": STABLE}),
]


@pytest.mark.parametrize(("model", "claim"), TRAPS)
def test_an_odd_region_or_symbol_proves_nothing_false(model, claim):
    assert sh.check(sh.Claim(model, **claim), budget=1.5, proofs=False).verdict != "proved"


def test_a_hopf_point_on_a_wall_refutes_nothing():
    model = sh.Model("x' = a x - y - x*(x^2 + y^2); y' = x + a y - y*(x^2 + y^2)", domain="real", region=["x >= 0"])
    assert sh.check(sh.Claim(model, then="no_cycles"), budget=2, proofs=False).verdict != "refuted"
