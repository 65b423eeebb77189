"""Symbolic jobs, timed inside a process that has already imported symharvest."""

import time
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp
from plain_sympy import hopf_point

from symharvest import Claim, Model, check, equilibria, load, lyapunov_coefficients, sweep

x, y = sp.symbols("x y")
ROSENZWEIG = "x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))"


def _timed(work: Any, *arguments: Any, **named: Any) -> tuple[Any, dict[str, Any]]:
    start = time.perf_counter()
    return work(*arguments, **named), {"seconds": time.perf_counter() - start}


def first_lyapunov(name: str, piece: int = -1) -> dict[str, Any]:
    """Of the last smooth piece, by default: the one with the harvest."""
    whole = load(name)
    model = Model(dict(zip(whole.variables, whole.pieces[piece].rates, strict=True)))
    found, timing = _timed(lyapunov_coefficients, model, "interior")
    point, real_part = ({} if name == "bohn-rebaza-2" else hopf_point(name)), found[0] * found.omega
    return {**timing, "value": str(real_part.xreplace({s: point.get(s.name, s) for s in real_part.free_symbols}))}


def more_parameters(count: int) -> dict[str, Any]:
    """The Hopf surface of a predator-prey model whose prey growth is a sum with this many free coefficients in all."""
    growth = sum(sp.Symbol(f"p{i}") * (x if i % 2 else x * y if i % 4 else x**2) for i in range(count - 4))
    a, b, d, m = sp.symbols("a b d m")
    model = Model({x: x * (1 - x - growth) - a * x * y / (1 + m * x), y: y * (b * x / (1 + m * x) - d)})
    return _timed(lyapunov_coefficients, model, "interior")[1]


def higher_degree(degree: int) -> dict[str, Any]:
    """Every equilibrium of a dense planar system of this degree with small whole coefficients."""
    random = np.random.default_rng(degree)
    monomials = [sp.prod(factors) for factors in combinations_with_replacement([1, x, y], degree)]
    model = Model(
        {v: sum(int(random.integers(-5, 6)) * monomial for monomial in monomials) for v in (x, y)}, domain="real"
    )
    found, timing = _timed(equilibria, model, budget=120)
    assert found.complete
    return timing


def higher_order(order: int) -> dict[str, Any]:
    """The general quadratic system with a linear center."""
    a, b, c, d, e, f = sp.symbols("a b c d e f")
    model = Model({x: -y + a * x**2 + b * x * y + c * y**2, y: x + d * x**2 + e * x * y + f * y**2}, domain="real")
    found, timing = _timed(lyapunov_coefficients, model, (0, 0), order=order, budget=120)
    assert len(found) == order
    return timing


def more_claims(count: int) -> dict[str, Any]:
    """All different, and each with its own numbers, so that no cache helps."""
    model = Model(ROSENZWEIG)
    claims = [
        Claim(model, at="interior", set={"m": sp.Rational(i + 1, count + 1)}, then="stable") for i in range(count)
    ]
    found, timing = _timed(check, claims)
    assert found.counts == {"proved": count}
    return timing


def more_points(count: int) -> dict[str, Any]:
    grid = {"b": np.linspace(0.1, 3, 300), "m": np.linspace(0.1, 8, count // 300)}
    return _timed(sweep, Model(ROSENZWEIG, values={"a": 1, "d": "1/5"}), grid)[1]
