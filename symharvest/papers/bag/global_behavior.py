"""Sections 4.2 and 4.3: global stability and permanence."""

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import divergence, globally_stable, permanent, rate_of, stable, trace
from symharvest.papers.bag.model import E, a, c2, d, d1, d2, k, model, q1, q2, r, x, y
from symharvest.papers.bag.notation import E0, E1, G1, G2, E1_exists, equal, lambda2, notation, x1

p1, p2 = sp.symbols("p1 p2")
condition_9 = c2 / (a + x) ** 2 < r / (y * k) + d1 / y + d2 / x

weights = [p1 > 0, p2 > 0]
psi = p1 * G1 + p2 * G2
psi_at_E0 = p1 * (r - q1 * E) + p2 * (-d - q2 * E)
psi_at_E1 = p1 * (r - r * x1 / k - d1 * x1 - q1 * E) + p2 * lambda2

ONE_POINT = "Dulac's condition, tested at the equilibrium alone"

claims = [
    Claim(
        model,
        id="theorem-3-local-stability",
        source="Theorem 3",
        text="An interior equilibrium that satisfies (9) is at least locally stable.",
        at="interior",
        given=condition_9,
        then=stable,
        note="Global asymptotic stability includes this weaker statement.",
        correction={
            "given": [],
            "then": sp.Equivalent(condition_9, trace < 0),
            "text": "Condition (9) says no more than that the trace is negative at the interior equilibrium.",
        },
        cause=ONE_POINT,
        fatal=True,
    ),
    Claim(
        model,
        id="theorem-3-global-stability",
        source="Theorem 3",
        text="An interior equilibrium that satisfies (9) is globally asymptotically stable.",
        at="interior",
        given=condition_9,
        then=globally_stable,
        where=notation,
        note="Dulac's criterion needs one sign on the whole quadrant, and the proof asks for it at one point.",
        correction={"given": x1 <= a, "text": "An interior equilibrium is globally asymptotically stable when x₁ ≤ a."},
        cause=ONE_POINT,
        fatal=True,
    ),
    Claim(
        model,
        id="theorem-3-divergence",
        source="Theorem 3, equation (10)",
        text="The field times 1/(xy) has divergence −r/(ky) + c₂/(a + x)² − d₁/y − d₂/x.",
        given=[x > 0, y > 0],
        then=equal(divergence(1 / (x * y)), -r / (y * k) + c2 / (a + x) ** 2 - d1 / y - d2 / x),
        role="step",
    ),
    Claim(
        model,
        id="theorem-4-permanence",
        source="Theorem 4",
        text="The system is permanent when ψ is positive at E₀, at E₁ and at E₂.",
        at="interior",
        given=[*weights, psi_at_E0 > 0, psi_at_E1 > 0, psi > 0],
        then=permanent,
        where=notation,
        free=[p1, p2],
        note=(
            "E₂ = (x₂, y₂) is never defined. It is read as the interior "
            "equilibrium, the only other one, where ψ is zero."
        ),
        correction={
            "at": None,
            "given": [E1_exists, lambda2 > 0],
            "free": [],
            "text": "Without condition (c), the system is permanent when E₁ exists and the predator can invade it.",
        },
    ),
    Claim(
        model,
        id="theorem-4-boundary-conditions",
        source="Theorem 4(a) and (b)",
        text="Conditions (a) and (b) alone, that ψ is positive at E₀ and at E₁, make the system permanent.",
        given=[*weights, psi_at_E0 > 0, psi_at_E1 > 0],
        then=permanent,
        where=notation,
        free=[p1, p2],
        note="The theorem without its condition (c), which the method of average Lyapunov functions does not need.",
        own=True,
    ),
    Claim(
        model,
        id="theorem-4-psi",
        source="Theorem 4, equations (12) and (13) and the line after them",
        text="ψ = p₁x'/x + p₂y'/y is the weighted sum of the growth rates per capita.",
        given=[x > 0, y > 0],
        then=equal(p1 * rate_of(x) / x + p2 * rate_of(y) / y, psi),
        where=notation,
        free=[p1, p2],
        note="Equation (11) writes x₁ and y₂ for x and y.",
        role="step",
    ),
    Claim(
        model,
        id="theorem-4-psi-at-e0",
        source="Theorem 4, equation (15)",
        text="At E₀, ψ = p₁(r − q₁E) − p₂(d + q₂E).",
        at=E0,
        then=equal(psi, psi_at_E0),
        where=notation,
        free=[p1, p2],
        role="step",
    ),
    Claim(
        model,
        id="theorem-4-psi-at-e1",
        source="Theorem 4, equation (16)",
        text="At E₁, ψ is the left side of condition (b).",
        at=E1,
        given=E1_exists,
        then=equal(psi, psi_at_E1),
        where=notation,
        free=[p1, p2],
        role="step",
    ),
    Claim(
        model,
        id="theorem-4-psi-at-e2",
        source="Theorem 4, equation (17)",
        text="At E₂, ψ is the left side of condition (c), and that is zero.",
        at="interior",
        then=[equal(p1 * rate_of(x) / x + p2 * rate_of(y) / y, psi), equal(psi, 0)],
        where=notation,
        free=[p1, p2],
        note="E₂ is read as the interior equilibrium. That the value is zero is not stated in the paper.",
        role="step",
    ),
]
