"""What the abstracts, Section 3.3 and the conclusions say of harvesting and bifurcations."""

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    count,
    det,
    globally_stable,
    jacobian,
    permanent,
    saddle_node,
    stable,
    transcritical,
    unstable,
)
from symharvest.papers.mohdeb.model import a, alpha, beta, c, d, k, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Eq,
    at_fold,
    d1,
    fold,
    plane,
    prey_only,
    upper,
)

SLOPE = "The slope of the branch is minus the inverse Jacobian times the field's derivative in the parameter."

CLAIMS = (
    Claim(
        model,
        id="remark-3.4-extinction",
        source="Remark 3.4 (preprint); Sections 3.3 and 5 (journal)",
        text="For α above the value at which d₁ = 0, there is no interior equilibrium and the predator dies out.",
        at=prey_only,
        given=alpha > c * a * r / d - r / k,
        then=[Eq(count("interior"), 0), globally_stable],
        where=NOTATION,
    ),
    Claim(
        model,
        id="remark-3.4-coexistence",
        source="Remark 3.4 (preprint); Sections 3.3 and 5 (journal)",
        text="For α below that value, the prey-only equilibrium is unstable and the species coexist.",
        at=prey_only,
        given=alpha < c * a * r / d - r / k,
        then=[unstable, permanent],
        where=NOTATION,
    ),
    Claim(
        model,
        id="remark-3.4-stable",
        source="Remark 3.4 (preprint); Section 3.3 (journal)",
        text="For α below that value, (x₂, y₂) is positive and stable.",
        at=upper,
        given=alpha < c * a * r / d - r / k,
        then=[y > 0, stable],
        where=NOTATION,
    ),
    Claim(
        model,
        id="journal-section-3.3-densities-fall",
        source="Section 3.3 (journal)",
        text="While the species coexist, both equilibrium densities fall as α grows.",
        at="interior",
        then=[x**2 * jacobian(y, y) / det < 0, -(x**2) * jacobian(y, x) / det < 0],
        note=SLOPE,
    ),
    Claim(
        model,
        id="journal-section-3.3-prey-gains",
        source="Section 3.3 (journal)",
        text="A heavier harvest of the predator raises the density of the prey.",
        at="interior",
        then=-(y**3) * jacobian(x, y) / det > 0,
        note="Read as a statement on β, although the passage varies α, which lowers the prey. " + SLOPE,
    ),
    Claim(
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
            "text": "If d₁ < 0, both species persist however large β is: only the harvest of the prey can remove the "
            "predator.",
        },
    ),
    Claim(
        model,
        id="conclusion-transcritical",
        source="Section 5 (both versions); abstract and Section 3.3 (journal)",
        text="At d₁ = 0, the prey-only equilibrium undergoes a transcritical bifurcation in α.",
        at=prey_only,
        given=Eq(d1, 0),
        then=transcritical(alpha),
        where=NOTATION,
    ),
    Claim(
        plane,
        id="conclusion-saddle-node",
        source="Section 5 (preprint); abstract (journal)",
        text="A saddle-node bifurcation in α occurs.",
        exists=True,
        at="all",
        then=saddle_node(alpha),
        note="It always has y < 0, outside the quadrant to which the journal version confines itself.",
    ),
    Claim(
        model,
        id="journal-conclusion-beta",
        source="Section 5 (journal)",
        text="β also changes the number of equilibria: they meet in a saddle-node bifurcation.",
        at=fold,
        given=at_fold,
        then=saddle_node(beta),
        where=NOTATION,
        note="This happens below the x-axis. In the closed quadrant, β changes neither the number nor the stability.",
    ),
)
