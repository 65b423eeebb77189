"""Which hypothesis of its theorem a user's own function does not meet."""

from collections.abc import Iterator

import sympy as sp

from symharvest.algebra.signs.formula import FALSE, Formula
from symharvest.dynamics.checker import certificates as kinds
from symharvest.dynamics.checker.asymptotic import narrowings
from symharvest.dynamics.checker.asymptotic.descent_rules import descent
from symharvest.dynamics.checker.asymptotic.knowledge import Knowledge
from symharvest.dynamics.checker.setting import Setting
from symharvest.dynamics.checker.verification import Proof, first_failure, rule_of
from symharvest.dynamics.search.chains.attractor_search import attracting_centers
from symharvest.dynamics.search.chains.descent_search import DescentSearch
from symharvest.dynamics.search.hints import hinted
from symharvest.dynamics.search.proofs import prove_trapped

Failure = tuple[str, Formula]  # the hypothesis, and where its check fails
_NO_CENTER: Failure = ("that there is one equilibrium for it to single out", FALSE)


def _parts(certificate: object) -> Iterator[object]:
    """Itself, and all the certificates and lemmas inside it."""
    yield certificate
    inner = certificate if isinstance(certificate, tuple) else getattr(certificate, "__dict__", {}).values()
    for part in inner:
        if isinstance(part, tuple) or type(part).__module__ in (kinds.__name__, narrowings.__name__):
            yield from _parts(part)


def uses_hint(kind: str, proof: Proof) -> bool:
    types = kinds.Dulac if kind == "dulac" else narrowings.Descent | narrowings.Sublevel
    center = dict(proof.setting.equilibrium or {})
    return any(
        part.function == hinted(proof.setting, kind, center | dict(getattr(part, "center", ())))
        for part in _parts(proof.certificate)
        if isinstance(part, types)
    )


def hint_failures(kind: str, word: str, region: sp.Basic, setting: Setting) -> list[Failure]:
    """Empty if the function does all that its own theorem asks. A Dulac function may fail for each of two signs."""
    center = setting.equilibrium
    if kind == "lyapunov" and word in ("eventually", "permanent"):
        center = next((own for _, own in attracting_centers(word, region, setting)), None)
    if (function := hinted(setting, kind, center or {})) is None:
        return [_NO_CENTER]
    if kind == "dulac":
        within = region if word == "no_cycles" else sp.true
        found = [first_failure(rule_of(kinds.Dulac(function, sign, within), setting), setting) for sign in (-1, 1)]
        return [] if None in found else list(dict.fromkeys(filter(None, found)))
    if word == "bounded":
        failure = first_failure(rule_of(narrowings.Sublevel(function), setting), setting)
    elif center is None:
        failure = _NO_CENTER
    else:
        trapped = prove_trapped(setting)
        trapping = trapped.certificate if trapped and isinstance(trapped.certificate, kinds.Trapping) else None
        search = DescentSearch(known := Knowledge.trapped(setting, trapping), center, on_omega=False)
        failure = first_failure(descent(next(search.for_function(function)), known), setting)
        failure = failure and first_failure(descent(search.whole(function), known), setting)
    return [failure] if failure else []
