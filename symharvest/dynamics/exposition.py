"""A checked certificate as a written proof: the reason for each sign that its rule asked for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, QUICK, decide
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, TRUE, ZERO, Atom, Formula, Signs, all_of, zero
from symharvest.algebra.signs.inspection import simplify
from symharvest.algebra.solving.solver import as_smtlib
from symharvest.derivation.blocks import Label, Step, step, text
from symharvest.dynamics.checker.asymptotic.narrowings import Attractor, ByCases
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import Proof
from symharvest.model.assumptions import fixed_values
from symharvest.reasoning.lemmas import Source
from symharvest.reasoning.notation import Notation
from symharvest.reasoning.proving import Written, at_a_glance, in_names, with_states_solved
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import ALWAYS, NEVER, Sign, Statement, Unsupported, every, of_formula, some
from symharvest.reasoning.wording import Wording, said, stating

SHORTEST_UNSOLVED = 14  # terms of the coordinates of a point, beyond which its equations serve better


def _is_convention(part: Formula) -> bool:
    return isinstance(part, Atom) and part.size == 1 and len(part.signs - ZERO) == 1


def _is_equation_of(part: Formula, states: Collection[sp.Expr]) -> bool:
    return isinstance(part, Atom) and part.signs == ZERO and any(g in states for g in part.generators)


def _is_by_solver(formula: Formula) -> bool:
    return decide(formula, NORMAL).method == "solver"


def _assuming(context: Context, formula: Formula, source: Source) -> tuple[Context, Statement]:
    """With what a reader should be told of, which the signs of single symbols are not."""
    parts = formula.conjuncts
    context = context.assuming(of_formula(all_of(filter(_is_convention, parts))), "convention")
    told = in_names(all_of(part for part in parts if not _is_convention(part)), context)
    return context.assuming(told, source), told


def _stated(shown: sp.Expr, value: Ratio, signs: Signs, context: Context) -> Statement:
    """An equation between states reads better with two sides."""
    is_plain = signs == ZERO and not shown.has(Label) and len(value.numerator.irreducibles()) == 1
    return in_names(zero(value.numerator), context) if is_plain else Sign(shown, signs)


def write_out(proof: Proof, written: Written, context: Context | None = None, covered: Formula = TRUE) -> None:
    """`context` has the user's names and hypotheses, and `covered` is the part of the assumptions that those give."""
    setting, model = proof.setting, proof.setting.model
    context = context or Context(Notation({}, fixed_values(model)), ())
    marks = [g for value in (setting.equilibrium or {}).values() for g in value.degrees if g.is_Symbol]
    context = replace(context, states=(*model.variables, *(g for g in marks if g not in model.parameters)))
    known = set(simplify(covered).conjuncts)
    assumed = all_of(part for part in simplify(setting.assumed).conjuncts if part not in known)
    of_marks = all_of(part for part in assumed.conjuncts if _is_equation_of(part, context.states))
    context, told = _assuming(context, of_marks, "equation")
    if told != ALWAYS:
        point = sp.Tuple(*(tidy(value) for value in (setting.equilibrium or {}).values()))
        written.say(step("Write {} for the equilibrium, so that {}.", point, said(told)))
    rest = all_of(part for part in assumed.conjuncts if part not in of_marks.conjuncts)
    exposition = _Exposition(setting, _assuming(context, rest, "hypothesis")[0], written)
    for item in proof.items:
        if isinstance(item, Step):
            written.say(item)
        elif not isinstance(item, Needed):
            exposition.side_condition(item)
        elif isinstance(proof.certificate, Attractor | ByCases):
            exposition.account_for(_without_idle_bounds(item, setting))
        elif not item.is_implied:
            exposition.account_for(item)


def _without_idle_bounds(needed: Needed, setting: Setting) -> Needed:
    """All that is known of the attractor comes with each sign, which seldom needs it all."""
    switches = {p for piece in setting.model.pieces for p in piece.switches}
    for part in sorted(needed.where.conjuncts, key=lambda own: -own.size):
        if isinstance(part, Atom) and part.signs != ZERO and part.size > 1 and not switches & {*part.factors}:
            wider = replace(needed, where=all_of(own for own in needed.where.conjuncts if own != part))
            needed = wider if is_empty(setting.assumed & wider.formula, QUICK) else needed
    return needed


