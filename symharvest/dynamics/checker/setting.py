"""The parameters that a global statement is about, and the formulas that its proofs are built from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict_formula
from symharvest.algebra.signs.formula import Formula, all_of, zero
from symharvest.local.finding.faces import faces
from symharvest.model.assumptions import in_region, signed_states
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


def copies(model: Model, mark: str = "*") -> dict[sp.Expr, Ratio]:
    """A second set of state symbols, for a point that stays fixed while the states range. No name can be typed so."""
    return {v: Ratio.generator(sp.Symbol(f"{v.name}_{mark}")) for v in model.variables}


@dataclass(frozen=True)
class Setting:
    """`assumed` holds of the parameters, and of the symbols in which `equilibrium` is written. It has no state.

    The model's region counts with its walls. `hints` are functions that a user proposes, and matter only to a search.
    """

    model: Model
    assumed: Formula
    equilibrium: Mapping[sp.Expr, Ratio] | None = None
    hints: Mapping[str, sp.Expr] = field(default_factory=dict, compare=False)

    @property
    def states(self) -> list[Ratio]:
        return [Ratio.generator(variable) for variable in self.model.variables]

    @cached_property
    def inside(self) -> Formula:
        return signed_states(self.model).strict() & in_region(self.model).closed()

    @cached_property
    def domain(self) -> Formula:
        return signed_states(self.model) & in_region(self.model).closed()

    @cached_property
    def without_region(self) -> "Setting":
        return replace(self, model=self.model.replace(region=())) if self.model.region else self

    def has_state(self, value: Ratio) -> bool:
        return bool(value.symbols & {*self.model.variables})

    def at_equilibrium(self) -> Formula:
        assert self.equilibrium is not None
        return all_of(zero(Ratio.generator(variable) - value) for variable, value in self.equilibrium.items())

    def equilibria(self, within: Formula) -> Iterator[tuple[Piece, Formula]]:
        """Formulas in the states that cover the equilibria in a set. One on a switching line occurs on each side."""
        for piece in self.model.pieces:
            for face in faces(piece, self.assumed & within & piece.closure & piece.defined):
                yield piece, face.formula

    def about(self, equilibria: Formula) -> "Setting":
        """With one of these equilibria singled out, in place of any earlier one."""
        marks = copies(self.model, "**" if self.equilibrium else "*")
        return replace(self, assumed=self.assumed & restrict_formula(equilibria, marks), equilibrium=marks)


def is_empty(formula: Formula, rounds: int = NORMAL) -> bool:
    """True only with a proof, which by default gets more effort than in `is_impossible`."""
    return is_impossible(formula, rounds)
