"""Limits on the size of input, far above real use, and arithmetic that checks them before it computes."""

from collections.abc import Callable, Mapping

import sympy as sp

from symharvest.errors import InputError

LONGEST_EXPRESSION = 50_000  # characters
DEEPEST_NESTING = 60
LARGEST_EXPONENT = 200
MOST_DIGITS = 1000
MOST_NODES = 100_000  # of an expression, once its definitions are written out
MOST_PIECES = 64

_UNDEFINED = (sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I)


def _bits(number: sp.Rational) -> int:
    return max(abs(int(number.p)), int(number.q)).bit_length()


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_number:
        size = abs(exponent)
        inner = max((abs(f.exp) for f in sp.Mul.make_args(base) if f.is_Pow and f.exp.is_number), default=1)
        if not (size * inner).evalf(5) <= LARGEST_EXPONENT:
            raise InputError(f"an exponent is larger than the limit of {LARGEST_EXPONENT}. Rescale the model.")
        if max(map(_bits, base.atoms(sp.Rational)), default=0) * size > MOST_DIGITS * 3.33:
            raise InputError(f"a number has more than the limit of {MOST_DIGITS} digits. Rescale the model.")
        if exponent.is_Rational and exponent.q > 1000 and base.is_number:  # SymPy would raise the base to q - 1
            return real_valued(sp.Pow(base, exponent, evaluate=False))
    return real_valued(base**exponent)


def apply(function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
    if (
        function in (sp.exp, sp.sinh, sp.cosh)
        and arguments[0].is_number
        and abs(arguments[0]).evalf(5) > MOST_DIGITS * 2.3
    ):
        raise InputError(f"a number has more than the limit of {MOST_DIGITS} digits. Rescale the model.")
    if function is sp.exp:  # SymPy turns exp(n*log(u)) into u^n at once
        for term in sp.Add.make_args(arguments[0]):
            multiple, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log):
                power(rest.args[0], multiple)
    return real_valued(function(*arguments))


def real_valued(value: sp.Expr) -> sp.Expr:
    if value.has(*_UNDEFINED) or (value.is_number and value.is_extended_real is False):
        raise InputError(
            "a value is undefined: there is a division by zero, or a root or logarithm of a negative number. Correct it."
        )
    return value


def checked_size(expression: sp.Basic) -> sp.Basic:
    """Shared subexpressions are measured once, so a short file cannot hide an enormous formula."""
    seen: dict[sp.Basic, tuple[int, int]] = {}

    def measure(node: sp.Basic) -> tuple[int, int]:
        if node not in seen:
            parts = [measure(part) for part in node.args]
            seen[node] = 1 + sum(size for size, _ in parts), 1 + max((depth for _, depth in parts), default=0)
            if node.is_Rational and _bits(node) > MOST_DIGITS * 3.33:
                raise InputError(f"a number has more than the limit of {MOST_DIGITS} digits. Rescale the model.")
        return seen[node]

    size, depth = measure(expression)
    if size > MOST_NODES or depth > 2 * DEEPEST_NESTING:
        raise InputError(
            f"written out, the expression passes the limit of {MOST_NODES} operations or {2 * DEEPEST_NESTING} levels. "
            "Simplify its definitions."
        )
    return expression


def substitute(expression: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Like `xreplace`, within the limits. A relation is decided only when both sides become numbers."""
    seen = dict(values)

    def rebuild(node: sp.Basic) -> sp.Basic:
        if node not in seen:
            parts = [rebuild(part) for part in node.args]
            if all(new is old for new, old in zip(parts, node.args, strict=True)):
                seen[node] = node
            elif node.is_Pow:
                seen[node] = power(*parts)
            elif node.is_Relational:
                seen[node] = node.func(*parts, evaluate=all(part.is_number for part in parts))
            else:
                seen[node] = apply(node.func, *parts) if isinstance(node, sp.Function) else node.func(*parts)
        return seen[node]

    return checked_size(rebuild(expression))
