"""A derivation as a LaTeX fragment."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from symharvest.derivation.blocks import Block, Code
from symharvest.derivation.typesetting import columns, line_breaks
from symharvest.derivation.typesetting.escaping import escape, escape_code
from symharvest.derivation.typesetting.layout import (
    NARROW,
    Display,
    Grid,
    Inline,
    Line,
    Numbered,
    Paragraph,
    Picture,
    Title,
    lay_out,
)

PACKAGES = ("amsmath", "amssymb", "amsthm", "array", "booktabs", "graphicx", "longtable")
_SECTIONS = {1: "section", 2: "subsection", 3: "paragraph"}
_SMALL, _SMALLER = 0.92, 0.82  # the sizes of \small and \footnotesize type
_OPENING_PHRASE = re.compile(r"\\text\{([a-z]+ [A-Za-z ,-]+)\}")
_LONGEST_UNBROKEN_TABLE, _LONGEST_UNBROKEN_DISPLAY = 12, 4  # lines that stay on one page
# TeX prefers a loose line to one that runs into the margin only when it has this much to stretch.
_SETTINGS = r"\allowdisplaybreaks \setlength{\jot}{5pt}\setlength{\emergencystretch}{\linewidth}"
# A document that has these environments keeps its own, and its numbering.
_THEOREMS = r"""\ifcsname theorem\endcsname\else\newtheorem{theorem}{Theorem}\fi
\ifcsname claim\endcsname\else\ifcsname c@theorem\endcsname\newtheorem{claim}[theorem]{Claim}%
\else\newtheorem{claim}{Claim}\fi\fi"""
_CONTENTS = r"\setcounter{tocdepth}{1}{\setlength{\parskip}{-0.6em}\tableofcontents}"
_APPENDIX = r"""\footnotesize \setlength{\parskip}{1pt plus 1pt}\setlength{\jot}{2pt}
\setlength{\abovedisplayskip}{3pt plus 1pt}\setlength{\belowdisplayskip}{3pt plus 1pt}"""


def render(
    blocks: Iterable[Block],
    *,
    figures: str = "figures",
    room: float = NARROW,
    whole: bool = False,
    contents: bool = False,
) -> str:
    """A fragment to \\input, for lines of at least `room` em. It reads its figures from the folder `figures`.

    As the `whole` of a document it also breaks pages. Its `contents` follow the front page, if there is one.
    """
    elements = lay_out(blocks, room)
    parts = [f"% Needs \\usepackage{{{','.join(PACKAGES)}}}\n\\begingroup {_SETTINGS}"]
    parts += [_THEOREMS] * any(isinstance(element, Numbered) for element in elements)
    has_front_page = any(isinstance(element, Title) and element.opens == "body" for element in elements)
    parts += [_CONTENTS] * (contents and not has_front_page)
    parts += [r"\begingroup\small"] * (whole and has_front_page)
    is_compact = False
    for element, following in zip(elements, [*elements[1:], None], strict=False):
        opens = element.opens if isinstance(element, Title) else ""
        if opens == "body" and whole:
            parts += [r"\par\endgroup\clearpage", *[_CONTENTS] * contents]
        elif opens == "appendix":
            parts += [r"\appendix"] * whole + [_APPENDIX]
            is_compact = True
        parts.append(
            _theorem(element, room, is_compact)
            if isinstance(element, Numbered)
            else _element(element, figures, room, whole)
        )
        if isinstance(element, Title) and element.level == 3:  # a heading that runs into the next paragraph
            parts[-1] += "" if isinstance(following, Paragraph) else r"\mbox{}"
    return "\n\n".join([*parts, "\\endgroup\n"])


def _theorem(element: Numbered, room: float, is_compact: bool) -> str:
    """A compact one holds its remark and its argument, with no space between them."""
    theorem, name = element.theorem, element.theorem.kind.lower()
    title = f"[{{{_line(element.title, room / 4)}}}]" if element.title else ""
    lines = [_wrapped(rf"\begin{{{name}}}{title}"), _paragraphs(element.statement, room) or r"\mbox{}"]
    remark, opening = _paragraphs(element.remark, room), escape(theorem.opening)
    if is_compact or not theorem.is_settled:
        argument = _paragraphs(element.argument, room)
        box = r"\qed" * (theorem.is_settled and not argument.endswith(("\\]", "{align*}")))
        argument = argument and rf"\emph{{{opening}.}} {argument}{box}"
    else:
        argument = _paragraphs(element.argument, room, closing=r"\qedhere")
        label = "" if opening == "Proof" else f"[{opening}]"
        argument = argument and f"\\begin{{proof}}{label}\n{argument}\n\\end{{proof}}"
    if is_compact:
        below = [rf"\par\upshape {part}" for part in (remark, argument) if part]
        return "\n".join([*lines, *below, rf"\end{{{name}}}"])
    remark = remark and f"\\par\\nopagebreak{{\\upshape\\small {remark}\\par}}"
    after = argument if theorem.is_settled else argument and rf"\noindent{argument}"
    return "\n".join(filter(None, [*lines, remark, rf"\end{{{name}}}", after]))


def _paragraphs(paragraphs: Sequence[Paragraph], room: float, closing: str = "") -> str:
    """`closing` goes into a display that ends the last one."""
    return "\n\n".join(
        _paragraph(paragraph, room, closing * (number == len(paragraphs)))
        for number, paragraph in enumerate(paragraphs, 1)
    )


def _paragraph(paragraph: Paragraph, room: float, closing: str = "") -> str:
    parts = (
        _display(part, room, closing * (number == len(paragraph.content)))
        if isinstance(part, Display)
        else _wrapped(_line(part, room / 2))
        for number, part in enumerate(paragraph.content, 1)
    )
    return "\n".join(filter(None, parts))


def _element(element: Paragraph | Title | Grid | Picture, figures: str, room: float, whole: bool) -> str:
    if isinstance(element, Paragraph):
        return _paragraph(element, room)
    if isinstance(element, Title):
        return _wrapped(f"\\{_SECTIONS[element.level]}{_moving_argument(element.line, room / 2)}")
    if isinstance(element, Grid):
        return "\n\n".join(_table(part, room) for part in columns.split(element, room / _SMALL))
    size = r"width=0.8\linewidth,height=0.27\textheight,keepaspectratio"
    picture = rf"\includegraphics[{size}]{{{figures}/{element.stem}.pdf}}"
    caption = _wrapped(rf"\caption{_moving_argument(element.caption, room / 2)}")
    if whole:  # it stays with its section or its claim
        opening = (
            r"\begin{center}\begin{minipage}{\linewidth}\centering \expandafter\def\csname @captype\endcsname{figure}"
        )
        return "\n".join([opening, picture, caption, r"\end{minipage}\end{center}"])
    return "\n".join([r"\begin{figure}[!htbp]", r"\centering", picture, caption, r"\end{figure}"])


def _wrapped(source: str) -> str:
    return textwrap.fill(source, 116, break_long_words=False, break_on_hyphens=False)


def _moving_argument(line: Line, room: float) -> str:
    """A heading or caption. One that is long or fragile gets a short form for the table of contents."""
    written = _line(line, room)
    if len(written) < 300 and r"\resizebox" not in written:
        return f"{{{written}}}"
    words = "".join(part if isinstance(part, str) else part.text if isinstance(part, Code) else "…" for part in line)
    return f"[{{{escape(words[:60] + '…' * (len(words) > 60), room)}}}]{{{written}}}"


def _line(line: Line, room: float) -> str:
    """Nothing in it that cannot break is wider than `room` em, or than the line."""
    return "".join(
        _inline(part.formula, room)
        if isinstance(part, Inline)
        else escape_code(part.text, room)
        if isinstance(part, Code)
        else escape(part, room)
        for part in line
    )


def _finished(written: str) -> str:
    return line_breaks.finished(written, lambda text: rf"\text{{{escape(text)}}}").strip()


def _shrunk(mathematics: str, limit: str) -> str:
    return rf"\resizebox{{\ifdim\width>{limit} {limit}\else\width\fi}}{{!}}{{${mathematics}$}}"


def _inline(written: str, room: float) -> str:
    """TeX breaks after operators and relations by itself. Other places are offered where the pieces get long."""
    result, unbroken = "", 0.0
    for piece in line_breaks.pieces(written):
        size = line_breaks.width(piece.latex)
        unbroken = size + (unbroken if piece.mark == line_breaks.FACTOR else 0.0)
        is_long = size > room or (piece.mark == line_breaks.FACTOR and unbroken > room - 2)
        if result and (piece.mark == line_breaks.CLAUSE or is_long):
            result, unbroken = result + r"\allowbreak ", size
        result += _shrunk("{}" + piece.latex, r"0.85\linewidth") if size > room else piece.latex
    if phrase := _OPENING_PHRASE.match(result):  # outside the formula, it can break at its spaces
        rest = _finished(result[phrase.end() :])
        return phrase[1] + (f"${rest}$" if rest else "")
    return f"${_finished(result) or '{}'}$"


def _display(display: Display, room: float, closing: str = "") -> str:
    margin = max(line_breaks.width(left) for left, _ in display.rows)
    limit = rf"\dimexpr\linewidth-{margin:.1f}em\relax"
    rows = [
        (left, _shrunk(rf"\displaystyle {{}}{right}", limit) if margin + line_breaks.width(right) > room else right)
        for left, right in display.rows
    ]
    if len(rows) == 1:
        return f"\\[\n{_wrapped(_finished(''.join(rows[0])))}{closing}\n\\]"
    ending = " \\\\*\n" if len(rows) <= _LONGEST_UNBROKEN_DISPLAY else " \\\\\n"
    body = ending.join(_wrapped(_finished(f"{left} &{right}")) for left, right in rows)
    return f"\\begin{{align*}}\n{body}{closing}\n\\end{{align*}}"


def _table(grid: Grid, room: float) -> str:
    need = columns.natural_width(grid)
    small = need > room
    room /= (_SMALLER if grid.terse else _SMALL) if small else 1
    count = len(grid.headers)
    if need <= room:
        sizes, kinds = [room] * count, ["l"] * count
    else:
        sizes = columns.column_widths(grid, room)
        usable = rf"(\linewidth-{2 * count - 2}\tabcolsep)"
        shares = (int(1000 * size / sum(sizes)) for size in sizes)
        kinds = [rf">{{\raggedright\arraybackslash}}p{{\dimexpr{usable}*{share}/1000\relax}}" for share in shares]
    header, *rows = (
        _wrapped(" & ".join(_line(cell, size) for cell, size in zip(row, sizes, strict=True)) + r" \\")
        for row in (grid.headers, *grid.rows)
    )
    is_long = len(rows) * (1 if need <= room else 1 + need / room) > _LONGEST_UNBROKEN_TABLE
    spaced = need > room or any(re.search(r"\\frac|\\sqrt", row) for row in rows)
    gap = r"\addlinespace[1.5pt]" if grid.terse else r"\addlinespace"
    body = (f"\n{gap}\n" if spaced else "\n").join(rows)
    specification = "{@{}" + ("%\n  " if need > room else "").join(["", *kinds]) + "@{}}"
    if is_long:
        lines = [rf"\begin{{longtable}}{specification}", r"\toprule", header, r"\midrule \endhead"]
        lines += [r"\bottomrule \endfoot", body, r"\end{longtable}"]
    else:
        lines = [r"\begin{center}", rf"\begin{{tabular}}{specification}", r"\toprule", header, r"\midrule", body]
        lines += [r"\bottomrule", r"\end{tabular}", r"\end{center}"]
    font = r"\begingroup\footnotesize" if grid.terse else r"\begingroup\small"
    return "\n".join(filter(None, [font * small, *lines, r"\endgroup" * small]))
