"""Pickles that keep SymPy objects as they are.

SymPy evaluates again when it unpickles, which would turn n = 0 into false for a state that is declared positive.
"""

import io
import pickle
from typing import Any

import sympy as sp


def _unevaluated(kind: type, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind(*arguments, evaluate=False)


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, sp.Rel | sp.Not) or type(item) in (sp.Add, sp.Mul, sp.Pow):
            return _unevaluated, (type(item), item.args)
        return NotImplemented


def dumps(item: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(item)
    return buffer.getvalue()
