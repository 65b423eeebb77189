import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.local.normal_forms.spectrum import Spectrum

# (a, 0) is the real root a, and (a, b) the pair a ± ib.
roots = st.lists(st.tuples(st.integers(-2, 2), st.integers(0, 2)), min_size=1, max_size=3)


@settings(max_examples=300)
@given(roots)
def test_each_criterion_agrees_with_the_planted_roots(planted):
    s = sp.Symbol("s")
    polynomial = sp.Poly(sp.prod((s - a) ** 2 + b**2 if b else s - a for a, b in planted), s)
    spectrum = Spectrum([Algebraic.of(c) for c in polynomial.all_coeffs()])
    parts, on_axis = [a for a, _ in planted], [b for a, b in planted if a == 0]
    expected = {
        "stable": max(parts) < 0,
        "unstable": max(parts) > 0,
        "all_real": not any(b for _, b in planted),
        "hyperbolic": not on_axis,
        "saddle": min(parts) < 0 < max(parts) and not on_axis,
        "hopf": len(on_axis) == 1 and on_axis[0] > 0,
    }
    for name, truth in expected.items():
        found = getattr(spectrum, name)
        assert found is not (FALSE if truth else TRUE), name
        assert found in (TRUE, FALSE) or spectrum.size >= 4, name
