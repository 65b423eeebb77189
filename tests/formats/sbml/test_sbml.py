import math

import pytest
import sympy as sp

from symharvest.errors import InputError, InputWarning
from symharvest.formats.model_files import read_model
from symharvest.local.equilibria import equilibria

libsbml = pytest.importorskip("libsbml")
A, B, S, cell, k, k_r1, k_r2, p, q, z = sp.symbols("A B S cell k k_r1 k_r2 p q z")


def made(element, **attributes):
    for name, value in attributes.items():
        getattr(element, f"set{name}")(libsbml.parseL3Formula(value) if name == "Math" else value)
    return element


class Sbml:
    """A (concentration 3) and B (amount 4) in a cell of size 2, with a fixed supply S."""

    def __init__(self, path, level=3, version=2):
        self.path, self.document = path, libsbml.SBMLDocument(level, version)
        self.model = made(self.document.createModel(), Id="demo")
        made(self.model.createCompartment(), Id="cell", Size=2.0, Constant=True)
        common = {"Compartment": "cell", "Constant": False, "HasOnlySubstanceUnits": False, "BoundaryCondition": False}
        made(self.model.createSpecies(), **common, Id="A", InitialConcentration=3.0)
        made(self.model.createSpecies(), **common, Id="B", InitialAmount=4.0)
        made(self.model.createSpecies(), **common | {"BoundaryCondition": True}, Id="S", InitialConcentration=0.1)
        self.parameter("k", 0.5)

    def parameter(self, name, value=1.0):
        made(self.model.createParameter(), Id=name, Value=value, Constant=False)

    def reaction(self, name, consumed, produced, law, **local):
        reaction = made(self.model.createReaction(), Id=name, Reversible=False)
        for create, side in ((reaction.createReactant, consumed), (reaction.createProduct, produced)):
            for species, count in side.items():
                made(create(), Species=species, Stoichiometry=float(count), Constant=True)
        kinetics = made(reaction.createKineticLaw(), Math=law)
        create = kinetics.createLocalParameter if self.document.getLevel() == 3 else kinetics.createParameter
        for own, value in local.items():
            made(create(), Id=own, Value=value)

    def rate(self, variable, formula):
        made(self.model.createRateRule(), Variable=variable, Math=formula)

    def rule(self, variable, formula):
        made(self.model.createAssignmentRule(), Variable=variable, Math=formula)

    def start(self, symbol, formula):
        made(self.model.createInitialAssignment(), Symbol=symbol, Math=formula)

    def edited(self, *changes):
        text = libsbml.writeSBMLToString(self.document)
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        self.path.write_text(text, encoding="utf-8")
        return read_model(self.path, None)

    def read(self, encoding="utf-8"):
        self.path.write_bytes(libsbml.writeSBMLToString(self.document).encode(encoding))
        return read_model(self.path, None)


@pytest.fixture
def sbml(tmp_path):
    return Sbml(tmp_path / "m.xml")


@pytest.mark.parametrize(("level", "version", "encoding"), [(2, 4, "utf-8"), (3, 2, "utf-16")])
def test_reactions(tmp_path, level, version, encoding):
    sbml = Sbml(tmp_path / "m.sbml", level, version)
    sbml.reaction("r1", {"S": 1}, {"A": 1}, "cell*k*S", k=7.0)
    sbml.reaction("r2", {"A": 2}, {"B": 1}, "k*A^2")
    model = sbml.read(encoding)
    assert model.equations == {A: k_r1 * S - 2 * k * A**2 / cell, B: k * A**2 / cell}
    assert model.values == {k_r1: 7, k: sp.S.Half, S: sp.Rational(1, 10), cell: 2}
    assert (model.initial, model.domain, model.name) == ({A: 3, B: 2}, "real", "demo")


def test_amounts_and_catalysts(sbml):
    sbml.model.getSpecies("A").setHasOnlySubstanceUnits(True)
    sbml.reaction("r1", {"A": 1, "B": 1}, {"B": 1}, "k*A*B")
    model = sbml.read()
    assert model.equations == {A: -k * A * B} and model.initial == {A: 6} and model.values[B] == 2


