"""Models and claims from wherever a user names them: a file, a built-in name, or typed equations."""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from symharvest.errors import InputError, located
from symharvest.model.model import Model, from_manuscript
from symharvest.model.text.spelling import is_latex, read_text, suggestion
from symharvest.papers.catalogue import MODELS, PAPERS, built_in_model, built_in_paper
from symharvest.runtime.budget import DEFAULT_BUDGET

if TYPE_CHECKING:
    from symharvest.claims.claim import Claim, Claims
    from symharvest.claims.verdict import Verdict, Verdicts

Source = str | os.PathLike[str]


def is_file(source: Source) -> bool:
    return os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112 - never raise, however odd the text


def is_manuscript(source: Source) -> bool:
    """Whether it is LaTeX, in a file or in place."""
    if not is_file(source):
        return isinstance(source, str) and "=" in source and is_latex(source)
    from symharvest.formats.model_files import format_of

    path = Path(source)
    if path.name.lower().removesuffix(".txt").endswith((".tex", ".ltx", ".latex")):
        return True
    return format_of(path) == "typed" and is_latex(read_text(path))


def read_manuscript(source: Source, equation: int | str | None, **given: Any) -> Model:
    """With further arguments of a model, since the domain decides how cases are read."""
    if not is_file(source):
        return from_manuscript(str(source), equation=equation, **given)
    path = Path(source)
    text = read_text(path)
    with located(str(path)):
        return from_manuscript(text, path.parent, equation, name=path.stem, **given)


def load(source: Source, *, equation: int | str | None = None) -> Model:
    """The model of a built-in name, of a .toml, .tex, .ode or SBML file, or of equations typed or in LaTeX.

    `equation` picks one system of a manuscript, by its printed number or its label.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} names no model. Give a file, a built-in name, or equations as text.")
    if source not in MODELS and is_manuscript(source):
        return read_manuscript(source, equation)
    if equation is not None:
        raise InputError("an equation can be chosen only from LaTeX. Remove --equation, or give a .tex file.")
    if isinstance(source, str) and source in MODELS:
        return built_in_model(source)
    if is_file(source):
        from symharvest.formats.model_files import read_model

        return read_model(Path(source), built_in_model)
    if isinstance(source, str) and "=" in source:
        return Model(source)
    raise InputError(
        f"{source}: there is no such file or built-in model. Check the path. "
        f"{suggestion(str(source), MODELS, 'built-in models')}"
    )


def load_claims(source: Source) -> Claims:
    """The claims of a built-in paper or of a TOML file."""
    from symharvest.claims.claim import Claims
    from symharvest.claims.claim_tables import read_claims
    from symharvest.formats.model_files import format_of
    from symharvest.formats.toml_file import TomlFile

    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} holds no claims. Give a TOML file or a paper's name.")
    if isinstance(source, str) and source in PAPERS:
        return Claims(built_in_paper(source).claims)
    if not is_file(source):
        raise InputError(
            f"{source}: there is no such file or paper. Check the path. {suggestion(str(source), PAPERS, 'papers')}"
        )
    if is_manuscript(source):
        return Claims(())
    if format_of(Path(source)) != "toml":
        load(source)
        return Claims(())
    file = TomlFile(Path(source))
    return Claims(tuple(read_claims(file, file.model(built_in_model))))


@overload
def check(
    claims: Claim, *, budget: float = ..., jobs: int | None = ..., executor: Executor | None = ..., proofs: bool = ...
) -> Verdict: ...
@overload
def check(
    claims: Source | Iterable[Claim | Source],
    *,
    budget: float = ...,
    jobs: int | None = ...,
    executor: Executor | None = ...,
    proofs: bool = ...,
) -> Verdicts: ...
def check(
    claims: Any,
    *,
    budget: float = DEFAULT_BUDGET,
    jobs: int | None = None,
    executor: Executor | None = None,
    proofs: bool = True,
) -> Any:
    """The verdict on one claim; or the verdicts on a file, a paper, or a list of any of these.

    Each claim has `budget` seconds. `jobs` local processes work at once, one for each core by default, unless a
    `concurrent.futures` executor is given. Without `proofs`, the verdicts are the same and come sooner, but no proof
    is written out, and `solver` says only whether z3 was asked.
    """
    from symharvest.claims.claim import Claim

    is_single = isinstance(claims, str | os.PathLike) or not isinstance(claims, Iterable)
    verdicts = check_listed(list_claims([claims] if is_single else claims), budget, jobs, executor, proofs)
    return verdicts[0] if isinstance(claims, Claim) else verdicts


def list_claims(items: Iterable[Any]) -> list[tuple[Claim, str]]:
    """Each claim with the file that it comes from, if any."""
    from symharvest.claims.claim import Claim

    listed: list[tuple[Claim, str]] = []
    for item in items:
        if isinstance(item, Claim):
            listed.append((item, ""))
        elif not isinstance(item, str | os.PathLike):
            raise InputError(f"a {type(item).__name__} cannot be checked. Give a Claim, a file or a paper's name.")
        elif not (found := load_claims(item)):
            raise InputError(
                f"{item}: there are no claims in it. Add a [[claims]] table to a TOML model file; see `export`."
            )
        else:
            listed += [(claim, "" if item in PAPERS else os.fspath(item)) for claim in found]
    return listed


def check_listed(
    listed: list[tuple[Claim, str]], budget: float, jobs: int | None, executor: Executor | None, proofs: bool = True
) -> Verdicts:
    from symharvest.claims.batches import check_claims
    from symharvest.claims.verdict import Verdicts

    verdicts = check_claims([claim for claim, _ in listed], budget, jobs, executor, proofs)
    names = {built_in_model(name): name for name in MODELS} if not all(file for _, file in listed) else {}
    pairs = zip(verdicts, listed, strict=True)
    return Verdicts(
        tuple(replace(verdict, origin=file or names.get(claim.model, "")) for verdict, (claim, file) in pairs)
    )


def assert_claim(claim: Claim, *, allow_supported: bool = False, budget: float = DEFAULT_BUDGET) -> Verdict:
    """For a test suite: raise AssertionError, with the witness, unless the claim is proved."""
    __tracebackhide__ = True
    verdict = check(claim, budget=budget)
    if verdict.verdict != "proved" and not (allow_supported and verdict.verdict == "supported"):
        command = f"\nTo reproduce it: {verdict.command}" if verdict.command else ""
        raise AssertionError(
            f"The claim {verdict.id + ' ' if verdict.id else ''}is {verdict.verdict}.\n{verdict!r}{command}"
        )
    return verdict
