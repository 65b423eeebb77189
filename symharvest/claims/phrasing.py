"""A claim as connected sentences: "Assume d₁ < 0. Then every interior equilibrium is stable." """

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from symharvest.claims.words import GLOBAL_WORDS, ONE_PARAMETER, TWO_PARAMETERS, Predicate, words_in
from symharvest.derivation.blocks import Equation, Step, Text, equations, listed, text
from symharvest.derivation.prose import as_printed, fits_in_line
from symharvest.model.relations import Arrow, Entails, Guarded, Iff, conjuncts

PLACES = {
    "interior": "interior equilibrium",
    "boundary": "boundary equilibrium",
    "all": "equilibrium",
    "sliding": "pseudo-equilibrium",
}

_COUNTED = {**PLACES, "cycles": "closed orbit", "stable_cycles": "attracting closed orbit"}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")

# What an equilibrium is, by the word and its number of arguments.
_COMPLEMENTS = {
    ("stable", 0): "stable",
    ("unstable", 0): "unstable",
    ("globally_stable", 0): "globally stable",
    **{(name, 0): f"a {name}" for name in ("saddle", "node", "focus")},
    **{(name, 0): f"a {name} Hopf point" for name in ("supercritical", "subcritical")},
    ("hopf", 0): "a Hopf point",
    ("hopf", 1): "a Hopf point that {} crosses transversally",
    ("saddle_node", 0): "a saddle-node",
    ("saddle_node", 1): "a saddle-node bifurcation point in {}",
    **{(name, 1): f"a {name} bifurcation point in {{}}" for name in ONE_PARAMETER},
    **{
        (word, 2): f"a {name.replace('-', '–')} point that {{}} and {{}} unfold"
        for word, name in TWO_PARAMETERS.items()
    },
    ("bogdanov_takens", 3): "a cusp of codimension three that {}, {} and {} unfold",
    ("zero_hopf", 0): "a zero-Hopf point",
    **{
        (word, before + count): sentence + efforts
        for word, before, sentence in (
            ("max_yield", 1, "a non-degenerate local maximum of the yield {} in "),
            ("pontryagin", 2, "a stationary solution of Pontryagin's conditions for {}, discounted at {}, in "),
        )
        for count, efforts in enumerate(("{}", "{} and {}", "{}, {} and {}"), 1)
    },
}
_PAIRS = (
    ({"stable": "a stable", "unstable": "an unstable"}, ("a node", "a focus")),
    (
        {f"a {kind} Hopf point": f"a {kind}" for kind in ("supercritical", "subcritical")},
        ("a Hopf point", "a Hopf point that "),
    ),
)
# What holds of the whole system, and its denial.
_CLAUSES = {
    ("no_cycles", 0): ("there is no closed orbit", "there is a closed orbit"),
    ("no_cycles", 1): ("no closed orbit lies in the region where {}", "some closed orbit lies in the region where {}"),
    ("bounded", 0): ("every orbit from the interior is bounded", "some orbit from the interior is unbounded"),
    ("permanent", 0): ("the system is permanent", "the system is not permanent"),
    ("eventually", 1): (
        "every orbit from the interior approaches the set where {}",
        "some orbit from the interior does not approach the set where {}",
    ),
    ("oscillates", 0): (
        "every orbit from the interior, other than an equilibrium, tends to a closed orbit",
        "some orbit from the interior, other than an equilibrium, tends to no closed orbit",
    ),
    ("homoclinic", 1): ("a saddle has a loop at the value of {}", "no saddle has a loop at the value of {}"),
    ("heteroclinic", 1): (
        "an orbit joins two saddles at the value of {}",
        "no orbit joins two saddles at the value of {}",
    ),
    ("invariant", 1): ("the region where {} is invariant", "the region where {} is not invariant"),
}


@dataclass(frozen=True)
class _Shown:
    """Formulas that interrupt a sentence, on lines of their own."""

    items: tuple[Any, ...]


def notation(named: Any, opening: str = "Write") -> list[Step]:
    """The sentence that defines some names."""
    return _steps(_join(opening, " ", _formulas(equations(named)), ".")) if named else []


