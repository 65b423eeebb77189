"""LaTeX is compared with the same model as typed equations."""

import json
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symharvest as sh
from symharvest.papers.catalogue import MODELS
from symharvest.papers.hu_cao.model import dimensional

pytestmark = pytest.mark.filterwarnings("error::symharvest.InputWarning")
LOGISTIC = r"rx\left(1-\frac{x}{K}\right)"


@pytest.mark.parametrize(
    "left",
    [
        r"\dot{x}",
        r"\dot{x}(t)",
        r"x'",
        r"x^\prime(t)",
        r"x^{\prime}",
        r"\frac{dx}{dt}",
        r"\dfrac{\mathrm{d}x(t)}{\mathrm{d}\,t}",
        r"dx/dt",
        r"\frac{d}{dt}x",
        r"{dx\over{dt}}",
        r"\dv{x}{t}",
        r"\frac{dx}{d\tau}",
        r"\overset{.}{x}",
        r"\tfrac{\text{d}x}{\text{d}t}",
    ],
)
def test_spellings_of_the_derivative(left):
    assert sh.Model(f"{left} = {LOGISTIC}") == sh.Model("x' = r*x*(1 - x/K)")


@pytest.mark.parametrize(
    ("latex", "typed"),
    [
        (r"\frac12 c_1x^2 - \mu_J x", "c1*x^2/2 - mu_J*x"),
        (r"\Bigl[1-{x \over K_{\max}}\Bigr]\,x", "x*(1 - x/K_max)"),
        (r"x^23 + 2.5\times10^{-3}", "3*x^2 + 0.0025"),
        (r"be^{-cx} - \bar m x - \tilde{\mu}_1", "b*exp(-c*x) - m_bar*x - mu1_tilde"),
        (r"x\ln\frac{K}{x} - \sin^2 x + \sqrt[3]{x}", "x*log(K/x) - sin(x)^2 + x^(1/3)"),
        (r"\max\{0, |x-1|\} - (x-T)_+", "max(0, abs(x - 1)) - max(x - T, 0)"),
        (r"\underbrace{ax}_{\text{births}} - x^2(t) := f(x)", "a*x - x^2"),
        (r"D(S^0 - x) + \mu^{max}", "D*(S_0 - x) + mu_max"),
        (r"f(x) = a - x", "a - x"),
        (r"xf(x) = x(a - x)", "x*(a - x)"),
        (r"xf(x, b) = x(a - x)", "x*(a - x)"),
        (r"\operatorname{arcosh}(1 + x) + \operatorname{arcsinh}(x)", "acosh(1 + x) + asinh(x)"),
        (r"\begin{cases} a, & 0 \le x < T, \\ -x, & x \ge T. \end{cases}", "if(x < T, a, -x)"),
        (r"\left\{\begin{array}{ll} a & \mbox{if $x<T$} \\ 0 & \mbox{else} \end{array}\right.", "if(x < T, a, 0)"),
    ],
)
def test_formulas(latex, typed):
    assert sh.Model(rf"\dot x = {latex}") == sh.Model(f"x' = {typed}")


@pytest.mark.parametrize(
    ("cases", "rates"),
    [
        (r"1 & x \ge 0 \\ 2 & x < 0", [2, 1, 1]),
        (r"1 & x \ge 0 \\ 2 & \text{otherwise}", [2, 1, 1]),
        (r"1 & 0 \le x < 1 \\ 2 & \text{otherwise}", [2, 1, 2]),
        (r"1 & x \ge 1 \\ 2 & 0 \le x < 1 \\ 3 & x < 0", [3, 2, 1]),
    ],
)
def test_a_case_for_negative_states_is_kept(cases, rates):
    rate = sh.Model(rf"\dot x = \begin{{cases}} {cases} \end{{cases}}", domain="real").equations["x"]
    assert [rate.subs("x", point) for point in (-1, 0, 1)] == rates


@pytest.mark.parametrize(
    "source",
    [
        r"\begin{align*}\dot x&=a-xy\\&\quad-x,&x(0)&=x_0\\ \epsilon\dot y&=xy\end{align*}",
        r"\begin{eqnarray}x'&=&a-xy-\nonumber\\&&x\\y'&=&\frac{xy}\epsilon\end{eqnarray}",
        r"\begin{equation}\begin{split}x'&=a-F-x\\y'&=F/\epsilon\end{split}\end{equation} where $F=xy$.",
        r"$$x'=a-p(x)y-x,$$ and $$y'=\frac{x}{\epsilon}p(y).$$ Some text. The response is \[p(u)=u\]",
        "\\dot x = a - xy - x % the prey\n\\dot y = xy/\\epsilon",
        r"\def\eq#1{\dot{#1}=}\newcommand{\F}[1][x]{#1y}\[\eq x a-\F-x,\qquad\eq{y}\frac{\F[x]}{\epsilon}\]",
        r"Let $F=xy$ be the flow. \[x'=a-F-x\] and the predator obeys \[y'=F/\epsilon\] Equilibria have $a=x$.",
        r"\[x'=a-F-x, y'=F/k\] where $k$, i.e. the size, is $k=\epsilon$. The flow is $xy=F$. So \[F'=a-y\]",
        r"\begin{align}(a)\quad x'&=a-xy-x && \text{prey}\\ \text{Predator: } y'&=x.y/\epsilon & (1.2)\end{align}",
        r"\[\left\{ {\begin{array}{l} {x'=a-xy-x,}\\ {\frac{\dot y}{y}=x/\epsilon} \end{array}} \right.\]",
        r"\[x'=a(1)^2-xy-x, y'=xy/\epsilon, t\in[0,T]\] \section{Hopf} Let $a(u)=2u$ and $\epsilon(t)=t$.",
        r"Let $x'=a-xy-x$ and $y'=xy/\epsilon$.",
    ],
)
def test_layouts(source):
    assert sh.Model(source) == sh.Model("x' = a - x*y - x; y' = x*y/epsilon")


