"""Short conditions for sets of cells: first few and cheap features that tell the sets apart, then an "or" of "and"s.

Any choice here is sound, since a condition is accepted only if it holds on exactly the cells of its set.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, islice
from math import log
from operator import and_, or_

from symharvest.algebra.cells.features import Feature

Literal = tuple[Feature, int]  # with its side
Clause = tuple[Literal, ...]
Cost = Callable[[Feature], float]
Conflict = tuple[int, int]  # cells of two sets, of which no pair is told apart yet
MOST_TRIED, MOST_COMPARED = 400, 40  # clauses for one set, and features for one conflict


def separating(sets: Sequence[int], first: Sequence[Feature], others: Iterable[Feature], cost: Cost) -> list[Feature]:
    """Features such that any two cells of different sets are on opposite sides of one. `first` are tried first."""
    chosen, every, others = [], list(combinations(sets, 2)), sorted(others, key=cost)
    conflicts = every
    for feature in first:
        if any(_parted(conflict, feature) for conflict in conflicts):
            chosen.append(feature)
            conflicts = _left(conflicts, feature)
    while conflicts:
        conflict = max(conflicts, key=lambda pair: pair[0].bit_count() * pair[1].bit_count())
        useful = ((feature, share) for feature in others if (share := _parted(conflict, feature)))
        options = [next(useful)]  # the roots of a decomposition tell any two cells apart
        for feature, share in islice(useful, MOST_COMPARED):
            options.append((feature, share))
            if share == 1 or cost(feature) > 3 * cost(options[0][0]) + 10:
                break
        chosen.append(max(options, key=lambda option: -log(1.02 - option[1]) / (4 + cost(option[0])))[0])
        conflicts = _left(conflicts, chosen[-1])
    for feature in sorted(chosen, key=lambda own: (own in first, -cost(own))):
        rest = [own for own in chosen if own != feature]
        chosen = chosen if reduce(_left, rest, every) else rest
    return chosen


def _parted(conflict: Conflict, feature: Feature) -> float:
    """The share of its pairs of cells that are on opposite sides."""
    one, other = conflict
    pairs = ((one & feature.cells[side], other & feature.cells[-side]) for side in (1, -1))
    parted = sum(a.bit_count() * b.bit_count() for a, b in pairs if a and b)
    return parted and parted / (one.bit_count() * other.bit_count())


def _left(conflicts: list[Conflict], feature: Feature) -> list[Conflict]:
    (above, below), found = feature.cells.values(), []
    for one, other in conflicts:
        if (one & above and other & below) or (one & below and other & above):
            parts = [(one & above, other & ~below), (one & below, other & ~above), (one & ~(above | below), other)]
            found += [(a, b) for a, b in parts if a and b]
        else:
            found.append((one, other))
    return found


def clauses(wanted: int, unwanted: int, features: Sequence[Feature], cost: Cost) -> list[Clause]:
    """Some clause holds on each wanted cell, and none on an unwanted one."""
    classes = [cells for cells in (wanted, unwanted) if cells]
    for feature in features:
        above, below = feature.cells.values()
        classes = [p for cells in classes for p in (cells & above, cells & below, cells & ~above & ~below) if p]

    def small(cells: int) -> int:
        return sum(1 << index for index, own in enumerate(classes) if own & cells)

    holds = {(feature, side): small(cells) for feature in features for side, cells in feature.cells.items()}
    literals = sorted(holds, key=lambda literal: cost(literal[0]))
    good, bad = small(wanted), small(unwanted)

    def reach(clause: Clause) -> int:
        return reduce(and_, map(holds.__getitem__, clause), good | bad)

    def excluding(left: int, usable: list[Literal], clause: Clause) -> Iterator[Clause]:
        """Each way to keep out the unwanted classes that are left, by branching on the first of them."""
        if not left:
            yield clause
            return
        options = [literal for literal in usable if not holds[literal] & left & -left]
        options.sort(key=lambda literal: (holds[literal] & left).bit_count())
        for number, literal in enumerate(options):
            rest = [other for other in usable if other not in options[: number + 1]]
            yield from excluding(left & holds[literal], rest, (*clause, literal))

    def trimmed(clause: Clause) -> Clause:
        for literal in sorted(clause, key=literals.index, reverse=True):
            shorter = tuple(other for other in clause if other != literal)
            clause = clause if reach(shorter) & bad else shorter
        return tuple(sorted(clause, key=literals.index))

    options: dict[Clause, None] = {}
    for index in (index for index in range(len(classes)) if good >> index & 1):
        usable = [literal for literal in literals if holds[literal] >> index & 1]
        options |= dict.fromkeys(map(trimmed, islice(excluding(bad, usable, ()), 1 + MOST_TRIED // good.bit_count())))

    def price(clause: Clause) -> float:
        return 1 + sum(4 + cost(feature) / 4 for feature, _ in clause)

    cover: list[Clause] = []
    left = good
    while left:
        cover.append(max(options, key=lambda clause: (reach(clause) & left).bit_count() ** 2 / price(clause)))
        left &= ~reach(cover[-1])
    for clause in sorted(cover, key=price, reverse=True):
        rest = [other for other in cover if other != clause]
        cover = rest if reduce(or_, map(reach, rest), 0) == good else cover
    assert reduce(or_, (cells_of(clause, wanted | unwanted) for clause in cover), 0) == wanted
    return sorted(cover, key=price)


def cells_of(clause: Clause, within: int) -> int:
    return reduce(and_, (feature.cells[side] for feature, side in clause), within)
