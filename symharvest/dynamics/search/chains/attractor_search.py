"""The search for a chain of lemmas that puts Ω where a claim says. Each lemma is tried by its own rule, briefly."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations

import sympy as sp

from symharvest.algebra.deciding import readable
from symharvest.algebra.deciding.decision import NORMAL, QUICK
from symharvest.algebra.exact.matrices import total
from symharvest.algebra.exact.ratio import Ratio, product
from symharvest.algebra.signs.conversion import restrict, restrict_formula
from symharvest.algebra.signs.formula import (
    FALSE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Atom,
    Formula,
    all_of,
    any_of,
    nonpositive,
    positive,
)
from symharvest.dynamics.checker.asymptotic.attractor_rules import goal_of, narrowing
from symharvest.dynamics.checker.asymptotic.descent_rules import NOUGHT
from symharvest.dynamics.checker.asymptotic.knowledge import Knowledge
from symharvest.dynamics.checker.asymptotic.narrowings import (
    Attractor,
    Bendixson,
    ByCases,
    Extremum,
    Invasion,
    Narrowing,
)
from symharvest.dynamics.checker.certificates import Trapping
from symharvest.dynamics.checker.hypotheses import confined, is_linear, piecewise_smooth, region_limits
from symharvest.dynamics.checker.needed import AT_MOST
from symharvest.dynamics.checker.setting import Setting, is_empty
from symharvest.dynamics.checker.verification import follows
from symharvest.dynamics.search.chains.descent_search import Center, DescentSearch, linear_descents
from symharvest.dynamics.search.chains.majorants import comparisons
from symharvest.dynamics.search.dulac_search import find_dulac
from symharvest.dynamics.search.hints import hinted
from symharvest.local.finding.existence_and_type import Family
from symharvest.local.finding.faces import invariant_faces
from symharvest.local.finding.families import solution_sets
from symharvest.model.pieces import along

MOST_TRIES, MOST_ROUNDS, MOST_STATES = 400, 5, 8


class _Exhausted(Exception):
    """The search has made its tries."""


class _Chain:
    """The lemmas so far. `center` is where Ω is thought to lie, if that is known."""

    def __init__(self, known: Knowledge, goal: Formula, center: Center | None, tries: list[int]) -> None:
        self.known, self.setting, self.goal, self.center, self.tries = known, known.setting, goal, center, tries
        self.variables, self.piece = self.setting.model.variables, self.setting.model.pieces[0]
        self.lemmas: list[Narrowing] = []
        self.upper: dict[sp.Expr, Ratio] = region_limits(self.setting)
        self._failed: set[tuple[Narrowing, int]] = set()
        self._searched: set[object] = set()

    def holds(self, formula: Formula, rounds: int = QUICK) -> bool:
        return is_empty(self.setting.assumed & self.known.formula & ~formula, rounds)

    @property
    def is_done(self) -> bool:
        return self.known.is_bounded and self.holds(self.goal)

    def add(self, lemma: Narrowing, rounds: int = QUICK) -> bool:
        """If it says something new, and its rule accepts it."""
        after, key = self.known.after(lemma), (lemma, len(self.lemmas))
        if key in self._failed or lemma in self.lemmas or (self.known.is_bounded and self.holds(after.formula)):
            return False
        self.tries[0] += 1
        if self.tries[0] > MOST_TRIES:
            raise _Exhausted
        if follows(narrowing(lemma, self.known), self.setting, rounds) is None:
            self._failed.add(key)
            return False
        self.known = after
        self.lemmas.append(lemma)
        return True

    def run(self, *, on_face: bool = False) -> bool:
        """The cheap lemmas come first in each round."""
        stages = [self._by_hint, self._by_goal, self._bounds, self._extinctions]
        stages += [] if on_face else [self._comparisons, self._descents_along_orbits, self._invasions]
        stages += [self._planar, self._descents_on_omega, self._ratios]
        for _ in range(MOST_ROUNDS):
            before = len(self.lemmas)
            for stage in stages if self.known.is_bounded else [self._by_hint, self._descents_along_orbits]:
                count = len(self.lemmas)
                stage()
                if (len(self.lemmas) > count or not count) and self.is_done:
                    return True
            if len(self.lemmas) == before:
                break
        return False

    def _is_new(self, *key: object) -> bool:
        is_new = key not in self._searched
        self._searched.add(key)
        return is_new

    @property
    def _moving(self) -> list[sp.Symbol]:
        return [v for v in self.variables if v not in self.known.solved or self.setting.has_state(self.known.solved[v])]

    def _is_present(self, state: sp.Symbol) -> bool:
        """Whether it may be of use to show that the state is not zero."""
        return (
            self.setting.model.domain == "positive"
            and not (self.center and self.center[state].is_zero)
            and not is_empty(self.setting.assumed & self.goal & positive(Ratio.generator(state)), QUICK)
        )

    def _by_hint(self) -> None:
        if self.center and (function := hinted(self.setting, "lyapunov", self.center)) is not None:
            for on_omega in (False, True) if self.lemmas else (False,):
                if self._is_new("hint", on_omega and len(self.lemmas)):
                    with suppress(ZeroDivisionError):
                        lemmas = DescentSearch(self.known, self.center, on_omega=on_omega).for_function(function)
                        any(self.add(lemma, NORMAL) for lemma in lemmas)

    def _by_goal(self) -> None:
        for atom in (part for part in self.goal.conjuncts if isinstance(part, Atom) and part.signs != NONZERO):
            value = product(atom.factors)
            if self.setting.has_state(value) and all(g.is_Symbol for g in value.degrees) and self.known.is_bounded:
                level, state = (
                    -value.substitute(dict.fromkeys(self.variables, 0)),
                    min(value.symbols & {*self.variables}, key=str),
                )
                slope = value.partial(state) if is_linear(self.setting, value) else Ratio.number(1)
                for side in (s for s in (1, -1) if is_empty(self.setting.assumed & nonpositive(slope * s), QUICK)):
                    self.add(
                        Extremum(((value + level) / slope,), level / slope, frozenset(side * s for s in atom.signs))
                    )

    @cached_property
    def _totals(self) -> list[Ratio]:
        """Sums whose rate depends on the sum alone or linearly on its terms, that of all states, and bounded ones."""
        states, found = self.setting.states, []
        for size in range(2, len(states) + 1) if self.setting.model.domain == "positive" else ():
            for group in combinations(range(len(states)), size):
                change = total(self.piece.field[i] for i in group)
                slopes = {change.partial(self.variables[i]) for i in group}
                is_alone = all(self.variables[i] not in change.symbols for i in range(len(states)) if i not in group)
                is_simple = len(slopes) == 1 or not any(map(self.setting.has_state, slopes))
                found += [total(states[i] for i in group)] if (is_alone and is_simple) or size == len(states) else []
        return list(
            dict.fromkeys([*found, *(f for f, _ in self.known.bounds if len(f) > 1 and is_linear(self.setting, f))])
        )

    def _levels(self, function: Ratio) -> Iterator[Ratio]:
        """Where its rate vanishes, with the other states at zero or at their bounds."""
        solved = self.known.solved
        value, change = restrict(function, solved), restrict(along(self.piece, function), solved)
        for state in [v for v in self.variables if value.degree(v)][:2]:
            others = [v for v in self.variables if v != state]
            for values in (
                dict.fromkeys(others, NOUGHT),
                {v: NOUGHT if value.degree(v) else self.upper.get(v, NOUGHT) for v in others},
            ):
                with suppress(ZeroDivisionError):
                    for factor in restrict(change, values).irreducibles():
                        if factor.degree(state) == 1 and is_linear(self.setting, factor):
                            rest, slope = factor.coefficients(state)
                            yield restrict(value, {**values, state: -rest / slope})

    def _bounds(self) -> None:
        """On totals and then on single states, each feeding the next."""
        for function in [*self._totals, *self.setting.states]:
            if not self.setting.has_state(restrict(function, self.known.solved)):
                continue
            state = next(iter(function.degrees)) if function in self.setting.states else None
            wanted = [restrict(function, self.center)] if self.center else []
            levels = list(dict.fromkeys([*wanted, *self._levels(function)]))[:4]
            if self.setting.model.domain == "positive" and (self._is_present(state) if state else not self._is_regular):
                self.add(Extremum((function,), NOUGHT, POSITIVE))
            if any(self.add(Extremum((function,), level, ZERO)) for level in levels):
                continue
            for level in (
                level for level in levels if not level.is_zero and self.add(Extremum((function,), level, AT_MOST))
            ):
                self.upper |= {state: level} if state else {}

    @property
    def _is_regular(self) -> bool:
        return is_empty(self.setting.assumed & any_of(piecewise_smooth(self.setting, self.known.formula)), QUICK)

    def _comparisons(self) -> None:
        while not self._is_regular and not self.is_done and any(self.add(lemma) for lemma in comparisons(self.known)):
            self._by_goal()

    @cached_property
    def _faces(self) -> list[tuple[sp.Symbol, ...]]:
        """The smallest first."""
        return invariant_faces(self.piece, self.variables)[::-1] if self.setting.model.domain == "positive" else []

    def _settled(self, absent: tuple[sp.Symbol, ...]) -> "_Chain":
        """What can be shown of the part of Ω on a face: if it has one equilibrium, that it is no more."""
        face = self.known.on_face(absent)
        found = [center for exists, center in centers(face) if is_empty(self.setting.assumed & ~exists, QUICK)]
        center = found[0] if len(found) == 1 else None
        goal = replace(self.setting, equilibrium=center).at_equilibrium() if center else FALSE
        inner = _Chain(face, goal, center, self.tries)
        inner.upper = dict(self.upper)
        if not inner.is_done:
            inner.run(on_face=True) if center else inner._bounds()
        return inner

    def _extinctions(self) -> None:
        """Of groups of states that feed one another. A single one is left to its extreme value."""
        for absent in (face for face in self._faces if len(face) > 1 and {*face} <= {*self._moving}):
            is_least = not any({*other} < {*absent} for other in self._faces)
            is_wanted = (
                all(self.center[v].is_zero for v in absent) if self.center else not all(map(self._is_present, absent))
            )
            if is_least and is_wanted and self._is_new("extinction", absent, len(self.lemmas)):
                others = self.center or next((c for _, c in reversed(centers(self.known.on_face(absent)))), self.upper)
                fed = [v for v in self._moving if v not in absent and v in others and not others[v].is_zero]
                lemmas = list(linear_descents(self.known, absent, others))
                if not lemmas and len(fed) > 1 and self.add(_ratios_to(fed, others, AT_MOST)):
                    lemmas = list(linear_descents(self.known, absent, others))
                any(self.add(lemma, NORMAL) for lemma in lemmas)

    def _invasions(self) -> None:
        for absent in self._faces if self._is_regular else ():
            is_wanted = any(map(self._is_present, absent)) and not self.holds(
                positive(total(map(Ratio.generator, absent)))
            )
            if is_wanted and self._is_new("invasion", absent, len(self.lemmas)):
                if self.add(Invasion(absent)) or self.add(
                    Invasion(absent, tuple(self._settled(absent).lemmas)), NORMAL
                ):
                    self._positive()
                if self.is_done:
                    return

    def _positive(self) -> None:
        for touches in (False, False, True):
            for state in filter(self._is_present, self._moving):
                self.add(Extremum((Ratio.generator(state),), NOUGHT, POSITIVE, touches))

    def _planar(self) -> None:
        if self.center and len(self.variables) == 2 and self._is_new("planar", len(self.lemmas)):
            center = tuple(self.center.items())
            if not self.add(Bendixson(center), NORMAL) and self.holds(self.setting.inside) and self._is_new("dulac"):
                function = find_dulac(replace(self.setting, equilibrium=self.center))
                _ = function and self.add(Bendixson(center, function), NORMAL)

    def _descents_along_orbits(self) -> None:
        if self.center and self._is_new("descent"):
            any(self.add(lemma, NORMAL) for lemma in DescentSearch(self.known, self.center, on_omega=False).proposals())

    def _descents_on_omega(self) -> None:
        present = [Ratio.generator(v) for v in self._moving if self.center and not self.center[v].is_zero]
        is_smooth = self.setting.model.domain == "real" or self.holds(all_of(map(positive, present)))
        if self.center and self.known.is_bounded and is_smooth and self._is_new("on omega", len(self.known.solved)):
            any(self.add(lemma, NORMAL) for lemma in DescentSearch(self.known, self.center, on_omega=True).proposals())

    def _ratios(self) -> None:
        """The largest and the least ratio to the center, as for cooperative systems."""
        present = [
            v for v in self.variables if v not in self.known.solved and self.center and not self.center[v].is_zero
        ]
        if self.center and len(present) > 1 and self.setting.model.domain == "positive":
            self.add(_ratios_to(present, self.center, ZERO), NORMAL)


def _ratios_to(states: list[sp.Symbol], center: Center, signs: frozenset[int]) -> Extremum:
    return Extremum(tuple(Ratio.generator(v) / center[v] for v in states), Ratio.number(1), signs)


def centers(known: Knowledge) -> list[tuple[Formula, Center]]:
    """The equilibria in rational form that may lie in Ω, each with the condition that it does. The emptiest come
    first."""
    setting, found = known.setting, []
    solved, piece = known.solved, setting.model.pieces[0]
    unknowns = tuple(v for v in piece.variables if v not in solved)
    with suppress(ZeroDivisionError):
        rates = [restrict(rate, solved) for rate in piece.field]
        context = setting.assumed & restrict_formula(setting.domain & piece.defined & piece.region, solved)
        for family in solution_sets(rates, unknowns, context) if len(unknowns) <= 5 else ():
            if (
                isinstance(family, Family)
                and not family.root
                and family.solved.keys() >= {*unknowns}
                and not family.polynomials
            ):
                own = {v: family.solved[v] for v in unknowns}
                center = {v: restrict(solved.get(v, Ratio.generator(v)), own) for v in piece.variables}
                exists = restrict_formula(family.condition & known.formula, {**family.solved, **center})
                if (exists := readable.reduced(exists, setting.assumed)) is not FALSE and not is_empty(
                    setting.assumed & exists, QUICK
                ):
                    found.append((exists, center))
    return sorted(found, key=lambda pair: sum(not value.is_zero for value in pair[1].values()))


def propose_attractor(
    word: str, region: sp.Basic, setting: Setting, trapping: Trapping | None
) -> Attractor | ByCases | None:
    if len(setting.states) > MOST_STATES or follows(confined(setting), setting) is None:
        return None
    tries, goal = [0], goal_of(word, region, setting)

    def chained(own: Setting, center: Center | None) -> Attractor | None:
        found = _Chain(Knowledge.trapped(own, trapping), goal, center, tries)
        return Attractor(word, trapping, tuple(found.lemmas), region) if found.run() else None

    with suppress(_Exhausted):
        if word == "globally_stable":
            return chained(setting, setting.equilibrium)
        if "lyapunov" not in setting.hints and (found := chained(setting, None)):
            return found
        cases = list(attracting_centers(word, region, setting))
        if is_empty(setting.assumed & ~any_of(condition for condition, _ in cases)):
            proofs = []
            for condition, center in cases:
                if (found := chained(replace(setting, assumed=setting.assumed & condition), center)) is None:
                    break
                proofs.append((condition, found))
            else:
                return proofs[0][1] if len(proofs) == 1 else ByCases(tuple(proofs)) if proofs else None
        return chained(setting, None) if "lyapunov" in setting.hints else None
    return None


def attracting_centers(word: str, region: sp.Basic, setting: Setting) -> Iterator[tuple[Formula, Center]]:
    """Disjoint cases, in each of which an equilibrium lies in the goal and no absent species invades it."""
    left, piece, goal = TRUE, setting.model.pieces[0], goal_of(word, region, setting)
    for exists, center in reversed(centers(Knowledge(setting))):
        with suppress(ZeroDivisionError):
            rates = (restrict(piece.jacobian[i][i], center) for i, v in enumerate(piece.variables) if center[v].is_zero)
            condition = exists & restrict_formula(goal, center) & all_of(map(nonpositive, rates))
            if not is_empty(setting.assumed & left & condition):
                yield readable.reduced(left & condition, setting.assumed), center
                left &= ~condition


def shortened(certificate: Attractor, setting: Setting) -> Attractor:
    """Without the lemmas that the others do not need."""
    goal = goal_of(certificate.word, certificate.region, setting)
    start = Knowledge.trapped(setting, certificate.trapping)

    def proves(lemmas: list[Narrowing], first: int) -> bool:
        states = [start]
        for lemma in lemmas:
            states.append(states[-1].after(lemma))
        rules = (narrowing(lemma, known) for lemma, known in zip(lemmas[first:], states[first:], strict=False))
        is_reached = states[-1].is_bounded and is_empty(setting.assumed & states[-1].formula & ~goal, QUICK)
        return is_reached and follows(chain.from_iterable(rules), setting, QUICK) is not None

    lemmas = list(certificate.lemmas)
    for index in reversed(range(len(lemmas))):
        lemma = lemmas[index]
        if proves(fewer := lemmas[:index] + lemmas[index + 1 :], index):
            lemmas = fewer
        elif isinstance(lemma, Invasion):
            for inner in reversed(lemma.inner):
                smaller = replace(lemma, inner=tuple(own for own in lemma.inner if own != inner))
                if proves([*lemmas[:index], smaller, *lemmas[index + 1 :]], index):
                    lemmas[index] = lemma = smaller
    return replace(certificate, lemmas=tuple(lemmas))
