"""Where a formula has a value, kept through all that SymPy cancels.

A formula has a value where each operation in it, as written, has one. A branch counts only where it applies.
An operation that may have none is a *requirement*. One that cancels, as in x²/x or sqrt(x)², stays as a Guard.
In the test of a switch, a Guard stays in its own relation, since another part of an `and` or `or` may decide.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache

import sympy as sp

from symharvest.algebra.exact.evaluation import RELATION_SIGNS, may_be_whole
from symharvest.algebra.exact.guard import Guard
from symharvest.errors import InputError
from symharvest.model import limits
from symharvest.model.relations import Approx, Arrow, Guarded, plain_condition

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
    if not exponent.is_number or (not exponent.is_Integer and may_be_whole(exponent)):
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


def is_quantity(node: sp.Basic) -> bool:
    """Whether it is a word of the claim language that stands for a number, such as l1."""
    return isinstance(node, sp.Expr) and getattr(node, "is_word", False)


@lru_cache(maxsize=8192)
def requirements(expression: sp.Basic) -> frozenset[sp.Expr]:
    """A switch with a requirement inside is one as a whole, and so is a quantity."""
    found: set[sp.Expr] = set()
    for node in _outside_switches(expression):
        found.update([node] if is_quantity(node) else _of_operation(node.func, node.args))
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
    parts = sp.Add.make_args(guarded)
    guards = {part: own for part in parts if isinstance(own := part.as_coeff_Mul()[1], Guard)}
    value = sp.Add(*(part for part in parts if part not in guards)) if guards else guarded
    return value, list(sp.ordered(guard.args[0] for guard in guards.values()))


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


def read(build: Callable[[], sp.Basic]) -> sp.Basic:
    """The value or test that a reader builds through `limits`, with guards for what cancels on the way."""
    with limits.recording() as operations:
        built = build()
    lost = lost_in(operations, built)
    return with_guards(built, lost) if isinstance(built, sp.Expr) else plain_condition(guarded_condition(built, lost))


def reused(guarded: sp.Basic) -> sp.Basic:
    """The value of a formula that `read` gave, for use in another that is being read."""
    if not isinstance(guarded, sp.Expr):
        return guarded
    value, terms = split(guarded)
    limits.record(value, *terms)
    return value


def switch(*cases: tuple[sp.Expr, sp.Basic], names: Collection[sp.Symbol] = ()) -> sp.Expr:
    """As `limits.switch`. SymPy would join neighbours of equal value, and lose what the first test requires.

    The `names` stand for definitions, which may have requirements.
    """
    *earlier, (last, otherwise) = cases
    if otherwise is sp.true and isinstance(last, sp.Piecewise):
        cases = (*earlier, *(tuple(pair.args) for pair in last.args))
    kept: list[tuple[sp.Expr, sp.Basic]] = []
    for value, written in cases:
        test = limits.without_switches(written, substitute_in_test)
        while kept and kept[-1][0] == value and (_needed_by(kept[-1][1], names) or _needed_by(test, names)):
            before = kept.pop()[1]
            value = with_guards(value, _lost(_needed_by(before, names), value))
            test = limits.joined(sp.Or, [before, test])
        kept += [(value, test)] if test is not sp.false else []
        if test is sp.true:
            break
    return limits.switch(*kept)


def _needed_by(test: sp.Basic, names: Collection[sp.Symbol]) -> set[sp.Expr]:
    """Terms that all have a value exactly where the test is true or false."""
    needed = {*requirements(test), *(test.free_symbols & {*names})}
    return {limits.switch((sp.S.One, test), (sp.S.Zero, sp.true))} if needed and not test.is_Relational else needed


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
        elif node not in images and is_quantity(node):
            needed.add(limits.substitute(node, plain))
        elif isinstance(node, Guard) and node.args[0].is_Symbol and node.args[0] not in values:
            needed.add(node.args[0])
    value = limits.substitute(expression, plain, afresh=afresh)
    return with_guards(value, _lost(needed, value))


def _substituted_switch(original: sp.Piecewise, values: Values, afresh: bool) -> sp.Expr:
    cases = []
    for branch, condition in (pair.args for pair in original.args):
        if (holds := substitute_in_test(condition, values, afresh=afresh)) is not sp.false:
            cases.append((substitute(branch, values, afresh=afresh), holds))
        if holds is sp.true:
            break
    with limits.building():
        return switch(*cases) if cases else limits.real_valued(sp.nan)


def substitute_in_test(test: sp.Basic, values: Values, *, afresh: bool = False) -> sp.Basic:
    """For the test of a switch, which holds only SymPy's own relations."""
    with limits.building():
        return plain_condition(substitute_in_condition(test, values, afresh=afresh))


def substitute_in_condition(condition: sp.Basic, values: Values, *, afresh: bool = False) -> sp.Basic:
    """Each relation in which something cancels becomes Guarded, and so is undefined there."""
    if isinstance(condition, Arrow):
        return substitute_in_condition(condition.meaning, values, afresh=afresh)
    if isinstance(condition, Guarded):
        inner, *terms = condition.args
        needed = {t for term in terms for t in requirements(substitute(Guard(term), values))}
        return guarded_condition(substitute_in_condition(inner, values), needed)
    if condition.is_Relational or isinstance(condition, Approx):
        sides, lost = zip(*(split(substitute(side, values, afresh=afresh)) for side in condition.args), strict=True)
        relation = condition if sides == condition.args else limits.built_like(condition, sides)
        return guarded_condition(relation, [term for terms in lost for term in terms])
    if isinstance(condition, sp.Expr):
        return substitute(condition, values)
    parts, errors = [], []
    for part in condition.args:
        try:
            parts.append(substitute_in_condition(part, values, afresh=afresh))
        except InputError as error:  # such as 1/h at h = 0, which does not matter beside h > 0
            errors.append(error)
    if errors and not (isinstance(condition, sp.And | sp.Or) and condition.zero in parts):
        raise errors[0]
    return condition if tuple(parts) == condition.args else limits.built_like(condition, parts)


def guarded_condition(condition: sp.Basic, terms: Iterable[sp.Expr]) -> sp.Basic:
    return Guarded(condition, *ordered) if (ordered := list(sp.ordered(set(terms)))) else condition


def needing(condition: sp.Basic) -> sp.Expr:
    """A term that has a value exactly where the condition holds."""
    if not condition.is_Relational or condition.rel_op == "==":
        return sp.log(limits.switch((sp.S.One, condition), (sp.S.Zero, sp.true)), evaluate=False)
    signs = RELATION_SIGNS[condition.rel_op]
    gap = condition.lhs - condition.rhs if 1 in signs else condition.rhs - condition.lhs
    if signs == {-1, 1}:
        return sp.Pow(gap, -1, evaluate=False)
    return sp.Pow(gap, sp.S.Half, evaluate=False) if 0 in signs else sp.log(gap, evaluate=False)
