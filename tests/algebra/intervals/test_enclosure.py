import mpmath
import pytest
import sympy as sp
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, exp, log, pi, sin, sqrt, tanh

from symharvest.algebra.exact.evaluation import TRANSCENDENTAL
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.intervals.enclosure import enclose
from symharvest.local.equilibria import equilibria
from symharvest.model.model import Model
from symharvest.runtime.budget import call_within

x, y, z, w = VARIABLES = sp.symbols("x y z w")
P, HALF = Rational(37, 100), Rational(1, 2)


def solve(equations, low=-100, high=100, **options):
    return enclose(equations, VARIABLES[: len(equations)], [(sp.S(low), sp.S(high))] * len(equations), **options)


def flat(points):
    return [float(value) for point in points for value in point.values()]


def covers(boxes, point):
    return any(all(low <= value <= high for value, (low, high) in zip(point, box, strict=True)) for box in boxes)


@pytest.mark.parametrize(
    ("equations", "window", "expected"),
    [
        ([exp(x) - 3 * x], (), [-sp.LambertW(Rational(-1, 3), k) for k in (0, -1)]),
        ([sin(x)], (0, 2 * pi), [0, pi, 2 * pi]),
        ([x**x - 4], (), [2]),
        ([1 / (x - 1) + exp(x) - 3], (), []),
        ([sp.tan(x) - 1], (-3, 3), [-3 * pi / 4, pi / 4]),
        ([log(x) + 30], (), [exp(-30)]),
        ([(exp(x) - 2) ** 2], (), [log(2)]),
        ([exp(-1000 * x)], (), []),
        ([sp.cosh(x) - 1 - Rational(1, 10**10)], (), [k * sp.acosh(1 + Rational(1, 10**10)) for k in (-1, 1)]),
        ([sqrt(x) - y, log(y) - 1], (), [exp(2), exp(1)]),
        ([x * (1 - x) - x**P * y, y * (x**P - HALF)], (0, 100), [0, 0, (u := HALF ** (1 / P)), 2 * u * (1 - u), 1, 0]),
        ([y ** Rational(27, 10) - x, x - y], (0, 100), [0, 0, 1, 1]),
        ([x ** (-y) + x, y + 1], (), [0, -1]),
    ],
    ids=str,
)
def test_closed_forms(equations, window, expected):
    found = solve(equations, *window)
    assert flat(found.points) == pytest.approx([float(sp.N(value, 40)) for value in expected], rel=1e-12, abs=0)
    assert not found.unresolved or equations[0].has(x ** (-y))


@pytest.mark.parametrize("function", TRANSCENDENTAL, ids=str)
def test_every_function_is_inverted(function):
    point = Rational(13, 10) if function is sp.acosh else Rational(7, 10)
    found = solve([function(x) - function(point)], -2, 2)
    assert any(isinstance(p[x], Algebraic) and p[x].expression() == point for p in found.points)
    assert not found.unresolved


def test_a_ball_has_forty_digits():
    (point,) = solve([x * exp(x) - 1]).points
    with mpmath.workdps(80):
        assert abs(mpmath.mpf(point[x].mid().str(70, radius=False)) - mpmath.lambertw(1)) < 1e-45
    assert point[x].rad() < 1e-40


def test_coordinates_are_exact_only_where_substitution_proves_it():
    origin, other = solve([x * (1 - x) - (1 - exp(-5 * x)) / 10], 0, 100).points
    assert origin[x].is_zero and isinstance(other[x], arb)
    (near,) = solve([sp.sinh(x) + x - exp(-300)]).points
    assert isinstance(near[x], arb)


def test_a_variable_declared_positive_may_be_zero():
    u = sp.Symbol("u", positive=True)
    assert flat(enclose([u * log(u + HALF)], [u], [(sp.S(0), sp.S(1))]).points) == [0, 0.5]


def test_a_ring_of_four_neurons():
    found = solve([tanh(3 * y) - x, tanh(3 * z) - y, tanh(3 * w) - z, tanh(3 * x) - w])
    level = float(mpmath.findroot(lambda u: mpmath.tanh(3 * u) - u, 1))
    assert flat(found.points) == pytest.approx([-level] * 4 + [0] * 4 + [level] * 4)
    assert not found.unresolved


def test_a_point_without_a_value_is_a_pole():
    found = solve([x * log(2 / x) - x * y, y * (x - HALF)], 0, 100)
    assert flat(found.points) == pytest.approx([0.5, float(log(4)), 2, 0])
    assert flat(found.poles) == [0, 0]


def test_a_singular_zero_is_listed_and_stays_unresolved():
    found = solve([1 - exp(-x) - x, x - y])
    assert flat(found.points) == [0, 0]
    assert covers(found.unresolved, (0, 0))


@pytest.mark.parametrize("factor", [1, 2 + y**2])
def test_a_curve_of_zeros_is_covered(factor):
    found = solve([sin(x) - y, sp.expand(2 * factor * (sin(x) - y))], limit=300)
    assert all(covers(found.unresolved, (t, float(sin(t)))) for t in range(-100, 101, 7))


def test_the_search_returns_before_the_budget_ends():
    found = call_within(
        1, enclose, [sin(x) - y, sin(2 * x) - 2 * y * sp.cos(x)], [x, y], [(sp.S(-9), sp.S(9))] * 2, 10**9
    )
    assert covers(found.unresolved, (1, float(sin(1))))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.sampled_from([exp, sin, tanh, sp.atan, sp.cosh, log, lambda u: u**P, lambda u: 1 / u]),
        min_size=4,
        max_size=4,
    ),
    st.lists(st.integers(1, 30), min_size=2, max_size=2),
    st.sampled_from([3, 2000]),
)
def test_a_planted_zero_is_never_lost(functions, tenths, limit):
    f, g, h, k = functions
    planted = {x: Rational(tenths[0], 10), y: Rational(tenths[1], 10)}
    sides = [f(x) * y - g(x + y), h(y) + x * k(x * y)]
    found = solve([side - side.subs(planted) for side in sides], -3, 3, limit=limit)
    position = [float(value) for value in planted.values()]
    listed = [flat([point]) for point in found.points].count(pytest.approx(position, abs=1e-12))
    assert listed == 1 or (listed == 0 and covers(found.unresolved, list(planted.values())))


def test_the_origin_of_the_theta_logistic_model_is_a_saddle():
    found = equilibria(Model("x' = x*(1 - x^0.37) - x*y; y' = y*(x - 2)"))
    assert [point.type for point in found] == ["saddle", "stable node"]
    assert not found.complete
