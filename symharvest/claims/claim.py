"""A claim about a model: what it says, checked for sense but not yet for truth."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any

import sympy as sp

from symharvest.claims import phrasing
from symharvest.claims.cycle_counts import without_cycle_counts
from symharvest.claims.harvest_words import harvest_words_in, without_harvest_words
from symharvest.claims.language import (
    read_condition,
    read_definitions,
    read_function,
    require_true_assumptions,
    vocabulary_of,
)
from symharvest.claims.words import (
    CONNECTIONS,
    GLOBAL_WORDS,
    LINEAR_TYPES,
    WHILE_SLIDING,
    Predicate,
    bounded,
    is_global,
    r0,
    words_in,
)
from symharvest.derivation.blocks import Block, Code, Step, Text, equations, listed, step, table, text
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.result import ByName, Listing, Result
from symharvest.errors import InputError, about
from symharvest.model import definedness, limits
from symharvest.model.arguments import as_table, in_vocabulary, several
from symharvest.model.assumptions import PLACES, read_place
from symharvest.model.model import Model, require_model
from symharvest.model.relations import Approx, conjuncts
from symharvest.model.text.grammar import parse_guarded

if TYPE_CHECKING:
    from symharvest.claims.r0_word import Meaning

ROLES = ("result", "step", "example")


@dataclass(frozen=True, init=False, repr=False)
class Claim(Result):
    """For all parameters that the model allows, and every equilibrium that `at` selects: if `given`, then `then`.

    `at` is "interior", "boundary", "all", or a point, which is also claimed to be an equilibrium. Without it, the
    states range over the domain. `given` and `then` are conditions, or lists of them, as SymPy or as text.
    `set` fixes parameters; the model's own values are ignored. `exists` turns "for all" into "there is".
    `where` names subexpressions, and `free` adds further quantified real numbers. `region` narrows the model's
    state space. `lyapunov` and `dulac` propose functions for a global word, in which x_star is x at the equilibrium.

    For citing a paper: `text` paraphrases the statement, `source` gives its place, and `note` says which reading is
    checked. `missing` says what the source leaves out, and makes the claim uncheckable. `correction` is what holds
    instead: a claim, or a mapping of the arguments that change.

    For an audit: `role` is "result", "step" of a proof, or "example". `part_of` names the theorem that the claim
    belongs to; by default, the `source` up to its first comma or bracket. `cause` names a mistake that several claims
    share. `caveat` says why a refutation may be unfair, such as damaged text. `fatal` says that the correction
    replaces the statement, and does not merely mend it. `own` marks a result that the source does not state.
    """

    model: Model
    at: str | tuple[sp.Expr, ...] | None
    given: tuple[sp.Basic, ...]
    then: sp.Basic
    set: ByName[sp.Symbol, sp.Expr]
    exists: bool
    where: ByName[sp.Symbol, sp.Expr]
    free: tuple[sp.Symbol, ...]
    id: str
    text: str
    source: str
    note: str
    missing: str
    correction: Claim | None
    role: str = "result"
    part_of: str = ""
    cause: str = ""
    caveat: str = ""
    fatal: bool = False
    own: bool = False
    region: tuple[sp.Basic, ...] = ()
    lyapunov: sp.Expr | None = None
    dulac: sp.Expr | None = None

    def __init__(
        self,
        model: Model,
        *,
        at: Any = None,
        given: Any = (),
        then: Any = None,
        set: Mapping[Any, Any] | None = None,
        exists: bool = False,
        where: Mapping[Any, Any] | None = None,
        free: Iterable[Any] = (),
        id: str = "",
        text: str = "",
        source: str = "",
        note: str = "",
        missing: str = "",
        correction: Claim | Mapping[str, Any] | None = None,
        role: str = "result",
        part_of: str = "",
        cause: str = "",
        caveat: str = "",
        fatal: bool = False,
        own: bool = False,
        region: Any = (),
        lyapunov: Any = None,
        dulac: Any = None,
    ) -> None:
        require_model(model)
        model = model.naming(as_table(set, "set"))
        walls = model.replace(region=region).region if region else ()
        model = model.replace(region=[*model.region, *walls]) if not {*walls} <= {*model.region} else model
        store = vars(self).update
        store(model=model, exists=bool(exists), id=id, text=text, source=source, note=note, missing=missing)
        store(role=role, part_of=part_of, cause=cause, caveat=caveat, fatal=bool(fatal), own=bool(own))
        with about("role"):
            if role not in ROLES:
                raise InputError(f'the role is {role!r}. Write "result", "step" or "example".')
        with about("set"):
            store(set=model.replace(values=set).values if set else ByName())
        free_symbols, named = read_definitions(model, list(several(free)), as_table(where, "where"))
        vocabulary = vocabulary_of(model, [*free_symbols, *named])
        with about("at"):
            point = read_place(model, at, lambda entry: in_vocabulary(entry, vocabulary, parse_guarded), PLACES)
        with about("given"):
            hypotheses = tuple(read_condition(model, condition, vocabulary) for condition in several(given))
        with about("then"):
            if (then is None or (isinstance(then, list) and not then)) and not missing and not isinstance(point, tuple):
                raise InputError('the claim has no conclusion. Add `then`, as in then = "stable".')
            parts = several(() if then is None else then)
            conclusion = limits.joined(sp.And, (read_condition(model, part, vocabulary) for part in parts))
        require_true_assumptions(model, self.set, point, [*several(given), *parts], where or {}, vocabulary)
        hints = {}
        for key, function in (("lyapunov", lyapunov), ("dulac", dulac)):
            with about(key):
                hints[key] = None if function is None else read_function(model, function, [*free_symbols, *named])
        store(region=walls, **hints)
        store(at=point, given=hypotheses, then=conclusion, free=free_symbols)
        store(
            where=_used(
                named,
                [
                    *hypotheses,
                    conclusion,
                    *(hint for hint in hints.values() if hint is not None),
                    *(point if isinstance(point, tuple) else ()),
                ],
            ),
            correction=None,
        )
        self._check_words()
        if isinstance(correction, Mapping):
            with about("correction"):
                correction = self.replace(
                    **{"where": named, "id": id and f"{id}-corrected", "text": "", "note": "", **correction}
                )
        store(correction=correction)

    def replace(self, **changes: Any) -> Claim:
        """A copy with some of the constructor's arguments changed, and with no correction unless one is given."""
        kept = {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "correction"}
        if "region" in changes and self.region:
            kept["model"] = self.model.replace(region=[wall for wall in self.model.region if wall not in self.region])
        return Claim(**{**kept, **changes})

    @property
    def theorem(self) -> str:
        """The name under which an audit lists the claim."""
        return self.part_of or re.split(r"[,(;]", self.source)[0].strip() or self.id

    def expand(self, expression: sp.Basic) -> sp.Basic:
        """With all named subexpressions written out."""
        expanded = definedness.substitute_in_condition(expression, _written_out(self.model.definitions, self.where))
        expanded = without_cycle_counts(expanded)
        if harvest_words_in(expanded):
            expanded = without_harvest_words(self.model.replace(values=self.set), expanded)
        return self.reproduction.written_out(expanded) if expanded.has(r0) else expanded

    @cached_property
    def reproduction(self) -> Meaning:
        """What the word r0 stands for."""
        from symharvest.claims.r0_word import meaning_of_r0

        return meaning_of_r0(self.model.replace(values=self.set))

    @cached_property
    def hypotheses(self) -> tuple[sp.Basic, ...]:
        """The conjuncts of `given`, written out."""
        return tuple(part for condition in self.given for part in conjuncts(self.expand(condition)))

    @cached_property
    def conclusion(self) -> sp.Basic:
        return self.expand(self.then)

    @cached_property
    def hints(self) -> dict[str, sp.Expr]:
        given = {"lyapunov": self.lyapunov, "dulac": self.dulac}
        return {kind: definedness.unguarded(self.expand(f)) for kind, f in given.items() if f is not None}

    @cached_property
    def point(self) -> tuple[sp.Expr, ...] | None:
        return tuple(map(self.expand, self.at)) if isinstance(self.at, tuple) else None

    @cached_property
    def speaks_of_states(self) -> bool:
        """False when the truth depends on the parameters alone."""
        conditions = sp.Tuple(*self.hypotheses, self.conclusion)
        words = words_in(conditions)
        outside_regions = conditions.xreplace({used: bounded for used in words if used.word in GLOBAL_WORDS})
        is_pointwise = any(used.word not in (*GLOBAL_WORDS, "count", "r0") for used in words)
        return bool(self.at or is_pointwise or outside_regions.has(*self.model.variables))

    @cached_property
    def starts(self) -> sp.Basic:
        """The inequalities of `given` on the states. A global word is refuted only by an orbit that starts in them."""
        parts = (part for part in self.hypotheses if part.has(*self.model.variables) and not words_in(part))
        return sp.true if self.exists else sp.And(*(p for p in parts if not (self.at and p.has(sp.Eq, Approx))))

    def _check_words(self) -> None:
        with about("at"):
            if self.point and (words_in(*self.point) or sp.Tuple(*self.point).has(*self.model.variables)):
                raise InputError(
                    "a coordinate holds a state or a quantity. Write the point in terms of the parameters."
                )
        loops = [used for used in words_in(*self.hypotheses, self.conclusion) if used.word in CONNECTIONS]
        if loops and (not self.exists or self.at or self.conclusion != loops[0] or is_global(*self.hypotheses)):
            with about("then"):
                raise InputError(
                    f"'{loops[0]}' says that there is a value of its parameter. Make it the whole conclusion of a "
                    "claim with exists = true and no `at`."
                )
        for kind in self.hints if not is_global(self.conclusion) else ():
            with about(kind):
                raise InputError(f"`{kind}` serves only a global word, such as globally_stable. Add one, or remove it.")
        for key, written, conditions in (
            ("given", self.given, self.hypotheses),
            ("then", [self.then], [self.conclusion]),
        ):
            for used in (*harvest_words_in(*written), *words_in(*conditions)):
                if self.at == "sliding" and used.word not in WHILE_SLIDING:
                    with about(key):
                        raise InputError(
                            f"'{used.word}' has no meaning at a pseudo-equilibrium, where the field has no Jacobian. "
                            f"Use {', '.join(LINEAR_TYPES)} or a global word."
                        )
                is_local = isinstance(used, Predicate) and used.word not in GLOBAL_WORDS
                if self.at is None and (
                    is_local or used.word in ("globally_stable", "l1", "l2", "sigma", "center_flow", "codimension")
                ):
                    with about(key):
                        raise InputError(f"'{used.word}' is said of an equilibrium. Add `at`, as in at = \"interior\".")

    @property
    def names(self) -> list[sp.Symbol]:
        """Those of the model and of the claim, which no generated name may read like."""
        return [*self.model.variables, *self.model.parameters, *self.model.definitions, *self.where, *self.free]

    def statement(self) -> list[Step]:
        """The claim in words and symbols, after the definitions of its names."""
        return kept_apart([*phrasing.notation(self.where), *phrasing.statement(self)], self.names)

    def headline(self) -> Text:
        """For one row of a table."""
        if self.text or self.missing:
            return (self.text or self.source or self.missing,)
        place = (f"at {self.at}",) if isinstance(self.at, str) else text("at {}", sp.Tuple(*self.at)) if self.at else ()
        conditions = [*equations(self.set), *self.given]
        clauses = [
            ("for some parameters",) * self.exists,
            place,
            text("if {}", listed(conditions)) if conditions else (),
        ]
        opening = listed(filter(None, clauses), ", ")
        return text("{}{}", opening and text("{}: ", opening), "an equilibrium" if self.then is sp.true else self.then)

    def summary(self) -> Sequence[Block]:
        cited = (
            [step("{}", f"{self.source}: {self.text}" if self.source and self.text else self.source or self.text)]
            if self.source or self.text
            else []
        )
        return [
            *cited,
            *([] if self.missing else self.statement()),
            *([step("Note: {}", self.note)] if self.note else []),
        ]


@lru_cache(maxsize=256)
def _written_out(*tables: ByName[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    full: dict[sp.Symbol, sp.Expr] = {}
    for symbol, definition in chain.from_iterable(own.items() for own in tables):
        full[symbol] = definedness.substitute(definition, full)
    return full


def _used(named: dict[sp.Symbol, sp.Expr], expressions: list[sp.Basic]) -> ByName[sp.Symbol, sp.Expr]:
    """Only the definitions that the expressions need. Each definition comes after those that it uses."""
    needed = set(sp.Tuple(*expressions).free_symbols)
    for symbol in reversed(named):
        if symbol in needed:
            needed |= named[symbol].free_symbols
    return ByName({symbol: definition for symbol, definition in named.items() if symbol in needed})


@dataclass(frozen=True, repr=False)
class Claims(Listing[Claim]):
    """The claims of a file or a paper. Index it by position or by a claim's id."""

    claims: tuple[Claim, ...]

    listed_field = "claims"

    def summary(self) -> Sequence[Block]:
        return [table(["claim", "place", "statement"], ((Code(c.id), c.source, c.headline()) for c in self.claims))]
