"""The trusted checker. It turns a certificate into statements about signs, and has each one proved.

It shares nothing with the searches: from the model and the certificate alone it derives every hypothesis of the theorem
that it applies. Each rule yields formulas that must have no solution, and the steps of the argument.
"""

from dataclasses import dataclass
from typing import Any

from symharvest.derivation.blocks import Step, step
from symharvest.dynamics.checker import certificates as kinds
from symharvest.dynamics.checker import floor_rule, flow_rules, lyapunov_rule, planar_rules
from symharvest.dynamics.checker.setting import Setting, is_empty

_RULES: dict[type, Any] = {
    kinds.Invariant: flow_rules.invariant,
    kinds.Trapping: flow_rules.trapping,
    kinds.Floors: floor_rule.floors,
    kinds.Volterra: lyapunov_rule.volterra,
    kinds.Escape: flow_rules.escape,
    kinds.Dulac: planar_rules.dulac,
    kinds.NoCycles: planar_rules.no_cycles,
    kinds.Cells: planar_rules.cell_by_cell,
    kinds.Permanence: planar_rules.permanence,
    kinds.Cycle: planar_rules.cycle,
    kinds.InteriorAttractor: planar_rules.interior_attractor,
    kinds.BoundaryAttractor: planar_rules.boundary_attractor,
}

_CHECKED = step("Each sign in this argument was proved by inspection or by the solver z3.", basis="solver")


@dataclass(frozen=True)
class Proof:
    certificate: kinds.Certificate
    steps: tuple[Step, ...]


def verify(certificate: kinds.Certificate, setting: Setting) -> Proof | None:
    """A proof for all the parameters of the setting, or None."""
    steps = follows(_RULES[type(certificate)](certificate, setting), setting)
    return None if steps is None else Proof(certificate, (*steps, _CHECKED))


def follows(rule: flow_rules.Rule, setting: Setting) -> list[Step] | None:
    """The steps of a rule, if each of its sets is proved to be empty."""
    steps: list[Step] = []
    try:
        for item in rule:
            if isinstance(item, Step):
                steps.append(item)
            elif not is_empty(setting.assumed & item):
                return None
    except ZeroDivisionError:
        return None
    return steps
