import pickle

import pytest
import sympy as sp

import symharvest as sh

ROSENZWEIG = sh.Model("x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))")
HARVESTED = sh.Model("x' = x*(1 - x) - x*y - h; y' = y*(b*x - d)")
EPIDEMIC = sh.Model("S' = A - beta*S*I - mu*S; I' = beta*S*I - (mu + g)*I")
CHAIN = sh.Model("x' = x*(r - a*x - b*y); y' = y*(c*x - d - e*z); z' = z*(f*y - m)")
IVLEV = sh.Model("x' = x*(1 - x) - y*(1 - exp(-a*x)); y' = y*(b*(1 - exp(-a*x)) - d)")
VOLTERRA = sh.Model("x' = x*(a - y); y' = y*(x - d)")
KINKED = sh.Model("x' = p - x - k*max(0, x - 1); y' = -y", real=["k"])
CUBIC = sh.Model("x' = p + q*x - x^3", domain="real")
COMPETITION = sh.Model("x' = x*(1 - x - a*y); y' = r*y*(1 - y - b*x)")
CIRCLE = sh.Model("x' = p*x - y - x*(x^2 + y^2); y' = x + p*y - y*(x^2 + y^2)", domain="real")
SEIR = sh.Model("S' = A - beta*S*I - mu*S; E' = beta*S*I - (k + mu)*E; I' = k*E - (g + mu)*I; R' = g*I - mu*R")
RATIO = sh.Model("x' = x*(1 - x) - a*x*y/(x + y); y' = y*(b*x/(x + y) - d)")
TANNER = sh.Model("x' = x*(1 - x) - a*x*y/(x + c); y' = y*(d - b*y/x)")
MUTUALISM = sh.Model("x' = x*(1 - x + a*y); y' = r*y*(1 - y + b*x)")
STAGES = sh.Model("J' = b*A - (m + d)*J; A' = m*J - e*A - c*A^2")
THREE_RIVALS = sh.Model("x' = x*(1 - x - a*y - a*z); y' = y*(1 - y - a*x - a*z); z' = z*(1 - z - a*x - a*y)")
INSIDE = {"at": "interior"}

