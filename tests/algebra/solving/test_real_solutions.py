import math
from itertools import product

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symharvest.algebra.exact.evaluation import evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.solving.real_solutions import real_solutions

x, y, z = sp.symbols("x y z")


def solve(equations, unknowns=(x, y)):
    points, continua = real_solutions([to_ratio(e) for e in equations], unknowns)
    return sorted(tuple(round(float(p[u]), 9) for u in unknowns) for p in points), continua


def test_nested_radicals_are_compared_exactly():
    assert evaluate(sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3), {}).sign() == 0
    assert evaluate(sp.sqrt(10**40 + 1) - 10**20, {}).sign() == 1


def test_a_number_comes_back_as_the_same_root():
    number = Algebraic.of(2).root(3) + 1
    assert number.expression().poly.as_expr(x) == sp.expand((x - 1) ** 3 - 2)
    assert float(number.expression()) == pytest.approx(1 + 2 ** (1 / 3))


@given(st.lists(st.integers(-3, 7), min_size=1, max_size=2, unique=True), st.integers(-3, 6), st.integers(-2, 2))
def test_planted_roots_survive_a_shear(squares, square, shear):
    def roots(c):
        return {math.sqrt(c), -math.sqrt(c)} if c >= 0 else set()

    first, second = sp.prod((x + shear * y) ** 2 - c for c in squares), y**2 - square
    expected = {(u - shear * v, v) for u, v in product(set().union(*map(roots, squares)), roots(square))}
    found, continua = solve([first + second, second * (1 + x**2)])
    assert found == sorted((round(a, 9), round(b, 9)) for a, b in expected) and not continua


def test_a_complex_curve_with_one_real_point_is_no_continuum():
    assert solve([(x**2 + y**2) * (x - 1), (x**2 + y**2) * (y - 2)]) == ([(0, 0), (1, 2)], [])


def test_a_shared_factor_is_a_continuum():
    points, continua = solve([(x**2 + y**2 - 1) * (x - 3), (x**2 + y**2 - 1) * y])
    assert (3, 0) in points and len(continua) == 1


def test_three_unknowns():
    points, _ = solve([x + y + z - 6, x * y + y * z + z * x - 11, x * y * z - 6], (x, y, z))
    assert len(points) == 6 and all(sorted(point) == [1, 2, 3] for point in points)


def test_a_long_common_factor_cancels_from_a_quotient():
    root = Algebraic.of(2).root(5)
    common, short = root**3 * 7**900 - root * 3**1500 + 1, root**4 - root / 3
    assert (short * common / common - short).is_zero
    assert float((common + root * 5**1100) / common) == pytest.approx(
        float(1 + sp.root(2, 5) * 5**1100 / (sp.root(8, 5) * 7**900 - sp.root(2, 5) * 3**1500 + 1))
    )
