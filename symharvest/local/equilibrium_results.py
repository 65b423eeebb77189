"""The results of an equilibrium analysis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar
from symharvest.derivation.abbreviations import abbreviated
from symharvest.derivation.blocks import (
    BREAK,
    Block,
    Equation,
    Label,
    Step,
    Text,
    equations,
    heading,
    listed,
    step,
    table,
    text,
)
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.plain import UNABRIDGED, term_count
from symharvest.derivation.prose import one_sentence
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.local import labels
from symharvest.local.domain_notes import in_domain
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.shorthand import Shorthand, defining
from symharvest.local.sliding_results import PseudoEquilibrium, Sliding, defining_equations
from symharvest.model.model import Model

LONGEST_CONDITION = 14  # terms
_TYPE_PHRASES = {
    **{name: name for name in ("stable", "degenerate", "virtual")},
    "non-isolated": "not isolated",
    "border": "a border equilibrium",
    "bionomic": "a bionomic equilibrium",
    "zero eigenvalue": "non-hyperbolic with a zero eigenvalue",
    "imaginary pair": "non-hyperbolic with imaginary eigenvalues",
}
ON_SWITCHING_LINE = step("It lies on a switching line, where the field has no Jacobian.")


@dataclass(frozen=True)
class Ray:
    """A direction at a pole. `conditions` says when a "sector" of orbits, or "one", "arrives" or "leaves" along it.

    A slope with no closed form stands for itself, and is a root of what it is `defined_by`.
    """

    direction: tuple[sp.Expr, ...]
    exists: sp.Basic
    conditions: ByName[str, sp.Basic]
    defined_by: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True, repr=False)
class Equilibrium(Result):
    """One equilibrium, or one family of them.

    A state with no closed form stands for itself, and is a root of the polynomials in `defined_by`. `exists` is the
    condition under which the point is an equilibrium in the domain. `type` is None when it depends on parameters;
    `conditions` then says, given existence, when it is stable and when it has each type that it can have.
    """

    state: ByName[sp.Symbol, sp.Expr]
    type: str | None = None
    order: int | None = None
    exists: sp.Basic = sp.true
    defined_by: tuple[sp.Expr, ...] = ()
    region: sp.Basic = sp.true
    jacobian: sp.ImmutableMatrix | None = None
    trace: sp.Expr | None = None
    det: sp.Expr | None = None
    discriminant: sp.Expr | None = None
    characteristic: tuple[sp.Expr, ...] = ()  # c₁ … cₙ of λⁿ + c₁λⁿ⁻¹ + … + cₙ
    routh_hurwitz: tuple[sp.Expr, ...] = ()  # all positive exactly when the point is stable
    conditions: ByName[str, sp.Basic] = field(default_factory=ByName)
    steps: tuple[Step, ...] = ()
    existence: Text = ()  # `exists` by named thresholds, where that is shorter
    thresholds: ByName[sp.Symbol, sp.Expr] = ByName()  # noqa: RUF009 - it is read-only
    directions: tuple[Ray, ...] = ()  # of a pole at the origin of the plane

    @property
    def point(self) -> sp.Tuple:
        return sp.Tuple(*self.state.values())

    @property
    def description(self) -> str:
        if self.type == "cusp":
            return f"cusp of codimension {self.order}" if self.order not in (None, 2) else "cusp"
        return f"{self.type} of order {self.order}" if self.order else self.type or "depends on the parameters"

    @property
    def when_stable(self) -> sp.Basic | None:
        """Given that it exists. None for a type that does not tell."""
        if self.type in ("stable node", "stable focus", "stable weak focus"):
            return sp.true
        if self.type and (self.type.startswith(("saddle", "unstable")) or self.type == "cusp"):
            return sp.false
        return self.conditions.get("stable")

    def _position(self) -> list[Step]:
        is_short = term_count(self.point) <= LONGEST_CONDITION
        shown = [Equation(sp.Tuple(*self.state), self.point)] if is_short else equations(self.state)
        blocks = [step("This equilibrium lies at", show=shown)]
        if self.defined_by:
            solved = [Equation(v, value) for v, value in self.state.items() if v != value]
            zeros = [Equation(p, sp.S.Zero) for p in self.defined_by]
            blocks = [step("This equilibrium solves", show=[*zeros, *solved])]
        if self.existence:
            blocks.append(step("and it exists when {}.", self.existence))
        elif self.exists is not sp.true:
            apart = ", apart from the other points," * self.exists.has(sp.Ne)
            blocks.append(step("and it exists{} when", apart, show=[self.exists]))
        return blocks

    def _is_by_signs(self, name: str) -> bool:
        return self._is_long(name) and len(self.state) == 2

    def _is_long(self, name: str) -> bool:
        condition = self.conditions[name]
        is_named = condition.is_Relational and self.point.has(sp.Pow(condition.lhs, sp.S.Half, evaluate=False))
        return term_count(condition) > LONGEST_CONDITION and not is_named and not UNABRIDGED.get()

    def _clause(self, name: str) -> Step:
        """When it has a type. A long condition is given by the signs of the quantities above it."""
        condition, phrase = self.conditions[name], type_phrase(name)
        if condition is sp.true:
            return step("{} wherever it exists", phrase)
        if self._is_by_signs(name):
            return step("{} when {}", phrase, labels.PLANAR_TYPES[name])
        if self._is_long(name) and name == "stable":
            return step("stable when the conditions above on the eigenvalues and coefficients hold")
        return step("{} when", phrase, show=[condition])

    def _types(self) -> list[Step]:
        if self.type in ("non-isolated", "degenerate") and self.steps and self.jacobian is None:
            return []
        if self.type:
            return [step("So it is {}.", _TYPE_PHRASES.get(self.type) or _with_article(self.description))]
        possible = [name for name, condition in self.conditions.items() if condition is not sp.false]
        stable = self.conditions.get("stable")
        if any(self.conditions.get(name) == stable for name in ("stable node", "stable focus")):
            possible = [name for name in possible if name != "stable"]
        by_signs = [name for name in possible if name.endswith(("node", "focus")) and self._is_by_signs(name)]
        if len(by_signs) < 2:
            by_signs = []
        clauses = [self._clause(name) for name in possible if name not in by_signs]
        if by_signs:
            signs = listed([labels.TRACE, labels.DET, labels.DISCRIMINANT])
            clauses.append(step("{} according to the signs of {}", listed(map(_with_article, by_signs), " or "), signs))
        if clauses and sp.false in self.conditions.values():
            clauses.append(step("of no other type{}", ", so it is never stable" * (stable is sp.false)))
        elif stable is sp.false:
            clauses.append(step("never stable"))
        return one_sentence("The equilibrium is", clauses)

    def _findings(self) -> list[Step]:
        return [*self._position(), *self.steps, *self._types()]

    def summary(self) -> Sequence[Block]:
        return abbreviated([*defining(self.thresholds, {}), *self._findings()])


@dataclass(frozen=True, repr=False)
class Equilibria(Listing[Equilibrium]):
    """The equilibria in a model's domain. `complete` is true only with a proof that none is missing.

    `virtual` holds solutions of one smooth piece that lie outside its region, and `poles` holds points where the
    numerators vanish but the field is undefined. Neither are equilibria. `window` is set when only it was searched.
    """

    model: Model
    equilibria: tuple[Equilibrium, ...]
    complete: bool
    virtual: tuple[Equilibrium, ...] = ()
    poles: tuple[Equilibrium, ...] = ()
    window: ByName[sp.Symbol, tuple[sp.Expr, sp.Expr]] | None = None
    notes: tuple[Step, ...] = ()
    steps: tuple[Step, ...] = ()  # what precedes the list in a derivation
    conserved: tuple[sp.Expr, ...] = ()  # a basis of the linear combinations of the states that never change
    sliding: tuple[Sliding, ...] = ()  # the surfaces across which the field jumps
    pseudo_equilibria: tuple[PseudoEquilibrium, ...] = ()

    listed_field = "equilibria"

    def summary(self) -> Sequence[Block]:
        return kept_apart(self._blocks(with_jacobians=False), self.model.vocabulary.names)

    def derivation(self) -> Sequence[Block]:
        return kept_apart([*self.steps, *self._blocks(with_jacobians=True)], self.model.vocabulary.names)

    def _blocks(self, with_jacobians: bool) -> list[Block]:
        is_symbolic = bool(self.model.free_parameters)
        blocks: list[Block] = [*defining({n: v for point in self.equilibria for n, v in point.thresholds.items()}, {})]
        if self.equilibria and not is_symbolic:
            blocks.append(self._table())
        for number, equilibrium in enumerate(self.equilibria, 1):
            name = _name(number)
            inside = text(", where {}", equilibrium.region) if equilibrium.region is not sp.true else ""
            if is_symbolic:
                blocks.append(heading("Equilibrium {}{}", name, inside, level=2))
                steps = [s for s in equilibrium._findings() if with_jacobians or not _shows_matrix(s)]
                blocks += steps
            else:
                blocks += [
                    Step(text("{}: {}", name, s.sentence), s.displays, s.basis)
                    for s in equilibrium.steps
                    if with_jacobians or not _shows_matrix(s)
                ]
        if is_symbolic and self.equilibria:
            blocks = [*abbreviated(Shorthand(self.model).restated(blocks)), BREAK]
        blocks += [
            step(
                "The solution {}{} is virtual: it lies outside its piece, so it is no equilibrium.",
                _place(p),
                _piece(p),
            )
            for p in self.virtual
        ]
        for pole in self.poles:
            blocks += [step("The field has a pole at {}{}, so that is no equilibrium.", _place(pole), _piece(pole))]
            blocks += [*pole.steps, BREAK] if pole.steps else []
        if parts := [*(own.steps() for own in self.sliding), *(own.steps() for own in self.pseudo_equilibria)]:
            motion = (item for own in parts for item in (*own, BREAK))
            blocks += [heading("Sliding motion", level=2), *abbreviated(list(motion))]
        return [*blocks, *self.closing()]

    def closing(self) -> list[Step]:
        """The notes, and what is known of the list as a whole."""
        known = "The list is complete {}." if self.equilibria else "There is no equilibrium {}."
        sentence = known if self.complete else "The list is not proved to be complete {}."
        return [*self.notes, step(sentence, in_domain(self.model))]

    def _table(self) -> Block:
        rows = [
            (_name(n), _place(e), e.description, *("" if q is None else q for q in (e.trace, e.det)))
            for n, e in enumerate(self.equilibria, 1)
        ]
        return table(["", sp.Tuple(*self.model.variables), "type", labels.TRACE, labels.DET], rows)


def type_phrase(name: str) -> str:
    """What follows "it is"."""
    return _TYPE_PHRASES.get(name) or _with_article(name)


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _shows_matrix(block: Step) -> bool:
    return any(getattr(item, "left", None) == labels.JACOBIAN for item in block.displays)


def _name(number: int) -> Label:
    return Label(f"E{number}", f"E_{{{number}}}")


def _place(equilibrium: Equilibrium) -> Text:
    if not equilibrium.defined_by:
        return (equilibrium.point,)
    return defining_equations(equilibrium.state, equilibrium.defined_by)


def _piece(equilibrium: Equilibrium) -> Text:
    return () if equilibrium.region is sp.true else text(" (for {})", equilibrium.region)


@dataclass(frozen=True)
class Finding:
    """One message of an analysis that may be stopped at any time. A "gap" says what may be missing.

    So does "unresolved", for boxes in which a search by other means may find more.
    """

    kind: Literal["equilibrium", "virtual", "pole", "window", "gap", "unresolved", "remark", "step", "total"]
    content: Any


def invariants(spectrum: Spectrum, express: Callable[[Scalar], sp.Expr]) -> dict[str, Any]:
    """The fields of an Equilibrium that come from its characteristic polynomial."""
    trace, det = express(spectrum.trace), express(spectrum.det)
    if spectrum.size == 2:
        found = {
            "discriminant": express(spectrum.discriminant),
            "characteristic": (-trace, det),
            "routh_hurwitz": (-trace, det),
        }
    else:
        found = {
            "characteristic": tuple(map(express, spectrum.c[1:])),
            "routh_hurwitz": tuple(map(express, spectrum.routh_hurwitz)),
        }
    return {"trace": trace, "det": det, **found}
