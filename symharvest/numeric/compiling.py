"""SymPy expressions as fast Python functions.

The generated source holds only names made here: a0, a1, … for arguments, t0, t1, … for intermediate results, and
c0, c1, … for constants and functions. No name or text of the user's reaches it.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from symharvest.algebra.exact.evaluation import TRANSCENDENTAL, as_branches
from symharvest.algebra.exact.guard import Guard
from symharvest.errors import InputError
from symharvest.model.limits import may_lack_value

Backend = Literal["numpy", "mpmath", "math"]  # "math" is for single floats, and raises where NumPy gives nan
Compiled = Callable[..., tuple[Any, ...]]
Test = Callable[..., Any]  # gives 1 for true, 0 for false, and _OPEN where there is no truth value
_OPEN = 0.5

_RECIPROCALS = {sp.cot: sp.tan, sp.sec: sp.cos, sp.csc: sp.sin, sp.coth: sp.tanh, sp.sech: sp.cosh, sp.csch: sp.sinh}
_COMPARISONS = {"<": "<", "<=": "<=", "==": "==", "!=": "!=", ">=": ">=", ">": ">"}
_LONGEST_LINE = 40  # operands; Python's compiler recurses once for each


class expm1(sp.Function):
    """exp(z) - 1, without cancellation at small z."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


def compiled(expressions: Sequence[sp.Basic], symbols: Sequence[sp.Basic], backend: Backend = "numpy") -> Compiled:
    """A function of one argument for each symbol, which returns a tuple of the values, not broadcast."""
    writer = _Writer(symbols, backend)
    results = "".join(f"{writer.name(expression)}, " for expression in expressions)
    body = "".join(f"    {line}\n" for line in [*writer.lines, f"return ({results})"])
    exec(f"def function({writer.arguments}):\n{body}", writer.constants)
    return writer.constants["function"]


