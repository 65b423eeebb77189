"""The steps that explain a proof of a case, and what fails at a witness."""

from contextlib import suppress

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.evaluation import as_expression, evaluate
from symharvest.algebra.signs.charts import charts, equations_of
from symharvest.algebra.signs.conversion import restrict
from symharvest.algebra.signs.formula import FALSE, TRUE
from symharvest.algebra.signs.inspection import simplify
from symharvest.claims.meaning.cases import Case
from symharvest.claims.meaning.reader import needs_derivatives
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import Predicate, Quantity, det, is_global, l1, trace, words_in
from symharvest.derivation.blocks import Equation, Rate, Step, Text, equations, listed, step, text
from symharvest.local import labels
from symharvest.model.relations import Approx, Guarded, conjuncts

LONGEST_SHOWN = 40  # terms


def case_steps(case: Case, method: str) -> list[Step]:
    reader, claim = case.reader, case.reader.subject.claim
    if case.is_border:
        return [step("On the switching line, the claim holds for the Jacobian of each side.", basis="solver")]
    if all(part in case.certified for part in conjuncts(claim.conclusion)) and not claim.point:
        return []
    steps = _setting_steps(case) if claim.at else []
    if method == "inspection":
        return [*steps, step("The claim follows by substitution and the signs of the factors.", basis="inspection")]
    is_partial = reader.piece.region is not TRUE and reader.subject.uses_field
    scope = text("where {}, ", reader.piece.description) if is_partial and not steps else ""
    return [
        *steps,
        step(
            "The solver z3 proves that {}no real values meet the hypotheses and violate the claim.",
            scope,
            basis="solver",
        ),
    ]


def enumeration_steps(points: list[PointReader]) -> list[Step]:
    steps = []
    for reader in points:
        free = {name: value for name, value in reader.witness().items() if name not in reader.subject.claim.set}
        facts = [
            fact for fact in conclusion_values(reader) if not (isinstance(fact[0], Equation) and fact[0].left in free)
        ]
        steps.append(
            step(
                "The claim holds at {}{}.",
                listed(equations(free), ", "),
                text(", where {}", listed(facts)) if facts else "",
            )
        )
        steps += reader.evidence
    return [*steps, step("Exact root isolation shows that the hypotheses hold nowhere else.")] if steps else []


def method(steps: list[Step], is_certified: bool) -> str:
    bases = {item.basis for item in steps}
    if is_certified:
        return "a checked certificate"
    return (
        "elimination and the solver z3"
        if "solver" in bases
        else "substitution and the signs of the factors"
        if "inspection" in bases
        else "exact evaluation"
    )


def conclusion_values(reader: PointReader) -> list[Text]:
    parts = (part for part in conjuncts(reader.subject.claim.conclusion) if not is_global(part))
    return list(dict.fromkeys(fact for part in parts for fact in values_at(reader, part)))


def _setting_steps(case: Case) -> list[Step]:
    """The equilibrium of the case, and the quantities there that the claim turns on."""
    reader, claim = case.reader, case.reader.subject.claim
    variables, place = reader.piece.variables, simplify(case.place.possibly())
    solved = {name: value for name, value in reader.solved.items() if name not in claim.set}
    left = equations_of(place)
    closed = charts(place, keep=[g for g in place.generators if g not in variables or reader.piece.applications])
    extra = (
        closed[0].solved
        if len(closed) == 1 and not closed[0].equations and sum(map(len, closed[0].solved.values())) <= LONGEST_SHOWN
        else {}
    )
    shown: list[Equation] = (
        [] if claim.point else equations({n: readable.tidy(restrict(v, extra)) for n, v in {**solved, **extra}.items()})
    )
    shown += [] if extra else [Equation(readable.tidy(equation), sp.S.Zero) for equation in left]
    region = text(" with {}", reader.piece.description) if reader.piece.region is not TRUE else ""
    steps = [step("Take an equilibrium{}, where", region, show=shown)] if shown else []
    if needs_derivatives(claim.conclusion) and len(variables) == 2:
        with suppress(ZeroDivisionError):
            named = {labels.TRACE: reader.spectrum.trace, labels.DET: reader.spectrum.det}
            if any(used.word in ("supercritical", "subcritical", "l1", "sigma") for used in words_in(claim.conclusion)):
                named[labels.COEFFICIENTS["re_c1"]] = reader.hopf_point.first
            values = {label: restrict(value, extra) for label, value in named.items()}
            short = {label: readable.tidy(value) for label, value in values.items() if len(value) <= LONGEST_SHOWN}
            steps += [step("At that point,", show=equations(short))] if short else []
    return steps


def failure(reader: PointReader) -> Text:
    """What goes wrong at a counterexample."""
    claim = reader.subject.claim
    if claim.point and reader.is_equilibrium() is FALSE:
        rates = (
            Equation(Rate(v), as_expression(evaluate(rate, reader.point)))
            for v, rate in reader.subject.model.equations.items()
        )
        return text("The point is not an equilibrium at the witness: {}.", listed(rates))
    failing = [part for part in conjuncts(claim.conclusion) if not is_global(part) and reader.read(part) is FALSE]
    if not failing:
        evidence = [item for item in reader.evidence if not item.displays and item.basis != "solver"]
        return text("It fails at the witness.{}", (" ", *evidence[-1].sentence) if evidence else ())
    facts = values_at(reader, failing[0])
    return text("The conclusion fails at the witness{}.", text(", where {}", listed(facts)) if facts else "")


def values_at(reader: PointReader, part: sp.Basic) -> list[Text]:
    """The two sides of a relation, or the quantities behind a predicate."""
    part = part.args[0] if isinstance(part, Guarded) else part
    if part.is_Relational or isinstance(part, Approx):
        sides = zip(("the left side", "the right side"), part.args, strict=False)
        found = [(name, side, reader.value_of(side)) for name, side in sides if not side.is_number]
        return [
            (Equation(side, value),) if side.is_Symbol or isinstance(side, Quantity) else text("{} is {}", name, value)
            for name, side, value in found
            if value is not None
        ]
    used = words_in(part)
    quantities = [trace, det] if any(isinstance(word, Predicate) for word in used) else []
    quantities += [l1] * any(word.word in ("supercritical", "subcritical") for word in used)
    values = {q: reader.value_of(q) for q in [*quantities, *(word for word in used if isinstance(word, Quantity))]}
    return [(Equation(quantity, value),) for quantity, value in values.items() if value is not None]
