"""A derivation as a whole document, and as a file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from symharvest.derivation.blocks import Block, Figure, Heading
from symharvest.derivation.typesetting import escaping, html, latex, markdown
from symharvest.derivation.typesetting.layout import PAGE, figure_stems
from symharvest.errors import InputError, located
from symharvest.output.tex_engine import compile_pdf, tex_command
from symharvest.runtime.atomic import write_atomically

SUFFIXES = (".tex", ".pdf", ".md", ".html")

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=1in]{geometry}
\usepackage{%s}
\usepackage[hidelinks,bookmarks=false]{hyperref}
\ifdefined\pdftrailerid \pdftrailerid{}\pdfinfoomitdate=1 \pdfsuppressptexinfo=-1 \fi
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.25\baselineskip plus 1pt}
\makeatletter \def\thm@space@setup{\thm@preskip=0.8\baselineskip plus 3pt \thm@postskip=0pt} \makeatother
\AtBeginDocument{\setlength{\abovedisplayskip}{5pt plus 2pt}\setlength{\belowdisplayskip}{5pt plus 2pt}}
\raggedbottom
\setlength{\emergencystretch}{3em}"""
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ max-width: 48em; margin: 2em auto; padding: 0 1em; font: 17px/1.5 Georgia, "Times New Roman", serif }}
h1 {{ line-height: 1.2; overflow-wrap: anywhere }}
</style>
</head>
<body>
<h1>{title}</h1>
{body}</body>
</html>
"""


def document(title: str, blocks: Sequence[Block], form: str, fragment: bool = False, figures: str | None = None) -> str:
    """The source in the form "tex", "md" or "html". A fragment has no title and no preamble.

    HTML holds its figures, and so does Markdown unless `figures` names their folder. LaTeX expects them in that
    folder, or in one called "figures".
    """
    if form == "tex":
        folder = figures or "figures"
        return latex.render(blocks, figures=folder) if fragment else _article(title, blocks, folder)
    if form == "md":
        return ("" if fragment else f"# {markdown.escape(title)}\n\n") + markdown.render(blocks, figures=figures)
    if form == "html":
        body = html.render(blocks, contents=not fragment and _needs_contents(blocks))
        return body if fragment else _PAGE.format(title=html.escape(title), body=body)
    raise InputError(f"'{form}' is no form of a document. Use 'tex', 'md' or 'html'.")


def check_destination(path: Path, fragment: bool) -> None:
    """Refuse, before any long work, what could not be written."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the suffix names no kind of document. Use one of {', '.join(SUFFIXES)}.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 - never raises
        raise InputError(f"{path}: there is no folder {path.parent}. Check the path.")
    if path.suffix.lower() == ".pdf":
        if fragment:
            raise InputError(f"{path}: a PDF is always a whole document. Write a fragment as .tex, .md or .html.")
        with located(str(path)):
            tex_command()


def write_document(title: str, blocks: Sequence[Block], path: Path, fragment: bool = False) -> None:
    """Write the form that the suffix names. The figures of .tex and .md go into `<stem>-figures` beside the file."""
    check_destination(path, fragment)
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        with located(str(path)):
            data = _pdf(title, blocks)
        write_atomically(path, data)
        return
    folder = re.sub(r"[^\w.+ -]| (?= )|^ ", "-", path.stem) + "-figures"  # a name that TeX can read
    source = document(title, blocks, suffix[1:], fragment, folder)
    if suffix != ".html":
        _write_figures(figure_files(blocks, "pdf" if suffix == ".tex" else "png"), path.parent / folder)
    write_atomically(path, source)


def _needs_contents(blocks: Sequence[Block]) -> bool:
    sections = sum(isinstance(block, Heading) and block.level == 1 for block in blocks)
    return sections >= 4 and len(blocks) >= 100


def _article(title: str, blocks: Sequence[Block], figures: str) -> str:
    lines = [_PREAMBLE % ",".join(latex.PACKAGES), r"\begin{document}"]
    lines.append(rf"\begin{{center}}\LARGE {escaping.escape(title, PAGE / 3)}\end{{center}}")
    body = latex.render(blocks, figures=figures, room=PAGE, whole=True, contents=_needs_contents(blocks))
    return "\n".join([*lines, "", body, "\\end{document}\n"])


def _pdf(title: str, blocks: Sequence[Block]) -> bytes:
    files = {f"figures/{name}": data for name, data in figure_files(blocks, "pdf").items()}
    return compile_pdf(document(title, blocks, "tex"), files)


def figure_files(blocks: Sequence[Block], kind: str) -> dict[str, bytes]:
    figures = [block for block in blocks if isinstance(block, Figure)]
    return {f"{stem}.{kind}": getattr(figure, kind) for stem, figure in zip(figure_stems(blocks), figures, strict=True)}


def _write_figures(files: dict[str, bytes], folder: Path) -> None:
    for name, data in files.items():
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be made ({error.strerror}). Check the path.") from None
        write_atomically(folder / name, data)