def stacked(values: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
    """One array whose first index runs over the values, each broadcast to the shape."""
    array = np.empty((len(values), *shape))
    for index, value in enumerate(values):
        array[index] = value
    return array


def jacobian(rates: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The derivatives, row by row. At a switch, they are those of the branch that holds there."""
    return [_derivative(rate, symbol) for rate in rates for symbol in symbols]


@lru_cache(maxsize=4096)
def _derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The chain rule without SymPy's assumption queries, which are slow and take abs(x) for a complex modulus."""
    if expression == symbol:
        return sp.S.One
    if symbol not in expression.free_symbols or isinstance(expression, Guard):
        return sp.S.Zero
    if (branches := as_branches(expression)) is not None:
        return sp.Piecewise(*((_derivative(value, symbol), when) for value, when in branches), evaluate=False)
    parts = expression.args
    slopes = [_derivative(part, symbol) for part in parts]
    if expression.is_Add:
        return sp.Add(*slopes)
    if expression.is_Mul:
        return sp.Add(*(sp.Mul(*parts[:i], s, *parts[i + 1 :]) for i, s in enumerate(slopes) if s != 0))
    if expression.is_Pow:
        base, power = parts
        by_base = power * base ** (power - 1) * slopes[0]
        return by_base if slopes[1] == 0 else by_base + expression * sp.log(base) * slopes[1]
    return sp.Add(*(expression.fdiff(i) * s for i, s in enumerate(slopes, 1) if s != 0))


class _Writer:
    """Writes one assignment for each distinct subexpression."""

    def __init__(self, symbols: Sequence[sp.Basic], backend: Backend) -> None:
        self.symbols, self.backend = symbols, backend
        self.names = {symbol: f"a{i}" for i, symbol in enumerate(symbols)}
        self.arguments = ", ".join(f"a{i}" for i in range(len(symbols)))
        self.constants: dict[str, Any] = {"__builtins__": {"__import__": __import__}}  # NumPy imports as it warns
        self.lines: list[str] = []

    def name(self, node: sp.Basic) -> str:
        if node not in self.names:
            self.names[node] = self._written(node)
        return self.names[node]

    def _constant(self, value: Any) -> str:
        name = f"c{len(self.constants)}"
        self.constants[name] = value
        return name

    def _assigned(self, code: str) -> str:
        self.lines.append(f"t{len(self.lines)} = {code}")
        return f"t{len(self.lines) - 1}"

    def _call(self, function: Any, *arguments: sp.Basic) -> str:
        return self._assigned(f"{self._constant(function)}({', '.join(map(self.name, arguments))})")

    def _joined(self, sign: str, nodes: Sequence[sp.Basic]) -> str:
        names = [self.name(node) for node in nodes]
        while len(names) > 1:
            names[:_LONGEST_LINE] = [self._assigned(sign.join(names[:_LONGEST_LINE]))]
        return names[0]

    def _written(self, node: sp.Basic) -> str:
        if node is sp.true or node is sp.false:
            return self._constant(bool(node))
        if not isinstance(node, sp.Expr):
            return self._condition(node)
        if node.is_number and not isinstance(node, sp.Piecewise):
            if self.backend == "mpmath":
                return self._call(partial(precise, node))
            return self._constant(rounded(node))
        if isinstance(node, sp.Piecewise):
            branches = [(compiled([p.expr], self.symbols, self.backend), self._test(p.cond)) for p in node.args]
            choose = _select if self.backend == "numpy" else _first
            return self._assigned(f"{self._constant(partial(choose, branches))}({self.arguments})")
        if isinstance(node, Guard):  # not a number where its term is none
            return self._assigned(f"0 * {self.name(node.args[0])}")
        if node.is_Add:
            return self._joined(" + ", node.args)
        if node.is_Mul:
            return self._product(node)
        if node.is_Pow:
            return self._power(*node.args)
        if node.func in _RECIPROCALS:
            return self._assigned(f"1 / {self._call(_function(_RECIPROCALS[node.func], self.backend), *node.args)}")
        return self._call(_function(node.func, self.backend), *node.args)

    def _test(self, node: sp.Basic) -> Test:
        """Part by part where one may have no value, since another may decide."""
        if may_lack_value(node) and node.is_Relational:
            return partial(_compared, compiled([node, *node.args], self.symbols, self.backend), self.backend)
        if may_lack_value(node) and isinstance(node, sp.And | sp.Or):
            join, parts = np.minimum if isinstance(node, sp.And) else np.maximum, [*map(self._test, node.args)]
            return lambda *arguments: reduce(join, (part(*arguments) for part in parts))
        whole = compiled([node], self.symbols, self.backend)
        return lambda *arguments: whole(*arguments)[0]

    def _product(self, node: sp.Expr) -> str:
        below = [factor for factor in node.args if factor.is_Pow and factor.exp == -1]
        above = [factor for factor in node.args if factor not in below] or [sp.S.One]
        top = self._joined(" * ", above)
        return self._assigned(f"{top} / {self._joined(' * ', [f.base for f in below])}") if below else top

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent in (2, 3):
            return self._joined(" * ", [base] * int(exponent))
        if exponent.is_Integer:
            return self._assigned(f"{self.name(base)} ** {int(exponent)}")
        library = {"numpy": np, "mpmath": mpmath, "math": math}[self.backend]
        if exponent == sp.S.Half:
            return self._call(library.sqrt, base)
        return self._call(math.pow if library is math else library.power, base, exponent)

    def _condition(self, node: sp.Basic) -> str:
        if node.is_Relational:
            return self._joined(f" {_COMPARISONS[node.rel_op]} ", node.args)
        if isinstance(node, sp.And | sp.Or):
            return self._joined(" & " if isinstance(node, sp.And) else " | ", node.args)
        if isinstance(node, sp.Not):
            return self._call(np.logical_not if self.backend == "numpy" else operator.not_, *node.args)
        if isinstance(node, sp.ITE | sp.Implies | sp.Xor | sp.Equivalent):
            return self.name(node.to_nnf(simplify=False))
        raise _unsupported(node.func)


def _function(head: Any, backend: Backend) -> Callable[..., Any]:
    if head in (sp.erf, sp.erfc) and backend == "numpy":
        from scipy import special  # slow to import, and seldom needed

        return getattr(special, head.__name__)
    if head in TRANSCENDENTAL or head in (sp.floor, sp.atan2, expm1):
        name = head.__name__
        if backend == "numpy":
            return getattr(np, f"arc{name[1:]}" if name.startswith("a") else name)
        return getattr(mpmath if backend == "mpmath" else math, name)
    if head in (sp.Min, sp.Max):
        scalar, array = (min, np.minimum) if head is sp.Min else (max, np.maximum)
        return (lambda *values: reduce(array, values)) if backend == "numpy" else scalar
    simple: dict[Any, Callable[..., Any]] = {
        sp.Abs: abs,
        sp.sign: lambda value: 1.0 * (value > 0) - 1.0 * (value < 0),
        sp.Heaviside: lambda value, at_zero: 1.0 * (value > 0) + at_zero * (value == 0),
        sp.re: lambda value: value.real,
        sp.im: lambda value: value.imag,
    }
    if head not in simple:
        raise _unsupported(head)
    return simple[head]


def _unsupported(head: Any) -> InputError:
    return InputError(f"'{head.__name__}' cannot be computed numerically. Write it with elementary functions.")


def _compared(relation: Compiled, backend: Backend, *arguments: Any) -> Any:
    try:
        holds, left, right = relation(*arguments)
    except (ArithmeticError, ValueError, TypeError):  # mpmath gives complex numbers, which it will not compare
        return _OPEN
    if backend == "numpy":
        return np.where(np.isfinite(left) & np.isfinite(right), holds, _OPEN)
    return holds if abs(left - right) < math.inf else _OPEN


def _select(branches: list[tuple[Compiled, Test]], *arguments: Any) -> Any:
    result: Any = np.nan
    arguments = tuple(np.float64(a) if isinstance(a, int | float) else a for a in arguments)
    with np.errstate(all="ignore"):  # a branch may be undefined where it is not taken
        for value, test in reversed(branches):
            truth = test(*arguments)
            result = np.where(truth == _OPEN, np.nan, np.where(truth, value(*arguments)[0], result))
    return result[()]


def _first(branches: list[tuple[Compiled, Test]], *arguments: Any) -> Any:
    for value, test in branches:
        if truth := test(*arguments):
            return math.nan if truth == _OPEN else value(*arguments)[0]
    return math.nan


def rounded(number: sp.Expr) -> float | complex:
    """The nearest float, also where a surd cancels."""
    if number.is_Number:
        return float(number)
    value = complex(number.evalf(20))
    return value if value.imag else value.real


def precise(number: sp.Expr) -> Any:
    """At mpmath's present precision."""
    return +_precise(number, mpmath.mp.dps + 5)


@lru_cache(maxsize=4096)
def _precise(number: sp.Expr, digits: int) -> Any:
    with mpmath.workdps(digits):
        real, imaginary = map(mpmath.mpmathify, number.evalf(digits).as_real_imag())
        return mpmath.mpc(real, imaginary) if imaginary else mpmath.mpf(real)
