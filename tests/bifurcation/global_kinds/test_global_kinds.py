import json

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline

import symharvest as sh

# Sandstede's system: at p = √2 the curve y² = x²(1 - x) is a loop of the origin, where the trace is -1.
LOOP = "x' = -x/2 + y + x^2/2 + (p^2 - 2)*x*(2 - 3*x); y' = x - y/2 - 3*x^2/2 + 3*x*y/4 - 2*(p^2 - 2)*y"
# r' = r(p + qr² - r⁴) has a fold of cycles where q² + 4p = 0 and q > 0.
BAUTIN = "x' = -y + x*g; y' = x + y*g; g = p + q*(x^2 + y^2) - (x^2 + y^2)^2"


def of_kind(found, kind):
    return [own for own in found if own.kind == kind]


def test_a_loop_that_is_known_exactly(run):
    done = run("bifurcations", LOOP, "--domain", "real", "--vary", "p=1.38:1.45", "--global", "--json")
    data = json.loads(done.out)
    (loop,) = (point for point in data["points"] if point["kind"] == "homoclinic")
    assert loop["parameters"]["p"]["value"] == pytest.approx(2**0.5, abs=1e-8)
    assert loop["coefficients"]["saddle_quantity"]["value"] == pytest.approx(-1)
    assert (loop["basis"], loop["detail"], data["complete"]) == ("numerical", "with a stable cycle", False)


def test_two_saddles_are_joined_along_an_invariant_line():
    model = sh.Model("x' = 1 - x^2; y' = x*y + (p - 1/3)*(1 - x^2)", domain="real")
    (link,) = of_kind(sh.bifurcations(model, "p=0:1", with_global=True), "heteroclinic")
    assert float(link.parameters["p"]) == pytest.approx(1 / 3, abs=1e-8)
    assert float(link.state["x"]) == pytest.approx(-1)


def test_a_circle_grazes_a_line():
    model = sh.Model("x' = -y + x*g; y' = x + y*g; g = p - x^2 - y^2 - max(x - 1/2, 0)", domain="real")
    (grazing,) = of_kind(sh.bifurcations(model, "p=0.1:0.4", with_global=True), "grazing")
    assert float(grazing.parameters["p"]) == pytest.approx(1 / 4, abs=1e-7)


def test_the_curve_of_folds_leaves_the_bautin_point():
    found = sh.bifurcations(sh.Model(BAUTIN, domain="real"), "p=-0.3:0.1", "q=-0.2:1", with_global=True)
    (curve,) = of_kind(found.curves, "fold of cycles")
    p, q = np.transpose(curve.points)
    assert np.abs(q**2 + 4 * p).max() < 1e-7
    assert {*curve.ends} == {"bautin", "range end"}


def test_the_hu_cao_curve_agrees_with_homcont():
    published = {2.55: 2.046815627, 2.6: 2.090422391, 2.7: 2.173905763, 2.8: 2.255114902, 2.9: 2.335238349}
    model = sh.load("hu-cao").with_values(beta="1/2", gamma="1/2")
    (curve,) = of_kind(sh.bifurcations(model, "alpha=1.9:2.5", "delta=2.4:3", with_global=True).curves, "homoclinic")
    alpha, delta = np.transpose(curve.points)
    assert curve.ends == ("bogdanov-takens", "range end")
    assert curve.points[0] == pytest.approx((2, 2.5)) and curve.points[-1] == pytest.approx((2.414777647, 3), abs=2e-8)
    assert make_interp_spline(delta, alpha, k=7)(list(published)) == pytest.approx(list(published.values()), abs=1e-7)


def test_other_parameters_need_values():
    with pytest.raises(sh.InputError, match="q"):
        sh.bifurcations(sh.Model(BAUTIN, domain="real"), "p=0:1", with_global=True)
