"""Section V: the comparison of the two models."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import bounded, det, focus, hopf, node, saddle, stable, unstable
from symharvest.papers.bohn_rebaza.labels import NEGATIVE_P7, SWAP
from symharvest.papers.bohn_rebaza.model import T1, T2, H, T, a, b, d, h, m, model_one, model_two, x, y
from symharvest.papers.bohn_rebaza.notation import (
    HALF,
    QUARTER,
    equal,
    notation_one,
    notation_two,
    on_ramp,
    prey_level,
    x1,
    x3,
    x5,
    x6,
    x7,
    x8,
    x9,
    x10,
    y1,
    y3,
    y5,
    y8,
)

both = {**notation_two, x3: prey_level, y3: notation_one[y3]}
left = (T * (b - d * m) - d) / ((b - d * m) * (h - T) + d)
right = (T1 * (b - d * m) - d) / ((b - d * m) * (T2 - T1))
coexisting = [b > d * m, y1 > 0, y3 > 0, y5 > 0, y8 > 0]
harvested = [T > 0, x3 >= T, x5 >= T1]
FORMULAS = (
    "P₁, P₅ and P₈ never exist together, so the four formulas are compared at one prey density, wherever all are "
    "positive. Below its threshold y₃ or y₅ rises above y₁, and for x > T₂ the formula y₅ falls below y₈."
)
y_limit = T * b / (a * d) - b * d / (a * (b - d * m) ** 2)
OUT_OF_RANGE = "the formulas for y are compared outside their ranges of x"
HYPERBOLIC = "The paper does not discuss a zero eigenvalue, so that case is left out."


def one_of(*points: tuple[sp.Expr, sp.Expr]) -> sp.Basic:
    return sp.Or(*(equal(x, prey) & equal(y, predator) for prey, predator in points))


comparison = partial(Claim, part_of="Inequalities (22) and (23)")
large_h = partial(Claim, part_of="Limit of large h")
census = partial(Claim, part_of="Number of equilibria")
conclusion = partial(Claim, part_of="Conclusions")

claims = [
    conclusion(
        model_two,
        id="model-two-bounded",
        source="Section V",
        text="Solutions of model two are bounded too.",
        then=bounded,
    ),
    census(
        model_two,
        id="model-two-below-threshold",
        source="Section IV",
        role="step",
        text="Below T₁, every equilibrium of model two but the origin is P₁ or P₂.",
        at="all",
        given=[x > 0, x < T1],
        then=one_of((1, 0), (x1, y1)),
        where=notation_two,
    ),
    comparison(
        model_one,
        id="prey-level-one",
        source="Section V",
        role="step",
        text="Every coexistence equilibrium of model one has x = d/(b − dm).",
        at="interior",
        then=equal(x, prey_level),
    ),
    comparison(
        model_two,
        id="prey-level-two",
        source="Sections IV-A and V",
        role="step",
        text="Every coexistence equilibrium of model two has x = d/(b − dm), whatever the harvest.",
        at="interior",
        then=equal(x, prey_level),
    ),
    comparison(
        model_two,
        id="inequality-22",
        source="Equation (22)",
        text="Under the first condition on the thresholds, y₁ ≥ y₃ ≥ y₅ ≥ y₈.",
        given=[T > 0, *coexisting, left >= right],
        then=[y1 >= y3, y3 >= y5, y5 >= y8],
        where=both,
        free=[T],
        note=FORMULAS,
        cause=OUT_OF_RANGE,
        correction={
            "given": [*harvested, x5 <= T2, left >= right],
            "text": "The order y₁ ≥ y₃ ≥ y₅ ≥ y₈ of (22) holds if also x ≥ T and T₁ ≤ x ≤ T₂.",
        },
    ),
    comparison(
        model_two,
        id="inequality-23",
        source="Equation (23)",
        text="Under the reverse condition, y₁ ≥ y₅ ≥ y₃ ≥ y₈.",
        given=[T > 0, *coexisting, left <= right],
        then=[y1 >= y5, y5 >= y3, y3 >= y8],
        where=both,
        free=[T],
        note=FORMULAS,
        cause=OUT_OF_RANGE,
        correction={
            "given": [*harvested, left <= right],
            "text": "The order y₁ ≥ y₅ ≥ y₃ ≥ y₈ of (23) holds if also x ≥ T and x ≥ T₁.",
        },
    ),
    comparison(
        model_two,
        id="compare-p3-p8",
        source="Section V",
        text="Where P₃ and P₈ both exist, y₁ ≥ y₃ ≥ y₈.",
        given=[T > 0, x3 >= T, x8 > T2],
        then=[y1 >= y3, y3 >= y8],
        where=both,
        free=[T],
    ),
    *(
        conclusion(
            model,
            id=f"{point}-can-be-{name}",
            source="Section V",
            text=f"Some parameters make {label} {wording}.",
            at="interior",
            given=region,
            then=kind,
            exists=True,
        )
        for point, label, model, region in [
            ("p3", "P₃", model_one, x > T),
            ("p5", "P₅", model_two, on_ramp),
            ("p8", "P₈", model_two, x > T2),
        ]
        for name, wording, kind in [
            ("node", "a node", node),
            ("focus", "a focus", focus),
            ("center", "of center type", hopf),
        ]
    ),
    *(
        conclusion(
            model_two,
            id=f"{point}-can-be-{kind}",
            source="Section V",
            text=f"Some parameters make {label} {kind}.",
            at="interior",
            given=region,
            then=kind,
            exists=True,
        )
        for point, label, region in [("p5", "P₅", on_ramp), ("p8", "P₈", x > T2)]
        for kind in (stable, unstable)
    ),
    conclusion(
        model_one,
        id="axis-types-one",
        source="Section V",
        text="In model one, a hyperbolic equilibrium on the x axis is a node or a saddle.",
        at="boundary",
        given=sp.Ne(det, 0),
        then=node | saddle,
        note=HYPERBOLIC,
    ),
    conclusion(
        model_two,
        id="axis-types-two",
        source="Section V",
        text="In model two, a hyperbolic equilibrium on the x axis is a node or a saddle.",
        at="boundary",
        given=sp.Ne(det, 0),
        then=node | saddle,
        note=HYPERBOLIC,
    ),
    large_h(
        model_one,
        id="large-h-harvest",
        source="Section V",
        role="step",
        text="As h grows, the harvest tends to x − T.",
        given=x > T,
        then=[x - T > H, x - T - H < (x - T) ** 2 / h],
        note="The limit is checked through an error bound proportional to 1/h.",
    ),
    large_h(
        model_one,
        id="large-h-predators",
        source="Section V",
        role="step",
        text="As h grows, y₃ tends to Tb/(ad) − bd/(a(b − dm)²).",
        given=x3 > T,
        then=[y3 > y_limit, y3 - y_limit < b * (x3 - T) ** 2 / (a * d * h)],
        where=notation_one,
        note="The limit is checked through an error bound proportional to 1/h.",
    ),
    large_h(
        model_one,
        id="large-h-survival",
        source="Section V",
        text="When x₃² < T < x₃, the predator has a positive equilibrium however large h is.",
        at=(x3, y3),
        given=[x3 > T, x3**2 < T],
        then=[y_limit > 0, y3 > 0],
        where=notation_one,
    ),
    census(
        model_one,
        id="four-equilibria",
        source="Section V",
        text="Every equilibrium of model one but the origin is one of P₁ to P₄.",
        at="all",
        given=x > 0,
        then=one_of((x1, y1), (1, 0), (x3, y3)) | ((x >= T) & equal(y, 0)),
        where=notation_one,
        note="The count is read as a list of the points that can occur, not as four that exist at once.",
    ),
    census(
        model_two,
        id="eight-equilibria",
        source="Section V",
        text="Each of the eight points P₁, P₂ and P₅ to P₁₀ is an equilibrium of model two for some parameters.",
        at="boundary",
        then=one_of((x7, 0)),
        exists=True,
        where=notation_two,
        note=(
            "The count is read as a list of the points that can occur, not as eight that exist at once. The part "
            "about P₇ is checked, since it is enough to refute the list."
        ),
        cause=NEGATIVE_P7,
        correction={
            "at": "all",
            "given": x > 0,
            "then": one_of((x1, y1), (1, 0), (x5, y5), (x6, 0), (x8, y8), (x9, 0), (x10, 0)),
            "exists": False,
            "text": "Seven points, without P₇, cover every equilibrium of model two but the origin.",
        },
    ),
    conclusion(
        model_one,
        id="p3-only-stable",
        source="Section V",
        text="Coexistence above the threshold of model one is always stable.",
        at="interior",
        given=x > T,
        then=stable,
        note="This contradicts Theorems 3 and 5.",
        fatal=True,
        correction={
            "given": [x > T, x >= HALF],
            "text": "P₃ is not always stable, but it is whenever its prey density is at least 1/2.",
        },
    ),
    conclusion(
        model_one,
        id="p4-can-be-stable",
        source="Section V",
        text="P₄ can be stable.",
        at="boundary",
        given=x > T,
        then=stable,
        exists=True,
    ),
    conclusion(
        model_one,
        id="p4-can-be-unstable",
        source="Section V",
        text="P₄ can be unstable.",
        at="boundary",
        given=x > T,
        then=unstable,
        exists=True,
    ),
    conclusion(
        model_two,
        id="p9-only-unstable",
        source="Section V",
        text="Wherever P₉ exists, it is unstable.",
        at=(x9, 0),
        given=[h < QUARTER, x9 > T2],
        then=unstable,
        where=notation_two,
        note="As in Section IV-B, P₉ and P₁₀ are swapped.",
        cause=SWAP,
        correction={"at": (x10, 0), "given": [h < QUARTER, x10 > T2], "text": "The same, for P₁₀."},
    ),
    conclusion(
        model_two,
        id="p10-only-stable",
        source="Section V",
        text="Wherever P₁₀ exists, it is stable.",
        at=(x10, 0),
        given=[h < QUARTER, x10 > T2],
        then=stable,
        where=notation_two,
        note="Swapping P₉ and P₁₀ does not save this, since P₉ can be a saddle.",
        fatal=True,
        correction={
            "at": (x9, 0),
            "given": [h < QUARTER, x9 > T2, b * x9 < d * (1 + m * x9)],
            "text": "P₉ is stable when the predator cannot invade it.",
        },
    ),
]
