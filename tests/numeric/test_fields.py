import pickle
import warnings

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.fields import lambdify

x, y = sp.symbols("x y")


def test_a_field_goes_straight_into_solve_ivp():
    f = lambdify(Model("x' = r*x*(1 - x)"), r=2)
    end = solve_ivp(f, (0, 1), [0.1], method="Radau", jac=f.jacobian, rtol=1e-9, atol=1e-12).y[0, -1]
    assert end == pytest.approx(1 / (1 + 9 * np.exp(-2)), rel=1e-7)


def test_constant_entries_and_parameters_broadcast():
    f = lambdify(Model("x' = y; y' = 1 - a*x", values={"a": 7}))
    a = np.array([[1.0], [2.0], [3.0]])
    assert f(0, [np.arange(4), 5], a=a).shape == (2, 3, 4)
    assert f.jacobian(0, [np.arange(4), 5], {"a": a})[:, :, 2, 1].tolist() == [[0, 1], [-3, 0]]
    assert pickle.loads(pickle.dumps(f))(0, {"y": 2, "x": 1}).tolist() == [2, -6]


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_the_branch_not_taken_is_silent(backend):
    f = lambdify(Model("x' = if(x > 1, sqrt(x - 1)/x, abs(x - 1/2)) + min(x, 2)", domain="real"), backend=backend)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [float(f(0, [v])[0]) for v in (0, 5)] == pytest.approx([0.5, 2.4])
        assert [float(f.jacobian(0, [v])[0, 0]) for v in (0, 5)] == pytest.approx([0, 1 / 20 - 2 / 25])


def test_the_jacobian_matches_differences_for_every_kind_of_term():
    model = Model("x' = x^n*exp(-y) + coth(x) + 2^y; y' = atan(x*y) - log(x)/sech(y) + x^(1/3)", values={"n": 2.5})
    f, point = lambdify(model), np.array([0.7, 0.4])
    differences = [(f(0, point + h) - f(0, point - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    assert f.jacobian(0, point) == pytest.approx(np.transpose(differences), rel=1e-7)


def test_mpmath_keeps_constants_exact_at_the_precision_of_the_call():
    f = lambdify(Model("x' = x/3 + a", values={"a": 0.1}), backend="mpmath")
    root = lambdify(sp.CRootOf(x**3 - 2, 0) * y, backend="mpmath")
    with mpmath.workdps(60):
        assert abs(f(0, ["1/7"])[0] - mpmath.mpf(31) / 210) < 1e-59
        assert abs(root(y=1) - mpmath.cbrt(2)) < 1e-59


def test_awkward_and_hostile_names_are_only_names(tmp_path):
    hostile = sp.Symbol(f"__import__('pathlib').Path(r'{tmp_path}/made').touch()")
    e, big_e, lam, a0 = sp.symbols("e E lambda a0")
    g = lambdify(sp.E * e + big_e * lam + hostile - a0)
    assert g({"lambda": 3, hostile: 10}, e=1, E=2, a0=4) == pytest.approx(np.e + 12)
    assert not list(tmp_path.iterdir())


def test_conditions_matrices_and_long_sums():
    assert lambdify((x > 1) & ~((y > 1) & (x > 2)))(x=[0, 2, 3], y=2).tolist() == [False, True, False]
    assert lambdify(sp.Matrix([[x, 1], [0, y]]), [x, y])([1, 2], 3)[..., 1].tolist() == [[2, 1], [0, 3]]
    assert lambdify(sp.Add(*(x**k for k in range(1200))))(x=0.5) == pytest.approx(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: lambdify(m)(0, [1]), "a, b have no value.*--set.*with_values"),
        (lambda m: lambdify(m, c=1), "'c' is not a parameter"),
        (lambda m: lambdify(m, a=1, b=None), "b is None"),
        (lambda m: lambdify(m, a=1, b=1)(0, [1, 2]), "one value for each of x"),
        (lambda m: lambdify(m, a=[1, 2], b=[1, 2, 3])(0, [1]), "do not broadcast"),
        (lambda m: lambdify(m, backend="jax"), "backend"),
        (lambda m: lambdify("x + 1"), "not a model"),
        (lambda m: lambdify(x + y)(x=1), "no value is given for y"),
        (lambda m: lambdify(sp.zeta(x)), "cannot be computed"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(Model("x' = a - b*x"))
