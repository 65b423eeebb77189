"""Keeps the names that the package makes up apart from the model's own.

A Label that would read like one of the model's names gets a tilde in LaTeX, and an underscore in plain text. The new
name depends only on the old one, so the parts of a document agree however they were put together.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import sympy as sp

from symharvest.derivation.blocks import Compound, Label

T = TypeVar("T")
_STEM = re.compile(r"\\[A-Za-z]+|[A-Za-z]")


def kept_apart(items: Iterable[T], own: Iterable[Any] = ()) -> list[T]:
    """Blocks, or parts of them, in which no Label reads like a symbol in them or like a name in `own`."""
    items = list(items)
    formulas = list(dict.fromkeys(formulas_in(tuple(items))))
    nodes = {node for formula in formulas for node in subtrees(formula) if _is_name(node)}
    plain = (node.name for node in nodes if node.is_Symbol and not isinstance(node, Label))
    taken = {form for name in (*plain, *map(str, own)) for form in _forms(name)}
    labels = {node: getattr(node, "label", node) for node in nodes}
    changes = {node: new for node, label in labels.items() if (new := _renamed(label, taken)) != label}
    return [with_names(item, changes) for item in items] if changes else items


def formulas_in(item: Any) -> Iterator[sp.Basic]:
    """All the mathematics that a block shows."""
    if isinstance(item, sp.MatrixBase):
        yield from item
    elif isinstance(item, sp.Basic):
        yield item
    elif isinstance(item, tuple):
        for part in item:
            yield from formulas_in(part)
    elif is_dataclass(item):
        yield from formulas_in(tuple(getattr(item, field.name) for field in fields(item) if field.repr))


@lru_cache(maxsize=20_000)
def subtrees(formula: sp.Basic) -> frozenset[sp.Basic]:
    """With the formula itself."""
    return frozenset([formula]).union(*map(subtrees, formula.args))


def _is_name(node: Any) -> bool:
    """A symbol, or something that is shown as its `label`, such as a word of the claim language."""
    return isinstance(node, sp.Symbol) or isinstance(getattr(node, "label", None), Label)


def _forms(name: str) -> set[str]:
    """What a name reads as: λ₁, lambda1 and lambda_1 are alike, and they claim the whole family λ₂, λ₃, ..."""
    spelled = "".join(map(_spelled, unicodedata.normalize("NFKC", name))).replace("lamda", "lambda")
    return {name, re.sub(r"_?\d+$", "#", spelled)}


def _spelled(character: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    return character if not greek else greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()


def _renamed(label: Any, taken: set[str]) -> Any:
    if isinstance(label, Compound):
        renamed = label.with_parts({part: _renamed(part, taken) for part in label.parts})
        while renamed.name in taken:
            is_indexed = renamed.latex_template.startswith("{#1}")  # such as x_max, which LaTeX too would confuse
            latex = r"\tilde" * is_indexed + renamed.latex_template
            renamed = Compound(f"{renamed.template}_", latex, *renamed.parts)
        return renamed
    if isinstance(label, Label) and label.name.endswith("'") and label.latex.endswith("'"):
        base = _renamed(Label(label.name[:-1], label.latex[:-1]), taken)
        return Label(f"{base.name}'", f"{base.latex}'")
    while isinstance(label, Label) and _forms(label.name) & taken:
        label = Label(
            f"{label.name}_",
            _STEM.sub(r"\\tilde{\g<0>}", label.latex, count=1) if _has_stem(label) else rf"\widetilde{{{label.latex}}}",
        )
    return label


def _has_stem(label: Label) -> bool:
    """Whether it starts with a letter, and not with a command that takes an argument."""
    stem = _STEM.match(label.latex)
    return stem is not None and not label.latex[stem.end() :].startswith(("{", "(", "["))


def with_names(item: Any, changes: dict[Any, Any]) -> Any:
    """A block, or a part of one, with some names replaced in all its mathematics."""
    if isinstance(item, sp.MatrixBase):
        return item.applyfunc(lambda entry: with_names(entry, changes))
    if isinstance(item, sp.Basic):
        if item in changes or subtrees(item).isdisjoint(changes):
            return changes.get(item, item)
        with sp.evaluate(False):  # a formula keeps the shape in which it is shown
            return item.xreplace(changes)
    if isinstance(item, tuple):
        return tuple(with_names(part, changes) for part in item)
    if is_dataclass(item) and not isinstance(item, type):
        return replace(item, **{field.name: with_names(getattr(item, field.name), changes) for field in fields(item)})
    return item
