"""TOML and typed files, encodings, and writing."""

import os

import pytest
import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.formats import model_files
from symharvest.formats.model_files import read_model, save
from symharvest.model.model import Model

BASE = Model("x' = a*x - x^2", name="base", values={"a": 1})
CLEAN = """name = "Prédateur"
real = ["mu"]
[equations]
x = "mu - a*x^2"
[values]
mu = -0.1
a = "1/3"
[window]
x = [0, 1.2]
"""
EXPECTED = Model("x' = mu - a*x^2", real=["mu"], values={"mu": "-1/10", "a": "1/3"})


@pytest.fixture
def read(tmp_path):
    def reader(content, name="m.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_model(tmp_path / name, {"base": BASE}.__getitem__)

    return reader


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(read, encoding, newline):
    model = read(CLEAN.replace("a*x^2", "a·x²").replace("\n", newline).encode(encoding))
    assert model == EXPECTED and model.name == "Prédateur" and model.window["x"] == (0, sp.Rational(6, 5))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"mu - a*x^2"', "“μ − a×x²”"),
        ('"1/3"', "‘1/3’"),
        (" = ", "\u00a0=\u00a0"),
        ("mu = -0.1", "μ = −0.1"),
        *(('x = "mu', f'{key} = "mu') for key in ("x'", "dx/dt", '"dx/dt"', "ẋ")),
        ('["mu"]', '"mu"'),
        (CLEAN, f"```toml\n{CLEAN}```\n"),
    ],
)
def test_pasted_toml(read, old, new):
    assert read(CLEAN.replace(old, new)) == EXPECTED


def test_another_code_page_is_not_read_silently(read):
    with pytest.warns(InputWarning, match="line 2.*UTF-8"):
        read("x' = 1 - x\ny' = β*x".encode("cp1253"), "m.txt")


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("a*x^2", "a*x^", 4, "ends too early"),
        ('x = "mu - a*x^2"', "x' = 'besselj(0, x)'", 4, "besselj"),
        ('"mu - a*x^2"', "mu - a*x^2", 4, "in quotes"),
        ("-0.1", "-0,1", 6, "'0,1' has a decimal comma"),
        ("-0.1", ".1", 6, "each side of the point"),
        ("-0.1", "nan", 6, "not a number"),
        ("-0.1", "2020-01-01", 6, "not a number"),
        ('a = "1/3"', "A = 1", 7, "Did you mean 'a'"),
        ('a = "1/3"', "mu = 1", 7, "twice"),
        ("[values]", "[valeus]", 5, "Did you mean 'values'"),
        ("[values]", "[parameters]", 5, "Did you mean 'values'"),
        ("[0, 1.2]", "[2, 1]", 9, "empty"),
        ('real = ["mu"]', "real = 3", 2, "wrong kind"),
        ('real = ["mu"]', 'domain = "complex"', 2, "positive"),
        ('real = ["mu"]', "format = 2", 2, "newer"),
        ('real = ["mu"]', 'assume = ["a > 1"]', 2, "fails for these values"),
        ("[window]\nx = [0, 1.2]", '[definitions]\nH = "H + 1"', 9, "circular"),
        (CLEAN, 'name = ""\nassume = ["a < 0"]\n[equations]\nx = "a"', 2, "contradictory"),
    ],
)
def test_toml_errors_name_the_line(read, old, new, line, message):
    with pytest.raises(InputError, match=rf"m\.toml, line {line}: .*{message}"):
        read(CLEAN.replace(old, new))


def test_extends(read):
    model = read('extends = "base"\nassume = ["a < 5"]\n[values]\na = 2')
    assert model == BASE.replace(assume="a < 5", values={"a": 2}) and model.name == "base"


@pytest.mark.parametrize("name", ["m.txt", "m", "m.dat"])
def test_the_content_tells_the_format(read, name):
    assert read(CLEAN, name) == EXPECTED
    assert read("par a=1\nx'=a*x-x^2", name) == BASE.replace(domain="real")
    assert read("# logistic\ndx/dt = a x - x²\n", name) == BASE.without_values()


@pytest.mark.parametrize("last", ["y' = (x", "what", "x' = 2", "y(n+1) = y", "2½ = y"])
def test_typed_errors_name_the_line(read, last):
    with pytest.raises(InputError, match=r"m\.txt, line 3: (?!in line)"):
        read(f"x' = 1\n\n{last}", "m.txt")


def test_what_is_no_model_file(read, tmp_path):
    for content, message in [(b"\x89PNG\0\0", "not a text file"), (rb"{\rtf1 x", "rich text"), (b"", "no equations")]:
        with pytest.raises(InputError, match=message):
            read(content)
    for path in (tmp_path / "missing.ode", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_model(path, None)


def test_sbml_without_the_extra(read, monkeypatch):
    monkeypatch.setattr(model_files, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r'pip install "\.\[sbml\]"'):
        read("<sbml/>", "m.xml")


def test_save_refuses(tmp_path):
    for path, message in [("m.pdf", r"\.toml or \.ode"), ("missing/m.toml", "cannot be written")]:
        with pytest.raises(InputError, match=message):
            save(BASE, tmp_path / path)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_pipe_is_refused_by_name(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with pytest.raises(InputError, match="read only once"):
        read_model(path, None)
