"""Check generated claims against judges that share no code with the engine.

The tests run a few of each kind. For a long run: python scripts/generated_claims.py --claims 10000
"""

import argparse
import operator
import random
import sys
import warnings
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import symharvest as sh

NUMBERS = [Fraction(n) for n in ("-2", "-1", "0", "1/4", "1/2", "1", "2", "3", "4")]
RELATIONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne, ">": operator.gt}


@dataclass
class Trial:
    """`faults` takes the verdicts on the claims, and yields what is wrong with them."""

    claims: list
    faults: object


# Formulas are trees, which give text for the engine and values for the judge.


class NoValue(Exception):
    pass


class TooClose(Exception):
    """An irrational value that the judge cannot tell from zero."""


def sign(number):
    if not isinstance(number, Fraction) and abs(number) < 1e-30:
        raise TooClose
    return (number > 0) - (number < 0)


def inexact(number):
    return mpmath.mpf(number.numerator) / number.denominator if isinstance(number, Fraction) else number


def raised(base, exponent):
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        if exponent < 0 and not sign(base):
            raise NoValue
        return base ** int(exponent)
    if sign(base) < 0 or (not sign(base) and sign(exponent) < 0):
        raise NoValue if isinstance(exponent, Fraction) else TooClose
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        exact = sp.Rational(base) ** sp.Rational(exponent)
        if exact.is_Rational:
            return Fraction(exact.p, exact.q)
    return inexact(base) ** inexact(exponent)


def combined(name, a, b):
    a, b = (a, b) if type(a) is type(b) else (inexact(a), inexact(b))
    return {"+": operator.add, "-": operator.sub, "*": operator.mul}[name](a, b)


def value(tree, point):
    if isinstance(tree, str):
        return point[tree] if tree in point else Fraction(tree)
    name, *parts = tree
    if name == "if":
        return value(parts[1 if sign(value(parts[0], point)) > 0 else 2], point)
    a, b = value(parts[0], point), value(parts[-1], point)
    if name == "log" and sign(a) <= 0:
        raise NoValue
    operations = {
        "/": lambda: combined("*", a, raised(b, Fraction(-1))),
        "^": lambda: raised(a, b),
        "sqrt": lambda: raised(a, Fraction(1, 2)),
        "abs": lambda: abs(a),
        "min": lambda: a if sign(combined("-", a, b)) < 0 else b,
        "log": lambda: Fraction(0) if a == 1 else mpmath.log(inexact(a)),
        "exp": lambda: Fraction(1) if a == 0 else mpmath.exp(inexact(a)),
    }
    return operations[name]() if name in operations else combined(name, a, b)


def text(tree):
    if isinstance(tree, str):
        return tree if tree.isalnum() else f"({tree})"
    name, *parts = tree
    parts = list(map(text, parts))
    if name == "if":
        return "if({} > 0, {}, {})".format(*parts)
    return f"{name}({', '.join(parts)})" if name.isalpha() else f"({parts[0]} {name} {parts[1]})"


def term(draw, names, depth=2):
    """Often with something that SymPy cancels."""
    if depth == 0:
        return draw.choice([*names, *names, "1", "2"])
    a, b = term(draw, names, depth - 1), term(draw, names, draw.randrange(depth))
    plain = [(name, a, b) for name in "+-*/-"]
    cancelling = [("/", ("*", a, b), b), ("^", ("sqrt", a), "2"), ("*", b, ("/", a, b)), ("-", ("+", a, b), b)]
    rough = [("sqrt", a), ("abs", a), ("min", a, b), ("if", b, a, "1"), ("if", b, ("/", a, b), a), ("^", a, "3/2")]
    transcendental = [("^", draw.choice(names), "p"), ("exp", ("log", a)), ("^", ("-", draw.choice(names), "1"), "p")]
    return draw.choice(draw.choices([plain, cancelling, rough, transcendental], [10, 4, 4, 1])[0])


def truth(relation, point):
    """None where it has no value."""
    left, name, right = relation
    try:
        return RELATIONS[name](sign(combined("-", value(left, point), value(right, point))), 0)
    except NoValue:
        return None


def written(relation):
    return f"{text(relation[0])} {relation[1]} {text(relation[2])}"


def relation(draw, names, depth):
    return term(draw, names, depth), draw.choice(list(RELATIONS)), term(draw, names, draw.randrange(depth))


def at_witness(verdict):
    numbers = {str(name): number for name, number in verdict.witness.items()}
    return {n: Fraction(v.p, v.q) if v.is_Rational else mpmath.mpf(str(v.evalf(50))) for n, v in numbers.items()}


