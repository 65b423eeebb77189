"""Theorems 4 and 5 and the rest of Section II-D: closed orbits and Hopf bifurcations of model one."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    approx,
    hopf,
    jacobian,
    no_cycles,
    oscillates,
    rate_of,
    saddle,
    sigma,
    subcritical,
    supercritical,
    trace,
)
from symharvest.papers.bohn_rebaza.labels import DAMAGED
from symharvest.papers.bohn_rebaza.model import H, T, a, b, d, h, m, model_one, x, y
from symharvest.papers.bohn_rebaza.notation import equal, notation_one, x3

p, p0 = sp.symbols("p p0")
roots = {
    p: 2 + (d - b) * m,
    p0: 2 + (d - 1) * m - b,  # the linear coefficient of (11)
}
printed_bound = sp.sqrt(p**2 - 8 * m * (d - 1)) - p
true_bound = (sp.sqrt(p0**2 - 8 * m * (d - 1)) - p0) / (4 * m)
bendixson = 1 + b * x / (1 + m * x) < 2 * x + a * y / (1 + m * x) ** 2 + h**2 / (h + x - T) ** 2 + d
inequality_11 = 1 + (b + m) * x < d + (2 + d * m) * x + 2 * m * x**2

scaled_harvest = h * (b - d * m) ** 2 * (T - x3) / (h - T + x3)
hopf_values = {a: "58.54338", b: "22.78958", d: "1.19058", m: "0.57152"}
ROUNDED = (
    "The rounded values lie just off the Hopf surface. So one of h and T may be any number "
    "that rounds to the printed one, and σ must agree to 0.1%."
)
SWAPPED = "The labels are swapped: a positive Lyapunov number gives an unstable cycle."
NO_VALUES = "The values of a, b, d, m and T are not given."

BOTH_KINDS = "The theorem is read as in its proof: each kind of bifurcation occurs for some parameters."
WRONG_ROOT = "the root of inequality (11) is miscalculated"
WRONG_KIND = "subcritical and supercritical are swapped"


def near(value: str) -> list[sp.Basic]:
    low, high = sorted(sp.Rational(value) * sp.Rational(factor) for factor in ("0.999", "1.001"))
    return [sigma > low, sigma < high]


theorem_4 = partial(Claim, part_of="Theorem 4")
theorem_5 = partial(Claim, part_of="Theorem 5")

claims = [
    theorem_4(
        model_one,
        id="bendixson-inequality",
        source="Section II-C",
        role="step",
        text="The displayed inequality says that the trace of (10) is negative.",
        given=x > T,
        then=(bendixson & (trace < 0)) | (~bendixson & (trace >= 0)),
    ),
    theorem_4(
        model_one,
        id="inequality-11",
        source="Equation (11)",
        role="step",
        text="Inequality (11) is enough for a negative trace.",
        given=[x > T, inequality_11],
        then=trace < 0,
    ),
    theorem_4(
        model_one,
        id="inequality-11-large-d",
        source="Section II-C",
        role="step",
        text="(11) holds when d ≥ 1 and b < 2 + (d − 1)m.",
        given=[x > 0, d >= 1, b < 2 + (d - 1) * m],
        then=inequality_11,
    ),
    theorem_4(
        model_one,
        id="inequality-11-small-d",
        source="Section II-C",
        role="step",
        text="For d < 1, (11) holds when x > √(p² − 8m(d − 1)) − p, with p = 2 + (d − b)m.",
        given=[d < 1, x > printed_bound],
        then=inequality_11,
        where=roots,
        note="Both p and the missing divisor differ from the root of (11). Theorem 4 repeats both.",
        cause=WRONG_ROOT,
        correction={
            "given": [d < 1, x > true_bound],
            "text": "The linear coefficient is p₀ = 2 + (d − 1)m − b, and the root has the divisor 4m.",
        },
    ),
    theorem_4(
        model_one,
        id="theorem-4a-no-cycles",
        source="Theorem 4(a)",
        text="There is no closed orbit above the threshold when d ≥ 1 and b < 2 + (d + 1)m.",
        given=[d >= 1, b < 2 + (d + 1) * m],
        then=no_cycles(x > T),
        note=(
            "x ≥ T is read as a region that holds the whole orbit. The lines before the theorem have d − 1 where it "
            "has d + 1."
        ),
        caveat=DAMAGED,
        correction={
            "given": [d >= 1, b < 2 + (d - 1) * m],
            "text": "No closed orbit lies in x > T when d ≥ 1 and b < 2 + (d − 1)m; the theorem has d + 1.",
        },
    ),
    theorem_4(
        model_one,
        id="theorem-4b-no-cycles",
        source="Theorem 4(b)",
        text="For d < 1, no closed orbit lies where x > T and x > √(p² − 8m(d − 1)) − p.",
        given=d < 1,
        then=no_cycles((x > T) & (x > printed_bound)),
        where=roots,
        note="The condition on x is read as a region that holds the whole orbit. The bound is not the root of (11).",
        cause=WRONG_ROOT,
        correction={
            "then": no_cycles((x > T) & (x > true_bound)),
            "text": "For d < 1, no closed orbit lies where x is above both T and the true root of (11).",
        },
    ),
    theorem_5(
        model_one,
        id="theorem-5-subcritical",
        source="Theorem 5",
        text="For some parameters, P₃ undergoes a subcritical Hopf bifurcation as h varies.",
        at="interior",
        given=x > T,
        then=[hopf(h), subcritical],
        exists=True,
        note=BOTH_KINDS,
    ),
    theorem_5(
        model_one,
        id="theorem-5-supercritical",
        source="Theorem 5",
        text="For some parameters, P₃ undergoes a supercritical Hopf bifurcation as h varies.",
        at="interior",
        given=x > T,
        then=[hopf(h), supercritical],
        exists=True,
        note=BOTH_KINDS,
    ),
    theorem_5(
        model_one,
        id="theorem-5-taylor",
        source="Theorem 5, equation (12)",
        role="step",
        text="Both rates are linear in y, so the expansion around P₃ has no term with v² or a higher power of v.",
        given=x > T,
        then=[equal(rate_of(x), x * (1 - x) - H + y * jacobian(x, y)), equal(rate_of(y), y * jacobian(y, y))],
        note="The one other absent term, b₀₁v, is the zero entry of the Jacobian at P₃.",
    ),
    theorem_5(
        model_one,
        id="theorem-5-conditions-1-to-4",
        source="Theorem 5, proof",
        role="step",
        text="A center-type P₃ has b > dm, a₁₀ = 0, T < d/(b − dm) and −a₀₁b₁₀ > 0.",
        at="interior",
        given=[x > T, hopf],
        then=[b > d * m, equal(jacobian(x, x), 0), x3 > T, jacobian(x, y) * jacobian(y, x) < 0],
        where=notation_one,
    ),
    theorem_5(
        model_one,
        id="theorem-5-condition-5",
        source="Theorem 5, proof",
        role="step",
        text="A center-type P₃ also satisfies the fifth condition, whose right side is d + b − dm.",
        at="interior",
        given=[x > T, hopf],
        then=scaled_harvest > d + b - d * m,
        where=notation_one,
        note="Under conditions 1 and 3 the left side is negative and the right side positive.",
        caveat=DAMAGED,
        correction={
            "then": scaled_harvest > d * (d - b + d * m),
            "text": "The condition y₃ > 0 has the right side d(d − b + dm).",
        },
    ),
    theorem_5(
        model_one,
        id="theorem-5-positive-sigma",
        source="Theorem 5, proof",
        role="example",
        text=(
            "In the first printed set, some h that rounds to 0.00151 gives a Hopf point with σ within 0.1% of 30.53189."
        ),
        at="interior",
        given=[x > T, approx(h, "0.00151"), hopf],
        then=near("30.53189"),
        set=hopf_values | {T: "0.00146"},
        exists=True,
        note=ROUNDED,
    ),
    theorem_5(
        model_one,
        id="theorem-5-negative-sigma",
        source="Theorem 5, proof",
        role="example",
        text=(
            "In the second printed set, some T that rounds to 0.00146 gives a Hopf point with σ within 0.1% of "
            "−241.25441."
        ),
        at="interior",
        given=[x > T, approx(T, "0.00146"), hopf],
        then=near("-241.25441"),
        set=hopf_values | {h: "0.56986"},
        exists=True,
        note=ROUNDED,
    ),
    theorem_5(
        model_one,
        id="theorem-5-surface-h1",
        source="Theorem 5, proof",
        role="step",
        text="The Hopf bifurcation is supercritical where σ > 0.",
        at="interior",
        given=[x > T, hopf, sigma > 0],
        then=supercritical,
        note=SWAPPED,
        cause=WRONG_KIND,
        correction={"then": subcritical, "text": "It is subcritical there."},
    ),
    theorem_5(
        model_one,
        id="theorem-5-surface-h2",
        source="Theorem 5, proof",
        role="step",
        text="The Hopf bifurcation is subcritical where σ < 0.",
        at="interior",
        given=[x > T, hopf, sigma < 0],
        then=subcritical,
        note=SWAPPED,
        cause=WRONG_KIND,
        correction={"then": supercritical, "text": "It is supercritical there."},
    ),
    theorem_5(
        model_one,
        id="figure-4-hopf",
        source="Section II-D, Figure 4",
        role="example",
        text="In the plotted diagram, stable cycles are born in a Hopf bifurcation at h = 0.1875.",
        missing=NO_VALUES,
    ),
    theorem_5(
        model_one,
        id="table-1",
        source="Table I and Figure 5",
        role="example",
        text="The cycles have the listed periods and Floquet multipliers, which tend to 1 as h tends to 0.1875.",
        missing=NO_VALUES,
    ),
    theorem_5(
        model_one,
        id="connection-p2-to-cycle",
        source="Section II-D",
        role="example",
        text="With P₁ unstable and T > 1, P₂ is a saddle, and the orbit that leaves it tends to a cycle.",
        at=(1, 0),
        given=[T > 1, m > 1, b > m * (m + 1) * d / (m - 1)],
        then=[saddle, oscillates],
        note="The paper computes such orbits. We check more: every orbit from the interior but P₁ does so.",
    ),
    theorem_5(
        model_one,
        id="figure-6-heteroclinic",
        source="Section II-D, Figure 6",
        role="example",
        text="The plotted orbits connect P₂ to a cycle around P₁.",
        missing="No parameter values are given for the figure.",
    ),
]
