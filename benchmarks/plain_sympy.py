"""The peer: Re(c1) by diff, subs and factor, as a SymPy user would derive it. It imports nothing from symharvest.

Usage: plain_sympy.py MODEL. It prints the value at a known Hopf point, and then the seconds that the derivation took.
"""

import sys
import time

import sympy as sp
from sympy.core.random import seed

x, y, r, k, c1, c2, a, d1, q1, E, m, d2, d, q2 = sp.symbols("x y r k c1 c2 a d1 q1 E m d2 d q2", positive=True)
alpha, beta, gamma, delta, b, h, T = sp.symbols("alpha beta gamma delta b h T", positive=True)

# The growth rates per head, the parameters to solve for, and a Hopf point.
MODELS = {
    "hu-cao": (
        (1 - x - y, delta - beta * y / x - alpha / (gamma + y)),
        [x, delta, alpha],
        "x=1/2 y=1/2 delta=4 beta=1 alpha=3 gamma=1/2",
    ),
    "bag": (
        (
            r * (1 - x / k) - c1 * y - c2 * y / (a + x) - d1 * x - q1 * E,
            m * c1 * x + m * c2 * x / (a + x) - d2 * y - d - q2 * E,
        ),
        [q1, d, d2],
        "x=1/20 y=1/20 r=4 k=4 c1=10 c2=10 a=1/5 d1=3 q1=13/10 E=1 m=20 d2=4 d=497/10 q2=1/10",
    ),
    "bohn-rebaza-1": (
        (1 - x - a * y / (1 + m * x) - h * (x - T) / (x * (h + x - T)), b * x / (1 + m * x) - d),
        [a, b, m],
        "x=1/4 y=1 h=1/10 T=1/20 d=1 m=34/35 a=841/1400 b=174/35",
    ),
}


def hopf_point(name: str) -> dict[str, sp.Rational]:
    return {key: sp.Rational(value) for key, value in (pair.split("=") for pair in MODELS[name][2].split())}


def unfactored(name: str) -> tuple[sp.Expr, sp.Expr]:
    """Andronov's bracket on the Hopf surface, and what divides it to give Re(c1)."""
    (f, g), unknowns, _ = MODELS[name]
    surface = sp.solve([f, g, x * f.diff(x) + y * g.diff(y)], unknowns, dict=True)[0]
    surface = {symbol: sp.factor(value) for symbol, value in surface.items()}

    def taylor(rate: sp.Expr, i: int, j: int) -> sp.Expr:
        return rate.diff(x, i, y, j).subs(surface) / (sp.factorial(i) * sp.factorial(j))

    orders = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)]
    p, q, a20, a11, a02, a30, a21, a12, _ = (taylor(x * f, *order) for order in orders)
    s, _, b20, b11, b02, _, b21, b12, b03 = (taylor(y * g, *order) for order in orders)
    bracket = (
        p * s * (a11**2 + a11 * b02 + a02 * b11 - 2 * b02**2 + 2 * a20 * a02)
        + p * q * (b11**2 + a20 * b11 + a11 * b20 - 2 * a20**2 + 2 * b20 * b02)
        + s**2 * (a11 * a02 + 2 * a02 * b02)
        - q**2 * (2 * a20 * b20 + b11 * b20)
        + (q * s - 2 * p**2) * (b11 * b02 - a11 * a20)
        - (p**2 + q * s) * (3 * (s * b03 - q * a30) + 2 * p * (a21 + b12) + s * a12 - q * b21)
    )
    return bracket, 2 * (q - s) * (p**2 + q * s)


if __name__ == "__main__":
    seed(1)  # factor is randomized, and an unlucky draw takes minutes
    start = time.perf_counter()
    number, divisor = unfactored(sys.argv[1])
    point, quotient = hopf_point(sys.argv[1]), number / divisor
    print(quotient.xreplace({symbol: point[symbol.name] for symbol in quotient.free_symbols}), flush=True)
    sp.factor(number)
    print(time.perf_counter() - start)
