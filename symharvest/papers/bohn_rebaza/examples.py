"""The numerical examples of Sections II-C and IV-A, and what the paper concludes from them."""

from functools import partial

from symharvest.claims.claim import Claim
from symharvest.claims.words import count, focus, no_cycles, node, stable, unstable
from symharvest.papers.bohn_rebaza.labels import BELOW_THRESHOLD, INFERRED, MORE_PREDATORS
from symharvest.papers.bohn_rebaza.model import T, h, model_one, model_two, x, y
from symharvest.papers.bohn_rebaza.notation import (
    first_example,
    first_example_repaired,
    notation_one,
    notation_two,
    note_example,
    note_harvest,
    on_ramp,
    second_example,
    state_is,
    tau1,
    thresholds,
    unharvested,
    y1,
)

harvest_one = {h: "0.2", T: "0.2"}
MISPRINT = "With m = 5 the prey density d/(b − dm) is −2. The printed points all fit m = 2."
WRONG_M = "the first example has m = 5 for m = 2"

stabilizing = partial(Claim, part_of="Harvest can stabilize")
more_predators = partial(Claim, part_of=MORE_PREDATORS)

claims = [
    stabilizing(
        unharvested,
        id="figure-2-unharvested",
        source="Sections II-C and IV-A, Figure 2",
        role="example",
        text="For a = 1, b = 0.9, d = 0.2, m = 5 and no harvest, (0.4, 1.08) is a stable focus.",
        at="interior",
        then=[*state_is("0.4", "1.08"), stable, focus],
        set=first_example,
        exists=True,
        note=MISPRINT,
        cause=WRONG_M,
        correction={"set": first_example_repaired, "text": "The same, for m = 2."},
    ),
    stabilizing(
        model_one,
        id="figure-2-harvested",
        source="Section II-C, Figure 2",
        role="example",
        text="For a = 1, b = 0.9, d = 0.2, m = 5, some harvest gives a stable focus at (0.4, 0.63).",
        at="interior",
        then=[*state_is("0.4", "0.63"), stable, focus],
        set=first_example,
        exists=True,
        note=f"h and T are not given, so any values are allowed. {MISPRINT}",
        cause=WRONG_M,
        correction={"set": first_example_repaired | harvest_one, "text": "The same, for m = 2 and h = T = 0.2."},
    ),
    stabilizing(
        unharvested,
        id="figure-3-unharvested",
        source="Sections II-C and IV-A, Figure 3",
        role="example",
        text="For a = 2.5, b = 2.25, d = 0.2, m = 5 and no harvest, (0.16, 0.6048) is an unstable focus.",
        at=("0.16", "0.6048"),
        then=[unstable, focus],
        set=second_example,
    ),
    stabilizing(
        unharvested,
        id="figure-3-unharvested-cycle",
        source="Section II-C, Figure 3",
        role="example",
        text="For a = 2.5, b = 2.25, d = 0.2, m = 5 and no harvest, there is a cycle.",
        then=~no_cycles,
        set=second_example,
        note="Implied by the remark that harvesting removes the cycle.",
    ),
    stabilizing(
        model_one,
        id="figure-3-harvested",
        source="Section II-C, Figure 3",
        role="example",
        text="For a = 2.5, b = 2.25, d = 0.2, m = 5, some harvest gives a stable node at (0.16, 0.8298).",
        at="interior",
        then=[*state_is("0.16", "0.8298"), stable, node],
        set=second_example,
        exists=True,
        note=(
            "h and T are not given, so any values are allowed. The point comes from using formula (7) with h = "
            "T = 0.2, below the threshold, where the harvest would be negative."
        ),
        cause=BELOW_THRESHOLD,
        correction={
            "set": second_example | harvest_one,
            "exists": False,
            "then": [*state_is("0.16", "0.6048"), unstable, focus],
            "text": "For h = T = 0.2 the equilibrium lies below the threshold, and is the same unstable focus.",
        },
    ),
    stabilizing(
        model_one,
        id="figure-3-cycle-disappears",
        source="Section II-C, Figure 3",
        role="example",
        text="For a = 2.5, b = 2.25, d = 0.2, m = 5, the harvest of Figure 3 leaves no cycle.",
        then=no_cycles,
        set=second_example | harvest_one,
        note=(
            "h and T are not given. h = T = 0.2 is the only positive pair for which formula (7) gives the printed "
            "points of both examples, with m = 2 in the first."
        ),
        cause=BELOW_THRESHOLD,
        caveat=INFERRED,
        correction={"then": ~no_cycles, "text": "A cycle remains around the unstable focus."},
    ),
    more_predators(
        model_one,
        id="harvest-raises-predators",
        source="Section II-C",
        text="Harvesting the prey can raise the predator's equilibrium density.",
        at="interior",
        then=y > y1,
        exists=True,
        where=notation_one,
        note="The paper concludes this from the example of Figure 3. Any parameters are allowed here.",
        cause=BELOW_THRESHOLD,
        fatal=True,
        correction={
            "given": x > T,
            "then": y < y1,
            "exists": False,
            "text": "An active harvest of the prey always lowers the predator's equilibrium density.",
        },
    ),
    stabilizing(
        model_one,
        id="harvest-stabilizes",
        source="Section II-C",
        text="Harvesting can stabilize an equilibrium that is unstable without it.",
        at="interior",
        given=[x > T, tau1 > 0],
        then=stable,
        exists=True,
        where=notation_one,
    ),
    stabilizing(
        unharvested,
        id="note-unharvested",
        source="Section II-C, Note",
        role="example",
        text=(
            "For a = 7.1607, b = 2.3368, d = 0.2428, m = 2.9566 and no harvest, "
            "there are an unstable focus and a stable cycle."
        ),
        at="interior",
        then=[unstable, focus, count("stable_cycles") >= 1],
        set=note_example,
    ),
    stabilizing(
        model_one,
        id="note-harvested",
        source="Section II-C, Note",
        role="example",
        text="With T = 0.0217 and h = 0.1323 as well, there are still an unstable focus and a stable cycle.",
        at="interior",
        then=[x > T, unstable, focus, count("stable_cycles") >= 1],
        set=note_example | note_harvest,
    ),
    stabilizing(
        model_two,
        id="figure-7a",
        source="Section IV-A, Figure 7(a)",
        role="example",
        text="For a = 1, b = 0.9, d = 0.2, m = 5, T₁ = 0.2, T₂ = 0.6, P₅ = (0.4, 0.63) is a stable node.",
        at="interior",
        then=[*state_is("0.4", "0.63"), stable, node],
        set=first_example | thresholds,
        exists=True,
        note=f"h is not given, so any value is allowed. {MISPRINT}",
        cause=WRONG_M,
        correction={
            "set": first_example_repaired | thresholds | {h: "0.2"},
            "text": "The same, for m = 2 and h = 0.2.",
        },
    ),
    stabilizing(
        model_two,
        id="figure-7b",
        source="Section IV-A, Figure 7(b)",
        role="example",
        text="For a = 2.5, b = 2.25, d = 0.2, m = 5, T₁ = 0.2, T₂ = 0.6, P₅ = (0.16, 0.6948) is a stable focus.",
        at="interior",
        then=[*state_is("0.16", "0.6948"), stable, focus],
        set=second_example | thresholds,
        exists=True,
        note=(
            "h is not given, so any value is allowed. The point comes from using the formula for P₅ "
            "with h = 0.2, below T₁, where the harvest would be negative."
        ),
        cause=BELOW_THRESHOLD,
        correction={
            "exists": False,
            "then": [*state_is("0.16", "0.6048"), unstable, focus],
            "text": "The equilibrium lies below T₁, and is the same unstable focus for every h.",
        },
    ),
    stabilizing(
        model_two,
        id="ramp-keeps-stability",
        source="Section IV-A",
        text="An equilibrium that is stable without harvest is still stable as P₅.",
        at="interior",
        given=[*on_ramp, tau1 < 0],
        then=stable,
        where=notation_two,
        note="The paper says this of its example, and perhaps in general. The general statement is checked.",
    ),
    stabilizing(
        model_two,
        id="ramp-stabilizes",
        source="Section IV-A",
        text="An equilibrium that is unstable without harvest can be stable as P₅.",
        at="interior",
        given=[*on_ramp, tau1 > 0],
        then=stable,
        exists=True,
        where=notation_two,
    ),
]
