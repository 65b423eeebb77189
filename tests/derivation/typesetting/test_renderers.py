"""Each format, as the program that reads it sees it."""

import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest
import sympy as sp
from markdown_it import MarkdownIt

from symharvest.derivation import plain
from symharvest.derivation.blocks import Code, Equation, Figure, Theorem, step, table
from symharvest.derivation.typesetting import html, latex, markdown
from symharvest.output.documents import document

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
x, y, a = sp.symbols("x y a")


def compiled(folder, source):
    (folder / "main.tex").write_text(source, encoding="ascii")
    (folder / "secret.tex").write_text(r"\errmessage{text was executed}")
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "main.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert run.returncode == 0, run.stdout[-1500:]
    return (folder / "main.log").read_text(errors="replace")


def in_plain_article(blocks):
    fragment = latex.render(blocks)
    packages = fragment.splitlines()[0].removeprefix("% Needs ")
    return rf"\documentclass{{article}}{packages}\begin{{document}}" + f"\n{fragment}\\end{{document}}"


@needs_tex
@pytest.mark.parametrize("material", ["hostile", "long_formulas", "theorems"])
@pytest.mark.parametrize("whole", [True, False], ids=["document", "fragment"])
def test_latex_compiles_within_the_margins(material, whole, request, tmp_path):
    blocks = request.getfixturevalue(material)
    log = compiled(tmp_path, document(r"100% \input{secret}", blocks, "tex") if whole else in_plain_article(blocks))
    assert [size for size in re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log) if float(size) > 10] == []
    assert "Missing character" not in log


@needs_tex
def test_any_character_compiles(tmp_path):
    characters = "".join(map(chr, [*range(0x500), *range(0x1E00, 0x2300), 0xFB01, 0xFF3C, 0xFF05, 0x1D6FC]))
    rows = re.findall(".{1,16}", characters, re.DOTALL)
    blocks = [step("{} {} {}", row, Code(row), sp.Symbol(row)) for row in rows]
    assert "Missing character" not in compiled(tmp_path, in_plain_article(blocks))


THEOREM = Theorem(
    "Theorem",
    ("sign",),
    (step("Assume {}.", a > 0), step("Then it holds.")),
    (step("We have", show=[Equation(y, x)]), step("so it is small."), step("Two cases remain."), step("Case 1. Done.")),
)


def test_the_steps_of_a_proof_run_together_until_a_case_opens():
    proof = "We have\n\\[\ny = x,\n\\]\nso it is small. Two cases remain.\n\nCase 1. Done."
    assert f"\\begin{{proof}}\n{proof}\n\\end{{proof}}" in latex.render([THEOREM])
    assert "**Theorem 2** (sign). Assume $a \\gt 0$. Then it holds.\n\n*Proof.* We have" in markdown.render(
        [THEOREM] * 2
    )
    assert plain.render([THEOREM]).splitlines() == [
        "Theorem 1 (sign). Assume a > 0. Then it holds.",
        "Proof. We have",
        "    y = x",
        "so it is small. Two cases remain.",
        "Case 1. Done. ∎",
    ]


@needs_tex
@pytest.mark.parametrize(
    "own", ["", r"\newtheorem{theorem}{Satz}", r"\newtheorem{lemma}{L}\newtheorem{theorem}[lemma]{T}"]
)
def test_fragments_share_a_document_with_each_other_and_with_its_own_theorems(own, tmp_path):
    source = in_plain_article([THEOREM]).replace(r"\begin{document}", own + r"\begin{document}")
    compiled(tmp_path, source.replace(r"\end{document}", latex.render([THEOREM]) + r"\end{document}"))


def test_unicode_is_typeset_or_spelled_out():
    assert r"\ensuremath{\alpha}\textsubscript{1} \ensuremath{\leq} \'{e} {[}U+6F22{]}" in latex.render(
        [step("{}", "α₁ ≤ é 漢")]
    )


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(re.sub("<style>.*?</style>", "", source, flags=re.DOTALL))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def from_markdown(blocks):
    return MarkdownIt().enable(["table", "strikethrough"]).render(markdown.render(blocks))


TEXTS = ["<script>alert(1)</script>", "a|b `c` [d](e) *f* _g_ ~~h~~ &lt; $i$ \\(j\\|", "- a", "1. a", "# a", "---"]


@pytest.mark.parametrize("render", [html.render, from_markdown])
@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text(render, text):
    page = Page(render([step("{}", text), step("{}", Code(text)), table([text], [[Code(text)]])]))
    assert page.text.count(text) == 4
    assert set(page.tags) <= {"div", "p", "span", "code", "wbr", "table", "thead", "tbody", "tr", "th", "td"}


def test_a_name_stays_text_in_mathml():
    name = r"</math><script>\input{x}&lt;"
    page = Page(html.render([step("{}", sp.Symbol(name))]))
    assert page.text.strip() == name
    assert "script" not in page.tags


@pytest.mark.parametrize("render", [html.render, from_markdown])
def test_hostile_blocks_make_no_markup(render, hostile):
    page = Page(render(hostile))
    assert not {"script", "a", "img", "em", "strong", "ul", "ol", "pre", "h1"} & set(page.tags)
    assert page.tags.count("th") == 3 * page.tags.count("table") == len(hostile)


@pytest.mark.parametrize("render", [html.render, from_markdown])
def test_hostile_theorems_make_no_markup(render, theorems):
    assert not {"script", "a", "img", "ul", "ol", "pre", "h1"} & set(Page(render(theorems)).tags)


def test_mathml_has_no_latex_left(long_formulas):
    assert not re.search(r"[\\&]|2ex", Page(html.render(long_formulas)).text)


def test_markdown_leaves_its_formulas_alone(long_formulas):
    def formulas(text):
        return [" ".join(found.split()) for found in re.findall(r"\$+([^$]+)\$+", text)]

    assert formulas(Page(from_markdown(long_formulas)).text) == formulas(markdown.render(long_formulas))


def test_a_name_is_inert_in_markdown():
    written = markdown.render([step("{}", sp.Symbol(r"\a_$|<"))])
    assert written == r"${\backslash}\text{a}{\underline{\mkern9mu}}{\unicode{x24}}{\vert}{\lt}$" + "\n"


def test_markdown_folds_only_long_formulas():
    short, long = ([step("So", show=[Equation(y, sp.expand((x + a + 1) ** n))])] for n in (1, 9))
    assert markdown.render(short) == "So\n\n$$\ny = a + x + 1.\n$$\n"
    assert "<details><summary>A formula of 55 terms</summary>" in markdown.render(long)


def test_plain_text_of_code_and_figures():
    blocks = [step("Run {}.", Code("a --b")), Figure("portrait", ("Orbits of ", x), b"", b"")]
    assert plain.render(blocks) == "Run a --b.\nFigure: Orbits of x"


def test_output_does_not_depend_on_the_hash_seed():
    script = """
import sympy as sp
from symharvest.derivation import blocks
from symharvest.derivation.typesetting import latex
s = sp.symbols("x y a b x1 x_1 P")
big = [sp.expand((sum(s) + n) ** 3) for n in range(3)]
print(latex.render([blocks.step("So", show=[big[0] * big[1] / big[2], sp.And(*(v > 1 for v in s)), sp.Max(*s)])]))
"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(outputs) == 1
