"""Formulas in an .ode file, with the meaning that XPPAUT gives them.

Its precedence is unusual: a comparison binds as tightly as ^, & as *, and | as +, all from left to right.
`not` is an operator that binds as a minus sign does.
"""

import re
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Protocol

import sympy as sp
from lark import Lark, Token, Tree

from symharvest.algebra.exact.evaluation import as_branches
from symharvest.errors import InputWarning
from symharvest.formats.constant_functions import OF_CONSTANTS
from symharvest.formats.foreign import as_condition, as_number, refusal
from symharvest.formats.placeholders import Placeholders
from symharvest.formats.xpp.xpp_lines import INTEGRAL, key_of
from symharvest.model import definedness, limits
from symharvest.model.text.grammar import FUNCTIONS
from symharvest.model.text.syntax import TERMINALS, Source

_GRAMMAR = r"""
?start: sum
?sum: product ((SIGN | OR) product)*
?product: signed ((TIMES | AND) signed)*
?signed: SIGN signed | "not"i signed -> negated | chain
?chain: atom ((POWER | RELATION) operand)*
?operand: SIGN operand -> signed | "not"i operand -> negated | atom
?atom: NUMBER -> number | NAME -> name | NAME "(" sum ("," sum)* ")" -> call | "(" sum ")" -> group
     | "if"i "(" sum ")" "then"i "(" sum ")" "else"i "(" sum ")" -> choice
     | NAME "(" sum ("," sum)* _OF sum ")" -> series | INDEX -> name

RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
POWER: "^" | "**"
SIGN: "+" | "-"
TIMES: /\*(?!\*)/ | "/"
AND: "&"
OR: "|"
INDEX.2: "i'"i
_OF.2: /\) ?of ?\(/i
"""
_MOST_TERMS = 1000  # of the sums in one formula
_OF_CONSTANTS = {"flr": "floor", "ceil": "ceiling"} | {n: n for n in ("mod", "lgamma", "besselj", "bessely", "besseli")}
_NOISE = ("ran", "normal", "poisson")
_TWO_ARGUMENTS = ("atan2", "delay", "normal", *(n for n, own in _OF_CONSTANTS.items() if OF_CONSTANTS[own][0] == 2))
_MISPLACED_NOT = re.compile(r"([*/&^<>=]|(^|[(,]) ?-|\bnot) ?\bnot\b", re.IGNORECASE)
_ONE_ARGUMENT: dict[str, Callable[[sp.Expr], sp.Basic]] = {
    "sqrt": lambda u: limits.power(u, sp.S.Half),
    "log10": lambda u: limits.apply(sp.log, u) / sp.log(10),
    "heav": lambda u: as_number(limits.relation(u, ">=", sp.S.Zero)),
    "sign": lambda u: limits.switch(*as_branches(sp.sign(u, evaluate=False)) or ()),
}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR + TERMINALS, parser="lalr", lexer="basic")


class Scope(Protocol):
    """The file's own names."""

    placeholders: Placeholders

    def resolve(self, key: str, arguments: tuple[sp.Expr, ...]) -> sp.Expr | None:
        """None if the file does not declare it."""

    def shifted(self, key: str, places: int) -> sp.Expr:
        """What is declared so many places after it."""

    def fix_for(self, name: str) -> str:
        """Advice on an unknown name."""


