"""The number and stability of equilibria on a 300 × 300 grid, beside a loop over SciPy's fsolve and NumPy's eig.

The model is x' = x(1 - x) - xy/(1 + 5x), y' = y(-d + bx/(1 + 5x)). Its equilibria have closed forms, which show
whether either side loses one.
"""

import time

import numpy as np
from scipy.optimize import fsolve

from symharvest.model.model import Model
from symharvest.numeric.sweeps import sweep

B, D = np.linspace(1, 4, 300), np.linspace(0.1, 1, 300)
STARTS = [(0.0, 0.0), (1.0, 0.0), (0.4, 1.5)]  # one for each equilibrium, two of them exact


def field(state: np.ndarray, b: float, d: float) -> list[float]:
    x, y = state
    return [x * (1 - x) - x * y / (1 + 5 * x), y * (-d + b * x / (1 + 5 * x))]


def jacobian(state: np.ndarray, b: float, d: float) -> list[list[float]]:
    x, y = state
    response, slope = x / (1 + 5 * x), y / (1 + 5 * x) ** 2
    return [[1 - 2 * x - slope, -response], [b * slope, b * response - d]]


def counted_by_fsolve(b: float, d: float) -> tuple[int, int]:
    found: list[np.ndarray] = []
    for start in STARTS:
        state, _, status, _ = fsolve(field, start, (b, d), jacobian, full_output=True)
        if status == 1 and state.min() > -1e-9 and all(np.abs(state - other).max() > 1e-6 for other in found):
            found.append(state)
    return len(found), sum(np.linalg.eig(jacobian(state, b, d))[0].real.max() < 0 for state in found)


def closed_form() -> np.ndarray:
    """The predator invades for b > 6d, and the Hopf point is at b = 7.5d."""
    ratio = B[:, None] / D
    return np.stack([2 + (ratio > 6), 1 * (ratio < 7.5)], axis=-1)


def measure() -> dict:
    started = time.perf_counter()
    result = sweep(Model("x' = x*(1 - x) - x*y/(1 + 5*x); y' = y*(-d + b*x/(1 + 5*x))"), {"b": B, "d": D})
    ours = np.stack([result.count, result.stable], axis=-1)
    middle = time.perf_counter()
    peer = np.array([[counted_by_fsolve(b, d) for d in D.tolist()] for b in B.tolist()])
    finished = time.perf_counter()
    wrong = [int((counts != closed_form()).any(axis=-1).sum()) for counts in (ours, peer)]
    return {
        "job": "Number and stability of equilibria on a 300 × 300 grid",
        "ours_seconds": middle - started,
        "peer": "A loop over SciPy's fsolve and NumPy's eig",
        "peer_seconds": finished - middle,
        "agree": wrong[0] == 0 and not result.uncertain.any(),
        "note": f"Grid points that differ from the closed form: {wrong[0]} here, and {wrong[1]} in the loop, "
        "which has three starts a point and the exact Jacobian.",
    }


if __name__ == "__main__":
    print(measure())