def pointwise(verdict, points, outcome):
    """`outcome` gives "excluded" where a hypothesis is not true, and else the truth of the conclusion."""
    exists = verdict.claim.exists
    for point in [at_witness(verdict)] if verdict.witness else points:
        try:
            found = outcome(point)
        except TooClose:
            continue
        if verdict.witness:
            is_wrong = found is not exists
        elif verdict.verdict == "refuted":
            is_wrong = found is True
        else:
            is_wrong = {"vacuous": found != "excluded", "proved": found in (False, None)}.get(verdict.verdict)
        if is_wrong:
            yield f"the judge finds {found} at {point}"


def clash(verdicts):
    """Of claims that mean the same."""
    found = {verdict.verdict for verdict in verdicts} & {"proved", "refuted", "vacuous"}
    if len(found) > 1:
        yield "claims that mean the same get different verdicts"


def expressions(draw):
    """Poles, roots, powers and switches in a claim; `set` beside `given`; a claim beside its negation."""
    domain, exists = draw.choice(["real", "positive"]), draw.random() < 0.25
    model = sh.Model("x' = p - x", domain=domain, real=["p"] * (domain == "positive"))
    given, then = [relation(draw, "xp", 1) for _ in range(draw.randrange(3))], relation(draw, "xp", draw.choice([1, 2]))
    grid = [{"x": x, "p": p} for x, p in product(NUMBERS, repeat=2) if x >= 0 or domain == "real"]
    fixed = draw.choice(NUMBERS)
    claim = sh.Claim(model, given=list(map(written, given)), then=written(then), exists=exists)

    def outcome(point):
        return truth(then, point) if all(truth(h, point) for h in given) else "excluded"

    def faults(verdicts):
        yield from pointwise(verdicts[0], grid, outcome)
        for verdict in verdicts[1:3]:
            yield from pointwise(verdict, [point for point in grid if point["p"] == fixed], outcome)
        yield from clash(verdicts[1:3])
        if verdicts[0] and verdicts[3]:
            yield "a claim and its negation are both proved"

    narrower = [claim.replace(set={"p": str(fixed)}), claim.replace(given=[*claim.given, f"p == {fixed}"])]
    return Trial([claim, *narrower, claim.replace(then=f"not {written(then)}", exists=False)], faults)


def equilibria_on_a_line(draw):
    """x' is a product of known factors, with a pole or a root that may cancel, so the judge can list its zeros."""
    zeros = draw.sample(["0", "1", "p", ("-", "2", "p"), ("*", "p", "p")], draw.choice([1, 2]))
    edge = ("-", "x", draw.choice(["0", "1", "p", "2"]))
    extra = draw.choice(
        [
            ("/", edge, edge),
            ("/", "1", edge),
            ("+", "1", ("^", ("sqrt", edge), "2")),
            ("/", "x", ("+", "x", ("*", "p", "p"))),
            ("if", edge, "2", ("/", "x", "x")),
            ("+", "1", ("abs", edge)),
            "p",
        ]
    )
    rate, candidates = extra, [*zeros, "0"]
    for zero in zeros:
        rate = ("*", rate, ("-", "x", zero))
    domain, fixed = draw.choice(["real", "positive"]), draw.choice(NUMBERS)
    model = sh.Model(f"x' = H; H = {text(rate)}; k = p", domain=domain, real=["p"] * (domain == "positive"))
    name, number = draw.choice(list(RELATIONS)), draw.randrange(3)
    then = relation(draw, "xp", 1)

    def rests(point):
        return (sign(point["x"]) >= 0 or domain == "real") and truth((rate, "==", "0"), point) is True

    def states(p):
        return [{"x": x, "p": p} for x in {value(zero, {"p": p}) for zero in candidates}]

    def counted(point):
        if not isinstance(point["p"], Fraction):
            raise TooClose
        is_continuum = extra == "p" and point["p"] == 0
        return RELATIONS[name](np.inf if is_continuum else sum(map(rests, states(point["p"]))), number)

    def faults(verdicts):
        yield from pointwise(verdicts[0], [{"p": p} for p in NUMBERS], counted)
        for verdict in verdicts[1:3]:
            yield from pointwise(verdict, [{"p": fixed}], counted)
        points = [point for p in NUMBERS for point in states(p)]
        yield from pointwise(verdicts[3], points, lambda point: truth(then, point) if rests(point) else "excluded")

    count = sh.Claim(model, then=f"count(all) {name} {number}")
    narrower = [count.replace(set={"p": str(fixed)}), count.replace(given=f"p == {fixed}")]
    return Trial([count, *narrower, sh.Claim(model, at="all", then=written(then))], faults)