BOHN_REBAZA = r"""\[\dot x = x(1-x) - \frac{axy}{1+mx} - H(x), \qquad \dot y = y\left(-d + \frac{bx}{1+mx}\right)\]
    \[H(x) = \begin{cases} %s \end{cases}\]"""


@pytest.mark.parametrize(
    ("source", "model"),
    [
        (r"\dot x = rx\left(1-\frac xk\right) - axy - \alpha x^2, \quad \dot y = -dy + acxy - \beta y^3", "mohdeb"),
        (
            r"""\frac{dx}{dt} = rx\left(1-\frac{x}{k}\right) - c_1xy - \frac{c_2xy}{a+x} - d_1x^2 - q_1Ex \\
            \frac{dy}{dt} = mc_1xy + \frac{mc_2xy}{a+x} - dy - d_2y^2 - q_2Ey""",
            "bag",
        ),
        (BOHN_REBAZA % r"0, & x < T \\ \frac{h(x-T)}{h+(x-T)}, & x \geq T", "bohn-rebaza-1"),
        (
            BOHN_REBAZA % r"0 & x < T_1 \\ \frac{h(x-T_1)}{T_2-T_1} & T_1 \le x \le T_2 \\ h & x > T_2",
            "bohn-rebaza-2",
        ),
        (
            r"\dot X = r_1X(1-\frac{X}{K}) - aXY, \dot Y = r_2Y(1-\frac{Y}{bX}) - \frac{qEY}{cE+\ell Y}",
            dimensional,
        ),
    ],
)
def test_the_papers(source, model):
    model = sh.load(model).without_values() if isinstance(model, str) else model
    assert sh.Model(source, assume=model.assume) == model


AWKWARD = sh.Model(
    """x' = abs(x - 1)*exp(-alpha12*x) + min(x, y)^(2/3)*sqrt(y) - log(x)*K_max + tanh(x)^2 - asin(rate) + x^n_1
    + my_long_name + if(x > 1 and y != 2 or x < 0, e, exp(1)) + x^2/x + R0_S
    y' = n1*y + beta_SI*x*y + sin(x)*cos(2*y) + (x + y)^(-n)*Rate2*acosh(y) + pi""",
    assume=["n > 1 or n < -1", "rate <= 1"],
    real=["n"],
    values={"e": "1/3", "pi": 2},
    region="x < 1",
    infected="y",
    new_infections={"y": "beta_SI*x*y"},
)


@pytest.mark.parametrize(
    "model",
    [
        *map(sh.load, MODELS),
        AWKWARD,
        sh.Model("x' = if(x >= 0, a, b)"),
        sh.Model("x' = r*x - F; r = b - d; F = 3"),
        sh.Model("x' = -pi*x", real=["pi"], domain="real"),
    ],
)
def test_our_own_latex_reads_back(model):
    assert sh.Model(model.latex()) == model


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (r"\dot x = x(t-\tau)", "line 1: .* delay"),
        ("\\dot x = y \\\\\n \\dot y = \\int_0^t x(s) ds", "line 2: .* integral"),
        (r"\frac{\partial u}{\partial t} = u", "partial derivative"),
        (r"\dot u = \nabla^2 u", "partial derivative"),
        (r"\ddot x = -x", "higher derivative"),
        (r"{}^C D_t^\alpha x = -x", "fractional"),
        (r"x_{n+1} = rx_n", "map"),
        (r"dx = ax\,dt + \sigma x\,dW", "stochastic"),
        (r"\dot x = r(t)x", "explicit time"),
        (r"\dot x = \sin t", "explicit time"),
        (r"\dot x_i = -x_i, i = 1, 2", "indexed"),
        (r"\dot x = f(x, y), \dot y = x", "not defined"),
        (r"\dot x = (x \text{ is not defined}) = a - x", "stands in a formula"),
        (r"\[\dot x_i = -x_i x_j\] for $i, j = 1, 2$.", "indexed"),
        (r"\dot x = y, \dot y + y = x", "plain derivative"),
        (r"\dot x = \mathcal{K} - Kx", "both"),
        (r"\dot x = \growth x", "newcommand"),
        (r"\dot x = \epsilon - \varepsilon x", "both"),
        (r"\def\a{\a\a}\dot x = \a", "limit"),
        (r"\[\dot x = f(2x)\] \[f(u) = f(u) + f(u)\]", "limit"),
        ("x' = 1 - \frac{x}{K}", r"of \\frac was read as an escape"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(sh.InputError, match=message):
        sh.Model(source)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (r"\dot x = a/bx", "divisor"),
        (r"\dot x = f(x)", "product"),
        (r"\dot x = 0,5x", "no part"),
        (r"\dot x = e^{-x} - ex", "e is a parameter"),
        (r"\dot x = \begin{cases} 1 & x < T \\ -1 & x > T \end{cases}", "no case applies"),
        (r"\dot x = -x, \quad x < T", "no part of the model"),
    ],
)
def test_two_readings(source, message):
    with pytest.warns(sh.InputWarning, match=message):
        sh.Model(source)


