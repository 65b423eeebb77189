"""A model as the integrator and the collocation see it: smooth regimes, and the surfaces between them.

A population whose rate is a multiple of itself is followed by its logarithm. It then stays positive, and a cycle that
passes within 1e-50 of an axis is no harder than any other. Arrays of points have the variable as their last index.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.algebra.exact.guard import Guard
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.numeric.compiling import Compiled, compiled, expm1, jacobian, stacked
from symharvest.numeric.integration.state_space import beyond_region

LEAST_LOGARITHM = -300.0  # below it a population has no effect, and its square would underflow
_NUDGE = 1e-11


class _Compiling:
    """Its cached properties are generated functions, which a pickle leaves out."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}


class Regime(_Compiling):
    """One smooth field in the system's coordinates. It applies until one of its switches changes sign."""

    def __init__(self, system: System, rates: Sequence[sp.Expr], switches: Sequence[sp.Expr], slides_on: Any = None):
        self.system, self.rates, self.switches, self.slides_on = system, list(rates), list(switches), slides_on

    def _compiled_rates(self, direction: int) -> Compiled:
        """An absent population is held at zero."""
        pairs = zip(self.rates, self.system.absent, strict=True)
        held = [sp.S.Zero if absent else rate for rate, absent in pairs]
        signed = held if direction > 0 else [sp.Mul(-1, rate, evaluate=False) for rate in held]
        return compiled(signed, self.system.arguments, "math")

    @cached_property
    def _rates(self) -> Compiled:
        return self._compiled_rates(1)

    @cached_property
    def _backward_rates(self) -> Compiled:
        return self._compiled_rates(-1)

    @cached_property
    def _levels(self) -> Compiled:
        return compiled(self.switches, self.system.arguments, "math")

    @cached_property
    def _linearised(self) -> Compiled:
        slopes = [slope for rate in self.rates for slope in self.system.gradient(rate)]
        return compiled([*self.rates, *slopes], self.system.arguments)

    @cached_property
    def _gradients(self) -> list[Compiled]:
        return [compiled(self.system.gradient(switch), self.system.arguments, "math") for switch in self.switches]

    def rate(self, point: np.ndarray, parameter: float) -> Sequence[float]:
        return self.system.call(self._rates, point, parameter, len(self.rates))

    def bound(self, parameter: float, direction: int) -> tuple[Compiled, list[float]]:
        """The rates times the direction, and their arguments after the states."""
        return self._rates if direction > 0 else self._backward_rates, [parameter, *self.system.line]

    def field(self, parameter: float, direction: int) -> Callable[[float, np.ndarray], Sequence[float]]:
        """`rate` times the direction, for an integrator. It keeps to the system's present line, whatever `move` does.

        A trial step may pass the end of this piece's formula, or of the domain. It gets the rate of the piece there.
        """
        rates, rest = self.bound(parameter, direction)
        listed_states, floored = self.system.listed_states, self.system.floored_places

        def at(_: float, point: np.ndarray) -> Sequence[float]:
            try:
                if not math.isnan((found := rates(*listed_states(point), *rest))[0]):
                    return found
            except (ArithmeticError, ValueError):
                pass
            inside = point.copy()
            inside[floored] = np.maximum(inside[floored], 0)
            return [direction * value for value in self.system.piece_at(inside, parameter).rate(inside, parameter)]

        return at

    def levels(self, point: np.ndarray, parameter: float) -> Sequence[float]:
        return self.system.call(self._levels, point, parameter, len(self.switches))

    def gradient(self, switch: int, point: np.ndarray, parameter: float) -> np.ndarray:
        """By the coordinates, and last by the parameter."""
        return np.array(self.system.call(self._gradients[switch], point, parameter, len(point) + 1))

    def linearised(self, points: np.ndarray, parameter: float) -> tuple[np.ndarray, np.ndarray]:
        """The rates (..., n), and their derivatives (..., n, n + 1) by the coordinates and the parameter."""
        n, shape = points.shape[-1], points.shape[:-1]
        states = self.system.unbounded_states(points.reshape(-1, n)).T
        values = stacked(self._linearised(*states, *np.array([parameter, *self.system.line])), states.shape[1:]).T
        return values[:, :n].reshape(*shape, n), values[:, n:].reshape(*shape, n, n + 1)


