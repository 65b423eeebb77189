"""What holds or fails at single points: a witness, an example, or each point of a finite case."""

import math

import sympy as sp

from symharvest.algebra.exact.evaluation import Undefined, as_expression, as_float, evaluate
from symharvest.algebra.exact.numbers import LARGEST_SYMBOLIC_DEGREE, Algebraic
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.reader import needs_derivatives
from symharvest.claims.phrasing import census
from symharvest.claims.prover.deciding_values import deciding_steps
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import HARVEST_WORDS, Predicate, Quantity, det, is_global, l1, trace
from symharvest.derivation.blocks import Equation, Rate, Step, Text, equations, listed, step, text
from symharvest.derivation.plain import for_reading
from symharvest.local import labels
from symharvest.model.relations import Approx, Arrow, Guarded, conjuncts

LONGEST_POLYNOMIAL = 240  # characters


def enumeration_steps(points: list[PointReader]) -> list[Step]:
    opening = "Exact root isolation shows that the hypotheses hold at {} only."
    steps = [step(opening, "one point" if len(points) == 1 else f"{len(points)} points")]
    for reader in points:
        subject = reader.subject
        idle = (*subject.claim.set, *(() if subject.claim.speaks_of_states else subject.model.variables))
        free = {name: value for name, value in reader.witness().items() if name not in idle}
        if len(points) == 1 and (not free or subject.claim.point):
            steps = []
        steps += [step("Take {}.", listed(equations(free)))] if free else []
        steps += [*exact_values(reader), *linearisation_at(reader), *deciding_steps(reader)]
        facts = [f for f in conclusion_values(reader) if not (isinstance(f[0], Equation) and f[0].left in free)]
        otherwise = "Each rate vanishes there." if subject.claim.point else "This meets the claim."
        otherwise = "The fields of the two sides balance there." if reader.seam else otherwise
        steps += [step("Then {}, which meets the claim.", listed(facts)) if facts else step(otherwise)]
        steps += reader.evidence
    return steps


def exact_values(reader: PointReader) -> list[Step]:
    """What the decimals of a point stand for. The states are left out if a parameter is among them."""
    rounded = {
        name: reader.point[name]
        for name, value in reader.witness().items()
        if isinstance(reader.point[name], Algebraic) and for_reading(value).has(sp.Float)
    }
    chosen = [name for name in rounded if name not in reader.subject.model.variables] or list(rounded)
    if not chosen:
        return []
    if (degree := max(rounded[name].field.degree for name in chosen)) <= LARGEST_SYMBOLIC_DEGREE:
        polynomials = [sp.Poly(rounded[name].minimal_polynomial()[0][::-1], name).as_expr() for name in chosen]
        if all(len(str(polynomial)) <= LONGEST_POLYNOMIAL for polynomial in polynomials):
            opening = "Here {} stand{} for the nearest root of"
            shown = [Equation(polynomial, sp.S.Zero) for polynomial in polynomials]
            return [step(opening, listed(chosen), "s" * (len(chosen) == 1), show=shown)]
    sentence = "The decimals stand for algebraic numbers of degree at most {}, whose polynomials are too long to print."
    return [step(sentence, degree)]


def linearisation_at(reader: PointReader) -> list[Step]:
    """The Jacobian, if the claim turns on it."""
    claim = reader.subject.claim
    if not needs_derivatives(*claim.hypotheses, claim.conclusion) or reader.smooth is not TRUE:
        return []
    if reader.seam:
        rates = listed(as_expression(evaluate(own, reader.point)) for own in reader.seam.crossings)
        sentence = "The fields of the two sides cross the switching surface at the rates {}, and they balance."
        return [step(sentence, rates)]
    try:
        matrix = sp.ImmutableMatrix([list(map(as_expression, row)) for row in reader.jet.jacobian])
    except Undefined:
        return []
    return [step("The Jacobian at this point is", show=[Equation(labels.JACOBIAN, matrix)])]


def local_parts(claim: Claim) -> list[sp.Basic]:
    """The conjuncts of the conclusion, as they are written, that hold no global word."""
    return [part for part in conjuncts(claim.then) if not is_global(claim.expand(part))]


def conclusion_values(reader: PointReader) -> list[Text]:
    return list(dict.fromkeys(fact for part in local_parts(reader.subject.claim) for fact in values_at(reader, part)))


