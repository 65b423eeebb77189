"""Center manifolds and Lyapunov coefficients to any order, at a point or along a whole bifurcation surface."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from typing import Any

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.evaluation import as_expression
from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.charts import equations_of
from symharvest.algebra.signs.conversion import to_condition, to_ratio
from symharvest.algebra.signs.formula import TRUE, Formula, all_of, zero
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.bifurcation.exact.surfaces import surface_charts
from symharvest.derivation.blocks import Block, Equation, Rate, Step, equations, step
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.errors import InputError
from symharvest.local import labels
from symharvest.local.finding.locating import solve_piece
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import center_manifold_terms, null_vectors
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import allowed_parameters, fixed_values, read_place, selected_states
from symharvest.model.model import Model, require_model
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within

LONGEST_TO_ARRANGE = 25  # terms; arranging a longer condition costs more than the expansion, and helps no reader


@dataclass(frozen=True)
class _Site:
    jet: Jet
    express: Callable[[Scalar], sp.Expr]
    where: ByName[sp.Symbol, sp.Expr]
    condition: Formula


@dataclass(frozen=True, repr=False)
class _Expansion(Result):
    where: ByName[sp.Symbol, sp.Expr]
    exists: sp.Basic
    notes: tuple[Step, ...]

    def _place(self, sentence: str) -> list[Step]:
        return [
            step(sentence, show=equations(self.where)),
            *([] if self.exists is sp.true else [step("where", show=[self.exists])]),
        ]


@dataclass(frozen=True, repr=False)
class CenterManifold(_Expansion):
    """At `where`, which gives the state and any parameter that the zero eigenvalue fixes.

    `manifold` gives each state as a polynomial in `coordinate`, the offset of one of them, whose rate is `flow`.
    """

    coordinate: sp.Symbol
    manifold: ByName[sp.Symbol, sp.Expr]
    flow: sp.Expr
    order: int

    def summary(self) -> Sequence[Block]:
        return [
            *self._place("One eigenvalue is zero at"),
            step("To order {}, the center manifold is", self.order, show=equations(self.manifold)),
            step("and the flow on it is", show=[Equation(Rate(self.coordinate), self.flow)]),
            *self.notes,
        ]


@dataclass(frozen=True, repr=False)
class LyapunovCoefficients(_Expansion, Listing[sp.Expr]):
    """l₁, l₂, … at `where`, with a unit eigenvector. The sign of each means something once those before it vanish."""

    omega: sp.Expr
    coefficients: tuple[sp.Expr, ...]

    listed_field = "coefficients"

    def summary(self) -> Sequence[Block]:
        shown = [
            Equation(labels.COEFFICIENTS["omega"], self.omega),
            *(Equation(labels.lyapunov(k), value) for k, value in enumerate(self, 1)),
        ]
        return [
            *self._place("Two eigenvalues are imaginary at"),
            step("The frequency and the Lyapunov coefficients are", show=shown),
            *self.notes,
        ]


def center_manifold(model: Model, at: Any = "all", *, order: int = 3, budget: float = DEFAULT_BUDGET) -> CenterManifold:
    """The center manifold of a simple zero eigenvalue, and the flow on it.

    `at` is a point, an Equilibrium, "interior", "boundary" or "all". With free parameters, one of them is solved for
    if that is needed to make an eigenvalue zero.
    """
    return _highest(_center_manifolds, model, at, order, 2, budget)


def lyapunov_coefficients(
    model: Model, at: Any = "all", *, order: int = 1, budget: float = DEFAULT_BUDGET
) -> LyapunovCoefficients:
    """The first `order` Lyapunov coefficients of a Hopf point or surface. `at` is as for `center_manifold`."""
    return _highest(_lyapunov_coefficients, model, at, order, 1, budget)


def _highest(work: Callable[..., Iterator[Any]], model: Model, at: Any, order: int, lowest: int, budget: float) -> Any:
    if not isinstance(order, int) or order < lowest:
        raise InputError(f"the order is {order!r}. Give a whole number from {lowest} on.")
    require_model(model)
    outcome = stream_within(budget, work, model, read_place(model, at, model.own), order)
    if not outcome.items:
        raise TimeoutError(f"Not even the lowest order was reached: {outcome.stopped}. Raise the budget.")
    stop = (step("Higher orders are missing: {}.", outcome.stopped),) if outcome.stopped else ()
    return replace(outcome.items[-1], notes=outcome.items[-1].notes + stop)


def _sites(model: Model, at: Any, test: Callable[[Jet], Formula]) -> Iterator[_Site]:
    if isinstance(at, str):
        selected = selected_states(model, at)
    else:
        selected = all_of(
            zero(Ratio.generator(v) - to_ratio(value, fixed_values(model)))
            for v, value in zip(model.variables, at, strict=True)
        )
    context = allowed_parameters(model)
    for piece in model.pieces:
        if not model.free_parameters and piece.is_algebraic:
            for point in solve_piece(model, piece, piece.defined & piece.interior).points:
                if (selected & piece.analytic()).at(point) is TRUE and test(
                    jet := Jet.at(piece.field, piece.variables, point)
                ) is TRUE:
                    yield _Site(jet, as_expression, ByName({v: as_expression(point[v]) for v in piece.variables}), TRUE)
            continue
        for chart in surface_charts(piece, context & selected & piece.interior & piece.analytic(), test, most=1):
            where = ByName({name: readable.tidy(value) for name, value in chart.solved.items()})
            yield _Site(Jet.on(piece.field, piece.variables, chart.solved), readable.tidy, where, chart.formula)


def _only_site(
    model: Model, at: Any, test: Callable[[Jet], Formula], what: str
) -> tuple[_Site, sp.Basic, tuple[Step, ...]]:
    """The most generic one, with its condition."""
    sites = sorted(_sites(model, at, test), key=lambda site: len(site.where) + len(equations_of(site.condition)))
    if not sites:
        raise InputError(f"no equilibrium there has {what}. Check `at` and the model's values.")
    others = (step("This is one of {} such places. Use `at`, or the model's values, to choose another.", len(sites)),)
    condition = simplify(sites[0].condition, Known(allowed_parameters(model)))
    is_short = condition.size <= LONGEST_TO_ARRANGE
    return sites[0], (readable.condition if is_short else to_condition)(condition), others * (len(sites) > 1)


def _center_manifolds(model: Model, at: Any, order: int) -> Iterator[CenterManifold]:
    site, exists, notes = _only_site(model, at, lambda jet: Spectrum.of(jet).has_zeros(1), "a simple zero eigenvalue")
    null = next(null for null in null_vectors(site.jet) if not is_impossible(site.condition & null.valid))
    taken = {symbol.name for symbol in (*model.variables, *model.parameters)}
    u = sp.Symbol(next(name for name in chain("usz", (f"u{i}" for i in count())) if name not in taken))
    manifold = [
        site.where.get(v, v) + site.express(entry) * u for v, entry in zip(model.variables, null.v, strict=True)
    ]
    flow = sp.S.Zero
    for k, (coefficient, term) in zip(range(2, order + 1), center_manifold_terms(site.jet, null), strict=False):
        flow += site.express(coefficient) * u**k
        manifold = [lower + site.express(entry) * u**k for lower, entry in zip(manifold, term, strict=True)]
        yield CenterManifold(site.where, exists, notes, u, ByName(zip(model.variables, manifold, strict=True)), flow, k)


def _lyapunov_coefficients(model: Model, at: Any, order: int) -> Iterator[LyapunovCoefficients]:
    site, exists, notes = _only_site(model, at, lambda jet: Spectrum.of(jet).hopf, "a pair of imaginary eigenvalues")
    point = HopfPoint(site.jet)
    omega, found = sp.sqrt(site.express(point.square)), []
    for real_part in chain([point.first], islice(point.real_parts(), 1, order) if order > 1 else ()):
        found.append(site.express(real_part) / omega)
        yield LyapunovCoefficients(site.where, exists, notes, omega, tuple(found))
