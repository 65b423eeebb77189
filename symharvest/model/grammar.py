"""The expression grammar. Text becomes SymPy through a parse tree, and is never evaluated as Python."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import accumulate
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedInput
from sympy.logic.boolalg import Boolean

from symharvest.algebra.evaluation import TRANSCENDENTAL
from symharvest.errors import InputError, InputWarning
from symharvest.model import limits
from symharvest.model.relations import Approx, Guarded
from symharvest.model.spelling import GREEK, canonical_name, plain_signs, suggestion

# `product` lists juxtaposed factors too. A name is a FUNCTION only where `_is_function` says so.
_GRAMMAR = r"""
?start: either
?either: both ("or" both)*
?both: negation ("and" negation)*
?negation: "not" negation -> negated | comparison
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | power)*
?signed: SIGN signed | power
?power: atom ("^" signed | "**" signed)?
?atom: NUMBER -> number | NAME -> name | FUNCTION "(" either ("," either)* ")" -> call | "(" either ")" -> group

RELATION: "<=" | ">=" | "==" | "!=" | "~=" | "<" | ">" | "="
SIGN: "+" | "-"
TIMES: /\*(?!\*)/ | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%declare FUNCTION
%ignore /\s+/
"""

FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{function.__name__: function for function in TRANSCENDENTAL},
    **{"ln": sp.log, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan},
    **{"sqrt": sp.sqrt, "abs": sp.Abs, "min": sp.Min, "max": sp.Max},
}
RESERVED = {*FUNCTIONS, "if", "and", "or", "not", "pi"}
_SHORT_NAME = re.compile(rf"([^\W\d_]|{'|'.join(GREEK.values())})(_?\d+|_\w+)?")


@dataclass(frozen=True)
class Vocabulary:
    """What the names in a text mean."""

    names: Mapping[str, sp.Basic] = field(default_factory=dict)
    is_open: bool = True  # whether an unknown name is a new symbol
    variables: Collection[str] = ()
    definitions: Collection[str] = ()
    words: Mapping[str, Callable[..., sp.Basic]] = field(default_factory=dict)  # take names or a condition


def parse_expression(text: str, vocabulary: Vocabulary | None = None) -> sp.Expr:
    builder = _Builder(text, vocabulary or Vocabulary())
    return limits.checked_size(builder.value(builder.tree()))


def parse_condition(text: str, vocabulary: Vocabulary | None = None) -> sp.Basic:
    builder = _Builder(text, vocabulary or Vocabulary())
    return limits.checked_size(builder.condition(builder.tree()))


def parse_number(value: Any) -> sp.Expr:
    """An exact constant. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(value, str):
        number = parse_expression(value)
    elif isinstance(value, sp.Expr):
        number = exact_decimals(value)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise InputError(f'{value!r} is not a number. Write one such as 0.2 or "1/5".')
    else:
        number = parse_expression(str(value))
    if not number.is_number:
        raise InputError(f"'{value}' is not a number. Write one such as 0.2 or 1/5.")
    return limits.real_valued(number)


def exact_decimals(expression: sp.Basic) -> sp.Basic:
    return limits.substitute(expression, {f: sp.Rational(repr(float(f))) for f in expression.atoms(sp.Float)})


def approximately(value: sp.Expr, digits: str) -> Approx:
    """The value rounds to the decimal that is written."""
    decimal = Decimal(digits)
    half_unit = sp.Rational(10) ** int(decimal.as_tuple().exponent) / 2
    return Approx(value, sp.Rational(*decimal.as_integer_ratio()), half_unit)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


