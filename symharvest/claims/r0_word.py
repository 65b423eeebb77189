"""The word r0, written out in the parameters. It is undefined wherever a hypothesis of its method fails."""

from functools import lru_cache

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio
from symharvest.claims.words import r0, words_in
from symharvest.derivation.blocks import Step
from symharvest.errors import InputError
from symharvest.local import labels
from symharvest.local.epidemic.direction import slopes_at
from symharvest.local.epidemic.next_generation import next_generation
from symharvest.model import definedness, limits
from symharvest.model.model import Model
from symharvest.model.relations import Guarded, conjuncts
from symharvest.runtime.budget import DEFAULT_BUDGET, OutOfBudget, call_within

_BOUND = sp.Symbol("the bound")


class Meaning:
    """`slopes` has, for each polynomial whose largest root may be R0, its value and its derivatives at a bound."""

    def __init__(self, model: Model) -> None:
        found = next_generation(model)
        totals = found.place.totals
        if any(value.symbols & {*model.variables} for value in found.place.state.values()):
            raise InputError(
                "r0 depends on the size of the susceptible population, which this model does not fix. Write that "
                "threshold out."
            )
        self.state = sp.Tuple(*(readable.tidy(value).xreplace(totals) for value in found.place.state.values()))
        self.steps: tuple[Step, ...] = tuple(found.steps())
        self.formula = None if found.formula is None else found.formula.xreplace(totals)
        self.slopes = [
            [
                readable.in_powers_of(slope, _BOUND).xreplace(totals)
                for slope in slopes_at(root, Ratio.generator(_BOUND))
            ]
            for root in found.roots
        ]
        valid = [*conjuncts(readable.condition(found.valid)), *(sp.Gt(n, 0, evaluate=False) for n in totals)]
        self.valid = [limits.substitute(part, totals) for part in valid if part is not sp.true]

    @property
    def is_rational(self) -> bool:
        return self.formula is not None and self.formula.is_rational_function() and not self.formula.has(sp.Max)

    def without_radicals(self, condition: sp.Basic) -> sp.Basic:
        """With each comparison of r0 as one of polynomials, unless its formula serves as well."""
        if isinstance(condition, Guarded):
            return Guarded(self.without_radicals(condition.args[0]), *condition.args[1:])
        if isinstance(condition, sp.And | sp.Or | sp.Not):
            return limits.built_like(condition, list(map(self.without_radicals, condition.args)))
        if self.is_rational or not condition.is_Relational or r0 not in condition.args:
            return condition
        relation = condition if condition.lhs == r0 else condition.reversed
        bound, operator = relation.rhs, relation.rel_op
        if words_in(bound) or (self.formula is not None and not bound.is_rational_function()):
            return condition
        values = [
            [definedness.unguarded(limits.substitute(slope, {_BOUND: bound})) for slope in own] for own in self.slopes
        ]
        below, at_most = (
            limits.joined(sp.And, (_compared(value, test) for own in values for value in own)) for test in (">", ">=")
        )
        equal = limits.joined(sp.And, [at_most, limits.joined(sp.Or, (_compared(own[0], "==") for own in values))])
        meanings = {"<": below, "<=": at_most, "==": equal}
        if operator in meanings:
            return Guarded(meanings[operator], r0, *definedness.requirements(bound))
        denied = meanings[{">=": "<", ">": "<=", "!=": "=="}[operator]]
        return Guarded(limits.opposite(denied), r0, *definedness.requirements(bound))

    def by_name(self, condition: sp.Basic) -> sp.Basic:
        """For a written proof, which has R0 as a name. It says apart from this where that has a value."""
        plain = self.without_radicals(condition).replace(Guarded, lambda inner, *_: inner)
        return plain if self.formula is None else limits.substitute(plain, {r0: labels.R0})

    def written_out(self, expression: sp.Basic) -> sp.Basic:
        """With no closed form, the word stays wherever it is not compared directly."""
        needs = list(map(definedness.needing, self.valid))

        def guards(node: sp.Basic) -> sp.Basic:
            if not isinstance(node, Guarded):
                return (
                    node
                    if isinstance(node, sp.Expr) or not node.args
                    else limits.built_like(node, list(map(guards, node.args)))
                )
            terms = [own for term in node.args[1:] for own in (needs if term == r0 else [term])]
            return definedness.guarded_condition(guards(node.args[0]), terms)

        expression = guards(self.without_radicals(expression))
        if self.formula is None:
            return expression
        return definedness.substitute_in_condition(expression, {r0: definedness.with_guards(self.formula, needs)})


def _compared(value: sp.Expr, operator: str) -> sp.Basic:
    """With the negative terms on the other side."""
    losses = sp.Add(*(term for term in sp.Add.make_args(value) if term.as_coeff_Mul()[0].is_negative))
    return limits.relation(value - losses, operator, -losses)


@lru_cache(maxsize=32)
def meaning_of_r0(model: Model) -> Meaning:
    """For a model with a claim's values."""
    try:
        return call_within(DEFAULT_BUDGET, Meaning, model)
    except OutOfBudget as stop:
        raise InputError(f"r0 was not found: {stop}. Give more parameters values with `set`.") from None
