from dataclasses import replace

import pytest
import sympy as sp

import symharvest as sh
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.dynamics.checker import certificates as kinds
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import verify
from symharvest.model.assumptions import allowed_parameters

x, y, a, b, d, m, cap = sp.symbols("x y a b d m cap")
ROSENZWEIG = sh.Model({x: x * (1 - x) - a * x * y / (1 + m * x), y: y * (-d + b * x / (1 + m * x))})
BOUND = kinds.Bound(x + a * y / b, d, (1 + d) ** 2 / 4)
TRAPPING = kinds.Trapping((BOUND,))
DULAC = kinds.Dulac((1 + m * x) / (x * y), -1)


def setting(model, condition=sp.true, point=None):
    equilibrium = point and dict(zip(model.variables, map(to_ratio, point), strict=True))
    return Setting(model, allowed_parameters(model) & to_formula(condition).surely(), equilibrium)


@pytest.mark.parametrize(
    "change",
    [
        {"ceiling": (1 + d) ** 2 / 5},
        {"decay": 2 * d},
        {"decay": -d},
        {"decay": sp.S.Zero},
        {"function": x + 2 * a * y / b},
        {"function": x},
        {"function": x - y},
        {"ceiling": 2 * x + 9 * d * x},
        {"caps": ((y, cap),)},
    ],
)
def test_a_tampered_bound_is_rejected(change):
    assert verify(TRAPPING, setting(ROSENZWEIG))
    assert not verify(kinds.Trapping((replace(BOUND, **change),)), setting(ROSENZWEIG))


@pytest.mark.parametrize(
    "change",
    [
        {"sign": 1},
        {"sign": 0},
        {"function": 1 / (x * y)},
        {"function": sp.S.Zero},
        {"function": DULAC.function * (x - 1)},
    ],
)
def test_a_tampered_dulac_function_is_rejected(change):
    assert verify(DULAC, setting(ROSENZWEIG, m <= 1))
    assert not verify(replace(DULAC, **change), setting(ROSENZWEIG, m <= 1))


def test_a_certificate_does_not_carry_over_to_other_parameters():
    assert not verify(DULAC, setting(ROSENZWEIG, m <= sp.Rational(1001, 1000)))
    assert verify(kinds.Permanence(TRAPPING), setting(ROSENZWEIG, b > (m + 1) * d))
    assert not verify(kinds.Permanence(TRAPPING), setting(ROSENZWEIG, b >= (m + 1) * d))
    assert not verify(kinds.Cycle(kinds.Permanence(TRAPPING)), setting(ROSENZWEIG, b > (m + 1) * d))
    assert not verify(kinds.NoCycles(()), setting(ROSENZWEIG))
    assert not verify(kinds.BoundaryAttractor(TRAPPING), setting(ROSENZWEIG, point=(1, 0)))


@pytest.mark.parametrize(
    ("equations", "is_permanent"),
    [
        ("x' = x*(1 - x - y/2); y' = y*(1 - y/x)", True),
        ("x' = x*(1 - x - y/2); y' = y*(1 - y - x)", False),  # y dies out, though only slowly
        ("x' = x*(1 - x - 2*y); y' = y*(1 - y)", False),
        ("x' = x*(1 - x); y' = y^2*(1 - x - y)", False),
        ("x' = x*(1 - x) - 1/10; y' = y*(1 - y/x)", False),  # orbits leave through the axis
        ("x' = x*(1 - x) - 3*x*y/(x + y); y' = y*(1 - y)", False),
        ("x' = x*(1 - x) - sqrt(x)/10; y' = y*(1 - y)", False),
    ],
)
def test_floors_need_growth_all_along_each_axis(equations, is_permanent):
    second = kinds.Bound(y, sp.S.One, cap, ((x, cap),)) if "y/x" in equations else kinds.Bound(y, sp.S.One, sp.S.One)
    chosen, box = setting(sh.Model(equations)), kinds.Trapping((kinds.Bound(x, sp.S.One, sp.S.One), second))
    assert verify(box, chosen)
    assert bool(verify(kinds.Floors(box), chosen)) == is_permanent


@pytest.mark.parametrize("minorant", [1 - x, 1 - a - x / 2, -x, 1 - x - a * y / (x + y), (1 - a - x) / (1 + y)])
def test_a_tampered_minorant_is_rejected(minorant):
    chosen = setting(sh.Model("x' = x*(1 - x) - a*x*y/(x + y); y' = y*(1 - y)"), a < 1)
    box = kinds.Trapping(tuple(kinds.Bound(state, sp.S.One, sp.S.One) for state in (x, y)))
    assert verify(kinds.Floors(box, ((x, 1 - a - x),)), chosen)
    assert not verify(kinds.Floors(box, ((x, minorant),)), chosen)


CIRCLE = "x' = x - y - x*(x^2 + y^2); y' = x + y - y*(x^2 + y^2)"


@pytest.mark.parametrize(
    ("equations", "certificate"),
    [
        (CIRCLE, kinds.Dulac(sp.S.One, -1, x**2 + y**2 > sp.Rational(3, 4))),  # an annulus
        (CIRCLE, kinds.Dulac(1 / (x**2 + y**2), -1)),  # a pole inside the cycle
        (CIRCLE, kinds.Cells((x,), (kinds.NoCycles((), x > 0), kinds.NoCycles((), x < 0)))),  # an axis that is crossed
        ("x' = y; y' = -x", kinds.Dulac(sp.S.One, -1)),  # no divergence at all
        ("x' = y; y' = -x - y + if(y > 0, 1, -1)", kinds.Dulac(sp.S.One, -1)),  # a jump that feeds a cycle
        ("x' = -y; y' = x; z' = -z", kinds.Dulac(sp.S.One, -1)),  # not planar
        ("x' = y; y' = -x", kinds.Volterra((sp.S.One, sp.S.One))),  # constant along closed orbits
        ("x' = x; y' = y", kinds.Volterra((-sp.S.One, -sp.S.One))),
        ("x' = -x; y' = x + y", kinds.Volterra((sp.S.One, sp.S.Zero))),  # a follower that grows
        ("x' = -x; y' = -y + x*y^2", kinds.Volterra((sp.S.One, sp.S.Zero))),  # or blows up
        ("x' = 1; y' = 0", kinds.Invariant(x**2 + y**2 <= 0)),  # a wall with no gradient
        ("x' = sqrt(abs(x)); y' = 0", kinds.Invariant(x <= 0)),  # orbits that are not unique
    ],
)
def test_each_hypothesis_of_the_theorems_is_needed(equations, certificate):
    model = sh.Model(equations, domain="real")
    assert not verify(certificate, setting(model, point=(0,) * len(model.variables)))