KNOWN = [
    (TANNER, "proved", {"given": "a*d < b*c", "then": "permanent"}),
    (TANNER, "proved", {**INSIDE, "given": ["a*d < b*c", "c >= 1"], "then": "globally_stable"}),
    (RATIO, "proved", {"given": ["a < 1", "b > d"], "then": "permanent"}),
    (RATIO, "refuted", {"given": "a < 1", "then": "permanent"}),
    (MUTUALISM, "proved", {"given": "a*b < 1", "then": "permanent"}),
    (MUTUALISM, "refuted", {"given": "a*b < 1.1", "then": "bounded"}),
    (STAGES, "proved", {**INSIDE, "then": "globally_stable"}),
    (STAGES, "proved", {"at": [0, 0], "given": "b*m <= e*(m + d)", "then": "globally_stable"}),
    (STAGES, "refuted", {"given": "b*m >= e*(m + d)", "then": "permanent"}),
    (THREE_RIVALS, "proved", {"given": "a < 1/2", "then": "permanent"}),
    (THREE_RIVALS, "refuted", {"given": "a < 2", "then": "permanent"}),
    (ROSENZWEIG, "proved", {**INSIDE, "then": "not saddle"}),
    (ROSENZWEIG, "proved", {**INSIDE, "given": ["m > 1", "b < m*(m + 1)*d/(m - 1)"], "then": "stable"}),
    (ROSENZWEIG, "refuted", {**INSIDE, "given": "b > m*(m + 1)*d/(m - 1)", "then": "unstable"}),
    (ROSENZWEIG, "vacuous", {**INSIDE, "given": "b < d*m", "then": "stable"}),
    (ROSENZWEIG, "refuted", {"at": ["1/2", 0], "then": "stable"}),
    (
        ROSENZWEIG,
        "proved",
        {"at": [1, 0], "given": "b == (m + 1)*d", "then": "transcritical(b) and not saddle_node(b)"},
    ),
    (
        ROSENZWEIG,
        "proved",
        {**INSIDE, "set": {"a": 1, "b": 1.5, "d": 0.2, "m": 5}, "then": "hopf(b) and l1 == -100/39"},
    ),
    (ROSENZWEIG, "proved", {**INSIDE, "set": {"a": 2.5, "b": 2.25, "d": 0.2, "m": 5}, "then": "y ~= 0.605"}),
    (ROSENZWEIG, "refuted", {**INSIDE, "set": {"a": 2.5, "b": 2.25, "d": 0.2, "m": 5}, "then": "y ~= 0.6050"}),
    (
        ROSENZWEIG,
        "refuted",
        {**INSIDE, "set": {"a": 1, "d": 0.2, "m": 5}, "given": "b < 1.500000000001", "then": "not unstable"},
    ),
    (ROSENZWEIG, "proved", {**INSIDE, "given": "hopf", "then": "supercritical"}),
    (ROSENZWEIG, "refuted", {**INSIDE, "exists": True, "then": "subcritical"}),
    (ROSENZWEIG, "proved", {"then": "divergence((1 + m*x)/(x*y)) == (m - 1 - 2*m*x)/y", "given": "x > 0 and y > 0"}),
    (ROSENZWEIG, "proved", {"then": "bounded and invariant(x <= 1)"}),
    (ROSENZWEIG, "refuted", {"then": "invariant(x <= 1 and y <= 1)"}),
    (ROSENZWEIG, "refuted", {"then": "invariant(x <= 1/2 or y >= 1)"}),
    (ROSENZWEIG, "refuted", {"then": "permanent"}),
    (ROSENZWEIG, "proved", {"given": "b <= (m + 1)*d", "then": "not permanent"}),
    (ROSENZWEIG, "proved", {**INSIDE, "given": "stable", "then": "globally_stable"}),
    (ROSENZWEIG, "proved", {**INSIDE, "given": "unstable", "then": "not no_cycles"}),
    (ROSENZWEIG, "refuted", {"then": "no_cycles"}),
    (HARVESTED, "proved", {"given": "h < 1/4", "then": "count(boundary) == 2 and bounded"}),
    (
        HARVESTED,
        "proved",
        {"at": ["(1 + sqrt(1 - 4*h))/2", 0], "given": "h < 1/4", "then": "jacobian(x, x) == -sqrt(1 - 4*h)"},
    ),
    (HARVESTED, "proved", {"at": ["1/2", 0], "set": {"h": "1/4"}, "given": "b != 2*d", "then": "saddle_node(h)"}),
    (HARVESTED, "refuted", {"then": "invariant(x > 0 and y > 0)"}),
    (HARVESTED, "refuted", {"then": "no_cycles"}),
    (HARVESTED, "proved", {"then": "sqrt(b^2 + 2*b*d + d^2) == b + d and abs(b - d) < max(b, d)"}),
    (HARVESTED, "refuted", {"then": "sqrt((b - d)^2) == b - d"}),
    (HARVESTED, "undecided", {"then": "1/(b - 1)^2 > 0"}),
    (HARVESTED, "undecided", {"given": "b == 1", "then": "(b - 1)/(b - 1) == 1"}),
    (HARVESTED, "undecided", {"set": {"b": 1}, "then": "1/(b - 1) > 0", "exists": True}),
    (HARVESTED, "vacuous", {"given": ["b == 1", "1/(b - 1) > 0"], "then": "h < 0"}),
    (HARVESTED, "supported", {"given": "b < 1", "then": "cos(b) > 1/2"}),
    (HARVESTED, "uncheckable", {"missing": "The values are not given."}),
    (EPIDEMIC, "proved", {**INSIDE, "then": "globally_stable"}),
    (EPIDEMIC, "proved", {"given": "beta*A > mu*(mu + g)", "then": "permanent"}),
    (EPIDEMIC, "proved", {"at": ["A/mu", 0], "given": "beta*A <= mu*(mu + g)", "then": "globally_stable"}),
    (EPIDEMIC, "proved", {"free": "c", "given": "c >= A/mu", "then": "invariant(S > 0 and I > 0 and S + I <= c)"}),
    (CHAIN, "proved", {**INSIDE, "then": "stable and globally_stable"}),
    (SEIR, "proved", {"at": ["A/mu", 0, 0, 0], "given": "beta*k*A <= mu*(k + mu)*(g + mu)", "then": "globally_stable"}),
    (SEIR, "refuted", {"at": ["A/mu", 0, 0, 0], "then": "globally_stable"}),
    (sh.Model("x' = x*(r - b*x - a*y); y' = y*(s - c*y/x)"), "proved", {**INSIDE, "then": "globally_stable"}),
    # False, but orbits end at a pole, which nothing confirms.
    (RATIO, "undecided", {"at": [1, 0], "set": {"a": 5, "b": 1, "d": 2}, "then": "globally_stable"}),
    (CHAIN, "refuted", {"at": "boundary", "then": "unstable"}),
    (IVLEV, "proved", {**INSIDE, "then": "b > d and not saddle"}),
    (IVLEV, "refuted", {**INSIDE, "then": "stable"}),
    (VOLTERRA, "refuted", {"then": "no_cycles"}),
    (VOLTERRA, "refuted", {**INSIDE, "then": "globally_stable"}),
    (KINKED, "proved", {"at": "all", "given": "k > 0", "then": "stable"}),
    (KINKED, "undecided", {"at": "all", "given": "x >= 1", "then": "trace == -2 - k", "set": {"k": 1}}),
    (CUBIC, "proved", {"given": "27*p^2 < 4*q^3", "then": "count(all) == 3"}),
    (CUBIC, "proved", {"given": "27*p^2 == 4*q^3 and q > 0", "then": "count(all) == 2"}),
    (CUBIC, "proved", {"then": "count(all) >= 1"}),
    (CUBIC, "refuted", {"then": "count(all) != 2"}),
    (COMPETITION, "refuted", {"set": {"a": 1, "b": 1}, "then": "count(interior) <= 1"}),
    (COMPETITION, "proved", {"then": "no_cycles"}),
    (COMPETITION, "refuted", {"at": [1, 0], "given": "stable", "then": "globally_stable"}),
    (CIRCLE, "proved", {"given": "p > 0", "then": "not no_cycles and invariant(x^2 + y^2 <= p)"}),
    (CIRCLE, "proved", {"given": "p <= 0", "at": [0, 0], "then": "globally_stable"}),
    (sh.Model("x' = r*x; y' = -y"), "refuted", {"then": "bounded"}),
    (sh.load("hu-cao"), "proved", {**INSIDE, "exists": True, "then": "bogdanov_takens(alpha, delta)"}),
]


