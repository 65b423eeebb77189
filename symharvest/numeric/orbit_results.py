"""An orbit as a result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symharvest.derivation.blocks import Block, Equation, step
from symharvest.derivation.result import Result
from symharvest.model.arguments import find_symbol

_ENDINGS = {
    "time": "It reaches the time asked for.",
    "left the domain": "It leaves the domain there: a state becomes negative.",
    "left the region": "It leaves the model's region there.",
    "blow-up": "It grows without bound there.",
    "undefined": "The field is unbounded there, or has no real value.",
    "chattering": "It switches without end there, so the model does not say how it goes on.",
    "step limit": "It was stopped at the limit on the number of steps.",
    "equilibrium": "It ends at an equilibrium.",
    "cycle": "It ends on a limit cycle.",
    "left the window": "It leaves the window there.",
}


def shown(number: float) -> sp.Float:
    """With the digits that numerical results are good for."""
    return sp.Float(f"{number:.7g}", 15)


@dataclass(frozen=True, repr=False, eq=False)
class Orbit(Result):
    """`points[i]` holds the i-th variable at the `times`, and so does `orbit["x"]` by name.

    `ending` is "time", "left the domain", "left the region", "blow-up", "undefined", "chattering" or "step limit".
    `crossings` are the times at which the orbit changes piece, and `sliding` the spans in which it slides along a
    switching surface.
    """

    variables: tuple[sp.Symbol, ...]
    times: np.ndarray
    points: np.ndarray
    ending: str
    crossings: tuple[float, ...] = ()
    sliding: tuple[tuple[float, float], ...] = ()

    def __getitem__(self, name: sp.Symbol | str) -> np.ndarray:
        return self.points[self.variables.index(find_symbol(name, self.variables, "variable"))]

    def summary(self) -> Sequence[Block]:
        first, last = (sp.Tuple(*map(shown, self.points[:, i])) for i in (0, -1))
        blocks = [
            step(
                "The orbit from {} is at {} at time {}. {}",
                Equation(sp.Tuple(*self.variables), first),
                last,
                shown(self.times[-1]),
                _ENDINGS[self.ending],
                basis="numerical",
            )
        ]
        if self.crossings:
            blocks.append(step("Changes of piece: {}.", len(self.crossings)))
        if self.sliding:
            span = map(shown, self.sliding[0])
            blocks.append(step("It slides along a switching surface, first from time {} to {}.", *span))
        return blocks
