"""Both versions of the paper, as one list of claims."""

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
from symharvest.papers.paper import Paper

PARTS = (existence, boundary, stability, determinant_sign, fold, global_dynamics, examples, discussion)

paper = Paper(
    authors="N. Mohdeb",
    citation="Stability analysis of a prey-predator population model with nonlinear harvesting rate (preprint), and "
    "its journal version, A dynamic analysis of a prey–predator population model with a nonlinear harvesting"
    " rate (AJMS)",
    remark="Ids follow the preprint's numbering, and start with journal- for what only the journal version says. The "
    "preprint also studies equilibria with y < 0; the journal version leaves them out. Both were read as "
    "machine-extracted text, without the figures, so a formula that is refuted as printed may have been "
    "damaged in extraction. Both call (r/α₁, 0) a coexistence equilibrium; here that word means x > 0 and y > 0. "
    "The transcription of the claims is model-labelled.",
    models=(("mohdeb", ("alpha",)),),
    claims=tuple(claim for part in PARTS for claim in part.CLAIMS),
)
