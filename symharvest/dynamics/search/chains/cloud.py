"""Floating-point samples of the parameters and states. They only sort out hopeless proposals."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.deciding.walk import sample_points
from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.monomials import positive_terms
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.sampling.floats import Array, float_values, holds_at
from symharvest.algebra.signs.conversion import restrict_formula
from symharvest.algebra.signs.formula import Formula
from symharvest.dynamics.checker.setting import Setting
from symharvest.runtime.budget import timed

PARAMETER_SAMPLES, STATE_SAMPLES, NOISE = 10, 400, 1e-9


@timed
@lru_cache(maxsize=16)
def _samples(assumed: Formula) -> list[Point]:
    return sample_points(assumed, PARAMETER_SAMPLES if assumed.generators else 1)


class Cloud:
    """Rows are parameter samples and columns are states, near the center and far from it. `solved` gives some
    states."""

    def __init__(
        self, setting: Setting, place: Formula, center: Mapping[sp.Expr, Ratio], solved: Mapping[sp.Expr, Ratio]
    ) -> None:
        samples, generator, model = _samples(setting.assumed), np.random.default_rng(0), setting.model
        used = (s for value in (*center.values(), *setting.assumed.polynomials) for s in value.symbols)
        names = ordered({*model.parameters, *used})
        self.point: dict[sp.Expr, Any] = {s: np.array([[float(p.get(s, 1))] for p in samples]) for s in names}
        self.shape = shape = (len(samples), STATE_SAMPLES)
        spread = np.resize([0.1, 0.5, 1.5, 3.0], STATE_SAMPLES)
        for variable in model.variables if samples else ():
            middle = np.nan_to_num(self.values(center[variable])) if variable in center else np.zeros(shape)
            factor = np.exp(generator.normal(0, 1, shape) * spread)
            if model.domain == "positive":
                self.point[variable] = np.where(middle > 0, middle, np.exp(generator.normal(-2, 2, shape))) * factor
            else:
                self.point[variable] = middle + generator.normal(0, 1, shape) * spread**2
        self.point |= {variable: self.values(value) for variable, value in solved.items() if samples}
        self.inside = np.broadcast_to(
            holds_at(restrict_formula(place, solved), self.point) if samples else False, shape
        )

    def values(self, value: Ratio) -> Array:
        return np.broadcast_to(float_values(value, self.point), self.shape)

    def never_positive(self, value: Ratio) -> bool:
        with np.errstate(all="ignore"):
            size = np.abs(self.values(positive_terms(value) / value.denominator))
            return not (self.inside & (self.values(value) > NOISE * size)).any()

    def sign(self, constant: Ratio) -> int:
        """The one sign that it has at every parameter sample, or else 0."""
        signs = set(np.sign(self.values(constant)[:, 0]))
        return int(signs.pop()) if signs in ({1}, {-1}) else 0
