"""Where a formula has a value, kept through all that SymPy cancels.

A formula has a value where each operation in it, as written, has one. A branch counts only where it applies.
An operation that may have none is a *requirement*. One that cancels, as in x²/x or sqrt(x)², stays as a Guard.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symharvest.algebra.exact.guard import Guard
from symharvest.model import limits
from symharvest.model.relations import Approx, Guarded

_PARTIAL = (sp.log, sp.asin, sp.acos, sp.acosh, sp.atanh, sp.tan, sp.cot, sp.sec, sp.csc, sp.coth, sp.csch)
Values = Mapping[sp.Basic, sp.Basic]


def _outside_switches(expression: sp.Basic, leaves: Values | None = None) -> Iterator[sp.Basic]:
    """Each node that is always evaluated, once."""
    seen, left = set(), [expression]
    while left:
        if (node := left.pop()) not in seen:
            seen.add(node)
            yield node
            if not isinstance(node, sp.Piecewise | sp.CRootOf) and node not in (leaves or ()):
                left += node.args


def _of_power(base: sp.Expr, exponent: sp.Expr) -> Iterator[sp.Expr]:
    """In one spelling, so that 1/(2x), 1/x² and 1/sqrt(x) all require 1/x."""
    if base.is_number and (exponent.is_number or base.is_positive):
        return
    if not exponent.is_number:
        yield sp.Pow(base, exponent, evaluate=False)
        return
    if not exponent.is_Integer:
        scale, rest = base.as_coeff_Mul()
        yield sp.Pow(rest if scale > 0 else -rest, sp.S.Half, evaluate=False)
    for factor in sp.Mul.make_args(base) if exponent.is_negative else ():
        if factor.is_Pow and factor.exp.is_number:
            yield from _of_power(factor.base, sp.S.NegativeOne)
        elif not factor.is_number and not isinstance(factor, sp.exp):
            yield sp.Pow(factor, -1, evaluate=False)


def _of_operation(function: type, arguments: tuple[sp.Expr, ...]) -> Iterator[sp.Expr]:
    if function is sp.Pow:
        yield from _of_power(*arguments)
    elif function in _PARTIAL and not arguments[0].is_number:
        yield function(*arguments, evaluate=False)


@lru_cache(maxsize=8192)
def requirements(expression: sp.Basic) -> frozenset[sp.Expr]:
    """A switch with a requirement inside is one as a whole."""
    found: set[sp.Expr] = set()
    for node in _outside_switches(expression):
        found.update(_of_operation(node.func, node.args))
        if isinstance(node, sp.Piecewise) and (node.has(Guard) or any(map(requirements, node.args))):
            first = node.args[0].cond
            found.update([node], requirements(first) if first.is_Relational else ())
    return frozenset(found)


def _lost(needed: Iterable[sp.Expr], *kept: sp.Basic) -> list[sp.Expr]:
    return list(sp.ordered(set(needed).difference(*map(requirements, kept))))


def with_guards(value: sp.Expr, terms: list[sp.Expr]) -> sp.Expr:
    return sp.Add(value, *map(Guard, terms)) if terms else value


def split(guarded: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    """The value and the guarded terms of a formula from this module. Guards inside its switches stay there."""
    terms = [part.args[0] for part in sp.Add.make_args(guarded) if isinstance(part, Guard)]
    return guarded - sp.Add(*map(Guard, terms)) if terms else guarded, list(sp.ordered(terms))


def unguarded(expression: sp.Basic) -> sp.Basic:
    return (
        limits.substitute(expression, dict.fromkeys(guards, sp.S.Zero))
        if (guards := expression.atoms(Guard))
        else expression
    )


def lost_in(operations: list[sp.Expr], *results: sp.Basic) -> list[sp.Expr]:
    """Of what `limits.recording` saw. A name among them stands for a definition, which may have requirements."""
    names = {node for node in operations if node.is_Symbol}
    kept = {node for result in results for node in _outside_switches(result)} if names else set()
    return _lost([*(term for node in operations for term in requirements(node)), *(names - kept)], *results)


def read(build: Callable[[], sp.Expr]) -> sp.Expr:
    """What a reader builds through `limits`, with guards for what cancels on the way."""
    with limits.recording() as operations:
        value = build()
    return with_guards(value, lost_in(operations, value))


def reused(guarded: sp.Expr) -> sp.Expr:
    """The value of a formula that `read` gave, for use in another that is being read."""
    value, terms = split(guarded)
    limits.record(value, *terms)
    return value


def switch(*cases: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
    """As `limits.switch`. SymPy drops a condition that chooses between equal values, and with it what it requires."""
    *earlier, (value, last) = cases
    needed: set[sp.Expr] = set()
    while earlier and last is sp.true and earlier[-1][0] == value:
        needed |= requirements(earlier.pop()[1])
    return limits.switch(*earlier, (with_guards(value, _lost(needed, value)), last))


def substitute(expression: sp.Expr, values: Values, *, afresh: bool = False) -> sp.Expr:
    """As `limits.substitute`, with guards for what cancels. The values may be guarded too."""
    if not afresh and not any(node in values for node in sp.preorder_traversal(expression)):
        return expression
    nodes = list(_outside_switches(expression, values))
    images = {node: values[node] for node in nodes if node in values}
    images |= {
        n: _substituted_switch(n, values, afresh) for n in nodes if isinstance(n, sp.Piecewise) and n not in values
    }
    plain = {node: split(image)[0] for node, image in images.items()}
    plain |= {node: sp.S.Zero for node in nodes if isinstance(node, Guard)}
    needed = {term for image in images.values() for term in requirements(image)}
    for node in nodes:
        if node not in images and (node.is_Pow or node.func in _PARTIAL):
            arguments = tuple(limits.substitute(part, plain, afresh=afresh) for part in node.args)
            if all(argument.is_number for argument in arguments):  # refuse 1/0 even where it cancels
                limits.power(*arguments) if node.is_Pow else limits.apply(node.func, *arguments)
            needed.update(_of_operation(node.func, arguments))
        elif isinstance(node, Guard) and node.args[0].is_Symbol and node.args[0] not in values:
            needed.add(node.args[0])
    value = limits.substitute(expression, plain, afresh=afresh)
    return with_guards(value, _lost(needed, value))


def _substituted_switch(original: sp.Piecewise, values: Values, afresh: bool) -> sp.Expr:
    """What cancels in a condition is required of every branch that is reached through it."""
    cases, lost = [], set()
    for branch, condition in (pair.args for pair in original.args):
        lost.update(lost_in_condition(condition, values))
        if (holds := limits.substitute(condition, _plain(values), afresh=afresh)) is not sp.false:
            value, terms = split(substitute(branch, values, afresh=afresh))
            cases.append((with_guards(value, _lost({*terms, *lost}, value)), holds))
        if holds is sp.true:
            break
    with limits.building():
        return switch(*cases) if cases else limits.real_valued(sp.nan)


def _plain(values: Values) -> Values:
    return {name: unguarded(value) for name, value in values.items()}


def lost_in_condition(condition: sp.Basic, values: Values) -> list[sp.Expr]:
    sides = (side for relation in condition.atoms(sp.Rel) for side in relation.args)
    return [term for side in sides for term in split(substitute(side, values))[1]]


def substitute_in_condition(condition: sp.Basic, values: Values) -> sp.Basic:
    """Each relation in which something cancels becomes Guarded, and so is undefined there."""
    if isinstance(condition, Guarded):
        inner, *terms = condition.args
        needed = {t for term in terms for t in requirements(substitute(Guard(term), values))}
        needed |= {term for term in terms if getattr(term, "is_word", False)}
        return guarded_condition(substitute_in_condition(inner, values), needed)
    if condition.is_Relational or isinstance(condition, Approx):
        sides, lost = zip(*(split(substitute(side, values)) for side in condition.args), strict=True)
        relation = condition if sides == condition.args else limits.built_like(condition, sides)
        return guarded_condition(relation, [term for terms in lost for term in terms])
    if isinstance(condition, sp.Expr):
        return substitute(condition, values)
    parts = tuple(substitute_in_condition(part, values) for part in condition.args)
    if parts == condition.args:
        return condition
    return (
        joined(condition.func, parts) if isinstance(condition, sp.And | sp.Or) else limits.built_like(condition, parts)
    )


def guarded_condition(condition: sp.Basic, terms: Iterable[sp.Expr]) -> sp.Basic:
    return Guarded(condition, *ordered) if (ordered := list(sp.ordered(set(terms)))) else condition


def joined(junction: type[BooleanFunction], parts: Iterable[sp.Basic]) -> sp.Basic:
    """SymPy takes "u < 0 or u >= 0" for true, even where u has no value."""
    parts = list(parts)
    if (result := junction(*parts)) not in (sp.true, sp.false) or result in parts:
        return result
    sides = [side for part in parts for relation in part.atoms(sp.Rel) for side in relation.args]
    words = [word for side in sides for word in sp.preorder_traversal(side) if getattr(word, "is_word", False)]
    return guarded_condition(result, [*(term for side in sides for term in requirements(side)), *words])
