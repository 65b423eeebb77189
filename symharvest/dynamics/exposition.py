"""A checked certificate as a written proof: the reason for each sign that its rule asked for."""

from dataclasses import replace

from symharvest.algebra.deciding.decision import NORMAL, decide
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, Formula, all_of
from symharvest.algebra.signs.inspection import simplify
from symharvest.algebra.solving.solver import as_smtlib
from symharvest.derivation.blocks import Step, step, text
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof
from symharvest.model.assumptions import fixed_values
from symharvest.reasoning.notation import Notation
from symharvest.reasoning.proving import Written, at_a_glance
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import NEVER, Sign, Statement, Unsupported, every, of_formula, some
from symharvest.reasoning.wording import Wording, said, stating


def _is_convention(part: Formula) -> bool:
    return part.size == 1 and len(getattr(part, "signs", ()) - {0}) == 1 if hasattr(part, "signs") else False


def _assuming(context: Context, formula: Formula, source: str) -> tuple[Context, Statement]:
    """With what a reader should be told of, which the signs of single symbols are not."""
    parts = formula.conjuncts
    context = context.assuming(of_formula(all_of(filter(_is_convention, parts))), "convention")
    told = of_formula(all_of(part for part in parts if not _is_convention(part)), context.states)
    return context.assuming(told, source), told  # type: ignore[arg-type]


def write_out(proof: Proof, written: Written, context: Context | None = None, covered: Formula = FALSE) -> None:
    """`context` has the user's names and hypotheses, and `covered` is the part of the assumptions that those give."""
    setting = proof.setting
    context = context or Context(Notation({}, fixed_values(setting.model)), ())
    marks = [g for value in (setting.equilibrium or {}).values() for g in value.degrees]
    context = replace(
        context, states=(*setting.model.variables, *(g for g in marks if g not in setting.model.parameters))
    )
    known = set(simplify(covered).conjuncts)
    context, _ = _assuming(
        context, all_of(p for p in simplify(setting.assumed).conjuncts if p not in known), "hypothesis"
    )
    wording = Wording(context.notation)
    for item in proof.items:
        if isinstance(item, Step):
            written.say(item)
            continue
        before = len(written.steps), len(written.obligations)
        formula = setting.assumed & (item.formula if isinstance(item, Needed) else item)
        try:
            if isinstance(item, Needed):
                _explain(item, setting, context, wording, written)
            elif decide(formula, NORMAL).method == "solver" and not _is_routine(context, item):
                raise Unsupported
        except Unsupported:
            del written.steps[before[0] :], written.obligations[before[1] :]
            if decide(formula, NORMAL).method == "solver":
                subject = (
                    "the sign that is needed next" if isinstance(item, Needed) else "a side condition of the theorem"
                )
                written.say(step("The solver z3 alone proves {}.", subject, basis="solver"))
                written.obligations.append(as_smtlib(with_facts(formula)))


def _is_routine(context: Context, empty: Formula) -> bool:
    """Such as a denominator that does not vanish: checked by identities, which would only clutter the proof."""
    return at_a_glance(_assuming(context, simplify(empty), "case")[0], NEVER, depth=2)


def _explain(needed: Needed, setting: Setting, context: Context, wording: Wording, written: Written) -> None:
    if simplify(setting.assumed & needed.where) is FALSE:
        return
    given = set(simplify(setting.assumed).conjuncts)
    where = all_of(part for part in simplify(needed.where).conjuncts if part not in given)
    context = context.in_notation(context.notation.extended({}))
    context, told = _assuming(context, where, "case")
    inner, notation = wording.in_a_case(context.notation), context.notation
    if needed.options and at_a_glance(context, NEVER):
        return
    for label, value in needed.named.items():
        notation.define(label, notation.shortened(value, setting.model.variables))
    if told != every([]):
        written.say(step("{} {}.", needed.opening or text("Consider the states with"), said(told)))
    for label in needed.named if needed.is_displayed else ():
        written.say(*stating(("Then",), [inner.displayed(label)]))
    written.prove(context, some(Sign(shown, signs) for shown, _, signs in needed.options), inner)
