"""The model, rebuilt from the paper's first page: its system (1), with the catch rate qEY/(cE + lY) on the predator.

The scaling is this project's, and may differ from the paper's.
"""

import sympy as sp

from symharvest.model.model import Model
from symharvest.model.scaling import change_variables

X, Y, r1, r2, K, a, b, q, E, c, ell = sp.symbols("X Y r1 r2 K a b q E c l")
x, y, delta, beta, alpha, gamma = sp.symbols("x y delta beta alpha gamma")

dimensional = Model(
    {
        X: r1 * X * (1 - X / K) - a * X * Y,
        Y: r2 * Y * (1 - Y / (b * X)) - q * E * Y / (c * E + ell * Y),
    },
    name="Hu–Cao, dimensional",
)

model = change_variables(
    dimensional,
    {x: X / K, y: a * Y / r1},
    time=r1,
    parameters={
        delta: r2 / r1,
        beta: r2 / (a * b * K),
        alpha: a * q * E / (ell * r1**2),
        gamma: a * c * E / (ell * r1),
    },
    name="Hu–Cao",
)
