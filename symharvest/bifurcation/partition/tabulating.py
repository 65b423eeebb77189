"""A division as the theorem that it proves: named thresholds, a row for each case, and the borders between them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp

from symharvest.algebra.cells.comparisons import Comparison, Condition, cost, subject_of
from symharvest.algebra.cells.features import Feature
from symharvest.algebra.deciding import readable
from symharvest.algebra.exact.ratio import Ratio, to_rational
from symharvest.algebra.signs.formula import FALSE, ZERO, Formula
from symharvest.bifurcation.exact.elimination import exact_points
from symharvest.bifurcation.partition.branches import Branch, Event, generic
from symharvest.bifurcation.partition.division import Case, Crossing, Division
from symharvest.bifurcation.regime_results import Border, Regime, Regimes
from symharvest.derivation.blocks import Equation, Label, Step, Text, joined, listed, step, text
from symharvest.derivation.plain import term_count
from symharvest.derivation.prose import one_sentence
from symharvest.derivation.result import ByName
from symharvest.errors import InputError
from symharvest.local.shorthand import Shorthand
from symharvest.model.assumptions import allowed_parameters
from symharvest.model.model import Model

MOST_SEQUENCES, LONGEST_STATE, COSTLIEST_SIDE_CONDITION = 6, 16, 8
_LETTERS = {"transcritical": "T", "saddle-node": "S", "pitchfork": "P", "hopf": "H", "border": "B", "edge": "D"}
_NUMBERS = ("none", "one", "two", "three", "four", "five", "six")


class Statement:
    """`conditions` holds the cases that are settled, and `examples` a checked point of each."""

    def __init__(
        self, model: Model, division: Division, branches: Sequence[Branch], events: Sequence[Event], allowed: Formula
    ) -> None:
        self.model, self.division, self.branches, self.events, self.allowed = model, division, branches, events, allowed
        self.conditions, self._features = division.described(division.cases)
        self.examples: dict[Case, ByName[sp.Symbol, sp.Expr]] = {}
        self.doubts: dict[Case, list[Ratio]] = {}
        self.is_complete = self.knows_existence = True
        self.existence = division.described(dict(sorted(division.gathered(lambda case: case.counts[0]).items())))[0]
        self.unproved_existence = set(self.existence)  # the numbers whose conditions may fail between the cells

    def result(self, blank: Regimes) -> Regimes:
        names = Shorthand(self.model, self.allowed, self.division.varied)
        names.letters = {subject_of(feature): _LETTERS.get(kind, "C") for feature, (kind, _) in self._borders.items()}
        existence = self.existence if self.knows_existence else {}
        every = [*existence.values(), *self.conditions.values()]
        names.reserve(part.subject for condition in every for clause in condition for part in clause)
        findings = [*self._on_existence(existence, names), *(self._on_order(names) if self.is_complete else ())]
        states = self._state_names()
        regimes = tuple(
            Regime(
                names.condition(condition),
                *case.counts,
                self.examples[case],
                tuple(border.expanded() for border in self.doubts.get(case, ())),
                names.words(condition),
                tuple(self._stable_states(case, states)),
            )
            for case, condition in self.conditions.items()
        )
        return replace(
            blank,
            regimes=regimes,
            complete=self.is_complete,
            borders=tuple(self._listed_borders(names)),
            existence=ByName({number: names.condition(own) for number, own in existence.items()}),
            thresholds=ByName(names.meanings),
            roots=ByName(names.roots),
            definitions=tuple(names.definitions()),
            findings=tuple(findings),
            states=tuple(self._legend(states, names)),
            notes=tuple(self._remarks()),
            proof=tuple(self._proof()),
        )

    def _remarks(self) -> Iterator[Step]:
        if any(branch.smooth is FALSE and generic(branch.present) is not FALSE for branch in self.branches):
            yield step("An equilibrium at which the field has no Jacobian is not counted as stable.")
        if any(
            part not in allowed_parameters(self.model).conjuncts and part in self.model.pieces[0].defined.conjuncts
            for part in self.allowed.conjuncts
        ):
            yield step("Parameters for which the model has no value are left out.")

    def _on_existence(self, existence: Mapping[int, Condition], names: Shorthand) -> list[Step]:
        def number(count: int) -> str:
            return _NUMBERS[count] if count < len(_NUMBERS) else str(count)

        def counted(count: int) -> str:
            if count > 1:
                return f"are {number(count)} interior equilibria"
            return f"is {'one' if count else 'no'} interior equilibrium"

        if len(existence) < 2:
            return [step("In every open case there {}.", counted(count)) for count in existence]
        other = max(existence, key=lambda count: (sum(map(len, existence[count])), count == 0))
        clauses = [
            step(
                "{} if {}",
                number(count) if index else counted(count),
                names.words(existence[count]),
            )
            for index, count in enumerate(count for count in existence if count != other)
        ]
        opening = "Off a thin set, there" if self.unproved_existence - {other} else "There"
        return one_sentence(opening, [*clauses, step("{} in the other open cases", number(other))])

    def _on_order(self, names: Shorthand) -> list[Step]:
        division, numbers = self.division, {case: n for n, case in enumerate(self.conditions, 1)}
        sequences = division.by_sequence() if division.varied is not None and len(numbers) > 1 else {}
        opening = text("As {} increases, the cases come in the order", division.varied)
        orders = {own: listed(map(numbers.__getitem__, own), ", ") for own in sequences}
        if len(sequences) < 2:
            return [step("{} {}.", opening, order) for order in orders.values()]
        if len(sequences) <= MOST_SEQUENCES:
            conditions, features = division.described(sequences, len(division.cells.levels) - 1)
            if max(map(cost, features)) <= COSTLIEST_SIDE_CONDITION and all(
                len(own) < 3 for own in conditions.values()
            ):
                clauses = [text("{} if {}", orders[own], names.words(conditions[own])) for own in sequences]
                return [step("{} {}.", opening, joined(clauses, "; "))]
        if len(sequences) <= 2 * MOST_SEQUENCES:
            options = joined((orders[own] for own in sorted(orders, key=lambda own: (len(own), orders[own]))), "; or ")
            return [step("{} {}. The other parameters decide which.", opening, options)]
        if all(list(own) == sorted(own, key=numbers.__getitem__) for own in sequences):
            return [step("{} of the table. The other parameters decide which of them are passed over.", opening)]
        return [step("The order of the cases along {} depends on the other parameters.", division.varied)]

    @cached_property
    def _borders(self) -> dict[Feature, tuple[str, set[tuple[Case, Case]]]]:
        """With the kind of each, and the cases that it parts."""
        found = {}
        for feature in self._features:
            if feature.polynomial in self.division.borders:
                crossings = list(self.division.crossings(feature))
                if crossings or feature.depth + 1 < len(self.division.cells.levels):  # else it parts no neighbours
                    found[feature] = self._kind(feature, crossings), {crossing.cases for crossing in crossings}
        return found

    def _kind(self, feature: Feature, crossings: list[Crossing]) -> str:
        own = [event for event in self.events if feature.polynomial in event.borders and not event.is_silent]
        kinds = {event.kind for event in own}
        if "switch" in kinds:
            return "border"
        silent = {event.kind for event in self.events if feature.polynomial in event.borders} & {"edge", "infinity"}
        if kinds & {"zero", "fold"} and crossings:
            crossing = min(crossings, key=lambda own: len(str(own.sample)))
            if named := self._kind_at(feature.variable, crossing):
                return named
        return next(name for kind, name in _BY_EVENT.items() if kind in (kinds if "pair" in kinds else kinds | silent))

    def _kind_at(self, variable: sp.Expr, crossing: Crossing) -> str:
        """By the normal form at one point of the border. It is empty if no eigenvalue is zero there."""
        values = dict(zip(self.division.cells.variables, map(to_rational, crossing.sample), strict=True))
        stack, position = crossing.stack, crossing.position
        ends = to_rational(stack.samples[position]), to_rational(stack.samples[position + 1])
        with suppress(InputError):
            model = self.model.with_values(values).without_values(variable)
            kinds = {getattr(point, "kind", "") for point in exact_points(model, {variable: ends})}
            return next((kind for kind in ("saddle-node", "transcritical", "pitchfork") if kind in kinds), "")
        return ""

    def _listed_borders(self, names: Shorthand) -> Iterator[Border]:
        positions, found = {case: n for n, case in enumerate(self.conditions)}, []
        for feature, (kind, pairs) in self._borders.items():
            between = sorted({tuple(sorted(map(positions.__getitem__, p))) for p in pairs if {*p} <= positions.keys()})
            if between or (self.is_complete and not pairs):
                when = names.relation(Comparison(subject_of(feature), ZERO))
                found.append(Border(kind, when, tuple((first, second) for first, second in between)))
        yield from sorted(found, key=lambda border: (not border.between, border.between))

    def _state_names(self) -> dict[int, Label]:
        """For the branches that are stable somewhere, with the most absent species first."""
        used = {i for case in self.conditions for i, own in enumerate(case.outcome) if any(s.is_stable for s in own)}
        order = sorted(used, key=lambda index: (-len(self.branches[index].absent), index))
        return {index: Label(f"E{number}", f"E_{{{number}}}") for number, index in enumerate(order, 1)}

    def _stable_states(self, case: Case, names: Mapping[int, Label]) -> Iterator[Text]:
        for index, name in names.items():
            roots, branch = case.outcome[index], self.branches[index]
            stable = [position for position, standing in enumerate(roots) if standing.is_stable]
            if len(roots) == 1 or not all(standing.is_interior for standing in roots) or len(branch.polynomials) > 1:
                yield from [text("{}{}", name, f" ({len(stable)} points)" * (len(stable) > 1))] * bool(stable)
                continue
            for position in stable:
                ranks = {0: "smaller", 1: "larger"} if len(roots) == 2 else {0: "smallest", len(roots) - 1: "largest"}
                rank = ranks.get(position, "middle" if len(roots) == 3 else f"number {position + 1} in")
                yield text("{} ({} {})", name, rank, branch.polynomials[0][0])

    def _legend(self, names: Mapping[int, Label], shorthand: Shorthand) -> list[Step]:
        clauses = []
        for index, name in names.items():
            branch, variables = self.branches[index], self.model.variables
            region = readable.condition(readable.reduced(branch.piece.region, self.allowed), variables)
            where = "" if region is sp.true else text(" in the piece where {}", region)
            state = sp.Tuple(
                *(shorthand.shortened(readable.tidy(branch.solved[v])) if v in branch.solved else v for v in variables)
            )
            roots = [Equation(readable.in_powers_of(p, unknown), sp.S.Zero) for unknown, p in branch.polynomials]
            if term_count(state) + sum(term_count(root.left) for root in roots) <= LONGEST_STATE:
                shown = Equation(name, state if len(state) > 1 else state[0])
                clauses.append(step("{}{}{}", shown, text(" with {}", listed(roots)) if roots else "", where))
            else:
                absent = listed(Equation(v, sp.S.Zero) for v in branch.absent)
                kind = text("an equilibrium with {}", absent) if absent else "an equilibrium with no state zero"
                clauses.append(step("{} is {}{}", name, kind, where))
        return one_sentence("Here", clauses)

    def _proof(self) -> list[Step]:
        borders, cells = len(self.division.borders), self.division.cells.whole.size
        return [
            step("The equilibria are roots of polynomials. The counts can change only where such a root is multiple,"),
            step("escapes, meets an edge, a pole or a switching line, or has an eigenvalue on the imaginary axis."),
            step("Events that cannot occur were ruled out by their signs or by the solver z3.", basis="solver"),
            step("For the others, eliminating the state leaves {} in the parameters.", _some(borders, "polynomial")),
            step("A cylindrical decomposition divides what lies off their zeros into {}.", _some(cells, "cell")),
            step("A cell is connected, so one rational point decides it. There the roots were isolated exactly."),
            step("Each case is a union of cells, and its example was checked again from the original equations."),
        ]


def _some(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


_BY_EVENT = {"infinity": "infinity", "edge": "edge", "fold": "degenerate", "pair": "hopf", "zero": "degenerate"}