@pytest.mark.parametrize(
    ("made_by", "lost_by", "rests"),
    [
        ("A^2/A", "A^3/A", False),
        ("1/A", "1/A + A", False),
        ("0", "A*log(A + 1, A + 1)", False),  # the base is 1
        ("0", "piecewise(A, A <= 0, 1, A^2/A > 1, 2)", True),
        ("0", "piecewise(1, A > 0 && A^2/A > 1, A)", True),
        ("0", "piecewise(A, 1/A > 1 || 1/A <= 1, 1)", False),
        ("0", "piecewise(A, xor(1/A > 1, 1/A <= 1), 1)", False),
        ("0", "piecewise(A, xor(A < 1, A < 2), 1)", False),
        ("0", "piecewise(A, xor(A < 1, A < 2, A < 3), 1)", True),
    ],
)
def test_zero_is_an_equilibrium_only_where_every_law_has_a_value(sbml, made_by, lost_by, rests):
    sbml.model.getSpecies("A").setHasOnlySubstanceUnits(True)
    sbml.reaction("r1", {}, {"A": 1}, made_by)
    sbml.reaction("r2", {"A": 1}, {}, lost_by)
    assert ((0,) in [equilibrium.point for equilibrium in equilibria(sbml.read())]) == rests


def test_a_growing_compartment_dilutes(sbml):
    sbml.model.getCompartment("cell").setConstant(False)
    sbml.rate("cell", "k*cell")
    sbml.reaction("r1", {}, {"A": 1}, "cell")
    assert sbml.read().equations == {A: 1 - k * A, B: -k * B, S: -k * S, cell: k * cell}


def test_rules_functions_and_initial_assignments(sbml):
    for name in ("z", "p", "q", "shown", "first"):
        sbml.parameter(name)
    made(sbml.model.createFunctionDefinition(), Id="hill", Math="lambda(k, n, k^n/(1 + k^n))")
    sbml.rule("p", "hill(z, 2)")
    sbml.rule("shown", "time")
    for name, formula in {"q": "3*k", "z": "q + 1", "first": "2*z"}.items():
        sbml.start(name, formula)
    sbml.rate("z", "p - q*z + first")
    model = sbml.read()
    assert model.equations == {z: z**2 / (1 + z**2) - 3 * k * z + 6 * k + 2}
    assert model.initial == {z: sp.Rational(5, 2)} and model.values == {k: sp.S.Half}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sqrt(A) + root(3, A)", sp.sqrt(A) + sp.cbrt(A)),
        ("ln(A) + log10(A) + log(2, A)", sp.log(A) + sp.log(A) / sp.log(10) + sp.log(A) / sp.log(2)),
        ("-A + 1.1e-3*pi + exp(A) + arctanh(A)", -A + 11 * sp.pi / 10000 + sp.exp(A) + sp.atanh(A)),
        ("arcsec(A) + arccoth(A)", sp.acos(1 / A) + sp.atanh(1 / A)),
        ("floor(2.5) + 10*ceil(2.5) + 100*factorial(3)", 632),
        ("rem(-7, 2) + 10*quotient(-7, 2)", -31),
        ("piecewise(1, A < 1, A, A >= 1)", sp.Piecewise((1, A < 1), (A, True))),
        ("abs(A) + max(A, k)", abs(A) + sp.Max(A, k)),
        ("piecewise(0, A < k && !(A < 0), A)", sp.Piecewise((0, (k > A) & (A >= 0)), (A, True))),
    ],
)
def test_mathematics(sbml, formula, expected):
    sbml.rate("A", formula)
    assert sbml.read().equations[A] == expected


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("sin(time)", "explicit time"),
        ("delay(A, 1)", "delay"),
        ("floor(A)", "'floor'"),
        ("kk", "unknown name 'kk'"),
        ("f(A)", "'f' is not defined"),
        ("A*INF", "infinite"),
        ("rateOf(A)", "circular"),
        ("9^(9^9)", "limit"),
    ],
)
def test_refused_mathematics(sbml, formula, message):
    sbml.rate("A", formula)
    with pytest.raises(InputError, match=rf"m\.xml.*{message}"):
        sbml.read()


