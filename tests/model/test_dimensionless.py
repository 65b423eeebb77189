"""The counts are those of Buckingham's theorem, and each result is checked by putting the scaling into the model."""

import json

import pytest
import sympy as sp

import symharvest as sh
from symharvest.papers.hu_cao.model import dimensional

ROSENZWEIG = sh.Model("N' = r*N*(1 - N/K) - a*N*P/(1 + a*h*N); P' = e*a*N*P/(1 + a*h*N) - d*P")


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (ROSENZWEIG, 3),
        (dimensional, 4),
        (sh.Model("x' = a*x - b*x*y; y' = c*x*y - d*y"), 1),
        (sh.Model("x' = a*x - b*x^3 + c*x^n"), 2),
        (sh.Model("x' = r*x*log(K/x) - H; H = if(x > T, h, 0)"), 2),
        (sh.Model("x' = a*x - b*x^2", real=["a", "b"]), 2),
        (sh.Model("x' = x*(1 - x) - h"), 1),
    ],
)
def test_the_new_model_is_the_old_one(model, count):
    found = sh.scale(model)
    point = {s: sp.Rational(2 * k + 3, 7) for k, s in enumerate((*model.parameters, *model.variables))}
    image = {new: old.xreplace(point) for new, old in {**found.variables, **found.parameters}.items()}
    for (new, meaning), (old, rate) in zip(found.variables.items(), model.equations.items(), strict=True):
        expected = (meaning.diff(old) * rate / found.time).xreplace(point)
        assert float(found.model.equations[new].xreplace(image)) == pytest.approx(float(expected))
    assert len(found.model.parameters) == count


def test_the_textbook_choice(run, tmp_path):
    sh.save(ROSENZWEIG, tmp_path / "old.toml")
    found = json.loads(run("scale", tmp_path / "old.toml", "-o", tmp_path / "new.toml", "--json").out)
    assert [own["expr"] for own in (*found["variables"].values(), found["time"])] == ["N/K", "P*a/r", "r"]
    assert len(sh.load(tmp_path / "new.toml").parameters) == 3


def test_a_kept_parameter_is_in_one_group():
    found, capacity = sh.scale(ROSENZWEIG, keep="K"), ROSENZWEIG.parameter("K")
    assert sum(own.has(capacity) for own in (*found.parameters.values(), *found.variables.values(), found.time)) == 1


def test_values_and_assumptions_are_carried_over():
    values = {"r": 2, "K": 10, "h": 1}
    model = sh.Model("N' = r*N*(1 - N/K) - h", assume=["4*h < r*K", "r > 1"], values=values, initial={"N": 5})
    found = sh.scale(model)
    assert found.model == sh.Model("x' = x*(1 - x) - alpha", assume="4*alpha < 1", values={"alpha": "1/20"})
    assert found.model.initial["x"] == sp.Rational(1, 2)
    assert "r > 1 depends on the units" in str(found)


def test_a_parameter_that_only_the_new_infections_use_is_kept():
    model = sh.Model("S' = a - b*S*I; I' = b*S*I - c*I; F = p*b*S*I", infected="I", new_infections={"I": "F"})
    assert sh.scale(model).parameters["p"] == model.parameter("p")


def test_a_change_that_the_values_would_break_is_not_made():
    found = sh.scale(sh.Model("x' = r*x - a*x^p", values={"p": 1, "a": 1, "r": 2}, window={"x": (0, 5)}))
    assert len(found.model.parameters) == 2