@pytest.mark.parametrize(
    ("model", "expected", "parts"), KNOWN, ids=lambda item: str(item.get("then")) if isinstance(item, dict) else ""
)
def test_known_verdicts(model, expected, parts):
    verdict = sh.check(sh.Claim(model, **parts), proofs=False)
    assert verdict.verdict == expected, verdict.reason
    assert bool(verdict) == (expected == "proved")
    assert pickle.loads(pickle.dumps(verdict)) == verdict


def test_a_witness_is_small_and_fails_by_sympys_own_arithmetic():
    verdict = sh.check(sh.Claim(ROSENZWEIG, at="interior", then=sh.stable))
    field = sp.Matrix(list(ROSENZWEIG.equations.values()))
    assert field.subs(verdict.witness).is_zero_matrix
    assert field.jacobian(ROSENZWEIG.variables).subs(verdict.witness).trace() > 0
    assert all(max(value.p, value.q) < 100 for value in verdict.witness.values())


def test_a_failure_on_a_boundary_is_called_one():
    verdict = sh.check(sh.Claim(ROSENZWEIG, then="b^2 + d^2 > 2*b*d"))
    assert verdict.witness["b"] == verdict.witness["d"] and "only on a boundary" in verdict.reason


def test_the_callers_symbols_work_whatever_they_assume():
    n, r, capacity = sp.symbols("n r K", positive=True)
    model = sh.Model({n: r * n * (1 - n / capacity)})
    verdict = sh.check(sh.Claim(model, at="all", then=sh.stable & (sh.trace < 0)))
    assert verdict.witness[n] == 0
    claim = sh.Claim(model, at="all", given="n == 0 or n < 0", then="unstable")
    assert sh.check(claim) and sh.check(pickle.loads(pickle.dumps(claim)))