class Formula(Source):
    def __init__(self, text: str, scope: Scope) -> None:
        super().__init__(text)
        self.scope, self.placeholders = scope, scope.placeholders
        if integral := INTEGRAL.search(self.text):
            raise refusal("a Volterra integral", self.text[integral.start() :])
        self.tree = self.parse(_parser())
        if _MISPLACED_NOT.search(self.text):
            self._warn("XPPAUT miscomputes 'not' straight after an operator, and it is read here as written")

    def value(self, arguments: Mapping[str, sp.Expr]) -> sp.Expr:
        self.arguments, self.terms = arguments, 0
        with limits.building():
            return limits.checked_size(self._guarded(self.tree))

    def _build(self, tree: Tree) -> sp.Basic:
        return getattr(self, f"_{tree.data}")(*tree.children)

    def _value(self, tree: Tree) -> sp.Expr:
        return as_number(self._build(tree))

    def _guarded(self, tree: Tree) -> sp.Expr:
        return definedness.read(lambda: self._value(tree))

    def _test(self, tree: Tree) -> sp.Basic:
        return definedness.read(lambda: as_condition(self._build(tree)))

    def _group(self, inner: Tree) -> sp.Basic:
        return self._build(inner)

    def _number(self, token: Token) -> sp.Expr:
        return self.number(token)

    def _name(self, token: Token) -> sp.Expr:
        key = key_of(token)
        if key in self.arguments:
            return self.arguments[key]
        if key == "i'":
            raise self.error("i' has a value only inside sum(...)of(...). Pass it as an argument.", token.start_pos)
        if key == "t":
            return self.placeholders.time(self.text)
        found = sp.pi if key == "pi" else self.scope.resolve(key, ())
        if found is None:
            raise self.error(f"unknown name '{token}'. {self.scope.fix_for(str(token))}", token.start_pos)
        return found

    def _call(self, token: Token, *trees: Tree) -> sp.Basic:
        key, values = key_of(token), tuple(map(self._value, trees))
        if (found := self.scope.resolve(key, values)) is not None:
            return found
        if key == "shift" and len(trees) == 2 and trees[0].data == "name":
            return self.scope.shifted(key_of(str(trees[0].children[0])), self._whole(values[1], token))
        if key == "del_shft":
            return self.placeholders.new("a delay", self.text[token.start_pos :])
        known = {**FUNCTIONS, **_ONE_ARGUMENT, "atan2": None, **_OF_CONSTANTS}
        if key not in (*known, *_NOISE, "delay"):
            message = f"'{token}' is not a supported function. The functions are: {', '.join(known)}."
            raise self.error(message, token.start_pos)
        if len(values) < 2 if key in ("min", "max") else len(values) != 1 + (key in _TWO_ARGUMENTS):
            raise self.error(f"'{token}' has the wrong number of arguments. Check the commas.", token.start_pos)
        written = self.text[token.start_pos :]
        if key == "delay":
            return self.placeholders.delayed(values[0], values[1], written)
        if key in _NOISE:  # the last argument is zero where there is none
            return limits.total(*values[:-1], values[-1] * self.placeholders.new("noise", written))
        if key in _OF_CONSTANTS:
            return self.placeholders.call(_OF_CONSTANTS[key], values, str(token))
        if key == "atan2":
            return _angle(*values)
        return _ONE_ARGUMENT[key](*values) if key in _ONE_ARGUMENT else limits.apply(FUNCTIONS[key], *values)

    def _series(self, token: Token, *trees: Tree) -> sp.Expr:
        if key_of(token) != "sum" or len(trees) != 3:
            raise self.error("'of' belongs to a sum. Write sum(0,3)of(i').", token.start_pos)
        first, last = (self._whole(self._value(tree), token) for tree in trees[:2])
        self.terms += max(last - first + 1, 0)
        if self.terms > _MOST_TERMS:
            raise self.error(f"the sums pass the limit of {_MOST_TERMS} terms. Shorten them.", token.start_pos)
        outer, terms = self.arguments, []
        for index in range(first, last + 1):
            self.arguments = {**outer, "i'": sp.Integer(index)}
            terms.append(self._value(trees[2]))
        self.arguments = outer
        return limits.total(*terms)

    def _whole(self, value: sp.Expr, token: Token) -> int:
        """XPPAUT drops the fraction."""
        if not value.is_Rational:
            raise self.error(f"'{token}' is read only with fixed indices. Write them as numbers.", token.start_pos)
        return int(value)

    def _negated(self, operand: Tree) -> sp.Basic:
        if operand.data == "chain":
            self._warn("XPPAUT applies 'not' after ^ and comparisons, so not(a)<b is not(a<b)")
        return limits.opposite(self._test(operand))

    def _choice(self, test: Tree, first: Tree, second: Tree) -> sp.Expr:
        cases = (self._guarded(first), self._test(test)), (self._guarded(second), sp.true)
        return definedness.reused(definedness.switch(*cases))

    def _chain(self, first: Tree, *rest: Any) -> sp.Basic:
        if len(rest) > 2 * limits.DEEPEST_CALLS:
            raise self.error("too many powers or comparisons follow one another. Add brackets.")
        if len(rest) > 2 and (rest[2].type == "POWER" or rest[0].type == "RELATION"):
            self._warn("XPPAUT takes ^ and comparisons from left to right")
        result = self._build(first)
        for operator, tree in zip(rest[::2], rest[1::2], strict=True):
            left, right = as_number(result), self._value(tree)
            is_power = operator.type == "POWER"
            result = limits.power(left, right) if is_power else limits.relation(left, str(operator), right)
        return result

    def _signed(self, *children: Any) -> sp.Expr:
        return limits.product(*self._factors(Tree("signed", list(children))))

    def _product(self, *items: Any) -> sp.Basic:
        return self._joined(items, "AND", sp.And, lambda run: limits.product(*self._factors(Tree("product", run))))

    def _sum(self, *items: Any) -> sp.Basic:
        def total(run: list[Any]) -> sp.Expr:
            return limits.total(self._value(self._operand(run[0])), *map(self._signed, run[1::2], run[2::2]))

        return self._joined(items, "OR", sp.Or, total)

    def _joined(self, items: Any, kind: str, junction: Any, arithmetic: Callable[[list[Any]], sp.Expr]) -> sp.Basic:
        """Operands at one level, joined either all by arithmetic or all by & or |."""
        logical = [operator.type == kind for operator in items[1::2]]
        if all(logical):
            return limits.joined(junction, map(self._test, items[::2]))
        if any(logical):
            raise self.error(
                "XPPAUT mixes & and | with arithmetic in an unusual order. Put each comparison in brackets."
            )
        return arithmetic(list(items))

    def _factors(self, tree: Any) -> list[sp.Expr]:
        """All at once: in pairs, SymPy would multiply out the -(a + b) in -(a + b)*c."""
        if tree.data == "group" and not _is_comparison(tree.children[0]):
            return self._factors(tree.children[0])
        if tree.data == "signed":
            return [sp.Integer(-1 if tree.children[0] == "-" else 1), *self._factors(tree.children[1])]
        if tree.data != "product" or "&" in tree.children:
            return [self._value(self._operand(tree))]
        factors = self._factors(tree.children[0])
        for operator, item in zip(tree.children[1::2], tree.children[2::2], strict=True):
            own = self._factors(item)
            factors += [limits.power(factor, sp.S.NegativeOne) for factor in own] if operator == "/" else own
        return factors

    def _operand(self, tree: Tree) -> Tree:
        if _is_comparison(tree):
            self._warn("XPPAUT compares before it adds or multiplies, so x<a+b is (x<a)+b")
        return tree

    def _warn(self, reason: str) -> None:
        warnings.warn(f"In '{self.text[:80]}': {reason}. Add brackets to make it plain.", InputWarning, stacklevel=2)


