import mpmath
import pytest
import sympy as sp
from flint import arb

from symharvest.algebra.exact.evaluation import TRANSCENDENTAL
from symharvest.algebra.intervals.circuits import BALLS, FLOATS, MPMATH, Circuit, Program
from symharvest.errors import InputError

x, y = sp.symbols("x y")
FORMULAS = [f(x * y + int(f is sp.acosh)) for f in TRANSCENDENTAL] + [
    x**y,
    sp.pi * x ** sp.Rational(37, 100) / (1 + y) ** 3,
]


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_values_and_derivatives_agree_with_sympy(formula):
    circuit = Circuit([x, y])
    first = circuit.derivatives([circuit(formula)], 0)
    terms = [circuit(formula), *first, *circuit.derivatives(first, 1)]
    expected = [float(e.subs({x: 0.5, y: 0.75})) for e in (formula, formula.diff(x), formula.diff(x, y))]
    for arithmetic, number in ((FLOATS, float), (MPMATH, mpmath.mpf), (BALLS, arb)):
        assert list(map(float, Program(terms, arithmetic)([number(0.5), number(0.75)]))) == pytest.approx(expected)


def test_an_unknown_function_is_refused():
    with pytest.raises(InputError, match="besselj"):
        Circuit([x])(sp.besselj(0, x))
