"""Each printed identity is read back from its text and expanded in plain SymPy, which the proof's search never uses.

The tests on the whole audit take minutes. Run them with `pytest -m whole_audit`.
"""

import json
import runpy
from collections import Counter
from dataclasses import replace
from functools import cache, reduce
from itertools import combinations
from math import prod
from operator import or_
from pathlib import Path

import pytest
import sympy as sp
import z3

import symharvest as sh
from symharvest.derivation import plain
from symharvest.derivation.blocks import Identity
from symharvest.output.obligations import write_obligations
from symharvest.papers.catalogue import PAPERS

CONFIRM = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "confirm_obligations.py"))

ROSENZWEIG = sh.Model("x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))")
EPIDEMIC = sh.Model("S' = A - beta*S*I - mu*S; I' = beta*S*I - (mu + g)*I")
COMPETITION = sh.Model("x' = x*(1 - x - a*y); y' = r*y*(1 - y - b*x)")
CHAIN = sh.Model("x' = x*(r - a*x - b*y); y' = y*(c*x - d - e*z); z' = z*(f*y - m)")
STOCK = sh.Model("x' = r*x*(1 - x/K) - h")
OWN_CLAIMS = [
    sh.Claim(ROSENZWEIG, at="interior", given="m <= 1", then="stable"),
    sh.Claim(ROSENZWEIG, at=[1, 0], given="b > (m + 1)*d", then="saddle"),
    sh.Claim(ROSENZWEIG, then="bounded"),
    sh.Claim(EPIDEMIC, at="interior", then="stable"),
    sh.Claim(EPIDEMIC, at=["A/mu", 0], where={"R0": "A*beta/(mu*(mu + g))"}, given="R0 < 1", then="stable"),
    sh.Claim(COMPETITION, at="interior", given="a*b > 1", then="saddle"),
    sh.Claim(COMPETITION, given=["a < 1", "b < 1"], then="permanent"),
    sh.Claim(CHAIN, at="interior", then="stable"),
    sh.Claim(ROSENZWEIG, given="b <= (m + 1)*d", then="not permanent"),
    sh.Claim(STOCK, at="interior", given="2*x > K", then="stable"),
]


def identities(verdict):
    return [part for step in verdict.steps for part in (*step.sentence, *step.displays) if isinstance(part, Identity)]


def as_printed(side):
    """Read back from the text, unless it holds a label such as div(B*f), which is no SymPy."""
    names = {str(symbol): symbol for symbol in side.free_symbols}
    if side.is_Atom or side.is_Matrix or not all(name.isidentifier() for name in names) or side.has(sp.Piecewise):
        return side
    printed = plain.mathematics(side)
    return side if " terms]" in printed else sp.parse_expr(printed.replace("^", "**"), names)


