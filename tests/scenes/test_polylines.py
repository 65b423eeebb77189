import numpy as np
import pytest

from symharvest.bifurcation.analysis import read_ranges
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.scenes.polylines import bifurcation_curves, equilibrium_branches


def traced(function, equations, *vary, domain="positive"):
    model = Model(equations, domain=domain)
    return list(function(model, read_ranges(model, vary)))


def test_an_isola_closes_and_its_upper_half_is_stable():
    (branch,) = traced(equilibrium_branches, "x' = 1 - x^2 - (p - 3)^2", "p=0:5", domain="real")
    p, x = branch.parameter, branch.states[:, 0]
    assert x**2 + (p - 3) ** 2 == pytest.approx(1)
    assert (p[0], x[0]) == (p[-1], x[-1])
    assert (p.min(), p.max()) == pytest.approx((2, 4))
    assert (branch.stable == (x > -1e-9)).all()


def test_branches_end_at_the_domain_and_the_range():
    branches = traced(equilibrium_branches, "u' = 3*u*(1 - u) - u*v - p*(1 - exp(-5*u)); v' = -v + 3*u*v", "p=0:1")
    assert len(branches) == 3
    assert min(branch.states.min() for branch in branches) > -1e-7
    assert [branch.parameter.min() for branch in branches] == pytest.approx([0] * 3)
    assert max(branch.parameter.max() for branch in branches) == pytest.approx(1)


def test_a_short_unstable_stretch_has_a_node():
    (branch,) = traced(equilibrium_branches, "x' = (1e-8 - (p - 0.4)^2)*x - y; y' = x", "p=0:1", domain="real")
    assert branch.parameter[~branch.stable] == pytest.approx(0.4, abs=1e-4)
    assert not branch.stable.all()


def test_virtual_equilibria_are_left_out():
    branches = traced(equilibrium_branches, "x' = p - max(x, 2*x - 1)", "p=0.5:2")
    assert len(branches) == 2
    for branch in branches:
        assert branch.states[:, 0] == pytest.approx(np.minimum(branch.parameter, (branch.parameter + 1) / 2))
    assert sum(np.ptp(branch.parameter) for branch in branches) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("equations", "vary", "domain", "expected"),
    [
        (
            "x' = x*(1 - x) - x*y/(a + x); y' = y*(x/(a + x) - d)",
            ["a=0.1:2", "d=0.1:1"],
            "positive",
            {"transcritical": lambda a, d: d * (1 + a) - 1, "hopf": lambda a, d: d * (1 + a) - (1 - a)},
        ),
        (
            "x' = y; y' = a + b*x + x^2 - x*y",
            ["a=-1:1", "b=-1:1"],
            "real",
            {"saddle-node": lambda a, b: b**2 - 4 * a, "hopf": lambda a, b: abs(a) + np.maximum(b, 0)},
        ),
        (
            "x' = tanh(a*y) - x; y' = tanh(b*x) - y",
            ["a=0.5:2", "b=0.5:2"],
            "real",
            {"pitchfork": lambda a, b: a * b - 1},
        ),
        ("x' = a - max(x, 2*x - b)", ["a=1:2", "b=1:3"], "positive", {"border": lambda a, b: a - b}),
    ],
)
def test_curves_follow_their_closed_forms(equations, vary, domain, expected):
    curves = traced(bifurcation_curves, equations, *vary, domain=domain)
    assert sorted(curve.kind for curve in curves) == sorted(expected)
    for curve in curves:
        assert expected[curve.kind](*curve.parameters.T) == pytest.approx(0, abs=1e-7)
        assert np.ptp(curve.parameters, axis=0).max() > 0.7


def test_a_parameter_without_a_value_is_named():
    with pytest.raises(InputError, match="b has no value"):
        traced(equilibrium_branches, "x' = a - b*x", "a=1:2")
