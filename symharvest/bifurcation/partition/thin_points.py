"""What the cells leave open: the points of a case that lie on the zeros of some polynomial.

Where no event happens, the counts are those of the cells nearby. So it is enough to rule out each event.
"""

from collections.abc import Callable, Sequence

from symharvest.algebra.cells.comparisons import AtRoot, Comparison, Condition, Threshold, formula_of, with_part
from symharvest.algebra.deciding.decision import QUICK, decide, is_impossible
from symharvest.algebra.exact.evaluation import Point
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, NONZERO, TRUE, UNKNOWN, Formula, negative, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.bifurcation.partition.branches import Event


def _meeting(clause: tuple[Comparison, ...], event: Event, allowed: Formula) -> Formula:
    """A set that holds every point of the clause at which the event happens."""
    parts = [part for part in clause if not isinstance(part.subject, AtRoot)]
    place = allowed & formula_of((tuple(parts),), Known(allowed)).possibly() & event.place
    for quantity in (part.subject for part in clause if isinstance(part.subject, AtRoot) and 0 not in part.signs):
        root, roots = quantity.root, event.branch.polynomials if event.branch else []
        if quantity.polynomial == event.value and roots == [(root.variable, root.polynomial)]:
            # The value is not zero at this root, so the event is at the other.
            place &= negative(root.polynomial.partial(root.variable) * root.surd[0])
    return place


def avoids(condition: Condition, event: Event, allowed: Formula) -> bool:
    """True only with a proof. It does not need the event's borders, which may be far too long."""
    return all(is_impossible(_meeting(clause, event, allowed)) for clause in condition)


def is_exact(condition: Condition) -> bool:
    """Whether each of its thresholds has a formula, and so is continuous."""
    return all(part.formula is not UNKNOWN for clause in condition for part in clause)


def exceptions(
    condition: Condition, events: Sequence[Event], allowed: Formula, differs: Callable[[Point], bool]
) -> tuple[Condition, list[Ratio]]:
    """The condition without the borders on which the counts are seen to `differ`, and the borders left in doubt."""
    known, doubtful = Known(allowed), dict[Ratio, None]()
    for event in events:
        for border in (border for border in event.borders if border not in doubtful):
            for clause in (clause for clause in condition if not any(_keeps_off(part, border) for part in clause)):
                inside = formula_of((clause,), known)
                if simplify(allowed & inside.possibly() & zero(border)) is FALSE:
                    continue
                found = decide(_meeting(clause, event, allowed), QUICK)
                if found.satisfiable is None:
                    found = decide(allowed & inside.possibly() & zero(border), QUICK)
                point = {**dict.fromkeys([*inside.generators, *border.degrees], Algebraic.of(1)), **found.point}
                if found.satisfiable and (inside & zero(border)).at(point) is TRUE and differs(point):
                    off = (*clause, Comparison(border, NONZERO))
                    condition = tuple(off if own == clause else own for own in condition)
                elif found.satisfiable is not False:
                    doubtful[border] = None
                    break
    for part in (part for clause in condition for part in clause if part.formula is UNKNOWN):
        assert isinstance(part.subject, Threshold)  # its root may jump where roots meet, or pass zero or infinity
        polynomial, variable = part.polynomial, part.subject.variable
        jumps = polynomial.resultant(polynomial.partial(variable), variable) * part.subject.coefficients[0]
        doubtful |= dict.fromkeys(factor for factor in jumps.irreducibles() if 0 in known.of_factor(factor))
    return condition, list(doubtful)


def _keeps_off(part: Comparison, border: Ratio) -> bool:
    has_one_root = not isinstance(part.subject, Threshold) or len(part.subject.coefficients) == 2
    return has_one_root and part.polynomial == border and 0 not in part.signs


def without_seams(condition: Condition, events: Sequence[Event], allowed: Formula) -> Condition:
    """With m ≤ 1 for m < 1, where the other clauses take over beyond that and no event happens in between."""
    borders = [border for event in events for border in event.borders]
    for index, position in ((i, j) for i, own in enumerate(condition) for j in range(len(own)) if len(condition) > 1):
        clause, polynomial = condition[index], condition[index][position].polynomial
        # The zeros of such a polynomial are limits of points on either side.
        is_regular = any(polynomial.partial(variable).is_constant for variable in polynomial.degrees)
        if is_regular and polynomial not in borders and all(len(part.signs) == 1 for part in clause):
            wider = with_part(condition, index, position, clause[position].closed())
            has_seam = not is_impossible(
                allowed & formula_of(wider[index : index + 1], Known(allowed)).possibly() & zero(polynomial)
            )
            if has_seam and all(avoids(wider[index : index + 1], event, allowed) for event in events):
                condition = wider
    return condition
