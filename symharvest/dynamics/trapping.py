"""An explicit region that every orbit approaches."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symharvest.derivation.blocks import Block, Step, step
from symharvest.derivation.result import Result
from symharvest.dynamics.checker.certificates import Trapping
from symharvest.dynamics.checker.region_rules import trapping_inequalities
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.exposition import write_out
from symharvest.dynamics.search.proofs import prove_trapped
from symharvest.model.assumptions import allowed_parameters, require_consistent
from symharvest.model.model import Model
from symharvest.reasoning.proving import Written
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within


@dataclass(frozen=True, repr=False)
class TrappingRegion(Result):
    """Every orbit that stays in the domain approaches the set where all `bounds` hold. It is empty without a proof."""

    model: Model
    bounds: tuple[sp.Basic, ...]
    steps: tuple[Step, ...]

    def summary(self) -> Sequence[Block]:
        return self.steps


def trapping_region(model: Model, *, budget: float = DEFAULT_BUDGET) -> TrappingRegion:
    """Search for bounds on weighted sums of the states, or on the states one after another."""
    require_consistent(model)
    try:
        return call_within(budget, _search, model)
    except OutOfBudget as stop:
        return TrappingRegion(model, (), (step("No trapping region was found: {}.", stop),))


def _search(model: Model) -> TrappingRegion:
    setting = Setting(model, allowed_parameters(model))
    if (proof := prove_trapped(setting)) is None:
        return TrappingRegion(model, (), (step("No trapping region was found. Orbits may still be bounded."),))
    assert isinstance(proof.certificate, Trapping)
    write_out(proof, written := Written())
    return TrappingRegion(
        model, (*model.region, *trapping_inequalities(proof.certificate, setting)), tuple(written.steps)
    )
