"""Section 5 and the abstract: transcritical, saddle-node and Hopf bifurcations."""

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    center_flow,
    det,
    hopf,
    jacobian,
    l1,
    saddle_node,
    subcritical,
    supercritical,
    trace,
    transcritical,
)
from symharvest.papers.bag.model import E, a, c1, c2, d, d1, d2, k, m, model, q1, r, x, y
from symharvest.papers.bag.notation import (
    E0,
    E1,
    G1,
    G2,
    M11,
    M12,
    M21,
    M22,
    Q1,
    Q2,
    E1_exists,
    equal,
    lambda1,
    notation,
    x1,
)

f, g = x * notation[G1], y * notation[G2]
f_r = f.diff(r)

w, A, A0, S, P, U, Z = sp.symbols("w A A0 S P U Z")
fxx, fxy, fxxx, gxx, gxy, gyy, gxxy = sp.symbols("f_xx f_xy f_xxx g_xx g_xy g_yy g_xxy")
tr = notation[M11] + notation[M22]
derivatives = {
    **notation,
    # The other derivatives in the paper's formula, f_yy, f_xyy and g_yyy, are zero.
    fxx: f.diff(x, x),
    fxy: f.diff(x, y),
    fxxx: f.diff(x, x, x),
    gxx: g.diff(x, x),
    gxy: g.diff(x, y),
    gyy: g.diff(y, y),
    gxxy: g.diff(x, x, y),
    # det times the derivative of the trace along the branch of equilibria
    S: (M11 * M22 - M12 * M21) * tr.diff(r) + f_r * (M21 * tr.diff(y) - M22 * tr.diff(x)),
}
coefficients = {
    **derivatives,
    A: (fxxx + gxxy) / 16 + (fxy * fxx - gxy * (gxx + gyy) - fxx * gxx) / (16 * w),
    A0: (d1 * (c1 + a * c2 / (a + x) ** 2) + d2 * (m * c1 + m * a * c2 / (a + x) ** 2)) / (16 * w),
    P: c1 + a * c2 / (a + x) ** 2,
    U: a * c2 / (a + x) ** 3,
    Z: r / k + d1 - U * y,
}
true_value = -U * (3 * y / (a + x) + m) / 8 + (P * Z + m * P * (m * U * y + d2) - 2 * m * U * y * Z) / (8 * w)
frequency = [hopf, w > 0, equal(w**2, det)]
ZERO_EIGENVALUE = "The theorem omits the zero eigenvalue that its proof assumes, so it is added."

