"""Newton's method for a periodic orbit, by Gauss collocation.

In an interval of length h with left end x, the values Y at the Gauss points solve Y = x + h A f(Y), and the next
interval starts at x + h b·f(Y). The corrections to Y are eliminated in all intervals at once. That leaves a cyclic
system in the left ends, the segments' durations and the parameter. Each segment ends on its switching surface; a smooth
loop has a phase condition instead.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from symharvest.numeric.periodic.meshes import DEGREE, INTEGRATE, WEIGHTS, Loop, follows_its_pieces, remeshed

_LARGEST_DENSE = 99  # beyond this, BLAS starts threads and a sparse solve is faster


@dataclass(frozen=True)
class Change:
    """A change of a loop, or a linear form on such changes. `period` is relative."""

    nodes: np.ndarray
    period: float
    parameter: float


@dataclass(frozen=True)
class Corrected:
    loop: Loop
    tangent: Change  # along the branch, at fixed phase; the constraint's form is 1 on it
    iterations: int


def condensed(loop: Loop) -> tuple[np.ndarray, np.ndarray]:
    """The changes of the Gauss values (N, DEGREE·n, n + 3) and of the right ends (N, n, n + 3).

    The columns multiply the change of the left end, the relative change of the duration, that of the parameter, and 1.
    """
    count, _, n = loop.nodes.shape
    rates, slopes = (values[:, 1:] * loop.steps.reshape(-1, *[1] * (values.ndim - 1)) for values in loop.linearised())
    left, jacobians = loop.nodes[:, 0], slopes[..., :n]
    blocks = -INTEGRATE[:, None, :, None] * jacobians.transpose(0, 2, 1, 3)[:, None]
    forcing = np.stack([rates, slopes[..., n]], axis=-1).reshape(count, DEGREE, 2 * n)
    sides = np.empty((count, DEGREE, n, n + 3))
    sides[..., :n] = np.eye(n)
    sides[..., n : n + 2] = (INTEGRATE @ forcing).reshape(count, DEGREE, n, 2)
    sides[..., -1] = left[:, None] + sides[..., n] - loop.nodes[:, 1:]
    size = DEGREE * n
    inner = np.linalg.solve(blocks.reshape(count, size, size) + np.eye(size), sides.reshape(count, size, n + 3))
    ends = (jacobians * WEIGHTS[:, None, None]).transpose(0, 2, 1, 3).reshape(count, n, size) @ inner
    ends[..., :n] += np.eye(n)
    ends[..., n : n + 2] += (WEIGHTS @ forcing).reshape(count, n, 2)
    ends[..., -1] += left + WEIGHTS @ rates - np.concatenate([left[1:], left[:1]])
    return inner, ends


def _form_row(loop: Loop, inner: np.ndarray, form: np.ndarray) -> np.ndarray:
    """A form on the Gauss values as a row: left ends, durations, parameter, constant."""
    n = loop.nodes.shape[-1]
    terms = (form.reshape(len(form), 1, -1) @ inner)[:, 0]
    return np.concatenate([terms[:, :n].ravel(), np.bincount(loop.owner, terms[:, n]), terms[:, n + 1 :].sum(axis=0)])


def _borders(loop: Loop, inner: np.ndarray, phase: np.ndarray, constraint: Change | None) -> np.ndarray:
    count, _, n = loop.nodes.shape
    rows = np.zeros((len(loop.segments) + 1, count * n + len(loop.segments) + 2))
    for row, segment, end in zip(rows, loop.segments, loop.starts[1:] % count, strict=False):
        if segment.exit is None:
            row[:] = _form_row(loop, inner, phase)
        else:
            gradient = segment.regime.gradient(segment.exit, loop.nodes[end, 0], loop.parameter)
            row[end * n : end * n + n], row[-2] = gradient[:n], gradient[n]
            row[-1] = segment.regime.levels(loop.nodes[end, 0], loop.parameter)[segment.exit]
    if constraint:
        rows[-1] = _form_row(loop, inner, constraint.nodes)
        rows[-1, count * n : -2] += constraint.period * np.bincount(loop.owner, loop.steps) / loop.period
    rows[-1, -2] += constraint.parameter if constraint else 1
    return rows


def _solved(loop: Loop, ends: np.ndarray, borders: np.ndarray) -> np.ndarray:
    """Two columns: Newton's correction, and the tangent."""
    count, _, n = loop.nodes.shape
    size, own = borders.shape[1] - 1, np.arange(count * n).reshape(count, n)
    columns = np.empty((count, n, n + 3), dtype=np.int32)
    columns[..., :n], columns[..., n] = own[:, None], count * n + loop.owner[:, None]
    columns[..., n + 1], columns[..., n + 2] = size - 1, (own + n) % (count * n)
    sides = np.zeros((size, 2))
    sides[: count * n, 0], sides[count * n :, 0], sides[-1, 1] = -ends[..., -1].ravel(), -borders[:, -1], 1
    entries = ends.copy()
    entries[..., -1] = -1
    if size <= _LARGEST_DENSE:
        matrix = np.zeros((size, size))
        matrix[own[..., None], columns], matrix[count * n :] = entries, borders[:, :-1]
        return np.linalg.solve(matrix, sides)
    pointers = np.concatenate([np.arange(count * n) * (n + 3), entries.size + np.arange(len(borders) + 1) * size])
    indices = np.concatenate([columns.ravel(), np.tile(np.arange(size), len(borders))]).astype(np.int32)
    data = np.concatenate([entries.ravel(), borders[:, :-1].ravel()])
    return splu(csc_array((data, indices, pointers.astype(np.int32)), shape=(size, size))).solve(sides, "T")


