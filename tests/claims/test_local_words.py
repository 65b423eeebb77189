"""The words beyond the Jacobian, on normal forms whose answers are known by construction."""

import pickle

import pytest

import symharvest as sh
from symharvest.derivation.plain import model_language

RING = "(x^2 + y^2)"
ORIGIN = {"p": 0, "q": 0}


def verdict(equations, then, given=(), domain="positive", assume=(), **keys):
    return sh.check(sh.Claim(sh.Model(equations, domain=domain, assume=assume), given=given, then=then, **keys))


def bautin_form(first, second, third=""):
    growth = f"({first} + ({second})*{RING} + c*{RING}^2)"
    return f"x' = -y + x*{growth}; y' = x + y*{growth}{third}"


@pytest.mark.parametrize(
    ("equations", "word", "condition"),
    [
        ("x' = p + q x + k x^2 + c x^3", "cusp(p, q)", "k == 0 and c != 0"),
        ("x' = (p + q)*(1 + x) + k q x - x^3", "cusp(p, q)", "k != 0"),
        ("x' = p + q x + x y + c x^3; y' = -y + k x^2", "cusp(p, q)", "k + c != 0"),
        (bautin_form("p", "q + k"), "bautin(p, q)", "k == 0 and c != 0"),
        (bautin_form("p + q", "p + k q"), "bautin(p, q)", "k != 1 and c != 0"),
        (bautin_form("p + q", "p + k q", "; z' = x^2 - z"), "bautin(p, q)", "k != 1 and c != 0"),
        ("x' = (p + k) x - y; y' = x + q y; z' = c z", "zero_hopf", "k == 0 and c == 0"),
    ],
)
def test_each_word_holds_exactly_where_its_normal_form_says(equations, word, condition):
    origin = [0] * len(sh.Model(equations).variables)
    assert verdict(equations, f"{word} iff ({condition})", at=origin, set=ORIGIN, domain="real")
    assert verdict(equations, word, at=origin, set=ORIGIN, domain="real").verdict == "refuted"


@pytest.mark.parametrize(
    ("equations", "at", "forward", "backward"),
    [
        ("x' = x (p - 1 + (k - 1) x)", [0], "k < 1", "k > 1"),
        ("x' = x (1 - p + (k - 1) x)", [0], "k < 1", "k > 1"),
        ("x' = 1 - x + (k - 1) y; y' = y (p x - 1)", [1, 0], "k < 1", "k > 1"),
        ("x' = (k - 1)*(x - 1); y' = y (p - 1 - y)", [1, 0], "k < 1", "k > 1"),
        ("x' = (x - 1)*(p - x) k", [1], "k < 0", "k < 0"),
        ("x' = x (p - 1 - k x); y' = -x - y", [0, 0], "k < 0", "k < 0"),
    ],
)
def test_the_direction_is_that_of_the_branch_that_enters(equations, at, forward, backward):
    assert verdict(equations, [f"forward(p) iff {forward}", f"backward(p) iff {backward}"], at=at, set={"p": 1})


def test_arrows_bind_loosely_and_keep_what_is_undefined():
    model = "x' = a - b x"
    assert verdict(model, "a > 2 or a > 3 implies a > 1 or b > 9")
    assert verdict(model, "a > 1 iff a > 2 or b > 0").verdict == "refuted"
    assert verdict(model, "1/(a - 1) > 0 iff 1/(a - 1) > 0").verdict == "undecided"
    assert verdict("x' = iff - implies*x", "x == iff/implies", at="all")
    claim = sh.Claim(sh.Model(model), at="all", then="not (stable iff a > 1) implies a <= 1")
    assert sh.check(pickle.loads(pickle.dumps(claim)))
    assert claim.replace(then=model_language(claim.then)).then == claim.then


@pytest.mark.parametrize(
    ("then", "message"),
    [
        ("stable(a)", "'stable' takes no argument"),
        ("r0(a) > 1", "'r0' takes no argument"),
        ("trace(x, x) > 1", "'trace' takes no argument"),
        ("cusp(a)", r"Write cusp\(PARAMETER, PARAMETER\)"),
        ("backward", r"Write backward\(PARAMETER\)"),
        ("bautin(a, a)", "names one parameter twice"),
        ("forward(x)", r"in forward\(PARAMETER\): 'x' is not a parameter"),
        ("a > 1 iff b > 1 implies stable", "two readings"),
    ],
)
def test_a_misused_word_gets_a_message_about_that_word(then, message):
    with pytest.raises(sh.InputError, match=message):
        verdict("x' = a - b x", then, at="all")


@pytest.mark.parametrize("left", ["x(n+1)", "x[t + 1]", "x_{k+1}"])
def test_a_map_is_refused_by_name(left, tmp_path, run):
    (tmp_path / "map.toml").write_text(f'[equations]\n{left} = "r*x"\n')
    for source in (f"{left} = r*x*(1 - x)", tmp_path / "map.toml"):
        result = run("analyze", source)
        assert result.status == 2 and "is a map" in result.err and "x' =" not in result.err


def test_counts_reach_any_degree():
    hill = "x' = a + b x^6/(1 + x^6) - x"
    assert verdict(hill, "1 <= count(interior) <= 3")
    assert verdict("x' = a - b x - c x^2 - d x^5 - x^7", "count(interior) == 1")
    assert verdict("x' = b x^5/(1 + x^5) - x", "count(interior) == 2 iff 256 b^5 > 3125")
    example = verdict(hill, "count(interior) == 3", exists=True).witness
    assert len(sh.equilibria(sh.Model(hill, values={"a": example["a"], "b": example["b"]}))) == 3


def test_a_power_is_one_unknown_however_it_is_written():
    model = "x' = (K - x)*c; y' = y (x^r - d)"
    assert verdict(model, "stable iff (K*(1 + c) - c*K)^r < d", at=["K", 0])
    assert verdict(model, "K^(2*r) < d^2", "stable", at=["K", 0])
    assert verdict(model, "K^(r + 1) < d*K", "stable", at=["K", 0])
    assert verdict(model, "stable", "K < d", at=["K", 0]).verdict == "refuted"


def test_routh_hurwitz_needs_no_formula_for_the_entries():
    chain = "x' = x (1 - x) - x^r y; y' = y (b x^r - d - z); z' = z (y - m)"
    minors = "jacobian(x,x)*jacobian(y,y) - jacobian(x,y)*jacobian(y,x) - jacobian(y,z)*jacobian(z,y)"
    given = ["trace < 0", "det < 0", "jacobian(z,z) == 0", f"trace*({minors}) < det"]
    found = verdict(chain, "stable", given, at="interior", assume="r < 1")
    assert found and "any matrix" in found.latex()
    assert not verdict(chain, "unstable", given[:1], at="interior", set={"r": 1})
