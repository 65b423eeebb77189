"""Totals, poles, and models that elimination alone does not finish."""

import json

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symharvest as sh
from symharvest.local.finding.approximate import verified_zeros
from symharvest.local.finding.faces import WHOLE, parts
from symharvest.local.finding.fallback import on_part

SIRS = "S' = w R - b S I; I' = b S I - g I; R' = g I - w R"
ENZYME = "S' = -a E S + b C; E' = -a E S + (b + k) C; C' = a E S - (b + k) C; P' = k C"
RATIO = "x' = x (1 - x) - s x y/(x + y); y' = y (f x/(x + y) - d)"


def test_every_total_is_found_with_positive_coefficients():
    model = sh.Model(ENZYME)
    assert set(sh.equilibria(model).conserved) == {model.own("E + C"), model.own("S + C + P")}
    assert sh.with_totals(model).variables == tuple(sp.symbols("S C"))


def test_the_reduced_model_has_the_textbook_endemic_state(run):
    found = json.loads(run("analyze", SIRS, "--totals", "--set", "N=10,b=1,g=2,w=3", "--json").out)
    assert [[q["expr"] for q in point["state"].values()] for point in found["equilibria"]] == [
        ["2", "24/5"],
        ["10", "0"],
    ]
    assert "no linear combination" in run("analyze", "x' = -x; y' = 2 - y", "--totals").err


def test_a_family_has_its_threshold():
    model = sh.Model("S' = -b S I; I' = b S I - g I; R' = g I")
    (family,) = sh.equilibria(model)
    assert family.conditions["transversally stable"].canonical == sp.Lt(model.own("S b"), model.own("g")).canonical


@pytest.mark.parametrize(("s", "f", "d"), [(3, 1, 0.5), (4, 3, 1), (0.5, 3, 1), (3, 2.25, 1)])
def test_orbits_near_a_pole_follow_its_sectors(s, f, d):
    """Along a sector, the angle of a tiny orbit settles on the ray: forward in time if it arrives, else backward."""
    (pole,) = sh.equilibria(sh.Model(RATIO, values={"s": s, "f": f, "d": d})).poles

    def per_head(_, logs):
        share = 1 / (1 + np.exp(np.clip(logs[1] - logs[0], -500, 500)))
        return [1 - s * (1 - share), f * share - d]

    assert any(name.startswith("sector") for ray in pole.directions for name in ray.conditions) or s < 1
    for ray in pole.directions:
        (fate,), angle = ray.conditions, np.arctan2(*map(float, ray.direction[::-1]))
        start = np.clip(angle + 0.01, 0.01, np.pi / 2 - 0.01)
        end = solve_ivp(per_head, (0, 30 if "arrives" in fate else -30), np.log([np.cos(start), np.sin(start)])).y[
            :, -1
        ]
        assert (abs(np.arctan(np.exp(end[1] - end[0])) - angle) < 0.005) == fate.startswith("sector")
        assert max(end) < 0 or not fate.startswith("sector")


@pytest.mark.parametrize(("term", "is_listed"), [("z/(y + z)", True), ("z/(y - z)", False), ("1/(y + z)", False)])
def test_a_ratio_among_absent_species_leaves_an_equilibrium_only_if_it_is_bounded(term, is_listed):
    found = sh.equilibria(sh.Model(f"x' = x (1 - x); y' = -y (1 + {term}); z' = -z"))
    assert (sp.Tuple(1, 0, 0) in [point.point for point in found]) == is_listed


def test_the_faces_together_give_each_equilibrium_once():
    model = sh.Model("x' = x (3 - 2 x - y - z); y' = y (3 - x - 2 y - z); z' = z (3 - x - y - 2 z)")
    by_faces = [finding.content.point for part in parts(model.pieces[0]) for finding in on_part(model, part)]
    assert len(by_faces) == 8 and set(by_faces) == {finding.content.point for finding in on_part(model, WHOLE)}
    numerical = {tuple(round(float(v), 9) for v in point.values()) for point in verified_zeros(model, model.pieces[0])}
    assert numerical == {tuple(map(float, point)) for point in by_faces}


def test_a_search_that_runs_out_still_lists_verified_roots():
    rates = {f"x{i}": f"1 - x{i}^5 - x{i}*x{(i + 1) % 6}^2/{i + 2} + x{(i + 2) % 6}^3/{i + 9}" for i in range(6)}
    model = sh.Model(rates)
    found = sh.equilibria(model, budget=6)
    rest = solve_ivp(sh.lambdify(model), (0, 50), np.ones(6), rtol=1e-10, atol=1e-12).y[:, -1]
    assert not found.complete
    assert any(np.allclose([float(v) for v in point.point], rest) for point in found)


def test_a_force_of_infection_is_the_last_unknown():
    model = sh.Model("S' = 1 - lam S - S; I' = lam S - 2 I; lam = b I^3/(S^2 + I)")
    endemic = next(point for point in sh.equilibria(model) if point.defined_by)
    lam, b = sp.symbols("lam b")
    (polynomial,) = endemic.defined_by
    root = max(sp.real_roots(polynomial.subs(b, 30)))
    state = {v: value.subs({b: 30, lam: root.evalf(30)}) for v, value in endemic.state.items()}
    assert all(abs(rate.subs(b, 30).subs(state)) < 1e-20 for rate in model.equations.values())
