import pickle

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symharvest as sh

x, y, z, a, b, d, m = sp.symbols("x y z a b d m")
ROSENZWEIG = sh.Model({x: x * (1 - x) - a * x * y / (1 + m * x), y: y * (-d + b * x / (1 + m * x))})


def table(found):
    return [(*(pytest.approx(float(v), abs=1e-9) for v in e.point), e.type) for e in found]


def test_coexistence_reads_as_a_person_would_write_it():
    found = sh.equilibria(ROSENZWEIG)
    origin, prey, both = found
    assert found.complete and origin.type == "saddle" and prey.type is None
    assert both.exists == sp.Gt(b, d * (m + 1), evaluate=False)
    assert sp.cancel(both.state[x] - d / (b - d * m)) == 0
    assert sp.cancel(both.trace - d * ((m + 1) / b - 2 / (b - d * m))) == 0
    assert sp.cancel(both.det - d * (b - (m + 1) * d) / b) == 0
    assert both.conditions["saddle"] is sp.false
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.long
@pytest.mark.parametrize("name", ["mohdeb", "hu-cao", "bohn-rebaza-2"])
def test_closed_forms_and_their_conditions_agree_with_root_isolation(name):
    model = sh.load(name)
    families = sh.equilibria(model)

    @settings(max_examples=12)
    @given(
        st.tuples(*[st.fractions(sp.Rational(1, 10), 3, max_denominator=10).map(sp.Rational)] * len(model.parameters))
    )
    def compare(numbers):
        values = dict(zip(model.parameters, numbers, strict=True))
        if "T2" in map(str, values):
            values[model.parameter("T2")] += values[model.parameter("T1")]
        present = [f for f in families if f.exists.subs(values)]
        isolated = sh.equilibria(model.with_values(values))
        places = [tuple(pytest.approx(float(v.subs(values)), abs=1e-9) for v in f.point) for f in present]
        assert len(places) == len(isolated)
        for point in isolated:
            family = present[places.index(tuple(map(float, point.point)))]
            if point.type in family.conditions and point.det != 0:
                assert family.conditions[point.type].subs({**values, **point.state})

    compare()


def test_a_cubic_is_given_by_its_polynomial():
    interior = sh.equilibria(sh.load("bag"))[-1]
    assert sp.degree(interior.defined_by[0], x) == 3 and interior.state[x] == x


def test_bistability_in_bags_model():
    values = "r=7/8,k=5,c1=1/512,c2=1,a=1/2,d1=1/32,q1=1/7680,E=1,m=3/2,d2=1,d=1/512,q2=1/1024"
    found = sh.equilibria(sh.load("bag").with_values(dict(pair.split("=") for pair in values.split(","))))
    assert found.complete
    assert table(found)[1:4] == [
        (0.7102378057183, 0.8794381710199, "stable node"),
        (1, 1, "saddle"),
        (1.503056885418, 1.127046090771, "stable node"),
    ]


@pytest.mark.parametrize(
    ("equations", "kind", "order"),
    [
        ("x' = x^2; y' = -y", "saddle-node", None),
        ("x' = x*y; y' = -y - x^2", "stable node", None),
        ("x' = x*y; y' = -y + x^2", "saddle", None),
        ("x' = x^5; y' = y", "unstable node", None),
        ("x' = x^2; y' = y^2", "degenerate", None),
        ("x' = -y - x*(x^2 + y^2); y' = x - y*(x^2 + y^2)", "stable weak focus", 1),
        ("x' = -y + x*(x^2 + y^2)^3; y' = x + y*(x^2 + y^2)^3", "unstable weak focus", 3),
        ("x' = -y + x*(x^2 + y^2)^7; y' = x", "degenerate", None),
        ("x' = y; y' = -x + x^2", "center", None),
        ("x' = -y + x^2*y^2 + x^4; y' = x + x^3*y", "center", None),
        ("x' = -(x + 1)*y; y' = (y + 1)*x", "center", None),
        ("x' = -x; y' = -2y + z; z' = -y - 2z", "stable focus", None),
        ("x' = -y + x*z; y' = x + y*z; z' = -z - x^2 - y^2", "stable weak focus", 1),
    ],
)
def test_the_type_of_the_origin(equations, kind, order):
    origin = next(e for e in sh.equilibria(sh.Model(equations, domain="real")) if not any(e.point))
    assert (origin.type, origin.order) == (kind, order)


def test_what_is_not_an_equilibrium_is_named():
    with_pole = sh.equilibria(ROSENZWEIG.replace(domain="real").with_values(a=1, b=2, d=0.2, m=5))
    assert len(with_pole) == 3 and [p.point for p in with_pole.poles] == [(sp.Rational(-1, 5), 0)]
    threshold = sh.equilibria(sh.Model("x' = if(x < 2, 1 - x, 3/2 - x)"))
    assert [e.point for e in threshold] == [(1,)] and [v.point for v in threshold.virtual] == [(sp.Rational(3, 2),)]
    (border,) = sh.equilibria(sh.Model("x' = if(x < 1, 1 - x, 2 - 2x)"))
    assert (border.type, border.trace) == ("border", None)


