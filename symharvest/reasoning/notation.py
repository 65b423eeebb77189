"""The names that a proof works in, and what each stands for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from graphlib import TopologicalSorter
from math import comb

import sympy as sp

from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio, ordered
from symharvest.algebra.signs.conversion import Converter
from symharvest.algebra.signs.formula import Atom, Formula, product_has_sign
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.derivation.blocks import Label
from symharvest.reasoning.statements import Unsupported

Substitutions = Sequence[tuple[sp.Expr, Ratio]]
LARGEST_EXPANSION = 10_000_000  # terms, by a bound that counts no cancellation


class TooLarge(Unsupported):
    """A substitution would give far more terms than any printed proof has."""


def is_root(generator: sp.Expr) -> bool:
    return bool(generator.is_Pow and generator.exp == sp.S.Half)


@lru_cache(maxsize=20_000)
def length(value: Ratio) -> int:
    """Roughly how many symbols it takes to write, once factored."""
    return sum(sum(1 + sum(map(bool, m)) for m in factor.top.monoms()) - 1 for factor, _ in value.factors()[1])


def partial_fractions(value: Ratio) -> Iterator[tuple[Ratio, list[Ratio]]]:
    """Ways to write it as a polynomial over a monomial plus simple fractions, where the poles are linear."""
    poles = [(factor, -power) for factor, power in value.factors()[1] if power < 0 and len(factor) > 1]
    if not poles:
        yield value, []
    for symbol in poles[0][0].degrees if poles else ():
        if all(factor.degree(symbol) == 1 for factor, _ in poles):
            rest, parts = value, []
            for factor, highest in poles:
                for power in range(highest, 0, -1):
                    parts.append((rest * factor**power).modulo(factor, symbol) / factor**power)
                    rest -= parts[-1]
            if len(rest.denominator) == 1:
                yield rest, [part for part in parts if not part.is_zero]


def _sides(*values: Ratio) -> set[bool]:
    """Whether the coefficients of their numerators are positive."""
    return {coefficient > 0 for value in values for coefficient in value.top.coeffs()}


def plainly(value: Ratio) -> sp.Expr:
    """Factored, or as a sum of simple terms and fractions if that is shorter and hides no evident sign."""

    def termwise(part: Ratio) -> sp.Expr:
        below = part.denominator.expanded()
        return sp.Add(*(term / below for term in sp.Add.make_args(part.numerator.expanded())))

    options = [tidy(value)]
    if len(value) <= 200 and sum(len(factor) > 1 for factor in value.irreducibles()) == 1:
        splits = (pair for pair in partial_fractions(value) if _sides(pair[0], *pair[1]) <= _sides(value))
        options += [sp.Add(termwise(whole), *map(tidy, parts)) for whole, parts in splits]
    return min(options, key=written_length)


def written_length(expression: sp.Expr) -> int:
    return sum(node.is_Symbol for node in sp.preorder_traversal(expression))


class Notation:
    """A name, a root and a label such as tr J are generators of their own. `fixed` values are put in at once."""

    def __init__(self, definitions: Mapping[sp.Expr, sp.Expr], fixed: Mapping[sp.Expr, Ratio]) -> None:
        self.definitions, self.fixed = dict(definitions), dict(fixed)
        self.roots: dict[sp.Expr, Ratio] = {}  # with their radicands; each after those inside it
        self._ratios: dict[sp.Expr, Ratio] = {}
        self._powers: dict[tuple[Ratio, sp.Expr], sp.Expr] = {}
        self._written: dict[sp.Expr, Ratio] = {}

    def with_numbers(self) -> "Notation":
        """Each name that stands for a short number becomes a fixed value."""
        fixed = dict(self.fixed)
        for name, meaning in self.definitions.items():
            if (
                meaning.free_symbols <= fixed.keys()
                and not (value := Converter(fixed)(meaning)).symbols
                and len(value) <= 3
            ):
                fixed[name] = value
        return Notation({name: meaning for name, meaning in self.definitions.items() if name not in fixed}, fixed)

    def extended(self, definitions: Mapping[sp.Expr, sp.Expr]) -> "Notation":
        return Notation({**self.definitions, **definitions}, self.fixed)

    def define(self, label: Label, value: Ratio) -> Label:
        """For a new label, which nothing has used yet."""
        self.definitions[label] = plainly(value)
        self._ratios[self.definitions[label]] = value
        self._note_roots(value)
        return label

    def ratio(self, expression: sp.Expr) -> Ratio:
        if expression not in self._ratios:
            self._ratios[expression] = Converter(self.fixed)(expression)
            self._note_roots(self._ratios[expression])
        return self._ratios[expression]

    def _note_roots(self, value: Ratio) -> None:
        for root in filter(is_root, value.degrees):
            if root not in self.roots and root not in self.definitions:
                radicand = self.written_out(self.ratio(root.base))
                twin = next((other for other, own in self.roots.items() if own == radicand), None)
                if twin is None:
                    self.roots[root] = radicand
                else:
                    self.definitions[root] = twin
        for power in (g for g in value.degrees if g.is_Pow and g.exp.free_symbols and g not in self.definitions):
            if not power.exp.has(*self.definitions):  # one name for a power, however its base is written
                twin = self._powers.setdefault((self.written_out(self.ratio(power.base)), power.exp), power)
                self.definitions |= {} if twin == power else {power: twin}

    def meaning(self, name: sp.Expr) -> Ratio:
        return self.ratio(self.definitions[name])

    def alias(self, generator: sp.Expr) -> sp.Expr:
        """The user's name for a switch, if it has one."""
        names = (name for name, meaning in self.definitions.items() if meaning.has(sp.Piecewise))
        return next((name for name in names if self.meaning(name) == Ratio.generator(generator)), generator)

    def written_out(self, value: Ratio) -> Ratio:
        self._note_roots(value)
        for name in value.degrees:
            if name in self.definitions and name not in self._written:
                self._written[name] = self.written_out(self.meaning(name))
        return _substituted(value, [(name, self._written[name]) for name in value.degrees if name in self.definitions])

    def normal(self, value: Ratio, substitutions: Substitutions = ()) -> Ratio:
        """Written out, with the substitutions made in turn, and with no square of a root."""
        value = _substituted(self.written_out(value), substitutions)
        for root, radicand in reversed(list(self.roots.items())):
            if value.degree(root) > 1:
                value = value.modulo(Ratio.generator(root) ** 2 - _substituted(radicand, substitutions), root)
        return value

    def uses(self, expression: sp.Expr) -> set[sp.Expr]:
        """The symbols in it, and in the definitions of those."""
        found = set(expression.free_symbols)
        return found.union(*(self.uses(self.definitions[name]) for name in found if name in self.definitions))

    def foldable(self) -> list[sp.Expr]:
        """The user's names and R0, if they hold no root, each after those that it uses."""
        names = [
            name for name in self.definitions if name.is_Symbol and (not isinstance(name, Label) or name.name == "r0")
        ]
        return [name for name in names if all(g.is_Symbol for g in self.written_out(Ratio.generator(name)).degrees)]

    def shortened(self, value: Ratio, without: Iterable[sp.Expr] = ()) -> Ratio:
        """The same value in the user's names, wherever one makes it shorter and brings no new symbol or pole."""
        avoided, poles = set(without), set(self.written_out(value.denominator).irreducibles())

        def is_plain(option: Ratio, name: sp.Expr) -> bool:
            if option.denominator.degree(name) and not poles >= {
                *self.written_out(Ratio.generator(name)).irreducibles()
            }:
                return False
            below = self.written_out(option.denominator).irreducibles()
            return option.degrees.keys() <= {name, *value.degrees} and all(len(f) == 1 or f in poles for f in below)

        for name in self.foldable() if 1 < len(value) <= 200 else ():
            if not avoided & {name, *self.uses(name)}:
                solved = (pair for pair in folds(name, self.meaning(name)) if value.degree(pair[0]))
                options = (value.substitute(dict([pair])) for pair in solved)
                value = min(
                    [value, *(o for o in options if len(o) <= 2 * len(value) and is_plain(o, name))], key=length
                )
        return value

    def shortened_formula(self, formula: Formula, known: Known, without: Iterable[sp.Expr] = ()) -> Formula:
        """Each factor is shortened, and what is then `known` to have one sign is dropped."""

        def named(leaf: Formula) -> Formula:
            if not isinstance(leaf, Atom):
                return leaf
            return simplify(product_has_sign([self.shortened(f, without) for f in leaf.factors], leaf.signs), known)

        return formula.map(named)

    def meanings(self, shown: sp.Basic, substitutions: Substitutions = ()) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """What to put into an expression, one after another, to write it out."""
        known = {**self.definitions, **{name: v.expanded() for name, v in (*self.fixed.items(), *substitutions)}}
        known |= {name: self.meaning(name).expanded() for name, v in self.definitions.items() if v.has(sp.Piecewise)}
        uses: dict[sp.Expr, list[sp.Expr]] = {}
        left = [name for name in known if shown.has(name)]
        while left:
            if (name := left.pop()) not in uses:
                uses[name] = [
                    other for other in known if other != name and sp.Tuple(known[name], *name.args).has(other)
                ]
                left += uses[name]
        return tuple((name, known[name]) for name in reversed(list(TopologicalSorter(uses).static_order())))


def _substituted(value: Ratio, substitutions: Substitutions) -> Ratio:
    for name, image in substitutions:
        if degree := value.degree(name):
            if len(value) * comb(len(image) + degree, degree) > LARGEST_EXPANSION:
                raise TooLarge
            value = value.substitute({name: image})
    return value


@lru_cache(maxsize=4096)
def folds(name: sp.Expr, meaning: Ratio) -> list[tuple[sp.Expr, Ratio]]:
    """Each way to solve name = meaning for a symbol that enters it linearly."""
    equation = (Ratio.generator(name) - meaning).numerator
    parts = (
        (symbol, equation.coefficients(symbol)) for symbol in ordered(meaning.degrees) if equation.degree(symbol) == 1
    )
    return [(symbol, -rest / coefficient) for symbol, (rest, coefficient) in parts]
