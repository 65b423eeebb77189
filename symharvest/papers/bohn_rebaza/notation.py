"""The paper's named quantities. It reuses the letters A to E, so each theorem has a table of its own."""

from functools import partial

import sympy as sp

from symharvest.claims.words import approx, jacobian
from symharvest.model.model import Model
from symharvest.papers.bohn_rebaza.model import T1, T2, H, T, a, b, d, h, m, system, x, y

x1, y1, x3, y3, x5, y5, x8, y8 = sp.symbols("x1 y1 x3 y3 x5 y5 x8 y8")
x6, x7, x9, x10, tau1, delta1, phi, kappa = sp.symbols("x6 x7 x9 x10 tau1 delta1 phi kappa")
A, B, C, D, E = sp.symbols("A B C D E")

prey_level = d / (b - d * m)  # of every coexistence equilibrium
unharvested_notation = {
    x1: prey_level,
    y1: b / a * (b - d * m - d) / (b - d * m) ** 2,
    tau1: d * ((m + 1) / b - 2 / (b - d * m)),
    delta1: d / b * (b - (m + 1) * d),
}
notation_one = {
    **unharvested_notation,
    x3: prey_level,
    y3: (1 + m * x3) * (x3 * (1 - x3) * (h + x3 - T) - h * (x3 - T)) / (a * (h + x3 - T) * x3),
    A: x3 * (1 - x3) * (h + x3 - T) - h * (x3 - T),
    B: (1 + m * x3) * (h + x3 - T) * x3,
    E: A / B + h**2 / (h + x3 - T) ** 2,
}
notation_two = {
    **unharvested_notation,
    x5: prey_level,
    y5: b / a * ((b - d * m - d) / (b - d * m) ** 2 - h * (d - T1 * (b - d * m)) / (d * (b - d * m) * (T2 - T1))),
    phi: sp.sqrt((h - T2 + T1) ** 2 + 4 * h * T1 * (T2 - T1)),
    x6: (T2 - T1 - h + phi) / (2 * (T2 - T1)),
    x7: (T2 - T1 - h - phi) / (2 * (T2 - T1)),
    x8: prey_level,
    y8: b / a * ((b - m * d - d) / (b - m * d) ** 2 - h / d),
    kappa: sp.sqrt(1 - 4 * h),
    x9: (1 + kappa) / 2,
    x10: (1 - kappa) / 2,
}

saturating_harvest = h * (x - T) / (h + x - T)
linear_harvest = h * (x - T1) / (T2 - T1)
unharvested = Model(system, definitions={H: 0}, name="Bohn–Rebaza–Speer, without harvest")

on_ramp = [x > T1, x < T2]
QUARTER = sp.Rational(1, 4)
HALF = sp.Rational(1, 2)

# The two numerical examples. The first gives the paper's points only with m = 2.
first_example = {a: 1, b: "0.9", d: "0.2", m: 5}
first_example_repaired = {**first_example, m: 2}
second_example = {a: "2.5", b: "2.25", d: "0.2", m: 5}
thresholds = {T1: "0.2", T2: "0.6"}  # of both examples in model two

# The example in the note of Section II-C.
note_example = {a: "7.1607", b: "2.3368", d: "0.2428", m: "2.9566"}
note_harvest = {T: "0.0217", h: "0.1323"}

CENTER_TYPE = "Center-type is read as a pair of imaginary eigenvalues."

equal = partial(sp.Eq, evaluate=False)


def state_is(prey: str, predator: str) -> list[sp.Basic]:
    """To the digits written."""
    return [approx(x, prey), approx(y, predator)]


def jacobian_is(*rows: tuple[sp.Expr, sp.Expr]) -> list[sp.Basic]:
    return [
        equal(jacobian(rate, state), entry)
        for rate, row in zip((x, y), rows, strict=True)
        for state, entry in zip((x, y), row, strict=True)
    ]


def general_jacobian(harvest_slope: sp.Expr) -> list[sp.Basic]:
    """Matrices (6), (10), (19) and (21), which differ only in the slope of the harvest."""
    return jacobian_is(
        (1 - 2 * x - a * y / (1 + m * x) ** 2 - harvest_slope, -a * x / (1 + m * x)),
        (b * y / (1 + m * x) ** 2, -d + b * x / (1 + m * x)),
    )
