"""From the command line's text to models and claims."""

import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symharvest.derivation.plain import model_language
from symharvest.errors import InputError, located
from symharvest.model.model import Model
from symharvest.model.text import pi_reading
from symharvest.model.text.spelling import canonical_name, suggestion
from symharvest.papers.catalogue import MODELS
from symharvest.sources import is_file, is_manuscript, load, read_manuscript

if TYPE_CHECKING:
    from symharvest.claims.claim import Claim
    from symharvest.local.harvesting.harvest_results import Harvest


def read_pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    """Split at the commas and semicolons that come before a name and an equals sign."""
    pairs = {}
    for text in texts or []:
        for item in re.split(r"[,;]\s*(?=\\?[^\W\d][\w₀-₉{}]*\s*(?:=|,|$))|\s+(?=[^\W\d]\w*\s*=)", text.strip(" ,;")):
            name, equals, value = item.partition("=")
            if not equals or not name.strip() or not value.strip():
                raise InputError(f"{option} {item}: a name or a value is missing. Write {option} {example}.")
            pairs[name.strip()] = value
    return pairs


@dataclass(frozen=True)
class Changes:
    """What the shared options do to a model."""

    values: list[str] | None
    symbolic: bool
    domain: str | None
    window: list[str] | None
    region: list[str] | None = None
    infected: str | None = None
    totals: bool = False
    equation: str | None = None

    @property
    def named_values(self) -> dict[str, str]:
        return read_pairs("--set", self.values, "a=1,b=3/2")

    def declaring(self, varied: list[str]) -> AbstractContextManager[None]:
        """A model is read before it is changed, and must know by then whether π is a parameter."""
        names = [*self.named_values, *(item.partition("=")[0] for item in varied)]
        return pi_reading.declaring(names)

    def loaded(self, source: str) -> Model:
        """LaTeX can be misread, so the model is shown as it was read."""
        if source in MODELS or not is_manuscript(source):
            return load(source, equation=self.equation)
        model = read_manuscript(source, self.equation, **({"domain": "real"} if self.domain == "real" else {}))
        formulas = [*((f"{v}'", f) for v, f in model.written.items()), *model.definitions.items()]
        lines = [f"    {name} = {model_language(formula)}" for name, formula in formulas]
        lines += [f"    {name} has the value {model_language(value)}" for name, value in model.values.items()]
        print("The LaTeX is read as", *lines, sep="\n", file=sys.stderr)
        return model

    def model(self, source: str | Model) -> Model:
        model = source if isinstance(source, Model) else self.loaded(source)
        if self.symbolic:
            model = model.without_values()
        if self.domain is not None:
            with located("--domain"):
                model = model.replace(domain=self.domain)
        if self.region:
            with located("--region"):
                model = model.replace(region=[*model.region, *self.region])
        if self.infected is not None:
            with located("--infected"):
                model = model.with_infected(self.infected)
        values = self.named_values
        if self.totals:
            model = _reduced(model, values)
        if values:
            with located("--set"):
                model = model.with_values(values)
        if window := read_pairs("--window", self.window, "x=-2:2"):
            with located("--window"):
                model = model.replace(
                    window={**model.window, **{model.variable(v): ends for v, ends in window.items()}}
                )
        return model

    def harvest(
        self, source: str | Model, efforts: list[str] | None, catch: Any, profit: Any, discount: Any, budget: float
    ) -> "Harvest":
        """--set may also give the prices and costs, which the model does not have."""
        from symharvest.local.harvesting.policies import harvest

        if not efforts:
            raise InputError("no effort is named. Add --effort E, for the parameter that the harvester chooses.")
        model, values = replace(self, values=None).model(source), self.named_values
        return harvest(model, efforts, catch=catch, profit=profit, discount=discount, values=values, budget=budget)

    def without_prices(self, model: Model, found: "Harvest") -> "Changes":
        """For the model itself, which lacks the parameters that only the harvest's formulas name."""
        own = replace(self, values=None).model(model).parameters
        kept = [f"{name}={value}" for name, value in self.named_values.items() if found.model.parameter(name) in own]
        return replace(self, values=kept)

    def claim(self, claim: "Claim") -> "Claim":
        """--set narrows a claim. A value that the claim itself sets stays."""
        if self.totals:
            raise InputError("--totals: a claim is about the model as it is written. Export the reduced model first.")
        if not (self.values or self.domain or self.window or self.region or self.infected):
            return claim
        model = self.model(claim.model.without_values())
        correction = claim.correction and self.claim(claim.correction)
        return claim.replace(model=model, set={**model.values, **claim.set}, correction=correction)


def _reduced(model: Model, values: dict[str, str]) -> Model:
    """A value may be what makes a total conserved, or may be that of a total."""
    from symharvest.local.totals import with_totals

    with located("--set"):
        model = model.with_values(
            {p: v for p, v in values.items() if model.vocabulary.names.get(canonical_name(p)) in model.parameters}
        )
    with located("--totals"):
        return with_totals(model)


def refuse_overwriting(source: str, output: Path) -> None:
    if is_file(source) and is_file(output) and output.samefile(source):
        raise InputError(f"{output}: this is the input file. Write to another one.")


def chosen_claims(listed: list[tuple["Claim", str]], ids: list[str]) -> list[tuple["Claim", str]]:
    known = [claim.id for claim, _ in listed]
    for wanted in ids:
        if wanted not in known:
            raise InputError(f"--claim {wanted}: there is no such claim. {suggestion(wanted, known, 'ids')}")
    return [pair for pair in listed if not ids or pair[0].id in ids]


@contextmanager
def cluster_executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error}). Check the address.") from None
    with client:
        yield client.get_executor(pure=False)
