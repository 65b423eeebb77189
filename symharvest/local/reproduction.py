"""The basic reproduction number of an epidemic model, with its sensitivity indices and its bifurcation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.evaluation import as_expression, as_float, evaluate
from symharvest.algebra.exact.matrices import Matrix
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, restrict, restrict_formula
from symharvest.derivation.abbreviations import abbreviated
from symharvest.derivation.blocks import (
    Block,
    Equation,
    Label,
    Step,
    equations,
    heading,
    listed,
    step,
    stopped_early,
    table,
)
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.plain import for_reading
from symharvest.derivation.result import ByName, Result
from symharvest.errors import InputError
from symharvest.local import labels
from symharvest.local.epidemic.direction import direction, transmission_parameter
from symharvest.local.epidemic.next_generation import RADIUS, NextGeneration, Root, next_generation
from symharvest.local.finding.existence_and_type import tidy_matrix
from symharvest.local.totals import with_totals
from symharvest.model import limits
from symharvest.model.assumptions import fixed_values, require_consistent, require_continuous
from symharvest.model.model import Model
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    """R0 at the disease-free `state`, with the model's values put in. `formula` is R0 without them.

    With no closed form, both are None unless R0 is a number, and it is the largest real root of those in `defined_by`.
    `valid` is where the hypotheses of the method hold. `sensitivity` has (p/R0) ∂R0/∂p for each parameter.
    `a` and `b` are Castillo-Chavez and Song's coefficients where `varied` has its `critical` value, which gives R0 = 1.
    """

    model: Model
    r0: sp.Expr | None
    formula: sp.Expr | None
    defined_by: tuple[sp.Expr, ...]
    state: ByName[sp.Symbol, sp.Expr]
    new_infections: ByName[sp.Symbol, sp.Expr]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    valid: sp.Basic
    steps: tuple[Step, ...]
    sensitivity: ByName[sp.Symbol, sp.Expr] = ByName()  # noqa: RUF009 - it is read-only
    parts: ByName[sp.Expr, ByName[sp.Symbol, sp.Expr]] = ByName()  # noqa: RUF009 - of a maximum, with their indices
    varied: sp.Symbol | None = None
    critical: sp.Expr | None = None
    a: sp.Expr | None = None
    b: sp.Expr | None = None
    backward: sp.Basic | None = None
    bifurcation: tuple[Step, ...] = ()
    notes: tuple[Step, ...] = ()

    def summary(self) -> Sequence[Block]:
        blocks: list[Block] = [*self.steps]
        if rows := [
            (p, *(_short(own[p]) for own in self.parts.values())) for p in self.sensitivity if self.sensitivity[p] != 0
        ]:
            sentence = "An index is the relative change in {} for a relative change in one parameter."
            blocks += [heading("Sensitivity", level=2), step(sentence, labels.R0)]
            names = [Label(f"R{k}", rf"\mathcal{{R}}_{{{k}}}") for k in range(1, len(self.parts) + 1)]
            if len(names) > 1:
                blocks.append(step("It is that of the largest of", show=map(Equation, names, self.parts)))
            blocks.append(table(["parameter", *(["index"] if len(names) == 1 else names)], rows))
        if self.bifurcation:
            blocks += [heading("The direction of the bifurcation", level=2), *self.bifurcation]
        return kept_apart(abbreviated([*blocks, *self.notes]), self.model.vocabulary.names)


def _short(value: sp.Expr) -> sp.Expr | str:
    return f"{as_float(value):.4g}" if value.is_number and not (2 * value).is_Integer else value


def reproduction_number(
    model: Model, infected: Any = None, *, vary: Any = None, budget: float = DEFAULT_BUDGET
) -> Reproduction:
    """R0 by the next-generation matrix. `infected` replaces the model's own list.

    `vary` is the parameter in which the bifurcation at R0 = 1 is taken; by default, a transmission rate.
    """
    require_consistent(model)
    model = model if infected is None else model.with_infected(infected)
    if (varied := None if vary is None else model.parameter(vary)) is not None:
        require_continuous(varied)
    outcome = stream_within(budget, _improving, model, varied)
    if not outcome.items:
        raise InputError(f"R0 was not found: {outcome.stopped}. Raise the budget, or give more parameters values.")
    notes = (
        [stopped_early("The work", outcome.stopped, "Values for more parameters may help.")] if outcome.stopped else []
    )
    return replace(outcome.items[-1], notes=tuple(notes))


def _improving(model: Model, varied: sp.Symbol | None) -> Iterator[Reproduction]:
    found, values = next_generation(model), fixed_values(model)

    def at_values(matrix: Matrix) -> sp.ImmutableMatrix:
        return tidy_matrix([[restrict(entry, values) for entry in row] for row in matrix])

    radii = {root: _value(root, model) for root in found.roots}
    radius = None if None in radii.values() else limits.apply(sp.Max, *radii.values())
    state = ByName({v: readable.tidy(restrict(value, values)) for v, value in found.place.state.items()})
    polynomials = [readable.in_powers_of(restrict(root.polynomial, values), labels.R0) for root in found.roots]
    sentence = "So the disease-free equilibrium is stable when {}, and unstable when {}."
    if found.place.dimension:
        sentence = "So an infection dies out near that equilibrium when {}, and spreads when {}."
    steps = [*found.steps(), step(sentence, labels.R0 < 1, labels.R0 > 1, basis="theorem")]
    if radius is not None and radius != found.formula:
        is_decimal = radius.is_number and not radius.is_Integer and for_reading(radius) == radius
        steps.append(step("With {},", listed(equations(model.values)), show=[Equation(labels.R0, radius)]))
        steps += [step("which is about {}.", f"{as_float(radius):.6g}")] if is_decimal else []
    result = Reproduction(
        model,
        radius,
        found.formula,
        tuple(polynomials) * (found.formula is None),
        state,
        ByName(zip(model.infected, found.split, strict=True)),
        at_values(found.F),
        at_values(found.V),
        readable.condition(
            readable.reduced(restrict_formula(found.valid, values), restrict_formula(found.allowed, values))
        ),
        tuple(steps),
    )
    yield result
    parts = _indices(found, model, radii)
    yield (result := replace(result, sensitivity=_of_the_largest(parts), parts=ByName(parts)))
    if (varied := varied or transmission_parameter(found)) is not None:
        model = model.without_values(varied)
        if found.place.totals or varied in found.model.values:
            found = next_generation(model := with_totals(model) if found.place.totals else model)
        turn = direction(found, model, varied)
        fields = {name: getattr(turn, name) for name in ("critical", "a", "b", "backward")}
        yield replace(result, varied=varied, bifurcation=turn.steps, **fields)


def _value(root: Root, model: Model) -> sp.Expr | None:
    if root.formula is not None:
        return limits.substitute(root.formula, model.values)
    coefficients = restrict(root.polynomial, fixed_values(model)).coefficients(labels.R0)
    if any(c.symbols for c in coefficients):
        return None
    numbers = [evaluate(c, {}) for c in coefficients]
    if all(isinstance(number, Algebraic) for number in numbers):
        return as_expression(real_roots(numbers)[-1])
    return max(map(abs, sp.Poly([as_expression(number) for number in numbers[::-1]], labels.R0).nroots()))


def _indices(
    found: NextGeneration, model: Model, radii: dict[Root, sp.Expr | None]
) -> dict[sp.Expr, ByName[sp.Symbol, sp.Expr]]:
    """By implicit differentiation of P(R0) = 0. For each part of a maximum that may be the largest, unless two are
    equal."""
    values = fixed_values(model)

    def index(root: Root, parameter: sp.Symbol) -> sp.Expr:
        slope = derivative(root.polynomial, parameter) * Ratio.generator(parameter)
        quotient = (-slope / (RADIUS * root.polynomial.partial(labels.R0))).modulo(root.polynomial, labels.R0)
        written = readable.tidy(restrict(found.place.family.value(quotient), values))
        return written if radii[root] is None else written.xreplace({labels.R0: radii[root]})

    known = [radius for radius in radii.values() if radius is not None]
    if known == [0] or len(set(known)) < len(radii) > 1:
        return {}
    parameters = [p for p in model.without_values().free_parameters if p not in found.model.values]
    with suppress(ZeroDivisionError):  # at a double root R0 has no derivative
        parts = {
            labels.R0 if own is None else own: ByName({p: index(root, p) for p in parameters})
            for root, own in radii.items()
            if own != 0 and not any((other > own) is sp.true for other in known)
        }
        return {} if any(index.has(sp.zoo, sp.nan) for own in parts.values() for index in own.values()) else parts
    return {}


def _of_the_largest(parts: dict[sp.Expr, ByName[sp.Symbol, sp.Expr]]) -> ByName[sp.Symbol, sp.Expr]:
    radii = list(parts)
    tests = [sp.And(*(sp.Gt(own, other, evaluate=False) for other in radii[k + 1 :])) for k, own in enumerate(radii)]
    names = next(iter(parts.values()), ())
    return ByName({p: limits.switch(*zip((own[p] for own in parts.values()), tests, strict=True)) for p in names})
