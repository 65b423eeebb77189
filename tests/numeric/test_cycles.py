import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from symharvest.bifurcation.all_kinds import bifurcations
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.cycles import cycles, cycles_around, equilibrium_states
from symharvest.numeric.fields import lambdify
from symharvest.papers.catalogue import built_in_model

ROSENZWEIG = Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(-0.2 + b*x/(1 + 5*x))")


def rings(growth, more=""):
    """r' = r·growth(s) with s = r², turning at speed 1. The multiplier at a zero s is exp(4π s growth'(s))."""
    return Model(f"x' = -y + x*g; y' = x + y*g{more}", definitions={"g": growth, "s": "x^2 + y^2"}, domain="real")


def test_the_rosenzweig_macarthur_cycle_matches_auto():
    (cycle,) = pickle.loads(pickle.dumps(found := cycles(ROSENZWEIG.with_values(b=2))))
    assert cycle.stable
    assert (cycle.period, *cycle.multipliers) == pytest.approx((37.172861, 1.174352e-4), rel=1e-6)
    assert "may be other cycles" in repr(found)


@pytest.mark.parametrize(
    ("values", "period", "multiplier"),
    [
        ({"b": 2, "d": 0.2, "h": 0.1, "T": 0.3}, 31.0724075, 0.04619655),
        ({"b": 8, "d": 1, "h": 0.01, "T": 0.01}, 15.4672025, 0.2029404),
    ],
)
def test_cycles_across_and_above_a_threshold(values, period, multiplier):
    (cycle,) = cycles(built_in_model("bohn-rebaza-1").with_values(values, a=1, m=5))
    assert (cycle.period, *cycle.multipliers) == pytest.approx((period, multiplier), rel=1e-6)


@pytest.mark.parametrize(
    ("growth", "squares", "slopes"),
    [
        ("-(s - 1)*(s - 4)*(s - 9)/50", [1, 4, 9], [-24 / 50, 15 / 50, -40 / 50]),
        ("-(s - 1)*(s - 1.02)", [1, 1.02], [0.02, -0.02]),
    ],
)
def test_nested_cycles_even_when_close(growth, squares, slopes):
    found = cycles(rings(growth))
    assert [cycle.extent["x"][1] for cycle in found] == pytest.approx(np.sqrt(squares), rel=1e-6)
    expected = np.exp(4 * np.pi * np.multiply(squares, slopes))
    assert [cycle.multipliers[0] for cycle in found] == pytest.approx(expected, rel=1e-6, abs=0)
    assert [cycle.stable for cycle in found] == [slope < 0 for slope in slopes]


@pytest.mark.parametrize(
    "model", [Model("x' = x*(1 - y); y' = y*(x - 1)"), rings("-s/1000"), ROSENZWEIG.with_values(b=1.5)]
)
def test_a_center_or_a_slow_spiral_is_no_limit_cycle(model):
    assert not cycles(model)


def test_a_relaxation_oscillation():
    (cycle,) = cycles_around(Model("x' = y; y' = 100*(1 - x^2)*y - x", domain="real"), [0, 0])
    assert cycle.period == pytest.approx(162.83707, rel=1e-7)  # van der Pol's period for μ = 100


def test_a_cycle_that_hugs_the_axes():
    model = Model("x' = x*(1 - x/30) - x*y/(1 + x); y' = y*(-0.1 + 0.5*x/(1 + x))")
    (cycle,) = cycles_around(model, [0.25, 1.25 * (1 - 0.25 / 30)])
    f, start = lambdify(model), np.log(cycle.points[:, 0])
    lap = solve_ivp(
        lambda t, u: f(t, np.exp(u)) / np.exp(u), (0, cycle.period), start, "DOP853", rtol=1e-11, atol=1e-11
    )
    assert cycle.extent["x"][0] < 1e-80
    assert lap.y[:, -1] == pytest.approx(start, abs=1e-5)


def test_the_multiplier_of_a_discontinuous_field_includes_the_jumps():
    # A damped spiral about (±1, 0) in each half plane: a half turn takes a to 1 + (a + 1)q with q = exp(-π/10).
    model = Model("x' = y - (x - c)/10; y' = -(x - c) - y/10", definitions={"c": "if(y > 0, 1, -1)"}, domain="real")
    (cycle,) = cycles(model)
    assert (cycle.period, *cycle.multipliers) == pytest.approx((2 * np.pi, np.exp(-np.pi / 5)), rel=1e-7)


def test_a_sliding_cycle_has_multiplier_zero():
    # A growing spiral under a lid at y = 1. It leaves the lid at x = 1/10, and on the lid x' = 1 + x/10.
    (cycle,) = cycles(Model("x' = y + x/10; y' = if(y < 1, y/10 - x, -5)", domain="real"))

    def spiral(t):
        return (0.1 + 1j) * np.exp((0.1 - 1j) * t)

    landing = brentq(lambda t: spiral(t).imag - 1, 4, 6.2)
    slide = 10 * np.log(1.01 / (1 + spiral(landing).real / 10))
    assert (cycle.period, *cycle.multipliers) == pytest.approx((landing + slide, 0), rel=1e-7)


def test_a_saddle_cycle_and_tiny_multipliers_in_four_dimensions():
    (cycle,) = cycles(rings("1 - s", "; z' = z/2 + x*y; w' = -9*w + x*z"))
    assert cycle.multipliers == pytest.approx(np.exp(2 * np.pi * np.array([0.5, -2, -9])), rel=1e-6, abs=0)


def test_a_cycle_in_a_face_has_the_invasion_rate_as_a_multiplier():
    model = Model({**ROSENZWEIG.with_values(b=2).equations, "z": "z*(0.01 - z)"}, values={"b": 2})
    on_face = [cycle for cycle in cycles(model) if cycle.extent["z"] == (0, 0)]
    assert [cycle.multipliers for cycle in on_face] == [pytest.approx((np.exp(0.37172861), 1.174352e-4), rel=1e-6)]


def test_the_amplitude_of_a_small_cycle_agrees_with_the_symbolic_l1():
    # z' = (α + iω)z + c₁z|z|² has |z|² = -α/(ω l₁).
    # The state is zq + conjugate with |q| = 1, so its mean square is 2|z|².
    (hopf,) = bifurcations(ROSENZWEIG, "b=1.3:2")
    omega, l1, speed = (float(hopf.coefficients[name]) for name in ("omega", "l1", "transversality"))
    (cycle,) = cycles(ROSENZWEIG.with_values(b="1.50001"))
    mean_square = sum(((high - low) / 2) ** 2 / 2 for low, high in cycle.extent.values())
    assert mean_square == pytest.approx(-2 * speed * 1e-5 / (omega * l1), rel=1e-3)


def test_missing_values_and_a_short_budget_are_reported():
    with pytest.raises(InputError, match=r"b has no value.*--set b=1"):
        cycles(ROSENZWEIG)
    assert "stopped early" in repr(cycles(ROSENZWEIG.with_values(b=2), budget=1e-4))


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("x' = x*(1 - x) - x*y/(x + y); y' = y*(x/(x + y) - 1/2)", [(0.5, 0.5), (1, 0)]),  # the origin is a pole
        ("x' = x^2 - 2; y' = y*(y - x)", [(2**0.5, 0), (2**0.5, 2**0.5)]),
        ("x' = x^6 - 8; y' = y*(y - x)", [(2**0.5, 0), (2**0.5, 2**0.5)]),  # too large for the quick way
    ],
)
def test_a_search_starts_from_the_equilibria_in_the_domain(text, states):
    assert np.allclose(sorted(map(tuple, equilibrium_states(Model(text)))), states)
