"""Standings, from verdicts that are written down here and not computed."""

import pytest

import symharvest as sh
from symharvest.claims.audit import Audit
from symharvest.claims.verdict import Repair, Verdict
from symharvest.derivation import plain

MODEL = sh.Model("x' = x*(r - x)")


def verdict(label, corrected=None, repaired=False, **keys):
    claim = sh.Claim(MODEL, then="r > 0", **{"source": "Theorem 1, item 2", "text": f"It is {label}.", **keys})
    correction = Verdict(claim.replace(text="The correction."), corrected, ()) if corrected else None
    return Verdict(claim, label, (), correction=correction, repairs=(Repair(("with r > 1",), claim),) * repaired)


@pytest.mark.parametrize(
    ("verdicts", "standing", "why"),
    [
        ([verdict("proved"), verdict("refuted", role="step", fatal=True)], "stands", "It is proved."),
        ([verdict("proved"), verdict("uncheckable", role="example")], "stands", "It is proved."),
        ([verdict("proved"), verdict("refuted", "proved")], "stands with a correction", "Instead: The correction."),
        ([verdict("vacuous", repaired=True)], "stands with a correction", "It holds with r > 1: It is vacuous."),
        ([verdict("refuted", "proved", fatal=True)], "falls", "Instead: The correction."),
        ([verdict("refuted", "supported")], "falls", "Refuted: It is refuted."),
        ([verdict("undecided"), verdict("vacuous")], "falls", "Vacuous: It is vacuous."),
        ([verdict("refuted", "proved"), verdict("supported")], "open", "Supported: It is supported."),
        ([verdict("proved"), verdict("uncheckable")], "open", "Uncheckable: It is uncheckable."),
    ],
)
def test_the_standing_and_its_reason(verdicts, standing, why):
    (outcome,) = Audit.of(("paper", v) for v in verdicts)
    assert (outcome.theorem, outcome.standing, plain.sentence(outcome.why)) == ("Theorem 1", standing, why)


def test_papers_and_our_own_results_are_counted_apart():
    audit = Audit.of([("a", verdict("proved")), ("b", verdict("refuted")), ("b", verdict("proved", own=True))])
    assert audit.counts == {"stands": 1, "falls": 1}
    assert [len(part) for part in audit.papers.values()] == [1, 2]
    assert "2 claims: 1 proved, 1 refuted.\nOur own results are counted apart, with 1 claim" in repr(audit)


def test_a_cause_is_named_once_and_a_caveat_marks_only_a_failure():
    marks = {"cause": "a lost sign", "caveat": "the scan is blurred"}
    failing = [verdict("refuted", "proved", role="step", **marks)] * 2
    shown = repr(Audit.of(("paper", v) for v in [verdict("proved", **marks), *failing]))
    assert shown.count("a lost sign") == 1 and "2 claims: a lost sign" in shown
    assert shown.splitlines()[1].split()[:5] == ["Theorem", "1", "stands", "0/1", "2/2†"]
    assert "† Possibly unfair: the scan is blurred." in shown
