"""The expression grammar. Text becomes SymPy through a parse tree, and is never evaluated as Python."""

from __future__ import annotations

import re
import reprlib
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from itertools import accumulate
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree
from sympy.logic.boolalg import Boolean

from symharvest.algebra.exact.evaluation import TRANSCENDENTAL
from symharvest.errors import InputError, InputWarning
from symharvest.model import definedness, limits
from symharvest.model.relations import Approx, Entails, Iff, plain_condition
from symharvest.model.text.decimals import warn_of_cancellation
from symharvest.model.text.spelling import GREEK, canonical_name, is_latex, suggestion
from symharvest.model.text.syntax import TERMINALS, Source, start_of

# `product` lists juxtaposed factors too. A name is a FUNCTION only where `_is_function` says so.
_GRAMMAR = r"""
?start: claim
?claim: either (ARROW either)*
?either: both ("or" both)*
?both: negation ("and" negation)*
?negation: "not" negation -> negated | comparison
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | power)*
?signed: SIGN signed | power
?power: atom ("^" signed | "**" signed)?
?atom: NUMBER -> number | NAME -> name | FUNCTION "(" claim ("," claim)* ")" -> call | "(" claim ")" -> group

RELATION: "<=" | ">=" | "==" | "!=" | "~=" | "<" | ">" | "="
SIGN: "+" | "-"
TIMES: /\*(?!\*)/ | "/"
%declare FUNCTION ARROW
"""

FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{function.__name__: function for function in TRANSCENDENTAL},
    **{"ln": sp.log, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan},
    **{"sqrt": sp.sqrt, "abs": sp.Abs, "min": sp.Min, "max": sp.Max},
}
RESERVED = {*FUNCTIONS, "if", "and", "or", "not", "pi"} - {"erf", "erfc"}  # stored models may use these as names
_ARROWS = {"iff": Iff, "implies": Entails}
_SHORT_NAME = re.compile(rf"([^\W\d_]|{'|'.join(GREEK.values())})(_?\d+|_\w+)?")


@dataclass(frozen=True)
class Vocabulary:
    """What the names in a text mean."""

    names: Mapping[str, sp.Basic] = field(default_factory=dict)
    is_open: bool = True  # whether an unknown name is a new symbol
    variables: Collection[str] = ()
    definitions: Collection[str] = ()
    # A word takes a bare name as text, and anything else as SymPy.
    words: Mapping[str, Callable[..., sp.Basic]] = field(default_factory=dict)
    usage: Mapping[str, str] = field(default_factory=dict)  # how each word is written, with or without arguments


def parse_expression(text: str, vocabulary: Vocabulary | None = None) -> sp.Expr:
    builder = _Builder(text, vocabulary or Vocabulary())
    with limits.building():
        return limits.checked_size(builder.value(builder.tree()))


def parse_guarded(text: str, vocabulary: Vocabulary) -> sp.Expr:
    """With a guard for each pole or root that cancels."""
    return definedness.read(lambda: parse_expression(text, vocabulary))


def parse_condition(text: str, vocabulary: Vocabulary | None = None) -> sp.Basic:
    builder = _Builder(text, vocabulary or Vocabulary())
    with limits.building():
        return limits.checked_size(builder.condition(builder.tree()))


