"""Section IV-B: the coexistence equilibrium P8 of model two, above the upper threshold."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    det,
    focus,
    hopf,
    no_cycles,
    node,
    saddle,
    stable,
    trace,
    unstable,
)
from symharvest.papers.bohn_rebaza.model import T2, a, b, d, h, m, model_two, x
from symharvest.papers.bohn_rebaza.notation import (
    CENTER_TYPE,
    A,
    B,
    C,
    equal,
    general_jacobian,
    jacobian_is,
    notation_two,
    x8,
    y8,
)

names = {
    **notation_two,
    A: b * d * (b - (m + 2) * d),
    B: d * (b - (m + 1) * d) - h * (b - m * d) ** 2,
    C: b * d * (b - m * d),
}
P8 = (x8, y8)
condition_20 = (b > m * d) & (d * (b - (m + 1) * d) > h * (b - m * d) ** 2)
P8_exists = [condition_20, x8 > T2]
tau = (A - (b - m * d) * B) / C

theorem_7 = partial(Claim, part_of="Theorem 7")

claims = [
    theorem_7(
        model_two,
        id="p8-formula",
        source="Section IV-B and equation (20)",
        role="step",
        text="Under condition (20), P₈ is a coexistence equilibrium.",
        at=P8,
        given=P8_exists,
        then=y8 > 0,
        where=names,
    ),
    theorem_7(
        model_two,
        id="jacobian-21",
        source="Equation (21)",
        role="step",
        text="The Jacobian above T₂ is matrix (21).",
        given=x > T2,
        then=general_jacobian(0),
    ),
    theorem_7(
        model_two,
        id="p8-jacobian",
        source="Section IV-B",
        role="step",
        text="The Jacobian at P₈ is the displayed matrix.",
        at=P8,
        given=P8_exists,
        then=jacobian_is((tau, -a * d / b), (B / (a * d), 0)),
        where=names,
    ),
    theorem_7(
        model_two,
        id="p8-trace-determinant",
        source="Section IV-B",
        role="step",
        text="At P₈ the determinant is B/b > 0 and the trace is (A − (b − md)B)/C.",
        at=P8,
        given=P8_exists,
        then=[equal(det, B / b), det > 0, equal(trace, tau)],
        where=names,
    ),
    theorem_7(
        model_two,
        id="theorem-7a-never-saddle",
        source="Theorem 7(a)",
        text="P₈, the coexistence equilibrium above T₂, is never a saddle.",
        at="interior",
        given=x > T2,
        then=~saddle,
    ),
    theorem_7(
        model_two,
        id="theorem-7b-node",
        source="Theorem 7(b)",
        text="A squared trace above 4B/b makes P₈ a node.",
        at=P8,
        given=[*P8_exists, tau**2 > 4 * B / b],
        then=node,
        where=names,
    ),
    theorem_7(
        model_two,
        id="theorem-7c-focus",
        source="Theorem 7(c)",
        text="A squared trace below 4B/b makes P₈ a focus, unless the trace is zero.",
        at=P8,
        given=[*P8_exists, tau**2 < 4 * B / b, sp.Ne(tau, 0)],
        then=focus,
        where=names,
        note="A zero trace is left to item (d).",
    ),
    theorem_7(
        model_two,
        id="theorem-7-stable",
        source="Theorem 7(b) and (c)",
        text="P₈ is stable when A < (b − md)B.",
        at=P8,
        given=[*P8_exists, (b - m * d) * B > A],
        then=stable,
        where=names,
    ),
    theorem_7(
        model_two,
        id="theorem-7-unstable",
        source="Theorem 7(b) and (c)",
        text="P₈ is unstable when A > (b − md)B.",
        at=P8,
        given=[*P8_exists, (b - m * d) * B < A],
        then=unstable,
        where=names,
    ),
    theorem_7(
        model_two,
        id="theorem-7d-center",
        source="Theorem 7(d)",
        text="At A = (b − md)B, P₈ has imaginary eigenvalues.",
        at=P8,
        given=[*P8_exists, equal(A, (b - m * d) * B)],
        then=hopf,
        where=names,
        note=CENTER_TYPE,
    ),
    theorem_7(
        model_two,
        id="note-20-no-coexistence",
        source="Section IV-B, Note",
        role="step",
        text="Without condition (20) there is no coexistence equilibrium above T₂.",
        at="interior",
        given=x > T2,
        then=condition_20,
    ),
    theorem_7(
        model_two,
        id="note-20-no-cycles",
        source="Section IV-B, Note",
        role="step",
        text="If (20) fails and the predator cannot grow at any x ≤ T₂, the positive quadrant has no cycle.",
        given=[~condition_20, d > T2 * (b - m * d)],
        then=no_cycles,
        note=(
            "The note is read within the case of its section: d/(b − md), if positive, lies above T₂. Outside that "
            "case a cycle can surround P₁ or P₅ although (20) fails."
        ),
    ),
]
