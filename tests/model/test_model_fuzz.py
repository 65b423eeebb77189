"""Any input gives a model or an InputError, and what is written out reads back."""

import re
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from symharvest.derivation.plain import model_language
from symharvest.errors import InputError
from symharvest.formats.model_files import read_model, save
from symharvest.model.model import Model
from symharvest.model.text.grammar import FUNCTIONS, parse_expression

pytestmark = pytest.mark.filterwarnings("ignore::symharvest.errors.InputWarning")
seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck)
)

WORDS = """x y a t pi e 0 1 2 0.5 1e9 1e-400 999 ( ) ( ) + - * / ^ ** < <= == != ~= = , ; ' " # [ ] { } . .. & | ! @ %
if( then( else( exp( log( sqrt( min( abs( heav( f( not and or par init aux done dx/dt true nan [values] [1..2] [j]
² ⁻ ₁ ½ √ − α “ \u0307 ٣ \\"""
words = st.sampled_from([*WORDS.split(), "\n", " ", "\t", "\u00a0"]) | st.characters(codec="utf-8")


LEAVES = ["x", "a", "A", "x + a", "0", "1", "2", "-3", "0.37", "12", "pi"]
SHAPES = [
    *(f"(@) {operator} (@)" for operator in "+-*/^"),
    *(f"@ {operator} @" for operator in "+-*/"),
    *("-(@)", "min(@, @)", "max(@, @)", "abs(@)", "sqrt(@)", "exp(@)", "FUNCTION(@)", "FUNCTION(@)"),
    *("if(@ < @, @, @)", "if(@ >= @ and not @ == @, @, @)", "if(@ != @ or @ <= @, @, @)"),
]


@st.composite
def formulas(draw, depth=3):
    if not depth or not draw(st.integers(0, 2)):
        return draw(st.sampled_from(LEAVES))
    function = draw(st.sampled_from(sorted(FUNCTIONS.keys() - {"min", "max"})))
    shape = draw(st.sampled_from(SHAPES)).replace("FUNCTION", function)
    return re.sub("@", lambda _: draw(formulas(depth - 1)), shape)


SAMPLES = {
    "m.toml": 'real = ["a"]\nassume = []\n[equations]\nx = "a*x - H"\n[definitions]\nH = "if(x < 1, 0, x^2)"\n'
    "[values]\na = 0.5\n[window]\nx = [0, 1]\n",
    "m.ode": "par a=1, b=2\nf(u)=u^2/(1+u)\nx'=a*x-f(x)*heav(c)\nc=if(x<b)then(1)else(y1)\ndy[1..2]/dt=-y[j]\nx(0)=1\n"
    '#symharvest exact.a = "1"\n#symharvest real = ["a"]\n#symharvest names.b = "B"\n@ meth=rk\ndone\n',
    "m.txt": "dx/dt = a x(1 - x) - H\ny' = -y; H = min(x, 2)\n",
}


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + "".join(draw(st.lists(words, max_size=2))) + text[start + draw(st.integers(0, 4)) :]
    return text


@seeded
@given(st.lists(words, max_size=12).map("".join) | formulas().flatmap(damaged))
def test_any_formula(text):
    with suppress(InputError):
        assert Model({"x": text}).variables[0].name == "x"


@pytest.mark.parametrize("name", SAMPLES)
@seeded
@given(data=st.data())
def test_any_file(tmp_path, name, data):
    path = tmp_path / name
    path.write_bytes(data.draw(damaged(SAMPLES[name]).map(str.encode) | st.binary(max_size=30)))
    try:
        assert read_model(path, None).variables
    except InputError as error:
        assert str(error).startswith(str(path))


@seeded
@given(formulas())
def test_what_is_written_reads_back(tmp_path, text):
    try:
        model = Model({"x": text})
    except InputError:
        reject()
    assert parse_expression(model_language(model.equations["x"])) == model.equations["x"]
    for path in (tmp_path / "m.toml", tmp_path / "m.ode"):
        save(model, path)
        assert read_model(path, None) == model
