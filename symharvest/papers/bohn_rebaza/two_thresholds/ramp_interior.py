"""Section IV-A: the coexistence equilibrium P5 of model two, between the two thresholds."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import det, focus, hopf, node, saddle, stable, trace, unstable
from symharvest.papers.bohn_rebaza.labels import BELOW_THRESHOLD, MORE_PREDATORS
from symharvest.papers.bohn_rebaza.model import T1, T2, a, b, d, h, m, model_two, x, y
from symharvest.papers.bohn_rebaza.notation import (
    CENTER_TYPE,
    A,
    B,
    C,
    D,
    E,
    equal,
    general_jacobian,
    jacobian_is,
    notation_two,
    on_ramp,
    x5,
    y5,
)

Delta, h_star, h_lo, h_hi, L, M = sp.symbols("Delta h_star h_lo h_hi L M")
names = {
    **notation_two,
    A: (T1 * (b - d * m) ** 3 + d**2 * m * (b - d * m)) / (b * d * (T1 - T2) * (b - d * m)),
    B: d * (d * m**2 + d * m - b * m + b) / (b * (b - d * m)),
    C: -a * d / b,
    D: (b - d * m - d) / a,
    E: (b - d * m) * (d - T1 * (b - d * m)) / (a * d * (T2 - T1)),
    L: 2 * A * B + 4 * C * E,
    M: B**2 + 4 * C * D,
    Delta: A**2 * h**2 - L * h + M,
    h_star: d**2 * (T1 - T2) * (b * (1 - m) + d * m * (m + 1)) / ((b - d * m) * (T1 * (b - d * m) ** 2 + d**2 * m)),
}
roots = {
    Delta: names[Delta],
    h_lo: (L - sp.sqrt(L**2 - 4 * A**2 * M)) / (2 * A**2),
    h_hi: (L + sp.sqrt(L**2 - 4 * A**2 * M)) / (2 * A**2),
}
BY_SIGN = "The position of h among the roots is stated through the sign of Δ, as in the lines before the theorem."
P5 = (x5, y5)
inequality_18 = d * (b - d * m - d) * (T2 - T1) > h * (b - d * m) * (d - T1 * (b - d * m))
P5_exists = [b > d * m, inequality_18, x5 > T1, x5 < T2]
tau = h * (T1 * (b - d * m) ** 2 + d**2 * m) / (b * d * (T1 - T2)) - d * (b * (1 - m) + d * m * (m + 1)) / (
    b * (b - d * m)
)
delta = (d * (b - d * m - d) * (T2 - T1) - h * (b - d * m) * (d - T1 * (b - d * m))) / (b * (T2 - T1))
note_conditions = [m < 1, d < b - m * d, b - m * d < d / T1]
growth = names[y5].diff(h)

theorem_6 = partial(Claim, part_of="Theorem 6")
more_predators = partial(Claim, part_of=MORE_PREDATORS)

claims = [
    theorem_6(
        model_two,
        id="p5-formula",
        source="Section IV-A and equation (18)",
        role="step",
        text="When b > dm and (18) hold, P₅ is a coexistence equilibrium.",
        at=P5,
        given=P5_exists,
        then=y5 > 0,
        where=names,
    ),
    theorem_6(
        model_two,
        id="p5-existence",
        source="Equation (18)",
        role="step",
        text="A coexistence equilibrium between the thresholds is P₅, and it needs b > dm and (18).",
        at="interior",
        given=on_ramp,
        then=[b > d * m, inequality_18, equal(x, x5), equal(y, y5)],
        where=names,
    ),
    theorem_6(
        model_two,
        id="jacobian-19",
        source="Equation (19)",
        role="step",
        text="The Jacobian between the thresholds is matrix (19).",
        given=on_ramp,
        then=general_jacobian(h / (T2 - T1)),
    ),
    theorem_6(
        model_two,
        id="p5-jacobian",
        source="Section IV-A",
        role="step",
        text="The Jacobian at P₅ has the entries hA − B, C, D − hE and 0.",
        at=P5,
        given=P5_exists,
        then=jacobian_is((h * A - B, C), (D - h * E, 0)),
        where=names,
    ),
    theorem_6(
        model_two,
        id="p5-determinant",
        source="Section IV-A",
        role="step",
        text="The determinant at P₅ is the displayed δ, and is positive.",
        at=P5,
        given=P5_exists,
        then=[equal(det, delta), det > 0],
        where=names,
    ),
    theorem_6(
        model_two,
        id="p5-trace",
        source="Section IV-A",
        role="step",
        text="The trace at P₅ is the displayed τ.",
        at=P5,
        given=P5_exists,
        then=equal(trace, tau),
        where=names,
    ),
    theorem_6(
        model_two,
        id="p5-discriminant",
        source="Section IV-A",
        role="step",
        text="The discriminant at P₅ is A²h² − (2AB + 4CE)h + B² + 4CD.",
        at=P5,
        given=P5_exists,
        then=[equal(trace**2 - 4 * det, Delta), equal(Delta, (h * A - B) ** 2 - 4 * C * (h * E - D))],
        where=names,
    ),
    theorem_6(
        model_two,
        id="p5-discriminant-roots",
        source="Section IV-A",
        role="step",
        text="With 2AB + 4CE > 0, the smaller root h⁻ has the sign of B² + 4CD, and Δ < 0 just between h⁻ and h⁺.",
        given=[L > 0, sp.Ne(M, 0), h_lo < h_hi, sp.Ne(h, h_lo), sp.Ne(h, h_hi)],
        then=[h_lo * M > 0, Delta * (h - h_lo) * (h - h_hi) > 0],
        where=roots,
        free=[A, L, M],
        note="Checked for any real A, L = 2AB + 4CE and M = B² + 4CD that give two roots.",
    ),
    theorem_6(
        model_two,
        id="theorem-6a-never-saddle",
        source="Theorem 6(a)",
        text="P₅, the coexistence equilibrium between the thresholds, is never a saddle.",
        at="interior",
        given=on_ramp,
        then=~saddle,
    ),
    theorem_6(
        model_two,
        id="theorem-6b-focus",
        source="Theorem 6(b)",
        text="With 2AB + 4CE > 0, an h between the roots h⁻ and h⁺ makes P₅ a focus, unless h = h*.",
        at=P5,
        given=[*P5_exists, L > 0, Delta < 0, sp.Ne(h, h_star)],
        then=focus,
        where=names,
        note=f"{BY_SIGN} The case h = h* is left to item (d).",
    ),
    theorem_6(
        model_two,
        id="theorem-6c-node",
        source="Theorem 6(c)",
        text="With 2AB + 4CE > 0, an h below h⁻ or above h⁺ makes P₅ a node.",
        at=P5,
        given=[*P5_exists, L > 0, Delta > 0],
        then=node,
        where=names,
        note=BY_SIGN,
    ),
    theorem_6(
        model_two,
        id="theorem-6-stable",
        source="Theorem 6(b) and (c)",
        text="An effort above h* makes P₅ stable.",
        at=P5,
        given=[*P5_exists, h > h_star],
        then=stable,
        where=names,
    ),
    theorem_6(
        model_two,
        id="theorem-6-unstable",
        source="Theorem 6(b) and (c)",
        text="An effort below h* makes P₅ unstable.",
        at=P5,
        given=[*P5_exists, h < h_star],
        then=unstable,
        where=names,
    ),
    theorem_6(
        model_two,
        id="theorem-6d-center",
        source="Theorem 6(d)",
        text="At h = h*, P₅ has imaginary eigenvalues.",
        at=P5,
        given=[*P5_exists, equal(h, h_star)],
        then=hopf,
        where=names,
        note=CENTER_TYPE,
    ),
    theorem_6(
        model_two,
        id="theorem-6-note-real-roots",
        source="Note after Theorem 6",
        role="step",
        text="The roots h⁻ and h⁺ are real and distinct exactly when E(AB + CE) < A²D.",
        given=b > d * m,
        then=[equal(L**2 - 4 * A**2 * M, 16 * C * (E * (A * B + C * E) - A**2 * D)), C < 0],
        where=names,
        note="The quadratic's discriminant is 16C(E(AB + CE) − A²D), and C is negative.",
    ),
    theorem_6(
        model_two,
        id="theorem-6-note-sufficient",
        source="Note after Theorem 6",
        role="step",
        text="m < 1 and d < b − md < d/T₁ make B, D and E positive, and A and C negative.",
        given=note_conditions,
        then=[B > 0, D > 0, E > 0, A < 0, C < 0],
        where=names,
    ),
    theorem_6(
        model_two,
        id="theorem-6-note-signs",
        source="Note after Theorem 6",
        role="step",
        text="With those signs, E(AB + CE) < A²D.",
        given=[B > 0, D > 0, E > 0, A < 0, C < 0],
        then=E * (A * B + C * E) < A**2 * D,
        free=[A, B, C, D, E],
    ),
    theorem_6(
        model_two,
        id="theorem-6-note-applies",
        source="Note after Theorem 6",
        role="step",
        text="m < 1 and d < b − md < d/T₁ give E(AB + CE) < 0 < A²D, which is enough for real roots h⁻ and h⁺.",
        given=note_conditions,
        then=[E * (A * B + C * E) < 0, A**2 * D > 0],
        where=names,
        note=(
            "The note is read by itself, without the theorem's assumption 2AB + 4CE > 0, which its conditions exclude."
        ),
    ),
    theorem_6(
        model_two,
        id="theorem-6-note-outside",
        source="Note after Theorem 6",
        role="step",
        text="The note's conditions give 2AB + 4CE < 0 and h* < 0, so they lie outside the theorem's case.",
        given=note_conditions,
        then=[L < 0, h_star < 0],
        where=names,
        own=True,
    ),
    more_predators(
        model_two,
        id="p5-predator-slope",
        source="Section IV-A",
        role="step",
        text="dy₅/dh = b(T₁/d − 1/(b − md))/(a(T₂ − T₁)).",
        given=b > d * m,
        then=equal(growth, b / (a * (T2 - T1)) * (T1 / d - 1 / (b - m * d))),
    ),
    more_predators(
        model_two,
        id="p5-predator-increases",
        source="Section IV-A",
        text="The predator density at P₅ rises with h when T₁b > (mT₁ + 1)d.",
        at="interior",
        given=[x >= T1, x <= T2, T1 * b > (m * T1 + 1) * d],
        then=growth > 0,
        note="The condition says x₅ < T₁, where there is no harvest and no P₅.",
        cause=BELOW_THRESHOLD,
        fatal=True,
        correction={
            "given": on_ramp,
            "then": growth < 0,
            "text": "The predator density at P₅ always falls as h rises.",
        },
    ),
    more_predators(
        model_two,
        id="p5-predator-decreases",
        source="Section IV-A",
        text="The predator density at P₅ falls with h when T₁b < (mT₁ + 1)d.",
        at="interior",
        given=[x >= T1, x <= T2, T1 * b < (m * T1 + 1) * d],
        then=growth < 0,
    ),
]