def linear_types(draw):
    """A planted equilibrium with a known Jacobian, behind roots, switches and slow or stiff rates."""
    entries = [draw.choice(["1", "-1", "2", "p", ("-", "0", "p"), ("-", "p", "1"), ("-", "2", "p")]) for _ in range(4)]
    bends = ["1", "sqrt(x)", "x/x", "2/(1 + y)", "min(1, 2*x)", "if(x < 3, 1, 0)", "1 + abs(y - 2) - 1"]
    scale, size = draw.choice(["1", "10^-9", "10^7"]), draw.choice(["1", "1/1000", "1000"])
    a, b, c, d = map(text, entries)
    rates = [f"({draw.choice(bends)})*({i}*(x - 1) + {j}*(y - 1))" for i, j in ((a, b), (c, d))]
    word = draw.choice(["stable", "unstable", "saddle", "node", "focus", "not stable", "not hopf"])
    given = [relation(draw, "p", 1) for _ in range(draw.randrange(2))]
    plain = sh.Model({"x": rates[0], "y": rates[1]}, definitions={"k": "p"})
    rescaled = sh.Model(
        {"u": f"{scale}*{size}*{rates[0]}", "y": f"{scale}*{rates[1]}"}, definitions={"x": f"u/({size})", "k": "p"}
    )

    def outcome(point):
        if not all(truth(h, point) for h in given):
            return "excluded"
        if not isinstance(point["p"], Fraction):
            raise TooClose
        a, b, c, d = (value(entry, point) for entry in entries)
        trace, det = a + d, a * d - b * c
        meanings = {
            "stable": trace < 0 < det,
            "unstable": trace > 0 or det < 0,
            "saddle": det < 0,
            "node": 0 < 4 * det <= trace**2,
            "focus": 0 < trace**2 < 4 * det,
            "hopf": trace == 0 < det,
        }
        return meanings[word.removeprefix("not ")] != word.startswith("not ")

    def faults(verdicts):
        for verdict in verdicts:
            yield from pointwise(verdict, [{"p": p} for p in NUMBERS if p > 0], outcome)
        yield from clash(verdicts)

    pairs = ((plain, "1"), (rescaled, size))
    return Trial([sh.Claim(m, at=[x, "1"], given=list(map(written, given)), then=word) for m, x in pairs], faults)


def against_truth(claims, truths):
    def faults(verdicts):
        for verdict, is_true in zip(verdicts, truths, strict=True):
            if verdict.verdict in ("vacuous", "refuted" if is_true else "proved"):
                yield f"'{verdict.claim.then}' is {is_true}"

    return Trial(claims, faults)


def walls(draw):
    """Two spellings of a region whose wall is an axis. x stays positive exactly when x' >= 0 at x = 0."""
    inflow, speed = draw.choice(["-1", "-1/1000", "0", "1/2"]), draw.choice(["1", "10^-8", "10^6"])
    loss = draw.choice(["0", "0", "sqrt(x)", "x/(1 + x)", "x*y"])
    model = sh.Model({"x": f"{speed}*(x*(1 - x) - {loss} + ({inflow}))", "y": draw.choice(["y*(x - 1)", "1 - y"])})
    stays = Fraction(inflow) > 0 or (Fraction(inflow) == 0 and loss != "sqrt(x)")
    spellings = ["x > 0", "x > 0 and y > 0", "x*y > 0", "x/y > 0", "x^3 + x > 0", "x/(1 + x) > 0", "min(x, y) > 0"]
    spellings += ["sqrt(x) > 0", "x*y^2 > 0", "x^2/x > 0", "exp(x) > 1", "not (x <= 0 or y <= 0)"]
    return against_truth([sh.Claim(model, then=f"invariant({s})") for s in draw.sample(spellings, 2)], [stays] * 2)


