"""Theorem 3.3: the types of the equilibria off the axes, and the Jacobian that its proof uses."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    det,
    jacobian,
    node,
    saddle,
    saddle_node,
    stable,
    trace,
    unstable,
)
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, beta, c, d, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Delta,
    Eq,
    alpha1,
    at_fold,
    d1,
    fold,
    lower,
    on_prey_nullcline,
    p,
    plane,
    upper,
    x2,
    y1,
    y2,
)

BY_SADDLE_NODE = (
    "Unstable is meant in Lyapunov's sense, which holds at a saddle-node although no eigenvalue is positive."
)

MISPLACED_BRACKET = "a misplaced bracket in the trace at (x₁, y₁)"

result = partial(Claim, part_of=labels.STABILITY)
step = partial(result, role="step")

CLAIMS = (
    result(
        model,
        id="theorem-3.3-coexistence",
        source="Theorem 3.3 (both versions)",
        text="When d₁ < 0 and ca ≤ α₁, the coexistence equilibrium is stable.",
        at="interior",
        given=[d1 < 0, c * a <= alpha1],
        then=stable,
        where=NOTATION,
        note="The condition ca ≤ α₁ is not needed; Theorem 3.5 drops it.",
    ),
    result(
        model,
        id="theorem-3.3-lower-stable",
        source="Theorem 3.3 (preprint)",
        text="Where it exists, and away from the fold, (x₁, y₁) is stable.",
        at=lower,
        given=Delta > 0,
        then=stable,
        where=NOTATION,
        note="Δ > 0 says that the point exists and that β is not c²a⁴/(4d₁α₁²).",
    ),
    result(
        model,
        id="theorem-3.3-fold-unstable",
        source="Theorem 3.3 and its proof (preprint)",
        text="At β = c²a⁴/(4d₁α₁²), the point (x₁, y₁) is a saddle-node, and so unstable.",
        at=fold,
        given=at_fold,
        then=saddle_node,
        where=NOTATION,
        note=BY_SADDLE_NODE,
    ),
    result(
        model,
        id="theorem-3.3-upper-unstable",
        source="Theorem 3.3 (both versions)",
        text="If d₁ ≥ 0, then (x₂, y₂) is unstable wherever it exists.",
        at=upper,
        given=[d1 >= 0, Delta >= 0],
        then=unstable | saddle_node,
        where=NOTATION,
        note=BY_SADDLE_NODE,
    ),
    result(
        model,
        id="theorem-3.3-upper-not-saddle",
        source="Theorem 3.3 (both versions)",
        text="If d₁ < 0, then (x₂, y₂) is a linear center, a focus or a node.",
        at=upper,
        given=d1 < 0,
        then=det > 0,
        where=NOTATION,
        note="These are the types with a positive determinant.",
    ),
    step(
        plane,
        id="theorem-3.3-proof-jacobian",
        source="Theorem 3.3, proof (both versions)",
        text="On the prey nullcline, the Jacobian is as displayed.",
        given=on_prey_nullcline,
        then=[
            Eq(jacobian(x, x), -r + a * y),
            Eq(jacobian(x, y), -a * (r - a * y) / alpha1),
            Eq(jacobian(y, x), c * a * y),
            Eq(jacobian(y, y), c * a * (r - a * y) / alpha1 - d - 3 * beta * y**2),
        ],
        where=NOTATION,
    ),
    step(
        plane,
        id="theorem-3.3-proof-discriminant",
        source="Theorem 3.3, proof (preprint)",
        text="In the Jacobian's entries, the discriminant Δ₁ is (A - D)² + 4BC.",
        then=Eq(trace**2 - 4 * det, (jacobian(x, x) - jacobian(y, y)) ** 2 + 4 * jacobian(x, y) * jacobian(y, x)),
    ),
    step(
        plane,
        id="theorem-3.3-proof-real-eigenvalues",
        source="Theorem 3.3, proof (preprint)",
        text="An equilibrium with y < 0 has BC > 0 and two distinct real eigenvalues.",
        at="all",
        given=y < 0,
        then=[jacobian(x, y) * jacobian(y, x) > 0, trace**2 > 4 * det],
    ),
    step(
        model,
        id="theorem-3.3-proof-both-negative",
        source="Theorem 3.3, proof (preprint)",
        text="If d₁ and Δ are positive, both y₁ and y₂ are negative.",
        given=[d1 > 0, Delta > 0],
        then=[y1 < 0, y2 < 0],
        where=NOTATION,
    ),
    step(
        plane,
        id="theorem-3.3-proof-first-determinant",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="At (x₁, y₁) and (x₂, y₂), the determinant is (r - ay)(-2ca²y/α₁ + d₁ + 3βy²).",
        at="all",
        given=[d1 > 0, sp.Ne(y, 0)],
        then=Eq(det, (r - a * y) * (-2 * p * y + d1 + 3 * beta * y**2)),
        where=NOTATION,
        note="The factor I₁, defined next, has the right sign.",
        correction={
            "given": sp.Ne(y, 0),
            "then": Eq(det, (r - a * y) * (2 * p * y + d1 + 3 * beta * y**2)),
            "text": "The determinant is (r - ay)(2ca²y/α₁ + d₁ + 3βy²), whatever the sign of d₁.",
        },
        caveat=labels.DAMAGED,
    ),
    step(
        plane,
        id="theorem-3.3-proof-second-determinant",
        source="Theorem 3.3, proof, case d₁ < 0 (both versions)",
        text="At (x₂, y₂), the determinant is (r - ay)(-ca(r - ay)y/α₁ + d + 3βy² + ca²y/α₁).",
        at="all",
        given=[d1 < 0, y > 0],
        then=Eq(det, (r - a * y) * (-c * a * (r - a * y) * y / alpha1 + d + 3 * beta * y**2 + p * y)),
        where=NOTATION,
        note="Both versions print it so, which speaks against damage in extraction.",
        correction={
            "then": Eq(det, (r - a * y) * (-c * a * (r - a * y) / alpha1 + d + 3 * beta * y**2 + p * y)),
            "text": "The formula holds without the factor y in the first term of the bracket.",
        },
    ),
    step(
        model,
        id="theorem-3.3-proof-upper-saddle",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ and Δ are positive, then (x₂, y₂) is a saddle.",
        at=upper,
        given=[d1 > 0, Delta > 0],
        then=saddle,
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-lower-node",
        source="Theorem 3.3, proof, both cases (preprint)",
        text="If Δ > 0, then (x₁, y₁) is a node with negative trace.",
        at=lower,
        given=Delta > 0,
        then=[node, trace < 0],
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-lower-trace",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="At (x₁, y₁), the trace is -d₁ - r + a(1 - ca/α₁ - 3βy₁)y₁.",
        at=lower,
        given=[d1 > 0, Delta > 0],
        then=Eq(trace, -d1 - r + a * (1 - c * a / alpha1 - 3 * beta * y1) * y1),
        where=NOTATION,
        note="A bracket is misplaced. The next inequality has the same grouping, which speaks against damage in "
        "extraction.",
        correction={
            "then": Eq(trace, -d1 - r + (a * (1 - c * a / alpha1) - 3 * beta * y1) * y1),
            "text": "The trace is -d₁ - r + (a(1 - ca/α₁) - 3βy₁)y₁.",
        },
        cause=MISPLACED_BRACKET,
    ),
    step(
        model,
        id="theorem-3.3-proof-lower-trace-factor",
        source="Theorem 3.3, proof, case d₁ > 0 (preprint)",
        text="If d₁ > 0, then 1 - ca/α₁ - 3βy₁ is positive.",
        given=[d1 > 0, Delta > 0],
        then=1 - c * a / alpha1 - 3 * beta * y1 > 0,
        where=NOTATION,
        note="The factor inherits the misplaced bracket of the trace. The conclusion, a negative trace, stands.",
        correction={
            "then": a * (1 - c * a / alpha1) - 3 * beta * y1 > 0,
            "text": "The factor a(1 - ca/α₁) - 3βy₁ of the corrected trace is positive.",
        },
        cause=MISPLACED_BRACKET,
    ),
    step(
        plane,
        id="theorem-3.3-proof-trace",
        source="Theorem 3.3, proof, case d₁ < 0 (both versions)",
        text="On the prey nullcline, the trace is (r - ay)(ca/α₁ - 1) - d - 3βy².",
        given=on_prey_nullcline,
        then=Eq(trace, (r - a * y) * (c * a / alpha1 - 1) - d - 3 * beta * y**2),
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-proof-threshold",
        source="Theorem 3.3, proof, case d₁ = 0 (both versions)",
        text="If d₁ = 0, then (x₂, y₂) is the prey-only equilibrium.",
        given=Eq(d1, 0),
        then=[Eq(x2, r / alpha1), Eq(y2, 0)],
        where=NOTATION,
    ),
)
