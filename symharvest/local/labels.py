"""The names under which quantities are displayed."""

import sympy as sp

from symharvest.derivation.blocks import Compound, Label, listed

JACOBIAN, FIELD, REDUCED_FIELD, DULAC = (Label(letter, letter) for letter in "JfgB")
TRACE = Compound("trace", r"\operatorname{tr} #1", JACOBIAN)
DET = Compound("det", r"\det #1", JACOBIAN)
DISCRIMINANT = Compound("#1^2 - 4*#2", "(#1)^2 - 4#2", TRACE, DET)
DIVERGENCE = Compound("div(#1*#2)", r"\operatorname{div}(#1 #2)", DULAC, FIELD)
EIGENVALUE, SIGMA = Label("lambda", r"\lambda"), Label("sigma", r"\sigma")
V, W = Label("v", "v"), Label("w", "w")
MU = Label("mu", r"\mu")  # stands for the varied parameter, until `varying` puts that in
R0 = Label("r0", r"\mathcal{R}_0")
OFFSET = Label("u", "u")
REDUCED = Compound("#1' = #2(#1, #3)", "#1' = #2(#1, #3)", OFFSET, REDUCED_FIELD, MU)

_BETAS = Label("beta1", r"\beta_1"), Label("beta2", r"\beta_2")
_A, _B = Label("a_BT", r"a_{\mathrm{BT}}"), Label("b_BT", r"b_{\mathrm{BT}}")
TAKENS_FORM = Compound(
    "#5' = #6, #6' = #1 + #2*#5 + #3*#5^2 + #4*#5*#6",
    r"#5' = #6,\ #6' = #1 + #2 #5 + #3 #5^2 + #4 #5 #6",
    *_BETAS,
    _A,
    _B,
    OFFSET,
    V,
)
TAKENS_CURVES = (
    Compound("fold: #1 = #2^2/(4*#3)", r"\text{fold: } #1 = #2^2 / (4 #3)", *_BETAS, _A),
    Compound("Hopf: #1 = 0, #2 < 0", r"\text{Hopf: } #1 = 0,\ #2 < 0", *_BETAS),
    Compound(
        "homoclinic: #1 = -6*#2^2/(25*#3), #2 < 0", r"\text{homoclinic: } #1 = -6 #2^2 / (25 #3),\ #2 < 0", *_BETAS, _A
    ),
)

CUSP_FORM = Compound(
    "#1' = #2, #2' = #1^2 + #2*(#3*#1 + #4*#1^3 + #5*#1^4 + ...)",
    r"#1' = #2,\ #2' = #1^2 + #2 (#3 #1 + #4 #1^3 + #5 #1^4 + \dots)",
    OFFSET,
    V,
    *(Label(f"k{order}", f"k_{{{order}}}") for order in (1, 3, 4)),
)

PLANAR_TYPES = {
    "stable": listed([TRACE < 0, DET > 0]),
    "saddle": listed([DET < 0]),
    "stable node": listed([TRACE < 0, DET > 0, DISCRIMINANT >= 0]),
    "stable focus": listed([TRACE < 0, DISCRIMINANT < 0]),
    "unstable node": listed([TRACE > 0, DET > 0, DISCRIMINANT >= 0]),
    "unstable focus": listed([TRACE > 0, DISCRIMINANT < 0]),
    "zero eigenvalue": listed([sp.Eq(DET, 0)]),
    "imaginary pair": listed([sp.Eq(TRACE, 0), DET > 0]),
}

_SOTOMAYOR, _CENTER = (W, FIELD, V, MU), (REDUCED_FIELD, OFFSET, MU)
COEFFICIENTS = {
    "w_f_mu": Compound("#1.#2_#4", r"#1 \cdot #2_{#4}", *_SOTOMAYOR),
    "w_df_mu_v": Compound("#1.(D#2_#4 #3)", r"#1 \cdot (\mathrm{D} #2_{#4}\, #3)", *_SOTOMAYOR),
    "w_d2f_vv": Compound("#1.D2#2(#3,#3)", r"#1 \cdot \mathrm{D}^2 #2(#3, #3)", *_SOTOMAYOR),
    "w_d3f_vvv": Compound("#1.D3#2(#3,#3,#3)", r"#1 \cdot \mathrm{D}^3 #2(#3, #3, #3)", *_SOTOMAYOR),
    "mixed": Compound("#1_(#2,#3)", "#1_{#2 #3}", *_CENTER),
    "branching": Compound("#1_(#2,#3)^2 - #1_(#2,#2)*#1_(#3,#3)", r"#1_{#2 #3}^2 - #1_{#2 #2}\, #1_{#3 #3}", *_CENTER),
    "cubic": Compound("#1_(#2,#2,#2)", "#1_{#2 #2 #2}", *_CENTER),
    "omega": Label("omega", r"\omega"),
    "transversality": Compound("d(Re #1)/d(#2)", r"\mathrm{d} \operatorname{Re} #1 / \mathrm{d} #2", EIGENVALUE, MU),
    "l1": Compound("#1 (Kuznetsov)", r"#1 \text{ (Kuznetsov)}", Label("l1", r"\ell_1")),
    "re_c1": Compound("Re #1 (MatCont)", r"\operatorname{Re} #1 \text{ (MatCont)}", Label("c1", "c_1")),
    "sigma": Compound("#1 (Perko)", r"#1 \text{ (Perko)}", SIGMA),
    "l2": Label("l2", r"\ell_2"),
    "a": _A,
    "b": _B,
    "saddle_quantity": Label("sigma_0", r"\sigma_0"),
    "target_quantity": Label("sigma_1", r"\sigma_1"),
    "period": Label("period", r"\operatorname{period}"),
    "codimension": Label("codimension", r"\operatorname{codim}"),
    "c": Label("c_cusp", r"c_{\mathrm{cusp}}"),
    "cusp_regularity": Label("R_cusp", r"R_{\mathrm{cusp}}"),
    "bautin_regularity": Label("R_Bautin", r"R_{\mathrm{Bautin}}"),
    "regularity": Label("R_BT", r"R_{\mathrm{BT}}"),
}


def varying(label: Label, parameter: sp.Symbol | None) -> Label:
    """With the varied parameter's own name in place of μ."""
    return label.with_parts({MU: parameter}) if isinstance(label, Compound) and parameter is not None else label


def cap(variable: sp.Symbol) -> Label:
    """An upper bound on a state. It is never equal to a symbol of the model, even one named x_max."""
    return Compound("#1_max", r"{#1}_{\max}", variable)


def lyapunov(order: int) -> sp.Symbol:
    return Label(f"l{order}", rf"\ell_{{{order}}}")


def coefficient(order: int) -> sp.Symbol:
    return Label(f"C{order}", f"C_{{{order}}}")


def cusp_coefficient(order: int) -> Label:
    return Label(f"k{order}", f"k_{{{order}}}")


def eigenvalue(number: int) -> sp.Symbol:
    return Label(f"lambda{number}", rf"\lambda_{{{number}}}")


def star(variable: sp.Expr) -> sp.Symbol:
    """How a user's own function names the equilibrium's coordinate."""
    return sp.Symbol(f"{variable.name}_star")
