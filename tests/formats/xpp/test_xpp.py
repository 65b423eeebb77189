import pytest
import sympy as sp

from symharvest.errors import InputError, InputWarning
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
        Eaten = rate*y
        rate = a*v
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
    ],
)
def test_formula(read, formula, value):
    assert read(f"x'={formula}").equations[x] == value


@pytest.mark.parametrize(("formula", "value"), [("2^3^2", 64), ("1+1<3", 2), ("3<1+4", 4), ("2*3<4", 2), ("-1<0", 0)])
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
    model = read("p = d*n\nd = 2\nn' = p - sec\npar sec=1")
    assert str(model.equations["n"]) == "2*n - sec_1"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("y'=sin(t)", "explicit time"),
        ("y'=delay(y,1)", "delay"),
        ("global 1 x-1 {x=0}", "event"),
        ("wiener w", "noise"),
        ("y'=normal(0,1)", "noise"),
        ("table f f.tab", "table"),
        ("y(t)=int{exp(-t)#y}", "Volterra"),
        ("volt y=1", "Volterra"),
        ("y(t+1)=y", "map"),
        ("@ total=9, METH=discrete", "map"),
        ("markov z 2", "Markov"),
        ("0=x-1", "DAE"),
        ("solv y=1", "DAE"),
        ("y'=sum(0,3)of(shift(x,i'))", "indexed sum"),
        ("#include other.ode", "include"),
        ("y'=besselj(0,y)", "'besselj' is not a supported function"),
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
