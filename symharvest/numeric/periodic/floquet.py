"""Floquet multipliers, without the trivial one, and with small ones accurate relative to their own size."""

from itertools import combinations

import numpy as np

from symharvest.numeric.periodic.collocation import condensed
from symharvest.numeric.periodic.meshes import DEGREE, Loop, saltations, subdivided

_MOST_STEPS = 6000


def multipliers(loop: Loop) -> np.ndarray:
    """Largest first."""
    n = loop.nodes.shape[-1]
    slopes = loop.linearised()[1][..., :n]
    if n == 2:  # Liouville's formula
        exponent = loop.period * loop.mean(np.trace(slopes, axis1=2, axis2=3)[..., None])[0]
        jumps = np.prod([np.linalg.det(jump) for jump in saltations(loop).values()])
        return np.array([0.0 if loop.slides else jumps * np.exp(min(exponent, 700.0))], dtype=complex)
    stiffness = np.abs(np.linalg.eigvals(slopes[:, DEGREE // 2])).max(axis=1) * loop.steps / 2
    parts = np.ceil(stiffness * min(1.0, _MOST_STEPS / stiffness.sum())).astype(int)
    found = _eigenvalues_of_product(_transverse_maps(subdivided(loop, np.maximum(parts, 1))))
    if stiffness.sum() > _MOST_STEPS or loop.slides:  # the fastest decay is not resolved
        found[np.abs(found) < 1e-14] = 0
    return found[np.lexsort((-found.imag, -np.abs(found)))]


def _transverse_maps(loop: Loop) -> np.ndarray:
    """The linearised flow over each interval, modulo the direction of the orbit: (N, n - 1, n - 1)."""
    n, scale = loop.nodes.shape[-1], loop.system.scale
    maps = condensed(loop)[1][..., :n]
    for interval, jump in saltations(loop).items():
        maps[interval] = jump @ maps[interval]
    across = np.linalg.qr((loop.linearised()[0][:, 0] / scale)[..., None], mode="complete")[0][..., 1:]
    return np.roll(across, -1, axis=0).transpose(0, 2, 1) @ (maps * scale / scale[:, None]) @ across


def _product(maps: np.ndarray) -> np.ndarray:
    while len(maps) > 1:
        even = len(maps) // 2 * 2
        maps = np.concatenate([maps[1:even:2] @ maps[0:even:2], maps[even:]])
    return np.nan_to_num(maps[0], nan=1e300, posinf=1e300, neginf=-1e300)


def _eigenvalues_of_product(maps: np.ndarray) -> np.ndarray:
    """Rounding in the product hides small eigenvalues. The k-th coefficient of the characteristic polynomial is the
    trace of the product of the matrices of k × k minors, which does not cancel."""
    size = maps.shape[-1]
    plain = np.linalg.eigvals(_product(maps)).astype(complex)
    if np.abs(plain).min() > 1e-6 * np.abs(plain).max() or size > 6:
        return plain
    coefficients = [1.0]
    for k in range(1, size + 1):
        subsets = np.array(list(combinations(range(size), k)))
        minors = np.linalg.det(maps[:, subsets[:, None, :, None], subsets[None, :, None, :]])
        coefficients.append((-1) ** k * np.trace(_product(minors)))
    found: list[complex] = []
    # The reciprocal of a large root is divided out of the reversed polynomial, which is stable.
    while len(found) < size:
        roots = np.roots(coefficients)
        large = roots[np.abs(roots) >= 1e-3 * np.abs(roots).max()]
        found += list(large)
        if len(found) < size:
            coefficients = list(np.polydiv(coefficients[::-1], np.poly(1 / large).real)[0][::-1])
    return np.array(found, dtype=complex)