def test_events_and_algebraic_rules(sbml):
    sbml.rate("A", "-A")
    made(sbml.model.createAlgebraicRule(), Math="B - A")
    with pytest.raises(InputError, match=r"line \d+: .*algebraic rule"):
        sbml.read()
    made(sbml.model.createEvent(), Id="dose", UseValuesFromTriggerTime=True)
    with pytest.raises(InputError, match=r"line \d+: .*event \(dose\)"):
        sbml.read()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid XML"),
        ("<html></html>", "SBML"),
        ("<a>" * 10_000, "limit"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ],
    ids=["empty", "html", "deep", "entity"],
)
def test_not_sbml(tmp_path, text, message):
    (tmp_path / "m.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "m.xml", None)


def test_a_constant_species_keeps_its_amount(sbml):
    sbml.model.getCompartment("cell").setConstant(False)
    sbml.model.getSpecies("S").setConstant(True)
    sbml.parameter("z")
    sbml.rate("cell", "1")
    sbml.rate("z", "S")
    model = sbml.read()
    assert model.equations[z].subs(model.values) == sp.Rational(1, 5) / cell and S not in model.variables


def test_a_size_that_follows_the_time_is_refused_though_it_cancels(sbml):
    sbml.model.getCompartment("cell").setConstant(False)
    sbml.rule("cell", "1 + time")
    sbml.reaction("r1", {"A": 1}, {}, "cell*A")
    with pytest.raises(InputError, match="explicit time"):
        sbml.read()


@pytest.mark.parametrize(
    ("formula", "expected"), [("2*q", 2 / k), ("k*(A + B) + time", 5 * k), ("k*rateOf(B)", -2 * k)]
)
def test_an_initial_assignment_follows_the_parameters(sbml, formula, expected):
    for name in "pq":
        sbml.parameter(name)
    sbml.rule("q", "cos(time)/k")
    sbml.start("p", formula)
    sbml.start("A", "3 + time")
    sbml.rate("A", "p")
    sbml.rate("B", "-B")
    model = sbml.read()
    assert model.equations[A] == expected and model.initial[A] == 3


def test_rate_of(sbml):
    sbml.reaction("r1", {"A": 1}, {}, "k*A")
    sbml.rate("B", "rateOf(A) + rateOf(k)")
    assert sbml.read().equations[B] == -k * A / cell


def test_forcing_with_no_amplitude(sbml):
    sbml.parameter("p", 0.0)
    sbml.rate("A", "k*(1 + p*sin(time)) - A")
    with pytest.warns(InputWarning, match="p is replaced by its value 0"):
        model = sbml.read()
    assert model.equations == {A: k - A} and model.parameters == (k,)


@pytest.mark.parametrize(
    "formula", ["A*(1 - A/p)", "min(A, p)", "piecewise(A, A < p, 0)", "A + 1/(A + q)", "A + exp(-p)", "max(A, -INF)"]
)
def test_an_infinite_parameter(sbml, formula):
    sbml.parameter("p", float("inf"))
    sbml.parameter("q")
    sbml.start("q", "2*p")
    sbml.rate("A", formula)
    model = sbml.read()
    assert model.equations == {A: A} and not model.parameters


@pytest.mark.filterwarnings("ignore:A piecewise has no otherwise")
def test_a_gap_in_a_piecewise_holds_no_equilibrium(sbml):
    sbml.rate("A", "1 - A + piecewise(0, A > 2, 4*A, A < 0)")
    assert [equilibrium.point for equilibrium in equilibria(sbml.read())] == [(sp.Rational(-1, 3),)]
    sbml.rate("B", "piecewise(1, B > 0 && B < INF)")
    with pytest.raises(InputError, match="infinite"):
        sbml.read()


@pytest.mark.parametrize(
    ("package", "content", "message"),
    [
        ("comp", "", None),
        ("comp", '<n:listOfPorts><n:port n:id="a" n:idRef="A"/></n:listOfPorts>', None),
        ("comp", '<n:listOfSubmodels><n:submodel n:id="a" n:modelRef="b"/></n:listOfSubmodels>', "submodels"),
        ("distrib", "<n:listOfUncertainties><n:uncertainty/></n:listOfUncertainties>", None),
        ("qual", "<!-- qual:listOfTransitions -->", None),
        ("qual", "<n:listOfTransitions><n:transition/></n:listOfTransitions>", "logical network"),
        ("future", "", None),
        ("future", "<n:thing/>", "package future"),
    ],
)
def test_a_package_counts_by_its_content(sbml, package, content, message):
    sbml.rate("A", "-A")
    declared = f'<sbml xmlns:n="http://www.sbml.org/sbml/level3/version1/{package}/version1" n:required="true" '
    changes = ("<sbml ", declared), ("</model>", f"{content}</model>")
    if message:
        with pytest.raises(InputError, match=message):
            sbml.edited(*changes)
    else:
        assert sbml.edited(*changes).equations == {A: -A}


def test_level_1_formulas(tmp_path):
    (tmp_path / "m.xml").write_text(
        """<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model name="m">
        <listOfCompartments><compartment name="cell"/></listOfCompartments>
        <listOfSpecies><species name="A" compartment="cell" initialAmount="2"/></listOfSpecies>
        <listOfReactions><reaction name="r"><listOfReactants><speciesReference species="A"/></listOfReactants>
        <kineticLaw formula="pow(A, 3) + sqr(A) + sqrt(A) + log(A) + log10(100) + atan(A) + ceil(0.5)"/>
        </reaction></listOfReactions></model></sbml>"""
    )
    model = read_model(tmp_path / "m.xml", None)
    expected = 8 + 4 + math.sqrt(2) + math.log(2) + 2 + math.atan(2) + 1
    assert float(model.equations[A].subs({**model.values, **model.initial})) == pytest.approx(-expected)
