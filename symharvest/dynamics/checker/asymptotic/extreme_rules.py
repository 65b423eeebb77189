"""Bounds on Ω from where a function is largest, and from a scalar comparison along orbits."""

from dataclasses import replace

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import QUICK
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import continuous, differentiable, relation
from symharvest.algebra.signs.formula import FALSE, NONZERO, TRUE, Signs, all_of, has_sign, nonnegative, positive
from symharvest.derivation.blocks import Compound, Equation, Label, listed, step, text
from symharvest.dynamics.checker.asymptotic.knowledge import OMEGA, Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import Comparison, Extremum
from symharvest.dynamics.checker.hypotheses import W_RATE, Rule, W, kept_positive, piecewise_smooth
from symharvest.dynamics.checker.needed import AT_LEAST, Needed
from symharvest.dynamics.checker.setting import is_empty
from symharvest.model.assumptions import gaps, jumps
from symharvest.model.pieces import along


def extremum(lemma: Extremum, known: Knowledge) -> Rule:
    """The fluctuation lemma. Where a function is largest or least on Ω, its rate is zero, if that is continuous there.

    The functions are polynomials in the states. The largest of several is treated by whichever attains it. For ratios
    x/x*, that is the usual argument for cooperative systems. On a jump, the rates of all sides must have one sign.
    """
    setting, model = known.setting, known.setting.model
    values = (*lemma.functions, lemma.level)
    is_polynomial = all(g.is_Symbol or not g.has(*model.variables) for f in values for g in f.degrees)
    is_fit = is_polynomial and not any(map(setting.has_state, (lemma.level, *(f.denominator for f in values))))
    yield FALSE if is_fit and known.is_bounded and lemma.signs not in (NONZERO, frozenset()) else TRUE
    yield ~all_of(map(continuous, values))
    yield from piecewise_smooth(setting, known.formula) if lemma.touches else ()
    if len(lemma.functions) > 1:
        yield step("Consider the largest and the least of {}.", listed(map(readable.tidy, lemma.functions)))
    for side in (side for side in (1, -1) if side not in lemma.signs):
        failing = frozenset({1} if 0 in lemma.signs else {0, 1})
        for function in lemma.functions:
            leads = all_of(nonnegative((function - other) * side) for other in lemma.functions)
            where = known.formula & leads & has_sign((function - lemma.level) * side, failing)
            yield where & ((jumps(model) & known.at_rest(function)) | gaps(model))
            shown = readable.tidy(function)
            label = _rate_label(shown)
            extreme = "largest" if side == 1 else "least"
            subject = shown if shown.is_Symbol else Equation(W, shown)
            opening = text("Suppose that {} is {} on {} at a point with", subject, extreme, OMEGA)
            for piece in model.pieces:
                change, here = (
                    along(piece, function),
                    where & piece.closure & (known.tangency if lemma.touches else TRUE),
                )
                yield where & piece.closure & ~continuous(change)
                needed = replace(Needed.sign(here, label, change, NONZERO), opening=opening)
                yield _with_its_sign(needed, frozenset({-side}), known)
    found = [relation(readable.tidy(f), lemma.signs, readable.tidy(lemma.level)) for f in lemma.functions]
    yield step("But that rate is zero at such a point. So on {} we have {}.", OMEGA, listed(found))


def _rate_label(function: sp.Expr) -> Label:
    return Compound("#1'", "{#1}'", function) if function.is_Symbol else W_RATE


def _with_its_sign(needed: Needed, signs: Signs, known: Knowledge) -> Needed:
    """A reader follows "is negative" more easily than "is not zero"."""
    (label, change, _), assumed = needed.options[0], known.setting.assumed
    stricter = replace(needed, options=((label, change, signs),))
    return stricter if is_empty(assumed & stricter.formula, QUICK) else needed


def comparison(lemma: Comparison, known: Knowledge) -> Rule:
    """A solution of W' <= φ(W) ends up below any level above which φ is negative.

    Orbits stay in the interior, where W is positive and smooth and has a positive denominator. The inequality holds
    wherever the earlier bounds do, with 1 added to each, as they do from some time on.
    """
    setting, model = known.setting, known.setting.model
    function, level, value = lemma.function, lemma.level, Ratio.generator(W)
    is_fit = not setting.has_state(lemma.majorant) and not setting.has_state(level) and not level.degree(W)
    is_fit &= all(g.is_Symbol for g in function.degrees) and known.is_bounded
    yield FALSE if is_fit and len(kept_positive(setting)) == len(model.variables) else TRUE
    is_smooth = differentiable(function, model.variables) & positive(function) & positive(function.denominator)
    yield setting.inside & ~is_smooth
    yield ~(continuous(level) & nonnegative(level))
    yield positive(value) & ~continuous(lemma.majorant)
    yield positive(value - level) & nonnegative(lemma.majorant)
    yield step("Let {}.", Equation(W, readable.tidy(function)))
    bound, shown = lemma.majorant.substitute({W: function}), readable.tidy(lemma.majorant)
    for piece in model.pieces:
        change = along(piece, function)
        margin = (shown - W_RATE, bound - change, AT_LEAST)
        opening = text("From some time on, an orbit has")
        yield Needed(known.eventual & piece.closure, (margin,), {W: function, W_RATE: change}, opening)
    sentence = "Hence {}, which is negative for {}. By comparison, the upper limit of {} is at most that."
    yield step(sentence, sp.Le(W_RATE, shown, evaluate=False), sp.Gt(W, readable.tidy(level), evaluate=False), W)
