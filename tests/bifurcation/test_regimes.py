"""Regimes against closed forms, and against a floating-point root finder that shares no code with them."""

import json
import pickle
import random
from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import symharvest as sh
from symharvest.derivation import plain

ROSENZWEIG = "x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))"
BUDWORM = "x' = r*x*(1 - x/K) - x^2/(1 + x^2)"
SEIR = "S' = A - b*S*I - m*S; E' = b*S*I - (m + k)*E; I' = k*E - (m + g)*I; R0 = A*b*k/(m*(m + k)*(m + g))"
BAG = {"k": 10, "c1": 0.1, "c2": 1, "a": 1, "d1": 0.01, "q1": 0.1, "m": 0.5, "d2": 0.01, "q2": 0.1}
MODELS = {
    "rosenzweig": (ROSENZWEIG, {}),
    "mohdeb": ("mohdeb", {}),
    "hu-cao": ("hu-cao", {}),
    "bag": ("bag", BAG),
    "one threshold": ("bohn-rebaza-1", {"a": 1, "d": 0.2, "m": 5}),
    "two thresholds": ("bohn-rebaza-2", {"a": 1, "d": 0.2, "m": 5, "T2": 0.4}),
    "budworm": (BUDWORM, {}),
}


@cache
def regimes_of(name, vary=None):
    source, values = MODELS[name]
    return sh.regimes(sh.load(source).with_values(values), vary, budget=300)


def real_roots(polynomial, unknown):
    roots = np.roots([complex(c) for c in sp.Poly(polynomial, unknown).all_coeffs()])
    return [root.real for root in roots if abs(root.imag) < 1e-9 * (1 + abs(root))]


def zeros(factors, states):
    """Of one factor of each rate."""
    if len(states) == 1:
        return [(root,) for root in real_roots(factors[0], states[0])]
    (x, y), (first, second) = states, sorted(factors, key=lambda f: (sp.degree(f, states[1]) or 9, f.is_Add))
    if not first.has(y):
        return []
    eliminated = sp.sqf_part(sp.resultant(first, second, y)) if second.has(y) else second
    points = [(u, v) for u in real_roots(eliminated, x) for v in real_roots(first.subs(x, u), y)]
    terms = sp.lambdify(states, sp.Add.make_args(sp.expand(second)))
    return [point for point in points if abs(sum(terms(*point))) <= 1e-7 * sum(map(abs, terms(*point)))]


def numerical_counts(model, values):
    """None where floating point cannot tell."""
    states, found = model.variables, {}
    for piece in model.pieces:
        rates = sp.Matrix(piece.rates).subs(values)
        fractions = [sp.fraction(sp.together(rate)) for rate in rates]
        linear = sp.lambdify(states, rates.jacobian(states))
        for factors in product(*([f for f, _ in sp.factor_list(top)[1]] for top, _ in fractions)):
            for point in zeros(factors, states):
                at = dict(zip(states, point, strict=True))
                is_defined = all(abs(below.subs(at)) > 1e-9 for _, below in fractions)
                if min(point) >= 0 and is_defined and piece.condition.subs(values).subs(at):
                    found[tuple(np.round(point, 8))] = np.linalg.eigvals(linear(*point)).real.max()
    if any(abs(rate) < 1e-7 or any(0 < value < 1e-6 for value in point) for point, rate in found.items()):
        return None
    inside = [rate for point, rate in found.items() if min(point) > 0]
    stable = sum(rate < 0 for rate in inside)
    return len(inside), stable, sum(rate < 0 for rate in found.values()) - stable


def threshold_at(found, name, values):
    if name not in found.roots:
        value = found.thresholds[name].subs(values).evalf(30)
        return value if value.is_real else None
    root = found.roots[name]
    others = {p: value for p, value in values.items() if p != root.variable}
    roots = sorted(r for r in real_roots(root.polynomial.subs(others), root.variable) if r > 0 or not root.positive)
    return roots[root.index] if root.index < len(roots) else None


def holds(condition, values):
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(holds(part, values) for part in condition.args)
    used = {name: values[name] for name in condition.free_symbols}
    return None not in used.values() and bool(condition.subs(used))


def cases_at(found, values):
    named = {**values, **{name: threshold_at(found, name, values) for name in found.thresholds}}
    return [regime for regime in found if holds(regime.when, named)]


def drawn(found, generator):
    """Near an example or far from it, and never on a border."""
    spread = generator.choice([0.05, 0.5, 1.5])
    example = generator.choice(found).example
    return {p: sp.Rational(1 + int(10007 * v * generator.lognormvariate(0, spread)), 10007) for p, v in example.items()}


