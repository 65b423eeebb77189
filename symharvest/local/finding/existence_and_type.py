"""One family of equilibria in free parameters: when it exists, its linearisation, and the condition for each type."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from symharvest.algebra.cells.restating import by_thresholds
from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import implies
from symharvest.algebra.exact.matrices import Matrix
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, relation, restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    all_of,
    any_of,
    has_sign,
    nonpositive,
    positive,
    zero,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.signs.radicals import without_root
from symharvest.derivation.blocks import Equation, Step, step
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.equilibrium_results import ON_SWITCHING_LINE, Equilibrium, invariants
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.shorthand import Shorthand
from symharvest.model.pieces import Piece

SHORT = 12  # terms for each coefficient; longer ones are shown in terms of the equilibrium's coordinates
LONGEST_IN_PARAMETERS = 600
HYPERBOLIC_TYPES = ("saddle", "stable node", "stable focus", "unstable node", "unstable focus")
NOT_SMOOTH = step("The field may not be differentiable here, so no type is given.")


@dataclass(frozen=True)
class Family:
    solved: dict[sp.Expr, Ratio]  # in the parameters, in `root`, and in the states that `polynomials` define
    condition: Formula
    polynomials: tuple[tuple[sp.Expr | None, Ratio], ...] = ()  # each with its own unknown, if it has one
    root: tuple[sp.Expr, Ratio] | None = None  # the generator √D, and D

    def size(self) -> tuple[int, int]:
        """Sorts the families with more absent species, and then the shorter ones, first."""
        ratios = [*self.solved.values(), *(polynomial for _, polynomial in self.polynomials)]
        return sum(not ratio.is_zero for ratio in ratios), sum(map(len, ratios))

    def in_parameters(self, formula: Formula) -> Formula:
        formula = restrict_formula(formula, self.solved)
        return without_root(formula, *self.root) if self.root else formula

    def value(self, ratio: Ratio) -> Ratio:
        ratio = restrict(ratio, self.solved)
        return ratio.modulo(Ratio.generator(self.root[0]) ** 2 - self.root[1], self.root[0]) if self.root else ratio

    def annuls(self, factor: Ratio) -> bool:
        rest = self.value(factor).numerator
        return rest.is_zero or any((rest / polynomial).denominator.is_constant for _, polynomial in self.polynomials)


def describe_family(
    piece: Piece, family: Family, allowed: Formula, domain: Formula, names: Shorthand
) -> Equilibrium | None:
    """None when the family never exists."""
    on_family = all_of(zero(polynomial) for _, polynomial in family.polynomials)
    exists = readable.reduced(family.in_parameters(family.condition), allowed & on_family)
    if exists is FALSE:
        return None
    state = ByName({v: readable.tidy(family.solved[v]) if v in family.solved else v for v in piece.variables})
    polynomials = tuple(readable.in_powers_of(p, u) if u else readable.tidy(p) for u, p in family.polynomials)
    bare = Equilibrium(state, None, None, readable.condition(exists, piece.variables), polynomials, piece.description)
    if not family.polynomials and (stated := by_thresholds(exists, allowed)):
        names.letters |= dict.fromkeys(family.root[1].irreducibles() if family.root else (), "S")
        used = names.condition(stated).free_symbols
        thresholds = {
            name: value
            for name, value in names.meanings.items()
            if name in used and name not in names.model.definitions
        }
        bare = replace(bare, existence=names.words(stated), thresholds=ByName(thresholds))
    if sum(name.is_Symbol for name in family.solved) + len(family.polynomials) < len(piece.variables):
        return replace(bare, type="non-isolated")
    context = allowed & on_family & exists
    smooth = readable.reduced(family.in_parameters(piece.interior), context)
    if smooth is FALSE:
        return replace(bare, type="border", steps=(ON_SWITCHING_LINE,))
    finite = readable.reduced(family.in_parameters(piece.smooth), context) if piece.applications else TRUE
    if finite is FALSE:
        return replace(bare, steps=(NOT_SMOOTH,))
    smooth &= finite
    try:
        in_states = _jacobian_in_states(piece, family)
        jacobian = in_states if family.polynomials else [[family.value(entry) for entry in row] for row in in_states]
    except ZeroDivisionError:
        return replace(bare, steps=(NOT_SMOOTH,))
    by_states = Spectrum.of_matrix(in_states)
    full = by_states if family.polynomials else Spectrum([family.value(c) for c in by_states.c])
    size = sum(map(len, full.c))
    if not family.polynomials and not family.root and size <= SHORT * len(jacobian) ** 2:
        shown, spectrum, context = jacobian, full, context & smooth
    else:
        vanishing = all_of(zero(f) for rate in piece.field for f in rate.irreducibles() if family.annuls(f))
        shown, spectrum = in_states, by_states
        context = allowed & domain & family.condition & piece.interior & vanishing & _branch(family)
    conditions = _reduced_conditions(spectrum, shown, context)
    if shown is in_states and not family.polynomials:
        conditions = {name: _without_state(own, family, context, allowed & exists) for name, own in conditions.items()}
    steps = _linearisation(shown, spectrum)
    if smooth is not TRUE:
        steps.append(
            step("What follows holds where the field is smooth at this point, and so not on a switching line.")
        )
    return replace(
        bare,
        type=next((name for name in HYPERBOLIC_TYPES if conditions.get(name) is TRUE and smooth is TRUE), None),
        jacobian=tidy_matrix(jacobian if size <= LONGEST_IN_PARAMETERS else in_states),
        **invariants(full if size <= LONGEST_IN_PARAMETERS else by_states, readable.tidy),
        conditions=ByName({name: _readable(formula, family) for name, formula in conditions.items()}),
        steps=tuple(steps),
    )


def _reduced_conditions(spectrum: Spectrum, jacobian: Matrix, context: Formula) -> dict[str, Formula]:
    """In the plane, a point whose determinant is never positive can only be a saddle or have a zero eigenvalue."""
    conditions = _type_conditions(spectrum, jacobian)
    if spectrum.size == 2 and readable.reduced(positive(spectrum.det), context) is FALSE:
        conditions |= {name: FALSE for name in conditions if name not in ("saddle", "zero eigenvalue")}
    return {name: readable.reduced(formula, context) for name, formula in conditions.items()}


def _without_state(formula: Formula, family: Family, context: Formula, exists: Formula) -> Formula:
    """In the parameters, if that is no longer. A zero eigenvalue often means that two roots meet."""
    if not family.solved.keys() & {*formula.generators}:
        return formula
    if family.root and isinstance(formula, Atom):
        option = zero(family.root[1]) if formula.signs == ZERO else positive(family.root[1])
        if implies(context & formula, option) and implies(context & option, formula):
            return option
    option = simplify(family.in_parameters(formula), Known(simplify(exists)))
    option = readable.reduced(option, exists) if option.size <= 4 * SHORT else option
    return option if option.size <= max(formula.size, SHORT) else formula


def _readable(formula: Formula, family: Family) -> sp.Basic:
    """A radicand is written as it stands under its root."""
    for signs in (ZERO, POSITIVE) if family.root else ():
        if family.root and formula == has_sign(family.root[1], signs):
            return relation(family.root[0].base, signs, 0)
    return readable.condition(formula)


def _branch(family: Family) -> Formula:
    """Which root of its quadratic the family is: the sign of ±√D, written in the state that it defines."""
    if not family.root:
        return TRUE
    unknown, value = list(family.solved.items())[-1]
    rest, coefficient = (value - Ratio.generator(unknown)).numerator.coefficients(family.root[0])
    return nonpositive(rest * coefficient)


def _jacobian_in_states(piece: Piece, family: Family) -> Matrix:
    """At a zero of one factor p of a rate pq, the rate's gradient is q∇p: shorter, and its signs are plainer."""
    constants = {v: value for v, value in family.solved.items() if value.is_constant}
    rows = []
    for rate, row in zip(piece.field, piece.jacobian, strict=True):
        if (factor := next(filter(family.annuls, rate.irreducibles()), None)) is not None:
            share = factor / rate.denominator
            shorter = [rate / share * derivative(share, v) for v in piece.variables]
            row = [min(pair, key=len) for pair in zip(shorter, row, strict=True)]
        rows.append([restrict(entry, constants) for entry in row])
    return rows


