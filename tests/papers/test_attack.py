"""Every proved claim of the papers, attacked with the public strategies through the lambdified code.

The judge here shares no mathematics with the prover: it uses eigenvalues, finite differences, Newton's method and
orbits. It answers None where it cannot tell.
"""

import tomllib
from contextlib import suppress
from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.strategies import just

import symharvest as sh
from symharvest.claims.words import Predicate, Quantity
from symharvest.model.relations import plain_condition

TINY = mp.mpf(10) ** -25
SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
compiled = cache(lambda source: sh.lambdify(source, backend="mpmath"))


def proved(paper):
    expected = tomllib.loads((Path(__file__).parent / "expected" / f"{paper}.toml").read_text(encoding="utf-8"))
    return [
        c
        for claim in sh.load_claims(paper)
        for c in (claim if expected[claim.id] == "proved" else None, claim.correction)
        if c
    ]


def sign(value):
    return 0 if abs(value) < TINY else 1 if value > 0 else -1


class Judge:
    def __init__(self, claim, values):
        self.model, self.exact = claim.model, {p: values[p] for p in claim.model.parameters}
        self.values = {name: mp.mpf(value.evalf(80)) for name, value in values.items()}
        self.state = [self.values.get(variable, mp.mpf(1)) for variable in self.model.variables]

    def value(self, expression, state=None):
        quantities = {q: sp.Symbol(f"quantity{i}") for i, q in enumerate(expression.atoms(Quantity))}
        known = {**self.values, **dict(zip(self.model.variables, state or self.state, strict=True))}
        known |= {symbol: self.quantity(q) for q, symbol in quantities.items()}
        plain = expression.xreplace(quantities)
        return compiled(plain)(**{str(symbol): known[symbol] for symbol in plain.free_symbols})

    def field(self, state, method="__call__"):
        return getattr(compiled(self.model), method)(
            0, state, **{str(p): self.values[p] for p in self.model.parameters}
        )

    def eigenvalues(self):
        return mp.eig(mp.matrix(self.field(self.state, "jacobian")), right=False)

    def slope(self, function, index):
        return mp.diff(lambda t: function([s + t * (i == index) for i, s in enumerate(self.state)]), 0)

    def quantity(self, quantity):
        name, arguments, indices = quantity.word, quantity.arguments, range(len(self.state))
        if name in ("trace", "det"):
            return mp.re((mp.fsum if name == "trace" else mp.fprod)(self.eigenvalues()))
        if name == "jacobian":
            row, column = map(self.model.variables.index, arguments)
            return self.slope(lambda state: self.field(state)[row], column)
        if name == "divergence":
            return sum(self.slope(lambda s, i=i: self.value(arguments[0], s) * self.field(s)[i], i) for i in indices)
        if name == "rate_of":
            return sum(
                self.slope(lambda s: self.value(arguments[0], s), i) * self.field(self.state)[i] for i in indices
            )
        if name == "count":
            points = [[float(v) for v in e.point] for e in sh.equilibria(self.model.replace(values=self.exact))]
            return sum({"interior": min(p) > 0, "boundary": 0 in p, "all": True}[str(arguments[0])] for p in points)
        raise NotImplementedError

    def local(self, word):
        roots = self.eigenvalues()
        parts, is_real = [sign(mp.re(root)) for root in roots], all(abs(mp.im(root)) < TINY**0.5 for root in roots)
        imaginary, one_zero = not any(parts) and not is_real, parts.count(0) == 1
        decided = {
            "stable": max(parts) < 0,
            "unstable": max(parts) > 0,
            "saddle": min(parts) < 0 < max(parts),
            "node": is_real and abs(sum(parts)) == len(parts),
            "focus": not is_real and any(parts),
        }
        needed = {
            "hopf": imaginary,
            "supercritical": imaginary,
            "subcritical": imaginary,
            "bogdanov_takens": max(map(abs, roots)) < TINY**0.4,
        }
        if word.word in decided or word == sh.hopf:
            return decided.get(word.word, imaginary)
        return None if needed.get(word.word, one_zero) else False

    def along_orbits(self, word):
        model = self.model.replace(values=self.exact)
        if word == sh.no_cycles:
            return not any(cycle.points.min() > 0 for cycle in sh.cycles(model, budget=1))
        start = (
            np.array([0.3, 0.2]) if word.word != "globally_stable" else 1.5 * np.abs(np.array(self.state, float)) + 0.1
        )
        if word.word == "invariant" and not self.inside(word.arguments[0], start):
            start = start / 100
        if word.word == "no_cycles" or (word.word == "invariant" and not self.inside(word.arguments[0], start)):
            return None
        orbit = sh.orbit(model, start, 500, tolerance=1e-8, most_steps=1500)
        if word.word == "invariant":
            return all(
                self.inside(word.arguments[0], point) is not False
                for point in orbit.points.T[::20]
                if point.min() > 1e-6
            )
        if word.word == "globally_stable":
            distance = np.abs(orbit.points.T - np.array(self.state, float)).max(axis=1)
            return True if distance[-1] < distance[0] else None
        return orbit.ending != "blow-up" if word.word == "bounded" else None

    def inside(self, region, point):
        return self.truth(region, [mp.mpf(float(coordinate)) for coordinate in point])

    def truth(self, condition, state=None):
        if isinstance(condition, sp.And | sp.Or):
            parts, decisive = [self.truth(part, state) for part in condition.args], isinstance(condition, sp.Or)
            return decisive if decisive in parts else None if None in parts else not decisive
        if isinstance(condition, sp.Not):
            return {True: False, False: True, None: None}[self.truth(condition.args[0], state)]
        if isinstance(condition, Predicate) and condition.word == "at_least":
            found = sh.cycles(self.model.replace(values=self.exact))
            selector, number = condition.arguments
            return sum(cycle.stable or str(selector) == "cycles" for cycle in found) >= int(number)
        if condition == sh.oscillates:
            return any(cycle.stable for cycle in sh.cycles(self.model.replace(values=self.exact)))
        if isinstance(condition, Predicate) and condition.word in ("homoclinic", "heteroclinic"):
            return None  # the tests of global bifurcations compare it with HomCont
        if isinstance(condition, Predicate):
            is_global = condition.word in ("no_cycles", "bounded", "permanent", "globally_stable", "invariant")
            return self.along_orbits(condition) if is_global else self.local(condition)
        if not condition.is_Relational:
            return bool(condition)
        with suppress(NotImplementedError, ZeroDivisionError, TypeError):  # or a side is not real
            left, right = self.value(condition.lhs, state), self.value(condition.rhs, state)
            return sign((left - right) / (1 + abs(left) * TINY**0.2)) in SIGNS[condition.rel_op]
        return None


