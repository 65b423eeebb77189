"""What the abstracts, Section 3.3 and the conclusions say of harvesting and bifurcations."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    count,
    det,
    globally_stable,
    invariant,
    jacobian,
    permanent,
    saddle,
    saddle_node,
    stable,
    trace,
    transcritical,
    unstable,
)
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, alpha, beta, c, d, k, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Eq,
    alpha1,
    at_fold,
    d1,
    fold,
    plane,
    prey_only,
    upper,
)

SLOPE = "The slope of the branch is minus the inverse Jacobian times the field's derivative in the parameter."

prey_harvest = partial(Claim, part_of=labels.PREY_HARVEST)
predator_harvest = partial(Claim, part_of=labels.PREDATOR_HARVEST)
conclusion = partial(Claim, part_of=labels.CONCLUSIONS)

CLAIMS = (
    prey_harvest(
        model,
        id="remark-3.4-extinction",
        source="Remark 3.4 (preprint); Sections 3.3 and 5 (journal)",
        text="For α above the value at which d₁ = 0, no coexistence state exists and the predator dies out.",
        at=prey_only,
        given=alpha > c * a * r / d - r / k,
        then=[Eq(count("interior"), 0), globally_stable],
        where=NOTATION,
    ),
    prey_harvest(
        model,
        id="remark-3.4-coexistence",
        source="Remark 3.4 (preprint); Sections 3.3 and 5 (journal)",
        text="For α below the value at which d₁ = 0, the prey-only state is unstable and the species coexist.",
        at=prey_only,
        given=alpha < c * a * r / d - r / k,
        then=[unstable, permanent],
        where=NOTATION,
    ),
    prey_harvest(
        model,
        id="remark-3.4-stable",
        source="Remark 3.4 (preprint); Section 3.3 (journal)",
        text="For α below the value at which d₁ = 0, the point (x₂, y₂) is positive and stable.",
        at=upper,
        given=alpha < c * a * r / d - r / k,
        then=[x > 0, y > 0, stable],
        where=NOTATION,
    ),
    prey_harvest(
        model,
        id="journal-section-3.3-densities-fall",
        source="Section 3.3 (journal)",
        text="While the species coexist, both equilibrium densities fall as α grows.",
        at="interior",
        then=[x**2 * jacobian(y, y) / det < 0, -(x**2) * jacobian(y, x) / det < 0],
        note=SLOPE,
    ),
    prey_harvest(
        model,
        id="journal-section-3.3-prey-after-extinction",
        source="Section 3.3 (journal)",
        text="If d₁ > 0, so that the predator dies out, a prey population that grows keeps growing.",
        given=d1 > 0,
        then=invariant((x > 0) & (y > 0) & (r - alpha1 * x - a * y > 0)),
        where=NOTATION,
        note="The rise of the prey is read as one in time, as predation fades: no orbit leaves the region where the "
        "prey grows. It is not a rise with α, since the final density r/α₁ falls as α grows.",
    ),
    predator_harvest(
        model,
        id="journal-section-3.3-prey-gains",
        source="Section 3.3 (journal)",
        text="While the species coexist, a heavier harvest of the predator raises the density of the prey.",
        at="interior",
        then=-(y**3) * jacobian(x, y) / det > 0,
        note="Read as a statement on β, although the passage varies α, which lowers the prey. " + SLOPE,
    ),
    predator_harvest(
        model,
        id="journal-section-3.3-predator-harvest",
        source="Section 3.3 (journal)",
        text="A heavy harvest of the predator can drive it extinct.",
        exists=True,
        at=prey_only,
        given=d1 < 0,
        then=~unstable,
        where=NOTATION,
        note="The harvest of the predator is β. With none, the predator persists exactly if d₁ < 0; to die out there,"
        " it would have to fail to invade the prey-only state.",
        correction={
            "exists": False,
            "at": None,
            "then": permanent,
            "text": "If d₁ < 0, both species persist however large β is: harvesting the predator cannot remove it.",
        },
        fatal=True,
    ),
    conclusion(
        model,
        id="conclusion-transcritical",
        source="Section 5 (both versions); abstract and Section 3.3 (journal)",
        text="At d₁ = 0, the prey-only equilibrium undergoes a transcritical bifurcation in α.",
        at=prey_only,
        given=Eq(d1, 0),
        then=transcritical(alpha),
        where=NOTATION,
    ),
    conclusion(
        plane,
        id="conclusion-saddle-node",
        source="Section 5 (preprint); abstract (journal)",
        text="A saddle-node bifurcation in α occurs, at a point with y < 0.",
        exists=True,
        at="all",
        then=[saddle_node(alpha), y < 0],
        note="Read in the whole plane. The journal version otherwise confines itself to the quadrant, where none "
        "occurs.",
    ),
    conclusion(
        model,
        id="journal-conclusion-beta",
        source="Section 5 (journal)",
        text="β changes the number of equilibria in the plane: two with y < 0 meet in a saddle-node bifurcation.",
        at=fold,
        given=at_fold,
        then=[saddle_node(beta), y < 0],
        where=NOTATION,
        note="Read in the whole plane, as in the proof of Theorem 3.1.",
    ),
    predator_harvest(
        model,
        id="journal-conclusion-beta-in-quadrant",
        source="Section 5, with Theorem 3.1 (journal)",
        text="β can change the number or the stability of the equilibria in the closed quadrant.",
        exists=True,
        at="all",
        given=sp.Ne(d1, 0),
        then=Eq(det, 0) | (Eq(trace, 0) & (det > 0)),
        where=NOTATION,
        note="Read in the quadrant, where the journal's Theorem 3.1 lets β change the count; journal-conclusion-beta "
        "is the reading that holds. Such a change needs an equilibrium that is not hyperbolic, and β has no "
        "effect on d₁.",
        correction={
            "exists": False,
            "then": saddle | stable,
            "text": "If d₁ ≠ 0, every equilibrium in the quadrant is a saddle or a sink, whatever β is.",
        },
        fatal=True,
        cause=labels.NEGATIVE_Y2,
    ),
    conclusion(
        model,
        id="journal-conclusion-collapse",
        source="Section 5 (journal)",
        text="A heavy harvest of the prey wipes out the predator, and so ends the two-species system.",
        at=prey_only,
        given=alpha >= c * a * r / d - r / k,
        then=[x > 0, globally_stable],
        where=NOTATION,
        note="The extinction of the system is read as the end of coexistence, with which the passage contrasts it. The"
        " prey itself survives, at r/α₁. How fast the predator dies out is not checked.",
    ),
)
