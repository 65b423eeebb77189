"""A derivation as HTML with MathML. It needs no script and no network."""

import html
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element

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

_LONGEST_UNBROKEN = 8.0  # em; a browser never breaks a formula, so a longer one is given in parts
_STYLE = """<style>
.derivation math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.06em }
.derivation p, .derivation h2, .derivation h3, .derivation h4, .derivation figcaption { overflow-wrap: anywhere }
.derivation .display { display: grid; grid-template-columns: auto auto; justify-content: safe center;
  align-items: baseline; row-gap: .6em; padding: .3em 0; overflow: auto hidden }
.derivation .display math { math-style: normal }
.derivation .display > :nth-child(odd) { justify-self: end }
.derivation mtd { padding: .25em .5em }
.derivation mtd[columnalign=left] { text-align: left; text-align: -webkit-left }
.derivation .table { overflow-x: auto; margin: 1em 0 }
.derivation table { border-collapse: collapse; margin: auto; border-block: 2px solid; font-size: .94em }
.derivation th, .derivation td { padding: .35em .6em; text-align: left; vertical-align: baseline }
.derivation th { border-bottom: 1px solid }
.derivation td { border-top: 1px solid #8883 }
.derivation .theorem { margin: 1.4em 0 }
.derivation .theorem p { margin: .4em 0 }
.derivation .statement { font-style: italic }
.derivation .statement b, .derivation .statement .title { font-style: normal }
.derivation .remark { font-size: .9em }
.derivation .box { float: right }
.derivation figure { text-align: center }
.derivation img { max-width: min(100%, 36em) }
</style>"""


def render(blocks: Iterable[Block], *, contents: bool = False) -> str:
    """One element for the body of a page, with its own style. `contents` puts links to the sections first."""
    elements = lay_out(blocks, WIDE)
    sections = [element for element in elements if isinstance(element, Title) and element.level == 1]
    links = (f'<li><a href="#section-{n}">{_line(title.line)}</a></li>' for n, title in enumerate(sections, 1))
    parts = ["<nav><ol>", *links, "</ol></nav>"] if contents else []
    number = 0
    for element in elements:
        is_section = isinstance(element, Title) and element.level == 1
        number += is_section
        parts.append(_element(element, f' id="section-{number}"' if contents and is_section else ""))
    return "\n".join(['<div class="derivation">', _STYLE, *parts, "</div>\n"])


def escape(text: str) -> str:
    return html.escape(one_line(text))


def _element(element: Element, anchor: str) -> str:
    if isinstance(element, Paragraph):
        return _paragraphs([element])
    if isinstance(element, Numbered):
        return _theorem(element)
    if isinstance(element, Title):
        return f"<h{element.level + 1}{anchor}>{_line(element.line)}</h{element.level + 1}>"
    if isinstance(element, Grid):
        head, body = _row(element.headers, "th"), "\n".join(_row(row, "td") for row in element.rows)
        return f'<div class="table"><table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table></div>'
    image = f'<img alt="{escape(element.figure.name)}" src="{element.data_url}">'
    return f"<figure>{image}<figcaption>{_line(element.caption)}</figcaption></figure>"


def _theorem(element: Numbered) -> str:
    theorem = element.theorem
    title = f' <span class="title">({_line(element.title)})</span>' if element.title else ""
    box = '<span class="box">∎</span>' * theorem.is_settled
    parts = {
        "statement": _paragraphs(element.statement, f"<b>{theorem.kind} {element.number}</b>{title}."),
        "remark": _paragraphs(element.remark),
        "proof": _paragraphs(element.argument, f"<i>{escape(theorem.opening)}.</i>", box) if element.argument else "",
    }
    inner = (f'<div class="{name}">\n{part}\n</div>' for name, part in parts.items() if part)
    return "\n".join(['<div class="theorem">', *inner, "</div>"])


def _paragraphs(paragraphs: Sequence[Paragraph], opening: str = "", closing: str = "") -> str:
    parts = framed(paragraphs, _line, opening, closing)
    return "\n".join(_display(part) if isinstance(part, Display) else f"<p>{part}</p>" for part in parts)


def _row(cells: Iterable[Line], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_line(cell)}</{tag}>' for cell in cells)}</tr>"


def _line(line: Line) -> str:
    return "".join(
        _inline(part.formula)
        if isinstance(part, Inline)
        else f"<code>{_breakable(part.text)}</code>"
        if isinstance(part, Code)
        else _breakable(part)
        for part in line
    )


def _breakable(text: str) -> str:
    """So that one long word does not widen a table."""
    return "<wbr>".join(map(escape, re.sub(r"\S{24}(?=\S)", "\\g<0>\n", one_line(text)).split("\n")))


def _inline(written: str) -> str:
    parts: list[str] = []
    for piece in line_breaks.pieces(written):
        limit = _LONGEST_UNBROKEN * (2 if piece.mark == line_breaks.FACTOR else 1)
        if parts and line_breaks.width(parts[-1] + piece.latex) <= limit:
            parts[-1] += piece.latex
        else:
            parts.append("{}" * bool(parts) + piece.latex)
    return "<wbr>".join(map(_mathml, parts))


def _display(display: Display) -> str:
    rows = (
        f"<span>{_mathml(left)}</span><span>{_mathml('{}' * bool(left) + right)}</span>" for left, right in display.rows
    )
    return "\n".join(['<div class="display">', *rows, "</div>"])


def _mathml(written: str) -> str:
    """The converter escapes nothing, so it never sees untrusted text: that goes into its tree afterwards."""
    if not written:
        return ""
    literals: list[str] = []

    def placeholder(text: str) -> str:
        literals.append(one_line(text))
        return rf"\text{{@{len(literals) - 1}}}"

    source = line_breaks.finished(written, placeholder).replace("\\\\[2ex]", "\\\\")
    source = re.sub(r"\\end\{\w+\}", r"\g<0>}", source.replace(r"\begin{", r"{\begin{"))  # brackets fit their group
    root = convert_to_element(re.sub(r"\\[lr]vert", "|", source))
    root.attrib.clear()
    for node in root.iter():
        text = html.unescape(node.text or "")
        node.text = literals[int(text[1:])] if re.fullmatch(r"@\d+", text) else text
        _tidy(node)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _tidy(node: ElementTree.Element) -> None:
    """Space operators as TeX does, where browsers would not."""
    if node.tag == "mo" and node.text in ("/", "|", "."):
        node.attrib |= {"lspace": "0", "rspace": "0", "stretchy": node.get("stretchy", "false")}
    elif node.tag == "mo" and (node.text or "").isalpha():
        node.attrib |= {"lspace": "0.1em", "rspace": "0.17em"}
    elif node.tag == "msup" and html.unescape(node[1].text or "") == "′":  # the character is raised already
        node.tag = "mrow"
    for before, sign in pairwise(node):
        if (
            sign.tag == "mo"
            and html.unescape(sign.text or "") == "−"
            and html.unescape(before.text or " ") in "(,=<>≤≥≠≈"
        ):
            sign.set("form", "prefix")
