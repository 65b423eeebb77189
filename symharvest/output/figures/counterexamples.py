"""The picture of a verdict's witness."""

from dataclasses import replace
from itertools import islice

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from symharvest.algebra.exact.evaluation import as_float
from symharvest.claims.claim import Claim
from symharvest.claims.verdict import Verdict
from symharvest.claims.words import words_in
from symharvest.errors import InputError
from symharvest.model.model import Model
from symharvest.output.figures import canvas, style
from symharvest.output.figures.canvas import Destination
from symharvest.output.figures.portraits import draw_portrait, plane_of
from symharvest.runtime.budget import DEFAULT_BUDGET, stream_within
from symharvest.scenes.nudging import nudged_to_a_cycle
from symharvest.scenes.portrait_data import Portrait, mesh, values_on
from symharvest.scenes.portrait_search import portrait
from symharvest.scenes.views import zoomed


def plot_counterexample(
    verdict: Verdict,
    *,
    variables: object = None,
    ax: Axes | None = None,
    path: Destination = None,
    legend: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Axes:
    """The phase portrait at the witness of a refuted claim, or of a proved `exists` claim, with its state ringed.

    A region that the claim names is shaded. Where a Hopf point refutes `no_cycles`, one parameter is moved a little,
    so that a cycle shows. The figure is saved if there is a `path`.
    """
    canvas.check_target(ax, path)
    if not isinstance(verdict, Verdict):
        raise InputError(f"a {type(verdict).__name__} has no counterexample. Give one verdict, from check(claim).")
    claim, witness = verdict.claim, verdict.witness
    if witness is None:
        subject = f"the claim {verdict.id}".strip()
        raise InputError(f"{subject} is {verdict.verdict}, with no witness to draw. Choose a claim that has one.")
    model = _model_at(claim, witness)
    shown, state = plane_of(model, variables), np.array([as_float(witness[v]) for v in model.variables])
    regions, words = _regions(claim, witness), {used.word for used in words_in(claim.conclusion)}
    moves = claim.at is None and (bool(regions) or sp.Tuple(*claim.hypotheses, claim.conclusion).has(*model.variables))
    moves &= "no_cycles" not in words
    is_marked = claim.at is not None or moves
    found = portrait(model, budget, [state.tolist()] if moves else [], [state] if is_marked else [])
    noun = "example" if claim.exists else "counterexample"
    heading = noun.capitalize()
    if "no_cycles" in words and not found.cycles and (moved := _beside_hopf(claim, found, state, regions, budget)):
        found, heading = portrait(moved, budget), f"A cycle beside the {noun}"
    canvas.warn_of_gaps(found.notes)
    if is_marked and not found.cycles and not words & {"count", "globally_stable"}:
        found = replace(found, limits=zoomed(model, found.limits, state))
    ax = canvas.axes_for(ax, path)
    draw_portrait(ax, found, shown)
    if regions and len(model.variables) == 2:
        _shade(ax, found, shown, sp.And(*regions).xreplace(found.model.values))
    if is_marked:
        ring = style.marker("o", "none", 15)
        ring.update(markeredgecolor=style.VERMILION, markeredgewidth=1.8)
        ax.plot(*[*state[shown], 0][:2], label=noun, clip_on=False, **ring)
    ax.set_title(_title(heading, verdict, found.model), fontsize="small", loc="left")
    return canvas.finished(ax, path, legend)


def _model_at(claim: Claim, witness: dict[sp.Symbol, sp.Expr]) -> Model:
    """The model's window suited other parameters. It stays only where the search for equilibria needs one."""
    model = claim.model.replace(assume=(), initial={}, values={p: witness[p] for p in claim.model.parameters})
    holds = all(low <= witness[v] <= high for v, (low, high) in model.window.items())
    is_needed = holds and not all(piece.is_algebraic for piece in model.pieces)
    is_outside = any(witness[v].is_negative for v in model.variables)
    return model.replace(window=model.window if is_needed else {}, domain="real" if is_outside else model.domain)


def _beside_hopf(
    claim: Claim, found: Portrait, state: np.ndarray, regions: list[sp.Basic], budget: float
) -> Model | None:
    """A Hopf point refutes `no_cycles` by the cycles of nearby parameters. These must meet the hypotheses too."""
    condition = sp.And(*claim.hypotheses, *claim.model.assume, *regions)
    if claim.at or claim.free or words_in(condition) or not any("weak" in kind for _, kind in found.points):
        return None
    movable = [p for p in claim.model.without_values().free_parameters if p not in claim.set]
    return next(iter(stream_within(budget, nudged_to_a_cycle, found.model, state, movable, condition).items), None)


def _regions(claim: Claim, witness: dict[sp.Symbol, sp.Expr]) -> list[sp.Basic]:
    numbers = {name: witness[name] for name in claim.free}
    named = (w for w in words_in(claim.conclusion) if w.word in ("invariant", "no_cycles") and w.arguments)
    return [word.arguments[0].xreplace(numbers) for word in islice(named, 1)]


def _shade(ax: Axes, found: Portrait, shown: list[int], region: sp.Basic) -> None:
    grid, shade = mesh(found.limits, 400), "#FBF8D2"
    is_inside = values_on(region, found.model.variables, grid)
    if is_inside.any():
        ax.contourf(*grid[shown], 1.0 * is_inside, [0.5, 2], colors=[shade], zorder=0)
        ax.add_patch(Rectangle((0, 0), 0, 0, facecolor=shade, edgecolor=style.GREY, lw=0.4, label="the claim's region"))


def _title(heading: str, verdict: Verdict, model: Model) -> str:
    lines = [heading + (f" for {style.literal(verdict.id[:45])}" if verdict.id else ""), ""]
    width = 0
    for parameter, value in model.values.items():
        if (width := width + (own := len(parameter.name[:20] + style.number(value)) + 5)) > 62:
            lines, width = [*lines, ""], own
        lines[-1] += f"{style.name(parameter)} = {style.number(value)}, "
    return "\n".join(line.rstrip() for line in lines).rstrip(",\n")