def parse_number(value: Any) -> sp.Expr:
    """An exact constant. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(value, str):
        number = parse_expression(value)
    elif isinstance(value, sp.Expr):
        number = exact_decimals(value)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise InputError(f'{reprlib.repr(value)} is not a number. Write one such as 0.2 or "1/5".')
    elif isinstance(value, int):
        number = limits.checked_size(sp.Integer(value))
    else:
        number = parse_expression(str(value))
    if not number.is_number:
        raise InputError(f"'{str(value)[:80]}' is not a number. Write one such as 0.2 or 1/5.")
    return limits.real_valued(number)


def exact_decimals(expression: sp.Basic) -> sp.Basic:
    """A Float of double precision stands for its shortest decimal; any other, for the digits that it shows."""
    floats = limits.checked_size(expression).atoms(sp.Float)
    if not floats:
        return expression
    digits = {f: repr(float(f)) if f._prec == 53 and 1e-300 < abs(f) < 1e300 else str(f) for f in floats}
    return limits.substitute(expression, {f: parse_expression(text) for f, text in digits.items()})


def approximately(value: sp.Expr, digits: str) -> Approx:
    """The value rounds to the decimal that is written."""
    decimal = Decimal(digits)
    half_unit = sp.Rational(10) ** int(decimal.as_tuple().exponent) / 2
    return Approx(value, sp.Rational(*decimal.as_integer_ratio()), half_unit)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR + TERMINALS, parser="lalr", lexer="basic")


def _from_latex(text: str, vocabulary: Vocabulary) -> str:
    from symharvest.model.text.tex.tex_formulas import Scope, from_latex

    known = {*vocabulary.names, *vocabulary.words}
    words = [word for word in vocabulary.words if word in vocabulary.usage]
    return from_latex(text, Scope(FUNCTIONS, vocabulary.variables, known=known, words=words))


class _Builder(Source):
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        super().__init__(
            _from_latex(text, vocabulary) if len(text) <= limits.LONGEST_EXPRESSION and is_latex(text) else text
        )
        self.vocabulary = vocabulary
        if vocabulary.is_open and "t" not in vocabulary.names:
            self.text = re.sub(r"(?<![^\W\d])([^\W\d]\w*)\( ?t ?(\)|[-+])", self._at_time, self.text)

    def _at_time(self, match: re.Match[str]) -> str:
        """Papers write a variable x as x(t), and a delay as x(t - tau)."""
        if canonical_name(match[1]) not in self.vocabulary.variables:
            if match[2] == ")" and match[1] not in RESERVED:
                message = f"'{match[0]}' depends on explicit time. Make it a constant, or write {match[1]}*t."
                raise self.error(message, match.start())
            return match[0]
        if match[2] != ")":
            message = f"'{match[0]} ...)' is a delay, which cannot be analysed. For a product, add *."
            raise self.error(message, match.start())
        return f"{match[1]} "

    def tree(self) -> Tree:
        return self.parse(_parser(), self._classified)

    def _classified(self, tokens: list[Token]) -> list[Token]:
        return [
            Token.new_borrow_pos(self._kind(token, following), token, token) if token.type == "NAME" else token
            for token, following in zip(tokens, [*tokens[1:], None], strict=True)
        ]

    def _kind(self, token: Token, following: Token | None) -> str:
        """A model may have a parameter called iff."""
        if token in _ARROWS and not self.vocabulary.is_open and token not in self.vocabulary.names:
            return "ARROW"
        return "FUNCTION" if self._is_function(token, following) else "NAME"

    def _is_function(self, token: Token, following: Token | None) -> bool:
        name, words = canonical_name(token), self.vocabulary
        if following != "(":
            if name in RESERVED - {"pi"} and name not in words.names:
                raise self.error(f"'{name}' is a function. Write {name}(...).", token.start_pos)
            return False
        is_own = isinstance(words.names.get(name), sp.Expr) and name not in words.usage
        if name in RESERVED - {"pi"} or name in FUNCTIONS or (name in words.words and not is_own):
            return not is_own
        assert following is not None and token.start_pos is not None
        if token.end_pos != following.start_pos:
            return False
        lone = re.match(r"\( ?([^\W\d]\w*) ?(\)|,)", self.text[token.end_pos :])
        if name in words.usage and (lone or not _SHORT_NAME.fullmatch(name)):
            raise self.error(f"'{name}' takes no argument. Write {name} alone.", token.start_pos)
        if lone and name in words.definitions:
            raise self.error(f"the definition '{name}' takes no argument. Write {name} alone.", token.start_pos)
        if (name not in words.variables and not _SHORT_NAME.fullmatch(name)) or (lone and lone[2] == ","):
            raise self.error(
                f"'{token}' is not a supported function. "
                f"For a product, write {token}*{self._bracket(token.end_pos or 0)}. "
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
            raise self.error("a condition stands where a number is needed. Use if(condition, a, b).", start_of(tree))
        return built

    def condition(self, tree: Tree) -> sp.Basic:
        built = self._build(tree)
        if isinstance(built, sp.Expr) or not isinstance(built, Boolean):
            raise self.error(
                "a number stands where a condition is needed. Write a relation such as x > 0.", start_of(tree)
            )
        return built

    def _build(self, tree: Tree) -> sp.Basic:
        return getattr(self, f"_{tree.data}")(*tree.children)

    def _group(self, inner: Tree) -> sp.Basic:
        return self._build(inner)

    def _number(self, token: Token) -> sp.Expr:
        return self.number(token)

    def _name(self, token: Token) -> sp.Basic:
        name, words = canonical_name(token), self.vocabulary
        if name in words.definitions or definedness.is_quantity(words.names.get(name)):
            limits.record(words.names[name])
        if name in words.names:
            return words.names[name]
        if name in ("true", "false") and not words.is_open:
            return sp.true if name == "true" else sp.false
        if name == "pi":
            return sp.pi
        if name in words.words:
            raise self.error(f"'{name}' needs an argument. Write {words.usage[name]}.", token.start_pos)
        if not words.is_open:
            raise self.error(f"unknown name '{token}'. {suggestion(name, words.names)}", token.start_pos)
        return sp.Symbol(name)

    def _call(self, token: Token, *arguments: Tree) -> sp.Basic:
        name = canonical_name(token)
        if name == "if" and len(arguments) == 3:
            return self._if(*arguments)
        if name in FUNCTIONS and (len(arguments) == 1) != (name in ("min", "max")):
            values = [self.value(argument) for argument in arguments]
            if name == "sqrt":
                return self._raised(values[0], sp.S.Half)
            return self._limited(limits.apply, FUNCTIONS[name], *values)
        if name in RESERVED or name in FUNCTIONS:
            count = {"if": "a condition and two values", "min": "two or more arguments"}.get(
                name.replace("max", "min"), "one argument"
            )
            raise self.error(f"'{name}' takes {count}. Check the commas.", token.start_pos)
        read = [canonical_name(str(a.children[0])) if a.data == "name" else self._build(a) for a in arguments]
        used = self._limited(self.vocabulary.words[name], *read)
        if definedness.is_quantity(used):
            limits.record(used)
        return used

    def _if(self, test: Tree, first: Tree, second: Tree) -> sp.Expr:
        condition = self.condition(test)
        if condition.has(Approx):
            raise self.error("'~=' cannot choose a branch. Use < or >.", start_of(test))
        signed = [
            s for s in condition.free_symbols if s.is_nonzero and canonical_name(s.name) in self.vocabulary.variables
        ]
        if signed and any(r.has(*signed) and not r.func(*r.args).is_Relational for r in condition.atoms(sp.Rel)):
            raise self.error(
                f"SymPy would decide this from the sign of '{signed[0]}'. Create that symbol without one.",
                start_of(test),
            )
        branches = (definedness.read(partial(self.value, tree)) for tree in (first, second))
        cases = zip(branches, (plain_condition(condition), sp.true), strict=True)
        names = [self.vocabulary.names[name] for name in self.vocabulary.definitions]
        return definedness.reused(self._limited(partial(definedness.switch, names=names), *cases))

    def _limited(self, function: Callable[..., sp.Basic], *arguments: Any) -> sp.Basic:
        try:
            with limits.building():
                return function(*arguments)
        except InputError as error:
            raise self.error(str(error)) from None

    def _raised(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        return self._limited(limits.power, base, exponent)

    def _power(self, base: Tree, exponent: Tree) -> sp.Expr:
        below, above = self.value(base), self.value(exponent)
        if below.is_Symbol and below.name == "e" and self.vocabulary.is_open and not above.is_number:
            warnings.warn(
                "'e' is read as a plain name. For the exponential, write exp(...).", InputWarning, stacklevel=2
            )
        return self._raised(below, above)

    def _signed(self, *children: Any) -> sp.Expr:
        return self._limited(limits.product, *self._factors(Tree("signed", list(children))))

    def _product(self, *children: Any) -> sp.Expr:
        return self._limited(limits.product, *self._factors(Tree("product", list(children))))

    def _sum(self, first: Tree, *rest: Any) -> sp.Expr:
        terms = [self.value(first), *map(self._signed, rest[::2], rest[1::2])]
        if self.vocabulary.is_open:
            warn_of_cancellation(terms)
        return self._limited(limits.total, *terms)

    def _factors(self, tree: Any) -> list[sp.Expr]:
        """All at once: in pairs, SymPy would multiply out the -(a + b) in -(a + b)*c."""
        if tree.data == "group":
            return self._factors(tree.children[0])
        if tree.data == "signed":
            return [sp.Integer(-1 if tree.children[0] == "-" else 1), *self._factors(tree.children[1])]
        if tree.data != "product":
            return [self.value(tree)]
        factors, operator, after_division = [], "*", False
        for item in tree.children:
            if isinstance(item, Token):
                operator = str(item)
                continue
            if not operator:
                self._check_juxtaposed(item, after_division)
            own = self._factors(item)
            factors += [self._raised(factor, sp.S.NegativeOne) for factor in own] if operator == "/" else own
            operator, after_division = "", operator == "/"
        return factors

    def _check_juxtaposed(self, factor: Tree, after_division: bool) -> None:
        start = start_of(factor)
        if self.text[start] in "0123456789." and not self.text[:start].rstrip().endswith("("):
            raise self.error("syntax error: an operator is missing before this number. Add *.", start)
        if after_division:
            message = f"In '{self.text[:80]}', a/b c is read as (a/b)*c. Add * or brackets to make it plain."
            warnings.warn(message, InputWarning, stacklevel=2)

    def _comparison(self, *items: Any) -> sp.Basic:
        with limits.recording() as operations:
            sides = [self.value(item) for item in items[::2]]
        links = [
            self._relation(items[2 * i + 1], *sides[i : i + 2], items[2 * i], items[2 * i + 2])
            for i in range(len(sides) - 1)
        ]
        return definedness.guarded_condition(limits.joined(sp.And, links), definedness.lost_in(operations, *sides))

    def _relation(self, operator: Token, left: sp.Expr, right: sp.Expr, *trees: Tree) -> sp.Basic:
        if operator != "~=":
            return sp.Rel(left, right, "==" if operator == "=" else str(operator), evaluate=False)
        for other, tree in ((left, trees[1]), (right, trees[0])):
            sign, unsigned = tree.children if tree.data == "signed" else ("", tree)
            if isinstance(unsigned, Tree) and unsigned.data == "number":
                return approximately(other, f"{sign}{unsigned.children[0]}")
        raise self.error("'~=' compares with the digits of a decimal. Write one, as in x ~= 0.16.", operator.start_pos)

    def _claim(self, first: Tree, arrow: Token, second: Tree, *others: Any) -> sp.Basic:
        if others:
            raise self.error(
                f"'{others[0]}' follows '{arrow}', which has two readings. Add brackets.", others[0].start_pos
            )
        return _ARROWS[arrow](self.condition(first), self.condition(second))

    def _negated(self, operand: Tree) -> sp.Basic:
        return sp.Not(self.condition(operand), evaluate=False)

    def _both(self, *parts: Tree) -> sp.Basic:
        return limits.joined(sp.And, map(self.condition, parts))

    def _either(self, *parts: Tree) -> sp.Basic:
        return limits.joined(sp.Or, map(self.condition, parts))
