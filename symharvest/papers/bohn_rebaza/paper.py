"""The paper's claims, grouped by section."""

from symharvest.papers.bohn_rebaza import bionomic, discussion, examples
from symharvest.papers.bohn_rebaza.model import model_one, model_two
from symharvest.papers.bohn_rebaza.notation import (
    first_example,
    note_example,
    note_harvest,
    second_example,
    thresholds,
    unharvested,
)
from symharvest.papers.bohn_rebaza.one_threshold import above_threshold, below_threshold, cycles
from symharvest.papers.bohn_rebaza.two_thresholds import (
    bifurcations,
    constant_boundary,
    constant_interior,
    ramp_boundary,
    ramp_interior,
)
from symharvest.papers.catalogue import PAPERS
from symharvest.papers.paper import Illustration, Paper

PARTS = (
    below_threshold,
    above_threshold,
    examples,
    cycles,
    bionomic,
    ramp_interior,
    ramp_boundary,
    constant_interior,
    constant_boundary,
    bifurcations,
    discussion,
)

ILLUSTRATIONS = (
    Illustration(
        "Figure 2",
        "With the printed m = 5 and no harvest, the predator dies out: there is no coexistence equilibrium.",
        unharvested.replace(values=first_example),
    ),
    Illustration(
        "Figure 3",
        "Without harvest, a stable cycle surrounds the unstable focus (0.16, 0.6048).",
        unharvested.replace(values=second_example),
    ),
    Illustration(
        "Section II-C, Note",
        "Without harvest, the cycle of the note's example takes the prey close to extinction.",
        unharvested.replace(values=note_example),
    ),
    Illustration(
        "Section II-C, Note",
        "With the note's harvest, the focus is still unstable and a cycle still surrounds it.",
        model_one.replace(values=note_example | note_harvest),
    ),
    Illustration(
        "Figure 7(b)",
        "The coexistence equilibrium lies below T₁, so it stays unstable whatever the value of h, which is not given.",
        model_two.replace(values=second_example | thresholds),
        vary=("h=0.01:0.4",),
    ),
)

paper = Paper(
    authors="Bohn, Rebaza and Speer",
    citation=PAPERS["bohn-rebaza"].citation,
    remark=(
        "A statement about an equilibrium is checked where that point exists and lies strictly inside its own piece "
        "of the harvest. P₇ never exists, so its properties are checked with the linear harvest extended to x < 0. "
        "The text was extracted by machine, without the figures, and most of those come without parameter values."
    ),
    models=(("bohn-rebaza-1", ("h",)), ("bohn-rebaza-2", ("h",))),
    claims=tuple(claim for part in PARTS for claim in part.claims),
    illustrations=ILLUSTRATIONS,
)
