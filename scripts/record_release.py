"""Record what a release promises, for tests/release: its names, commands, JSON keys, claim ids, files and pickles.

Run it with the released commit on the path, on a folder of tests/release that holds model files in `files/`.
It uses the public interface alone, so that the tests can run the same functions on today's code.
"""

import dataclasses
import inspect
import io
import json
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Mapping
from contextlib import chdir, redirect_stdout, suppress
from importlib import metadata
from pathlib import Path
from unittest import mock

import numpy as np
import sympy as sp

import symharvest as sh

PAPERS = ("mohdeb", "hu-cao", "bag", "bohn-rebaza")
PREDATION = "x' = x*(1 - x) - a*x*y/(1 + m*x); y' = y*(-d + b*x/(1 + m*x))"
FIXED = ("--set", "a=1,d=1/5,m=5")
COMMANDS = {
    "check": ["check", "every-key.toml"],
    "check with a repair": ["check", "wrong.toml"],
    "analyze": ["analyze", PREDATION],
    "analyze in a window": ["analyze", "x' = exp(-x) - x"],
    "analyze with a pole and a switch": ["analyze", "x' = x*(1 - x) - y; y' = y*(if(x < 1/2, 1/4, 1) - y/x)"],
    "bifurcations": ["bifurcations", PREDATION, "--vary", "b"],
    "dulac": ["dulac", PREDATION, "--function", "(1 + m*x)/(x*y)"],
    "cycles": ["cycles", PREDATION, *FIXED, "--set", "b=2"],
    "cycles on a branch": ["cycles", PREDATION, *FIXED, "--vary", "b=1.4:1.6"],
    "bionomic": ["bionomic", "x' = x*(1 - x) - E*x", "--profit", "E*(p*x - c)", "--effort", "E"],
    "list": ["list"],
    "export": ["export", "bag", "-o", "bag.toml"],
    "plot": ["plot", "x' = x*(1 - x)", "-o", "line.png"],
    "report": ["report", "x' = x*(r - x)", "--no-figures", "-o", "report.md"],
}
WRONG = '[equations]\nx = "x*(k - x)"\n[[claims]]\nat = "interior"\nthen = "x == 2*k"\n'


def results():
    """One of each kind of thing that a user may have pickled."""
    model = sh.Model(PREDATION)
    fixed = model.with_values(a=1, d=0.2, m=5)
    cycling = fixed.with_values(b=2)
    x, y = sp.symbols("x y", positive=True)
    claim = sh.Claim(model, at="interior", given="b > m*(m + 1)*d/(m - 1) and a/a > 0", then="unstable and x ~= 0.1")
    return {
        "model": cycling,
        "piecewise model": sh.load("bohn-rebaza-2"),
        "model with declared signs": sh.Model({x: x * (1 - x - y), y: y * (sp.sqrt(x) - sp.Rational(1, 2))}),
        "claim": claim,
        "claims": sh.load_claims("hu-cao"),
        "refuted verdict": sh.check(claim.replace(then="unstable")),
        "proved verdict": sh.check(sh.Claim(model, at="interior", given="m < 1", then=sh.globally_stable)),
        "verdicts": sh.check(list(sh.load_claims("mohdeb"))[:12]),
        "equilibria": sh.equilibria(model),
        "bifurcations": sh.bifurcations(model, "b"),
        "center manifold": sh.center_manifold(model, (1, 0), order=2),
        "lyapunov coefficients": sh.lyapunov_coefficients(fixed, "interior"),
        "dulac": sh.dulac(model, "(1 + m*x)/(x*y)"),
        "trapping region": sh.trapping_region(model),
        "field": sh.lambdify(cycling),
        "quantity": sh.lambdify(x * y),
        "orbit": sh.orbit(cycling, (0.5, 0.5), 1),
        "cycles": sh.cycles(cycling),
        "cycle branches": sh.cycle_branches(fixed, "b=1.49:1.501"),
        "separatrices": sh.separatrices(sh.Model("x' = x - x^3; y' = -y", domain="real")),
        "sweep": sh.sweep(fixed, {"b": np.array([1.0, 2.0])}),
        "report": sh.report(sh.Model("x' = x*(r - x)"), figures=False),
        "error": sh.InputError("bad"),
    }


def is_ours(item):
    return type(item).__module__.startswith("symharvest.") and not isinstance(item, sp.Basic | Mapping | Exception)


