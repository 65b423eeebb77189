"""A claim's model with numbers for all its parameters."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import inf

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, decide, is_impossible
from symharvest.algebra.exact.evaluation import Point, as_expression
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import domain_for
from symharvest.errors import InputError
from symharvest.local.finding.locating import Solutions, solve_piece
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.model import Model
from symharvest.model.pieces import Piece
from symharvest.model.sliding import pieces_for, unclassified


class Instance:
    def __init__(self, subject: Subject, point: Point, domain: str | None = None) -> None:
        self.subject, self.point, self.domain = subject, point, domain or subject.model.domain
        self._solved: dict[Piece, Solutions] = {}

    def for_word(self, word: str) -> "Instance":
        domain = domain_for(word, self.domain)
        return self if domain == self.domain else Instance(self.subject, self.point, domain)

    @cached_property
    def numbers(self) -> dict[sp.Symbol, sp.Expr]:
        names = (*self.subject.model.parameters, *self.subject.claim.free)
        return {name: as_expression(self.point[name]) for name in names}

    @cached_property
    def is_exact(self) -> bool:
        """Whether `model` is the model at this point: SymPy can write each number, and the equations have a value."""
        try:
            return not sp.Tuple(*self.numbers.values()).has(sp.Float) and bool(self.model.pieces)
        except InputError:
            return False

    @cached_property
    def model(self) -> Model:
        values = {p: self.numbers[p] for p in self.subject.model.parameters}
        return self.subject.model.replace(assume=(), values=values, domain=self.domain)

    def _solutions(self, selector: str) -> Iterator[tuple[Piece, Solutions]]:
        for piece in pieces_for(self.model, selector) if self.is_exact else ():
            if piece not in self._solved:
                wanted = state_domain(self.model) & piece.defined & piece.region
                self._solved[piece] = solve_piece(self.model, piece, wanted)
            yield piece, self._solved[piece]

    def points_of_rest(self) -> Iterator[tuple[Piece, Point]]:
        yield from self.equilibria("all")
        yield from self.equilibria("sliding")

    def equilibria(self, selector: str) -> Iterator[tuple[Piece, Point]]:
        """Isolated ones that are certain, by their states alone."""
        for piece, solutions in self._solutions(selector):
            for point in solutions.points:
                if (selected_states(self.model, selector) & piece.defined & piece.region).at(point) is TRUE:
                    yield piece, {variable: point[variable] for variable in piece.variables}

    def count_range(self, selector: str) -> tuple[float, float]:
        """The least and the greatest number that there can be. Both are infinite for a continuum."""
        found, is_complete = len(list(self.equilibria(selector))), self.is_exact
        is_complete = is_complete and (selector != "sliding" or unclassified(self.model) is FALSE)
        for piece, solutions in self._solutions(selector):
            is_complete &= piece.is_algebraic
            for continuum in solutions.continua:
                wanted = selected_states(self.model, selector)
                if is_impossible(continuum.formula & wanted, NORMAL):
                    continue
                # A chain with free unknowns has no isolated solution, so open conditions keep infinitely many.
                absent = {unknown: Ratio.number(0) for unknown, polynomial in continuum.chain if len(polynomial) == 1}
                is_open = replace(continuum, condition=(continuum.condition & wanted).substitute(absent).strict())
                if decide(is_open.formula).satisfiable:
                    return inf, inf
                is_complete = False
        return found, found if is_complete else inf
