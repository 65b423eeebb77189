"""Expressions as one list of elementary operations, with shared parts computed once.

Derivatives are exact, and are further operations of the same list. So a determinant of derivatives and its gradient
stay small, where SymPy's trees would grow and take seconds to build.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import mpmath
import sympy as sp
from flint import arb

from symharvest.algebra.exact.evaluation import as_ball, as_float, evaluate
from symharvest.errors import InputError

_SLOPES: dict[str, Callable[[Term, Term], Term]] = {  # from the argument u and the value f
    "inv": lambda u, f: -(f**2),
    "exp": lambda u, f: f,
    "log": lambda u, f: 1 / u,
    "sin": lambda u, f: u.apply("cos"),
    "cos": lambda u, f: -u.apply("sin"),
    "asin": lambda u, f: (1 - u**2) ** -sp.S.Half,
    "atan": lambda u, f: 1 / (u**2 + 1),
    "sinh": lambda u, f: u.apply("cosh"),
    "cosh": lambda u, f: u.apply("sinh"),
    "tanh": lambda u, f: 1 - f**2,
    "asinh": lambda u, f: (u**2 + 1) ** -sp.S.Half,
    "acosh": lambda u, f: (u**2 - 1) ** -sp.S.Half,
    "atanh": lambda u, f: 1 / (1 - u**2),
    "erf": lambda u, f: (-(u**2)).apply("exp") * (2 / sp.sqrt(sp.pi)),
    "erfc": lambda u, f: (-(u**2)).apply("exp") * (-2 / sp.sqrt(sp.pi)),
}
_REWRITTEN: dict[str, Callable[[Term], Term]] = {
    "tan": lambda u: u.apply("sin") / u.apply("cos"),
    "cot": lambda u: u.apply("cos") / u.apply("sin"),
    "sec": lambda u: 1 / u.apply("cos"),
    "csc": lambda u: 1 / u.apply("sin"),
    "acos": lambda u: -u.apply("asin") + sp.pi / 2,
    "coth": lambda u: 1 / u.apply("tanh"),
    "sech": lambda u: 1 / u.apply("cosh"),
    "csch": lambda u: 1 / u.apply("sinh"),
    "Abs": lambda u: (u**2) ** sp.S.Half,
}


class Term:
    """One operation: "var", "const", "add", "mul", "whole" or "pow" for the two kinds of power, or a function.

    `datum` is the position of a variable, the SymPy value of a constant, or a whole exponent.
    """

    __slots__ = ("circuit", "datum", "operands", "operation", "place")

    def __init__(self, circuit: Circuit, operation: str, operands: tuple[Term, ...], datum: Any, place: int) -> None:
        self.circuit, self.operation, self.operands, self.datum, self.place = circuit, operation, operands, datum, place

    @property
    def is_zero(self) -> bool:
        return self is self.circuit.nought

    def sign(self) -> int:
        """For code that only asks whether a pivot vanishes: a term counts as generic."""
        return int(not self.is_zero)

    def apply(self, function: str) -> Term:
        return self.circuit.make(function, (self,))

    def _join(self, operation: str, other: Term, fold: Callable[[Any, Any], Any]) -> Term:
        if self.operation == other.operation == "const":
            return self.circuit(fold(self.datum, other.datum))
        return self.circuit.make(operation, (self, other) if self.place < other.place else (other, self))

    def __add__(self, other: Any) -> Term:
        if not isinstance(other, Term | int | sp.Expr):
            return NotImplemented
        other = self.circuit(other)
        return other if self.is_zero else self if other.is_zero else self._join("add", other, operator.add)

    def __mul__(self, other: Any) -> Term:
        if not isinstance(other, Term | int | sp.Expr):
            return NotImplemented
        other = self.circuit(other)
        if self.is_zero or other is self.circuit.one:
            return self
        return other if other.is_zero or self is self.circuit.one else self._join("mul", other, operator.mul)

    def __pow__(self, exponent: Any) -> Term:
        exponent = self.circuit(exponent)
        if exponent.operation != "const" or not exponent.datum.is_Integer:
            return self.circuit.make("pow", (self, exponent))
        if (n := int(exponent.datum)) < 0:
            is_number = self.operation == "const" and not self.is_zero
            return self.circuit(self.datum**n) if is_number else (self**-n).apply("inv")
        return self.circuit.make("whole", (self,), n) if n > 1 else self if n else self.circuit.one

    def __neg__(self) -> Term:
        return self * -1

    def __sub__(self, other: Any) -> Term:
        return self + -other

    def __rsub__(self, other: Any) -> Term:
        return -self + other

    def __truediv__(self, other: Any) -> Term:
        return self * self.circuit(other) ** -1

    def __rtruediv__(self, other: Any) -> Term:
        return self**-1 * other

    __radd__ = __add__
    __rmul__ = __mul__


class Circuit:
    """Terms in these variables. Calling it converts a SymPy expression or an integer."""

    def __init__(self, variables: Sequence[sp.Symbol]) -> None:
        self.variables = tuple(variables)
        self._terms: dict[tuple[Any, ...], Term] = {}
        self._converted: dict[Any, Term] = {v: self.make("var", (), i) for i, v in enumerate(variables)}
        self._slopes: list[dict[Term, Term]] = [{} for _ in variables]
        self.nought, self.one = self(0), self(1)

    def make(self, operation: str, operands: tuple[Term, ...], datum: Any = None) -> Term:
        key = (operation, operands, datum)
        if key not in self._terms:
            self._terms[key] = Term(self, operation, operands, datum, len(self._terms))
        return self._terms[key]

    def __call__(self, node: Any) -> Term:
        if isinstance(node, Term):
            return node
        if node not in self._converted:
            self._converted[node] = self._convert(sp.Integer(node) if isinstance(node, int) else node)
        return self._converted[node]

    def _convert(self, node: sp.Expr) -> Term:
        if node.is_number:
            return self.make("const", (), node)
        parts, name = [self(argument) for argument in node.args], node.func.__name__
        if node.is_Add or node.is_Mul or node.is_Pow:
            return reduce(operator.add if node.is_Add else operator.mul if node.is_Mul else operator.pow, parts)
        if name in _SLOPES or name in _REWRITTEN:
            return parts[0].apply(name) if name in _SLOPES else _REWRITTEN[name](parts[0])
        raise InputError(f"'{node}' is not supported here. Use arithmetic and the elementary functions.")

    def derivatives(self, terms: Sequence[Term], position: int) -> list[Term]:
        """By the variable at this position."""
        slopes = self._slopes[position]
        for term in steps_of(terms):
            if term not in slopes:
                slopes[term] = self._chain_rule(term, [slopes[operand] for operand in term.operands], position)
        return [slopes[term] for term in terms]

    def jacobian(self, terms: Sequence[Term], positions: Iterable[int]) -> list[list[Term]]:
        columns = [self.derivatives(terms, position) for position in positions]
        return [[column[i] for column in columns] for i in range(len(terms))]

    def _chain_rule(self, term: Term, slopes: list[Term], position: int) -> Term:
        if all(slope.is_zero for slope in slopes):
            return self(int(term.operation == "var" and term.datum == position))
        u, v = term.operands[0], term.operands[-1]
        if term.operation == "add":
            return slopes[0] + slopes[1]
        if term.operation == "mul":
            return slopes[0] * v + u * slopes[1]
        if term.operation == "whole":
            return u ** (term.datum - 1) * term.datum * slopes[0]
        if term.operation == "pow":
            return u ** (v - 1) * v * slopes[0] + term * u.apply("log") * slopes[1]
        return _SLOPES[term.operation](u, term) * slopes[0]


def steps_of(terms: Iterable[Term]) -> list[Term]:
    """The terms and all that they need, each after its operands."""
    needed, waiting = set(), list(terms)
    while waiting:
        if (term := waiting.pop()) not in needed:
            needed.add(term)
            waiting += term.operands
    return sorted(needed, key=operator.attrgetter("place"))


def _real_only(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*arguments: Any) -> Any:
        if isinstance(value := function(*arguments), mpmath.mpc) or not mpmath.isfinite(value):
            raise ValueError("math domain error")
        return value

    return checked


def _ball_power(base: arb, n: int) -> arb:
    """arb's own power would take the logarithm of a ball around zero."""
    half = _ball_power(base, n // 2) if n > 1 else arb(1)
    return half * half * base if n % 2 else half * half


_FUNCTIONS = [name for name in _SLOPES if name != "inv"]
_COMMON: dict[str, Any] = {"add": operator.add, "mul": operator.mul, "whole": operator.pow, "inv": lambda u: 1 / u}
Arithmetic = dict[str, Callable[..., Any]]
FLOATS: Arithmetic = {**_COMMON, **{name: getattr(math, name) for name in (*_FUNCTIONS, "pow")}, "const": as_float}
MPMATH: Arithmetic = {
    **_COMMON,
    **{name: _real_only(getattr(mpmath, name)) for name in _FUNCTIONS},
    "pow": _real_only(mpmath.power),
    "const": lambda number: mpmath.mpf(number.evalf(mpmath.mp.dps)),
}
BALLS: Arithmetic = {
    **_COMMON,
    **{name: getattr(arb, name) for name in _FUNCTIONS},
    "pow": operator.pow,
    "whole": _ball_power,
    "const": lambda number: as_ball(evaluate(number, {})),
}


class Program:
    """Evaluates terms in one arithmetic. Constants get the precision that is in force when it is built."""

    def __init__(self, terms: Sequence[Term], arithmetic: Arithmetic) -> None:
        steps = steps_of(terms)
        slot = {term: i for i, term in enumerate(steps)}
        self.outputs = [slot[term] for term in terms]
        self._inputs = [(slot[term], term.datum) for term in steps if term.operation == "var"]
        self._start = [arithmetic["const"](term.datum) if term.operation == "const" else None for term in steps]
        self.code: list[tuple[str, Callable[..., Any], int, int, int]] = []  # the last is -1 for one operand
        for term in steps:
            if term.operands:
                first, second = (*(slot[operand] for operand in term.operands), -1)[:2]
                if term.operation == "whole":
                    second = len(self._start)
                    self._start.append(term.datum)
                self.code.append((term.operation, arithmetic[term.operation], slot[term], first, second))

    def run(self, point: Sequence[Any]) -> list[Any]:
        """The value of every step."""
        values = self._start.copy()
        for slot, position in self._inputs:
            values[slot] = point[position]
        for _, function, slot, first, second in self.code:
            values[slot] = function(values[first]) if second < 0 else function(values[first], values[second])
        return values

    def __call__(self, point: Sequence[Any]) -> list[Any]:
        values = self.run(point)
        return [values[slot] for slot in self.outputs]

    def inputs(self, values: Sequence[Any]) -> dict[int, Any]:
        """The variables among the values of a run, by position."""
        return {position: values[slot] for slot, position in self._inputs}
