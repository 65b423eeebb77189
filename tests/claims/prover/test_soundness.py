"""Random models with planted equilibria and random claims, judged by SymPy's own arithmetic on a grid."""

from itertools import product

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symharvest as sh

x, y, p, q = sp.symbols("x y p q")
trace, det = sp.symbols("trace det")
VALUES = [sp.Rational(1, 3), sp.S.Half, sp.S.One, sp.Integer(2), sp.Integer(5)]
MEANING = {
    sh.stable: (trace < 0) & (det > 0),
    sh.unstable: (trace > 0) | (det < 0),
    sh.saddle: det < 0,
    sh.node: (det > 0) & (trace**2 >= 4 * det),
    sh.focus: sp.Ne(trace, 0) & (trace**2 < 4 * det),
    sh.hopf: sp.Eq(trace, 0) & (det > 0),
    sh.trace: trace,
    sh.det: det,
}
entries = st.sampled_from([1, -1, 2, p, -q, p - 1, q - p, 1 - p * q, x, -y])
terms = st.sampled_from(
    [p, q, p * q, x, y, x + y, sp.S.One, sp.Integer(2), sp.S.Zero, sh.trace, sh.det, 1 / (p - 1), q / (p - q)]
)
relations = st.builds(
    lambda a, b, op: sp.Rel(a, b, op, evaluate=False), terms, terms, st.sampled_from(["<", "<=", "==", "!=", ">"])
)
literals = relations | st.sampled_from(list(MEANING)[:6]) | st.sampled_from(list(MEANING)[:6]).map(sp.Not)
conclusions = literals | st.builds(sp.Or, literals, literals)


@st.composite
def planted(draw):
    """A Kolmogorov model whose interior equilibria include the returned point."""
    point = {x: draw(st.sampled_from([p, 1, q + 1])), y: draw(st.sampled_from([q, 2, p]))}
    growth = [draw(entries) * (x - point[x]) + draw(entries) * (y - point[y]) for _ in range(2)]
    return sh.Model(
        {x: x * growth[0] / draw(st.sampled_from([1, 1 + x])), y: y * growth[1]}, definitions={"k": p + q}
    ), point


def truth(condition, values):
    """None where a relation divides by zero."""
    if isinstance(condition, sp.Or | sp.And):
        parts, decisive = [truth(part, values) for part in condition.args], isinstance(condition, sp.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    if condition.is_Relational:
        left, right = (side.xreplace(MEANING).xreplace(values) for side in condition.args)
        return bool(condition.func(left, right)) if sp.S(left).is_finite and sp.S(right).is_finite else None
    return bool(condition.xreplace(MEANING).xreplace(values))


def with_invariants(model, values):
    field = sp.Matrix(list(model.equations.values()))
    assert all(sp.simplify(rate) == 0 for rate in field.subs(values))
    jacobian = field.jacobian([x, y]).subs(values)
    return {**values, trace: sp.simplify(jacobian.trace()), det: sp.simplify(jacobian.det())}


@pytest.mark.long
@settings(max_examples=120)
@given(planted(), st.lists(literals, max_size=2), conclusions, st.booleans())
def test_no_verdict_contradicts_an_exact_sample(case, hypotheses, conclusion, exists):
    model, point = case
    claim = sh.Claim(model, at="interior", given=hypotheses, then=conclusion, exists=exists)
    verdict = sh.check(claim, budget=5, proofs=False)
    assert "internal error" not in verdict.reason
    if verdict.witness is not None:
        values = with_invariants(model, dict(verdict.witness))
        assert all(value > 0 for value in verdict.witness.values())
        assert all(truth(h, values) for h in hypotheses) and truth(conclusion, values) is exists
        return
    jacobian = sp.Matrix(list(model.equations.values())).jacobian([x, y]).subs(point)
    general = {**point, trace: jacobian.trace(), det: jacobian.det()}
    for parameters in ({p: a, q: b} for a, b in product(VALUES, repeat=2)):
        values = {**parameters, **{name: sp.S(value).xreplace(parameters) for name, value in general.items()}}
        if all(truth(h, values) for h in hypotheses):
            assert verdict.verdict != "vacuous"
            if verdict.verdict in ("proved", "refuted"):
                assert bool(truth(conclusion, values)) == (verdict.verdict == "proved")


SINE = sh.Model("x' = sin(x) - x/200", domain="real")  # 127 equilibria, about half of them outside the window
LINE = sh.Model("x' = x*(y - 1); y' = y*(y - 1)")


@pytest.mark.parametrize(
    ("model", "parts", "verdict"),
    [
        (SINE, {"then": "count(all) == 127"}, "undecided"),
        (SINE, {"then": "count(all) != 127", "exists": True}, "undecided"),
        (SINE, {"then": "(count(all) - 127)^2 > 0", "exists": True}, "undecided"),
        (SINE, {"then": "if(count(all) == 127, 0, 1) > 0", "exists": True}, "undecided"),
        (SINE, {"then": "count(all) > 5", "exists": True}, "proved"),
        (SINE, {"then": "count(all) == 5"}, "refuted"),
        (LINE, {"then": "count(all) < 10^10"}, "refuted"),
        (LINE, {"then": "count(all) == 10^9"}, "refuted"),
        (LINE, {"then": "count(all) > 10^10", "exists": True}, "proved"),
    ],
)
def test_a_count_with_no_upper_bound_settles_only_what_holds_for_every_larger_one(model, parts, verdict):
    assert sh.check(sh.Claim(model, **parts)).verdict == verdict
