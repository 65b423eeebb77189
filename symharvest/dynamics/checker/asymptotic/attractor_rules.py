"""The rule that chains the lemmas about Ω, with those lemmas that need the others or the plane."""

from dataclasses import replace

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.matrices import total
from symharvest.algebra.exact.ratio import NOUGHT, Ratio
from symharvest.algebra.signs.conversion import continuous, differentiable, restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    NEGATIVE,
    POSITIVE,
    TRUE,
    AnyOf,
    Atom,
    Formula,
    all_of,
    any_of,
    negative,
    nonpositive,
    positive,
    zero,
)
from symharvest.derivation.blocks import Equation, Label, equations, listed, step, text
from symharvest.dynamics.checker.asymptotic.descent_rules import descent, gradient
from symharvest.dynamics.checker.asymptotic.extreme_rules import comparison, extremum
from symharvest.dynamics.checker.asymptotic.knowledge import OMEGA, Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import (
    Attractor,
    Bendixson,
    ByCases,
    Comparison,
    Descent,
    Extremum,
    Invasion,
    Narrowing,
)
from symharvest.dynamics.checker.hypotheses import (
    Rule,
    confined,
    is_convex,
    kept_positive,
    lipschitz,
    piecewise_smooth,
    polyhedral,
    region_formula,
    restricted,
    void,
)
from symharvest.dynamics.checker.needed import Needed
from symharvest.dynamics.checker.planar_rules import AT_REST, dulac
from symharvest.dynamics.checker.region_rules import trapping
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.local import labels
from symharvest.local.finding.existence_and_type import tidy_matrix
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import state_domain

GROWTH, BLOCK = Label("rho", r"\rho"), Label("M", "M")


def narrowing(lemma: Narrowing, known: Knowledge) -> Rule:
    if isinstance(lemma, Extremum):
        return extremum(lemma, known)
    if isinstance(lemma, Comparison):
        return comparison(lemma, known)
    if isinstance(lemma, Descent):
        return descent(lemma, known)
    return invasion(lemma, known) if isinstance(lemma, Invasion) else bendixson(lemma, known)


def invasion(lemma: Invasion, known: Knowledge) -> Rule:
    """If a weighted sum of the absent states grows at a positive rate per head all over the part of Ω on their face,
    then it does so near that part. Orbits end up near Ω, so the sum ends up above a floor.

    The field is piecewise smooth on Ω, the face is invariant, and the states stay positive. The weights are all 1.
    Or the block of the Jacobian is one irreducible matrix, with no negative entry off its diagonal and an eigenvalue
    with a positive real part. Its left Perron vector then gives the weights.
    """
    setting, model, absent = known.setting, known.setting.model, lemma.absent
    indices, zeros = [model.variables.index(v) for v in absent], dict.fromkeys(absent, NOUGHT)
    is_invariant = all(restrict(piece.field[i].numerator, zeros).is_zero for piece in model.pieces for i in indices)
    is_fit = (
        is_invariant and known.is_bounded and not any(isinstance(own, Comparison | Invasion) for own in lemma.inner)
    )
    yield FALSE if absent and is_fit and {*absent} <= {*kept_positive(setting)} else TRUE
    yield from piecewise_smooth(setting, known.formula)
    face = known.on_face(absent)
    yield step(
        "Consider the part of {} on which {}. It is compact and invariant, so we treat it as we do {}.",
        OMEGA,
        listed(equations(dict.fromkeys(absent, sp.S.Zero))),
        OMEGA,
    )
    for own in lemma.inner:
        if isinstance(own, Descent):  # what holds along interior orbits says nothing of a face
            yield face.formula & ~gradient(own.function, setting)[2]
        yield from narrowing(own, face)
        face = face.after(own)
    for piece in model.pieces:
        where = face.formula & piece.closure
        block = [[restrict(piece.jacobian[i][j], face.solved) for j in indices] for i in indices]
        sums = [total(column) for column in zip(*block, strict=True)]
        if len(absent) == 1 or is_empty(setting.assumed & where & ~all_of(map(positive, sums))):
            for state, growth in zip(absent, sums, strict=True):
                meaning = text("rate at which each unit of {} adds to {}", state, sp.Add(*absent))
                meaning = meaning if len(absent) > 1 else text("growth rate of {} per head", state)
                yield step("Let {} be the {} there.", GROWTH, meaning)
                yield Needed.sign(where, GROWTH, growth, POSITIVE)
        else:
            yield where & ~piece.interior
            yield from _unstable_block(block, where, setting)
    sentence = (
        "So {} grows when it is rare, and ends up above a floor that does not depend on the start. Hence {} on "
        "all of {}."
    )
    yield step(sentence, sp.Add(*absent), sp.Gt(sp.Add(*absent), 0, evaluate=False), OMEGA, basis="theorem")


