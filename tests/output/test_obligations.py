from types import SimpleNamespace

from symharvest.output.obligations import write_obligations


def test_file_names_are_distinct_and_no_devices_on_any_system(tmp_path):
    links = [SimpleNamespace(id=name, obligations=["(check-sat)"]) for name in ("AUX.1", "Lemma 2.1", "lemma/2.1")]
    assert write_obligations([SimpleNamespace(chain=links)], tmp_path) == 3
    assert {path.name for path in tmp_path.iterdir()} == {"aux-1-1.smt2", "lemma-2.1-1.smt2", "lemma-2.1-2.smt2"}
