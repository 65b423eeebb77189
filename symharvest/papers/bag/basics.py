"""Sections 2 to 4.1: positivity, boundedness, the equilibria and the Jacobian."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import bounded, det, divergence, invariant, rate_of, trace
from symharvest.model.model import Model
from symharvest.papers.bag.model import a, d, d2, k, m, model, r, x, y
from symharvest.papers.bag.notation import (
    E0,
    E1,
    FRONT_MATTER,
    G1,
    G2,
    LOCAL_STABILITY,
    M11,
    M12,
    M21,
    M22,
    MAP_CRITERIA,
    E1_exists,
    equal,
    jacobian_is,
    notation,
    x1,
)

W, H1, H2, K = sp.symbols("W H1 H2 K")
bounds = {
    W: x + y / m,
    H2: r * x + H1 * x + H1 * y / m,
    K: k * (r + H1) ** 2 / (4 * r) + H1**2 / (4 * m * d2),
}
volterra = Model({x: r * x * (1 - x / k) - a * x * y, y: m * a * x * y - d * y}, name="Volterra")
AREA = (
    "Read in the usual sense for a flow: areas shrink where the divergence is "
    "negative. The determinant plays that part for maps. The contrast with "
    "conservative systems rules out the other sense of dissipative, that orbits are ultimately bounded."
)

equilibria = partial(Claim, part_of="Equilibria")
linearization = partial(Claim, part_of=LOCAL_STABILITY, role="step")
dissipativity = partial(Claim, part_of="Dissipativity", cause=MAP_CRITERIA, fatal=True)

claims = [
    Claim(
        volterra,
        id="equation-2-volterra",
        source="Equations (1) and (2)",
        text="In Volterra's model, read with the growth term maxy, predators without prey decay exponentially.",
        given=[equal(x, 0), y > 0],
        then=[equal(rate_of(y), -d * y), rate_of(y) < 0],
        note="The extracted equation (2) has may. It is read as maxy, which the assumptions before it and the loss "
        "term axy of equation (1) call for.",
        role="step",
        part_of=FRONT_MATTER,
    ),
    Claim(
        model,
        id="theorem-1-positivity",
        source="Theorem 1",
        text="Solutions that start positive stay positive.",
        then=invariant((x > 0) & (y > 0)),
        note="From here on the paper calls its system (9); the system is (5).",
    ),
    Claim(
        model,
        id="theorem-1-integrands",
        source="Theorem 1, proof",
        text="The two integrands are the growth rates per capita.",
        then=[equal(rate_of(x), x * G1), equal(rate_of(y), y * G2)],
        where=notation,
        role="step",
    ),
    Claim(
        model,
        id="theorem-2-bounded",
        source="Theorem 2",
        text="Positive solutions are uniformly bounded.",
        given=H1 > 0,
        then=[bounded, rate_of(x + y / m) + H1 * W <= K],
        where=bounds,
        free=[H1],
        note="Read as one eventual bound for all solutions. The inequality gives lim sup W ≤ K/H₁, and K does not "
        "depend on the solution.",
    ),
    Claim(
        model,
        id="theorem-2-inequality",
        source="Theorem 2, proof",
        text="W = x + y/m satisfies W' + H₁W ≤ H₂.",
        given=H1 > 0,
        then=rate_of(x + y / m) + H1 * W <= H2,
        where=bounds,
        free=[H1],
        role="step",
    ),
    Claim(
        model,
        id="theorem-2-constant",
        source="Theorem 2, proof",
        text="H₂ = rx + H₁x + H₁y/m can serve as a constant.",
        given=H1 > 0,
        then=equal(rate_of(bounds[H2]), 0),
        where=bounds,
        free=[H1],
        note="The step to lim W ≤ H₂/H₁ needs H₂ to be constant along orbits.",
        correction={
            "then": rate_of(x + y / m) + H1 * W <= K,
            "text": "Keeping the quadratic terms gives a true constant K with W' + H₁W ≤ K.",
        },
        role="step",
    ),
    Claim(
        model,
        id="theorem-2-limit",
        source="Theorem 2, proof",
        text="At each state, 0 ≤ W ≤ H₂/H₁, where H₂ is taken at that same state.",
        given=H1 > 0,
        then=[W >= 0, W <= H2 / H1],
        where=bounds,
        free=[H1],
        note="The paper says this of the limit of W, whose existence is not checked. The inequality bounds nothing, "
        "since H₂/H₁ = W + rx/H₁.",
        role="step",
    ),
    Claim(
        model,
        id="theorem-2-region",
        source="Theorem 2, proof",
        text="Whatever H₁ > 0 is, solutions end up where W ≤ H₂.",
        at="interior",
        given=H1 > 0,
        then=W <= H2,
        where=bounds,
        free=[H1],
        note="Checked on the constant solutions. The region R drops the divisor H₁ of the line before it. "
        "The paper leaves H₁ open; for H₁ ≥ 1 the inequality holds at every state, and so bounds nothing.",
        correction={
            "at": None,
            "given": [H1 > 0, W > K / H1],
            "then": rate_of(x + y / m) < 0,
            "text": "W falls wherever it exceeds the constant K/H₁, so solutions approach the region W ≤ K/H₁.",
        },
        role="step",
        caveat="the text may be damaged",
    ),
    equilibria(
        model,
        id="equilibria-on-the-axes",
        source="Section 4",
        text="The axes hold no equilibria but the origin E₀ and, when r > q₁E, E₁ = (x₁, 0).",
        at="boundary",
        then=[equal(y, 0), equal(x, 0) | (equal(x, x1) & E1_exists)],
        where=notation,
    ),
    equilibria(model, id="equilibrium-e0", source="Section 4, item (1)", text="The origin is an equilibrium.", at=E0),
    equilibria(
        model,
        id="equilibrium-e1",
        source="Section 4, item (2)",
        text="When r > q₁E there is a predator-free equilibrium (x₁, 0) with x₁ > 0.",
        at=E1,
        given=E1_exists,
        then=x1 > 0,
        where=notation,
    ),
    equilibria(
        model,
        id="equilibrium-interior",
        source="Section 4, item (3)",
        text="There can be an interior equilibrium, where both growth rates vanish.",
        at="interior",
        then=[equal(G1, 0), equal(G2, 0)],
        exists=True,
        where=notation,
    ),
    linearization(
        model,
        id="jacobian",
        source="Sections 4.1 and 4.1.3",
        text="The Jacobian has the entries M₁₁, M₁₂, M₂₁ and M₂₂.",
        then=jacobian_is((M11, M12), (M21, M22)),
        where=notation,
    ),
    linearization(
        model,
        id="trace",
        source="Sections 4.1 and 4.1.3",
        text="The trace is M₁₁ + M₂₂.",
        then=equal(trace, M11 + M22),
        where=notation,
    ),
    linearization(
        model,
        id="determinant",
        source="Sections 4.1 and 4.1.3",
        text="The determinant is M₁₁M₂₂ − M₁₂M₂₁.",
        then=equal(det, M11 * M22 - M12 * M21),
        where=notation,
    ),
    dissipativity(
        model,
        id="dissipative",
        source="Section 4.1",
        text="The system is dissipative where |det J| < 1.",
        given=[det > -1, det < 1],
        then=divergence(1) < 0,
        where=notation,
        note=AREA,
        correction={
            "given": M11 + M22 < 0,
            "text": "The trace decides, in place of |det J|: areas shrink where it is negative.",
        },
    ),
    dissipativity(
        model,
        id="conservative",
        source="Section 4.1",
        text="The system is conservative where |det J| = 1.",
        given=equal(det, 1) | equal(det, -1),
        then=equal(divergence(1), 0),
        where=notation,
        note=AREA,
        correction={"given": equal(M11 + M22, 0), "text": "Areas are preserved where the trace is zero."},
    ),
    dissipativity(
        model,
        id="undissipated",
        source="Section 4.1",
        text="The system is not dissipative where |det J| > 1.",
        given=(det > 1) | (det < -1),
        then=divergence(1) >= 0,
        where=notation,
        note=AREA,
        correction={"given": M11 + M22 >= 0, "text": "Areas do not shrink where the trace is zero or positive."},
    ),
]
