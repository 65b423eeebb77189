"""Each lemma about the attractor is accepted in a textbook case, and rejected when one hypothesis is broken."""

import pytest
import sympy as sp

import symharvest as sh
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import NEGATIVE, POSITIVE, ZERO
from symharvest.dynamics.checker.asymptotic.narrowings import (
    Attractor,
    Bendixson,
    ByCases,
    Collapse,
    Comparison,
    Decline,
    Descent,
    Extremum,
    Invasion,
    Sublevel,
)
from symharvest.dynamics.checker.certificates import Bound, Dulac, Invariant, Trapping
from symharvest.dynamics.checker.hypotheses import W
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import verify
from symharvest.model.assumptions import allowed_parameters

x, y, z, a = sp.symbols("x y z a")
log, R, AT_MOST = sp.log, to_ratio, NEGATIVE | ZERO


def accepts(equations, certificate, at=None, **options):
    model = sh.Model(equations, **options)
    point = at and dict(zip(model.variables, map(R, at), strict=True))
    return verify(certificate, Setting(model, allowed_parameters(model), point)) is not None


def box(total, ceiling=9):
    return Trapping((Bound(total, sp.S.Half, sp.S(ceiling)),))


def center(*values):
    return tuple(zip((x, y, z), map(R, values), strict=False))


def extreme(function, level, signs=AT_MOST):
    return Extremum((R(function),), R(level), signs)


def eventually(region, *lemmas, trapping=box(x + y)):  # noqa: B008
    return Attractor("eventually", trapping, lemmas, region)


PREY = "x' = x*(1 - x) - x*y; y' = y*({}*x - 1)"
STARVES = eventually(sp.Eq(y, 0), extreme(x, 1), extreme(y, 0))
PERSISTS = Attractor(
    "permanent", box(x + y / 2), (Invasion((x,), (extreme(y, 0),)), Invasion((y,), (extreme(x, 1, ZERO),)))
)
SEI = "x' = {}*y*(1 - x - y) - x; y' = x - y"
BLOCK = eventually(x + y > 0, Invasion((x, y)), trapping=Trapping(()))
SIMPLEX = {"region": ["x + y <= 1"]}
VOLTERRA = Descent(x - log(x) / 2 + (y - log(y) / 2) / 2, center(sp.S.Half, sp.S.Half))
ATTRACTS = Attractor("globally_stable", None, (VOLTERRA,))
HALVES = (sp.S.Half, sp.S.Half)
RATIO = Comparison(R(1 / x), R(2 - W / 2), R(4))
MUTUAL = "x' = {}*y*(1 - x) - x; y' = {}*x*(1 - y) - y"
RATIOS = Extremum((R(2 * x), R(2 * y)), R(1), AT_MOST)
SQUARE = {"region": ["x <= 1", "y <= 1"]}
PLANAR = Attractor("globally_stable", box(x + y), (Bendixson(center(0, 0)),))
HERD = "x' = x*(1 - x) - {}*y; y' = y*(sqrt(x) - 1)"
FALLS = Decline(R(sp.sqrt(x) / y), x, R(sp.Rational(1, 7)))
STEEP = "x' = x^2 - x^3"

