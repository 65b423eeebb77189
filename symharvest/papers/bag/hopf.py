"""Section 5.2: the Hopf bifurcation and its direction."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    det,
    hopf,
    subcritical,
    supercritical,
    trace,
)
from symharvest.papers.bag.model import a, c1, c2, d1, d2, k, m, model, r, x, y
from symharvest.papers.bag.notation import (
    FRONT_MATTER,
    M11,
    M12,
    M21,
    M22,
    equal,
    f,
    f_r,
    g,
    notation,
)

w, A, A0, L, S, P, U, Z = sp.symbols("w A A0 L S P U Z")
fxx, fxy, fxxx, fxxy, gxx, gxy, gyy, gxxy = sp.symbols("f_xx f_xy f_xxx f_xxy g_xx g_xy g_yy g_xxy")
tr = notation[M11] + notation[M22]
derivatives = {
    **notation,
    # The other derivatives in the paper's formula, f_yy, f_xyy and g_yyy, are zero.
    fxx: f.diff(x, x),
    fxy: f.diff(x, y),
    fxxx: f.diff(x, x, x),
    fxxy: f.diff(x, x, y),
    gxx: g.diff(x, x),
    gxy: g.diff(x, y),
    gyy: g.diff(y, y),
    gxxy: g.diff(x, x, y),
    # det times the derivative of the trace along the branch of equilibria
    S: (M11 * M22 - M12 * M21) * tr.diff(r) + f_r * (M21 * tr.diff(y) - M22 * tr.diff(x)),
    # Perko's bracket, for any Jacobian of trace zero. Since M12 < 0, it has the sign of the Lyapunov coefficient.
    L: M11 * M21 * (fxy**2 + fxy * gyy / 2 - gyy**2 / 2)
    + M11 * M12 * (gxy**2 + (fxx * gxy + fxy * gxx - fxx**2 + gxx * gyy) / 2)
    - M12**2 * gxx * (fxx + gxy) / 2
    + (M12 * M21 - 2 * M11**2) * (gxy * gyy - fxy * fxx) / 2
    - (M11**2 + M12 * M21) * (M11 * fxxy - M12 * (fxxx + gxxy) / 2),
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

LOST_TERMS = "terms lost in reducing the Hopf coefficient A"
existence = partial(Claim, part_of="Hopf bifurcation")
direction = partial(Claim, part_of="Stability of the Hopf cycle")

claims = [
    existence(
        model,
        id="hopf-eigenvalues",
        source="Section 5.2(a) and (b)",
        text="An interior equilibrium with M₁₁ + M₂₂ = 0 and M₁₁M₂₂ > M₁₂M₂₁ has a pair of imaginary eigenvalues.",
        at="interior",
        given=[equal(M11 + M22, 0), M11 * M22 - M12 * M21 > 0],
        then=hopf,
        where=notation,
        role="step",
    ),
    existence(
        model,
        id="hopf-conditions",
        source="Section 5.2, first list",
        text="A Hopf bifurcation occurs where tr = 0, det > 0 and d(tr)/dr ≠ 0 along the equilibrium branch.",
        at="interior",
        given=[equal(trace, 0), det > 0, sp.Ne(S, 0)],
        then=hopf(r),
        where=derivatives,
        note="The derivative of the trace is read as that along the branch of equilibria, which is S/det.",
    ),
    existence(
        model,
        id="hopf-partial-derivative",
        source="Section 5.2(c)",
        text="With the state held fixed, the derivative of the trace in r vanishes exactly at x = k/2.",
        then=sp.Equivalent(equal(tr.diff(r), 0), equal(x, k / 2)),
        note="This is the step from the first list of conditions to the second, which the paper does not write out.",
        role="step",
    ),
    existence(
        model,
        id="hopf-transversality",
        source="Section 5.2(c)",
        text="The eigenvalues cross the imaginary axis transversally in r when x* ≠ k/2.",
        at="interior",
        given=[hopf, sp.Ne(x, k / 2)],
        then=hopf(r),
        where=derivatives,
        note="The paper differentiates the trace with the state held fixed, but the equilibrium moves with r. "
        "Along the branch, the derivative is S/det.",
        correction={
            "given": [hopf, sp.Ne(S, 0)],
            "text": "The eigenvalues cross if d(tr)/dr ≠ 0 along the equilibrium branch, in place of x* ≠ k/2.",
        },
    ),
    direction(
        model,
        id="hopf-subcritical",
        source="Section 5.2",
        text="The Hopf bifurcation is always subcritical.",
        at="interior",
        given=hopf,
        then=subcritical,
        correction={
            "given": hopf(r),
            "then": supercritical,
            "exists": True,
            "text": "The Hopf bifurcation in r can be supercritical, with a stable cycle.",
        },
        cause=LOST_TERMS,
        fatal=True,
    ),
    direction(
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
        role="step",
        cause=LOST_TERMS,
    ),
    direction(
        model,
        id="hopf-coefficient-positive",
        source="Section 5.2",
        text="The short expression A₀ is positive.",
        given=w > 0,
        then=A0 > 0,
        where=coefficients,
        free=[w],
        role="step",
    ),
    direction(
        model,
        id="hopf-general-coefficient-positive",
        source="Section 5.2",
        text="At a Hopf point, the general formula gives A > 0.",
        at="interior",
        given=frequency,
        then=A > 0,
        where=coefficients,
        free=[w],
        note="The paper infers this from A₀, to which the formula does not reduce.",
        correction={"exists": True, "then": A < 0, "text": "A can be negative at a Hopf point."},
        role="step",
        cause=LOST_TERMS,
    ),
    direction(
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
            "The paper applies it to the original rates, whose derivatives appear in A₀."
        ),
        correction={
            "given": hopf,
            "then": [(L <= 0) | subcritical, (L >= 0) | supercritical],
            "free": [],
            "where": derivatives,
            "text": "The sign of L decides, an expression in the same derivatives that allows for any Jacobian.",
        },
        fatal=True,
    ),
    Claim(
        model,
        id="abstract-hopf-in-r",
        source="Abstract and Section 5.2",
        text="The model has a subcritical Hopf bifurcation in r.",
        at="interior",
        then=[hopf(r), subcritical],
        exists=True,
        part_of=FRONT_MATTER,
    ),
]
