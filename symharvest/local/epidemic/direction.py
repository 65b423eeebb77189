"""Whether the bifurcation at R0 = 1 is forward or backward (Castillo-Chavez and Song, Math. Biosci. Eng. 1, 2004).

With the right and left null vectors v and w of the Jacobian, a = w·D²f(v, v), and b is the speed of the zero
eigenvalue. The infected entries of v and w are non-negative, so the endemic branch is stable where a < 0 and unstable
where a > 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.matrices import Resolvent, Vector, dot, times
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, relation, restrict, restrict_formula
from symharvest.algebra.signs.formula import FALSE, TRUE, Atom, Formula, all_of, negative, nonzero, positive, zero
from symharvest.derivation.blocks import Equation, Label, Step, step
from symharvest.local import labels
from symharvest.local.epidemic.disease_free import NOUGHT
from symharvest.local.epidemic.next_generation import NextGeneration, Root
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.manifolds import null_vectors
from symharvest.model.assumptions import allowed_parameters, fixed_values
from symharvest.model.model import Model
from symharvest.reasoning.notation import plainly, written_length

A, B = Label("a", "a"), Label("b", "b")
CRITICAL = Equation(labels.R0, sp.S.One)
Reduce = Callable[[Ratio], Ratio]


@dataclass(frozen=True)
class Direction:
    """`critical` is the value of the varied parameter at R0 = 1, if it enters linearly. Otherwise that stays in a and
    b."""

    steps: tuple[Step, ...]
    critical: sp.Expr | None = None
    a: sp.Expr | None = None
    b: sp.Expr | None = None
    backward: sp.Basic | None = None


def transmission_parameter(found: NextGeneration) -> sp.Symbol | None:
    """A parameter of the new infections, and if possible one that occurs nowhere else and enters linearly."""
    elsewhere = {
        s for part in (*found.place.state.values(), *(e for row in found.V for e in row)) for s in part.symbols
    }
    entries = [entry for row in found.F for entry in row]

    def rank(p: sp.Symbol) -> tuple[int, ...]:
        degree = max(root.polynomial.substitute({labels.R0: 1}).numerator.degree(p) for root in found.roots)
        is_factor = any(Ratio.generator(p) in entry.irreducibles() for entry in entries)
        return p in elsewhere, not is_factor, degree != 1, not p.name.startswith("b")

    return min((p for p in found.model.parameters if any(p in e.degrees for e in entries)), key=rank, default=None)


def direction(found: NextGeneration, model: Model, varied: sp.Symbol) -> Direction:
    """`model` gives values to other parameters than the varied one."""
    values, family = fixed_values(model), found.place.family
    if found.place.dimension:
        return Direction((step("The disease-free equilibria are not isolated, so no endemic branch is sought."),))
    at_one = {root: restrict(root.polynomial, {**values, labels.R0: Ratio.number(1)}) for root in found.roots}
    moving = [root for root, value in at_one.items() if varied in value.symbols]
    factors = [f for root in moving for f in at_one[root].irreducibles() if varied in f.symbols and len(f) > 1]
    if len(factors) != 1 or any(g != varied and g.has(varied) for g in factors[0].degrees):
        sentence = "The equation {} is not one polynomial in {}, so no direction is given. Vary a transmission rate."
        return Direction((step(sentence, CRITICAL, varied),))
    equation = factors[0]

    def here(value: Ratio) -> Ratio:
        return restrict(family.value(value), values).modulo(equation, varied)

    rest, *higher = equation.coefficients(varied)
    solved = {varied: -rest / higher[0]} if len(higher) == 1 else {}
    others = all_of(is_above(root, Ratio.number(1)) for root in found.roots if root not in moving)
    smooth = family.in_parameters(found.place.piece.analytic([varied]))
    allowed = allowed_parameters(model)
    needed = restrict_formula(found.allowed & found.valid & others & smooth & is_reached(moving[0]), values)
    needed = restrict_formula(needed & nonzero(higher[-1]), solved)
    context = all_of(c for c in allowed.conjuncts if varied not in c.generators) if solved else allowed & zero(equation)
    if (needed := readable.reduced(needed, context)) is FALSE:
        return Direction(
            (step("No value of {} gives {} with a smooth field and a simple zero eigenvalue.", varied, CRITICAL),)
        )
    if (coefficients := _coefficients(found, varied, here, context & needed)) is None:
        return Direction((step("At {} zero is not a simple eigenvalue, so no direction is given.", CRITICAL),))
    is_simple, v, w, a, b = coefficients
    if (needed := readable.reduced(needed & is_simple & nonzero(b), context)) is FALSE:
        return Direction((step("The zero eigenvalue does not cross as {} varies, so no direction is given.", varied),))
    backward, forward = (readable.reduced(test(a), context & needed) for test in (positive, negative))
    critical = readable.tidy(solved[varied]) if solved else None
    where = Equation(varied, critical) if solved else Equation(readable.in_powers_of(equation, varied), sp.S.Zero)
    steps = [step("Vary {}. Then {} where", varied, CRITICAL, show=[where])]
    steps += [step("provided that", show=[readable.condition(needed)])] * (needed is not TRUE)
    vectors = [Equation(name, sp.Tuple(*map(readable.tidy, own))) for name, own in ((labels.V, v), (labels.W, w))]
    steps += [
        step("There zero is a simple eigenvalue, with the right and left null vectors", show=vectors),
        step(
            "Castillo-Chavez and Song's coefficients, {} and the speed {} of that eigenvalue in {}, are",
            Equation(A, labels.COEFFICIENTS["w_d2f_vv"]),
            B,
            varied,
            show=[Equation(A, readable.tidy(a)), Equation(B, readable.tidy(b))],
        ),
        *_outcome(backward, forward, context & needed),
    ]
    return Direction(tuple(steps), critical, readable.tidy(a), readable.tidy(b), readable.condition(needed & backward))


def is_above(root: Root, bound: Ratio) -> Formula:
    """No root has a larger real part than a spectral radius, so a bound exceeds it when each derivative is positive."""
    return all_of(map(positive, slopes_at(root, bound)))


def is_reached(root: Root) -> Formula:
    """Where 1 is a root, that it is the largest and is simple."""
    return all_of(map(positive, slopes_at(root, Ratio.number(1))[1:]))


def slopes_at(root: Root, bound: Ratio) -> list[Ratio]:
    """The polynomial and its derivatives."""
    found = [root.polynomial]
    while found[-1].degree(labels.R0) > 1:
        found.append(found[-1].partial(labels.R0))
    return [slope.substitute({labels.R0: bound}) for slope in found]


def _coefficients(
    found: NextGeneration, varied: sp.Symbol, here: Reduce, context: Formula
) -> tuple[Formula, Vector, Vector, Ratio, Ratio] | None:
    """Where the formulas hold, and v, w, a and b.

    The Jacobian is block triangular. So w is zero off the infected block, and there v follows from its infected part.
    The diagonal entries of the adjugate have one sign, so zero is a simple eigenvalue where one of them is not zero.
    """
    piece, infected = found.place.piece, found.model.infected
    block = [[f - own for f, own in zip(*rows, strict=True)] for rows in zip(found.F, found.V, strict=True)]
    small = Jet(infected, lambda by: [here(row[infected.index(by[0])]) for row in block])
    pivots = [here(row[i]) for i, row in enumerate(small.resolvent.adjugates[-1])]
    usable = [null for null in null_vectors(small, disjoint=False) if not pivots[null.index].is_zero]
    if not usable:
        return None
    null = next((null for null in usable if implies(context, nonzero(pivots[null.index]))), usable[0])
    right, left = (dict(zip(infected, map(here, own), strict=True)) for own in (null.v, null.w))
    plain = Jet.on(piece.field, piece.variables, found.place.family.solved)
    jet = Jet(piece.variables, lambda by: list(map(here, plain.derivative(*by))))
    if healthy := [i for i, variable in enumerate(piece.variables) if variable not in infected]:
        push = times([jet.jacobian[i] for i in healthy], [right.get(variable, NOUGHT) for variable in piece.variables])
        drift = Resolvent([[jet.jacobian[i][j] for j in healthy] for i in healthy]).solve(NOUGHT, push)
        right |= {piece.variables[i]: here(entry) for i, entry in zip(healthy, drift, strict=True)}
    v, w = ([own.get(variable, NOUGHT) for variable in piece.variables] for own in (right, left))
    speed = [[here(derivative(entry, varied)) for entry in row] for row in block]
    a, b = here(dot(w, jet.form(v, v))), here(dot(null.w, times(speed, null.v)))
    return nonzero(pivots[null.index]), v, w, a, b


def _outcome(backward: Formula, forward: Formula, context: Formula) -> Iterator[Step]:
    below = sp.Lt(labels.R0, 1)
    if forward is TRUE:
        sentence = "Since {}, the bifurcation is forward: the endemic branch starts stable, and where {}."
        yield step(sentence, A < 0, sp.Gt(labels.R0, 1), basis="theorem")
    elif backward is TRUE:
        sentence = "Since {}, the bifurcation is backward: the endemic branch starts unstable, and where {}."
        yield step(sentence, A > 0, below, basis="theorem")
    elif backward is FALSE and forward is FALSE:
        yield step("Since {}, the direction depends on terms of higher order.", Equation(A, sp.S.Zero))
    else:
        sentence = (
            "The bifurcation is forward where {}. It is backward, with an unstable endemic branch for {}, where {}."
        )
        yield step(sentence, A < 0, below, A > 0, basis="theorem")
        if backward is FALSE:
            yield step("So it is never backward.")
            return
        yield step("So it is backward exactly when", show=[readable.condition(backward)])
        yield from _threshold(backward, context)


def _threshold(backward: Formula, context: Formula) -> Iterator[Step]:
    """Solved for the parameter that gives the shortest bound, if one enters linearly and with a known sign."""
    if not isinstance(backward, Atom) or len(backward.factors) > 1 or not 2 < len(backward.factors[0]) <= 150:
        return
    polynomial, options = backward.factors[0], []
    for parameter in (p for p, degree in polynomial.degrees.items() if degree == 1 and p.is_Symbol):
        rest, slope = polynomial.coefficients(parameter)
        for side in (1, -1):
            if implies(context, positive(slope * side)):
                signs = frozenset(s * side for s in backward.signs)
                options.append(relation(parameter, signs, plainly(-rest / slope)))
    if options:
        yield step(
            "The threshold between the two is explicit: that condition is", show=[min(options, key=written_length)]
        )
