"""Results, progress and messages in a terminal. Text is never read as markup, and control codes are removed."""

import os
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from symharvest.derivation import plain
from symharvest.derivation.blocks import Block, Code, Heading, Table
from symharvest.runtime import progress

_COLOURS = {
    "proved": "green",
    "refuted": "red",
    "vacuous": "magenta",
    "supported": "cyan",
    "undecided": "yellow",
    "uncheckable": "dim",
    "stands": "green",
    "stands with a correction": "yellow",
    "corrected": "yellow",
    "falls": "red",
    "open": "cyan",
}
_SHORT_FORMS = {"stands with a correction": "corrected"}  # for a terse table that lacks room
_LEAST_LAST_COLUMN, _AMPLE_LAST_COLUMN = 36, 70
WIDTH_WHEN_PIPED = 160


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with status 1


def show(blocks: Iterable[Block]) -> None:
    console = _Console(highlight=False, markup=False, emoji=False)
    is_piped = not console.is_terminal and "COLUMNS" not in os.environ
    if is_piped:
        console.width = WIDTH_WHEN_PIPED
    is_abridged = False
    for number, block in enumerate(plain.simplified(blocks)):
        if isinstance(block, Table) and block.terse:
            for row in _terse(block, None if is_piped or plain.UNABRIDGED.get() else console.width):
                console.print(row, soft_wrap=True)
        elif isinstance(block, Table):
            for line in console.render_lines(_table(block), pad=False):
                row = Text.assemble(*((segment.text, segment.style or "") for segment in line))
                row.rstrip()
                console.print(row, soft_wrap=True)
        elif isinstance(block, Heading):
            console.print(Text("\n" * bool(number) + harmless(plain.sentence(block.text)), style="bold"))
        else:
            lines = list(map(harmless, plain.step_lines(block)))
            is_abridged |= any(re.search(r"\d terms\]", line) for line in lines)
            has_command = any(isinstance(part, Code) and part.text.startswith("symharvest ") for part in block.sentence)
            if not is_piped and not has_command:  # a pipe gets whole formulas, and a command can be copied whole
                lines = [row for line in lines for row in _wrapped(line, console.width)]
            console.print("\n".join(lines), soft_wrap=True)
    if is_abridged:
        console.print("--full prints what is abbreviated.", style="dim")


def _wrapped(line: str, width: int) -> list[str]:
    """A formula breaks before a sign, or else after a factor, and goes on indented."""
    indent = " " * 8 * line.startswith(" ")
    rows, row = [], ""
    for piece in re.split(r"(?<![-+=<>≈])(?<=\S)(?= )|(?<=\)[*/])", line):
        if row.strip() and cell_len(row + piece) > width:
            rows.append(row)
            row, piece = indent, piece.lstrip()
        row += piece
    return [*rows, row]


def _colour(cell: str) -> str:
    return _COLOURS.get(cell.removesuffix("†"), "")


def _terse(table: Table, width: int | None) -> Iterator[Text]:
    """One line for each row, cut at a word where the terminal ends. In a narrow one, the last cell goes below."""
    rows = [[" ".join(harmless(plain.sentence(cell)).split()) for cell in row] for row in (table.headers, *table.rows)]

    def sizes() -> list[int]:
        return [max(map(cell_len, column)) + 2 for column in zip(*rows, strict=True)][:-1]

    if width is not None and width - sum(sizes()) < _AMPLE_LAST_COLUMN:
        for row in rows:
            for index, cell in enumerate(row[:-1]):
                word = cell.removesuffix("†")
                row[index] = _SHORT_FORMS.get(word, word) + cell[len(word) :]
    widths = sizes()
    is_narrow = width is not None and width - sum(widths) < _LEAST_LAST_COLUMN
    for number, (*cells, last) in enumerate(rows):
        padded = ((set_cell_size(cell, size), _colour(cell)) for cell, size in zip(cells, widths, strict=True))
        line = Text.assemble(*padded, style="" if number else "bold")
        if is_narrow:
            line.rstrip()
            yield line
            line = Text("    ", style="dim")
        if width is not None and len(last) > (room := max(2, width - line.cell_len)):
            last = (last[:room].rpartition(" ")[0] or last[: room - 1]).rstrip(",:;") + "…"
        if number or not is_narrow:
            yield line + last


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[harmless(plain.sentence(cell)) for cell in row] for row in table.rows]
    for index, header in enumerate(table.headers):
        is_short = all(" " not in row[index] and len(row[index]) <= 44 for row in rows)
        shown.add_column(Text(harmless(plain.sentence(header))), overflow="fold", no_wrap=is_short)
    for row in rows:
        shown.add_row(*(Text(cell, style=_colour(cell)) for cell in row))
    return shown


@contextmanager
def showing_progress() -> Iterator[None]:
    """On stderr: a spinner in a terminal, and otherwise a line every few seconds."""
    console = Console(stderr=True, highlight=False, markup=False)
    last = time.monotonic()

    def line(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > 3:
            last = time.monotonic()
            print(harmless(message), file=sys.stderr)

    if console.is_terminal:
        with (
            console.status("Working") as status,
            progress.listening(lambda message: status.update(Text(harmless(message)))),
        ):
            yield
    else:
        with progress.listening(line):
            yield
