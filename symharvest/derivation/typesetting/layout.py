"""Blocks laid out for a page: formulas as LaTeX in lines that fit, followed by the names that they use.

Every typeset format starts from here, so that they agree on names and line breaks.
"""

import base64
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeAlias

import sympy as sp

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
    continues_sentence,
    listed,
    opens_case,
)
from symharvest.derivation.collisions import formulas_in, kept_apart
from symharvest.derivation.plain import for_reading, term_count
from symharvest.derivation.typesetting import line_breaks
from symharvest.derivation.typesetting.names import Names, Omitted
from symharvest.derivation.typesetting.printer import Printer, is_approximate

NARROW = 32.0  # em: the line of LaTeX's article class, at any of its sizes
WIDE = 42.0  # em: a column on a screen
PAGE = 45.0  # em: 10 pt type between margins of an inch
_SIGNS = {"<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "==": "="}
_WIDEST_LEFT_SIDE = 6.0  # em, of equations that are aligned at their signs


@dataclass(frozen=True)
class Inline:
    formula: str


Line: TypeAlias = tuple[str | Code | Inline, ...]


@dataclass(frozen=True)
class Display:
    rows: tuple[tuple[str, str], ...]  # what stands left and right of the point of alignment
    subject: str  # in plain words, for a reader who sees the display folded


@dataclass(frozen=True)
class Paragraph:
    content: tuple[Line | Display, ...]


@dataclass(frozen=True)
class Title:
    line: Line
    level: int
    opens: str = ""


@dataclass(frozen=True)
class Numbered:
    """A theorem. LaTeX counts for itself, and comes to the same `number` in a document of its own."""

    theorem: Theorem
    number: int
    title: Line
    statement: tuple[Paragraph, ...]
    remark: tuple[Paragraph, ...]
    argument: tuple[Paragraph, ...]


@dataclass(frozen=True)
class Grid:
    headers: tuple[Line, ...]
    rows: tuple[tuple[Line, ...], ...]
    terse: bool = False


@dataclass(frozen=True)
class Picture:
    figure: Figure
    stem: str
    caption: Line

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.figure.png).decode()}"


Element: TypeAlias = Paragraph | Title | Numbered | Grid | Picture


def lay_out(blocks: Iterable[Block], room: float) -> list[Element]:
    """For lines of `room` em."""
    blocks = kept_apart(block for block in blocks if block != BREAK)
    page = _Page(Names(symbol for formula in formulas_in(tuple(blocks)) for symbol in formula.atoms(sp.Symbol)), room)
    stems, numbers = iter(figure_stems(blocks)), count(1)
    elements: list[Element] = []
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if isinstance(block, Step):
            elements.append(page.step(block, "," if continues_sentence(following) else "."))
            continue
        if isinstance(block, Prose):
            elements += page.prose(block.steps)
        elif isinstance(block, Theorem):
            parts = map(page.prose, (block.statement, block.remark, block.argument))
            elements.append(Numbered(block, next(numbers), page.line(block.title), *parts))
        elif isinstance(block, Heading):
            page.names.start_section()
            elements.append(Title(page.line(block.text), min(3, max(1, block.level)), block.opens))
        elif isinstance(block, Table):
            elements += [page.grid(block)] if block.headers else []
        else:
            elements.append(Picture(block, next(stems), page.line(block.caption)))
        if notes := page.definitions("Here", "."):
            elements.append(Paragraph(notes))
    return elements


def framed(
    paragraphs: Iterable[Paragraph], written: Callable[[Line], str], opening: str = "", closing: str = ""
) -> list[str | Display]:
    """The lines as `written` gives them, and the displays. Some markup opens the first line and closes the last."""
    parts = [p if isinstance(p, Display) else written(p) for paragraph in paragraphs for p in paragraph.content]
    if opening:
        parts[:1] = [f"{opening} {parts[0]}"] if parts and isinstance(parts[0], str) else [opening, *parts[:1]]
    if closing:
        parts[-1:] = [f"{parts[-1]} {closing}"] if parts and isinstance(parts[-1], str) else [*parts[-1:], closing]
    return parts


def figure_stems(blocks: Iterable[Block]) -> list[str]:
    """A safe and distinct file name for each figure."""
    stems: list[str] = []
    for figure in (block for block in blocks if isinstance(block, Figure)):
        stem = wanted = re.sub("[^a-z0-9]+", "-", figure.name.lower())[:60].strip("-") or "figure"
        copies = count(2)
        while stem in stems:
            stem = f"{wanted}-{next(copies)}"
        stems.append(stem)
    return stems


def _readable(item: Any) -> sp.Basic:
    return for_reading(item.as_immutable() if isinstance(item, sp.MatrixBase) else sp.sympify(item, strict=True))


