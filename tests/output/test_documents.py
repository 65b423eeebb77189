import base64
import io
import shutil
import sys

import pytest
import sympy as sp
from PIL import Image

from symharvest.derivation.blocks import Equation, Figure, heading, step
from symharvest.errors import InputError
from symharvest.output import tex_engine
from symharvest.output.documents import document, write_document

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
needs_shell = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for TeX is a shell script")
x = sp.Symbol("x")


def picture(kind):
    data = io.BytesIO()
    Image.new("RGB", (40, 30), "teal").save(data, kind)
    return data.getvalue()


FIGURE = Figure("../Phase portrait", ("Orbits of ", x, " at 100%."), picture("png"), picture("pdf"))
BLOCKS = [heading("Model"), step("We have", show=[Equation(x, 1 - x)]), FIGURE, FIGURE]


@pytest.mark.parametrize(("form", "frame"), [("tex", r"\documentclass"), ("md", "# Title"), ("html", "<!DOCTYPE")])
def test_a_fragment_has_no_frame(form, frame):
    assert document("Title", BLOCKS, form).startswith(frame)
    fragment = document("Title", BLOCKS, form, fragment=True)
    assert "Model" in fragment
    assert frame not in fragment
    assert "Title" not in fragment


@pytest.mark.parametrize(("suffix", "kind"), [(".tex", "pdf"), (".md", "png")])
def test_figures_go_into_a_folder(suffix, kind, tmp_path):
    write_document("Title", BLOCKS, tmp_path / f"report{suffix}")
    for name in (f"report-figures/phase-portrait.{kind}", f"report-figures/phase-portrait-2.{kind}"):
        assert name in (tmp_path / f"report{suffix}").read_text(encoding="utf-8")
        assert (tmp_path / name).read_bytes() == getattr(FIGURE, kind)


def test_html_is_one_file_that_needs_nothing(tmp_path):
    write_document("<script>", BLOCKS, tmp_path / "report.HTML")
    (page,) = (path.read_text(encoding="utf-8") for path in tmp_path.iterdir())
    assert base64.b64encode(FIGURE.png).decode() in page
    assert "<script" not in page
    assert "://" not in page


def test_only_a_long_document_lists_its_contents():
    for form, sign in (("tex", r"\tableofcontents"), ("html", "<nav>")):
        assert sign not in document("Title", BLOCKS, form)
        assert sign in document("Title", [heading("Part"), *[step("Words.")] * 30] * 4, form)


@needs_tex
def test_a_pdf_is_the_same_each_time(tmp_path):
    for name in ("a.pdf", "b.pdf"):
        write_document("α ≤ 100%", BLOCKS, tmp_path / name)
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first.startswith(b"%PDF")
    assert b"/Image" in first
    assert first == second


@pytest.mark.parametrize(
    ("name", "fragment", "message"),
    [("a.docx", False, "Use one of .tex"), ("a.pdf", True, "whole document"), ("no/a.md", False, "Check the path")],
)
def test_bad_requests_write_nothing(name, fragment, message, tmp_path):
    with pytest.raises(InputError, match=message):
        write_document("Title", BLOCKS, tmp_path / name, fragment)
    assert list(tmp_path.iterdir()) == []


def test_an_unknown_form():
    with pytest.raises(InputError, match="Use 'tex', 'md' or 'html'"):
        document("Title", BLOCKS, "pdf")


@needs_shell
@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, r"a\.pdf: a PDF needs TeX.*\.html"),
        ("echo '! LaTeX Error: File booktabs.sty not found.'; exit 1", "xelatex failed.*booktabs.sty"),
        ("while :; do :; done", "did not finish"),
    ],
)
def test_without_a_working_tex_the_old_file_stays(script, message, tmp_path, monkeypatch):
    if script:
        (tmp_path / "xelatex").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "xelatex").chmod(0o755)
    if "finish" in message:
        monkeypatch.setattr(tex_engine, "TIME_LIMIT", 0.1)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "a.pdf").write_text("old")
    with pytest.raises(InputError, match=message):
        write_document("Title", BLOCKS, tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_text() == "old"
