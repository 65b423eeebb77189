"""Results, progress and messages in a terminal. Text is never read as markup, and control codes are removed."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from symharvest.derivation import plain
from symharvest.derivation.blocks import Block, Heading, Table
from symharvest.runtime import progress

_COLOURS = {
    "proved": "green",
    "refuted": "red",
    "vacuous": "magenta",
    "supported": "cyan",
    "undecided": "yellow",
    "uncheckable": "dim",
}
WIDTH_WHEN_PIPED = 160


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


def show(blocks: Iterable[Block]) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal and "COLUMNS" not in os.environ:
        console.width = WIDTH_WHEN_PIPED
    for number, block in enumerate(blocks):
        if isinstance(block, Table):
            for line in console.render_lines(_table(block), pad=False):
                row = Text.assemble(*((segment.text, segment.style or "") for segment in line))
                row.rstrip()
                console.print(row, soft_wrap=True)
        elif isinstance(block, Heading):
            console.print(Text("\n" * bool(number) + harmless(plain.sentence(block.text)), style="bold"))
        else:  # left to the terminal to wrap, so that a formula or a command can be copied whole
            console.print(harmless(plain.render([block])), soft_wrap=True)


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[harmless(plain.sentence(cell)) for cell in row] for row in table.rows]
    for index, header in enumerate(table.headers):
        is_short = all(" " not in row[index] and len(row[index]) <= 44 for row in rows)
        shown.add_column(Text(harmless(plain.sentence(header))), overflow="fold", no_wrap=is_short)
    for row in rows:
        shown.add_row(*(Text(cell, style=_COLOURS.get(cell, "")) for cell in row))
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
