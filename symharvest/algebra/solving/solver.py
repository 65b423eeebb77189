"""The bridge to z3's decision procedure for real arithmetic.

Effort is counted in z3's own resource units and each query gets a fresh context, so that an answer does not depend on
the machine's speed or on earlier queries.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
import z3
from flint import fmpq

from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import AllOf, Atom, Formula, Junction
from symharvest.errors import InputError
from symharvest.runtime.budget import note_shortage, remaining

if z3.get_version() < (4, 16):
    raise InputError(
        f"z3 {'.'.join(map(str, z3.get_version()[:3]))} is installed, and before 4.16 it can prove false statements. "
        'Run: pip install --upgrade "z3-solver>=4.16"'
    )

UNITS_PER_EFFORT = 100_000  # about 30 ms
SECONDS_PER_EFFORT = 0.4  # a backstop: some steps of z3 are not counted in its units
LARGEST_QUERY = 20_000  # terms

_OPERATORS = {frozenset(signs): {"==": "=", "!=": "distinct"}.get(op, op) for op, signs in RELATION_SIGNS.items()}


@dataclass(frozen=True)
class Answer:
    satisfiable: bool | None
    point: dict[sp.Expr, Algebraic] = field(default_factory=dict)


def ask(formula: Formula, effort: float, variant: int = 0, *, want_point: bool = True) -> Answer:
    """Whether a two-valued formula has a real solution. Each variant orders the variables differently."""
    if formula.size > LARGEST_QUERY:
        return Answer(None)
    wanted = min(effort * SECONDS_PER_EFFORT, 1e6)
    seconds = min(wanted, remaining() / 2)
    answer = _answer(formula, effort, variant, want_point, max(1, int(1000 * seconds)))
    if answer.satisfiable is None and seconds < wanted:
        note_shortage()
    return answer


@lru_cache(maxsize=2048)
def _answer(formula: Formula, effort: float, variant: int, want_point: bool, milliseconds: int) -> Answer:
    names = _names(formula)
    context = z3.Context()
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set("rlimit", min(int(effort * UNITS_PER_EFFORT), 2**32 - 1))
    solver.set("timeout", milliseconds)
    solver.set("ctrl_c", False)
    if variant >= 3:
        solver.set("nlsat.shuffle_vars", True, "nlsat.seed", variant)
    elif variant:
        solver.set("nlsat.variable_ordering_strategy", variant)
    solver.from_string(_assertion(formula))
    try:
        result = solver.check()
    except z3.Z3Exception:  # how z3 reports some of its limits
        return Answer(None)
    if result != z3.sat or not want_point:
        return Answer(None if result == z3.unknown else result == z3.sat)
    model = solver.model()
    return Answer(True, {g: _number(model.eval(z3.Real(name, context), True)) for g, name in names.items()})


def as_smtlib(formula: Formula) -> str:
    """A whole script, whose answer should be "unsat". Comments say what each unknown is."""
    legend = "".join(f"; {name} is {str(generator)!a}\n" for generator, name in _names(formula).items())
    return f"{legend}(set-logic QF_NRA)\n{_assertion(formula)}\n(check-sat)\n"


def _names(formula: Formula) -> dict[sp.Expr, str]:
    return {generator: f"v{i}" for i, generator in enumerate(formula.generators)}


def _assertion(formula: Formula) -> str:
    names = _names(formula)
    texts = {polynomial: _polynomial(polynomial, names) for polynomial in formula.polynomials}
    declarations = "".join(f"(declare-const {name} Real)\n" for name in names.values())
    return f"{declarations}(assert {_formula(formula, texts.__getitem__)})"


def _formula(formula: Formula, text: Callable[[Ratio], str]) -> str:
    if isinstance(formula, Junction):
        return f"({'and' if isinstance(formula, AllOf) else 'or'} {' '.join(_formula(p, text) for p in formula.parts)})"
    if isinstance(formula, Atom):
        return f"({_OPERATORS[formula.signs]} (* 1 {' '.join(map(text, formula.factors))}) 0)"
    return {"TRUE": "true", "FALSE": "false"}[repr(formula)]


def _polynomial(polynomial: Ratio, names: dict[sp.Expr, str]) -> str:
    """Irreducible factors have integer coefficients."""
    used = [(polynomial.ring.index[g], f" {names[g]}") for g in polynomial.degrees]
    terms = (
        f"(* {c if c > 0 else f'(- {-c})'} 1{''.join(name * int(monomial[i]) for i, name in used)})"
        for monomial, c in polynomial.top.terms()
    )
    return f"(+ 0 {' '.join(terms)})"


def _number(value: z3.ExprRef) -> Algebraic:
    if z3.is_rational_value(value):
        return Algebraic.of(fmpq(value.as_string()))
    return real_roots([_number(coefficient) for coefficient in value.poly()])[value.index() - 1]