def block_indices(matrix: Matrix) -> list[list[int]]:
    """Of the diagonal blocks, once the states are ordered to make the matrix block triangular."""
    indices = range(len(matrix))
    edges = [(i, j) for i in indices for j in indices if not matrix[i][j].is_zero]
    return list(strongly_connected_components((list(indices), edges)))


def diagonal_blocks(jacobian: Matrix) -> list[Spectrum]:
    return [Spectrum.of_matrix([[jacobian[i][j] for j in group] for i in group]) for group in block_indices(jacobian)]


def _type_conditions(spectrum: Spectrum, jacobian: Matrix) -> dict[str, Formula]:
    blocks = diagonal_blocks(jacobian)
    stable, source = all_of(b.stable for b in blocks), all_of(b.mirrored().stable for b in blocks)
    if spectrum.size == 2 and len(blocks) == 1:
        return {
            "stable": stable,
            **spectrum.types,
            "zero eigenvalue": zero(spectrum.det),
            "imaginary pair": spectrum.hopf,
        }
    if max(block.size for block in blocks) > 2:
        return {"stable": stable}
    real = all_of(block.all_real for block in blocks)
    mixed = all_of(block.hyperbolic for block in blocks) & ~stable & ~source
    kinds = [
        spectrum.saddle if spectrum.size == 2 else mixed,
        stable & real,
        stable & ~real,
        source & real,
        source & ~real,
    ]
    return {
        "stable": stable,
        **dict(zip(HYPERBOLIC_TYPES, kinds, strict=True)),
        "zero eigenvalue": any_of(zero(block.det) for block in blocks),
        "imaginary pair": any_of(block.imaginary_pair for block in blocks),
    }


