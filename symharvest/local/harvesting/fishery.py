"""A model with its efforts, and the gain from harvesting, as smooth pieces in the states and the efforts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import Formula, all_of, positive
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.errors import about
from symharvest.local.harvesting.lagrange import gradient
from symharvest.model import definedness
from symharvest.model.arguments import in_vocabulary
from symharvest.model.assumptions import allowed_parameters, fixed_values, in_region
from symharvest.model.model import Model
from symharvest.model.pieces import Piece, split_into_pieces
from symharvest.model.text import pi_reading
from symharvest.model.text.grammar import parse_expression


def read_gain(model: Model, given: Any, title: str) -> sp.Expr:
    """A formula in the model's names, and in new ones such as a price."""
    own = replace(model.vocabulary, is_open=True)
    named = replace(own, names={"pi": pi_reading.PI, **own.names})
    with about(title):
        gain = in_vocabulary(given, named, parse_expression)
        if "pi" not in own.names and not pi_reading.is_declared([]) and (texts := pi_reading.typed_with_pi([given])):
            pi_reading.warn_if_doubtful(texts, [gain])
            gain = in_vocabulary(given, own, parse_expression)
    return gain


def with_gains(model: Model, gains: Mapping[str, sp.Expr]) -> Model:
    """A copy that defines the formulas by their titles, which makes their new names parameters."""
    taken, named = {*model.vocabulary.names, *map(str, sp.Tuple(*gains.values()).free_symbols)}, {}
    for title, gain in gains.items():
        named[next(name for k in count() if (name := f"{title}{k or ''}") not in taken)] = gain
    return model.replace(definitions={**model.definitions, **named})


def may_vanish(rate: Ratio, known: Known) -> Ratio:
    """The rate without its factors that are never zero, such as the state itself in a per-capita rate."""
    for factor, power in rate.factors()[1] if not rate.is_zero else ():
        if power > 0 and known.is_nonzero(factor):
            rate /= factor**power
    return rate


@dataclass(frozen=True)
class Fishery:
    """One smooth piece. Its unknowns are the states, and then the efforts."""

    model: Model
    piece: Piece
    efforts: tuple[sp.Symbol, ...]
    gain: Ratio

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return self.model.variables

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return (*self.states, *self.efforts)

    @cached_property
    def bounds(self) -> Formula:
        """Every state is positive, the efforts are allowed, and the model follows this piece."""
        present = all_of(positive(Ratio.generator(v)) for v in self.states)
        signs = allowed_parameters(self.model) & present
        return signs & in_region(self.model) & simplify(self.piece.closure, Known(signs))

    @cached_property
    def smooth(self) -> Formula:
        return self.piece.analytic(self.efforts)

    @cached_property
    def balances(self) -> list[Ratio]:
        """They vanish together exactly at the equilibria within the bounds."""
        known = Known(self.bounds)
        return [may_vanish(rate, known) for rate in self.piece.field]

    @cached_property
    def slopes(self) -> list[list[Ratio]]:
        """The gradients of the rates, at an equilibrium. At a zero of h, that of sh is s∇h."""
        return [
            [entry if balance.is_zero else rate / balance * entry for entry in gradient(balance, self.unknowns)]
            for rate, balance in zip(self.piece.field, self.balances, strict=True)
        ]

    def constant(self, expression: sp.Expr) -> Ratio:
        return to_ratio(self.model.expand(expression), fixed_values(self.model))


def fisheries(model: Model, efforts: tuple[sp.Symbol, ...], gain: sp.Expr) -> Iterator[Fishery]:
    """The gain may have switches of its own."""
    whole = definedness.substitute(gain, {name: model.expand(name) for name in model.definitions})
    for both in split_into_pieces({**model.guarded, sp.Dummy("gain"): whole}, model.values):
        *rates, own = both.rates
        piece = Piece(model.variables, tuple(rates), both.condition, needs=(*both.needs, own)).varying(efforts)
        yield Fishery(model, piece, efforts, both.field[-1])
