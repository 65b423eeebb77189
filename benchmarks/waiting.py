"""Jobs that are timed inside one process."""

import time
from typing import Any

import symharvest as sh

SYSTEM = r"\begin{align} \dot x &= rx(1 - x/K) - axy, \\ \dot y &= bxy - dy. \end{align}"
PAGE = r"Some prose with $a_1 = b + c$ and more of it, until \[ J = \frac{a + b}{c} - \sqrt{x^2 + 1}. \] "


def second_call() -> dict[str, Any]:
    """The equilibria and then a portrait, at new values."""
    from symharvest.output.figures.canvas import detached_axes

    model, seconds = sh.Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(b*x/(1 + 5*x) - 1/5)"), []
    for value in (2, 2.1, 2.2):
        start = time.perf_counter()
        found = sh.equilibria(model.with_values(b=value))
        sh.phase_portrait(found.model, ax=detached_axes())
        seconds.append(time.perf_counter() - start)
    return {"seconds": min(seconds[1:]), "count": len(found)}


def longer_manuscript(kilobytes: int) -> dict[str, Any]:
    start = time.perf_counter()
    model = sh.Model(SYSTEM + PAGE * (1000 * kilobytes // len(PAGE)))
    assert len(model.parameters) == 5
    return {"seconds": time.perf_counter() - start}
