"""What is drawn is read back from the Axes, and compared with closed forms."""

import matplotlib as mpl
import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import symharvest as sh
from symharvest.derivation.blocks import Figure as FigureBlock

PREY = "x' = x(1 - x) - a x y/(1 + m x); y' = y(-d + b x/(1 + m x))"
ROSENZWEIG = sh.Model(PREY, values={"a": 1, "b": 2, "d": "1/5", "m": 5})
LOGISTIC = sh.Model("x' = x(1 - x)")


def axes(layout="constrained"):
    return Figure((6.6, 4), layout=layout).add_subplot()


def drawn(ax, label):
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_label() == label])


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def portrait():
    return sh.phase_portrait(ROSENZWEIG, ax=axes(layout=None))


def test_portrait_has_the_equilibria_and_nullclines_of_the_formulas(portrait):
    assert drawn(portrait, "saddle").tolist() == [[0, 0], [1, 0]]
    assert drawn(portrait, "unstable focus").tolist() == [[0.2, 1.6]]
    x, y = drawn(portrait, "$x'$ = 0").T
    assert np.abs(x * ((1 - x) * (1 + 5 * x) - y)).max() < 1e-3
    assert {"stable manifold", "unstable manifold", "stable cycle"} <= {*legend(portrait)}


def test_limits_hold_the_cycle_and_the_legend_covers_nothing(portrait):
    assert 1 < portrait.get_ylim()[1] / drawn(portrait, "stable cycle")[:, 1].max() < 1.5
    portrait.figure.draw_without_rendering()
    box = portrait.get_legend().get_window_extent()
    assert portrait.bbox.x1 < box.x0 < box.x1 <= portrait.figure.bbox.x1