class _Builder:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > limits.LONGEST_EXPRESSION:
            raise InputError(
                f"the expression is longer than the limit of {limits.LONGEST_EXPRESSION} characters. Shorten it."
            )
        self.text, self.vocabulary = " ".join(plain_signs(text).split()), vocabulary
        self.divisors: list[sp.Expr] = []

    def error(self, message: str, position: int | None = None) -> InputError:
        """With the text, and a caret under the place."""
        start = max(0, (position or 0) - 50)
        excerpt = "".join(c if c.isprintable() else "?" for c in self.text[start : start + 100])
        caret = "" if position is None else "\n    " + " " * (position - start) + "^"
        return InputError(f"{message}\n    {excerpt}{caret}")

    def tree(self) -> Tree:
        if not self.text:
            raise InputError("the expression is empty. Write one, such as x*(1 - x).")
        parser = _parser().parse_interactive("")
        try:
            tokens = list(_parser().lex(self.text))
            for token, following in zip(tokens, [*tokens[1:], None], strict=True):
                is_call = token.type == "NAME" and self._is_function(token, following)
                parser.feed_token(Token.new_borrow_pos("FUNCTION", token, token) if is_call else token)
            tree = parser.feed_eof(tokens[-1])
        except UnexpectedInput as failure:
            at_end = getattr(failure, "token", Token("", "")).type == "$END"
            raise self._syntax_error(len(self.text) if at_end else failure.pos_in_stream or 0) from None
        level = [tree]
        for _ in range(3 * limits.DEEPEST_NESTING):
            level = [child for node in level for child in node.children if isinstance(child, Tree)]
        depths = accumulate((c == "(") - (c == ")") for c in self.text)
        if level or max(depths) > limits.DEEPEST_NESTING:
            raise self.error(f"the nesting is deeper than the limit of {limits.DEEPEST_NESTING} levels. Flatten it.")
        return tree

    def _syntax_error(self, position: int) -> InputError:
        found = self.text[position : position + 1]
        if comma := re.search(r"\d+,\d+", self.text[max(0, position - 12) : position + 12]) if found == "," else None:
            return self.error(f"'{comma[0]}' has a decimal comma. Write {comma[0].replace(',', '.')}.", position)
        if self.text.count("(") != self.text.count(")") and found in ("", ")"):
            return self.error("syntax error: the brackets do not match. Add or remove one.", position)
        if not found:
            return self.error("syntax error: the expression ends too early. Complete it.", position)
        fix = {
            "&": "Write 'and'.",
            "|": "Write 'or', or abs(...).",
            "[": "Use round brackets.",
            "{": "Use round brackets.",
        }
        return self.error(
            f"syntax error at {found!r}. {fix.get(found, 'Remove it, or add what is missing before it.')}", position
        )

    def _is_function(self, token: Token, following: Token | None) -> bool:
        name, words = canonical_name(token), self.vocabulary
        if following != "(":
            if name in RESERVED - {"pi"} and name not in words.names:
                raise self.error(f"'{name}' is a function. Write {name}(...).", token.start_pos)
            return False
        is_own = isinstance(words.names.get(name), sp.Expr) and name in words.names
        if name in RESERVED - {"pi"} or (name in words.words and not is_own):
            return not is_own
        assert following is not None and token.start_pos is not None
        if token.end_pos != following.start_pos:
            return False
        lone = re.match(r"\( ?([^\W\d]\w*) ?(\)|,)", self.text[token.end_pos :])
        if lone and name in words.definitions:
            raise self.error(f"the definition '{name}' takes no argument. Write {name} alone.", token.start_pos)
        if (name not in words.variables and not _SHORT_NAME.fullmatch(name)) or (lone and lone[2] == ","):
            raise self.error(
                f"'{token}' is not a supported function. For a product, write {token}*{self._bracket(token.end_pos or 0)}. "
                f"The functions are: {', '.join(FUNCTIONS)}, if.",
                token.start_pos,
            )
        if lone:
            warnings.warn(f"{token}({lone[1]}) is read as the product {token}*{lone[1]}.", InputWarning, stacklevel=2)
        return False

    def _bracket(self, start: int) -> str:
        depths = accumulate((c == "(") - (c == ")") for c in self.text[start : start + 40])
        end = next((i for i, depth in enumerate(depths) if depth == 0), None)
        return "(...)" if end is None or "," in self.text[start : start + end] else self.text[start : start + end + 1]

    def value(self, tree: Tree) -> sp.Expr:
        built = self._build(tree)
        if not isinstance(built, sp.Expr):
            raise self.error("a condition stands where a number is needed. Use if(condition, a, b).", _start(tree))
        return built

    def condition(self, tree: Tree) -> sp.Basic:
        built = self._build(tree)
        if isinstance(built, sp.Expr) or not isinstance(built, Boolean):
            raise self.error(
                "a number stands where a condition is needed. Write a relation such as x > 0.", _start(tree)
            )
        return built

    def _build(self, tree: Tree) -> sp.Basic:
        return getattr(self, f"_{tree.data}")(*tree.children)

    def _group(self, inner: Tree) -> sp.Basic:
        return self._build(inner)

    def _number(self, token: Token) -> sp.Expr:
        mantissa, _, exponent = token.lower().partition("e")
        if len(token) > limits.MOST_DIGITS or len(mantissa) + abs(int(exponent or 0)) > limits.MOST_DIGITS:
            raise self.error(
                f"a number has more than the limit of {limits.MOST_DIGITS} digits. Rescale it.", token.start_pos
            )
        return sp.Rational(*Decimal(str(token)).as_integer_ratio())

    def _name(self, token: Token) -> sp.Basic:
        name, words = canonical_name(token), self.vocabulary
        if name in words.names:
            return words.names[name]
        if name == "pi":
            return sp.pi
        if name in words.words:
            raise self.error(f"'{name}' needs an argument. Write {name}(...).", token.start_pos)
        if not words.is_open:
            raise self.error(f"unknown name '{token}'. {suggestion(name, words.names)}", token.start_pos)
        return sp.Symbol(name)

    def _call(self, token: Token, *arguments: Tree) -> sp.Basic:
        name = canonical_name(token)
        if name == "if" and len(arguments) == 3:
            outer = list(self.divisors)  # a branch divides only where it applies
            switch = sp.Piecewise(
                (self.value(arguments[1]), self.condition(arguments[0])), (self.value(arguments[2]), True)
            )
            self.divisors = outer
            return switch
        if name in FUNCTIONS and (len(arguments) == 1) != (name in ("min", "max")):
            values = [self.value(argument) for argument in arguments]
            if name == "sqrt":
                return self._raised(values[0], sp.S.Half)
            if name in ("log", "ln"):
                self.divisors.append(sp.log(values[0], evaluate=False))
            return self._limited(limits.apply, FUNCTIONS[name], *values)
        if name in RESERVED:
            count = {"if": "a condition and two values", "min": "two or more arguments"}.get(
                name.replace("max", "min"), "one argument"
            )
            raise self.error(f"'{name}' takes {count}. Check the commas.", token.start_pos)
        read = [canonical_name(str(a.children[0])) if a.data == "name" else self.condition(a) for a in arguments]
        return self._limited(self.vocabulary.words[name], *read)

    def _limited(self, function: Callable[..., sp.Basic], *arguments: Any) -> sp.Basic:
        try:
            return function(*arguments)
        except InputError as error:
            raise self.error(str(error)) from None

    def _raised(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not (exponent.is_Integer and exponent >= 0) and not base.is_number:
            self.divisors.append(sp.Pow(base, exponent, evaluate=False))
        return self._limited(limits.power, base, exponent)

    def _power(self, base: Tree, exponent: Tree) -> sp.Expr:
        return self._raised(self.value(base), self.value(exponent))

    def _signed(self, sign: Token, operand: Tree) -> sp.Expr:
        return self.value(operand) * (-1 if sign == "-" else 1)

    def _sum(self, first: Tree, *rest: Any) -> sp.Expr:
        return sp.Add(self.value(first), *map(self._signed, rest[::2], rest[1::2]))

    def _product(self, *items: Any) -> sp.Expr:
        factors, operator, after_division = [], "*", False
        for item in items:
            if isinstance(item, Token):
                operator = str(item)
                continue
            start = _start(item)
            if (
                not operator
                and self.text[start] in "0123456789."
                and self.text[start - 1] != "("
                and item.data != "group"
            ):
                raise self.error("syntax error: an operator is missing before this number. Add *.", start)
            if not operator and after_division:
                message = f"In '{self.text[:80]}', a/b c is read as (a/b)*c. Add * or brackets to make it plain."
                warnings.warn(message, InputWarning, stacklevel=2)
            factors.append(self._raised(self.value(item), sp.S.NegativeOne) if operator == "/" else self.value(item))
            operator, after_division = "", operator == "/"
        return sp.Mul(*factors)

    def _comparison(self, *items: Any) -> sp.Basic:
        outer, self.divisors = self.divisors, []
        sides = [self.value(item) for item in items[::2]]
        links = [
            self._relation(items[2 * i + 1], *sides[i : i + 2], items[2 * i], items[2 * i + 2])
            for i in range(len(sides) - 1)
        ]
        # SymPy cancels u/u and sqrt(u)^2, and with them the fact that they can be undefined.
        lost = [d for d in dict.fromkeys(self.divisors) if not any(_still_guards(side, d) for side in sides)]
        self.divisors = outer
        return Guarded(sp.And(*links), *lost) if lost and not self.vocabulary.is_open else sp.And(*links)

    def _relation(self, operator: Token, left: sp.Expr, right: sp.Expr, *trees: Tree) -> sp.Basic:
        if operator != "~=":
            return sp.Rel(left, right, "==" if operator == "=" else str(operator), evaluate=False)
        for other, tree in ((left, trees[1]), (right, trees[0])):
            sign, unsigned = tree.children if tree.data == "signed" else ("", tree)
            if isinstance(unsigned, Tree) and unsigned.data == "number":
                return approximately(other, f"{sign}{unsigned.children[0]}")
        raise self.error("'~=' compares with the digits of a decimal. Write one, as in x ~= 0.16.", operator.start_pos)

    def _negated(self, operand: Tree) -> sp.Basic:
        return sp.Not(self.condition(operand), evaluate=False)

    def _both(self, *parts: Tree) -> sp.Basic:
        return sp.And(*map(self.condition, parts))

    def _either(self, *parts: Tree) -> sp.Basic:
        return sp.Or(*map(self.condition, parts))


def _still_guards(side: sp.Expr, needed: sp.Expr) -> bool:
    """Whether the side is undefined wherever `needed` is."""
    if needed.is_Pow and needed.exp.is_Integer:
        bases = {node.base for node in side.atoms(sp.Pow) if node.exp.is_negative}
        return all(
            f.is_number or f.as_base_exp()[0] in bases for f in sp.Mul.make_args(needed.base)
        ) and not needed.base.has(sp.Pow)
    return bool(side.has(needed))


def _start(tree: Tree) -> int:
    return next(tree.scan_values(lambda _: True)).start_pos or 0