def statement(claim: Any) -> list[Step]:
    """What a Claim says, without the definitions of its names."""
    given = [part for condition in claim.given for part in conjuncts(condition) if part is not sp.true]
    local = [part for part in given if _is_local(claim, part)]
    general = [part for part in given if part not in local]
    then = [] if claim.then is sp.true and claim.point else list(conjuncts(claim.then))
    opening = _join("Let ", listed(as_printed(claim.set)), ". ") if claim.set else ()
    if claim.region:
        opening = _join(opening, "Keep to the region where ", listed(claim.region), ". ")
    if claim.exists:
        return _steps(_join(opening, _existence(claim, general, local, then)))
    if claim.free:
        opening = _join(opening, "Let ", listed(claim.free), " be real. ")
    if general:
        opening = _join(opening, _assumption("Assume", general), ". ")
    return _steps(_join(opening, _universal(claim, bool(opening), local, then)))


def _universal(claim: Any, follows: bool, local: list[sp.Basic], then: list[sp.Basic]) -> Text:
    """`follows` tells whether some sentence comes before."""
    state = _state(claim)
    if isinstance(claim.at, str):
        place = PLACES[claim.at]
        if all(_is_local(claim, part) and _has_verb(part) for part in then) and (subject := _with(place, local)):
            if len(then) == 1 and _literal(then[0])[2]:
                denied = _bare(then[0]).args[0]
                return _join("Then no " if follows else "No ", subject, " ", _verbs([denied]), ".")
            return _join("Then every " if follows else "Every ", subject, " ", _verbs(then), ".")
        assumed = _assumption(", and assume", local) if local else ()
        return _join("Let ", state, f" be {_a(place)}", assumed, ". Then ", _clauses(then), ".")
    if claim.point:
        point = _point(claim)
        if local or not fits_in_line([point]):
            assumed = _assumption(", and assume", local) if local else ()
            subject = _join("Consider the point ", _formulas([point]), assumed, ". Then it")
        else:
            subject = _join("Then " if follows else "The point ", point)
        return _join(subject, " is an equilibrium", _further(then), ".")
    if local:
        return _join("Let ", state, " be a state", _assumption(", and assume", local), ". Then ", _clauses(then), ".")
    if any(_is_local(claim, part) for part in then):
        return _join("Then at every state, " if follows else "At every state, ", _clauses(then), ".")
    return _join("Then " if follows else "For all parameter values, ", _clauses(then), ".")


def _existence(claim: Any, general: list[sp.Basic], local: list[sp.Basic], then: list[sp.Basic]) -> Text:
    is_free = any(p not in claim.set for p in claim.model.parameters)
    values = "values of the other parameters" if claim.set else "parameter values"
    things: list[Any] = [values] * is_free + ([text("real {}", listed(claim.free))] if claim.free else [])
    conditions = [*local, *then]
    if isinstance(claim.at, str) and all(_is_local(claim, part) and _has_verb(part) for part in conditions):
        found = _join(f"some {PLACES[claim.at]} ", _verbs(conditions))
    elif isinstance(claim.at, str):
        found = _join(f"there is {_a(PLACES[claim.at])} such that ", _clauses(conditions))
    elif claim.point:
        found = _join("the point ", _formulas([_point(claim)]), " is an equilibrium", _further(conditions))
    elif any(_is_local(claim, part) for part in conditions):
        found = _join("there is a state at which ", _clauses(conditions))
    else:
        found = _clauses(conditions)
    if general:
        found = _join(_clauses(general), ", and ", found)
    lead = text("There are {} for which ", listed(things)) if things else "Then " if claim.set else "It holds that "
    return _join(lead, found, ".")


def _state(claim: Any) -> sp.Basic:
    variables = claim.model.variables
    return sp.Tuple(*variables) if len(variables) > 1 else variables[0]


def _point(claim: Any) -> Equation:
    return Equation(_state(claim), sp.Tuple(*claim.at) if len(claim.at) > 1 else claim.at[0])


