"""Section IV-A: the coexistence equilibrium P5 of model two, between the two thresholds."""

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import det, focus, hopf, node, saddle, stable, trace, unstable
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

claims = [
    Claim(
        model_two,
        id="p5-formula",
        source="Section IV-A and equation (18)",
        text="When b > dm and (18) hold, P₅ is a coexistence equilibrium.",
        at=P5,
        given=P5_exists,
        then=y5 > 0,
        where=names,
    ),
    Claim(
        model_two,
        id="p5-existence",
        source="Equation (18)",
        text="A coexistence equilibrium between the thresholds is P₅, and it needs b > dm and (18).",
        at="interior",
        given=on_ramp,
        then=[b > d * m, inequality_18, equal(x, x5), equal(y, y5)],
        where=names,
    ),
    Claim(
        model_two,
        id="jacobian-19",
        source="Equation (19)",
        text="The Jacobian between the thresholds is matrix (19).",
        given=on_ramp,
        then=general_jacobian(h / (T2 - T1)),
    ),
    Claim(
        model_two,
        id="p5-jacobian",
        source="Section IV-A",
        text="The Jacobian at P₅ has the entries hA − B, C, D − hE and 0.",
        at=P5,
        given=P5_exists,
        then=jacobian_is((h * A - B, C), (D - h * E, 0)),
        where=names,
    ),
    Claim(
        model_two,
        id="p5-determinant",
        source="Section IV-A",
        text="The determinant at P₅ is the displayed δ, and is positive.",
        at=P5,
        given=P5_exists,
        then=[equal(det, delta), det > 0],
        where=names,
    ),
    Claim(
        model_two,
        id="p5-trace",
        source="Section IV-A",
        text="The trace at P₅ is the displayed τ.",
        at=P5,
        given=P5_exists,
        then=equal(trace, tau),
        where=names,
    ),
    Claim(
        model_two,
        id="p5-discriminant",
        source="Section IV-A",
        text="The discriminant at P₅ is A²h² − (2AB + 4CE)h + B² + 4CD.",
        at=P5,
        given=P5_exists,
        then=[equal(trace**2 - 4 * det, Delta), equal(Delta, (h * A - B) ** 2 - 4 * C * (h * E - D))],
        where=names,
    ),
    Claim(
        model_two,
        id="p5-discriminant-roots",
        source="Section IV-A",
        text="With 2AB + 4CE > 0, the smaller root h⁻ has the sign of B² + 4CD, and Δ < 0 just between h⁻ and h⁺.",
        given=[L > 0, sp.Ne(M, 0), h_lo < h_hi, sp.Ne(h, h_lo), sp.Ne(h, h_hi)],
        then=[h_lo * M > 0, Delta * (h - h_lo) * (h - h_hi) > 0],
        where=roots,
        free=[A, L, M],
        note="Checked for any real A, L = 2AB + 4CE and M = B² + 4CD that give two roots.",
    ),
    Claim(
        model_two,
        id="theorem-6a-never-saddle",
        source="Theorem 6(a)",
        text="Coexistence between the thresholds rules out a saddle.",
        at="interior",
        given=on_ramp,
        then=~saddle,
    ),
    Claim(
        model_two,
        id="theorem-6b-focus",
        source="Theorem 6(b)",
        text="With 2AB + 4CE > 0, an h between the roots h⁻ and h⁺ makes P₅ a focus.",
        at=P5,
        given=[*P5_exists, L > 0, Delta < 0, sp.Ne(h, h_star)],
        then=focus,
        where=names,
        note=f"{BY_SIGN} The case h = h* is left to item (d).",
    ),
    Claim(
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
    Claim(
        model_two,
        id="theorem-6-stable",
        source="Theorem 6(b) and (c)",
        text="An effort above h* makes P₅ stable.",
        at=P5,
        given=[*P5_exists, h > h_star],
        then=stable,
        where=names,
    ),
    Claim(
        model_two,
        id="theorem-6-unstable",
        source="Theorem 6(b) and (c)",
        text="An effort below h* makes P₅ unstable.",
        at=P5,
        given=[*P5_exists, h < h_star],
        then=unstable,
        where=names,
    ),
    Claim(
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
    Claim(
        model_two,
        id="theorem-6-note-real-roots",
        source="Note after Theorem 6",
        text="The roots h⁻ and h⁺ are real and distinct exactly when E(AB + CE) < A²D.",
        given=b > d * m,
        then=[equal(L**2 - 4 * A**2 * M, 16 * C * (E * (A * B + C * E) - A**2 * D)), C < 0],
        where=names,
        note="The quadratic's discriminant is 16C(E(AB + CE) − A²D), and C is negative.",
    ),
    Claim(
        model_two,
        id="theorem-6-note-sufficient",
        source="Note after Theorem 6",
        text="m < 1 and d < b − md < d/T₁ make B, D and E positive, and A and C negative.",
        given=note_conditions,
        then=[B > 0, D > 0, E > 0, A < 0, C < 0],
        where=names,
    ),
    Claim(
        model_two,
        id="theorem-6-note-signs",
        source="Note after Theorem 6",
        text="With those signs, E(AB + CE) < A²D.",
        given=[B > 0, D > 0, E > 0, A < 0, C < 0],
        then=E * (A * B + C * E) < A**2 * D,
        free=[A, B, C, D, E],
    ),
    Claim(
        model_two,
        id="theorem-6-note-applies",
        source="Note after Theorem 6",
        text="Under the note's conditions, the quadratic of Theorem 6 has real roots.",
        given=[*note_conditions, L > 0],
        then=L**2 > 4 * A**2 * M,
        where=names,
        note=(
            "The theorem's assumption 2AB + 4CE > 0 is added to the note's conditions, and contradicts them. The "
            "note's own inequality is true."
        ),
        correction={
            "given": note_conditions,
            "then": [L < 0, h_star < 0],
            "text": "They give 2AB + 4CE < 0 and h* < 0, so P₅ is stable for every h.",
        },
    ),
    Claim(
        model_two,
        id="p5-predator-slope",
        source="Section IV-A",
        text="dy₅/dh = b(T₁/d − 1/(b − md))/(a(T₂ − T₁)).",
        given=b > d * m,
        then=equal(growth, b / (a * (T2 - T1)) * (T1 / d - 1 / (b - m * d))),
    ),
    Claim(
        model_two,
        id="p5-predator-increases",
        source="Section IV-A",
        text="The predator density at P₅ rises with h when T₁b > (mT₁ + 1)d.",
        at="interior",
        given=[x >= T1, x <= T2, T1 * b > (m * T1 + 1) * d],
        then=growth > 0,
        note="The condition says x₅ < T₁, where there is no harvest and no P₅.",
        correction={
            "given": on_ramp,
            "then": growth < 0,
            "text": "The predator density at P₅ always falls as h rises.",
        },
    ),
    Claim(
        model_two,
        id="p5-predator-decreases",
        source="Section IV-A",
        text="The predator density at P₅ falls with h when T₁b < (mT₁ + 1)d.",
        at="interior",
        given=[x >= T1, x <= T2, T1 * b < (m * T1 + 1) * d],
        then=growth < 0,
    ),
]
