"""Ratios and formulas on arrays of floats, for searches that only propose."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.formula import TRUE, AllOf, Atom, Formula, Junction

Array = NDArray[np.float64]


@lru_cache(maxsize=256)
def compiled(application: sp.Basic) -> tuple[tuple[sp.Expr, ...], Any]:
    """The code holds only dummy names."""
    symbols = ordered(application.free_symbols)
    dummies = [sp.Dummy() for _ in symbols]
    constants = {root: sp.Float(root.evalf()) for root in application.atoms(sp.CRootOf)}
    safe = application.xreplace({**dict(zip(symbols, dummies, strict=True)), **constants})
    modules = ["scipy", "numpy"] if safe.has(sp.erf, sp.erfc) else "numpy"  # NumPy has no erf for arrays
    return symbols, sp.lambdify(dummies, safe, modules, docstring_limit=0)


def float_values(ratio: Ratio, point: Mapping[sp.Expr, Any]) -> Any:
    """Not a number where the ratio is undefined."""

    def generator(node: sp.Expr) -> Any:
        if node.is_Symbol or node.is_number:
            return point[node] if node.is_Symbol else np.float64(node)
        symbols, function = compiled(node)
        return function(*(np.asarray(point[s], dtype=float) for s in symbols))

    def polynomial(terms: Any) -> Any:
        return sum(
            (
                reduce(np.multiply, (value ** int(m[i]) for i, value in values.items() if m[i]), np.float64(c))
                for m, c in terms
            ),
            np.float64(0),
        )

    with np.errstate(all="ignore"):
        values = {ratio.ring.index[g]: generator(g) for g in ratio.degrees}
        return polynomial(ratio.top.terms()) / polynomial(ratio.bottom.terms())


def holds_at(formula: Formula, point: Mapping[sp.Expr, Any]) -> Any:
    if isinstance(formula, Junction):
        return reduce(
            np.logical_and if isinstance(formula, AllOf) else np.logical_or,
            (holds_at(part, point) for part in formula.parts),
        )
    if isinstance(formula, Atom):
        return np.isin(
            reduce(np.multiply, (np.sign(float_values(f, point)) for f in formula.factors)), list(formula.signs)
        )
    return formula is TRUE
