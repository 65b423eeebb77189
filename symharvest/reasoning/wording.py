"""A checked argument as sentences, each with the identity that it rests on and the reason for each sign in it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import relation
from symharvest.algebra.signs.formula import NEGATIVE, NONZERO, POSITIVE, ZERO
from symharvest.derivation import plain
from symharvest.derivation.blocks import Equation, Identity, Label, Step, Text, listed, step, text
from symharvest.reasoning.lemma_check import Checker
from symharvest.reasoning.lemmas import (
    Absurd,
    BySolver,
    Cases,
    Evident,
    Fact,
    Given,
    Lemma,
    Narrowed,
    Node,
    Shown,
    Solved,
    Term,
    substitutions,
    sum_expression,
)
from symharvest.reasoning.notation import Notation, length, plainly
from symharvest.reasoning.statements import NEVER, Sign, Some, Statement, as_condition, conjuncts_of

LONGEST_IN_LINE, LONGEST_UNNAMED = 56, 22  # characters
LONGEST_COMMON_VALUE = 30  # terms
SIMPLE_MULTIPLE = 5  # symbols
_SIGNS = {
    POSITIVE: "positive",
    NEGATIVE: "negative",
    POSITIVE | ZERO: "not negative",
    NEGATIVE | ZERO: "not positive",
    NONZERO: "not zero",
}
_REASONS = {
    "hypothesis": "by hypothesis",
    "convention": "throughout",
    "case": "in this case",
    "equation": "at the equilibrium",
    "defined": "wherever the statement has a meaning",
    "function": "by a property of the function",
    "switch": "on this side of the switch",
    "factor": "as a factor of a quantity that is not zero",
    "shown": "as shown",
}


def said(statement: Statement) -> Text:
    parts = conjuncts_of(statement)
    return listed(text("({})" if isinstance(p, Some) and len(parts) > 1 else "{}", as_condition(p)) for p in parts)


def stating(opening: Text, items: list[Equation], closing: Text | str = "") -> list[Step]:
    """A sentence that ends with some equations: in line if they are short, and displayed otherwise."""
    if sum(len(plain.mathematics(item)) for item in items) <= LONGEST_IN_LINE:
        return [step("{} {}{}.", opening, listed(items), closing and text(", {}", closing))]
    return [Step(opening, tuple(items)), *([step("{}.", closing)] if closing else [])]


def _origin(equation: Fact) -> Fact:
    """The assumption of which it is a multiple."""
    inner = next((fact for fact in equation.grounds if fact.signs == ZERO), None)
    return equation if inner is None else _origin(inner)


class Wording:
    """Remembers what has been said, so that each lemma is given once within a case."""

    def __init__(self, notation: Notation, names: dict[sp.Expr, sp.Expr] | None = None) -> None:
        self.notation, self.checker = notation, Checker(notation)
        self._names = {} if names is None else names  # of long hypotheses, throughout a proof
        self._said: set[object] = set()
        self._latest: sp.Basic | None = None  # what the last lemma showed
        self._case = ""  # the number of the case that this is within, such as "2.1."

    def in_a_case(self, notation: Notation | None = None, number: int | None = None) -> "Wording":
        inner = Wording(notation or self.notation, self._names)
        inner._said, inner._case = set(self._said), self._case + (f"{number}." if number else "")
        return inner

    def displayed(self, label: sp.Expr) -> Equation:
        """A label with its value. No lemma will then repeat that value."""
        self._said.add(found := Equation(label, self.notation.definitions[label]))
        return found

    def identity(
        self, left: sp.Expr, right: sp.Expr, sign: str = "", using: Iterable[Solved] = (), zero: sp.Expr | None = None
    ) -> Identity:
        named = tuple((name, meaning) for meaning, name in self._names.items() if right.has(name))
        whole = sp.Tuple(left, right, zero or 0, *(meaning for _, meaning in named))
        return Identity(left, right, sign, (*named, *self.notation.meanings(whole, substitutions(using))), zero)

    def steps(self, nodes: Iterable[Node]) -> Iterator[Step]:
        for node in nodes:
            if isinstance(node, Shown):
                yield from self._shown(node)
            elif isinstance(node, Absurd):
                yield from self._absurd(node)
            elif isinstance(node, BySolver):
                claim = "these conditions never hold together" if node.goal == NEVER else as_condition(node.goal)
                sentence = "No identity was found for the next step. The solver z3 alone proves that {}."
                yield step(sentence, claim, basis="solver")
            else:
                yield from self._cases(node)

    def _cases(self, node: Cases) -> Iterator[Step]:
        if node.otherwise is not None:
            assumed, nodes = node.cases[0]
            if nodes and isinstance(nodes[-1], Absurd) and isinstance(node.otherwise, Sign):
                yield step("To show that {}, suppose that {}.", said(node.otherwise), said(assumed))
            else:
                yield step("Suppose that {}, as otherwise there is nothing to show.", said(assumed))
            yield from self.in_a_case().steps(nodes)
            return
        if len(node.cases) == 1:
            yield step("The equations give {}.", said(node.cases[0][0]))
            yield from self.in_a_case().steps(node.cases[0][1])
            return
        for index, (assumed, nodes) in enumerate(node.cases, 1):
            yield step("Case {}: {}.", f"{self._case}{index}", said(assumed))
            inner = list(self.in_a_case(number=index).steps(nodes))
            yield from inner or [step("Then there is nothing to show.")]

    def _absurd(self, node: Absurd) -> Iterator[Step]:
        against = node.given.statement.condition
        if isinstance(node.derived, Lemma) and not self._is_plain(node.derived):
            yield from self._fact(node.derived)
            yield step("This contradicts {}.", against)
        else:
            yield from self._grounds(node.derived)
            reasons = self._reasons(node.derived.grounds or [node.derived])
            yield step("But {} cannot hold{}.", against, reasons and text(", since {}", reasons))

    def _shown(self, node: Shown) -> Iterator[Step]:
        fact, goal = node.fact, node.goal
        fact = self._by_substitution(fact) if isinstance(fact, Lemma) and fact.signs == ZERO else fact
        if node.is_aside and goal.signs == NONZERO:
            return
        if isinstance(fact, Lemma) and fact.signs == ZERO and not fact.terms:
            yield from self._equal_sides(goal, fact)
        elif isinstance(fact, Lemma) and not self._is_plain(fact):
            if not node.is_aside or self._reasons(fact.grounds):
                is_repeated = (fact.shown, fact.signs) in self._said
                yield from [step("As shown, {}.", goal.condition)] if is_repeated else self._fact(fact)
                if not is_repeated and not node.is_aside and goal.right != 0 and goal.signs != ZERO:
                    yield from [step("So {}.", goal.condition)] * (
                        len(plain.mathematics(goal.condition)) <= LONGEST_IN_LINE
                    )
        else:
            yield from self._grounds(fact)
            if isinstance(fact, Given):
                if not node.is_aside:
                    reason = "" if fact.source in ("shown", "convention") else f" {_REASONS[fact.source]}"
                    yield step("We have {}{}.", goal.condition, reason)
            elif reasons := self._reasons(fact.grounds):
                yield step("Since {}, we have {}.", reasons, goal.condition)
            elif not node.is_aside:
                yield step("{} {}.", self._at_sight(goal), goal.condition)

    def _at_sight(self, goal: Sign) -> str:
        shown = self.notation.definitions.get(goal.left, goal.left) if goal.right == 0 else goal.quantity[0]
        if sum(node.is_Symbol for node in sp.preorder_traversal(shown)) <= 1:
            return "Clearly"
        return "By the signs of its terms," if shown.is_Add else "By the signs of its factors,"

    def _equal_sides(self, goal: Sign, lemma: Lemma) -> Iterator[Step]:
        """Names are written out, the last first, only until the sides agree."""
        notation, using = self.notation, self._needed(lemma)
        if not isinstance(goal.left, Label) and notation.definitions.get(goal.left) == goal.right:
            return
        yield from self.solving(using)
        left, right = notation.ratio(goal.left), notation.ratio(goal.right)
        for name in reversed(list(notation.definitions)):
            if left != right and (left.degree(name) or right.degree(name)):
                left, right = (side.substitute({name: notation.meaning(name)}) for side in (left, right))
        common = left if left == right else notation.normal(left, substitutions(using))
        identity, how = self.identity(goal.left, goal.right, "", using), self._with(using)
        is_named = any(name in notation.definitions for side in (goal.left, goal.right) for name in side.free_symbols)
        has_values = any(side.has(*notation.fixed) for side in (goal.left, goal.right))
        otherwise = (
            "By the definitions," if is_named else "With the values put in," if has_values else "Multiplying out,"
        )
        opening = text("{} we get", how or otherwise)
        if not using and self._is_in_sight(goal.left) and notation.meaning(goal.left) == notation.ratio(goal.right):
            opening = ("As displayed,",)
        if common in map(notation.ratio, (goal.left, goal.right)) or any(
            map(self._is_in_sight, (goal.left, goal.right))
        ):
            yield from stating(opening, [identity])
        elif len(plain.mathematics(value := plainly(common))) <= LONGEST_IN_LINE:
            yield from stating(opening, [identity], text("as both sides equal {}", value))
        elif len(common) > LONGEST_COMMON_VALUE:
            yield from stating(opening, [identity], text("as both sides expand to the same {} terms", len(common)))
        else:
            yield from (Step(opening, (identity,)), step("as both sides equal", show=[value]))

    def _is_in_sight(self, side: sp.Expr) -> bool:
        """A label's value has just been displayed, or can be read off a matrix that has."""
        return isinstance(side, Label) and side in self.notation.definitions and side.name not in ("trace", "det")

    def _is_plain(self, lemma: Lemma) -> bool:
        """Whether the quantity is already written as its sum of products."""
        right = sum_expression(lemma.terms).doit(deep=False)
        aliases = {name: value.expanded() for name, value in self.notation.fixed.items() if value.symbols}
        return (
            right.xreplace(aliases) == lemma.shown.xreplace(aliases).doit(deep=False)
            or Equation(lemma.shown, right) in self._said
        )

    def _grounds(self, fact: Fact) -> Iterator[Step]:
        for ground in fact.grounds:
            yield from self._fact(ground)

    def _fact(self, fact: Fact) -> Iterator[Step]:
        if fact in self._said or (fact.shown, fact.signs) in self._said or isinstance(fact, Given):
            return
        if not isinstance(fact, Lemma) or self._is_plain(fact):
            yield from self._grounds(fact)
            return
        lemma = self._by_substitution(fact)
        yield from self._grounds(lemma)
        yield from self.solving(using := self._needed(lemma))
        if (fact.shown, fact.signs) not in self._said:  # or else solving needed it, and showed it another way
            self._said |= {fact, (fact.shown, fact.signs)}
            yield from self._lemma(lemma, using)

    def _by_substitution(self, lemma: Lemma) -> Lemma:
        """A multiple of an assumption such as β = 4/α is left out, if the identity holds with that value put in."""
        notation = self.notation
        for fact in (fact for fact in lemma.grounds if fact.signs == ZERO):
            stated = _origin(fact).statement
            name, value = (notation.written_out(notation.ratio(side)) for side in (stated.left, stated.right))
            variable = next(iter(name.degrees), None)
            if variable is None or name != Ratio.generator(variable) or value.degree(variable):
                continue
            terms = tuple(term for term in lemma.terms if fact not in dict(term.factors))
            using = (Solved(variable, value, _origin(fact), fact, ()), *lemma.using)
            is_fresh = all(solved.variable != variable for solved in lemma.using) and self._is_stated(using[0])
            if is_fresh and self.checker.is_identity(rest := replace(lemma, terms=terms, using=using), using):
                return rest
        return lemma

    def _lemma(self, lemma: Lemma, using: tuple[Solved, ...]) -> Iterator[Step]:
        names = {fact: self._name(fact) for fact in lemma.grounds if self._deserves_a_name(fact)}
        for fact, name in names.items():
            if name not in self._said:
                self._said.add(name)
                closing = f"which is {_SIGNS[fact.signs]} {_REASONS[getattr(fact, 'source', 'shown')]}"
                yield from stating(("Let",), [Equation(name, fact.shown)], closing)
        terms, zero = self._without_zero(lemma)
        right = sum_expression(terms, names)
        sign = "" if right == 0 else relation(sp.S.One, lemma.signs, 0).rel_op
        reasons, how = self._reasons(fact for fact in lemma.grounds if fact not in names), self._with(using)
        if reasons == (self._latest,):
            opening = (
                text("Hence, {}", ("substituting" + how[0][len("Substituting") :], *how[1:])) if how else ("Hence",)
            )
        elif how:
            opening = text("{} we get", text("{} and as {},", how, reasons) if reasons else how)
        else:
            opening = text("Since {}, we have", reasons) if reasons else ("Then",) if names else ("We have",)
        self._latest = lemma.statement.condition
        is_long = any(isinstance(fact, Evident) and len(fact.value) > LONGEST_COMMON_VALUE for fact in lemma.grounds)
        closing = "where all the terms of the long sum have one sign" if is_long else ""
        yield from stating(opening, [self.identity(lemma.shown, right, sign, using, zero)], closing)

    @staticmethod
    def _without_zero(lemma: Lemma) -> tuple[Sequence[Term], sp.Expr | None]:
        """A simple multiple of an equation that is cited goes without saying."""
        idle = [term for term in lemma.terms if term.signs == ZERO]
        equations = [fact for term in idle for fact, _ in term.factors if fact.signs == ZERO]
        if len(equations) != 1 or len(lemma.terms) == 1 or lemma.using or not isinstance(equations[0], Given):
            return lemma.terms, None
        if sum(length(fact.value) for fact, _ in idle[0].factors if fact is not equations[0]) > SIMPLE_MULTIPLE:
            return lemma.terms, None
        return [term for term in lemma.terms if term.signs != ZERO], equations[0].shown

    @staticmethod
    def _deserves_a_name(fact: Fact) -> bool:
        """An assumed inequality whose quantity is a long sum."""
        if not isinstance(fact, Given) or fact.signs == ZERO or not fact.shown.is_Add:
            return False
        return len(plain.mathematics(fact.shown)) > LONGEST_UNNAMED

    def _name(self, fact: Fact) -> sp.Expr:
        number = len(self._names) + 1
        return self._names.setdefault(fact.shown, Label(f"S{number}", f"S_{{{number}}}"))

    def _needed(self, lemma: Lemma) -> tuple[Solved, ...]:
        using = lemma.using
        for solved in lemma.using:
            fewer = tuple(other for other in using if other is not solved)
            using = fewer if self.checker.is_identity(lemma, fewer) else using
        return using

    def _is_stated(self, solved: Solved) -> bool:
        """Whether an assumption gives the value as it stands."""
        origin = solved.equation and _origin(solved.equation)
        return isinstance(origin, Given) and origin.statement.left == self.notation.alias(solved.variable)

    def stated(self, using: Iterable[Solved]) -> list[sp.Basic]:
        """The assumptions that give a value as it stands."""
        return [_origin(s.equation).statement.condition for s in using if s.equation and self._is_stated(s)]

    def _with(self, using: tuple[Solved, ...]) -> Text:
        items = [item for solved in using for item in self.stated([solved]) or [solved.variable]]
        opening = "Substituting {}," if any(map(self._is_stated, using)) else "Substituting for {},"
        return text(opening, listed(items)) if using else ()

    def solved_equation(self, solved: Solved) -> Equation:
        value = self.notation.shortened(solved.value, [solved.variable])
        return Equation(solved.variable, plainly(value))

    def solving(self, using: Iterable[Solved]) -> Iterator[Step]:
        for solved in using:
            if (key := (solved.variable, solved.value)) in self._said:
                continue
            self._said.add(key)
            if solved.equation is None:
                yield from self._exact_root(solved)
                continue
            origin = _origin(solved.equation)
            found = self.solved_equation(solved)
            stated = self.notation.written_out(self.notation.ratio(origin.statement.right))
            if self._is_stated(solved) and stated == solved.value:
                continue
            if origin.statement == Sign(found.left, ZERO, found.right):
                continue
            raw = self.notation.written_out(origin.value)
            earlier = tuple(other for other in solved.using if raw.degree(other.variable) or len(solved.using) > 1)
            yield from self.solving(earlier)
            reasons = self._reasons(solved.nonzero.grounds)
            yield from self._grounds(solved.nonzero) if reasons else ()
            sources = listed([origin.statement.condition, *self.stated(earlier)])
            opening = text("From {}{} we get", sources, reasons and text(", with {},", reasons))
            yield from stating(opening, [found])

    def _exact_root(self, solved: Solved) -> Iterator[Step]:
        root, value = solved.variable, self.solved_equation(solved).right
        square = sp.Pow(value, 2, evaluate=False) if value != 0 else value
        yield from self.solving(solved.using)
        yield from self._grounds(solved.nonzero)
        opening = text("{} we get", self._with(solved.using) or ("By the definitions,",))
        yield from stating(
            opening, [self.identity(root.base, square, "", solved.using)], text("so {}", Equation(root, value))
        )

    def _cited(self, fact: Fact) -> Iterator[tuple[str, sp.Basic]]:
        """The signs that a reader needs to be reminded of. Conventions and squares are not among them."""
        if isinstance(fact, Given):
            if fact.source != "convention" and (fact.source, fact.signs) != ("defined", NONZERO):
                yield fact.source, fact.statement.condition
        elif isinstance(fact, Lemma) and not self._is_plain(fact):
            is_routine = fact.shown.is_Symbol and fact.signs == POSITIVE and not self._reasons(fact.grounds)
            yield from [] if is_routine else [("shown", fact.statement.condition)]
        elif isinstance(fact, Evident | Narrowed | Lemma):
            for ground in fact.grounds:
                yield from self._cited(ground)
            if isinstance(fact, Narrowed) and fact.weaker and fact.multiple and self._reasons([fact.weaker]):
                yield from [] if self._reasons([fact.multiple]) else [("factor", sp.Ne(fact.shown, 0, evaluate=False))]

    def _reasons(self, facts: Iterable[Fact]) -> Text:
        groups: dict[str, dict[sp.Basic, None]] = {}
        for source, condition in (pair for fact in facts for pair in self._cited(fact)):
            groups.setdefault(source, {})[condition] = None
        shown = groups.pop("shown", {})
        short = [condition for condition in shown if len(plain.mathematics(condition)) <= LONGEST_IN_LINE]
        clauses = [text("{} {}", listed(conditions), _REASONS[source]) for source, conditions in groups.items()]
        if list(shown) == [self._latest] and not clauses:
            return (self._latest,)
        return listed([*clauses, *short, *["the long factor has the sign shown above"] * (len(short) < len(shown))])
