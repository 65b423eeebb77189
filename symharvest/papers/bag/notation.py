"""The paper's named quantities, and the labels that several modules share."""

from functools import partial

import sympy as sp

from symharvest.claims.words import det, jacobian, trace
from symharvest.papers.bag.model import E, a, c1, c2, d, d1, d2, k, m, q1, q2, r, x, y

x1, lambda1, lambda2, Q1, Q2, G1, G2 = sp.symbols("x1 lambda1 lambda2 Q1 Q2 G1 G2")
M11, M12, M21, M22 = sp.symbols("M11 M12 M21 M22")

notation = {
    x1: (r - q1 * E) / (r / k + d1),
    lambda1: r - 2 * r * x1 / k - 2 * d1 * x1 - q1 * E,  # the eigenvalues at E1
    lambda2: m * c1 * x1 + m * c2 * x1 / (a + x1) - d - q2 * E,
    Q1: -c1 * x1 - c2 * x1 / (a + x1),
    Q2: m * c1 * x1 + m * c2 * x1 / (a + x1) - d - q2 * E,
    G1: r * (1 - x / k) - c1 * y - c2 * y / (a + x) - d1 * x - q1 * E,  # the growth rates per capita
    G2: m * c1 * x + m * c2 * x / (a + x) - d2 * y - d - q2 * E,
    M11: r - 2 * r * x / k - c1 * y - a * c2 * y / (a + x) ** 2 - 2 * d1 * x - q1 * E,
    M12: -c1 * x - c2 * x / (a + x),
    M21: m * c1 * y + a * m * c2 * y / (a + x) ** 2,
    M22: m * c1 * x + m * c2 * x / (a + x) - 2 * d2 * y - d - q2 * E,
}

f, g = x * notation[G1], y * notation[G2]
f_r = f.diff(r)

E0, E1 = (0, 0), (x1, 0)
E1_exists = r > q1 * E

FRONT_MATTER, LOCAL_STABILITY = "Abstract and introduction", "Local stability"
MAP_CRITERIA = "criteria for maps, applied to a differential equation"

equal = partial(sp.Eq, evaluate=False)
is_source = (trace > 0) & (det > 0)
is_nonhyperbolic = equal(det, 0) | (equal(trace, 0) & (det > 0))


def jacobian_is(*rows: tuple[sp.Expr, sp.Expr]) -> list[sp.Basic]:
    return [
        equal(jacobian(rate, state), entry)
        for rate, row in zip((x, y), rows, strict=True)
        for state, entry in zip((x, y), row, strict=True)
    ]
