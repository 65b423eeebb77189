"""Proposals for regions from which orbits escape to infinity."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symharvest.algebra.exact.ratio import to_rational
from symharvest.algebra.sampling.sampler import rounded
from symharvest.dynamics.checker.certificates import Escape
from symharvest.model.model import Model

SLOWEST = sp.Rational(1, 10**6)


def propose_escapes(model: Model, far: Sequence[float] | None) -> Iterator[Escape]:
    """A state or their sum, which grows wherever it is large; or else the shapes that suit a state far out."""
    variables = model.variables
    if far is None:
        for function in dict.fromkeys([*variables, sp.Add(*variables)]):
            for level in map(sp.Integer, (1, 10**6)):
                yield Escape((function,), level, SLOWEST, (level,) * len(variables))
        return
    start = tuple(to_rational(rounded(value, 2)) for value in far)
    ranked = sorted((pair for pair in zip(variables, start, strict=True) if pair[1]), key=lambda pair: -abs(pair[1]))
    speed = SLOWEST**3
    for count in range(1, len(ranked) + 1):
        # The largest states grow together. Each other one is free, or keeps to one side of where it is.
        functions, others = tuple(v / value for v, value in ranked[:count]), ranked[count:]
        floors = sp.And(*(sp.Ge(v, value - abs(value) / 10, evaluate=False) for v, value in others))
        ceilings = sp.And(*(sp.Le(v, value + abs(value) / 10, evaluate=False) for v, value in others))
        for region in dict.fromkeys([sp.true, floors, ceilings, floors & ceilings]):
            yield Escape(functions, sp.S.One, speed, start, region)
