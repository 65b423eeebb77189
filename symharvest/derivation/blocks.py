"""A derivation as data: headings, steps, theorems, tables and figures.

A `str` is always plain text, which every renderer escapes. Mathematics is a SymPy object.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy as sp

Text: TypeAlias = tuple[Any, ...]  # plain strings and inline mathematics, read in a row
Basis: TypeAlias = Literal["algebra", "inspection", "solver", "theorem", "numerical"]


class Label(sp.Symbol):
    """A name that the package makes up, with its typesetting. `latex` is not escaped, so it holds no user's text.

    It is renamed where it would read like a name of the model. For a notation of several names, see Compound.
    """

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


class Compound(Label):
    """A notation such as tr J or f_α. In its two templates, #1, #2, ... are its parts: Labels, or any mathematics."""

    __slots__ = ("latex_template", "parts", "template")

    def __new__(cls, template: str, latex_template: str, *parts: sp.Basic) -> Compound:
        latex = _filled(latex_template, parts, lambda part: part.latex if isinstance(part, Label) else "{}")
        label: Any = Label.__new__(cls, _filled(template, parts, str), latex)
        label.template, label.latex_template, label.parts = template, latex_template, parts
        return label

    def with_parts(self, changes: Mapping[Any, sp.Basic]) -> Compound:
        return Compound(self.template, self.latex_template, *(changes.get(part, part) for part in self.parts))

    def __getnewargs_ex__(self) -> tuple[Any, dict[str, Any]]:
        return (self.template, self.latex_template, *self.parts), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), *self.parts)

    def _sympystr(self, printer: Any) -> str:
        return _filled(self.template, self.parts, printer._print)

    def _latex(self, printer: Any) -> str:
        return _filled(self.latex_template, self.parts, printer._print)


def _filled(template: str, parts: tuple[sp.Basic, ...], written: Callable[[sp.Basic], str]) -> str:
    return re.sub(r"#(\d)", lambda match: written(parts[int(match[1]) - 1]), template)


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


BREAK = Step(())  # an empty line, which ends a paragraph


@dataclass(frozen=True)
class Prose:
    """Steps that run together. A step that starts with "Case " or "Step " opens a new paragraph."""

    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Theorem:
    """A numbered statement and its argument. One that is not proved is a "Claim". `remark` stands between the two.

    `opening` names the argument, such as "Proof" or "Counterexample". `is_settled` ends it with a box.
    """

    kind: Literal["Theorem", "Claim"]
    title: Text
    statement: tuple[Step, ...]
    argument: tuple[Step, ...] = ()
    opening: str = "Proof"
    is_settled: bool = True
    remark: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Heading:
    """`opens` marks where a document's body starts, after its front page, or its appendix, which is set smaller."""

    text: Text
    level: int = 1
    opens: Literal["", "body", "appendix"] = ""


@dataclass(frozen=True)
class Table:
    """A `terse` one is set tightly. In a terminal each of its rows keeps to one line, and the last cell gives way."""

    headers: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    terse: bool = False


@dataclass(frozen=True)
class Figure:
    """One picture in two formats. `name` becomes the stem of its file."""

    name: str
    caption: Text
    png: bytes = field(repr=False)
    pdf: bytes = field(repr=False)


Block: TypeAlias = Step | Prose | Theorem | Heading | Table | Figure


def continues_sentence(block: Block | None) -> bool:
    """Whether it is a step that starts in lower case."""
    opening = block.sentence[0] if isinstance(block, Step) and block.sentence else None
    return isinstance(opening, str) and opening[:1].islower()


def opens_case(item: Step) -> bool:
    return bool(item.sentence) and isinstance(item.sentence[0], str) and item.sentence[0].startswith(("Case ", "Step "))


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


def joined(parts: Iterable[Any], joint: str) -> Text:
    """With the same words between any two."""
    return tuple(piece for part in parts for piece in (joint, *as_text(part)))[1:]


def step(template: str, *parts: Any, show: Iterable[Equation | sp.Basic] = (), basis: Basis = "algebra") -> Step:
    return Step(text(template, *parts), tuple(show), basis)


def stopped_early(work: str, why: str, advice: str = "") -> Step:
    """The note that some work, such as "The search", was cut short."""
    return Step(text("{} stopped early: {}.{}", work, why, advice and f" {advice}"), marks_gap=True)


def heading(template: str, *parts: Any, level: int = 1) -> Heading:
    return Heading(text(template, *parts), level)


def table(headers: Iterable[Any], rows: Iterable[Iterable[Any]], *, terse: bool = False) -> Table:
    return Table(tuple(map(as_text, headers)), tuple(tuple(map(as_text, row)) for row in rows), terse)


def equations(values: Any) -> list[Equation]:
    """One equation for each item of a mapping."""
    return [Equation(left, right) for left, right in values.items()]
