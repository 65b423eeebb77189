import pickle
from itertools import permutations

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symharvest.algebra.exact.factoring import factored
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import ordered
from symharvest.algebra.signs.conversion import Converter, derivative, to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.derivation.blocks import Label

x, y, z = sp.symbols("x y z")
POINT = {x: sp.Rational(17, 5), y: sp.Rational(-29, 11), z: sp.Rational(43, 13)}
terms = st.tuples(st.integers(-3, 3), st.sampled_from([1, x, y, z, x * y, x**2, y * z**2]))
polynomials = st.lists(terms, min_size=1, max_size=3).map(lambda pairs: sp.Add(*(c * m for c, m in pairs)))
quotients = st.tuples(polynomials, polynomials.filter(lambda p: p.subs(POINT) != 0)).map(lambda pair: pair[0] / pair[1])


@given(quotients, quotients)
def test_arithmetic_across_rings_agrees_with_sympy(first, second):
    a, b = to_ratio(first), to_ratio(second)
    assert (a * b - a + b**2).factored().subs(POINT) == (first * second - first + second**2).subs(POINT)
    assert derivative(a, x).expanded().subs(POINT) == first.diff(x).subs(POINT)


@given(quotients)
def test_equal_functions_are_equal_in_any_ring_and_after_pickling(expression):
    ratio, other = to_ratio(expression), to_ratio(sp.Symbol("a"))
    assert ratio + other - other == ratio == pickle.loads(pickle.dumps(ratio))
    assert hash(ratio + other - other) == hash(ratio)


@given(st.lists(polynomials.filter(bool), min_size=1, max_size=4))
def test_factors_are_those_that_flint_finds_without_shortcuts(parts):
    product = (to_ratio(sp.Mul(*parts)) * sp.Rational(-2, 3)).top
    (constant, factors), (expected, by_flint) = factored(product), product.factor()
    assert constant == expected and sorted(map(str, factors)) == sorted(map(str, by_flint))


@given(polynomials, polynomials)
def test_the_way_back_gives_sympys_canonical_form(first, second):
    assert to_ratio(first * second + 1).expanded() == sp.expand(first * second + 1)


@pytest.mark.parametrize("expression", [sp.exp(-2 * x) * sp.sqrt(x + z), x**z / sp.log(x), sp.tanh(x * y) ** 2])
def test_derivatives_pass_through_applications(expression):
    found = derivative(to_ratio(expression), x).expanded()
    assert float(found.subs(POINT)) == pytest.approx(float(expression.diff(x).subs(POINT)))


def test_a_divisor_that_cancels_is_still_needed():
    convert = Converter()
    assert convert((x**2 - 1) / (x - 1)) == to_ratio(x + 1)
    assert convert.defined.at({x: Algebraic.of(1)}) is FALSE
    assert convert.defined.at({x: Algebraic.of(2)}) is TRUE


def test_a_number_also_replaces_what_an_earlier_value_brings():
    found = to_ratio(x * y).substitute({x: to_ratio(y + z), y: 2})
    assert found.expanded() == (x * y).subs([(x, y + z), (y, 2)]).expand()


@pytest.mark.parametrize(
    "twins", [(x, sp.Symbol("x", real=True), Label("x", "x"), Label("x", "X")), [sp.exp(sp.Dummy("u")) for _ in "12"]]
)
def test_generators_of_one_name_have_one_order(twins):
    assert len({ordered(given) for given in permutations(twins)}) == 1


def test_a_pickle_may_list_generators_of_one_name_in_either_order():
    load, _ = to_ratio(x).__reduce__()
    terms = [[((1, 0), 1, 1)], [((1, 0), 1, 1), ((0, 1), 2, 1)]]
    for u, v in permutations([x, Label("x", "x")]):
        assert load((u, v), terms) == to_ratio(u / (u + 2 * v))
