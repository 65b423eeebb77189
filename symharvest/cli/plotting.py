"""From the options of `plot` to one figure."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symharvest.cli.inputs import Changes, chosen_claims, read_pairs
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.output.figures.figure_options import check_path
from symharvest.papers.catalogue import MODELS, PAPERS
from symharvest.runtime.budget import ahead
from symharvest.sources import check_listed, list_claims


@dataclass(frozen=True)
class Request:
    vary: list[str]
    variables: str | None
    is_series: bool
    starts: list[str]
    time: float | None
    claim: str | None
    cycles: bool
    portraits: bool
    policy: tuple[Any, Any, Any, Any]  # the efforts, the catch, the profit and the discount

    def draw(self, source: str, changes: Changes, path: Path, budget: float) -> None:
        """Each figure is imported only if it is asked for, since together they take half a second."""
        self._refuse_conflicts()
        starts = [_read_start(text) for text in self.starts]
        check_path(path)
        common: dict[str, Any] = {"path": path, "budget": budget}
        if any(self.policy):
            from symharvest.output.figures.yield_curves import yield_curve

            found = changes.harvest(source, *self.policy, budget)
            yield_curve(found, next(iter(self.vary), None), cycles=self.cycles, **common)
        elif self.claim is not None:
            from symharvest.output.figures.counterexamples import plot_counterexample

            plot_counterexample(self._verdict(source, changes, budget), variables=self.variables, **common)
        elif self.is_series:
            from symharvest.output.figures.series import time_series

            time_series(changes.model(source), next(iter(starts), None), self.time, variables=self.variables, **common)
        elif len(self.vary) == 2:
            from symharvest.output.figures.planes import parameter_plane

            parameter_plane(
                changes.model(source),
                self.vary[0],
                self.vary[1],
                cycles=self.cycles,
                portraits=self.portraits,
                **common,
            )
        elif self.vary:
            from symharvest.output.figures.diagrams import bifurcation_diagram

            model = changes.model(source)
            bifurcation_diagram(model, self.vary[0], variable=self.variables, cycles=self.cycles, **common)
        else:
            _draw_portrait(changes.model(source), self.variables, starts, path, budget)

    def _refuse_conflicts(self) -> None:
        has_claim = self.claim is not None
        conflicts = {
            "a yield curve takes only a range for its effort, as --vary E=0:2. Remove the other options.": (
                any(self.policy) and (has_claim or self.is_series or self.starts or self.variables or self.vary[1:])
            ),
            "--vary, --time-series and --claim ask for different figures. Give one of them.": (
                bool(self.vary) + self.is_series + has_claim > 1
            ),
            "a figure varies at most two parameters. Give --vary once or twice.": len(self.vary) > 2,
            "--time belongs to a time series. Add --time-series.": self.time is not None and not self.is_series,
            "a time series shows one orbit. Give --start once.": self.is_series and len(self.starts) > 1,
            "--start belongs to a phase portrait or a time series. Remove it.": self.starts
            and (self.vary or has_claim),
            "a parameter plane shows no variable. Remove --variables.": self.variables and len(self.vary) == 2,
            "a bifurcation diagram shows one variable. Name only one.": self.vary and "," in (self.variables or ""),
            "--no-cycles belongs to a bifurcation diagram or a parameter plane. Add --vary.": not (
                self.cycles or self.vary or any(self.policy)
            ),
            "--portraits belongs to a parameter plane. Give --vary twice.": self.portraits and len(self.vary) != 2,
        }
        for message in (message for message, holds in conflicts.items() if holds):
            raise InputError(message)

    def _verdict(self, source: str, changes: Changes, budget: float) -> Any:
        if source in MODELS:  # a paper may have several models
            source = next(paper for paper in PAPERS if source.startswith(paper))
        claim, file = chosen_claims(list_claims([source]), [str(self.claim)])[0]
        uncorrected = changes.claim(claim).replace(correction=None)
        return check_listed([(uncorrected, file)], budget, None, None, proofs=False)[0]


def _draw_portrait(model: Model, variables: str | None, starts: list[Any], path: Path, budget: float) -> None:
    """The searches run while matplotlib loads, which takes as long."""
    with ahead(_portrait_data, model, budget, starts) as computed:
        from symharvest.output.figures import canvas, portraits

        shown, ax = portraits.plane_of(model, variables), canvas.detached_axes()
        portraits.load_fonts(ax, model)
        found = computed()
        canvas.warn_of_gaps(found.notes)
        portraits.finished_portrait(found, shown, ax, path, legend=True)


def _portrait_data(model: Model, budget: float, starts: list[Any]) -> Any:
    from symharvest.scenes.portrait_search import portrait

    return portrait(model, budget, starts)


def _read_start(text: str) -> Any:
    """By name, or in the order of the variables."""
    return read_pairs("--start", [text], "x=1,y=2") if "=" in text else text.split(",")
