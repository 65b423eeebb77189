"""A derivation as data: headings, steps, tables and figures.

A `str` is always plain text, which every renderer escapes. Mathematics is a SymPy object.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy as sp

Text: TypeAlias = tuple[Any, ...]  # plain strings and inline mathematics, read in a row
Basis: TypeAlias = Literal["algebra", "inspection", "solver", "theorem", "numerical"]


class Label(sp.Symbol):
    """A name with its own typesetting, such as tr J. Only the package's own code makes one: `latex` is not escaped."""

    __slots__ = ("latex",)

    def __new__(cls, name: str, latex: str) -> Label:
        label = sp.Symbol.__xnew__(cls, name)
        label.latex = latex
        return label

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.name, self.latex), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.latex)

    def _latex(self, _printer: Any) -> str:
        return self.latex


class Rate(sp.Expr):
    """The time derivative of a variable, for display."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])}'"

    def _latex(self, printer: Any) -> str:
        return f"{{{printer._print(self.args[0])}}}'"


@dataclass(frozen=True)
class Equation:
    left: sp.Basic
    right: sp.Basic  # an expression, a Tuple or an immutable matrix


@dataclass(frozen=True)
class Identity(Equation):
    """An equation of a proof, with what it takes to check it again. `relation`, such as "<", compares it with zero.

    The sides are equal once the `meanings` are put in one after another, up to a multiple of `zero` if that is given.
    """

    relation: str = ""
    meanings: tuple[tuple[sp.Expr, sp.Expr], ...] = field(default=(), repr=False)
    zero: sp.Expr | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Code:
    """A part of a Text that is shown verbatim, such as a shell command or a claim's id."""

    text: str


@dataclass(frozen=True)
class Step:
    """A sentence and what it displays: equations, conditions or expressions. `basis` says what settles it.

    `marks_gap` is set on a note that a search was cut short, and that nothing made up for it.
    """

    sentence: Text
    displays: tuple[Equation | sp.Basic, ...] = ()
    basis: Basis = "algebra"
    marks_gap: bool = False


@dataclass(frozen=True)
class Heading:
    text: Text
    level: int = 1


@dataclass(frozen=True)
class Table:
    headers: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]


@dataclass(frozen=True)
class Figure:
    """One picture in two formats. `name` becomes the stem of its file."""

    name: str
    caption: Text
    png: bytes = field(repr=False)
    pdf: bytes = field(repr=False)


Block: TypeAlias = Step | Heading | Table | Figure


def text(template: str, *parts: Any) -> Text:
    """Fill each {} of a template, which is the package's own wording, with text or mathematics."""
    pieces: list[Any] = []
    for literal, part in zip(template.split("{}"), (*parts, ""), strict=True):
        pieces += [literal, *as_text(part)]
    return tuple(piece for piece in pieces if not (isinstance(piece, str) and not piece))


def as_text(part: Any) -> Text:
    if isinstance(part, tuple):
        return part
    return (part,) if isinstance(part, str | sp.Basic | Equation | Code) else (str(part),)


def listed(parts: Iterable[Any], last: str = " and ") -> Text:
    """Such as "a, b and c"."""
    items = [as_text(part) for part in parts]
    joints = [*[", "] * (len(items) - 2), last, ""][-len(items) :] if items else []
    return tuple(piece for item, joint in zip(items, joints, strict=True) for piece in (*item, joint) if piece != "")


def step(template: str, *parts: Any, show: Iterable[Equation | sp.Basic] = (), basis: Basis = "algebra") -> Step:
    return Step(text(template, *parts), tuple(show), basis)


def stopped_early(work: str, why: str, advice: str = "") -> Step:
    """The note that some work, such as "The search", was cut short."""
    return Step(text("{} stopped early: {}.{}", work, why, advice and f" {advice}"), marks_gap=True)


def heading(template: str, *parts: Any, level: int = 1) -> Heading:
    return Heading(text(template, *parts), level)


def table(headers: Iterable[Any], rows: Iterable[Iterable[Any]]) -> Table:
    return Table(tuple(map(as_text, headers)), tuple(tuple(map(as_text, row)) for row in rows))


def equations(values: Any) -> list[Equation]:
    """One equation for each item of a mapping."""
    return [Equation(left, right) for left, right in values.items()]
