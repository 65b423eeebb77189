"""The written proof of a count: the candidates in closed form, and for each whether it is one of those counted."""

import itertools
from collections.abc import Iterator
from itertools import combinations, pairwise

import sympy as sp

from symharvest.algebra.deciding.readable import in_powers_of, tidy
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.formula import ANY_SIGN, FALSE, NEGATIVE, POSITIVE, ZERO, Formula, all_of, positive
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import words_in
from symharvest.derivation.blocks import Compound, Equation, Label, Step, step, text
from symharvest.derivation.plain import term_count
from symharvest.local.finding.continua import solved_chain
from symharvest.local.finding.eliminating import components
from symharvest.local.finding.existence_and_type import Family
from symharvest.local.finding.families import closed_forms
from symharvest.model.assumptions import selected_states
from symharvest.reasoning.proving import LONGEST_IDENTITY, Written, at_a_glance, in_names
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import (
    ALWAYS,
    NEVER,
    Sign,
    Statement,
    Unsupported,
    every,
    negated,
    of_condition,
)
from symharvest.reasoning.wording import Wording, said, stating

MOST_CANDIDATES = 8
PLACES = {"interior": "in the interior", "boundary": "on the boundary", "all": "in the domain"}
_SOLUTIONS = (("plus", "+"), ("minus", "-"))
_SIDES = (POSITIVE, NEGATIVE, POSITIVE | ZERO, NEGATIVE | ZERO)


def _between(numbers: range) -> str:
    if len(numbers) == 1:
        return str(numbers[0])
    return f"between {numbers[0]} and {numbers[-1]}" if numbers[0] else f"at most {numbers[-1]}"


