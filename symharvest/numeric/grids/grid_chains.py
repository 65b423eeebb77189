"""Every equilibrium at many parameter values: one exact triangular decomposition, then roots in floating point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.facts import is_algebraic
from symharvest.algebra.signs.formula import Formula, all_of
from symharvest.algebra.solving.triangular import Component, decompose
from symharvest.local.finding.locating import root_conditions
from symharvest.model.assumptions import state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.numeric.compiling import compiled
from symharvest.numeric.grids.batched_roots import ROUNDING, Polynomial, is_doubtful, real_roots, truth


@dataclass(frozen=True)
class Found:
    """Equilibria of one piece: `states[:, i]` belongs to grid point `points[i]`. No grid point occurs twice."""

    piece: Piece
    points: np.ndarray
    states: np.ndarray
    is_smooth: np.ndarray  # off the switching lines


@dataclass(frozen=True)
class Chain:
    """A component, ready for arrays. Stage k finds unknown k - 1, if any, and then tests what can be tested."""

    piece: Piece
    unknowns: tuple[sp.Expr, ...]
    coefficients: tuple[tuple[Polynomial, ...], ...]
    tests: tuple[Formula, ...]
    polynomials: dict[Ratio, Polynomial]
    component: Component


def is_eliminable(model: Model) -> bool:
    """Whether the variables enter only through polynomials and roots."""
    return all(is_algebraic(term) for piece in model.pieces for term in _in_variables(piece))


def _in_variables(piece: Piece) -> list[sp.Expr]:
    return [term for term in piece.applications if term.free_symbols & {*piece.variables}]


def chains(model: Model, known: Formula) -> list[Chain]:
    """They cover every equilibrium in the domain once, for all parameters of which `known` holds."""
    found = []
    for piece in model.pieces:
        roots = _in_variables(piece)
        own, signs = root_conditions(roots)
        context = known & state_domain(model) & piece.defined & piece.region & signs
        for component in decompose([*piece.field, *own], [*piece.variables, *roots], context):
            if not (component.free and is_impossible(component.formula)):
                found.append(_prepared(piece, component))
    return found


def _prepared(piece: Piece, component: Component) -> Chain:
    def reduced(polynomial: Ratio, depth: int) -> Ratio:
        for unknown, divisor in reversed(component.chain[:depth]):
            polynomial = polynomial.pseudo_remainder(divisor, unknown)
        return polynomial

    chain = () if component.free else component.chain
    unknowns, coefficients = tuple(unknown for unknown, _ in chain), []
    for depth, (unknown, polynomial) in enumerate(chain):
        if polynomial.degree(unknown) > 1:  # on the component it may be a square, whose roots would always be in doubt
            factors = [f for f in reduced(polynomial, depth).irreducibles() if unknown in f.degrees]
            polynomial = (
                product(factors) if 0 < product(factors).degree(unknown) < polynomial.degree(unknown) else polynomial
            )
        parts = [part * 0 if reduced(part, depth).is_zero else part for part in polynomial.coefficients(unknown)]
        coefficients.append(tuple(map(Polynomial.of, parts)))
    stages: list[list[Formula]] = [[] for _ in range(len(chain) + 1)]
    unsolved = {*component.free, *(unknown for unknown, _ in component.chain)} - {*unknowns}
    for test in component.condition.conjuncts:
        if not unsolved & {*test.generators}:
            stages[max((unknowns.index(g) + 1 for g in test.generators if g in unknowns), default=0)].append(test)
    polynomials = {
        p: Polynomial.of(p * 0 if reduced(p, len(chain)).is_zero else p)
        for p in (*component.condition.polynomials, *piece.interior.polynomials)
    }
    return Chain(piece, unknowns, tuple(coefficients), tuple(map(all_of, stages)), polynomials, component)


class Block:
    """Solves chains at some grid points. Where rounding could change the answer, it sets `doubtful`."""

    def __init__(self, parameters: Sequence[sp.Symbol], grid: np.ndarray) -> None:
        self.parameters, self.grid = parameters, grid
        self.doubtful = np.zeros(grid.shape[1], dtype=bool)
        self.continuum = np.zeros(grid.shape[1], dtype=bool)  # there may be one

    def solve(self, chain: Chain) -> list[Found]:
        used = [*chain.polynomials.values(), *(p for row in chain.coefficients for p in row)]
        given = list({g for p in used for g, _ in p.degrees if g.free_symbols <= {*self.parameters}})
        columns = compiled(given, self.parameters)(*self.grid)
        values = {
            g: (np.broadcast_to(column, self.doubtful.shape), ROUNDING if g.is_Symbol else 100 * ROUNDING)
            for g, column in zip(given, columns, strict=True)
        }
        return self._stage(chain, 0, np.arange(len(self.doubtful)), values, np.True_)

    def _stage(
        self, chain: Chain, depth: int, points: np.ndarray, values: dict, is_real: np.ndarray | np.bool_
    ) -> list[Found]:
        surely, possibly = truth(chain.tests[depth], chain.polynomials, values)
        self.doubtful[points[np.broadcast_to(is_real & possibly & ~surely, points.shape)]] = True
        if not (kept := np.broadcast_to(is_real & surely, points.shape)).any():
            return []
        if not kept.all():
            points = points[kept]
            values = {g: (v[kept], e[kept] if np.ndim(e) else e) for g, (v, e) in values.items()}
        if chain.component.free:
            self.continuum[points] = True
            return []
        if depth == len(chain.unknowns):
            is_smooth = truth(chain.piece.interior, chain.polynomials, values)[0]
            states = np.array([values[variable][0] for variable in chain.piece.variables]) + 0.0
            return [Found(chain.piece, points, states, np.broadcast_to(is_smooth, points.shape))]
        roots, errors, doubt = real_roots([p(values) for p in chain.coefficients[depth]], len(points))
        found = []
        for root, error in zip(roots, errors, strict=True):
            is_real = ~np.isnan(root)
            doubt = doubt | (is_real & is_doubtful(root, error))
            relative = np.where(error > 0, error / np.abs(root), 0.0)
            found += self._stage(chain, depth + 1, points, {**values, chain.unknowns[depth]: (root, relative)}, is_real)
        self.doubtful[points[doubt]] = True
        return found
