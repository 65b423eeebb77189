"""Whether a result rests on the last digit of a long decimal: the analysis is repeated with that digit moved.

Only that sensitivity counts, so a model that is stiff or badly scaled gets no note.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from math import sqrt

import sympy as sp

from symharvest.derivation.blocks import Code, Equation, Step, Text, listed, step, text
from symharvest.local.domain_notes import afterthought
from symharvest.model import limits
from symharvest.model.model import Model
from symharvest.model.text.decimals import as_typed, likely_fraction, rounding_error

ROUNDING_SHARE = 1 / 10  # of the budget
_MOST_JOINT_TRIALS = 16

Moves = Mapping[sp.Rational, sp.Expr]  # for some decimals, the change in units of the rounding error


@dataclass(frozen=True)
class Outline:
    """What must stay as it is of one point: its kind, and the rough size of each quantity that is `watched`."""

    name: Text
    kind: str
    position: tuple[float, ...]
    watched: Mapping[sp.Expr, float]


Analysis = Callable[[Model], Sequence[Outline]]  # must pickle


def long_decimals(model: Model) -> list[sp.Rational]:
    """Without their signs, and the most precise first."""
    formulas = sp.Tuple(*model.written.values(), *model.definitions.values(), *model.values.values())
    found = {abs(number) for number in formulas.atoms(sp.Rational) if rounding_error(number)}
    return sorted(found, key=lambda number: (rounding_error(number) / number, number))


def rounding_notes(
    model: Model,
    found: Callable[[], Sequence[Outline]],
    analysis: Analysis,
    things: str,
    budget: float,
    deadline: float,
) -> list[Step]:
    """`found` gives what `analysis` would for the model itself, and `things` is the plural for its points."""
    if not long_decimals(model):
        return []
    return afterthought(budget * ROUNDING_SHARE, deadline, _notes, model, found, analysis, things)


def _notes(model: Model, found: Callable[[], Sequence[Outline]], analysis: Analysis, things: str) -> Iterator[Step]:
    decimals, own = long_decimals(model), found()

    def changes(moves: Moves) -> list[Text]:
        return _differences(own, analysis(_moved(model, moves)), things)

    # Most models pass one much larger move of all the decimals, in unequal steps that will not cancel.
    wide = {number: round(30 * sqrt(i + 2)) * (-1) ** i for i, number in enumerate(decimals)}
    if len(decimals) > 1 and not any(changes({n: side * move for n, move in wide.items()}) for side in (1, -1)):
        return
    singly = ({number: side} for number in decimals for side in (1, -1))
    sides = islice(product((1, -1), repeat=len(decimals)), _MOST_JOINT_TRIALS if len(decimals) > 1 else 0)
    for moves in chain(singly, (dict(zip(decimals, signs, strict=True)) for signs in sides)):
        if changed := changes(moves):
            yield _note(model, list(moves), changed, things)
            return


def _moved(model: Model, moves: Moves) -> Model:
    new = {side * n: side * (n + move * rounding_error(n)) for n, move in moves.items() for side in (1, -1)}
    tables = {"equations": model.written, "definitions": model.definitions, "values": model.values}
    changed = {key: {name: limits.substitute(e, new) for name, e in table.items()} for key, table in tables.items()}
    return model.replace(assume=(), **changed)


def _differences(own: Sequence[Outline], moved: Sequence[Outline], things: str) -> list[Text]:
    if len(own) != len(moved):
        return [text("the number of {} changes from {} to {}", things, len(own), len(moved))]
    found = []
    for point in own:
        other = min(moved, key=lambda other: (_distance(point, other), other.kind != point.kind))
        if other.kind != point.kind:
            found.append(text("{} changes from {} to {}", point.name, point.kind, other.kind))
            continue
        found += [
            text("{} of {} changes by more than its own size", Equation(name, sp.Float(value, 3)), point.name)
            for name, value in point.watched.items()
            if 0 < abs(value) <= abs(other.watched.get(name, value) - value)
        ][:1]
    return found


def _distance(first: Outline, second: Outline) -> float:
    return sum(abs(a - b) / (abs(a) + abs(b)) for a, b in zip(first.position, second.position, strict=True) if a != b)


def _note(model: Model, decimals: list[sp.Rational], changed: list[Text], things: str) -> Step:
    def shown(number: sp.Rational) -> Text:
        named = ((name, value) for name, value in {**model.definitions, **model.values}.items() if abs(value) == number)
        name, value = next(named, (None, number))
        fraction = likely_fraction(value)
        perhaps = "" if fraction is None else text(" (perhaps {})", fraction)
        return text("{}{}{}", "" if name is None else text("{} = ", name), as_typed(value), perhaps)

    return step(
        "This result rests on rounding. Decimals are read exactly, and within the last digit of {}, {}. "
        "Give the exact value, or {} the parameter with {} to locate the change.",
        listed(map(shown, decimals)),
        listed(changed),
        "vary" if things == "equilibria" else "also vary",
        Code("bifurcations"),
    )