class System(_Compiling):
    """A model in which at most `parameter` is free, on the face of the domain that holds the state `near`.

    With `pull`, the parameter is instead the strength of an added attraction towards `near`. With a `plane` of free
    parameters, it is the position on a line through them, which `move` sets.
    """

    def __init__(
        self,
        model: Model,
        near: np.ndarray,
        parameter: sp.Symbol | None = None,
        pull: bool = False,
        plane: Sequence[sp.Symbol] = (),
    ) -> None:
        self.model, self.variables, self.parameter, self.plane = model, model.variables, parameter, plane
        self.symbols = [*self.variables, parameter or sp.Dummy()]
        slopes = [sp.Dummy() for _ in plane]
        self._on_line = {p: p + self.symbols[-1] * slope for p, slope in zip(plane, slopes, strict=True)}
        self.arguments, self.line = [*self.symbols, *plane, *slopes], [0.0] * (2 * len(plane))
        invariant = np.array([model.domain == "positive" and keeps_zero(model.pieces, v) for v in self.variables])
        self.logged, self.absent = invariant & (near > 0), invariant & (near == 0)
        self.logged_places = np.flatnonzero(self.logged).tolist()
        self.floored_places = np.flatnonzero(~self.logged & ~self.absent & (model.domain == "positive")).tolist()
        self.scale = np.where(self.logged, 1.0, state_scale(model, near))
        self.pieces = [self._regime(piece, near if pull else None) for piece in model.pieces]
        self._conditions = [self._placed(piece.condition) for piece in model.pieces]
        self._sliding: dict[tuple[Regime, Regime, sp.Expr], Regime] = {}

    def move(self, origin: np.ndarray, direction: np.ndarray) -> None:
        self.line = [*origin.tolist(), *direction.tolist()]

    def values(self, parameter: float) -> dict[sp.Symbol | None, float]:
        """Of the model's free parameters."""
        origin, direction = np.reshape(self.line, (2, -1))
        return dict(zip(self.plane, origin + parameter * direction, strict=True)) or {self.parameter: parameter}

    def _placed(self, formula: Any) -> Any:
        if not self.plane:
            return formula
        with sp.evaluate(False):
            return formula.xreplace(self._on_line)

    def _regime(self, piece: Piece, centre: np.ndarray | None) -> Regime:
        rates = []
        for i, (variable, rate) in enumerate(zip(self.variables, piece.rates, strict=True)):
            rates.append(per_capita(rate, variable) if self.logged[i] else rate)
            rates[-1] += sp.Add(*map(Guard, piece.needs))
            if centre is not None:
                offset = sp.log(variable / centre[i]) if self.logged[i] else variable - centre[i]
                rates[-1] -= self.symbols[-1] * offset
        relations = sorted(piece.condition.atoms(sp.core.relational.Relational), key=sp.default_sort_key)
        levels = [r.lhs - r.rhs for r in relations if r.free_symbols & {*self.variables}]
        switches = dict.fromkeys(-h if h.could_extract_minus_sign() else h for h in levels)
        return Regime(self, list(map(self._placed, rates)), list(map(self._placed, switches)))

    def gradient(self, expression: sp.Expr) -> list[sp.Expr]:
        slopes = zip(jacobian([expression], self.symbols), self.symbols, [*self.logged, False], strict=True)
        return [slope * symbol if logged else slope for slope, symbol, logged in slopes]

    def listed_states(self, point: np.ndarray) -> list[float]:
        """`unbounded_states` of one point, in plain floats, which are quicker. It may raise OverflowError."""
        states: list[float] = point.tolist()
        for i in self.logged_places:
            states[i] = math.exp(LEAST_LOGARITHM if states[i] < LEAST_LOGARITHM else states[i])
        return states

    def call(self, function: Compiled, point: np.ndarray, parameter: float, count: int) -> Sequence[float]:
        """At a single point, with nan where there is no value."""
        try:
            return function(*self.listed_states(point), parameter, *self.line)
        except (ArithmeticError, ValueError):
            return [math.nan] * count

    def coordinates(self, states: np.ndarray) -> np.ndarray:
        return np.log(states, out=np.array(states, dtype=float), where=self.logged)

    def unbounded_states(self, points: np.ndarray) -> np.ndarray:
        """For evaluating the field: no population is quite zero, and an absent one may be perturbed."""
        return np.exp(np.maximum(points, LEAST_LOGARITHM), out=points.copy(), where=self.logged)

    def states(self, points: np.ndarray) -> np.ndarray:
        return np.exp(points, out=np.where(self.absent, 0.0, points), where=self.logged)

    def beyond(self, points: np.ndarray, parameter: float) -> float:
        """Positive if one of the points lies outside the model's region."""
        return float(beyond_region(self.model, self.states(points), self.values(parameter)).max())

    def holds(self, points: np.ndarray, parameter: float) -> bool:
        """Whether they all lie in the domain and the region."""
        is_negative = self.model.domain == "positive" and self.states(points).min() < -1e-9
        return not is_negative and not (self.model.region and self.beyond(points, parameter) > 0)

    @cached_property
    def _holds(self) -> Compiled:
        return compiled(self._conditions, self.arguments)

    def piece_numbers(self, points: np.ndarray, parameter: float) -> np.ndarray:
        states = self.unbounded_states(points.reshape(-1, points.shape[-1])).T
        holds = stacked(self._holds(*states, *np.array([parameter, *self.line])), states.shape[1:])
        return holds.argmax(axis=0).reshape(points.shape[:-1])

    def piece_at(self, point: np.ndarray, parameter: float) -> Regime:
        return self.pieces[int(self.piece_numbers(point, parameter)) if len(self.pieces) > 1 else 0]

    def onward(
        self, regime: Regime, switch: sp.Expr, point: np.ndarray, parameter: float, direction: int
    ) -> tuple[Regime, np.ndarray]:
        """The regime that an orbit follows from a point on a surface, and the point moved a hair into it."""
        if regime.slides_on:
            regime = regime.slides_on[0 if switch in regime.slides_on[0].switches else 1]
        index = regime.switches.index(switch)
        normal = regime.gradient(index, point, parameter)[:-1]
        size = np.where(self.logged, 1.0, np.maximum(np.abs(point), self.scale)) * ~self.absent
        if not (length := np.linalg.norm(normal * size)) > 0:
            return self.piece_at(point, parameter), point
        across = normal * size**2 / length
        point = point - across * regime.levels(point, parameter)[index] / length
        sides = [point - _NUDGE * across, point + _NUDGE * across]
        below, above = (self.piece_at(side, parameter) for side in sides)
        speeds = [
            [direction * normal @ piece.rate(at, parameter) for at in (point, side)]
            for piece, side in zip((below, above), sides, strict=True)
        ]
        up_below, up_above = (beside if math.isnan(on) else on for on, beside in speeds)
        if up_below == up_above == 0:
            return self.piece_at(point, parameter), point
        if up_below > 0 > up_above and below is not above:
            return self._slide(below, above, switch), point
        return (above, sides[1]) if up_below + up_above > 0 else (below, sides[0])

    def _slide(self, below: Regime, above: Regime, switch: sp.Expr) -> Regime:
        """Filippov's field: the mean of the two fields that is tangent to the surface, until one of them is."""
        if (key := (below, above, switch)) not in self._sliding:
            normal = self.gradient(switch)[:-1]
            a, b = (sp.Add(*(n * f for n, f in zip(normal, side.rates, strict=True))) for side in (below, above))
            rates = [(b * f - a * g) / (b - a) for f, g in zip(below.rates, above.rates, strict=True)]
            others = [h for h in dict.fromkeys(below.switches + above.switches) if h != switch]
            holder = (below, above) if switch in below.switches else (above, below)
            self._sliding[key] = Regime(self, rates, [a, b, *others], (*holder, switch))
        return self._sliding[key]


