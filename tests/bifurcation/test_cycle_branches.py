import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from symharvest.bifurcation import cycle_branches as cycle_branches_module
from symharvest.bifurcation.cycle_branches import cycle_branches
from symharvest.bifurcation.cycle_changes import unlocated_changes
from symharvest.derivation.plain import render
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycle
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
    assert not found.notes and not any(branch.folds for branch in found)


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


def test_a_fold_is_listed_when_the_slope_turns_in_another_step_than_the_multiplier(monkeypatch):
    """As on a nearly vertical branch, where the slope is noise."""
    exact = cycle_branches_module.special_stations

    def blurred(branch, first, last, *cycles):
        last = replace(last, tangent=replace(last.tangent, parameter=first.tangent.parameter))
        return exact(branch, first, last, *cycles)

    monkeypatch.setattr(cycle_branches_module, "special_stations", blurred)
    found = cycle_branches(rings("m + 2*s - s^2"), ("m", -2, 1), search_ends=False)
    assert [fold.parameters["m"] for fold in found[0].folds] == pytest.approx([-1]) and not found.notes


@pytest.mark.parametrize("ends", ["S=10:12", "S=9.5:20"])
def test_the_fold_in_a_canard_explosion(ends):
    model = Model("u' = 0.01 + 2*(S*u)^3/((S*u)^3 + (9*A)^3 + 20^3) - u/20; A' = (u - A)/200")
    found = cycle_branches(model, ends, search_ends=False, budget=120)
    assert [fold.parameters["S"] for fold in found[0].folds] == pytest.approx([10.98767], abs=1e-5)  # by SciPy orbits
    assert not found.notes


@pytest.mark.needs_fork
def test_a_fold_that_cannot_be_located_gets_a_note(monkeypatch):
    monkeypatch.setattr(cycle_branches_module, "special_stations", lambda *_: [])
    found = cycle_branches(rings("m + 2*s - s^2"), ("m", -2, 1), search_ends=False)
    assert len(found.notes) == 1 and "at a fold or a crossing with another branch that was not located" in repr(found)


@pytest.mark.parametrize(
    ("across", "words"),
    [
        ("u' = (m - 1)*u - 0.3*v; v' = 0.3*u + (m - 1)*v", "a torus bifurcation"),
        ("u' = (m - 1)*u - u^3", "a crossing with another branch"),
    ],
)
def test_other_changes_of_stability_get_a_note_and_are_no_folds(across, words):
    plane = "x' = -y + x*(m - s); y' = x + y*(m - s); s = x^2 + y^2"
    found = cycle_branches(Model(f"{plane}; {across}", domain="real"), "m=-1:2", search_ends=False)
    note = render([next(note for note in found.notes if "On branch 1" in render([note]))])
    low, high = map(float, re.findall(r"m ≈ ([\d.]+)", note))
    assert words in note and low < 1 < high and not found[0].folds


@pytest.mark.parametrize(("values", "count"), [([1, 2, 3, 2.5], 1), ([1, 2, 2 - 1e-9, 2, 3], 0), ([3, 1, 2, 0], 2)])
def test_a_turn_with_no_change_of_stability_gets_a_note(values, count):
    cycles = [Cycle(1.0, {}, (0.5,), np.empty(0), np.empty(0), {sp.Symbol("m"): value}) for value in values]
    assert len(list(unlocated_changes(cycles, [], []))) == count
