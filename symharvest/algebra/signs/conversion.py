"""From SymPy to ratios and formulas, keeping track of where an expression is defined.

An application such as sqrt(u), |u| or exp(u) becomes a generator. `signs.facts` says what is known about it.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, reduce

import sympy as sp

from symharvest.algebra.exact.evaluation import (
    RELATION_SIGNS,
    TRANSCENDENTAL,
    as_branches,
    as_whole,
    may_be_whole,
)
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import Ratio, ordered, ring_of
from symharvest.algebra.signs.formula import (
    FALSE,
    TRUE,
    UNKNOWN,
    AllOf,
    Atom,
    Formula,
    Junction,
    Signs,
    all_of,
    any_of,
    has_sign,
    negative,
    nonnegative,
    nonzero,
    positive,
    product_has_sign,
    where,
    zero,
)
from symharvest.errors import InputError

LARGEST_ROOT = 12  # x^(1/13) and beyond are bounded like a symbolic power


class Converter:
    """Converts expressions, with `values` put in for symbols. `defined` collects what they need to have a value.

    uⁿ also has a value at u < 0 for whole n, and at u = n = 0. No formula about signs says that n is whole, so those
    places are not in `defined` but in `unmodelled`: nothing may be concluded about them.
    """

    def __init__(self, values: Mapping[sp.Expr, Ratio] | None = None) -> None:
        self.values = values or {}
        self.needs: list[Formula] = []
        self.unmodelled: Formula = FALSE
        self._seen: dict[sp.Expr, Ratio] = {}
        self._ring = ring_of(frozenset())

    @property
    def defined(self) -> Formula:
        return all_of(self.needs)

    def where_defined(self, formula: Formula) -> Formula:
        return where(self.defined, formula, where(self.unmodelled, UNKNOWN))

    def __call__(self, expression: sp.Expr) -> Ratio:
        symbols = {symbol for symbol in expression.free_symbols if symbol not in self.values}
        self._ring = ring_of(frozenset(self._ring.generators) | symbols)
        return self._convert(expression)

    def _convert(self, node: sp.Expr) -> Ratio:
        if node not in self._seen:
            self._seen[node] = self.values[node] if node in self.values else self._new(node)
        return self._seen[node]

    def _new(self, node: sp.Expr) -> Ratio:
        if node.is_Rational:
            return Ratio.number(node)
        if node.is_Symbol or node in (sp.pi, sp.E) or isinstance(node, sp.CRootOf):
            return Ratio.generator(node, self._ring)
        if isinstance(node, Guard):
            return self._convert(node.args[0]) * 0
        if node.is_Add:
            return reduce(Ratio.__add__, map(self._convert, node.args))
        if node.is_Mul:
            return reduce(Ratio.__mul__, map(self._convert, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return self._power(self._convert(node.base), int(node.exp))
        if node.is_Pow or isinstance(node, TRANSCENDENTAL):
            return self._application(node)
        if (branches := as_branches(node)) is not None:
            return self._switch(branches)
        if node.is_number and not node.is_Function:  # nan, an infinity, or the imaginary unit
            self.needs.append(FALSE)
            return Ratio.number(0)
        raise InputError(f"'{node.func.__name__}' is not supported. Use arithmetic and the elementary functions.")

    def _power(self, base: Ratio, exponent: int) -> Ratio:
        if exponent < 0:
            self.needs.append(nonzero(base))
        return base if base.is_zero and exponent else base**exponent

    def _application(self, node: sp.Expr) -> Ratio:
        arguments = [self._convert(argument) for argument in node.args]
        if node.is_Pow:
            base, exponent = arguments
            constant = None if exponent.symbols else as_whole(exponent.expanded())
            if constant is not None and constant.is_Integer:
                return self._power(base, int(constant)) if constant else Ratio.number(1)
            if constant is None or may_be_whole(constant):
                self.unmodelled |= _unmodelled(base, exponent)
        needed = domain_of(node, arguments)
        self.needs.append(needed)
        if needed is FALSE or (node.is_Pow and arguments[0].is_zero):
            return Ratio.number(0)
        if any(part in self.values for part in sp.preorder_traversal(node)):
            inner = Converter()
            rebuilt = inner(node.func(*(argument.factored() for argument in arguments)))
            self.needs += inner.needs
            self.unmodelled |= inner.unmodelled
            return rebuilt
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= LARGEST_ROOT:
            root = sp.Pow(node.base, sp.Rational(1, node.exp.q), evaluate=False)
            return self._power(Ratio.generator(root), node.exp.p)
        if isinstance(node, sp.exp):  # exp(2u), exp(u) and exp(-u) share one generator
            multiple, rest = node.args[0].as_content_primitive()
            if rest.could_extract_minus_sign():
                multiple, rest = -multiple, -rest
            if multiple.is_Integer and abs(multiple) <= 8:
                return Ratio.generator(sp.exp(-rest)) ** -int(multiple)
        return _free_power(*arguments) if node.is_Pow and arguments[1].symbols else Ratio.generator(node)

    def _switch(self, branches: list[tuple[sp.Expr, sp.Basic]]) -> Ratio:
        """A generator that stands for the switch. A branch needs to be defined only where it applies."""
        rebuilt, remaining = [], TRUE
        for branch, condition in branches:
            test, inner = to_formula(condition, self.values), Converter(self.values)
            value = inner(branch)
            self.needs.append(~remaining | (test.surely() & inner.defined) | (~test).surely())
            self.unmodelled |= remaining & ((test.possibly() & inner.unmodelled) | _is_unknown(test))
            rebuilt.append((value.factored(), to_condition(test.surely())))
            remaining &= (~test).surely()
        self.needs.append(~remaining)
        # SymPy would decide x > 0 for a state that is declared positive, which may still be zero.
        is_signed = any(symbol.is_nonzero for _, test in rebuilt for symbol in test.free_symbols)
        switch = sp.Piecewise(*rebuilt, (0, True), evaluate=not is_signed)
        return Ratio.generator(switch) if isinstance(switch, sp.Piecewise) else Converter()(switch)


def _free_power(base: Ratio, exponent: Ratio) -> Ratio:
    """One generator however the base is written, and one for uⁿ and u²ⁿ."""
    multiple = exponent.factors()[0]
    count = int(multiple) if multiple.q == 1 and 1 <= multiple <= 8 else 1
    return Ratio.generator(sp.Pow(base.factored(), (exponent / count).factored(), evaluate=False)) ** count


def _unmodelled(base: Ratio, exponent: Ratio) -> Formula:
    is_fraction = any_of(positive(exponent - k) & positive(k + 1 - exponent) for k in range(-1, 4))
    return (negative(base) & ~is_fraction) | (zero(base) & zero(exponent))


def _is_unknown(formula: Formula) -> Formula:
    return formula.possibly() & ~formula.surely() if UNKNOWN in formula.leaves() else FALSE


def domain_of(node: sp.Expr, arguments: list[Ratio]) -> Formula:
    first = arguments[0]
    if node.is_Pow:
        exponent = arguments[1]
        if exponent.is_constant and exponent.constant.q == 1:
            return nonzero(first) if exponent.constant < 0 else TRUE
        return positive(first) | (zero(first) & positive(exponent))
    if isinstance(node, sp.tan | sp.sec | sp.cot | sp.csc):
        divisor = sp.cos if isinstance(node, sp.tan | sp.sec) else sp.sin
        return nonzero(to_ratio(divisor(first.factored())))
    domains: dict[type, Callable[[], Formula]] = {
        sp.log: lambda: positive(first),
        sp.asin: lambda: nonnegative(1 - first**2),
        sp.acos: lambda: nonnegative(1 - first**2),
        sp.atanh: lambda: positive(1 - first**2),
        sp.acosh: lambda: nonnegative(first - 1),
        sp.coth: lambda: nonzero(first),
        sp.csch: lambda: nonzero(first),
    }
    return domains[node.func]() if node.func in domains else TRUE


def to_ratio(expression: sp.Expr, values: Mapping[sp.Expr, Ratio] | None = None) -> Ratio:
    """For an expression whose domain is accounted for elsewhere."""
    return Converter(values)(sp.S(expression))


def to_formula(
    condition: sp.Basic,
    values: Mapping[sp.Expr, Ratio] | None = None,
    predicate: Callable[[sp.Basic], Formula] | None = None,
) -> Formula:
    """A SymPy condition as a formula that is UNDEFINED where a relation has no value.

    `predicate` translates leaves that are not relations.
    """
    if condition in (sp.true, sp.false):
        return TRUE if condition else FALSE
    if condition.is_Relational:
        convert = Converter(values)
        relation = has_sign(convert(condition.lhs) - convert(condition.rhs), RELATION_SIGNS[condition.rel_op])
        return convert.where_defined(relation)
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        parts = [to_formula(part, values, predicate) for part in condition.args]
        return (
            ~parts[0] if isinstance(condition, sp.Not) else (all_of if isinstance(condition, sp.And) else any_of)(parts)
        )
    if isinstance(condition, sp.Implies | sp.Equivalent | sp.Xor | sp.ITE):
        return to_formula(condition.to_nnf(simplify=False), values, predicate)
    if predicate is None:
        raise InputError(f"'{condition}' is not a condition. Write a relation such as x < 1.")
    return predicate(condition)


def to_condition(formula: Formula) -> sp.Basic:
    """A two-valued formula as a SymPy condition of the form p > 0. `deciding.readable` gives one for people."""
    return condition_tree(formula, lambda atom: relation(sp.Mul(*(f.expanded() for f in atom.factors)), atom.signs, 0))


def condition_tree(formula: Formula, leaf: Callable[[Atom], sp.Basic]) -> sp.Basic:
    if isinstance(formula, Junction):
        return (sp.And if isinstance(formula, AllOf) else sp.Or)(*(condition_tree(p, leaf) for p in formula.parts))
    return leaf(formula) if isinstance(formula, Atom) else sp.true if formula is TRUE else sp.false


def relation(left: sp.Expr, signs: Signs, right: sp.Expr | int) -> sp.Basic:
    """Unevaluated, since a state that is declared positive may still be zero."""
    operator = next(name for name, allowed in RELATION_SIGNS.items() if allowed == signs)
    return sp.Rel(left, right, operator, evaluate=False)


def derivative(ratio: Ratio, symbol: sp.Symbol) -> Ratio:
    """The derivative, through applications by the chain rule."""
    total = ratio.partial(symbol)
    for generator in ratio.degrees:
        if not generator.is_Symbol and symbol in generator.free_symbols:
            total += ratio.partial(generator) * _slope(generator, symbol)
    return total


@cache
def _slope(generator: sp.Expr, symbol: sp.Symbol) -> Ratio:
    return to_ratio(generator.diff(symbol))


def applications_in(ratios: Iterable[Ratio]) -> tuple[sp.Expr, ...]:
    """The generators that are not symbols, with those nested inside them."""
    found: set[sp.Expr] = set()
    while outer := {g for ratio in ratios for g in ratio.degrees if not g.is_Symbol} - found:
        found |= outer
        ratios = [to_ratio(part) for g in outer if not isinstance(g, sp.CRootOf | sp.Piecewise) for part in g.args]
    return ordered(found)


def _defined_off_kinks(value: Ratio, variables: Collection[sp.Symbol]) -> Formula:
    convert, kinks = Converter(), []
    for generator in value.degrees:
        convert(generator)
        for node in sp.preorder_traversal(generator):
            kinks += [p for _, test in as_branches(node) or () for p in to_formula(test).polynomials]
    return convert.defined & all_of(map(nonzero, [value.denominator, *(p for p in kinks if p.symbols & {*variables})]))


def differentiable(value: Ratio, variables: tuple[sp.Symbol, ...]) -> Formula:
    """Where a ratio is defined, is away from its switches, and has finite derivatives."""
    slopes = (derivative(value, v).denominator for v in variables)
    return _defined_off_kinks(value, variables) & all_of(map(nonzero, slopes))


def continuous(value: Ratio) -> Formula:
    """Where a ratio is defined and is away from its switches. It is then continuous, within where it is defined."""
    return _defined_off_kinks(value, value.symbols)


def in_roots(value: Ratio) -> Ratio:
    """With a symbol that stands under a root written as a power of that root."""
    roots = [g for g in value.degrees if g.is_Pow and g.exp.is_Rational and g.base.is_Symbol]
    return value.substitute({root.base: Ratio.generator(root) ** root.exp.q for root in roots})


def off_branch_points(applications: Iterable[sp.Expr], moving: Collection[sp.Symbol]) -> Formula:
    """Where each application that is defined is also analytic in these symbols."""
    edges = []
    for application in applications:
        inner = to_ratio(application.args[0]) if application.is_Pow or application.is_Function else None
        if inner is not None and inner.symbols & {*moving}:
            is_arc = isinstance(application, sp.asin | sp.acos | sp.acosh)
            edges += [inner] if application.is_Pow else [1 - inner**2] if is_arc else []
    return all_of(map(nonzero, edges))


def restrict(ratio: Ratio, values: Mapping[sp.Expr, Ratio]) -> Ratio:
    """Substitute for symbols, inside applications too. Raises ZeroDivisionError where the result is undefined."""
    nested = [g for g in ratio.degrees if not g.is_Symbol and g not in values and g.free_symbols & values.keys()]
    if not nested:
        return ratio.substitute(values)
    convert = Converter(values)
    images = {generator: convert(generator) for generator in nested}
    if convert.defined is FALSE:
        raise ZeroDivisionError("undefined after substitution")
    return ratio.substitute(values).substitute(images)


def restrict_formula(formula: Formula, values: Mapping[sp.Expr, Ratio]) -> Formula:
    """`restrict` for each polynomial of a formula. An atom that becomes undefined is false."""

    def change(leaf: Formula) -> Formula:
        if not isinstance(leaf, Atom):
            return leaf
        try:
            return product_has_sign([restrict(factor, values) for factor in leaf.factors], leaf.signs)
        except ZeroDivisionError:
            return FALSE

    return formula.map(change)
