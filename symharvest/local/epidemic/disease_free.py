"""The disease-free equilibrium: the most populated one that is stable while there is no infection."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, is_impossible
from symharvest.algebra.exact.monomials import kernel
from symharvest.algebra.exact.ratio import NOUGHT, Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula, to_ratio
from symharvest.algebra.signs.formula import Formula, all_of, nonnegative, positive
from symharvest.algebra.solving.triangular import Component, decompose
from symharvest.errors import InputError
from symharvest.local.finding.conservation import named_totals
from symharvest.local.finding.continua import solved_chain
from symharvest.local.finding.existence_and_type import Family, diagonal_blocks
from symharvest.local.finding.families import at_numbers, solution_sets, with_solved
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import in_region
from symharvest.model.model import Model
from symharvest.model.pieces import Piece


@dataclass(frozen=True)
class DiseaseFree:
    """`family` gives every state. Where such equilibria form a continuum of this `dimension`, the conserved `totals`
    pick one, and a state that they do not fix stands for itself."""

    piece: Piece
    family: Family
    stable: Formula  # without infection, and across the continuum
    dimension: int = 0
    totals: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)

    @property
    def exists(self) -> Formula:
        return self.family.in_parameters(self.family.condition)

    @property
    def state(self) -> dict[sp.Symbol, Ratio]:
        return {v: self.family.solved.get(v, Ratio.generator(v)) for v in self.piece.variables}


def disease_free(model: Model, allowed: Formula, guide: Mapping[sp.Expr, Ratio]) -> DiseaseFree:
    """In the model's free parameters. The `guide` gives some of them values, only to choose among the candidates."""

    def may_hold(condition: Formula) -> bool:
        return not is_impossible(restrict_formula(allowed & condition, guide), NORMAL)

    found = [own for piece in model.pieces for own in _candidates(model, piece, allowed) if may_hold(own.exists)]
    if not found:
        raise InputError(
            f"the model has no equilibrium with {_absence(model)} at which the rates can be differentiated, so R0 is "
            "not defined. Check `infected`, that no infection is imported, and that no rate is 0/0 there."
        )
    if not (stable := [own for own in found if may_hold(own.exists & own.stable)]):
        raise InputError(
            f"no equilibrium with {_absence(model)} is stable while there is no infection, so R0 is not defined. "
            "Check `infected` and the values."
        )
    most = max(own.family.size()[0] for own in stable)
    best, *others = (own for own in stable if own.family.size()[0] == most)
    if any(own.family.polynomials for own in (best, *others)):
        raise InputError("the disease-free equilibrium has no closed form. Give every parameter a value.")
    if any(own.piece is not best.piece and own.state == best.state for own in others):
        raise InputError("the rates switch with the parameters. Give values or assumptions that choose one branch.")
    if others:
        shown = " and ".join(str(tuple(map(readable.tidy, own.state.values())))[:80] for own in (best, others[0]))
        raise InputError(
            f"there are several disease-free equilibria, {shown}. Give values, assumptions or a `region` that "
            "leave one."
        )
    return best


def _absence(model: Model) -> str:
    return " = ".join(map(str, [*model.infected, 0]))


def _candidates(model: Model, piece: Piece, allowed: Formula) -> Iterator[DiseaseFree]:
    absent: dict[sp.Expr, Ratio] = dict.fromkeys(model.infected, NOUGHT)
    healthy = tuple(v for v in piece.variables if v not in absent)
    try:
        rates = {v: restrict(rate, absent) for v, rate in zip(piece.variables, piece.field, strict=True)}
    except ZeroDivisionError:
        return
    if not all(rates[v].is_zero for v in model.infected):
        return
    place = all_of(nonnegative(Ratio.generator(v)) for v in healthy) & piece.interior & piece.smooth & in_region(model)
    context, equations = allowed & restrict_formula(place, absent), [rates[v] for v in healthy]
    for found in solution_sets(equations, healthy, context):
        dimension, totals = 0, dict[sp.Symbol, sp.Expr]()
        if isinstance(found, Component):
            dimension, (solved, left) = len(found.free), solved_chain(found)
            found, totals = _susceptible(model, piece, Family(absent | solved, found.condition, tuple(left)))
        for family in at_numbers(found, healthy):
            family = replace(family, solved=absent | family.solved)
            with suppress(ZeroDivisionError):
                yield DiseaseFree(piece, family, _stable(piece, family, healthy, dimension), dimension, totals)


def _susceptible(model: Model, piece: Piece, family: Family) -> tuple[Family, dict[sp.Symbol, sp.Expr]]:
    """Of a continuum, the point at which nobody is immune, in terms of the conserved totals."""
    free = [v for v in piece.variables if v not in family.solved]
    totals = {name: total for name, total in named_totals(model).items() if total.has(*free)}
    infected = [piece.rates[piece.variables.index(v)] for v in model.infected]
    above = sp.Tuple(*(term.as_numer_denom()[0] for rate in infected for term in sp.Add.make_args(sp.expand_mul(rate))))
    exposed = [v for v in free if above.has(v)]
    apart = [total for total in totals.values() if not total.has(*exposed, *model.infected)]  # no infection moves these
    immune = [v for v in free if v not in exposed and not any(total.has(v) for total in apart)]
    solved = with_solved(family.solved, dict.fromkeys(immune, NOUGHT))
    rows: list[list[Ratio]] = []
    for name, total in list(totals.items()):  # without the immune, some totals say the same
        row = [restrict(to_ratio(total), solved).partial(v) for v in free]
        if len(kernel([*rows, row], len(free))) < len(free) - len(rows):
            rows.append(row)
        else:
            del totals[name]
    sizes = all_of(positive(Ratio.generator(name)) for name in totals)
    equations = [restrict(to_ratio(total), solved) - Ratio.generator(name) for name, total in totals.items()]
    condition = restrict_formula(family.condition, solved) & sizes
    for component in decompose(equations, [v for v in free if v not in immune], condition)[:1]:
        solved = with_solved(solved, solved_chain(component)[0])
    return replace(family, solved=solved, condition=family.condition & sizes), totals


def _stable(piece: Piece, family: Family, healthy: tuple[sp.Symbol, ...], dimension: int) -> Formula:
    indices = [piece.variables.index(v) for v in healthy]
    jacobian = [[family.value(piece.jacobian[i][j]) for j in indices] for i in indices]
    blocks = [Spectrum.of_matrix(jacobian).without_zeros(dimension)] if dimension else diagonal_blocks(jacobian)
    return family.in_parameters(all_of(block.stable for block in blocks))
