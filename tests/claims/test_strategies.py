import pytest
import sympy as sp
from hypothesis import find, given, seed, settings

import symharvest as sh

x, y, a, b, d, m = sp.symbols("x y a b d m")
ROSENZWEIG = sh.Model({x: x * (1 - x) - a * x * y / (1 + m * x), y: y * (-d + b * x / (1 + m * x))})


@pytest.mark.parametrize(("name", "surface"), [("bag", "hopf"), ("hu-cao", "det == 0")])
def test_draws_lie_exactly_on_a_surface(name, surface):
    model = sh.load(name)
    field = sp.Matrix(list(model.equations.values()))
    jacobian, seen = field.jacobian([x, y]), set()

    @settings(max_examples=20, suppress_health_check=[])
    @given(sh.samples(model, at="interior", given=surface))
    def on_surface(values):
        seen.add(values)
        assert all(value.is_Rational and value > 0 for value in values.values())
        assert field.xreplace(values).is_zero_matrix
        there = jacobian.xreplace(values)
        assert there.det() == 0 if surface != "hopf" else there.trace() == 0 < there.det()

    on_surface()
    assert len(seen) > 10


@given(sh.samples(sh.load("bohn-rebaza-2").with_values(a=3)))
def test_draws_keep_the_assumptions_and_the_values(values):
    assert values["T1"] < values["T2"] and values["a"] == 3 and x not in values


@pytest.mark.long
def test_a_counterexample_shrinks_to_simple_rationals_and_replays():
    strategy = sh.samples(sh.Claim(ROSENZWEIG, given=[b > d], then=m < 3))
    smallest = find(strategy, lambda values: values[m] >= 3)
    assert smallest[m] == 3 and all(max(value.p, value.q) <= 10 for value in smallest.values())
    drawn = []
    for _ in range(2):
        seed(7)(settings(max_examples=5, derandomize=False)(given(strategy)(lambda values: drawn.append(values))))()
    assert drawn[:5] == drawn[5:] and len(set(drawn)) > 1


def test_impossible_hypotheses_get_a_message():
    with pytest.raises(sh.InputError, match="no point was found"):
        sh.samples(ROSENZWEIG, at="interior", given=b < d)


def test_one_call_asserts_a_claim_and_shows_the_witness():
    assert sh.assert_claim(sh.Claim(ROSENZWEIG, at="interior", given=m < 1, then=sh.stable)).verdict == "proved"
    with pytest.raises(AssertionError, match=r"(?s)refuted.*counterexample is a = .*symharvest analyze"):
        sh.assert_claim(sh.Claim(ROSENZWEIG, at="interior", then=sh.stable))