def content(item):
    """All that an object stores, as JSON data that names no module."""
    if is_ours(item):
        stored = {name: value for name, value in vars(item).items() if not name.startswith("_")}
        fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else stored
        return {"class": type(item).__name__, **{name: content(getattr(item, name)) for name in fields}}
    if isinstance(item, Mapping):
        return {str(key): content(value) for key, value in item.items()}
    if isinstance(item, tuple | list):
        return [content(part) for part in item]
    return f"{item.shape} {item.sum()!s}" if isinstance(item, np.ndarray) else str(item)


def parts(item):
    """The package's own objects inside this one."""
    if is_ours(item):
        yield item
        item = [getattr(item, name) for name in getattr(item, "__dataclass_fields__", ())]
    for part in item if isinstance(item, tuple | list) else ():
        yield from parts(part)


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def names():
    """Each public name, with its arguments. A word of the claim language has none."""
    found = {name: getattr(sh, name) for name in sh.__all__}
    has_arguments = (name for name, item in found.items() if inspect.isfunction(item) or dataclasses.is_dataclass(item))
    return {**dict.fromkeys(found), **{name: signature(found[name]) for name in has_arguments}}


def attributes(item, wanted):
    """Those of the wanted names that an object has, with the arguments of methods."""
    own = (name for name in dir(item) if name in wanted)
    methods = {name: getattr(type(item), name, None) for name in own}
    return {name: signature(method) if inspect.isfunction(method) else None for name, method in methods.items()}


def _entry_point():
    return metadata.entry_points(group="console_scripts")["symharvest"].load()


def options():
    group = inspect.getmodule(_entry_point()).app
    commands = {"": group, **group.commands}
    flags = {name: [flag for p in c.params for flag in (*p.opts, *p.secondary_opts)] for name, c in commands.items()}
    return {name: sorted(flag for flag in own if flag.startswith("-")) for name, own in flags.items()}


def json_keys(arguments, files):
    """The paths of all the keys that a command prints."""

    def paths(data, prefix):
        for key, value in data.items() if isinstance(data, dict) else ():
            yield f"{prefix}{key}"
            yield from paths(value, f"{prefix}{key}.")
        for value in data if isinstance(data, list) else ():
            yield from paths(value, prefix)

    output, text = io.StringIO(), (files / "every-key.toml").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("every-key.toml").write_text(text, encoding="utf-8")
        Path("wrong.toml").write_text(WRONG, encoding="utf-8")
        line = mock.patch.object(sys, "argv", ["symharvest", *arguments, "--json"])
        with line, redirect_stdout(output), suppress(SystemExit):
            _entry_point()()
    return sorted(set(paths(json.loads(output.getvalue()), "")))


def file_content(path):
    return content([sh.load(path), sh.load_claims(path)])


def record(folder):
    files, made = folder / "files", results()
    for name in ("bohn-rebaza-2", os.fspath(files / "every-key.toml")):
        for suffix in (".toml", ".ode"):
            model = sh.load(name)
            values = {p: sp.Rational(n, 10) for n, p in enumerate(model.free_parameters, 1)}
            sh.save(model.with_values(values), files / f"exported-{Path(name).stem}{suffix}")
    pages = (Path(sh.__file__).parent.parent / "docs").glob("*.md")
    quoted = re.findall(r"```.*?```|`[^`]+`", " ".join(page.read_text(encoding="utf-8") for page in pages), re.DOTALL)
    documented = {*re.findall(r"\b[a-zA-Z]\w*", " ".join(quoted)), "__getitem__", "__len__", "__call__"}
    promise = {
        "names": names(),
        "attributes": {type(p).__name__: attributes(p, documented) for p in parts(list(made.values()))},
        "options": options(),
        "json": {name: json_keys(arguments, files) for name, arguments in COMMANDS.items()},
        "ids": {paper: [claim.id for claim in sh.load_claims(paper)] for paper in PAPERS},
        "files": {path.name: file_content(path) for path in sorted(files.iterdir())},
        "pickles": {name: content(item) for name, item in made.items()},
    }
    lines = (f"{json.dumps(f'{part}/{key}')}: {json.dumps(own[key])}" for part, own in promise.items() for key in own)
    (folder / "promise.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
    (folder / "results.pickle").write_bytes(pickle.dumps({name: pickle.dumps(item) for name, item in made.items()}))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
