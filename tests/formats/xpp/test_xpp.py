import math

import pytest
import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.formats.model_files import read_model
from symharvest.formats.xpp.xpp_reader import read_ode

x, y, a, b, K, V = sp.symbols("x y a b K V")
R = sp.Rational
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def reader(text):
        (tmp_path / "m.ode").write_text(text, encoding="utf-8")
        return read_ode(tmp_path / "m.ode")

    return reader


def test_a_file_with_everything(read):
    model = read(
        """# a comment
        " a remark {a=2}
        % another
        dV/dt = growth(v) - Eaten   # trailing
        y' = y*(b*V - \\
             half)
        rate = a*v
        Eaten = rate*y
        !half = A/2
        growth(a) = a*(1 - a/K)
        PARAM a=.5, b = 2e-1 unused=3
        n k=10[0,20]
        i V=1
        y(0)=0.25
        aux clock=t
        shown = sin(t)
        set other {a=3}
        bdry v-v'
        @ xlo=0, xhi=5, meth=cvode
        d
        anything at all
        """
    )
    assert model.equations == {V: V * (1 - V / K) - a * V * y, y: y * (b * V - a / 2)}
    assert model.values == {a: R(1, 2), b: R(1, 5), K: 10} and model.initial == {V: 1, y: R(1, 4)}
    assert (model.domain, model.window, model.name) == ("real", {}, "m")


# The values are those that XPPAUT 6.11 computes.
@pytest.mark.parametrize(
    ("formula", "value"),
    [
        *[("-2^2", -4), ("2**3", 8), ("1/2*3", R(3, 2)), ("heav(0)", 1), ("heav(-1)", 0), ("sign(0)", 0)],
        *[("not(0)+1", 2), ("1<2&3<2", 0), ("1|0&0", 1), ("0.5&1", 1), ("2^1<3", 1), ("5*(1<2)", 5)],
        *[("IF(2)THEN(3)ELSE(4)+1", 4), ("max(1,2)", 2), ("log10(10)", 1), ("log(exp(2))", 2), ("cos(PI)", -1)],
        *[("not(0)*5", 5), ("0|not(0)", 1), ("mod(-1,3)", 2), ("mod(-1,-3)", -4), ("flr(-1.5)", -2), ("erf(0)", 0)],
        *[("sum(1.7,3.2)of(i')^2", 36), ("sum(3,1)of(i')", 0), ("atan2(0,0)", 0), ("atan2(0,-2)", sp.pi)],
    ],
)
def test_formula(read, formula, value):
    assert read(f"x'={formula}").equations[x] == value


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("1+1<3", 2),
        ("3<1+4", 4),
        ("2*3<4", 2),
        ("-1<0", 0),
        ("not(1)<2", 0),
        ("not(2)^0", 0),
        ("1&not(1)", 0),
    ],
)
def test_unusual_precedence_is_followed_with_a_warning(read, formula, value):
    with pytest.warns(InputWarning, match="brackets"):
        assert read(f"x'={formula}").equations[x] == value


def test_switches(read):
    rate = read("par a=1\nx'=heav(x-a)+if((x>2)&(x<4))then(10)else(0)").equations[x]
    assert [rate.subs({a: 1, x: n}) for n in range(5)] == [0, 1, 1, 11, 1]


@pytest.mark.parametrize("lines", ["u[1..2]'=[j]*u[j-1]-u[j]", "%[1..2]\nu[j]'=[j]*u[j-1]-u[j]\n%"])
def test_arrays(read, lines):
    u0, u1, u2 = sp.symbols("u0:3")
    model = read(f"par u0=1\n{lines}\ninit u[1..2]=3")
    assert model.equations == {u1: u0 - u1, u2: 2 * u1 - u2} and model.initial == {u1: 3, u2: 3}


