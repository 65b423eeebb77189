"""Section IV-A: the predator-free equilibria P6 and P7 of model two."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import focus, hopf, node, saddle, stable, unstable
from symharvest.model.model import Model
from symharvest.papers.bohn_rebaza.labels import NEGATIVE_P7
from symharvest.papers.bohn_rebaza.model import T1, T2, H, a, b, d, h, m, model_two, system
from symharvest.papers.bohn_rebaza.notation import (
    equal,
    jacobian_is,
    linear_harvest,
    notation_two,
    on_ramp,
    phi,
    x6,
    x7,
)

ramp = Model(
    system, definitions={H: linear_harvest}, assume=[T1 < T2], name="Bohn–Rebaza–Speer, linear harvest at every x"
)

# The predator's gain bx/(1 + mx) at each point, as the paper writes it.
G6, G7 = sp.symbols("G6 G7")
names = {
    **notation_two,
    G6: b * (T1 - T2 + h - phi) / (m * (T1 - T2 + h - phi) + 2 * T1 - 2 * T2),
    G7: b * (T1 - T2 + h + phi) / (m * (T1 - T2 + h + phi) + 2 * T1 - 2 * T2),
}
P6, P7 = (x6, 0), (x7, 0)
P6_exists, P7_defined = [x6 > T1, x6 < T2], sp.Ne(1 + m * x7, 0)
P6_node, P7_node = d > G6 + phi / (T1 - T2), d < G7 - phi / (T1 - T2)
VIRTUAL = "P₇ has x < 0, so it is checked with the linear harvest extended to every x."
TRACE_ONLY = "the sign of the trace is taken as the test for a node"

p6_p7 = partial(Claim, part_of="Equilibria P6 and P7")

claims = [
    p6_p7(
        model_two,
        id="p6-formula",
        source="Section IV-A",
        text="P₆ is an equilibrium when it lies between the thresholds.",
        at=P6,
        given=P6_exists,
        where=names,
    ),
    p6_p7(
        model_two,
        id="p7-exists",
        source="Section IV-A",
        text="P₇ is one of three equilibria that can lie between the thresholds.",
        then=[x7 >= T1, x7 <= T2],
        exists=True,
        where=names,
        cause=NEGATIVE_P7,
        fatal=True,
        correction={
            "then": x7 < 0,
            "exists": False,
            "text": "The prey density at P₇ is always negative, so P₇ never lies between the thresholds.",
        },
    ),
    p6_p7(
        model_two,
        id="p6-jacobian",
        source="Section IV-A",
        role="step",
        text="The Jacobian at P₆ is the displayed matrix with the upper signs.",
        at=P6,
        given=P6_exists,
        then=[
            *jacobian_is((phi / (T1 - T2), -a * G6 / b), (0, G6 - d)),
            equal(phi**2, (T1 - T2 + h) ** 2 - 4 * T1 * h * (T1 - T2)),
        ],
        where=names,
    ),
    p6_p7(
        ramp,
        id="p7-jacobian",
        source="Section IV-A",
        role="step",
        text=(
            "With the linear harvest extended to x < 0, the Jacobian at P₇ is the displayed one with the lower signs."
        ),
        at=P7,
        given=P7_defined,
        then=jacobian_is((-phi / (T1 - T2), -a * G7 / b), (0, G7 - d)),
        where=names,
        note=VIRTUAL,
    ),
    p6_p7(
        model_two,
        id="p6-never-focus",
        source="Section IV-A",
        text="The eigenvalues at P₆ are always real.",
        at="boundary",
        given=on_ramp,
        then=[~focus, ~hopf],
    ),
    p6_p7(
        ramp,
        id="p7-never-focus",
        source="Section IV-A",
        text="With the linear harvest extended to x < 0, the eigenvalues at P₇ are always real.",
        at=P7,
        given=P7_defined,
        then=[~focus, ~hopf],
        where=names,
        note=VIRTUAL,
    ),
    p6_p7(
        model_two,
        id="p6-saddle",
        source="Section IV-A",
        text="P₆ is a saddle when d is below the predator's gain G₆.",
        at=P6,
        given=[*P6_exists, d < G6],
        then=saddle,
        where=names,
    ),
    p6_p7(
        ramp,
        id="p7-saddle",
        source="Section IV-A",
        text="With the linear harvest extended to x < 0, P₇ is a saddle when d is above the predator's gain G₇.",
        at=P7,
        given=[P7_defined, d > G7],
        then=saddle,
        where=names,
        note=VIRTUAL,
    ),
    p6_p7(
        model_two,
        id="p6-node",
        source="Section IV-A",
        text="d > G₆ + φ/(T₁ − T₂) makes P₆ a node.",
        at=P6,
        given=[*P6_exists, P6_node],
        then=node,
        where=names,
        note="This is the condition for a negative trace, which a saddle can meet too.",
        cause=TRACE_ONLY,
        fatal=True,
        correction={"given": [*P6_exists, d > G6], "then": [stable, node], "text": "d > G₆ makes P₆ a stable node."},
    ),
    p6_p7(
        model_two,
        id="p6-node-stable",
        source="Section IV-A",
        text="The condition for a node, d > G₆ + φ/(T₁ − T₂), also makes P₆ stable.",
        at=P6,
        given=[*P6_exists, P6_node],
        then=stable,
        where=names,
        note=(
            "The remark stands under the item on nodes, and is read under that item's condition, which a saddle can "
            "meet."
        ),
        cause=TRACE_ONLY,
        correction={"given": [*P6_exists, node], "text": "Where P₆ really is a node, it is stable."},
    ),
    p6_p7(
        ramp,
        id="p7-node",
        source="Section IV-A",
        text="With the linear harvest extended to x < 0, d < G₇ − φ/(T₁ − T₂) makes P₇ a node.",
        at=P7,
        given=[P7_defined, P7_node],
        then=node,
        where=names,
        note=f"This is the condition for a positive trace, which a saddle can meet too. {VIRTUAL}",
        cause=TRACE_ONLY,
        fatal=True,
        correction={
            "given": [P7_defined, d < G7],
            "then": [unstable, node],
            "text": "With the linear harvest extended to x < 0, d < G₇ makes P₇ an unstable node.",
        },
    ),
    p6_p7(
        ramp,
        id="p7-unstable",
        source="Section IV-A",
        text="With the linear harvest extended to x < 0, P₇ is always unstable.",
        at=P7,
        given=P7_defined,
        then=unstable,
        where=names,
        note=VIRTUAL,
    ),
]
