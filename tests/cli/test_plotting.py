import json
import re

import pytest

HARVEST = "x' = x(1 - x) - h"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "h=0.1"], "unstable"),
        (["--set", "h=0.1", "--time-series", "--start", "x=0.5", "--time", "4"], "time"),
        (["--vary", "h"], "SN: saddle-node"),
    ],
)
def test_each_option_draws_its_figure(run, tmp_path, options, words):
    path = tmp_path / "figure.svg"
    done = run("plot", HARVEST, "-o", path, "--json", *options)
    assert (done.status, json.loads(done.out)) == (0, {"file": str(path)})
    assert words in re.findall("<!-- (.*) -->", path.read_text(encoding="utf-8"))


def test_counterexample_of_a_file(run, tmp_path):
    model, path = tmp_path / "model.toml", tmp_path / "figure.svg"
    model.write_text('[equations]\nx = "x*(x - k)"\n[[claims]]\nid = "bold"\nat = "interior"\nthen = "stable"\n')
    assert run("plot", model, "--claim", "bold", "-o", path).status == 0
    assert "Counterexample for bold" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("old.txt", [], "Use .png"),
        ("old.png", [], "no value"),
        ("old.png", ["--time", "3"], "Add --time-series"),
        ("old.png", ["--vary", "h", "--time-series"], "different figures"),
        ("old.png", ["--vary", "h=2:1"], "empty"),
        ("old.png", ["--set", "h=0.1", "--start", "1,2"], "start"),
    ],
)
def test_bad_input_leaves_the_file(run, tmp_path, name, options, message):
    path = tmp_path / name
    path.write_text("kept")
    done = run("plot", HARVEST, "-o", path, *options)
    assert (done.status, done.out, path.read_text()) == (2, "", "kept")
    assert message in done.err