MANUSCRIPT = r"""\documentclass{article}\numberwithin{equation}{section}\input{macros}
\begin{document}\section{Model}
\begin{equation}\label{eq:full} \rate{N} = rN(1 - N/K) - hN, \quad N(0) = 2 \end{equation}
\section{Scaling}
\begin{equation} \rate{x} = x(1 - x) - \eta x \end{equation}
where \[ \eta = h/r. \] A fold occurs at \[ K = 1. \]
\begin{proof} We have \[ \rate{V} = -(x - 1)^2. \] \end{proof}
\end{document}"""


def test_a_manuscript(run, tmp_path):
    (tmp_path / "macros.tex").write_text(r"\newcommand{\rate}[1]{\frac{d#1}{dt}}", encoding="utf-8")
    (path := tmp_path / "paper.tex").write_text(MANUSCRIPT, encoding="utf-8")
    listing = run("analyze", path)
    assert (listing.status, listing.err.splitlines()[1:]) == (
        2,
        ["    1.1 or eq:full: N (line 3)", "    2.1: x (line 5)"],
    )
    exported = run("export", path, "--equation", "eq:full", "-o", tmp_path / "model.toml")
    assert "N' = N*r*(1 - N/K) - N*h" in exported.err
    assert sh.load(tmp_path / "model.toml") == sh.Model("N' = r*N*(1 - N/K) - h*N")
    assert sh.load(path, equation="1.1").initial["N"] == 2
    with warnings.catch_warnings(action="always"):
        scaled = run("analyze", path, "--equation", "2.1", "--set", r"\eta=1/2", "--json")
    assert json.loads(scaled.out)["parameters"] == ["eta"]
    assert "read as a scaling" in scaled.err


@pytest.mark.parametrize("name", ["../outside", "link", "{absolute}"])
def test_nothing_outside_the_folder_is_read(tmp_path, name):
    (outside := tmp_path / "outside.tex").write_text(r"\[\dot y = -y\]", encoding="utf-8")
    (folder := tmp_path / "paper").mkdir()
    if name == "link":
        try:
            (folder / "link.tex").symlink_to(outside)
        except OSError:
            pytest.skip("needs the right to make links")
    (folder / "main.tex").write_text(
        rf"\input{{{name.format(absolute=outside.as_posix())}}} \[\dot x = -x\]", encoding="utf-8"
    )
    with pytest.warns(sh.InputWarning, match="left out"):
        assert sh.load(folder / "main.tex") == sh.Model("x' = -x")


def test_claims_in_latex():
    model = sh.Model(r"\dot x = \Lambda - \beta xy - \mu x, \dot y = \beta xy - \mu y", infected="y")
    then = r"x^* = \frac{\mu}{\beta} \text{ and } \det J > 0 \wedge stable \wedge \mathcal{R}_0 > 1"
    assert sh.check(sh.Claim(model, at="interior", given=r"\beta\Lambda \geq \mu^2", then=then), proofs=False)


PARTS = r"""
x y a t d e 1 0.5 + - = , . ; ( ) [ ] { } { } ^ _ ' | & / # $ % < \\ \[ \] \{ \} \dot \frac \over \sqrt \left \right
\alpha \ln \max \text{if} \mathrm \rm \begin{cases} \end{cases} \begin{align} \end{align} \begin{array} \end{array}
\def \newcommand \let \a \input \label \tag \in \le \bar \quad \iffalse \begin \verb H(x)= \frac{dx}{dt}= é ²
"""


@settings(max_examples=400)
@given(
    st.sampled_from(["", r"\dot x = ", r"\[\dot x = H(x)\] where \["]),
    st.lists(st.sampled_from(PARTS.split()), max_size=12),
)
def test_any_input_gives_a_model_or_a_clean_error(start, parts):
    with warnings.catch_warnings(action="ignore"), suppress(sh.InputError):
        assert sh.Model(start + " ".join(parts) + r"\]" * ("where" in start)).variables
