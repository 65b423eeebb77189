"""Formulas in an .ode file, with the meaning that XPPAUT gives them.

Its precedence is unusual: a comparison binds as tightly as ^, & as *, and | as +, all from left to right.
"""

import re
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree

from symharvest.algebra.exact.evaluation import as_branches
from symharvest.errors import InputWarning
from symharvest.formats.foreign import as_condition, as_number, refusal
from symharvest.formats.xpp.xpp_lines import key_of
from symharvest.model import definedness, limits
from symharvest.model.text.grammar import FUNCTIONS
from symharvest.model.text.syntax import TERMINALS, Source

_GRAMMAR = r"""
?start: sum
?sum: product ((SIGN | OR) product)*
?product: signed ((TIMES | AND) signed)*
?signed: SIGN signed | chain
?chain: atom ((POWER | RELATION) operand)*
?operand: SIGN operand -> signed | atom
?atom: NUMBER -> number | NAME -> name | NAME "(" sum ("," sum)* ")" -> call | "(" sum ")" -> group
     | "if"i "(" sum ")" "then"i "(" sum ")" "else"i "(" sum ")" -> choice

RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
POWER: "^" | "**"
SIGN: "+" | "-"
TIMES: /\*(?!\*)/ | "/"
AND: "&"
OR: "|"
"""
_REFUSED = {
    **dict.fromkeys(("delay", "del_shft"), "a delay"),
    **dict.fromkeys(("ran", "normal", "poisson"), "noise"),
    **dict.fromkeys(("sum", "shift", "ishift"), "an indexed sum or shift"),
}
_ONE_ARGUMENT: dict[str, Callable[[sp.Expr], sp.Basic]] = {
    "sqrt": lambda u: limits.power(u, sp.S.Half),
    "log10": lambda u: limits.apply(sp.log, u) / sp.log(10),
    "heav": lambda u: as_number(limits.relation(u, ">=", sp.S.Zero)),
    "sign": lambda u: limits.switch(*as_branches(sp.sign(u, evaluate=False)) or ()),
}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR + TERMINALS, parser="lalr", lexer="basic")


class Formula(Source):
    """`resolve(name, arguments)` gives the file's own names, and None for any other."""

    def __init__(
        self, text: str, resolve: Callable[[str, tuple[sp.Expr, ...]], sp.Expr | None], unknown: Callable[[str], str]
    ) -> None:
        super().__init__(text)
        self.resolve, self.unknown = resolve, unknown
        for call in re.finditer(r"\b(\w+) ?\(", self.text):
            if call[1].lower() in _REFUSED:
                raise refusal(_REFUSED[call[1].lower()], self.text[call.start() :])
        self.tree = self.parse(_parser())

    def value(self, arguments: Mapping[str, sp.Expr]) -> sp.Expr:
        self.arguments = arguments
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
        if key == "t":
            raise refusal("explicit time", self.text)
        found = sp.pi if key == "pi" else self.resolve(key, ())
        if found is None:
            raise self.error(f"unknown name '{token}'. {self.unknown(str(token))}", token.start_pos)
        return found

    def _call(self, token: Token, *trees: Tree) -> sp.Basic:
        key = key_of(token)
        if key == "not" and len(trees) == 1:
            return limits.opposite(self._test(trees[0]))
        values = tuple(map(self._value, trees))
        if (found := self.resolve(key, values)) is not None:
            return found
        if key not in FUNCTIONS and key not in _ONE_ARGUMENT:
            known = ", ".join({**FUNCTIONS, **_ONE_ARGUMENT})
            raise self.error(f"'{token}' is not a supported function. The functions are: {known}.", token.start_pos)
        if (len(values) == 1) == (key in ("min", "max")):
            raise self.error(f"'{token}' has the wrong number of arguments. Check the commas.", token.start_pos)
        return _ONE_ARGUMENT[key](*values) if key in _ONE_ARGUMENT else limits.apply(FUNCTIONS[key], *values)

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


def _is_comparison(tree: Tree) -> bool:
    return tree.data == "chain" and any(isinstance(c, Token) and c.type == "RELATION" for c in tree.children)


# The functions that XPPAUT lacks, as an exported file defines them.
SUPPLIED = {
    **{"cot": "1/tan(x)", "sec": "1/cos(x)", "csc": "1/sin(x)"},
    **{"coth": "1/tanh(x)", "sech": "1/cosh(x)", "csch": "1/sinh(x)"},
    **{"asinh": "ln(x+sqrt(x^2+1))", "acosh": "ln(x+sqrt(x^2-1))", "atanh": "ln((1+x)/(1-x))/2"},
}
