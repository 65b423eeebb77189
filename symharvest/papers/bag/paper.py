"""The paper's claims, in the order of its sections."""

from symharvest.papers.bag import basics, bifurcations, global_behavior, hopf, local_stability
from symharvest.papers.catalogue import PAPERS
from symharvest.papers.paper import Paper

paper = Paper(
    authors="A. Bag",
    citation=PAPERS["bag"].citation,
    remark=(
        "The model is system (5), which the later sections call (9). Despite the title, both harvests in it are "
        "linear. Section 4.1 applies the stability criteria for maps to a flow. The paper has no numerical "
        "examples. It was read as machine-extracted text, and a refutation that may come from damage to that text "
        "is marked. The transcription of the claims is model-labelled."
    ),
    models=(("bag", ("r",)),),
    claims=(*basics.claims, *local_stability.claims, *global_behavior.claims, *bifurcations.claims, *hopf.claims),
)
