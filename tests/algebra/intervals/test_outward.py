import math

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symharvest.algebra.intervals import outward

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
numbers = st.floats(-3, 3) | st.floats(-1e3, 1e3) | st.floats(-1e300, 1e300) | st.sampled_from([0.0, 1.0, -1.0])


@st.composite
def points_in_intervals(draw):
    low, point, high = sorted(draw(numbers) for _ in range(3))
    return mpmath.mpf(point), (
        draw(st.sampled_from([low, point, -math.inf])),
        draw(st.sampled_from([high, point, math.inf])),
    )


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(60):
        yield


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def around(value):
    return math.nextafter(float(value), -math.inf), math.nextafter(float(value), math.inf)


@pytest.mark.parametrize("name", outward.FUNCTIONS)
@quick
@given(points_in_intervals())
def test_a_function_encloses_its_value_and_narrowing_keeps_its_argument(name, drawn):
    x, a = drawn
    value = getattr(mpmath, name)(x)
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        assert holds(outward.FUNCTIONS[name](a), value)
        assert holds(outward.narrow_argument(a, name, around(value)), x)


@settings(quick, max_examples=300)
@given(points_in_intervals(), points_in_intervals(), st.integers(2, 7))
def test_arithmetic_encloses_and_narrowing_keeps_the_operands(first, second, n):
    (x, a), (y, b) = first, second
    assert holds(outward.add(a, b), mpmath.fadd(x, y, exact=True))
    assert holds(outward.multiply(a, b), x * y)
    assert holds(outward.narrow_factor(a, b, around(x * y)), x)
    assert holds(outward.whole_power(a, n), x**n)
    assert holds(outward.narrow_whole_base(a, n, around(x**n)), x)
    if x:
        assert holds(outward.reciprocal(a), 1 / x)
        assert holds(outward.narrow_divisor(a, around(1 / x)), x)
    if abs(y) < 1e3 and (x > 0 or (x == 0 and y > 0)):
        assert holds(outward.power(a, b), x**y)
        assert holds(outward.narrow_base(a, b, around(x**y)), x)


def test_an_interval_outside_the_domain_is_empty():
    with pytest.raises(outward.Empty):
        outward.FUNCTIONS["log"]((-2.0, -1.0))