def numerator(expression, ring, names):
    """Expanded over a common denominator. That is kept as a list of factors, since SymPy's gcd takes far too long."""

    def product(factors):
        return prod((factor**power for factor, power in factors.items()), start=ring.one)

    @cache
    def fraction(part):
        if part in names or part.is_Rational:
            return names[part] if part in names else ring(part), Counter()
        if part.is_Pow:
            top, below = fraction(sp.sqrt(part.base, evaluate=False) if part.exp.q == 2 else part.base)
            top, below = (top, below) if part.exp > 0 else (product(below), Counter([top]))
            return top ** abs(part.exp.p), Counter({factor: n * abs(part.exp.p) for factor, n in below.items()})
        parts = list(map(fraction, part.args))
        if part.is_Mul:
            return prod(top for top, _ in parts), sum((below for _, below in parts), Counter())
        common = reduce(or_, (below for _, below in parts))
        return sum(top * product(common - below) for top, below in parts), common

    top = fraction(expression)[0]
    for root in sorted((name for name in names if is_root(name)), key=sp.count_ops, reverse=True):
        (above, below), symbol = fraction(root.base), names[root]
        half = max(top.degree(symbol), 0) // 2
        powers = ((n, top.coeff_wrt(symbol, n)) for n in range(2 * half + 2))
        top = sum(c * symbol ** (n % 2) * above ** (n // 2) * product(below) ** (half - n // 2) for n, c in powers)
    return top


def is_root(part):
    return part.is_Pow and part.exp.is_Rational and part.exp.q == 2


def variables(part):
    """Symbols, square roots, and whatever else is not rational."""
    if is_root(part):
        return {sp.sqrt(part.base, evaluate=False), *variables(part.base)}
    if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
        return set().union(*map(variables, part.args))
    return set() if part.is_Rational else {part}


def vanishes(difference, zero):
    """Identically, or as a multiple of `zero` without its factors that are single symbols."""
    found = sorted(variables(difference) | variables(zero) | {sp.Dummy()}, key=sp.default_sort_key)
    ring, *symbols = sp.ring([f"v{number}" for number in range(len(found))], sp.QQ)
    names = dict(zip(found, symbols, strict=True))
    for first, second in combinations(filter(is_root, found), 2):  # one root may be written in two ways
        names[second] = names[second] if numerator(first.base - second.base, ring, names) else names[first]
    top, divisor = numerator(difference, ring, names), numerator(zero, ring, names)
    return not top or (bool(divisor) and any(not top.rem(f) for f, _ in divisor.factor_list()[1] if len(f) > 1))


def holds(identity):
    def written_out(expression):
        for name, meaning in identity.meanings:
            expression = expression.xreplace({name: meaning})
        return expression

    left, right = (written_out(as_printed(side)) for side in (identity.left, identity.right))
    if not right.is_Matrix:
        return vanishes(left - right, written_out(identity.zero or sp.S.Zero))
    rows = zip((left - right).tolist(), map(written_out, identity.zero), strict=True)
    return all(vanishes(entry, zero) for row, zero in rows for entry in row)


def wrong_identities(verdicts):
    return [(v.id, plain.mathematics(item)) for v in verdicts for item in identities(v) if not holds(item)]


@pytest.fixture(scope="module")
def own_verdicts():
    return sh.check(OWN_CLAIMS, jobs=1)


def test_textbook_theorems_on_other_models_need_no_solver(own_verdicts):
    assert [(v.verdict, v.solver, bool(identities(v))) for v in own_verdicts] == [("proved", False, True)] * len(
        OWN_CLAIMS
    )


def test_their_identities_hold(own_verdicts):
    assert wrong_identities(own_verdicts) == []


def test_a_changed_identity_does_not_hold(own_verdicts):
    found = [item for verdict in own_verdicts for item in identities(verdict)]
    assert not any(holds(replace(item, right=item.right * 2)) for item in found if item.right != 0)


def claim_of(paper, name):
    return next(claim for claim in sh.load_claims(paper) if claim.id == name)


def test_the_jacobian_is_simplified_by_the_equilibrium_equations_in_the_papers_names():
    verdict = sh.check(claim_of("mohdeb", "theorem-3.3-coexistence"))
    jacobian, *signs = identities(verdict)
    x, y, a, c, beta, alpha1 = sp.symbols("x y a c beta alpha1")
    assert jacobian.right == sp.Matrix([[-alpha1 * x, -a * x], [a * c * y, -2 * beta * y**2]])
    assert [(str(item.left), item.relation) for item in signs][-2:] == [("trace", "<"), ("det", ">")]
    assert not verdict.solver and wrong_identities([verdict]) == []


def test_a_root_stays_under_its_name():
    verdict = sh.check(claim_of("mohdeb", "theorem-3.3-lower-stable"))
    assert "sqrt(Delta)" in plain.mathematics(identities(verdict)[-1])
    assert max(len(plain.mathematics(item)) for item in identities(verdict)) < 90
    assert wrong_identities([verdict]) == []


def test_a_sign_is_shown_before_the_division_that_needs_it():
    lines = plain.render(sh.check(sh.Claim(ROSENZWEIG, at="interior", then="b > d*m")).steps).splitlines()
    uses = [number for number, line in enumerate(lines) if "with b - d*m > 0" in line]
    shows = [number for number, line in enumerate(lines) if "b - d*m = " in line]
    assert shows and all(shows[0] < use for use in uses)


def proof_of(equations, real=(), **parts):
    verdict = sh.check(sh.Claim(sh.Model(equations, real=list(real)), **parts))
    assert verdict.verdict == "proved"
    return plain.render(verdict.steps)


def test_a_name_may_hold_a_word():
    assert "trace = -x < 0" in proof_of("x' = x*(a - x)", at="interior", where={"T": "trace"}, then="T < 0")


@pytest.mark.parametrize("then", ["u^n >= 0 or u^2 > 0", "u < 0 or sqrt(u) + a > 0", "u <= 0 or log(u) <= u - 1"])
def test_nothing_is_said_of_a_function_outside_its_domain(then):
    proof = proof_of("x' = a - x", free=["u", "n"], given="u != 0", then=then)
    assert [word for word in ("u^n", "sqrt", "log") if word in proof] == []


def test_a_name_with_no_value_is_not_used():
    proof = proof_of("x' = x*(b*c*e - a + d - x); R = b*c*e/(a - d)", at=["0"], given="a == d", then="unstable")
    assert "R" not in proof and "b*c*e" in proof


def test_a_switching_line_is_not_passed_over():
    proof = proof_of("x' = a - x - max(x - b, 0)", at="interior", given="x == b or det > 0", then="a == b")
    assert "Consider the piece" not in proof


def test_a_case_states_all_that_it_assumes():
    assert "Case 2: x > 0 and" in proof_of("x' = x*(b - x)", real="b", at="all", then="trace < 0 or x == 0")


def test_an_equation_that_is_put_in_is_cited():
    assert "m = 0" in proof_of("x' = x*(m - x)", real="m", at=["0"], given="m == 0", then="transcritical(m)")


def test_the_simplest_dulac_function_is_taken():
    assert "B = 1/x." in proof_of("S' = D*(S0 - S) - m*S*x/(a + S); x' = x*(m*S/(a + S) - D)", then="no_cycles")


def test_a_cubic_is_counted_by_descartes_rule():
    proof = proof_of("x' = a + b*x - c*x^2 - x^3", real="b", then="count(interior) == 1")
    assert "coefficients is 1. By Descartes' rule" in proof and "the count is 1" in proof


def test_descartes_rule_gives_no_more_than_it_can():
    """The signs allow one or three positive roots. Only the discriminant tells that there is one."""
    proof = proof_of("x' = 1 - a*x + x^2 - x^3", given="a > 1", then="count(interior) == 1")
    assert "the count is" not in proof


def test_the_signs_of_a_quadratics_roots_come_from_their_sum_and_product():
    proof = proof_of("x' = r*x*(1 - x/K) - h", given="4*h < r*K", then="count(interior) == 2")
    assert "x_minus + x_plus = K" in proof and "x_minus*x_plus = K*h/r" in proof


def test_a_count_of_zero_is_shown_without_solving():
    assert "Suppose that there is" in proof_of("x' = x*(a*exp(-x) - b)", given="a < b", then="count(interior) == 0")


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"then": "count(sliding) == 1"}, "proved"),
        ({"then": "count(sliding) < 2"}, "proved"),
        ({"then": "count(sliding) == 2", "exists": True}, "refuted"),
        ({"then": "count(cycles) == 1", "given": "a < 0", "exists": True}, "refuted"),
    ],
)
def test_a_count_with_no_written_proof_says_so(parts, expected):
    """Both sides point to x = 1, which is the only point of rest."""
    verdict = sh.check(sh.Claim(sh.Model("x' = if(x > 1, -a, b)"), **parts))
    assert verdict.verdict == expected and "No proof was found that is short" in plain.render(verdict.steps)