class CountProof:
    def __init__(self, subject: Subject, context: Context, wording: Wording, written: Written) -> None:
        self.subject, self.context, self.wording, self.written = subject, context, wording, written
        self._by_signs: list[range] = []  # how many roots count, of each polynomial with no closed form

    def write(self, conclusion: sp.Basic) -> None:
        count, *others = words_in(conclusion)
        selector = str(count.arguments[0])
        if others or selector not in PLACES or conclusion.has(*self.subject.model.variables):
            raise Unsupported
        self.written.say(
            step("We find every equilibrium by setting one factor of each rate to zero."),
            step("One counts if it is real, lies {} and differs from the others.", PLACES[selector]),
            step("A choice of factors that evidently gives none is passed over."),
        )
        certain, varying = 0, []
        for number, (state, condition) in enumerate(self._candidates(selector), 1):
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
        least, most = (certain + sum(numbers[end] for numbers in self._by_signs) for end in (0, -1))
        for size in range(len(varying) + 1):
            numbers = range(least + size, most + size + 1)
            goal = every(of_condition(conclusion.xreplace({count: sp.Integer(number)})) for number in numbers)
            for chosen in combinations(varying, size) if goal != ALWAYS else ():
                case = every(c if c in chosen else negated(c) for c in varying)
                if varying:
                    self.written.say(step("The count is {} when {}.", _between(numbers), said(case)))
                self.written.prove(self.context.assuming(case, "case"), goal, self.wording.in_a_case())
        if varying:
            self.written.say(step("Any other count meets the claim."))
        else:
            self.written.say(step("There is no other, so the count is {}.", _between(range(least, most + 1))))

    def _candidates(self, selector: str) -> Iterator[tuple[sp.Tuple | None, Statement]]:
        """Each with the condition that it is real, selected and distinct from the others. None is a continuum."""
        model = self.subject.model
        signs = all_of(part for part in self.subject.allowed.conjuncts if part.size == 1)
        for piece in model.pieces:
            if piece.applications:
                raise Unsupported
            wanted = signs & selected_states(model, selector) & piece.defined & piece.region
            for component in components(model, piece, wanted):
                if component.free:
                    yield None, in_names(simplify(component.formula, Known(signs)), self.context)
                    continue
                for unknown, polynomial in solved_chain(component)[1]:
                    equation = in_powers_of(self._scaled(polynomial, signs), unknown)
                    self.written.say(*stating(("One choice of factors leads to",), [Equation(equation, sp.S.Zero)]))
                families = list(closed_forms(component))
                if families[0].root and model.domain == "positive":
                    self.written.say(*self._by_vieta(families[0]))
                for family in families:
                    state = sp.Tuple(*(self._shown(family, v, signs) for v in piece.variables))
                    if family.polynomials:
                        self._by_signs.append(self._by_descartes(family, state, signs))
                        continue
                    if (condition := simplify(family.in_parameters(family.condition), Known(signs))) is not FALSE:
                        yield state, in_names(condition, self.context)
                    elif family.root or len(families) == 1:  # any other is a double root, which may be no solution
                        shown = state if len(state) > 1 else state[0]
                        self.written.say(step("This solution never counts:", show=[shown]))

    def _by_vieta(self, family: Family) -> list[Step]:
        """Two real numbers have the signs that their sum and their product tell."""
        assert family.root is not None
        root, shown = family.root[0], []
        for variable, value in family.solved.items():
            if value.degree(root):
                other = value.substitute({root: -Ratio.generator(root)})
                first, second = (Compound(f"#1_{name}", f"{{#1}}_{{{mark}}}", variable) for name, mark in _SOLUTIONS)
                for left, right in ((first + second, value + other), (first * second, family.value(value * other))):
                    shown.append(Equation(left, tidy(self.context.notation.shortened(right))))
        if not shown or any(term_count(equation.right) > LONGEST_IDENTITY / 2 for equation in shown):
            return []
        return stating(("Where its two solutions are real, their signs follow from",), shown)

    def _by_descartes(self, family: Family, state: sp.Tuple, signs: Formula) -> range:
        """The positive roots are as many as the changes of sign in the coefficients, or fewer by an even number."""
        (unknown, polynomial), *others = family.polynomials
        if others or unknown is None or Known(family.condition).of(Ratio.generator(unknown)) != POSITIVE:
            raise Unsupported
        context, scaled = self.context, self._scaled(polynomial, signs)
        coefficients = [tidy(c) for c in scaled.coefficients(unknown) if not c.is_zero]
        if any(coefficient.has(*self.subject.model.variables) for coefficient in coefficients):
            raise Unsupported
        known = [next((s for s in _SIDES if at_a_glance(context, Sign(c, s), depth=2)), ANY_SIGN) for c in coefficients]
        if all(0 in own for own in known):
            raise Unsupported
        for coefficient, own in zip(coefficients, known, strict=True):
            if own != ANY_SIGN and not coefficient.is_number:
                self.written.prove(context, Sign(coefficient, own), self.wording, is_aside=True)
        changes = {sum(a != b for a, b in pairwise(filter(None, row))) for row in itertools.product(*known)}
        times = _between(range(min(changes), max(changes) + 1))
        is_odd = all(number % 2 for number in changes)
        roots = range(is_odd, max(changes) + 1)
        sentence = (
            "The number of sign changes in its coefficients is {}. By Descartes' rule, that of positive roots is {}."
        )
        self.written.say(step(sentence, times, _between(roots), basis="theorem"))
        if max(changes):
            self.written.say(step("Each gives at most one equilibrium,", show=[state if len(state) > 1 else state[0]]))
        is_positive = positive(Ratio.generator(unknown))
        counts = in_names(simplify(family.in_parameters(family.condition), Known(signs & is_positive)), context)
        at_a_root = context.assuming(Sign(unknown, POSITIVE), "convention")
        at_a_root = at_a_root.assuming(Sign(in_powers_of(scaled, unknown), ZERO), "equation")
        if not is_odd or not (counts == ALWAYS or at_a_glance(at_a_root, counts, depth=2)):
            return range(max(changes) + 1)
        self.written.prove(at_a_root, counts, self.wording.in_a_case())
        self.written.say(step("Every such solution counts."))
        return roots

    def _scaled(self, value: Ratio, signs: Formula) -> Ratio:
        """In the user's names, and without the factors that are positive parameters."""
        value, known = self.context.notation.shortened(value), Known(signs)
        idle = (factor**power for factor, power in value.factors()[1] if len(factor) == 1 and known.of(factor) == {1})
        return value / product(idle)

    def _shown(self, family: Family, variable: sp.Symbol, signs: Formula) -> sp.Expr:
        notation, value = self.context.notation, family.solved.get(variable, Ratio.generator(variable))
        if family.root and value.degree(family.root[0]):
            constant, factors = notation.shortened(family.root[1]).factors()
            outside = [f ** (n // 2) for f, n in factors if len(f) == 1 and Known(signs).of(f) == {1}]
            radicand = product([f**n for f, n in factors]) * constant / product(outside) ** 2
            root = Ratio.generator(sp.Pow(tidy(radicand), sp.S.Half, evaluate=False))
            value = value.substitute({family.root[0]: root * product(outside)})
        return tidy(notation.shortened(value))
