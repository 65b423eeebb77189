"""The written proof of what a claim says about single states: by piece, then by which factor of each rate is zero."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, product
from math import prod

import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import FALSE, NONZERO, POSITIVE, ZERO
from symharvest.claims.meaning.reader import needs_derivatives, needs_normal_form
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import Predicate, is_global, words_in
from symharvest.claims.writing import sliding_words
from symharvest.claims.writing.counts import CountProof
from symharvest.claims.writing.local_words import LocalWords
from symharvest.claims.writing.premises import conventions, in_usable_names, needs, numbers, relations_of, uses_r0
from symharvest.derivation.blocks import Equation, Rate, Step, listed, step
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.pieces import Piece, terms_of
from symharvest.model.sliding import Seam, unclassified
from symharvest.reasoning.notation import Notation, plainly, written_length
from symharvest.reasoning.proving import Written, at_a_glance, with_equations_solved
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import (
    ALWAYS,
    NEVER,
    Sign,
    Statement,
    Unsupported,
    every,
    of_condition,
    of_formula,
    signs_in,
)
from symharvest.reasoning.wording import Wording, said, stating

# What is assumed, the states that are zero, the vanishing factor of each rate, and the equations that those give
Face = tuple[Context, list[sp.Symbol], list[Ratio | None], Statement]


class TooLong(Unsupported):
    """The proof needs the formula of a Lyapunov coefficient with this many terms."""


def _has_count(condition: sp.Basic) -> bool:
    return any(used.word == "count" for used in words_in(condition))


def _excludes_lines(condition: sp.Basic) -> bool:
    """Whether it needs a Jacobian in every branch."""
    if isinstance(condition, sp.Or | sp.And):
        return (all if isinstance(condition, sp.Or) else any)(map(_excludes_lines, condition.args))
    if isinstance(condition, sp.Not) and isinstance(condition.args[0], sp.Or | sp.And):
        return _excludes_lines(condition.to_nnf(simplify=False))
    return needs_derivatives(condition)


class LocalProof:
    """That the hypotheses give the conclusions. With none, that the hypotheses cannot hold."""

    def __init__(
        self, subject: Subject, hypotheses: Sequence[sp.Basic], conclusions: Sequence[sp.Basic] | None
    ) -> None:
        self.subject, self.claim, self.written = subject, subject.claim, Written()
        self.conclusions = conclusions = None if conclusions is None else in_usable_names(subject, conclusions)
        parts = in_usable_names(subject, hypotheses)
        self.hypotheses = [part for part in parts if not is_global(part) and not _has_count(part)]
        self.is_smooth = needs_derivatives(*self.hypotheses, *(conclusions or ()))
        self._cases, self._has_several_pieces = 0, False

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
        if self.conclusions is not None and isinstance(claim.at, tuple):
            if self.subject.point_may_divide_by_zero:
                self.written.say(step("The point is meant only where its denominators are not zero."))
            context = self._aside(context, needs(self.subject, claim.at), wording)
        if (seams := self._seams()) or claim.at == "sliding":
            self.written.say(*[step("The field has no jump on which orbits could rest.")] * (not seams))
            for seam in seams:
                self._on_a_seam(context, wording.in_a_case() if len(seams) > 1 else wording, seam)
        elif self.subject.uses_field:
            self._by_pieces(context, wording)
        else:
            self._finish(context, wording, self.subject.pieces[0], [])
        return self.written

    def _given(self, context: Context, hypotheses: Sequence[sp.Basic]) -> tuple[Context, Wording]:
        needed = needs(self.subject, relations_of(hypotheses))
        context = context.assuming(every(needed), "defined")
        if uses_r0(self.subject):
            context = context.assuming(every(map(of_condition, self.claim.reproduction.valid)), "hypothesis")
        context = context.assuming(every(of_condition(h) for h in hypotheses if not words_in(h)), "hypothesis")
        wording = Wording(context.notation)
        return self._aside(context, [need for need in needed if need.signs != NONZERO], wording), wording

    def _at_the_point(self, context: Context, point: tuple[sp.Expr, ...]) -> Context:
        """A coordinate that is a number or a name takes the state's place. Any other is what the state stands for."""
        notation, pairs = context.notation, list(zip(self.subject.model.variables, point, strict=True))
        fixed = {**notation.fixed, **{v: notation.ratio(value) for v, value in pairs if value.is_Atom}}
        named = {v: value for v, value in pairs if not value.is_Atom}
        context = replace(context, notation=Notation({**notation.definitions, **named}, fixed))
        self.written.say(*stating(("At the point,",), [Equation(*pair) for pair in pairs]) if named else ())
        divisors = [need for need in needs(self.subject, point) if isinstance(need, Sign) and need.signs == NONZERO]
        return context.assuming(every(divisors), "defined")

    def _aside(self, context: Context, goals: Sequence[Statement], wording: Wording) -> Context:
        for goal in goals:
            if isinstance(goal, Sign) and goal.signs == POSITIVE | ZERO:  # a root that is not zero serves better
                goal = strict if at_a_glance(context, strict := replace(goal, signs=POSITIVE), depth=2) else goal
            if goal != ALWAYS and all(goal != fact.statement for fact in context.facts):
                self.written.prove(context, goal, wording, is_aside=True)
                is_divisor = isinstance(goal, Sign) and goal.signs == NONZERO
                context = context.assuming(goal, "defined" if is_divisor else "shown")
        return context

    def _seams(self) -> list[Seam]:
        """For a named point, the one on which it always is a pseudo-equilibrium."""
        subject = self.subject
        if self.claim.at == "sliding" and unclassified(subject.model) is not FALSE:
            raise Unsupported
        return [
            seam
            for seam in subject.seams
            if not self.claim.point
            or is_impossible(subject.parameter_context & ~restrict_formula(seam.pseudo_equilibria, subject.point))
        ]

    def _on_a_seam(self, context: Context, wording: Wording, seam: Seam) -> None:
        self.written.say(*sliding_words.introduction(seam))
        equations, inequalities = sliding_words.at_rest(seam)
        for opening, supposed in sliding_words.ruled_out(seam) if not self.claim.point else ():
            self.written.say(opening)
            self.written.prove(context.assuming(supposed, "case"), NEVER, wording.in_a_case())
        if self.claim.point:
            self.written.prove(context, every([equations, inequalities]), wording)
            self.written.say(step("So the point is a pseudo-equilibrium."))
        elif inequalities != NEVER:
            self.written.say(step("So at a pseudo-equilibrium, {}.", said(inequalities)))
        context = context.assuming(equations, "equation").assuming(inequalities, "shown")
        context = self._aside(context, needs(self.subject, relations_of(self.conclusions or ())), wording)
        assumed, goals = (
            [sliding_words.meaning(seam, part) for part in parts]
            for parts in ([h for h in self.hypotheses if words_in(h)], self.conclusions or ())
        )
        self.written.say(*dict.fromkeys(item for _, steps in (*assumed, *goals) for item in steps))
        context = context.assuming(every(statement for statement, _ in assumed), "hypothesis")
        self.written.prove(context, NEVER if self.conclusions is None else every(own for own, _ in goals), wording)

    def _by_pieces(self, context: Context, wording: Wording) -> None:
        pieces, states = self.subject.pieces, self.subject.model.variables
        if len(pieces) == 1:
            self._in_a_piece(context, wording, pieces[0])
            return
        # A hypothesis about the Jacobian keeps the state off the switching lines. Otherwise each side answers for them.
        is_off_lines = any(map(_excludes_lines, self.hypotheses))
        if needs_derivatives(*self.hypotheses) and not is_off_lines:
            raise Unsupported
        for piece in pieces:
            inside = of_formula(piece.interior if self.is_smooth else piece.region, states)
            if at_a_glance(context, inside, depth=2):
                self.written.prove(context, inside, wording, is_aside=True)
                self.written.say(step("The state lies in the piece where {}.", said(inside)))
                self._in_a_piece(context.assuming(inside, "case"), wording, piece)
                return
        self._has_several_pieces = True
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
        context = context.assuming(of_formula(piece.defined), "defined")
        if self.claim.at is None:
            self._finish(context, wording, piece, [None] * len(piece.variables))
            return
        self._never_zero: dict[sp.Symbol, None] = {}  # the states whose rate rules a face out
        faces = list(self._faces(context, wording, piece))
        if not faces:
            rates = listed(map(Rate, self._never_zero), " or ") or "some rate"
            self.written.say(step("No factor of {} can vanish there, so there is no such equilibrium.", rates))
        for face, absent, factors, equations in faces:
            conditions = every([*(Sign(state, ZERO) for state in absent), equations])
            if len(faces) > 1:
                self._cases += 1
                present = (fact.statement for fact in face.facts[len(context.facts) :])
                self.written.say(step("Case {}: {}.", self._cases, said(every([*present, conditions]))))
            elif shown := [Equation(sign.left, sign.right) for sign in signs_in(conditions)]:
                self.written.say(*stating(("The equilibrium equations reduce to",), shown))
            inner = wording.in_a_case(number=self._cases if len(faces) > 1 else None)
            face = face.assuming(equations, "equation")
            if (len(faces) > 1 or self._has_several_pieces) and at_a_glance(face, NEVER):
                self.written.prove(face, NEVER, inner.in_a_case(face.notation))
            else:
                self._finish(face, inner, piece, factors)

    def _supports(self, context: Context, piece: Piece) -> Iterator[tuple[Context, list[sp.Symbol]]]:
        """Each choice of the states that are zero, with the others assumed not to be."""
        present = POSITIVE if self.subject.model.domain == "positive" else NONZERO
        doubtful = [
            state
            for state, rate in zip(piece.variables, piece.field, strict=True)
            if (self.claim.at == "boundary" or Ratio.generator(state) in rate.irreducibles())
            and not at_a_glance(context, Sign(state, NONZERO), depth=1)
        ]
        for zeros in product((True, False), repeat=len(doubtful)):
            absent = list(compress(doubtful, zeros))
            if absent or self.claim.at != "boundary":
                fixed = {**context.notation.fixed, **dict.fromkeys(absent, Ratio.number(0))}
                others = every(Sign(state, present) for state in doubtful if state not in absent)
                yield (
                    context.assuming(others, "convention").in_notation(Notation(context.notation.definitions, fixed)),
                    absent,
                )

    def _faces(self, context: Context, wording: Wording, piece: Piece) -> Iterator[Face]:
        def options(face: Context, absent: list[sp.Symbol], index: int) -> list[tuple[Ratio | None, Statement]]:
            factors = piece.field[index].irreducibles()
            values = {factor: face.notation.ratio(factor.expanded()) for factor in factors}
            idle = next((factor for factor, value in values.items() if value.is_zero), None)
            if idle is not None or piece.field[index].is_zero:
                return [(idle, ALWAYS)]
            face = replace(face, facts=tuple(fact for fact in face.facts if fact.signs != ZERO))  # for speed
            possible = [f for f in factors if not at_a_glance(face, Sign(values[f].expanded(), NONZERO), depth=1)]
            for factor in (
                f
                for f in factors
                if f not in possible and min(values[f].top.coeffs()) < 0 < max(values[f].top.coeffs())
            ):
                self.written.say(*[step("Suppose that {}.", said(every(Sign(v, ZERO) for v in absent)))] * bool(absent))
                self.written.prove(face, Sign(values[factor].expanded(), NONZERO), wording.in_a_case(face.notation))
                self.written.say(step("So this factor of {} does not vanish.", Rate(piece.variables[index])))
            self._never_zero |= {} if possible else {piece.variables[index]: None}
            return [(factor, Sign(_as_a_rate(factor, index, piece, face.notation), ZERO)) for factor in possible]

        for face, absent in self._supports(context, piece):
            if absent and at_a_glance(face, NEVER):
                continue  # such as a pole on that axis
            for choice in product(*(options(face, absent, index) for index in range(len(piece.field)))):
                yield face, absent, [factor for factor, _ in choice], every(equation for _, equation in choice)

    def _at_a_named_point(self, context: Context, wording: Wording, piece: Piece) -> None:
        factors: list[Ratio | None] = []
        goals: list[Statement] = []
        if self.conclusions is not None:
            context = self._aside(context, [of_formula(piece.defined)], wording)
        for index, rate in enumerate(piece.field):
            options = [(f, Sign(_as_a_rate(f, index, piece, context.notation), ZERO)) for f in rate.irreducibles()]
            whole = Sign(plainly(restrict(rate, context.notation.fixed)), ZERO)
            factor, goal = next(((f, goal) for f, goal in options if at_a_glance(context, goal)), (None, whole))
            factors.append(factor)
            goals += [goal] if not context.notation.ratio(goal.left).is_zero else []
        if self.conclusions is not None:
            self.written.say(*[step("First we check that the rates vanish at the point.")] * bool(goals))
            self.written.prove(context, every(goals), wording)
            closing = "So each rate has a factor that is zero." if goals else "Each rate vanishes at the point."
            self.written.say(step(closing))
        self._finish(context, wording, piece, factors)

    def _finish(self, context: Context, wording: Wording, piece: Piece, factors: Sequence[Ratio | None]) -> None:
        if self.conclusions is not None and not self.conclusions:
            return
        context = context.in_notation(context.notation.extended({}))  # the labels belong to this case alone
        wording = wording.in_a_case(context.notation)
        context = self._aside(context, needs(self.subject, relations_of(self.conclusions or ())), wording)
        states = piece.variables if self.claim.at and self.is_smooth else ()
        present = [v for v in states if at_a_glance(context, Sign(v, NONZERO), depth=1)]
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
        if any(part.has(Predicate) for part in self.conclusions or ()):
            self.written.say(_aim(goal, words))
        try:
            self.written.prove(context, goal, wording)
        except Unsupported:
            if words.unwritten:
                raise TooLong(words.unwritten) from None
            raise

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


