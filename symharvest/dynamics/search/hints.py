"""A user's own Lyapunov or Dulac function, in which a name such as x_star stands for the equilibrium."""

from collections.abc import Mapping

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.dynamics.checker.setting import Setting
from symharvest.local.labels import star


def hinted(setting: Setting, kind: str, center: Mapping[sp.Expr, Ratio]) -> sp.Expr | None:
    """None if there is no such hint, or if it needs a center that is not given."""
    if (function := setting.hints.get(kind)) is None:
        return None
    stars = {star(v): v for v in setting.model.variables if star(v) not in setting.model.parameters}
    used = {name: variable for name, variable in stars.items() if function.has(name)}
    if not {*used.values()} <= center.keys():
        return None
    function = function.xreplace({name: readable.tidy(center[variable]) for name, variable in used.items()})
    return None if function.has(sp.zoo, sp.nan) else function
