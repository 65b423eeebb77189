from itertools import product

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import decide, is_impossible
from symharvest.algebra.deciding.walk import sample_points
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.charts import charts
from symharvest.algebra.signs.conversion import to_formula, to_ratio
from symharvest.algebra.signs.formula import TRUE
from symharvest.algebra.signs.inspection import simplify
from symharvest.algebra.signs.radicals import without_root
from symharvest.runtime import workers
from symharvest.runtime.budget import call_within

x, y, s = sp.symbols("x y s")
GRID = [dict(zip((x, y), pair, strict=True)) for pair in product(map(sp.Integer, range(-2, 3)), repeat=2)]
factors = st.sampled_from([x, y, x - y, x + 1, x * y - 1, x**2 + y, x + y, x**2 + y**2, y - 1, x * y + x + 1])
relations = st.builds(
    lambda parts, op: sp.Rel(sp.prod(parts), 0, op, evaluate=False),
    st.lists(factors, min_size=1, max_size=3),
    st.sampled_from(["<", "<=", "==", "!=", ">", ">="]),
)
conditions = st.lists(st.lists(relations, min_size=1, max_size=2), min_size=1, max_size=3).map(
    lambda clauses: sp.And(*(sp.Or(*clause) for clause in clauses))
)


def exact(point):
    return {name: Algebraic.of(value) for name, value in point.items()}


@given(conditions)
def test_every_rewriting_keeps_the_truth_table(condition):
    formula = to_formula(condition)
    forms = [formula, simplify(formula), readable.reduced(formula, TRUE), to_formula(readable.condition(formula))]
    parts = charts(formula)
    for point in GRID:
        expected, numbers = bool(condition.subs(point)), exact(point)
        assert [form.at(numbers) is TRUE for form in forms] == [expected] * len(forms)
        on = [
            c
            for c in parts
            if c.formula.at(numbers) is TRUE and all((v - numbers[k]).is_zero for k, v in c.extend(numbers).items())
        ]
        assert len(on) == expected


@given(conditions)
def test_a_decision_agrees_with_substitution(condition):
    found = decide(to_formula(condition), simple=True)
    assert found.satisfiable is not None
    if found.satisfiable:
        assert condition.subs({v: found.point.get(v, Algebraic.of(1)).expression() for v in (x, y)})
    else:
        assert not any(condition.subs(point) for point in GRID)


@pytest.mark.parametrize("operator", ["<", "<=", "==", "!=", ">", ">="])
def test_the_sign_of_a_surd_needs_no_root(operator):
    condition = sp.Rel((x + y * s) * (s - 1), 0, operator)
    for radicand, point in product((0, 1, 2, 4), GRID):
        formula = without_root(to_formula(condition), s, to_ratio(radicand))
        assert (formula.at(exact(point)) is TRUE) == bool(condition.subs(s, sp.sqrt(radicand)).subs(point))


@pytest.mark.parametrize(
    "false", [sp.exp(x) <= x, sp.And(x > 0, sp.exp(-x) >= 1), sp.tanh(x) ** 2 > 1, sp.pi < sp.Abs(sp.sin(x))]
)
def test_bounds_on_transcendental_terms_prove(false):
    assert decide(to_formula(false).surely()).satisfiable is False


def test_samples_lie_on_a_thin_piece_of_a_surface():
    condition = sp.And(sp.Eq(x * y, s + 1), s > 1000, s < 1001, x > 0)
    points = [
        {name: value.expression() for name, value in point.items()}
        for point in sample_points(to_formula(condition), 20)
    ]
    assert all(condition.subs(point) for point in points)
    assert len({point[y] for point in points}) > 10


def test_what_a_short_budget_left_open_is_tried_again_by_the_same_worker(monkeypatch):
    monkeypatch.setattr(workers, "USE_FORK", False)
    false = to_formula(sp.And(x**2 + y**2 < 1, 2 * x * y > 1))  # as (x - y)² >= 0
    assert not call_within(30, is_impossible, to_formula(x > 0))  # the worker imports the engine
    assert not call_within(0.29, is_impossible, false)
    assert call_within(30, is_impossible, false)