def test_swapped_variables_swap_the_flow_too():
    ax = sh.phase_portrait(sh.Model("x' = 1; y' = 0", domain="real"), variables="y,x", ax=axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$y$", "$x$")
    steps = np.vstack([np.diff(segment, axis=0) for segment in ax.collections[0].get_segments()])
    assert np.allclose(steps[:, 0], 0)
    assert steps[:, 1].min() >= 0


def test_a_pole_and_a_jump_are_no_nullclines():
    model = sh.Model("x' = 1/(x - 0.503); y' = if(x < 0.7, 1, -1)", window={"x": (0, 1), "y": (0, 1)})
    ax = sh.phase_portrait(model, ax=axes())
    assert legend(ax) == ["threshold"]
    assert np.allclose(drawn(ax, "threshold")[:, 0], 0.7)


def test_an_epidemic_shows_its_line_of_equilibria_and_its_peak():
    ax = sh.phase_portrait(sh.Model("S' = -S I/500; I' = S I/500 - I/2", initial={"S": 990, "I": 10}), ax=axes())
    assert np.allclose(drawn(ax, "line of equilibria")[:, 1], 0)
    peak = 1000 - 250 * (1 + np.log(990 / 250))
    assert drawn(ax, "orbit")[:, 1].max() == pytest.approx(peak, rel=1e-3)
    assert ax.get_ylim()[1] > peak


def test_phase_line():
    ax = sh.phase_portrait(sh.Model("N' = N (N - 2)(5 - N)"), ax=axes())
    assert drawn(ax, "stable")[:, 0].tolist() == [0, 5]
    assert drawn(ax, "unstable")[:, 0].tolist() == [2]
    arrows = sorted((arrow.xy[0], np.sign(arrow.xy[0] - arrow.xyann[0])) for arrow in ax.texts)
    assert [heading for _, heading in arrows] == [-1, 1, -1]


def test_projection_of_a_known_cycle():
    model = sh.Model("z' = -z; x' = x - y - x(x^2 + y^2); y' = x + y - y(x^2 + y^2)", domain="real")
    ax = sh.phase_portrait(model, variables=["x", "y"], ax=axes())
    assert np.allclose(np.hypot(*drawn(ax, "stable cycle").T), 1, atol=1e-5)


@pytest.mark.parametrize("name", [r"a$\frac{b$", "_x", "x_1_2", "lambda", "N_prey2", "é%#"])
def test_any_name_can_be_a_label(name):
    u, v = sp.Symbol(name), sp.Symbol("v")
    ax = sh.time_series(sh.Model({u: -u, v: -v}), (1, 1), 1, ax=axes())
    ax.figure.draw_without_rendering()
    assert len(legend(ax)) == 2


def test_time_series_follows_the_logistic_curve_until_it_settles():
    t, x = sh.time_series(LOGISTIC, [0.01], ax=axes()).lines[0].get_data()
    assert np.allclose(x, 1 / (1 + 99 * np.exp(-t)), rtol=1e-6)
    assert 9 < t[-1] < 15  # it is within 1% of its limit at t = 2 log 99


def test_time_series_cuts_unbounded_growth_short_and_parts_unlike_sizes():
    ax = sh.time_series(sh.Model("x' = x; y' = -y"), (1, 1), ax=axes())
    assert ax.get_xlim()[1] == pytest.approx(np.log(100), rel=0.05)
    assert legend(ax) == ["$x$", "$y$ (right)"]


def test_diagram_finds_its_own_range_and_the_stability_of_each_part():
    ax = sh.bifurcation_diagram(ROSENZWEIG, "b", ax=axes())
    transcritical, hopf = 6 / 5, 3 / 2  # d(m + 1) and dm(m + 1)/(m - 1)
    assert ax.get_xlim()[0] < transcritical < 2 < ax.get_xlim()[1]
    assert np.allclose(drawn(ax, "H: Hopf"), [[hopf, 0.4]])
    b, x = drawn(ax, "stable equilibrium").T
    assert b.max() == pytest.approx(hopf)
    assert np.allclose(x, 0.2 / np.maximum(b - 1, 0.2))
    assert drawn(ax, "stable cycle")[:, 0].min() == pytest.approx(hopf)


def test_diagram_of_a_subcritical_hopf_point_with_a_fold_of_cycles():
    growth = {"g": "mu + (x^2 + y^2) - (x^2 + y^2)^2"}
    model = sh.Model("x' = g x - y; y' = x + g y", definitions=growth, domain="real")
    ax = sh.bifurcation_diagram(model, "mu=-0.5:0.5", ax=axes())
    assert np.allclose(drawn(ax, "SNC: fold of cycles"), [[-0.25, 0.5**0.5]], atol=1e-4)
    assert np.abs(drawn(ax, "unstable cycle")[:, 1]).max() == pytest.approx(0.5**0.5, abs=1e-3)
    assert np.abs(drawn(ax, "stable cycle")[:, 1]).min() == pytest.approx(0.5**0.5, abs=1e-3)


def test_plane_of_the_cusp():
    ax = sh.parameter_plane(sh.Model("x' = p + q x - x^3", domain="real"), "p=-1:1", ("q", -1, 2), ax=axes())
    p, q = drawn(ax, "saddle-node").T
    assert np.allclose(27 * p**2, 4 * q**3, atol=1e-6)
    assert np.allclose(drawn(ax, "CP: cusp"), 0)
    assert legend(ax)[-2:] == ["I: 1 equilibrium, stable", "II: 3 equilibria, 2 stable"]
    ((p, q),) = (text.get_position() for text in ax.texts if text.get_text() == "II")
    assert 27 * p**2 < 4 * q**3


def test_counterexample_is_ringed_and_reaches_the_report():
    claim = sh.Claim(sh.Model("x' = r x (x - k)"), at="interior", then="stable", id="too-bold")
    verdict = sh.check(claim)
    ax = sh.plot_counterexample(verdict, ax=axes())
    assert drawn(ax, "counterexample").tolist() == drawn(ax, "unstable").tolist() == [[float(verdict.witness["k"]), 0]]
    model = claim.model.with_values(r=1, k=2)
    names = [block.name for block in sh.report(model, claims=claim).derivation() if isinstance(block, FigureBlock)]
    assert names == ["regimes-1", "portrait", "bifurcation-diagram", "counterexample-1"]
    assert not any(isinstance(b, FigureBlock) for b in sh.report(model, claims=claim, figures=False).derivation())


def test_a_counterexample_to_no_cycles_shows_a_cycle():
    verdict = sh.check(sh.Claim(sh.Model(PREY), given="m > 2", then="no_cycles", set={"a": 1, "d": 1}))
    assert "stable cycle" in legend(sh.plot_counterexample(verdict, ax=axes()))


@pytest.mark.parametrize(("suffix", "opening"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_files_repeat_exactly_and_leave_the_settings_alone(tmp_path, suffix, opening):
    before, paths = mpl.rcParams.copy(), [tmp_path / f"{n}.{suffix}" for n in "ab"]
    for path in paths:
        sh.time_series(LOGISTIC, [0.1], 5, path=path)
    assert paths[0].read_bytes().startswith(opening)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert dict.items(mpl.rcParams) == dict.items(before)


def test_a_search_that_is_cut_short_warns():
    with pytest.warns(sh.InputWarning, match="may lack something"):
        sh.phase_portrait(ROSENZWEIG, ax=axes(), budget=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sh.phase_portrait("bag"), "Give a Model"),
        (lambda: sh.phase_portrait(sh.Model(PREY)), "have no value"),
        (lambda: sh.phase_portrait(ROSENZWEIG, variables="x"), "2 variables"),
        (lambda: sh.phase_portrait(ROSENZWEIG, variables="x,x"), "only once"),
        (lambda: sh.phase_portrait(ROSENZWEIG, starts={"x": 1, "y": 1}), "list of states"),
        (lambda: sh.phase_portrait(ROSENZWEIG, ax=Figure()), "one matplotlib Axes"),
        (lambda: sh.time_series(ROSENZWEIG, (-1, 1)), "negative"),
        (lambda: sh.parameter_plane(ROSENZWEIG, "b", "b"), "twice"),
        (lambda: sh.plot_counterexample(sh.check(sh.Claim(LOGISTIC, at="interior", then="stable"))), "no witness"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sh.InputError, match=message):
        call()


def test_a_periodic_field_is_drawn_near_the_origin():
    ax = sh.phase_portrait(sh.Model("x' = sin(x)", domain="real"), ax=axes())
    assert np.allclose(drawn(ax, "stable")[:, 0], [-np.pi, np.pi])
