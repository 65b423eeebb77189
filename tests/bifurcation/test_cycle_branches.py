import pickle

import numpy as np
import pytest
import sympy as sp

from symharvest.bifurcation.cycle_branches import cycle_branches
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.papers.catalogue import built_in_model

ROSENZWEIG = Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(-0.2 + b*x/(1 + 5*x))")


def rings(growth, turn="1"):
    definitions = {"g": growth, "w": turn, "s": "x^2 + y^2"}
    return Model("x' = -w*y + x*g; y' = w*x + y*g", definitions=definitions, domain="real")


def test_from_the_hopf_point_to_the_end_of_the_range_as_in_auto():
    (branch,) = pickle.loads(pickle.dumps(found := cycle_branches(ROSENZWEIG, "b=1.3:2")))
    assert (branch.start.parameters["b"], branch.ending) == (sp.Rational(3, 2), "range end")
    assert branch[-1].parameters["b"] == 2
    assert (branch[-1].period, *branch[-1].multipliers) == pytest.approx((37.172861, 1.174352e-4), rel=1e-6)
    assert "Hopf point b = 3/2" in repr(found)


def test_a_fold_of_cycles_is_located_and_passed():
    (branch,) = cycle_branches(rings("m + 2*s - s^2"), ("m", -2, 1))
    (fold,) = branch.folds
    assert (fold.parameters["m"], fold.extent["x"][1], *fold.multipliers) == pytest.approx((-1, 1, 1), rel=1e-6)
    for cycle in branch:
        s = cycle.extent["x"][1] ** 2
        assert cycle.parameters["m"] == pytest.approx(s * s - 2 * s, abs=1e-6)
        assert cycle.multipliers[0] == pytest.approx(np.exp(8 * np.pi * s * (1 - s)), rel=2e-6, abs=0)


def test_a_branch_between_two_hopf_points_is_followed_once():
    (branch,) = cycle_branches(rings("1 - m^2 - s"), "m")
    assert (branch.start.parameters["m"], branch.end.parameters["m"], branch.ending) == (-1, 1, "hopf")


def test_a_branch_with_no_hopf_point_is_found_from_an_end_and_slows_to_a_halt():
    (branch,) = cycle_branches(rings("1 - s", turn="m - x"), "m=0.5:2")
    assert (branch.start, branch.ending) == (None, "unbounded period")
    for cycle in branch[:15]:
        assert cycle.period == pytest.approx(2 * np.pi / np.sqrt(cycle.parameters["m"] ** 2 - 1), rel=1e-6)


def test_the_lorenz_cycles_end_at_the_homoclinic_explosion():
    lorenz = Model("x' = 10*(y - x); y' = r*x - y - x*z; z' = x*y - 8/3*z", domain="real")
    found = cycle_branches(lorenz, "r=10:30", search_ends=False)
    assert [(b.ending, round(b[-1].parameters["r"], 3)) for b in found] == [("unbounded period", 13.927)] * 2


def test_the_first_period_doubling_of_the_rossler_system():
    rossler = Model("x' = -y - z; y' = x + y/5; z' = 1/5 + z*(x - c)", domain="real")
    doublings = [c.parameters["c"] for branch in cycle_branches(rossler, "c=2.5:3") for c in branch.period_doublings]
    assert doublings == pytest.approx([2.832], abs=1e-3)


def test_a_branch_grows_across_a_threshold():
    model = built_in_model("bohn-rebaza-1").with_values(a=1, b=2, d=0.2, m=5, h=0.1)
    (branch,) = cycle_branches(model, "T=0.3:1")
    assert branch[0].period == pytest.approx(31.0724075, rel=1e-6)
    assert branch[-1].period == pytest.approx(37.172861, rel=1e-6)  # it no longer reaches the threshold


def test_a_branch_goes_on_when_its_cycles_begin_to_slide():
    model = Model("x' = x*(1 - x) - x*y/(1 + 5*x) - if(x > 0.7, h*x, 0); y' = y*(-0.2 + 2*x/(1 + 5*x))")
    (branch,) = cycle_branches(model, "h=0.01:0.5")
    assert (branch[-1].extent["x"][1], *branch[-1].multipliers) == pytest.approx((0.7, 0), rel=1e-6)


def test_a_center_gives_no_cycles():
    (branch,) = cycle_branches(Model("x' = y + m*x; y' = -x - x^3", domain="real"), "m=-1:1", search_ends=False)
    assert (branch.ending, len(branch)) == ("center", 0)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="d has no value"):
        cycle_branches(Model("x' = x*(b - y); y' = y*(x - d)"), "b=1:2")
    with pytest.raises(InputError, match="Give one, as in b=1:2"):
        cycle_branches(Model("x' = b - x; y' = x - y"), "b")
