"""A derivation as Markdown with mathematics, for a code host or a notebook."""

import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from symharvest.derivation.blocks import Block, Code
from symharvest.derivation.typesetting import line_breaks
from symharvest.derivation.typesetting.escaping import one_line
from symharvest.derivation.typesetting.layout import (
    WIDE,
    Display,
    Element,
    Grid,
    Inline,
    Line,
    Numbered,
    Paragraph,
    Title,
    framed,
    lay_out,
)

FOLDED_FROM = 3  # continued lines in one display

# A notebook looks for mathematics after Markdown has removed the escapes, but not across the edge of an element.
_TEXT = str.maketrans(
    {c: "\\" + c for c in "`*_|~#"}
    | {c: f"&#{ord(c)};" for c in "[]"}
    | {"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "<span>&#36;</span>", "\\": "<span>&#92;</span>"}
)
# Some hosts read a formula as Markdown first, so it must hold nothing that Markdown would change.
_MATHEMATICS = {
    "\\\\[2ex]": r"\cr ",
    "\\\\": r"\cr ",
    r"\,": r"\mkern3mu ",
    r"\;": r"\mkern5mu ",
    r"\!": r"\mkern-3mu ",
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    r"\|": r"\Vert ",
    r"\operatorname{": r"\mathop{\rm ",
    "|": r"\vert ",
    "<": r"\lt ",
    ">": r"\gt ",
    "*": r"\ast ",
    "}_": "} _ ",
    ")_": ") _ ",
    "](": "] (",
}
_SPECIAL = re.compile("|".join(map(re.escape, _MATHEMATICS)))
# No escape within \text works on every host, so these signs of a name are set as mathematics.
_SIGNS = {c: rf"\unicode{{x{ord(c):x}}}" for c in "$%#&`@"} | {
    "_": r"\underline{\mkern9mu}",
    "\\": r"\backslash",
    "{": r"\lbrace",
    "}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "<": r"\lt",
    ">": r"\gt",
    "|": r"\vert",
    "*": r"\ast",
    "~": r"\sim",
    "^": r"\wedge",
    ":": ":",
}
_SIGN = re.compile(f"([{re.escape(''.join(_SIGNS))}])")


def render(blocks: Iterable[Block], *, figures: str | None = None) -> str:
    """Figures are linked from the folder `figures`, or else embedded."""
    return "\n\n".join(_element(element, figures) for element in lay_out(blocks, WIDE)) + "\n"


def escape(text: str) -> str:
    return re.sub(r":(?=//)|(?<=www)\.|@", r"<span>\g<0></span>", one_line(text).translate(_TEXT), flags=re.IGNORECASE)


def _element(element: Element, figures: str | None) -> str:
    if isinstance(element, Paragraph):
        return _paragraphs([element])
    if isinstance(element, Numbered):
        return _theorem(element)
    if isinstance(element, Title):
        return f"{'#' * (element.level + 1)} {_line(element.line)}"
    if isinstance(element, Grid):
        header, *rows = ([_line(cell) for cell in row] for row in (element.headers, *element.rows))
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, [":--"] * len(header), *rows))
    source = element.data_url if figures is None else quote(f"{figures}/{element.stem}.png")
    return f"![{element.stem}]({source})\n\n{_prose(element.caption)}"


def _theorem(element: Numbered) -> str:
    theorem = element.theorem
    title = f" ({_line(element.title)})" if element.title else ""
    parts = [
        _paragraphs(element.statement, f"**{theorem.kind} {element.number}**{title}."),
        _paragraphs(element.remark),
    ]
    if element.argument:
        parts.append(_paragraphs(element.argument, f"*{escape(theorem.opening)}.*", "∎" * theorem.is_settled))
    return "\n\n".join(filter(None, parts))


def _paragraphs(paragraphs: Sequence[Paragraph], opening: str = "", closing: str = "") -> str:
    parts = framed(paragraphs, _prose, opening, closing)
    return "\n\n".join(_display(part) if isinstance(part, Display) else part for part in parts)


def _prose(line: Line) -> str:
    """A paragraph, which must not begin like a list or a rule."""
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", _line(line))


def _line(line: Line) -> str:
    written = ""
    for part in line:
        if isinstance(part, Inline):
            written += f"${_mathematics(part.formula)}$"
        elif isinstance(part, Code):
            written += _code(one_line(part.text), after_code=written.endswith("`"))
        else:
            written += escape(part)
    return written.strip()


def _code(text: str, after_code: bool) -> str:
    if text.strip() and not after_code and not re.search(r"[`|$\\]", text):
        return f"`{text}`"
    return f"<code>{escape(text)}</code>"


def _mathematics(written: str) -> str:
    inert = _SPECIAL.sub(lambda match: _MATHEMATICS[match[0]], written)
    return " ".join(line_breaks.finished(inert, _literal).split()) or "{}"


def _literal(text: str) -> str:
    parts = filter(None, _SIGN.split(one_line(text)))
    return "".join(f"{{{_SIGNS[part]}}}" if part in _SIGNS else rf"\text{{{part}}}" for part in parts) or "{}"


def _display(display: Display) -> str:
    if len(display.rows) == 1:
        return f"$$\n{_mathematics(''.join(display.rows[0]))}\n$$"
    rows = " \\cr\n".join(_mathematics(f"{left} &{right}") for left, right in display.rows)
    shown = f"$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$"
    if sum(right.startswith(r"\quad") for _, right in display.rows) < FOLDED_FROM:
        return shown
    return f"<details><summary>{display.subject}</summary>\n\n{shown}\n\n</details>"
