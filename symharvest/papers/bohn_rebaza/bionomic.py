"""Section III and the end of Section IV-C: bionomic equilibria.

The effort h becomes a third variable whose rate is the profit, so that the equilibria solve (14) to (16).
"""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import rate_of
from symharvest.model.model import Model
from symharvest.papers.bohn_rebaza.model import T1, T2, H, T, a, b, d, h, m, system, x, y
from symharvest.papers.bohn_rebaza.notation import E, equal, linear_harvest, on_ramp, prey_level, saturating_harvest

c, psi, h2, y2, x2, R = sp.symbols("c psi h2 y2 x2 R")
rates = {**system, h: psi * H - c * h}
economy_one = Model(rates, definitions={H: saturating_harvest}, name="Bohn–Rebaza–Speer, model one with profit")
economy_two = Model(
    rates, definitions={H: linear_harvest}, assume=[T1 < T2], name="Bohn–Rebaza–Speer, model two with profit"
)

names_one = {
    R: c**2 - 4 * psi * T * (c - psi),
    x2: prey_level,
    h2: (psi - c) * (x2 - T) / c,
    y2: b
    / (a * d)
    * (psi * d * (b - d * m - d) - (b - d * m) * (psi - c) * (d - T * (b - d * m)))
    / (psi * (b - d * m) ** 2),
}
names_two = {E: b * ((b - d * m) * (T2 - T1 - h) - d * (T2 - T1)) / (a * (T2 - T1) * (b - d * m) ** 2)}
without_predators = [x > T, equal(y, 0), h > 0]

bionomic = partial(Claim, part_of="Bionomic equilibria")

claims = [
    bionomic(
        economy_one,
        id="bionomic-case-1-effort",
        source="Section III, Case 1",
        role="step",
        text="Without predators, the effort is x(T − x)(x − 1)/(x² − T).",
        at="boundary",
        given=without_predators,
        then=equal(h, x * (T - x) * (x - 1) / (x**2 - T)),
    ),
    bionomic(
        economy_one,
        id="bionomic-case-1-prey",
        source="Section III, Case 1",
        text="Without predators, the prey density is (c ± √(c² − 4ψT(c − ψ)))/(2ψ).",
        at="boundary",
        given=without_predators,
        then=equal(x, (c + sp.sqrt(R)) / (2 * psi)) | equal(x, (c - sp.sqrt(R)) / (2 * psi)),
        where=names_one,
        note="A positive effort needs ψ > c, and then only the plus sign gives a positive density.",
    ),
    bionomic(
        economy_one,
        id="bionomic-case-2",
        source="Section III, Case 2",
        text="With both species present, a bionomic equilibrium is (x₂, y₂, h₂).",
        at="interior",
        given=x > T,
        then=[equal(x, x2), equal(y, y2), equal(h, h2)],
        where=names_one,
    ),
    bionomic(
        economy_one,
        id="bionomic-case-2-solves",
        source="Section III, Case 2",
        text="When x₂ > T and ψ > c, (x₂, y₂, h₂) solves equations (14) to (16).",
        at=(x2, y2, h2),
        given=[x2 > T, psi > c],
        where=names_one,
        note="The section assumes that the harvest is active, and ψ > c then says that the effort h₂ is positive.",
    ),
    bionomic(
        economy_two,
        id="bionomic-two-formula",
        source="Section IV-C",
        text="A bionomic equilibrium of model two has x = T₁ + c(T₂ − T₁)/ψ and y = E + T₁bh/(ad(T₂ − T₁)).",
        at="interior",
        given=on_ramp,
        then=[equal(x, T1 + c * (T2 - T1) / psi), equal(y, E + T1 * b * h / (a * d * (T2 - T1)))],
        where=names_two,
    ),
    bionomic(
        economy_two,
        id="bionomic-two-exists",
        source="Section IV-C",
        text="Those formulas give a bionomic equilibrium of model two whenever they are positive.",
        given=[
            *on_ramp,
            b > d * m,
            y > 0,
            h > 0,
            equal(x, T1 + c * (T2 - T1) / psi),
            equal(y, E + T1 * b * h / (a * d * (T2 - T1))),
        ],
        then=[equal(rate_of(state), 0) for state in (x, y, h)],
        where=names_two,
        note="Zero profit and zero predator growth each fix x, and the paper does not ask that the two values agree.",
        correction={
            "given": [
                *on_ramp,
                y > 0,
                h > 0,
                equal(x, prey_level),
                equal(x, T1 + c * (T2 - T1) / psi),
                equal(y, E + T1 * b * h / (a * d * (T2 - T1))),
            ],
            "text": "Model two's formulas give a bionomic equilibrium if also T₁ + c(T₂ − T₁)/ψ = d/(b − dm).",
        },
    ),
]
