"""The equilibrium analysis, under a budget."""

import math
import time
from collections.abc import Iterator
from typing import Any

import sympy as sp

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.blocks import Equation, Step, listed, step, stopped_early, text
from symharvest.derivation.result import ByName
from symharvest.local import labels
from symharvest.local.equilibrium_results import Equilibria, Equilibrium, Finding
from symharvest.local.filippov import with_sliding
from symharvest.local.finding.conservation import conserved_quantities
from symharvest.local.finding.faces import WHOLE
from symharvest.local.finding.fallback import on_part, with_fallback
from symharvest.local.finding.locating import search_window
from symharvest.local.remarks import with_remarks
from symharvest.model.assumptions import require_consistent
from symharvest.model.model import Model
from symharvest.runtime import progress
from symharvest.runtime.budget import DEFAULT_BUDGET, checked_budget


def equilibria(model: Model, *, budget: float = DEFAULT_BUDGET) -> Equilibria:
    """Every equilibrium in the model's domain, with its linearisation and type.

    The result is symbolic in each parameter that has no value. With numbers and a transcendental term, only the
    model's window is searched. When the budget, in seconds, runs out, what was found is returned as incomplete.
    The notes also say what the positive domain leaves out, and whether the result rests on a rounded decimal.
    Where the field jumps, the result has its sliding motion and its pseudo-equilibria too.
    """
    deadline = time.monotonic() + checked_budget(budget)
    found = bare_equilibria(model, budget)
    return with_remarks(with_sliding(found, max(deadline - time.monotonic(), budget / 5)), budget, deadline)


def bare_equilibria(model: Model, budget: float) -> Equilibria:
    """Without the remarks on the domain and on rounding, for a caller that would not show them."""
    require_consistent(model)
    outcome = with_fallback(find_equilibria, model, checked_budget(budget))

    def of_kind(kind: str) -> list[Any]:
        return [finding.content for finding in outcome.items if finding.kind == kind]

    found, notes, windows = of_kind("equilibrium"), [*of_kind("gap"), *of_kind("unresolved")], of_kind("window")
    if not model.free_parameters:
        found.sort(key=_position)
    if outcome.stopped:
        notes.append(
            stopped_early("The search", outcome.stopped, "A larger budget, or values for more parameters, may help.")
        )
    for window in windows:
        ranges = [text("{} from {} to {}", v, *ends) for v, ends in window.items()]
        covered = "was searched" if notes else "holds no other equilibrium, by ball arithmetic"
        notes.append(
            step("The window with {} {}. Nothing is known outside it; --window changes it.", listed(ranges), covered)
        )
    complete = not notes
    notes += of_kind("remark")
    virtual, poles = (tuple(dict.fromkeys(of_kind(kind))) for kind in ("virtual", "pole"))
    return Equilibria(
        model,
        tuple(found),
        complete,
        virtual,
        poles,
        windows[0] if windows else None,
        tuple(notes),
        tuple(of_kind("step")),
        tuple(of_kind("total")),
    )


def find_equilibria(model: Model) -> Iterator[Finding]:
    """The same analysis, for a caller that already runs under a budget."""
    progress.report("Finding the equilibria")
    yield from (Finding("step", item) for item in _general_steps(model))
    yield from (Finding("total", total) for total in conserved_quantities(model))
    if not model.free_parameters and not all(piece.is_algebraic for piece in model.pieces):
        yield Finding("window", ByName(search_window(model)))
    yield from on_part(model, WHOLE)


def _general_steps(model: Model) -> Iterator[Step]:
    for piece in model.pieces:
        jacobian = sp.ImmutableMatrix(piece.rates).jacobian(piece.variables)
        place = "At a general state" if piece.description is sp.true else text("Where {}", piece.description)
        yield step("{}, the Jacobian of the right-hand side is", place, show=[Equation(labels.JACOBIAN, jacobian)])
    how = "exactly, by elimination" if all(piece.is_algebraic for piece in model.pieces) else "as far as they can be"
    yield step("The equilibria are the zeros of the right-hand side in the domain. The equations are solved {}.", how)
    if len(model.variables) == 2:
        yield step(
            "An equilibrium is a saddle when {}, and stable when {}. It is then a node or a focus by the sign of {}.",
            labels.PLANAR_TYPES["saddle"],
            labels.PLANAR_TYPES["stable"],
            labels.DISCRIMINANT,
            basis="theorem",
        )


def _position(equilibrium: Equilibrium) -> list[float]:
    return [as_float(value) if value.is_number else math.inf for value in equilibrium.state.values()]
