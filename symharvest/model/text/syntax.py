"""From the text of a formula to its parse tree, with errors that point at the place."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedInput

from symharvest.errors import InputError
from symharvest.model import limits
from symharvest.model.text.spelling import plain_signs

TERMINALS = r"""
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""
_FIXES = {
    "&": "Write 'and'.",
    "|": "Write 'or', or abs(...).",
    "'": "A derivative cannot stand in a formula: give it a variable and an equation of its own.",
    **dict.fromkeys("[]{}", "Use round brackets."),
}


class Source:
    """The text of one formula, in plain signs."""

    def __init__(self, text: str) -> None:
        if len(text) > limits.LONGEST_EXPRESSION:
            raise InputError(
                f"the expression is longer than the limit of {limits.LONGEST_EXPRESSION} characters. Shorten it."
            )
        self.text = " ".join(plain_signs(text).split())

    def error(self, message: str, position: int | None = None) -> InputError:
        """With the text, and a caret under the place."""
        start = max(0, (position or 0) - 50)
        excerpt = "".join(c if c.isprintable() else "?" for c in self.text[start : start + 100])
        caret = "" if position is None else "\n    " + " " * (position - start) + "^"
        return InputError(f"{message}\n    {excerpt}{caret}")

    def parse(self, grammar: Lark, classify: Callable[[list[Token]], list[Token]] = list) -> Tree:
        """`classify` may change the tokens before the parser sees them."""
        if not self.text:
            raise InputError("the expression is empty. Write one, such as x*(1 - x).")
        if max(accumulate((c == "(") - (c == ")") for c in self.text)) > limits.DEEPEST_NESTING:
            raise self.error(limits.TOO_DEEP)
        parser = grammar.parse_interactive("")
        try:
            tokens = classify(list(grammar.lex(self.text)))
            for token in tokens:
                parser.feed_token(token)
            tree = parser.feed_eof(tokens[-1])
        except UnexpectedInput as failure:
            at_end = getattr(failure, "token", Token("", "")).type == "$END"
            raise self._syntax_error(len(self.text) if at_end else failure.pos_in_stream or 0) from None
        level = [tree]
        for _ in range(3 * limits.DEEPEST_NESTING):
            level = [child for node in level for child in node.children if isinstance(child, Tree)]
        if level:
            raise self.error(limits.TOO_DEEP)
        return tree

    def _syntax_error(self, position: int) -> InputError:
        found = self.text[position : position + 1]
        before, after = re.search(r"\d{1,12}$", self.text[:position]), re.match(r",(\d+)", self.text[position:])
        if before and after:
            return self.error(decimal_comma(before[0] + after[0]), position)
        if self.text.count("(") != self.text.count(")") and found in ("", ")"):
            return self.error("syntax error: the brackets do not match. Add or remove one.", position)
        if not found:
            return self.error("syntax error: the expression ends too early. Complete it.", position)
        fix = _FIXES.get(found, "Remove it, or add what is missing before it.")
        return self.error(f"syntax error at {found!r}. {fix}", position)

    def number(self, token: Token) -> sp.Rational:
        mantissa, _, exponent = token.lower().partition("e")
        if len(token) > limits.MOST_DIGITS or len(mantissa) + abs(int(exponent or 0)) > limits.MOST_DIGITS:
            message = f"a number has more than the limit of {limits.MOST_DIGITS} digits. Rescale it."
            raise self.error(message, token.start_pos)
        return sp.Rational(*Decimal(str(token)).as_integer_ratio())


def decimal_comma(number: str) -> str:
    """The message for 0,5, and for 1,000, which could be either of two numbers."""
    thousands = f" or {number.replace(',', '')}" if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number) else ""
    return f"'{number}' has a decimal comma. Write {number.replace(',', '.')}{thousands}."


def start_of(tree: Tree) -> int:
    return next(tree.scan_values(lambda _: True)).start_pos or 0
