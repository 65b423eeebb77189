import pytest

from symharvest.model.model import Model
from symharvest.numeric.separatrices import separatrices
from symharvest.papers.catalogue import built_in_model


def test_the_prey_only_saddle_connects_to_the_cycle():
    model = built_in_model("bohn-rebaza-1").with_values(a=1, b=2, d=0.2, m=5, h=0.1, T=0.3)
    (leaving,) = [s for s in separatrices(model) if s.manifold == "unstable" and s.saddle[0] > 0]
    assert (leaving.orbit.ending, leaving.end.period) == ("cycle", pytest.approx(31.0724075))


def test_homoclinic_loops_keep_their_energy_and_return():
    found = separatrices(Model("x' = y; y' = x - x^3", domain="real"))
    assert [s.end for s in found] == [(0, 0)] * 4
    for x, y in (s.orbit.points for s in found):
        assert y**2 - x**2 + x**4 / 2 == pytest.approx(0, abs=1e-8)


def test_the_basins_of_two_competitors():
    found = separatrices(Model("x' = x*(1 - x - 2*y); y' = y*(1 - y - 3*x)", window={"x": [0, 2], "y": [0, 2]}))
    ends = {(s.manifold, s.end) for s in found}
    assert ends == {("unstable", (1, 0)), ("unstable", (0, 1)), ("stable", (0, 0)), ("stable", None)}
    assert max(s.orbit.points.max() for s in found) == pytest.approx(2)
    assert "left the window" in repr(found)


def test_passing_very_near_a_saddle_is_not_ending_there():
    found = separatrices(Model("x' = x*(1 - x/30) - x*y/(1 + x); y' = y*(-0.1 + 0.5*x/(1 + x))"))
    assert [s.orbit.ending for s in found if s.saddle == (30, 0) and s.manifold == "unstable"] == ["cycle"]


def test_the_lorenz_origin_has_a_curve_and_a_surface():
    found = separatrices(Model("x' = 10*(y - x); y' = 7*x - y - x*z; z' = x*y - 8/3*z", domain="real"))
    assert sorted(s.end for s in found if s.manifold == "unstable") == [(-4, -4, 6), (4, 4, 6)]
    assert sum(s.manifold == "stable" for s in found) > 2
