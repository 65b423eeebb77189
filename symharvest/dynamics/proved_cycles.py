"""Limit cycles, each of which may be proved by an enclosure."""

from collections.abc import Iterator
from dataclasses import replace

from symharvest.algebra.signs.formula import TRUE
from symharvest.derivation.blocks import step, stopped_early
from symharvest.model.model import Model
from symharvest.numeric.cycle_results import Cycles
from symharvest.numeric.cycles import cycles as computed
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within


def cycles(model: Model, *, prove: bool = False, budget: float = DEFAULT_BUDGET) -> Cycles:
    """The limit cycles that a numerical search finds, stable or not, when every parameter has a value.

    Periods and multipliers are good to six digits. The list is never known to be complete. With `prove`, each cycle
    that ball arithmetic encloses is marked as `proved`, under a further budget.
    """
    found = computed(model, budget=budget)
    if not prove or not found:
        return found
    outcome = stream_within(budget, _enclosures, found)
    marked = tuple(replace(cycle, proved=index in outcome.items) for index, cycle in enumerate(found))
    notes = [stopped_early("The enclosure", outcome.stopped)] if outcome.stopped else []
    if outcome.items:
        notes.append(
            step("A proved cycle is enclosed in ball arithmetic, which shows that it exists, and its stability.")
        )
    if len(outcome.items) < len(found):
        notes.append(
            step("An enclosure needs a planar cycle that crosses no switching line, and is not nearly neutral.")
        )
    return replace(found, cycles=marked, notes=(*found.notes, *notes))


def _enclosures(found: Cycles) -> Iterator[int]:
    from symharvest.dynamics.checker.setting import Setting
    from symharvest.dynamics.search.enclosure_search import enclose

    return (index for index, cycle in enumerate(found) if enclose(Setting(found.model, TRUE), cycle))
