"""Derivations that are hard to typeset."""

import pytest
import sympy as sp

from symharvest.derivation.blocks import Code, Equation, Heading, Label, Prose, Rate, Theorem, heading, step, table

HOSTILE = [
    r"\input{secret}",
    "100% a_b_c R_ #1 & ~ ^^M ^^5cinput }{",
    "$x$ $$ \\(y\\) \\begin{align}",
    "<script>alert(1)</script> &lt;",
    "a | b `c` ``d [link](http://example.org) ![i](j) *e* __f__",
    "[1pt] α ≤ β₁ é – ≈ 漢 😀 \x00\x1b\u202e\ud800",
    "- item\n\n# title\r\n\\end{document}",
    "1. " + "W" * 150,
    "",
]


@pytest.fixture(scope="session")
def hostile():
    blocks = []
    for index, text in enumerate(HOSTILE):
        symbol = sp.Symbol(text)
        formula = symbol**2 / (1 + symbol) + sp.Function(text[:20] or "f")(symbol)
        blocks += [
            heading("{} {} {}", text, Code(text), symbol, level=index % 3 + 1),
            step("{} and {} and {}:", text, Code(text), formula, show=[Equation(symbol, formula)]),
            table([text, "code", symbol], [[text, Code(text), formula]] * 2),
        ]
    return blocks


@pytest.fixture(scope="session")
def theorems():
    """Of each shape, in the body and in an appendix, with hostile text in every place."""
    x = sp.Symbol("x")
    blocks = []
    for index, text in enumerate(HOSTILE):
        said, shown = step("{}", text), step("{}", text, show=[Equation(x, x**2)] * (1 + 12 * (index % 2)))
        blocks += [
            Theorem(
                "Theorem", (text, Code(text)), (said, shown), (said, step("Case {}.", text), shown), remark=(said,)
            ),
            Theorem("Claim", (), (said,), (shown, said) * (index % 2), "Status", is_settled=False),
            Prose((said, said)),
        ]
    return [*blocks, Heading(("Steps",), opens="appendix"), *blocks]


@pytest.fixture(scope="session")
def long_formulas():
    x, y, a, b, m, alpha, rate, d1, big_m = symbols = sp.symbols("x y a b m alpha rate d1 M")
    short, medium, long = (sp.expand((x - a * m + b * big_m + 2 * alpha) ** n) for n in (2, 3, 5))
    huge = sp.expand((sum(symbols[:6]) - 1) ** 5)
    harvest = sp.Piecewise((0, x < a), (b * (x - a) / (b + x - a), True))
    field = sp.ImmutableMatrix([x * (1 - x) - a * x * y / (1 + m * x), y * (-d1 + b * x / (1 + m * x)) - rate * y])
    conditions = [short > n * y for n in range(3)] + [symbol < n for n, symbol in enumerate(symbols)]
    formulas = [
        field[0] - harvest,
        field.jacobian([x, y]),
        field.jacobian([x, y]).det(method="berkowitz"),
        long,
        short * medium * (x + 1),
        -x * medium * (y + 1) ** 2 / (8 * (a + x) ** 3 * short),
        -x * (a + x) ** 2 * huge / (4 * short * (huge + y)),
        (a - sp.sqrt(medium)) / (2 * b) + sp.exp(-medium / y) + x**short + sp.Abs(short / y + medium),
        sp.ImmutableMatrix(4, 4, lambda i, j: short.diff(symbols[i + 2]) / (x + j)),
        sp.ImmutableMatrix(12, 12, lambda i, j: (i - j) * x),
        sp.Tuple(short, medium / y, *symbols, *range(30)),
        sp.Piecewise((medium, sp.And(*conditions)), (short / medium, x > 1), (0, True)),
        sp.Mul(*sp.symbols("W1:50")),
        sp.Integer(7) ** 200 * x + sp.Rational(3**80, 2**120) * y,
        sp.CRootOf(x**5 - x - 1, 0),
    ]
    condition = sp.Or(sp.And(*conditions), sp.And(sp.Eq(medium, 0), sp.Ne(x, y)))
    label = Label("tr J", r"\operatorname{tr} J")
    command = Code("symharvest check model.toml --claim " + "a-very-long-claim-id-" * 5 + " --set a=1,b=3/2")
    prose = "The coexistence state is stable whenever the harvest stays below its threshold. "
    return [
        heading("Displays"),
        step("The model is", show=[Equation(Rate(x), field[0] - harvest), Equation(Rate(y), field[1])]),
        *(step("We find", show=[Equation(label, formula)]) for formula in formulas),
        step("It exists if", show=[condition, Equation(medium, short)]),
        heading("Sentences on {}", medium, level=2),
        *(step("The value {} is what {} prints.", formula, Code("a-b")) for formula in [*formulas, condition]),
        step("Run {} to see it.", command),
        heading("Tables", level=3),
        table(
            ["Claim", "Verdict", "Value", "Reason"], [[command, "refuted", f, prose] for f in [*formulas, condition]]
        ),
        table(
            ["Claim", "Verdict", "Statement"], [[Code(f"theorem-{n}"), "proved", prose * (n % 3)] for n in range(150)]
        ),
        table([f"column {n}" for n in range(25)], [[sp.Float(n / 7) for n in range(25)]] * 2),
        table(["State", "Type"], [[sp.Tuple(d1 / b, sp.Rational(1, 2)), "saddle"], [sp.Tuple(0, 0), "stable node"]]),
    ]
