"""The examples in the README and docs/ run, and the pages agree with the product."""

import re
import shlex
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import symharvest as sh

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys, run):
    monkeypatch.chdir(tmp_path)
    for text in blocks(page, "toml"):
        Path("model.toml").write_text(text, encoding="utf-8")
        assert sh.load("model.toml").variables
        assert "[[claims]]" not in text or sh.check("model.toml")
    namespace = {}
    for code in blocks(page, "python"):
        if "explore(" in code:
            pytest.importorskip("ipywidgets", reason="the notebook extra is not installed")
        exec(code, namespace)
    if page.name == "README.md":
        assert capsys.readouterr().out == blocks(page, "text")[0]
    for line in "".join(blocks(page, "console")).splitlines():
        assert run(*shlex.split(line.removeprefix("$ symharvest "))).status == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    assert [name for name in sh.__all__ if getattr(sh, name) is None or not re.search(rf"`{name}\b", manual)] == []


def test_the_readme_counts_the_verdicts():
    files = (ROOT / "tests" / "papers" / "expected").glob("*.toml")
    n = Counter(verdict for file in files for verdict in tomllib.loads(file.read_text(encoding="utf-8")).values())
    sentence = (
        f"{n.total()} claims, {n['proved']} are proved, {n['refuted']} refuted, "
        f"{n['vacuous']} vacuous and {n['uncheckable']} uncheckable"
    )
    assert sentence in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


def test_ci_calls_the_readmes_test_command():
    assert blocks(ROOT / "README.md", "sh")[1].strip() in (ROOT / ".ci" / "run").read_text()
