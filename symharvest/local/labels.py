"""The names under which quantities are displayed."""

import sympy as sp

from symharvest.derivation.blocks import Label, listed

JACOBIAN = Label("J", "J")
TRACE = Label("trace", r"\operatorname{tr} J")
DET = Label("det", r"\det J")
DISCRIMINANT = Label("trace^2 - 4*det", r"(\operatorname{tr} J)^2 - 4\det J")
EIGENVALUE = Label("lambda", r"\lambda")
V, W = Label("v", "v"), Label("w", "w")
MU = Label("mu", r"\mu")
OFFSET = Label("u", "u")
REDUCED = Label("u' = g(u, mu)", r"u' = g(u, \mu)")
TAKENS_FORM = Label(
    "u' = v, v' = beta1 + beta2*u + a*u^2 + b*u*v",
    r"u' = v,\ v' = \beta_1 + \beta_2 u + a_{\mathrm{BT}} u^2 + b_{\mathrm{BT}} u v",
)
TAKENS_CURVES = (
    Label("fold: beta1 = beta2^2/(4*a)", r"\text{fold: } \beta_1 = \beta_2^2 / (4 a_{\mathrm{BT}})"),
    Label("Hopf: beta1 = 0, beta2 < 0", r"\text{Hopf: } \beta_1 = 0,\ \beta_2 < 0"),
    Label(
        "homoclinic: beta1 = -6*beta2^2/(25*a), beta2 < 0",
        r"\text{homoclinic: } \beta_1 = -6 \beta_2^2 / (25 a_{\mathrm{BT}}),\ \beta_2 < 0",
    ),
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

COEFFICIENTS = {
    "w_f_mu": Label("w.f_mu", r"w \cdot f_\mu"),
    "w_df_mu_v": Label("w.(Df_mu v)", r"w \cdot (Df_\mu\, v)"),
    "w_d2f_vv": Label("w.D2f(v,v)", r"w \cdot D^2 f(v, v)"),
    "w_d3f_vvv": Label("w.D3f(v,v,v)", r"w \cdot D^3 f(v, v, v)"),
    "mixed": Label("g_umu", r"g_{u\mu}"),
    "branching": Label("g_umu^2 - g_uu*g_mumu", r"g_{u\mu}^2 - g_{uu}\, g_{\mu\mu}"),
    "cubic": Label("g_uuu", "g_{uuu}"),
    "omega": Label("omega", r"\omega"),
    "transversality": Label("d(Re lambda)/dmu", r"d \operatorname{Re} \lambda / d\mu"),
    "l1": Label("l1 (Kuznetsov)", r"\ell_1 \text{ (Kuznetsov)}"),
    "re_c1": Label("Re c1 (MatCont)", r"\operatorname{Re} c_1 \text{ (MatCont)}"),
    "sigma": Label("sigma (Perko)", r"\sigma \text{ (Perko)}"),
    "l2": Label("l2", r"\ell_2"),
    "a": Label("a (normal form)", r"a_{\mathrm{BT}}"),
    "b": Label("b (normal form)", r"b_{\mathrm{BT}}"),
    "c": Label("c (normal form)", r"c_{\mathrm{cusp}}"),
    "regularity": Label("regularity", r"R_{\mathrm{BT}}"),
}


def lyapunov(order: int) -> sp.Symbol:
    return Label(f"l{order}", rf"\ell_{{{order}}}")


def coefficient(order: int) -> sp.Symbol:
    return Label(f"C{order}", f"C_{{{order}}}")


def eigenvalue(number: int) -> sp.Symbol:
    return Label(f"lambda{number}", rf"\lambda_{{{number}}}")
