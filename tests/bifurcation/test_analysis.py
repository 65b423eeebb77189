import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import fsolve

import symharvest as sh
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.bifurcation.exact.point_kinds import describe_point
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint

x, y, z, u, v, p, q = sp.symbols("x y z u v p q")
a, b, d, m, alpha, beta, gamma, delta = sp.symbols("a b d m alpha beta gamma delta")
small, signs = st.integers(-2, 2), st.sampled_from([-2, -1, 1, 3])
disguises = st.tuples(*[small] * 7).filter(lambda c: c[0] * c[3] != c[1] * c[2])


def disguised(rates, c):
    """The field in coordinates (x, y) that bend, shear, and move with the parameter p."""
    first, second = c[0] * x + c[1] * y + c[4] * p, c[2] * x + c[3] * y + c[5] * p
    change = sp.Matrix([first, second + c[6] * first**2])
    jacobian = change.jacobian([x, y])
    field = jacobian.adjugate() * sp.Matrix(rates).subs({u: change[0], v: change[1]}) / (c[0] * c[3] - c[1] * c[2])
    return sh.Model({x: field[0], y: field[1]}, domain="real")


def at_origin(model, *parameters):
    return describe_point(model.pieces[0], dict.fromkeys([*model.variables, *parameters], Algebraic.of(0)), parameters)


@given(disguises, signs, signs, st.sampled_from(["saddle-node", "transcritical", "pitchfork", "degenerate"]))
def test_a_zero_eigenvalue_is_recognised_in_disguise(change, k, rate, kind):
    flow = {
        "saddle-node": p + k * u**2,
        "transcritical": p * u + k * u**2,
        "pitchfork": p * u + k * u**3,
        "degenerate": k * (p**2 + u**2),
    }[kind]
    point = at_origin(disguised([flow, rate * v], change), p)
    assert point.kind == kind
    if kind == "pitchfork":
        assert sp.sign(point.coefficients["cubic"]) == sp.sign(k) and point.coefficients["mixed"] == 1


@given(disguises, signs, st.integers(1, 3))
def test_a_hopf_point_is_recognised_in_disguise(change, k, omega):
    growth = p + k * (u**2 + v**2)
    point = at_origin(disguised([growth * u - omega * v, omega * u + growth * v], change), p)
    assert (point.kind, point.detail) == ("hopf", "subcritical" if k > 0 else "supercritical")
    assert (point.coefficients["omega"], point.coefficients["transversality"]) == (omega, 1)


@settings(max_examples=10)
@given(disguises, signs)
def test_a_bautin_point_is_recognised_in_disguise(change, k):
    growth = p + q * (u**2 + v**2) + k * (u**2 + v**2) ** 2
    point = at_origin(disguised([growth * u - v, u + growth * v], change), p, q)
    assert point.kind == "bautin" and sp.sign(point.coefficients["l2"]) == sp.sign(k)


@given(disguises, signs, signs)
def test_codimension_two_points_are_recognised_in_disguise(change, first, second):
    takens = at_origin(disguised([v, p + q * u + first * u**2 + second * u * v], change), p, q)
    assert takens.kind == "bogdanov-takens"
    assert takens.coefficients["a"] / takens.coefficients["b"] == sp.Rational(first, second)
    cusp = at_origin(disguised([p + q * u + first * u**3, second * v], change), p, q)
    assert cusp.kind == "cusp" and sp.sign(cusp.coefficients["c"]) == sp.sign(first)


@given(st.lists(small, min_size=14, max_size=14), small, signs, st.integers(1, 3))
def test_andronovs_formula_agrees_with_the_normal_form(c, diagonal, corner, square):
    monomials = [x**i * y ** (n - i) for n in (2, 3) for i in range(n + 1)]
    linear = [diagonal * x + corner * y, -sp.Rational(diagonal**2 + square, corner) * x - diagonal * y]
    field = [to_ratio(first + sp.Add(*map(sp.Mul, c[i::2], monomials))) for i, first in enumerate(linear)]
    point = HopfPoint(Jet.at(field, (x, y), dict.fromkeys((x, y), Algebraic.of(0))))
    assert (point.first - next(point.real_parts())).is_zero