def _unstable_block(block: list[list[Ratio]], where: Formula, setting: Setting) -> Rule:
    if is_empty(setting.assumed & where):
        return
    size = range(len(block))
    links = {(i, j): block[i][j] for i in size for j in size if i != j and not block[i][j].is_zero}
    yield TRUE if any(setting.has_state(entry) for row in block for entry in row) else FALSE
    yield where & any_of(map(negative, links.values()))
    edges = [pair for pair, entry in links.items() if is_empty(setting.assumed & where & nonpositive(entry))]
    yield FALSE if len(strongly_connected_components((list(size), edges))) == 1 else TRUE
    yield step("There their block of the Jacobian is", show=[Equation(BLOCK, tidy_matrix(block))])
    yield step(
        "It is irreducible, and has no negative entry off its diagonal. Write {}, {}, ... for the "
        "coefficients of its characteristic polynomial.",
        *map(labels.coefficient, (1, 2)),
    )
    named = {labels.coefficient(k): c for k, c in enumerate(Spectrum.of_matrix(block).c[1:], 1)}
    options = tuple((name, c, NEGATIVE) for name, c in reversed(named.items()))
    last = Needed(where, options[:1], named)
    yield last if is_empty(setting.assumed & last.formula) else Needed(where, options, named)
    yield step("So its Perron root is positive, and the left Perron vector weights a sum that grows.", basis="theorem")


def bendixson(lemma: Bendixson, known: Knowledge) -> Rule:
    """If a compact invariant set in the plane holds one equilibrium and more, it holds a closed orbit or a loop.

    The region is convex, and the field is Lipschitz in its interior and on Ω. Either Ω lies in the interior, which has
    a Dulac function. Or the interior has no equilibrium, which a closed orbit would surround, and a loop too unless it
    bounds an elliptic sector. A negative eigenvalue rules that out.
    """
    setting, center = known.setting, dict(lemma.center)
    is_fit = len(center) == len(setting.states) == 2 and not any(map(setting.has_state, center.values()))
    yield FALSE if is_fit and known.is_bounded and is_convex(setting, setting.domain) else TRUE
    yield ~all_of(map(continuous, center.values()))
    yield from lipschitz(setting, known.formula | setting.inside)
    at_center = all_of(zero(Ratio.generator(v) - value) for v, value in center.items())
    point = sp.Tuple(*(readable.tidy(center[v]) for v in setting.model.variables))
    for _, formula in setting.equilibria(known.formula):
        yield Needed(formula & ~at_center, opening=text("Suppose that {} holds another equilibrium, with", OMEGA))
    yield step("So the only equilibrium in {} is {}.", OMEGA, point)
    if lemma.dulac is not None:
        yield known.formula & ~setting.inside if lemma.dulac.region is sp.true else TRUE
        yield from dulac(lemma.dulac, setting)
    else:
        for _, formula in setting.equilibria(setting.inside):
            yield Needed(formula, opening=("Suppose that an interior equilibrium has",))
        for piece in setting.model.pieces:
            here, spectrum = known.formula & at_center & piece.closure, Spectrum.of_matrix(piece.jacobian)
            named = {labels.TRACE: spectrum.trace, labels.DET: spectrum.det}
            yield here & ~piece.interior
            yield Needed(here, tuple((name, value, NEGATIVE) for name, value in named.items()), named, (AT_REST,))
        yield step(
            "So it has a negative eigenvalue, and there is no equilibrium for a closed orbit or a loop to surround."
        )
    yield step(
        "With no closed orbit and no loop, {} is that point, by the Poincaré–Bendixson theorem.", OMEGA, basis="theorem"
    )


