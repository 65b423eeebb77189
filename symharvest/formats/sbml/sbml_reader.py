"""Reading an SBML file through libSBML. Import this module only when it is needed, since libSBML is an extra."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml
import sympy as sp

from symharvest.algebra.exact.ratio import ordered
from symharvest.errors import InputError, about
from symharvest.formats.foreign import plain_names, refusal, unused_name
from symharvest.formats.sbml.sbml_math import Mathematics
from symharvest.model import definedness, limits
from symharvest.model.model import Model
from symharvest.model.text.grammar import parse_number
from symharvest.model.text.spelling import read_text, suggestion

_DEEPEST_ELEMENT = 250
_PACKAGES = {"comp": "submodels", "fbc": "flux constraints", "qual": "a logical network", "spatial": "space"}
_PACKAGES |= {"multi": "multistate species", "arrays": "arrays", "distrib": "noise"}
_COSMETIC = (range(10307, 10311), range(10400, 10500), range(10700, 10900))  # errors in metadata, notes and SBO terms


def read_sbml(path: Path) -> Model:
    text = read_text(path)
    try:
        document = _document(text)
        return _Reader(document.getModel()).model(path.stem)
    except InputError as error:
        line = error.entry[1] if error.entry[:1] == ("line",) else ""
        message = str(error).removeprefix(f"in line.{line}: ")
        raise InputError(f"{path}{f', line {line}' if line else ''}: {message}") from None


def _document(text: str) -> Any:
    # The text is decoded already, so the encoding that it declares no longer applies.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"<\?xml\s[^>]*\?>", "", text, count=1)
    _check_xml(text)
    document = libsbml.readSBMLFromString(text)
    for package in re.findall(r"/level3/version\d/(\w+)/version\d", text):
        if package in _PACKAGES and re.search(rf"{package}:required\s*=\s*.true|{package}:listOf", text):
            raise refusal(_PACKAGES[package], f"the SBML package {package}")
    for error in map(document.getError, range(document.getNumErrors())):
        if (error.isError() or error.isFatal()) and not any(error.getErrorId() in ids for ids in _COSMETIC):
            with about("line", error.getLine()):
                detail = " ".join(error.getMessage().strip().split("\n")[-1].split())[:300]
                raise InputError(f"this is not valid SBML: {detail} Correct it, or export the model again.")
    if document.getModel() is None:
        raise InputError("the file holds no SBML model. Export the model as SBML.")
    return document


def _check_xml(text: str) -> None:
    """libSBML would expand entities and recurse without a limit."""
    parser, depth = expat.ParserCreate(), 0

    def step(change: int) -> None:
        nonlocal depth
        depth += change
        if depth > _DEEPEST_ELEMENT:
            raise InputError(f"the nesting is deeper than the limit of {_DEEPEST_ELEMENT} elements. Flatten it.")

    def refuse_entities(*_: Any) -> None:
        raise InputError("the file declares XML entities, which SBML does not use. Remove its DOCTYPE.")

    parser.StartElementHandler, parser.EndElementHandler = lambda *_: step(1), lambda _: step(-1)
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        with about("line", error.lineno):
            raise InputError(
                f"this is not valid XML: {expat.ErrorString(error.code)}. Export the model again."
            ) from None


@contextmanager
def _at(element: Any) -> Iterator[None]:
    with about("line", element.getLine()), limits.building():
        yield


class _Reader:
    """A species is a concentration, unless it has only substance units. A kinetic law gives amount per time."""

    def __init__(self, source: Any) -> None:
        self.source = source
        self._refuse_features()
        groups = (source.getListOfSpecies(), source.getListOfParameters(), source.getListOfCompartments())
        self.elements = {element.getId(): element for group in groups for element in group}
        self.reactions = {reaction.getId(): reaction for reaction in source.getListOfReactions()}
        for reaction in self.reactions.values():
            self.elements |= {r.getId(): r for _, r in _references(reaction) if r.isSetId()}
        self.symbols = {own: sp.Symbol(name) for own, name in plain_names([*self.elements, *self.reactions]).items()}
        self.rules = {rule.getVariable(): rule for rule in source.getListOfRules()}
        self.starts = {start.getSymbol(): start for start in source.getListOfInitialAssignments()}
        self.local_values: dict[sp.Symbol, sp.Expr | None] = {}
        self.laws: dict[str, sp.Expr] = {}
        self.start_values: dict[str, sp.Expr | None] = {}
        self.math = Mathematics({f.getId(): f for f in source.getListOfFunctionDefinitions()}, self._resolve)

    def _refuse_features(self) -> None:
        found = [("an event", event) for event in self.source.getListOfEvents()]
        found += [("an algebraic rule (DAE)", rule) for rule in self.source.getListOfRules() if rule.isAlgebraic()]
        found += [("a fast reaction", r) for r in self.source.getListOfReactions() if r.isSetFast() and r.getFast()]
        for feature, element in found:
            with _at(element):
                raise refusal(feature, element.getId() or element.getElementName())

    def model(self, name: str) -> Model:
        rates = self._rates()
        if not rates:
            raise InputError("the model has no reaction or rate rule, so nothing changes. Add one.")
        equations = {self.symbols[own]: rates[own] for own in self.elements if own in rates}
        name = self.source.getName() or self.source.getId() or name
        bare = Model(equations, definitions=self._definitions(equations), name=name, domain="real")
        used = {*bare.parameters, *bare.variables}
        known = {self.symbols[own]: self._start(own) for own in self.elements if self.symbols[own] in used}
        numbers = {symbol: value for symbol, value in (known | self.local_values).items() if value is not None}
        return bare.replace(
            values={p: numbers[p] for p in bare.parameters if p in numbers},
            initial={v: numbers[v] for v in bare.variables if v in numbers},
        )

    def _resolve(self, own: str) -> sp.Expr:
        if own in self.reactions:
            return definedness.reused(self._law(own))
        if own not in self.elements:
            raise InputError(f"unknown name '{own}'. {suggestion(own, self.elements)}")
        if own in self.rules and self.rules[own].isAssignment():
            limits.record(self.symbols[own])
        return self.symbols[own]

    def _formula(self, element: Any, local: dict[str, sp.Basic] | None = None) -> sp.Expr:
        with _at(element):
            return self.math.value(element.getMath(), local)

    def _law(self, own: str) -> sp.Expr:
        if own not in self.laws:
            law = self.reactions[own].getKineticLaw()
            with _at(self.reactions[own]):
                if law is None:
                    raise InputError(f"the reaction '{own}' has no kinetic law. Add one.")
                parameters = map(law.getParameter, range(law.getNumParameters()))
                self.laws[own] = self._formula(law, {p.getId(): self._local(p, own) for p in parameters})
        return self.laws[own]

    def _local(self, parameter: Any, reaction: str) -> sp.Symbol:
        """It keeps its name unless something else has it too; then k of the reaction r1 becomes k_r1."""
        own = parameter.getId()
        laws = [r.getKineticLaw() for r in self.reactions.values() if r.isSetKineticLaw()]
        is_shared = own in self.symbols or sum(law.getParameter(own) is not None for law in laws) > 1
        stem = f"{own}_{reaction}" if is_shared else own
        taken = {symbol.name for symbol in (*self.symbols.values(), *self.local_values)}
        symbol = sp.Symbol(unused_name(plain_names([stem])[stem], lambda name: name not in taken))
        self.local_values[symbol] = _number(parameter.isSetValue(), parameter.getValue())
        return symbol

    def _rates(self) -> dict[str, sp.Expr]:
        terms: dict[str, list[tuple[sp.Expr, ...]]] = {}
        for own, reaction in self.reactions.items():
            for sign, reference in _references(reaction):
                with _at(reference):
                    species = self.source.getSpecies(reference.getSpecies())
                    if species is None:
                        raise InputError(f"unknown species '{reference.getSpecies()}'. Declare it.")
                    if not (species.getBoundaryCondition() or species.getConstant()):
                        term = sign * self._scale(species), self._stoichiometry(reference), self._law(own)
                        terms.setdefault(species.getId(), []).append(term)
        rates = {own: definedness.read(partial(_net_rate, parts)) for own, parts in terms.items()}
        for own, rule in self.rules.items():
            with _at(rule):
                self._resolve(own)
                if own in rates or own in self.reactions:
                    raise InputError(f"'{own}' is set both by a rule and by reactions. Make it a boundary species.")
                if rule.isRate():
                    rates[own] = self._formula(rule)
        # A catalyst that is both reactant and product is a parameter, and not a line of equilibria.
        changing = [own for own, rate in rates.items() if definedness.split(rate)[0] != 0 or own in self.rules]
        return self._diluted({own: rates[own] for own in changing})

    def _diluted(self, rates: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
        """In a compartment of size V, a concentration c gains the term -c V'/V."""
        for species in self.source.getListOfSpecies():
            own, place = species.getId(), species.getCompartment()
            if place not in self.rules or own in self.rules or species.getConstant() or self._size(species) == 1:
                continue
            if place in rates:
                rates[own] = rates.get(own, 0) - self.symbols[own] * rates[place] / self.symbols[place]
                continue
            size = self._formula(self.rules[place])
            used = size.free_symbols.union(*(f.free_symbols for f in self._definitions({size: size}).values()))
            if any(self.symbols[variable] in used for variable in rates):
                with _at(self.rules[place]):
                    raise refusal("a compartment whose size an assignment rule changes", place)
        return rates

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

    def _definitions(self, equations: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        """The assignment rules that the equations need, and the constants that are formulas in other constants."""
        assigned = {self.symbols[own]: rule for own, rule in self.rules.items() if rule.isAssignment()}
        derived = {self.symbols[own]: own for own in self.starts if own in self.elements and own not in self.rules}
        changing = {*equations, *(self.symbols[own] for own in self.rules)}
        found: dict[sp.Symbol, sp.Expr] = {}
        formulas = list(equations.values())
        while formulas:
            for symbol in ordered(formulas.pop().free_symbols - found.keys() - equations.keys()):
                if symbol in assigned:
                    formula = self._formula(assigned[symbol])
                elif symbol in derived:
                    formula = self._formula(self.starts[derived[symbol]])
                    if formula.is_number or formula.free_symbols & changing:
                        continue
                else:
                    continue
                found[symbol] = formula
                formulas.append(formula)
        return found

    def _start(self, own: str) -> sp.Expr | None:
        """The value at time zero, if the file gives one."""
        if own not in self.start_values:
            self.start_values[own] = None  # which is also the answer for a circular assignment
            with suppress(InputError):
                self.start_values[own] = self._computed_start(own)
        return self.start_values[own]

    def _computed_start(self, own: str) -> sp.Expr | None:
        element, rule = self.elements[own], self.rules.get(own)
        assignment = self.starts.get(own) or (rule if rule is not None and rule.isAssignment() else None)
        formula = self._given(element) if assignment is None else self._formula(assignment)
        if formula is None:
            return None
        with limits.building():
            known = {
                s: self._start(name) for name in self.elements if (s := self.symbols[name]) in formula.free_symbols
            }
        value = limits.substitute(
            definedness.unguarded(formula), {s: v for s, v in (known | self.local_values).items() if v is not None}
        )
        return value if value.is_number else None

    def _given(self, element: Any) -> sp.Expr | None:
        if isinstance(element, libsbml.Species):
            place, size = self._resolve(element.getCompartment()), self._size(element)
            if element.isSetInitialAmount():
                return parse_number(element.getInitialAmount()) / size
            concentration = _number(element.isSetInitialConcentration(), element.getInitialConcentration())
            return None if concentration is None else concentration * place / size
        if isinstance(element, libsbml.Compartment):
            return _number(element.isSetVolume(), element.getVolume())
        if isinstance(element, libsbml.Parameter):
            return _number(element.isSetValue(), element.getValue())
        return _number(True, element.getStoichiometry())


def _number(is_set: bool, value: float) -> sp.Expr | None:
    return parse_number(value) if is_set and math.isfinite(value) else None


def _net_rate(terms: list[tuple[sp.Expr, ...]]) -> sp.Expr:
    """What a law requires stays, even where two laws cancel."""
    reused = definedness.reused
    return limits.total(*(scale * reused(number) * reused(law) for scale, number, law in terms))


def _references(reaction: Any) -> list[tuple[int, Any]]:
    return [(-1, r) for r in reaction.getListOfReactants()] + [(1, r) for r in reaction.getListOfProducts()]
