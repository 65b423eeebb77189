"""The written proof of what a claim says about single states: by piece, then by which factor of each rate is zero."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict
from symharvest.algebra.signs.formula import NONZERO, POSITIVE, ZERO
from symharvest.claims.meaning.reader import needs_derivatives, needs_normal_form
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import is_global, words_in
from symharvest.claims.writing.counts import CountProof
from symharvest.claims.writing.local_words import LocalWords
from symharvest.claims.writing.premises import conventions, needs, numbers, relations_of
from symharvest.derivation.blocks import Equation, Text, step, text
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.pieces import Piece
from symharvest.model.relations import conjuncts
from symharvest.reasoning.notation import Notation, plainly
from symharvest.reasoning.proving import Written, at_a_glance, with_equations_solved
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import (
    ALWAYS,
    NEVER,
    Sign,
    Statement,
    every,
    of_condition,
    of_formula,
    signs_in,
    some,
)
from symharvest.reasoning.wording import Wording, said, stating


def _has_count(condition: sp.Basic) -> bool:
    return any(used.word == "count" for used in words_in(condition))


class LocalProof:
    """That the hypotheses give the conclusions. With none, that the hypotheses cannot hold."""

    def __init__(
        self, subject: Subject, hypotheses: Sequence[sp.Basic], conclusions: Sequence[sp.Basic] | None
    ) -> None:
        self.subject, self.claim, self.written = subject, subject.claim, Written()
        self.conclusions = conclusions
        parts = [part for condition in hypotheses for part in conjuncts(condition)]
        self.hypotheses = [part for part in parts if not is_global(part) and not _has_count(part)]
        self.is_smooth = needs_derivatives(*self.hypotheses, *(conclusions or ()))
        self._cases = 0

    def write(self) -> Written:
        claim, model, context = self.claim, self.subject.model, conventions(self.subject)
        self.written.say(*numbers(self.subject, context))
        if counts := [part for part in self.conclusions or () if _has_count(part)]:
            in_parameters = [h for h in self.hypotheses if not claim.expand(h).has(*model.variables)]
            CountProof(self.subject, *self._given(context, in_parameters), self.written).write(sp.And(*counts))
            self.conclusions = [part for part in self.conclusions or () if part not in counts]
            if not self.conclusions and not claim.point:
                return self.written
        if isinstance(claim.at, tuple):
            context = self._at_the_point(context, claim.at)
        elif claim.speaks_of_states:
            domain = selected_states(model, "interior") if claim.at == "interior" else state_domain(model)
            context = context.assuming(of_formula(domain), "convention")
        context, wording = self._given(context, self.hypotheses)
        if self.conclusions is not None:
            sides = [side for part in self.conclusions for side in relations_of([part])]
            context = self._aside(context, needs(self.subject, [*(claim.at if claim.point else ()), *sides]), wording)
        if self.subject.uses_field:
            self._by_pieces(context, wording)
        else:
            self._finish(context, wording, self.subject.pieces[0], [])
        return self.written

    def _given(self, context: Context, hypotheses: Sequence[sp.Basic]) -> tuple[Context, Wording]:
        needed = needs(self.subject, relations_of(hypotheses))
        context = context.assuming(every(needed), "defined")
        context = context.assuming(every(of_condition(h) for h in hypotheses if not words_in(h)), "hypothesis")
        wording = Wording(context.notation)
        return self._aside(context, [need for need in needed if need.signs != NONZERO], wording), wording

    def _at_the_point(self, context: Context, point: tuple[sp.Expr, ...]) -> Context:
        """A coordinate that is a number or a name takes the state's place. Any other is what the state stands for."""
        notation, pairs = context.notation, list(zip(self.subject.model.variables, point, strict=True))
        fixed = {**notation.fixed, **{v: notation.ratio(value) for v, value in pairs if value.is_Atom}}
        named = {v: value for v, value in pairs if not value.is_Atom}
        context = replace(context, notation=Notation({**notation.definitions, **named}, fixed))
        divisors = [need for need in needs(self.subject, point) if isinstance(need, Sign) and need.signs == NONZERO]
        return context.assuming(every(divisors), "defined")

    def _aside(self, context: Context, goals: Sequence[Statement], wording: Wording) -> Context:
        for goal in goals:
            if isinstance(goal, Sign) and goal.signs == POSITIVE | ZERO:  # a root that is not zero serves better
                goal = strict if at_a_glance(context, strict := replace(goal, signs=POSITIVE), depth=2) else goal
            if goal != ALWAYS and goal not in (fact.statement for fact in context.facts):
                self.written.prove(context, goal, wording, is_aside=True)
                context = context.assuming(goal, "defined")
        return context

    def _case(self, opening: Text) -> None:
        self._cases += 1
        self.written.say(step("Case {}: {}.", self._cases, opening))

    def _by_pieces(self, context: Context, wording: Wording) -> None:
        pieces, states = self.subject.pieces, self.subject.model.variables
        if len(pieces) == 1:
            self._in_a_piece(context, wording, pieces[0])
            return
        # A hypothesis about the Jacobian keeps the state off the switching lines. Otherwise each side answers for them.
        is_off_lines = needs_derivatives(*self.hypotheses)
        for piece in pieces:
            inside = of_formula(piece.interior if self.is_smooth else piece.region, states)
            if at_a_glance(context, inside, depth=2):
                self.written.prove(context, inside, wording, is_aside=True)
                self.written.say(step("The state lies in the piece where {}.", said(inside)))
                self._in_a_piece(context.assuming(inside, "case"), wording, piece)
                return
        for piece in pieces:
            region = piece.interior if is_off_lines else piece.closure if self.is_smooth else piece.region
            inside = of_formula(region, states)
            if not at_a_glance(within := context.assuming(inside, "case"), NEVER):
                self.written.say(step("Consider the piece where {}.", said(inside)))
                self._in_a_piece(within, wording.in_a_case(), piece)

    def _in_a_piece(self, context: Context, wording: Wording, piece: Piece) -> None:
        if self.claim.point:
            self._at_a_named_point(context, wording, piece)
            return
        context = context.assuming(of_formula(piece.defined), "convention")
        if self.claim.at is None:
            self._finish(context, wording, piece, [None] * len(piece.variables))
            return
        faces = list(self._faces(context, piece))
        if not faces:
            self.written.say(step("No factor of some rate can vanish there, so there is no such equilibrium."))
        for factors, equations in faces:
            inner = wording.in_a_case()
            if len(faces) > 1:
                self._case(said(equations))
            else:
                opening = text("The equilibrium equations reduce to")
                self.written.say(*stating(opening, [Equation(s.left, s.right) for s in signs_in(equations)]))
            self._finish(self._on_the_face(context, factors, equations), inner, piece, factors)

    def _on_the_face(self, context: Context, factors: Sequence[Ratio | None], equations: Statement) -> Context:
        absent = {next(iter(f.degrees)): Ratio.number(0) for f in factors if f and len(f) == 1}
        absent = {state: zero for state, zero in absent.items() if state in self.subject.model.variables}
        context = context.assuming(equations, "equation")
        if self.claim.at == "boundary" and not absent:
            context = context.assuming(some(Sign(v, ZERO) for v in self.subject.model.variables), "hypothesis")
        return context

    def _faces(self, context: Context, piece: Piece) -> Iterator[tuple[Sequence[Ratio | None], Statement]]:
        def equation(factor: Ratio, rate: Ratio) -> Sign:
            return Sign(_as_a_rate(factor, rate, piece, context.notation), ZERO)

        options: list[list[tuple[Ratio | None, Statement]]] = [
            [
                (factor, equation(factor, rate))
                for factor in rate.irreducibles()
                if not at_a_glance(context, Sign(factor.expanded(), NONZERO), depth=1)
            ]
            if not rate.is_zero
            else [(None, ALWAYS)]
            for rate in piece.field
        ]
        for choice in product(*options):
            factors, equations = [factor for factor, _ in choice], every(statement for _, statement in choice)
            is_inside = not any(f and len(f) == 1 for f in factors)
            if self.claim.at == "boundary" and is_inside and self._has_axes(piece):
                continue  # another choice has the state that is zero as its factor
            yield factors, equations

    @staticmethod
    def _has_axes(piece: Piece) -> bool:
        return all(
            Ratio.generator(v) in rate.irreducibles() for v, rate in zip(piece.variables, piece.field, strict=True)
        )

    def _at_a_named_point(self, context: Context, wording: Wording, piece: Piece) -> None:
        factors: list[Ratio | None] = []
        goals: list[Statement] = []
        if self.conclusions is not None:
            context = self._aside(context, [of_formula(piece.defined)], wording)
        for rate in piece.field:
            options = [(f, Sign(_as_a_rate(f, rate, piece, context.notation), ZERO)) for f in rate.irreducibles()]
            whole = Sign(plainly(restrict(rate, context.notation.fixed)), ZERO)
            factor, goal = next(((f, goal) for f, goal in options if at_a_glance(context, goal)), (None, whole))
            factors.append(factor)
            goals += [goal] if not context.notation.ratio(goal.left).is_zero else []
        if self.conclusions is not None:
            self.written.prove(context, every(goals), wording)
            closing = "So each rate has a factor that is zero, and" if goals else "Each rate vanishes there, so"
            self.written.say(step("{} the point is an equilibrium.", closing))
        self._finish(context, wording, piece, factors)

    def _finish(self, context: Context, wording: Wording, piece: Piece, factors: Sequence[Ratio | None]) -> None:
        if self.conclusions is not None and not self.conclusions:
            return
        absent = {g: Ratio.number(0) for f in factors if f and len(f) == 1 for g in f.degrees if g in piece.variables}
        fixed = {**absent, **context.notation.fixed}
        context = context.in_notation(Notation(context.notation.definitions, fixed))
        wording = wording.in_a_case(context.notation)
        if absent and at_a_glance(context, NEVER):
            self.written.prove(context, NEVER, wording)
            return
        states = piece.variables if self.claim.at and self.is_smooth else ()
        present = [v for v in states if v not in absent and at_a_glance(context, Sign(v, NONZERO), depth=1)]
        words, worded = LocalWords(piece, factors, present, wording), [h for h in self.hypotheses if words_in(h)]
        linear = [words.statement(part, linear_part=True) for part in worded if _is_positive(part)]
        context = self._assumed(context, words, [part for part in worded if _is_positive(part)], linear)
        if needs_normal_form(*worded, *(self.conclusions or ())):
            context, words.wording = with_equations_solved(context, wording, self.written)
            wording = words.wording
        rest = [part for part in worded if needs_normal_form(part) or not _is_positive(part)]
        context = self._assumed(context, words, rest, list(map(words.statement, rest)))
        goal = NEVER if self.conclusions is None else every(map(words.statement, self.conclusions))
        self.written.say(*words.steps)
        context = self._aside(context, words.asides, wording)
        if any(
            getattr(part, "is_word", False)
            for c in self.conclusions or ()
            for part in c.atoms(sp.logic.boolalg.Boolean)
        ):
            self.written.say(*_aim(goal))
        self.written.prove(context, goal, wording)

    def _assumed(
        self, context: Context, words: LocalWords, parts: list[sp.Basic], meanings: list[Statement]
    ) -> Context:
        self.written.say(*words.steps)
        words.steps.clear()
        translated = [meaning for part, meaning in zip(parts, meanings, strict=True) if not part.is_Relational]
        if every(translated) != ALWAYS:
            self.written.say(step("The hypotheses say that {}.", said(every(translated))))
        asides, words.asides = words.asides, []
        if any(isinstance(aside, Sign) and aside.signs == NONZERO for aside in asides):
            context = self._aside(context, asides, words.wording)
        return context.assuming(every(meanings), "hypothesis")


def _is_positive(condition: sp.Basic) -> bool:
    """Whether leaving out a part of it can only weaken it."""
    return not condition.has(sp.Not) or not needs_normal_form(condition)


def _aim(goal: Statement) -> list:
    if goal == ALWAYS:
        return [step("The claim can be read off from this.")]
    return [step("It remains to show that {}.", said(goal))]


def _as_a_rate(factor: Ratio, rate: Ratio, piece: Piece, notation: Notation) -> sp.Expr:
    """The factor with the sign that it has in the rate, in the user's names."""
    constant = rate.factors()[0]
    own = factor * (1 if constant > 0 or len(factor) == 1 else -1)
    for parameter_part in (f**-n for f, n in rate.factors()[1] if n < 0 and not f.symbols & {*piece.variables}):
        own = own / parameter_part if len(factor) > 1 else own
    own = restrict(own, notation.fixed)
    value = notation.shortened(
        own, [*piece.variables, *(g for v in piece.variables for g in notation.ratio(v).degrees)]
    )
    return sp.expand(value.expanded()) if len(value.denominator) == 1 else plainly(value)
