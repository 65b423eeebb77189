"""What is true instead: the right formula for a wrong identity, or a simple added hypothesis. Each one is proved."""

import math
from collections.abc import Iterator
from itertools import islice

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.evaluation import Undefined, as_float, evaluate, sign
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import charts
from symharvest.algebra.signs.conversion import restrict_formula
from symharvest.algebra.signs.formula import FALSE, NONZERO, atom_of
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.prover.checked_points import random_readers, sources
from symharvest.claims.prover.for_all import Prover
from symharvest.claims.verdict import Repair
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import approx, is_global, stable, subcritical, supercritical, unstable, words_in
from symharvest.derivation.blocks import listed, text
from symharvest.model.relations import Approx, Guarded, conjuncts

MOST_TRIES, LONGEST_HYPOTHESIS, LONGEST_FORMULA = 6, 10, 80
_OPPOSITES = {stable: unstable, unstable: stable, supercritical: subcritical, subcritical: supercritical}


def repairs(prover: Prover) -> Iterator[Repair]:
    """For a claim whose prover found a point at which it fails or is undefined."""
    claim, failing = prover.claim, prover.counterexample
    if failing is None:
        return
    parts = conjuncts(claim.then)
    changed = {part: right for part in parts if (right := _corrected(prover, failing, part)) is not None}
    if changed and Prover(fixed := claim.replace(then=[changed.get(part, part) for part in parts])).proves():
        yield Repair(text("with the conclusion {}", listed(changed.values())), fixed)
        return
    for hypothesis in islice(_hypotheses(prover, failing), MOST_TRIES):
        if Prover(narrower := claim.replace(given=[*claim.given, hypothesis])).proves():
            yield Repair(text("with the added hypothesis {}", hypothesis), narrower)
            return


def _corrected(prover: Prover, failing: PointReader, part: sp.Basic) -> sp.Basic | None:
    claim = prover.claim
    if is_global(part) or failing.read(claim.expand(part)) is not FALSE:
        return None
    part = part.args[0] if isinstance(part, Guarded) else part
    if isinstance(part, Approx):
        value = failing.value_of(claim.expand(part.args[0]))
        decimals = max(0, round(-math.log10(2 * part.args[2])))
        return None if value is None or not value.is_finite else approx(part.args[0], f"{as_float(value):.{decimals}f}")
    if not isinstance(part, sp.Eq):
        return _OPPOSITES.get(part)
    subject = max(part.args, key=lambda side: (bool(words_in(side)), side in claim.model.variables))
    if (formula := _formula(prover, claim.expand(subject)) or failing.value_of(claim.expand(subject))) is None:
        return None
    return sp.Eq(subject, formula, evaluate=False) if formula != subject and not formula.has(sp.Float, sp.oo) else None


def _formula(prover: Prover, expression: sp.Expr) -> sp.Expr | None:
    """The expression in the first case, with the states eliminated as far as they enter linearly."""
    case, unknown = prover.cases[0], sp.Symbol("the value")
    formula = (case.given & case.reader.read(sp.Eq(expression, unknown, evaluate=False))).possibly()
    states = prover.subject.model.variables
    kept = [g for g in formula.generators if g != unknown and (g not in states or case.reader.piece.applications)]
    value = next(
        (chart.solved[unknown] for chart in charts(formula, [[unknown]], kept) if unknown in chart.solved), None
    )
    return None if value is None or len(value) > LONGEST_FORMULA else readable.tidy(value)


def _hypotheses(prover: Prover, failing: PointReader) -> Iterator[sp.Basic]:
    """Signs of the factors involved, short ones first, that exclude every failing point at hand."""
    samples = random_readers(sources(prover.cases), 16)
    bad = [failing.point, *(reader.point for reader in samples if reader.conclusion() is FALSE)]
    stated = [] if prover.claim.at else [case.conclusion.surely() for case in prover.cases]
    for factor in sorted(set(_factors(prover)), key=lambda factor: factor.key):
        try:
            seen = {sign(evaluate(factor, point)) for point in bad}
        except Undefined:
            continue
        for signs in (NONZERO, frozenset({1}), frozenset({-1})):
            if not signs & seen and len(factor) <= LONGEST_HYPOTHESIS and atom_of([factor], signs) not in stated:
                yield readable.condition(atom_of([factor], signs), prover.subject.model.variables)
                break


def _factors(prover: Prover) -> Iterator[Ratio]:
    """Those of the claim's formulas once the states are eliminated, of their coefficients, and of the switches."""
    model, known = prover.subject.model, Known(simplify(prover.subject.allowed))
    names = {*model.parameters, *prover.claim.free, *(() if prover.claim.at else model.variables)}
    for case in prover.cases:
        yield from case.reader.piece.switches
        place = case.place.possibly()
        for chart in charts(place, keep=[g for g in place.generators if g not in model.variables]):
            for polynomial in restrict_formula(case.given & case.conclusion, chart.solved).polynomials:
                leads = (
                    [polynomial.coefficients(g)[-1] for g in polynomial.degrees]
                    if len(polynomial) <= LONGEST_FORMULA
                    else []
                )
                for factor in [polynomial, *(f for lead in leads for f in lead.irreducibles())]:
                    if factor.symbols <= names and len(known.of_factor(factor)) > 1:
                        yield factor
