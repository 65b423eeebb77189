"""The end of the preprint's proof of Theorem 3.3: the Jacobian where (x₁, y₁) and (x₂, y₂) meet."""

from functools import partial

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    det,
    jacobian,
    trace,
)
from symharvest.papers.mohdeb import labels
from symharvest.papers.mohdeb.model import a, beta, c, d, model, r, x, y
from symharvest.papers.mohdeb.notation import (
    NOTATION,
    Eq,
    alpha1,
    at_fold,
    d1,
    fold,
    p,
    y1,
    y2,
    y_at_fold,
)

SOURCE = "Theorem 3.3, proof, case Δ = 0 (preprint)"
LOST_SQUARE = "The square of α₁ may have been lost in extraction. The conclusion, a zero determinant, stands."
MISSING_SQUARE = "α₁ in place of α₁² in the determinant at the fold"

# Minus the Jacobian's first entry, and a term whose denominator is printed with α₁ for α₁².
damping = r + c * a**3 / (2 * alpha1 * beta)
printed_term = c**2 * a**4 / (4 * alpha1 * beta)
true_term = printed_term / alpha1

step = partial(Claim, source=SOURCE, role="step", part_of=labels.STABILITY)

CLAIMS = (
    step(
        model,
        id="theorem-3.3-fold-merge",
        text="At the fold, y₁ and y₂ both equal -ca²/(2α₁β).",
        given=at_fold,
        then=[Eq(y1, y_at_fold), Eq(y2, y_at_fold)],
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-fold-diagonal",
        text="The Jacobian at the fold has the displayed diagonal.",
        at=fold,
        given=at_fold,
        then=[Eq(jacobian(x, x), -damping), Eq(jacobian(y, y), c * a * x - d - 3 * beta * y_at_fold**2)],
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-fold-off-diagonal",
        text="The Jacobian at the fold has the displayed entries off its diagonal.",
        at=fold,
        given=at_fold,
        then=[Eq(jacobian(x, y), c * a * y_at_fold), Eq(jacobian(y, x), -a * damping / alpha1)],
        where=NOTATION,
        note="The matrix is transposed, perhaps only in the extracted text. Its trace and determinant are unaffected.",
        correction={
            "then": [Eq(jacobian(y, x), c * a * y_at_fold), Eq(jacobian(x, y), -a * damping / alpha1)],
            "text": "The two entries hold once they are exchanged.",
        },
        caveat=labels.DAMAGED,
    ),
    step(
        model,
        id="theorem-3.3-fold-determinant-expanded",
        text="The determinant at the fold is the displayed sum of two products.",
        at=fold,
        given=at_fold,
        then=Eq(det, -damping * (-d + c * a * r / alpha1 - printed_term) - p**2 * damping / (2 * beta)),
        where=NOTATION,
        note=LOST_SQUARE,
        correction={
            "then": Eq(det, -damping * (-d + c * a * r / alpha1 - true_term) - p**2 * damping / (2 * beta)),
            "text": "The sum is right with 4α₁²β in place of 4α₁β.",
        },
        cause=MISSING_SQUARE,
        caveat=labels.DAMAGED,
    ),
    step(
        model,
        id="theorem-3.3-fold-determinant-factored",
        text="The determinant at the fold has the factor d₁ - c²a⁴/(4α₁β), which vanishes.",
        at=fold,
        given=at_fold,
        then=[Eq(det, damping * (d1 - printed_term)), Eq(d1, printed_term)],
        where=NOTATION,
        note=LOST_SQUARE,
        correction={
            "then": [Eq(det, damping * (d1 - true_term)), Eq(d1, true_term)],
            "text": "The vanishing factor is d₁ - c²a⁴/(4α₁²β).",
        },
        cause=MISSING_SQUARE,
        caveat=labels.DAMAGED,
    ),
    step(
        model,
        id="theorem-3.3-fold-determinant",
        text="The determinant at the fold is zero.",
        at=fold,
        given=at_fold,
        then=Eq(det, 0),
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-fold-trace-expanded",
        text="The first displayed form of the trace at the fold holds.",
        at=fold,
        given=at_fold,
        then=Eq(trace, -damping + c * a * damping / alpha1 - d - 3 * true_term),
        where=NOTATION,
    ),
    step(
        model,
        id="theorem-3.3-fold-trace-regrouped",
        text="The second displayed form of the trace at the fold, with the term 4βd(d - ca/α₁), holds.",
        at=fold,
        given=at_fold,
        then=Eq(trace, -damping + (p**2 - 4 * beta * d * (d - c * a / alpha1)) / (4 * beta) - 2 * true_term),
        where=NOTATION,
        note="The term may have been damaged in extraction. The forms before and after it are right.",
        correction={
            "then": Eq(trace, -damping + (p**2 - 4 * beta * (d - c * a * r / alpha1)) / (4 * beta) - 2 * true_term),
            "text": "That term is 4β(d - car/α₁).",
        },
        caveat=labels.DAMAGED,
    ),
    step(
        model,
        id="theorem-3.3-fold-trace",
        text="The trace at the fold is -r - ca³/(2α₁β) - c²a⁴/(2α₁²β), which is negative.",
        at=fold,
        given=at_fold,
        then=[Eq(trace, -damping - 2 * true_term), trace < 0],
        where=NOTATION,
    ),
)
