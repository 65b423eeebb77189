"""Section 3.2, up to Theorem 3.2: the equilibria on the prey axis, and the center manifold at d₁ = 0."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    center_flow,
    det,
    jacobian,
    node,
    rate_of,
    saddle,
    saddle_node,
    stable,
    trace,
)
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, beta, c, d, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Eq,
    alpha1,
    d1,
    origin,
    p,
    plane,
    prey_only,
)

X, u, v, s, Delta_s = sp.symbols("X u v s Delta_s")

# The transvection as printed, and the one that makes the linear part diagonal.
SHIFTED = {**NOTATION, X: x - r / alpha1, v: y}
PRINTED = {**SHIFTED, u: X + r * y / alpha1}
DIAGONAL = {**SHIFTED, u: X + a * y / alpha1}
v_rate = -c * a * u * v + p * v**2 + beta * v**3

# Equation (9) of the preprint, with s for its barred x.
QUADRATIC = {**NOTATION, Delta_s: r**2 + (a + p) ** 2 * s**2 - 2 * r * (a - p) * s + 4 * a * beta * s**3}
linear_term = r - (a - p) * s
constant_term = -c * a**3 * s**2 / alpha1**2 - beta * a * s**3 / alpha1
root = sp.Symbol("w")
solves_quadratic = Eq(alpha1 * root**2 + linear_term * root + constant_term, 0)

WRONG_SIGNS = "three wrong signs in the equation for u"

result = partial(Claim, part_of=labels.SADDLE_NODE)
step = partial(result, role="step")
strong = partial(Claim, part_of=labels.STRONG_MANIFOLD)

CLAIMS = (
    result(
        model,
        id="theorem-3.2-saddle-node",
        source="Theorem 3.2 (both versions)",
        text="If d₁ = 0, the prey-only equilibrium is a saddle-node.",
        at=prey_only,
        given=Eq(d1, 0),
        then=saddle_node,
        where=NOTATION,
    ),
    result(
        model,
        id="section-3.2-prey-only-saddle",
        source="Section 3.2 (both versions)",
        text="If d₁ < 0, the prey-only equilibrium is a saddle.",
        at=prey_only,
        given=d1 < 0,
        then=saddle,
        where=NOTATION,
    ),
    result(
        model,
        id="section-3.2-prey-only-node",
        source="Section 3.2 (both versions)",
        text="If d₁ > 0, the prey-only equilibrium is a stable node.",
        at=prey_only,
        given=d1 > 0,
        then=[stable, node],
        where=NOTATION,
    ),
    step(
        model,
        id="section-3.2-prey-only-degenerate",
        source="Section 3.2 (both versions)",
        text="If d₁ = 0, the prey-only equilibrium has a zero eigenvalue.",
        at=prey_only,
        given=Eq(d1, 0),
        then=Eq(det, 0),
        where=NOTATION,
    ),
    result(
        model,
        id="theorem-3.2-origin",
        source="Theorem 3.2 and its proof (both versions)",
        text="The origin is a saddle, with eigenvalues r and -d.",
        at=origin,
        then=[saddle, Eq(trace, r - d), Eq(det, -r * d)],
    ),
    strong(
        model,
        id="theorem-3.2-strong-direction",
        source="Theorem 3.2 (both versions)",
        text="If d₁ = 0, the strong manifold of that saddle-node is tangent to the x-axis.",
        at=prey_only,
        given=Eq(d1, 0),
        then=[Eq(jacobian(y, x), 0), sp.Ne(jacobian(x, x), 0)],
        where=NOTATION,
        note="That is, (1, 0) is an eigenvector for the non-zero eigenvalue.",
    ),
    strong(
        model,
        id="theorem-3.2-strong-manifold-repels",
        source="Theorem 3.2 (both versions)",
        text="If d₁ = 0, the strong manifold of that saddle-node repels.",
        at=prey_only,
        given=Eq(d1, 0),
        then=trace > 0,
        where=NOTATION,
        note="The non-zero eigenvalue equals the trace. The proof reverses time and does not undo it.",
        correction={
            "then": [Eq(trace, -r), trace < 0],
            "text": "If d₁ = 0, the strong manifold of (r/α₁, 0) does not repel: it attracts, with eigenvalue -r.",
        },
        fatal=True,
    ),
    result(
        model,
        id="theorem-3.2-center-direction",
        source="Theorem 3.2 (both versions)",
        text="If d₁ = 0, the center manifolds are tangent to the line y = (r - α₁x)/a.",
        at=prey_only,
        given=Eq(d1, 0),
        then=[Eq(a * jacobian(x, x), alpha1 * jacobian(x, y)), Eq(a * jacobian(y, x), alpha1 * jacobian(y, y))],
        where=NOTATION,
        note="That is, the line's direction (a, -α₁) is a null vector. That the center manifolds coincide on one side "
        "is a property of every saddle-node, and is not checked apart.",
    ),
    step(
        plane,
        id="theorem-3.2-proof-translation",
        source="Theorem 3.2, proof (both versions)",
        text="The system for X = x - r/α₁ and Y = y at d₁ = 0 is as displayed.",
        given=Eq(d1, 0),
        then=[
            Eq(rate_of(X), -r * X - a * r * y / alpha1 - a * X * y - alpha1 * X**2),
            Eq(rate_of(y), c * a * X * y - beta * y**3),
        ],
        where=SHIFTED,
    ),
    step(
        plane,
        id="theorem-3.2-proof-transvection",
        source="Theorem 3.2, proof, systems (7) and (8) (preprint), (8) and (9) (journal)",
        text="With u = X + rY/α₁, v = Y and time reversed, v obeys the displayed equation.",
        given=Eq(d1, 0),
        then=Eq(-rate_of(v), v_rate),
        where=PRINTED,
        note="Both versions print r for a, which speaks against damage in extraction.",
        correction={"where": DIAGONAL, "text": "The equation for v holds with u = X + aY/α₁."},
    ),
    step(
        plane,
        id="theorem-3.2-proof-u-equation",
        source="Theorem 3.2, proof, systems (7) and (8) (preprint), (8) and (9) (journal)",
        text="In reversed time, u obeys the displayed equation.",
        given=Eq(d1, 0),
        then=Eq(
            -rate_of(u),
            r * u - (a - p) * u * v + alpha1 * u**2 - c * a**3 * v**2 / alpha1**2 - beta * a * v**3 / alpha1,
        ),
        where=DIAGONAL,
        note="Checked with the corrected u = X + aY/α₁; with the printed u, even the linear part differs.",
        correction={
            "then": Eq(
                -rate_of(u),
                r * u - (a + p) * u * v + alpha1 * u**2 + c * a**3 * v**2 / alpha1**2 + beta * a * v**3 / alpha1,
            ),
            "text": "The three terms that hold c or β have the opposite sign.",
        },
        cause=WRONG_SIGNS,
    ),
    step(
        model,
        id="theorem-3.2-proof-discriminant",
        source="Theorem 3.2, proof, after equation (9) (preprint), (10) (journal)",
        text="The quadratic for the nullcline of u has the displayed discriminant.",
        free=[s],
        then=Eq(linear_term**2 - 4 * alpha1 * constant_term, Delta_s),
        where=QUADRATIC,
        note="The quadratic is taken as printed, with s for the barred x.",
    ),
    step(
        model,
        id="theorem-3.2-proof-discriminant-sign",
        source="Theorem 3.2, proof, after equation (9) (preprint), (10) (journal)",
        text="That discriminant is positive at s = 0.",
        free=[s],
        given=Eq(s, 0),
        then=Delta_s > 0,
        where=QUADRATIC,
        note="The paper needs it near s = 0, which follows by continuity. Its comparison of s with r² is read as "
        "saying that s is small.",
    ),
    step(
        model,
        id="theorem-3.2-proof-roots",
        source="Theorem 3.2, proof, after equation (9) (preprint), (10) (journal)",
        text="The two displayed expressions solve that quadratic.",
        free=[s, root],
        given=Eq((2 * alpha1 * root + r - (a - c * a / alpha1) * s) ** 2, Delta_s),
        then=solves_quadratic,
        where=QUADRATIC,
        note="The hypothesis says that w is one of the two. The preprint writes the radicand with a stray index 3.",
        correction={
            "given": Eq((2 * alpha1 * root + linear_term) ** 2, Delta_s),
            "text": "They solve it with ca²/α₁ in place of ca/α₁.",
        },
    ),
    step(
        model,
        id="theorem-3.2-proof-branch",
        source="Theorem 3.2, proof, after equation (9) (preprint), (10) (journal)",
        text="Of the two solutions, only the one with the plus sign passes through the origin.",
        free=[s],
        given=Eq(s, 0),
        then=[Eq(-linear_term + sp.sqrt(Delta_s), 0), -linear_term - sp.sqrt(Delta_s) < 0],
        where=QUADRATIC,
        note="These are the numerators at s = 0, where the misprint in the solutions has no effect.",
    ),
    step(
        model,
        id="theorem-3.2-proof-quadratic-term",
        source="Theorem 3.2, proof (both versions)",
        text="In reversed time, the flow on the center manifold has the quadratic coefficient ca²/α₁.",
        at=prey_only,
        given=Eq(d1, 0),
        then=Eq(-center_flow(2), p),
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.2-proof-cubic-term",
        source="Theorem 3.2, proof (both versions)",
        text="In reversed time, the flow on the center manifold has the cubic coefficient β - c²a⁴/(rα₁²).",
        at=prey_only,
        given=Eq(d1, 0),
        then=Eq(-center_flow(3), beta - p**2 / r),
        where=NOTATION,
        note="The paper expands along the nullcline of u, which gives the same flow up to this order. The sign comes "
        "from its equation for u.",
        correction={"then": Eq(-center_flow(3), beta + p**2 / r), "text": "The cubic coefficient is β + c²a⁴/(rα₁²)."},
        cause=WRONG_SIGNS,
    ),
    step(
        model,
        id="theorem-3.2-proof-normal-form",
        source="Theorem 3.2, proof (both versions)",
        text="In reversed time, that flow is smoothly conjugate to s' = s² + (β - c²a⁴/(rα₁²))s³.",
        at=prey_only,
        given=Eq(d1, 0),
        then=Eq(-center_flow(3), (beta - p**2 / r) * center_flow(2) ** 2),
        where=NOTATION,
        note="A smooth conjugacy of s' = a₂s² + a₃s³ + … keeps a₃/a₂². The paper scales a₂ to 1 and leaves a₃ as it "
        "was.",
        correction={
            "then": Eq(-center_flow(3), (beta / p**2 + 1 / r) * center_flow(2) ** 2),
            "text": "The normal form is s' = s² + (1/r + βα₁²/(c²a⁴))s³.",
        },
    ),
)
