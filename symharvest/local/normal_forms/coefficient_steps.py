"""The coefficients of each bifurcation with the steps that give them, for one point or for a whole surface."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sympy as sp

from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.signs.formula import FALSE, Formula, negative, nonzero, positive
from symharvest.derivation.blocks import Equation, Step, step
from symharvest.local import labels
from symharvest.local.normal_forms.jets import Jet
from symharvest.local.normal_forms.lyapunov import HopfPoint
from symharvest.local.normal_forms.manifolds import NullVectors
from symharvest.local.normal_forms.sotomayor import KINDS, Sotomayor
from symharvest.local.normal_forms.spectrum import Spectrum
from symharvest.local.normal_forms.takens import DoubleZero, regularity
from symharvest.local.normal_forms.unfoldings import cusp_regularity

Express = Callable[[Scalar], sp.Expr]


@dataclass
class NormalForm:
    coefficients: dict[str, sp.Expr] = field(default_factory=dict)
    conditions: dict[str, Formula] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    v: tuple[sp.Expr, ...] = ()
    w: tuple[sp.Expr, ...] = ()
    parameter: sp.Symbol | None = None  # the one that is varied
    first: Scalar = None  # at a Hopf point, Re c₁

    def state(self, sentence: Step, **values: sp.Expr) -> None:
        self.coefficients.update(values)
        shown = tuple(
            Equation(labels.varying(labels.COEFFICIENTS[name], self.parameter), value) for name, value in values.items()
        )
        self.steps.append(Step(sentence.sentence, sentence.displays + shown, sentence.basis))


def _with_null_vectors(null: NullVectors, express: Express) -> NormalForm:
    v, w = tuple(map(express, null.v)), tuple(map(express, null.w))
    shown = [Equation(labels.V, sp.Tuple(*v)), Equation(labels.W, sp.Tuple(*w))]
    return NormalForm(
        steps=[step("One eigenvalue is zero, with the right and left null vectors", show=shown)], v=v, w=w
    )


def one_zero(jet: Jet, null: NullVectors, parameter: sp.Symbol, express: Express) -> NormalForm:
    form, found = _with_null_vectors(null, express), Sotomayor(jet, null, parameter)
    form.parameter = parameter
    form.state(
        step("With {} for the right-hand side, Sotomayor's quantities are", labels.FIELD),
        w_f_mu=express(found.unfolding),
        w_df_mu_v=express(found.textbook_mixed),
        w_d2f_vv=express(found.quadratic),
    )
    is_unfolded = nonzero(found.unfolding) is not FALSE
    if not is_unfolded:
        form.state(
            step(
                "The equilibrium may move with {}, so the test uses the reduced equation {} on the center manifold, "
                "which has",
                parameter,
                labels.varying(labels.REDUCED, parameter),
            ),
            mixed=express(found.mixed),
            branching=express(found.branching),
        )
    if not is_unfolded or nonzero(found.quadratic) is FALSE:
        form.state(step("At third order,"), w_d3f_vvv=express(found.textbook_cubic), cubic=express(found.cubic))
    simple = null.valid & Spectrum.of(jet).without_zeros(1).hyperbolic
    form.conditions = {kind: simple & found.condition(kind) for kind in (KINDS[:1] if is_unfolded else KINDS)}
    return form


def hopf(jet: Jet, parameter: sp.Symbol, express: Express) -> NormalForm:
    form, point = NormalForm(parameter=parameter), HopfPoint(jet)
    speed, omega = point.crossing_speed(parameter), sp.sqrt(express(point.square))
    form.state(
        step(
            "Two eigenvalues are imaginary. Their frequency, "
            "and their speed of crossing along the branch as {} varies, are",
            parameter,
        ),
        omega=omega,
        transversality=express(speed),
    )
    form.first, real_part = point.first, express(point.first)
    conventions = {"l1": real_part / omega, "re_c1": real_part}
    if jet.size == 2:
        conventions["sigma"] = sp.pi * express(point.first * point.perko_factor) / omega
    form.state(step("The first Lyapunov coefficient, in each common convention, is"), **conventions)
    form.conditions = {
        "transversal": nonzero(speed),
        "supercritical": point.valid & negative(point.first),
        "subcritical": point.valid & positive(point.first),
    }
    return form


def add_second_lyapunov(form: NormalForm, jet: Jet, express: Express) -> None:
    parts = HopfPoint(jet).real_parts()
    next(parts)
    second = next(parts)
    form.state(
        step("The first coefficient vanishes, and the second is"), l2=express(second) / form.coefficients["omega"]
    )
    form.conditions["nondegenerate"] = nonzero(second)


def cusp(jet: Jet, null: NullVectors, parameters: Sequence[sp.Symbol], express: Express) -> NormalForm:
    form = _with_null_vectors(null, express)
    first = Sotomayor(jet, null, parameters[0])
    form.state(
        step("The quadratic term on the center manifold vanishes. The cubic one has the coefficient"),
        c=express(first.cubic / 6),
    )
    unfolds = nonzero(cusp_regularity(jet, null, parameters))
    form.conditions = {"nondegenerate": nonzero(first.cubic), "regular": unfolds}
    return form


def bogdanov_takens(jet: Jet, block: DoubleZero, parameters: Sequence[sp.Symbol], express: Express) -> NormalForm:
    form = NormalForm()
    form.state(
        step("Zero is a double eigenvalue with one eigenvector. The normal form {} has", labels.TAKENS_FORM),
        a=express(block.a),
        b=express(block.b),
    )
    form.conditions = {
        "nondegenerate": nonzero(block.a) & nonzero(block.b),
        "supercritical": negative(block.a * block.b),
        "subcritical": positive(block.a * block.b),
    }
    if len(parameters) == 2:
        determinant = regularity(jet, parameters)
        form.state(
            step(
                "The parameters {} and {} unfold the point regularly unless the Jacobian determinant of its defining "
                "equations vanishes. That determinant is",
                *parameters,
            ),
            regularity=express(determinant),
        )
        form.conditions["regular"] = nonzero(determinant)
    return form


def cusp_step(codimension: int, order: int, value: sp.Expr) -> Step:
    sentence = "In the orbital normal form {}, the first term with {} gives the codimension {}:"
    return step(
        sentence, labels.CUSP_FORM, labels.V, codimension, show=[Equation(labels.cusp_coefficient(order), value)]
    )
