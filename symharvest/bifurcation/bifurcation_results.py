"""The results of a bifurcation analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symharvest.derivation.blocks import BREAK, Block, Equation, Step, equations, heading, listed, step, table, text
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local import labels
from symharvest.local.domain_notes import in_domain
from symharvest.model.model import Model

Ranges = dict[sp.Symbol, tuple[sp.Expr, sp.Expr] | None]  # the varied parameters

_NAMES = {"hopf": "Hopf", "bautin": "Bautin", "bogdanov-takens": "Bogdanov–Takens"}
_HEADLINES = {"hopf": ("omega", "l1"), "bautin": ("omega", "l2"), "bogdanov-takens": ("a", "b"), "cusp": ("c",)}


@dataclass(frozen=True, repr=False)
class Bifurcation(Result):
    """One bifurcation point, or with free parameters a surface of them.

    On a surface, `parameters` and `state` give some names in terms of the others, which stay free within `exists`.
    `conditions` says where on it the bifurcation is of each kind, such as "supercritical". At a point, `detail` does.
    `v` and `w` are the right and left null vectors of a simple zero eigenvalue.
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

    @property
    def title(self) -> str:
        return _NAMES.get(self.kind, self.kind) + (f", {self.detail}" if self.detail else "")

    def summary(self) -> Sequence[Block]:
        return self._blocks(self.title[0].upper() + self.title[1:])

    def _blocks(self, opening: str) -> list[Step]:
        solved = {name: value for name, value in {**self.parameters, **self.state}.items() if name != value}
        blocks = [step("{} at", opening, show=equations(solved))]
        if self.exists is not sp.true:
            blocks.append(step("provided that", show=[self.exists]))
        return [*blocks, *self.steps]


@dataclass(frozen=True, repr=False)
class Bifurcations(Listing[Bifurcation]):
    """The local bifurcations as some parameters vary. `complete` is true only with a proof that none is missing."""

    model: Model
    varied: ByName[sp.Symbol, tuple[sp.Expr, sp.Expr] | None]
    points: tuple[Bifurcation, ...]
    complete: bool
    notes: tuple[Step, ...] = ()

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
        return kept_apart([table(headers, rows), *self.closing()], self.model.vocabulary.names)

    def derivation(self) -> Sequence[Block]:
        blocks: list[Block] = []
        for number, point in enumerate(self.points, 1):
            blocks += [
                heading("Bifurcation {}: {}", number, point.title, level=2),
                *point._blocks("This bifurcation occurs"),
            ]
        return kept_apart([*blocks, *[BREAK] * bool(blocks), *self.closing()], self.model.vocabulary.names)

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        scope = listed(text("{} from {} to {}", name, *ends) if ends else name for name, ends in self.varied.items())
        known = "The list for {} is complete {}." if self.points else "There is no bifurcation for {} {}."
        sentence = known if self.complete else "The list for {} is not proved to be complete {}."
        return [*self.notes, step(sentence, scope, in_domain(self.model, [p for p in self.varied if self.varied[p]]))]


def _headline(point: Bifurcation) -> Any:
    names = _HEADLINES.get(point.kind, ("w_f_mu", "mixed", "w_d2f_vv"))
    shown = [item.left for said in point.steps for item in said.displays if isinstance(item, Equation)]

    def label(name: str) -> sp.Basic:
        """As the steps have it, with the parameter that was varied."""
        general = labels.COEFFICIENTS[name]
        return next((own for p in point.parameters if (own := labels.varying(general, p)) in shown), general)

    return listed((Equation(label(n), point.coefficients[n]) for n in names if n in point.coefficients), ", ")
