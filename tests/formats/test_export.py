import shutil
import subprocess

import pytest
import sympy as sp

from symharvest.formats.export import to_ode
from symharvest.formats.model_files import read_model, save
from symharvest.model.model import Model

x, a = sp.symbols("x a")
MODELS = {
    "threshold": Model(
        "x' = x*(1 - x) - a*x*y/(1 + m*x) - H; y' = y*(mu + b*x); H = if(x < T or x == 5, 0, h*(x - T)); G = g*x",
        name='A "name"\nof \\ two lines, é',
        real=["mu"],
        assume=["T < 1", "not (a > 2 and b > 2)", "h ~= 0.30"],
        values={"a": "1/3", "m": "sqrt(2)", "mu": -0.2, "b": 1e-30, "g": 2},
        window={"x": (0, "4/3"), "y": (-1, 1)},
        initial={"x": "2/3"},
    ),
    "names": Model(
        {"R": "r*R - t - heav + sum*arg1", "é": "carrying_capacity - carrying_capacitY*é + _k + PI"},
        values={"t": 2, "r": 3},
        domain="real",
    ),
    "functions": Model("x' = -(a + x)*(x - 2)/(3*(1 + a)) + sech(x) + asinh(x)^-2 + min(x, a, 2) + abs(x)^a + 2^(x^2)"),
    "erf": Model("x' = erf(a*x) - x*erfc(x)"),
    "sympy": Model({x: sp.Heaviside(x - a) + sp.sign(x) + sp.E * sp.pi + sp.factor(2 * x + 2)}),
    "numbers": Model("x' = 1.2345678901234567890123456789012345678901234567*x - 1e45*x^160"),
    "long": Model({x: sp.Add(*(sp.Symbol(f"rate{i}") * x / (i + 1 + x) for i in range(90))) / 3}),
}


@pytest.mark.parametrize("suffix", [".toml", ".ode"])
@pytest.mark.parametrize("name", MODELS)
def test_round_trip(tmp_path, name, suffix):
    model, path = MODELS[name], tmp_path / f"m{suffix}"
    save(model, path)
    back = read_model(path, None)
    assert back == model and (back.window, back.initial) == (model.window, model.initial)
    assert back.name == model.name or not model.name


@pytest.mark.parametrize("suffix", [".toml", ".ode"])
def test_symbols_with_signs_and_latex_names(tmp_path, suffix):
    u, k, c = sp.Symbol("u_{1}", positive=True), sp.Symbol(r"\kappa", positive=True), sp.Symbol("c", negative=True)
    save(Model({u: k + c * u}), tmp_path / f"m{suffix}")
    assert read_model(tmp_path / f"m{suffix}", None) == Model("u_1' = kappa + c*u_1", real="c", assume="c < 0")


def test_an_edited_value_wins_over_the_notes(tmp_path):
    text = to_ode(Model("x' = a - b*x", values={"a": "1/3"}))
    (tmp_path / "m.ode").write_text(text.replace("a=0.3333333333333333", "a=0.4").replace("b=1", "b=2"))
    assert read_model(tmp_path / "m.ode", None) == Model("x' = a - b*x", values={"a": 0.4, "b": 2})


@pytest.mark.skipif(not shutil.which("xppaut"), reason="needs XPPAUT")
@pytest.mark.parametrize("name", MODELS)
def test_xppaut_computes_the_same_rates(tmp_path, name):
    model = MODELS[name].replace(initial=dict.fromkeys(MODELS[name].variables, 0.5))
    text = to_ode(model).replace("\ndone", "\n@ meth=euler, dt=1, total=1, bound=1e9\ndone")
    (tmp_path / "m.ode").write_text(text, encoding="utf-8")
    subprocess.run(["xppaut", "m.ode", "-silent"], cwd=tmp_path, capture_output=True, timeout=60, check=True)
    stepped = [float(word) for word in (tmp_path / "output.dat").read_text().splitlines()[1].split()[1:]]
    point = {**dict.fromkeys(model.parameters, 1), **model.values, **model.initial}
    assert stepped == pytest.approx([0.5 + float(rate.subs(point)) for rate in model.equations.values()], rel=1e-6)
