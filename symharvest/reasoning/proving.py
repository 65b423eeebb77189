"""A written proof of a statement, with the solver only for what no identity settles."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL, decide
from symharvest.algebra.deciding.readable import tidy
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import to_formula
from symharvest.algebra.signs.facts import facts
from symharvest.algebra.signs.formula import (
    ANY_SIGN,
    POSITIVE,
    ZERO,
    Formula,
    Signs,
    all_of,
    any_of,
    has_sign,
)
from symharvest.algebra.signs.inspection import Known
from symharvest.algebra.solving.solver import as_smtlib
from symharvest.derivation.blocks import Equation, Step, listed, step
from symharvest.derivation.plain import term_count
from symharvest.reasoning.lemmas import BySolver, Node, Shown, Solved
from symharvest.reasoning.notation import Notation, is_root
from symharvest.reasoning.search.frames import Effort
from symharvest.reasoning.search.logic import Context, Reasoner
from symharvest.reasoning.search.sign_table import AT_A_GLANCE
from symharvest.reasoning.statements import (
    ALWAYS,
    NEVER,
    Every,
    Sign,
    Statement,
    Unsupported,
    as_condition,
    conjuncts_of,
    every,
    negated,
    of_formula,
    signs_in,
    some,
)
from symharvest.reasoning.wording import Wording

EFFORT = 900  # for one goal; about a millisecond each
LONGEST_IDENTITY, MOST_STEPS = 70, 45  # terms and sentences, beyond which a proof does not fit on a page


@dataclass
class Written:
    """A proof as it is being written. `obligations` are the formulas that z3 alone shows to have no solution."""

    steps: list[Step] = field(default_factory=list)
    obligations: list[str] = field(default_factory=list)

    def say(self, *steps: Step) -> None:
        self.steps += steps

    def prove(self, context: Context, goal: Statement, wording: Wording, *, is_aside: bool = False) -> None:
        """Raises Unsupported if not even the solver settles it."""
        earlier = (nodes for (own, _), nodes in context.short_proofs.items() if own == goal and nodes is not None)
        reasoner = Reasoner(with_functions(context, goal), goal, Effort(EFFORT * len(conjuncts_of(goal))))
        if (nodes := next(earlier, None)) is None and (nodes := reasoner.show(goal)) is None:
            nodes = tuple(node for part in conjuncts_of(goal) for node in self._part(reasoner, part, goal != part))
        if is_aside:
            nodes = tuple(replace(node, is_aside=True) if isinstance(node, Shown) else node for node in nodes)
        self.say(*within_a_page(list(wording.steps(nodes)), as_condition(goal)))

    def _part(self, reasoner: Reasoner, goal: Statement, retry: bool) -> Sequence[Node]:
        reasoner.effort.left = EFFORT / 3
        if retry and (nodes := reasoner.show(goal)) is not None:
            return nodes
        context = reasoner.context
        doubt = _formula(
            context.notation, every([*(f.statement for f in context.facts), *context.choices, negated(goal)])
        )
        if decide(doubt, NORMAL).satisfiable is not False:
            raise Unsupported
        self.obligations.append(as_smtlib(doubt))
        return [BySolver(goal)]


def at_a_glance(context: Context, goal: Statement, depth: int = 0) -> bool:
    """Whether there is a short proof, with sums split this deep. From depth 2 on, it may also take cases."""
    return _short_proof(context, goal, depth) is not None


def _short_proof(context: Context, goal: Statement, depth: int) -> Sequence[Node] | None:
    if (goal, depth) not in context.short_proofs:
        reasoner = Reasoner(with_functions(context, goal), goal, Effort(EFFORT / 3))
        if goal == NEVER:
            found = () if NEVER in context.choices else reasoner.refuted_at_once()
        else:
            found = reasoner.directly(goal, range(min(depth, 1) + 1))
        if (
            found is None
            and depth > 1
            and (context.choices or (reasoner.seems_empty if goal == NEVER else reasoner.seems(goal)))
        ):
            found = reasoner.show(goal, splits=0)
        context.short_proofs[goal, depth] = found
    return context.short_proofs[goal, depth]


def with_equations_solved(context: Context, wording: Wording, written: Written) -> tuple[Context, Wording]:
    """Some symbols become names for what the equations give, so that a long formula need never hold them."""
    reasoner = Reasoner(with_functions(context, ALWAYS), ALWAYS, Effort(EFFORT))
    using = min(reasoner.desk.solvings, key=lambda chain: (-len(chain), _size(chain)))
    if stated := wording.stated(using):
        written.say(step("From here on we put in {}.", listed(stated)))
    return _with_solved(context, reasoner, using, wording, written)


def with_states_solved(context: Context, wording: Wording, written: Written, longest: int) -> tuple[Context, Wording]:
    """The same, if the equations of this case give states alone, in so few terms."""
    facts = tuple(fact for fact in context.facts if fact.signs != ZERO or getattr(fact, "source", "") == "case")
    if all(fact.signs != ZERO for fact in facts):
        return context, wording
    reasoner = Reasoner(with_functions(replace(context, facts=facts), ALWAYS), ALWAYS, Effort(EFFORT))
    using = reasoner.desk.solvings[0]
    is_simple = _size(using) <= longest and all(solved.variable in context.states for solved in using)
    return _with_solved(context, reasoner, using, wording, written) if is_simple else (context, wording)


def _size(using: Sequence[Solved]) -> int:
    return sum(len(solved.value) for solved in using)


def _with_solved(
    context: Context, reasoner: Reasoner, using: Sequence[Solved], wording: Wording, written: Written
) -> tuple[Context, Wording]:
    if not all(reasoner.checker.solves(solved, set(reasoner.context.facts)) for solved in using):
        raise Unsupported
    written.say(*wording.solving(using))
    context = context.in_notation(context.notation.extended({s.variable: tidy(s.value) for s in reversed(using)}))
    return context, wording.in_a_case(context.notation)


def in_names(formula: Formula, context: Context) -> Statement:
    """A two-valued formula in the user's names, where that is shorter."""
    positive = {fact.value for fact in context.facts if fact.signs == POSITIVE and len(fact.value) == 1}
    known = Known(all_of(has_sign(value, POSITIVE) for value in positive))
    return of_formula(context.notation.shortened_formula(formula, known, context.states), context.states)