def test_names_that_look_like_keywords(read):
    model = read("d = 2\np = d*n\nn' = p - sec\npar sec=1")
    assert str(model.equations["n"]) == "2*n - sec_1"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("y'=sin(t)", "explicit time"),
        ("y'=delay(y,1)", "delay"),
        ("global 1 x-1 {x=0}", "event"),
        ("y'=w\nwiener v, w", "noise"),
        ("y'=normal(0,1)", "noise"),
        ("y'=f(y)\ntable f f.tab", "table"),
        ("y(t)=int{exp(-t)#y}", "Volterra"),
        ("volt y=1", "Volterra"),
        ("y(t+1)=y", "map"),
        ("@ total=9, METH=discrete", "map"),
        ("y'=z\nmarkov z 2\n{0} {1}\n{1} {0}", "Markov"),
        ("0=x-1", "DAE"),
        ("solv y=1", "DAE"),
        ("y'=sum(0,3)of(shift(x,i'))", r"shift\(x,2\) leads to no name"),
        ("y'=sum(0,y)of(i')", "fixed indices"),
        ("y'=sum(0,99)of(sum(0,99)of(y))", "limit"),
        ("y'=a*sin(t)\npar a=1e-9", "explicit time"),
        ("f(u)=ran(u)\ny'=f(1)-f(1)", "noise"),
        ("c=int{1#x}\ny'=c", "Volterra"),
        ("y'=flr(t)", "explicit time"),
        ("y'=mod(1,0)", "undefined"),
        ("y'=lgamma(0)", "undefined"),
        ("y'=besselj(1e9,1)", "limit"),
        ("y'=lgamma(erfc(99))", "limit"),
        ("y'=gamma(y)", "'gamma' is not a supported function"),
        ("#include other.ode", "include"),
        ("y'=besselj(0,y)", "'besselj' is read only where its arguments are numbers"),
        ("y'=k", "unknown name 'k'"),
        ("y'=x(1-y)", r"write x\*"),
        ("y'=2 y", "syntax error"),
        ("y'=2*y&3", "brackets"),
        ("y'=1/0", "undefined"),
        ("X'=1", "defined twice, first on line 1"),
        ("par a=0,5", "decimal comma"),
        ("par a=1/2", "not name=number"),
        ("par t=1", "reserved"),
        ("init z=1", "'z' is not a variable"),
        ("the model of 1999", "unknown keyword 'the'"),
        ("f(u)=f(u)\ny'=f(y)", "circular"),
        ("c=c+1\ny'=c", "circular"),
        ("y[1..99999]'=1", "limit"),
        ("#symharvest domian = 1", "domain"),
    ],
)
def test_refusal(read, line, message):
    with pytest.raises(InputError, match=rf"m\.ode, line 2: .*{message}"):
        read(f"x'=-x\n{line}\n")


def test_functions_that_grow(read):
    functions = "\n".join(f"f{i + 1}(u)=f{i}(u+1)*f{i}(2*u)" for i in range(40))
    with pytest.raises(InputError, match="limit"):
        read(f"f0(u)=u\n{functions}\nx'=f40(x)")


def rates_at_start(model):
    point = {**dict.fromkeys(model.variables, 0), **model.initial, **model.values}
    return [float(rate.subs(point)) for rate in model.equations.values()]


# As above, the numbers are those of XPPAUT 6.11.
@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("x[2..1]'=[j]", [2, 1]),
        ("%[1..2] two cells\nx[j]'=[j*3]\n% end of block\ny'=1", [3, 6, 1]),
        ("x[1..2]'=x[j]\nx[1..2](0)=a*[j]/4\ninit x1=7\npar a=3", [0.75, 1.5]),
        ("x[0..2]'=sum(0,[j])of(shift(x0,i'))\ninit x0=1,x1=2,x2=4", [1, 3, 7]),
        ("cot(y)=1/tan(x)\nx'=cot(2)\ninit x=1", [0.64209262]),
        ("sech=1/cosh(x)\nx'=sech", [1]),
        ("x'=lgamma(3.5)+erfc(1)", [1.2009736 + 0.15729921]),
        ("wiener w\ntable h % 3 0 1 t\nmarkov z 2\n{0} {1}\n{1} {0}\nc=w+z\nx'=1\naux y=h(x)+c\nend", [1]),
    ],
)
def test_valid_syntax(read, text, rates):
    assert rates_at_start(read(text)) == pytest.approx(rates)


