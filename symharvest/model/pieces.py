"""A piecewise model as a list of smooth pieces, each with its region."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.evaluation import as_branches
from symharvest.algebra.exact.matrices import total
from symharvest.algebra.exact.monomials import by_monomial
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    applications_in,
    derivative,
    differentiable,
    off_branch_points,
    to_formula,
    to_ratio,
)
from symharvest.algebra.signs.facts import is_algebraic
from symharvest.algebra.signs.formula import FALSE, Atom, Formula, all_of, any_of, zero
from symharvest.errors import InputError, about
from symharvest.model import definedness, limits


@dataclass(frozen=True)
class Piece:
    """A smooth vector field, and the region in which the model follows it. The regions partition the space."""

    variables: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]
    condition: sp.Basic  # the region, as SymPy
    varied: tuple[sp.Symbol, ...] = ()  # parameters in which a switch is a switching line too
    needs: tuple[sp.Expr, ...] = ()  # terms that have cancelled from the rates, and must have a value all the same

    def varying(self, parameters: tuple[sp.Symbol, ...]) -> Piece:
        return replace(self, varied=parameters) if self.condition.has(*parameters) else self

    @cached_property
    def _converted(self) -> tuple[tuple[Ratio, ...], Formula, Formula]:
        convert = Converter()
        convert(sp.Add(*{symbol for rate in self.rates for symbol in rate.free_symbols}))  # one ring for all
        return tuple(map(convert, (*self.rates, *self.needs))), convert.defined, convert.unmodelled

    @property
    def field(self) -> tuple[Ratio, ...]:
        return self._converted[0][: len(self.rates)]

    @property
    def defined(self) -> Formula:
        """Where the rates have a value: away from poles, and from negative numbers under roots."""
        return self._converted[1]

    @cached_property
    def unmodelled(self) -> Formula:
        """Where the field may have a value that `field` does not give. See `Converter.unmodelled`."""
        convert = Converter()
        for relation in self.condition.atoms(sp.Rel):
            convert(relation.lhs - relation.rhs)
        return convert.unmodelled | (self._converted[2] & to_formula(self.condition).possibly())

    @cached_property
    def smooth(self) -> Formula:
        """Where the rates are defined and their first derivatives are finite."""
        return self.defined & all_of(differentiable(part, self.variables) for part in self._converted[0])

    def analytic(self, parameters: Collection[sp.Symbol] = ()) -> Formula:
        """Where the rates are analytic in the states and these parameters, as every normal form assumes."""
        return self.smooth & off_branch_points(applications_in(self._converted[0]), {*self.variables, *parameters})

    @cached_property
    def jacobian(self) -> list[list[Ratio]]:
        return [[derivative(rate, variable) for variable in self.variables] for rate in self.field]

    @cached_property
    def region(self) -> Formula:
        return to_formula(self.condition).surely()

    @cached_property
    def description(self) -> sp.Basic:
        """The region, for a reader."""
        return readable.condition(self.region, self.variables)

    @cached_property
    def interior(self) -> Formula:
        """The region without its switching lines."""
        return self.region.map(lambda leaf: self._adjusted(leaf, leaf.strict()))

    @cached_property
    def closure(self) -> Formula:
        """The region with its switching lines."""
        return self.region.map(lambda leaf: self._adjusted(leaf, leaf.closed()))

    @cached_property
    def switches(self) -> list[Ratio]:
        """Polynomials whose zeros hold the switching lines of this region."""
        return [p for p in self.region.polynomials if p.symbols & {*self.variables, *self.varied}]

    def _adjusted(self, leaf: Formula, adjusted: Formula) -> Formula:
        """For parameters at which a switch vanishes identically, such as (a - b)x at a = b, there is no line."""
        if not isinstance(leaf, Atom) or not any(factor in self.switches for factor in leaf.factors):
            return leaf
        moving = (*self.variables, *self.varied)
        is_idle = any_of(all_of(map(zero, by_monomial(factor, moving).values())) for factor in leaf.factors)
        return (is_idle & leaf) | (~is_idle & adjusted)

    @cached_property
    def applications(self) -> tuple[sp.Expr, ...]:
        """The roots and transcendental terms in the rates and the region. Empty when rational."""
        return applications_in([*self.field, *self.region.polynomials, *self.defined.polynomials])

    @property
    def is_algebraic(self) -> bool:
        """Whether exact elimination applies: there is no term such as exp(x)."""
        return all(map(is_algebraic, self.applications))


def split_into_pieces(equations: Mapping[sp.Symbol, sp.Expr], values: Mapping[sp.Symbol, sp.Expr]) -> tuple[Piece, ...]:
    rates = []
    for variable, rate in equations.items():
        with about("equations", variable):
            rates.append(limits.real_valued(definedness.substitute(rate, values)))
    found = []
    for piece_rates, conditions in _split(sp.Tuple(*rates), sp.Tuple()):
        plain, lost = zip(*map(definedness.split, piece_rates), strict=True)
        needs = tuple(dict.fromkeys(term for terms in lost for term in terms))
        found.append(Piece(tuple(equations), plain, sp.And(*conditions), needs=needs))
        if len(found) > limits.MOST_PIECES:
            raise InputError(limits.TOO_MANY_PIECES)
    return tuple(found)


def _split(rates: sp.Tuple, conditions: sp.Tuple) -> Iterator[tuple[sp.Tuple, sp.Tuple]]:
    """Replace one switch at a time by each of its branches: first those inside conditions, then the outermost."""
    nodes = (node for part in (conditions, rates) for node in sp.preorder_traversal(part))
    switch = next((node for node in nodes if as_branches(node) is not None), None)
    if switch is None:
        yield rates, conditions
        return
    passed: list[sp.Basic] = []
    for branch, test in as_branches(switch) or []:
        condition = test if test.is_Relational else _without_partial_switches(test)
        earlier = (definedness.substitute_in_test(part, {switch: branch}) for part in conditions)
        if not _is_empty(narrower := sp.Tuple(*earlier, *passed, condition)):
            yield from _split(sp.Tuple(*(definedness.substitute(rate, {switch: branch}) for rate in rates)), narrower)
        passed.append(limits.opposite(condition))


def _without_partial_switches(test: sp.Basic) -> sp.Basic:
    """In "x > 0 and min(y/x, 2) > 1", the minimum may not split the whole space: at x = 0, it takes neither branch."""

    def is_partial(node: sp.Basic) -> bool:
        return any(limits.may_lack_value(own) for _, own in as_branches(node) or ())

    return limits.without_switches(test, definedness.substitute_in_test, is_partial)


def _is_empty(conditions: sp.Tuple) -> bool:
    formula = all_of(to_formula(condition).possibly() for condition in conditions)
    return formula is FALSE or (len(formula.conjuncts) > 1 and is_impossible(formula))


def terms_of(piece: Piece, index: int) -> list[Ratio]:
    """Of a rate, as the model writes them, with outer brackets multiplied out."""
    summands = sp.Add.make_args(piece.rates[index])
    return [
        to_ratio(term)
        for part in summands
        for term in sp.Add.make_args(
            sp.expand_mul(part, deep=False) if part.as_numer_denom()[1] == 1 or len(summands) == 1 else part
        )
    ]


def along(piece: Piece, function: Ratio) -> Ratio:
    """The rate of change of a function along orbits."""
    return total(derivative(function, v) * rate for v, rate in zip(piece.variables, piece.field, strict=True))
