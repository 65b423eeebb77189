"""A few generated claims of each kind. The script that makes them also has a long mode."""

import runpy
from pathlib import Path

import pytest

generated = runpy.run_path(str(Path(__file__).parent.parent.parent / "scripts" / "generated_claims.py"))


@pytest.mark.parametrize("kind", generated["SHARES"], ids=lambda kind: kind.__name__)
def test_no_verdict_is_wrong(kind):
    verdicts, faults = generated["run"]([kind] * max(2, generated["SHARES"][kind] // 3), seed=0)
    assert faults == []
    assert {"proved", "refuted"} & {verdict.verdict for verdict in verdicts}
