"""Where the announced bifurcations lie in the rebuilt model. None of this is stated on the paper's first page."""

from functools import partial

import sympy as sp

from symharvest.claims.claim import Claim
from symharvest.claims.words import (
    approx,
    bogdanov_takens,
    codimension,
    det,
    homoclinic,
    hopf,
    l1,
    subcritical,
    supercritical,
    trace,
    transcritical,
)
from symharvest.papers.hu_cao.model import alpha, beta, delta, gamma, model, y
from symharvest.papers.hu_cao.notation import TAKENS_SURFACE, Eq, cusp_degeneracy, takens_degeneracy

SOURCE = "Derived here; not stated on the available page"
half = sp.Rational(1, 2)

codimension_one = partial(Claim, source=SOURCE, part_of="Our codimension-one results", own=True)
codimension_two = partial(Claim, source=SOURCE, part_of="Our Bogdanov–Takens results", own=True)
higher_codimension = partial(Claim, source=SOURCE, part_of="Our degenerate cusps", own=True)

CLAIMS = (
    codimension_one(
        model,
        id="derived-transcritical",
        text="At α = δγ, the bifurcation at (1, 0) is transcritical exactly when δ ≠ βγ.",
        at=(1, 0),
        given=Eq(alpha, delta * gamma),
        then=sp.Equivalent(transcritical(alpha), sp.Ne(delta, beta * gamma)),
    ),
    codimension_one(
        model,
        id="derived-subcritical-hopf",
        text="There is a subcritical Hopf point with ω = 1/2 and l₁ = 31/3.",
        set={delta: 4, beta: 1, alpha: 3, gamma: "1/2"},
        at=(half, half),
        then=[hopf(alpha), subcritical, Eq(det, half**2), Eq(l1, sp.Rational(31, 3))],
        role="example",
    ),
    codimension_one(
        model,
        id="derived-supercritical-hopf",
        text="There is a supercritical Hopf point with l₁ ≈ -0.1999812027.",
        set={delta: "7/4", beta: "1/10", alpha: "243/100", gamma: 1},
        at=("1/5", "4/5"),
        then=[hopf(alpha), supercritical, approx(l1, "-0.1999812027")],
        role="example",
    ),
    codimension_two(
        model,
        id="derived-double-zero-surface",
        text="Interior double zero eigenvalues occur exactly on a surface that γ and y parametrize.",
        at="interior",
        then=sp.Equivalent(Eq(trace, 0) & Eq(det, 0), sp.And(*TAKENS_SURFACE)),
    ),
    codimension_two(
        model,
        id="derived-bogdanov-takens-surface",
        text="On that surface, α and δ unfold a generic Bogdanov–Takens point exactly when y² + γy + 2y ≠ 2.",
        at="interior",
        given=TAKENS_SURFACE,
        then=sp.Equivalent(bogdanov_takens(alpha, delta), sp.Ne(takens_degeneracy, 0)),
    ),
    codimension_two(
        model,
        id="derived-bogdanov-takens-point",
        text="There is a generic Bogdanov–Takens point at (1/2, 1/2).",
        set={delta: "5/2", beta: "1/2", alpha: 2, gamma: "1/2"},
        at=(half, half),
        then=bogdanov_takens(alpha, delta),
        role="example",
    ),
    codimension_two(
        model,
        id="derived-degenerate-bogdanov-takens-point",
        text="For other parameters, (1/2, 1/2) has a double zero eigenvalue but is not a generic Bogdanov–Takens "
        "point.",
        set={delta: "9/2", beta: "1/2", alpha: 8, gamma: "3/2"},
        at=(half, half),
        then=[Eq(trace, 0), Eq(det, 0), ~bogdanov_takens(alpha, delta)],
        role="example",
    ),
    codimension_two(
        model,
        id="derived-homoclinic",
        text="For β = γ = 1/2 and δ = 2.7, a saddle has a loop at some α that rounds to 2.173906.",
        set={beta: "1/2", gamma: "1/2", delta: "27/10"},
        given=approx(alpha, "2.173906"),
        then=homoclinic(alpha),
        exists=True,
        role="example",
    ),
    higher_codimension(
        model,
        id="derived-cusp-curve",
        text="Where y² + γy + 2y = 2, the cusp has codimension three unless y⁴ + 8y³ − 4y² − 8y + 4 = 0.",
        at="interior",
        given=[*TAKENS_SURFACE, Eq(takens_degeneracy, 0), sp.Ne(cusp_degeneracy, 0)],
        then=Eq(codimension, 3),
    ),
    higher_codimension(
        model,
        id="derived-cusp-four",
        text="Where that quartic vanishes too, the cusp has codimension four.",
        at="interior",
        given=[*TAKENS_SURFACE, Eq(takens_degeneracy, 0), Eq(cusp_degeneracy, 0)],
        then=Eq(codimension, 4),
    ),
    higher_codimension(
        model,
        id="derived-cusp-four-point",
        text="That happens only at y ≈ 0.5115989 and γ ≈ 1.397714.",
        at="interior",
        given=[*TAKENS_SURFACE, Eq(takens_degeneracy, 0), Eq(cusp_degeneracy, 0)],
        then=[approx(y, "0.5115989"), approx(gamma, "1.397714")],
        role="step",
    ),
    higher_codimension(
        model,
        id="derived-cusp-unfolded",
        text="α, δ and γ unfold the cusp of codimension three at (1/2, 1/2).",
        set={delta: "9/2", beta: "1/2", alpha: 8, gamma: "3/2"},
        at=(half, half),
        then=bogdanov_takens(alpha, delta, gamma),
        role="example",
    ),
)
