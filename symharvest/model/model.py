"""The immutable model: an autonomous system of ODEs, and what is assumed of its states and parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from symharvest.algebra.exact.evaluation import Undefined, evaluate, is_true
from symharvest.algebra.exact.guard import Guard
from symharvest.algebra.exact.ratio import ordered
from symharvest.derivation.blocks import Block, Equation, Rate, Step, equations, listed, step, text
from symharvest.derivation.plain import model_language
from symharvest.derivation.result import ByName, Result
from symharvest.errors import InputError, InputWarning, about
from symharvest.model import definedness, limits
from symharvest.model.arguments import (
    as_table,
    find_symbol,
    in_vocabulary,
    parse_range,
    read_formulas,
    several,
    several_names,
)
from symharvest.model.pieces import Piece, split_into_pieces
from symharvest.model.relations import plain_condition
from symharvest.model.text import pi_reading
from symharvest.model.text.grammar import (
    FUNCTIONS,
    Vocabulary,
    parse_condition,
    parse_expression,
    parse_number,
)
from symharvest.model.text.spelling import canonical_name, is_latex, suggestion
from symharvest.model.text.typed import split_equations

Name: TypeAlias = sp.Symbol | str


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model(Result):
    """An autonomous system of ODEs.

    `equations` maps each variable to its time derivative, as SymPy or as text, or is one text such as
    "x' = x*(1 - x) - x*y; y' = y*(b*x - d)". That text may be LaTeX. Every other name is a parameter.

    In the "positive" domain, states are >= 0 and parameters > 0, except those listed in `real`. In the "real" domain
    no sign is assumed. `assume` adds conditions on the parameters, and `definitions` names subexpressions.
    `values` fixes parameters for everything but claims. `window` and `initial` guide numerical searches and plots.
    `region` lists conditions on the states, and cuts the state space out of the domain. `infected` names the infected
    compartments, and `new_infections` gives their rates of new infection where those are not the usual ones.
    """

    name: str
    equations: ByName[sp.Symbol, sp.Expr]  # with the definitions written out
    definitions: ByName[sp.Symbol, sp.Expr]  # each one after those that it uses
    parameters: tuple[sp.Symbol, ...]
    domain: str
    real: tuple[sp.Symbol, ...]
    assume: tuple[sp.Basic, ...]
    values: ByName[sp.Symbol, sp.Expr]
    window: ByName[sp.Symbol, tuple[sp.Expr, sp.Expr]]
    initial: ByName[sp.Symbol, sp.Expr]
    written: ByName[sp.Symbol, sp.Expr]  # the equations in terms of the definitions
    region: tuple[sp.Basic, ...] = ()
    infected: tuple[sp.Symbol, ...] = ()
    new_infections: ByName[sp.Symbol, sp.Expr] = ByName()  # noqa: RUF009 - it is read-only
    _typed: tuple[tuple[str, Any], ...] = ()  # the constructor's formulas, where they have π as the constant

    def __init__(
        self,
        equations: Mapping[Any, Any] | str,
        *,
        name: str = "",
        domain: str = "positive",
        real: Iterable[Name] = (),
        assume: Iterable[Any] = (),
        definitions: Mapping[Any, Any] | None = None,
        values: Mapping[Any, Any] | None = None,
        window: Mapping[Any, Any] | None = None,
        initial: Mapping[Any, Any] | None = None,
        region: Iterable[Any] = (),
        infected: Iterable[Name] = (),
        new_infections: Mapping[Any, Any] | None = None,
    ) -> None:
        definitions = as_table(definitions, "definitions")
        if isinstance(equations, str) and is_latex(equations):
            given: dict[str, Any] = {
                "real": real,
                "assume": assume,
                "definitions": definitions,
                "values": values,
                "window": window,
            }
            given |= {"initial": initial, "region": region, "infected": infected, "new_infections": new_infections}
            vars(self).update(vars(from_manuscript(equations, name=name, domain=domain, **given)))
            return
        if isinstance(equations, str):
            equations, typed_definitions = split_equations(equations)
            definitions = {**typed_definitions, **definitions}
        if not isinstance(equations, Mapping) or not equations:
            raise InputError(
                "the model has no equations. Give each variable with its derivative, as in {x: x*(1 - x)}."
            )
        if not isinstance(domain, str) or domain not in ("positive", "real"):
            with about("domain"):
                raise InputError(f'the domain is {domain!r}. Write "positive" or "real".')
        real, assume = list(several(real)), list(several(assume))
        written, named = read_formulas(equations, definitions, [*as_table(values, "values"), *real])
        store = vars(self).update
        store(name=str(name), domain=domain, written=ByName(written), definitions=ByName(named))
        used = {symbol for formula in [*self.guarded.values(), *named.values()] for symbol in formula.free_symbols}
        store(equations=ByName({v: definedness.unguarded(rate) for v, rate in self.guarded.items()}))
        store(parameters=ordered(used - {*written, *named}))
        with about("real"):
            store(real=ordered({self.parameter(p) for p in real}))
        with about("assume"):
            store(assume=tuple(c for c in map(self._assumption, assume) if c is not sp.true))
        store(values=self._table("values", values, self.parameter, parse_number))
        store(window=self._table("window", window, self.variable, parse_range))
        store(initial=self._table("initial", initial, self.variable, parse_number))
        with about("region"):
            store(region=tuple(dict.fromkeys(c for c in map(self._wall, several(region)) if c is not sp.true)))
        with about("infected"):
            store(infected=tuple(dict.fromkeys(map(self.variable, several(infected)))))
        store(new_infections=self._table("new_infections", new_infections, self._infected, self.own))
        for word in (p for p in self.parameters if p.name in ("iff", "implies") and p not in self.values):
            message = f"'{word}' is read as a parameter, as only claims have that word. In a model, write and, or, not."
            warnings.warn(message, InputWarning, stacklevel=2)
        self._check_values()
        self._check_declared_signs()
        texts = pi_reading.typed_with_pi([*equations.values(), *definitions.values()])
        if texts and "pi" not in self.vocabulary.names and not pi_reading.is_declared([*self.values, *real]):
            store(_typed=(("equations", dict(equations)), ("definitions", dict(definitions)), ("assume", assume)))
            with suppress(InputError):
                pi_reading.warn_if_doubtful(texts, self.naming(["pi"]).equations.values())

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.equations)

    @property
    def free_parameters(self) -> tuple[sp.Symbol, ...]:
        """The parameters that the equations or the region need, and that have no value."""
        used = {symbol for formula in (*self.guarded.values(), *self.region) for symbol in formula.free_symbols}
        return tuple(p for p in self.parameters if p in used and p not in self.values)

    def parameter(self, name: Name) -> sp.Symbol:
        """The model's own symbol for a parameter."""
        return find_symbol(name, self.parameters, "parameter")

    def variable(self, name: Name) -> sp.Symbol:
        """The model's own symbol for a variable."""
        return find_symbol(name, self.variables, "variable")

    def replace(self, **changes: Any) -> Model:
        """A copy with some of the constructor's arguments changed."""
        kept: tuple[str, ...] = ("name", "domain", "real", "assume", "definitions", "values", "window", "initial")
        kept += ("region", "infected", "new_infections")
        for key in changes.keys() - {"equations", *kept}:
            raise InputError(f"a model has no '{key}'. {suggestion(key, ('equations', *kept), 'arguments')}")
        changes |= {"real": list(several(changes["real"]))} if "real" in changes else {}
        base = self.naming([*changes.get("real", ()), *as_table(changes.get("definitions"), "definitions")])
        copy = Model(**{"equations": base.written, **{key: getattr(base, key) for key in kept}, **changes})
        if base._typed and not changes.keys() & {"equations", "definitions"}:
            vars(copy).update(_typed=tuple(item for item in base._typed if item[0] not in changes))
        return copy

    def naming(self, names: Iterable[Any]) -> Model:
        """If π is among the names and was typed in the model, a copy in which it is a parameter."""
        if not self._typed or not pi_reading.has_pi(names):
            return self
        with pi_reading.declaring(["pi"]), warnings.catch_warnings(action="ignore", category=InputWarning):
            return self.replace(**dict(self._typed))

    def with_values(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Model:
        """A copy with these parameter values as well."""
        given = {**as_table(values, "values"), **named}
        model = self.naming(given)
        return model.replace(values={**self.values, **{model.parameter(name): v for name, v in given.items()}})

    def with_infected(self, names: Iterable[Name]) -> Model:
        """A copy with these infected compartments. Text may list several, as in "E,I"."""
        infected = [self.variable(name) for name in several_names(names)]
        return self.replace(
            infected=infected, new_infections={v: f for v, f in self.new_infections.items() if v in infected}
        )

    def without_values(self, *names: Name) -> Model:
        """A copy in which these parameters, or all of them, are free."""
        freed = [self.parameter(name) for name in names] or self.parameters
        return self.replace(values={p: value for p, value in self.values.items() if p not in freed})

    def expand(self, expression: sp.Basic) -> sp.Basic:
        """With the definitions written out."""
        return definedness.unguarded(limits.substitute(expression, self._written_out))

    def expand_condition(self, condition: sp.Basic) -> sp.Basic:
        """With the definitions written out, and undefined wherever one of them is."""
        return definedness.substitute_in_condition(condition, self._written_out)

    @cached_property
    def guarded(self) -> ByName[sp.Symbol, sp.Expr]:
        """`equations`, with a guard for each pole or root that cancels in them."""
        rates = {}
        for variable, formula in self.written.items():
            with about("equations", variable):
                rates[variable] = limits.real_valued(definedness.substitute(formula, self._written_out))
        return ByName(rates)

    @cached_property
    def _written_out(self) -> dict[sp.Symbol, sp.Expr]:
        full: dict[sp.Symbol, sp.Expr] = {}
        for symbol, formula in self.definitions.items():
            with about("definitions", symbol):
                full[symbol] = definedness.substitute(formula, full)
        return full

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """The smooth pieces, with the values put in. A smooth model has one."""
        return split_into_pieces(self.guarded, self.values)

    @property
    def vocabulary(self) -> Vocabulary:
        """For reading text about this model."""
        names = {
            canonical_name(symbol.name): symbol for symbol in (*self.variables, *self.parameters, *self.definitions)
        }
        variables, definitions = (
            [canonical_name(s.name) for s in group] for group in (self.variables, self.definitions)
        )
        return Vocabulary(names, False, variables, definitions)

    def own(self, expression: Any) -> sp.Expr:
        """Text or SymPy as an expression in this model's symbols, with the definitions written out."""
        return self.expand(in_vocabulary(expression, self.vocabulary, parse_expression))

    def _condition(self, given: Any) -> sp.Basic:
        condition = self.expand_condition(in_vocabulary(given, self.vocabulary, parse_condition))
        if isinstance(condition, sp.Expr) or not isinstance(condition, Boolean):
            raise InputError(f"'{given}' is not a condition. Write a relation such as T1 < T2.")
        return condition

    def _wall(self, given: Any) -> sp.Basic:
        condition = self._condition(given)
        if condition is not sp.true and not condition.has(*self.variables):
            raise InputError(f"'{given}' restricts no variable. List a condition on the parameters under `assume`.")
        return plain_condition(condition)

    def _infected(self, name: Name) -> sp.Symbol:
        if self.variable(name) not in self.infected:
            raise InputError(f"'{name}' is not an infected compartment. List it under `infected`.")
        return self.variable(name)

    def _assumption(self, given: Any) -> sp.Basic:
        condition = self._condition(given)
        if condition.free_symbols & {*self.variables}:
            raise InputError(f"'{given}' restricts a variable. List it under `region`, or in a claim's `given`.")
        return condition

    def _table(self, title: str, entries: Mapping[Any, Any] | None, find: Any, read: Any) -> ByName[sp.Symbol, Any]:
        table = {}
        for key, entry in as_table(entries, title).items():
            with about(title, key):
                if find(key) in table:
                    raise InputError(f"'{key}' is given twice. Remove one.")
                table[find(key)] = read(entry)
        return ByName(table)

    def _check_values(self) -> None:
        for condition in self.assume:
            if condition.free_symbols <= self.values.keys():
                with about("assume"), suppress(Undefined):
                    limits.substitute(condition, self.values)  # refuses numbers that are too long to evaluate
                    if not is_true(plain_condition(condition), {p: evaluate(v, {}) for p, v in self.values.items()}):
                        raise InputError(
                            f"the assumption {model_language(condition)} fails for these values. Change one of them."
                        )

    def _check_declared_signs(self) -> None:
        """SymPy has simplified with the sign that a symbol carries, so nothing else may contradict it."""
        unsigned = [*self.real, *(self.variables if self.domain == "real" else ())]
        clashes = [s for s in unsigned if s.is_nonnegative or s.is_nonpositive]
        clashes += [p for p, value in self.values.items() if (p * value).is_nonpositive and value != 0]
        if clashes:
            raise InputError(
                f"the symbol '{clashes[0]}' is declared with a sign that this model contradicts. Create it without one."
            )

    def _identity(self) -> tuple[Any, ...]:
        assumed = self.domain, self.real, frozenset(self.assume), frozenset(self.region)
        return tuple(self.guarded.items()), assumed, self.values, self.infected, self.new_infections

    def __eq__(self, other: object) -> bool:
        """Models are equal when they have the same equations, assumptions, region, values and infections."""
        return isinstance(other, Model) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def summary(self) -> Sequence[Block]:
        opening = step("The model ({}) is", self.name) if self.name else step("The model is")
        rates = tuple(Equation(Rate(v), definedness.unguarded(formula)) for v, formula in self.written.items())
        blocks = [Step(opening.sentence, rates)]
        if self.definitions:
            blocks.append(
                step("where", show=[Equation(s, definedness.unguarded(f)) for s, f in self.definitions.items()])
            )
        for variable, rate in self.guarded.items():
            if lost := list(sp.ordered({guard.args[0] for guard in rate.atoms(Guard)})):
                blocks.append(step("As written, {} needs a value of {}, which cancels.", Rate(variable), listed(lost)))
        signed = [p for p in self.parameters if p not in self.real and p not in self.values]
        if self.domain == "real":
            blocks.append(step("States and parameters may take any sign."))
        else:
            positive = (
                text(", and {} {} positive", listed(signed), "is" if len(signed) == 1 else "are") if signed else ""
            )
            blocks.append(step("The states are non-negative{}.", positive))
        if self.real:
            blocks.append(step("Any sign is allowed for {}.", listed(self.real)))
        if self.infected:
            verb = "compartment is" if len(self.infected) == 1 else "compartments are"
            blocks.append(step("The infected {} {}.", verb, listed(self.infected)))
        blocks += [step("New infections enter {} at the rate {}.", *pair) for pair in self.new_infections.items()]
        if self.region:
            blocks.append(step("The state space is the region where {}.", listed(self.region)))
        if self.assume:
            blocks.append(step("It is assumed that {}.", listed(self.assume)))
        if self.values:
            blocks.append(step("The values are {}.", listed(equations(self.values))))
        return blocks


def from_manuscript(source: str, folder: Path | None = None, equation: Any = None, **given: Any) -> Model:
    """The system of some LaTeX. The `given` arguments of a model add to what it says."""
    from symharvest.model.text.tex.tex_systems import read_system

    reading = read_system(source, FUNCTIONS, folder, equation, given.get("domain") == "real")
    options = {**reading.options, "definitions": reading.definitions}
    for key, value in given.items():
        if isinstance(own := options.get(key), dict):
            options[key] = {**own, **as_table(value, key)}
        elif isinstance(own, list):
            options[key] = [*own, *several(value)]
        elif own is None or value != "positive":
            options[key] = value
    with pi_reading.declaring(reading.positive):
        return Model(reading.equations, **options)


def require_model(given: Any) -> None:
    if not isinstance(given, Model):
        fix = (
            "For a name, a file or typed equations, call load first."
            if isinstance(given, str)
            else "Build one with Model."
        )
        raise InputError(f"a Model is needed, and this is a {type(given).__name__}. {fix}")
