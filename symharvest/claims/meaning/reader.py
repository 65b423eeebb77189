"""What a claim's conditions mean, as formulas. One reading serves free parameters and single points alike."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import islice

import sympy as sp

from symharvest.algebra.exact.evaluation import RELATION_SIGNS, Undefined
from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNDEFINED,
    UNKNOWN,
    Formula,
    all_of,
    any_of,
    has_sign,
    negative,
    nonzero,
    positive,
    where,
    zero,
)
from symharvest.claims.meaning.orders import by_position, settled_from
from symharvest.claims.words import (
    GLOBAL_WORDS,
    LINEAR_TYPES,
    ONE_PARAMETER,
    WHILE_SLIDING,
    Predicate,
    Quantity,
    words_in,
)
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import NullVectors, center_manifold_terms, null_vectors
from symharvest.local.normal_forms.nilpotent import cusp_coefficients
from symharvest.local.normal_forms.sotomayor import Sotomayor
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import DoubleZero, double_zeros, regularity
from symharvest.local.normal_forms.unfoldings import bautin_regularity, cusp_regularity, entering, takens_regularity
from symharvest.model.definedness import requirements
from symharvest.model.relations import Approx, Guarded

HOPF_QUANTITIES = ("l1", "l2", "sigma")
_WITHOUT_DERIVATIVES = (*GLOBAL_WORDS, "count", "rate_of", "r0")
_LINEAR = (*LINEAR_TYPES, "trace", "det", "jacobian", "divergence", "zero_hopf")
AT_HOPF = ("hopf", "supercritical", "subcritical", "bautin", *HOPF_QUANTITIES)
ZEROS = {**dict.fromkeys(("saddle_node", "center_flow", "cusp", *ONE_PARAMETER), 1), "bogdanov_takens": 2}

Values = dict[sp.Expr, Scalar]


def needs_derivatives(*conditions: sp.Basic) -> bool:
    return any(used.word not in _WITHOUT_DERIVATIVES for used in words_in(*conditions))


def needs_normal_form(*conditions: sp.Basic) -> bool:
    """Whether they look beyond the Jacobian."""
    return any(
        used.word not in (*_WITHOUT_DERIVATIVES, *_LINEAR) and (used.word != "hopf" or used.arguments)
        for used in words_in(*conditions)
    )


def is_lyapunov_sign(relation: sp.Basic) -> bool:
    """All conventions of the first coefficient have one sign, which needs neither a root nor π."""
    return isinstance(relation.lhs, Quantity) and relation.lhs.word in ("l1", "sigma") and relation.rhs == 0


class Reader:
    """A subclass says how to evaluate expressions, count equilibria and treat the global words."""

    def __init__(self, jet: Jet, smooth: Formula, is_sliding: bool) -> None:
        self.jet = jet
        self.smooth = smooth  # elsewhere, on a switching line, there are no derivatives
        self.is_sliding = is_sliding  # the jet is then that of a seam
        self.is_finite: Formula = TRUE  # elsewhere their formulas fail, though they may exist, as for xⁿ at 0

    @property
    def state(self) -> dict[sp.Symbol, Scalar]:
        raise NotImplementedError

    def faces(self, among: list[sp.Symbol]) -> list[tuple[sp.Symbol, ...]]:
        """The sets of these states that stay absent once they all are."""
        raise NotImplementedError

    def is_analytic(self, parameters: tuple[sp.Symbol, ...]) -> Formula:
        """Where a normal form in these parameters means what it says."""
        raise NotImplementedError

    def compare(self, left: sp.Expr, right: sp.Expr, signs: set[int], values: Values) -> Formula:
        """With these values for the quantities."""
        raise NotImplementedError

    def over_frequency(self, value: Scalar, square: Scalar, *, times_pi: bool = False) -> Scalar:
        raise NotImplementedError

    def field_quantity(self, quantity: Quantity) -> tuple[Formula, Scalar]:
        """A divergence or a rate of change, and a set on which this formula for it is right."""
        raise NotImplementedError

    def without_value(self, quantity: Quantity) -> Formula:
        """A relation outside that set. Wherever the function has a value, the quantity may have one."""
        raise NotImplementedError

    def number(self, value: int) -> Scalar:
        raise NotImplementedError

    def counted(self, count: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        raise NotImplementedError

    def global_word(self, predicate: Predicate) -> Formula:
        raise NotImplementedError

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum.of(self.jet)

    @cached_property
    def hopf_point(self) -> HopfPoint:
        return HopfPoint(self.jet)

    def read(self, condition: sp.Basic) -> Formula:
        if condition in (sp.true, sp.false):
            return TRUE if condition else FALSE
        if isinstance(condition, sp.And | sp.Or):
            return (all_of if isinstance(condition, sp.And) else any_of)(map(self.read, condition.args))
        if isinstance(condition, sp.Not):
            return ~self.read(condition.args[0])
        if isinstance(condition, Approx):
            return self.read(condition.as_bounds())
        is_leaf = isinstance(condition, Predicate | Guarded) or condition.is_Relational
        if self.is_sliding and is_leaf and any(used.word not in WHILE_SLIDING for used in words_in(condition)):
            return UNKNOWN
        if isinstance(condition, Guarded):
            defined = all_of(self._written_relation(term, term, {0}) for term in condition.args[1:])
            return where(defined.surely(), self.read(condition.args[0]), defined)
        if isinstance(condition, Predicate):
            return (
                self.global_word(condition)
                if condition.word in GLOBAL_WORDS
                else self._where_expandable(condition, lambda: self._predicate(condition))
            )
        if condition.is_Relational and is_lyapunov_sign(condition):
            signs = RELATION_SIGNS[condition.rel_op]
            return self._where_expandable(
                condition.lhs, lambda: self._at_hopf(lambda point: has_sign(point.first, signs))
            )
        if condition.is_Relational:
            return self._written_relation(condition.lhs, condition.rhs, RELATION_SIGNS[condition.rel_op])
        return self.read(condition.to_nnf(simplify=False))

    def _written_relation(self, left: sp.Expr, right: sp.Expr, signs: set[int]) -> Formula:
        """A quantity in a branch needs a value only where that applies, so its lack settles nothing."""
        words = words_in(left, right)
        found = self.relation(left, right, signs, words, {})
        if all(used in requirements(left) | requirements(right) or used.word == "count" for used in words):
            return found
        return found.map(lambda leaf: UNKNOWN if leaf is UNDEFINED else leaf)

    def where_smooth(self, meaning: Callable[[], Formula]) -> Formula:
        try:
            return UNDEFINED if self.smooth is FALSE else where(self.smooth, where(self.is_finite, meaning(), UNKNOWN))
        except (Undefined, ZeroDivisionError):
            return UNKNOWN

    def _where_expandable(self, used: Predicate | Quantity, meaning: Callable[[], Formula]) -> Formula:
        """A word that looks beyond the Jacobian needs all derivatives, on every side and in its parameters too."""
        if not needs_normal_form(used):
            return self.where_smooth(meaning)
        analytic = self.is_analytic(used.arguments if isinstance(used, Predicate) else ())
        if analytic is TRUE:
            return self.where_smooth(meaning)
        # Whatever the higher derivatives are, the word fails or is undefined with the wrong eigenvalues.
        failing = FALSE if isinstance(used, Predicate) else UNDEFINED
        rough = self.where_smooth(lambda: where(self.prerequisite(used), UNKNOWN, failing))
        return rough if analytic is FALSE else where(analytic, self.where_smooth(meaning), rough)

    def relation(
        self, left: sp.Expr, right: sp.Expr, signs: set[int], pending: list[Quantity], values: Values
    ) -> Formula:
        if not pending:
            return self.compare(left, right, signs, values)
        quantity, *others = pending

        def holds_for(value: Scalar) -> Formula:
            return self.relation(left, right, signs, others, {**values, quantity: value})

        if quantity.word == "count":
            return self.counted(quantity, holds_for)
        if quantity.word == "r0":  # it has no closed form
            return UNKNOWN
        if quantity.word == "codimension":
            beyond = partial(settled_from, gap=left - right, quantity=quantity, signs=signs)
            return self._where_expandable(quantity, lambda: self._codimension(holds_for, beyond))
        if quantity.word == "rate_of":
            return self._field_relation(quantity, holds_for)
        return self._where_expandable(quantity, lambda: self._quantity(quantity, holds_for))

    def _field_relation(self, quantity: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        try:
            defined, value = self.field_quantity(quantity)
        except (Undefined, ZeroDivisionError):
            return self.without_value(quantity)
        return where(defined, holds_for(value), self.without_value(quantity))

    def _quantity(self, quantity: Quantity, holds_for: Callable[[Scalar], Formula]) -> Formula:
        name, jet = quantity.word, self.jet
        if name in ("trace", "det"):
            return holds_for(getattr(self.spectrum, name))
        if name == "jacobian":
            row, column = map(jet.variables.index, quantity.arguments)
            return holds_for(jet.jacobian[row][column])
        if name == "divergence":
            return self._field_relation(quantity, holds_for)
        if name == "center_flow":
            order = int(quantity.arguments[0])
            cases = (
                null.valid & holds_for(next(islice(center_manifold_terms(jet, null), order - 2, None))[0])
                for null in null_vectors(jet)
            )
            simple = self.spectrum.has_zeros(1)
            return UNDEFINED if simple is FALSE else where(simple, any_of(cases))
        return self._at_hopf(lambda point: holds_for(self._lyapunov(name, point)))

    def _codimension(self, holds_for: Callable[[Scalar], Formula], beyond: Callable[[int], Formula | None]) -> Formula:
        def is_so(number: int) -> Formula:
            return holds_for(self.number(number))

        def of_cusp(block: DoubleZero) -> Formula:
            if (is_cusp := nonzero(block.a)) is FALSE:
                return UNDEFINED
            return where(is_cusp, by_position((c for _, c in cusp_coefficients(self.jet, block)), 2, is_so, beyond))

        focus = self._at_hopf(lambda point: by_position(point.real_parts(), 1, is_so, beyond))
        if (double := self.spectrum.has_zeros(2)) is FALSE:
            return focus
        blocks = list(double_zeros(self.jet))
        cusp = any_of(block.valid & of_cusp(block) for block in blocks)
        return where(
            double,
            where(any_of(block.valid for block in blocks), cusp, UNDEFINED if double is TRUE else UNKNOWN),
            focus,
        )

    def _at_hopf(self, meaning: Callable[[HopfPoint], Formula]) -> Formula:
        if (at_hopf := self.spectrum.hopf) is FALSE:
            return UNDEFINED
        return where(at_hopf, where(self.hopf_point.valid, meaning(self.hopf_point), UNKNOWN))

    def _lyapunov(self, name: str, point: HopfPoint) -> Scalar:
        if name == "sigma":
            return self.over_frequency(point.first * point.perko_factor, point.square, times_pi=True)
        return self.over_frequency(
            point.first if name == "l1" else next(islice(point.real_parts(), 1, None)), point.square
        )

    def _predicate(self, predicate: Predicate) -> Formula:
        name, parameters = predicate.word, predicate.arguments
        if name in (*LINEAR_TYPES, "zero_hopf"):
            return getattr(self.spectrum, name)
        if (needed := self.prerequisite(predicate)) is FALSE or (name == "hopf" and not parameters):
            return needed
        if needed is UNKNOWN:  # a ball cannot show that something vanishes
            return UNKNOWN
        if name == "hopf":
            return needed & nonzero(self.hopf_point.crossing_speed(parameters[0]))
        if name in ("supercritical", "subcritical"):
            first = self.hopf_point.first
            return needed & where(
                self.hopf_point.valid, negative(first) if name == "supercritical" else positive(first), UNKNOWN
            )
        if name == "bogdanov_takens" and len(parameters) == 3:
            return needed & any_of(block.valid & self._third(block, parameters) for block in double_zeros(self.jet))
        if name == "bogdanov_takens":
            generic = any_of(block.valid & nonzero(block.a) & nonzero(block.b) for block in double_zeros(self.jet))
            return needed & generic & nonzero(regularity(self.jet, parameters))
        if name == "bautin":
            return needed & where(self.hopf_point.valid, self._bautin(parameters), UNKNOWN)
        nulls = null_vectors(self.jet)
        if name == "cusp":
            return needed & any_of(null.valid & self._cusp(null, parameters) for null in nulls)
        if name in ("forward", "backward"):
            return needed & any_of(null.valid & self._entering(null, parameters[0], name) for null in nulls)
        if not parameters:
            return needed & any_of(null.valid & nonzero(null.quadratic(self.jet)) for null in nulls)
        return needed & any_of(
            null.valid & Sotomayor(self.jet, null, parameters[0]).condition(name.replace("_", "-")) for null in nulls
        )

    def _third(self, block: DoubleZero, parameters: tuple[sp.Symbol, ...]) -> Formula:
        if (flat := nonzero(block.a) & zero(block.b)) is FALSE:
            return flat
        cubic = next(islice(cusp_coefficients(self.jet, block), 1, None))[1]
        return flat & nonzero(cubic) & nonzero(takens_regularity(self.jet, block, parameters))

    def _bautin(self, parameters: tuple[sp.Symbol, ...]) -> Formula:
        point = self.hopf_point
        if (flat := zero(point.first)) is FALSE:
            return flat
        second = next(islice(point.real_parts(), 1, None))
        return flat & nonzero(second) & nonzero(bautin_regularity(point, parameters))

    def _cusp(self, null: NullVectors, parameters: tuple[sp.Symbol, ...]) -> Formula:
        if (flat := zero(null.quadratic(self.jet))) is FALSE:
            return flat
        cubic = Sotomayor(self.jet, null, parameters[0]).cubic
        return flat & nonzero(cubic) & nonzero(cusp_regularity(self.jet, null, parameters))

    def _entering(self, null: NullVectors, parameter: sp.Symbol, name: str) -> Formula:
        """On the branch that enters along sv, the small eigenvalue has the sign of s·g_uu."""
        test = Sotomayor(self.jet, null, parameter)
        if (crossing := test.condition("transcritical")) is FALSE:
            return crossing
        faces = self.faces([variable for variable, value in self.state.items() if zero(value) is not FALSE])
        sides, none = entering(self.state, dict(zip(self.jet.variables, null.v, strict=True)), faces)
        stable = {side: self.spectrum.without_zeros(1).stable & negative(test.quadratic * side) for side in sides}
        holds = any_of(
            enters & (stable[side] if name == "forward" else ~stable[side]) for side, enters in sides.items()
        )
        return crossing & (holds | (~any_of(sides.values()) & ~none & UNKNOWN))

    def prerequisite(self, used: Predicate | Quantity) -> Formula:
        """What the eigenvalues must do for a predicate to hold, or for a quantity to be defined."""
        if used.word in AT_HOPF:
            return self.spectrum.hopf
        if used.word == "codimension":
            return self.spectrum.hopf | self.spectrum.has_zeros(2)
        return self.spectrum.has_zeros(ZEROS[used.word]) if used.word in ZEROS else TRUE
