"""A formula restated by thresholds. The cells propose the statement, and the solver proves it on the borders too."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from symharvest.algebra.cells.comparisons import (
    Condition,
    condition_of,
    cost,
    formula_of,
    preferred,
    with_part,
)
from symharvest.algebra.cells.decomposition import Decomposition
from symharvest.algebra.cells.describing import clauses, separating
from symharvest.algebra.cells.features import features_of
from symharvest.algebra.cells.projection import TooMany, easiest, projected
from symharvest.algebra.cells.slices import Sample
from symharvest.algebra.deciding.decision import NORMAL, implies
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.formula import TRUE, UNKNOWN, Atom, Formula, all_of
from symharvest.algebra.signs.inspection import Known

MOST_TERMS, MOST_VARIABLES = 70, 5  # at any level of the projection


def by_thresholds(formula: Formula, context: Formula) -> Condition | None:
    """The same condition wherever the context holds, if it can be stated in fewer comparisons."""
    size = sum(isinstance(leaf, Atom) for leaf in formula.leaves())
    related = all_of(part for part in context.conjuncts if {*part.generators} & {*formula.generators})
    variables = ordered({*formula.generators, *related.generators})
    if size < 3 or len(variables) > MOST_VARIABLES or not all(variable.is_Symbol for variable in variables):
        return None
    allowed = all_of(part for part in context.conjuncts if {*part.generators} <= {*variables})
    with suppress(TooMany):
        levels = projected(formula.polynomials, variables, allowed, easiest(variables, formula.polynomials), MOST_TERMS)
        names = [level.variable for level in levels]

        def holds(sample: Sample) -> bool:
            return formula.at(dict(zip(names, map(Algebraic.of, sample), strict=True))) is TRUE

        condition = _proposed(Decomposition(levels, allowed, holds))
        if condition and len({part for clause in condition for part in clause}) < size:
            return _exact(condition, formula, allowed)
    return None


def _proposed(cells: Decomposition) -> Condition | None:
    sets = cells.labelled(lambda stack: [cell and cell.label for cell in stack.above])
    if len(sets) < 2:
        return None
    features = list(features_of(cells))
    first = preferred(features, {*_parting(cells)})
    chosen = separating(list(sets.values()), first, (own for own in features if own not in first), cost)
    return condition_of(clauses(sets[True], sets[False], chosen, cost), chosen, cells.everything)


def _parting(cells: Decomposition) -> Iterator[Ratio]:
    """The polynomials of the last level across which the truth changes."""
    polynomials = cells.levels[-1].polynomials
    for stack in cells.stacks[-1]:
        for (index, _), (below, above) in zip(stack.roots, pairwise(stack.above), strict=True):
            yield from [polynomials[index]] if below and above and below.label != above.label else ()


def _exact(condition: Condition, formula: Formula, allowed: Formula) -> Condition | None:
    """With ≤ for < wherever that is right and needed."""
    known = Known(allowed)
    if UNKNOWN in formula_of(condition, known).leaves():
        return None
    for index, position in ((i, j) for i, clause in enumerate(condition) for j in range(len(clause))):
        wider = with_part(condition, index, position, condition[index][position].closed())
        clause = allowed & formula_of(wider[index : index + 1], known)
        if implies(clause, formula) and not implies(clause, formula_of(condition, known)):
            condition = wider
    stated = formula_of(condition, known)
    is_same = implies(allowed & formula, stated, NORMAL) and implies(allowed & stated, formula, NORMAL)
    return condition if is_same else None