ACCEPTED = [
    (PREY.format("0.5"), STARVES, {}),
    (PREY.format(2), PERSISTS, {}),
    (SEI.format(2), BLOCK, SIMPLEX),
    (PREY.format(2), ATTRACTS, {"at": HALVES}),
    ("x' = x*(1 - x) - x*y/(2*(x + y)); y' = -y", eventually(4 * x >= 1, RATIO), {}),
    (MUTUAL.format(2, 2), eventually(2 * x <= 1, RATIOS, trapping=Trapping(())), SQUARE),
    ("x' = y - 2*x; y' = x - y - y^2", PLANAR, {"at": (0, 0)}),
    ("x' = x*(1 - y); y' = y*(x - 1)", Sublevel(x - log(x) + y - log(y)), {}),
    ("x' = x*(1 - y); y' = y*(x - 1)", Decline(R(log(x) - x + log(y) - y), x), {}),
    (HERD.format("sqrt(x)"), Collapse(FALLS, R(sp.Rational(1, 4)), box(x + y), x > 0), {}),
    ("x' = -x; y' = -y", Invariant((x <= 1) | (y <= 1)), {}),
    (STEEP, Trapping((Bound(x, sp.S.One, sp.S(18), majorant=x + x**2 - x**3),)), {}),
]
REJECTED = {
    "an extremum whose rate can vanish": (
        PREY.format(2),
        eventually(sp.Eq(y, 0), *STARVES.lemmas, trapping=box(x + y / 2)),
        {},
    ),
    "an extremum without the earlier bound": (PREY.format("0.5"), eventually(sp.Eq(y, 0), extreme(y, 0)), {}),
    "an extremum with no bound on orbits": ("x' = 1; y' = 1", eventually(x <= 1, extreme(x, 1), trapping=None), {}),
    "an extremum at a jump": ("x' = if(x < 2, 1, -x); y' = -y", eventually(x <= 1, extreme(x, 1)), {}),
    "lemmas that do not reach the goal": (PREY.format("0.5"), eventually(sp.Eq(x, 0), *STARVES.lemmas), {}),
    "a strict bound on what is not invariant": (
        PREY.format(2),
        eventually(x > 0, extreme(x, 0, POSITIVE), trapping=box(x + y / 2)),
        {},
    ),
    "an invader at its threshold": (PREY.format(1), PERSISTS, {}),
    "an invader of a face that is not settled": (
        PREY.format(2),
        Attractor("permanent", box(x + y / 2), (Invasion((y,)),)),
        {},
    ),
    "a stable block": (SEI.format("0.5"), BLOCK, SIMPLEX),
    "a block at its threshold": (SEI.format(1), BLOCK, SIMPLEX),
    "a region that leaks": (SEI.format(2), BLOCK, {"region": ["x + y <= 1/10"]}),
    "a function that can rise": ("x' = x*(2*x - 1/2) - x*y; y' = y*(2*x - 1)", ATTRACTS, {"at": HALVES}),
    "a function that is constant on cycles": ("x' = x*(1/2 - y); y' = y*(2*x - 1)", ATTRACTS, {"at": HALVES}),
    "a function about another point": (PREY.format(2), ATTRACTS, {"at": (1, 0)}),
    "a function that is not proper": (
        "x' = x; y' = 0",
        eventually(sp.Eq(x, 0), Descent(-x, center(0, 0)), trapping=None),
        {},
    ),
    "a function that falls to -∞ at a face": (
        "x' = -x; y' = -y",
        eventually(sp.Eq(x, 1), Descent(log(x), center(1))),
        {},
    ),
    "a majorant that is too low": ("x' = x*(1 - x) - 2*x*y/(x + y); y' = -y", eventually(4 * x >= 1, RATIO), {}),
    "a level below the majorant's zero": (
        "x' = x*(1 - x) - x*y/(2*(x + y)); y' = -y",
        eventually(3 * x >= 1, Comparison(RATIO.function, RATIO.majorant, R(3))),
        {},
    ),
    "ratios to a point that is no equilibrium": (
        MUTUAL.format(3, 3),
        eventually(2 * x <= 1, RATIOS, trapping=Trapping(())),
        SQUARE,
    ),
    "a second equilibrium": ("x' = y - x; y' = 2*x - y - y^2", PLANAR, {"at": (0, 0)}),
    "a Dulac function without a floor": (
        PREY.format(2),
        Attractor("globally_stable", box(x + y / 2), (Bendixson(center(*HALVES), Dulac(1 / (x * y), -1)),)),
        {"at": HALVES},
    ),
    "three variables for Bendixson": (
        "x' = -x; y' = -y; z' = -z",
        Attractor("globally_stable", box(x + y + z), (Bendixson(center(0, 0, 0)),)),
        {"at": (0, 0, 0)},
    ),
    "cases that leave a gap": (PREY.format("a"), ByCases(((to_formula(2 * a < 1), STARVES),)), {}),
    "a sublevel set that is unbounded": ("x' = x; y' = -y", Sublevel(y), {}),
    "a first integral that is none": ("x' = x*(1 - y + x); y' = y*(x - 1)", Sublevel(x - log(x) + y - log(y)), {}),
    "a decline that stays finite": (PREY.format(2), Decline(R(x * 0 - 1), x), {}),
    "a decline that can rise": (PREY.format(2), Decline(R(log(x) - x + log(y) - y), x), {}),
    "a collapse with a Lipschitz loss": (
        HERD.format("x"),
        Collapse(FALLS, R(sp.Rational(1, 4)), box(x + y), x > 0),
        {},
    ),
    "a collapse inside the region": (
        HERD.format("sqrt(x)"),
        Collapse(FALLS, R(sp.Rational(1, 4)), box(x + y), x >= 0),
        {},
    ),
    "a limit that cancels": (
        "x' = x*(1 + a - x)",
        Decline(R(x / (x + a)), x, R(2)),
        {"real": ["a"], "assume": ["a == 0"]},
    ),
    "one cap for two states": (
        "x' = 5 - x; y' = 1 - y; z' = x - z",
        Trapping((Bound(x, sp.S.One, sp.S(5)), Bound(y, sp.S.One, sp.S.One), Bound(z, sp.S.One, a, ((x, a), (y, a))))),
        {},
    ),
    "a union that one part leaves": ("x' = 1; y' = -y", Invariant((x <= 1) | (y <= 1)), {}),
    "a majorant below the rate": (STEEP, Trapping((Bound(x, sp.S.One, sp.S(18), majorant=x - x**3),)), {}),
    "a ceiling below the peak": (STEEP, Trapping((Bound(x, sp.S.One, sp.S.Half, majorant=x + x**2 - x**3),)), {}),
}


@pytest.mark.parametrize(("equations", "certificate", "options"), ACCEPTED)
def test_a_textbook_argument_is_accepted(equations, certificate, options):
    assert accepts(equations, certificate, **options)


@pytest.mark.parametrize("fault", REJECTED)
def test_a_broken_hypothesis_is_rejected(fault):
    equations, certificate, options = REJECTED[fault]
    assert not accepts(equations, certificate, **options)
