"""Section IV-C: the bifurcations of model two, and Theorem 8."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    center_flow,
    count,
    det,
    divergence,
    hopf,
    no_cycles,
    rate_of,
    saddle_node,
    subcritical,
    supercritical,
    trace,
    transcritical,
)
from symharvest.model.model import Model
from symharvest.papers.bohn_rebaza.model import T2, H, a, b, d, h, m, model_two, system, x, y
from symharvest.papers.bohn_rebaza.notation import (
    HALF,
    QUARTER,
    equal,
    notation_two,
    on_ramp,
    x8,
    y8,
)

whole_plane = Model(
    system,
    definitions={H: h},
    domain="real",
    assume=[parameter > 0 for parameter in (a, b, d, m, h)],
    name="Bohn–Rebaza–Speer, constant harvest in the whole plane",
)

at_fold = [equal(h, QUARTER), T2 < HALF, sp.Ne(b, (m + 2) * d)]
figure_10_case = [T2 < HALF, b > m * d, x8 > T2]
COUNTED = (
    "The figure's values are not given; its fold needs T₂ < 1/2, and P₈ needs x₈ > T₂. "
    "As in Section II, equilibria are counted in the first quadrant, without the origin."
)

p5_hopf = partial(Claim, part_of="Hopf bifurcation of P5")
fold = partial(Claim, part_of="Fold and transcritical")
theorem_8 = partial(Claim, part_of="Theorem 8")

claims = [
    p5_hopf(
        model_two,
        id="p5-hopf-supercritical",
        source="Section IV-C",
        text="P₅ can undergo a supercritical Hopf bifurcation.",
        at="interior",
        given=on_ramp,
        then=[hopf(h), supercritical],
        exists=True,
    ),
    p5_hopf(
        model_two,
        id="p5-hopf-subcritical",
        source="Section IV-C",
        text="P₅ can undergo a subcritical Hopf bifurcation.",
        at="interior",
        given=on_ramp,
        then=[hopf(h), subcritical],
        exists=True,
        fatal=True,
        correction={
            "given": [*on_ramp, hopf],
            "then": supercritical,
            "exists": False,
            "text": "Every Hopf bifurcation of P₅ is supercritical; none is subcritical.",
        },
    ),
    p5_hopf(
        model_two,
        id="figure-9-hopf",
        source="Section IV-C, Figure 9",
        role="example",
        text="In the plotted diagram, cycles are born in a Hopf bifurcation at d = 1.25.",
        missing="The values of a, b, m, h, T₁ and T₂ are not given.",
    ),
    p5_hopf(
        model_two,
        id="figure-9-no-cycles",
        source="Section IV-C, Figure 9",
        role="example",
        text="In the plotted diagram there are no cycles below some value of h.",
        missing=(
            "Neither that value nor the other parameters are given. The text ties the figure to "
            "both d and h, and its caption repeats that of Figure 8."
        ),
    ),
    fold(
        model_two,
        id="fold-eigenvalues",
        source="Section IV-C",
        role="step",
        text="At h = 1/4, the eigenvalues at (1/2, 0) are 0 and b/(m + 2) − d, which is not zero when b ≠ (m + 2)d.",
        at=(HALF, 0),
        given=at_fold,
        then=[equal(det, 0), equal(trace, b / (m + 2) - d), sp.Ne(trace, 0)],
    ),
    fold(
        model_two,
        id="fold-shifted-equation",
        source="Section IV-C",
        role="step",
        text="With α = h − 1/4 and u = x − 1/2, F₁(α, u, 0) = −α − u², so ∂F₁/∂α = −1 and ∂²F₁/∂u² = −2.",
        given=[x > T2, equal(y, 0)],
        then=equal(rate_of(x), -(h - QUARTER) - (x - HALF) ** 2),
    ),
    fold(
        model_two,
        id="fold-derivatives",
        source="Section IV-C",
        role="step",
        text="At the fold, the flow on the center manifold has second derivative −2 in u.",
        at=(HALF, 0),
        given=at_fold,
        then=equal(2 * center_flow(2), -2),
        note=(
            "The paper writes −v for the linear part of the second equation; the "
            "eigenvalue is b/(m + 2) − d, of either sign."
        ),
    ),
    fold(
        model_two,
        id="fold",
        source="Section IV-C, Figure 10",
        text="If T₂ < 1/2 and b ≠ (m + 2)d, (1/2, 0) undergoes a saddle-node bifurcation at h = 1/4.",
        at=(HALF, 0),
        given=at_fold,
        then=saddle_node(h),
        note="T₂ < 1/2 says that the point lies where the harvest is constant, as P₉ does by definition.",
    ),
    fold(
        model_two,
        id="model-two-transcritical",
        source="Section IV-C",
        text="For some parameters, a predator-free equilibrium above T₂ undergoes a transcritical bifurcation in h.",
        at="boundary",
        given=x > T2,
        then=transcritical(h),
        exists=True,
    ),
    fold(
        model_two,
        id="figure-10-transcritical",
        source="Section IV-C, Figure 10",
        role="example",
        text="In the plotted diagram, two equilibria exchange stability at h = 0.22.",
        missing="The values of a, b, d, m, T₁ and T₂ are not given.",
    ),
    fold(
        model_two,
        id="figure-10-three-equilibria",
        source="Section IV-C, Figure 10",
        role="example",
        text="With T₂ < 1/2, x₈ > T₂ and h < 1/4, model two has three equilibria besides the origin.",
        given=[h < QUARTER, *figure_10_case, sp.Ne(y8, 0)],
        then=equal(count("all"), 4),
        where=notation_two,
        note=f"{COUNTED} The transcritical point itself is left out.",
        correction={
            "model": whole_plane,
            "given": [h < QUARTER, b > m * d, sp.Ne(y8, 0)],
            "then": equal(count("all"), 3),
            "where": {y8: notation_two[y8]},
            "text": "There are three in all if the harvest is h at every x, and negative densities count.",
        },
    ),
    fold(
        model_two,
        id="figure-10-one-equilibrium",
        source="Section IV-C, Figure 10",
        role="example",
        text="With T₂ < 1/2, x₈ > T₂ and h > 1/4, model two has one equilibrium besides the origin.",
        given=[h > QUARTER, *figure_10_case],
        then=equal(count("all"), 2),
        where=notation_two,
        note=f"{COUNTED} The one that is left is not P₈, which then has y < 0.",
    ),
    p5_hopf(
        model_two,
        id="model-two-heteroclinic",
        source="Section IV-C",
        role="example",
        text="Model two also has computed orbits that run from an equilibrium to a cycle.",
        missing="Neither the equilibrium nor any parameter value is given.",
    ),
    theorem_8(
        model_two,
        id="theorem-8-no-cycles",
        source="Theorem 8",
        text="No cycle of model two lies within T₂ < x < √h.",
        given=sp.sqrt(h) > T2,
        then=no_cycles((x > T2) & (x < sp.sqrt(h))),
    ),
    theorem_8(
        model_two,
        id="theorem-8-divergence",
        source="Theorem 8, proof",
        role="step",
        text="Above T₂, the field times 1/(xy) has divergence am/(1 + mx)² + (h − x²)/(x²y).",
        given=[x > T2, y > 0],
        then=equal(divergence(1 / (x * y)), a * m / (1 + m * x) ** 2 + (h - x**2) / (y * x**2)),
    ),
    theorem_8(
        model_two,
        id="theorem-8-sign",
        source="Theorem 8, proof",
        role="step",
        text="That divergence is positive for x < √h.",
        given=[x > T2, y > 0, x < sp.sqrt(h)],
        then=divergence(1 / (x * y)) > 0,
    ),
]
