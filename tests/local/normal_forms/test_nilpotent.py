"""Normal forms whose type is known, also after a change of coordinates."""

import pytest
import sympy as sp

import symharvest as sh

x, y, z = sp.symbols("x y z")


def disguised(first, second):
    """In the coordinates X = x + y², Y = y + X², which invert exactly, and in a time that depends on the state."""
    old = {x: x - (y - x**2) ** 2, y: y - x**2}
    rates = [sp.sympify(own) for own in (first, second)]
    along = rates[0] + 2 * y * rates[1]
    field = along, rates[1] + 2 * (x + y**2) * along
    return sh.Model(
        {v: sp.expand((1 + x) * f.xreplace(old)) for v, f in zip((x, y), field, strict=True)}, domain="real"
    )


def origin(model):
    return next(point for point in sh.equilibria(model) if not any(point.point))


@pytest.mark.parametrize(
    ("rate", "kind", "order"),
    [
        ("x^2 + x*y", "cusp", 2),
        ("x^2 + x^3*y", "cusp", 3),
        ("x^2 + x^4*y", "cusp", 4),
        ("x^2 + x^6*y", "cusp", 5),
        ("x^3 + x*y", "nilpotent saddle", None),
        ("x^4 + x*y", "nilpotent saddle-node", None),
        ("-x^3 + 4*x*y", "nilpotent elliptic point", None),
        ("-x^3 + x*y - x^2*y", "stable nilpotent focus", None),
        ("-x^3 + x^2*y", "unstable nilpotent focus", None),
        ("-x^5 - 4*x^2*y", "stable nilpotent node", None),
        ("-x^3 + x*y", "nilpotent focus or center", None),
    ],
)
def test_the_types_of_andreev_s_theorem(rate, kind, order):
    point = origin(sh.Model(f"x' = y; y' = {rate}", domain="real"))
    assert (point.type, point.order) == (kind, order)


@pytest.mark.parametrize(("power", "codimension"), [(1, 2), (3, 3)])
def test_the_codimension_does_not_depend_on_coordinates_or_time(power, codimension):
    model = disguised(y, x**2 + x**power * y)
    assert sh.check(sh.Claim(model, at=[0, 0], then=sp.Eq(sh.codimension, codimension)), proofs=False)


def test_a_cusp_takes_its_terms_from_a_curved_center_manifold():
    # z = x² - 2xy + 2y² + … turns xyz into x³y + …
    model = sh.Model("x' = y; y' = x^2 + x*y*z; z' = x^2 - z", domain="real")
    assert sh.check(sh.Claim(model, at=[0, 0, 0], then="codimension == 3"), proofs=False)


@pytest.mark.parametrize(("third", "verdict"), [("r*x*y", "proved"), ("r*x^3*y", "refuted"), ("r*y", "refuted")])
def test_three_parameters_must_unfold_the_cusp(third, verdict):
    model = sh.Model(f"x' = y; y' = p + q*y + {third} + x^2 + x^3*y", domain="real")
    claim = sh.Claim(model, at=[0, 0], set={"p": 0, "q": 0, "r": 0}, then="bogdanov_takens(p, q, r)")
    assert sh.check(claim, proofs=False).verdict == verdict


def test_the_codimension_of_a_weak_focus_is_its_order():
    model = sh.Model("x' = -y + x*(x^2 + y^2)*(a + x^2 + y^2); y' = x + y*(x^2 + y^2)*(a + x^2 + y^2)", domain="real")
    assert sh.check(sh.Claim(model, at=[0, 0], then="codimension == 2 iff a == 0"), proofs=False)


def test_a_codimension_inside_a_conditional_is_computed():
    cusp = sh.Model("x' = y; y' = x^2 + x^3*y", domain="real")
    assert not sh.check(sh.Claim(cusp, at=[0, 0], then="if(codimension > 2, 1, 0) == 0"), proofs=False)
