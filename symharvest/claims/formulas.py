"""A claim's conditions as formulas in its free parameters and states."""

from collections.abc import Callable, Mapping
from functools import cached_property

import sympy as sp

from symharvest.algebra.conversion import Converter, differentiable, restrict, restrict_formula, to_formula, to_ratio
from symharvest.algebra.decision import is_impossible
from symharvest.algebra.formula import FALSE, NONZERO, TRUE, UNKNOWN, Atom, Formula, all_of, has_sign, positive, where
from symharvest.algebra.inspection import Known, simplify
from symharvest.algebra.matrices import Scalar
from symharvest.algebra.ratio import Ratio
from symharvest.claims.claim import Claim
from symharvest.claims.counting import Census
from symharvest.claims.meaning import Reader, Values, needs_derivatives
from symharvest.claims.words import Predicate, Quantity, words_in
from symharvest.local.jets import Jet
from symharvest.local.spectrum import Spectrum
from symharvest.model.assumptions import allowed_parameters, fixed_values, jumps, selected_states, state_domain
from symharvest.model.pieces import Piece, along
from symharvest.model.relations import plain_condition
from symharvest.regions.divergence import divergence


class Subject:
    """A claim with what all its cases share."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.words = words_in(*claim.hypotheses, claim.conclusion)
        self.model = claim.model.replace(values=claim.set) if claim.set or claim.model.values else claim.model
        self.values = fixed_values(self.model)
        # A bifurcation parameter is differentiated by before it takes its value.
        arguments = (a for used in self.words if isinstance(used, Predicate) for a in used.arguments)
        varied = tuple(a for a in dict.fromkeys(arguments) if a in claim.model.parameters)
        self.late_values = {parameter: self.values[parameter] for parameter in varied if parameter in self.values}
        unfolded = self.model.without_values(*self.late_values) if self.late_values else self.model
        self.pieces = [piece.varying(varied) for piece in unfolded.pieces]
        convert = Converter(self.values)
        self.point = dict(zip(self.model.variables, map(convert, claim.point or ()), strict=False))
        self.point_is_defined = convert.defined
        self.point_divisors = all_of(p for p in convert.defined.conjuncts if isinstance(p, Atom) and p.signs == NONZERO)
        self.allowed = allowed_parameters(self.model)
        self._censuses: dict[str, Census] = {}

    @property
    def uses_field(self) -> bool:
        """If not, the pieces of the model make no difference."""
        return (
            bool(self.claim.at) or any(used.word == "rate_of" for used in self.words) or needs_derivatives(*self.words)
        )

    @property
    def point_may_divide_by_zero(self) -> bool:
        return not is_impossible(self.parameter_context & ~self.point_divisors)

    @cached_property
    def is_continuous(self) -> bool:
        return is_impossible(self.parameter_context & state_domain(self.model) & jumps(self.model))

    @cached_property
    def parameter_context(self) -> Formula:
        """The hypotheses that speak of parameters alone."""
        plain = [c for c in self.claim.hypotheses if not words_in(c) and not c.has(*self.model.variables)]
        return self.allowed & all_of(to_formula(plain_condition(c), self.values).surely() for c in plain)

    def census(self, name: str) -> Census:
        """Of "interior", "boundary", "all", or "attracting" boundary equilibria."""

        def counted(piece: Piece) -> Formula:
            if name != "attracting":
                return selected_states(self.model, name)
            stable = Spectrum.of_matrix(piece.jacobian).stable
            return selected_states(self.model, "boundary") & piece.interior & piece.smooth & stable

        if name not in self._censuses:
            self._censuses[name] = Census(self.model, self.parameter_context, counted, name)
        return self._censuses[name]


class FormulaReader(Reader):
    """Reads conditions where `solved` holds. `definitions` gathers those of the unknowns that counting brings in."""

    def __init__(self, subject: Subject, piece: Piece, solved: Mapping[sp.Expr, Ratio]) -> None:
        self.subject, self.piece = subject, piece
        self.solved = {**subject.late_values, **solved}
        self.values = {**subject.values, **solved}
        self.definitions: Formula = TRUE
        self._positive: list[Ratio] = []
        super().__init__(Jet.on(piece.field, piece.variables, self.solved), TRUE)
        self.is_finite = self.put(piece.smooth) if piece.applications else TRUE

    def put(self, formula: Formula) -> Formula:
        return restrict_formula(formula, self.solved)

    def compare(self, left: sp.Expr, right: sp.Expr, signs: set[int], values: Values) -> Formula:
        convert = Converter({**self.values, **values})
        relation = has_sign(convert(left) - convert(right), signs)
        return where(convert.defined, simplify(relation, Known(all_of(map(positive, self._positive)))))

    def over_frequency(self, value: Scalar, square: Scalar, *, times_pi: bool = False) -> Scalar:
        omega = (
            to_ratio(sp.sqrt(square.factored()))
            if square.is_constant
            else Ratio.generator(sp.Pow(square.expanded(), sp.S.Half, evaluate=False))
        )
        scale = Ratio.generator(sp.pi) if times_pi else Ratio.number(1)
        self._positive += [omega, scale]
        return value * scale / omega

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

    def _number(self, name: str, holds_for: Callable[[int], Formula]) -> Formula:
        census, in_parameters = (
            self.subject.census(name),
            {s: v for s, v in self.solved.items() if s not in self.piece.variables},
        )
        self.definitions &= restrict_formula(census.definitions, in_parameters)
        return restrict_formula(census.satisfying(holds_for), in_parameters)

    def counted(self, count: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        return self._number(str(count.arguments[0]), lambda number: holds_for(Ratio.number(number)))

    def global_word(self, predicate: Predicate) -> Formula:
        """Unknown, unless a necessary condition fails."""
        if predicate.word == "globally_stable":
            return UNKNOWN & (
                ~self.put(self.piece.interior) | ~self.where_smooth(lambda: self.spectrum.unstable).surely()
            )
        if predicate.word == "permanent" and self.subject.model.domain == "positive":
            # The index argument behind this needs a continuous field.
            coexists = self._number("interior", lambda n: TRUE if n else FALSE) if self.subject.is_continuous else TRUE
            return UNKNOWN & coexists & self._number("attracting", lambda number: FALSE if number else TRUE)
        return UNKNOWN
