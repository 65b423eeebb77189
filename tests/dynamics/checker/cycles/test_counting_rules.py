"""Each certificate on cycles is accepted in a known case, and rejected when one hypothesis is broken."""

import json
import math
from dataclasses import replace

import pytest
import sympy as sp

import symharvest as sh
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import ANY_SIGN
from symharvest.dynamics.checker.cycles.counting_certificates import Enclosed, FewCycles, Lienard, Oscillator, Passage
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import verify
from symharvest.model.assumptions import allowed_parameters

x, y = sp.symbols("x y")


def circles(growth):
    """r' = r·growth, with s = r²."""
    return sh.Model(f"x' = -y + x*({growth}); y' = x + y*({growth}); s = x^2 + y^2", domain="real")


def accepts(model, certificate):
    origin = dict.fromkeys(model.variables, to_ratio(0))
    return verify(certificate, Setting(model, allowed_parameters(model), origin)) is not None


def lienard(damping, force="x"):
    return sh.Model(f"x' = y; y' = -({damping})*y - ({force})", domain="real")


@pytest.mark.parametrize(
    ("model", "is_valid"),
    [
        (lienard("x^2 - 1"), True),
        (lienard("1 - x^2"), False),
        (lienard("-(5*x^4 - 15*x^2 + 2)/10"), False),  # it has two cycles
        (lienard("x^2 - 1", "x - x^3"), False),
        (lienard("x^2 - 1 + y^2"), False),
    ],
)
def test_zhang_s_theorem(model, is_valid):
    certificate = FewCycles((((ANY_SIGN, Lienard(x, 1, is_separable=False)),),), is_own=True)
    assert accepts(model, certificate) == is_valid
    assert not accepts(model, replace(certificate, none_stable=True))


@pytest.mark.parametrize(
    ("model", "exists", "attracts"),
    [
        (lienard("x^2 - 1"), True, True),
        (lienard("1 - x^2"), True, False),
        (lienard("x^2 + 1"), False, False),
        (lienard("x - 1"), False, False),
        (lienard("x^2 - 1", "x^3 - x"), False, False),
        (lienard("x^2 - 1", "-x"), False, False),
    ],
)
def test_dragilev_s_theorem(model, exists, attracts):
    assert [accepts(model, Oscillator(x, is_stable)) for is_stable in (False, True)] == [exists, attracts]


UNIT = Passage((1.0, 0.0), 1, 1e-6, 2 * math.pi)


@pytest.mark.parametrize(
    ("growth", "certificate", "is_valid"),
    [
        ("(1 - s)/4", Enclosed((UNIT,), are_stable=True), True),
        ("(s - 1)/4", Enclosed((replace(UNIT, time=-UNIT.time),)), True),
        ("(s - 1)/4", Enclosed((replace(UNIT, time=-UNIT.time),), are_stable=True), False),
        ("(1 - s)/4", Enclosed((replace(UNIT, point=(1.001, 0.0)),)), False),
        ("(1 - s)/4", Enclosed((UNIT, replace(UNIT, point=(-1.0, 0.0)))), False),  # the same circle twice
        ("(1 - s)/4", Enclosed((UNIT,), region=y < sp.Rational(99, 100)), False),
        ("(1 - s)/4", Enclosed((replace(UNIT, axis=-1),)), False),
        ("(1 - s)/4", Enclosed((replace(UNIT, time=0.0, width=0.0),)), False),
        ("-1/100", Enclosed((UNIT,)), False),
    ],
)
def test_enclosures_of_circles(growth, certificate, is_valid):
    assert accepts(circles(growth), certificate) == is_valid


def test_nested_circles_are_marked_as_proved(run):
    equations = "x' = -y + x*g; y' = x + y*g; g = (x^2 + y^2 - 1)*(4 - x^2 - y^2)/20"
    found = json.loads(run("cycles", equations, "--domain", "real", "--prove", "--json").out)["cycles"]
    seen = sorted((round(own["extent"]["x"][1], 5), own["stable"], own["proved"]) for own in found)
    assert seen == [(1, False, True), (2, True, True)]


