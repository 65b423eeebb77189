"""What the abstract and the introduction state."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    bogdanov_takens,
    hopf,
    saddle_node,
    subcritical,
    supercritical,
    transcritical,
)
from symharvest.papers.hu_cao.model import E, Y, alpha, c, delta, dimensional, ell, model, q
from symharvest.papers.hu_cao.notation import CATCH, h

M = sp.Symbol("M")
NO_PARAMETER = "The page does not say which parameter varies; α measures the harvest."

zero_eigenvalue = partial(Claim, part_of="Saddle-node, transcritical")
catch_rates = partial(Claim, part_of="Limits of the catch rates")

CLAIMS = (
    zero_eigenvalue(
        model,
        id="abstract-saddle-node",
        source="Abstract",
        text="The rebuilt model has a saddle-node bifurcation.",
        exists=True,
        at="interior",
        then=saddle_node(alpha),
        note=NO_PARAMETER,
    ),
    zero_eigenvalue(
        model,
        id="abstract-transcritical",
        source="Abstract",
        text="The rebuilt model has a transcritical bifurcation.",
        exists=True,
        at="all",
        then=transcritical(alpha),
        note=NO_PARAMETER,
    ),
    Claim(
        model,
        id="abstract-hopf",
        source="Abstract",
        text="The rebuilt model has a Hopf bifurcation whose first Lyapunov number is not zero.",
        exists=True,
        at="interior",
        then=[hopf(alpha), supercritical | subcritical],
        note=NO_PARAMETER,
        part_of="Hopf bifurcation",
    ),
    Claim(
        model,
        id="abstract-bogdanov-takens",
        source="Abstract",
        text="In the rebuilt model, two parameters unfold a Bogdanov–Takens point of codimension two.",
        exists=True,
        at="interior",
        then=bogdanov_takens(alpha, delta),
        note="The page does not say which two parameters; α and δ are checked.",
        part_of="Bogdanov–Takens bifurcation",
    ),
    catch_rates(
        dimensional,
        id="introduction-limit-in-effort",
        source="Section 1",
        text="As the effort E grows without bound, the Michaelis–Menten catch tends to qY/c.",
        given=Y > 0,
        then=[h < q * Y / c, q * Y / c - h < q * ell * Y**2 / (c**2 * E)],
        where=CATCH,
        note="The limit is checked through an error bound of order 1/E. The extracted text has e for c, taken to be "
        "damage.",
    ),
    catch_rates(
        dimensional,
        id="introduction-limit-in-population",
        source="Section 1",
        text="As the population Y grows without bound, the Michaelis–Menten catch tends to qE/l.",
        given=Y > 0,
        then=[h < q * E / ell, q * E / ell - h < q * c * E**2 / (ell**2 * Y)],
        where=CATCH,
        note="The limit is checked through an error bound of order 1/Y. The extracted text has 4 for l, taken to be "
        "damage.",
    ),
    catch_rates(
        dimensional,
        id="introduction-constant-effort",
        source="Section 1",
        text="The constant-effort catch qEY exceeds any bound M once the effort or the population is large enough.",
        free=[M],
        given=[Y > 0, (M / (q * Y) < E) | (M / (q * E) < Y)],
        then=q * E * Y > M,
        note="The page writes x for the harvested population, which is Y here, and names the constant c where its "
        "formula has q.",
    ),
)