class _Exposition:
    def __init__(self, setting: Setting, context: Context, written: Written) -> None:
        self.setting, self.context, self.written = setting, context, written
        self.wording = Wording(context.notation)
        self._place: tuple[Formula, Context, Wording] | None = None  # of the last sign, which the next may share

    def account_for(self, needed: Needed) -> None:
        written = self.written
        before = len(written.steps), len(written.obligations)
        with suppress(Unsupported, ZeroDivisionError):
            self._explain(needed)
            return
        del written.steps[before[0] :], written.obligations[before[1] :]
        self._place = None
        if _is_by_solver(formula := self.setting.assumed & needed.formula):
            self._cite_solver("the sign that is needed next", formula)
        else:
            written.say(
                step("The sign that is needed next is checked exactly, with no proof that is short enough to print.")
            )

    def side_condition(self, failure: Formula) -> None:
        """Such as a denominator that does not vanish. It is not printed if it is checked by identities."""
        if not _is_by_solver(formula := self.setting.assumed & failure):
            return
        with suppress(Unsupported, ZeroDivisionError):
            if at_a_glance(_assuming(self.context, simplify(failure), "case")[0], NEVER, depth=2):
                return
        self._place = None
        self._cite_solver("a side condition of the theorem", formula)

    def _cite_solver(self, subject: str, formula: Formula) -> None:
        self.written.say(step("The solver z3 alone proves {}.", subject, basis="solver"))
        self.written.obligations.append(as_smtlib(with_facts(formula)))

    def _explain(self, needed: Needed) -> None:
        if simplify(self.setting.assumed & needed.case & needed.where) is FALSE:
            return
        if self._place is None or self._place[0] != needed.case & needed.where or self._has_other_values(needed):
            if (place := self._entered(needed)) is None:
                return
            self._place = needed.case & needed.where, *place
        _, context, wording = self._place
        notation = context.notation
        # An option is passed over if its quantity vanishes here, which that option rules out.
        idle = [o for o in needed.options if 0 not in o[2] and self._value(o[1], notation).is_zero]
        options = [option for option in needed.options if option not in idle] or needed.options
        used = (label for label in needed.named if any(shown.has(label) for shown, _, _ in options))
        fresh = [label for label in used if label not in notation.definitions]
        for label in fresh:
            notation.define(label, self._value(needed.named[label], notation))
        self.written.say(*stating(("Then",), list(map(wording.displayed, fresh))) if fresh else ())
        self.written.prove(context, some(_stated(*option, context) for option in options), wording)

    def _has_other_values(self, needed: Needed) -> bool:
        assert self._place is not None
        notation = self._place[1].notation
        defined = ((label, value) for label, value in needed.named.items() if label in notation.definitions)
        return any(notation.meaning(label) != self._value(value, notation) for label, value in defined)

    def _value(self, value: Ratio, notation: Notation) -> Ratio:
        states = self.setting.model.variables
        return notation.shortened(notation.normal(restrict(value, notation.fixed)), states)

    def _entered(self, needed: Needed) -> tuple[Context, Wording] | None:
        """The place of a sign, with the coordinates that it fixes put in. None if it is evidently empty."""
        given, states = set(simplify(self.setting.assumed).conjuncts), self.setting.model.variables
        where = simplify(needed.where)
        absent = {v: Ratio.number(0) for v in states if zero(Ratio.generator(v)) in where.conjuncts}
        where = all_of(part for part in simplify(restrict_formula(where, absent)).conjuncts if part not in given)
        notation = Notation(self.context.notation.definitions, {**self.context.notation.fixed, **absent})
        case = simplify(restrict_formula(needed.case, absent))
        case = all_of(part for part in case.conjuncts if part not in given)
        context, told = _assuming(_assuming(self.context.in_notation(notation), case, "case")[0], where, "case")
        if at_a_glance(context, NEVER) and (needed.options or where is FALSE):
            return None
        wording = self.wording.in_a_case(notation)
        if (conditions := every([*(Sign(v, ZERO) for v in absent), told])) != ALWAYS:
            self.written.say(step("{} {}.", needed.opening or text("Consider the states with"), said(conditions)))
        if needed.options:
            return with_states_solved(context, wording, self.written, SHORTEST_UNSOLVED)
        return context, wording