@pytest.mark.parametrize(
    ("text", "rates", "warning"),
    [
        ("x[1..2]'=[j-3]^2", [-4, -1], "pastes an index"),
        ("x[1..2]'=[2*j]", [2, 2], r"index \[2\*j\] as 2"),
        ("x[1..2]'=[j*2+1]", [21, 42], "index"),
        ("x'=x\nx(0)=3/2", [3], "starts from 3"),
        ("x'=x+1\nx(0)=a\npar a=3", [1], "starts from 0"),
        ("x'=1\nend\ny'=2", [1, 2], "reads on"),
        ("x'=1\ndefault values\ny'=2", [1], "reads no further"),
        ("x'=1\n# a remark \\\ny'=2", [1], "skips this line"),
        ("x'=besselj(1.7,2)", [0.57672483], "decimal"),
    ],
)
def test_a_trap_is_followed_with_a_warning(read, text, rates, warning):
    with pytest.warns(InputWarning, match=warning):
        assert rates_at_start(read(text)) == pytest.approx(rates)


@pytest.mark.parametrize(
    ("lines", "rate", "warning"),
    [
        ("!k=a*x+t", 3 * a, "once"),
        ("!k=f(a)\nf(u)=u*x", 3 * a, "once"),
        ("!k=2*c\nc=a+x", 2 * a + 6, "before c has a value"),
        ("k=2*c\nc=a+x", 2 * a + 2 * x, "before its line"),
    ],
)
def test_when_a_quantity_is_computed(read, lines, rate, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(f"{lines}\nx'=k\ninit x=3\npar a=2").equations[x] == rate


def test_a_variable_with_no_initial_value_starts_at_zero(read):
    assert read("x'=y\ny'=x\ninit x=2").initial == {x: 2, y: 0}


@pytest.mark.parametrize(
    ("lines", "rate"),
    [
        ("x'=b*(1+a*cos(t))-x+a", b - x),
        ("!c=2*a\ns=b+c*heav(t-1)*sqrt(t)\nx'=s-x", b - x),
        ("x'=if(a)then(t)else(b)", b),
        ("x'=b-delay(x,a)", b - x),
        ("wiener w\nx'=normal(b,a)+a*w", b),
        ("x'=b*flr(a+1.5)", b),
    ],
)
def test_a_parameter_that_switches_a_term_off_is_replaced_by_its_value(read, lines, rate):
    with pytest.warns(InputWarning, match="^a is replaced by its value 0"):
        model = read(f"par a=0,b=2\n{lines}")
    assert model.equations == {x: rate} and model.values == {b: 2} and model.parameters == (b,)


def test_a_term_that_is_switched_off_keeps_its_pole(read):
    with pytest.warns(InputWarning):
        model = read("par a=0\nc=1/x\nx'=a*c*sin(t)-x")
    assert model.pieces[0].needs == (1 / x,)


def test_the_angle_in_each_quadrant(read):
    rate = read("x'=atan2(y,x)\ny'=0").equations[x]
    points = [(u, v) for u in (-2, 0, 1) for v in (-1, 0, 3)]
    assert [float(rate.subs({x: u, y: v})) for u, v in points] == pytest.approx([math.atan2(v, u) for u, v in points])


@pytest.mark.parametrize("name", ["m.dif", "m.dis", "m.dif.txt"])
def test_a_suffix_makes_a_map(tmp_path, name):
    (tmp_path / name).write_text("x'=2*x*(1-x)")
    with pytest.raises(InputError, match="a map"):
        read_model(tmp_path / name, None)
