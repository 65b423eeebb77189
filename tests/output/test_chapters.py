"""The order of a report's theorems, and what it says only once. The verdicts are written down, not computed."""

import symharvest as sh
from symharvest.claims.verdict import Verdict, Verdicts
from symharvest.derivation import plain
from symharvest.derivation.blocks import step
from symharvest.output.chapters import Chapters

MODEL = sh.Model("x' = x*(r - x)", name="Logistic")


def proved(name, theorem, model=MODEL, proof="It is plain.", **keys):
    claim = sh.Claim(model, id=name, part_of=theorem, **{"then": "r > 0", **keys})
    return Verdict(claim, "proved", ("Boilerplate.",), steps=(step(proof),))


def written(*verdicts, paper=""):
    chapters = Chapters(Verdicts(verdicts), [MODEL], {}, paper)
    return plain.render([*chapters.theorems(), *chapters.appendix()])


def test_each_name_is_defined_once_and_a_second_meaning_gets_a_mark():
    def using(number, meaning):
        where = {"K": "r + 1", "A": meaning, "B": "A + K"}
        return proved(f"c{number}", f"Part {number // 2}", where=where, then="B > 0")

    text = written(*(using(number, meaning) for number, meaning in enumerate(["r^2", "r^2", "r^2", "r^3"])))
    definitions = ("K = r + 1", "A = r^2", "B = A + K", "A_hat = r^3", "B_hat = A_hat + K")
    assert [text.count(part) for part in definitions] == [1] * 5
    parts = ["Throughout, write K", "(c0)", "In this part, write A_hat", "(c2)", "(c3)", "B_hat > 0"]
    assert (positions := [text.index(part) for part in parts]) == sorted(positions)
    assert "Boilerplate" not in text and "the model" not in text.partition("Notation")[2]


def test_a_refuted_claim_is_followed_by_its_correction_with_the_proof():
    correction = proved("mended", "Part 1", proof="A square is positive.")
    claim = sh.Claim(MODEL, id="wrong", part_of="Part 1", then="r > 1", caveat="the scan is blurred")
    text = written(
        Verdict(
            claim,
            "refuted",
            ("It fails.",),
            witness={MODEL.parameters[0]: 1 + 0 * claim.then.rhs},
            correction=correction,
        )
    )
    parts = [
        "Claim 1 (wrong, refuted).",
        "† The verdict may be unfair",
        "Counterexample. Take r = 1.",
        "Theorem 2 (mended).",
    ]
    positions = [text.index(part) for part in [*parts, "Proof. A square is positive. ∎"]]
    assert positions == sorted(positions)


def test_steps_go_to_the_appendix_where_only_a_paper_leaves_out_long_proofs():
    verdicts = proved("aside", "Part 1", role="step", proof="At length. " * 100), proved("main", "Part 1")
    text = written(*verdicts)
    assert text.index("Theorem 1 (main)") < text.index("Steps, misprints and examples") < text.index("At length.")
    assert "At length." not in written(*verdicts, paper="bag")


def test_a_claim_on_another_model_names_it_in_its_statement():
    other = sh.Model("x' = r - x", name="Linear")
    text = written(proved("other", "Part 1", other), proved("main", "Part 1"), proved("again", "Part 2", other))
    assert "(other). Consider the model “Linear”:\n    x' = r - x" in text and "(main). For all" in text
    assert text.count("x' = r - x") == 1 and "This part is about the model “Linear”." in text
