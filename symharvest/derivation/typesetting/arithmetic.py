"""Sums, products, powers and functions in LaTeX, as a paper would write them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symharvest.derivation.blocks import Label
from symharvest.derivation.plain import shown_digits
from symharvest.derivation.typesetting.line_breaks import CLAUSE, FACTOR, TERM, literal, width
from symharvest.derivation.typesetting.names import Names

LONGEST_INTEGER = 40  # digits
WIDEST_INLINE = 5.0  # em, of a fraction or a root that stays in one piece within a sentence
_OPERATORS = {"log": "ln", "Min": "min", "Max": "max"} | {
    name: name for name in ("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
}
_OPERATORS |= {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan")}
_ONE_LETTER = re.compile(r"(?:\w|\\[a-zA-Z]+(?:\{\w+\})?)(?:_(?:\w|\{(?:[^{}]|\{\w*\})*\}))?")


def _is_negative(term: sp.Expr) -> bool:
    numbers = [factor for factor in sp.Mul.make_args(term) if factor.is_Number]
    return sum(bool(number.is_extended_negative) for number in numbers) % 2 == 1


def _power_of(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return (factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One)


class ArithmeticPrinter(LatexPrinter):
    """No part that cannot break is wider than `room` em: what would be gets a name.

    With `inline`, a long fraction is written with a slash, so that it can break.
    """

    def __init__(self, names: Names, room: float, inline: bool) -> None:
        super().__init__({"imaginary_unit": "ri"})
        self.names, self.room, self.inline = names, room, inline
        self._in_exponent = False

    def is_abbreviated(self, expr: sp.Basic) -> bool:
        return False

    def fit(self, formula: str, room: float) -> str:
        return formula if width(formula) <= room else self.names.abbreviate(formula)

    def bracket(self, formula: str, left: str = "(", right: str = ")") -> str:
        if self.inline or not re.search(r"\\d?frac|\\begin", formula):
            return f"{left}{formula}{right}"
        if width(formula) <= self.room - 3 or r"\begin" in formula:
            return rf"\left{left}{self.fit(formula, self.room)}\right{right}"
        return rf"\biggl{left}{formula}\biggr{right}"

    def listing(self, items: Sequence[sp.Basic]) -> str:
        return self.bracket(f",{CLAUSE} ".join(map(self._print, items)))

    # Names and numbers

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return self.names.of_symbol(expr.name)

    _print_Dummy = _print_MatrixSymbol = _print_Symbol

    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        return self.names.of_symbol(string)

    def emptyPrinter(self, expr: Any) -> str:
        return literal(str(expr))

    _print_str = _print_Str = emptyPrinter

    def _print_int(self, expr: int) -> str:
        size = abs(int(expr))
        if size < 10**LONGEST_INTEGER:
            return str(expr)
        count = int(size.bit_length() * 0.30103) + 1
        count -= size < 10 ** (count - 1)
        first, last = size // 10 ** (count - 6), size % 10**6
        return rf"{'-' * (expr < 0)}{first}\text{{[{count - 12} digits]}}{last:06d}"

    def _print_Rational(self, expr: sp.Rational) -> str:
        if abs(expr.p) >= 1000 <= expr.q and 10**12 % expr.q == 0 and expr.q % 5 == 0 and abs(expr) < 10**6:
            return f"{Decimal(expr.p) / expr.q:f}"  # it is exact, and was most likely typed so
        return self._print_int(expr.p) if expr.q == 1 else self._print_Mul(expr)

    def _print_Float(self, expr: sp.Float) -> str:
        digits = shown_digits(expr)
        mantissa, _, exponent = mpmath.nstr(mpmath.mpf(expr), digits, min_fixed=-5, max_fixed=10).partition("e")
        return mantissa.removesuffix(".0") + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")

    def _print_ComplexRootOf(self, expr: sp.CRootOf) -> str:
        value = expr.eval_approx(15)
        return self._print(value) + r"\ldots" if value.is_real else self.bracket(self._print(value))

    def _print(self, expr: Any, **settings: Any) -> str:
        """Euler's number is upright, since e is a common name of a parameter."""
        return r"\mathrm{e}" if expr is sp.E else str(super()._print(expr, **settings))

    # Sums and products

    def _print_Add(self, expr: sp.Expr, order: Any = None) -> str:
        return self._sum(expr, negated=False)

    def _sum(self, expr: sp.Expr, negated: bool) -> str:
        terms = [(negative != negated, body) for negative, body in map(self._signed, expr.as_ordered_terms())]
        if len(terms) == 3 and all(term.as_coeff_Mul()[1].is_Atom for term in expr.args):
            terms.sort(key=lambda term: term[0])  # h + x - T
        first = next((index for index, (negative, _) in enumerate(terms) if not negative), 0)
        negative, body = terms.pop(first)
        return "-" * negative + body + "".join(f"{TERM} {'-' if minus else '+'} {rest}" for minus, rest in terms)

    def _print_Mul(self, expr: sp.Expr) -> str:
        negative, body = self._signed(expr)
        return "-" * negative + body

    _print_Pow = _print_Mul

    def _signed(self, term: sp.Expr) -> tuple[bool, str]:
        """Whether a term has a minus sign, and the rest of it."""
        if self.is_abbreviated(term):
            return False, self._print(term)
        negative = _is_negative(term)
        above: list[tuple[sp.Expr, sp.Expr]] = []
        below: list[tuple[sp.Expr, sp.Expr]] = []
        for factor in sorted(sp.Mul.make_args(term), key=self._factor_order):
            base, exponent = (factor, sp.S.One) if self.is_abbreviated(factor) else _power_of(factor)
            if factor.is_Rational:
                above += [(sp.Integer(abs(factor.p)), sp.S.One)] * (abs(factor.p) != 1)
                below += [(sp.Integer(factor.q), sp.S.One)] * (factor.q != 1)
            elif factor.is_Number:
                above.append((abs(factor), sp.S.One))
            elif exponent.is_Rational and exponent < 0:
                below.append((base, -exponent))
            else:
                above.append((base, exponent))
            negative ^= bool(self._gives_sign(base, exponent) and exponent % 2)
        return negative, self._quotient(above, below)

    @staticmethod
    def _factor_order(factor: sp.Expr) -> tuple[Any, ...]:
        """Numbers, letters, sums from short to long, roots and functions."""
        base, exponent = _power_of(factor)
        kind = 0 if base.is_Symbol else 1 if base.is_Add and exponent.is_Integer else 2
        kind += 3 * (isinstance(base, Label) and not _ONE_LETTER.fullmatch(base.latex))  # a det J, not det J a
        size = len(base.args)
        return not factor.is_Number, not factor.is_number, factor is sp.I, kind, size, size < 200 and base.sort_key()

    def _gives_sign(self, base: sp.Expr, exponent: sp.Expr) -> bool:
        """Whether a factor is a sum of negative terms, which is written as -(a + b)."""
        is_sum = base.is_Add and exponent.is_Integer and not self.is_abbreviated(base)
        return bool(is_sum and all(map(_is_negative, base.args)))

    def _quotient(self, above: list[Any], below: list[Any]) -> str:
        top, bottom = ([self._factor(*factor) for factor in side] for side in (above, below))
        if not below:
            several_sums = sum(grouped for _, grouped, _ in top) > 1
            return self._product(top, self.room if several_sums and not self.inline else None, each=True)
        if not (self.inline or self._in_exponent):
            return rf"\frac{{{self._side(top)}}}{{{self._side(bottom)}}}"
        numerator, denominator = self._product(top), self._product(bottom)
        stacked = max(width(numerator), width(denominator)) <= WIDEST_INLINE and r"\frac" not in numerator + denominator
        if stacked and not self._in_exponent:
            return rf"\frac{{{self._side(top)}}}{{{self._side(bottom)}}}"
        return f"{numerator}{FACTOR}/{self.bracket(denominator) if len(bottom) > 1 else denominator}"

    def _side(self, factors: list[tuple[str, bool, str]]) -> str:
        """A numerator or a denominator."""
        alone = len(factors) == 1 and not factors[0][2]
        return self.fit(factors[0][0] if alone else self._product(factors, self.room), self.room)

    def _product(self, factors: list[tuple[str, bool, str]], room: float | None = None, each: bool = False) -> str:
        """The longest sums get names, until the product (or `each` factor) is within `room`."""
        written = [(self.bracket(body) if grouped else body) + power for body, grouped, power in factors]
        if room is not None:
            sizes = list(map(width, written))
            named = []
            for index in sorted(range(len(factors)), key=lambda i: -sizes[i]):
                if factors[index][1] and sizes[index] > 6 and (sizes[index] if each else sum(sizes)) > room:
                    named.append(index)
                    sizes[index] = 2.0
            for index in sorted(named):
                written[index] = self.names.abbreviate(factors[index][0]) + factors[index][2]
        result = written[0] if written else "1"
        for before, factor in pairwise(written):
            is_word = any(re.match(r"\\(mathit|literal|text|operatorname)", part) for part in (before, factor))
            result += FACTOR + (r" \cdot " if factor[:1].isdigit() else r"\, " if is_word else " ") + factor
        return result

    def _factor(self, base: sp.Expr, exponent: sp.Expr) -> tuple[str, bool, str]:
        """The base, whether it needs brackets, and its superscript."""
        body = self._sum(base, negated=True) if self._gives_sign(base, exponent) else self._print(base)
        if base.is_Piecewise:
            body = self.names.abbreviate(body)
        if exponent is sp.S.Half:
            if not self.inline:
                return rf"\sqrt{{{self.fit(body, self.room - 4)}}}", False, ""
            if width(body) <= 2 * WIDEST_INLINE:
                return rf"\sqrt{{{body}}}", False, ""
        if exponent is sp.S.One:
            is_compound = base.is_Add or base.is_Mul or base.is_Pow or (base.is_Float and r"\cdot" in body)
            return body, bool(is_compound) and not self.names.is_name(body), ""
        with self._exponent():
            power = self.fit(self._print(exponent), 2 * WIDEST_INLINE)
        return body, not (body.isdigit() or _ONE_LETTER.fullmatch(body)), f"^{{{power}}}"

    @contextmanager
    def _exponent(self) -> Iterator[None]:
        outer, self._in_exponent = self._in_exponent, True
        try:
            yield
        finally:
            self._in_exponent = outer

    # Functions

    def _print_Function(self, expr: sp.Expr, exp: Any = None) -> str:
        name = expr.func.__name__
        if isinstance(expr, AppliedUndef) or not (name.isascii() and name.isalnum()):
            return self.names.of_symbol(name) + self.listing(expr.args)
        return (f"\\{_OPERATORS[name]}" if name in _OPERATORS else rf"\operatorname{{{name}}}") + self.listing(
            expr.args
        )

    _print_exp = _print_ExpBase = _print_log = _print_Min = _print_Max = _print_Function

    def _print_Heaviside(self, expr: sp.Heaviside, exp: Any = None) -> str:
        return r"\operatorname{Heaviside}" + self.listing(expr.pargs)  # not θ, which may be a parameter

    def _print_Abs(self, expr: sp.Expr, exp: Any = None) -> str:
        return self.bracket(self._print(expr.args[0]), r"\lvert ", r"\rvert ")
