"""Hypothesis strategies that draw exact parameters, also on surfaces, and never reject a draw of a rational model."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from hypothesis import strategies as st

from symharvest.algebra.deciding.walk import FACTORS, SIZES, Move, Walk, walks
from symharvest.algebra.exact.evaluation import Point
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.cases import cases_of
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.prover.checked_points import readers_at
from symharvest.claims.words import is_global
from symharvest.derivation.result import ByName
from symharvest.errors import InputError
from symharvest.model.arguments import several
from symharvest.model.model import Model, require_model
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within

# A move shrinks to none, which keeps the walk's simple starting value, or else to a simpler value.
_MOVE = st.builds(Move, st.integers(0, len(SIZES)), st.integers(0, len(FACTORS) - 1), st.booleans(), st.booleans())


def samples(
    source: Model | Claim, *, at: Any = None, given: Any = (), budget: float = DEFAULT_BUDGET
) -> st.SearchStrategy[ByName[sp.Symbol, sp.Expr]]:
    """A strategy for exact values that meet a claim's hypotheses, or a model's assumptions with `at` and `given`.

    Each draw maps every parameter to a SymPy number, and every state too if `at` or the claim speaks of states.
    A model's own values stay fixed. `budget` limits the search for starting points.
    """
    if isinstance(source, Claim):
        claim = source.replace(given=[*source.given, *several(given)], at=at or source.at)
    else:
        require_model(source)
        claim = Claim(source, at=at, given=given, then=sp.true, set=source.values)
    cases = cases_of(Subject(claim))
    starts = stream_within(budget, _walks, claim).items
    if not starts:
        raise InputError("no point was found that meets the hypotheses. Check that they can hold, or raise the budget.")
    thorough = is_global(*claim.hypotheses)

    def checked(index: int, point: Point) -> ByName[sp.Symbol, sp.Expr] | None:
        reader = next(readers_at(cases[index], point, thorough=thorough), None)
        if reader is None:
            return None
        idle = () if claim.speaks_of_states else claim.model.variables
        return ByName({name: value for name, value in reader.witness().items() if name not in idle})

    def from_start(start: tuple[int, Walk]) -> st.SearchStrategy[Any]:
        index, walk = start
        return st.tuples(*[_MOVE] * walk.length).map(lambda moves: checked(index, walk.point(moves)))

    return st.one_of(*map(from_start, starts)).filter(lambda values: values is not None)


def _walks(claim: Claim) -> Iterator[tuple[int, Walk]]:
    for index, case in enumerate(cases_of(Subject(claim))):
        for walk in () if case.is_border else walks(case.given.possibly()):
            yield index, walk
