"""Sections 4.1.1 to 4.1.3: the type of each equilibrium, which the paper decides by the criteria for maps."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import det, saddle, stable, trace
from symharvest.papers.bag.model import E, a, c1, c2, d, d1, d2, k, m, model, q1, q2, r, x, y
from symharvest.papers.bag.notation import (
    E0,
    E1,
    LOCAL_STABILITY,
    MAP_CRITERIA,
    Q1,
    E1_exists,
    equal,
    is_nonhyperbolic,
    is_source,
    jacobian_is,
    lambda1,
    lambda2,
    notation,
)

MAPS = "This is the criterion for a fixed point of a map. For a flow, the signs of the real parts decide."
prey, predator = abs(r - q1 * E), abs(d + q2 * E)  # the moduli of the eigenvalues at E0
premise = 1 - trace + det > 0

# At an interior equilibrium, the trace is -T0 and the determinant is xy D0.
B, T0, D0 = sp.symbols("B T0 D0")
interior = {
    B: r / k + d1 - c2 * y / (a + x) ** 2,
    T0: B * x + d2 * y,
    D0: d2 * B + m * (c1 + c2 / (a + x)) * (c1 + a * c2 / (a + x) ** 2),
}
closed_forms = [equal(trace, -T0), equal(det, x * y * D0)]

linearization = partial(Claim, part_of=LOCAL_STABILITY, role="step")
criterion = partial(Claim, part_of=LOCAL_STABILITY, note=MAPS, cause=MAP_CRITERIA, fatal=True)

claims = [
    linearization(
        model,
        id="e0-jacobian",
        source="Section 4.1.1 and equation (21)",
        text="The Jacobian at E₀ is diagonal, with entries r − q₁E and −d − q₂E.",
        at=E0,
        then=jacobian_is((r - q1 * E, 0), (0, -d - q2 * E)),
    ),
    criterion(
        model,
        id="e0-sink",
        source="Section 4.1.1(a)",
        text="E₀ is a sink when both eigenvalues have modulus below 1.",
        at=E0,
        given=[prey < 1, predator < 1],
        then=stable,
        correction={
            "given": r < q1 * E,
            "text": "The eigenvalues' signs decide, in place of their moduli: E₀ is a sink when r < q₁E.",
        },
    ),
    criterion(
        model,
        id="e0-source",
        source="Section 4.1.1(b)",
        text="E₀ is a source when both eigenvalues have modulus above 1.",
        at=E0,
        given=[prey > 1, predator > 1],
        then=is_source,
        correction={"given": [], "then": ~is_source, "text": "E₀ is never a source."},
    ),
    criterion(
        model,
        id="e0-saddle",
        source="Section 4.1.1(c)",
        text="E₀ is a saddle when one eigenvalue has modulus above 1 and the other below.",
        at=E0,
        given=((prey > 1) & (predator < 1)) | ((prey < 1) & (predator > 1)),
        then=saddle,
        correction={"given": r > q1 * E, "text": "E₀ is a saddle when r > q₁E."},
    ),
    criterion(
        model,
        id="e0-nonhyperbolic",
        source="Section 4.1.1(d)",
        text="E₀ is not hyperbolic when an eigenvalue has modulus 1.",
        at=E0,
        given=equal(prey, 1) | equal(predator, 1),
        then=is_nonhyperbolic,
        correction={"given": equal(r, q1 * E), "text": "E₀ is not hyperbolic when r = q₁E."},
    ),
    linearization(
        model,
        id="e1-jacobian",
        source="Section 4.1.2",
        text="The Jacobian at E₁ is triangular, with eigenvalues λ₁ and λ₂.",
        at=E1,
        given=E1_exists,
        then=jacobian_is((lambda1, Q1), (0, lambda2)),
        where=notation,
    ),
    criterion(
        model,
        id="e1-sink",
        source="Section 4.1.2(a)",
        text="E₁ is a sink when both eigenvalues have modulus below 1.",
        at=E1,
        given=[E1_exists, abs(lambda1) < 1, abs(lambda2) < 1],
        then=stable,
        where=notation,
        correction={"given": [E1_exists, lambda2 < 0], "text": "E₁ is a sink when λ₂ < 0."},
    ),
    criterion(
        model,
        id="e1-source",
        source="Section 4.1.2(b)",
        text="E₁ is a source when both eigenvalues have modulus above 1.",
        at=E1,
        given=[E1_exists, abs(lambda1) > 1, abs(lambda2) > 1],
        then=is_source,
        where=notation,
        correction={
            "given": E1_exists,
            "then": [lambda1 < 0, ~is_source],
            "text": "λ₁ is negative, so E₁ is never a source.",
        },
    ),
    criterion(
        model,
        id="e1-saddle",
        source="Section 4.1.2(c)",
        text="E₁ is a saddle when one eigenvalue has modulus above 1 and the other below.",
        at=E1,
        given=[E1_exists, ((abs(lambda1) > 1) & (abs(lambda2) < 1)) | ((abs(lambda1) < 1) & (abs(lambda2) > 1))],
        then=saddle,
        where=notation,
        correction={"given": [E1_exists, lambda2 > 0], "text": "E₁ is a saddle when λ₂ > 0."},
    ),
    criterion(
        model,
        id="e1-nonhyperbolic",
        source="Section 4.1.2(d)",
        text="E₁ is not hyperbolic when an eigenvalue has modulus 1.",
        at=E1,
        given=[E1_exists, equal(abs(lambda1), 1) | equal(abs(lambda2), 1)],
        then=is_nonhyperbolic,
        where=notation,
        correction={"given": [E1_exists, equal(lambda2, 0)], "text": "E₁ is not hyperbolic when λ₂ = 0."},
    ),
    criterion(
        model,
        id="interior-sink",
        source="Section 4.1.3(a)",
        text="An interior equilibrium is a sink when 1 ± tr + det > 0 and det < 1.",
        at="interior",
        given=[premise, 1 + trace + det > 0, det < 1],
        then=stable,
        correction={
            "given": [T0 > 0, D0 > 0],
            "then": [*closed_forms, stable],
            "where": interior,
            "text": "With tr = −T₀ and det = xyD₀, it is a sink when T₀ > 0 and D₀ > 0.",
        },
    ),
    criterion(
        model,
        id="interior-source",
        source="Section 4.1.3(b)",
        text="An interior equilibrium is a source when 1 ± tr + det > 0 and det > 1.",
        at="interior",
        given=[premise, 1 + trace + det > 0, det > 1],
        then=is_source,
        correction={
            "given": [T0 < 0, D0 > 0],
            "then": [*closed_forms, is_source],
            "where": interior,
            "text": "With tr = −T₀ and det = xyD₀, it is a source when T₀ < 0 and D₀ > 0.",
        },
    ),
    criterion(
        model,
        id="interior-saddle",
        source="Section 4.1.3(c)",
        text="An interior equilibrium is a saddle when 1 + tr + det < 0 < 1 − tr + det.",
        at="interior",
        given=[premise, 1 + trace + det < 0],
        then=saddle,
        correction={
            "given": D0 < 0,
            "then": [*closed_forms, saddle],
            "where": interior,
            "text": "With tr = −T₀ and det = xyD₀, it is a saddle when D₀ < 0.",
        },
    ),
    criterion(
        model,
        id="interior-nonhyperbolic",
        source="Section 4.1.3(d)",
        text="An interior equilibrium is not hyperbolic when an eigenvalue is −1, or a complex pair has modulus 1.",
        at="interior",
        given=[premise, (equal(1 + trace + det, 0) & sp.Ne(trace, 0)) | ((trace**2 < 4 * det) & equal(det, 1))],
        then=is_nonhyperbolic,
        correction={
            "given": equal(D0, 0) | (equal(T0, 0) & (D0 > 0)),
            "then": [*closed_forms, is_nonhyperbolic],
            "where": interior,
            "text": "With tr = −T₀ and det = xyD₀, it is not hyperbolic when D₀ = 0, or when T₀ = 0 and D₀ > 0.",
        },
    ),
]
