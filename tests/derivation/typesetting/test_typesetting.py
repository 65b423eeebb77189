"""The mathematics that all formats share: how it reads, and that layout never changes its value."""

import re

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

from symharvest.derivation.blocks import Equation, Label, Rate, heading, step
from symharvest.derivation.typesetting import latex, line_breaks
from symharvest.derivation.typesetting.layout import NARROW, Display, Inline, lay_out
from symharvest.model.relations import Approx

x, y, a, b, T, z = sp.symbols("x y a b T z")


def inline(item):
    return re.search(r"\$(.*)\$", " ".join(latex.render([step("{}", item)]).split()))[1].replace(r"\allowbreak", "")


def displayed(*items):
    return " ".join(latex.render([step("So", show=items)]).split())


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (x - T, "x - T"),
        (1 - x, "1 - x"),
        (b + x - T, "b + x - T"),
        (-a / b, r"-\frac{a}{b}"),
        ((-a - x) / b, r"-\frac{a + x}{b}"),
        (sp.Rational(-3, 2), r"-\frac{3}{2}"),
        (sp.Symbol("x1") ** 2, "x_{1}^{2}"),
        (sp.Symbol("α₁"), r"\alpha_{1}"),
        (sp.Symbol("lambda_max"), r"\lambda_{\mathrm{max}}"),
        (sp.Symbol("rate") * x, r"\mathit{rate}\, x"),
        (sp.Symbol("a_b_c"), r"\text{a\_b\_c}"),
        (sp.Symbol("x1") + sp.Symbol("x_1"), r"x_{1} + \text{x\_1}"),
        (sp.Symbol("e") * sp.exp(-x / a), r"e \exp(-\frac{x}{a})"),
        (2 * 3**x, r"2 \cdot 3^{x}"),
        (sp.Mul(x, -y, evaluate=False), "x (-y)"),
        (Label("det", r"\det J") ** 2 * x, r"x (\det J)^{2}"),
        (Equation(Rate(x), x), "{x}' = x"),
        (sp.Eq(x, 1), "x = 1"),
        (sp.Or(x > 1, sp.And(x < 0, y > 0)), r"x > 1 \;\text{ or }\; (y > 0 \;\text{ and }\; x < 0)"),
        (Approx(x, sp.Rational(5, 4), sp.Rational(1, 200)), r"x \approx 1.25"),
        (Equation(x, sp.CRootOf(x**3 - 2, 0)), r"x \approx 1.25992105"),
        (sp.Eq(x, sp.CRootOf(x**3 - 2, 0)), r"x \approx 1.25992105"),
        (sp.Tuple(sp.CRootOf(x**3 - 2, 0), 0), r"\approx (1.25992105, 0)"),
        (Equation(x, sp.Float("1.5e-400")), r"x \approx 1.5 \cdot 10^{-400}"),
        (Equation(x, sp.sqrt(2)), r"x = \sqrt{2}"),
    ],
)
def test_reads_as_in_a_paper(item, expected):
    assert inline(item) == expected


def test_piecewise_is_cases():
    written = displayed(Equation(z, sp.Piecewise((0, x < 1), (x, True))))
    assert r"z = \begin{cases} 0 & \text{if } x < 1 \\ x & \text{otherwise} \end{cases}" in written


def test_a_huge_formula_keeps_its_short_factors():
    huge = sp.expand((x + y + a + b + 1) ** 7)  # 11 choose 4 terms
    written = displayed(Equation(z, -x * (a + x) ** 2 * huge / b))
    assert r"z = -\frac{x (a + x)^{2} P_{1}}{b}" in written
    assert "where $P_{1}$ is a polynomial of 330 terms in $a$, $b$, $x$ and $y$." in written


def test_names_avoid_the_symbols_in_use():
    written = displayed(Equation(sp.Symbol("P1"), sp.expand((x + y + sp.Symbol("Q")) ** 4) / a))
    assert r"P_{1} = \frac{R_{1}}{a}" in written


def test_a_name_is_defined_once_in_each_section():
    long = step("So", show=[Equation(z, sp.expand((x + y + a) ** 4) / b)])
    written = latex.render([long, long, heading("Next"), long])
    assert (written.count(r"\frac{P_{1}}{b}"), written.count("where")) == (3, 2)


def read_back(written):
    """A second reading of the LaTeX, by SymPy's parser."""
    text = re.sub(r"\\left|\\right|\\bigg[lr]|\\quad \{\}|\\,", " ", line_breaks.finished(written, str))
    text = re.sub(r"P_\{(\d+)\}", r" P\1 ", text)
    for _ in range(text.count("{")):
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
        text = re.sub(r"(\^|\\sqrt)\{([^{}]*)\}", r"\1(\2)", text)
    text = re.sub(r"\\times|\\cdot", "*", text).replace("\\", " ").replace("^", "**")
    return parse_expr(text, transformations=(*standard_transformations, implicit_multiplication))


def combined(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] - p[1]),
        pairs.map(lambda p: p[0] * p[1]),
        pairs.map(lambda p: p[0] / p[1]),
        st.tuples(parts, st.sampled_from([2, 3, -2, sp.S.Half, -sp.S.Half, sp.Rational(3, 2), a / b])).map(
            lambda p: p[0] ** p[1]
        ),
    )


LEAVES = [x, y, -a, x + 1, -x - b, 2 * y / 3, sp.exp(-x), sp.expand((x - y + a) ** 2), sp.expand((x - a - b) ** 4)]


@settings(max_examples=100)
@given(st.recursive(st.sampled_from(LEAVES), combined, max_leaves=7), st.booleans())
def test_layout_keeps_the_value_and_the_margin(expression, in_sentence):
    assume(expression.free_symbols and not expression.has(sp.zoo, sp.nan, sp.I))
    equation = Equation(z, expression)
    (paragraph,) = lay_out([step("{}", equation) if in_sentence else step("So", show=[equation])], NARROW)
    written = ""
    for part in paragraph.content:
        if isinstance(part, Display):
            assert max(line_breaks.width(left + right) for left, right in part.rows) <= NARROW
            written += "".join(left + right for left, right in part.rows)
        else:
            assume(not any("terms" in words for words in part if isinstance(words, str)))
            written += "".join(item.formula + "," for item in part if isinstance(item, Inline))
    sides = [text.split("=") for text in written.replace(r"\qquad", "").rstrip(".,").split(",")]
    point = {x: sp.Rational(7, 5), y: sp.Rational(3, 11), a: sp.Rational(5, 13), b: sp.Rational(9, 7)}
    values = dict(point)
    for name, meaning in [*sides[1:], sides[0]]:
        values[read_back(name)] = read_back(meaning).xreplace(values)
    assert complex(values[z]) == pytest.approx(complex(expression.xreplace(point)), rel=1e-9, abs=0)