def test_the_second_lyapunov_coefficient_is_written():
    equations = "x' = -y - a*x*(x^2 + y^2)^2; y' = x - a*y*(x^2 + y^2)^2"
    assert "Re c2 = -4*a" in proof_of(equations, at=[0, 0], then="l2 < 0")


def test_a_witness_in_decimals_has_its_polynomial():
    verdict = sh.check(sh.Claim(sh.Model("x' = a - x"), given="a^3 == a + 1", then="a < 1"))
    assert "a^3 - a - 1 = 0" in plain.render(verdict.steps)


def test_json_can_leave_out_the_proofs(run):
    chosen = ("check", "mohdeb", "--claim", "theorem-3.3-coexistence", "--json")
    assert "Jacobian" in run(*chosen).out and "Jacobian" not in run(*chosen, "--no-proofs").out


def test_without_proofs_the_verdicts_are_the_same(own_verdicts):
    bare = sh.check(OWN_CLAIMS, jobs=1, proofs=False)
    assert [v.verdict for v in bare] == [v.verdict for v in own_verdicts]
    assert not any(map(identities, bare))


def test_a_refuted_number_shows_the_true_value():
    claim = sh.Claim(sh.Model("x' = 2 - x^2"), at="interior", then="x ~= 1.42")
    assert "1.4142" in sh.check(claim).reason


