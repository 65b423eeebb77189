import pytest
import sympy as sp

import symharvest as sh

x, y, a, b, d, h, m, r, k, alpha, beta = sp.symbols("x y a b d h m r k alpha beta")
ROSENZWEIG = sh.Model({x: x * (1 - x) - a * x * y / (1 + m * x), y: y * (-d + b * x / (1 + m * x))})


def test_a_users_function_gets_its_exact_condition():
    found = sh.dulac(ROSENZWEIG, "(1 + m*x)/(x*y)")
    assert sp.cancel(found.divergence - (m - 1 - 2 * m * x) / y) == 0
    assert (found.no_cycles, found.positive, found.sharp) == (sp.Le(m, 1), sp.false, True)


def test_the_search_finds_mohdebs_function():
    found = sh.dulac(sh.load("mohdeb"))
    assert found.function == 1 / (x * y) and found.no_cycles is sp.true
    assert sp.cancel(found.divergence + r / (k * y) + alpha / y + 2 * beta * y / x) == 0


def test_a_fitted_exponent_works_up_to_the_hopf_point():
    below, above = (sh.dulac(ROSENZWEIG.with_values(a=1, d="1/5", m=5, b=value)) for value in (1.49, 1.51))
    assert (below.no_cycles, above.no_cycles) == (sp.true, sp.false)


def test_a_region_of_a_piecewise_model():
    found = sh.dulac(sh.load("bohn-rebaza-2"), 1 / (x * y), region="x > T2 and x^2 < h")
    assert found.positive is found.no_cycles is sp.true


def test_a_condition_in_the_real_domain():
    found = sh.dulac(sh.Model("x' = y; y' = -x - y*(a + b*x + x^2)", domain="real"), 1)
    assert [bool(found.negative.subs({a: 1, b: value})) for value in (-3, -2, 2, 3)] == [False, True, True, False]
    assert sh.dulac(sh.Model("x' = y; y' = -x - m*(1 + x^2)*y", domain="real")).no_cycles == sp.Ne(m, 0)


@pytest.mark.parametrize(
    ("equations", "reason"),
    [("x' = y; y' = -x", "identically zero"), ("x' = y; y' = -x - y + if(y > 0, 1, -1)", "jump")],
)
def test_a_missing_hypothesis_is_named(equations, reason):
    found = sh.dulac(sh.Model(equations, domain="real"), 1)
    assert found.no_cycles is sp.false and reason in repr(found)


def test_three_variables_are_refused_with_the_reason():
    with pytest.raises(sh.InputError, match="only in the plane"):
        sh.dulac(sh.Model("x' = -y; y' = x; z' = -z"))


def test_trapping_regions_are_explicit():
    (bound,) = sh.trapping_region(ROSENZWEIG).bounds
    assert bound.lhs == x + a * y / b and sp.cancel(bound.rhs - (1 + d) ** 2 / (4 * d)) == 0
    prey, predator = sh.trapping_region(sh.Model("x' = x*(1 - x - y); y' = r*y*(1 - y/(b*x))")).bounds
    assert (prey, predator.lhs) == (sp.Le(x, 1), y) and predator.rhs.subs({r: 1, b: 1}) >= 1
    assert not sh.trapping_region(sh.Model("x' = x*(1 + y); y' = y*(x - 1)")).bounds


def test_a_logarithm_is_not_taken_for_positive():
    assert sh.dulac(sh.Model("x' = x*(1 - log(x)); y' = -a*y"), 1).negative is sp.false
