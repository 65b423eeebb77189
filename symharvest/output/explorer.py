"""Sliders for a model's parameters, with a live phase portrait and table of equilibria.

One thread draws, always for the latest values: a sketch while a slider moves, and the full portrait once it rests.
"""

import math
import threading
from dataclasses import replace
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.bifurcation.analysis import read_ranges
from symharvest.bifurcation.continuation.seeding import chosen_range
from symharvest.derivation.blocks import Block, step, table
from symharvest.derivation.typesetting import html
from symharvest.errors import InputError
from symharvest.local.domain_notes import in_domain
from symharvest.model.model import Model
from symharvest.output.figures import canvas
from symharvest.output.figures.figure_options import checked_model
from symharvest.output.figures.portraits import draw_portrait, plane_of
from symharvest.runtime.budget import checked_budget, stop_when
from symharvest.scenes.portrait_data import Portrait
from symharvest.scenes.portrait_search import portrait, sketch

_REST = 0.35  # seconds without a move


def explore(model: Model, *vary: Any, variables: Any = None, budget: float = 10.0) -> "Explorer":
    """In a notebook, sliders with a live phase portrait and table of equilibria.

    Each of `vary` is a parameter, a triple (parameter, low, high), or text such as "b=1:2". By default all parameters
    get sliders, and so does any that has no value. The result's `model` has the values that the sliders show.
    """
    try:
        import ipywidgets
    except ImportError:
        raise InputError('explore needs ipywidgets. In the project\'s folder, run: pip install ".[notebook]"') from None
    shown = plane_of(checked_model(model), variables)
    ranges = {parameter: ends for item in vary for parameter, ends in read_ranges(model, [item]).items()}
    others = model.free_parameters if vary else model.without_values().free_parameters
    ranges |= {parameter: None for parameter in others if parameter not in ranges}
    if not ranges:
        raise InputError("the model has no parameter to slide. Draw it with phase_portrait.")
    sliders = {p: ipywidgets.FloatSlider(description=p.name, **_scale(model, p, ends)) for p, ends in ranges.items()}
    return Explorer(ipywidgets, model, sliders, shown, checked_budget(budget))


def _scale(model: Model, parameter: sp.Symbol, ends: tuple[sp.Expr, sp.Expr] | None) -> dict[str, Any]:
    """A slider's settings: a few hundred round steps, by default up to three times the value."""
    value = as_float(model.values.get(parameter, (ends[0] + ends[1]) / 2 if ends else sp.S.One))
    reach, is_positive = 3 * abs(value) or 1.0, chosen_range(model, parameter)[0] == 0
    low, high = map(as_float, ends) if ends else (0.0 if is_positive else -reach, reach)
    size = 10.0 ** (math.floor(math.log10(high - low)) - 2)
    if not ends:
        low = size if is_positive and value else size * math.floor(low / size)
    return {"min": low, "max": high, "step": size, "value": min(max(value, low), high), "readout_format": ".4g"}


class Explorer:
    """`sliders` holds an ipywidgets slider for each parameter, by name, and `widget` is the whole panel."""

    def __init__(self, widgets: Any, model: Model, sliders: dict[sp.Symbol, Any], shown: list[int], budget: float):
        self.sliders = {parameter.name: slider for parameter, slider in sliders.items()}
        self._model, self._shown, self._budget = model, shown, budget
        self._picture = widgets.Image(layout={"width": "620px", "max_width": "100%", "object_fit": "contain"})
        self._table, self._status = widgets.HTML(), widgets.Label()
        controls = widgets.VBox([*sliders.values(), self._status, self._table], layout={"width": "330px"})
        self.widget = widgets.HBox([self._picture, controls], layout={"flex_flow": "wrap", "align_items": "flex-start"})
        self._moved, self._lock, self._is_drawing = threading.Event(), threading.Lock(), False
        self._limits: Any = None
        self._draw(is_quick=False)
        for slider in sliders.values():
            slider.observe(self._on_move, "value")

    @property
    def model(self) -> Model:
        """A slider that has not moved keeps its exact value."""
        own = {parameter.name: as_float(value) for parameter, value in self._model.values.items()}
        moved = {name: f"{s.value:.10g}" for name, s in self.sliders.items() if s.value != own.get(name)}
        return self._model.with_values(moved)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return {**self.widget._repr_mimebundle_(**options), "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<sliders for {', '.join(self.sliders)}; they need a running notebook>"

    def _on_move(self, _change: Any) -> None:
        with self._lock:
            self._moved.set()
            if not self._is_drawing:
                self._is_drawing = True
                threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        while True:
            with self._lock:
                if not self._moved.is_set():
                    self._is_drawing = False
                    return
                self._moved.clear()
            stop_when(threading.Event())  # a sketch is always finished, or a long drag would show nothing
            if self._draw(is_quick=True) and not self._moved.wait(_REST):
                stop_when(self._moved)
                self._draw(is_quick=False)

    def _draw(self, *, is_quick: bool) -> bool:
        try:
            found = sketch(self.model, min(self._budget, 2.0)) if is_quick else portrait(self.model, self._budget)
            if is_quick and self._limits is not None:  # the frame holds still during a drag
                found = replace(found, limits=self._limits)
            elif not is_quick and self._moved.is_set():
                return False
            self._show(found, is_quick)
        except Exception as error:  # this thread has no other way to speak, and the next values may be fine
            self._picture.layout.visibility, self._status.value = "hidden", ""
            self._table.value = html.render([step("No portrait: {}", str(error))])
            return False
        return True

    def _show(self, found: Portrait, is_quick: bool) -> None:
        ax = canvas.detached_axes()
        ax.figure.figure.set_layout_engine("none")
        draw_portrait(ax, found, self._shown, is_quick=is_quick)
        canvas.finished(ax, None).set_position((0.11, 0.13, 0.6, 0.84))  # the same place, whatever the legend holds
        self._picture.value, self._limits = canvas.image(ax, "png", 100 if is_quick else 150), found.limits
        self._picture.layout.visibility, self._table.value = "visible", html.render(_listing(found))
        is_cut_short = bool(canvas.gaps(found.notes))
        self._status.value = "Looking for cycles…" if is_quick else "A search stopped early." if is_cut_short else ""


def _listing(found: Portrait) -> list[Block]:
    rows = [(*(f"{value:.4g}" for value in state), kind) for state, kind in found.points]
    blocks: list[Block] = [table([*found.model.variables, "type"], rows)] if rows else []
    if len(rows) < len(found.equilibria):
        blocks.append(step("Some equilibria are not isolated."))
    for cycle in found.cycles:
        blocks.append(
            step("{} cycle has period {}.", "A stable" if cycle.stable else "An unstable", f"{cycle.period:.5g}")
        )
    if not found.equilibria.complete:
        blocks.append(step("The list of equilibria is not proved to be complete {}.", in_domain(found.model)))
    return blocks or [step("There is no equilibrium {}.", in_domain(found.model))]