SCHUR = """
[equations]
x = "a*b*c - x"

[[claims]]
id = "../Schur"
then = "a^3 + b^3 + c^3 + 3*a*b*c >= a*b*(a + b) + b*c*(b + c) + c*a*(c + a)"
"""


def test_a_step_by_the_solver_is_named_and_its_formula_written(run, tmp_path):
    (tmp_path / "schur.toml").write_text(SCHUR)
    result = run("check", tmp_path / "schur.toml", "--json", "--obligations", tmp_path / "out")
    (row,) = json.loads(result.out)["claims"]
    assert (row["verdict"], row["solver"]) == ("proved", True) and "z3 alone" in row["reason"]
    (path,) = (tmp_path / "out").iterdir()
    solver = z3.Solver()
    solver.from_string(path.read_text())
    assert path.name == "schur-1.smt2" and solver.check() == z3.unsat


def test_obligations_need_a_folder(run, tmp_path):
    (tmp_path / "taken").write_text("kept")
    result = run("check", "hu-cao", "--obligations", tmp_path / "taken")
    assert result.status == 2 and "Choose another path" in result.err
    assert (tmp_path / "taken").read_text() == "kept"


@pytest.fixture(scope="module")
def audit():
    return [link for paper in PAPERS for verdict in sh.check(paper, budget=300) for link in verdict.chain]


@pytest.mark.whole_audit
def test_every_identity_of_the_audit_holds(audit):
    print(sum(len(identities(verdict)) for verdict in audit), "identities")
    assert wrong_identities(audit) == []


@pytest.mark.whole_audit
def test_at_most_one_proof_in_twenty_needs_the_solver(audit):
    proofs = [verdict for verdict in audit if verdict.verdict == "proved"]
    by_solver = [verdict for verdict in proofs if verdict.solver]
    print(len(by_solver), "of", len(proofs), "proofs have a step that rests on z3 alone")
    assert 20 * len(by_solver) <= len(proofs)
    assert [verdict.id for verdict in audit if verdict.solver != bool(verdict.obligations)] == []


@pytest.mark.whole_audit
def test_cvc5_contradicts_no_obligation(audit, tmp_path):
    write_obligations([replace(verdict, correction=None) for verdict in audit], tmp_path)
    (tmp_path / "control.smt2").write_text("(set-logic QF_NRA)(declare-const x Real)(assert (> (* x x) 2))(check-sat)")
    found = CONFIRM["outcomes"](tmp_path, budget=10)
    assert found.pop("control.smt2") == "contradicted"
    print(CONFIRM["report"](found))
    assert {"confirmed"} <= {*found.values()} <= {"confirmed", "unfinished"}