def within_a_page(steps: list[Step], goal: sp.Basic) -> list[Step]:
    equations = [part for item in steps for part in (*item.sentence, *item.displays) if isinstance(part, Equation)]
    longest = max((term_count(equation.left) + term_count(equation.right) for equation in equations), default=0)
    if (longest <= LONGEST_IDENTITY and len(steps) <= MOST_STEPS) or any(item.basis == "solver" for item in steps):
        return steps
    claim = "this case is impossible" if goal is sp.false else goal if term_count(goal) <= 20 else "this holds"
    sentence = "The proof that {} is too long for a page: it has {} exactly checked identit{}, with up to {} terms."
    return [step(sentence, claim, len(equations), "y" if len(equations) == 1 else "ies", longest)]


def with_functions(context: Context, goal: Statement) -> Context:
    """And what is known of the roots, switches and other functions that the quantities hold.

    Raises Unsupported for one that is not shown to have a value throughout.
    """
    notation, seen = context.notation, set()
    while True:
        stated = [*signs_in(goal), *(sign for choice in context.choices for sign in signs_in(choice))]
        values = [*(fact.value for fact in context.facts), *(notation.ratio(sign.quantity[0]) for sign in stated)]
        values = [*map(notation.written_out, values), *notation.roots.values()]
        if not (fresh := [g for value in values for g in value.degrees if not g.is_Symbol and g not in seen]):
            return context
        for generator in dict.fromkeys(fresh):
            seen.add(generator)
            context = _with_function(context, generator)


def _with_function(context: Context, generator: sp.Expr) -> Context:
    at_least, argument = POSITIVE | ZERO, generator.args[0] if generator.args else sp.S.Zero
    if isinstance(generator, sp.Piecewise):
        return context.assuming(_branches(context, generator), "switch")

    def is_evident(signs: Signs, depths: Iterable[int]) -> bool:
        return Reasoner(context, sign := Sign(argument, signs), Effort(EFFORT / 10)).directly(sign, depths) is not None

    if generator.is_Pow or isinstance(generator, sp.log):
        is_positive = is_evident(POSITIVE, [AT_A_GLANCE])
        domain = at_least if generator.is_Pow and generator.exp.is_Rational else POSITIVE
        if not is_positive and not is_evident(domain, range(AT_A_GLANCE, 3)):
            raise Unsupported
    if generator.is_Pow:
        context = context.assuming(Sign(generator, POSITIVE if is_positive else at_least), "convention")
        if is_root(generator) or not generator.exp.is_Rational:
            return context
        return context.assuming(Sign(sp.Pow(generator, generator.exp.q, evaluate=False), ZERO, argument), "function")
    if generator in (sp.pi, sp.E):
        return context.assuming(Sign(generator, POSITIVE), "convention")
    if isinstance(generator, sp.exp):
        tangents = [Sign(generator, at_least, 1 + argument), Sign(sp.S.One, at_least, generator * (1 - argument))]
        return context.assuming(Sign(generator, POSITIVE), "convention").assuming(every(tangents), "function")
    if isinstance(generator, sp.log):
        tangents = [Sign(argument - 1, at_least, generator), Sign(generator, at_least, 1 - 1 / argument)]
        return context.assuming(every(tangents), "function")
    plain = (part for part in conjuncts_of(of_formula(facts(generator))) if isinstance(part, Sign))
    return context.assuming(every(plain), "function")


def _branches(context: Context, switch: sp.Piecewise) -> Statement:
    """Its value in each case, or in the one case that evidently holds."""
    left: Statement = ALWAYS
    name, cases = context.notation.alias(switch), []
    for branch, condition in switch.args:
        side = of_formula(to_formula(condition).surely(), context.states)
        value = Sign(name, ZERO, tidy(context.notation.ratio(branch)))
        if Reasoner(context, here := every([left, side]), Effort(EFFORT / 10)).directly(here, [0]) is not None:
            return value
        cases.append(every([here, value]))
        left = every([left, negated(side)])
    return some(cases)


def _formula(notation: Notation, statement: Statement) -> Formula:
    """In plain unknowns, with the equation of each root."""
    stand_ins: dict[sp.Expr, Ratio] = {}

    def sign_of(value: Ratio, signs: Iterable[int]) -> Formula:
        value = notation.written_out(value)
        for generator in (g for g in value.degrees if not g.is_Symbol and g not in stand_ins):
            stand_ins[generator] = Ratio.generator(sp.Symbol(f"the value of {generator}"))
        return has_sign(value.substitute(stand_ins), signs) & has_sign(
            value.denominator.substitute(stand_ins), ANY_SIGN - ZERO
        )

    def translated(part: Statement) -> Formula:
        if isinstance(part, Sign):
            quantity, signs = part.quantity
            return sign_of(notation.ratio(quantity), signs)
        return (all_of if isinstance(part, Every) else any_of)(map(translated, part.parts))

    formula = translated(statement)
    for root, radicand in reversed(notation.roots.items()):
        if root in stand_ins:
            formula &= sign_of(Ratio.generator(root) ** 2 - radicand, ZERO)
    return formula
