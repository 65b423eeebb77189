from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, UNDEFINED
from symharvest.errors import InputError, InputWarning
from symharvest.model.arguments import parse_range
from symharvest.model.model import Model
from symharvest.model.relations import Guarded
from symharvest.model.text.grammar import Vocabulary, parse_condition, parse_expression, parse_number

pytestmark = pytest.mark.filterwarnings("error")
x, y, a, b, alpha, c1 = sp.symbols("x y a b alpha c1")
R = sp.Rational
CLOSED = Vocabulary({"x": x, "a": a}, False, ["x"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + x**3", x**2 + x**3),
        ("2^3^2", 512),
        ("-x^2", -(x**2)),
        ("x^-1", 1 / x),
        ("a/b/x", a / (b * x)),
        ("a - b - x", a - b - x),
        ("2x", 2 * x),
        ("2x^2", 2 * x**2),
        ("a x y", a * x * y),
        ("x(1 - x)", x * (1 - x)),
        ("(a + x)(b + y)", (a + x) * (b + y)),
        ("alpha(1 - x) + α", alpha * (1 - x) + alpha),
        ("0.1 + .5 + 2. + 1e-3", R(2601, 1000)),
        ("pi + π", 2 * sp.pi),
        ("exp(x) + log(x) + ln(y) + sqrt(a)", sp.exp(x) + sp.log(x) + sp.log(y) + sp.sqrt(a)),
        ("sin(x) cos(y) + tanh(a) + arctan(b)", sp.sin(x) * sp.cos(y) + sp.tanh(a) + sp.atan(b)),
        ("abs(x) + min(x, a) + max(x, a, b)", abs(x) + sp.Min(x, a) + sp.Max(x, a, b)),
        ("if(x < a, 0, if(x < b, 1, y))", sp.Piecewise((0, x < a), (1, x < b), (y, True))),
        ("if(a < x < b or not y > 0, 1, 2)", sp.Piecewise((1, ((a < x) & (x < b)) | (y <= 0)), (2, True))),
        ("if(1 < 2, x, y)", x),
        ("a·x − 2×y", a * x - 2 * y),
        ("c₁\u00a0x²", c1 * x**2),
        ("1.5×10⁻³", R(3, 2000)),
        ("xᵃ⁺¹", x ** (a + 1)),
        ("½x", x / 2),
        ("√x + √(a + b)", sp.sqrt(x) + sp.sqrt(a + b)),
        ("𝑥 + 𝛼", x + alpha),
        ("if(x ≤ a, 1, 0)", sp.Piecewise((1, x <= a), (0, True))),
    ],
)
def test_expression(text, expected):
    assert parse_expression(text) == expected


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "e", "beta", "gamma", "lambda", "oo", "__import__"])
def test_names_of_sympy_and_python_are_plain(name):
    assert parse_expression(f"2*{name}") == 2 * sp.Symbol(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("x +", "ends too early"),
        ("(x", "brackets do not match"),
        ("x)", "brackets do not match"),
        ("x * * y", r"syntax error at '\*'"),
        ("x 2", "operator is missing"),
        ("1.2.3", "operator is missing"),
        ("0,5*x", "'0,5' has a decimal comma. Write 0.5"),
        ("1,000*x", "1.000 or 1000"),
        ("2½", "sum or a product"),
        ("rate(1 - x)", r"rate\*\(1 - x\)"),
        ("besselj(0, x)", "'besselj' is not a supported function"),
        ("exp x", r"Write exp\("),
        ("exp(x, y)", "one argument"),
        ("min(x)", "two or more"),
        ("if(x, 1, 2)", "condition is needed"),
        ("if(x ~= 0.1, 1, 2)", "cannot choose"),
        ("1 + (x < 2)", "number is needed"),
        ("[x]", "round brackets"),
        (r"\int x", "integral"),
        ("x.real", "syntax error"),
        ("__import__('os')", "syntax error|not a supported"),
        *((text, "undefined") for text in ["1/0", "x/(a - a)", "sqrt(-1)", "log(0)", "(-8)^(1/3)", "asin(2)"]),
    ],
)
def test_refusal(text, message):
    with pytest.raises(InputError, match=message):
        parse_expression(text)


def test_the_caret_is_under_the_place():
    with pytest.raises(InputError) as error:
        parse_expression("x + $ y")
    _, excerpt, caret = str(error.value).split("\n")
    assert excerpt[caret.index("^")] == "$"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = xy; y' = -y", r"x\*y"),
        ("x' = βx", r"β\*x"),
        ("x' = 1/2x", r"\(a/b\)\*c"),
        ("x' = e^(-x)", "exp"),
        ("x' = f(x)", "product"),
        ("x' = t - x", "not as time"),
    ],
)
def test_doubtful_text_warns(text, message):
    with pytest.warns(InputWarning, match=message):
        Model(text)


def test_a_joined_name_with_a_value_is_meant():
    assert Model("x' = kx - x", values={"kx": 1}).parameters == (sp.Symbol("kx"),)


def test_absolute_values_are_of_real_numbers():
    value = parse_expression("abs(exp(x) - 3) + abs(2^x)")
    assert not value.has(sp.re) and value.subs(x, 0) == 3


def test_a_switch_inside_a_condition():
    value = parse_expression("if(if(x < 1, x, 3 - x) > 1/2, 1, 0)")
    assert [value.subs(x, R(n, 4)) for n in (1, 3, 8, 11)] == [0, 1, 1, 0]


def test_equal_to_the_digits_written():
    bounds = parse_condition("x ~= 0.16").as_bounds()
    assert [bool(bounds.subs(x, R(n, 1000))) for n in (154, 156, 164, 166)] == [False, True, True, False]


@pytest.mark.parametrize("text", ["x/x == 1", "sqrt(x)^2 == x", "sin(asin(x)) == x"])
def test_a_cancelled_term_still_has_to_be_defined(text):
    assert isinstance(parse_condition(text, CLOSED), Guarded)


@pytest.mark.parametrize(("word", "truth"), [("or", TRUE), ("and", FALSE)])
def test_complementary_relations_still_have_to_be_defined(word, truth):
    formula = to_formula(parse_condition(f"1/x < 0 {word} 1/x >= 0", CLOSED))
    assert [formula.at({x: Algebraic.of(n)}) for n in (-1, 0, 1)] == [truth, UNDEFINED, truth]


def test_a_closed_vocabulary_suggests_a_name():
    with pytest.raises(InputError, match=r"unknown name 'A'\. Did you mean 'a'"):
        parse_condition("A > 0", CLOSED)


@pytest.mark.parametrize("given", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float32(0.1), sp.Float(0.1)])
def test_numbers_are_exact(given):
    assert parse_number(given) == R(1, 10)


@pytest.mark.parametrize("given", [True, None, "a", [1], 1j, float("nan"), float("inf"), sp.oo, sp.I, x])
def test_not_a_number(given):
    with pytest.raises(InputError):
        parse_number(given)


def test_ranges():
    assert parse_range("−1:1.5") == parse_range([-1, "3/2"]) == parse_range(np.array([-1, 1.5])) == (-1, R(3, 2))
    for bad in ("1", "2:1", "1:1", [1, 2, 3], 5, {1, 2}):
        with pytest.raises(InputError, match="range"):
            parse_range(bad)


def test_erf_is_a_function_only_before_a_bracket():
    erf, u = sp.symbols("erf u")
    assert parse_expression("erf*erfc(u)") == erf * sp.erfc(u)