def attack(claim):
    """The judge's answers, none of which may be False."""
    answers = []
    is_slow = any(
        word.word not in ("stable", "unstable", "saddle", "node", "focus", "hopf")
        for word in claim.then.atoms(Predicate)
    )

    @settings(max_examples=2 if is_slow else 4, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(just(sh.check(claim).witness) if claim.exists else sh.samples(claim))
    def holds(values):
        judge = Judge(claim, values)
        assert not claim.at or all(sign(rate) == 0 for rate in judge.field(judge.state)), claim.id
        answers.append(judge.truth(plain_condition(claim.conclusion)))
        assert answers[-1] is not False, claim.id

    with mp.workdps(80):
        holds()
    return answers


@pytest.mark.parametrize(
    ("paper", "part", "parts"),
    [(p, i, n) for p, n in (("mohdeb", 2), ("hu-cao", 1), ("bag", 1), ("bohn-rebaza", 3)) for i in range(n)],
)
@pytest.mark.whole_audit
def test_no_sample_contradicts_a_proof(paper, part, parts):
    answers = [attack(claim) for claim in proved(paper)[part::parts]]
    assert all(answers) and any(True in own for own in answers)


def test_the_attack_finds_a_false_claim():
    with pytest.raises(AssertionError):
        attack(sh.Claim(sh.load("mohdeb"), at="interior", then="det < trace^2/1000"))
