"""Theorems 3.4 to 3.7: closed orbits, global stability and permanence."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    count,
    divergence,
    globally_stable,
    invariant,
    no_cycles,
    permanent,
    rate_of,
    stable,
)
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, alpha, beta, c, d, k, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    EXAMPLE,
    MIRRORED,
    NOTATION,
    Eq,
    alpha1,
    beta_at_fold,
    d1,
    mirrored,
    mirrored_lower,
    p,
    plane,
    prey_only,
    upper,
)

PERMANENCE = "Theorem 3.7 (preprint); Theorem 3.6 (journal)"
ITS_PROOF = "Theorem 3.7, proof (preprint); Theorem 3.6, proof (journal)"

# The proof of permanence walks from A along horizontal and vertical lines, turning at the nullclines in B, E and M.
xA, yA, xB, yE, xM = sp.symbols("x_A y_A x_B y_E x_M")
CORNERS = {**NOTATION, xA: (d + beta * yA**2) / (c * a), xB: (r - a * yA) / alpha1, xM: (r - a * yE) / alpha1}
walk = [yA > 0, xA < xB, yE > 0, Eq(beta * yE**2, c * a * xB - d)]
growth = c * a * x - d - beta * y**2
# Between the arc NA and the corner (x_M, y_A) lies a sliver: to the left of the box if x_A < x_M, and below it if not.
enclosed = (x <= xB) & (y <= yE) & (((y >= yA) & ((x >= xM) | (growth >= 0))) | ((x >= xM) & (growth <= 0)))
WALK = "A is given by its height, and x_A < x_B says that it lies to the left of (x₂, y₂)."
OUTWARD_WALK = "the assumption that the walk from A to N turns inwards"

cycles = partial(Claim, part_of=labels.NO_CYCLES)
attraction = partial(Claim, part_of=labels.GLOBAL_STABILITY)
permanence = partial(Claim, part_of=labels.PERMANENCE)

CLAIMS = (
    cycles(
        model,
        id="theorem-3.4",
        source="Theorem 3.4 (both versions)",
        text="The open quadrant holds no closed orbit.",
        then=no_cycles,
    ),
    cycles(
        model,
        id="theorem-3.4-proof-divergence",
        source="Theorem 3.4, proof (both versions)",
        text="With the Dulac function 1/(xy), the divergence is -r/(ky) - α/y - 2βy/x, which is negative.",
        given=[x > 0, y > 0],
        then=[Eq(divergence(1 / (x * y)), -r / (k * y) - alpha / y - 2 * beta * y / x), divergence(1 / (x * y)) < 0],
        role="step",
    ),
    cycles(
        plane,
        id="remark-3.3-divergence",
        source="Remark 3.3 (preprint)",
        text="That divergence also has one sign where x > 0 and y < 0.",
        given=[x > 0, y < 0],
        then=divergence(1 / (x * y)) > 0,
        role="step",
    ),
    cycles(
        mirrored,
        id="remark-3.3-lower-quadrant",
        source="Remark 3.3 (preprint)",
        text="The quadrant x > 0, y < 0 holds no closed orbit.",
        then=no_cycles,
        note=MIRRORED,
    ),
    cycles(
        plane,
        id="remark-3.3-axis",
        source="Remark 3.3 (preprint)",
        text="The x-axis is invariant.",
        given=Eq(y, 0),
        then=Eq(rate_of(y), 0),
        role="step",
    ),
    cycles(
        plane,
        id="remark-3.3-left-half-plane",
        source="Remark 3.3 (preprint)",
        text="No equilibrium has x < 0.",
        at="all",
        then=x >= 0,
        role="step",
    ),
    cycles(
        plane,
        id="remark-3.3-whole-plane",
        source="Remark 3.3 (preprint)",
        text="The whole plane holds no closed orbit.",
        then=no_cycles,
    ),
    attraction(
        model,
        id="theorem-3.5-coexistence",
        source="Theorem 3.5, part 1 (both versions)",
        text="If d₁ < 0, the coexistence equilibrium attracts the whole open quadrant.",
        at="interior",
        given=d1 < 0,
        then=globally_stable,
        where=NOTATION,
        note="This is the journal's form. The preprint claims it only within the rectangle D.",
    ),
    attraction(
        model,
        id="theorem-3.5-coexistence-local",
        source="Theorem 3.5, part 1 (both versions)",
        text="If d₁ < 0, then (x₂, y₂) is positive and stable.",
        at=upper,
        given=d1 < 0,
        then=[x > 0, y > 0, stable],
        where=NOTATION,
    ),
    attraction(
        model,
        id="theorem-3.5-proof-unique",
        source="Theorem 3.5, proof (both versions)",
        text="If d₁ < 0, the open quadrant holds exactly one equilibrium.",
        given=d1 < 0,
        then=Eq(count("interior"), 1),
        where=NOTATION,
        role="step",
    ),
    attraction(
        model,
        id="theorem-3.5-prey-only",
        source="Theorem 3.5, part 2 (both versions)",
        text="If d₁ > 0, the prey-only equilibrium attracts the whole open quadrant.",
        at=prey_only,
        given=d1 > 0,
        then=globally_stable,
        where=NOTATION,
        note="This is the journal's form. The preprint claims it only within the rectangle D.",
    ),
    attraction(
        model,
        id="theorem-3.5-prey-axis",
        source="Theorem 3.5, part 2 (both versions)",
        text="On the positive x-axis, every orbit moves towards the prey-only equilibrium.",
        given=[Eq(y, 0), x > 0, sp.Ne(x, r / alpha1)],
        then=(x - r / alpha1) * rate_of(x) < 0,
        where=NOTATION,
        note="The origin, which the proof sets aside, is left out.",
    ),
    attraction(
        mirrored,
        id="theorem-3.5-lower-quadrant",
        source="Theorem 3.5, part 2 (preprint)",
        text="If d₁ > 0 and β is above c²a⁴/(4d₁α₁²), the prey-only equilibrium also attracts x > 0, y < 0.",
        at=prey_only,
        given=[d1 > 0, beta > beta_at_fold],
        then=globally_stable,
        where=NOTATION,
        note=MIRRORED + " The theorem intersects this quadrant with D, which leaves nothing of it. The whole quadrant "
        "is checked.",
    ),
    attraction(
        mirrored,
        id="theorem-3.6",
        source="Theorem 3.6 (preprint)",
        text="If d₁ < 0, then (x₁, y₁) is stable and attracts the whole quadrant x > 0, y < 0.",
        at=mirrored_lower,
        given=d1 < 0,
        then=[stable, globally_stable],
        where=NOTATION,
        note=MIRRORED,
    ),
    permanence(
        model,
        id="theorem-3.7-sufficient",
        source=PERMANENCE,
        text="If d₁ < 0, the system is permanent, and so persistent.",
        given=d1 < 0,
        then=permanent,
        where=NOTATION,
    ),
    permanence(
        model,
        id="theorem-3.7-necessary",
        source=PERMANENCE,
        text="If d₁ ≥ 0, the system is not permanent.",
        given=d1 >= 0,
        then=~permanent,
        where=NOTATION,
    ),
    permanence(
        model,
        id="theorem-3.7-necessary-for-persistence",
        source=PERMANENCE,
        text="If d₁ ≥ 0, the system is not persistent: the predator dies out.",
        at=prey_only,
        given=d1 >= 0,
        then=globally_stable,
        where=NOTATION,
    ),
    permanence(
        model,
        id="theorem-3.7-proof-corner",
        source=ITS_PROOF,
        text="The vertical line through M meets the predator's nullcline, in the corner N.",
        free=[yA, yE],
        given=walk,
        then=xM >= d / (c * a),
        where=CORNERS,
        note=WALK + " The proof puts no other condition on A.",
        correction={
            "then": sp.Equivalent(xM >= xA, beta * (yA + yE) >= p),
            "text": "N exists and is not left of A exactly when the heights of A and E add up to at least ca²/(α₁β).",
        },
        role="step",
        cause=OUTWARD_WALK,
    ),
    permanence(
        model,
        id="theorem-3.7-proof-choice",
        source=ITS_PROOF,
        text="With the values of Example 4.1, some choice of A gives a corner N that is not left of A.",
        set={**EXAMPLE, alpha: "0.1"},
        exists=True,
        free=[yA, yE],
        given=walk,
        then=xM >= xA,
        where=CORNERS,
        note="The weakest reading of the proof, not its wording: some A makes D₁ invariant. Orbits leave D₁ "
        "through the arc when N is left of A. The theorem itself holds.",
        correction={
            "exists": False,
            "then": xM < xA,
            "text": "With those values, M lies to the left of A however A is chosen.",
        },
        role="step",
        cause=OUTWARD_WALK,
    ),
    permanence(
        model,
        id="theorem-3.7-proof-region",
        source=ITS_PROOF,
        text="Where N exists, no orbit leaves the region D₁ with corners A, B, E, M and N.",
        free=[yA, yE],
        given=[*walk, xM > d / (c * a)],
        then=invariant(enclosed),
        where=CORNERS,
        note=WALK + " The arc is said to join M and A; it is read as joining N and A, since M is not on that curve.",
        correction={
            "given": [*walk, xM >= xA],
            "then": invariant((x >= xM) & (x <= xB) & (y >= yA) & (y <= yE)),
            "text": "If N does not lie to the left of A, no orbit leaves the rectangle with corners B, E and M.",
        },
        role="step",
        cause=OUTWARD_WALK,
    ),
)
