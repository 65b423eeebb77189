"""Each of these inputs would keep SymPy busy for minutes or for ever."""

import pytest
import sympy as sp

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_expression
from symharvest.model.text.spelling import LARGEST_FILE, read_text

BEYOND = {
    "tower": "9^9^9^9",
    "tower of pi": "pi^pi^pi^pi",
    "tower of exp": "exp(exp(exp(exp(1))))",
    "brackets": "(" * 10_000 + "x" + ")" * 10_000,
    "signs": "-" * 10_000 + "x",
    "powers": "x^" * 5000 + "x",
    "length": "x+" * 30_000 + "x",
    "digits": "1e999999999",
    "exponent": "(x^100)^100",
    "product of powers": "x^150*x^150",
    "product of numbers": "*".join(["1e990"] * 100),
    "hidden exponent": "2^(x + 1e100)*2^(-x)",
    "logarithm": "exp(1e100*log(x))",
    "sum of logarithms": "exp(x*(1e100*log(2) + log(3)))",
    "huge angle": "abs(sin((((pi + 1)^200 + 1)^200 + 1)^200))",
    "calls": "tanh(1 + " * 30 + "x" + ")" * 30,
    "arguments": f"max({', '.join(f'a{i}' for i in range(500))})",
}


@pytest.mark.parametrize("name", BEYOND)
def test_beyond_a_limit(name):
    with pytest.raises(InputError, match="limit"):
        parse_expression(BEYOND[name])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x*12^0.3333333333", 2 * 12**0.3333333333),
        ("(x/12)^2.345678", (2 / 12) ** 2.345678),
        ("exp(0.3333333333*log(12))*x", 2 * 12**0.3333333333),
        ("12^(1/997)*12^(1/991)*12^(1/983)*x", 2 * 12 ** (1 / 997 + 1 / 991 + 1 / 983)),
        ("exp(tanh((1 + (1 + (1 + (1 + (1 + x)^2)^2)^2)^2)^2))^x", 2.718281828459045**2),
    ],
)
def test_costly_for_sympy_but_allowed(text, value):
    assert float(parse_expression(text).subs(sp.Symbol("x"), 2.0)) == pytest.approx(value, rel=1e-12)


def test_a_fitted_hill_coefficient():
    (piece,) = Model("x' = 1/(K^n + 1) - x", values={"K": 12, "n": 2.345678}).pieces
    assert float(piece.rates[0].subs(sp.Symbol("x"), 0)) == pytest.approx(1 / (12**2.345678 + 1))


@pytest.mark.parametrize("step", ["{0}*(1 + {0})", "{0}^2", "1e90*{0}"])
def test_definitions_that_grow(step):
    definitions = {"d0": "x", **{f"d{i + 1}": step.format(f"d{i}") for i in range(50)}}
    with pytest.raises(InputError, match=r"definitions\.d\d+.*limit"):
        Model({"x": "d50"}, definitions=definitions)


def test_a_huge_value_in_an_exponent():
    with pytest.raises(InputError, match=r"equations\.x.*limit"):
        _ = Model("x' = 9^n - x", values={"n": 10**9}).pieces
    with pytest.raises(InputError, match=r"assume.*limit"):
        Model("x' = n - x", values={"n": 10**9}, assume="9^n > 1")


def test_sympy_input_has_the_same_limits():
    x = sp.Symbol("x")
    with pytest.raises(InputError, match="limit"):
        Model({x: x**10**9})


def test_too_many_pieces():
    with pytest.raises(InputError, match="64 smooth pieces"):
        _ = Model({f"x{i}": f"abs(x{i})" for i in range(7)}).pieces


def test_a_file_that_is_too_large(tmp_path):
    (path := tmp_path / "large.toml").write_bytes(b"#" * (LARGEST_FILE + 1))
    with pytest.raises(InputError, match="limit of 5 MB"):
        read_text(path)
