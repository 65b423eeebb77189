"""A model's region in floating point."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.model.model import Model
from symharvest.numeric.compiling import Compiled, compiled

SLACK = 1e-7  # an orbit may run along a wall, or tend to one


def _excess(condition: sp.Basic) -> sp.Expr:
    """By how much it fails, relative to the size of its terms."""
    if not condition.is_Relational:
        join = sp.Max if isinstance(condition, sp.And) else sp.Min
        return join(*map(_excess, condition.args), evaluate=False) if condition.args else sp.S(-1 if condition else 1)
    gap, signs = condition.lhs - condition.rhs, RELATION_SIGNS[condition.rel_op]
    size = sp.Add(*(sp.Abs(term, evaluate=False) for term in sp.Add.make_args(gap)), sp.Rational(1, 100))
    sides = [side * gap / size for side in (1, -1) if side not in signs]
    return sp.Max(*sides, evaluate=False) if sides else sp.S.NegativeOne


@lru_cache(maxsize=32)
def _compiled(model: Model, varied: tuple[sp.Symbol, ...]) -> Compiled:
    fixed = {name: value for name, value in model.values.items() if name not in varied}
    return compiled([_excess(sp.And(*(wall.xreplace(fixed) for wall in model.region)))], [*model.variables, *varied])


def beyond_region(model: Model, states: np.ndarray, varied: Mapping[Any, Any] | None = None) -> np.ndarray:
    """Positive outside the region. The last index of the states runs over the variables."""
    if not model.region:
        return np.full(states.shape[:-1], -1.0)
    varied = {name: value for name, value in (varied or {}).items() if name is not None}
    with np.errstate(all="ignore"):
        (excess,) = _compiled(model, tuple(varied))(*np.moveaxis(states, -1, 0), *varied.values())
    return np.broadcast_to(excess - SLACK, states.shape[:-1])