def _a(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _is_local(claim: Any, condition: sp.Basic) -> bool:
    """Whether it speaks of the equilibrium or the state, and not only of the parameters and the whole system."""
    condition = claim.expand(condition)
    words = [used for used in words_in(condition) if used.word != "r0"]
    overall = [used for used in words if used.word in (*GLOBAL_WORDS, "count") and used.word != "globally_stable"]
    if not overall:
        return bool(words or condition.has(*claim.model.variables))
    return condition not in overall and any(_is_local(claim, part) for part in condition.args)


def _is_formula(condition: sp.Basic) -> bool:
    has_census = any(map(census, sp.preorder_traversal(condition)))
    return not (has_census or condition.has(Arrow) or any(isinstance(used, Predicate) for used in words_in(condition)))


def census(condition: sp.Basic) -> str:
    """Such as "there are exactly two interior equilibria", or nothing for another kind of condition."""
    if not isinstance(condition, sp.Eq | sp.Le | sp.Ge) or getattr(condition.lhs, "word", "") != "count":
        return ""
    place, number = _COUNTED.get(str(condition.lhs.arguments[0])), condition.rhs
    if place is None or not number.is_Integer or not 0 <= number < len(_NUMBERS):
        return ""
    if number == 0:
        return "" if isinstance(condition, sp.Ge) else f"there is no {place}"
    plural = f"{place[:-2]}a" if place.endswith("um") else f"{place}s"
    bound = {"==": "exactly", "<=": "at most", ">=": "at least"}[condition.rel_op]
    return f"there is {bound} one {place}" if number == 1 else f"there are {bound} {_NUMBERS[number]} {plural}"


def _literal(condition: sp.Basic) -> tuple[tuple[str, int], list[Any], bool]:
    """The key of a word or of its denial, its arguments, and whether it is denied. Anything else has no known key."""
    condition = _bare(condition)
    is_denied = isinstance(condition, sp.Not)
    word = _bare(condition.args[0]) if is_denied else condition
    if not isinstance(word, Predicate):
        return ("", 0), [], False
    arguments = [sp.Symbol(a.name) if isinstance(a, Str) else a for a in word.arguments]
    return (word.word, len(arguments)), arguments, is_denied


def _bare(condition: sp.Basic) -> sp.Basic:
    return _bare(condition.args[0]) if isinstance(condition, Guarded) else condition


def _complement(condition: sp.Basic) -> Text:
    """Such as "not a saddle", or "a node or a focus". It is empty for what no such words can say."""
    key, arguments, is_denied = _literal(condition)
    if key in _COMPLEMENTS:
        return text("not " * is_denied + _COMPLEMENTS[key], *arguments)
    options = _bare(condition).args if isinstance(_bare(condition), sp.Or) else ()
    if options and all(_literal(option)[0] in _COMPLEMENTS for option in options):
        return text("either {}", listed(map(_complement, options), " or "))
    return ()


def _has_verb(condition: sp.Basic) -> bool:
    return _is_formula(condition) or bool(_complement(condition))


def _verbs(conditions: Sequence[sp.Basic]) -> Text:
    """What an equilibrium does: "is stable and satisfies x < 1"."""
    words = sorted(_merged(list(filter(None, map(_complement, conditions)))), key=lambda w: w[0].startswith("not "))
    if len(words) == 2 and all(own[0].startswith("not ") for own in words):
        words = [text("neither {} nor {}", *((own[0].removeprefix("not "), *own[1:]) for own in words))]
    formulas = [part for part in conditions if _is_formula(part)]
    verbs = [text("is {}", listed(words))] if words else []
    verbs += [_join("satisfies ", _formulas(formulas))] if formulas else []
    return listed(verbs, ", and " if len(words) > 1 else " and ")


def _merged(words: list[Text]) -> list[Text]:
    """An adjective joins its noun, as in "a stable node"."""
    for adjectives, nouns in _PAIRS:
        adjective = next((own for own in words if own[0] in adjectives), None)
        noun = next((own for own in words if own[0] in nouns), None)
        if adjective and noun:
            joined = (noun[0].replace("a ", f"{adjectives[adjective[0]]} ", 1), *noun[1:])
            words = [joined, *(own for own in words if own is not adjective and own is not noun)]
    return words


def _with(place: str, conditions: Sequence[sp.Basic]) -> Text:
    """Such as "interior equilibrium with x < T that is a node". It is empty if that would be hard to read."""
    formulas = [part for part in conditions if _is_formula(part)]
    words = [part for part in conditions if not _is_formula(part)]
    if not (fits_in_line(formulas) and all(map(_has_verb, words)) and len(words) <= 1):
        return ()
    return _join(
        place, _join(" with ", _formulas(formulas)) if formulas else (), _join(" that ", _verbs(words)) if words else ()
    )


def _further(conditions: Sequence[sp.Basic]) -> Text:
    """What follows the words "is an equilibrium"."""
    if conditions and all(map(_complement, conditions)):
        return _join(", and it ", _verbs(conditions))
    return (
        _join(", and there " if conditions and _is_formula(conditions[0]) else ", and ", _clauses(conditions))
        if conditions
        else ()
    )


def _assumption(verb: str, conditions: Sequence[sp.Basic]) -> Text:
    return _join(verb, " " if all(map(_is_formula, conditions)) else " that ", _clauses(conditions))


def _clauses(conditions: Sequence[sp.Basic]) -> Text:
    """All of them hold. The formulas come first, and stay together."""
    parts: list[Text] = []
    for is_formula, run in groupby(sorted(conditions, key=lambda part: not _is_formula(part)), _is_formula):
        group = list(run)
        if is_formula:
            parts.append(_formulas(group))
            continue
        said = [part for part in group if _complement(part)]
        parts += [_join("it ", _verbs(said))] if said else []
        parts += [_clause(part, len(conditions) > 1) for part in group if part not in said]
    return listed(parts, ", and ")


def as_clause(condition: sp.Basic) -> Text:
    return _clause(condition, is_part=False)


def _clause(condition: sp.Basic, is_part: bool) -> Text:
    """Brackets keep a compound that `is_part` of another from being misread."""
    key, arguments, is_denied = _literal(condition)
    condition = _bare(condition)
    if key in _CLAUSES:
        return text(_CLAUSES[key][is_denied], *arguments)
    if counted := census(condition):
        return (counted,)
    if complement := _complement(condition):
        return text("it is {}", complement)
    if isinstance(condition, Predicate) or not isinstance(condition, _CONNECTIVES):
        return (condition,)
    parts = [_clause(part, not isinstance(condition, Arrow) or isinstance(part, Arrow)) for part in condition.args]
    if isinstance(condition, sp.Not):
        return text("it is false that {}", parts[0])
    if isinstance(condition, sp.Implies | Entails):
        joined = text("if {}, then {}", *parts)
    elif isinstance(condition, sp.Equivalent | Iff):
        joined = listed(parts, " exactly when ") if len(parts) == 2 else (condition,)
    else:
        joined = listed(parts, " and " if isinstance(condition, sp.And) else " or ")
    return text("({})", joined) if is_part else joined


_CONNECTIVES = (sp.And, sp.Or, sp.Not, sp.Implies, sp.Equivalent, Arrow)


def _formulas(items: Sequence[Any]) -> Text:
    """In line if they are short."""
    if fits_in_line(items):
        return listed(text("({})", item) if isinstance(item, sp.Or) and len(items) > 1 else (item,) for item in items)
    return (_Shown(tuple(items)),)


def _join(*parts: Any) -> Text:
    return tuple(piece for part in parts for piece in (part if isinstance(part, tuple) else (part,)))


def _steps(pieces: Text) -> list[Step]:
    """Cut at the displays, which bring their own comma or full stop."""
    steps: list[Step] = []
    words: list[Any] = []
    for piece in pieces:
        if isinstance(piece, _Shown):
            steps.append(Step(_trimmed(words, bool(steps)), piece.items))
            words = []
        elif isinstance(piece, str) and words and isinstance(words[-1], str):
            words[-1] += piece
        else:
            words.append(piece)
    return [*steps, Step(last)] if (last := _trimmed(words, bool(steps))) else steps


def _trimmed(words: list[Any], follows_display: bool) -> Text:
    if follows_display and words and isinstance(words[0], str):
        # A bare comma would leave a formula first, and that would read as a new sentence.
        words[0] = "and " if words[0] == ", " else words[0].lstrip(",. ")
    if words and isinstance(words[-1], str):
        words[-1] = words[-1].rstrip()
    return tuple(word for word in words if not (isinstance(word, str) and not word))
