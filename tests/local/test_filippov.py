"""Fields that jump. The expected values are worked out from Filippov's formula."""

import json

import pytest
import sympy as sp

import symharvest as sh
from symharvest.output.figures.canvas import detached_axes

# On y = T, the segment d < x < d + h attracts, and x' = x(1 - T - x) on it.
POLICY = sh.Model("x' = x*(1 - x - y); y' = y*(x - d) - if(y > T, h*y, 0)")
# On y = T, the segment 3/10 < x < 9/10 attracts, and x' = x((1 - x)(x - 1/5) - T) on it.
ALLEE = "x' = x*((1 - x)*(x - 1/5) - y); y' = y*(x - 3/10) - if(y > T, 3*y/5, 0)"
REPELLING = sh.Model("x' = 1 - x; y' = if(y > 0, 1, -1)", domain="real")
CORNER = sh.Model("x' = if(x > 1, -1, 1); y' = if(y > 1, -1, 1)")
ON_SEGMENT = ["d < 1 - T", "1 - T < d + h"]


def test_segments_tangencies_and_pseudo_equilibria(run):
    found = json.loads(run("analyze", ALLEE, "--set", "T=3/25", "--json").out)
    (surface,) = found["sliding"]
    assert (surface["attracting"], surface["repelling"]) == ("x > 3/10 and x < 9/10", "false")
    assert {(own["state"]["x"]["expr"], own["visible"]) for own in surface["tangencies"]} == {
        ("3/10", True),
        ("9/10", False),
    }
    points = {(own["state"]["x"]["expr"], own["stable"]) for own in found["pseudo_equilibria"]}
    assert points == {("2/5", False), ("4/5", True)}


def test_an_orbit_ends_at_the_pseudo_equilibrium_of_a_food_chain():
    model = sh.Model("x' = x*(1 - x - y); y' = y*(x - d - z); z' = z*(y - e) - if(z > T, h*z, 0)")
    (point,) = sh.equilibria(model).pseudo_equilibria
    fixed = model.with_values(d=0.2, e=0.3, h=1, T=0.1)
    state = [float(value.subs(fixed.values)) for value in point.state.values()]
    assert sh.orbit(fixed, [0.5, 0.5, 0.5], 300).points[:, -1] == pytest.approx(state, abs=1e-5)
    assert point.stable is sp.true


def test_a_corner_keeps_the_list_from_being_called_complete():
    assert "where switching surfaces meet" in str(sh.equilibria(CORNER))


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        (POLICY, {"at": "sliding", "then": "x == 1 - T and stable"}, "proved"),
        (POLICY, {"at": "sliding", "given": "T > 1 - d", "then": "stable"}, "vacuous"),
        (POLICY, {"at": "sliding", "then": "globally_stable"}, "proved"),
        (POLICY, {"at": ["1 - T", "T"], "given": ON_SEGMENT, "then": "stable"}, "proved"),
        (POLICY, {"at": ["1 - T", "T"], "then": "stable"}, "refuted"),
        (POLICY, {"then": f"count(sliding) == 1 iff ({' and '.join(ON_SEGMENT)})"}, "proved"),
        (POLICY, {"given": "d < 1", "then": "permanent and bounded"}, "proved"),
        (POLICY, {"given": "d + h >= 1", "then": "invariant(x <= 1 and y <= 2*T)"}, "proved"),
        (sh.Model(ALLEE), {"at": ["4/5", "3/25"], "set": {"T": "3/25"}, "then": "globally_stable"}, "refuted"),
        (REPELLING, {"at": "sliding", "then": "saddle and x == 1"}, "proved"),
        (REPELLING, {"at": [1, 0], "then": "globally_stable"}, "refuted"),
    ],
)
def test_claims(model, claim, verdict):
    found = sh.check(sh.Claim(model, **claim))
    assert (found.verdict, found.basis) == (verdict, "exact")


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        (CORNER, {"then": "count(sliding) == 0"}),
        # Inside the parabola x' = y - 1 and y' = 1, so an orbit from below y = 1 reaches x = 0 there.
        (sh.Model("x' = if(x > (y - 1)^2/4, y - 1, 0); y' = 1"), {"then": "invariant(x > 0)"}),
    ],
)
def test_what_a_jump_must_not_prove(model, claim):
    assert not sh.check(sh.Claim(model, **claim), budget=10, proofs=False)


def test_a_word_that_needs_a_jacobian_is_refused():
    with pytest.raises(sh.InputError, match="no meaning at a pseudo-equilibrium"):
        sh.Claim(POLICY, at="sliding", then="trace < 0")


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (ALLEE, {("3/10", "non-smooth fold"), ("9/10", "persistence"), ("3/5", "of pseudo-equilibria")}),
        ("x' = x*(1 - x) - min(3*x/4, T)", {("1/4", "non-smooth fold"), ("1/2", "")}),
        ("x' = x*(1 - x) - min(x/4, T)", {("3/4", "persistence")}),
    ],
)
def test_boundary_bifurcations(equations, expected):
    found = {(str(point.state["x"]), point.detail) for point in sh.bifurcations(sh.Model(equations), "T")}
    assert found == expected


def test_a_portrait_draws_the_segment():
    ax = sh.phase_portrait(POLICY.with_values(d=0.25, h=0.5, T=0.5), ax=detached_axes())
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    ends = lines["sliding segment"][:, 0]
    assert (ends.min(), ends.max()) == pytest.approx((0.25, 0.75), abs=0.01)
    assert lines["stable pseudo-equilibrium"].tolist() == [[0.5, 0.5]]


def test_a_hopf_point_of_the_sliding_flow_keeps_the_list_incomplete():
    model = sh.Model("x' = p*x - z - x^3; z' = x; y' = if(y > 0, -1, 1)", domain="real")
    assert not sh.bifurcations(model, "p").complete


def test_a_point_of_rest_outside_the_domain_is_not_denied():
    model = sh.Model("x' = 1 - x; y' = if(y > -1, -1, 1)")
    assert sh.check(sh.Claim(model, at=[1, -1], then="stable")).verdict != "refuted"
