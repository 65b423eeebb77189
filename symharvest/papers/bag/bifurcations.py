"""Section 5.1 and the abstract: transcritical and saddle-node bifurcations."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    center_flow,
    det,
    jacobian,
    saddle_node,
    trace,
    transcritical,
)
from symharvest.papers.bag.model import E, d1, k, model, q1, r, x, y
from symharvest.papers.bag.notation import (
    E0,
    E1,
    FRONT_MATTER,
    Q1,
    Q2,
    E1_exists,
    equal,
    f,
    f_r,
    g,
    lambda1,
    notation,
    x1,
)

ZERO_EIGENVALUE = "The theorem omits the zero eigenvalue that its proof assumes, so it is added."
WRONG_EIGENVALUE = "null vectors for the wrong eigenvalue of E₁"
F1_r, F2_r = sp.symbols("f_r g_r")

at_origin = partial(Claim, part_of="Theorem 5(1)")
without_predators = partial(Claim, part_of="Theorem 5(2)")
abstract = partial(Claim, part_of=FRONT_MATTER)

claims = [
    at_origin(
        model,
        id="theorem-5.1-transcritical",
        source="Theorem 5(1)",
        text="E₀ undergoes a transcritical bifurcation in r at r = q₁E.",
        at=E0,
        given=equal(r, q1 * E),
        then=transcritical(r),
    ),
    at_origin(
        model,
        id="theorem-5.1-null-vectors",
        source="Theorem 5(1), equations (22) and (23)",
        text="At r = q₁E, (1, 0) is a right and a left null vector at E₀, and the other eigenvalue is negative.",
        at=E0,
        given=equal(r, q1 * E),
        then=[equal(jacobian(x, x), 0), equal(jacobian(y, x), 0), equal(jacobian(x, y), 0), trace < 0],
        role="step",
    ),
    at_origin(
        model,
        id="theorem-5.1-parameter-derivative",
        source="Theorem 5(1), proof",
        text="The derivative of the field in r is (x − x²/k, 0).",
        where={F1_r: f_r, F2_r: g.diff(r)},
        then=[equal(F1_r, x - x**2 / k), equal(F2_r, 0)],
        note="The two names stand for the derivatives in r of the two rates.",
        role="step",
    ),
    at_origin(
        model,
        id="theorem-5.1-parameter-terms",
        source="Theorem 5(1), proof",
        text="At E₀, the derivative of the field in r has W·(∂F/∂r) = 0 and W·D(∂F/∂r)V = 1.",
        at=E0,
        then=[equal(f_r, 0), equal(f_r.diff(x), 1)],
        role="step",
    ),
    at_origin(
        model,
        id="theorem-5.1-quadratic-term",
        source="Theorem 5(1), proof",
        text="At E₀, W·D²F(V, V) = −2r/k − 2d₁.",
        at=E0,
        given=equal(r, q1 * E),
        then=equal(2 * center_flow(2), -2 * r / k - 2 * d1),
        role="step",
    ),
    without_predators(
        model,
        id="theorem-5.2-saddle-node",
        source="Theorem 5(2)",
        text="Where E₁ has a zero eigenvalue and x₁ ≠ k, it undergoes a saddle-node bifurcation.",
        at=E1,
        given=[E1_exists, sp.Ne(x1, k), equal(det, 0)],
        then=saddle_node(r),
        where=notation,
        note=ZERO_EIGENVALUE,
        correction={
            "given": [E1_exists, equal(det, 0)],
            "then": [transcritical(r), ~saddle_node(r)],
            "text": "Where E₁ has a zero eigenvalue, the bifurcation in r is transcritical, never a saddle-node.",
        },
        cause=WRONG_EIGENVALUE,
        fatal=True,
    ),
    without_predators(
        model,
        id="theorem-5.2-transcritical",
        source="Theorem 5(2)",
        text="E₁ undergoes a transcritical bifurcation when x₁ = k and x₁ ≠ k/2.",
        at=E1,
        given=[equal(x1, k), sp.Ne(x1, k / 2)],
        then=transcritical(r),
        where=notation,
        note="x₁ is always below k, so the hypothesis cannot hold.",
        correction={
            "given": [E1_exists, equal(Q2, 0)],
            "text": "E₁ undergoes a transcritical bifurcation in r where Q₂ = 0.",
        },
        cause=WRONG_EIGENVALUE,
        fatal=True,
    ),
    without_predators(
        model,
        id="theorem-5.2-null-vectors",
        source="Theorem 5(2), equations (24) to (26)",
        text="The null vectors at E₁ are V = (1, 0) and W = (1, −Q₁/Q₂).",
        at=E1,
        given=[E1_exists, equal(det, 0)],
        then=[equal(jacobian(x, x), 0), sp.Ne(Q2, 0)],
        where=notation,
        note=(
            "Both need the first diagonal entry to be the zero eigenvalue, and Q₂ "
            "≠ 0. That happens only where E₁ is E₀."
        ),
        correction={
            "then": [
                equal(Q2, 0),
                equal(jacobian(x, x) * Q1 - jacobian(x, y) * lambda1, 0),
                equal(jacobian(y, x), 0),
                equal(jacobian(y, y), 0),
            ],
            "text": "The zero eigenvalue is Q₂, with V = (Q₁, −λ₁) and W = (0, 1).",
        },
        role="step",
        cause=WRONG_EIGENVALUE,
    ),
    without_predators(
        model,
        id="theorem-5.2-sotomayor",
        source="Theorem 5(2), equation (27)",
        text="With the paper's V and W, the three products are x₁ − x₁²/k, 1 − 2x₁/k and −2r/k − 2d₁.",
        at=E1,
        given=E1_exists,
        then=[
            equal(f_r, x1 - x1**2 / k),
            equal(f_r.diff(x), 1 - 2 * x1 / k),
            equal(f.diff(x, x), -2 * r / k - 2 * d1),
            equal(g.diff(x, x), 0),
        ],
        where=notation,
        note="Only the arithmetic is checked; V and W are not null vectors.",
        role="step",
    ),
    abstract(
        model,
        id="abstract-saddle-node-in-r",
        source="Abstract",
        text="The model has a saddle-node bifurcation in r, at an interior equilibrium.",
        at="interior",
        then=saddle_node(r),
        exists=True,
        note="The abstract names no equilibrium. Theorem 5 puts the bifurcation at E₁, where there is none.",
    ),
    abstract(
        model,
        id="abstract-transcritical-in-r",
        source="Abstract",
        text="The model has a transcritical bifurcation.",
        at="all",
        then=transcritical(r),
        exists=True,
    ),
]