def assert_agrees(found, generator):
    values = drawn(found, generator)
    if all(condition.subs({**found.model.values, **values}) for condition in found.model.assume):
        (regime,) = cases_at(found, values)
        assert numerical_counts(found.model, values) in (None, (regime.interior, regime.stable, regime.stable_boundary))


@pytest.mark.parametrize(("name", "vary"), [*((name, None) for name in MODELS), ("budworm", "r")])
@settings(max_examples=10, phases=[Phase.generate])
@given(seed=st.integers(0, 10**6))
def test_each_point_is_in_one_case_with_the_counts_of_a_root_finder(name, vary, seed):
    assert regimes_of(name, vary).complete
    assert_agrees(regimes_of(name, vary), random.Random(seed))


def random_model(generator):
    def growth(parameters):
        terms = generator.sample(["1", "x", "y", "x^2", "x*y", "x/(1 + x)", "y/(1 + x)"], 3)
        weights = [*parameters, *(generator.randint(1, 3) for _ in range(3 - len(parameters)))]
        signs = generator.sample(["+", "-", generator.choice("+-")], 3)
        return " ".join(f"{s} {w}*{term}" for s, w, term in zip(signs, weights, terms, strict=True))

    return sh.Model(f"x' = x*({growth('ab')}) - {generator.choice([0, 0, '1/10'])}; y' = y*({growth('c')})")


@settings(max_examples=8, phases=[Phase.generate])
@given(seed=st.integers(0, 10**6))
def test_random_models_agree_with_a_root_finder(seed):
    generator = random.Random(seed)
    found = sh.regimes(random_model(generator), budget=60)
    assert found.complete or "continuum" in repr(found)
    for _ in range(4 * found.complete):
        assert_agrees(found, generator)


def test_rosenzweig_and_macarthurs_model_has_its_textbook_thresholds():
    found = regimes_of("rosenzweig", "b")
    b, d, m, invasion, hopf = sp.symbols("b d m b_T b_H")
    assert sp.simplify(found.thresholds[invasion] - d * (m + 1)) == 0
    assert sp.simplify(found.thresholds[hopf] - d * m * (m + 1) / (m - 1)) == 0
    assert [(r.interior, r.stable, r.stable_boundary) for r in found] == [(0, 0, 1), (1, 1, 0), (1, 0, 0)]
    assert found[1].when == (b > invasion) & ((m <= 1) | (b < hopf))
    assert [(border.kind, border.between) for border in found.borders] == [
        ("transcritical", ((0, 1),)),
        ("hopf", ((1, 2),)),
    ]
    assert "1, 2 if m < 1; 1, 2, 3 if m > 1" in repr(found) and not any(regime.exceptions for regime in found)


def test_hu_and_caos_existence_needs_two_thresholds():
    found = regimes_of("hu-cao")
    alpha, beta, gamma, delta, invasion, fold = sp.symbols("alpha beta gamma delta alpha_T alpha_S")
    expected = beta * gamma + delta * gamma + delta + 2 * beta - 2 * sp.sqrt(beta * (1 + gamma) * (beta + delta))
    assert found.thresholds[invasion] == delta * gamma and sp.expand(found.thresholds[fold] - expected) == 0
    assert found.existence[1] == (alpha < invasion)
    assert found.existence[2] == (alpha > invasion) & (alpha < fold) & (delta > beta * gamma)
    assert "and none in the other open cases" in repr(found)


def test_a_threshold_with_no_closed_form_is_a_named_root():
    found = sh.regimes(sh.load(BUDWORM).with_values(K=10))
    folds = [2 * u**3 / (1 + u**2) ** 2 for u in sorted(real_roots(sp.S("2*u**3 - 10*(u**2 - 1)"), sp.S("u")))[1:]]
    assert [float(value) for value in found.thresholds.values()] == pytest.approx(sorted(folds))
    assert [regime.interior for regime in found] == [1, 3, 1] and len(found.roots) == 2


def test_the_models_own_definition_is_the_threshold():
    found = sh.regimes(sh.load(SEIR))
    assert [(str(regime.when), regime.stable) for regime in found] == [("R0 < 1", 0), ("R0 > 1", 1)]
    assert "R0" in map(str, found.thresholds)


def test_a_root_of_a_state_is_no_obstacle():
    found = sh.regimes(sh.load("x' = x*(1 - x) - sqrt(x)*y; y' = y*(c*sqrt(x) - 1)"))
    assert [*found.thresholds.values()] == [1, sp.sqrt(3)]


