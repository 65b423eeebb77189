"""The verdict on a claim that a saddle has a loop, or that two saddles are joined, for some value of a parameter."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import sympy as sp

from symharvest.algebra.deciding.decision import NORMAL
from symharvest.algebra.deciding.walk import sample_points
from symharvest.algebra.exact.evaluation import Point, as_expression, as_float, evaluate
from symharvest.algebra.exact.numbers import Algebraic, real_roots
from symharvest.algebra.exact.ratio import Ratio
from symharvest.algebra.signs.conversion import restrict_formula, to_ratio
from symharvest.algebra.signs.formula import TRUE, Formula, all_of, any_of, nonnegative, nonzero
from symharvest.claims.prover.case_search import Search
from symharvest.claims.verdict import Verdict
from symharvest.claims.words import words_in
from symharvest.derivation.blocks import Equation, Text, listed, step, text
from symharvest.derivation.result import ByName
from symharvest.dynamics.checker.setting import Setting, copies, is_empty
from symharvest.dynamics.checker.verification import verify
from symharvest.dynamics.search.dulac_search import find_dulac
from symharvest.local.normal_forms.spectrum import Spectrum

OTHER_VALUES, NARROW = 3, 1e-2  # a window this narrow, relative to its values, is a statement of digits


class ConnectionSearch(Search):
    def verdicts(self) -> Iterator[Verdict]:
        """Each improves on the last."""
        yield Verdict(self.claim, "undecided", text("No such orbit was found, and none was ruled out."))
        (used,), model = words_in(self.claim.conclusion), self.subject.model
        self.kind, self.parameter = used.word, used.arguments[0]
        self.context = self.subject.parameter_context
        if (verdict := self._impossible(Setting(model, self.context))) is not None:
            yield verdict
            return
        if self.parameter in model.values or len(words_in(*self.claim.hypotheses)) or self.claim.speaks_of_states:
            return
        others = [name for name in (*model.free_parameters, *self.claim.free) if name != self.parameter]
        for point in sample_points(self.context, OTHER_VALUES) if others else [{}]:
            values = {name: as_expression(point.get(name, Algebraic.of(1))) for name in others}
            if all(value.is_Rational for value in values.values()):
                for verdict in self._at(values):
                    yield verdict
                    if verdict:
                        return

    def _impossible(self, setting: Setting) -> Verdict | None:
        """For lack of saddles, or by a Dulac function that holds up to the saddle. A saddle may be degenerate."""
        saddles = any_of(
            formula & (nonnegative(-Spectrum.of_matrix(piece.jacobian).det) | ~(piece.interior & piece.smooth))
            for piece, formula in setting.equilibria(setting.domain)
        )
        doubt, lack = saddles, "no equilibrium is a saddle"
        if self.kind == "heteroclinic":
            marks = copies(setting.model)
            differs = any_of(nonzero(mark - Ratio.generator(v)) for v, mark in marks.items())
            doubt, lack = saddles & restrict_formula(saddles, marks) & differs, "there are never two saddles"
        if all(piece.unmodelled is not TRUE and is_empty(piece.unmodelled) for piece in setting.model.pieces):
            if self.is_empty(doubt, NORMAL):
                steps = (step("Under the hypotheses, {}.", lack), *self.by_solver([doubt]))
                return Verdict(self.claim, "refuted", text("There is no example: {}.", lack), steps=steps)
            is_inside = self.kind == "homoclinic" and is_empty(saddles & ~setting.inside)
            if is_inside and (function := find_dulac(setting)) and (proof := verify(function, setting)):
                self.proofs.append(proof)
                reason = text("There is no example: a Dulac function rules out a loop, as it does a closed orbit.")
                return Verdict(self.claim, "refuted", reason, steps=proof.steps)
        return None

    def _at(self, values: dict[sp.Symbol, sp.Expr]) -> Iterator[Verdict]:
        from symharvest.bifurcation.continuation.seeding import chosen_range
        from symharvest.bifurcation.global_kinds.on_a_line import digits, is_free_of_links, links_along
        from symharvest.dynamics.search.enclosure_search import prove_connection

        model, parameter = self.subject.model, self.parameter
        model = model.with_values({p: value for p, value in values.items() if p in model.parameters})
        allowed = restrict_formula(self.context, {name: to_ratio(value) for name, value in values.items()})
        spans = _spans(allowed, parameter, *map(as_float, chosen_range(model, parameter)))
        is_narrow = len(spans) == 1 and not values and np.ptp(spans[0]) < NARROW * max(map(abs, spans[0]))
        is_narrow = is_narrow and is_empty(allowed & ~_between(parameter, _widened(*spans[0])))
        for low, high in spans:
            margin = max(20 * (high - low), 1e-3 * abs(high)) * is_narrow
            with np.errstate(all="ignore"):
                found_near = links_along(model, parameter, (low - margin, high + margin))
                found_within = links_along(model, parameter, (low, high), 3) if is_narrow else ()
                links = [pair for pair in (*found_near, *found_within) if pair[1].kind == self.kind]
            for shooting, link in (pair for pair in links if low <= pair[1].values[0] <= high):
                place = {**model.values, **values, parameter: digits(link.values[0])}
                witness = ByName(place | dict(zip(model.variables, map(digits, link.out.saddle), strict=True)))
                found = text("Shooting finds such an orbit at {}.", Equation(parameter, place[parameter]))
                yield Verdict(self.claim, "supported", found, "numerical", witness, samples=1)
                with np.errstate(all="ignore"):
                    proof = prove_connection(Setting(model, TRUE), shooting, link)
                between = _between(parameter, getattr(proof and proof.certificate, "ends", ()))
                if proof and is_empty(between & ~allowed) and self._is_exactly_allowed(values):
                    yield Verdict(self.claim, "proved", proof.steps[-1].sentence, witness=witness, steps=proof.steps)
                    return
            least, greatest = _widened(low, high)
            is_elsewhere = is_narrow and links and not any(least <= link.values[0] <= greatest for _, link in links)
            if is_elsewhere and is_free_of_links(model, parameter, (low, high), self.kind):
                yield Verdict(
                    self.claim,
                    "refuted",
                    _elsewhere(parameter, [digits(link.values[0]) for _, link in links]),
                    "numerical",
                )

    def _is_exactly_allowed(self, values: dict[sp.Symbol, sp.Expr]) -> bool:
        """The context only says where the hypotheses may hold, and nothing of a parameter that is declared whole."""
        names = (*values, self.parameter)
        return all(case.given.surely() == case.given.possibly() for case in self.cases) and all(
            name.is_rational is None for name in names
        )


def _widened(low: float, high: float) -> list[sp.Expr]:
    """By the error of shooting."""
    return [sp.Rational(low - 1e-8 * abs(low)), sp.Rational(high + 1e-8 * abs(high))]


def _between(parameter: sp.Symbol, ends: Sequence[sp.Expr]) -> Formula:
    gaps = (Ratio.generator(parameter) - to_ratio(end) for end in ends)
    return all_of(nonnegative(gap * side) for gap, side in zip(gaps, (1, -1), strict=False))


def _elsewhere(parameter: sp.Symbol, values: list[sp.Expr]) -> Text:
    places = listed(Equation(parameter, value) for value in values)
    return text("Shooting finds the orbit at {}, and none within the stated values.", places)


def _spans(allowed: Formula, parameter: sp.Symbol, low: float, high: float) -> list[tuple[float, float]]:
    """The intervals on which a formula in one parameter holds. Unbounded ones are cut to the default range."""
    own = (p for p in allowed.polynomials if {*p.degrees} == {parameter})
    edges = sorted(
        {float(root) for p in own for root in real_roots([evaluate(c, {}) for c in p.coefficients(parameter)])}
    )
    edges = [
        min([low, *(edge - 10 * abs(edge) for edge in edges[:1])]) - 1e-9,
        *edges,
        max([high, *(10 * abs(edge) for edge in edges[-1:])]),
    ]

    def holds(value: float) -> bool:
        point: Point = {parameter: Algebraic.of(sp.Rational(value))}
        return allowed.at(point) is TRUE

    return [(a, b) for a, b in pairwise(edges) if a < b and holds((a + b) / 2)]
