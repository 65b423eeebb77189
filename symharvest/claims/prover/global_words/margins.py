"""What computed points show of a formula, once the gaps between them and their errors are allowed for."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.sampling.floats import float_values, holds_at
from symharvest.algebra.sampling.sampler import rounded
from symharvest.algebra.signs.conversion import differentiable
from symharvest.algebra.signs.formula import Formula, all_of, has_sign, positive
from symharvest.model.model import Model
from symharvest.model.pieces import along

ERROR = 1e-5  # of a computed state, relative to its scale; well above the tolerances


def holds(formula: Formula, model: Model, points: Any) -> Any:
    return np.broadcast_to(holds_at(formula, dict(zip(model.variables, points, strict=True))), np.shape(points)[1:])


def _values(function: Ratio, model: Model, points: Any) -> Any:
    return np.broadcast_to(float_values(function, dict(zip(model.variables, points, strict=True))), points.shape[1:])


def _logged(model: Model) -> list[Ratio]:
    """The states that are computed as logarithms, and so keep their sign and their relative accuracy."""
    from symharvest.numeric.integration.system import keeps_zero

    return [Ratio.generator(v) for v in model.variables if model.domain == "positive" and keeps_zero(model.pieces, v)]


def _nudged(model: Model, points: Any, scale: Any) -> Iterator[Any]:
    """Moved by the error in each state in turn, both ways."""
    logged = _logged(model)
    for index, variable in enumerate(model.variables):
        error = ERROR * (np.abs(points[index]) + (0 if Ratio.generator(variable) in logged else scale[index]))
        for side in (1, -1):
            moved = np.array(points, dtype=float)
            moved[index] += side * error
            yield moved


def holds_firmly(formula: Formula, model: Model, points: Any, scale: Any) -> Any:
    """For each point, whether the formula holds strictly there and all around it."""
    return np.all([holds(formula.strict(), model, near) for near in (points, *_nudged(model, points, scale))], axis=0)


def _kept_sign(function: Ratio, model: Model, points: Any, scale: Any, reach: Any = 0) -> int:
    """The one sign that it has at all points, by more than the reach and the error; otherwise 0."""
    values = _values(function, model, points)
    error = sum(np.abs(_values(function, model, near) - values) for near in _nudged(model, points, scale))
    return next((side for side in (1, -1) if (side * values > reach + error).all()), 0)


def holds_on_cycle(formula: Formula, model: Model, cycle: Any) -> bool:
    """Whether it follows from a box around the cycle, and from the polynomials that keep one sign all along it."""
    points, steps, scale = cycle.points, np.diff(cycle.times), np.ptp(cycle.points, axis=1)
    logged = _logged(model)

    def reach(values: Any) -> Any:
        """How far they may move between each mesh point and its neighbours."""
        slopes = np.abs(np.diff(values)) / steps
        return np.maximum(slopes, np.roll(slopes, 1)) * np.maximum(steps, np.roll(steps, 1))

    def kept_sign(polynomial: Ratio) -> int:
        margin = 0 if polynomial in logged else reach(_values(polynomial, model, points))
        return _kept_sign(polynomial, model, points[:, :-1], scale, margin)

    if not holds(formula, model, points).all():
        return False
    known = [
        has_sign(polynomial, {side})
        for polynomial in formula.polynomials
        if (side := kept_sign(polynomial))
        and all(map(kept_sign, differentiable(polynomial, model.variables).polynomials))
    ]
    for variable, row, width in zip(model.variables, points, scale, strict=True):
        slack = reach(row) + ERROR * (width + np.abs(row).max())
        low, high = (Ratio.number(rounded(end, 8)) for end in ((row[:-1] - slack).min(), (row[:-1] + slack).max()))
        known += [positive(Ratio.generator(variable) - low), positive(high - Ratio.generator(variable))]
    return is_impossible(all_of(known) & ~formula, NORMAL)


def keeps_off_invariant_sets(model: Model, points: Any, end: Any = None) -> bool:
    """No true orbit reaches the zeros of an invariant factor of a rate, but one that is computed too near may cross.

    A factor that vanishes at the `end`, the equilibrium that the orbit tends to, must fall to zero and is let be.
    """
    scale, logged = np.abs(points[:, 0]), _logged(model)
    for piece in model.pieces:
        for factor, _ in (pair for rate in piece.field if not rate.is_zero for pair in rate.numerator.factors()[1]):
            change = along(piece, factor)
            is_invariant = change.is_zero or factor in dict(change.numerator.factors()[1])
            is_let_be = factor in logged or (end is not None and not _kept_sign(factor, model, end, np.abs(end)))
            if is_invariant and not is_let_be and not _kept_sign(factor, model, points, scale):
                return False
    return True
