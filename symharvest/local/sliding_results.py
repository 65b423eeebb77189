"""The results of the analysis of a field that jumps."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symharvest.derivation.abbreviations import abbreviated
from symharvest.derivation.blocks import Block, Equation, Rate, Step, Text, listed, step, text
from symharvest.derivation.result import ByName, Result

State = ByName[sp.Symbol, sp.Expr]


def defining_equations(state: State, defined_by: Sequence[sp.Expr]) -> Text:
    """Of a point that has no closed form."""
    solved = [Equation(v, value) for v, value in state.items() if v != value]
    return listed([*solved, *(Equation(p, sp.S.Zero) for p in defined_by)])


def _place(state: State, defined_by: Sequence[sp.Expr]) -> Text:
    return (
        text("a point with {}", defining_equations(state, defined_by)) if defined_by else (sp.Tuple(*state.values()),)
    )


def _if(condition: sp.Basic) -> Text:
    return () if condition is sp.true else text(" when {}", condition)


@dataclass(frozen=True)
class Tangency:
    """Where the field of one `side` touches the switching surface. It is `visible` if its orbit curves into that side.

    That is None where the contact is of a higher order. A coordinate that stands for itself is free, or is a root of
    what the point is `defined_by`.
    """

    state: State
    side: sp.Basic
    visible: sp.Basic | None
    exists: sp.Basic = sp.true
    defined_by: tuple[sp.Expr, ...] = ()

    def described(self) -> Step:
        kinds = {sp.true: "is visible", sp.false: "is invisible", None: "is of a higher order"}
        kind = kinds.get(self.visible) or text("is visible when {}", self.visible)
        place = _place(self.state, self.defined_by)
        return step("The field for {} is tangent at {}{}. That tangency {}.", self.side, place, _if(self.exists), kind)


@dataclass(frozen=True, repr=False)
class Sliding(Result):
    """A switching surface across which the field jumps.

    Where it is `attracting`, both sides point at it and orbits slide along Filippov's `field`. Where it is `repelling`,
    both point away. Elsewhere orbits cross. The conditions and the field are written for points of the `surface`.
    """

    surface: sp.Basic
    attracting: sp.Basic
    repelling: sp.Basic
    field: State
    tangencies: tuple[Tangency, ...] = ()

    def steps(self) -> list[Step]:
        found = [step("The field jumps across {}.", self.surface)]
        parts = (
            (self.attracting, "Both sides point at it, so that orbits slide,"),
            (self.repelling, "Both sides point away from it, so that orbits escape,"),
        )
        for condition, opening in (part for part in parts if part[0] is not sp.false):
            found.append(
                step("{} everywhere.", opening) if condition is sp.true else step("{} where", opening, show=[condition])
            )
        if len(found) == 1:
            found.append(step("The two sides are nowhere opposed, so no orbit slides."))
        elif len(self.field) > 1:
            found.append(
                step("Filippov's sliding field is", show=[Equation(Rate(v), f) for v, f in self.field.items()])
            )
        return [*found, *(own.described() for own in self.tangencies)]

    def summary(self) -> Sequence[Block]:
        return abbreviated(self.steps())


@dataclass(frozen=True, repr=False)
class PseudoEquilibrium(Result):
    """A zero of the sliding field at which the two sides are strictly opposed.

    Given that it exists, it is `stable` when the surface is `attracting` there and the sliding flow is stable by
    linearisation. It is `unstable` when the surface repels, or that flow has an eigenvalue with a positive real part.
    In the plane, `slope` is its one eigenvalue.
    """

    state: State
    exists: sp.Basic
    attracting: sp.Basic
    stable: sp.Basic
    unstable: sp.Basic
    slope: sp.Expr | None = None
    defined_by: tuple[sp.Expr, ...] = ()

    @property
    def kind(self) -> str:
        return {self.stable: "stable ", self.unstable: "unstable "}.get(sp.true, "") + "pseudo-equilibrium"

    def steps(self) -> list[Step]:
        found = [step("There is a pseudo-equilibrium at {}{}.", _place(self.state, self.defined_by), _if(self.exists))]
        surface = "repels there" if self.attracting is sp.false else text("attracts there{}", _if(self.attracting))
        slope = text(", and the sliding flow has the slope {}", self.slope) if self.slope is not None else ""
        found.append(step("The surface {}{}.", surface, slope))
        if self.stable is not sp.false:
            return [*found, step("So it is stable{}.", _if(self.stable))]
        return [*found, step("So it is {}.", "unstable" if self.unstable is sp.true else "not stable by linearisation")]

    def summary(self) -> Sequence[Block]:
        return abbreviated(self.steps())