def goal_of(word: str, region: sp.Basic, setting: Setting) -> Formula:
    """Where Ω must lie."""
    if word == "globally_stable":
        return setting.at_equilibrium()
    if word == "permanent":
        return all_of(map(positive, setting.states))
    formula = region_formula(setting, region).surely()
    return any_of(_closure(part, setting) for part in (formula.parts if isinstance(formula, AnyOf) else [formula]))


def _closure(formula: Formula, setting: Setting) -> Formula:
    """Of a polyhedron that is not empty. Any other set stands for itself."""
    atoms = [part for part in formula.conjuncts if any(map(setting.has_state, part.polynomials))]
    if all(isinstance(atom, Atom) and 0 in atom.signs for atom in atoms):
        return formula
    others = all_of(part for part in formula.conjuncts if part not in atoms)
    return others & all_of(atoms).closed() if is_empty(setting.assumed & others & void(setting, atoms)) else formula


def attractor(certificate: Attractor, setting: Setting) -> Rule:
    """Orbits stay in the domain and are bounded, uniformly for starts in a compact set. So they approach Ω uniformly.

    If Ω is one point, near which the field is Lipschitz and the compared functions are smooth, then a neighbourhood of
    it is such a set of starts. So the point is stable too. In the interior the field may jump there: a solution that
    could leave the point could also wait first, and would then lie in Ω.
    """
    word = certificate.word
    yield (
        FALSE
        if word in ("eventually", "globally_stable") or (word, setting.model.domain) == ("permanent", "positive")
        else TRUE
    )
    yield "that orbits stay in the domain"
    yield from confined(setting)
    if certificate.trapping is not None:
        yield from trapping(certificate.trapping, setting)
    known = Knowledge.trapped(setting, certificate.trapping)
    sentence = "Write {} for the smallest closed set that attracts every compact set of interior starts."
    yield step(sentence, OMEGA)
    if any(isinstance(lemma, Extremum) for lemma in certificate.lemmas):
        yield step(
            "Where a function is largest or least on {}, its rate of change is zero (the fluctuation lemma).",
            OMEGA,
            basis="theorem",
        )
    for number, lemma in enumerate(certificate.lemmas, 1):
        yield from [step("Step {}.", number)] * (len(certificate.lemmas) > 1)
        yield from narrowing(lemma, known)
        known = known.after(lemma)
    yield "that every orbit ends where the claim says"
    yield known.formula & ~goal_of(word, certificate.region, setting) if known.is_bounded else TRUE
    if word == "globally_stable":
        yield from polyhedral(setting, setting.inside)
        yield ~restrict_formula(state_domain(setting.model), setting.equilibrium or {})
        yield from piecewise_smooth(setting, known.formula)
        is_inside = is_empty(setting.assumed & known.formula & ~setting.inside.strict())
        yield from () if is_inside else lipschitz(setting, known.formula)
        compared = (own.function for own in certificate.lemmas if isinstance(own, Comparison))
        yield known.formula & ~all_of(differentiable(function, setting.model.variables) for function in compared)
    yield step(_CONCLUSIONS[word], OMEGA, basis="theorem")


_CONCLUSIONS = {
    "eventually": "Every limit set lies in {}, and so in the closure of the region.",
    "permanent": "So {} is a compact set of positive states, and the system is permanent.",
    "globally_stable": "So {} is the equilibrium. It attracts a neighbourhood uniformly, and so is also stable.",
}


def by_cases(certificate: ByCases, setting: Setting) -> Rule:
    """The cases are about the parameters, cover them, and all prove the same."""
    conditions = [condition for condition, _ in certificate.cases]
    is_fit = len({(own.word, own.region) for _, own in certificate.cases}) == 1
    yield FALSE if is_fit and not any(setting.has_state(p) for c in conditions for p in c.polynomials) else TRUE
    yield ~any_of(conditions)
    for number, (condition, own) in enumerate(certificate.cases, 1):
        yield step("Case {}: {}.", number, readable.condition(condition))
        yield from restricted(attractor(own, replace(setting, assumed=setting.assumed & condition)), condition)