def _aim(goal: Statement, words: LocalWords) -> Step:
    if goal == ALWAYS:
        return step("The claim can be read off from this.")
    is_hurwitz = any(block.size > 2 for block in words.blocks)
    return step("{} remains to show that {}.", "By the Routh–Hurwitz criterion, it" if is_hurwitz else "It", said(goal))


def _as_a_rate(factor: Ratio, index: int, piece: Piece, notation: Notation) -> sp.Expr:
    """A factor of a rate, in the user's names. The only sum among the factors is shown in the rate's own terms."""
    rate, states = (
        piece.field[index],
        [*piece.variables, *(g for v in piece.variables for g in notation.ratio(v).degrees)],
    )

    def short(part: Ratio) -> Ratio:
        return notation.shortened(restrict(part, notation.fixed), states)

    options = [plainly(short(factor))]
    if len(factor) > 1 and all(len(other) == 1 for other in rate.irreducibles() if other != factor):
        common = prod((f**n for f, n in rate.factors()[1] if n > 0 and len(f) == 1), start=Ratio.number(1))
        terms = [term / common for term in terms_of(piece, index)]
        if dict(rate.factors()[1])[factor] == 1 and all(term.denominator.gcd(common).is_constant for term in terms):
            own = sp.Add(*(tidy(short(term)) for term in terms))
            options = [plainly(short(rate / common)), *options]
            options = [own] if written_length(own) <= min(map(written_length, options)) + 1 else options
    return min(options, key=written_length)