def failure(reader: PointReader) -> Text:
    """What goes wrong at a counterexample."""
    claim = reader.subject.claim
    if claim.point and reader.is_equilibrium() is FALSE:
        rates = (
            Equation(Rate(v), as_expression(evaluate(rate, reader.point)))
            for v, rate in reader.subject.model.equations.items()
        )
        is_on_jump = any(seam.surface.at(reader.point) is TRUE for seam in reader.subject.seams)
        further = ", and the field of the other side does not balance that" * is_on_jump
        return text("The point is not an equilibrium at the witness: {}{}.", listed(rates), further)
    failing = next((part for part in local_parts(claim) if reader.read(claim.expand(part)) is FALSE), None)
    if failing is None:
        evidence = [item for item in reader.evidence if not item.displays and item.basis != "solver"]
        return (
            text("It fails at the witness. {}", evidence[-1].sentence) if evidence else text("It fails at the witness.")
        )
    facts = values_at(reader, failing)
    return text("The conclusion fails at the witness{}.", text(", where {}", listed(facts)) if facts else "")


def values_at(reader: PointReader, part: sp.Basic) -> list[Text]:
    """The sides of the relations in a part of the claim as it is written, and the quantities behind its predicates."""
    if isinstance(part, Guarded | Arrow | sp.Not | sp.And | sp.Or):
        inner = part.args[:1] if isinstance(part, Guarded) else part.args
        return list(dict.fromkeys(fact for own in inner for fact in values_at(reader, own)))
    expand = reader.subject.claim.expand
    if isinstance(part, Approx):
        value = reader.value_of(expand(part.args[0]))
        return [] if value is None or not value.is_finite else [_to_more_digits(part, value)]
    if part.is_Relational:
        sides = zip(("the left side", "the right side"), part.args, strict=True)
        found = [(name, side, reader.value_of(expand(side))) for name, side in sides if not side.is_Rational]
        return [_has_value(name, side, value) for name, side, value in found if value is not None]
    if not isinstance(part, Predicate) or is_global(part) or part.word in HARVEST_WORDS:
        return []
    if reader.seam:
        return _sliding_facts(reader)
    size = len(reader.subject.model.variables)
    quantities = [trace, det][:size] + [l1] * (part.word in ("supercritical", "subcritical"))
    quantities += [trace**2 - 4 * det] * (size == 2 and part.word in ("node", "focus"))
    values = {quantity: reader.value_of(quantity) for quantity in quantities}
    facts: list[Text] = [(Equation(quantity, value),) for quantity, value in values.items() if value is not None]
    if size > 2 and facts:  # the trace and the determinant do not tell the type
        coefficients = sp.Tuple(*map(as_expression, reader.spectrum.c))
        facts.append(text("the characteristic polynomial has the coefficients {}", coefficients))
    return facts


def _sliding_facts(reader: PointReader) -> list[Text]:
    assert reader.seam is not None
    plus, minus = (evaluate(own, reader.point) for own in reader.seam.crossings)
    attracts = reader.seam.attracting.at(reader.point) is TRUE
    facts = [text("the switching surface {}", "attracts" if attracts else "repels")]
    if len(reader.state) == 2:
        facts.append(text("the sliding flow has the slope {}", as_expression(reader.spectrum.trace - plus + minus)))
    elif len(reader.state) > 2:
        verdict = "stable" if reader.spectrum.stable is TRUE else "not stable by linearisation"
        facts += [text("the sliding flow is {}", verdict)] * attracts
    return facts


def _has_value(name: str, side: sp.Expr, value: sp.Expr) -> Text:
    if counted := census(sp.Eq(side, value, evaluate=False)):
        return (counted,)
    is_short = isinstance(side, Quantity) or sp.count_ops(side) <= 3
    return (Equation(side, value),) if is_short and side != value else text("{} is {}", name, value)


def _to_more_digits(stated: Approx, value: sp.Expr) -> Text:
    """The true value, to two more places than the claim gives."""
    places = max(0, round(-math.log10(2 * stated.args[2]))) + 2
    side = stated.args[0] if isinstance(stated.args[0], Quantity) or sp.count_ops(stated.args[0]) <= 6 else "the value"
    number = as_float(value)
    return text("{} is {}", side, f"{number:.{places}f}" if abs(number) >= 10 ** (1 - places) else f"{number:.3g}")
