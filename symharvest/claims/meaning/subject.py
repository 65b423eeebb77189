"""A claim with its model, values and pieces."""

from functools import cached_property

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import Converter, to_formula
from symharvest.algebra.signs.formula import NONZERO, Atom, Formula, all_of, has_sign
from symharvest.claims.claim import Claim
from symharvest.claims.meaning.counting import Census
from symharvest.claims.meaning.reader import needs_derivatives
from symharvest.claims.words import Predicate, words_in
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.model.assumptions import (
    allowed_parameters,
    declared_signs,
    domain_interior,
    fixed_values,
    irregular,
    jumps,
    selected_states,
    state_domain,
)
from symharvest.model.pieces import Piece
from symharvest.model.relations import plain_condition
from symharvest.model.sliding import Seam, seams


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
        self.unfolded = unfolded
        convert = Converter(self.values)
        self.point = dict(zip(self.model.variables, map(convert, claim.point or ()), strict=False))
        self.point_is_defined = convert.defined
        self.point_divisors = all_of(p for p in convert.defined.conjuncts if isinstance(p, Atom) and p.signs == NONZERO)
        self.point_is_unmodelled = convert.unmodelled
        declared = (has_sign(Ratio.generator(name), declared_signs(name)) for name in claim.free)
        self.allowed = allowed_parameters(self.model) & all_of(declared)
        self._censuses: dict[str, Census] = {}

    @property
    def seams(self) -> tuple[Seam, ...]:
        """Those on which the claim's equilibrium may lie."""
        return seams(self.unfolded) if self.claim.point or self.claim.at == "sliding" else ()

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
    def is_regular(self) -> bool:
        """Whether the field is Lipschitz throughout the interior."""
        return is_impossible(self.parameter_context & domain_interior(self.model) & irregular(self.model))

    @cached_property
    def parameter_context(self) -> Formula:
        """The hypotheses that speak of parameters alone."""
        plain = [c for c in self.claim.hypotheses if not words_in(c) and not c.has(*self.model.variables)]
        return self.allowed & all_of(to_formula(plain_condition(c), self.values).possibly() for c in plain)

    def census(self, name: str) -> Census:
        """Of "interior", "boundary", "all", "sliding", or "attracting" boundary equilibria."""

        def counted(piece: Piece) -> Formula:
            if name != "attracting":
                return selected_states(self.model, name)
            stable = Spectrum.of_matrix(piece.jacobian).stable
            return selected_states(self.model, "boundary") & piece.interior & piece.smooth & stable

        if name not in self._censuses:
            self._censuses[name] = Census(self.model, self.parameter_context, counted, name)
        return self._censuses[name]
