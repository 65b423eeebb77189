"""R0 against published formulas, and against NumPy's eigenvalues and finite differences."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp

import symharvest as sh

SEIR = "S' = A - b S I - m S; E' = b S I - (m + k) E; I' = k E - (m + g) I"
VACCINE = "S' = m - b S I - (m + p) S + g I + w V; I' = b S I + s b V I - (m + g) I; V' = p S - s b V I - (m + w) V"
GROUPS = "x' = (1 - x)*(a x + b y) - x; y' = (1 - y)*(c x + y + z) - 3 y; z' = (1 - z)*(d y + x + z) - 2 z"
KNOWN = [
    (SEIR, "E,I", "A b k/(m (m + k) (m + g))"),
    ("x' = a b y (1 - x) - r x; y' = a c x (1 - y) - m y", "x,y", "sqrt(a^2 b c/(r m))"),
    ("I' = b I (1 - I) - g I", "I", "b/g"),
    ("S' = A - b S I/(S + I) - m S; I' = I (b S/(S + I) - m - g)", "I", "b/(m + g)"),
    ("T' = s - d T - b T V; I' = b T V - a I; V' = k I - c V", "I,V", "b s k/(d a c)"),
    ("S' = m - S (b I + c W) - m S; I' = S (b I + c W) - g I; W' = a I - e W", "I,W", "(b + c a/e)/g"),
    ("S' = r S (1 - S/K) - b S I; I' = b S I - g I", "I", "b K/g"),
    ("S' = r S exp(-S) - S - b S I; I' = b S I - g I", "I", "b log(r)/g"),
    ("S' = -b S I/(S + I + R); I' = b S I/(S + I + R) - g I; R' = g I", "I", "b/g"),
    ("S' = A - b S I - S; I' = b S I - g I - min(r I, K)", "I", "b A/(g + r)"),
    ("S' = 1 - b S I - c S J - S; I' = b S I - g I; J' = c S J - h J", "I,J", "max(b/g, c/h)"),
    ("x' = (1 - x)*(a x + b y) - x; y' = (1 - y)*(c x + d y) - y", "x,y", "(a + d + sqrt((a - d)^2 + 4 b c))/2"),
]


@pytest.mark.parametrize(("equations", "infected", "formula"), KNOWN)
def test_textbook_models_have_their_formulas(equations, infected, formula):
    model = sh.Model(equations)
    found, values = sh.r0(model, infected), dict(zip(model.parameters, (2, 3, 5, 7, 11, 13, 17), strict=False))
    assert float(found.r0.subs(values)) == pytest.approx(float(model.own(formula).subs(values)))
    assert pickle.loads(pickle.dumps(found)).latex() == found.latex()


def test_three_groups_agree_with_eigenvalues_and_differences():
    def radius(a, b, c, d):
        return max(abs(np.linalg.eigvals(np.array([[a, b, 0], [c, 1, 1], [1, d, 1]]) / [1, 3, 2])))

    values = {"a": 0.5, "b": 2, "c": 0.25, "d": 3}
    found = sh.r0(sh.Model(GROUPS, values=values), "x,y,z")
    assert float(found.r0) == pytest.approx(radius(**values))
    for name, value in values.items():
        change = radius(**{**values, name: value * (1 + 1e-7)}) / radius(**values) - 1
        assert float(found.sensitivity[name]) == pytest.approx(change / 1e-7, rel=1e-4)
    general = sh.Model(GROUPS, infected=["x", "y", "z"])
    assert sh.r0(general).r0 is None
    assert sh.check(sh.Claim(general, at=[0, 0, 0], given="r0 < 1", then="a < 1"))


def test_the_vaccine_model_turns_backward_at_the_published_threshold():
    """Kribs-Zaleta and Velasco-Hernandez, Math. Biosci. 164 (2000)."""
    model = sh.Model(VACCINE, infected="I", assume="s < 1")
    found = sh.r0(model, vary="b")
    gap = model.own("(m + g) s (1 - s) p - (m + w + s p)^2")
    quotient = sp.factor(found.a / gap)
    assert quotient.subs({p: sp.Dummy(positive=True) for p in model.parameters}).is_positive
    assert sp.simplify(found.r0.subs("b", found.critical)) == 1
    assert sp.simplify(found.b - found.r0.diff("b") * found.V[0]) == 0


def test_the_models_own_split_is_used_and_survives_a_file(tmp_path):
    model = sh.Model(SEIR, infected=["E", "I"], new_infections={"E": "b S I", "I": "k E"}, region="S + E + I <= A/m")
    assert sp.simplify(sh.r0(model).r0 ** 2 - model.own("A b k/(m (m + k) (m + g))")) == 0
    for name in ("model.toml", "model.ode"):
        sh.save(model, tmp_path / name)
        assert sh.load(tmp_path / name) == model


def test_r0_is_undefined_where_a_hypothesis_fails():
    model = sh.Model("S' = 1 - S - b S I; I' = (1 - p) b S I - g I", infected="I")
    assert sh.r0(model).valid == sp.Le(sp.Symbol("p"), 1)
    assert sh.check(sh.Claim(model, then="r0 == (1 - p) b/g")).verdict == "undecided"
    assert sh.check(sh.Claim(model, given="p < 1", then="r0 == (1 - p) b/g"))
    assert sh.check(sh.Claim(model, given="r0 < 1", then="p <= 1"))


@pytest.mark.parametrize(
    ("equations", "options", "message"),
    [
        (SEIR, [], "needs the infected compartments"),
        (SEIR, ["--infected", "E,J"], "'J' is not a variable"),
        ("S' = 1 - S - S I; I' = q + S I - I", ["--infected", "I"], "no infection is imported"),
        ("S' = S - 1 - S I; I' = S I - I", ["--infected", "I"], "is stable while there is no infection"),
        ("S' = 1 - S - S I; I' = S I", ["--infected", "I"], "not a non-singular M-matrix"),
        ("S' = (1 - S)*(S - 2)*(S - 3) - S I; I' = S I - g I", ["--infected", "I"], "several disease-free"),
    ],
)
def test_what_has_no_r0_is_refused_with_the_reason(run, equations, options, message):
    result = run("r0", equations, *options)
    assert result.status == 2 and message in result.err


def test_the_command_gives_numbers_and_the_formula(run):
    found = json.loads(run("r0", SEIR, "--infected", "E,I", "--set", "A=10,b=0.001,m=0.02,k=0.2,g=0.1", "--json").out)
    assert found["r0"]["value"] == pytest.approx(10 * 0.001 * 0.2 / (0.02 * 0.22 * 0.12))
    assert found["sensitivity"]["g"]["value"] == pytest.approx(-0.1 / 0.12)
    assert (found["F"][0][1]["expr"], found["backward"], found["varied"]) == ("1/2", "false", "b")


def test_the_direction_survives_an_empty_latent_class():
    # At p = 1 nobody is latent, and R0 = 1 at b = 2 + r. There I'/I begins (9r - b²)I: backward when 1 < r < 4.
    model = sh.Model("S' = 1 - b S I - S; L' = (1 - p) b S I - 2 L; I' = p b S I + L - 2 I - r I/(1 + 9 I)")
    found = sh.r0(model.replace(assume=["p <= 1"]), "L,I", vary="b")
    assert [found.backward.subs({"p": 1, "r": r}) for r in (3, sp.Rational(1, 10))] == [True, False]


def test_a_closed_model_with_deaths_takes_its_plain_total():
    found = sh.r0(sh.Model("S' = -b S I; I' = b S I - (g + d) I; R' = g I; D' = d I"), "I")
    b, g, d, n = sp.symbols("b g d N1")
    assert sp.simplify(found.r0 - b * n / (g + d)) == 0
    assert sp.simplify(found.sensitivity["g"] + g / (g + d)) == 0


@pytest.mark.parametrize(
    ("equations", "values"),
    [
        ("S' = 1 - b S (I + J) - S; I' = b S I - g I; J' = b S J - g J", {}),
        ("I' = (1 - I) (a I + b J) - I; J' = (1 - J) (c I + d J) - J", {"a": 2, "b": 0, "c": 1, "d": 2}),
    ],
)
def test_a_double_eigenvalue_gives_no_direction(equations, values):
    found = sh.r0(sh.Model(equations, values=values), "I,J", vary="b")
    assert found.r0 is not None
    assert "is forward" not in repr(found)


def test_a_power_that_is_one_has_a_derivative():
    model = sh.Model("S' = 1 - b S I^p - S; I' = b S I^p - 2 I", values={"p": 1, "b": 3})
    assert sh.r0(model, "I").r0 == sp.Rational(3, 2)


def test_a_proof_says_what_a_hypothesis_on_r0_assumes():
    model = sh.Model("S' = S (1 - S) - d S - b S I; I' = b S I - I", infected=["I"])
    assert "assumes that d < 1" in sh.check(sh.Claim(model, given="r0 > 1", then="d < 1")).reason
