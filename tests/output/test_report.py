import re
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy as sp

import symharvest as sh

DERIVATIONS = sorted((Path(__file__).parents[2] / "derivations").glob("*.tex"))
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
HOSTILE = r"50% of a_b \input{secret} <script>alert(1)</script> α ≤ $x$"


def widest_overflow(source):
    """In points. The second run sees the tables' final widths."""
    for _ in range(2):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", source.name]
        subprocess.run(command, cwd=source.parent, check=True, capture_output=True)
    log = source.with_suffix(".log").read_text(errors="replace")
    return max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0)


@needs_tex
@pytest.mark.parametrize("document", DERIVATIONS, ids=lambda path: path.name)
def test_each_papers_document_compiles_inside_its_margins(document, tmp_path):
    for folder in document.parent.glob(f"{document.stem}-figures"):
        shutil.copytree(folder, tmp_path / folder.name)
    assert widest_overflow(Path(shutil.copy(document, tmp_path))) <= 10


@pytest.fixture(scope="module")
def hostile():
    x, y, rate = *sp.symbols("x y"), sp.Symbol(r"\input{secret}")
    model = sh.Model({x: x * (1 - x) - x * y / (1 + 3 * x), y: y * (rate * x / (1 + 3 * x) - 1)}, name=HOSTILE)
    claims = [
        sh.Claim(
            model,
            id=HOSTILE,
            text=HOSTILE,
            note=HOSTILE,
            part_of=HOSTILE,
            cause=HOSTILE,
            caveat=HOSTILE,
            at="interior",
            then=sh.stable,
        ),
        sh.Claim(model, at="interior", given=sh.hopf, then=sh.hopf(rate) & sh.supercritical),
    ]
    return sh.report(model, claims=claims, figures=False)


def test_a_report_has_the_parts_of_an_analysis_in_order(hostile, tmp_path):
    hostile.save(tmp_path / "report.md")
    text = (tmp_path / "report.md").read_text(encoding="utf-8")
    parts = [
        "Findings",
        "Model and assumptions",
        "Jacobian",
        "Sotomayor's quantities",
        "first Lyapunov coefficient, in",
        "Regimes",
        "Theorem 1",
        "Dulac function",
        "Theorems and proofs",
        "Claim 2",
        "Counterexample",
        "Theorem 3",
        "Proof",
    ]
    assert re.search(".*".join(parts), text, re.DOTALL)
    assert not re.search("It is always|Its type is|never occur", text)
    assert hostile.verdicts.counts == {"proved": 1, "refuted": 1}


@pytest.mark.parametrize(("suffix", "danger"), [(".tex", r"\input{secret"), (".md", "<script>"), (".html", "<script>")])
def test_a_users_text_stays_text(hostile, tmp_path, suffix, danger):
    hostile.save(tmp_path / f"report{suffix}")
    text = re.sub("`[^`\n]*`", "", (tmp_path / f"report{suffix}").read_text(encoding="utf-8"))
    assert "secret" in text and danger not in text


@needs_tex
def test_hostile_text_and_a_food_chain_compile(hostile, tmp_path):
    chain = sh.Model("x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(b*x/(1 + m*x) - d - z); z' = z*(y - c)")
    for name, report in (("hostile", hostile), ("chain", sh.report(chain, vary="d", figures=False))):
        report.save(tmp_path / f"{name}.tex")
        assert widest_overflow(tmp_path / f"{name}.tex") <= 10
    assert "Routh and Hurwitz" in (tmp_path / "chain.tex").read_text(encoding="utf-8")


def test_without_tex_a_pdf_is_refused_before_any_work(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "old.pdf").write_text("kept")
    with pytest.raises(sh.InputError, match="TeX"):
        sh.report("bag", tmp_path / "old.pdf")
    assert (tmp_path / "old.pdf").read_text() == "kept"
