"""System (5), which the paper's later sections call (9)."""

import sympy as sp

from symharvest.model.model import Model

x, y, r, k, c1, c2, a, d1, q1, E, m, d2, d, q2 = sp.symbols("x y r k c1 c2 a d1 q1 E m d2 d q2")

model = Model(
    {
        x: r * x * (1 - x / k) - c1 * x * y - c2 * x * y / (a + x) - d1 * x**2 - q1 * E * x,
        y: m * c1 * x * y + m * c2 * x * y / (a + x) - d2 * y**2 - d * y - q2 * E * y,
    },
    name="Bag",
)
