"""A report that reads like a paper: findings, model, equilibria, bifurcations, global dynamics, and theorems."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symharvest.bifurcation.analysis import read_ranges
from symharvest.claims.claim import Claim
from symharvest.claims.verdict import Verdicts
from symharvest.claims.words import Predicate, words_in
from symharvest.derivation.blocks import Block, Figure, Heading, heading, step
from symharvest.derivation.collisions import kept_apart
from symharvest.derivation.prose import running
from symharvest.derivation.result import Result
from symharvest.errors import InputError
from symharvest.local.harvesting.harvest_results import Harvest
from symharvest.model.arguments import several
from symharvest.model.model import Model
from symharvest.output.chapters import Chapters, findings
from symharvest.output.documents import check_destination, write_document
from symharvest.output.model_sections import model_sections
from symharvest.papers.catalogue import MODELS, PAPERS, built_in_model, built_in_paper
from symharvest.papers.paper import Illustration
from symharvest.runtime.budget import DEFAULT_BUDGET, ahead, in_background
from symharvest.sources import check_listed, is_file, list_claims, load, load_claims

_REDRAWN = "These are computed here, from the values that the source gives."
MODEL_LABELLED = (
    "The claims are model-labelled: a language model read the paper, paraphrased each statement, wrote it as a formula "
    "and gave it its role, and no person has checked that reading. The verdicts on those formulas are computed."
)


@dataclass(frozen=True, repr=False)
class Report(Result):
    title: str
    verdicts: Verdicts
    blocks: tuple[Block, ...]

    def summary(self) -> Sequence[Block]:
        return [step("Report: {}", self.title), *([self.verdicts.tally()] if len(self.verdicts) else [])]

    def derivation(self) -> Sequence[Block]:
        return self.blocks

    def save(self, path: str | os.PathLike[str], *, fragment: bool = False) -> None:
        """As .tex, .pdf, .md or .html. A fragment has no preamble, for \\input."""
        write_document(self.title, self.blocks, Path(path), fragment)


def report(
    source: Model | str | os.PathLike[str],
    path: str | os.PathLike[str] | None = None,
    *,
    claims: Iterable[Claim] | Claim = (),
    vary: Any = (),
    harvest: Harvest | None = None,
    fragment: bool = False,
    figures: bool = True,
    budget: float = DEFAULT_BUDGET,
) -> Report:
    """The derivation for a model, a file or a built-in paper, with its claims. It is saved if there is a path.

    `vary` lists one or two bifurcation parameters. By default one is chosen. `harvest` is a result of the function
    of that name, and becomes a section. Each step has `budget` seconds.
    """
    if not isinstance(harvest, Harvest | None):
        raise InputError(f"`harvest` is a {type(harvest).__name__}. Give the result of harvest(model, effort, ...).")
    if path is not None:
        check_destination(Path(path), fragment)
    subject = subject_of(source)
    subject = replace(subject, claims=[*subject.claims, *list_claims(several(claims))], harvest=harvest)
    found = compose(subject, list(several(vary)), figures, budget)
    if path is not None:
        found.save(path, fragment=fragment)
    return found


@dataclass(frozen=True)
class Subject:
    title: str
    preface: list[Block]
    models: list[tuple[Model, tuple[str, ...]]]  # each with the parameters to vary, if its source names them
    claims: list[tuple[Claim, str]]
    paper: str = ""  # its name, if it is built in
    illustrations: tuple[Illustration, ...] = ()
    harvest: Harvest | None = None


def subject_of(source: Model | str | os.PathLike[str]) -> Subject:
    if isinstance(source, str) and source in PAPERS:
        paper = built_in_paper(source)
        preface: list[Block] = [
            step("The source is {}.", paper.citation.removesuffix(".")),
            step("{}", paper.remark),
            step(MODEL_LABELLED),
        ]
        models = [(built_in_model(name), varied) for name, varied in paper.models]
        title = f"{paper.authors}: derivations and verdicts"
        return Subject(title, preface, models, list_claims([source]), source, paper.illustrations)
    model = source if isinstance(source, Model) else load(source)
    claims = []
    if not isinstance(source, Model) and source not in MODELS and is_file(source):
        claims = [(claim, os.fspath(source)) for claim in load_claims(source)]
    return Subject(f"Analysis of {model.name or 'the model'}", [], [(model, ())], claims)


def compose(subject: Subject, vary: list[Any], figures: bool, budget: float, draws: bool = True) -> Report:
    """Unless it `draws`, the figures of a paper and of counterexamples have their captions and names but no image."""
    for model, _ in subject.models if vary else ():
        read_ranges(model, vary)
    drawing = budget / 3 if draws else None
    checking = in_background(check_listed, subject.claims, budget, None, None) if subject.claims else nullcontext(tuple)
    with checking as checked, _redrawn(subject, figures, drawing) as redrawn:
        analysis = [*_analysis(subject, vary, figures, budget, draws), *redrawn()]
        named = (v if v.id else replace(v, claim=v.claim.replace(id=f"claim-{n}")) for n, v in enumerate(checked(), 1))
        verdicts = Verdicts(tuple(named))
    pictures: dict[int, Figure] = {}
    if figures and "refuted" in verdicts.counts:
        from symharvest.output.figures.illustrations import counterexample_figures

        pictures = counterexample_figures(verdicts, drawing)
    return Report(subject.title, verdicts, tuple(_arranged(subject, verdicts, analysis, pictures)))


def _redrawn(
    subject: Subject, figures: bool, drawing: float | None
) -> AbstractContextManager[Callable[[], list[Block]]]:
    """The section of a paper's own figures, which are drawn meanwhile."""
    if not figures or not subject.illustrations:
        return nullcontext(list)
    from symharvest.output.figures.illustrations import paper_figures

    opening = heading("The source's figures"), step(_REDRAWN)
    return ahead(lambda: [*opening, *paper_figures(subject.illustrations, drawing)])


