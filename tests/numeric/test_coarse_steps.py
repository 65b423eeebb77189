"""The long steps that shooting takes, against closed forms."""

import math
import pickle

import numpy as np
import pytest

import symharvest as sh
from symharvest.numeric.integration.stepping import Trajectory
from symharvest.numeric.integration.system import System


def followed(text, start, until, direction=1, domain="positive"):
    """The time and state at which a function of the state first becomes positive, and the number of steps."""
    system = System(sh.Model(text, domain=domain), np.array(start))
    with np.errstate(all="ignore"):
        path = Trajectory(system, system.coordinates(np.array(start)), direction, tolerance=1e-11, is_coarse=True)
        assert path.run(5000, lambda: until(system.states(path.points[-1])) > 0)
        path.cut(lambda point: until(system.states(point)))
    return path.times[-1], system.states(path.points[-1]), len(path.times)


@pytest.mark.parametrize(("direction", "level"), [(1, 0.999), (-1, 0.001)])
def test_logistic_growth_takes_its_known_time_in_either_direction(direction, level):
    time, _, steps = followed("x' = x*(1 - x)", [0.5], lambda state: direction * (state[0] - level), direction)
    assert time == pytest.approx(math.log(999), rel=1e-8) and steps < 40


def test_lotka_and_volterra_keep_their_integral():
    _, (x, y), _ = followed("x' = x*(1 - y); y' = y*(x - 1)", [3.0, 1.0], lambda state: 0.5 - state[1])
    assert x - math.log(x) + y - math.log(y) == pytest.approx(4 - math.log(3), rel=1e-9)


def test_a_stiff_orbit_is_handed_to_an_implicit_method():
    time, (_, y), steps = followed("x' = 1; y' = -1000000*(y - x)", [0.0, 0.0], lambda s: s[0] - 10, domain="real")
    assert time == pytest.approx(10) and y == pytest.approx(10 - 1e-6, abs=1e-9) and steps < 500


def test_a_trial_step_may_pass_the_end_of_a_root():
    time, _, _ = followed("x' = -sqrt(x)", [1.0], lambda state: 1e-6 - state[0], domain="real")
    assert time == pytest.approx(2 - 2e-3, rel=1e-8)  # x = (1 - t/2)²


def test_a_system_pickles_after_its_functions_are_compiled():
    system = System(sh.Model("x' = x*(2 - x) - min(x, 1/2)"), point := np.array([1.5]))
    system.piece_at(at := system.coordinates(point), 0.0).rate(at, 0.0)
    copy = pickle.loads(pickle.dumps(system))
    assert copy.piece_at(at, 0.0).rate(at, 0.0)[0] == pytest.approx(0.5 - 1 / 3)  # per head


@pytest.mark.parametrize(("wall", "kinds"), [("-2.47", []), ("-2.474", ["homoclinic"])])
def test_a_loop_that_briefly_leaves_the_region_is_no_loop(wall, kinds):
    """It reaches y = -2.47188, by SciPy's solve_ivp."""
    model = sh.Model("x' = y; y' = -1 + m*y + x^2 + x*y", domain="real", region=[f"y >= {wall}"])
    assert [point.kind for point in sh.bifurcations(model, "m=0.7:0.8", with_global=True)] == kinds
