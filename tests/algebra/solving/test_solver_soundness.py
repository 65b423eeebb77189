"""Known answers from z3, FLINT and SymPy, through our own algebra.

CI also runs this file alone with the lowest allowed versions, so it needs only pytest and no conftest.
"""

import random
import runpy

import pytest
import sympy as sp
import z3

from symharvest.algebra.exact.evaluation import evaluate, sign
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import TRUE
from symharvest.algebra.solving import solver
from symharvest.algebra.solving.real_solutions import real_solutions
from symharvest.errors import InputError

a, b, c, d, e, f, g, h = NAMES = sp.symbols("a:h")
each_variant = pytest.mark.parametrize("variant", range(8))  # all that the four rounds of a thorough decision try


def formula(*conditions):
    return to_formula(sp.And(*conditions)).surely()


@each_variant
def test_a_formula_that_z3_4_15_calls_unsatisfiable(variant):
    conditions = [
        *(sp.Ne(a, 1 - b**2), sp.Eq(a, c**2 - 1), sp.Eq(d**2, 2), a > 0, a < 1, e + f < 0, b > 0, d >= c),
        *(sp.Eq(g + h, d - f), e >= -40, e <= 46, g >= -2, g <= 34),
    ]
    known = (sp.Rational(9, 16), 1, sp.Rational(5, 4), sp.sqrt(2), -1, 0, 0, sp.sqrt(2))
    assert sp.And(*conditions).subs(dict(zip(NAMES, known, strict=True))) is sp.true
    answer = solver.ask(formula(*conditions), 20, variant)
    assert answer.satisfiable is True and formula(*conditions).at(answer.point) is TRUE


def planted(seed):
    """Conditions that hold at a point with one irrational coordinate."""
    draw = random.Random(seed)
    point = {name: sp.Rational(draw.randint(-6, 6), draw.randint(1, 3)) for name in NAMES[:5]}
    point[f] = sp.sqrt(draw.choice([2, 3, 5]))
    conditions = [sp.Eq(f**2, point[f] ** 2)]
    for _ in range(7):
        u, v, w = draw.sample(list(point), 3)
        side = draw.choice([u * v, u**2, u]) + draw.choice([-2, -1, 1, 3]) * w
        value = side.subs(point)
        choices = [side > sp.ceiling(value) - 1, side <= sp.ceiling(value), sp.Ne(side, sp.floor(value) + 1)]
        conditions.append(draw.choice(choices + [sp.Eq(side, value)] * 2 * bool(value.is_Rational)))
    return formula(*conditions)


@pytest.fixture(scope="module")
def satisfiable():
    return [planted(seed) for seed in range(20)]


@each_variant
def test_a_planted_solution_is_never_denied(variant, satisfiable):
    answers = [(one, solver.ask(one, 1, variant)) for one in satisfiable]
    assert [one for one, answer in answers if answer.satisfiable is False] == []
    found = [one.at(answer.point) for one, answer in answers if answer.satisfiable]
    assert len(found) > len(answers) / 2 and all(truth is TRUE for truth in found)


@each_variant
def test_known_inequalities_have_no_counterexample(variant):
    assert solver.ask(formula(a**2 + b**2 < 1, a * b > sp.S.Half), 20, variant).satisfiable is False
    assert solver.ask(formula(sp.Eq(a**2 + b * a + c, 0), b**2 < 4 * c), 20, variant).satisfiable is False


def test_factors_and_resultants():
    factors = to_ratio(a**4 + 4 * b**4).irreducibles()  # Sophie Germain's identity
    assert {factor.expanded() for factor in factors} == {a**2 + 2 * s * a * b + 2 * b**2 for s in (1, -1)}
    resultant = to_ratio(a**3 + b * a + c).resultant(to_ratio(3 * a**2 + b), a)
    assert [factor.expanded() for factor in resultant.irreducibles()] == [4 * b**3 + 27 * c**2]


def test_real_roots_are_all_found_and_told_apart():
    wilkinson, _ = real_solutions([to_ratio(sp.expand(sp.prod(a - k for k in range(1, 21))))], [a])
    assert sorted(float(point[a]) for point in wilkinson) == list(range(1, 21))
    close, _ = real_solutions([to_ratio(a**7 - 2 * (10**6 * a - 1) ** 2)], [a])  # Mignotte: two within 1e-26
    assert sorted(sign(evaluate(10**6 * a - 1, point)) for point in close) == [-1, 1, 1]


def test_signs_of_numbers_that_nearly_vanish():
    assert sign(evaluate(sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3), {})) == 0
    assert sign(evaluate(sp.exp(sp.pi * sp.sqrt(163)) - (640320**3 + 744), {})) == -1  # by 7.5e-13


def test_an_old_z3_is_refused(monkeypatch):
    monkeypatch.setattr(z3, "get_version", lambda: (4, 15, 4, 0))
    with pytest.raises(InputError, match=r"z3 4\.15\.4 .* pip install .*z3-solver>=4\.16"):
        runpy.run_path(solver.__file__)