def test_a_line_of_equilibria_and_its_end_points_are_not_isolated():
    found = sh.equilibria(sh.Model("x' = x*(1 - x - y); y' = y*(1 - x - y)"))
    assert found[0].type == "unstable node" and {e.type for e in found[1:]} == {"non-isolated"}
    assert (0, 1) in [e.point for e in found]


def test_a_line_that_needs_special_parameters_is_not_dropped():
    found = sh.equilibria(sh.Model("x' = x*(1 - x - a*y); y' = y*(1 - y - b*x)"))
    (line,) = (e for e in found if e.type == "non-isolated")
    assert line.exists.subs({a: 1, b: 1, x: sp.S.Half, y: sp.S.Half}) and not line.exists.subs({a: 2, b: 1})


def test_a_double_root_beside_complex_ones_is_not_lost():
    found = sh.equilibria(sh.Model("x' = (a - 1)^2*(b - 1) - x^2"))
    assert [e.state[x].subs(a, 1) for e in found if e.exists.subs({a: 1, b: sp.S.Half})] == [0]


def test_one_invertible_function_gives_a_closed_form():
    ivlev = sh.equilibria(sh.Model("x' = x*(1 - x) - y*(1 - exp(-a*x)); y' = y*(b*(1 - exp(-a*x)) - d)"))[-1]
    assert float(ivlev.state[x].subs({a: 2, b: 4, d: 1})) == pytest.approx(float(sp.log(sp.Rational(4, 3))) / 2)
    assert not ivlev.defined_by
    assert sh.equilibria(sh.Model("x' = x*(1 - x) - sqrt(x)*y; y' = y*(b*sqrt(x) - d)"))[-1].state[x] == d**2 / b**2


def test_no_smooth_type_is_given_under_a_square_root():
    origin, *_ = sh.equilibria(sh.Model("x' = x*(1 - x) - sqrt(x)*y; y' = y*(b*sqrt(x) - d)"))
    assert (origin.point, origin.type, origin.conditions) == ((0, 0), None, {})
    assert not sh.bifurcations(sh.Model("x' = x*(1 - x) - h - x*sqrt(y); y' = -y"), "h").complete


def test_a_conserved_quantity_is_named():
    assert "I + R + S is conserved" in repr(
        sh.equilibria(sh.Model("S' = -b*S*I + w*R; I' = b*S*I - g*I; R' = g*I - w*R"))
    )


def test_a_food_chain_gets_routh_hurwitz_conditions():
    found = sh.equilibria(sh.Model("x' = x*(1 - x - y); y' = y*(a*x - d - z); z' = z*(y - m)"))
    assert [e.conditions["stable"] for e in found][::3] == [sp.false, sp.true]
    assert sp.expand(found[-1].characteristic[0] - (1 - m)) == 0


def test_a_state_declared_positive_keeps_its_boundary():
    n, r = sp.symbols("n r", positive=True)
    assert [e.state[n] for e in sh.equilibria(sh.Model({n: r * n * (1 - n)}))] == [0, 1]


def test_roots_stay_exact_and_exponentials_are_enclosed():
    exact = sh.equilibria(sh.Model("x' = sqrt(x) - x/2 - 1/4"))
    assert exact.complete and [sp.expand(e.state[x]) for e in exact] == [
        sp.Rational(3, 2) + s * sp.sqrt(2) for s in (-1, 1)
    ]
    enclosed = sh.equilibria(sh.Model("x' = exp(-x) - x", window={"x": (0, 2)}))
    assert not enclosed.complete and enclosed.window[x] == (0, 2)
    assert float(enclosed[0].state[x]) == pytest.approx(float(sp.LambertW(1)))


def test_a_spent_budget_leaves_the_list_incomplete():
    found = sh.equilibria(
        sh.Model("x' = (x + a*y + b)^9 - z^7 + c; y' = (y + d*z)^8 - x^5*e; z' = (x*z + f)^6 - y"), budget=0.2
    )
    assert not found.complete and "stopped early" in repr(found)


def test_bionomic_equilibrium_of_gordon_and_schaefer():
    (point,) = sh.bionomic_equilibria(sh.Model("x' = r*x*(1 - x/K) - q*E*x"), "p*q*E*x - c*E", "E")
    c, p, q, r, capacity = sp.symbols("c p q r K")
    assert point.state[x] == c / (p * q)
    assert sp.cancel(point.state["E"] - r / q * (1 - c / (p * q * capacity))) == 0
