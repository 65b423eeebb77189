"""Regenerate derivations/: one LaTeX document for each paper with its figures, and an index of findings and verdicts.

With --check, write and draw nothing, and fail if a text is stale or if a figure is missing or left over.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from symharvest.claims.audit import STANDINGS, Audit
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.derivation.blocks import Block, Code, heading, step, table
from symharvest.derivation.prose import running
from symharvest.output.documents import document, figure_files
from symharvest.output.report import MODEL_LABELLED, compose, subject_of
from symharvest.papers.catalogue import PAPERS, built_in_paper

FOLDER = Path(__file__).parent.parent / "derivations"
BUDGET = 600  # so long that the output does not depend on the machine's speed


def generated(draws: bool) -> Iterator[tuple[str, str | bytes]]:
    reports = {name: compose(subject_of(name), [], True, BUDGET, draws) for name in PAPERS}
    for name, report in reports.items():
        yield f"{name}.tex", document(report.title, report.blocks, "tex", figures=f"{name}-figures")
        yield from ((f"{name}-figures/{file}", data) for file, data in figure_files(report.blocks, "pdf").items())
    blocks = index({name: report.verdicts for name, report in reports.items()})
    yield "README.md", document("What stands in the four papers", running(blocks), "md")


def index(verdicts: Mapping[str, Verdicts]) -> Iterator[Block]:
    audit = Audit.of((name, verdict) for name, own in verdicts.items() for verdict in own)
    standings = [standing for standing in STANDINGS if standing in audit.counts]
    yield from audit.tally()
    yield table(
        ["document", *standings],
        ((Code(f"{name}.tex"), *(part.counts.get(s, 0) for s in standings)) for name, part in audit.papers.items()),
    )
    yield step(MODEL_LABELLED)
    yield step(
        "Each document gives the reading that was checked, and the proof or the counterexample. "
        "{} regenerates this folder.",
        Code("python scripts/derivations.py"),
    )
    yield heading("The results")
    yield from audit.legend()
    for name, part in audit.papers.items():
        paper = built_in_paper(name)
        yield heading("{}", paper.authors, level=2)
        yield from (step("{}.", paper.citation.removesuffix(".")), step("{}", paper.remark))
        yield from (part.table(), *part.shared_causes())
    yield heading("Every claim")
    for name, own in verdicts.items():
        yield heading("{}", built_in_paper(name).authors, level=2)
        yield table(["claim", "place", "role", "statement", "verdict", "what holds instead"], map(row, own))


def row(verdict: Verdict) -> tuple[Code | str, ...]:
    claim = verdict.claim
    role = f"our own {claim.role}" if claim.own else claim.role
    label = f"{verdict.verdict}† ({verdict.caveat})" if verdict.caveat else verdict.verdict
    instead = "" if verdict.correction is None else verdict.correction.claim.text
    return Code(verdict.id), claim.source, role, claim.text, label, instead


def is_current(path: Path, content: str | bytes, draws: bool) -> bool:
    if not path.exists():
        return False
    if isinstance(content, str):
        return path.read_text(encoding="utf-8") == content
    return not draws or path.read_bytes() == content


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    files = {FOLDER / name: content for name, content in generated(draws=not only_check)}
    stale = [path for path, content in files.items() if not is_current(path, content, draws=not only_check)]
    left_over = sorted({*FOLDER.glob("*-figures/*.pdf")} - files.keys())
    if only_check:
        if names := [str(path.relative_to(FOLDER)) for path in (*stale, *left_over)]:
            print(f"Stale: {', '.join(names)}. Run: python scripts/derivations.py", file=sys.stderr)
        return int(bool(names))
    for path in stale:
        content = files[path]
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    for path in left_over:
        path.unlink()
    return 0


if __name__ == "__main__":
    sys.exit(main())
