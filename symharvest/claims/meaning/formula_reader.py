"""A claim's conditions as formulas in its free parameters and states."""

from collections.abc import Callable, Mapping

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import (
    Converter,
    differentiable,
    restrict,
    restrict_formula,
    to_ratio,
)
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    Formula,
    all_of,
    has_sign,
    positive,
    where,
)
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.claims.meaning.reader import Reader, Values
from symharvest.claims.meaning.subject import Subject
from symharvest.claims.words import Predicate, Quantity
from symharvest.dynamics.checker.divergence import divergence
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.normal_forms.jets import Jet
from symharvest.model.assumptions import in_region
from symharvest.model.pieces import Piece, along
from symharvest.model.sliding import Seam


class FormulaReader(Reader):
    """Reads conditions where `solved` holds. `definitions` gathers those of the unknowns that counting brings in."""

    def __init__(self, subject: Subject, piece: Piece, solved: Mapping[sp.Expr, Ratio]) -> None:
        self.subject, self.piece = subject, piece
        self.solved = {**subject.late_values, **solved}
        self.values = {**subject.values, **solved}
        self.definitions: Formula = TRUE
        self._positive: list[Ratio] = []
        super().__init__(Jet.on(piece.field, piece.variables, self.solved), TRUE, isinstance(piece, Seam))
        self.is_finite = self.put(piece.smooth) if piece.applications else TRUE

    def put(self, formula: Formula) -> Formula:
        return restrict_formula(formula, self.solved)

    @property
    def state(self) -> dict[sp.Symbol, Scalar]:
        return {v: self.solved.get(v, Ratio.generator(v)) for v in self.piece.variables}

    def faces(self, among: list[sp.Symbol]) -> list[tuple[sp.Symbol, ...]]:
        return invariant_faces(self.piece, among)

    def is_analytic(self, parameters: tuple[sp.Symbol, ...]) -> Formula:
        return self.put(self.piece.analytic(parameters)) if self.piece.applications or self.piece.needs else TRUE

    def compare(self, left: sp.Expr, right: sp.Expr, signs: set[int], values: Values) -> Formula:
        convert = Converter({**self.values, **values})
        relation = has_sign(convert(left) - convert(right), signs)
        return convert.where_defined(simplify(relation, Known(all_of(map(positive, self._positive)))))

    def over_frequency(self, value: Scalar, square: Scalar, *, times_pi: bool = False) -> Scalar:
        omega = (
            to_ratio(sp.sqrt(square.factored()))
            if square.is_constant
            else Ratio.generator(sp.Pow(square.expanded(), sp.S.Half, evaluate=False))
        )
        scale = Ratio.generator(sp.pi) if times_pi else Ratio.number(1)
        self._positive += [omega, scale]
        return value * scale / omega

    def without_value(self, quantity: Quantity) -> Formula:
        convert = Converter(self.values)
        convert(quantity.arguments[0])
        return where(convert.defined | convert.unmodelled, UNKNOWN)

    def field_quantity(self, quantity: Quantity) -> tuple[Formula, Scalar]:
        function = quantity.arguments[0]
        if quantity.word == "divergence":
            found = divergence(self.piece, function, self.subject.values)
            return self.put(found.valid), restrict(found.core, self.solved) * to_ratio(found.weight, self.values)
        convert = Converter(self.subject.values)
        ratio = convert(function)
        return self.put(convert.defined & differentiable(ratio, self.piece.variables)), restrict(
            along(self.piece, ratio), self.solved
        )

    def _counting(self, name: str, holds_for: Callable[[int], Formula]) -> Formula:
        """Where the number of these equilibria has a property."""
        census = self.subject.census(name)
        in_parameters = {s: v for s, v in self.solved.items() if s not in self.piece.variables}
        self.definitions &= restrict_formula(census.definitions, in_parameters)
        return restrict_formula(census.satisfying(holds_for), in_parameters)

    def number(self, value: int) -> Scalar:
        return Ratio.number(value)

    def counted(self, count: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        return self._counting(str(count.arguments[0]), lambda number: holds_for(self.number(number)))

    def global_word(self, predicate: Predicate) -> Formula:
        """Unknown, unless a necessary condition fails."""
        model = self.subject.model
        if predicate.word == "globally_stable":  # on a wall of the region, orbits may leave only outward
            return UNKNOWN & (
                ~self.put(self.piece.interior & in_region(model).strict())
                | ~self.where_smooth(lambda: self.spectrum.unstable).surely()
            )
        if predicate.word == "permanent" and model.domain == "positive" and not model.region:
            # The index argument behind this needs a Lipschitz field with no pole.
            coexists = self._counting("interior", lambda n: TRUE if n else FALSE) if self.subject.is_regular else TRUE
            return UNKNOWN & coexists & self._counting("attracting", lambda number: FALSE if number else TRUE)
        return UNKNOWN
