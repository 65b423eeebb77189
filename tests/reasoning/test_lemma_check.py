"""The checker of written proofs accepts sound lemmas, and turns down each way of spoiling one."""

from dataclasses import replace

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symharvest.algebra.signs.formula import NEGATIVE, NONZERO, POSITIVE, ZERO
from symharvest.reasoning.lemma_check import Checker
from symharvest.reasoning.lemmas import Absurd, Evident, Fact, Given, Lemma, Narrowed, Shown, Solved, Term
from symharvest.reasoning.notation import Notation
from symharvest.reasoning.search.frames import Effort
from symharvest.reasoning.search.logic import Context, Reasoner
from symharvest.reasoning.statements import Sign, every

a, b, x = sp.symbols("a b x")
AT_LEAST = POSITIVE | ZERO
NOTATION = Notation({}, {})
value = NOTATION.ratio
A, B = Given(value(a), POSITIVE, a), Given(value(b), AT_LEAST, b)
GAP, EQUATION = Given(value(a - b), POSITIVE, a - b), Given(value(b * x - a), ZERO, b * x - a)
ASSUMED = [A, B, GAP, EQUATION]
# a² - b² = a(a - b) + b(a - b)
SQUARES = Lemma(value(a**2 - b**2), POSITIVE, None, (Term.of(A) * Term.of(GAP), Term.of(B) * Term.of(GAP)))


def accepts(fact, assumed=ASSUMED):
    return Checker(NOTATION).accepts(Shown(Sign(fact.shown, fact.signs), fact), assumed)


def test_a_sound_lemma_is_accepted():
    assert accepts(SQUARES)
    assert accepts(Lemma(value(x**2), AT_LEAST, None, (Term.of(Fact(value(x))) ** 2,)))
    assert accepts(Evident(value(a + b), POSITIVE, None, (A, B)))


@pytest.mark.parametrize(
    "fact",
    [
        replace(SQUARES, terms=SQUARES.terms[:1]),
        replace(SQUARES, signs=NEGATIVE),
        replace(SQUARES, written=b**2 - a**2),
        Lemma(value(a * b), POSITIVE, None, (Term.of(A) * Term.of(B),)),
        Lemma(value(a / b), AT_LEAST, None, (Term.of(A) * Term.of(B) ** -1,)),
        Lemma(value(x**2), POSITIVE, None, (Term.of(Fact(value(x))) ** 2,)),
        Lemma(value(x), POSITIVE, None, (Term.of(Fact(value(x), POSITIVE)),)),
        Lemma(value(a - b), AT_LEAST, None, (Term.of(A), -Term.of(B))),
        Evident(value(a + x), POSITIVE, None, (A,)),
        Evident(value(sp.S.Zero), POSITIVE),
        Narrowed(value(b), POSITIVE, None, B, GAP),
    ],
    ids=[
        "a missing term",
        "the wrong sign",
        "another printed quantity",
        "a factor that may vanish",
        "a divisor that may vanish",
        "a square that may vanish",
        "a sign with no ground",
        "terms of both signs",
        "a variable with no sign",
        "a sum with no terms",
        "no factor of the multiple",
    ],
)
def test_a_spoiled_lemma_is_turned_down(fact):
    assert not accepts(fact)


def test_a_lemma_is_accepted_only_under_its_own_hypotheses():
    checker, node = Checker(NOTATION), Shown(Sign(SQUARES.shown, POSITIVE), SQUARES)
    assert checker.accepts(node, ASSUMED) and not checker.accepts(node, [A, B])


def test_an_equation_is_solved_only_with_a_divisor_that_is_not_zero():
    def solves(solved):
        return Checker(NOTATION).solves(solved, {*ASSUMED, minus_a})

    minus_a = Given(value(-a), NEGATIVE, -a)
    assert solves(Solved(x, value(a / b), EQUATION, minus_a, ()))  # bx = a is not zero, so neither is b
    assert not solves(Solved(x, value(a / b), EQUATION, B, ()))
    assert not solves(Solved(x, value(b / a), EQUATION, minus_a, ()))


def test_a_contradiction_needs_opposite_signs_of_one_quantity():
    opposite, other = Given(value(a**2 - b**2), NEGATIVE | ZERO), Given(value(a + b), NEGATIVE)
    found = [Checker(NOTATION).accepts(Absurd(f, SQUARES), [*ASSUMED, f]) for f in (opposite, other, SQUARES)]
    assert found == [True, False, False]


MONOMIALS = [1, a, b, x, a * b, a * x, x**2, b**2]
polynomials = st.dictionaries(st.sampled_from(MONOMIALS), st.sampled_from([-2, -1, 1, 2]), min_size=1, max_size=3).map(
    lambda terms: sp.Add(*(c * m for m, c in terms.items()))
)


@given(st.lists(polynomials, min_size=2, max_size=2), polynomials, st.tuples(*[st.integers(-2, 2)] * 3), st.booleans())
def test_nothing_is_proved_that_fails_at_a_point_of_the_hypotheses(hypotheses, other, numbers, is_loose):
    point = dict(zip((a, b, x), numbers, strict=True))

    def sign(expression):
        return frozenset({int(sp.sign(expression.subs(point)))})

    true = [Sign(h, sign(h) | ZERO if is_loose else sign(h)) for h in (a, b, *hypotheses) if h.free_symbols]
    context, quantity = (
        Context(Notation({}, {}), [x]).assuming(every(true), "hypothesis"),
        sp.expand(hypotheses[0] * a + other),
    )
    for signs in (POSITIVE, NEGATIVE | ZERO, NEGATIVE, NONZERO, ZERO):
        if not sign(quantity) <= signs:
            assert Reasoner(context, goal := Sign(quantity, signs), Effort(100)).show(goal) is None
