import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symharvest.errors import InputError
from symharvest.local.equilibria import equilibria
from symharvest.model.model import Model
from symharvest.numeric.grids.batched_roots import ROUNDING, real_roots
from symharvest.numeric.sweeps import sweep
from symharvest.papers.catalogue import built_in_model

ROSENZWEIG = Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(-d + b*x/(1 + 5*x))")


def test_a_grid_of_several_jobs_matches_the_closed_form():
    b, d = np.linspace(1, 4, 300), np.linspace(0.1, 1, 300)
    found, ratio = sweep(ROSENZWEIG, {"b": b, "d": d}), b[:, None] / d
    assert (found.count == 2 + (ratio > 6)).all()
    assert (found.interior == (ratio > 6)).all()
    assert (found.stable == (ratio < 7.5)).all()
    assert found.states[(found.states > 0).all(axis=-1)][:, 0] == pytest.approx(1 / (ratio[ratio > 6] - 5))


def test_grid_points_on_the_fold_and_the_cusp_are_counted_exactly():
    a, b = np.arange(-16, 17), np.arange(-3, 13)
    found = sweep(Model("x' = a + b*x - x^3", domain="real"), {"a": a, "b": b})
    expected = 2 + np.sign(4 * b**3 - 27 * a[:, None] ** 2)
    expected[16, 3] = 1
    assert (found.count == expected).all()
    assert not found.uncertain.any()


def test_a_grid_line_on_which_the_degree_drops_and_roots_a_hair_apart():
    c = np.linspace(0.5, 2, 12)
    found = sweep(Model("x' = (a - 0.3)*x^2 + x - c", domain="real"), {"a": [0.3, 0.1 + 0.2], "c": c})
    assert found.count.tolist() == [[1] * 12, [2] * 12]
    assert sweep(Model("x' = x*(1 - x) - h"), {"h": 0.25 + np.array([-1e-16, 0, 1e-16])}).count.tolist() == [2, 1, 0]


def test_doubtful_lines_that_the_lines_across_them_have_settled():
    # The leading coefficient vanishes on the whole grid, which leaves x = c.
    lead, c = "*".join(f"(a - {k}/10)" for k in range(1, 9)), np.arange(1, 9)
    found = sweep(Model(f"x' = {lead}*x^2 + x - c", domain="real"), {"a": c / 10, "c": c})
    assert (found.count == 1).all() and (found.states[..., 0, 0] == c).all()


@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (
            built_in_model("bohn-rebaza-2").with_values(a=1, d=0.2, m=2, T1=0.1, T2=0.3),
            {"b": [0.5, 1, 2], "h": [0.1, 0.23]},
        ),
        (Model("x' = x*(1 - x) - sqrt(x)*y; y' = y*(c*sqrt(x) - d)"), {"c": [0.5, 1, 2], "d": [0.5, 0.8]}),
        (
            Model(
                "x' = x*(1 - x - 5*y/(1 + b*x)); y' = y*(5*x/(1 + b*x) - z/(1 + 2*y) - 0.4); z' = z*(y/(1 + 2*y) - d)"
            ),
            {"b": [1.5, 2, 3], "d": [0.1, 0.2]},
        ),
    ],
)
def test_pieces_roots_and_three_species_agree_with_the_exact_analysis(model, grid):
    found = sweep(model, grid)
    for index in np.ndindex(found.count.shape):
        exact = equilibria(model.with_values({p: grid[p][i] for p, i in zip(grid, index, strict=True)}))
        stable = sum(e.type.startswith("stable") for e in exact)
        assert (found.count[index], found.stable[index]) == (len(exact), stable)


def test_a_transcendental_model_is_searched_and_says_so():
    # Besides x = 0, there are two equilibria when x·exp(-x) = h has solutions, which is for h < 1/e.
    h = np.linspace(0.05, 0.5, 200)
    found = sweep(Model("x' = x*(x*exp(-x) - h); y' = x - y"), {"h": h})
    assert (found.count == 1 + 2 * (h < 1 / np.e)).all()
    assert (found.method, "may have missed" in repr(found)) == ("newton", True)


def test_a_center_is_not_stable_and_a_continuum_is_marked():
    found = sweep(Model("x' = x*(a - y); y' = y*(x - 0.3)"), {"a": [0, 0.1, 0.7]})
    assert found.uncertain.tolist() == [True, False, False]
    assert (found.count[1:].tolist(), found.stable.any()) == ([2, 2], False)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_any_executor_serves_and_the_result_pickles():
    with ProcessPoolExecutor(1) as pool:
        found = sweep(ROSENZWEIG.with_values(d=0.2), {"b": [1, 1.2, 1.4, 2]}, executor=pool)
    assert pickle.loads(pickle.dumps(found)).stable.tolist() == [1, 0, 1, 0]


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.integers(-40, 40), min_size=1, max_size=5), st.booleans())
def test_roots_are_right_or_in_doubt(roots, with_complex_pair):
    coefficients = np.polymul(np.poly(roots), [1, 1, 3] if with_complex_pair else [1])[::-1]
    with np.errstate(all="ignore"):
        found, _, doubt = real_roots([(c, abs(c) * ROUNDING) for c in coefficients], 1)
    if len(set(roots)) < len(roots):
        assert doubt[0]
    elif not doubt[0]:
        assert np.sort(found[~np.isnan(found)]) == pytest.approx(sorted(roots), abs=1e-7)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"b": [1]}, "d has no value"),
        ({}, "one or two"),
        ({"b": 1, "d": [1]}, "finite numbers"),
        ({"q": [1]}, "'q' is not"),
    ],
)
def test_bad_input_is_named(grid, message):
    with pytest.raises(InputError, match=message):
        sweep(ROSENZWEIG, grid)


def test_a_name_is_not_a_model():
    with pytest.raises(InputError, match="load"):
        sweep("mohdeb", {"a": [1]})
