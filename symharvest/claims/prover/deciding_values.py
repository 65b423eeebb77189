"""The numbers at a point that decide a claim's words: coefficients of normal forms, and the equilibria of a count."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from symharvest.algebra.exact.evaluation import Undefined, as_expression
from symharvest.algebra.exact.matrices import Scalar
from symharvest.algebra.signs.formula import TRUE
from symharvest.claims.meaning.reader import AT_HOPF, ZEROS
from symharvest.claims.witness.obstructions import shown
from symharvest.claims.witness.point_reader import PointReader
from symharvest.claims.words import Predicate
from symharvest.derivation.blocks import Equation, Label, Step, listed, step
from symharvest.local import labels
from symharvest.local.normal_forms.coefficient_steps import cusp_step
from symharvest.local.normal_forms.manifolds import null_vectors
from symharvest.local.normal_forms.nilpotent import codimension, cusp_coefficients
from symharvest.local.normal_forms.sotomayor import Sotomayor
from symharvest.local.normal_forms.takens import double_zeros, regularity
from symharvest.local.normal_forms.unfoldings import bautin_regularity, cusp_regularity, takens_regularity

MOST_LISTED = 6
Named = dict[Label, Scalar]


def deciding_steps(reader: PointReader) -> Iterator[Step]:
    for used in reader.subject.words:
        with suppress(Undefined, ZeroDivisionError, StopIteration):
            if used.word == "count":
                yield from _counted(reader, str(used.arguments[0]))
            elif used.word == "codimension" and reader.spectrum.has_zeros(2) is TRUE:
                yield from _of_cusp(reader)
            elif isinstance(used, Predicate) and used.word in (*AT_HOPF, *ZEROS) and reader.smooth is TRUE:
                yield from _coefficients(reader, used) if reader.prerequisite(used) is TRUE else ()


def _counted(reader: PointReader, selector: str) -> list[Step]:
    least, most = reader.instance.count_range(selector)
    if not 0 < least == most <= MOST_LISTED:
        return []
    kind, points = f"{selector} " * (selector != "all"), [shown(p) for _, p in reader.instance.equilibria(selector)]
    return [step("The {}{} {}.", kind, "equilibria are" if least > 1 else "equilibrium is", listed(points))]


def _of_cusp(reader: PointReader) -> list[Step]:
    block = next(block for block in double_zeros(reader.jet) if block.valid is TRUE)
    found = codimension(reader.jet, block)
    return [cusp_step(found[0], found[1], as_expression(found[2]))] if found else []


def _coefficients(reader: PointReader, used: Predicate) -> list[Step]:
    if used.word in AT_HOPF:
        opening, named = "Two eigenvalues are imaginary", _at_hopf(reader, used)
    elif ZEROS[used.word] == 2:
        opening, named = "Zero is a double eigenvalue", _at_double_zero(reader, used)
    else:
        opening, named = "Zero is a simple eigenvalue", _at_zero(reader, used)
    parameter = used.arguments[0] if used.arguments else None
    values = [Equation(labels.varying(label, parameter), as_expression(value)) for label, value in named.items()]
    return [step("{}, with", opening, show=values)] if values else []


def _at_hopf(reader: PointReader, used: Predicate) -> Named:
    point, name = reader.hopf_point, labels.COEFFICIENTS
    if used.word == "bautin" and point.valid is TRUE:
        first, second = (reader.over_frequency(part, point.square) for part in islice(point.real_parts(), 2))
        unfolding = bautin_regularity(point, used.arguments)
        return {labels.lyapunov(1): first, name["l2"]: second, name["bautin_regularity"]: unfolding}
    return {name["transversality"]: point.crossing_speed(used.arguments[0])} if len(used.arguments) == 1 else {}


def _at_double_zero(reader: PointReader, used: Predicate) -> Named:
    block, name = next(block for block in double_zeros(reader.jet) if block.valid is TRUE), labels.COEFFICIENTS
    named = {name["a"]: block.a, name["b"]: block.b}
    if len(used.arguments) == 2:
        return named | {name["regularity"]: regularity(reader.jet, used.arguments)}
    cubic = next(islice(cusp_coefficients(reader.jet, block), 1, None))[1]
    return named | {
        labels.cusp_coefficient(3): cubic,
        name["regularity"]: takens_regularity(reader.jet, block, used.arguments),
    }


def _at_zero(reader: PointReader, used: Predicate) -> Named:
    jet, name = reader.jet, labels.COEFFICIENTS
    null = next(null for null in null_vectors(jet) if null.valid is TRUE)
    named = {name["w_d2f_vv"]: null.quadratic(jet)}
    if not used.arguments:
        return named
    test = Sotomayor(jet, null, used.arguments[0])
    if used.word == "cusp":
        return named | {name["cubic"]: test.cubic, name["cusp_regularity"]: cusp_regularity(jet, null, used.arguments)}
    named[name["w_f_mu"]] = test.unfolding
    if used.word == "pitchfork":
        return named | {name["mixed"]: test.mixed, name["cubic"]: test.cubic}
    return named if used.word == "saddle_node" else named | {name["branching"]: test.branching}
