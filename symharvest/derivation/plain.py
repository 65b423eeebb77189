"""Mathematics in the model language, and derivations as plain text."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any

import sympy as sp
from sympy.printing.precedence import precedence
from sympy.printing.str import StrPrinter

from symharvest.derivation.blocks import (
    BREAK,
    Block,
    Code,
    Equation,
    Figure,
    Heading,
    Identity,
    Prose,
    Step,
    Table,
    Text,
    Theorem,
    opens_case,
    text,
)
from symharvest.derivation.collisions import kept_apart

LONGEST_FORMULA = 600  # characters; in a longer one, the largest sums are shown by their size
LONGEST_EXACT_NUMBER = 28
UNABRIDGED = ContextVar("unabridged", default=False)  # whether to print every formula, however long


class _ModelLanguage(StrPrinter):
    def doprint(self, expr: Any) -> str:
        self._pi_is_taken = isinstance(expr, sp.Basic) and expr.has(sp.Symbol("pi"))
        return str(super().doprint(expr))

    def _print_Pi(self, _: sp.Expr) -> str:
        return "acos(-1)" if self._pi_is_taken else "pi"

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp in (sp.S.Half, -sp.S.Half, -1):
            return super()._print_Pow(expr, rational)
        level = precedence(expr)
        return f"{self.parenthesize(expr.base, level, strict=False)}^{self.parenthesize(expr.exp, level, strict=False)}"

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """A sum starts with a positive term, if it has one."""
        terms = super()._as_ordered_terms(expr, order)
        first = next((i for i, term in enumerate(terms) if not term.as_coeff_Mul()[0].is_negative), 0)
        return [terms[first], *terms[:first], *terms[first + 1 :]]

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Dummy(self, expr: sp.Dummy) -> str:
        return str(expr.name)

    def _print_Abs(self, expr: sp.Abs) -> str:
        return f"abs({self._print(expr.args[0])})"

    def _print_Min(self, expr: sp.Expr) -> str:
        return f"{expr.func.__name__.lower()}({self.stringify(sorted(expr.args, key=sp.default_sort_key), ', ')})"

    _print_Max = _print_Min

    def _print_Piecewise(self, expr: sp.Expr) -> str:
        *cases, (last, _) = [(pair.expr, pair.cond) for pair in expr.args]
        result = self._print(last)
        for value, condition in reversed(cases):
            result = f"if({self._print(condition)}, {self._print(value)}, {result})"
        return result

    def _print_Heaviside(self, expr: sp.Expr) -> str:
        return self._print(expr.rewrite(sp.Piecewise))

    _print_sign = _print_Heaviside

    def _print_Relational(self, expr: sp.Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _operand(self, expr: sp.Basic) -> str:
        return (
            f"({self._print(expr)})"
            if isinstance(expr, sp.And | sp.Or) or hasattr(expr, "keyword")
            else self._print(expr)
        )

    def _print_And(self, expr: sp.And) -> str:
        return " and ".join(map(self._operand, expr.args))

    def _print_Or(self, expr: sp.Or) -> str:
        return " or ".join(map(self._operand, expr.args))

    def _print_Arrow(self, expr: Any) -> str:
        return f" {expr.keyword} ".join(
            f"({self._print(p)})" if hasattr(p, "keyword") else self._print(p) for p in expr.args
        )

    def _print_Not(self, expr: sp.Not) -> str:
        return f"not {self._operand(expr.args[0])}"

    def _print_Implies(self, expr: sp.Basic) -> str:
        return self._print(expr.to_nnf(simplify=False))

    _print_Equivalent = _print_Xor = _print_ITE = _print_Implies

    def _print_BooleanTrue(self, _: sp.Basic) -> str:
        return "true"

    def _print_BooleanFalse(self, _: sp.Basic) -> str:
        return "false"

    def _print_Tuple(self, expr: sp.Tuple) -> str:
        return f"({', '.join(map(self._print, expr))})"

    def _print_MatrixBase(self, expr: sp.MatrixBase) -> str:
        return "[" + "; ".join(", ".join(map(self._print, row)) for row in expr.tolist()) + "]"

    def _print_Float(self, expr: sp.Float) -> str:
        digits = shown_digits(expr)
        return f"{float(expr):.{digits}g}" if 1e-300 < abs(expr) < 1e300 or not expr else str(sp.Float(expr, digits))


def shown_digits(number: sp.Float) -> int:
    """Those that its precision supports, up to ten."""
    return min(10, max(1, int(number._prec * 0.3)))


def model_language(expression: sp.Basic) -> str:
    """Text that the model grammar reads back as the same expression."""
    return str(_ModelLanguage().doprint(expression))


def for_reading(item: sp.Basic) -> sp.Basic:
    """With a decimal in place of each number whose exact form would not help a reader."""
    if isinstance(item, sp.Tuple):
        return sp.Tuple(*map(for_reading, item))
    if isinstance(item, sp.MatrixBase):
        shown = item.applyfunc(for_reading)
        is_rounded = shown != item and all(entry.is_number for entry in item)
        return item.applyfunc(lambda entry: entry if entry.is_Integer else entry.evalf(20)) if is_rounded else shown
    is_number = isinstance(item, sp.Expr) and item.is_number and item.is_finite is not False
    if is_number and (
        item.has(sp.CRootOf, sp.Float) or (len(model_language(item)) > LONGEST_EXACT_NUMBER and not UNABRIDGED.get())
    ):
        return item.evalf(20)
    return item


def term_count(expression: sp.Basic) -> int:
    """The number of terms in all the sums of an expression."""
    return _terms(expression) or 1


@lru_cache(maxsize=20_000)
def _terms(expression: sp.Basic) -> int:
    return len(expression.args) * expression.is_Add + sum(map(_terms, expression.args))


def mathematics(item: Equation | sp.Basic) -> str:
    if isinstance(item, Equation):
        right = for_reading(item.right)
        sign = f" {item.relation.replace('==', '=')} 0" if isinstance(item, Identity) and item.relation else ""
        return f"{mathematics(item.left)} {'≈' if right.has(sp.Float) else '='} {mathematics(right)}{sign}"
    shown = for_reading(item)
    if UNABRIDGED.get():
        return _as_mathematics(model_language(shown))
    while term_count(shown) > LONGEST_FORMULA // 4 or len(written := model_language(shown)) > LONGEST_FORMULA:
        sums = [node for node in sp.preorder_traversal(shown) if node.is_Add]
        if not sums:
            return f"[a formula of {term_count(item)} terms]"
        longest = max(sums, key=term_count)
        with sp.evaluate(False):
            shown = shown.xreplace({longest: sp.Dummy(f"[{term_count(longest)} terms]")})
    return _as_mathematics(written)


def _as_mathematics(written: str) -> str:
    return written.replace(" == ", " = ").replace("_**", "_* * ")


def sentence(parts: Text) -> str:
    unwrapped = (part.text if isinstance(part, Code) else part for part in parts)
    return "".join(part if isinstance(part, str) else mathematics(part) for part in unwrapped)


def render(blocks: Iterable[Block]) -> str:
    lines: list[str] = []
    for block in simplified(blocks):
        if isinstance(block, Heading):
            lines += ["", sentence(block.text)]
        elif isinstance(block, Table):
            lines += _table(block)
        else:
            lines += step_lines(block)
    return "\n".join(lines).strip("\n")


def step_lines(item: Step) -> list[str]:
    return [sentence(item.sentence), *(f"    {mathematics(shown)}" for shown in item.displays)]


def simplified(blocks: Iterable[Block]) -> list[Step | Heading | Table]:
    """As plain text has them: theorems are numbered, and each step is one line with its displays below it."""
    found: list[Step | Heading | Table] = []
    numbers = count(1)
    for block in kept_apart(blocks):
        if isinstance(block, Theorem):
            is_first = not found or isinstance(found[-1], Heading)
            found += [BREAK] * (not is_first) + _theorem(block, next(numbers))
        elif isinstance(block, Prose):
            found += _run_together(block.steps)
        elif isinstance(block, Figure):
            found.append(Step(text("Figure: {}", block.caption)))
        else:
            found.append(block)
    return found


def _theorem(theorem: Theorem, number: int) -> list[Step]:
    head = Step(text("{} {}{}.", theorem.kind, number, theorem.title and text(" ({})", theorem.title)))
    found = [*_run_together([head, *theorem.statement]), *_run_together(theorem.remark)]
    if theorem.argument:
        first, *rest = theorem.argument
        opened = replace(first, sentence=text("{}. {}", theorem.opening, first.sentence))
        found += _run_together([opened, *rest, *[Step(("∎",))] * theorem.is_settled])
    return found


def _run_together(steps: Sequence[Step]) -> list[Step]:
    joined: list[Step] = []
    for item in steps:
        if joined and not joined[-1].displays and not opens_case(item):
            joined[-1] = replace(item, sentence=text("{} {}", joined[-1].sentence, item.sentence))
        else:
            joined.append(item)
    return joined


def _table(table: Table) -> list[str]:
    rows: list[Any] = [[sentence(cell) for cell in row] for row in (table.headers, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
