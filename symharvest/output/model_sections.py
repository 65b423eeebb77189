"""The sections of a report that analyse one model. The regimes take longest, and are worked out beside the others."""

from collections.abc import Iterator, Sequence
from typing import Any

from symharvest.bifurcation.all_kinds import bifurcations
from symharvest.bifurcation.regime_results import Regimes
from symharvest.bifurcation.regimes import small_regimes
from symharvest.derivation.blocks import Block, Figure, equations, heading, listed, step
from symharvest.dynamics.dulac import dulac
from symharvest.dynamics.trapping import trapping_region
from symharvest.errors import InputError
from symharvest.local.equilibria import equilibria
from symharvest.local.reproduction import reproduction_number
from symharvest.model.model import Model
from symharvest.runtime.budget import ahead

MOST_SYMBOLIC_PARAMETERS, MOST_REGIMES = 12, 12
LARGEST_PROJECTION = 600  # terms; a limit in seconds would make a report depend on the machine


def model_sections(
    model: Model, vary: list[Any], suffix: str, figures: bool, budget: float, draws: bool, asked: list[Any]
) -> Iterator[Block]:
    """With values for all parameters, the general derivation comes first if it is within reach."""
    has_example = bool(model.values) and not model.free_parameters
    is_small = len(model.parameters) <= MOST_SYMBOLIC_PARAMETERS and len(model.variables) <= 3
    general = model.without_values() if has_example and is_small else model
    with ahead(_regime_section, general, model, asked[:1], vary[:1], suffix, figures, budget, draws) as section:
        local = list(_local_sections(general, model, vary, suffix, budget))
        later = list(_later_sections(general, model, vary, suffix, budget))
        pictures: list[Figure] = []
        if figures and len(model.free_parameters) <= len(vary):
            from symharvest.output.figures.illustrations import model_figures

            pictures += model_figures(model, vary, budget / 3)
        regimes = section()
    yield from [*local, *regimes, *later]
    yield from [heading("Figures{}", suffix)] if pictures and general is model else ()
    yield from pictures


def _local_sections(general: Model, model: Model, vary: list[Any], suffix: str, budget: float) -> Iterator[Block]:
    yield heading("Model and assumptions{}", suffix)
    yield from general.derivation()
    yield heading("Equilibria and stability{}", suffix)
    yield from equilibria(general, budget=budget).derivation()
    if model.infected:
        yield heading("The basic reproduction number{}", suffix)
        yield from _reproduction(model, budget)
    for count in range(1, len(vary) + 1):
        found = bifurcations(general, *vary[:count], budget=budget)
        yield heading("Bifurcations in {}{}", listed(found.varied), suffix)
        yield step(_BIFURCATION_PREFACES[count - 1])
        yield from found.derivation()


def _later_sections(general: Model, model: Model, vary: list[Any], suffix: str, budget: float) -> Iterator[Block]:
    yield heading("Global dynamics{}", suffix)
    yield heading("Boundedness", level=2)
    yield from trapping_region(general, budget=budget).derivation()
    if len(model.variables) == 2:
        yield heading("Dulac's criterion", level=2)
        yield from dulac(general, budget=budget).derivation()
    if general is not model:
        yield heading("Numerical example{}", suffix)
        yield step("Take {}.", listed(equations(model.values)))
        yield from equilibria(model, budget=budget).summary()
        yield from bifurcations(model, *vary, budget=budget).summary() if vary else ()


def _regime_section(
    general: Model,
    model: Model,
    asked: list[Any],
    chosen: list[Any],
    suffix: str,
    figures: bool,
    budget: float,
    draws: bool,
) -> list[Block]:
    if (cases := _regimes(general, model, asked, chosen, budget)) is None:
        return []
    blocks: list[Block] = [heading("Regimes{}", suffix)]
    blocks += [step("Take {}.", listed(equations(cases.model.values)))] * bool(cases.model.values)
    blocks += cases.derivation()
    if figures:
        from symharvest.output.figures.illustrations import regime_figures

        blocks += regime_figures(cases, budget / 6 if draws else None)
    return blocks


def _reproduction(model: Model, budget: float) -> Sequence[Block]:
    try:
        return reproduction_number(model, budget=budget).derivation()
    except InputError as error:
        return [step("It is not given, since {}", str(error))]


def _regimes(general: Model, model: Model, asked: list[Any], chosen: list[Any], budget: float) -> Regimes | None:
    """In all parameters if that gives a short table. Otherwise along one parameter, at the model's values."""
    for own, vary in [(general, asked), *[(model, chosen)] * (general is not model or not model.free_parameters)]:
        found = small_regimes(own, next(iter(vary), None), LARGEST_PROJECTION, budget)
        if found is not None and len(found) <= MOST_REGIMES:
            return found
    return None


_BIFURCATION_PREFACES = (
    "An equilibrium bifurcates where an eigenvalue is zero or a pair of them is imaginary. Sotomayor's theorem names "
    "the first kind, and the first Lyapunov coefficient tells whether the cycles born at the second are stable. Where "
    "it keeps the formulas short, the equations are solved for parameters and the state stays free.",
    "Codimension two needs one more condition: a double zero eigenvalue, a zero eigenvalue with no quadratic term, or "
    "a vanishing first Lyapunov coefficient.",
)