claims = [
    Claim(
        model,
        id="theorem-5.1-transcritical",
        source="Theorem 5(1)",
        text="E₀ undergoes a transcritical bifurcation in r at r = q₁E.",
        at=E0,
        given=equal(r, q1 * E),
        then=transcritical(r),
    ),
    Claim(
        model,
        id="theorem-5.1-null-vectors",
        source="Theorem 5(1), equations (22) and (23)",
        text="At r = q₁E, (1, 0) is a right and a left null vector at E₀, and the other eigenvalue is negative.",
        at=E0,
        given=equal(r, q1 * E),
        then=[equal(jacobian(x, x), 0), equal(jacobian(y, x), 0), equal(jacobian(x, y), 0), trace < 0],
    ),
    Claim(
        model,
        id="theorem-5.1-parameter-terms",
        source="Theorem 5(1), proof",
        text="At E₀, W·F_r = 0 and W·DF_r V = 1.",
        at=E0,
        then=[equal(f_r, 0), equal(f_r.diff(x), 1)],
    ),
    Claim(
        model,
        id="theorem-5.1-quadratic-term",
        source="Theorem 5(1), proof",
        text="At E₀, W·D²F(V, V) = −2r/k − 2d₁.",
        at=E0,
        given=equal(r, q1 * E),
        then=equal(2 * center_flow(2), -2 * r / k - 2 * d1),
    ),
    Claim(
        model,
        id="theorem-5.2-transcritical",
        source="Theorem 5(2)",
        text="E₁ undergoes a transcritical bifurcation when x₁ = k and x₁ ≠ k/2.",
        at=E1,
        given=[equal(x1, k), sp.Ne(x1, k / 2)],
        then=transcritical(r),
        where=notation,
        correction={"given": E1_exists, "then": x1 < k, "text": "x₁ is always below k."},
    ),
    Claim(
        model,
        id="theorem-5.2-saddle-node",
        source="Theorem 5(2)",
        text="E₁ undergoes a saddle-node bifurcation when x₁ ≠ k.",
        at=E1,
        given=[E1_exists, sp.Ne(x1, k), equal(det, 0)],
        then=saddle_node(r),
        where=notation,
        note=ZERO_EIGENVALUE,
        correction={
            "given": [E1_exists, equal(Q2, 0)],
            "then": transcritical(d),
            "text": "Where Q₂ = 0, E₁ undergoes a transcritical bifurcation in d.",
        },
    ),
    Claim(
        model,
        id="theorem-5.2-null-vectors",
        source="Theorem 5(2), equations (24) to (26)",
        text="The null vectors at E₁ are V = (1, 0) and W = (1, −Q₁/Q₂).",
        at=E1,
        given=[E1_exists, equal(det, 0)],
        then=[equal(jacobian(x, x), 0), sp.Ne(Q2, 0)],
        where=notation,
        note=(
            "Both need the first diagonal entry to be the zero eigenvalue, and Q₂ "
            "≠ 0. That happens only where E₁ is E₀."
        ),
        correction={
            "then": [
                equal(Q2, 0),
                equal(jacobian(x, x) * Q1 - jacobian(x, y) * lambda1, 0),
                equal(jacobian(y, x), 0),
                equal(jacobian(y, y), 0),
            ],
            "text": "The zero eigenvalue is Q₂, with V = (Q₁, −λ₁) and W = (0, 1).",
        },
    ),
    Claim(
        model,
        id="theorem-5.2-sotomayor",
        source="Theorem 5(2), equation (27)",
        text="With the paper's V and W, the three products are x₁ − x₁²/k, 1 − 2x₁/k and −2r/k − 2d₁.",
        at=E1,
        given=E1_exists,
        then=[
            equal(f_r, x1 - x1**2 / k),
            equal(f_r.diff(x), 1 - 2 * x1 / k),
            equal(fxx, -2 * r / k - 2 * d1),
            equal(gxx, 0),
        ],
        where=derivatives,
        note="Only the arithmetic is checked; V and W are not null vectors.",
    ),
    Claim(
        model,
        id="hopf-eigenvalues",
        source="Section 5.2(a) and (b)",
        text="An interior equilibrium with M₁₁ + M₂₂ = 0 and M₁₁M₂₂ > M₁₂M₂₁ has a pair of imaginary eigenvalues.",
        at="interior",
        given=[equal(M11 + M22, 0), M11 * M22 - M12 * M21 > 0],
        then=hopf,
        where=notation,
    ),
    Claim(
        model,
        id="hopf-transversality",
        source="Section 5.2(c)",
        text="The eigenvalues cross the imaginary axis transversally in r when x* ≠ k/2.",
        at="interior",
        given=[hopf, sp.Ne(x, k / 2)],
        then=hopf(r),
        where=derivatives,
        note="The paper differentiates the trace with the state held fixed, but the equilibrium moves with r.",
        correction={
            "given": [hopf, sp.Ne(S, 0)],
            "text": "They cross transversally when the derivative of the trace along the branch, S/det, is not zero.",
        },
    ),
    Claim(
        model,
        id="hopf-coefficient-value",
        source="Section 5.2",
        text="The general formula for A reduces to the short expression A₀.",
        at="interior",
        given=frequency,
        then=equal(A, A0),
        where=coefficients,
        free=[w],
        note="f, g and w are not defined. They are read as the two rates and the frequency.",
        correction={
            "at": None,
            "given": w > 0,
            "then": equal(A, true_value),
            "text": "The formula gives a longer expression, with terms of both signs.",
        },
    ),
    Claim(
        model,
        id="hopf-coefficient-positive",
        source="Section 5.2",
        text="The short expression A₀ is positive.",
        given=w > 0,
        then=A0 > 0,
        where=coefficients,
        free=[w],
    ),
    Claim(
        model,
        id="hopf-criterion",
        source="Section 5.2",
        text="The bifurcation is subcritical when A > 0 and supercritical when A < 0.",
        at="interior",
        given=frequency,
        then=[(A <= 0) | subcritical, (A >= 0) | supercritical],
        where=coefficients,
        free=[w],
        note=(
            "The formula holds only after the Jacobian is brought to a rotation. "
            "The paper applies it to the original rates."
        ),
        correction={
            "given": [hopf, sp.Ne(l1, 0)],
            "then": ((l1 > 0) & subcritical) | ((l1 < 0) & supercritical),
            "free": [],
            "where": {},
            "text": "The sign of the first Lyapunov coefficient decides.",
        },
    ),
    Claim(
        model,
        id="hopf-subcritical",
        source="Section 5.2",
        text="The Hopf bifurcation is always subcritical.",
        at="interior",
        given=hopf,
        then=subcritical,
        correction={"given": hopf(r), "then": supercritical, "exists": True, "text": "It can be supercritical."},
    ),
    Claim(
        model,
        id="abstract-hopf",
        source="Abstract and Section 5.2",
        text="The model has a subcritical Hopf bifurcation in r.",
        at="interior",
        then=[hopf(r), subcritical],
        exists=True,
    ),
    Claim(
        model,
        id="abstract-saddle-node",
        source="Abstract",
        text="The model has a saddle-node bifurcation.",
        at="all",
        then=saddle_node(r),
        exists=True,
        note="It lies in the interior, not at E₁ where Theorem 5 puts it.",
    ),
    Claim(
        model,
        id="abstract-transcritical",
        source="Abstract",
        text="The model has a transcritical bifurcation.",
        at="all",
        then=transcritical(r),
        exists=True,
    ),
]