def test_the_three_conventions():
    (point,) = sh.bifurcations(
        sh.Model("x' = p*x - y - x*(x^2 + y^2); y' = x + p*y - y*(x^2 + y^2)", domain="real"), "p"
    )
    assert [point.coefficients[name] for name in ("l1", "re_c1", "sigma")] == [-2, -2, -12 * sp.pi]


def test_the_curves_of_the_takens_normal_form():
    point = at_origin(sh.Model({x: y, y: p + q * x + x**2 - x * y}, domain="real"), p, q)
    bends = [point.coefficients[f"{name}_bend"] for name in ("fold", "hopf", "homoclinic")]
    assert bends == [sp.Rational(1, 4), 0, sp.Rational(-6, 25)] and "s < 0" in repr(point)


def test_the_hopf_curve_near_a_takens_point_agrees_with_newton():
    model = sh.load("hu-cao").with_values(beta="1/2", gamma="1/2")
    (point,) = sh.bifurcations(model, "alpha=1:3", "delta=2:3")
    field, offset = sp.Matrix(list(model.equations.values())).subs(model.values), 1e-3
    system = sp.lambdify([[x, y, delta]], sp.Tuple(*field, field.jacobian([x, y]).trace()).subs(alpha, 2 + offset))
    bend = (
        fsolve(system, [0.5, 0.5, 2.5], xtol=1e-13)[2] - 2.5 - point.coefficients["curve_slope"] * offset
    ) / offset**2
    assert float(bend) == pytest.approx(float(point.coefficients["hopf_bend"]), rel=0.01)


def test_a_neutral_saddle_is_no_hopf_point():
    found = sh.bifurcations(sh.Model("x' = p*x + y; y' = x", domain="real"), "p=-1:1")
    assert found.complete and not found.points


def test_mohdebs_transcritical_point_misleads_the_textbook_term():
    model = sh.load("mohdeb").with_values(d=0.2, r=0.1, k=0.5, c=1.8, a=0.5, beta=0.1).replace(domain="real")
    crossing, fold = sh.bifurcations(model, "alpha=0.1:2")
    assert (crossing.kind, crossing.parameters[alpha], crossing.coefficients["w_df_mu_v"]) == (
        "transcritical",
        sp.Rational(1, 4),
        0,
    )
    assert (fold.kind, fold.parameters[alpha]) == ("saddle-node", (1 + 9 * sp.sqrt(51)) / 40)


def test_mohdebs_center_manifold():
    c, r, k = sp.symbols("c r k")
    found, alpha1 = sh.center_manifold(sh.load("mohdeb"), ("r/(alpha + r/k)", 0)), alpha + r / k
    expected = -c * a**2 / alpha1 * u**2 - (beta + c**2 * a**4 / (r * alpha1**2)) * u**3
    assert sp.cancel((found.flow - expected).subs(found.where)) == 0 and found.manifold[y] == u


@pytest.mark.parametrize(
    ("name", "values", "vary", "place", "key", "expected"),
    [
        ("hu-cao", "delta=4 beta=1 gamma=1/2", "alpha", 3, "l1", 31 / 3),
        ("hu-cao", "delta=7/4 beta=1/10 gamma=1", "alpha", 2.43, "l1", -0.1999812027),
        ("bag", "k=4 c1=10 c2=10 a=1/5 d1=3 q1=13/10 E=1 m=20 d2=4 d=497/10 q2=1/10", "r", 4, "l1", -0.0966309102),
        ("bohn-rebaza-1", "a=58.54338 b=22.78958 d=1.19058 T=0.00146 m=0.57152", "h", 0.00150649, "sigma", 30.5334),
        ("bohn-rebaza-1", "a=58.54338 b=22.78958 d=1.19058 T=0.00146 m=0.57152", "h", 0.570473, "sigma", -240.975),
    ],
)
def test_hopf_points_of_the_papers(name, values, vary, place, key, expected):
    found = sh.bifurcations(sh.load(name).with_values(dict(pair.split("=") for pair in values.split())), vary)
    (point,) = (h for h in found if h.kind == "hopf" and math.isclose(h.parameters[vary], place, rel_tol=1e-5))
    assert found.complete and float(point.coefficients[key]) == pytest.approx(expected, rel=1e-5)


