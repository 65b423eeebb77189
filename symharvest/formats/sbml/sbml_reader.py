"""Reading an SBML file through libSBML. Import this module only when it is needed, since libSBML is an extra."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import libsbml
import sympy as sp

from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError
from symharvest.formats.foreign import in_file, plain_names, refusal, unused_name, warn_at
from symharvest.formats.placeholders import Placeholders
from symharvest.formats.sbml.sbml_document import read_document
from symharvest.formats.sbml.sbml_math import Mathematics
from symharvest.formats.settling import Formulas, settled
from symharvest.model import definedness, limits
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.spelling import read_text, suggestion


def read_sbml(path: Path) -> Model:
    text = read_text(path)
    try:
        document = read_document(text)
        return _Reader(document.getModel()).model(path.stem)
    except InputError as error:
        raise in_file(path, error, {}) from None


class _Reader:
    """A species is a concentration, unless it has only substance units. A kinetic law gives amount per time."""

    def __init__(self, source: Any) -> None:
        self.source, self.placeholders = source, Placeholders()
        self._refuse_features()
        groups = (source.getListOfSpecies(), source.getListOfParameters(), source.getListOfCompartments())
        self.elements = {element.getId(): element for group in groups for element in group}
        self.reactions = {reaction.getId(): reaction for reaction in source.getListOfReactions()}
        for reaction in self.reactions.values():
            self.elements |= {r.getId(): r for _, r in _references(reaction) if r.isSetId()}
        self.symbols = {own: sp.Symbol(name) for own, name in plain_names([*self.elements, *self.reactions]).items()}
        self.rules = {rule.getVariable(): rule for rule in source.getListOfRules()}
        self.starts = {start.getSymbol(): start for start in source.getListOfInitialAssignments()}
        self.ids = {symbol: own for own, symbol in self.symbols.items()}
        self.local_values: dict[sp.Symbol, sp.Expr | None] = {}
        self.laws: dict[str, sp.Expr] = {}
        self.rates: dict[str, sp.Expr] = {}
        self.rate_names: dict[sp.Symbol, str] = {}  # the symbol for each rateOf, and the id that it is of
        self.amounts: dict[sp.Symbol, str] = {}  # likewise for the amount of a constant species that is diluted
        self.sizes: Formulas = {}  # of the compartments that are read as constant, though a rule sets them
        self.start_formulas: dict[sp.Symbol, sp.Expr | None] = {}
        self.numbers: dict[sp.Symbol, sp.Expr | None] = {}
        functions = {f.getId(): f for f in source.getListOfFunctionDefinitions()}
        self.math = Mathematics(functions, self._resolve, self._rate_of, self.placeholders)

    @contextmanager
    def _at(self, element: Any) -> Iterator[None]:
        with self.placeholders.at(element.getLine()), limits.building():
            yield

    def _refuse_features(self) -> None:
        found = [("an event", event) for event in self.source.getListOfEvents()]
        found += [("an algebraic rule (DAE)", rule) for rule in self.source.getListOfRules() if rule.isAlgebraic()]
        found += [("a fast reaction", r) for r in self.source.getListOfReactions() if r.isSetFast() and r.getFast()]
        for feature, element in found:
            with self._at(element):
                raise refusal(feature, element.getId() or element.getElementName())

    def model(self, name: str) -> Model:
        self._find_rates()
        if not self.rates:
            raise InputError("the model has no reaction or rate rule, so nothing changes. Add one.")
        equations = {self.symbols[own]: self.rates[own] for own in self.elements if own in self.rates}
        definitions = self._definitions([*equations.values(), *self.sizes.values()])
        used = sp.Tuple(*equations, *equations.values(), *definitions.values(), *self.sizes.values()).free_symbols
        known = {s: self._start(s) for s in ordered(used - definitions.keys() - self.placeholders.made.keys())}
        numbers = {symbol: value for symbol, value in known.items() if value is not None}
        values = {symbol: value for symbol, value in numbers.items() if symbol not in equations}
        rates, definitions = settled(equations | self.sizes, definitions, values, self.placeholders)
        name = self.source.getName() or self.source.getId() or name
        bare = Model({v: rates[v] for v in equations}, definitions=definitions, name=name, domain="real")
        return bare.replace(
            values={p: numbers[p] for p in bare.parameters if p in numbers},
            initial={v: numbers[v] for v in bare.variables if v in numbers},
        )

    def _resolve(self, own: str) -> sp.Expr:
        if own in self.reactions:
            return definedness.reused(self._law(own))
        if own not in self.elements:
            raise InputError(f"unknown name '{own}'. {suggestion(own, self.elements)}")
        if self._is_assigned(own):
            limits.record(self.symbols[own])
        return self.symbols[own]

    def _is_assigned(self, own: str) -> bool:
        return own in self.rules and self.rules[own].isAssignment()

    def _new_symbol(self, stem: str) -> sp.Symbol:
        taken = {symbol.name for symbol in (*self.ids, *self.local_values, *self.rate_names, *self.amounts)}
        return sp.Symbol(unused_name(plain_names([stem])[stem], lambda name: name not in taken))

    def _rate_of(self, argument: sp.Basic) -> sp.Expr:
        """A name for it, since the rate may not be known yet."""
        if argument in self.local_values or argument.is_number:
            return sp.S.Zero
        if (own := self.ids.get(argument)) is None or self._is_assigned(own):
            raise InputError("rateOf needs the id of something that no assignment rule sets. Write the rate out.")
        symbol = next((s for s, of in self.rate_names.items() if of == own), None) or self._new_symbol(f"{own}_rate")
        self.rate_names[symbol] = own
        limits.record(symbol)
        return symbol

    def _formula(self, element: Any, local: dict[str, sp.Basic] | None = None) -> sp.Expr:
        with self._at(element):
            return self.math.value(element.getMath(), local)

    def _law(self, own: str) -> sp.Expr:
        if own not in self.laws:
            law = self.reactions[own].getKineticLaw()
            with self._at(self.reactions[own]):
                if law is None:
                    raise InputError(f"the reaction '{own}' has no kinetic law. Add one.")
                parameters = map(law.getParameter, range(law.getNumParameters()))
                self.laws[own] = self._formula(law, {p.getId(): self._local(p, own) for p in parameters})
        return self.laws[own]

    def _local(self, parameter: Any, reaction: str) -> sp.Expr:
        """It keeps its name unless something else has it too; then k of the reaction r1 becomes k_r1."""
        own = parameter.getId()
        laws = [r.getKineticLaw() for r in self.reactions.values() if r.isSetKineticLaw()]
        is_shared = own in self.symbols or sum(law.getParameter(own) is not None for law in laws) > 1
        if parameter.isSetValue() and math.isinf(parameter.getValue()):
            return self.math.infinite(parameter.getValue(), f"'{own}'")
        symbol = self._new_symbol(f"{own}_{reaction}" if is_shared else own)
        self.local_values[symbol] = _number(parameter, parameter.isSetValue(), parameter.getValue())
        return symbol

    def _find_rates(self) -> None:
        terms: dict[str, list[tuple[sp.Expr, ...]]] = {}
        for own, reaction in self.reactions.items():
            for sign, reference in _references(reaction):
                with self._at(reference):
                    species = self.source.getSpecies(reference.getSpecies())
                    if species is None:
                        raise InputError(f"unknown species '{reference.getSpecies()}'. Declare it.")
                    if not (species.getBoundaryCondition() or species.getConstant()):
                        term = sign * self._scale(species), self._stoichiometry(reference), self._law(own)
                        terms.setdefault(species.getId(), []).append(term)
        rates = {own: definedness.read(partial(_net_rate, parts)) for own, parts in terms.items()}
        for own, rule in self.rules.items():
            with self._at(rule):
                self._resolve(own)
                if own in rates or own in self.reactions:
                    raise InputError(f"'{own}' is set both by a rule and by reactions. Make it a boundary species.")
                if rule.isRate():
                    rates[own] = self._formula(rule)
        # A catalyst that is both reactant and product is a parameter, and not a line of equilibria.
        changing = [own for own, rate in rates.items() if definedness.split(rate)[0] != 0 or own in self.rules]
        self.rates = {own: rates[own] for own in changing}
        self._dilute()
        self.start_formulas.clear()  # those found on the way took the diluted species for constants
        self.numbers.clear()

    def _dilute(self) -> None:
        """In a compartment of size V, a concentration c gains the term -c V'/V. A constant species keeps its amount."""
        # First where a rate rule sets the size, since another size may follow one of those species.
        for species in sorted(self.source.getListOfSpecies(), key=lambda s: s.getCompartment() not in self.rates):
            own, place = species.getId(), species.getCompartment()
            if place not in self.rules or own in self.rules or self._size(species) == 1:
                continue
            size = self.symbols[place]
            used = {size}.union(*(formula.free_symbols for formula in self._definitions([size]).values()))
            varies = any(self.symbols[variable] in used for variable in self.rates)
            if species.getConstant():
                if varies or used & self.placeholders.made.keys():
                    self.amounts[self._new_symbol(f"{own}_amount")] = own
            elif place in self.rates:
                self.rates[own] = self.rates.get(own, 0) - self.symbols[own] * self.rates[place] / size
            elif varies:
                with self._at(self.rules[place]):
                    raise refusal("a compartment whose size an assignment rule changes", place)
            elif used & self.placeholders.made.keys():  # such as the time, even if the size cancels from the rates
                self.sizes[size] = size

    def _size(self, species: Any) -> sp.Expr:
        """The amount of a species is this multiple of its symbol."""
        place = self.source.getCompartment(species.getCompartment())
        if place is None:
            raise InputError(f"unknown compartment '{species.getCompartment()}'. Declare it.")
        is_amount = species.getHasOnlySubstanceUnits() or place.getSpatialDimensionsAsDouble() == 0
        return sp.S.One if is_amount else self.symbols[place.getId()]

    def _scale(self, species: Any) -> sp.Expr:
        factor = species.getConversionFactor() or self.source.getConversionFactor()
        return (self._resolve(factor) if factor else 1) / self._size(species)

    def _stoichiometry(self, reference: Any) -> sp.Expr:
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath())
        if reference.getId() in self.rules or reference.getId() in self.starts:
            return self._resolve(reference.getId())
        if math.isnan(reference.getStoichiometry()):
            raise InputError(f"the stoichiometry of '{reference.getSpecies()}' is missing. Give it.")
        return parse_number(reference.getStoichiometry()) / reference.getDenominator()

    def _definitions(self, formulas: list[sp.Expr]) -> Formulas:
        """Those that the formulas need."""
        found: dict[sp.Symbol, sp.Expr | None] = {}
        while formulas:
            for symbol in ordered(formulas.pop().free_symbols - found.keys()):
                found[symbol] = self._definition(symbol)
                formulas += [found[symbol]] if found[symbol] is not None else []
        return {symbol: formula for symbol, formula in found.items() if formula is not None}

    def _definition(self, symbol: sp.Symbol) -> sp.Expr | None:
        """None for a variable or a parameter. A constant that is computed from other constants follows them."""
        own = self.ids.get(symbol, "")
        if self._is_assigned(own):
            return self._formula(self.rules[own])
        if symbol in self.rate_names:
            return self._rate(self.rate_names[symbol])
        if amount := self._amount_of(own):
            return amount / self._size(self.elements[own])
        if own in self.rates or not (own or symbol in self.amounts):
            return None
        start = self._start_formula(symbol)
        if start is not None and own and own not in self.starts:
            return start if start.free_symbols & self.placeholders.infinite else None
        return None if start is None or start.is_number else start

    def _amount_of(self, own: str) -> sp.Symbol | None:
        return next((symbol for symbol, of in self.amounts.items() if of == own), None)

    def _rate(self, own: str) -> sp.Expr:
        if not self._amount_of(own):
            return self.rates.get(own, sp.S.Zero)
        size = self._size(self.elements[own])
        return -self.symbols[own] * self._rate_of(size) / size

    def _start_formula(self, symbol: sp.Symbol) -> sp.Expr | None:
        """The value at time zero in terms of what never changes, if the file gives one."""
        if symbol not in self.start_formulas:
            self.start_formulas[symbol] = None  # which is also the answer for a circular assignment
            try:
                self.start_formulas[symbol] = self._computed_start(symbol)
            except InputError:
                del self.start_formulas[symbol]
                raise
        return self.start_formulas[symbol]

    def _computed_start(self, symbol: sp.Symbol) -> sp.Expr | None:
        own = self.ids.get(symbol, "")
        if symbol in self.amounts:
            species = self.elements[self.amounts[symbol]]
            if species.getId() not in self.starts and species.isSetInitialAmount():
                return _number(species, True, species.getInitialAmount())
            formula = self.symbols[species.getId()] * self._size(species)
        elif symbol in self.rate_names:
            formula = self._rate(self.rate_names[symbol])
        elif own in self.starts or self._is_assigned(own):
            formula = self._formula(self.starts.get(own) or self.rules[own])
        else:
            return self._given(self.elements[own])
        with self._at(self.starts.get(own) or self.rules.get(own) or self.source):
            starts = {s: self._start_formula(s) for s in ordered(formula.free_symbols) if self._may_change(s)}
            if any(start is None for start in starts.values()):
                return None
            return self.placeholders.at_start(definedness.substitute(formula, starts))

    def _may_change(self, symbol: sp.Symbol) -> bool:
        own = self.ids.get(symbol, "")
        return own in self.rates or own in self.rules or symbol in self.rate_names or bool(self._amount_of(own))

    def _start(self, symbol: sp.Symbol) -> sp.Expr | None:
        """The number at time zero. Where the file gives none, or none that can be computed, it is left open."""
        if symbol not in self.numbers:
            self.numbers[symbol] = self.local_values.get(symbol)
            if symbol in self.ids or symbol in self.amounts:
                with suppress(InputError), limits.building():
                    if (formula := self._start_formula(symbol)) is not None:
                        self.numbers[symbol] = self._number_of(definedness.unguarded(formula))
        return self.numbers[symbol]

    def _number_of(self, formula: sp.Expr) -> sp.Expr | None:
        known = {s: value for s in ordered(formula.free_symbols) if (value := self._start(s)) is not None}
        value = self.placeholders.computed(limits.substitute(formula, known))
        return value if value.is_number else None

    def _given(self, element: Any) -> sp.Expr | None:
        """By an attribute. Only to convert between amount and concentration does it use the size."""
        if isinstance(element, libsbml.Species):
            is_amount = element.isSetInitialAmount()
            is_set = is_amount or element.isSetInitialConcentration()
            value = element.getInitialAmount() if is_amount else element.getInitialConcentration()
            scale = (sp.S.One if is_amount else self._resolve(element.getCompartment())) / self._size(element)
        elif isinstance(element, libsbml.Compartment):
            is_set, value, scale = element.isSetVolume(), element.getVolume(), sp.S.One
        elif isinstance(element, libsbml.Parameter):
            is_set, value, scale = element.isSetValue(), element.getValue(), sp.S.One
        else:
            is_set, value, scale = True, element.getStoichiometry(), sp.S.One
        with self._at(element):
            if is_set and math.isinf(value):
                if element.getId() in self.rates:
                    warn_at(element.getLine(), f"'{element.getId()}' starts at infinity, which is left out.")
                return self.math.infinite(value, f"'{element.getId()}'")
            number = _number(element, is_set, value)
            return None if number is None else self._number_of(number * scale)


def _number(element: Any, is_set: bool, value: float) -> sp.Expr | None:
    if is_set and not math.isfinite(value):
        warn_at(element.getLine(), f"the value of '{element.getId()}' is {value}, so it is read as having none.")
    return parse_number(value) if is_set and math.isfinite(value) else None


def _net_rate(terms: list[tuple[sp.Expr, ...]]) -> sp.Expr:
    """What a law requires stays, even where two laws cancel."""
    reused = definedness.reused
    return limits.total(*(scale * reused(number) * reused(law) for scale, number, law in terms))


def _references(reaction: Any) -> list[tuple[int, Any]]:
    return [(-1, r) for r in reaction.getListOfReactants()] + [(1, r) for r in reaction.getListOfProducts()]
