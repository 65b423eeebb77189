"""The mathematics of an SBML file, from libSBML's syntax trees to SymPy."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import libsbml
import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symharvest.errors import InputError
from symharvest.formats.foreign import as_condition, as_number, refusal
from symharvest.model import definedness, limits
from symharvest.model.text.grammar import FUNCTIONS, parse_number

_MOST_CALLS = 5000
_CONSTANTS = {
    **{libsbml.AST_CONSTANT_E: sp.E, libsbml.AST_CONSTANT_PI: sp.pi},
    **{libsbml.AST_CONSTANT_TRUE: sp.true, libsbml.AST_CONSTANT_FALSE: sp.false},
    libsbml.AST_NAME_AVOGADRO: sp.Integer(602214179) * 10**15,  # as SBML Level 3 fixes it
}
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_LOGIC = ("and", "or", "xor", "not", "implies")
_OPERATORS = {"+": "plus", "-": "minus", "*": "times", "/": "divide", "^": "power"}
_BINARY: dict[str, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    "minus": lambda a, b: limits.total(a, -b),
    "divide": lambda a, b: limits.product(a, limits.power(b, sp.S.NegativeOne)),
    "power": limits.power,
    "root": lambda degree, a: limits.power(a, limits.power(degree, sp.S.NegativeOne)),
    "log": lambda base, a: _BINARY["divide"](limits.apply(sp.log, a), limits.apply(sp.log, base)),
}
_NOISE = {"normal", "uniform", "bernoulli", "binomial", "cauchy", "chisquare", "exponential", "gamma", "laplace"}
_NOISE |= {"lognormal", "poisson", "rayleigh"}


class Mathematics:
    """`resolve` gives the meaning of a name that is not local."""

    def __init__(self, functions: Mapping[str, Any], resolve: Callable[[str], sp.Expr]) -> None:
        self.functions, self.resolve = functions, resolve
        self._calls: dict[tuple[str, tuple[sp.Basic, ...]], sp.Basic] = {}
        self._active: list[str] = []

    def value(self, node: Any, local: Mapping[str, sp.Basic] | None = None) -> sp.Expr:
        with limits.building():
            return limits.checked_size(definedness.read(lambda: as_number(self._build(node, local or {}))))

    def _guarded(self, node: Any, local: Mapping[str, sp.Basic]) -> sp.Basic:
        """A value or a test keeps what cancels in it, so that this is required only where it is used."""
        return definedness.read(lambda: self._build(node, local))

    def _build(self, node: Any, local: Mapping[str, sp.Basic]) -> sp.Basic:
        if node is None:
            raise InputError("a formula is missing. Add its <math> element.")
        kind = node.getType()
        name = node.getName() or _OPERATORS.get(node.getCharacter(), "")
        if kind == libsbml.AST_NAME_TIME:
            raise refusal("explicit time", name or "time")
        if kind == libsbml.AST_FUNCTION_DELAY:
            raise refusal("a delay", libsbml.formulaToL3String(node))
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return _number(node)
        if kind == libsbml.AST_NAME:
            return local[name] if name in local else self.resolve(name)
        build = self._guarded if name in ("piecewise", *_LOGIC) else self._build
        parts = [build(node.getChild(i), local) for i in range(node.getNumChildren())]
        return self._called(name, tuple(parts)) if kind == libsbml.AST_FUNCTION else _applied(name, parts)

    def _called(self, name: str, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
        if name not in self.functions:
            raise InputError(f"the function '{name}' is not defined. Add its function definition.")
        function = self.functions[name]
        if "sbml.org/annotations/distribution" in function.getAnnotationString():
            raise refusal("noise", name)
        if function.getNumArguments() != len(arguments):
            raise InputError(f"'{name}' takes {function.getNumArguments()} arguments. Correct the call.")
        if name in self._active:
            raise InputError(f"the functions are circular: {' -> '.join([*self._active, name])}. Break the circle.")
        if len(self._calls) > _MOST_CALLS:
            raise InputError(f"the functions are called more often than the limit of {_MOST_CALLS}. Simplify them.")
        if (name, arguments) not in self._calls:
            local = {function.getArgument(i).getName(): argument for i, argument in enumerate(arguments)}
            self._active.append(name)
            try:
                self._calls[name, arguments] = limits.checked_size(self._guarded(function.getBody(), local))
            finally:
                self._active.pop()
        return definedness.reused(self._calls[name, arguments])


def _number(node: Any) -> sp.Expr:
    if node.isInteger():
        return sp.Integer(node.getInteger())
    if node.isRational():
        return limits.real_valued(sp.Integer(node.getNumerator()) / node.getDenominator())
    if node.getType() == libsbml.AST_REAL_E:
        return parse_number(node.getMantissa()) * parse_number(f"1e{node.getExponent()}")
    return parse_number(node.getReal())


def _applied(name: str, parts: list[sp.Basic]) -> sp.Basic:
    if name in ("and", "or"):
        return limits.joined(sp.And if name == "and" else sp.Or, map(as_condition, parts))
    if name == "implies" and len(parts) == 2:
        return limits.joined(sp.Or, [limits.opposite(as_condition(parts[0])), as_condition(parts[1])])
    if name == "not" and len(parts) == 1:
        return limits.opposite(as_condition(parts[0]))
    if name in _LOGIC:
        logic = getattr(sp, name.capitalize())(*map(as_condition, parts[: 6 if name == "xor" else None]))
        if name == "xor" and len(parts) > 6:
            raise InputError("'xor' has more than the limit of 6 arguments. Use fewer.")
        return logic.to_nnf(simplify=False) if isinstance(logic, BooleanFunction) else logic
    if name == "piecewise":
        cases = [
            (as_number(v), as_condition(test)) for v, test in zip(parts[::2], [*parts[1::2], sp.true], strict=False)
        ]
        return limits.real_valued(definedness.reused(definedness.switch(*cases)))
    values = list(map(as_number, parts))
    if name in _RELATIONS:
        return limits.joined(sp.And, (limits.relation(a, _RELATIONS[name], b) for a, b in pairwise(values)))
    if name in ("plus", "times"):
        return limits.total(*values) if name == "plus" else limits.product(*values)
    if name in _BINARY and len(values) == 2:
        return _BINARY[name](*values)
    if name == "minus" and len(values) == 1:
        return -values[0]
    function = FUNCTIONS.get(name.replace("arc", "a"))
    if function and values and (len(values) == 1 or name in ("min", "max")):
        return limits.apply(function, *values)
    if name in _NOISE:
        raise refusal("noise", name)
    raise InputError(f"'{name}' with {len(values)} arguments is not supported. Use the elementary functions.")