def state_scale(model: Model, near: np.ndarray) -> np.ndarray:
    """A typical size for each variable: from the window, or else from a state."""
    sizes = np.where(np.abs(near) > 1e-9, np.abs(near), np.abs(near).max() if np.abs(near).max() > 1e-9 else 1.0)
    if model.domain == "real":  # the origin is arbitrary, so a small coordinate says nothing
        sizes = np.maximum(sizes, 1.0)
    for i, variable in enumerate(model.variables):
        if variable in model.window:
            sizes[i] = as_float(model.window[variable][1] - model.window[variable][0]) / 2
    return sizes


def keeps_zero(pieces: Sequence[Piece], variable: sp.Symbol) -> bool:
    """Whether the rate vanishes with the variable, at a finite slope, in each piece that may reach zero."""
    zero, found = {variable: sp.S.Zero}, []
    for piece in pieces:
        rate = piece.rates[piece.variables.index(variable)]
        if rate.xreplace(zero) == 0:
            found.append(not jacobian([rate], [variable])[0].xreplace(zero).has(sp.zoo, sp.nan, sp.oo))
        elif not _excludes(piece.condition, variable):
            return False
    return bool(found) and all(found)


def _excludes(condition: sp.Basic, variable: sp.Symbol) -> bool:
    """Whether the variable cannot be zero there, if the other symbols are positive."""
    signed = {symbol: sp.Dummy(positive=True) for symbol in condition.free_symbols}
    try:
        return condition.xreplace({**signed, variable: sp.S.Zero}) is sp.false
    except TypeError:  # a comparison with a pole
        return False


def per_capita(rate: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The rate over the variable, in a form that keeps its accuracy as the variable gets small."""

    def vanishes(node: sp.Basic) -> bool:
        return bool(node.xreplace({variable: sp.S.Zero}) == 0)

    def cancels(node: sp.Basic) -> bool:  # as Ivlev's 1 - exp(-k x) does
        return bool(node.is_Add and node.has(sp.exp) and vanishes(node) and not all(map(vanishes, node.args)))

    def steadied(node: sp.Expr) -> sp.Expr:
        shifted = {term: 1 + expm1(term.exp) for term in node.atoms(sp.exp) if vanishes(term.exp)}
        return sp.Add(*(t if vanishes(t) else sp.expand_mul(t.xreplace(shifted), deep=False) for t in node.args))

    return sp.Add(*(term / variable for term in sp.Add.make_args(rate.replace(cancels, steadied))))
