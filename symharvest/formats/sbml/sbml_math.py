"""The mathematics of an SBML file, from libSBML's syntax trees to SymPy."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise, product
from typing import Any

import libsbml
import sympy as sp

from symharvest.algebra.deciding.decision import is_impossible
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.signs.conversion import to_formula
from symharvest.errors import InputError, InputWarning
from symharvest.formats.constant_functions import OF_CONSTANTS
from symharvest.formats.foreign import as_condition, as_number
from symharvest.formats.placeholders import Placeholders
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
# By the kind of node, since a Level 1 formula keeps its own spelling, such as pow, sqr, and log for ln.
_NAMES = {
    getattr(libsbml, constant): match[1].lower()
    for constant in dir(libsbml)
    if (
        match := re.fullmatch(
            r"AST_(?:FUNCTION_|LOGICAL_|RELATIONAL_|(?=PLUS|MINUS|TIMES|DIVIDE|POWER))(\w+)", constant
        )
    )
}
_NOISE = {getattr(libsbml, constant) for constant in dir(libsbml) if constant.startswith("AST_DISTRIB_FUNCTION_")}
_OF_RECIPROCAL = {
    **{"arcsec": sp.acos, "arccsc": sp.asin, "arccot": sp.atan},
    **{"arcsech": sp.acosh, "arccsch": sp.asinh, "arccoth": sp.atanh},
}
_BINARY: dict[str, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    "minus": lambda a, b: limits.total(a, -b),
    "divide": lambda a, b: limits.product(a, limits.power(b, sp.S.NegativeOne)),
    "power": limits.power,
    "root": lambda degree, a: limits.power(a, limits.power(degree, sp.S.NegativeOne)),
    "log": lambda base, a: _BINARY["divide"](limits.apply(sp.log, a), limits.apply(sp.log, base)),
}


class Mathematics:
    """`resolve` gives the meaning of a name that is not local, and `rate_of` the rate of change of its symbol."""

    def __init__(
        self,
        functions: Mapping[str, Any],
        resolve: Callable[[str], sp.Expr],
        rate_of: Callable[[sp.Basic], sp.Expr],
        placeholders: Placeholders,
    ) -> None:
        self.functions, self.resolve, self.rate_of, self.placeholders = functions, resolve, rate_of, placeholders
        self._calls: dict[tuple[str, tuple[sp.Basic, ...]], sp.Basic] = {}
        self._active: list[str] = []
        self._count = 0  # of the calls that were computed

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
        name = _NAMES.get(kind) or node.getName() or ""
        if kind == libsbml.AST_NAME_TIME:
            return self.placeholders.time(name or "time")
        if kind in _NOISE:
            return self.placeholders.new("noise", name)
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return self.infinite(node.getReal(), "a number") if math.isinf(node.getValue()) else _number(node)
        if kind == libsbml.AST_NAME:
            return local[name] if name in local else self.resolve(name)
        build = self._guarded if name in ("piecewise", *_LOGIC) else self._build
        parts = [build(node.getChild(i), local) for i in range(node.getNumChildren())]
        if kind == libsbml.AST_FUNCTION:
            return self._called(name, tuple(parts))
        if name == "rate_of" and len(parts) == 1:
            return self.rate_of(parts[0])
        if name == "delay" and len(parts) == 2:
            return self.placeholders.delayed(as_number(parts[0]), as_number(parts[1]), libsbml.formulaToL3String(node))
        if name in OF_CONSTANTS and len(parts) == OF_CONSTANTS[name][0]:
            return self.placeholders.call(name, tuple(map(as_number, parts)), name)
        return _applied(name, parts)

    def infinite(self, value: float, written: str) -> sp.Expr:
        return self.placeholders.infinity(written) * (1 if value > 0 else -1)

    def _called(self, name: str, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
        if name not in self.functions:
            raise InputError(f"the function '{name}' is not defined. Add its function definition, or write it out.")
        function = self.functions[name]
        # Before SBML had these, an annotation gave their meaning to a function with a dummy body.
        if "sbml.org/annotations/distribution" in function.getAnnotationString():
            return self.placeholders.new("noise", name)
        if "wikipedia.org/wiki/Derivative" in function.getAnnotationString() and len(arguments) == 1:
            return self.rate_of(arguments[0])
        if function.getNumArguments() != len(arguments):
            raise InputError(f"'{name}' takes {function.getNumArguments()} arguments. Correct the call.")
        if name in self._active:
            raise InputError(f"the functions are circular: {' -> '.join([*self._active, name])}. Break the circle.")
        if (name, arguments) in self._calls:
            return definedness.reused(self._calls[name, arguments])
        if self._count > _MOST_CALLS:
            raise InputError(f"the functions are called more often than the limit of {_MOST_CALLS}. Simplify them.")
        local = {function.getArgument(i).getName(): argument for i, argument in enumerate(arguments)}
        self._active.append(name)
        self._count, made = self._count + 1, len(self.placeholders.made)
        try:
            value = limits.checked_size(self._guarded(function.getBody(), local))
        finally:
            self._active.pop()
        if len(self.placeholders.made) == made:  # a function with noise in it has a new value at each call
            self._calls[name, arguments] = value
        return definedness.reused(value)


def _number(node: Any) -> sp.Expr:
    if node.isInteger():
        return sp.Integer(node.getInteger())
    if node.isRational():
        return limits.real_valued(sp.Integer(node.getNumerator()) / node.getDenominator())
    if node.getType() == libsbml.AST_REAL_E:
        return parse_number(node.getMantissa()) * parse_number(f"1e{node.getExponent()}")
    return parse_number(node.getReal())


def _completed(cases: list[tuple[sp.Expr, sp.Basic]]) -> list[tuple[sp.Expr, sp.Basic]]:
    """With no `otherwise`, SBML gives no value where no piece applies."""
    covered = limits.joined(sp.Or, (test for _, test in cases))
    if any(test is sp.true for _, test in cases):
        return cases
    with suppress(InputError):  # a test may hold a stand-in
        if is_impossible(~to_formula(covered).surely()):
            return [*cases[:-1], (cases[-1][0], sp.true)]
    warnings.warn(
        "A piecewise has no otherwise, so the model is undefined where none of its pieces applies.",
        InputWarning,
        stacklevel=2,
    )
    # It is never real. A constant such as sqrt(-1) would be refused even in a branch that does not apply.
    # Built through `limits`, it would be required of the other branches too.
    nowhere = sp.sqrt(-1 - sp.Add(*(symbol**2 for symbol in covered.free_symbols)))
    return [*cases, (Guard(nowhere), sp.true)]


def _odd(tests: list[sp.Basic]) -> sp.Basic:
    """A clause rules out each way for an even number to hold. SymPy's Xor would cancel tests that may be undefined."""
    if len(tests) > 6:
        raise InputError("'xor' has more than the limit of 6 arguments. Use fewer.")
    clauses = (
        limits.joined(sp.Or, (limits.opposite(test) if holds else test for test, holds in zip(tests, way, strict=True)))
        for way in product((False, True), repeat=len(tests))
        if sum(way) % 2 == 0
    )
    return limits.joined(sp.And, clauses)


def _applied(name: str, parts: list[sp.Basic]) -> sp.Basic:
    if name in ("and", "or"):
        return limits.joined(sp.And if name == "and" else sp.Or, map(as_condition, parts))
    if name == "implies" and len(parts) == 2:
        return limits.joined(sp.Or, [limits.opposite(as_condition(parts[0])), as_condition(parts[1])])
    if name == "not" and len(parts) == 1:
        return limits.opposite(as_condition(parts[0]))
    if name == "xor":
        return _odd(list(map(as_condition, parts)))
    if name == "piecewise" and parts:
        cases = [
            (as_number(v), as_condition(test)) for v, test in zip(parts[::2], [*parts[1::2], sp.true], strict=False)
        ]
        return limits.real_valued(definedness.reused(definedness.switch(*_completed(cases))))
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
    if name in _OF_RECIPROCAL and len(values) == 1:
        return limits.apply(_OF_RECIPROCAL[name], limits.power(values[0], sp.S.NegativeOne))
    raise InputError(f"'{name}' with {len(values)} arguments is not supported. Use the elementary functions.")