@pytest.mark.parametrize("rate", ["1 - (a - 1)^2*x", "(a - 1)^2 - (x - 2)^2*(1 + a)^2*9", "x*((a - 1)^2 - x)"])
def test_a_point_at_which_the_counts_differ_from_both_sides_is_in_no_case(rate):
    found = sh.regimes(sh.Model({"x": rate}))
    assert found.complete and cases_at(found, {sp.Symbol("a"): sp.S.One}) == []


def test_an_isolated_exception_is_kept_out_or_named():
    found = sh.regimes(sh.Model("x' = x*((a - 1)^2 + (b - 2)^2 - x)"))
    point = {sp.Symbol("a"): sp.S.One, sp.Symbol("b"): sp.S(2)}
    assert all(any(p.subs(point) == 0 for p in regime.exceptions) for regime in cases_at(found, point))


@pytest.mark.parametrize("rate", ["(1 - x)/(a - 1)^2", "1/(a - b)^2 - x", "sqrt(1 - a) - x"])
def test_parameters_for_which_the_model_has_no_value_are_left_out(rate):
    found = sh.regimes(sh.Model({"x": rate}))
    assert found.complete and [regime.stable for regime in found] == [1] and "has no value" in repr(found)


def test_the_sentence_on_existence_holds_where_two_equilibria_meet():
    found = sh.regimes(sh.Model("x' = x*(a - 1 - x)*(x - 2)^2"))
    assert "a != 3" in plain.render(found.findings) or "two in the other open cases" in repr(found)


def test_a_root_that_drops_out_leaves_a_stable_state():
    assert cases_at(sh.regimes(sh.Model("x' = -x - (a - 1)^2*sqrt(x)")), {sp.Symbol("a"): sp.S.One}) == []


@pytest.mark.parametrize(
    ("rate", "kind"),
    [
        ("if(a < 1, 1 - x, 2 - x)", "border"),
        ("a*x - x + 1", "infinity"),
        ("a - 1 - x", "edge"),
        ("x*(a - 1 - x^2)", "pitchfork"),
    ],
)
def test_a_border_has_its_kind(rate, kind):
    assert [border.kind for border in sh.regimes(sh.Model({"x": rate})).borders] == [kind]


def test_a_range_limits_the_cases():
    found = sh.regimes(sh.load(ROSENZWEIG).with_values(a=1, d=0.2, m=5), "b=1.3:2")
    assert [regime.stable for regime in found] == [1, 0] and found.thresholds["b_H"] == sp.Rational(3, 2)


def test_when_the_budget_runs_out_the_settled_cases_are_returned(monkeypatch):
    monkeypatch.setattr("symharvest.bifurcation.regimes.FULL_SHARE", 1e-6)
    found = sh.regimes(sh.load("hu-cao"), budget=120)
    assert not found.complete and 0 in [regime.interior for regime in found] and "stopped early" in repr(found)
    for regime in found:
        assert numerical_counts(found.model, regime.example) == (regime.interior, regime.stable, regime.stable_boundary)


def test_a_continuum_is_not_counted():
    found = sh.regimes(sh.Model("x' = a*y - x; y' = x - a*y"))
    assert not found.complete and not found and "continuum" in repr(found)


def test_the_command_prints_the_json_of_the_interface(run):
    data = json.loads(run("regimes", "x' = r*x*(1 - x) - h", "--set", "r=2", "--json").out)
    assert data["complete"] and data["thresholds"] == {"h_S": {"expr": "1/2", "value": 0.5}}
    assert [(r["when"], r["interior"], r["stable"]) for r in data["regimes"]] == [("h < h_S", 2, 1), ("h > h_S", 0, 0)]
    assert data["borders"] == [{"kind": "saddle-node", "when": "h == h_S", "between": [[0, 1]]}]


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        (["x' = a*exp(-x) - x"], "use bifurcations"),
        (["x' = a - x", "--set", "a=1"], "--symbolic"),
        (["x' = a - b*x", "--vary", "a", "--vary", "b"], "--vary once"),
    ],
)
def test_what_has_no_regimes_is_refused(run, arguments, fix):
    result = run("regimes", *arguments)
    assert result.status == 2 and fix in result.err


def test_the_result_pickles_and_is_a_theorem_in_latex():
    found = regimes_of("rosenzweig", "b")
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert found.latex().count(r"\begin{theorem}") == 1 and r"\begin{tabular}" in found.latex()
