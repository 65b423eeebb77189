"""System (3), with the harvest (2) in model one and the harvest (17) in model two."""

import sympy as sp

from symharvest.model.model import Model

x, y, a, b, d, m, h, T, T1, T2, H = sp.symbols("x y a b d m h T T1 T2 H")

system = {
    x: x * (1 - x) - a * x * y / (1 + m * x) - H,
    y: y * (-d + b * x / (1 + m * x)),
}

model_one = Model(
    system,
    definitions={H: sp.Piecewise((0, sp.Lt(x, T)), (h * (x - T) / (h + x - T), True))},
    name="Bohn–Rebaza–Speer, model one",
)

model_two = Model(
    system,
    definitions={H: sp.Piecewise((0, sp.Lt(x, T1)), (h * (x - T1) / (T2 - T1), sp.Le(x, T2)), (h, True))},
    assume=[sp.Lt(T1, T2)],
    name="Bohn–Rebaza–Speer, model two",
)
