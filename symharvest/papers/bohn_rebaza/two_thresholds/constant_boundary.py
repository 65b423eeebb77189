"""Section IV-B: the predator-free equilibria P9 and P10 of model two."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import focus, hopf, node, saddle, stable, unstable
from symharvest.papers.bohn_rebaza.labels import SWAP
from symharvest.papers.bohn_rebaza.model import T2, a, b, d, h, m, model_two, x
from symharvest.papers.bohn_rebaza.notation import (
    QUARTER,
    equal,
    jacobian_is,
    kappa,
    notation_two,
    x9,
    x10,
)

# The predator's gain bx/(1 + mx) at each point, as the paper writes it.
G9, G10 = sp.symbols("G9 G10")
names = {
    **notation_two,
    G9: b * (1 + kappa) / (m * (1 + kappa) + 2),
    G10: b * (kappa - 1) / (m * (kappa - 1) - 2),
}
P9, P10 = (x9, 0), (x10, 0)
P9_exists, P10_exists = [h < QUARTER, x9 > T2], [h < QUARTER, x10 > T2]
SWAPPED = "The paper defines P₉ with the plus sign and P₁₀ with the minus sign, and then treats each as the other."

p9_p10 = partial(Claim, part_of="Equilibria P9 and P10")

claims = [
    p9_p10(
        model_two,
        id="p9-p10-formula",
        source="Section IV-B",
        text="The predator-free equilibria above T₂ have x = (1 ± √(1 − 4h))/2, and need h ≤ 1/4.",
        at="boundary",
        given=x > T2,
        then=[h <= QUARTER, equal(x, x9) | equal(x, x10)],
        where=names,
    ),
    p9_p10(
        model_two,
        id="p9-jacobian",
        source="Section IV-B",
        role="step",
        text="The Jacobian at P₉ is the displayed matrix with the upper signs.",
        at=P9,
        given=P9_exists,
        then=jacobian_is((kappa, -a * G10 / b), (0, G10 - d)),
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P10, "given": P10_exists, "text": "That is the Jacobian at P₁₀."},
    ),
    p9_p10(
        model_two,
        id="p10-jacobian",
        source="Section IV-B",
        role="step",
        text="The Jacobian at P₁₀ is the displayed matrix with the lower signs.",
        at=P10,
        given=P10_exists,
        then=jacobian_is((-kappa, -a * G9 / b), (0, G9 - d)),
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P9, "given": P9_exists, "text": "That is the Jacobian at P₉."},
    ),
    p9_p10(
        model_two,
        id="p9-never-stable",
        source="Section IV-B",
        text="No parameters make P₉ a stable node.",
        at=P9,
        given=P9_exists,
        then=~(stable & node),
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={
            "at": P10,
            "given": P10_exists,
            "then": unstable,
            "text": "It is P₁₀, the predator-free equilibrium with fewer prey, that is always unstable.",
        },
    ),
    p9_p10(
        model_two,
        id="p9-saddle",
        source="Section IV-B",
        text="d > b(κ − 1)/(m(κ − 1) − 2) makes P₉ a saddle.",
        at=P9,
        given=[*P9_exists, d > G10],
        then=saddle,
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P10, "given": [*P10_exists, d > G10], "text": "The same, for P₁₀."},
    ),
    p9_p10(
        model_two,
        id="p9-node",
        source="Section IV-B",
        text="d < b(κ − 1)/(m(κ − 1) − 2) makes P₉ a node.",
        at=P9,
        given=[*P9_exists, d < G10],
        then=node,
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P10, "given": [*P10_exists, d < G10], "text": "The same, for P₁₀."},
    ),
    p9_p10(
        model_two,
        id="p10-saddle",
        source="Section IV-B",
        text="d < b(1 + κ)/(m(1 + κ) + 2) makes P₁₀ a saddle.",
        at=P10,
        given=[*P10_exists, d < G9],
        then=saddle,
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P9, "given": [*P9_exists, d < G9], "text": "The same, for P₉."},
    ),
    p9_p10(
        model_two,
        id="p10-node",
        source="Section IV-B",
        text="d > b(1 + κ)/(m(1 + κ) + 2) makes P₁₀ a node.",
        at=P10,
        given=[*P10_exists, d > G9],
        then=node,
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={
            "at": P9,
            "given": [*P9_exists, d > G9],
            "then": [stable, node],
            "text": "P₉ is then a stable node.",
        },
    ),
    p9_p10(
        model_two,
        id="p10-never-unstable-node",
        source="Section IV-B",
        text="No parameters make P₁₀ an unstable node.",
        at=P10,
        given=P10_exists,
        then=~(unstable & node),
        where=names,
        note=SWAPPED,
        cause=SWAP,
        correction={"at": P9, "given": P9_exists, "text": "The same, for P₉."},
    ),
    p9_p10(
        model_two,
        id="p9-p10-never-focus",
        source="Section IV-B",
        text="The eigenvalues at P₉ and P₁₀ are always real.",
        at="boundary",
        given=x > T2,
        then=[~focus, ~hopf],
    ),
    p9_p10(
        model_two,
        id="figure-8",
        source="Figure 8",
        role="example",
        text="P₁₀ can be a stable node while P₉ is a saddle.",
        at=P10,
        given=P10_exists,
        then=[stable, node],
        exists=True,
        where=names,
        note=f"The part about P₁₀ is checked. {SWAPPED}",
        cause=SWAP,
        correction={
            "given": [*P10_exists, d > G9],
            "then": saddle,
            "exists": False,
            "text": "Whenever P₉ is a stable node, P₁₀ is a saddle.",
        },
    ),
]
