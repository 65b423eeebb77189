"""What every model and result can do: show itself in a terminal, in a notebook and in LaTeX."""

import pickle
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, ClassVar, NoReturn, TypeVar

from symharvest.derivation import plain
from symharvest.derivation.blocks import Block
from symharvest.derivation.prose import running
from symharvest.runtime.pickling import dumps

K = TypeVar("K")
V = TypeVar("V")


class Result:
    """A subclass is a frozen dataclass with `repr=False`, and gives `summary`."""

    def summary(self) -> Sequence[Block]:
        """The findings, briefly."""
        raise NotImplementedError

    def derivation(self) -> Sequence[Block]:
        """The findings with the steps that lead to them, as a paper would give them."""
        return self.summary()

    def latex(self) -> str:
        """The derivation as a LaTeX fragment."""
        from symharvest.derivation.typesetting import latex

        return latex.render(running(self.derivation()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), dumps({field.name: getattr(self, field.name) for field in fields(self)}))  # type: ignore[arg-type]

    def __repr__(self) -> str:
        return plain.render(self.summary())

    def _repr_markdown_(self) -> str:
        from symharvest.derivation.typesetting import markdown

        return markdown.render(self.summary())


class Listing(Result, Sequence[V]):
    """A result that is also the sequence of the items in one of its fields."""

    listed_field: ClassVar[str]

    def __getitem__(self, index: Any) -> Any:
        items = getattr(self, self.listed_field)
        is_id = isinstance(index, str) and all(hasattr(item, "id") for item in items)
        return {item.id: item for item in items}[index] if is_id else items[index]

    def __len__(self) -> int:
        return len(getattr(self, self.listed_field))


def _restore(kind: type, data: bytes) -> Any:
    result: Any = object.__new__(kind)
    vars(result).update(pickle.loads(data))
    return result


class ByName(dict[K, V]):
    """A read-only mapping that hashes and pickles. A symbol among its keys can also be looked up by its name."""

    def __missing__(self, key: Any) -> V:
        for own, value in self.items():
            if str(own) == str(key):
                return value
        raise KeyError(key)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return ByName, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is read-only")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse
