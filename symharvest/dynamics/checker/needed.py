"""A sign that a rule asks for, with the words in which a written proof speaks of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import NEGATIVE, POSITIVE, TRUE, ZERO, Formula, Signs, any_of, has_sign
from symharvest.derivation.blocks import Label, Text

AT_MOST, AT_LEAST = NEGATIVE | ZERO, POSITIVE | ZERO


@dataclass(frozen=True)
class Needed:
    """Wherever `where` holds, one of the options has one of its signs. With no option, `where` never holds.

    An option is a quantity as a reader sees it, in the labels that are `named`, then its value, and the signs.
    `opening` leads up to the conditions of `where`, as in "Take an equilibrium with".
    """

    where: Formula
    options: tuple[tuple[sp.Expr, Ratio, Signs], ...] = ()
    named: Mapping[Label, Ratio] = field(default_factory=dict)
    opening: Text = ()
    is_implied: bool = False  # it is checked, but a theorem in the steps gives it too, so a reader needs no more
    case: Formula = TRUE  # holds too, as an earlier step has said

    @staticmethod
    def sign(where: Formula, label: Label, value: Ratio, signs: Signs, opening: str = "") -> "Needed":
        return Needed(where, ((label, value, signs),), {label: value}, (opening,) if opening else ())

    @property
    def formula(self) -> Formula:
        """The set that must be empty."""
        return self.case & self.where & ~any_of(has_sign(value, signs) for _, value, signs in self.options)
