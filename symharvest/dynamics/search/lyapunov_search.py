"""Proposals for Lyapunov functions of Volterra's type: weights that cancel the terms that link two species."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import derivative, restrict
from symharvest.algebra.signs.inspection import Known, simplify
from symharvest.dynamics.checker.certificates import Volterra
from symharvest.dynamics.checker.setting import Setting
from symharvest.model.pieces import Piece

MOST_FOR_EACH_SHAPE = 4
ZERO, ONE = Ratio.number(0), Ratio.number(1)


def propose_volterra(setting: Setting) -> Iterator[Volterra]:
    size, seen = len(setting.model.variables), set()
    shapes = product((1, 2), repeat=2) if size == 2 and setting.model.domain == "positive" else [(1,) * size]
    for powers, piece in product(shapes, setting.model.pieces):
        with suppress(ZeroDivisionError):  # the equilibrium is no point of this piece
            for weights in islice(_weights(setting, piece, powers, []), MOST_FOR_EACH_SHAPE):
                if (certificate := Volterra(tuple(map(readable.tidy, weights)), powers)) not in seen:
                    seen.add(certificate)
                    yield certificate


def _weights(setting: Setting, piece: Piece, powers: tuple[int, ...], chosen: list[Ratio]) -> Iterator[list[Ratio]]:
    """Every way to go on from the weights chosen so far."""
    j, variables = len(chosen), setting.model.variables
    if j == len(variables):
        yield chosen
        return
    is_felt = any(variables[j] in rate.symbols for i, rate in enumerate(piece.field) if i != j)
    known = Known(simplify(setting.assumed))
    ratios = (chosen[i] * ratio for i in range(j) for ratio in _links(setting, piece, powers, i, j))
    options = [ratio * side for ratio in ratios for side in (-1, 1) if known.of(ratio * side) == {1}]
    is_follower = not is_felt and not setting.has_state(piece.jacobian[j][j])
    for weight in [ZERO] if is_follower and len(variables) > 2 else dict.fromkeys([*options, ONE]):
        yield from _weights(setting, piece, powers, [*chosen, weight])


def _links(setting: Setting, piece: Piece, powers: tuple[int, ...], i: int, j: int) -> Iterator[Ratio]:
    """Quotients of the weights of j and i, up to sign, under which something cancels at the equilibrium."""
    center, variables = setting.equilibrium or {}, setting.model.variables

    def effect(k: int, *by: int) -> Ratio:
        """On the rate of k, divided as the slope of V divides it."""
        is_divided = setting.model.domain == "positive" and not center[variables[k]].is_zero
        rate = piece.field[k] / setting.states[k] ** powers[k] if is_divided else piece.field[k]
        for index in by:
            rate = derivative(rate, variables[index])
        return restrict(rate, center)

    is_absent = [setting.model.domain == "positive" and center[variables[k]].is_zero for k in (i, j)]
    pairs = [(effect(i, j), effect(j, i, j) if is_absent == [False, True] else effect(j, i))]  # their cross term
    if len(variables) > 2 or all(is_absent):  # the flow from one compartment into the next
        pairs.insert(
            0 if all(is_absent) else 1, (restrict(piece.jacobian[i][i], center), restrict(piece.jacobian[j][i], center))
        )
    return (above / below for above, below in pairs if not below.is_zero)
