"""Any mathematics in LaTeX: conditions, tuples, matrices and cases, and large formulas by their structure."""

from typing import Any

import sympy as sp

from symharvest.derivation.plain import for_reading, term_count
from symharvest.derivation.typesetting.arithmetic import ArithmeticPrinter
from symharvest.derivation.typesetting.line_breaks import CLAUSE, RELATION, pieces, width
from symharvest.derivation.typesetting.names import Names, Omitted

MOST_TERMS = 120  # that one formula shows
MOST_INLINE_TERMS = 24  # of an expression within a sentence or a table
LARGEST_MATRIX = 16  # rows or columns
_RELATIONS = {"==": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}


def is_approximate(item: sp.Basic) -> bool:
    return isinstance(item, sp.Expr | sp.Tuple | sp.MatrixBase) and item.has(sp.Float, sp.CRootOf)


def _too_large(item: sp.Basic, allowance: int) -> set[sp.Basic]:
    """The sums to leave out so that about `allowance` terms remain. Short parts are served first."""
    if term_count(item) <= max(allowance, 8) or isinstance(item, sp.CRootOf):
        return set()
    if item.is_Add and (len(item.args) > 4 or allowance < 16):
        return {item}
    parts = sorted(item if isinstance(item, sp.MatrixBase) else item.args, key=term_count)
    found: set[sp.Basic] = set()
    for index, part in enumerate(parts):
        omitted = _too_large(part, allowance // (len(parts) - index))
        allowance -= max(1, term_count(part) - sum(map(term_count, omitted)))
        found |= omitted
    return found


class Printer(ArithmeticPrinter):
    def __init__(self, names: Names, room: float, inline: bool) -> None:
        super().__init__(names, room, inline)
        self._omitted: set[sp.Basic] = set()

    def formula(self, item: sp.Basic) -> str:
        self._omitted = set() if self.inline else _too_large(item, MOST_TERMS)
        return self._print(item)

    def is_abbreviated(self, expr: sp.Basic) -> bool:
        if not self.inline:
            return expr in self._omitted
        return bool(expr.is_Piecewise or (expr.args and not expr.is_Matrix and term_count(expr) > MOST_INLINE_TERMS))

    def _print(self, expr: Any, **settings: Any) -> str:
        if not (isinstance(expr, sp.Expr) and self.is_abbreviated(expr)):
            return str(super()._print(expr, **settings))
        if self.inline:
            return self._displayed_later(expr)
        expanded = all(term_count(term) == 1 for term in expr.args) and expr.is_polynomial()
        return self._omit(expr, f"{'a polynomial' if expanded else 'an expression'} of {term_count(expr)} terms")

    def _displayed_later(self, item: sp.Basic) -> str:
        return self.names.abbreviate(Printer(self.names, self.room, inline=False).formula(item))

    def _omit(self, item: sp.Basic, description: str) -> str:
        symbols = tuple(map(self._print, sorted(item.free_symbols, key=lambda symbol: symbol.name)))
        return self.names.abbreviate(Omitted(description, symbols), identity=item)

    # Conditions

    def _print_Relational(self, expr: sp.Rel) -> str:
        sides, sign = expr.args, _RELATIONS[expr.rel_op]
        if sign == "=":
            sides = tuple(map(for_reading, sides))
            sign = r"\approx" if any(map(is_approximate, sides)) else sign
        return f"{self._print(sides[0])}{RELATION} {sign} {self._print(sides[1])}"

    def _operand(self, condition: sp.Basic) -> str:
        written = self._print(condition)
        return self.bracket(written) if _has_outer_word(written) else written

    def _joined(self, expr: sp.Basic, word: str) -> str:
        return rf"{CLAUSE} \;\text{{ {word} }}\; ".join(map(self._operand, expr.args))

    def _print_And(self, expr: sp.Basic) -> str:
        return self._joined(expr, "and")

    def _print_Or(self, expr: sp.Basic) -> str:
        return self._joined(expr, "or")

    def _print_Implies(self, expr: sp.Basic) -> str:
        return self._joined(expr, "implies")

    def _print_Equivalent(self, expr: sp.Basic) -> str:
        return self._joined(expr, "iff")

    def _print_Xor(self, expr: sp.Basic) -> str:
        return self._print(expr.to_nnf(simplify=False))

    _print_ITE = _print_Xor

    def _print_Not(self, expr: sp.Basic) -> str:
        written = self._print(expr.args[0])
        if hasattr(expr.args[0], "negated_latex"):
            return expr.args[0].negated_latex(written)
        return r"\text{not }" + (self.bracket(written) if RELATION in written or CLAUSE in written else written)

    def _print_BooleanTrue(self, expr: Any) -> str:
        return r"\text{true}" if expr else r"\text{false}"

    _print_BooleanFalse = _print_bool = _print_BooleanTrue

    # Arrays

    def _print_Tuple(self, expr: Any) -> str:
        return self.listing(list(expr))

    _print_tuple = _print_Tuple

    def _print_MatrixBase(self, expr: sp.MatrixBase) -> str:
        if max(expr.shape) > LARGEST_MATRIX:
            return self._omit(expr.as_immutable(), f"a matrix of {expr.rows} rows and {expr.cols} columns")
        if self.inline and min(expr.shape) == 1:
            return self.listing(list(expr)) + (r"^{\mathsf{T}}" if expr.rows > 1 else "")
        if self.inline:
            return self._displayed_later(expr)
        cells = self._fit_cells([[self._print(entry) for entry in row] for row in expr.tolist()])
        if expr.cols > 10:  # the limit of pmatrix
            return rf"\left(\begin{{array}}{{{'c' * expr.cols}}} {_array(cells)} \end{{array}}\right)"
        return rf"\begin{{pmatrix}} {_array(cells)} \end{{pmatrix}}"

    def _fit_cells(self, cells: list[list[str]]) -> list[list[str]]:
        """With names for the widest cells, until the array is within the room."""
        sizes = [[width(cell) for cell in row] for row in cells]
        for limit in sorted({2.5, *(size for row in sizes for size in row if size > 2.5)}, reverse=True):
            columns = (max(size if size <= limit else 2.0 for size in column) for column in zip(*sizes, strict=True))
            if sum(column + 1 for column in columns) <= self.room + 1:
                break
        return [[self.fit(cell, limit) for cell in row] for row in cells]

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        values = [self._print(case.expr) for case in expr.args]
        conditions = [r"\text{otherwise}" if case.cond == sp.true else self._case(case.cond) for case in expr.args]
        room = max(4.0, self.room - 2 - max(map(width, conditions)))
        cells = [[self.fit(value, room), condition] for value, condition in zip(values, conditions, strict=True)]
        return rf"\begin{{cases}} {_array(cells)} \end{{cases}}"

    def _case(self, condition: sp.Basic) -> str:
        written = self._print(condition)
        if width(written) > self.room - 8:
            return rf"\text{{if }} {self.names.abbreviate(written)} \text{{ holds}}"
        return rf"\text{{if }} {written}"


def _has_outer_word(formula: str) -> bool:
    """Whether "and", "or" or the like stands outside all brackets."""
    return any(piece.mark == CLAUSE and piece.depth == 0 for piece in pieces(formula)[1:])


def _array(cells: list[list[str]]) -> str:
    rows = [" & ".join(row).replace(r"\frac", r"\dfrac") for row in cells]
    return (r" \\[2ex] " if any(r"\dfrac" in row for row in rows) else r" \\ ").join(rows)
