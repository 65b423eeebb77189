"""Section IV-C: the bifurcations of model two, and Theorem 8."""

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    approx,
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
ANY_VALUES = "The other parameters are not given, so this shows only that the value is possible."
COUNTED = (
    "Counted for the constant harvest in the whole plane, as in a continuation diagram. For h > 1/4, P₈ has y < 0."
)

claims = [
    Claim(
        model_two,
        id="p5-hopf-supercritical",
        source="Section IV-C",
        text="P₅ can undergo a supercritical Hopf bifurcation.",
        at="interior",
        given=on_ramp,
        then=[hopf(h), supercritical],
        exists=True,
    ),
    Claim(
        model_two,
        id="p5-hopf-subcritical",
        source="Section IV-C",
        text="P₅ can undergo a subcritical Hopf bifurcation.",
        at="interior",
        given=on_ramp,
        then=[hopf(h), subcritical],
        exists=True,
        correction={
            "given": [*on_ramp, hopf],
            "then": supercritical,
            "exists": False,
            "text": "Every Hopf bifurcation of P₅ is supercritical.",
        },
    ),
    Claim(
        model_two,
        id="figure-9-hopf",
        source="Section IV-C, Figure 9",
        text="For some values of the other parameters, d = 1.25 is a Hopf value of model two.",
        at="interior",
        given=[*on_ramp, equal(d, sp.Rational("1.25"))],
        then=[hopf(d), supercritical | subcritical],
        exists=True,
        note=ANY_VALUES,
    ),
    Claim(
        model_two,
        id="figure-9-no-cycles",
        source="Section IV-C, Figure 9",
        text="In the plotted diagram there are no cycles below some value of h.",
        missing=(
            "Neither that value nor the other parameters are given. The text ties the figure to "
            "both d and h, and its caption repeats that of Figure 8."
        ),
    ),
    Claim(
        model_two,
        id="fold-eigenvalues",
        source="Section IV-C",
        text="At h = 1/4, the eigenvalues at (1/2, 0) are 0 and b/(m + 2) − d, which is not zero when b ≠ (m + 2)d.",
        at=(HALF, 0),
        given=at_fold,
        then=[equal(det, 0), equal(trace, b / (m + 2) - d), sp.Ne(trace, 0)],
    ),
    Claim(
        model_two,
        id="fold-shifted-equation",
        source="Section IV-C",
        text="With α = h − 1/4 and u = x − 1/2, F₁(α, u, 0) = −α − u², so ∂F₁/∂α = −1 and ∂²F₁/∂u² = −2.",
        given=[x > T2, equal(y, 0)],
        then=equal(rate_of(x), -(h - QUARTER) - (x - HALF) ** 2),
    ),
    Claim(
        model_two,
        id="fold-derivatives",
        source="Section IV-C",
        text="At the fold, the flow on the center manifold has second derivative −2 in u.",
        at=(HALF, 0),
        given=at_fold,
        then=equal(2 * center_flow(2), -2),
        note=(
            "The paper writes −v for the linear part of the second equation; the "
            "eigenvalue is b/(m + 2) − d, of either sign."
        ),
    ),
    Claim(
        model_two,
        id="fold",
        source="Section IV-C, Figure 10",
        text="(1/2, 0) undergoes a saddle-node bifurcation at h = 1/4 when b ≠ (m + 2)d.",
        at=(HALF, 0),
        given=at_fold,
        then=saddle_node(h),
    ),
    Claim(
        model_two,
        id="figure-10-transcritical",
        source="Section IV-C, Figure 10",
        text="For some values of the other parameters, h = 0.22 is a transcritical value of model two.",
        at="boundary",
        given=[x > T2, approx(h, "0.22")],
        then=transcritical(h),
        exists=True,
        note=ANY_VALUES,
    ),
    Claim(
        whole_plane,
        id="figure-10-three-equilibria",
        source="Section IV-C, Figure 10",
        text="Below h = 1/4 the equilibria number three, except at the transcritical point.",
        given=[h < QUARTER, b > m * d, sp.Ne(y8, 0)],
        then=equal(count("all"), 3),
        where={y8: notation_two[y8]},
        note=COUNTED,
    ),
    Claim(
        whole_plane,
        id="figure-10-one-equilibrium",
        source="Section IV-C, Figure 10",
        text="Above h = 1/4 a single equilibrium is left.",
        given=[h > QUARTER, b > m * d],
        then=equal(count("all"), 1),
        note=COUNTED,
    ),
    Claim(
        model_two,
        id="model-two-heteroclinic",
        source="Section IV-C",
        text="Model two also has computed orbits that run from an equilibrium to a cycle.",
        missing="Neither the equilibrium nor any parameter value is given.",
    ),
    Claim(
        model_two,
        id="theorem-8-no-cycles",
        source="Theorem 8",
        text="No cycle lies within T₂ < x < √h.",
        given=sp.sqrt(h) > T2,
        then=no_cycles((x > T2) & (x < sp.sqrt(h))),
    ),
    Claim(
        model_two,
        id="theorem-8-divergence",
        source="Theorem 8, proof",
        text="Above T₂, the field times 1/(xy) has divergence am/(1 + mx)² + (h − x²)/(x²y).",
        given=[x > T2, y > 0],
        then=equal(divergence(1 / (x * y)), a * m / (1 + m * x) ** 2 + (h - x**2) / (y * x**2)),
    ),
    Claim(
        model_two,
        id="theorem-8-sign",
        source="Theorem 8, proof",
        text="That divergence is positive for x < √h.",
        given=[x > T2, y > 0, x < sp.sqrt(h)],
        then=divergence(1 / (x * y)) > 0,
    ),
]
