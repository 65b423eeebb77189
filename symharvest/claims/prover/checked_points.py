"""Exact points that meet a claim's hypotheses, for the prover's samples and for the Hypothesis strategies."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from symharvest.algebra.deciding.walk import Walk, walks
from symharvest.algebra.exact.evaluation import Point, Undefined, evaluate
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import ordered
from symharvest.algebra.sampling.cross_entropy import proposals
from symharvest.algebra.sampling.floats import float_values
from symharvest.algebra.sampling.sampler import rounded
from symharvest.algebra.signs.charts import charts, under_applications
from symharvest.algebra.signs.facts import is_algebraic
from symharvest.algebra.signs.formula import TRUE, Formula
from symharvest.claims.meaning.cases import Case
from symharvest.claims.prover.global_words.certifying import by_certificate_or_orbits
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.point_reader import PointReader


def readers_at(case: Case, found: Point, *, thorough: bool = False) -> Iterator[PointReader]:
    """The claim at a solution of a case's formula, if a second check finds that the hypotheses hold there.

    The formula only bounds a transcendental term, so then the true equilibria for these parameters are enclosed.
    """
    subject = case.reader.subject
    claim, model = subject.claim, subject.model
    names = (*model.parameters, *claim.free, *model.variables)
    point = {name: found.get(name, Algebraic.of(1)) for name in names}
    try:
        point |= {name: evaluate(value, point) for name, value in case.reader.values.items() if name in names}
        point |= {v: evaluate(value, point) for v, value in zip(model.variables, claim.point or (), strict=False)}
    except Undefined:
        return
    further = by_certificate_or_orbits if thorough else None
    reader = PointReader(subject, point, further)
    if reader.hypotheses() is TRUE:
        yield reader
    elif isinstance(claim.at, str) and not case.reader.piece.is_algebraic and subject.allowed.at(point) is TRUE:
        for _, state in Instance(subject, point).equilibria(claim.at):
            reader = PointReader(subject, {**point, **state}, further)
            if reader.hypotheses(enclosed=True) is TRUE:
                yield reader


def readers_near(case: Case, formula: Formula, *, thorough: bool) -> Iterator[PointReader]:
    """For a formula with transcendental terms: search with the true functions in floating point, and round."""
    if all(map(is_algebraic, formula.generators)):
        return
    for chart in charts(formula, keep=under_applications(formula.generators)):
        used = {*chart.formula.generators, *(g for value in chart.solved.values() for g in value.degrees)}
        free = ordered(used | under_applications(used))
        for batch in () if chart.equations else proposals(chart.formula, free, 4, 0, true_functions=True):
            values = dict(zip(free, map(np.float64, batch[0]), strict=True))
            values |= {name: float_values(value, values) for name, value in chart.solved.items()}
            for digits in (1, 2, 4, 8) if np.all(np.isfinite(list(values.values()))) else ():
                point = {name: Algebraic.of(rounded(value, digits)) for name, value in values.items() if name.is_Symbol}
                yield from readers_at(case, point, thorough=thorough)


@dataclass(frozen=True)
class Source:
    case: Case
    walk: Walk


def sources(cases: list[Case]) -> list[Source]:
    return [
        Source(case, walk)
        for case in cases
        if not (case.is_border or case.has_no_point)
        for walk in walks(case.given.possibly())
    ]


def random_readers(every: list[Source], draws: int, *, thorough: bool = False) -> Iterator[PointReader]:
    """Seeded, and each point once."""
    generator, seen = random.Random(0), set()
    for source in islice(cycle(every), draws):
        point = source.walk.random_point(generator)
        idle = () if source.case.reader.subject.claim.speaks_of_states else source.case.reader.piece.variables
        if (key := (id(source.case), *(repr(value) for name, value in point.items() if name not in idle))) not in seen:
            seen.add(key)
            yield from readers_at(source.case, point, thorough=thorough)
