"""The written proof of a count: the candidates in closed form, and for each whether it is one of those counted."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from symharvest.algebra.deciding.readable import in_powers_of, tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.formula import FALSE, Formula, all_of
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.triangular import decompose, product
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import words_in
from symharvest.derivation.blocks import Equation, Label, step, text
from symharvest.local.finding.continua import solved_chain
from symharvest.local.finding.existence_and_type import Family
from symharvest.local.finding.families import closed_forms
from symharvest.model.assumptions import selected_states
from symharvest.reasoning.proving import Written, at_a_glance, in_names
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import (
    ALWAYS,
    NEVER,
    Statement,
    Unsupported,
    every,
    negated,
    of_condition,
)
from symharvest.reasoning.wording import Wording, said, stating

MOST_CANDIDATES = 8
PLACES = {"interior": "in the interior", "boundary": "on the boundary", "all": "in the domain"}


class CountProof:
    def __init__(self, subject: Subject, context: Context, wording: Wording, written: Written) -> None:
        self.subject, self.context, self.wording, self.written = subject, context, wording, written

    def write(self, conclusion: sp.Basic) -> None:
        count, *others = words_in(conclusion)
        if others or conclusion.has(*self.subject.model.variables):
            raise Unsupported
        self.written.say(
            step("We find every equilibrium by setting one factor of each rate to zero."),
            step("One counts if it is real, lies {} and differs from the others.", PLACES[str(count.arguments[0])]),
            step("A choice of factors that evidently gives none is passed over."),
        )
        certain, varying = 0, []
        for number, (state, condition) in enumerate(self._candidates(str(count.arguments[0])), 1):
            if number > MOST_CANDIDATES:
                raise Unsupported
            name = Label(f"E{number}", f"E_{{{number}}}")
            closing = (
                "which always counts" if condition == ALWAYS else text("which counts exactly when {}", said(condition))
            )
            if state is None:
                self.written.say(step("There is a continuum, {}.", closing))
            else:
                self.written.say(
                    *stating(("A solution is",), [Equation(name, state if len(state) > 1 else state[0])], closing)
                )
            supposed = self.context.assuming(condition, "case")
            if state is not None and (condition == ALWAYS or at_a_glance(self.context, condition, depth=2)):
                self.written.prove(self.context, condition, self.wording)
                certain += 1
            elif state is None or at_a_glance(supposed, NEVER, depth=2):
                self.written.say(step("Suppose that it counts."))
                self.written.prove(supposed, NEVER, self.wording.in_a_case())
            else:
                varying.append(condition)
        self._conclude(conclusion, count, certain, varying)

    def _conclude(self, conclusion: sp.Basic, count: sp.Expr, certain: int, varying: list[Statement]) -> None:
        """Each set of candidates that may count is one case."""
        for size in range(len(varying) + 1):
            goal = of_condition(conclusion.xreplace({count: sp.Integer(certain + size)}))
            for chosen in combinations(varying, size) if goal != ALWAYS else ():
                case = every(c if c in chosen else negated(c) for c in varying)
                if varying:
                    self.written.say(step("The count is {} when {}.", certain + size, said(case)))
                self.written.prove(self.context.assuming(case, "case"), goal, self.wording.in_a_case())
        if varying:
            self.written.say(step("Any other count meets the claim."))
        else:
            self.written.say(step("There is no other, so the count is {}.", certain))

    def _candidates(self, selector: str) -> Iterator[tuple[sp.Tuple | None, Statement]]:
        """Each with the condition that it is real, selected and distinct from the others. None is a continuum."""
        model = self.subject.model
        signs = all_of(part for part in self.subject.allowed.conjuncts if part.size == 1)
        for piece in model.pieces:
            if piece.applications:
                raise Unsupported
            wanted = signs & selected_states(model, selector) & piece.defined & piece.region
            for component in decompose(piece.field, piece.variables, wanted):
                if component.free:
                    yield None, in_names(simplify(component.formula, Known(signs)), self.context)
                    continue
                for unknown, polynomial in solved_chain(component)[1]:
                    equation = in_powers_of(self._scaled(polynomial, signs), unknown)
                    self.written.say(*stating(("One choice of factors leads to",), [Equation(equation, sp.S.Zero)]))
                for family in (families := list(closed_forms(component))):
                    if family.polynomials:
                        raise Unsupported
                    state = sp.Tuple(*(self._shown(family, v, signs) for v in piece.variables))
                    if (condition := simplify(family.in_parameters(family.condition), Known(signs))) is not FALSE:
                        yield state, in_names(condition, self.context)
                    elif family.root or len(families) == 1:  # any other is a double root, which may be no solution
                        shown = state if len(state) > 1 else state[0]
                        self.written.say(step("This solution never counts:", show=[shown]))

    def _scaled(self, value: Ratio, signs: Formula) -> Ratio:
        """In the user's names, and without the factors that are positive parameters."""
        value, known = self.context.notation.shortened(value), Known(signs)
        idle = (factor**power for factor, power in value.factors()[1] if len(factor) == 1 and known.of(factor) == {1})
        return value / product(list(idle))

    def _shown(self, family: Family, variable: sp.Symbol, signs: Formula) -> sp.Expr:
        notation, value = self.context.notation, family.solved[variable]
        if family.root and value.degree(family.root[0]):
            constant, factors = notation.shortened(family.root[1]).factors()
            outside = [f ** (n // 2) for f, n in factors if len(f) == 1 and Known(signs).of(f) == {1}]
            radicand = product([f**n for f, n in factors]) * constant / product(outside) ** 2
            root = Ratio.generator(sp.Pow(tidy(radicand), sp.S.Half, evaluate=False))
            value = value.substitute({family.root[0]: root * product(outside)})
        return tidy(notation.shortened(value))