GAUSE = sh.Model("x' = x*(1 - x) - x*y/(1 + m*x); y' = y*(b*x/(1 + m*x) - d)")
NESTED = circles("(s - 1)*(4 - s)/20")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (sh.Claim(GAUSE, at="interior", given="unstable", then="count(stable_cycles) == 1"), "proved"),
        (sh.Claim(lienard("a*(x^2 - 1)"), given="a != 0", then="count(cycles) == 1"), "proved"),
        (sh.Claim(lienard("a*(x^2 - 1)"), then="count(cycles) < 3/2"), "refuted"),  # a center at a = 0
        (sh.Claim(NESTED, then="count(cycles) >= 2"), "proved"),
        (sh.Claim(NESTED, then="no_cycles"), "refuted"),
    ],
)
def test_counts(claim, verdict):
    found = sh.check(claim, proofs=False)
    assert (found.verdict, found.basis) == (verdict, "exact")


@pytest.mark.parametrize(
    ("model", "is_counted"),
    [
        (circles("(1 - s)/4").replace(region=["y <= 2"]), True),
        (circles("(1 - s)/4").replace(region=["y <= 1/2"]), False),
        (circles("(1 - s)/4").replace(region=["2*x != 1"]), False),
        (circles("(1 - s)*(x - 2)/(4*(x - 2))"), True),
        (circles("(1 - s)*(2*x - 1)/(4*(2*x - 1))"), False),
    ],
)
def test_the_unit_circle_does_not_count_if_it_leaves_the_region_or_crosses_a_pole(model, is_counted):
    verdict = sh.check(sh.Claim(model, then="count(stable_cycles) >= 1"), proofs=False).verdict
    assert (verdict in ("proved", "supported")) == is_counted


def test_a_search_gives_no_upper_bound():
    assert not sh.check(sh.Claim(NESTED, then="count(cycles) <= 2"), budget=3, proofs=False)


@pytest.mark.parametrize(("digits", "verdict"), [("0.33333", "proved"), ("0.33335", "refuted")])
def test_the_digits_of_a_connection(digits, verdict):
    model = sh.Model("x' = 1 - x^2; y' = x*y + (p - 1/3)*(1 - x^2)", domain="real")
    assert sh.check(sh.Claim(model, given=f"p ~= {digits}", then="heteroclinic(p)", exists=True)).verdict == verdict


def joined_where_zero(gap):
    return sh.Model(f"x' = 1 - x^2; y' = x*y + ({gap})*(1 - x^2)", domain="real")


@pytest.mark.parametrize(
    ("model", "given", "then"),
    [
        (joined_where_zero("100*(p - 1)^2*(p - 1.0005)"), "p ~= 1.0000", "heteroclinic(p)"),  # the gap touches zero
        (joined_where_zero("p - 1"), "p == 1 or 1.0002 < p < 1.0004", "heteroclinic(p)"),
        # At p = 0 the level y²/2 - x⁴/4 + x⁵/5 = 0 is a loop at a nilpotent saddle.
        (sh.Model("x' = y; y' = x^3 - x^4 + p*y", domain="real", real=["p"]), "p > -1", "homoclinic(p)"),
    ],
)
def test_a_connection_that_shooting_misses_is_not_denied(model, given, then):
    assert sh.check(sh.Claim(model, given=given, then=then, exists=True), budget=20).verdict != "refuted"


@pytest.mark.parametrize("lift", ["0", "1e-11"])
def test_a_double_cycle_or_its_ghost_is_not_listed_as_stable(lift):
    assert not sh.cycles(circles(f"10*((s - 1)^2 + {lift})"))


def test_a_count_inside_a_conditional_is_refused():
    with pytest.raises(sh.InputError, match="compared with a number"):
        sh.check(sh.Claim(NESTED, then="count(cycles) + if(count(cycles) > 0, 5, 0) <= 2"))