def test_a_declared_sign_may_not_be_contradicted():
    n, r = sp.symbols("n r", positive=True)
    model = sh.Model({n: r - n})
    for misuse in (
        lambda: model.replace(domain="real"),
        lambda: sh.Claim(model, set={r: -1}, then="abs(r) == r"),
        lambda: sh.Claim(model, then="if(n > 0, 1, 0) == 1"),
    ):
        with pytest.raises(sh.InputError, match="sign"):
            misuse()


def test_pythons_own_not_is_refused():
    with pytest.raises(sh.InputError, match="Write ~"):
        sh.Claim(ROSENZWEIG, at="interior", then=not sh.saddle)


@pytest.mark.parametrize(
    "name", ["equilibria", "dulac", "cycles", "trapping_region", "center_manifold", "samples", "phase_portrait"]
)
def test_a_name_in_place_of_a_model_gets_a_message(name):
    with pytest.raises(sh.InputError, match="load"):
        getattr(sh, name)("bag")


def test_a_models_own_name_wins_over_a_word():
    assert sh.check(sh.Claim(sh.Model("x' = trace - det*x"), at="all", then="x == trace/det"))


def test_the_models_values_are_ignored():
    assert sh.check(sh.Claim(ROSENZWEIG.with_values(m=0.5), at="interior", then="stable")).verdict == "refuted"


def test_planar_theorems_are_not_applied_in_space():
    spiral = sh.Model("x' = x - y - x*(x^2 + y^2); y' = x + y - y*(x^2 + y^2); z' = -9*z", domain="real")
    verdict = sh.check(sh.Claim(spiral, then="no_cycles"))
    assert (verdict.verdict, verdict.basis) == ("refuted", "numerical")
    assert "only in the plane" in sh.check(sh.Claim(sh.Model("x' = -x; y' = -y; z' = -z"), then="no_cycles")).reason


def test_a_spent_budget_proves_nothing():
    verdict = sh.check(sh.Claim(sh.load("bag"), at="interior", given="hopf", then="l2 != 0"), budget=0.05)
    assert verdict.verdict == "undecided" and "budget" in verdict.reason


@pytest.mark.parametrize(
    ("parts", "repair"),
    [
        ({"given": "b > m*(m + 1)*d/(m - 1)", "then": "unstable"}, "with the added hypothesis m > 1"),
        ({"then": "x == d/(b + d*m)"}, "with the conclusion x = d/(b - d*m)"),
        ({"given": "hopf", "then": "subcritical"}, "with the conclusion supercritical"),
        ({"set": {"b": 2, "d": 0.2, "m": 5}, "then": "x ~= 0.25"}, "with the conclusion x ~= 0.20"),
    ],
)
def test_repairs(parts, repair):
    (found,) = sh.check(sh.Claim(ROSENZWEIG, at="interior", **parts)).repairs
    assert str(found) == repair and sh.check(found.claim)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"then": "mm < 1"}, "unknown name 'mm'"),
        ({"then": "stable"}, "Add `at`"),
        ({"at": "inside", "then": "stable"}, "selects nothing"),
        ({"at": [1], "then": "stable"}, "2 coordinates"),
        ({"at": ["y", 0]}, "holds a state"),
        ({"at": "all"}, "no conclusion"),
        ({"at": "all", "then": "hopf(x)"}, "not a parameter"),
        ({"at": "all", "then": sh.transcritical}, "wrong number of arguments"),
        ({"then": "count(many) == 1"}, "counts nothing"),
        ({"then": "invariant(x)"}, "condition"),
        ({"then": "m + 1"}, "condition"),
        ({"given": sp.Symbol("m") == 1, "then": "m > 0"}, "sp.Eq"),
        ({"then": "m > 0", "set": {"kappa": 1}}, "kappa"),
        ({"then": "u > 0", "where": {"u": "v", "v": "u"}}, "circular"),
    ],
)
def test_a_senseless_claim_gets_a_message(parts, message):
    with pytest.raises(sh.InputError, match=message):
        sh.Claim(ROSENZWEIG, **parts)


