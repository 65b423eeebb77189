import json
import pickle

import pytest
import sympy as sp

import symharvest as sh
from symharvest.derivation.plain import model_language
from symharvest.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::symharvest.errors.InputWarning")
S, mu, pi = sp.symbols("S mu pi")
RECRUITMENT = "S' = π - μ*S"


@pytest.mark.parametrize(
    "rate",
    ["π - S", "pi*S", "(1 - 𝜋)*S", "min(pi, 1) - S", "2*(pi - S)", "sin(pi*S) + pi", "-F; F = pi*S", "exp(-pi*S)"],
)
def test_a_doubtful_pi_gets_a_warning(rate):
    with pytest.warns(InputWarning, match="constant 3.14159.*--set pi=2") as caught:
        model = sh.Model(f"S' = {rate}")
    assert len(caught) == 1 and not model.parameters
    assert model.replace(domain="real").equations == model.equations  # and a copy does not warn again


@pytest.mark.parametrize(
    "rate",
    ["sin(pi*S)", "pi*cos(pi*S)", "2/pi*atan(S)", "pi/2 - atan(S)", "2π - S", "cos(w*S); w = pi/3", "acos(-1) - S"],
)
def test_a_plain_constant_gets_none(rate):
    assert sh.Model(f"S' = {rate}").equations[S].has(sp.pi)


def test_each_way_of_making_it_a_name():
    assert sh.Model(RECRUITMENT, values={"π": 2}).values == {pi: 2}
    assert sh.Model(RECRUITMENT, real=["π"]).parameters == (mu, pi)
    assert sh.Model(f"{RECRUITMENT}; π = 3*μ").equations == {S: 3 * mu - mu * S}
    assert sh.Model("π' = π(1 - π)").equations == {pi: pi * (1 - pi)}
    assert sh.Model("S' = pi - S", values={"pi": "pi/2"}).values == {pi: sp.pi / 2}


def test_a_later_value_reads_the_text_again():
    with pytest.warns(InputWarning):
        model = sh.Model("S' = min(π, 1) - μ*S", assume=["μ < π"])
    later = pickle.loads(pickle.dumps(model.with_values(mu="1/4").replace(name="m"))).with_values(π="1/2")
    assert later == sh.Model({S: sp.Min(pi, 1) - mu * S}, assume=[mu < pi], values={mu: 0.25, pi: 0.5})
    assert model.replace(real=["pi"]).parameters == (mu, pi)
    assert model.replace(definitions={"pi": "mu"}, assume=[]).equations == {S: sp.Min(mu, 1) - mu * S}


def test_the_constant_is_told_from_the_name_in_one_formula():
    model = sh.Model(RECRUITMENT, real=["π"])
    assert model.own(model_language(sp.pi / sp.sqrt(pi))) == sp.pi / sp.sqrt(pi)


def test_a_constant_from_sympy_stays_one():
    with pytest.raises(sh.InputError, match="not a parameter"):
        sh.Model({S: sp.pi - S}).with_values(pi=2)


@pytest.mark.parametrize("suffix", ["toml", "ode"])
def test_the_name_survives_copies_and_files(tmp_path, suffix):
    valued = sh.Model(RECRUITMENT, values={"π": 2}, assume=["π < 3"])
    free = valued.without_values()
    assert free.free_parameters == (mu, pi) and r"\pi" in free.latex()
    for model in (valued, free, free.replace(real=["pi"]), sh.Model("π' = 1 - π"), sh.Model("S' = π; π = 1 - S")):
        sh.save(model, path := tmp_path / f"m.{suffix}")
        assert sh.load(path) == model == pickle.loads(pickle.dumps(model))
    sh.save(sh.Model({S: pi - sp.sin(sp.pi * S)}), path)
    assert sh.load(path).equations == {S: sp.Symbol("pi_1") - sp.sin(sp.pi * S)}


def test_the_command_line_declares_it_before_reading(run):
    done = run("analyze", "S' = sqrt(1 - π) - μ*S", "--set", "π=3/4,μ=4", "--json")
    assert (json.loads(done.out)["equilibria"][0]["state"]["S"]["expr"], done.err.count("warning")) == ("1/8", 0)
    done = run("bifurcations", "x' = (π - 1)*x - y - x^3; y' = x", "--vary", "π", "--domain", "real", "--json")
    assert json.loads(done.out)["points"][0]["parameters"]["pi"]["expr"] == "1" and "warning" not in done.err
    assert "3.14159" in run("analyze", RECRUITMENT).err


def test_a_claim_in_a_file_may_set_it(tmp_path):
    path = tmp_path / "m.toml"
    path.write_text('[equations]\nS = "pi - S"\n[[claims]]\nset = {pi = 2}\nat = "all"\nthen = "S == 2"\n')
    assert sh.check(path, jobs=1)[0].verdict == "proved"


def test_a_profit_may_hold_it():
    model = sh.Model("x' = x*(1 - x) - E*x")
    assert sh.bionomic_equilibria(model, "π*x - 1", "E", values={"π": 4})[0].state["x"] == sp.Rational(1, 4)
    with pytest.warns(InputWarning, match="3.14159"):
        sh.bionomic_equilibria(model, "π*x - 1", "E")
