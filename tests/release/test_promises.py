"""Nothing that a release offered or stored is lost. Each folder here was written by the release that it names."""

import json
import pickle
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy as sp

import symharvest as sh

HERE = Path(__file__).parent
today = SimpleNamespace(**runpy.run_path(str(HERE.parent.parent / "scripts" / "record_release.py")))
PROMISES = {path.parent: json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*/promise.json"))}


def promised(part, release):
    return {key.partition("/")[2]: value for key, value in PROMISES[release].items() if key.startswith(f"{part}/")}


def each(part):
    cases = [(release, *item) for release in PROMISES for item in promised(part, release).items()]
    return pytest.mark.parametrize(("release", "name", "old"), cases, ids=[f"{r.name} {n}" for r, n, _ in cases])


each_release = pytest.mark.parametrize("release", PROMISES, ids=lambda release: release.name)


def pickled(release):
    return pickle.loads((release / "results.pickle").read_bytes())


def losses(old, new, path=""):
    """A later release may add keys, and nothing else."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [loss for key in old for loss in losses(old[key], new.get(key, "missing"), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [loss for i, pair in enumerate(zip(old, new, strict=True)) for loss in losses(*pair, f"{path}[{i}]")]
    return [] if old == new else [f"{path}: {old} became {new}"]


def accepts_old_calls(old, new):
    def positional(arguments):
        return [argument for argument in arguments if argument[1].startswith("POSITIONAL")]

    if old is None:
        return True
    added = [argument for argument in new if argument not in old]
    return (
        all(argument in new for argument in old)
        and positional(new)[: len(positional(old))] == positional(old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_the_comparisons_notice_a_loss():
    a, b, optional = (
        ["a", "POSITIONAL_OR_KEYWORD", None],
        ["b", "POSITIONAL_OR_KEYWORD", None],
        ["c", "KEYWORD_ONLY", "1"],
    )
    assert accepts_old_calls([a, b], [a, b, optional])
    assert not any(accepts_old_calls([a, b], new) for new in ([a], [b, a], [a, b, ["c", "KEYWORD_ONLY", None]]))
    assert not losses({"a": [1]}, {"a": [1], "b": 2}) and losses({"a": [1]}, {"a": [2]}) and losses({"a": 1}, {})


@each_release
def test_public_names_keep_their_arguments(release):
    new = today.names()
    old = promised("names", release)
    assert [name for name in old if name not in new or not accepts_old_calls(old[name], new[name])] == []


@each_release
def test_results_keep_their_attributes(release):
    objects = {
        type(part).__name__: part for data in pickled(release).values() for part in today.parts(pickle.loads(data))
    }
    for kind, old in promised("attributes", release).items():
        new = today.attributes(objects[kind], old)
        assert [name for name in old if name not in new or not accepts_old_calls(old[name], new[name])] == [], kind
        for name in old:
            getattr(objects[kind], name)


@each("options")
def test_commands_keep_their_options(release, name, old):
    assert set(old) <= set(today.options()[name])


@each("json")
def test_commands_keep_their_json_keys(release, name, old):
    assert set(old) - set(today.json_keys(today.COMMANDS[name], release / "files")) == set()


@each("ids")
def test_papers_keep_their_claim_ids(release, name, old):
    assert set(old) - {claim.id for claim in sh.load_claims(name)} == set()


@each("files")
def test_stored_files_read_as_they_did(release, name, old):
    assert losses(old, today.file_content(release / "files" / name)) == []


@each("pickles")
def test_pickles_open_whole_and_print(release, name, old):
    item = pickle.loads(pickled(release)[name])
    assert losses(old, today.content(item)) == []
    assert losses(old, today.content(pickle.loads(pickle.dumps(item)))) == []
    assert repr(item) and (not hasattr(item, "latex") or item.latex())


@each_release
def test_unpickled_objects_still_work(release):
    old = {name: pickle.loads(data) for name, data in pickled(release).items()}
    assert old["model"] == sh.Model(today.PREDATION, values={"a": 1, "b": 2, "d": 0.2, "m": 5})
    assert sh.equilibria(old["model"])[1].state["x"] == sp.Rational(1, 5)  # d/(b - dm)
    assert sh.check(old["claim"]).verdict == "refuted"
    assert sh.check(old["refuted verdict"].repairs[0].claim).verdict == "proved"
    assert old["field"](0, [1.0, 1.0]) == pytest.approx([-1 / 6, 2 / 6 - 0.2])


@each_release
def test_pickles_open_before_the_package_is_imported(release):
    code = "import pickle, sys; print(len([*map(pickle.loads, reversed(pickle.load(sys.stdin.buffer).values()))]))"
    data = (release / "results.pickle").read_bytes()
    run = subprocess.run([sys.executable, "-c", code], input=data, capture_output=True, check=True)
    assert int(run.stdout) == len(pickled(release))
