"""Both versions of the paper, as one list of claims."""

from symharvest.papers.catalogue import PAPERS
from symharvest.papers.mohdeb import (
    boundary,
    determinant_sign,
    discussion,
    examples,
    existence,
    fold,
    global_dynamics,
    stability,
)
from symharvest.papers.mohdeb.model import alpha, model, x, y
from symharvest.papers.mohdeb.notation import EXAMPLE, plane
from symharvest.papers.paper import Illustration, Paper

PARTS = (existence, boundary, stability, determinant_sign, fold, global_dynamics, discussion, examples)

ILLUSTRATIONS = (
    Illustration(
        "Figure 1",
        "The coexistence state meets the prey-only state at α = 0.25, and hands its stability over to it.",
        model.replace(values=EXAMPLE),
        vary=("alpha=0:0.5",),
    ),
    Illustration(
        "Figures 2 and 3 (preprint)",
        "In the whole plane, the two equilibria with y < 0 meet at α ≈ 1.6318 and vanish.",
        plane.replace(values=EXAMPLE),
        vary=("alpha=0.6:2",),
    ),
    Illustration(
        "Figure 4 (preprint), 3 (journal)",
        "At α = 0.1, the coexistence state attracts the open quadrant, and the prey-only state is a saddle.",
        model.replace(values={**EXAMPLE, alpha: "0.1"}),
    ),
    Illustration(
        "Figure 5 (preprint), 4 (journal)",
        "At α = 0.25, the prey-only state is a saddle-node, and the x-axis bounds its basin.",
        plane.replace(values={**EXAMPLE, alpha: "0.25"}, window={x: (0, 0.5), y: (-0.2, 0.2)}),
    ),
    Illustration(
        "Figure 6 (preprint), 5 (journal)",
        "At α = 0.7, the predator dies out, and (x₂, y₂) is a saddle below the x-axis.",
        plane.replace(values={**EXAMPLE, alpha: "0.7"}, window={x: (0, 0.5), y: (-0.4, 0.2)}),
    ),
)

paper = Paper(
    authors="N. Mohdeb",
    citation=PAPERS["mohdeb"].citation,
    remark="Ids follow the preprint's numbering, and start with journal- for what only the journal version says. The "
    "preprint also studies equilibria with y < 0; the journal version leaves them out. Both were read as "
    "machine-extracted text, without the figures, and a refutation that may come from damage in extraction "
    "is marked. Both call (r/α₁, 0) a coexistence equilibrium; here that word means x > 0 and y > 0. "
    "The transcription of the claims is model-labelled.",
    models=(("mohdeb", ("alpha",)),),
    claims=tuple(claim for part in PARTS for claim in part.CLAIMS),
    illustrations=ILLUSTRATIONS,
)
