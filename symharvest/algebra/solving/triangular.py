"""Triangular decomposition with free parameters, by pseudo-division and case splits (Wang's elimination method).

No case is dropped: where a leading coefficient may vanish, that case becomes components of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.facts import with_facts
from symharvest.algebra.signs.formula import FALSE, Formula, all_of, nonzero, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.algebra.solving.solver import ask


@dataclass(frozen=True)
class Component:
    """The solutions of `chain` that satisfy `condition`.

    Each polynomial of the chain holds its own unknown, earlier ones and `free` ones, and the condition keeps its
    leading coefficient from zero. With free unknowns every root is simple, so the solutions form a continuum.
    """

    chain: tuple[tuple[sp.Expr, Ratio], ...]
    free: tuple[sp.Expr, ...]
    condition: Formula

    @property
    def formula(self) -> Formula:
        return self.condition & all_of(zero(polynomial) for _, polynomial in self.chain)


def decompose(equations: Sequence[Ratio], unknowns: Sequence[sp.Expr], condition: Formula) -> list[Component]:
    """Disjoint components that cover the real solutions under the condition. Some of them may be empty."""
    return list(_decompose([equation.numerator for equation in equations], tuple(unknowns), condition, None))


def _decompose(
    equations: list[Ratio], unknowns: tuple[sp.Expr, ...], condition: Formula, current: sp.Expr | None
) -> Iterator[Component]:
    """`current` is the unknown that is being eliminated, once one is chosen."""
    condition = simplify(condition)
    if condition is FALSE:
        return
    known = Known(condition)
    options = [[f for f in e.irreducibles() if 0 in known.of_factor(f)] for e in equations if not e.is_zero]
    if not all(options):
        return
    irreducible = list(dict.fromkeys(factors[0] for factors in options if len(factors) == 1))
    products = [factors for factors in options if not any(factor in irreducible for factor in factors)]
    if products:
        others = [product(factors) for factors in products[1:]]
        for factor in products[0]:
            yield from _decompose([*irreducible, factor, *others], unknowns, condition, current)
            condition &= nonzero(factor)
        return
    present = [u for u in unknowns if any(u in equation.degrees for equation in irreducible)]
    if not present:
        yield Component((), unknowns, simplify(condition & all_of(map(zero, irreducible))))
        return

    def difficulty(equation: Ratio, unknown: sp.Expr) -> tuple[int, ...]:
        lead = equation.coefficients(unknown)[-1]
        coupling = sum(u in equation.degrees for u in unknowns)
        return (
            equation.degree(unknown),
            coupling,
            not known.is_nonzero(lead),
            sum(u in lead.degrees for u in unknowns),
            len(lead),
        )

    pairs = [
        (e, u) for u in ([current] if current in present else present[::-1]) for e in irreducible if u in e.degrees
    ]
    pivot, unknown = min(pairs, key=lambda pair: difficulty(*pair))
    others = [equation for equation in irreducible if equation != pivot]
    lead = pivot.coefficients(unknown)[-1]
    generic = condition & nonzero(lead)
    if any(unknown in equation.degrees for equation in others):
        remainders = [equation.pseudo_remainder(pivot, unknown) for equation in others]
        yield from _decompose([pivot, *remainders], unknowns, generic, unknown)
    else:
        yield from _append(pivot, unknown, others, unknowns, generic)
    if not known.is_nonzero(lead):
        special = [*others, lead, pivot - lead * Ratio.generator(unknown) ** pivot.degree(unknown)]
        if _may_have_solutions(special, condition):
            yield from _decompose(special, unknowns, condition, unknown)


def _append(
    pivot: Ratio, unknown: sp.Expr, others: list[Ratio], unknowns: tuple[sp.Expr, ...], condition: Formula
) -> Iterator[Component]:
    """The components in which the pivot, the only equation left with this unknown, ends the chain."""
    lower = list(_decompose(others, tuple(u for u in unknowns if u != unknown), condition, None))
    if pivot.degree(unknown) > 1 and any(component.free for component in lower):
        slope = pivot.partial(unknown)
        lower = [replace(component, condition=simplify(component.condition & nonzero(slope))) for component in lower]
        if _may_have_solutions([pivot, slope, *others], condition):
            yield from _decompose([pivot, slope, *others], unknowns, condition, unknown)
    for component in lower:
        if component.condition is not FALSE:
            yield replace(component, chain=(*component.chain, (unknown, pivot)))


def _may_have_solutions(equations: list[Ratio], condition: Formula) -> bool:
    formula = simplify(with_facts(condition & all_of(map(zero, equations))))
    return formula is not FALSE and ask(formula, 1, want_point=False).satisfiable is not False
