"""Colours, markers and labels. The colours are Okabe and Ito's, and no meaning rests on colour alone."""

from typing import Any

import sympy as sp
from matplotlib.colors import to_rgb

from symharvest.algebra.exact.evaluation import as_float
from symharvest.derivation.typesetting.escaping import one_line
from symharvest.derivation.typesetting.names import LONGEST_NAME, typeset_name

BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
YELLOW, BLUE, VERMILION, PURPLE = "#F0E442", "#0072B2", "#D55E00", "#CC79A7"
GREY, LIGHT_GREY = "#666666", "#C4C4C4"
DASHED, DOTTED, DASH_DOT, LONG_DASH = (0, (4, 2)), (0, (1, 1.6)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2))
SERIES = [
    {"color": colour, "linestyle": dashes}
    for colour, dashes in zip(
        (BLUE, VERMILION, GREEN, BLACK, PURPLE, ORANGE, SKY, GREY),
        ("-", DASHED, DASH_DOT, DOTTED, LONG_DASH, (0, (5, 1, 1, 1, 1, 1)), (0, (2, 1)), (0, (2, 3))),
        strict=True,
    )
]


def marker(shape: str, fill: str, size: float = 7) -> dict[str, Any]:
    return {
        "marker": shape,
        "markersize": size,
        "markerfacecolor": fill,
        "markeredgecolor": BLACK,
        "markeredgewidth": 1,
        "linestyle": "none",
        "zorder": 6,
    }


def equilibrium_marker(kind: str) -> dict[str, Any]:
    """Filled when it attracts, open when it repels, and half filled when the linearisation does not say."""
    if kind.endswith("pseudo-equilibrium"):
        return marker("*", {"stable": BLACK, "unstable": "white"}.get(kind.split()[0], LIGHT_GREY), 13)
    shapes = {"focus": "D", "saddle": "X", "saddle-node": "o", "node": "o", "center": "h", "cusp": "^"}
    shape = "p" if "weak" in kind else shapes.get(kind.split()[-1], "o" if kind.endswith("stable") else "s")
    style = marker(shape, BLACK if kind.startswith("stable") else "white", {"X": 8.5, "D": 6}.get(shape, 7.5))
    if not kind.startswith(("stable", "unstable")) and kind not in ("saddle", "center"):
        style |= {"fillstyle": "left", "markerfacecoloralt": BLACK}
    return style


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return one_line(text).replace("\\", "∖").replace("$", r"\$")


def name(symbol: sp.Symbol) -> str:
    typeset = typeset_name(symbol.name)
    if r"\literal" not in typeset:
        return f"${typeset}$"
    return " " * symbol.name.startswith("_") + literal(symbol.name[:LONGEST_NAME])  # a legend skips labels such as _x


def rate(symbol: sp.Symbol) -> str:
    shown = name(symbol)
    return f"{shown[:-1]}'$" if shown.startswith("$") else f"{shown}′"


def number(value: sp.Expr) -> str:
    """Exact if that is short."""
    is_short = value.is_Rational and len(str(value)) <= 9
    return (str(value) if is_short else f"{as_float(value):.5g}").replace("-", "−")


def tint(colour: str, strength: float) -> tuple[float, ...]:
    return tuple(1 - strength * (1 - part) for part in to_rgb(colour))
