import pickle

import numpy as np
import pytest

from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.numeric.orbits import orbit


def real(equations):
    return Model(equations, domain="real")


@pytest.mark.parametrize("times", [np.linspace(0, 8, 9), -np.linspace(1, 8, 8)])
def test_the_logistic_curve_at_given_times(times):
    found = pickle.loads(pickle.dumps(orbit(Model("x' = x*(1 - x)"), {"x": "1/2"}, times)))
    assert found.ending == "time"
    assert found.times.tolist() == times.tolist()
    assert found["x"] == pytest.approx(1 / (1 + np.exp(-times)), rel=1e-7)


def test_a_rare_population_keeps_its_digits_and_an_absent_one_stays_absent():
    found = orbit(Model("x' = -(1 - exp(-x)); y' = y*(5 - y)"), [1, 0], 200)
    assert found["x"][-1] == pytest.approx((np.e - 1) * np.exp(-200), rel=1e-6, abs=0)
    assert not found["y"].any()


def test_a_stiff_orbit_takes_few_steps():
    found = orbit(real("x' = -1000000*(x - y); y' = -y"), [0, 1], 3)
    assert found["x"][-1] == pytest.approx(np.exp(-3) / (1 - 1e-6), rel=1e-7)
    assert len(found.times) < 2000


@pytest.mark.parametrize(
    ("model", "start", "ending", "time"),
    [
        (Model("x' = x^2"), [1], "blow-up", 1),
        (Model("x' = -x - 1"), [1], "left the domain", np.log(2)),
        (real("x' = -1/x"), [1], "undefined", 0.5),
        (real("x' = if(x > 0, -1, 1); y' = if(y > 0, -1, 1)"), [1, 2], "chattering", 2),
        # Each half turn is shorter by a factor of √3, so the switches pile up at a finite time.
        (real("x' = y; y' = if(x > 0, -2, 2) + if(y > 0, -1, 1)"), [1, 0], "chattering", 4 * 2**0.5 / (3 - 3**0.5)),
    ],
)
def test_an_orbit_says_why_and_when_it_ends(model, start, ending, time):
    found = orbit(model, start, 10)
    assert (found.ending, found.times[-1]) == (ending, pytest.approx(time, rel=1e-4))
    assert "there" in repr(found)


def test_a_crossing_is_located():
    found = orbit(real("x' = if(x < 1, 1, 3*x)"), [0], 2)
    assert found.crossings == pytest.approx([1])
    assert found["x"][-1] == pytest.approx(np.exp(3), rel=1e-7)


def test_an_orbit_slides_until_one_field_turns_away():
    found = orbit(real("x' = 1; y' = if(y > 0, -1, 3 - x)"), [0, 1], 5)
    assert found.sliding == (pytest.approx((1, 3)),)
    assert found.points[:, -1] == pytest.approx([5, -2])


@pytest.mark.parametrize(
    ("values", "start", "time", "message"),
    [
        ({}, [1], 1, "r has no value"),
        ({"r": 1}, [-1], 1, "negative"),
        ({"r": 1}, [1, 2], 1, "one value for each"),
        ({"r": 1}, [1], 0, "the time is"),
        ({"r": 1}, [1], [0, 2, 1], "the time is"),
    ],
)
def test_bad_input_is_named(values, start, time, message):
    with pytest.raises(InputError, match=message):
        orbit(Model("x' = r*x", values=values), start, time)
