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


ONE, STATE_BOUNDS = sp.S.One, kinds.Trapping(tuple(kinds.Bound(state, sp.S.One, sp.Integer(9)) for state in (x, y)))
LOGISTIC, RISING = "x' = x*(1 - x); y' = y*(1 - y)", kinds.Escape((x,), sp.S.One, sp.S.Half, (ONE, ONE))
ATTRACTOR = kinds.InteriorAttractor(kinds.Permanence(STATE_BOUNDS), kinds.Dulac(1 / (x * y), -1))
CYCLE = kinds.Cycle(kinds.Permanence(kinds.Trapping((kinds.Bound(x + y, sp.Rational(1, 10), ONE),))))
ENRICHED = "x' = x*(1 - x) - x*y/(x + 1/5); y' = y*(x/(x + 1/5) - {})"


@pytest.mark.parametrize(
    ("certificate", "sound", "broken"),
    [
        (kinds.Invariant(x * y > 0), LOGISTIC, "x' = x*(1 - x) - 1/10; y' = y*(1 - y)"),  # outflow on an axis
        (kinds.Invariant(x * y > 0), LOGISTIC, "x' = -sqrt(x); y' = y*(1 - y)"),  # no Lipschitz bound there
        (kinds.Invariant(y <= 1), "x' = -x; y' = if(x > 0, -y, -2*y)", "x' = -sqrt(x); y' = if(x > 0, -y, 1)"),
        (kinds.Invariant(x <= 1), LOGISTIC, "x' = x*(2 - x); y' = y*(1 - y)"),  # outflow on the wall
        (STATE_BOUNDS, "x' = -x; y' = if(x > 0, -y, y)", "x' = -sqrt(x); y' = if(x > 0, -y, y)"),  # a piece on an axis
        (STATE_BOUNDS, LOGISTIC, "x' = x*(1 - x)*(y - 2)/(y - 2); y' = y*(1 - y)"),  # a pole that cancels
        (kinds.Permanence(STATE_BOUNDS), LOGISTIC, "x' = x*(1 - x); y' = y*(1 - x - y)"),  # no invasion
        (kinds.Permanence(STATE_BOUNDS), LOGISTIC, "x' = x*(1 - x) - 1/10; y' = y*(1 - y)"),  # an axis is crossed
        (kinds.Permanence(STATE_BOUNDS), LOGISTIC, "x' = x*(1 - x) - sqrt(x)/10; y' = y*(1 - y)"),
        (kinds.Permanence(STATE_BOUNDS), LOGISTIC, "x' = x; y' = y*(1 - y)"),  # no bound
        (kinds.NoCycles(()), "x' = x*(y - 1); y' = y*(x - 1)", "x' = x*(1 - y); y' = y*(x - 1)"),  # not a saddle
        (kinds.NoCycles(()), "x' = x; y' = y", "x' = x*(1 - y)/r; y' = y*(x - 1)/r; r = (x - 1)^2 + (y - 1)^2"),
        (CYCLE, ENRICHED.format("1/2"), ENRICHED.format("3/4")),  # the equilibrium attracts
        (CYCLE, ENRICHED.format("1/2"), ENRICHED.format("1")),  # the predator dies out
        (ATTRACTOR, LOGISTIC, "x' = x*(2 - x); y' = y*(1 - y)"),  # another point is the equilibrium
        (ATTRACTOR, LOGISTIC, "x' = x*(3 - x - 2*y); y' = y*(3 - 2*x - y)"),  # a saddle
        (kinds.Volterra((ONE, ONE)), LOGISTIC, "x' = x*(1 - x); y' = 0"),  # V is constant on other orbits
        (kinds.Volterra((ONE, ONE)), LOGISTIC, "x' = x*(1 - x)*(y - 2)/(y - 2); y' = y*(1 - y)"),
        (RISING, "x' = x; y' = -y", "x' = x; y' = -1"),  # the orbit leaves the domain
        (RISING, "x' = x; y' = -y", "x' = x*y; y' = -y"),  # the growth fades
        (replace(RISING, region=y >= 1), "x' = x*y; y' = 2 - y", "x' = x*y; y' = -y"),  # the region is left
    ],
)
def test_breaking_one_hypothesis_is_noticed(certificate, sound, broken):
    assert verify(certificate, setting(sh.Model(sound), point=(1, 1)))
    assert not verify(certificate, setting(sh.Model(broken), point=(1, 1)))


@pytest.mark.parametrize("change", [{"region": y < 0}, {"functions": (-x,)}, {"speed": sp.S.Zero}, {"level": x}])
def test_an_escape_needs_a_start_and_a_fixed_speed(change):
    assert not verify(replace(RISING, **change), setting(sh.Model("x' = x; y' = -y")))


@pytest.mark.parametrize(
    "broken",
    [
        "x' = x*(1 - x); y' = y*(x - 1/2 - y)",
        "x' = x*(1 - x - 2*y); y' = y*(1 - 2*x - y)",
        "x' = x*(1 - x); y' = -y + y^2",
    ],
)
def test_a_boundary_attractor_has_no_rival(broken):
    certificate = kinds.BoundaryAttractor(STATE_BOUNDS)
    assert verify(certificate, setting(sh.Model("x' = x*(1 - x); y' = -y"), point=(1, 0)))
    assert not verify(certificate, setting(sh.Model(broken), point=(1, 0)))
