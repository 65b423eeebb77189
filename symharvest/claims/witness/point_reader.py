"""A claim at one point, by substitution into the original equations.

This is the second check of every witness. It shares no formula with the search: SymPy differentiates the model's own
right-hand sides, and their trees are evaluated in exact or ball arithmetic.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain
from math import inf

import sympy as sp

from symharvest.algebra.exact.evaluation import Point, Undefined, as_branches, as_expression, evaluate
from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.exact.numbers import Algebraic
from symharvest.algebra.signs.conversion import differentiable, to_ratio
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNDEFINED,
    UNKNOWN,
    Formula,
    all_of,
    has_sign,
    without_truth,
    zero,
)
from symharvest.claims.meaning.orders import HIGHEST
from symharvest.claims.meaning.reader import Reader, Values
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.witness.instance import Instance
from symharvest.claims.witness.obstructions import Examiner, Finding, examine
from symharvest.claims.words import Predicate, Quantity, words_in
from symharvest.derivation.blocks import Step
from symharvest.dynamics.checker.verification import Proof
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.normal_forms.jets import Jet
from symharvest.model.assumptions import selected_states, state_domain
from symharvest.model.sliding import Seam, resting


@lru_cache(maxsize=4096)
def _derivative(rate: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> sp.Expr:
    return _derivative(rate, symbols[:-1]).diff(symbols[-1]) if symbols else rate


def _is_as_declared(name: sp.Symbol, value: Scalar) -> bool:
    """A symbol may be declared an integer, odd or irrational, which no formula of the search says."""
    facts = (fact for fact in ("integer", "even", "odd", "prime", "rational") if fact in name.assumptions0)
    return all(getattr(as_expression(value), f"is_{fact}") == name.assumptions0[fact] for fact in facts)


def _is_pseudo_equilibrium(seam: Seam, point: Point) -> bool:
    with suppress(Undefined):
        return seam.region.at(point) is TRUE and all_of(zero(evaluate(rate, point)) for rate in seam.rates) is TRUE
    return False


class PointReader(Reader):
    """`point` gives every parameter, free symbol and state. `further` works at the global words left open."""

    def __init__(self, subject: Subject, point: Point, further: Examiner | None = None) -> None:
        self.subject, self.point, self.further = subject, dict(point), further
        self.evidence: list[Step] = []
        self.is_numerical = False
        self._findings: dict[Predicate, Finding] = {}
        self._trusts_orbits = False
        self._differences: list[Scalar] = []
        self.seam = next((seam for seam in subject.seams if _is_pseudo_equilibrium(seam, point)), None)
        self.piece = self.seam or next((piece for piece in subject.pieces if piece.region.at(point) is TRUE), None)
        self.rates = self.piece.rates if self.piece else ()
        jet = Jet(
            subject.model.variables, lambda by: [evaluate(_derivative(rate, by), self.point) for rate in self.rates]
        )
        super().__init__(jet, self.piece.interior.at(point) if self.piece else FALSE, self.seam is not None)
        if self.piece and self.piece.needs and self.is_equilibrium() is UNDEFINED:
            self.piece, self.smooth = None, FALSE

    @property
    def state(self) -> dict[sp.Symbol, Scalar]:
        return {v: self.point[v] for v in self.subject.model.variables}

    def faces(self, among: list[sp.Symbol]) -> list[tuple[sp.Symbol, ...]]:
        return invariant_faces(self.piece, among) if self.piece else []

    def is_analytic(self, parameters: tuple[sp.Symbol, ...]) -> Formula:
        return TRUE if self.piece and self.piece.analytic(parameters).at(self.point) is TRUE else FALSE

    @property
    def proofs(self) -> list[Proof]:
        """The certificates behind its global words, if nothing else is."""
        findings = [finding for finding in self._findings.values() if finding.steps]
        return [finding.proof for finding in findings if finding.proof] if all(f.proof for f in findings) else []

    @property
    def places(self) -> list[Point]:
        """The states at which the evidence on its global words lies."""
        return [finding.state for finding in self._findings.values() if finding.state]

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.subject, self.point)

    def is_equilibrium(self) -> Formula:
        """A point that the claim names may also rest on a jump, in Filippov's sense."""
        claim = self.subject.claim
        if self.seam or claim.at == "sliding":
            return TRUE if self.seam else FALSE
        try:
            vanishes = all_of(zero(evaluate(rate, self.point)) for rate in self.subject.model.guarded.values())
        except Undefined as error:
            return without_truth(error)
        return vanishes | resting(self.subject.unfolded).at(self.point) if claim.point else vanishes

    def hypotheses(self, *, enclosed: bool = False) -> Formula:
        """`enclosed` says that the state is a ball which is proved to hold an equilibrium."""
        claim, model = self.subject.claim, self.subject.model
        selected = (
            TRUE
            if claim.point
            else (selected_states(model, claim.at) if isinstance(claim.at, str) else state_domain(model)).at(self.point)
        )
        if isinstance(claim.at, str) and (not enclosed or claim.at == "sliding"):
            selected &= self.is_equilibrium()
        if not all(_is_as_declared(name, self.point[name]) for name in (*model.parameters, *claim.free)):
            return FALSE
        conditions = map(self.read, (*model.assume, *claim.hypotheses))
        return all_of(chain([self.subject.allowed.at(self.point), selected], conditions))

    def conclusion(self) -> Formula:
        claim = self.subject.claim
        there = self.is_equilibrium() if claim.point else TRUE
        return there if there is FALSE or there is UNDEFINED else there & self.read(claim.conclusion)

    def compare(self, left: sp.Expr, right: sp.Expr, signs: set[int], values: Values) -> Formula:
        try:
            known = {**self.point, **values}
            difference = evaluate(left, known) - evaluate(right, known)
        except Undefined as error:
            return without_truth(error)
        self._differences.append(difference)
        return has_sign(Algebraic.of(0) if left == right else difference, signs)

    def over_frequency(self, value: Scalar, square: Scalar, *, times_pi: bool = False) -> Scalar:
        a, b = sp.symbols("a b")
        return evaluate(a / sp.sqrt(b) * (sp.pi if times_pi else 1), {a: value, b: square})

    def field_quantity(self, quantity: Quantity) -> tuple[Formula, Scalar]:
        function, pairs = quantity.arguments[0], zip(self.rates, self.subject.model.variables, strict=False)
        terms = (
            (function * rate).diff(v) if quantity.word == "divergence" else function.diff(v) * rate for rate, v in pairs
        )
        evaluate(function, self.point)
        is_defined = self.piece is not None and self.is_equilibrium() is not UNDEFINED
        if any(map(as_branches, sp.preorder_traversal(function))):  # SymPy has a derivative even at a kink
            is_defined &= differentiable(to_ratio(function), self.subject.model.variables).at(self.point) is TRUE
        return TRUE if is_defined else FALSE, evaluate(sp.Add(*terms), self.point)

    def without_value(self, quantity: Quantity) -> Formula:
        try:
            evaluate(quantity.arguments[0], self.point)
        except Undefined as error:
            return without_truth(error)
        return UNDEFINED if self.is_equilibrium() is UNDEFINED else UNKNOWN

    def _range(self, count: Quantity) -> tuple[float, float]:
        return self.instance.count_range(str(count.arguments[0]))

    def number(self, value: int) -> Scalar:
        return Algebraic.of(value)

    def counted(self, count: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        """For a count that is known and finite. `relation` treats the others."""
        return holds_for(Algebraic.of(int(self._range(count)[0])))

    def relation(
        self, left: sp.Expr, right: sp.Expr, signs: set[int], pending: list[Quantity], values: Values
    ) -> Formula:
        """A count with no upper bound settles only a relation that is linear in it, by the signs at both ends."""
        unbounded = [used for used in pending if used.word == "count" and self._range(used)[1] == inf]
        if not unbounded:
            return super().relation(left, right, signs, pending, values)
        count, number = unbounded[0], sp.Dummy()
        slope = sp.expand((left - right).xreplace({count: number}).as_independent(number, as_Add=True)[1] / number)
        if len(unbounded) > 1 or slope.has(number):
            return UNKNOWN
        least, others = self._range(count)[0], [used for used in pending if used != count]
        at_least = {**values, count: Algebraic.of(int(least) if least < inf else 0)}
        first, rise = (
            next((s for s in (-1, 0, 1) if self.relation(a, b, {s}, others, at_least) is TRUE), None)
            for a, b in ((left, right), (slope, sp.S.Zero))
        )
        if first is None or rise is None:
            return UNKNOWN
        last = rise or first
        taken = {last} if least == inf else set(range(min(first, last), max(first, last) + 1))
        return TRUE if taken <= signs else UNKNOWN if taken & signs else FALSE

    def global_word(self, predicate: Predicate) -> Formula:
        if predicate not in self._findings:
            self._findings[predicate] = finding = examine(self.instance, predicate, self.further)
            self.evidence += finding.steps
            self.is_numerical |= finding.is_numerical
            if not self.subject.claim.speaks_of_states:
                self.point.update(finding.state)
        finding = self._findings[predicate]
        if self._trusts_orbits and (finding.is_plausible or finding.is_unlikely):
            return TRUE if finding.is_plausible else FALSE
        return finding.truth

    def supports(self) -> bool:
        """Whether the conclusion holds here, or at least agrees with the orbits that were computed."""
        self._trusts_orbits = True
        try:
            return self.conclusion() is TRUE
        finally:
            self._trusts_orbits = False

    def value_of(self, expression: sp.Expr) -> sp.Expr | None:
        """None where it is undefined or uncertain."""
        if isinstance(expression, Quantity) and expression.word == "count" and self._range(expression)[0] == inf:
            return sp.oo
        if getattr(expression, "word", "") == "codimension":
            numbers = map(sp.Integer, range(1, HIGHEST + 1))
            return next((n for n in numbers if self.relation(expression, n, {0}, [expression], {}) is TRUE), None)
        self._differences = []
        self.relation(expression, sp.S.Zero, {0}, words_in(expression), {})
        return as_expression(self._differences[0]) if len(self._differences) == 1 else None

    def witness(self) -> dict[sp.Symbol, sp.Expr]:
        model = self.subject.model
        return {
            name: as_expression(self.point[name])
            for name in (*model.parameters, *self.subject.claim.free, *model.variables)
        }
