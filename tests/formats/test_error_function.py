"""erf and erfc, which XPPAUT files use, in each part of the engine that has a table of functions."""

import math

import numpy as np
import pytest
import sympy as sp

import symharvest as sh
from symharvest.algebra.exact.evaluation import evaluate, is_true
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.sampling.floats import float_values
from symharvest.algebra.signs.conversion import to_condition
from symharvest.algebra.signs.facts import facts

x = sp.Symbol("x")
BOTH = pytest.mark.parametrize("name", ["erf", "erfc"])


@BOTH
def test_the_sign_facts_are_true(name):
    term = getattr(sp, name)(x)
    for point in map(sp.Rational, ["-6", "-1", "-1/1000", "0", "1/1000000", "1/2", "7/8", "6"]):
        assert is_true(to_condition(facts(term)), {x: evaluate(point, {})})


@BOTH
def test_arrays(name):
    points, term = np.array([-1.0, 0.3, 9.0]), getattr(sp, name)(x)
    expected = pytest.approx([getattr(math, name)(point) for point in points], rel=1e-12, abs=0)
    assert sh.lambdify(term)(x=points) == expected
    assert float_values(Ratio.generator(term), {x: points}) == expected