def test_the_takens_surface_of_hu_and_cao():
    surface = next(s for s in sh.bifurcations(sh.load("hu-cao"), "alpha", "delta") if s.kind == "bogdanov-takens")
    expected = {alpha: (1 - y) * (gamma + y) ** 2, beta: (1 - y) ** 3, delta: (1 - y) * (gamma + 2 * y - y**2)}
    assert all(sp.cancel(surface.parameters[name] - value / y**2) == 0 for name, value in expected.items())
    assert surface.coefficients["b"].subs({y: sp.S.Half, gamma: sp.Rational(3, 2)}) == 0


def test_the_hopf_surface_of_rosenzweig_and_macarthur():
    crossing, hopf = sh.bifurcations(sh.Model("x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(b*x/(1 + m*x) - d)"), b)
    assert (crossing.kind, crossing.parameters[b]) == ("transcritical", d * (m + 1))
    assert sp.cancel(hopf.parameters[b] - m * (m + 1) * d / (m - 1)) == 0
    assert hopf.conditions["supercritical"] is sp.true
    assert hopf.coefficients["l1"].subs({a: 1, d: sp.Rational(1, 5), m: 5}) == sp.Rational(-100, 39)


def test_an_equilibrium_meets_a_switching_line():
    (point,) = sh.bifurcations(sh.Model("x' = p - x - max(0, x - 2)"), "p=1:3")
    assert (point.kind, point.parameters[p], point.state[x]) == ("border", 2, 2)


def test_a_line_of_centers_makes_the_list_incomplete():
    assert not sh.bifurcations(sh.Model("x' = x*(p - y); y' = y*(x - 1)"), "p=1:2").complete


def test_an_epidemic_has_its_threshold_and_no_hopf_surface():
    model = sh.Model("S' = a - b*S*I - m*S; E' = b*S*I - (p + m)*E; I' = p*E - (q + m)*I")
    (threshold,) = sh.bifurcations(model, b)
    assert threshold.kind == "transcritical" and threshold.parameters[b] == m * (p + m) * (q + m) / (a * p)


def test_lorenz():
    model = sh.Model("x' = q*(y - x); y' = p*x - y - x*z; z' = x*y - 8z/3", domain="real")
    fork, hopf, _ = sh.bifurcations(model.with_values(q=10), (p, 0.5, 30))
    assert (fork.kind, hopf.parameters[p]) == ("pitchfork", sp.Rational(470, 19))
    assert float(hopf.coefficients["l1"]) == pytest.approx(0.0002655189725837)
    assert not [point for point in sh.bifurcations(model, "p=2:30", "q=5:20") if point.kind == "bautin"]


def test_bautins_quadratic_focus_of_order_three():
    """In Bautin's form, the third focal value is a multiple of λ₂λ₄(λ₃ - λ₆)²(λ₃λ₆ - 2λ₆² - λ₂²)."""
    l2, l3, l6 = sp.symbols("l2 l3 l6")
    l4 = -5 * (l3 - l6)
    model = sh.Model(
        {x: -y - l3 * x**2 + 2 * l2 * x * y + l6 * y**2, y: x + l2 * x**2 + (2 * l3 + l4) * x * y - l2 * y**2},
        domain="real",
    )
    first, second, third = sh.lyapunov_coefficients(model, (0, 0), order=3)
    assert first == second == 0
    assert sp.cancel(third / (l2 * l4 * (l3 - l6) ** 2 * (l3 * l6 - 2 * l6**2 - l2**2))).is_Rational


def test_a_switch_in_the_parameter_is_a_border_and_no_hopf_point():
    found = sh.bifurcations(sh.Model("x' = -abs(p - 1)*x - y - x^3; y' = x", domain="real"), "p")
    assert [(point.kind, point.parameters[p]) for point in found] == [("border", 1)]
