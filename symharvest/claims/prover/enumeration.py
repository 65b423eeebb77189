"""A case whose hypotheses hold at finitely many points, such as a numerical example, is settled point by point."""

from symharvest.algebra.exact.ratio import ordered
from symharvest.algebra.signs.charts import charts, equations_of
from symharvest.algebra.signs.facts import is_algebraic, with_facts
from symharvest.algebra.solving.real_solutions import real_solutions
from symharvest.claims.meaning.cases import Case
from symharvest.claims.prover.checked_points import readers_at
from symharvest.claims.witness.point_reader import PointReader

MOST_UNKNOWNS = 3


def every_point(case: Case, *, thorough: bool) -> list[PointReader] | None:
    """None unless the list is proved to hold every point that meets the hypotheses."""
    subject, formula = case.reader.subject, case.given.possibly()
    names = {*subject.model.parameters, *subject.claim.free, *subject.model.variables} - case.reader.values.keys()
    if case.is_border or case.has_no_point or len(names) > len(equations_of(formula)):
        return None
    formula = with_facts(formula)
    found: list[PointReader] = []
    if not all(map(is_algebraic, formula.generators)):
        return None
    for chart in charts(formula):
        unknowns = [g for g in ordered({*names, *formula.generators}) if g not in chart.solved]
        if len(unknowns) > min(MOST_UNKNOWNS, len(chart.equations)):
            return None
        points, continua = real_solutions(chart.equations, unknowns, chart.formula)
        readers = [next(readers_at(case, chart.extend(point), thorough=thorough), None) for point in points]
        if continua or None in readers:
            return None
        found += filter(None, readers)
    return found
