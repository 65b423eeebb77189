"""The quantities that both versions name, and system (3) on the parts of the plane that the preprint studies."""

from functools import partial

import sympy as sp

from symharvest.model.model import Model
from symharvest.papers.mohdeb.model import a, alpha, beta, c, d, k, model, r, x, y

Eq = partial(sp.Eq, evaluate=False)

alpha1, d1, Delta, Delta2, x1, y1, x2, y2 = sp.symbols("alpha1 d1 Delta Delta2 x1 y1 x2 y2")

# These have no name in the paper, but fill its formulas.
p = c * a**2 / alpha1
beta_at_fold = c**2 * a**4 / (4 * d1 * alpha1**2)
y_at_fold = -p / (2 * beta)

NOTATION = {
    alpha1: alpha + r / k,
    d1: d - c * a * r / alpha1,
    Delta: p**2 - 4 * beta * d1,
    Delta2: p**2 - 3 * beta * d1,
    y1: (-p - sp.sqrt(Delta)) / (2 * beta),
    y2: (-p + sp.sqrt(Delta)) / (2 * beta),
    x1: r / alpha1 - a * y1 / alpha1,
    x2: r / alpha1 - a * y2 / alpha1,
}

origin = (0, 0)
prey_only = (r / alpha1, 0)
lower = (x1, y1)
upper = (x2, y2)
fold = ((r - a * y_at_fold) / alpha1, y_at_fold)

on_prey_nullcline = Eq(x, r / alpha1 - a * y / alpha1)
at_fold = Eq(beta, beta_at_fold)

plane = model.replace(name="Mohdeb, in the whole plane", domain="real", assume=[q > 0 for q in model.parameters])

# The quadrant D⁻, where y < 0, in the coordinates x and z = -y.
z = sp.Symbol("z")
mirrored = Model(
    {x: model.equations[x].subs(y, -z), z: -model.equations[y].subs(y, -z)},
    name="Mohdeb, below the prey axis (z = -y)",
)
mirrored_lower = (x1, -y1)
MIRRORED = "Checked for system (3) in the coordinates x and z = -y."

# All examples share these values, and differ in α.
EXAMPLE = {d: "0.2", r: "0.1", k: "0.5", c: "1.8", a: "0.5", beta: "0.1"}
