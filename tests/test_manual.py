"""The examples in the README and docs/ run, and the pages agree with the product."""

import re
import shlex
from pathlib import Path

import pytest

import symharvest as sh
from symharvest.claims.audit import STANDINGS
from symharvest.derivation import plain
from symharvest.output.findings import Findings
from symharvest.papers.catalogue import PAPERS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name != "README.md")) for page in PAGES]
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys, run):
    monkeypatch.chdir(tmp_path)
    for text in blocks(page, "latex"):
        Path("paper.tex").write_text(text, encoding="utf-8")
    for text in blocks(page, "toml"):
        Path("model.toml").write_text(text, encoding="utf-8")
        assert sh.load("model.toml").variables
        assert "[[claims]]" not in text or all(own or own.correction for own in sh.check("model.toml"))
    namespace = {}
    for code in blocks(page, "python"):
        if "explore(" in code:
            pytest.importorskip("ipywidgets", reason="the notebook extra is not installed")
        exec(code, namespace)
    if page.name == "README.md":
        assert capsys.readouterr().out == blocks(page, "text")[0]
    for line in "".join(blocks(page, "console")).splitlines():
        assert run(*shlex.split(line.removeprefix("$ symharvest "))).status == 0, line
        if line.endswith("-o paper.toml"):  # the reader then adds the page's claims
            assert sh.load("paper.toml") == sh.load("model.toml")
            Path("model.toml").replace("paper.toml")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    assert [name for name in sh.__all__ if getattr(sh, name) is None or not re.search(rf"`{name}\b", manual)] == []


def test_the_readme_agrees_with_the_audit(expected_verdicts):
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    audit = Findings(expected_verdicts, PAPERS).audit
    for name, part in audit.papers.items():
        counts = " | ".join(str(part.counts.get(standing, 0)) for standing in STANDINGS[:3])
        assert f"(derivations/{name}.tex) | {counts} |" in readme
    assert "open" not in audit.counts
    assert [line for line in plain.render(audit.tally()).splitlines() if line not in readme] == []


def test_ci_calls_the_readmes_test_command():
    assert blocks(ROOT / "README.md", "sh")[1].strip() in (ROOT / ".ci" / "run").read_text(encoding="utf-8")
