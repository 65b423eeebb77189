"""The names under which a result is stated: the model's own definitions, and thresholds that are named once."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any

import sympy as sp

from symharvest.algebra.cells.comparisons import AtRoot, Comparison, Condition, Subject, Threshold
from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import relation, to_formula, to_ratio
from symharvest.algebra.signs.formula import Atom, Formula, all_of, has_sign
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Block, Compound, Equation, Label, Step, Text, joined, listed, step, text
from symharvest.derivation.plain import term_count
from symharvest.model import definedness
from symharvest.model.assumptions import allowed_parameters, fixed_values
from symharvest.model.model import Model
from symharvest.reasoning.notation import Notation

LONGEST_UNNAMED, LONGEST_SHORTENED = 7, 100  # terms
_ORDINALS = ("smallest", "second smallest", "third smallest")


@dataclass(frozen=True)
class PolynomialRoot:
    """The real root of `polynomial` in `variable` that has `index` others below it, or so many `positive` ones."""

    polynomial: sp.Expr
    variable: sp.Symbol
    index: int
    positive: bool

    @property
    def phrase(self) -> str:
        kind = "positive" if self.positive else "real"
        return f"{_ORDINALS[self.index]} {kind} root" if self.index < 3 else f"{kind} root number {self.index + 1}"


class Shorthand:
    """Names are made as they are needed. `meanings` has them in the parameters, and `roots` those with no closed form.

    `letters` gives the subscript for the thresholds of a polynomial, such as "H" for a Hopf bifurcation. A threshold
    `along` the varied parameter is used even where a definition would serve.
    """

    def __init__(self, model: Model, allowed: Formula | None = None, along: sp.Expr | None = None) -> None:
        self.model, self.along, self.letters = model, along, dict[Subject, str]()
        variables = Known(allowed_parameters(model) if allowed is None else allowed).variables
        self.signs = all_of(has_sign(Ratio.generator(name), signs) for name, signs in variables.items())
        self.known = Known(self.signs)
        self.meanings: dict[sp.Symbol, sp.Expr | None] = {}
        self.roots: dict[sp.Symbol, PolynomialRoot] = {}
        self._names: dict[object, sp.Symbol] = {}
        self._displayed: dict[sp.Symbol, sp.Expr] = {}  # meanings that are shown in other names
        self._taken = {name.name for name in (*model.variables, *model.parameters, *model.definitions)}
        self.notation = Notation(self._usable_definitions(), fixed_values(model)).with_numbers()

    def _usable_definitions(self) -> dict[sp.Expr, sp.Expr]:
        """Those in the parameters alone that have a value wherever the parameters are allowed."""
        usable: dict[sp.Expr, sp.Expr] = {}
        for name, meaning in self.model.definitions.items():
            whole, values = self.model.expand(name), fixed_values(self.model)
            needs = [term for term in definedness.requirements(whole) if term.is_Pow and term.exp.is_Integer]
            is_rational = whole.is_rational_function() and not whole.has(*self.model.variables)
            is_known = meaning.free_symbols <= {*self.model.parameters, *usable}
            if is_rational and is_known and all(0 not in self.known.of(to_ratio(t.base, values)) for t in needs):
                usable[name] = definedness.unguarded(meaning)
        return usable

    def _fresh(self, stem: str, *, is_numbered: bool) -> sp.Symbol:
        options = chain([stem] * (not is_numbered), (f"{stem}{number}" for number in count(1)))
        self._taken.add(name := next(name for name in options if name not in self._taken))
        return sp.Symbol(name)

    def _quantity(self, stem: str, subject: Subject) -> sp.Symbol:
        letter = self._letter(subject)
        self._names[subject] = self._fresh(f"{stem}_{letter}" if letter else stem, is_numbered=not letter)
        return self._names[subject]

    def reserve(self, subjects: Iterable[Subject]) -> None:
        """Name these thresholds together, so that those of one kind are numbered only if there are several."""
        fresh = [s for s in dict.fromkeys(subjects) if isinstance(s, Threshold) and s not in self._names]
        stems = {own: f"{own.variable}_{self._letter(own) or 'C'}" for own in fresh if not self._is_plain(own)}
        counts = Counter(stems.values())
        for own in sorted(stems, key=lambda own: (own.polynomial.key, own.number)):
            self._names[own] = self._fresh(stems[own], is_numbered=counts[stems[own]] > 1)

    def _letter(self, subject: Subject) -> str:
        return self.letters.get(subject) or self.letters.get(getattr(subject, "polynomial", subject), "")

    def _is_plain(self, threshold: Threshold) -> bool:
        """A short one needs a name only if it marks a bifurcation, and a number only if it is also varied."""
        if len(threshold.coefficients) == 2 and getattr(threshold.value(), "is_Symbol", False):
            return True
        if len(threshold.coefficients) > 2 or (self._letter(threshold) and threshold.variable == self.along):
            return False
        return len(threshold.polynomial.degrees) == 1 or (
            not self._letter(threshold) and len(threshold.polynomial) <= 3
        )

    def threshold(self, threshold: Threshold) -> sp.Expr:
        if self._is_plain(threshold):
            return threshold.value()
        self.reserve([threshold])
        name = self._names[threshold]
        if name not in self.meanings:
            self.meanings[name] = value = threshold.value()
            if len(threshold.coefficients) > 3 and (value is None or not value.is_Rational):
                polynomial = readable.in_powers_of(threshold.polynomial, threshold.variable)
                self.roots[name] = PolynomialRoot(
                    polynomial, threshold.variable, threshold.number, threshold.counts_from_zero
                )
        return name

    def _polynomial(self, value: Ratio) -> sp.Symbol:
        if value not in self._names:
            name = self._quantity("P", value)
            self.meanings[name] = readable.tidy(value)
            self._displayed[name] = self.shortened(readable.tidy(value))
        return self._names[value]

    def _at_root(self, quantity: AtRoot) -> sp.Symbol:
        if quantity not in self._names:
            self.letters[quantity.root] = "E"
            root, unknown = self.threshold(quantity.root), quantity.root.variable
            name, shown = self._quantity("Q", quantity), readable.grouped(quantity.polynomial)
            self._displayed[name] = shown.xreplace({unknown: root})
            self.meanings[name] = shown.xreplace({unknown: self.meanings[root]})
        return self._names[quantity]

    def in_definitions(self, formula: Formula) -> Formula:
        """With the model's own names, such as R0 > 1, wherever those make it shorter."""
        found = self.notation.shortened_formula(formula, self.known, self.model.variables)
        for name in (name for name in found.generators if name in self.notation.definitions):
            self.meanings.setdefault(name, readable.tidy(self.notation.written_out(Ratio.generator(name))))
        return found

    def by_definition(self, part: Comparison) -> sp.Basic | None:
        """The comparison as that of one of the model's own names with a number, if it is one."""
        formula = simplify(part.formula, self.known) if self.notation.definitions else None
        if isinstance(formula, Atom) and len(formula.factors) == 1:
            short = self.notation.shortened_formula(formula, self.known, self.model.variables)
            if (
                isinstance(short, Atom)
                and len(short.generators) == 1
                and short.generators[0] in self.notation.definitions
            ):
                return readable.condition(self.in_definitions(formula))
        return None

    def relation(self, part: Comparison) -> sp.Basic:
        subject = part.subject
        if getattr(subject, "variable", 0) != self.along and (found := self.by_definition(part)) is not None:
            return found
        if isinstance(subject, Threshold):
            return relation(subject.variable, part.signs, self.threshold(subject))
        if isinstance(subject, AtRoot):
            return relation(self._at_root(subject), part.signs, 0)
        formula = simplify(part.formula, self.known)
        if (short := self.notation.shortened_formula(formula, self.known)).size <= LONGEST_UNNAMED and short.size:
            return readable.condition(self.in_definitions(formula))
        return relation(self._polynomial(subject), part.signs, 0)

    def condition(self, condition: Condition) -> sp.Basic:
        common, rests = _factored(condition)
        options = (sp.And(*(self.relation(part) for part in rest)) for rest in rests)
        return sp.And(*(self.relation(part) for part in common), sp.Or(*options))

    def words(self, condition: Condition) -> Text:
        """With a parameter between its two thresholds, as in a < p < b."""
        common, rests = _factored(condition)
        if len(rests) == 1:
            return listed(self._chained(common)) or ("always",)
        options = [self._chained(rest) for rest in rests]
        either = joined((text("({})", listed(own)) if len(own) > 1 else own[0] for own in options), " or ")
        return listed([*self._chained(common), text("({})", either)]) if common else either

    def _chained(self, parts: Iterable[Comparison]) -> list[sp.Basic]:
        found: list[sp.Basic] = []
        for shown in (self.relation(part) for part in parts):
            twins = (own for own in found if own.is_Relational and shown.is_Relational and own.lhs == shown.lhs)
            twin = next((own for own in twins if {own.rel_op[0], shown.rel_op[0]} == {"<", ">"}), None)
            if twin is None:
                found.append(shown)
                continue
            low, high = sorted((twin, shown), key=lambda own: own.rel_op, reverse=True)
            first, second = (own.rel_op.replace(">", "<") for own in (low, high))
            plain = f"#1 {first} #2 {second} #3"
            found[found.index(twin)] = Compound(plain, plain.replace("<=", r"\le"), low.rhs, shown.lhs, high.rhs)
        return found

    def shortened(self, item: Any) -> Any:
        """Some mathematics in the model's own names, wherever they make it shorter."""
        if isinstance(item, Equation):
            return replace(item, right=self.shortened(item.right))
        if not self.notation.definitions or not isinstance(item, sp.Basic) or item.is_Atom or item.has(sp.Float, Label):
            return item
        if isinstance(item, sp.MatrixBase):
            return item.applyfunc(self.shortened)
        if isinstance(item, sp.Tuple | sp.And | sp.Or):
            return item.func(*map(self.shortened, item.args))
        if term_count(item) > LONGEST_SHORTENED or not all(isinstance(side, sp.Expr) for side in item.args):
            return item
        if item.is_Relational:
            formula = to_formula(item).surely()
            short = self.notation.shortened_formula(formula, self.known, self.model.variables)
            is_named = any(name in self.notation.definitions for name in short.generators)
            return readable.condition(short, self.model.variables) if is_named else item
        if not item.is_rational_function():
            return item.func(*map(self.shortened, item.args))
        value = to_ratio(item)
        return (
            item if (named := self.notation.shortened(value, self.model.variables)) == value else readable.tidy(named)
        )

    def restated(self, blocks: Iterable[Block]) -> list[Block]:
        """With what they display shortened. A value of a parameter is not written in a name that holds it."""

        def shown(item: Any) -> Any:
            is_solved = isinstance(item, Equation) and item.left in self.model.parameters
            return item if is_solved else self.shortened(item)

        return [replace(b, displays=tuple(map(shown, b.displays))) if isinstance(b, Step) else b for b in blocks]

    def definitions(self, names: Iterable[sp.Symbol] | None = None) -> list[Step]:
        """What the names stand for, apart from those of the model itself."""
        chosen = [name for name in (self.meanings if names is None else names) if name not in self.model.definitions]
        return defining({name: self._displayed.get(name, self.meanings[name]) for name in chosen}, self.roots)


def defining(meanings: Mapping[sp.Symbol, sp.Expr | None], roots: Mapping[sp.Symbol, PolynomialRoot]) -> list[Step]:
    plain = [Equation(name, value) for name, value in meanings.items() if name not in roots]
    steps = [step("Let", show=plain)] if plain else []
    groups: dict[sp.Expr, list[sp.Symbol]] = {}
    for name in (name for name in meanings if name in roots):
        groups.setdefault(roots[name].polynomial, []).append(name)
    for polynomial, names in groups.items():
        shown = {name: name if meanings[name] is None else Equation(name, meanings[name]) for name in names}
        which = listed(text("{} be the {}", shown[name], roots[name].phrase) for name in names)
        steps.append(step("Let {} in {} of", which, roots[names[0]].variable, show=[polynomial]))
    return steps


def _factored(condition: Condition) -> tuple[list[Comparison], list[list[Comparison]]]:
    """What every clause has, and what is left of each."""
    common = [part for part in (condition[0] if condition else ()) if all(part in clause for clause in condition)]
    return common, [[part for part in clause if part not in common] for clause in condition]
