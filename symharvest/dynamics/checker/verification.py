"""The trusted checker. It turns a certificate into statements about signs, and has each one proved.

It shares nothing with the searches: from the model and the certificate alone it derives every hypothesis of the theorem
that it applies. Each rule yields formulas that must have no solution, and the steps of the argument.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, decide
from symharvest.algebra.signs.formula import FALSE, TRUE, Formula
from symharvest.derivation.blocks import Step, Text, step
from symharvest.dynamics.checker import certificates as kinds
from symharvest.dynamics.checker import floor_rule, hypotheses, lyapunov_rule, planar_rules, region_rules
from symharvest.dynamics.checker.asymptotic import attractor_rules, descent_rules, narrowings
from symharvest.dynamics.checker.cycles import counting_certificates as counting
from symharvest.dynamics.checker.cycles import lienard_rules, return_rules
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.model.assumptions import in_region, jumps
from symharvest.model.sliding import may_jump

_RULES: dict[type, Any] = {
    kinds.Invariant: partial(region_rules.invariant, across_jumps=True),
    kinds.Trapping: region_rules.trapping,
    kinds.Floors: floor_rule.floors,
    kinds.Volterra: lyapunov_rule.volterra,
    kinds.Escape: region_rules.escape,
    kinds.Dulac: planar_rules.dulac,
    kinds.NoCycles: planar_rules.no_cycles,
    kinds.Cells: planar_rules.cell_by_cell,
    kinds.Permanence: planar_rules.permanence,
    kinds.Cycle: planar_rules.cycle,
    kinds.InteriorAttractor: planar_rules.interior_attractor,
    kinds.BoundaryAttractor: planar_rules.boundary_attractor,
    narrowings.Attractor: attractor_rules.attractor,
    narrowings.ByCases: attractor_rules.by_cases,
    narrowings.Sublevel: descent_rules.sublevel,
    narrowings.Decline: descent_rules.decline,
    narrowings.Collapse: descent_rules.collapse,
    counting.FewCycles: lienard_rules.few_cycles,
    counting.Oscillator: lienard_rules.oscillator,
    counting.Enclosed: return_rules.enclosed,
    counting.Connection: return_rules.connection,
}
Certificate = kinds.Certificate | narrowings.Certificate | counting.Certificate
_IN_ANY_REGION = (
    kinds.Invariant,
    kinds.Dulac,
    kinds.NoCycles,
    kinds.Cells,
    counting.FewCycles,
    counting.Enclosed,
    counting.Connection,
)
_IN_CLOSED_REGIONS = (kinds.Cycle, kinds.Escape, kinds.BoundaryAttractor, kinds.Volterra)

_BY_SOLVER = step("Some signs in this argument rest on the solver z3.", basis="solver")
_ACROSS_JUMPS = step(
    "Where the field jumps, solutions are meant in Filippov's sense. Their velocity is a mean of the adjacent fields, "
    "so a bound on a rate that holds in each piece, up to its border, holds while sliding too.",
    basis="theorem",
)


@dataclass(frozen=True)
class Proof:
    """`items` are what the rule yielded: its steps, and what was proved between them. `case` says when it applies."""

    certificate: Certificate
    setting: Setting
    items: tuple[Formula | Needed | Step, ...]
    case: Text = ()

    @property
    def steps(self) -> tuple[Step, ...]:
        """Without the reasons for the signs, which `dynamics.exposition` adds."""
        sets = (self.setting.assumed & _as_set(item) for item in self.items if not isinstance(item, Step))
        by_solver = any(decide(formula, NORMAL).method == "solver" for formula in sets)
        return (*(item for item in self.items if isinstance(item, Step)), *[_BY_SOLVER] * by_solver)


def _as_set(item: Formula | Needed) -> Formula:
    return item.formula if isinstance(item, Needed) else item


def rule_of(certificate: Certificate, setting: Setting) -> hypotheses.Rule:
    """What follows orbits for all time needs the model's region to be invariant."""
    if may_jump(setting.model) and not is_empty(setting.assumed & setting.domain & jumps(setting.model)):
        yield _ACROSS_JUMPS
    if setting.model.region and not isinstance(certificate, _IN_ANY_REGION):
        region = in_region(setting.model)
        yield TRUE if isinstance(certificate, _IN_CLOSED_REGIONS) and region != region.closed() else FALSE
        yield "that the region is invariant"
        yield from _RULES[kinds.Invariant](kinds.Invariant(sp.And(*setting.model.region)), setting.without_region)
    yield from _RULES[type(certificate)](certificate, setting)


def verify(certificate: Certificate, setting: Setting) -> Proof | None:
    """A proof for all the parameters of the setting, or None."""
    items = follows(rule_of(certificate, setting), setting)
    return None if items is None else Proof(certificate, setting, tuple(items))


def follows(rule: hypotheses.Rule, setting: Setting, rounds: int = NORMAL) -> list[Formula | Needed | Step] | None:
    """All that a rule yields, if each of its sets is proved to be empty."""
    items: list[Formula | Needed | Step] = []
    return None if first_failure(rule, setting, rounds, items) else items


def first_failure(
    rule: hypotheses.Rule, setting: Setting, rounds: int = NORMAL, passed: list[Formula | Needed | Step] | None = None
) -> tuple[str, Formula] | None:
    """The first hypothesis that is not proved, and the set on which it would fail."""
    asked = "that the certificate has the form that its theorem needs"
    try:
        for item in rule:
            if isinstance(item, str):
                asked = item
                continue
            if not isinstance(item, Step) and not is_empty(formula := setting.assumed & _as_set(item), rounds):
                return asked, formula
            if passed is not None:
                passed.append(item)
    except ZeroDivisionError:
        return asked, TRUE
    return None
