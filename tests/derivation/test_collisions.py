"""No generated name reads like one of the model's own."""

import pickle
import re

import pytest
import sympy as sp

import symharvest as sh
from symharvest.derivation import plain
from symharvest.derivation.blocks import Equation, Identity, Label, step
from symharvest.derivation.collisions import formulas_in, kept_apart
from symharvest.derivation.typesetting import latex
from symharvest.derivation.typesetting.names import typeset_name
from symharvest.local import labels

NAMES = "mu w W V B J f g lambda omega sigma s E1 C1 beta1 a_BT c1 l1 u_max"


@pytest.mark.parametrize(
    ("own", "label", "written", "typeset"),
    [
        ("v", labels.V, "v_", r"\tilde{v}"),
        ("W", Label("W'", "W'"), "W_'", r"\tilde{W}'"),
        ("λ₂", labels.eigenvalue(1), "lambda1_", r"\tilde{\lambda}_{1}"),
        ("C_1", labels.coefficient(2), "C2_", r"\tilde{C}_{2}"),
        ("C", labels.coefficient(2), "C2", "C_{2}"),
        ("J", labels.TRACE, "trace", r"\operatorname{tr} \tilde{J}"),
        ("J", sh.det, "det", r"\det \tilde{J}"),
        ("trace", labels.TRACE, "trace_", r"\operatorname{tr} J"),
        ("sigma", sh.sigma, "sigma_", r"\tilde{\sigma}"),
        ("B", labels.DIVERGENCE, "div(B_*f)", r"\operatorname{div}(\tilde{B} f)"),
        ("x_max", labels.cap(sp.Symbol("x")), "x_max_", r"\tilde{x}_{\max}"),
        ("u", labels.varying(labels.REDUCED, sp.Symbol("u")), "u_' = g(u_, u)", r"\tilde{u}' = g(\tilde{u}, u)"),
    ],
)
def test_a_label_gives_way_in_every_format(own, label, written, typeset):
    blocks = [step("{} and {}", pickle.loads(pickle.dumps(label)), sp.Symbol(own))]
    assert plain.render(blocks) == f"{written} and {own}"
    assert f"${typeset}$" in latex.render(blocks)
    assert kept_apart(kept_apart(blocks)) == kept_apart(blocks)


def test_an_identity_keeps_its_shape_and_its_meanings():
    s, own, new = Label("s", "s"), sp.Symbol("s"), Label("s_", r"\tilde{s}")
    product = sp.Mul(2, s + own, evaluate=False)
    (found,) = kept_apart([step("So", show=[Identity(own, product, meanings=((s, own**2),))])])
    assert found.displays[0].meanings == ((new, own**2),)
    assert found.displays[0].right.is_Mul and not found.displays[0].right.has(s)


def test_a_name_that_is_not_shown_counts_too():
    assert plain.render(kept_apart([step("{}", Equation(labels.W, sp.S.One))], ["w"])) == "w_ = 1"


def test_a_report_on_a_model_with_all_those_names():
    idle = " + ".join(NAMES.split()[2:])
    model = sh.Model(
        f"u' = u*(1 - u) - u*v/(1 + w*u); v' = v*(mu*u/(1 + w*u) - 1/({idle}))",
        values=dict.fromkeys(NAMES.split()[2:], 1),
    )
    claim = sh.Claim(model, at="interior", then=sh.det > 0, set=model.values)
    report = sh.report(model, claims=claim, vary="mu", figures=False)
    left = [node for formula in formulas_in(report.blocks) for node in formula.atoms(Label)]
    found = set()
    while left:
        node = left.pop()
        left += [part for part in getattr(node, "parts", ()) if isinstance(part, Label)]
        found |= {node.name, re.sub(r"_(\d)", r"_{\1}", node.latex)}
    names = ["u", "v", *NAMES.split()]
    assert {"u_", "v_", "w_", "J_", "omega_", "sigma_", "E1_", "B_", "W_"} <= found
    assert not found & {*names, *map(typeset_name, names)}
    assert r"\tilde{w} \cdot \tilde{f}_{\mu}" in " ".join(report.latex().split())
