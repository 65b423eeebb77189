"""What a claim assumes, in the user's own names."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import sympy as sp

from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.signs.conversion import to_ratio
from symharvest.algebra.signs.formula import NONZERO, POSITIVE, ZERO
from symharvest.algebra.signs.inspection import Known
from symharvest.claims.harvest_words import harvest_words_in
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import r0, words_in
from symharvest.derivation.blocks import Equation, Step, step
from symharvest.local import labels
from symharvest.model import definedness, limits
from symharvest.model.assumptions import allowed_parameters
from symharvest.model.relations import Arrow, conjuncts, without_arrows
from symharvest.reasoning.notation import Notation
from symharvest.reasoning.search.logic import Context
from symharvest.reasoning.statements import Sign, every, of_condition, of_formula
from symharvest.reasoning.wording import stating


def definitions_of(subject: Subject) -> dict[sp.Expr, sp.Expr]:
    """The names that a proof may work in."""
    hidden = _hidden_names(subject)
    named = {**subject.model.definitions, **subject.claim.where}
    if uses_r0(subject) and (formula := subject.claim.reproduction.formula) is not None:
        named[labels.R0] = formula
    return {name: meaning.xreplace(hidden) for name, meaning in named.items() if name not in hidden}


def in_usable_names(subject: Subject, conditions: Iterable[sp.Basic]) -> list[sp.Basic]:
    """The conjuncts, with every other name written out."""
    hidden, plain = _hidden_names(subject), map(without_arrows, conditions)
    written = [definedness.substitute(part, hidden) if part.has(*hidden) else part for part in plain]
    written = [
        limits.substitute(part, _harvest_meanings(subject)) if harvest_words_in(part) else part for part in written
    ]
    if uses_r0(subject):
        written = list(map(subject.claim.reproduction.by_name, written))
    return [part for condition in written for part in conjuncts(condition)]


def uses_r0(subject: Subject) -> bool:
    claim = subject.claim
    return sp.Tuple(*claim.given, claim.then, *claim.where.values()).has(r0)


def _harvest_meanings(subject: Subject) -> dict[sp.Basic, sp.Basic]:
    claim = subject.claim
    return {used: claim.expand(used) for used in harvest_words_in(*claim.given, claim.then)}


def word_steps(subject: Subject) -> list[Step]:
    """The meaning of each word that stands for relations."""
    sentence = "By {}, the statement that {} means, at an equilibrium, that"
    reasons = {"max_yield": "Lagrange's method", "pontryagin": "the adjoint equations and the switching function"}
    meanings = _harvest_meanings(subject).items()
    return [*(step(sentence, reasons[w.word], w, show=[own]) for w, own in meanings), *_r0_steps(subject)]


def _r0_steps(subject: Subject) -> list[Step]:
    """Where R0 comes from, and what each comparison with it says."""
    if not uses_r0(subject):
        return []
    meaning, claim = subject.claim.reproduction, subject.claim
    relations = sp.ordered(own for own in sp.Tuple(*claim.given, claim.then).atoms(sp.Rel) if own.has(r0))
    changed = [(own, new) for own in relations if not (new := meaning.by_name(own)).has(labels.R0)]
    return [*meaning.steps, *(step("So {} exactly when", own, show=[new]) for own, new in changed)]


@lru_cache(maxsize=4)
def _hidden_names(subject: Subject) -> dict[sp.Expr, sp.Expr]:
    """With their meanings: those that hold a word such as `trace`, and those that may divide by zero."""
    claim, model = subject.claim, subject.model
    named = {**model.definitions, **claim.where}
    point = claim.at if isinstance(claim.at, tuple) else ()
    defined = set(sp.Tuple(*relations_of([*claim.given, claim.then]), *point).free_symbols)
    for name in reversed(named):
        defined |= named[name].free_symbols if name in defined else set()
    known, hidden = Known(subject.allowed), {}
    for name in named:
        meaning = claim.expand(name)
        if words_in(meaning) or named[name].has(r0) or (name not in defined and not _is_finite(meaning, known)):
            hidden[name] = meaning
    return hidden


def _is_finite(meaning: sp.Expr, known: Known) -> bool:
    divisors = (term.base for term in definedness.requirements(meaning) if term.is_Pow and term.exp.is_negative)
    return meaning.has(sp.Piecewise) or all(0 not in known.of(to_ratio(divisor)) for divisor in divisors)


def conventions(subject: Subject) -> Context:
    """The signs of the parameters, and the model's assumptions."""
    model = subject.model
    names = {name: definedness.unguarded(meaning) for name, meaning in definitions_of(subject).items()}
    context = Context(Notation(names, subject.values).with_numbers(), model.variables)
    signs = (part for part in subject.allowed.conjuncts if part.size == 1)
    declared = set(allowed_parameters(model.replace(assume=()) if model.assume else model).conjuncts)
    context = context.assuming(
        every(of_formula(part) for part in signs if part in declared or not model.assume), "convention"
    )
    for statement in map(of_condition, model.assume):
        is_sign = isinstance(statement, Sign) and statement.left.is_Symbol and statement.right == 0
        context = context.assuming(statement, "convention" if is_sign else "hypothesis")
    return context


def numbers(subject: Subject, context: Context) -> list[Step]:
    """The values that the claim's names take."""
    values = [
        Equation(name, tidy(value)) for name, value in context.notation.fixed.items() if name in subject.claim.where
    ]
    return stating(("With these values,",), values) if values else []


def needs(subject: Subject, parts: Iterable[sp.Basic]) -> list[Sign]:
    """What some expressions need in order to have a value, with the needs of each name before those that use it."""
    definitions, seen = definitions_of(subject), set()

    def of(expression: sp.Basic) -> Iterator[Sign]:
        for name in (name for name in definitions if name not in seen and expression.has(name)):
            seen.add(name)
            yield from () if definitions[name].has(sp.Piecewise) else of(definitions[name])
        for term in sorted(
            definedness.requirements(expression), key=lambda t: (sp.count_ops(t), sp.default_sort_key(t))
        ):
            if term.is_Pow and term.exp.is_number and not words_in(term):
                yield Sign(term.base, NONZERO if term.exp < 0 else POSITIVE | ZERO)
            elif isinstance(term, sp.log):
                yield Sign(term.args[0], POSITIVE)

    return list(dict.fromkeys(sign for part in parts for sign in of(part)))


def relations_of(conditions: Iterable[sp.Basic]) -> Iterator[sp.Basic]:
    """The sides of the relations that must hold, and so have a value, when all the conditions do."""
    for condition in conditions:
        if isinstance(condition, sp.And):
            yield from relations_of(condition.args)
        elif not isinstance(condition, sp.Or | sp.Not | Arrow) and not getattr(condition, "is_word", False):
            yield from condition.args
