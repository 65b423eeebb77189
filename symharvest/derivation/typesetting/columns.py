"""The widths of a table's columns on paper, in em."""

from collections.abc import Sequence

from symharvest.derivation.blocks import Code
from symharvest.derivation.typesetting import line_breaks
from symharvest.derivation.typesetting.escaping import CODE_WIDTH, code_words
from symharvest.derivation.typesetting.layout import Grid, Inline, Line

GAP = 1.2  # between two columns
_WIDEST_WORD = 9.0  # a longer word is cut, or a longer piece of a formula shrunk, before it widens its column


def _word_widths(line: Line) -> list[float]:
    sizes: list[float] = []
    for part in line:
        if isinstance(part, Inline):
            sizes += [line_breaks.width(piece.latex) for piece in line_breaks.pieces(part.formula)]
        elif isinstance(part, Code):
            sizes += [len(word) * CODE_WIDTH for word in code_words(part.text)]
        else:
            sizes += [line_breaks.text_width(word + " ") for word in part.split()]
    return sizes


def _extents(grid: Grid) -> list[tuple[float, float]]:
    """For each column, the least width that it can take and the width that needs no line break."""
    columns = ([_word_widths(cell) for cell in column] for column in zip(grid.headers, *grid.rows, strict=True))
    return [
        (min(_WIDEST_WORD, max(max(cell, default=1.0) for cell in cells)) + 0.3, max(1.0, *map(sum, cells)) + 0.3)
        for cells in columns
    ]


def natural_width(grid: Grid) -> float:
    return sum(most + GAP for _, most in _extents(grid)) - GAP


def column_widths(grid: Grid, room: float) -> list[float]:
    """Narrow columns get all that they need, and wide ones share the rest by the square roots of their needs.

    In a terse table only the last column wraps, if that leaves it enough.
    """
    extents = _extents(grid)
    available = room - GAP * (len(extents) - 1)
    leading = [max(min(most, 6.0), 0.88 * most) for _, most in extents[:-1]]
    if grid.terse and sum(leading) <= 0.6 * available:
        return [*leading, available - sum(leading)]
    low, high = 0.0, room
    for _ in range(30):
        level = (low + high) / 2
        sizes = [min(most, max(least, level * min(most, 80) ** 0.5, min(most, 4 * level))) for least, most in extents]
        low, high = (level, high) if sum(sizes) < available else (low, level)
    return [size * available / sum(sizes) for size in sizes]


def split(grid: Grid, room: float) -> list[Grid]:
    """A table with too many columns for one page as several, each of which repeats the first column."""
    first, *needs = (least + GAP for least, _ in _extents(grid))
    groups, used = [[0]], first
    for index, need in enumerate(needs, 1):
        if used + need - GAP > room and len(groups[-1]) > 1:
            groups, used = [*groups, [0]], first
        groups[-1].append(index)
        used += need
    return [Grid(_pick(grid.headers, g), tuple(_pick(row, g) for row in grid.rows), grid.terse) for g in groups]


def _pick(row: Sequence[Line], columns: Sequence[int]) -> tuple[Line, ...]:
    return tuple(row[column] for column in columns)
