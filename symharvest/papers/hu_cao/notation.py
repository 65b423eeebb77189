"""The catch rate that the first page names, and the Bogdanov–Takens surface of the rebuilt model."""

from functools import partial

import sympy as sp

from symharvest.papers.hu_cao.model import E, Y, alpha, beta, c, delta, ell, gamma, q, y

Eq = partial(sp.Eq, evaluate=False)

h = sp.Symbol("h")
CATCH = {h: q * E * Y / (c * E + ell * Y)}

# In terms of γ and the predator density y at the equilibrium.
TAKENS_SURFACE = [
    Eq(alpha, (1 - y) * (gamma + y) ** 2 / y**2),
    Eq(beta, (1 - y) ** 3 / y**2),
    Eq(delta, (1 - y) * (gamma + 2 * y - y**2) / y**2),
]
takens_degeneracy = y**2 + gamma * y + 2 * y - 2
cusp_degeneracy = y**4 + 8 * y**3 - 4 * y**2 - 8 * y + 4
