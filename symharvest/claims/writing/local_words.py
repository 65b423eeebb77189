"""The local words of a claim as statements about labelled quantities, with the steps that introduce those."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, partial, reduce
from itertools import islice
from typing import Any

import sympy as sp

from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.evaluation import RELATION_SIGNS
from symharvest.algebra.exact.matrices import Matrix, scaled
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, restrict
from symharvest.algebra.signs.formula import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    all_of,
    any_of,
    nonzero,
)
from symharvest.algebra.signs.inspection import simplify
from symharvest.claims.meaning.orders import by_position, settled_from
from symharvest.claims.meaning.reader import AT_HOPF, HOPF_QUANTITIES, ZEROS, is_lyapunov_sign
from symharvest.claims.words import LINEAR_TYPES, Predicate, Quantity, words_in
from symharvest.derivation.blocks import Compound, Equation, Identity, Label, Step, step, text
from symharvest.dynamics.checker.divergence import divergence
from symharvest.local import labels
from symharvest.local.finding.existence_and_type import diagonal_blocks
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import NullVectors, center_manifold_terms, null_vectors
from symharvest.local.normal_forms.nilpotent import cusp_coefficients
from symharvest.local.normal_forms.sotomayor import Sotomayor
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import DoubleZero, double_zeros, regularity
from symharvest.local.normal_forms.unfoldings import bautin_regularity, cusp_regularity, entering, takens_regularity
from symharvest.model.pieces import Piece, along, terms_of
from symharvest.reasoning.notation import Notation, length, written_length
from symharvest.reasoning.statements import ALWAYS, NEVER, Sign, Statement, Unsupported, every, of_condition, of_formula
from symharvest.reasoning.wording import Wording, stating

LONGEST_SHOWN, LONGEST_WORKED_ON = 60, 400  # terms


@lru_cache(maxsize=64)
def _plain_jacobian(piece: Piece) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(piece.rates).jacobian(piece.variables)


class LocalWords:
    """`vanishing` holds, for each rate, its factor that is zero at the equilibrium, or None. The states that
    are `present` are not zero there.

    Translating defines labels in the notation, and leaves in `steps` what a reader must be told of them.
    """

    def __init__(
        self, piece: Piece, vanishing: Sequence[Ratio | None], present: Sequence[sp.Symbol], wording: Wording
    ) -> None:
        self.piece, self.vanishing, self.present, self.wording = piece, vanishing, present, wording
        self.steps: list[Step] = []
        self.asides: list[Statement] = []  # what the formulas of the labels need
        self.unwritten = 0  # terms of a Lyapunov coefficient that is too long to be more than a symbol
        self._varied: set[tuple[sp.Basic, ...]] = set()
        self._labelled: dict[Quantity, sp.Expr] = {}

    @property
    def notation(self) -> Notation:
        return self.wording.notation

    def _here(self, value: Ratio) -> Ratio:
        return restrict(value, self.notation.fixed)

    @cached_property
    def jacobian(self) -> Matrix:
        rows = [self._row(index) for index in range(len(self.piece.variables))]
        shown, plain = sp.ImmutableMatrix([row[0] for row in rows]), _plain_jacobian(self.piece)
        used = [row[1] for row in rows]
        meanings = ((labels.JACOBIAN, plain), *self.notation.meanings(sp.Tuple(shown, plain, *used)))
        opening = "With the equilibrium equations, the Jacobian becomes" if any(used) else "The Jacobian is"
        self.steps.append(step(opening, show=[Identity(labels.JACOBIAN, shown, "", meanings, sp.Tuple(*used))]))
        return [list(map(self.notation.ratio, row)) for row in shown.tolist()]

    def _row(self, index: int) -> tuple[list[sp.Expr], sp.Expr]:
        """The shortest form of each entry, and the vanishing factor if one of them needs it.

        Where the factor g of a rate gh is zero, the gradient is h∇g. So with x ≠ 0 it is also x∇(x'/x).
        """
        piece, factor = self.piece, self.vanishing[index]
        rate, state = piece.field[index], Ratio.generator(piece.variables[index])
        terms = terms_of(piece, index)
        forms = [(Ratio.number(1), [rate]), (Ratio.number(1), terms)]
        if factor is not None and len(factor) > 1:
            forms += [(rate / share, [share]) for share in dict.fromkeys([factor, factor / rate.denominator])]
            forms += [(state, [term / state for term in terms])] * (piece.variables[index] in self.present)
        entries, is_used = [], False
        for variable in piece.variables:
            options = (
                sp.Add(*(tidy(self._named(self._here(outer * derivative(part, variable)))) for part in parts))
                for outer, parts in forms
            )
            number, entry = min(enumerate(options), key=lambda option: self._plainness(option[1]))
            entries.append(entry)
            is_used |= number > 1
        return entries, factor.expanded() if factor and is_used else sp.S.Zero

    def _plainness(self, entry: sp.Expr) -> tuple[bool, int]:
        """A form whose terms all have one sign comes first, and then a short one."""
        coefficients = self.notation.ratio(entry).top.coeffs() or [0]
        return min(coefficients) < 0 < max(coefficients), written_length(entry)

    @cached_property
    def _own_states(self) -> list[sp.Expr]:
        """The coordinates, and names that depend on them, are never folded into a formula."""
        return [*self.piece.variables, *(g for v in self.piece.variables for g in self.notation.ratio(v).degrees)]

    def _label(self, label: Label, value: Ratio) -> Label:
        return label if label in self.notation.definitions else self.notation.define(label, value)

    def _introduce(self, opening: str, named: dict[Label, Ratio]) -> None:
        fresh = {label: self._named(v) for label, v in named.items() if label not in self.notation.definitions}
        for label, value in fresh.items():
            self.notation.define(label, value)
        short = [label for label, value in fresh.items() if len(value) <= LONGEST_SHOWN]
        self.steps += stating((opening,), list(map(self.wording.displayed, short))) if short else []
        self.steps += [step("The formula for {} has {} terms.", k, len(v)) for k, v in fresh.items() if k not in short]

    @cached_property
    def blocks(self) -> list[Spectrum]:
        """In labels: the eigenvalues that stand on the diagonal, and the coefficients of each larger block."""
        blocks, one, found = diagonal_blocks(self.jacobian), Ratio.number(1), []
        if len(blocks) == 1 and blocks[0].size == 2:
            trace, det = (Ratio.generator(self.quantity_label(name)) for name in ("trace", "det"))
            return [Spectrum([one, -trace, det])]
        singles = [i for i, row in enumerate(self.jacobian) if any(b.size == 1 and b.trace == row[i] for b in blocks)]
        values = sorted(
            (b.trace for b in blocks if b.size == 1), key=lambda v: [self.jacobian[i][i] for i in singles].index(v)
        )
        if eigenvalues := {labels.eigenvalue(k): value for k, value in enumerate(values, 1)}:
            self._introduce(f"Its diagonal gives the eigenvalue{'s' * (len(values) > 1)}", eigenvalues)
            found += [Spectrum([one, -Ratio.generator(label)]) for label in eigenvalues]
        taken = 0
        for block in (block for block in blocks if block.size > 1):
            named = {labels.coefficient(taken + k): c for k, c in enumerate(block.c[1:], 1)}
            polynomial = sp.Add(*(c * labels.EIGENVALUE ** (block.size - k) for k, c in enumerate([1, *named])))
            relation = "is" if len(blocks) == 1 else "has the factor"
            self.steps.append(step("The characteristic polynomial {} {},", relation, polynomial))
            self._introduce("where", named)
            found.append(Spectrum([one, *map(Ratio.generator, named)]))
            taken += block.size
        return found

    @property
    def spectrum(self) -> Spectrum:
        def times(first: list[Ratio], second: list[Ratio]) -> list[Ratio]:
            pairs = [(i + j, a * b) for i, a in enumerate(first) for j, b in enumerate(second)]
            return [sum((c for n, c in pairs if n == k), Ratio.number(0)) for k in range(len(first) + len(second) - 1)]

        return Spectrum(reduce(times, (block.c for block in self.blocks)))

    def quantity_label(self, name: str) -> Label:
        return self._label(
            {"trace": labels.TRACE, "det": labels.DET}[name], getattr(Spectrum.of_matrix(self.jacobian), name)
        )

    def statement(self, condition: sp.Basic, *, linear_part: bool = False) -> Statement:
        """With `linear_part`, a weaker statement that leaves out all that lies beyond the Jacobian."""
        return of_condition(condition, lambda leaf: self._leaf(leaf, linear_part))

    def _leaf(self, leaf: sp.Basic, linear_part: bool) -> Statement:
        if isinstance(leaf, Predicate):
            prerequisite = self._prerequisite(leaf.word)
            return prerequisite if linear_part else every([prerequisite, self._normal_form(leaf)])
        used = words_in(leaf)
        if any(quantity.word == "codimension" for quantity in used):
            return ALWAYS if linear_part else self._codimension(leaf, used)
        prerequisites = [self._prerequisite(quantity.word) for quantity in used]
        if linear_part and any(part != ALWAYS for part in prerequisites):
            return every(prerequisites)
        self.asides += prerequisites
        images = {leaf.lhs: self._lyapunov()} if is_lyapunov_sign(leaf) else {q: self._quantity(q) for q in used}
        return of_condition(leaf.func(*(side.xreplace(images) for side in leaf.args), evaluate=False))

    def _block(self) -> DoubleZero:
        if (block := next(double_zeros(self.solved_jet), None)) is None:
            raise Unsupported
        self.asides.append(of_formula(block.valid))
        return block

    def _cusp_coefficients(self, block: DoubleZero) -> Iterator[Ratio]:
        """As labels, each of which is introduced when it is asked for."""
        self.steps.append(step("The orbital normal form of a cusp is {}.", labels.CUSP_FORM))
        for order, value in cusp_coefficients(self.solved_jet, block):
            opening = "It has" if order == 1 else "Where the earlier coefficients vanish,"
            self._introduce(opening, {labels.cusp_coefficient(order): self._tidied(value)})
            yield Ratio.generator(labels.cusp_coefficient(order))

    def _codimension(self, relation: sp.Basic, used: list[Quantity]) -> Statement:
        gap, signs = relation.lhs - relation.rhs, RELATION_SIGNS[relation.rel_op]
        if len(used) > 1 or gap.free_symbols:
            raise Unsupported

        def holds_for(number: int) -> Formula:
            return TRUE if sp.sign(gap.xreplace({used[0]: sp.Integer(number)})) in signs else FALSE

        beyond = partial(settled_from, gap=gap, quantity=used[0], signs=signs)
        if not self.notation.normal(Spectrum.of_matrix(self.jacobian).det).is_zero:
            focal = (Ratio.generator(self._lyapunov(order)) for order in (1, 2))
            return every([self._prerequisite("hopf"), self._by_position(focal, 1, holds_for, beyond)])
        block = self._block()
        is_cusp = self._signed("The quadratic term of the normal form is", {"a": (block.a, NONZERO)})
        return every([self._zeros(2), is_cusp, self._by_position(self._cusp_coefficients(block), 2, holds_for, beyond)])

    def _by_position(self, *arguments: Any) -> Statement:
        try:
            formula = by_position(*arguments)
        except StopIteration:
            raise Unsupported from None
        return of_formula(simplify(formula.surely()))

    def _prerequisite(self, word: str) -> Statement:
        if word == "stable":
            return of_formula(all_of(block.stable for block in self.blocks))
        if word == "unstable":
            return of_formula(any_of(block.unstable for block in self.blocks))
        if word in ("focus", "hopf") and all(block.size == 1 for block in self.blocks):
            return NEVER  # every eigenvalue is real
        if word in (*LINEAR_TYPES, "zero_hopf"):
            return of_formula(getattr(self.spectrum, word))
        if word in AT_HOPF:
            return of_formula(self.spectrum.hopf)
        return self._zeros(ZEROS[word]) if word in ZEROS else ALWAYS

    def _zeros(self, count: int) -> Statement:
        idle, critical = self._critical
        self.asides += [of_formula(nonzero(c)) for block in idle for c in block.c[1:]]
        return of_formula(critical.has_zeros(count))

    @property
    def _critical(self) -> tuple[list[Spectrum], Spectrum]:
        """The blocks whose coefficients have terms of one sign, and the one that is left."""
        idle = [block for block in self.blocks if block.size <= 2 and all(map(self._has_one_sign, block.c[1:]))]
        rest = [block for block in self.blocks if block not in idle]
        return (idle, rest[0]) if len(rest) == 1 else ([], self.spectrum)

    def _has_one_sign(self, value: Ratio) -> bool:
        whole = self.notation.normal(value)
        is_plain = not whole.is_zero and not whole.symbols & {*self.piece.variables}
        return is_plain and all(min(factor.top.coeffs()) > 0 for factor in whole.irreducibles())

    @cached_property
    def jet(self) -> Jet:
        """In the states and the user's names, with the short form of the Jacobian."""
        plain, variables = Jet.on(self.piece.field, self.piece.variables, self.notation.fixed), self.piece.variables

        def differentiate(by: tuple[sp.Symbol, ...]) -> list[Ratio]:
            is_first = len(by) == 1 and by[0] in variables
            entries = [row[variables.index(by[0])] for row in self.jacobian] if is_first else plain.derivative(*by)
            return [entry * (not self.notation.normal(entry).is_zero) for entry in map(self._named, entries)]

        return Jet(variables, differentiate)

    @cached_property
    def solved_jet(self) -> Jet:
        """With every equation put in, without which a Lyapunov coefficient is far too long."""
        return Jet(self.piece.variables, lambda by: list(map(self.notation.normal, self.jet.derivative(*by))))

    def _named(self, value: Ratio) -> Ratio:
        return self.notation.shortened(value, self._own_states)

    def _tidied(self, value: Ratio) -> Ratio:
        return min(value, self._named(self.notation.normal(value)), key=length)

    @cached_property
    def null(self) -> NullVectors:
        pivots = [row[i] for i, row in enumerate(self.jet.resolvent.adjugates[-1])]
        options = [null for null in null_vectors(self.jet) if not self.notation.normal(pivots[null.index]).is_zero]
        if not options:
            raise Unsupported
        null = min(options, key=lambda null: length(pivots[null.index]))
        self.asides.append(Sign(tidy(pivots[null.index]), NONZERO))
        left = scaled(null.w, 1 / null.w[null.index])
        v, w = (sp.Tuple(*(tidy(self._tidied(entry)) for entry in vector)) for vector in (null.v, left))
        opening = text("At a zero eigenvalue, right and left null vectors are")
        self.steps += stating(opening, [Equation(labels.V, v), Equation(labels.W, w)])
        return null

    def _lyapunov(self, order: int = 1) -> Label:
        point, label = HopfPoint(self.solved_jet), Label(f"Re c{order}", rf"\operatorname{{Re}} c_{order}")
        self.asides.append(of_formula(point.valid))
        number, power = ("first", "cubic") if order == 1 else ("second", "quintic")
        opening = f"The {number} Lyapunov coefficient has the sign of the {power} coefficient of the normal form,"
        value = point.first if order == 1 else next(islice(point.real_parts(), 1, None))
        if len(value) <= LONGEST_WORKED_ON:
            self._introduce(opening, {label: self._tidied(value)})
        elif len(value) > self.unwritten:
            self.unwritten = len(value)
            self.steps.append(step("{} {}, whose formula has {} terms.", opening, label, self.unwritten))
        return label

    def _signed(self, opening: str, wanted: dict[str, tuple[Ratio, frozenset[int]]]) -> Statement:
        varied = min(self._varied)[0] if self._varied else None
        named = {labels.varying(labels.COEFFICIENTS[name], varied): pair for name, pair in wanted.items()}
        self._introduce(opening, {label: self._tidied(value) for label, (value, _) in named.items()})
        return every(Sign(label, signs) for label, (_, signs) in named.items())

    def _normal_form(self, predicate: Predicate) -> Statement:
        word, parameters = predicate.word, predicate.arguments
        if word in (*LINEAR_TYPES, "zero_hopf") or (word == "hopf" and not parameters):
            return ALWAYS
        self._varied |= {parameters} - {()}
        if len(self._varied) > 1:  # the labels do not name the parameter, so they can serve only one
            raise Unsupported
        if word == "hopf":
            speed = HopfPoint(self.solved_jet).crossing_speed(parameters[0])
            return self._signed("Along the branch of equilibria,", {"transversality": (speed, NONZERO)})
        if word in ("supercritical", "subcritical"):
            return Sign(self._lyapunov(), NEGATIVE if word == "supercritical" else POSITIVE)
        if word == "bogdanov_takens":
            block = self._block()
            if len(parameters) == 3:
                flat, cubic = (own.expanded() for own in islice(self._cusp_coefficients(block), 2))
                values = {"a": block.a, "regularity": takens_regularity(self.solved_jet, block, parameters)}
                opening = "The quadratic term, and the determinant of the unfolding, are"
                rest = self._signed(opening, {k: (v, NONZERO) for k, v in values.items()})
                return every([Sign(flat, ZERO), Sign(cubic, NONZERO), rest])
            values = {"a": block.a, "b": block.b, "regularity": regularity(self.solved_jet, parameters)}
            return self._signed("The normal form and its unfolding have", {k: (v, NONZERO) for k, v in values.items()})
        if word == "bautin":
            return self._bautin(parameters)
        scale = 1 / self.null.w[self.null.index]  # to the left vector that is shown
        if not parameters:
            return self._signed("The quadratic term is", {"w_d2f_vv": (self.null.quadratic(self.jet) * scale, NONZERO)})
        test = Sotomayor(self.jet, self.null, parameters[0])
        if word == "cusp":
            determinant = cusp_regularity(self.jet, self.null, parameters)
            return self._signed(
                "The quadratic and cubic terms on the center manifold, and the determinant of the unfolding, are",
                {
                    "w_d2f_vv": (test.quadratic * scale, ZERO),
                    "cubic": (test.cubic * scale, NONZERO),
                    "cusp_regularity": (determinant * scale**2, NONZERO),
                },
            )
        word, direction = ("transcritical", word) if word in ("forward", "backward") else (word, "")
        wanted = {
            "w_f_mu": (test.unfolding * scale, NONZERO if word == "saddle_node" else ZERO),
            "w_d2f_vv": (test.quadratic * scale, ZERO if word == "pitchfork" else NONZERO),
        }
        if direction:
            wanted["w_d2f_vv"] = test.quadratic * scale, NEGATIVE if direction == "forward" else POSITIVE
            self._entering(scale)
        if word == "transcritical" and not self.notation.normal(test.branching - test.mixed**2).is_zero:
            wanted["branching"] = test.branching * scale**2, POSITIVE
        elif word != "saddle_node":
            wanted["mixed"] = test.mixed * scale, NONZERO
        if word == "pitchfork":
            wanted["cubic"] = test.cubic * scale, NONZERO
        statement = self._signed("Sotomayor's quantities are", wanted)
        if "mixed" in wanted:
            sentence = (
                "The mixed derivative is that of the flow on the center manifold, so it allows for a moving point."
            )
            self.steps.append(step(sentence))
        if "mixed" in wanted and word == "transcritical":
            self.steps.append(step("That flow's second derivative in {} alone is zero.", parameters[0]))
        return statement

    def _bautin(self, parameters: tuple[sp.Symbol, ...]) -> Statement:
        flat, second = Sign(self._lyapunov(), ZERO), Sign(self._lyapunov(2), NONZERO)
        determinant = bautin_regularity(HopfPoint(self.solved_jet), parameters)
        opening = "The determinant of the derivatives of the real part and of the first coefficient is"
        return every([flat, second, self._signed(opening, {"bautin_regularity": (determinant, NONZERO)})])

    def _entering(self, scale: Ratio) -> None:
        """That the branch along v enters the domain, and has the stability that the quadratic term gives."""
        state = {v: self.notation.normal(self.notation.ratio(v)) for v in self.piece.variables}
        faces = invariant_faces(self.piece, [v for v, value in state.items() if value.is_zero])
        v = {name: self._tidied(entry) for name, entry in zip(self.piece.variables, self.null.v, strict=True)}
        enters = entering({name: value * 0 + (not value.is_zero) for name, value in state.items()}, v, faces)[0][1]
        present = [Sign(name, POSITIVE) for name, value in state.items() if not value.is_zero]
        idle, critical = self._critical
        others = of_formula(all_of(block.stable for block in (*idle, critical.without_zeros(1))))
        self.asides += [*present, of_formula(enters), Sign(tidy(self._tidied(scale)), POSITIVE), others]
        sentence = (
            "The absent states grow along {}, {} is positive, and the other eigenvalues are stable, as we check below. "
            "So the branch that enters the domain is stable if the quadratic term is negative, and unstable "
            "if it is positive."
        )
        self.steps.append(step(sentence, labels.V, Compound("#1.#2", r"#1 \cdot #2", labels.W, labels.V)))

    def _quantity(self, quantity: Quantity) -> sp.Expr:
        if quantity not in self._labelled:
            self._labelled[quantity] = self._new_quantity(quantity)
        return self._labelled[quantity]

    def _new_quantity(self, quantity: Quantity) -> sp.Expr:
        word, arguments = quantity.word, quantity.arguments
        if word in ("trace", "det"):
            return self.quantity_label(word)
        if word == "jacobian":
            i, j = map(self.piece.variables.index, arguments)
            assert quantity.label is not None
            return self._label(quantity.label, self.jacobian[i][j])
        if word == "center_flow":
            order = int(arguments[0])
            value = next(islice(center_manifold_terms(self.jet, self.null), order - 2, None))[0]
            label = Label(f"a{order}", f"a_{{{order}}}")
            self._introduce(
                f"On the center manifold, the flow's coefficient of order {order} is", {label: self._tidied(value)}
            )
            return label
        if word in HOPF_QUANTITIES:
            point, real_part = HopfPoint(self.solved_jet), self._lyapunov(1 + (word == "l2"))
            factor = sp.pi * tidy(self._tidied(point.perko_factor)) if word == "sigma" else 1
            return factor * real_part / sp.sqrt(tidy(self._tidied(point.square)))
        if word not in ("rate_of", "divergence"):
            raise Unsupported
        number = sum(getattr(used, "args", ())[:1] == quantity.args[:1] for used in self._labelled) or ""
        function = self.notation.written_out(self.notation.ratio(arguments[0]))
        if any(name in self.notation.fixed or name in self.notation.definitions for name in self.piece.variables):
            raise Unsupported  # the states have their values already, so nothing can be differentiated
        if word == "rate_of":
            name = Label(f"F{number}", f"F_{{{number}}}" if number else "F")
            label, value = Compound("#1'", "#1'", name), along(self.piece, function)
        else:
            name = Label(f"B{number}", f"B_{{{number}}}") if number else labels.DULAC
            label = labels.DIVERGENCE.with_parts({labels.DULAC: name})
            found = divergence(self.piece, function.factored(), self.notation.fixed)
            value = found.core * self.notation.ratio(found.weight)
        self.steps.append(step("Let {}.", Equation(name, arguments[0])))
        self._introduce("Then", {label: self._here(value)})
        return label