def _analysis(subject: Subject, vary: list[Any], figures: bool, budget: float, draws: bool) -> Iterator[Block]:
    """All that needs no verdict."""
    for model, varied in subject.models:
        suffix = f" ({model.name})" if len(subject.models) > 1 else ""
        efforts = [own for own in subject.harvest.efforts[:1] if own in model.parameters] if subject.harvest else []
        chosen = vary or list(varied) or efforts or _default_parameter(model, [claim for claim, _ in subject.claims])
        yield from model_sections(model, chosen, suffix, figures, budget, draws, vary)
    if subject.harvest is not None:
        yield from [heading("Harvesting"), *subject.harvest.derivation()]
        if figures:
            from symharvest.output.figures.illustrations import harvest_figures

            yield from harvest_figures(subject.harvest, budget / 3)


def _arranged(subject: Subject, verdicts: Verdicts, analysis: list[Block], pictures: dict[int, Figure]) -> list[Block]:
    """The parts in their order, as running text. A paper's findings have a page to themselves."""
    models = [model for model, _ in subject.models]
    blocks = [heading("Findings"), *findings(verdicts)] if len(verdicts) else []
    if subject.paper:
        blocks += [Heading(("The source",), opens="body")]
    blocks += [*subject.preface, *analysis]
    if len(verdicts):
        chapters = Chapters(verdicts, models, pictures, subject.paper)
        blocks += [*chapters.theorems(), *chapters.appendix()]
    names = [name for model in models for name in model.vocabulary.names]
    for claim in (link.claim for verdict in verdicts for link in verdict.chain):
        names += [*map(str, claim.names), *re.findall(r"\w[₀-₉]+", claim.text)]  # such as the source's own E₁
    return running(kept_apart(blocks, set(names)))


def _default_parameter(model: Model, claims: Iterable[Claim]) -> list[Any]:
    """One that a claim varies; otherwise the last."""
    used = (
        word
        for claim in claims
        for word in words_in(*claim.hypotheses, claim.conclusion)
        if isinstance(word, Predicate)
    )
    needed = model.without_values().free_parameters
    varied = [argument for word in used for argument in word.arguments if argument in needed]
    return varied[:1] or list(model.free_parameters or needed)[-1:]
