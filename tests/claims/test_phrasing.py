import pytest
import sympy as sp

import symharvest as sh
from symharvest.derivation import plain
from symharvest.derivation.blocks import Prose

MODEL = sh.Model("x' = x*(1 - x - y); y' = y*(b*x - d)")
CASES = [
    (
        {"at": "interior", "where": {"d1": "d - b"}, "given": "d1 < 0", "then": "stable"},
        "Write d1 = d - b. Assume d1 < 0. Then every interior equilibrium is stable.",
    ),
    ({"at": "all", "given": "x > 0", "then": "not saddle"}, "No equilibrium with x > 0 is a saddle."),
    (
        {"at": "interior", "given": "node", "then": "x < 1"},
        "Every interior equilibrium that is a node satisfies x < 1.",
    ),
    ({"at": "interior", "then": "stable and focus"}, "Every interior equilibrium is a stable focus."),
    ({"at": "boundary", "then": "saddle or stable"}, "Every boundary equilibrium is either a saddle or stable."),
    ({"at": "interior", "then": "b > d"}, "Let (x, y) be an interior equilibrium. Then b > d."),
    (
        {"at": ["1", "0"], "given": "b < d", "then": "stable"},
        "Assume b < d. Then (x, y) = (1, 0) is an equilibrium, and it is stable.",
    ),
    ({"then": "not no_cycles"}, "For all parameter values, there is a closed orbit."),
    ({"given": "b > d", "then": "count(all) == 3"}, "Assume b > d. Then there are exactly three equilibria."),
    ({"given": "x > 1", "then": "rate_of(x) < 0"}, "Let (x, y) be a state, and assume x > 1. Then rate_of(x) < 0."),
    (
        {"set": {"d": "0.2"}, "exists": True, "at": "interior", "then": "hopf(b)"},
        "Let d = 0.2. There are values of the other parameters for which some interior equilibrium is a Hopf point "
        "that b crosses transversally.",
    ),
    (
        {"at": "interior", "then": "globally_stable or not permanent"},
        "Let (x, y) be an interior equilibrium. Then it is globally stable or the system is not permanent.",
    ),
]


@pytest.mark.parametrize(("keys", "sentences"), CASES)
def test_a_claim_reads_as_sentences(keys, sentences):
    assert plain.render([Prose(tuple(sh.Claim(MODEL, **keys).statement()))]) == sentences


def test_a_typeset_count_says_what_it_counts():
    assert "pseudo-equilibria" in sp.latex(sh.Claim(MODEL, then="count(sliding) < 2").then)
