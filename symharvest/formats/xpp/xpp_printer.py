"""Formulas as XPPAUT reads them: short names that ignore case, short lines, and comparisons in brackets."""

import re
from collections.abc import Sequence
from functools import reduce

import sympy as sp
from sympy.printing.precedence import precedence
from sympy.printing.str import StrPrinter

from symharvest.errors import InputError
from symharvest.formats.foreign import unused_name
from symharvest.formats.xpp.xpp_formulas import SUPPLIED

LONGEST_LINE = 1000
_LONGEST_FORMULA = 250  # XPPAUT compiles a formula into a buffer of its own, which is shorter than a line
_LONGEST_NAME = 9
_LONGEST_INTEGER = 18  # digits
_RESERVED = re.compile(
    r"t|pi|if|then|else|not|of|sum|set|start|end|endsum|endarg|endexp|endfun|enddelay|endshift|endishift|endset|arg\d+"
    r"|a?(sin|cos|tan)h?|atan2|exp|ln|log|log10|sqrt|abs|min|max|heav|sign|mod|flr|ceil|erfc?|lgamma|bessel[jyi]s?"
    r"|ran|normal|poisson|delay|del_shft|i?shift|hom_bcs|int|nxxqq|mouse_v?[xy]|" + "|".join(SUPPLIED)
)


class FormulaWriter(StrPrinter):
    def __init__(self, symbols: Sequence[sp.Symbol]) -> None:
        super().__init__()
        self.names: dict[sp.Symbol, str] = {}
        self.functions: list[str] = []  # the lines that define what XPPAUT lacks
        self._taken: set[str] = set()
        self._parts: dict[sp.Symbol, str] = {}
        self._pending: list[str] = []
        for symbol in symbols:  # first those that can keep their names
            if self._is_free(symbol.name):
                self.names[symbol] = self._new_name(symbol.name)
        for symbol in symbols:
            self.names[symbol] = self.names.get(symbol) or self._new_name(symbol.name)

    def _is_free(self, name: str) -> bool:
        is_valid = re.fullmatch(rf"[A-Za-z][A-Za-z0-9_]{{,{_LONGEST_NAME - 1}}}", name) is not None
        return is_valid and name.lower() not in self._taken and not _RESERVED.fullmatch(name.lower())

    def _new_name(self, wanted: str) -> str:
        stem = re.sub(r"^(?![A-Za-z])", "p", re.sub(r"[^A-Za-z0-9_]", "", wanted))[:_LONGEST_NAME]
        name = stem if self._is_free(stem) else unused_name(stem[:4], self._is_free)
        self._taken.add(name.lower())
        return name

    def lines(self, left: str, formula: sp.Expr) -> list[str]:
        """The line for a formula, after those for the parts that are split off to keep it short."""
        self._pending = []
        right = self._shortened(formula)
        return [*self._pending, f"{left}={self._text(right)}"]

    def _text(self, node: sp.Basic) -> str:
        return str(self.doprint(node)).replace(" ", "")

    def _shortened(self, node: sp.Basic) -> sp.Basic:
        if node.is_Atom or len(self._text(node)) <= _LONGEST_FORMULA:
            return node
        if not (node.is_Add or node.is_Mul):
            return node.func(*map(self._split_off, node.args))
        coefficient, terms = node.as_coeff_mul() if node.is_Mul else (sp.S.Zero, node.as_ordered_terms())
        half = len(terms) // 2
        return node.func(coefficient, *(self._split_off(node.func(*part)) for part in (terms[:half], terms[half:])))

    def _split_off(self, node: sp.Basic) -> sp.Basic:
        if len(self._text(node)) <= 2 * _LONGEST_NAME if isinstance(node, sp.Expr) else node.is_Atom:
            return node
        if not isinstance(node, sp.Expr):
            return node.func(*map(self._split_off, node.args))
        text, part = self._text(self._shortened(node)), sp.Dummy()
        self._parts[part] = self._new_name("part")
        self._pending.append(f"{self._parts[part]}={text}")
        return part

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.names.get(symbol) or self._parts[symbol]

    _print_Dummy = _print_Symbol

    def _print_Integer(self, number: sp.Integer) -> str:
        """XPPAUT reads few digits at once, so a long number is a sum of short ones."""
        digits = str(abs(number.p))
        if len(digits) <= _LONGEST_INTEGER:
            return str(number.p)
        if len(digits) > 300:
            raise InputError("a number is too long for XPPAUT. Rescale the model.")
        ends = range(len(digits), 0, -_LONGEST_INTEGER)
        parts = [(int(digits[max(0, end - _LONGEST_INTEGER) : end]), len(digits) - end) for end in ends]
        return "-" * (number.p < 0) + f"({'+'.join(f'{part}e{shift}' for part, shift in reversed(parts) if part)})"

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{self._print_Integer(sp.Integer(number.p))}/{self._print_Integer(sp.Integer(number.q))}"

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp in (sp.S.Half, -sp.S.Half, -1):
            return super()._print_Pow(expr, rational)
        return "^".join(self.parenthesize(part, precedence(expr), strict=False) for part in expr.args)

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Function(self, expr: sp.Function) -> str:
        name = type(expr).__name__.lower()
        if name in SUPPLIED and (line := f"{name}(x)={SUPPLIED[name]}") not in self.functions:
            self.functions.append(line)
        return f"{'ln' if name == 'log' else name}({self._print(expr.args[0])})"

    def _print_Min(self, expr: sp.Expr) -> str:
        return reduce(lambda a, b: f"{type(expr).__name__.lower()}({a},{b})", map(self._print, expr.args))

    _print_Max = _print_Min

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        result = self._print(expr.args[-1].expr)
        for value, condition in (pair.args for pair in reversed(expr.args[:-1])):
            result = f"if({self._print(condition)})then({self._print(value)})else({result})"
        return f"({result})"

    def _print_Relational(self, expr: sp.Rel) -> str:
        left, right = (
            self._print(side) if side.is_Symbol or (side.is_Integer and side >= 0) else f"({self._print(side)})"
            for side in expr.args
        )
        return f"not({left}=={right})" if expr.rel_op == "!=" else f"{left}{expr.rel_op}{right}"

    def _print_And(self, expr: sp.Basic) -> str:
        return ("&" if isinstance(expr, sp.And) else "|").join(f"({self._print(part)})" for part in expr.args)

    _print_Or = _print_And

    def _print_Not(self, expr: sp.Not) -> str:
        return f"not({self._print(expr.args[0])})"

    def _print_ComplexRootOf(self, expr: sp.Expr) -> str:
        raise InputError("a formula holds an indexed root, which no file can. Make it a parameter.")
