import pytest
import sympy as sp

from symharvest.errors import InputError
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
    made(sbml.model.createAssignmentRule(), Variable="p", Math="hill(z, 2)")
    made(sbml.model.createAssignmentRule(), Variable="shown", Math="time")
    for name, formula in {"q": "3*k", "z": "q + 1", "first": "2*z"}.items():
        made(sbml.model.createInitialAssignment(), Symbol=name, Math=formula)
    sbml.rate("z", "p - q*z + first")
    model = sbml.read()
    assert model.equations == {z: z**2 / (1 + z**2) - 3 * k * z + sp.Symbol("first")}
    assert model.initial == {z: sp.Rational(5, 2)} and model.values["first"] == 5


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sqrt(A) + root(3, A)", sp.sqrt(A) + sp.cbrt(A)),
        ("ln(A) + log10(A) + log(2, A)", sp.log(A) + sp.log(A) / sp.log(10) + sp.log(A) / sp.log(2)),
        ("-A + 1.1e-3*pi + exp(A) + arctanh(A)", -A + 11 * sp.pi / 10000 + sp.exp(A) + sp.atanh(A)),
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
        ("piecewise(1, A < 1)", "gap"),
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
