import copy
import dataclasses
import pickle

import pytest
import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.model.model import Model

x, y, a, b, h, T = sp.symbols("x y a b h T")
R = sp.Rational
LOTKA = {x: x * (1 - x) - x * y, y: y * (b * x - a)}


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(1-x) - x*y; y' = y*(b*x - a)",
        "dx/dt = x(1 − x) − x·y\r\ndy/dt = y(b×x − a)",
        "“x′ = x(1 - x) - x y, y’ = y(b x - a).”",
        "ẋ = x(1 - x) - x y,\nẏ = y(b x - a)",
        "x'(t) = x(t)(1 - x(t)) - x(t)y(t); dy(t)/dt = y(t)*(b*x(t) - a)",
        "\ufeff# prey\nx' = x*(1 - x)  # growth\n   - F\ny' = y*(b*x -\n a)\nF = x*y",
    ],
)
def test_typed_equations(text):
    assert Model(text) == Model(LOTKA)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no differential equation"),
        ("x = 1", "no differential equation"),
        ("x' = 1; hello", "'hello' is not an equation"),
        ("x'' = -x", "not an equation"),
        ("x' = 1; x' = 2", "defined twice"),
        ("dx/dt = sin(t) - x", "explicit time"),
        ("dx/dt = F - x; F = 2t", "explicit time"),
        ("x' = r(t)*x", "explicit time"),
        ("dx/dt = x(t - 1)", "delay"),
        ("x' = A; A = B; B = 2*A", "circular: [AB] -> [AB] -> [AB]"),
        ("exp' = 1", "cannot be a name"),
    ],
)
def test_bad_typed_equations(text, message):
    with pytest.raises(InputError, match=message):
        Model(text)


def test_definitions_in_any_order():
    model = Model({"x": "A"}, definitions={"A": "2*B", "B": "a - x"})
    assert model.equations[x] == 2 * a - 2 * x and model.parameters == (a,)
    assert [s.name for s in model.definitions] == ["B", "A"]


def test_the_callers_symbols_are_kept():
    u, k = sp.symbols("u k", positive=True)
    model = Model({u: k - u}, values={"k": 2}, assume="k < 3", window={"u": (0, 1)})
    assert (model.variables, dict(model.values), model.own("k*u")) == ((u,), {k: 2}, k * u)


def test_floats_are_exact_decimals():
    assert Model({x: 0.1 - 2.5 * x**0.5}).equations[x] == R(1, 10) - R(5, 2) * sp.sqrt(x)
    assert Model({x: sp.Float("1e-400") * x}).equations[x] == x / 10**400


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        (sp.besselj(0, x), "besselj"),
        (sp.floor(x), "floor"),
        (sp.Function("f")(x), "'f'"),
        (sp.Derivative(x**2, x), "Derivative"),
        (sp.IndexedBase("k")[1] * x, "Indexed"),
        (sp.ImmutableMatrix([x]), "Matrix"),
        (sp.EulerGamma * x, "EulerGamma"),
        (sp.I * x, "undefined"),
        (sp.oo * x, "undefined"),
        (x > 1, "not an expression"),
        (sp.Piecewise((1, x < a), (2, x > a)), "gap"),
        (x * sp.Symbol("x", positive=True), "two different symbols"),
        (None, "not a number"),
        (lambda x: x, "not a number"),
    ],
)
def test_unsupported_sympy(rate, message):
    with pytest.raises(InputError, match=message):
        Model({x: rate})


@pytest.mark.parametrize("equations", [None, [], {}, [x], x, 3, {1: x}, {x + y: x}, {sp.Function("x")(a): a}])
def test_equations_of_the_wrong_type(equations):
    with pytest.raises(InputError):
        Model(equations)


@pytest.mark.parametrize(
    "arguments",
    [
        *({key: wrong} for key in ("values", "window", "initial", "definitions") for wrong in ([1], "a=1", 3)),
        *({key: wrong} for key in ("domain", "real", "assume") for wrong in (3, [None], "zzz")),
        {"values": {"x": 1}},
        {"values": {"a": 1, a: 2}},
        {"window": {"a": (0, 1)}},
        {"assume": "x > 1"},
        {"assume": "a < b", "values": {a: 2, b: 1}},
    ],
    ids=str,
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        Model(LOTKA, **arguments)


def test_a_model_cannot_change():
    values = {a: 1}
    model = Model(LOTKA, values=values)
    values[a] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.domain = "real"
    with pytest.raises(TypeError):
        model.values[a] = 2
    assert model.with_values(b=3).values == {a: 1, b: 3} and model.without_values().values == {}
    assert model.values == {a: 1} and model.free_parameters == (b,)
    with pytest.raises(InputError, match="Did you mean 'values'"):
        model.replace(value={})


def test_pickling_and_hashing():
    model = Model("x' = a - H; H = if(x < T, 0, x)", name="m", assume="T < a", values={"a": 0.5}, window={"x": "0:1"})
    assert len(model.pieces) == 2
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert twin == model and hash(twin) == hash(model) and repr(twin) == repr(model)
        assert twin.pieces == model.pieces and twin.window == model.window
    assert model != model.with_values(a=1) and model != model.replace(domain="real")


@pytest.mark.parametrize(
    ("rate", "count"),
    [
        (x * (1 - x), 1),
        (sp.Piecewise((0, x < T), (h * (x - T), True)), 2),
        (sp.Piecewise((0, x < 1), (h, (x >= 1) & (x <= 2)), (h * x, x > 2)), 3),
        (sp.Min(x, 1) + sp.Max(x, 2), 3),
        (abs(x - 1), 2),
        (sp.sign(x - 1), 3),
    ],
)
def test_exactly_one_piece_holds_at_each_point(rate, count):
    pieces = Model({x: rate}).pieces
    assert len(pieces) == count
    for point in ({x: R(n, 2), T: 1, h: 3} for n in range(-1, 7)):
        assert [p.rates[0].subs(point) for p in pieces if p.condition.subs(point)] == [rate.subs(point)]


def test_a_branch_that_never_applies_may_be_undefined():
    (piece,) = Model("x' = if(a > 0, x/a, 1 - x)", values={"a": 0}).pieces
    assert piece.rates == (1 - x,)


def test_an_arrow_in_a_model_is_not_silently_a_parameter():
    with pytest.warns(InputWarning, match="'implies' is read as a parameter"):
        Model("x' = if(x > 1 implies x > 2, 1, 0) - x")
