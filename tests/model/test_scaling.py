import pytest
import sympy as sp

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.model.scaling import change_variables

x, y, alpha, beta, gamma, delta, b, c, d, h, m, n, T = sp.symbols("x y alpha beta gamma delta b c d h m n T")


def test_hu_cao():
    model = Model("X' = r1*X*(1 - X/K) - a*X*Y; Y' = r2*Y*(1 - Y/(b*X)) - q*E*Y/(c*E + l*Y)")
    groups = {delta: "r2/r1", beta: "r2/(a*b*K)", alpha: "a*q*E/(l*r1^2)", gamma: "a*c*E/(l*r1)"}
    scaled = change_variables(model, {x: "X/K", y: "a*Y/r1"}, time="r1", parameters=groups)
    assert scaled.equations == {x: x * (1 - x - y), y: y * (delta - beta * y / x - alpha / (gamma + y))}


def test_a_new_parameter_may_take_an_old_name():
    model = Model("N' = r*N*(1 - N/K) - a*N*P/(1 + a*h*N); P' = e*a*N*P/(1 + a*h*N) - d*P")
    groups = {"m": "a*h*K", "b": "e*a*K/r", "d": "d/r"}
    scaled = change_variables(model, {"x": "N/K", "y": "a*P/r"}, time="r", parameters=groups)
    assert scaled.equations == {x: x * (1 - x - y / (1 + m * x)), y: y * (b * x / (1 + m * x) - d)}


@pytest.mark.parametrize(
    ("harvest", "groups", "expected"),
    [
        (
            "if(N < T, 0, h*(N - T)/(c + N - T))",
            {T: "T/K", h: "h/(r*K)", c: "c/K"},
            sp.Piecewise((0, x < T), (h * (x - T) / (c + x - T), True)),
        ),
        ("h*min(N, T)", {T: "T/K", h: "h/r"}, h * sp.Min(x, T)),
        ("h*sqrt(N)", {h: "h/(r*sqrt(K))"}, h * sp.sqrt(x)),
        ("h*N^n/(c^n + N^n)", {h: "h/(r*K)", c: "c/K"}, h * x**n / (c**n + x**n)),
        ("h*exp(-c*N)", {h: "h/(r*K)", c: "c*K"}, h * sp.exp(-c * x)),
    ],
)
def test_scales_leave_switches_and_functions(harvest, groups, expected):
    scaled = change_variables(Model(f"N' = r*N*(1 - N/K) - {harvest}"), {x: "N/K"}, time="r", parameters=groups)
    assert scaled.equations[x] == x * (1 - x) - expected


def test_a_scale_of_unknown_sign_stays_in_a_comparison():
    scaled = change_variables(Model("N' = K*if(N < K, 1, 2)", real=["K"]), {x: "N/K"})
    assert [scaled.equations[x].subs({x: 0, "K": sign}) for sign in (1, -1)] == [1, 2]
    assert [p.name for p in scaled.real] == ["K"]


def test_blowing_up_the_origin():
    model = Model("x' = x*(1 - x) - x*y/(x + y); y' = y*(x/(x + y) - d)")
    u = sp.Symbol("u")
    rates = change_variables(model, {u: x / y, y: y}).equations
    assert sp.cancel(rates[u] - u * (d - u * y)) == 0 and sp.cancel(rates[y] - y * (u / (u + 1) - d)) == 0


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ({"x": "N^2"}, {}, "cannot be inverted"),
        ({"x": "N", "y": "N"}, {}, "as many"),
        ({"x": "M"}, {}, "unknown name 'M'"),
        ({"x": "abs(N)"}, {}, "smooth"),
        ({"N/K": "N"}, {}, "cannot be a name"),
        (["x"], {}, "dict"),
        ({"x": "N"}, {"time": 0}, "zero"),
        ({"K": "N"}, {}, "remains"),
        ({"x": "N"}, {"parameters": {"b": "K*N"}}, "depends on a variable"),
    ],
)
def test_refusal(variables, options, message):
    with pytest.raises(InputError, match=message):
        change_variables(Model("N' = r*N*(1 - N/K)"), variables, **options)
