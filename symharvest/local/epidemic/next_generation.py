"""R0 as the spectral radius of FV⁻¹ (van den Driessche and Watmough, Math. Biosci. 180, 2002).

F - V is the Jacobian of the infected compartments at the disease-free equilibrium. If F ≥ 0 and V is a non-singular
M-matrix, then FV⁻¹ ≥ 0. So its spectral radius is its largest real eigenvalue, and is below 1 exactly when F - V is
stable.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import gcd

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, implies, is_impossible
from symharvest.algebra.exact.evaluation import evaluate, sign
from symharvest.algebra.exact.matrices import Matrix, Resolvent, determinant, product
from symharvest.algebra.exact.ratio import NOUGHT, Ratio, horner
from symharvest.algebra.signs.conversion import derivative, restrict_formula, to_ratio
from symharvest.algebra.signs.formula import TRUE, Formula, all_of, has_sign, nonnegative, nonpositive, positive
from symharvest.derivation.blocks import Equation, Label, Rate, Step, equations, listed, step
from symharvest.errors import InputError
from symharvest.local import labels
from symharvest.local.epidemic.disease_free import DiseaseFree, disease_free
from symharvest.local.epidemic.infections import Split, splits
from symharvest.local.finding.existence_and_type import block_indices, tidy_matrix
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import allowed_parameters, fixed_values
from symharvest.model.model import Model

F, V, K = Label("F", "F"), Label("V", "V"), Label("K", "K")
RADIUS = Ratio.generator(labels.R0)
_FAULTS = {
    "F": "F has a negative entry",
    "V": "V is not a non-singular M-matrix, so some infections never end",
}


@dataclass(frozen=True)
class Root:
    """The largest real root of a monic polynomial in R0, with its closed form if it has one."""

    polynomial: Ratio
    formula: sp.Expr | None


@dataclass(frozen=True)
class NextGeneration:
    """In the free parameters of `model`, where `allowed` holds. `hypotheses` has the condition for each one."""

    model: Model
    allowed: Formula
    place: DiseaseFree
    split: Split
    F: Matrix
    V: Matrix

    @cached_property
    def hypotheses(self) -> dict[str, Formula]:
        size, family = len(self.V), self.place.family
        minors = (
            determinant([[self.V[i][j] for j in block[:k]] for i in block[:k]])
            for block in block_indices(self.V)
            for k in range(1, len(block) + 1)
        )
        off_diagonal = (self.V[i][j] for i in range(size) for j in range(size) if i != j)
        stated = {
            "exists": self.place.exists,
            "stable": self.place.stable,
            "F": family.in_parameters(all_of(nonnegative(entry) for row in self.F for entry in row)),
            "V": family.in_parameters(all_of(map(nonpositive, off_diagonal)) & all_of(map(positive, minors))),
        }
        found: dict[str, Formula] = {}
        sizes = all_of(positive(Ratio.generator(name)) for name in self.place.totals)
        for name, condition in stated.items():
            found[name] = readable.reduced(condition, self.allowed & sizes & all_of(found.values()))
        return found

    @property
    def valid(self) -> Formula:
        return all_of(self.hypotheses.values())

    @cached_property
    def K(self) -> Matrix:
        size, resolvent = len(self.V), Resolvent(self.V)
        columns = [resolvent.solve(NOUGHT, [NOUGHT - int(i == j) for i in range(size)]) for j in range(size)]
        matrix = product(self.F, list(zip(*columns, strict=True)))
        return [[self.place.family.value(entry) for entry in row] for row in matrix]

    @cached_property
    def roots(self) -> list[Root]:
        """R0 is the largest of these. Each diagonal block of K gives its own spectral radius."""
        blocks = ([[self.K[i][j] for j in block] for i in block] for block in block_indices(self.K))
        found = list(dict.fromkeys(root for block in blocks for root in _roots(block)))
        for root in list(found):
            if any(self._is_below(root, other) for other in found if other is not root):
                found.remove(root)
        return found or [Root(RADIUS, sp.S.Zero)]

    def _is_below(self, root: Root, other: Root) -> bool:
        gap = root.polynomial - other.polynomial
        return not gap.degree(labels.R0) and implies(self.allowed & self.valid, nonnegative(gap))

    @property
    def formula(self) -> sp.Expr | None:
        parts = [root.formula for root in self.roots]
        return None if None in parts else sp.Max(*parts, evaluate=False) if len(parts) > 1 else parts[0]

    def steps(self) -> list[Step]:
        return [*self._state_steps(), *self._matrix_steps(), *self._radius_steps()]

    def _when(self, name: str) -> tuple[object, ...]:
        condition = self.hypotheses[name]
        return () if condition is TRUE else (" when ", readable.condition(condition))

    def _state_steps(self) -> Iterator[Step]:
        place, infected = self.place, self.model.infected
        yield step("The infected compartment{} {}.", "s are" if len(infected) > 1 else " is", listed(infected))
        state = Equation(sp.Tuple(*place.state), sp.Tuple(*map(readable.tidy, place.state.values())))
        if place.totals:
            yield step("The model conserves {}.", listed(equations(place.totals)))
        opening = "The disease-free equilibria form a continuum, and we take" * bool(place.dimension)
        yield step(opening or "The disease-free equilibrium is", show=[state])
        yield from [step("It exists{}.", self._when("exists"))] * bool(self._when("exists"))
        if len(infected) < len(place.state) and (not place.dimension or self._when("stable")):
            yield step("Without infection it is stable{}.", self._when("stable"))

    def _matrix_steps(self) -> Iterator[Step]:
        gains = [(Rate(v), rate) for v, rate in zip(self.model.infected, self.split, strict=True) if rate != 0]
        counted = listed((rate, " in ", name) for name, rate in gains) or ("no term",)
        yield step("As new infections we count {}. Every other term is a transition.", counted)
        shown = [Equation(F, tidy_matrix(self.F)), Equation(V, tidy_matrix(self.V))]
        yield step("There the infected compartments have the Jacobian {}, with", F - V, show=shown)
        sentence = "No entry of {} is negative{}, and {} is a non-singular M-matrix{}."
        yield step(sentence, F, self._when("F"), V, self._when("V"))

    def _radius_steps(self) -> Iterator[Step]:
        if len(self.K) > 1:
            opening = "The next-generation matrix, {} times the inverse of {}, is"
            yield step(opening, F, V, show=[Equation(K, tidy_matrix(self.K))])
        opening = "Its spectral radius" if len(self.K) > 1 else "The quotient of the two"
        if self.formula is not None:
            yield step("{} is the basic reproduction number,", opening, show=[Equation(labels.R0, self.formula)])
            return
        shown = [Equation(readable.in_powers_of(root.polynomial, labels.R0), sp.S.Zero) for root in self.roots]
        yield step("{} {} is the largest real root of", opening, labels.R0, show=shown)


def _roots(block: Matrix) -> list[Root]:
    """A cycle of k compartments, such as host and vector, gives a polynomial in the k-th power of R0."""
    c = Spectrum.of_matrix(block).c
    if not (used := [i for i in range(1, len(c)) if not c[i].is_zero]):
        return []
    period = gcd(*used)
    c = c[: used[-1] + 1 : period]
    power, inverse = RADIUS**period, sp.Rational(1, period)
    factors = [f.coefficients(labels.R0) for f in horner(c[::-1], RADIUS).irreducibles() if f.degree(labels.R0)]
    if all(len(f) == 2 for f in factors) and (period == 1 or len(factors) == 1):
        return [Root(power + low / high, readable.tidy(-low / high) ** inverse) for low, high in factors]
    if len(c) > 3:
        return [Root(horner(c[::-1], power), None)]
    if len(block) == 2 and period == 1:
        (a, b), (e, d) = (map(readable.tidy, row) for row in block)
        formula = (a + d + sp.sqrt((a - d) ** 2 + 4 * b * e)) / 2
    else:
        formula = (readable.tidy(-c[1]) + sp.sqrt(readable.tidy(c[1] * c[1] - c[2] * 4))) / 2
    return [Root(horner(c[::-1], power), formula**inverse)]


def next_generation(model: Model) -> NextGeneration:
    """In all parameters where it can be, so the model's values only choose the equilibrium and give signs."""
    if not model.infected:
        raise InputError(
            'R0 needs the infected compartments. Add infected = ["E", "I"] to the model, or give --infected E,I.'
        )
    signs = {p: own for p, value in model.values.items() if (own := sign(evaluate(value, {})))}
    general = model.without_values(*signs) if signs else model
    allowed = allowed_parameters(general, signs) & all_of(has_sign(Ratio.generator(p), {s}) for p, s in signs.items())
    try:
        return _split(general, allowed, fixed_values(model))
    except InputError:  # with the values it may have a closed form, or a derivative as Iᵖ has at p = 1
        if not signs:
            raise
        return _split(model, allowed_parameters(model), {})


