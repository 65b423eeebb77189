"""A term that is zero where its argument has a value, and has none elsewhere."""

from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE


class Guard(sp.Expr):
    """SymPy turns x²/x into x. As x + Guard(1/x), it keeps its pole. The text 0*(1/x) reads back as that guard."""

    is_commutative = True
    is_number = False
    precedence = PRECEDENCE["Mul"]

    def __neg__(self) -> sp.Expr:
        return self

    def _eval_derivative(self, _: sp.Symbol) -> sp.Expr:
        return sp.S.Zero

    def _sympystr(self, printer: Any) -> str:
        return f"0*({printer._print(self.args[0])})"

    _numpycode = _sympystr

    def _latex(self, printer: Any) -> str:
        return rf"0 \cdot \left({printer._print(self.args[0])}\right)"
