"""The results of a bifurcation analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from symharvest.derivation.abbreviations import abbreviated
from symharvest.derivation.blocks import BREAK, Block, Equation, Step, equations, heading, listed, step, table, text
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local import labels
from symharvest.local.domain_notes import in_domain
from symharvest.local.shorthand import Shorthand
from symharvest.model.model import Model

Ranges = dict[sp.Symbol, tuple[sp.Expr, sp.Expr] | None]  # the varied parameters

_NAMES = {"hopf": "Hopf", "bautin": "Bautin", "bogdanov-takens": "Bogdanov–Takens"}
_HEADLINES = {
    "hopf": ("omega", "l1"),
    "bautin": ("omega", "l2"),
    "bogdanov-takens": ("a", "b", "codimension"),
    "cusp": ("c",),
}


@dataclass(frozen=True, repr=False)
class Bifurcation(Result):
    """One bifurcation point, or with free parameters a surface of them.

    On a surface, `parameters` and `state` give some names in terms of the others, which stay free within `exists`.
    `conditions` says where on it the bifurcation is of each kind, such as "supercritical". At a point, `detail` does.
    `v` and `w` are the right and left null vectors of a simple zero eigenvalue. `alternatives` are other forms of the
    surface, or of parts of it. Where the sign of l₁ varies, `examples` has an exact point of each kind that was found.
    """

    kind: str
    parameters: ByName[sp.Symbol, sp.Expr]
    state: ByName[sp.Symbol, sp.Expr]
    coefficients: ByName[str, sp.Expr] = field(default_factory=ByName)
    detail: str = ""
    exists: sp.Basic = sp.true
    conditions: ByName[str, sp.Basic] = field(default_factory=ByName)
    v: tuple[sp.Expr, ...] = ()
    w: tuple[sp.Expr, ...] = ()
    steps: tuple[Step, ...] = ()
    alternatives: tuple[Bifurcation, ...] = ()
    examples: ByName[str, ByName[sp.Symbol, sp.Expr]] = ByName()  # noqa: RUF009 - it is read-only
    is_crossed: bool = True  # false if it does not depend on the varied parameter
    place: tuple[Step, ...] = ()  # where it is, if it is stated as a threshold
    basis: str = "exact"  # or "numerical"

    @property
    def title(self) -> str:
        return _NAMES.get(self.kind, self.kind) + (f", {self.detail}" if self.detail else "")

    def summary(self) -> Sequence[Block]:
        return abbreviated(self._blocks(self.title[0].upper() + self.title[1:]))

    def _place(self) -> list[Step]:
        solved = {name: value for name, value in {**self.parameters, **self.state}.items() if name != value}
        provided = [] if self.exists is sp.true else [step("provided that", show=[self.exists])]
        return list(self.place) or [step("at", show=equations(solved)), *provided]

    def _blocks(self, opening: str) -> list[Step]:
        """The thresholds come first. The steps are in the terms of the last form."""
        forms, blocks = sorted([self, *self.alternatives], key=lambda form: not form.place), []
        for form in forms:
            first, *rest = form._place()
            lead = (
                opening
                if form is forms[0]
                else "It also occurs"
                if form.place
                else "In general, it occurs"
                if form is self
                else "In other terms, it occurs"
            )
            blocks += [replace(first, sentence=text("{} {}", lead, first.sentence)), *rest]
        return [*blocks, *self.steps]


@dataclass(frozen=True)
class GlobalCurve:
    """A curve of global bifurcations in two parameters. `ends` says how it begins and how it ends: at a
    "bogdanov-takens" or "bautin" point, at a "range end", with "no convergence", or "closed"."""

    kind: str
    points: tuple[tuple[float, float], ...]
    ends: tuple[str, str]

    def row(self) -> tuple[Any, ...]:
        places = (sp.Tuple(*(sp.Float(f"{value:.8g}", 15) for value in self.points[i])) for i in (0, -1))
        names = (f"{_NAMES[end]} point" if end in _NAMES else end for end in self.ends)
        return self.kind, *(text("{}, {}", *pair) for pair in zip(places, names, strict=True)), len(self.points)


@dataclass(frozen=True, repr=False)
class Bifurcations(Listing[Bifurcation]):
    """The bifurcations as some parameters vary. `complete` is true only with a proof that none is missing."""

    model: Model
    varied: ByName[sp.Symbol, tuple[sp.Expr, sp.Expr] | None]
    points: tuple[Bifurcation, ...]
    complete: bool
    notes: tuple[Step, ...] = ()
    curves: tuple[GlobalCurve, ...] = ()

    listed_field = "points"

    @property
    def is_symbolic(self) -> bool:
        return any(parameter not in self.varied for parameter in self.model.free_parameters)

    def summary(self) -> Sequence[Block]:
        if self.is_symbolic or not self.points:
            return self.derivation()
        rows = [
            (p.title, *(p.parameters[name] for name in self.varied), sp.Tuple(*p.state.values()), _headline(p))
            for p in self.points
        ]
        headers = ["kind", *self.varied, sp.Tuple(*self.model.variables), "coefficients"]
        return kept_apart([table(headers, rows), *self._curves(), *self.closing()], self.model.vocabulary.names)

    def derivation(self) -> Sequence[Block]:
        blocks: list[Block] = []
        for number, point in enumerate(self.points, 1):
            title = point.title if point.is_crossed else text("not in {}", listed(self.varied))
            opening = "This bifurcation occurs" if point.is_crossed else "Another parameter would cause it"
            blocks += [heading("Bifurcation {}: {}", number, title, level=2), *point._blocks(opening)]
        if self.is_symbolic:
            blocks = abbreviated(Shorthand(self.model).restated(blocks))
        return kept_apart(
            [*blocks, *[BREAK] * bool(blocks), *self._curves(), *self.closing()], self.model.vocabulary.names
        )

    def _curves(self) -> list[Block]:
        headers = ["curve", text("from {}", sp.Tuple(*self.varied)), "to", "points"]
        return [BREAK, table(headers, map(GlobalCurve.row, self.curves)), BREAK] if self.curves else []

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        scope = listed(text("{} from {} to {}", name, *ends) if ends else name for name, ends in self.varied.items())
        known = "The list for {} is complete {}." if self.points else "There is no bifurcation for {} {}."
        sentence = known if self.complete else "The list for {} is not proved to be complete {}."
        return [*self.notes, step(sentence, scope, in_domain(self.model, [p for p in self.varied if self.varied[p]]))]


def _headline(point: Bifurcation) -> Any:
    names = _HEADLINES.get(point.kind, ("w_f_mu", "mixed", "w_d2f_vv", "saddle_quantity", "period"))
    shown = [item.left for said in point.steps for item in said.displays if isinstance(item, Equation)]

    def label(name: str) -> sp.Basic:
        """As the steps have it, with the parameter that was varied."""
        general = labels.COEFFICIENTS[name]
        return next((own for p in point.parameters if (own := labels.varying(general, p)) in shown), general)

    return listed((Equation(label(n), point.coefficients[n]) for n in names if n in point.coefficients), ", ")