class _Page:
    def __init__(self, names: Names, room: float) -> None:
        self.names, self.room = names, room
        unbroken = room - _WIDEST_LEFT_SIDE - 3.5  # leaves space for a relation, a sign and a comma
        self._inline, self._display = (Printer(names, unbroken, inline) for inline in (True, False))

    def line(self, text: Text) -> Line:
        parts: list[Any] = []
        for part in text:
            if not isinstance(part, Equation | sp.Basic | sp.MatrixBase | Code):
                parts.append((parts.pop() if parts and isinstance(parts[-1], str) else "") + str(part))
            elif isinstance(part, Code):
                parts.append(part)
            else:
                written = line_breaks.RELATION.join(filter(None, self._sides(part, self._inline)))
                if written.startswith(r"\approx") and parts and isinstance(parts[-1], str):
                    parts[-1] = parts[-1].removesuffix("= ")
                before = parts.pop().formula + r"\, " if parts and isinstance(parts[-1], Inline) else ""
                parts.append(Inline(before + written))
        return tuple(parts)

    @staticmethod
    def _sides(item: Equation | sp.Basic, printer: Printer) -> tuple[str, str]:
        """The left side, if there is one, and the rest with its sign."""
        if not isinstance(item, Equation):
            shown = _readable(item)
            rounded = is_approximate(shown) and not item.has(sp.Float)
            return "", r"\approx " * rounded + printer.formula(shown)
        right = _readable(item.right)
        sign = r"\approx" if is_approximate(right) else "="
        compared = f" {_SIGNS[item.relation]} 0" if isinstance(item, Identity) and item.relation else ""
        return printer.formula(_readable(item.left)), f" {sign} {printer.formula(right)}{compared}"

    def grid(self, table: Table) -> Grid:
        size = max(map(len, (table.headers, *table.rows)))
        headers, *rows = (
            tuple(map(self.line, (*row, *[()] * (size - len(row))))) for row in (table.headers, *table.rows)
        )
        return Grid(headers, tuple(rows), table.terse)

    def prose(self, steps: Sequence[Step]) -> tuple[Paragraph, ...]:
        paragraphs: list[list[Line | Display]] = []
        for item, following in zip(steps, [*steps[1:], None], strict=False):
            if not paragraphs or opens_case(item):
                paragraphs.append([])
            content = paragraphs[-1]
            for part in self.step(item, "," if continues_sentence(following) else ".").content:
                if content and isinstance(part, tuple) and isinstance(content[-1], tuple):
                    content[-1] = (*content[-1], " ", *part)
                else:
                    content.append(part)
        return tuple(Paragraph(tuple(content)) for content in paragraphs)

    def step(self, step: Step, stop: str) -> Paragraph:
        """With the stop ",", the sentence goes on in the next step."""
        sentence = self.line(step.sentence)
        if not step.displays:
            return Paragraph((sentence, *(self.definitions("Here", ".") if stop == "." else ())))
        sides = [self._sides(item, self._display) for item in step.displays]
        notes = self.definitions("where", stop)
        terms = sum(term_count(_readable(item.right if isinstance(item, Equation) else item)) for item in step.displays)
        subject = f"{'A formula' if len(sides) == 1 else f'{len(sides)} formulas'} of {terms} terms"
        display = Display(self._rows(sides, "," if notes else stop), subject)
        return Paragraph((sentence, display, *notes) if sentence else (display, *notes))

    def definitions(self, opening: str, stop: str) -> tuple[Line | Display, ...]:
        """What the names that were just introduced stand for."""
        meanings = self.names.definitions()
        shown = [(name, _defined_as(meaning)) for name, meaning in meanings.items() if isinstance(meaning, str)]
        omitted = [_described(name, meaning) for name, meaning in meanings.items() if isinstance(meaning, Omitted)]
        content: list[Line | Display] = []
        if shown:
            subject = "The abbreviation" if len(shown) == 1 else f"The {len(shown)} abbreviations"
            content += [(opening,), Display(self._rows(shown, "," if omitted else stop), subject)]
        if omitted:
            clauses = [part for clause in omitted for part in ("; ", *clause)][1:]
            content.append((f"{'and' if shown else opening} ", *clauses, stop))
        return tuple(content)

    def _rows(self, sides: Sequence[tuple[str, str]], stop: str) -> tuple[tuple[str, str], ...]:
        whole = [line_breaks.RELATION.join(filter(None, pair)) for pair in sides]
        in_a_row = r", \qquad ".join(whole) + stop
        if line_breaks.width(in_a_row) <= self.room * (1 if len(sides) == 1 else 0.8):
            return (("", in_a_row),)
        if len(packed := _packed(whole, 0.85 * self.room)) <= 0.7 * len(sides) and len(sides) > 2:
            return tuple(("", row + (stop if n == len(packed) else ",")) for n, row in enumerate(packed, 1))
        margin = max(line_breaks.width(left) for left, _ in sides)
        if margin > _WIDEST_LEFT_SIDE or not all(left for left, _ in sides):
            sides, margin = [("", written) for written in whole], 0.0
        rows: list[tuple[str, str]] = []
        for index, (left, right) in enumerate(sides, 1):
            first, *rest = line_breaks.lines(right + (stop if index == len(sides) else ","), self.room - margin)
            rows += [(left, first), *(("", line) for line in rest)]
        return tuple(rows)


def _packed(formulas: list[str], room: float) -> list[str]:
    """Several to a row. If one is too long for a row, each has its own."""
    if max(map(line_breaks.width, formulas)) > room:
        return formulas
    rows = formulas[:1]
    for formula in formulas[1:]:
        joined = rf"{rows[-1]}, \qquad {formula}"
        rows[-1:] = [joined] if line_breaks.width(joined) <= room else [rows[-1], formula]
    return rows


def _defined_as(meaning: str) -> str:
    is_condition = any(piece.mark == line_breaks.RELATION for piece in line_breaks.pieces(meaning))
    return (r" \iff " if is_condition else " = ") + meaning


def _described(name: str, omitted: Omitted) -> Line:
    symbols = listed((Inline(symbol),) for symbol in omitted.symbols)
    return Inline(name), f" is {omitted.description}{' in ' if symbols else ''}", *symbols