def _split(model: Model, allowed: Formula, guide: Mapping[sp.Expr, Ratio]) -> NextGeneration:
    """The first split whose hypotheses always hold, or else the first whose hypotheses can."""
    place = disease_free(model, allowed, guide)
    piece, at = place.piece, place.family.value
    rows = [piece.jacobian[piece.variables.index(v)] for v in model.infected]
    jacobian = [[at(row[piece.variables.index(v)]) for v in model.infected] for row in rows]
    possible, faults = [], []
    for split in dict.fromkeys(splits(model, piece)):
        try:
            new = [[at(derivative(to_ratio(rate), v)) for v in model.infected] for rate in split]
            is_free = all(at(to_ratio(rate)).is_zero for rate in split)
        except ZeroDivisionError:
            is_free = False
        if not is_free:
            faults.append("the new infections do not vanish smoothly at the disease-free equilibrium")
            continue
        rest = [[f - j for f, j in zip(*pair, strict=True)] for pair in zip(new, jacobian, strict=True)]
        found, context = NextGeneration(model, allowed, place, split, new, rest), allowed
        if found.hypotheses["F"] is TRUE and found.hypotheses["V"] is TRUE:
            return found
        for name, condition in found.hypotheses.items():
            context &= condition
            if name in _FAULTS and is_impossible(restrict_formula(context, guide), NORMAL):
                faults.append(_FAULTS[name])
                break
        else:
            possible.append(found)
    if possible:
        return possible[0]
    which = "the given" if model.new_infections else "the usual"
    raise InputError(
        f"with {which} split into new infections and transitions, {faults[0]}. Check `infected`, or give the new "
        f'infections of each compartment, as in new_infections = {{ {model.infected[0]} = "beta*S*I" }}.'
    )
