"""What a pseudo-equilibrium is, and what its words mean, for a written proof."""

from collections.abc import Iterator

import sympy as sp

from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import ZERO, Formula
from symharvest.claims.words import words_in
from symharvest.derivation.blocks import Equation, Label, Rate, Step, step
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.sliding import Seam
from symharvest.reasoning.statements import Sign, Statement, Unsupported, every, of_condition, of_formula
from symharvest.reasoning.wording import said

_CROSSINGS = (Label("sigma_plus", r"\sigma_+"), Label("sigma_minus", r"\sigma_-"))


def introduction(seam: Seam) -> list[Step]:
    height = tidy(seam.switch)
    crossings = [Equation(name, _on(seam, own)) for name, own in zip(_CROSSINGS, seam.crossings, strict=True)]
    sentence = "The field jumps where {} is zero. On its positive and its negative side, that changes at the rates"
    found = [step(sentence, height, show=crossings)]
    if not seam.reduced:
        return [*found, step("At a pseudo-equilibrium these have opposite signs.")]
    sentence = "At a pseudo-equilibrium these have opposite signs, and Filippov's sliding field vanishes. That is"
    return [*found, step(sentence, show=[Equation(Rate(v), tidy(rate)) for v, rate in seam.reduced.items()])]


def _on(seam: Seam, value: Ratio) -> sp.Expr:
    return tidy(restrict(value, seam.solved))


def _stated(seam: Seam, formula: Formula) -> Statement:
    return of_formula(restrict_formula(formula, seam.solved), seam.variables)


def ruled_out(seam: Seam) -> Iterator[tuple[Step, Statement]]:
    """What to suppose, in order to show that the surface never attracts or never repels."""
    for own in seam.never:
        verb = "attracts" if own == seam.attracting else "repels"
        supposed = _stated(seam, seam.extent & own)
        yield step("The surface never {}. For suppose that {}.", verb, said(supposed)), supposed


def at_rest(seam: Seam) -> tuple[Statement, Statement]:
    """The equations of a pseudo-equilibrium, and its inequalities."""
    equations = every([Sign(tidy(seam.switch), ZERO), *(Sign(tidy(rate), ZERO) for rate in seam.reduced.values())])
    return equations, _stated(seam, seam.extent & seam.opposed)


def meaning(seam: Seam, condition: sp.Basic) -> tuple[Statement, list[Step]]:
    """Of one conjunct, with the steps that explain it."""
    if not words_in(condition):
        return of_condition(condition), []
    word = condition.args[0] if isinstance(condition, sp.Not) else condition
    spectrum = Spectrum.of_matrix(seam.linearised)
    meanings = {
        "stable": (seam.attracting & spectrum.stable, "attracts and the sliding flow is stable"),
        "unstable": (seam.repelling | spectrum.unstable, "repels or the sliding flow is unstable"),
    }
    if getattr(word, "word", "") not in meanings:
        raise Unsupported
    formula, sentence = meanings[word.word]
    steps = [step("It is {} when the surface {}.", word.word, sentence)]
    if len(seam.variables) == 2:
        steps.append(step("That flow has the slope {} there.", _on(seam, spectrum.trace)))
    return _stated(seam, formula if word is condition else ~formula), steps