def _angle(y: sp.Expr, x: sp.Expr) -> sp.Expr:
    """By the half angle, which is one smooth formula everywhere but on the cut."""

    def arctangent(above: sp.Expr, below: sp.Expr) -> sp.Expr:
        return limits.apply(sp.atan, above * limits.power(below, sp.S.NegativeOne))

    if x.is_number and x.is_positive:
        return arctangent(y, x)
    is_level, zero = limits.relation(y, "==", sp.S.Zero), sp.S.Zero
    cut = [(value, sp.And(is_level, limits.relation(x, side, zero))) for value, side in ((sp.pi, "<"), (zero, "=="))]
    if is_level is sp.true:
        return limits.switch(cut[0], (zero, sp.true))
    radius = limits.power(limits.power(x, sp.Integer(2)) + limits.power(y, sp.Integer(2)), sp.S.Half)
    return limits.switch(*cut, (definedness.read(lambda: 2 * arctangent(y, radius + x)), sp.true))


def _is_comparison(tree: Tree) -> bool:
    return tree.data == "chain" and any(isinstance(c, Token) and c.type == "RELATION" for c in tree.children)


# The functions that XPPAUT lacks, as an exported file defines them.
SUPPLIED = {
    **{"cot": "1/tan(x)", "sec": "1/cos(x)", "csc": "1/sin(x)"},
    **{"coth": "1/tanh(x)", "sech": "1/cosh(x)", "csch": "1/sinh(x)"},
    **{"asinh": "ln(x+sqrt(x^2+1))", "acosh": "ln(x+sqrt(x^2-1))", "atanh": "ln((1+x)/(1-x))/2"},
}