def _expanded(loop: Loop, inner: np.ndarray, solution: np.ndarray, constant: float) -> tuple[np.ndarray, np.ndarray]:
    """The change of every node, and the relative change of every interval."""
    count, _, n = loop.nodes.shape
    factors = np.empty((count, n + 3))
    factors[:, :n], factors[:, n] = solution[: count * n].reshape(count, n), solution[count * n + loop.owner]
    factors[:, n + 1], factors[:, n + 2] = solution[-1], constant
    inside = (inner @ factors[..., None]).reshape(count, DEGREE, n)
    return np.concatenate([factors[:, None, :n], inside], axis=1), factors[:, n]


def _tangent(loop: Loop, inner: np.ndarray, solution: np.ndarray) -> Change:
    """Segments stretch unequally, which moves nodes along the curve. That motion is taken out."""
    nodes, stretch = _expanded(loop, inner, solution, 0)
    period = float(stretch @ loop.steps / loop.period)
    if len(loop.segments) > 1 and not loop.slides:
        velocity, drift = loop.velocity, replace(loop, steps=loop.steps * (stretch - period)).times
        nodes = nodes - velocity * drift[..., None]
        weighted = velocity / loop.units**2
        nodes -= velocity * loop.mean(nodes * weighted).sum() / loop.mean(velocity * weighted).sum()
    return Change(nodes, period, float(solution[-1]))


def corrected(
    guess: Loop, constraint: Change | None = None, *, iterations: int = 8, accuracy: float = 1e-5
) -> Corrected | None:
    """The periodic orbit in the hyperplane through the guess on which the form vanishes, or else at its parameter.

    The last correction is below `accuracy`, relative to the loop's size, so the error is about its square. A spiral
    that shrinks towards an equilibrium never passes that test.
    """
    loop, phase = guess, guess.velocity[:, 1:] * guess.quadrature * guess.period / guess.units**2
    for iteration in range(1, iterations + 1):
        try:
            inner, ends = condensed(loop)
            solution = _solved(loop, ends, _borders(loop, inner, phase, constraint))
        except (np.linalg.LinAlgError, RuntimeError):  # singular
            return None
        nodes, stretch = _expanded(loop, inner, solution[:, 0], 1)
        length = max(np.abs(nodes / np.maximum(loop.units, loop.ranges / 3)).max(), np.abs(stretch).max())
        if not length < 1e3 or loop.size < 1e-3 * guess.size:
            return None
        damping = min(1.0, 0.5 / max(length, 0.5))
        parameter = loop.parameter + damping * float(solution[-1, 0]) if constraint else loop.parameter
        loop = replace(
            loop, nodes=loop.nodes + damping * nodes, steps=loop.steps * (1 + damping * stretch), parameter=parameter
        )
        if length < accuracy:
            return Corrected(loop, _tangent(loop, inner, solution[:, 1]), iteration)
    return None


def resolved(guess: Loop, tolerance: float) -> Corrected | None:
    """The periodic orbit at the guess's parameter, on a mesh that is adapted until it meets the tolerance."""
    for _ in range(6):
        if (found := corrected(guess, iterations=14, accuracy=1e-6)) is None:
            return None
        errors, is_in_place = found.loop.errors(), follows_its_pieces(found.loop)
        if errors.max() < 3 * tolerance and is_in_place:
            return found
        guess = remeshed(found.loop, errors, tolerance, find_crossings=not is_in_place)[0]
    return None
