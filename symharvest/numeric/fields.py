"""Models and derived quantities as numerical functions, for NumPy, SciPy and mpmath."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, overload

import mpmath
import numpy as np
import sympy as sp

from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError
from symharvest.model.arguments import as_table
from symharvest.model.model import Model, require_model
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.spelling import canonical_name
from symharvest.numeric.compiling import Compiled, compiled, jacobian, precise, rounded


@overload
def lambdify(source: Model, values: Any = None, /, *, backend: str = "numpy", **named: Any) -> Field: ...
@overload
def lambdify(source: Any, values: Any = None, /, *, backend: str = "numpy", **named: Any) -> Any: ...
def lambdify(source: Any, values: Any = None, /, *, backend: str = "numpy", **named: Any) -> Any:
    """A model, or a SymPy expression, condition, matrix or list of them, as a numerical function.

    A model gives `f(t, state)` and `f.jacobian(t, state)`. Anything else gives a function of its symbols by name; with
    a list of symbols in place of `values`, it takes those by position. Values are given by keyword or in a mapping,
    here or in each call, and override the model's. With the "numpy" backend they may be arrays, and everything
    broadcasts. The "mpmath" backend computes at the precision in force when it is called.
    """
    if backend not in ("numpy", "mpmath"):
        raise InputError(f'the backend is {backend!r}. Write "numpy" or "mpmath".')
    if isinstance(source, Model):
        return Field(source, backend, {**as_table(values, "values"), **named})
    if isinstance(values, list | tuple):
        return Quantity(source, backend, named, values)
    return Quantity(source, backend, {**as_table(values, "values"), **named}, ())


def require_values(model: Model, *, but: Sequence[sp.Symbol] = ()) -> None:
    """Refuse a model in which a parameter, other than these, has no value."""
    require_model(model)
    if missing := [p for p in model.free_parameters if p not in but]:
        raise _no_values(missing)


def _no_values(missing: Sequence[sp.Symbol], other_way: str = "") -> InputError:
    example = ",".join(f"{p}=1" for p in missing[:2])
    return InputError(
        f"{', '.join(map(str, missing))} {'has' if len(missing) == 1 else 'have'} no value, and numerical work needs "
        f"numbers. Give them {other_way}with --set {example}, or in Python with model.with_values(...)."
    )


class _Function:
    """Pickles without its generated code."""

    backend: Any

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _number(self, value: Any, name: Any) -> Any:
        if isinstance(value, str | Fraction):
            value = parse_number(str(value))
        try:
            if isinstance(value, sp.Expr):
                value = precise(value) if self.backend == "mpmath" else rounded(value)
            if self.backend == "mpmath":
                return mpmath.mpmathify(value)
            if value is None:
                raise TypeError
            return np.asarray(value, dtype=complex if np.iscomplexobj(value) else float)[()]
        except (TypeError, ValueError):
            kinds = "a single number" if self.backend == "mpmath" else "a number or an array of numbers"
            raise InputError(f"{name} is {reprlib.repr(value)}. Give {kinds}.") from None

    def _evaluated(self, function: Compiled, arguments: list[Any], shape: tuple[int, ...]) -> Any:
        """An array whose first indices are `shape`, and whose others are those of the broadcast arguments."""
        if self.backend == "mpmath":
            values = function(*arguments)
            if len(shape) == 2:
                return mpmath.matrix([values[i : i + shape[1]] for i in range(0, len(values), shape[1])])
            return list(values) if shape else values[0]
        shapes = {argument.shape for argument in arguments}
        try:
            common = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        except ValueError:
            raise InputError(f"arrays of the shapes {sorted(shapes)} do not broadcast. Give matching ones.") from None
        values = function(*arguments)
        if common:
            values = tuple(np.broadcast_to(value, common) for value in values)
        return np.array(values).reshape(shape + common)[()]


class Field(_Function):
    """A model's right-hand side. The first index of a state runs over the variables."""

    def __init__(self, model: Model, backend: str, values: Mapping[Any, Any]) -> None:
        self.model, self.backend = model, backend
        self.variables = model.variables
        self.parameters = ordered({s for rate in model.guarded.values() for s in rate.free_symbols} - {*self.variables})
        self.values = {**model.values, **{model.parameter(name): value for name, value in values.items()}}
        self._numbers  # noqa: B018  (bad values are refused at once)

    def __call__(self, t: Any, state: Any, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """The rates, of shape (n, ...). The time is ignored."""
        return self._evaluated(self._rates, self._arguments(state, values, named), (len(self.variables),))

    def jacobian(self, t: Any, state: Any, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """The Jacobian, of shape (n, n, ...)."""
        return self._evaluated(self._slopes, self._arguments(state, values, named), (len(self.variables),) * 2)

    def __repr__(self) -> str:
        return f"<{self.backend} field of ({', '.join(map(str, self.variables))})>"

    @cached_property
    def _rates(self) -> Compiled:
        return compiled([*self.model.guarded.values()], [*self.variables, *self.parameters], self.backend)

    @cached_property
    def _slopes(self) -> Compiled:
        entries = jacobian([*self.model.equations.values()], self.variables)
        return compiled(entries, [*self.variables, *self.parameters], self.backend)

    @cached_property
    def _numbers(self) -> dict[sp.Symbol, Any]:
        return {p: self._number(value, p) for p, value in self.values.items()}

    def _arguments(self, state: Any, values: Mapping[Any, Any] | None, named: dict[str, Any]) -> list[Any]:
        numbers = self._numbers
        if self.backend == "mpmath":  # the precision may have changed
            numbers = {p: self._number(value, p) for p, value in self.values.items()}
        if values is not None or named:
            given = {**as_table(values, "values"), **named}
            numbers = {**numbers, **{self.model.parameter(p): self._number(value, p) for p, value in given.items()}}
        if missing := [p for p in self.parameters if p not in numbers]:
            raise _no_values(missing, "by keyword, or ")
        rows = state_rows(self.model, state)
        if not (isinstance(state, np.ndarray) and state.dtype == float and self.backend == "numpy"):
            rows = [self._number(row, variable) for row, variable in zip(rows, self.variables, strict=True)]
        return [*rows, *(numbers[p] for p in self.parameters)]


def state_rows(model: Model, state: Any) -> list[Any]:
    """One entry for each variable, from a sequence or from a mapping by name."""
    if isinstance(state, Mapping):
        given = {model.variable(name): value for name, value in state.items()}
        rows = [given[variable] for variable in model.variables if variable in given]
    else:
        rows = list(state) if np.iterable(state) and not isinstance(state, str) else [state]
    if len(rows) != len(model.variables):
        names = ", ".join(map(str, model.variables))
        raise InputError(f"the state is {reprlib.repr(state)}. Give one value for each of {names}.")
    return rows


class Quantity(_Function):
    """A function of the `symbols` of an expression. Values for other names are ignored."""

    def __init__(self, source: Any, backend: str, values: Mapping[Any, Any], positional: Sequence[Any]) -> None:
        table = np.array(source.tolist() if isinstance(source, sp.MatrixBase) else source, dtype=object)
        self.backend, self.shape = backend, table.shape
        self.entries = [_as_sympy(entry) for entry in table.flat]
        self.symbols = ordered({symbol for entry in self.entries for symbol in entry.free_symbols})
        self.values, self.positional = self._own(values), tuple(positional)
        self._function  # noqa: B018  (an unsupported function is refused at once)

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        if arguments and isinstance(arguments[-1], Mapping):
            arguments, named = arguments[:-1], {**arguments[-1], **named}
        if len(arguments) > len(self.positional):
            raise InputError(f"too many values are given by position. Name them: {', '.join(map(str, self.symbols))}.")
        given = {**self.values, **self._own(dict(zip(self.positional, arguments, strict=False)) | named)}
        if missing := [str(symbol) for symbol in self.symbols if symbol not in given]:
            raise InputError(f"no value is given for {', '.join(missing)}. Pass each by keyword or in a mapping.")
        return self._evaluated(self._function, [self._number(given[s], s) for s in self.symbols], self.shape)

    def __repr__(self) -> str:
        return f"<{self.backend} function of ({', '.join(map(str, self.symbols))})>"

    @cached_property
    def _function(self) -> Compiled:
        return compiled(self.entries, self.symbols, self.backend)

    def _own(self, values: Mapping[Any, Any]) -> dict[sp.Symbol, Any]:
        by_name = {canonical_name(str(name)): value for name, value in values.items()}
        found = {s: by_name[name] for s in self.symbols if (name := canonical_name(str(s))) in by_name}
        return found | {s: values[s] for s in self.symbols if s in values}


def _as_sympy(entry: Any) -> sp.Basic:
    if isinstance(entry, sp.Basic):
        return entry
    if isinstance(entry, int | float | Fraction):
        return parse_number(entry)
    raise InputError(
        f"{reprlib.repr(entry)} is not a model or a SymPy object. For a name, a file or typed equations, "
        "call load first."
    )
