"""Regenerate derivations/: one LaTeX document for each paper, and an index of verdicts.

With --check, write nothing, and fail if the folder is stale.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import symharvest as sh
from symharvest.derivation.blocks import Block, Code, heading, step, table
from symharvest.output.documents import document
from symharvest.papers.catalogue import PAPERS, built_in_paper

FOLDER = Path(__file__).parent.parent / "derivations"
BUDGET = 600  # so long that the output does not depend on the machine's speed


def generated() -> Iterator[tuple[str, str]]:
    reports = {name: sh.report(name, figures=False, budget=BUDGET) for name in PAPERS}
    columns = ("proved", "refuted", "vacuous", "supported", "undecided", "uncheckable")
    counts = [
        (Code(f"{name}.tex"), *(report.verdicts.counts.get(c, 0) for c in columns)) for name, report in reports.items()
    ]
    index: list[Block] = [
        step(
            "Each statement is a model-labelled paraphrase. Its document gives the reading that was checked, "
            "and the proof or the counterexample. {} regenerates this folder.",
            Code("python scripts/derivations.py"),
        ),
        table(["document", *columns], counts),
    ]
    for name, report in reports.items():
        yield f"{name}.tex", document(report.title, report.blocks, "tex")
        paper = built_in_paper(name)
        rows = [
            (
                Code(v.id),
                v.claim.source,
                v.claim.text,
                v.verdict,
                "" if v.correction is None else v.correction.claim.text,
            )
            for v in report.verdicts
        ]
        index += [heading("{}", paper.authors), step("{}", paper.citation), step("{}", paper.remark)]
        index.append(table(["claim", "place", "statement", "verdict", "what holds instead"], rows))
    yield "README.md", document("Verdicts on the four papers", index, "md")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    only_check = parser.parse_args().check
    stale = []
    for name, content in generated():
        path = FOLDER / name
        if not path.exists() or path.read_text(encoding="utf-8") != content:
            stale.append(name)
            if not only_check:
                path.write_text(content, encoding="utf-8", newline="\n")
    if stale and only_check:
        print(f"Stale: {', '.join(stale)}. Run: python scripts/derivations.py", file=sys.stderr)
    return int(bool(stale) and only_check)


if __name__ == "__main__":
    sys.exit(main())