LIENARD = sh.Model("x' = y - if(x > 1, x - 2, if(x < -1, x + 2, -x)); y' = -x", domain="real")
PUMPED = sh.Model("x' = if(x*y > 0, -x/10 + 10*y, -x/10 + y); y' = if(x*y > 0, -x - y/10, -10*x - y/10)", domain="real")


@pytest.mark.parametrize(
    ("model", "is_true", "parts"),
    [
        # A switch that vanishes identically at a = b
        ("x' = x*(1 - y) - x*abs(a*x - b*x); y' = y*(x - 1)", False, {"then": "no_cycles"}),
        ("x' = max(a*x, b*x) - x^2", False, {**INSIDE, "given": "stable", "then": "a != b"}),
        # Walls that jump or have a kink
        ("x' = 1; y' = 0", False, {"then": "invariant(y <= if(x < 1, 2, 1))"}),
        ("x' = 1", False, {"then": "invariant(abs(x - 1) > 0)"}),
        # A root that is undefined where it is not needed
        ("x' = x*(1/2 - x) - if(x > 1 and sqrt(x - 1) > 1, 1, 0)", True, {"then": "count(all) == 2"}),
        # A derivative that exists though its formula divides by zero
        ("x' = 3*x^n/(1 + x^n) - x", False, {"at": "all", "given": ["n > 1", "stable"], "then": "x > 0"}),
        ("x' = x^n - x", True, {"at": "all", "given": "n > 1", "then": "stable", "exists": True}),
        (sh.Model("x' = 1 - x^n", domain="real"), False, {"at": "all", "given": "n == 2", "then": "x > 0"}),
        # Fields that are undefined for some states or parameters
        ("x' = x*(3 - x)*min(1, 1 + sqrt(x - 2))", False, {"then": "permanent"}),
        ("x' = x*(1 - x) - h/(a - b)*x", True, {"given": "a != b", "then": "bounded"}),
        ("x' = x*(1 - x)/(a - 1)", False, {"then": "count(all) == 3"}),
        # Fields that jump
        ("x' = if(x < 1, x, -x)", False, {"then": "not permanent"}),
        (PUMPED, False, {"at": [0, 0], "then": "stable"}),
        # A switch in the bifurcation parameter
        (sh.Model("x' = -abs(a) - x^2", domain="real"), False, {"at": [0], "set": {"a": 0}, "then": "saddle_node(a)"}),
        # Points and quantities that are undefined
        ("x' = a - 1 - x^2", False, {"at": ["sqrt(a - 1)"]}),
        ("x' = 1 - x*min(y/x, 1); y' = 1 - y", False, {"at": [0, 0]}),
        ("x' = -x; y' = -y", False, {"at": "all", "then": "l1 > 0 or l1 <= 0"}),
        ("x' = 1 - x - abs(x - 1)/2", False, {"at": "all", "given": "x > 0 or stable", "then": "x > 2"}),
        ("x' = x*(x_s - 1)", False, {"given": "x < 1", "then": "bounded"}),
    ],
)
def test_traps_give_no_wrong_verdict(model, is_true, parts):
    verdict = sh.check(sh.Claim(sh.Model(model) if isinstance(model, str) else model, **parts), budget=5)
    assert verdict.verdict not in (("refuted", "vacuous") if is_true else ("proved", "vacuous"))
    assert "internal error" not in verdict.reason


def test_a_dulac_function_may_not_jump():
    assert sh.dulac(LIENARD, "if(abs(x) < 1, 1, -1)").no_cycles is sp.false


def test_a_proof_names_a_piece_only_if_the_claim_depends_on_it():
    def argument(conclusion):
        return " ".join(map(str, sh.check(sh.Claim(KINKED, then=conclusion)).steps))

    assert "z3" in argument("x^4 + p^4 >= x*p^3")
    assert "where" not in argument("x^4 + p^4 >= x*p^3")
    assert "where" in argument("rate_of(y) <= x^4 + p^4 - x*p^3")