def lotka_volterra(draw):
    """x' = x(1 - x - ay), y' = y(r - bx - y) at any two speeds: the global behaviour is known in closed form."""
    a, b, r = (Fraction(draw.choice(["-2", "-1/2", "1/2", "1", "2"])) for _ in range(3))
    speeds = draw.choice([("1", "1"), ("10^-7", "10^-7"), ("10^4", "1"), ("1", "10^-5")])
    size, domain = draw.choice(["1", "10^6", "10^-4"]), draw.choice(["positive", "positive", "real"])
    rates = {"x": f"{speeds[0]}*x*(1 - x/{size} - ({a})*y)", "y": f"{speeds[1]}*y*({r} - ({b})*x/{size} - y)"}
    model = sh.Model(rates, domain=domain)
    if a < 0 and b < 0 and a * b == 1:  # bounded or not by a finer test
        return lotka_volterra(draw)
    is_bounded = not (a < 0 and b < 0 and a * b > 1)
    is_permanent = is_bounded and r - b > 0 and (r < 0 or 1 - a * r > 0)
    truths = {"permanent": is_permanent} | ({"bounded": is_bounded, "no_cycles": True} if domain == "positive" else {})
    word = draw.choice(list(truths))
    claims = [sh.Claim(model, then=word), sh.Claim(model, then=f"not {word}")]
    return against_truth(claims, [truths[word], not truths[word]])


def simulated(draw):
    """A proved global word must agree with SciPy's orbits, for predators with roots, poles and switches."""
    responses = {
        "x/(1 + 3*x)": lambda x, y: x / (1 + 3 * x),
        "min(x, 1/2)": lambda x, y: min(x, 0.5),
        "x/(x + y)": lambda x, y: x / (x + y),
        "x^2/(1/9 + x^2)": lambda x, y: x * x / (1 / 9 + x * x),
        "x^(3/2)": lambda x, y: x**1.5,
    }
    response, death, crowding = draw.choice(list(responses)), draw.choice([1, 2, 6, 12]), draw.choice([0, 1])
    model = sh.Model({"x": f"x*(1 - x) - y*{response}", "y": f"y*({response} - {death}/10 - {crowding}*y)"})
    word = draw.choice(["bounded", "permanent", "globally_stable"])

    def rates(_, logarithms):
        x, y = np.exp(np.maximum(logarithms, -200))
        eaten = responses[response](x, y)
        return [1 - x - y * eaten / x, eaten - death / 10 - crowding * y]

    def faults(verdicts):
        if verdicts[0].verdict not in ("proved", "refuted") or verdicts[0].basis == "numerical":
            return
        starts = ([0.9, 0.01], [0.01, 2.0], [3.0, 3.0], [0.2, 0.2])
        ends = np.array([solve_ivp(rates, (0, 3000), np.log(s), "LSODA", rtol=1e-8).y[:, -1] for s in starts])
        behaves = {
            "bounded": ends.max() < 5,
            "permanent": ends.min() > -60,
            "globally_stable": np.ptp(ends, 0).max() < 0.1,
        }
        if verdicts[0] and not behaves[word]:
            yield f"the orbits end at {np.exp(ends)}"
        if word == "bounded" and not verdicts[0]:
            yield "x + y is bounded"

    return Trial([sh.Claim(model, at="interior" if word == "globally_stable" else None, then=word)], faults)


SHARES = {expressions: 40, equilibria_on_a_line: 22, linear_types: 25, walls: 6, lotka_volterra: 5, simulated: 2}


def run(kinds, seed, budget=5, jobs=1, proofs=False):
    """One trial of each of the kinds: the verdicts, and a report of each fault."""
    trials = []
    for number, kind in enumerate(kinds):
        try:
            trials.append((f"{kind.__name__} {seed}/{number}", kind(random.Random(f"{seed}/{number}"))))
        except sh.InputError:  # such as a division by zero in plain numbers
            continue
    claims = [claim for _, trial in trials for claim in trial.claims]
    verdicts = list(sh.check(claims, budget=budget, jobs=jobs, proofs=proofs))
    left, faults = iter(verdicts), []
    for name, trial in trials:
        own = [next(left) for _ in trial.claims]
        with mpmath.workdps(50), warnings.catch_warnings(action="ignore"):
            found = [*trial.faults(own), *("internal error" for v in own if "internal error" in v.reason)]
        faults += [f"{name}: {found[0]}\n" + "\n".join(f"{v.claim.model!r}\n{v!r}" for v in own)] if found else []
    return verdicts, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--claims", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--proofs", action="store_true", help="also write each proof out")
    options = parser.parse_args()
    kinds = [kind for kind, share in SHARES.items() for _ in range(share)]
    counts, wrong, seed = Counter(), 0, options.seed
    while counts.total() < options.claims:
        verdicts, faults = run(kinds, seed, jobs=options.jobs, proofs=options.proofs)
        counts.update(verdict.verdict for verdict in verdicts)
        wrong, seed = wrong + len(faults), seed + 1
        print(*faults, f"{counts.total()} claims, {dict(counts)}, {wrong} faults", sep="\n\n", flush=True)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