def tidy_matrix(entries: Matrix) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix([[readable.tidy(entry) for entry in row] for row in entries])


def _linearisation(jacobian: Matrix, spectrum: Spectrum) -> list[Step]:
    steps = [step("The Jacobian there is", show=[Equation(labels.JACOBIAN, tidy_matrix(jacobian))])]
    blocks = diagonal_blocks(jacobian)
    if spectrum.size == 2:
        named = {labels.TRACE: spectrum.trace, labels.DET: spectrum.det}
        if len(blocks) == 1 and len(spectrum.discriminant) <= 2 * SHORT:
            named[labels.DISCRIMINANT] = spectrum.discriminant
        steps.append(step("The linearisation has", show=[Equation(k, readable.tidy(v)) for k, v in named.items()]))
    if singles := [
        Equation(labels.eigenvalue(k), readable.tidy(b.trace))
        for k, b in enumerate((b for b in blocks if b.size == 1), 1)
    ]:
        steps.append(
            step("The diagonal of the Jacobian gives the eigenvalue{}", "s" * (len(singles) > 1), show=singles)
        )
    for block in (block for block in blocks if block.size > 1 and spectrum.size > 2):
        names = [sp.S.One, *map(labels.coefficient, range(1, block.size + 1))]
        polynomial = sp.Add(*(c * labels.EIGENVALUE ** (block.size - k) for k, c in enumerate(names)))
        tests = [sp.Gt(sp.expand(test), 0) for test in Spectrum(names).routh_hurwitz]
        steps += [
            step(
                "The characteristic polynomial has the factor {}, with",
                polynomial,
                show=[Equation(n, readable.tidy(c)) for n, c in zip(names[1:], block.c[1:], strict=True)],
            ),
            step(
                "By Routh and Hurwitz, its roots have negative real parts exactly when",
                show=[sp.And(*tests)],
                basis="theorem",
            ),
        ]
    return steps
