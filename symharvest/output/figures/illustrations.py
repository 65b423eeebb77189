"""The figures of a report, as blocks of its derivation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from symharvest.bifurcation.analysis import read_ranges
from symharvest.bifurcation.regime_results import Regimes
from symharvest.claims.verdict import Verdict
from symharvest.claims.words import GLOBAL_WORDS, LINEAR_TYPES, words_in
from symharvest.derivation.blocks import Code, Figure, Text, equations, listed, text
from symharvest.derivation.prose import as_printed
from symharvest.local.harvesting.harvest_results import Harvest
from symharvest.model.model import Model
from symharvest.output.figures import canvas
from symharvest.output.figures.counterexamples import plot_counterexample
from symharvest.output.figures.diagrams import bifurcation_diagram
from symharvest.output.figures.planes import parameter_plane
from symharvest.output.figures.portraits import phase_portrait
from symharvest.output.figures.yield_curves import yield_curve
from symharvest.papers.paper import Illustration
from symharvest.runtime.budget import ahead

MOST_COUNTEREXAMPLES, IN_A_ROW = 3, 3


def model_figures(model: Model, vary: Sequence[Any], budget: float) -> Iterator[Figure]:
    """Those for which the model has enough values."""
    varied = list(read_ranges(model, vary)) if vary else []
    if not model.free_parameters:
        kind = {1: "The phase line", 2: "The phase portrait"}.get(len(model.variables), "A projection of the flow")
        values = text(" for {}", listed(equations(model.values))) if model.values else ""
        yield _figure("portrait", text("{}{}.", kind, values), phase_portrait, model, budget=budget)
    if varied and {*model.free_parameters} <= {varied[0]}:
        caption = text("The equilibria and the extremes of the cycles as {} varies.", varied[0])
        yield _figure("bifurcation-diagram", caption, bifurcation_diagram, model, vary[0], budget=budget)
    if len(varied) == 2 and {*model.free_parameters} <= {*varied}:
        caption = text("The bifurcations in {}, with the equilibria and cycles of each region.", listed(varied))
        yield _figure("parameter-plane", caption, parameter_plane, model, *vary, budget=budget)


def regime_figures(found: Regimes, budget: float | None) -> Iterator[Figure]:
    """A small portrait at the example of each case, a few to a row. Without a budget, nothing is drawn."""
    for start in range(0, len(found), IN_A_ROW):
        numbers = range(start + 1, min(start + IN_A_ROW, len(found)) + 1)
        name = "-".join(filter(None, ["regimes", found.model.name, str(numbers[0])]))
        caption = text("The flow at the example{} of case{} {}.", *["s" * (len(numbers) > 1)] * 2, listed(numbers))
        if budget is None:
            yield Figure(name, caption, b"", b"")
            continue
        row = canvas.detached_row(IN_A_ROW, len(numbers))
        for ax, number in zip(row, numbers, strict=True):
            phase_portrait(found.model.with_values(found[number - 1].example), ax=ax, legend=False, budget=budget)
            ax.set_title(f"case {number}", fontsize="medium")
            ax.locator_params(nbins=3)
        canvas.legend_below(row)
        yield Figure(name, caption, *canvas.report_images(row[0]))


def harvest_figures(found: Harvest, budget: float) -> Iterator[Figure]:
    if len(found.efforts) == 1 and found.model.free_parameters == found.efforts:
        caption = text("What a constant effort {} sustains.", *found.efforts)
        yield _figure("yield-curve", caption, yield_curve, found, budget=budget)


def paper_figures(illustrations: Iterable[Illustration], budget: float | None) -> Iterator[Figure]:
    """Without a budget, nothing is drawn."""
    for item in illustrations:
        draw = (phase_portrait, bifurcation_diagram, parameter_plane)[len(item.vary)]
        varied = read_ranges(item.model, item.vary) if item.vary else {}
        values = {p: value for p, value in item.model.values.items() if p not in varied}
        caption = text("{} Here {}. Source: {}.", item.caption, listed(as_printed(values)), item.place)
        yield _figure(item.place, caption, draw, item.model, *item.vary, budget=budget)


def counterexample_figures(verdicts: Iterable[Verdict], budget: float | None) -> dict[int, Figure]:
    """By the position of the verdict. A picture says most about a global result, and nothing about a formula."""
    ranked = []
    for position, verdict in enumerate(verdicts):
        words = {used.word for used in words_in(verdict.claim.conclusion)}
        is_refuted_result = verdict.verdict == "refuted" and verdict.claim.role == "result"
        if is_refuted_result and verdict.witness and words & {*GLOBAL_WORDS, *LINEAR_TYPES, "count"}:
            ranked.append(((words.isdisjoint(GLOBAL_WORDS), not verdict.claim.fatal), position, verdict))
    with ExitStack() as jobs:
        drawn = {
            position: jobs.enter_context(ahead(_counterexample, position, verdict, budget))
            for _, position, verdict in sorted(ranked, key=lambda entry: entry[:2])[:MOST_COUNTEREXAMPLES]
        }
        return {position: figure() for position, figure in drawn.items()}


def _counterexample(position: int, verdict: Verdict, budget: float | None) -> Figure:
    caption = text("The counterexample to {}.", Code(verdict.id))
    return _figure(f"counterexample-{position + 1}", caption, plot_counterexample, verdict, budget=budget)


def _figure(name: str, caption: Text, draw: Callable[..., Any], *arguments: Any, budget: float | None) -> Figure:
    if budget is None:
        return Figure(name, caption, b"", b"")
    ax = draw(*arguments, ax=canvas.detached_axes(), budget=budget)
    return Figure(name, caption, *canvas.report_images(ax))
