"""The commands. Each imports what it needs when it runs, so that --help does not wait for SymPy."""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symharvest import __version__
from symharvest.cli.options import (
    COMMON,
    FULL,
    JSON,
    MODEL,
    OUTPUT,
    PATH,
    POLICY,
    STEPS,
    VARY,
    flag,
    repeated,
    unless_refused,
    with_changes,
)
from symharvest.errors import InputError

if TYPE_CHECKING:
    from symharvest.cli.inputs import Changes


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of their use

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except KeyboardInterrupt:
            sys.exit(130)  # Click's status 1 would say that a claim is not proved


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="symharvest %(version)s", help="Print the version.")
def app() -> None:
    """Exact analysis of population models, and proofs or counterexamples for claims about them."""


def _computed(work: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    from symharvest.output.terminal import showing_progress

    with showing_progress():
        return work(*arguments, **named)


def _print(result: Any, form: str, as_json: bool, *, steps: bool = False, full: bool = False) -> None:
    """`form` names the function of `output.json_data` for this result."""
    from symharvest.derivation.plain import UNABRIDGED
    from symharvest.output.terminal import show

    before = UNABRIDGED.set(full and not as_json)
    try:
        if as_json:
            from symharvest.output import json_data

            print(json.dumps(getattr(json_data, form)(result), indent=2), flush=True)
        else:
            show(result.derivation() if steps else result.summary())
    except BrokenPipeError:  # a reader such as `head` has enough, and that must not change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        UNABRIDGED.reset(before)


def _print_written(path: Any, as_json: bool) -> None:
    print(json.dumps({"file": str(path)}) if as_json else f"Wrote {path}")


@app.command()
@click.argument("sources", nargs=-1, metavar="[SOURCE]...", help="TOML files or papers; by default all four papers.")
@repeated("--claim", metavar="ID", help="Check only this claim, and show it in full. Repeatable.")
@flag("--all", "every_row", help="For a built-in paper, also list every claim.")
@click.option("--jobs", type=int, metavar="N", help="Processes at once; by default one for each core.")
@flag("--strict", help="Exit with status 1 unless every claim is proved.")
@click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
@click.option(
    "--obligations", type=PATH, metavar="FOLDER", help="Write each formula that rests on z3 alone there, as SMT-LIB."
)
@unless_refused("proofs", help="Whether --json and --claim write out each proof.")
@FULL
@COMMON
def check(
    sources: tuple[str, ...],
    claim: list[str],
    every_row: bool,
    jobs: int | None,
    strict: bool,
    scheduler: str | None,
    obligations: Path | None,
    proofs: bool,
    full: bool,
    changes: "Changes",
    budget: float,
    as_json: bool,
) -> None:
    """Give a verdict on each claim, and say which theorems stand."""
    from symharvest.cli.inputs import chosen_claims, cluster_executor
    from symharvest.output.findings import Findings
    from symharvest.output.obligations import make_folder, write_obligations
    from symharvest.papers.catalogue import PAPERS
    from symharvest.sources import check_listed, list_claims

    listed = [(changes.claim(c), file) for c, file in chosen_claims(list_claims(sources or PAPERS), claim)]
    if obligations:
        make_folder(obligations)
    are_shown = bool(obligations or (proofs and (claim or as_json)))
    with cluster_executor(scheduler) as executor:
        verdicts = _computed(check_listed, listed, budget, jobs, executor, are_shown)
    if obligations:
        count = write_obligations(verdicts, obligations)
        print(f"Wrote {count} formula{'s' * (count != 1)} to {obligations}", file=sys.stderr)
    _print(Findings(verdicts, sources or PAPERS, every_row, selection=bool(claim)), "findings", as_json, full=full)
    if strict and not verdicts:
        sys.exit(1)


@app.command()
@MODEL
@STEPS
@FULL
@COMMON
def analyze(model: str, steps: bool, full: bool, changes: "Changes", budget: float, as_json: bool) -> None:
    """Find the equilibria, when each exists, and its type."""
    from symharvest.local.equilibria import equilibria

    found = _computed(equilibria, changes.model(model), budget=budget)
    _print(found, "equilibria", as_json, steps=steps, full=full)


@app.command()
@MODEL
@VARY
@flag("--global", "with_global", help="Add loops, folds of cycles, period doublings and grazings, numerically.")
@STEPS
@FULL
@COMMON
def bifurcations(
    model: str,
    vary: list[str],
    with_global: bool,
    steps: bool,
    full: bool,
    changes: "Changes",
    budget: float,
    as_json: bool,
) -> None:
    """Derive bifurcation conditions and coefficients, or locate the points."""
    from symharvest.bifurcation.all_kinds import bifurcations

    if not vary:
        raise InputError("no parameter is varied. Add --vary b, or --vary b=1:2.")
    found = _computed(bifurcations, changes.model(model), *vary, with_global=with_global, budget=budget)
    _print(found, "bifurcations", as_json, steps=steps, full=full)


@app.command()
@MODEL
@repeated("--vary", metavar="b[=1:2]", help="The parameter along which the cases are ordered.")
@STEPS
@FULL
@COMMON
def regimes(
    model: str, vary: list[str], steps: bool, full: bool, changes: "Changes", budget: float, as_json: bool
) -> None:
    """Divide the parameters into cases by thresholds, with the equilibria and the stable states of each."""
    from symharvest.bifurcation.regimes import regimes

    if len(vary) > 1:
        raise InputError("the cases are ordered along one parameter, and the others may stay free. Give --vary once.")
    found = _computed(regimes, changes.model(model), *vary, budget=budget)
    _print(found, "regimes", as_json, steps=steps, full=full)


@app.command()
@MODEL
@repeated("--vary", metavar="beta", help="The bifurcation parameter; by default a contact rate.")
@FULL
@COMMON
def r0(model: str, vary: list[str], full: bool, changes: "Changes", budget: float, as_json: bool) -> None:
    """Find the basic reproduction number, its sensitivity, and whether its bifurcation is backward."""
    from symharvest.local.reproduction import reproduction_number

    if len(vary) > 1:
        raise InputError("the bifurcation at R0 = 1 is taken in one parameter. Give --vary once.")
    found = _computed(reproduction_number, changes.model(model), vary=next(iter(vary), None), budget=budget)
    _print(found, "reproduction", as_json, full=full)


@app.command()
@MODEL
@click.option("--function", metavar="B", help="A Dulac function, such as '1/(x*y)'; by default one is sought.")
@FULL
@COMMON
def dulac(model: str, function: str | None, full: bool, changes: "Changes", budget: float, as_json: bool) -> None:
    """Find when a Dulac function rules out closed orbits."""
    from symharvest.dynamics.dulac import dulac

    region = " and ".join(f"({part})" for part in changes.region or ())  # here it need not be the state space
    found = _computed(dulac, replace(changes, region=None).model(model), function, region=region or True, budget=budget)
    _print(found, "dulac", as_json, full=full)


@app.command()
@MODEL
@repeated("--vary", metavar="b[=1:2]", help="The parameter along which cycles are followed.")
@flag("--prove", help="Enclose each cycle in ball arithmetic.")
@COMMON
def cycles(model: str, vary: list[str], prove: bool, changes: "Changes", budget: float, as_json: bool) -> None:
    """Compute limit cycles, or their branches in one parameter."""
    from symharvest.bifurcation.cycle_branches import cycle_branches
    from symharvest.dynamics.proved_cycles import cycles

    chosen = changes.model(model)
    if len(vary) > 1:
        raise InputError("cycles are followed in one parameter. Give --vary once.")
    if vary and prove:
        raise InputError("--prove encloses the cycles at one choice of values. Replace --vary by --set.")
    if vary:
        found = _computed(cycle_branches, chosen, vary[0], budget=budget)
    else:
        found = _computed(cycles, chosen, prove=prove, budget=budget)
    _print(found, "cycle_branches" if vary else "cycles", as_json)


@app.command()
@MODEL
@click.option("--profit", required=True, metavar="EXPRESSION", help="The profit, such as 'p*q*E*x - c*E'.")
@click.option("--effort", required=True, metavar="NAME", help="The parameter that adjusts until the profit is zero.")
@FULL
@COMMON
def bionomic(
    model: str, profit: str, effort: str, full: bool, changes: "Changes", budget: float, as_json: bool
) -> None:
    """Find the equilibria at which harvesting makes no profit."""
    from symharvest.local.bionomic import bionomic_equilibria

    chosen, given = replace(changes, values=None).model(model), changes.named_values
    found = _computed(bionomic_equilibria, chosen, profit, effort, values=given, budget=budget)
    _print(found, "equilibria", as_json, full=full)


@app.command()
@MODEL
@POLICY
@STEPS
@FULL
@COMMON
def harvest(
    model: str,
    effort: list[str],
    catch: str | None,
    profit: str | None,
    discount: str | None,
    steps: bool,
    full: bool,
    changes: "Changes",
    budget: float,
    as_json: bool,
) -> None:
    """Find the maximum sustainable yield, or the effort that Pontryagin's conditions single out."""
    found = _computed(changes.harvest, model, effort, catch, profit, discount, budget)
    _print(found, "harvest", as_json, steps=steps, full=full)


@app.command()
@MODEL
@OUTPUT
@VARY
@click.option("--variables", metavar="x,z", help="The variables to draw.")
@flag("--time-series", help="Draw the variables against time.")
@repeated("--start", metavar="x=1,y=2", help="Where an orbit starts. Repeatable in a portrait.")
@click.option("--time", type=float, metavar="T", help="Where a time series ends.")
@click.option("--claim", metavar="ID", help="Draw the counterexample to this claim of a file or a paper.")
@unless_refused("cycles", help="Whether a diagram or a plane shows cycles and loops.")
@flag("--portraits", help="Add to a plane a portrait of each region, and an inset.")
@POLICY
@COMMON
def plot(
    model: str,
    output: Path,
    vary: list[str],
    variables: str | None,
    time_series: bool,
    start: list[str],
    time: float | None,
    claim: str | None,
    cycles: bool,
    portraits: bool,
    effort: list[str],
    catch: str | None,
    profit: str | None,
    discount: str | None,
    changes: "Changes",
    budget: float,
    as_json: bool,
) -> None:
    """Draw a phase portrait as .png, .pdf or .svg; with --vary, a diagram or a plane; with --effort, the yield."""
    from symharvest.cli.inputs import refuse_overwriting
    from symharvest.cli.plotting import Request

    refuse_overwriting(model, output)
    policy = (effort, catch, profit, discount)
    request = Request(vary, variables, time_series, start, time, claim, cycles, portraits, policy)
    _computed(request.draw, model, changes, output, budget)
    _print_written(output, as_json)


@app.command()
@click.argument("source", help="A paper, or anything that names a model.")
@OUTPUT
@VARY
@flag("--fragment", help="Leave out the preamble, for \\input.")
@unless_refused("figures", help="Whether to draw figures.")
@POLICY
@COMMON
def report(
    source: str,
    output: Path,
    vary: list[str],
    fragment: bool,
    figures: bool,
    effort: list[str],
    catch: str | None,
    profit: str | None,
    discount: str | None,
    changes: "Changes",
    budget: float,
    as_json: bool,
) -> None:
    """Write the derivation as .tex, .pdf, .md or .html."""
    from symharvest.cli.inputs import refuse_overwriting
    from symharvest.output.documents import check_destination
    from symharvest.output.report import compose, subject_of
    from symharvest.sources import is_manuscript

    refuse_overwriting(source, output)
    check_destination(output, fragment)
    subject = subject_of(changes.loaded(source) if changes.equation or is_manuscript(source) else source)
    if any(policy := (effort, catch, profit, discount)):
        (first, _), *_ = subject.models
        found = _computed(changes.harvest, first, *policy, budget)
        subject, changes = replace(subject, harvest=found), changes.without_prices(first, found)
    subject = replace(subject, models=[(changes.model(model), varied) for model, varied in subject.models])
    _computed(compose, subject, vary, figures, budget).save(output, fragment=fragment)
    _print_written(output, as_json)


@app.command()
@MODEL
@OUTPUT
@with_changes
@JSON
def export(model: str, output: Path, changes: "Changes", as_json: bool) -> None:
    """Write the model as .toml, or as .ode for XPPAUT and AUTO."""
    from symharvest.cli.inputs import refuse_overwriting
    from symharvest.formats.model_files import save

    refuse_overwriting(model, output)
    save(changes.model(model), output)
    _print_written(output, as_json)


@app.command()
@MODEL
@click.option("--keep", default="", metavar="E,h", help="Parameters that must not be used as units.")
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Also write the new model, as .toml or .ode.")
@FULL
@with_changes
@JSON
def scale(model: str, keep: str, output: Path | None, full: bool, changes: "Changes", as_json: bool) -> None:
    """Find a dimensionless form with the fewest parameters."""
    from symharvest.cli.inputs import refuse_overwriting
    from symharvest.formats.model_files import save
    from symharvest.model import dimensionless

    found = dimensionless.scale(changes.model(model), keep)
    if output is not None:
        refuse_overwriting(model, output)
        save(found.model, output)
    _print(found, "scaled", as_json, full=full)
    if output is not None and not as_json:
        _print_written(output, as_json)


@app.command("list")
@JSON
def list_built_ins(as_json: bool) -> None:
    """List the built-in papers and models."""
    from symharvest.output.contents import contents

    _print(contents(), "contents", as_json)
