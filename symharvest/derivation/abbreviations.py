"""Names for the sums that a result would otherwise write out again and again."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import count

import sympy as sp

from symharvest.derivation.blocks import Block, Equation, Label, Step, continues_sentence, step
from symharvest.derivation.collisions import formulas_in, subtrees, with_names
from symharvest.derivation.prose import in_line

SHORTEST_RADICAND, SHORTEST_SUM, LEAST_SAVING = 5, 10, 24  # symbols and numbers
MOST_NAMES = 12


@lru_cache(maxsize=20_000)
def _size(formula: sp.Basic) -> int:
    return sum(map(_size, formula.args)) if formula.args else int(formula not in (1, -1))


def _count(formulas: Iterable[sp.Basic], sums: Counter[sp.Basic], radicands: set[sp.Basic]) -> None:
    for formula in formulas:
        if _size(formula) >= SHORTEST_RADICAND and not isinstance(formula, sp.CRootOf):
            sums[formula] += bool(formula.is_Add and formula.free_symbols)
            radicands |= {formula.base} if formula.is_Pow and formula.exp in (sp.S.Half, -sp.S.Half) else set()
            _count(formula.args, sums, radicands)


def abbreviated(blocks: Sequence[Block]) -> list[Block]:
    """Each name is defined before the sentence that first uses it. What stands under a root is called Δ."""
    sums, radicands = Counter[sp.Basic](), set[sp.Basic]()
    _count(formulas_in(tuple(blocks)), sums, radicands)
    chosen: list[sp.Basic] = []
    for formula in sorted(sums, key=_size, reverse=True):
        saving = (sums[formula] - 1) * _size(formula)
        is_worth = saving > 0 if formula in radicands else _size(formula) >= SHORTEST_SUM and saving >= LEAST_SAVING
        if is_worth and len(chosen) < MOST_NAMES:
            chosen.append(formula)
            inner = Counter[sp.Basic]()
            _count(formula.args, inner, set())
            sums.subtract({part: times * (sums[formula] - 1) for part, times in inner.items()})
    first = {own: next(i for i, block in enumerate(blocks) if _holds(block, own)) for own in chosen}
    chosen.sort(key=lambda own: (first[own], _size(own)))
    roots, numbers = [own for own in chosen if own in radicands], count(1)
    names = {
        own: _label(r"\Delta", (roots.index(own) + 1) * (len(roots) > 1))
        if own in roots
        else _label("K", next(numbers))
        for own in chosen
    }
    starts: dict[int, list[Equation]] = {}
    for own, name in names.items():
        start = next((i for i in range(first[own], 0, -1) if not continues_sentence(blocks[i])), 0)
        meaning = with_names(own, {other: label for other, label in names.items() if other != own})
        starts.setdefault(start, []).append(Equation(name, meaning))
    found: list[Block] = []
    for index, block in enumerate(blocks):
        found += [step("Let", show=starts[index])] if index in starts else []
        shown = with_names(block, names) if names else block
        is_a_name = isinstance(shown, Step) and [_size(d) for d in shown.displays if isinstance(d, sp.Expr)] == [1]
        found += in_line([shown]) if is_a_name and isinstance(shown, Step) and shown != block else [shown]
    return found


def _holds(block: Block, part: sp.Basic) -> bool:
    return any(part in subtrees(formula) for formula in formulas_in(block))


def _label(latex: str, number: int) -> Label:
    name = latex.removeprefix("\\")
    return Label(f"{name}{number}", f"{latex}_{{{number}}}") if number else Label(name, latex)
