"""System (3) of both versions."""

import sympy as sp

from symharvest.model.model import Model

x, y, r, k, a, c, d, alpha, beta = sp.symbols("x y r k a c d alpha beta")

model = Model(
    {
        x: x * r * (1 - x / k) - a * x * y - alpha * x**2,
        y: c * a * x * y - d * y - beta * y**3,
    },
    name="Mohdeb",
)
