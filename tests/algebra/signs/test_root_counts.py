"""Counts in the coefficients, against polynomials that are built from their roots."""

import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.algebra.signs.inspection import Known
from symharvest.algebra.signs.root_counts import RootCount

x, p, q = sp.symbols("x p q")
CONDITIONS = [x > 0, sp.And(x > 0, x < 2), x >= -1, sp.Ne(x, 1), sp.true]
small = st.integers(-3, 3)


def counted(count, point):
    truths = [count.at_least(k).at(point) for k in range(1, 10)]
    assert all(truth is TRUE or truth is FALSE for truth in truths)
    return sum(truth is TRUE for truth in truths)


@given(st.lists(small, min_size=1, max_size=5), st.lists(st.integers(1, 2), max_size=2), st.sampled_from(CONDITIONS))
def test_distinct_real_roots_are_counted_among_multiple_and_complex_ones(roots, pairs, condition):
    polynomial = sp.prod([x - r for r in roots]) * sp.prod([x**2 + c for c in pairs])
    count = RootCount(to_ratio(polynomial), x, to_formula(condition), Known())
    assert counted(count, {}) == sum(bool(condition.subs(x, r)) for r in set(roots))


def test_one_formula_serves_every_choice_of_the_coefficients():
    family = x**5 - p * x**3 + q * x**2 + p * x - 1
    count = RootCount(to_ratio(family), x, to_formula(x > 0), Known())
    seen = set()
    for a in range(-4, 9, 2):
        for b in range(-6, 7, 2):
            expected = len({r for r in sp.real_roots(family.subs({p: a, q: b})) if r > 0})
            assert counted(count, {p: Algebraic.of(a), q: Algebraic.of(b)}) == expected
            seen.add(expected)
    assert {1, 3} <= seen
