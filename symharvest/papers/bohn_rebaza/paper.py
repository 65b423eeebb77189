"""The paper's citation and its claims, grouped by section."""

from symharvest.papers.bohn_rebaza import bionomic, discussion, examples
from symharvest.papers.bohn_rebaza.one_threshold import above_threshold, below_threshold, cycles
from symharvest.papers.bohn_rebaza.two_thresholds import (
    bifurcations,
    constant_boundary,
    constant_interior,
    ramp_boundary,
    ramp_interior,
)
from symharvest.papers.paper import Paper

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

paper = Paper(
    authors="Bohn, Rebaza and Speer",
    citation="J. Bohn, J. Rebaza and K. Speer, “Continuous Threshold Prey Harvesting in Predator-Prey Models”.",
    remark=(
        "A statement about an equilibrium is checked where that point exists and lies strictly inside its own piece "
        "of the harvest. The figures themselves were not available, and most come without parameter values."
    ),
    models=(("bohn-rebaza-1", ("h",)), ("bohn-rebaza-2", ("h",))),
    claims=tuple(claim for part in PARTS for claim in part.claims),
)
