"""The proof of Theorem 3.3: the sign of the determinant's factor I(y) = 3βy² + 2ca²y/α₁ + d₁."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, beta, d, model, r
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Delta,
    Delta2,
    Eq,
    d1,
    p,
    y1,
    y2,
)

y_minus, y_plus = sp.symbols("y_m y_p")
PRINTED_ROOTS = {
    **NOTATION,
    y_minus: (-(p**2) - sp.sqrt(Delta2)) / (3 * beta),
    y_plus: (-(p**2) + sp.sqrt(Delta2)) / (3 * beta),
}
ROOTS = {**NOTATION, y_minus: (-p - sp.sqrt(Delta2)) / (3 * beta), y_plus: (-p + sp.sqrt(Delta2)) / (3 * beta)}
WITH_TRUE_ROOTS = "Checked for the true roots of I, not for their misprinted formulas."
SQUARED_TERM = "the square of ca²/α₁ in place of ca²/α₁ in the roots of I"


def factor_at(height: sp.Expr) -> sp.Expr:
    return 3 * beta * height**2 + 2 * p * height + d1


step = partial(Claim, role="step", part_of=labels.STABILITY)

CLAIMS = (
    step(
        model,
        id="theorem-3.3-proof-delta-2",
        source="Theorem 3.3, proof (both versions)",
        text="If Δ > 0, the reduced discriminant Δ₂ of I equals Δ + βd₁, and is positive.",
        given=Delta > 0,
        then=[Eq(Delta2, Delta + beta * d1), Delta2 > 0],
        where=NOTATION,
        note="The preprint also calls it Δ₃, and the journal Δ₁.",
    ),
    step(
        model,
        id="theorem-3.3-proof-roots",
        source="Theorem 3.3, proof (both versions)",
        text="The roots of I are (-c²a⁴/α₁² ± √Δ₂)/(3β).",
        given=Delta > 0,
        then=[Eq(factor_at(y_minus), 0), Eq(factor_at(y_plus), 0)],
        where=PRINTED_ROOTS,
        note="Both versions print it so, which speaks against damage in extraction.",
        correction={"where": ROOTS, "text": "The roots of I are (-ca²/α₁ ± √Δ₂)/(3β)."},
        cause=SQUARED_TERM,
    ),
    step(
        model,
        id="theorem-3.3-proof-order-positive-d1",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ and Δ are positive, then y₂ lies between the true roots of I, and y₁ below both.",
        given=[d1 > 0, Delta > 0],
        then=[y1 < y_minus, y_minus < y2, y2 < y_plus],
        where=ROOTS,
        note=WITH_TRUE_ROOTS
        + " The text compares y₂ with the upper root twice; its second inequality is that for the lower one.",
    ),
    step(
        model,
        id="theorem-3.3-proof-upper-comparison",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ and Δ are positive, then √Δ - ca²/α₁ cannot exceed 2(√Δ₂ - c²a⁴/α₁²)/3.",
        given=[d1 > 0, Delta > 0],
        then=-p + sp.sqrt(Delta) <= 2 * (-(p**2) + sp.sqrt(Delta2)) / 3,
        where=NOTATION,
        note="The inequality inherits the misprint in the roots.",
        correction={
            "then": -p + sp.sqrt(Delta) < 2 * (-p + sp.sqrt(Delta2)) / 3,
            "text": "The bound holds with ca²/α₁ in place of its square.",
        },
        cause=SQUARED_TERM,
    ),
    step(
        model,
        id="theorem-3.3-proof-first-absurdity",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ and Δ are positive, then ca²√Δ₂/α₁ < c²a⁴/α₁² - 6βd₁ cannot hold.",
        given=[d1 > 0, Delta > 0],
        then=p * sp.sqrt(Delta2) >= p**2 - 6 * beta * d1,
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-root-bound",
        source="Theorem 3.3, proof, both cases (preprint)",
        text="If Δ > 0, then 2√Δ₂ exceeds ca²/α₁.",
        given=Delta > 0,
        then=-p / 3 + 2 * sp.sqrt(Delta2) / 3 > 0,
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-lower-comparison",
        source="Theorem 3.3, proof, both cases (preprint)",
        text="If Δ > 0, then √Δ is below neither (2√Δ₂ - ca²/α₁)/3 nor its negative.",
        given=Delta > 0,
        then=[sp.sqrt(Delta) >= (2 * sp.sqrt(Delta2) - p) / 3, sp.sqrt(Delta) >= (p - 2 * sp.sqrt(Delta2)) / 3],
        where=NOTATION,
        note="The proof supposes each of the two inequalities in turn, and rejects it.",
    ),
    step(
        model,
        id="theorem-3.3-proof-inequality-10",
        source="Theorem 3.3, proof, inequalities (10) and (12) (preprint)",
        text="The inequality ca²√Δ₂/α₁ < 6βd₁ - c²a⁴/α₁² forces Δ < 0.",
        given=p * sp.sqrt(Delta2) < -(p**2) + 6 * beta * d1,
        then=Delta < 0,
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-signs-positive-d1",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ and Δ are positive, then I is negative at y₂ and positive at y₁.",
        given=[d1 > 0, Delta > 0],
        then=[factor_at(y2) < 0, factor_at(y1) > 0],
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-order-negative-d1",
        source="Theorem 3.3, proof, case d₁ < 0 (both versions; y₁ in the preprint only)",
        text="If d₁ < 0, then y₂ lies above both true roots of I, and y₁ below both.",
        given=d1 < 0,
        then=[y1 < y_minus, y2 > y_plus],
        where=ROOTS,
        note=WITH_TRUE_ROOTS,
    ),
    step(
        model,
        id="theorem-3.3-proof-inequality-11",
        source="Theorem 3.3, proof, inequality (11) (both versions)",
        text="If d₁ < 0, inequality (11) cannot hold.",
        given=d1 < 0,
        then=2 * p**2 + 3 * (-p + sp.sqrt(Delta)) >= sp.sqrt(Delta2),
        where=NOTATION,
        note="The inequality inherits the misprint in the roots, and also loses a factor 2 on its right.",
        correction={
            "then": 2 * p + 3 * (-p + sp.sqrt(Delta)) > 2 * sp.sqrt(Delta2),
            "text": "With ca²/α₁ for its square and 2√Δ₂ on the right, the reverse of (11) always holds.",
        },
        cause=SQUARED_TERM,
    ),
    step(
        model,
        id="theorem-3.3-proof-inequality-11-left-side",
        source="Theorem 3.3, proof, after inequality (11) (both versions)",
        text="If d₁ < 0, the left side of (11) is positive, so the inequality may be squared.",
        given=d1 < 0,
        then=2 * p**2 + 3 * (-p + sp.sqrt(Delta)) > 0,
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-inequality-11-squared",
        source="Theorem 3.3, proof, after inequality (11) (both versions)",
        text="If d₁ < 0, then Δ < ca²√Δ₂/α₁ cannot hold.",
        given=d1 < 0,
        then=Delta >= p * sp.sqrt(Delta2),
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-signs-negative-d1",
        source="Theorem 3.3, proof, case d₁ < 0 (both versions; y₁ in the preprint only)",
        text="If d₁ < 0, then I and r - ay are positive at both y₁ and y₂.",
        given=d1 < 0,
        then=[factor_at(y1) > 0, factor_at(y2) > 0, r - a * y1 > 0, r - a * y2 > 0],
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-prey-positive-step",
        source="Theorem 3.3, proof, case d₁ < 0 (both versions)",
        text="Squaring √Δ < ca²/α₁ + 2rβ/a gives d < -r²β/a².",
        given=[d1 < 0, sp.sqrt(Delta) < p + 2 * r * beta / a],
        then=d < -(r**2) * beta / a**2,
        where=NOTATION,
        note="The inequality is printed the wrong way round: as it stands it says r - ay₂ > 0, not the opposite.",
        correction={
            "given": (),
            "then": Eq((p + 2 * r * beta / a) ** 2 - Delta, 4 * beta * (d + r**2 * beta / a**2)),
            "text": "By this identity, it is the reverse inequality that gives d < -r²β/a².",
        },
    ),
)
