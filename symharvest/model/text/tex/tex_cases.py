"""A formula by cases, as nested uses of `if`."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import groupby

from symharvest.model.text.tex.tex_nesting import GAP, ROW, TEXT, letters_of
from symharvest.model.text.tex.tex_tokens import END, Token, spelled

BRANCHING = tuple(
    rf"\begin{{{name}}}" for name in ("cases", "dcases", "cases*", "dcases*", "rcases", "array", "matrix")
)
_STACKS = tuple(rf"\begin{{{name}}}" for name in ("aligned", "alignedat", "gathered", "split"))
_Relation = tuple[str, str, str]  # with < or <=


def _opened(tokens: Sequence[Token]) -> Iterator[Token]:
    """Equation editors put braces round environments and rows."""

    def holds_a_row(group: Token) -> bool:
        return any(own.text in ("=", "&") or own.text.startswith(r"\begin") or holds_a_row(own) for own in group.inner)

    for before, token in zip([END, *tokens], tokens, strict=False):
        is_opened = token.text == "{" and before.text not in ("^", "_", r"\frac", r"\sqrt", "{") and holds_a_row(token)
        yield from _opened(token.inner) if is_opened else [token]


def without_system_braces(tokens: Sequence[Token]) -> list[Token]:
    """A brace beside an environment is a decoration. One on the left makes cases of its rows."""
    found: list[Token] = []
    for token in _opened(tokens):
        if token.text.startswith(r"\begin"):
            is_braced = bool(found) and found[-1].text == r"\{" and bool(found.pop())
            text = BRANCHING[0] if is_braced and token.text in _STACKS else token.text
            found.append(token._replace(text=text, inner=tuple(without_system_braces(token.inner))))
        elif not (token.text == r"\}" and found and found[-1].text.startswith(r"\begin")):
            found.append(token)
    return found


def _is_text(token: Token, pattern: str) -> bool:
    return token.text == TEXT and re.fullmatch(pattern, letters_of(token).lower()) is not None


def _is_a_cell(group: Token) -> bool:
    return any(own.text in (TEXT, ",", "<", ">", "<=", ">=") for own in group.inner) and len(group.inner) > 1


def _rows(cases: Token) -> Iterator[tuple[list[Token], list[Token]]]:
    """Each value with its condition, which is empty for "otherwise"."""
    for is_break, run in groupby(cases.inner, lambda own: own.text == ROW):
        row = [own for token in run for own in (token.inner if token.text == "{" and _is_a_cell(token) else [token])]
        while row and row[0].text == "&":
            del row[0]
        if is_break or not row:
            continue
        depth, end = 0, len(row)
        for index, own in enumerate(row):
            depth += (own.text in ("(", "[", r"\{")) - (own.text in (")", "]", r"\}"))
            if own.text in ("&", TEXT, GAP) or (own.text in (",", ";") and not depth):
                end = index
                break
        test = [own for own in row[end:] if own.text not in ("&", GAP) and not _is_text(own, "if|for|when(ever)?")]
        marks = [k for k, own in enumerate(test) if own.text not in (",", ";", ".")]
        test = test[marks[0] : marks[-1] + 1] if marks else []
        if not test:
            raise row[0].error("a case has no condition. Add one, or write \\text{otherwise}.")
        yield row[:end], [] if _is_text(test[0], "otherwise|else(where)?") else without_intervals(test)


def without_intervals(test: list[Token]) -> list[Token]:
    r"""For x \in [a, b)."""
    texts = [own.text for own in test]
    if r"\in" not in texts or "," not in texts[(at := texts.index(r"\in")) :]:
        return test
    comma = texts.index(",", at)
    low, high = test[at + 2 : comma], test[comma + 1 : -1]
    left = [] if spelled(low).endswith(r"\infty") else [*low, Token("<=" if texts[at + 1] == "[" else "<")]
    right = [] if spelled(high).endswith(r"\infty") else [Token("<=" if texts[-1] == "]" else "<"), *high]
    return [*left, *test[:at], *right]


def _relations(condition: str) -> list[_Relation] | None:
    """Of a chain of inequalities."""
    parts = re.split(r" (<=|>=|<|>) ", condition)
    if len(parts) < 3 or re.search(r"\b(and|or|not)\b|,|[=<>]", "".join(parts[::2])):
        return None
    triples = zip(parts[::2], parts[1::2], parts[2::2], strict=False)
    return [(a, sign, b) if "<" in sign else (b, sign.replace(">", "<"), a) for a, sign, b in triples]


def _idle_signs(conditions: list[str], states: Collection[str], is_real: bool) -> set[_Relation]:
    """The 0 <= x of each state, unless it tells one case from another."""
    if is_real and "" in conditions:  # "otherwise" then covers the negative states
        return set()
    chains = [_relations(condition) or [] for condition in conditions]
    negative = {low for chain in chains for low, _, high in chain if high == "0"}
    return {("0", "<=", state) for state in states if state not in negative and [("0", "<=", state)] not in chains[:-1]}


def as_branches(
    cases: Token,
    translated: Callable[[Sequence[Token]], str],
    states: Collection[str],
    is_real: bool,
    doubts: list[tuple[Token, str]],
) -> str:
    """What the failure of earlier cases implies is left out of a condition, and so is an idle sign of a state."""
    rows = [(translated(test), translated(value)) for value, test in _rows(cases)]
    given = _idle_signs([condition for condition, _ in rows], states, is_real)
    branches: list[tuple[str, str]] = []
    for condition, value in rows:
        if (relations := _relations(condition)) is None:
            condition = condition if "(" in condition else condition.replace(" , ", " and ")
        elif len(left := [(a, sign, b) for a, sign, b in relations if not {(a, sign, b), (a, "<", b)} & given]) != 1:
            condition = " and ".join(" ".join(own) for own in left)
        else:
            ((a, sign, b),) = left
            given.add((b, "<=" if sign == "<" else "<", a))
            condition = condition if len(relations) == 1 else " ".join(left[0])
        branches.append((condition, value))
        if not condition:
            break
    if len(branches) < 2:
        raise cases.error("a formula by cases needs two of them. Add the other.")
    last, found = branches.pop()
    if last:
        doubts.append((cases, f"the last case is also used wherever no case applies, and not only if {last[:60]}."))
    for condition, own in reversed(branches):
        found = f"if({condition}, {own}, {found})"
    return found
