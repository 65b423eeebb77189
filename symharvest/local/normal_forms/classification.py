"""The type of one equilibrium with numbers for all parameters, from exact signs."""

from dataclasses import dataclass

import sympy as sp

from symharvest.algebra.exact.evaluation import Point, as_expression, sign
from symharvest.algebra.signs.formula import TRUE
from symharvest.derivation.blocks import Equation, Rate, Step, step
from symharvest.local import labels
from symharvest.local.normal_forms.centers import center_proof, is_quadratic
from symharvest.local.normal_forms.coefficient_steps import cusp_step
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import center_manifold_terms, null_vectors
from symharvest.local.normal_forms.nilpotent import codimension, nilpotent_type
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import DoubleZero, double_zeros
from symharvest.model.pieces import Piece

HIGHEST_FOCUS_ORDER = 6
HIGHEST_MANIFOLD_ORDER = 9


@dataclass(frozen=True)
class Classification:
    type: str
    order: int | None = None  # of a weak focus, or the codimension of a cusp
    steps: tuple[Step, ...] = ()


def classify(piece: Piece, point: Point, jet: Jet) -> Classification:
    spectrum = Spectrum.of(jet)
    for name, condition in spectrum.types.items():
        if condition is TRUE:
            return Classification(name)
    for attracting, side in ((spectrum.stable, "stable"), (spectrum.mirrored().stable, "unstable")):
        if attracting is TRUE:  # a ball cannot tell a double eigenvalue from a pair that is nearly one
            return Classification(f"{side} node")
    if piece.analytic().at(point) is not TRUE:
        return Classification("degenerate", steps=(step("The field is not smooth enough here to be classified."),))
    if spectrum.has_zeros(1) is TRUE:
        return _semi_hyperbolic(jet, spectrum.without_zeros(1))
    if spectrum.hopf is TRUE:
        return _weak_focus(piece, point, jet, spectrum.without_pair())
    if spectrum.has_zeros(2) is TRUE:
        for block in double_zeros(jet):
            if sign(block.a) in (-1, 1):
                return _cusp(jet, block)
            if jet.size == 2 and (found := nilpotent_type(jet, block)):
                u = labels.OFFSET
                force = sp.Add(*(as_expression(c) * u**i * Rate(u) ** j for (i, j), c in found[1].items()))
                sentence = (
                    "Zero is a double eigenvalue. With {} along its eigenvector, the terms that decide the type are"
                )
                return Classification(found[0], steps=(step(sentence, u, show=[Equation(Rate(Rate(u)), force)]),))
    return Classification("degenerate", steps=(step("The eigenvalues on the imaginary axis leave the type open."),))


def _cusp(jet: Jet, block: DoubleZero) -> Classification:
    shown = [Equation(labels.COEFFICIENTS["a"], as_expression(block.a))]
    steps, found = [step("Zero is a double eigenvalue, and", show=shown)], codimension(jet, block)
    if found and found[0] > 2:
        steps.append(cusp_step(found[0], found[1], as_expression(found[2])))
    return Classification("cusp", found and found[0], tuple(steps))


def _with_rest(rest: Spectrum, attracts: bool) -> str | None:
    """Whether the center direction and the hyperbolic ones all attract, or all repel."""
    if (rest if attracts else rest.mirrored()).stable is TRUE:
        return "stable" if attracts else "unstable"
    return None


def _semi_hyperbolic(jet: Jet, rest: Spectrum) -> Classification:
    null = next(null_vectors(jet))
    offset = labels.OFFSET
    for order, (coefficient, _) in zip(
        range(2, HIGHEST_MANIFOLD_ORDER + 1), center_manifold_terms(jet, null), strict=False
    ):
        leading = sign(coefficient)
        if leading is None:
            break
        if leading:
            flow = step(
                "One eigenvalue is zero. On the center manifold, with {} the offset of {}, the flow begins",
                offset,
                jet.variables[null.index],
                show=[Equation(Rate(offset), as_expression(coefficient) * offset**order)],
            )
            side = _with_rest(rest, leading < 0)
            return Classification(
                "saddle-node" if order % 2 == 0 else f"{side} node" if side else "saddle", steps=(flow,)
            )
    return Classification(
        "degenerate",
        steps=(step("No term of the flow on the center manifold up to order {} is shown to be non-zero.", order),),
    )


def _weak_focus(piece: Piece, point: Point, jet: Jet, rest: Spectrum) -> Classification:
    hopf = HopfPoint(jet)
    for order, real_part in zip(range(1, HIGHEST_FOCUS_ORDER + 1), hopf.real_parts(), strict=False):
        leading = sign(real_part)
        if leading:
            value = as_expression(real_part) / sp.sqrt(as_expression(hopf.square))
            found = step(
                "Two eigenvalues are imaginary. The first non-zero Lyapunov coefficient is",
                show=[Equation(labels.lyapunov(order), value)],
            )
            side = _with_rest(rest, leading < 0) or ("unstable" if rest.stable is TRUE else None)
            return (
                Classification(f"{side} weak focus", order, (found,))
                if side
                else Classification("saddle", steps=(found,))
            )
        if order == 1 and jet.size == 2 and (proof := center_proof(piece, point)):
            return Classification("center", steps=(proof,))
        if leading is None:
            break
        if order == 3 and jet.size == 2 and is_quadratic(piece):
            bautin = step(
                "The field is quadratic and three Lyapunov coefficients vanish, "
                "so by Bautin's theorem the point is a center.",
                basis="theorem",
            )
            return Classification("center", steps=(bautin,))
    open_case = step(
        "No Lyapunov coefficient up to {} is shown to be non-zero, and no proof of a center was found.",
        labels.lyapunov(order),
    )
    return Classification("degenerate", steps=(open_case,))
