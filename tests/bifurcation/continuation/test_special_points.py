import math

import pytest

from symharvest.bifurcation.all_kinds import bifurcations
from symharvest.bifurcation.analysis import read_ranges
from symharvest.bifurcation.continuation.special_points import continued_points
from symharvest.bifurcation.exact.elimination import exact_points
from symharvest.derivation.blocks import Step
from symharvest.model.model import Model

CATALYTIC = Model(
    "x' = 5*(1-x-y-s)^2 - 2*x^2 - 10*x*y; y' = q*(1-x-y-s) - 0.1*y - 10*x*y; s' = 0.0675*(1-x-y-s - k*s)",
    values={"k": "0.4"},
)


def table(items):
    rows = [
        (p.kind, *map(float, (*p.parameters.values(), *p.state.values()))) for p in items if not isinstance(p, Step)
    ]
    return sorted(rows, key=lambda row: (row[0], *(round(value, 12) for value in row[1:])))


def check(model, vary, expected):
    """Each expected row is a kind and the leading coordinates."""
    items = list(continued_points(model, read_ranges(model, vary)))
    found = table(items)
    assert [row[0] for row in found] == [row[0] for row in expected]
    for row, wanted in zip(found, expected, strict=True):
        assert row[1 : len(wanted)] == pytest.approx(wanted[1:], rel=1e-10, abs=1e-20)
    return items


@pytest.mark.parametrize(
    ("equations", "vary", "expected"),
    [
        ("x' = p + x - exp(x)", ["p=0:2"], [("saddle-node", 1, 0)]),
        ("x' = p + x - exp(x)", ["p=0:0.99999"], []),
        ("x' = tanh(p*x) - x", ["p=1:2"], [("pitchfork", 1, 0)]),
        ("x' = 1 - x^2 - 4*(p - 3)^2", ["p=0:5"], [("saddle-node", 2.5), ("saddle-node", 3.5)]),
        ("x' = p + 0.000003*x - x^3", ["p=-1:1"], [("saddle-node", -2e-9), ("saddle-node", 2e-9)]),
        ("x' = p*x - x^3 + 0.000002", ["p=-1:1"], [("saddle-node", 3e-4, -0.01)]),
        ("x' = cosh(x - p) - cosh(p/2)", ["p=-1:1"], [("transcritical", 0, 0)]),
        ("x' = p - x^4", ["p=-1:1"], [("degenerate", 0, 0)]),
        ("x' = (1e-8 - (p - 0.4)^2)*x - y - x^3; y' = x", ["p=0:1"], [("hopf", 0.3999), ("hopf", 0.4001)]),
        ("x' = p*sinh(x) + y; y' = x", ["p=-1:1"], []),  # a neutral saddle
        ("x' = a + b*x - sinh(x)", ["a=-1:1", "b=0:2"], [("cusp", 0, 1, 0)]),
        ("x' = y; y' = a + b*x + x^2 - sinh(x)*y", ["a=-1:1", "b=-1:1"], [("bogdanov-takens", 0, 0, 0, 0)]),
        ("x' = g*x - y; y' = x + g*y; g = a + b*r - r^2; r = x^2 + y^2", ["a=-1:1", "b=-1:1"], [("bautin", 0, 0)]),
    ],
)
def test_normal_forms(equations, vary, expected):
    check(Model(equations, domain="real"), vary, expected)


def test_the_pp2_demo_of_auto():
    model = Model("u' = 3*u*(1 - u) - u*v - p*(1 - exp(-5*u)); v' = -v + 3*u*v")
    invasion = 2 / 3 / (1 - math.exp(-5 / 3))
    expected = [
        ("hopf", 0.6715938474788),
        ("saddle-node", 0.8329293222342),
        ("transcritical", 0.6),
        ("transcritical", invasion),
    ]
    (hopf,) = (point for point in check(model, ["p=0.1:1"], expected) if point.kind == "hopf")
    assert float(hopf.coefficients["l1"]) == pytest.approx(-0.7098006065659)


def test_the_catalytic_oscillator_of_matcont():
    hopf, folds = (1.040991569533, 1.051557462458), (1.042048505379, 1.05220028787)
    check(CATALYTIC, ["q=0.5:2"], [*(("hopf", q) for q in hopf), *(("saddle-node", q) for q in folds)])
    expected = [
        ("bautin", 0.8913189807743, 0.232487354203),
        ("bautin", 0.9242550152186, 0.3058792674779),
        ("bogdanov-takens", 1.161198708822, 0.7223390725222),
        ("bogdanov-takens", 1.417627637601, 0.9713975734853),
        ("cusp", 1.006408329678, 0.3559912732087),
    ]
    check(CATALYTIC, ["q=0.5:2", "k=0.1:1.2"], expected)


@pytest.mark.parametrize(
    ("equations", "domain", "vary"),
    [
        ("x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z", "real", "r=0.5:30"),
        ("x' = x*(1 - x) - x*y/(0.2 + x) - min(h, h*x/0.3); y' = y*(x/(0.2 + x) - 0.55)", "positive", "h=0.01:0.4"),
        ("x' = x*(1 - x) - sqrt(x)*y; y' = y*(sqrt(x) - d)", "positive", "d=0.1:2"),
        ("x' = x*(K - x - y); y' = y*(x/(1 + x) - 0.2 - z/(1 + y)); z' = z*(y/(1 + y) - 0.3)", "positive", "K=0.01:50"),
    ],
)
def test_agreement_with_elimination(equations, domain, vary):
    model = Model(equations, domain=domain)
    expected = table(dict.fromkeys(exact_points(model, read_ranges(model, [vary]))))
    assert len(expected) > 1
    check(model, [vary], expected)


@pytest.mark.parametrize("unit", ["1e-8", "1e6"])
def test_the_unit_of_the_states_does_not_matter(unit):
    model = Model(f"x' = x*(1 - x/K) - y*g; y' = y*(g - 0.5); g = 1 - exp(-x/{unit})")
    prey = math.log(2)
    hopf = prey * (2 - prey) / (1 - prey)  # where the prey's nullcline has its maximum
    expected = [("hopf", hopf * float(unit)), ("transcritical", prey * float(unit))]
    check(model, [f"K={unit}/10:10*{unit}"], expected)


def test_a_missing_range_is_chosen_and_reported():
    found = bifurcations(Model("x' = x*log(K/x) - x*y/(1 + x); y' = y*(x/(1 + x) - 0.4)", values={"K": 5}), "K")
    assert [point.kind for point in found] == ["transcritical", "hopf"]
    assert [float(point.parameters["K"]) for point in found] == pytest.approx([2 / 3, 2 / 3 * math.exp(2.5)])
    assert not found.complete
    assert any("needs a range" in note.sentence[0] and 50 in note.sentence for note in found.notes)


def test_a_continuum_is_reported():
    (note,) = check(Model("x' = y*exp(-y) - b*x*y; y' = b*x*y - y*exp(-y)"), ["b=1:2"], [])
    assert "not isolated" in note.sentence[0]
